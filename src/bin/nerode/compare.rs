//! `nerode equiv`, `subset` and `disjoint`: three questions about two patterns.

use crate::answer::{Answer, Output};
use crate::languages::LanguageFlags;
use crate::{Result, Status};
use nerode::unstable::toolbox::quote;
use serde_json::json;
use std::collections::BTreeSet;
use std::io::Write;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Question {
    Equiv,
    Subset,
    Disjoint,
}

#[derive(clap::Args)]
#[command(after_help = "The status is 0 if it holds, 1 with a shortest counterexample if not, and 2 for an error.")]
pub struct Args {
    /// The first pattern
    #[arg(allow_hyphen_values = true)]
    a: String,
    /// The second pattern
    #[arg(allow_hyphen_values = true)]
    b: String,
    #[command(flatten)]
    flags: LanguageFlags,
    #[command(flatten)]
    output: Output,
}

pub fn run(question: Question, args: Args, out: &mut impl Write) -> Result<Status> {
    let (a, b) = (args.flags.build(&args.a)?, args.flags.build(&args.b)?);
    let (claim, witness) = match question {
        Question::Equiv => ("equivalent", a.equivalence_counterexample(&b)?),
        Question::Subset => ("a subset", a.subset_counterexample(&b)?),
        Question::Disjoint => ("disjoint", a.intersection(&b)?.shortest()?),
    };
    let answer = match witness {
        None => {
            // Then it holds for want of a string to try, as when `--alphabet` lacks a letter.
            let remark = if a.shortest()?.is_none() { ", but the first pattern matches nothing" } else { "" };
            Answer::new(format!("{claim}{remark}"), json!({ "holds": true, "witness": null, "matches": null }))
        }
        Some(witness) => {
            let (only, matched) = match question {
                Question::Disjoint => ("", "both"),
                Question::Equiv if !a.contains(&witness)? => ("only the ", "second"),
                Question::Equiv | Question::Subset => ("only the ", "first"),
            };
            let text = format!("not {claim}: {} matches {only}{matched}{}", quote(&witness), code_points(&witness));
            Answer::new(text, json!({ "holds": false, "witness": witness, "matches": matched })).holds(false)
        }
    };
    args.output.print(answer, out)
}

/// Names the characters beyond ASCII that are printed as they are: the Kelvin sign looks like a K.
fn code_points(witness: &str) -> String {
    /// More than a few are the pattern's own words.
    const MOST: usize = 3;
    let foreign = BTreeSet::from_iter(quote(witness).chars().filter(|character| !character.is_ascii()));
    let names =
        Vec::from_iter(foreign.iter().map(|&character| format!("{character} is U+{:04X}", u32::from(character))));
    if (1..=MOST).contains(&names.len()) { format!(" ({})", names.join(", ")) } else { String::new() }
}
