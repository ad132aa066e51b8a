//! `nerode verify`: proofs and tests for each pattern.

use crate::answer::Output;
use crate::flags::PatternFlags;
use crate::layout::shortened;
use crate::{Result, Status, files};
use nerode::theory::Budget;
use nerode::verify::{Check, Outcome, verify};
use serde_json::{Value, json};
use std::io::{self, Write};
use std::path::PathBuf;

/// The characters of a pattern that its heading shows.
const MAX_HEADING: usize = 100;

/// Prove the engine's automata for a pattern right, and test its searches
///
/// Each check is reported as a proof, which covers all texts, or as a test. The status is 0 if all pass, 1 if one finds
/// a discrepancy, and else 2 if a pattern is bad or a check is over budget.
#[derive(clap::Args)]
pub struct Args {
    /// Each is verified on its own
    #[arg(value_name = "PATTERN", required_unless_present = "files")]
    patterns: Vec<String>,
    /// Also verify each line of FILE, but blank ones and those that begin with "# "; - is standard input
    #[arg(short, long = "file", value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Verify the patterns as one matcher that searches for them all
    #[arg(long)]
    set: bool,
    /// The steps that each check may take; ten million take a few seconds
    #[arg(long, value_name = "STEPS", default_value_t = Budget::default().left())]
    budget: usize,
    /// Report only the patterns that are not verified
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    flags: PatternFlags,
}

pub fn run(args: Args, out: &mut impl Write) -> Result<Status> {
    let mut patterns = args.patterns;
    for path in &args.files {
        patterns.extend(files::read_patterns(path)?.into_iter().map(|(pattern, _)| pattern));
    }
    if patterns.is_empty() {
        return Err("there is no pattern to verify".into());
    }

    let (mut verified, mut wrong, mut unfinished, mut bad) = (0, 0, 0, 0);
    let matchers = patterns.chunks(if args.set { patterns.len() } else { 1 });
    let (count, mut results) = (matchers.len(), vec![]);
    for matcher in matchers {
        let report = match verify(matcher, &args.flags.options(), &Budget::new(args.budget)) {
            Ok(report) => report,
            Err(error) => {
                bad += 1;
                results.push(json!({ "patterns": matcher, "verdict": "refused", "error": error.to_string() }));
                writeln!(io::stderr(), "nerode: {}: {error}", heading(matcher))?;
                continue;
            }
        };
        let (tally, verdict) = match report.discrepancy() {
            Some(_) => (&mut wrong, "DISCREPANCY"),
            None if report.is_verified() => (&mut verified, "verified"),
            None => (&mut unfinished, "over budget"),
        };
        *tally += 1;
        if args.quiet && report.is_verified() {
            continue;
        } else if args.output.json {
            let checks = Vec::from_iter(report.checks().iter().map(check_json));
            results.push(json!({ "patterns": matcher, "verdict": verdict.to_lowercase(), "checks": checks }));
        } else {
            writeln!(out, "{}: {verdict}", heading(matcher))?;
            report.to_string().lines().try_for_each(|line| writeln!(out, "  {line}"))?;
        }
    }
    if args.output.json {
        writeln!(out, "{}", json!({ "holds": verified == count, "results": results }))?;
    } else if count > 1 {
        writeln!(
            out,
            "{count} patterns: {verified} verified, {wrong} with a discrepancy, {unfinished} over budget, {bad} refused"
        )?;
    }
    Ok(match (wrong, unfinished + bad) {
        (0, 0) => Status::Yes,
        (0, _) => Status::Trouble,
        _ => Status::No,
    })
}

fn check_json(check: &Check) -> Value {
    let (outcome, detail) = match &check.outcome {
        Outcome::Passed(detail) => ("passed", detail.clone()),
        Outcome::Failed(discrepancy) => ("failed", discrepancy.to_string()),
        Outcome::OverBudget(reason) => ("unknown", reason.clone()),
        _ => ("unknown", String::new()),
    };
    json!({ "name": check.name, "proof": check.is_proof, "outcome": outcome, "detail": detail })
}

fn heading(matcher: &[String]) -> String {
    let [pattern] = matcher else { return format!("a set of {} patterns", matcher.len()) };
    format!("'{}'", shortened(pattern, MAX_HEADING))
}
