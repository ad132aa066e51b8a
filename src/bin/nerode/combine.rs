//! `nerode combine`: one pattern for a Boolean combination of several.

use crate::answer::{Answer, Output};
use crate::languages::LanguageFlags;
use crate::{Result, Status};
use serde_json::json;
use std::io::Write;

/// Write one pattern for "A or B, and C, but not D"
///
/// Every --or is applied first, then --and and --not. The result is proved to match just those strings in full. With
/// --search it is anchored, so that a search with it selects the same texts.
#[derive(clap::Args)]
pub struct Args {
    /// The first pattern [default: every string]
    #[arg(allow_hyphen_values = true, required_unless_present_any = ["and", "not"])]
    pattern: Option<String>,
    /// Add the strings of this pattern
    #[arg(long, value_name = "PATTERN", allow_hyphen_values = true, requires = "pattern")]
    or: Vec<String>,
    /// Keep only the strings of this pattern
    #[arg(long, value_name = "PATTERN", allow_hyphen_values = true)]
    and: Vec<String>,
    /// Take away the strings of this pattern
    #[arg(long, value_name = "PATTERN", allow_hyphen_values = true)]
    not: Vec<String>,
    #[command(flatten)]
    flags: LanguageFlags,
    #[command(flatten)]
    output: Output,
}

pub fn run(args: Args, out: &mut impl Write) -> Result<Status> {
    let mut language = args.flags.build(args.pattern.as_deref().unwrap_or("(?s:.)*"))?;
    for pattern in &args.or {
        language = language.union(&args.flags.build(pattern)?)?;
    }
    for pattern in &args.and {
        language = language.intersection(&args.flags.build(pattern)?)?;
    }
    for pattern in &args.not {
        language = language.difference(&args.flags.build(pattern)?)?;
    }
    let pattern = language.to_pattern()?;
    let pattern = if args.flags.search { format!("^(?:{pattern})$") } else { pattern };
    args.output.print(Answer::new(&pattern, json!({ "pattern": pattern, "empty": language.is_empty()? })), out)
}
