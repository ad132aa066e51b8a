//! `nerode fuzz`: random cases against the reference.

use crate::answer::{Answer, Output};
use crate::flags::{self, PatternFlags};
use crate::grep::Grep;
use crate::{Result, Status};
use nerode::verify::{Case, Dialect, Generator, Options, Scale, check_engines, check_hot, check_rules};
use serde_json::json;
use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

/// Against a program that hangs, each step of shrinking takes seconds.
const SHRINKING_TIME: Duration = Duration::from_secs(60);

/// Test the engine, or any grep, on random patterns and texts
///
/// Results are compared with those of a plain backtracking matcher. The first case that fails is shrunk, and printed as
/// a command that replays it. The status is 0 if none fails, 1 if one does, and 2 for bad input.
#[derive(clap::Args)]
pub struct Args {
    /// Decides the cases [default: a random one]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Stop after this long [default: 10, or no limit with --cases]
    #[arg(long, value_name = "S", value_parser = seconds)]
    seconds: Option<Duration>,
    /// Stop after this many cases
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    cases: Option<u64>,
    /// Search long texts that change character midway, with one matcher that grows hot
    #[arg(long, conflicts_with = "against")]
    long: bool,
    /// Search with lists of up to some hundred rules, and compare with each rule searched alone
    #[arg(long, conflicts_with_all = ["against", "long"])]
    rules: bool,
    /// Test this program, such as 'grep -E'
    ///
    /// COMMAND is split into words as a shell would, but no shell runs it. It gets `-n -e PATTERN` as further arguments,
    /// and the text as its standard input.
    #[arg(long, value_name = "COMMAND")]
    against: Option<String>,
    /// The syntax that the program understands
    #[arg(long, requires = "against", default_value = "posix")]
    syntax: Syntax,
    /// Also compare the program's matches, by `-o -b`; for a POSIX grep add --longest
    #[arg(long, requires = "against")]
    spans: bool,
    /// Replay a case: its pattern, or each of several
    #[arg(long = "pattern", value_name = "PATTERN", requires = "texts", allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["seed", "seconds", "cases"])]
    patterns: Vec<String>,
    /// Replay a case: each of its texts, with escapes such as \n and \xFF
    #[arg(long = "text", value_name = "TEXT", requires = "patterns", allow_hyphen_values = true, value_parser = flags::unescape)]
    texts: Vec<Box<[u8]>>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    flags: PatternFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Syntax {
    /// Extended expressions over ASCII
    Posix,
    /// That of Rust's regex crate, with Unicode
    Rust,
}

fn seconds(argument: &str) -> std::result::Result<Duration, &'static str> {
    let duration = argument.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("it must be a number of seconds above zero")
}

pub fn run(args: Args, out: &mut impl Write) -> Result<Status> {
    let options = args.flags.options();
    let mut only_longest = Options::default();
    only_longest.longest = options.longest;
    if args.against.is_some() && (options != only_longest || args.patterns.len() > 1) {
        return Err("--against takes one pattern at a time, and of the flags for patterns only --longest".into());
    } else if args.against.is_none() && args.patterns.is_empty() && options != Options::default() {
        return Err("the flags for patterns need --pattern: random cases choose their own".into());
    }
    let grep = args.against.as_deref().map(|command| Grep::new(command, args.spans, &options)).transpose()?;
    let (scale, check_ours): (_, fn(&Case) -> _) = match (args.long, args.rules) {
        (true, _) => (Scale::LongTexts, check_hot),
        (_, true) => (Scale::ManyRules, check_rules),
        _ => (Scale::Small, check_engines),
    };
    let check = |case: &Case| match &grep {
        Some(grep) => grep.check(case),
        None => Ok(check_ours(case)?.map(|discrepancy| discrepancy.to_string())),
    };

    if !args.patterns.is_empty() {
        let case = Case::new(args.patterns, options, args.texts.into_iter().map(Vec::from).collect());
        if options.utf8 && case.texts.iter().any(|text| str::from_utf8(text).is_err()) {
            return Err("with --utf8 a text must be valid UTF-8".into());
        }
        let problem = check(&case)?;
        let json = json!({ "holds": problem.is_none(), "problem": problem });
        let answer = Answer::new(problem.as_deref().unwrap_or("the case passes"), json);
        return args.output.print(answer.holds(problem.is_none()), out);
    }

    let seed = args.seed.unwrap_or_else(|| fastrand::u32(..).into());
    let limit = args.seconds.unwrap_or(if args.cases.is_some() { Duration::MAX } else { Duration::from_secs(10) });
    let dialect = match (&grep, args.syntax) {
        (None, _) => Dialect::Full,
        (Some(_), Syntax::Posix) => Dialect::Posix,
        (Some(_), Syntax::Rust) => Dialect::Lines,
    };
    let mut progress = Progress::new(seed);
    for mut case in Generator::new(seed, dialect).scale(scale) {
        case.options.longest |= options.longest;
        progress.count(&case);
        if let Some(problem) = check(&case)? {
            progress.clear();
            if !args.output.json {
                writeln!(out, "seed {seed}: case {} fails; shrinking it", progress.cases)?;
            }
            let (case, problem) = shrink(case, problem, check);
            let replay = replay_command(&args, &case)?;
            let json =
                json!({ "holds": false, "seed": seed, "cases": progress.cases, "problem": problem, "replay": replay });
            return args
                .output
                .print(Answer::new(format!("{problem}\nto replay it:\n  {replay}"), json).holds(false), out);
        } else if progress.started.elapsed() >= limit || Some(progress.cases) == args.cases {
            break;
        }
    }
    progress.clear();
    let json = json!({ "holds": true, "seed": seed, "cases": progress.cases, "problem": null, "replay": null });
    args.output.print(Answer::new(format!("{progress}, no discrepancy"), json), out)
}

fn shrink(case: Case, mut problem: String, check: impl Fn(&Case) -> Result<Option<String>>) -> (Case, String) {
    // If the engine panics, it has said so once, and would again at each step.
    let hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(|_| {}));
    let started = Instant::now();
    let fails = |case: &Case| check(case).ok().flatten().map(|found| problem = found).is_some();
    let case = case.shrink_until(started + SHRINKING_TIME, fails);
    std::panic::set_hook(hook);
    (case, problem)
}

fn replay_command(args: &Args, case: &Case) -> Result<String> {
    let mut words = vec!["nerode".to_string(), "fuzz".to_string()];
    words.extend(args.against.iter().flat_map(|command| ["--against".into(), command.clone()]));
    let switches = [(args.spans, "--spans"), (args.long, "--long"), (args.rules, "--rules")];
    words.extend(switches.into_iter().filter(|&(is_set, _)| is_set).map(|(_, name)| name.into()));
    words.extend(flags::spell(&case.options));
    words.extend(case.patterns.iter().flat_map(|pattern| ["--pattern".into(), pattern.clone()]));
    words.extend(case.texts.iter().flat_map(|text| ["--text".into(), text.escape_ascii().to_string()]));
    // Single quotes keep a pattern's backslashes as they are.
    let quoted = words.into_iter().map(|word| match shlex::try_quote(&word)? == word {
        true => Ok(word),
        false => Ok(format!("'{}'", word.replace('\'', r"'\''"))),
    });
    Ok(quoted.collect::<Result<Vec<_>>>()?.join(" "))
}

/// Shown on standard error: in place on a terminal, and else as a line now and then.
struct Progress {
    seed: u64,
    cases: u64,
    texts: usize,
    started: Instant,
    shown: Instant,
    in_place: bool,
}

impl Progress {
    fn new(seed: u64) -> Progress {
        let now = Instant::now();
        Progress { seed, cases: 0, texts: 0, started: now, shown: now, in_place: io::stderr().is_terminal() }
    }

    fn count(&mut self, case: &Case) {
        self.cases += 1;
        self.texts += case.texts.len();
        let (pause, end) =
            if self.in_place { (Duration::from_millis(200), '\r') } else { (Duration::from_secs(5), '\n') };
        // The seed is shown at once, in case the engine hangs.
        if self.cases == 1 || self.shown.elapsed() >= pause {
            self.shown = Instant::now();
            _ = write!(io::stderr(), "{self}{end}");
        }
    }

    fn clear(&self) {
        if self.in_place {
            _ = write!(io::stderr(), "{}\r", " ".repeat(self.to_string().len()));
        }
    }
}

impl std::fmt::Display for Progress {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Progress { seed, cases, texts, started, .. } = self;
        let plural = if *cases == 1 { "" } else { "s" };
        write!(f, "seed {seed}: {cases} case{plural} with {texts} texts in {:.1} s", started.elapsed().as_secs_f64())
    }
}
