//! `nerode examples`: strings that match, or that do not.

use crate::answer::{Answer, Output};
use crate::languages::LanguageFlags;
use crate::{Result, Status};
use nerode::language::{Language, LanguageBuilder};
use nerode::unstable::toolbox::{lengths, quote};
use serde_json::json;
use std::io::{self, Write};

/// Random strings take one of so many lengths, the least that there are.
const RANDOM_LENGTHS: usize = 16;
/// Nearly all of Unicode is unassigned, so random strings come from the first of these that has any.
const LEGIBLE: [&str; 3] = ["[ -~]*", r"[ -~\t\n\r]*", r"[\s\pL\pN\pP\pS]*"];
/// The strings are held in memory.
const MAX_BYTES: usize = 256 << 20;

/// List strings that match a pattern, or that do not
///
/// The status is 1 if there are none.
#[derive(clap::Args)]
pub struct Args {
    /// The pattern
    #[arg(allow_hyphen_values = true)]
    pattern: String,
    /// How many
    #[arg(short = 'n', long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    count: u32,
    /// Strings that do not match
    #[arg(long, visible_alias = "non-matching")]
    not: bool,
    /// Only strings of N characters
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..=1_000_000))]
    length: Option<u32>,
    /// Random strings, not the shortest; of printable ASCII if there are such, unless --alphabet is given
    #[arg(long)]
    random: bool,
    /// Random strings, the same each time
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Print the strings as they are, without quotes and escapes
    #[arg(long, conflicts_with = "json")]
    raw: bool,
    #[command(flatten)]
    flags: LanguageFlags,
    #[command(flatten)]
    output: Output,
}

pub fn run(args: Args, out: &mut impl Write) -> Result<Status> {
    let mut language = args.flags.build(&args.pattern)?;
    if args.not {
        language = language.complement()?;
    }
    // With its own limit as low as can be, an operand leaves the user's in force.
    let narrowed = |language: &Language, pattern: &str| {
        language.intersection(&LanguageBuilder::new().state_limit(0).build(pattern)?)
    };
    if let Some(length) = args.length {
        language = narrowed(&language, &format!("(?s:.){{{length}}}"))?;
    }
    let count = args.count as usize;
    let strings = if args.random || args.seed.is_some() {
        for pattern in LEGIBLE.iter().filter(|_| args.flags.alphabet.is_none()) {
            let legible = narrowed(&language, pattern)?;
            if !legible.is_empty()? {
                language = legible;
                break;
            }
        }
        random(&language, count, args.seed.map_or_else(fastrand::Rng::new, fastrand::Rng::with_seed))?
    } else {
        collect(language.strings()?.take(count), &mut 0)?
    };
    if strings.is_empty() && !args.output.json {
        writeln!(io::stderr(), "nerode: there is no such string")?;
    }
    let lines = strings.iter().map(|string| if args.raw { string.clone() } else { quote(string) });
    args.output.print(Answer::lines(lines, json!({ "examples": strings })).holds(!strings.is_empty()), out)
}

fn collect(
    strings: impl Iterator<Item = std::result::Result<String, nerode::language::Error>>,
    bytes: &mut usize,
) -> Result<Vec<String>> {
    let keep = |string: std::result::Result<String, _>| {
        let string = string?;
        *bytes += string.len();
        if *bytes > MAX_BYTES { Err(format!("the strings exceed {} MiB", MAX_BYTES >> 20).into()) } else { Ok(string) }
    };
    strings.map(keep).collect()
}

fn random(language: &Language, count: usize, mut random: fastrand::Rng) -> Result<Vec<String>> {
    let all = lengths(language)?;
    let least = all.iter().flat_map(|lengths| (0..RANDOM_LENGTHS).map(|k| lengths.first + k * lengths.step));
    let least = Vec::from_iter(std::collections::BTreeSet::from_iter(least).into_iter().take(RANDOM_LENGTHS));
    let chosen = Vec::from_iter((0..count).filter_map(|_| random.choice(&least)));
    let (mut strings, mut bytes) = (vec![], 0);
    for length in &least {
        let wanted = chosen.iter().filter(|&&other| other == length).count();
        strings.extend(collect(language.samples(*length, random.u64(..))?.take(wanted).map(Ok), &mut bytes)?);
    }
    random.shuffle(&mut strings);
    Ok(strings)
}
