//! `nerode explain`: the plan of a pattern that has been searched for a while.

use crate::answer::{Answer, Output};
use crate::{Result, Status};
use nerode::bytes::{Regex, RegexBuilder};
use std::io::{Read, Write};
use std::path::PathBuf;

const PROSE: &[u8] = include_bytes!("../../../corpora/texts/prose-en.txt");
/// Enough to choose a filter for any pattern within the size limit.
const MAX_SEARCHED: usize = 64 << 20;
/// A shorter sample is repeated.
const MIN_TEXT: usize = 64 << 10;
/// As much of a text as a search needs to see to be tuned to it.
const MAX_SAMPLE: u64 = 1 << 20;

/// Tell how a pattern is searched once it is hot, and why
#[derive(clap::Args)]
pub struct Args {
    /// The pattern, or several that are searched for at once
    #[arg(required = true, value_name = "PATTERN")]
    patterns: Vec<String>,
    /// Tune the plan to the start of FILE [default: a sample of English prose]
    #[arg(long, value_name = "FILE")]
    text: Option<PathBuf>,
    /// Ignore case
    #[arg(short, long)]
    ignore_case: bool,
    /// Match bytes, with ASCII classes and word boundaries
    #[arg(long)]
    no_unicode: bool,
    /// Prefer the longest match, as POSIX does
    #[arg(long)]
    longest: bool,
    #[command(flatten)]
    output: Output,
}

pub fn run(args: Args, out: &mut impl Write) -> Result<Status> {
    let mut builder = RegexBuilder::new_many(&args.patterns);
    builder.case_insensitive(args.ignore_case).unicode(!args.no_unicode).longest(args.longest);
    let (regex, mut sample) = (builder.eager(true).build()?, vec![]);
    match &args.text {
        Some(path) => {
            let read = std::fs::File::open(path).and_then(|file| file.take(MAX_SAMPLE).read_to_end(&mut sample));
            if read.map_err(|error| format!("{}: {error}", path.display()))? == 0 {
                return Err(format!("{}: it is empty", path.display()).into());
            }
        }
        None => sample.extend(PROSE),
    }
    heat(&regex, &sample);
    let plan = regex.explain();
    let facts = plan.lines().map(|line| line.split_once(": ").unwrap_or((line, "")));
    let json = facts.map(|(name, value)| (name.into(), value.into())).collect();
    args.output.print(Answer::new(&plan, serde_json::Value::Object(json)), out)
}

/// Searches the sample until the plan is tuned. Returns the bytes searched.
fn heat(regex: &Regex, sample: &[u8]) -> usize {
    // A text that is too short or too long for any match is refused before the planner sees it, so lengths vary.
    let text = sample.repeat(MIN_TEXT.div_ceil(sample.len()));
    let mut searched = 0;
    while searched < MAX_SEARCHED && !regex.explain().contains("stage: tuned") {
        for len in (0..=text.len().ilog2()).map(|halvings| text.len() >> halvings) {
            _ = regex.find_iter(&text[..len]).count();
            searched += len;
        }
        (1..=256).for_each(|len| _ = regex.is_match(&text[len..2 * len]));
    }
    searched
}

#[cfg(test)]
mod tests {
    use super::*;

    /// It fails if the plan no longer says that it is tuned in the words that `heat` looks for.
    #[test]
    fn heating_stops_once_the_plan_is_tuned() {
        let searched = heat(&Regex::new(r"Sherlock\s+\w+").unwrap(), PROSE);
        assert!(0 < searched && searched < MAX_SEARCHED, "{searched}");
    }
}
