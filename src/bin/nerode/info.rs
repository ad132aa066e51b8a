//! `nerode info`: facts about a pattern's language.

use crate::answer::{Answer, Output, flag, number};
use crate::languages::LanguageFlags;
use crate::{Result, Status};
use nerode::theory::Progression;
use nerode::unstable::toolbox::{lengths, quote, star_height};
use serde_json::{Value, json};
use std::io::Write;

/// Tell a pattern's number of states, its shortest string and the lengths of its strings
#[derive(clap::Args)]
pub struct Args {
    /// The pattern
    #[arg(allow_hyphen_values = true)]
    pattern: String,
    /// Also count the strings of N characters
    #[arg(long, value_name = "N")]
    length: Option<usize>,
    #[command(flatten)]
    flags: LanguageFlags,
    #[command(flatten)]
    output: Output,
}

pub fn run(args: Args, out: &mut impl Write) -> Result<Status> {
    let language = args.flags.build(&args.pattern)?;
    let (states, shortest) = (language.state_count()?, language.shortest()?);
    let mut facts = vec![
        number("states", states),
        flag("empty", shortest.is_none()),
        flag("finite", language.is_finite()?),
        ("shortest", shortest.as_deref().map_or("none".into(), quote), shortest.into()),
        lengths_fact(&lengths(&language)?),
        number("star height", star_height(&language)),
    ];
    if let Some(length) = args.length {
        let count = language.count(length)?.to_string();
        facts.push(("count", count.clone(), count.into()));
    }
    args.output.print(Answer::facts(facts), out)
}

pub fn lengths_fact(lengths: &[Progression]) -> (&'static str, String, Value) {
    let runs = lengths.chunk_by(|a, b| (a.step, b.step) == (0, 0) && a.first + 1 == b.first);
    let texts = Vec::from_iter(runs.map(|run| match run {
        [first, .., last] => format!("{first} to {last}"),
        [Progression { first, step: 1 }] => format!("{first} or more"),
        _ => run[0].to_string(),
    }));
    let json = lengths.iter().map(|lengths| json!({ "first": lengths.first, "step": lengths.step }));
    ("lengths", if texts.is_empty() { "none".into() } else { texts.join(", ") }, json.collect())
}
