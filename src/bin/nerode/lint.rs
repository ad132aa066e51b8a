//! `nerode lint`: rules that can never win, and rules that collide.

use crate::answer::{Answer, Output};
use crate::languages::LanguageFlags;
use crate::{Result, Status, files};
use nerode::language::{Error, Language};
use nerode::unstable::toolbox::{example as example_of, quote};
use regex_syntax::hir::Look;
use serde_json::json;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

/// Lower than for one question, as there is a question for every pair of rules.
const DEFAULT_MAX_STATES: usize = 20_000;

/// Find rules that match nothing, repeat another, are shadowed by earlier ones, or overlap
///
/// With --search one text can hold a match of any two rules, so only rules that are anchored at the same end are said
/// to overlap.
///
/// The status is 2 if a rule does not compile, else 1 if anything is found, else 2 if a question is left undecided.
#[derive(clap::Args)]
pub struct Args {
    /// One pattern per line; blank lines and those that begin with "# " are skipped; - is standard input
    #[arg(short, long, value_name = "RULES")]
    file: PathBuf,
    /// Do not look for rules that merely overlap
    #[arg(long)]
    no_overlaps: bool,
    #[command(flatten)]
    flags: LanguageFlags,
    #[command(flatten)]
    output: Output,
}

/// A rule that can win.
struct Rule {
    line: usize,
    language: Language,
    anchors: Anchors,
}

/// The ends of a string at which a rule must match.
#[derive(Clone, Copy)]
struct Anchors {
    start: bool,
    end: bool,
}

impl Anchors {
    fn of(pattern: &str, search: bool) -> Anchors {
        match regex_syntax::parse(pattern) {
            Ok(hir) if search => Anchors {
                start: hir.properties().look_set_prefix().contains(Look::Start),
                end: hir.properties().look_set_suffix().contains(Look::End),
            },
            _ => Anchors { start: true, end: true },
        }
    }

    /// Rules that do not compete for one end overlap on a match of one beside a match of the other, which is no news.
    fn compete(self, other: Anchors) -> bool {
        self.start && other.start || self.end && other.end
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Invalid,
    Empty,
    Duplicate,
    Shadowed,
    Overlap,
    Undecided,
}

struct Finding {
    line: usize,
    kind: Kind,
    others: Vec<usize>,
    /// An example, or what went wrong.
    detail: Option<String>,
}

pub fn run(args: Args, out: &mut impl Write) -> Result<Status> {
    let patterns = files::read_patterns(&args.file)?;
    if patterns.is_empty() {
        return Err(format!("{}: there are no rules", args.file.display()).into());
    }
    let mut builder = args.flags.builder();
    builder.state_limit(args.flags.max_states.unwrap_or(DEFAULT_MAX_STATES));
    for (_, line) in patterns.iter().filter(|(pattern, _)| pattern.trim() != pattern) {
        writeln!(io::stderr(), "nerode: line {line} begins or ends with white space, which is part of the rule")?;
    }

    let (mut rules, mut findings, shows_progress) = (Vec::<Rule>::new(), vec![], io::stderr().is_terminal());
    for (done, &(ref pattern, line)) in patterns.iter().enumerate() {
        if shows_progress {
            write!(io::stderr(), "\rrule {} of {}", done + 1, patterns.len())?;
        }
        let mut report = |kind, others, detail| findings.push(Finding { line, kind, others, detail });
        let language = match builder.build(pattern) {
            Ok(language) => language,
            Err(error) => {
                report(Kind::Invalid, vec![], Some(error.to_string()));
                continue;
            }
        };
        // A rule is met in many pairs, so its minimal DFA pays. One that has too many states is walked lazily.
        _ = language.state_count();
        match why_useless(&language, &rules) {
            Ok(None) => {}
            Ok(Some((kind, others, example))) => {
                report(kind, others, example);
                continue;
            }
            Err(error) => report(Kind::Undecided, vec![], Some(error.to_string())),
        }
        let anchors = Anchors::of(pattern, args.flags.search);
        for earlier in rules.iter().filter(|earlier| !args.no_overlaps && anchors.compete(earlier.anchors)) {
            match language.intersection(&earlier.language).and_then(|both| example_of(&both)) {
                Ok(None) => {}
                Ok(example) => report(Kind::Overlap, vec![earlier.line], example),
                Err(error) => report(Kind::Undecided, vec![earlier.line], Some(error.to_string())),
            }
        }
        rules.push(Rule { line, language, anchors });
    }
    if shows_progress {
        write!(io::stderr(), "\r\x1B[K")?;
    }
    args.output.print(answer(&findings, patterns.len()), out)
}

/// The kind of fault, the earlier rules that cause it, and an example.
type Fault = (Kind, Vec<usize>, Option<String>);

fn why_useless(language: &Language, earlier: &[Rule]) -> std::result::Result<Option<Fault>, Error> {
    let Some(example) = example_of(language)? else { return Ok(Some((Kind::Empty, vec![], None))) };
    for rule in earlier {
        if rule.language.contains(&example)? && rule.language.equivalence_counterexample(language) == Ok(None) {
            return Ok(Some((Kind::Duplicate, vec![rule.line], Some(example))));
        }
    }
    // Takes away just the rules that win some string, until a string is won by none, or none is left.
    let (mut rest, mut winners) = (language.clone(), vec![]);
    'strings: while let Some(string) = example_of(&rest)? {
        for rule in earlier {
            if rule.language.contains(&string)? {
                rest = rest.difference(&rule.language)?;
                winners.push(rule.line);
                continue 'strings;
            }
        }
        return Ok(None);
    }
    winners.sort_unstable();
    Ok(Some((Kind::Shadowed, winners, Some(example))))
}

fn answer(findings: &[Finding], rules: usize) -> Answer {
    let (mut lines, mut objects) = (vec![], vec![]);
    for Finding { line, kind, others, detail } in findings {
        let numbers = Vec::from_iter(others.iter().map(usize::to_string)).join(", ");
        let others_text = format!("{} {numbers}", if others.len() == 1 { "line" } else { "lines" });
        let detail_text = detail.as_deref().unwrap_or_default();
        let with_example = |verb| format!("{verb} {others_text}, as on {}", quote(detail_text));
        let (name, text) = match kind {
            Kind::Invalid => ("invalid", detail_text.into()),
            Kind::Empty => ("empty", "matches nothing".into()),
            Kind::Duplicate => ("duplicate", with_example("repeats")),
            Kind::Shadowed => ("shadowed", with_example("is shadowed by")),
            Kind::Overlap => ("overlap", with_example("overlaps")),
            Kind::Undecided if others.is_empty() => ("undecided", format!("may be shadowed: {detail_text}")),
            Kind::Undecided => ("undecided", format!("may overlap {others_text}: {detail_text}")),
        };
        lines.push(format!("line {line}: {text}"));
        let key = if matches!(kind, Kind::Invalid | Kind::Undecided) { "error" } else { "example" };
        objects.push(json!({ "line": line, "kind": name, "others": others, key: detail }));
    }
    let count = |kind| findings.iter().filter(|finding| finding.kind == kind).count();
    let (invalid, undecided) = (count(Kind::Invalid), count(Kind::Undecided));
    let found = findings.len() - invalid - undecided;
    lines.push(format!("rules: {rules}, findings: {found}, undecided: {undecided}, invalid: {invalid}"));
    let is_clean = Some(found == 0).filter(|_| invalid == 0 && (found > 0 || undecided == 0));
    Answer::lines(lines, json!({ "rules": rules, "findings": objects })).holds(is_clean)
}
