//! `nerode explain`: the plan of a pattern that has been searched for a while.

use crate::answer::{Answer, Output};
use crate::{Result, Status};
use nerode::bytes::RegexBuilder;
use std::io::{Read, Write};
use std::path::PathBuf;

const PROSE: &[u8] = include_bytes!("../../../corpora/texts/prose-en.txt");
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
    let (regex, mut sample) = (builder.build()?, vec![]);
    match &args.text {
        Some(path) => {
            let read = std::fs::File::open(path).and_then(|file| file.take(MAX_SAMPLE).read_to_end(&mut sample));
            if read.map_err(|error| format!("{}: {error}", path.display()))? == 0 {
                return Err(format!("{}: it is empty", path.display()).into());
            }
        }
        None => sample.extend(PROSE),
    }
    regex.warm_up(&sample);
    let plan = regex.explain();
    let facts = plan.lines().map(|line| line.split_once(": ").unwrap_or((line, "")));
    let json = facts.map(|(name, value)| (name.into(), value.into())).collect();
    args.output.print(Answer::new(&plan, serde_json::Value::Object(json)), out)
}
