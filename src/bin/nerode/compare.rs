//! `nerode equiv`, `subset` and `disjoint`: three questions about two patterns.

use crate::answer::{Answer, Output};
use crate::languages::LanguageFlags;
use crate::{Result, Status};
use nerode::unstable::toolbox::quote;
use serde_json::json;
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
        None => Answer::new(claim, json!({ "holds": true, "witness": null })),
        Some(witness) => {
            let matched = match question {
                Question::Disjoint => "both",
                Question::Equiv if !a.contains(&witness)? => "only the second",
                Question::Equiv | Question::Subset => "only the first",
            };
            let text = format!("not {claim}: {} matches {matched}", quote(&witness));
            Answer::new(text, json!({ "holds": false, "witness": witness })).holds(false)
        }
    };
    args.output.print(answer, out)
}
