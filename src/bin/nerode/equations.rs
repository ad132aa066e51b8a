//! `nerode equations`: a system of linear equations from a file.

use crate::textbook::{Common, Document, Source, file_answer, paid_step, read};
use crate::{Result, Status};
use nerode::theory::Budget;
use nerode::unstable::toolbox::EquationsFile;
use std::io::Write;

/// Solve a system of language equations by Arden's rule, or convert it
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    #[command(subcommand)]
    action: Option<Action>,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Find the least solution, one unknown at a time (the default)
    Solve,
    #[command(flatten)]
    Common(Common),
}

pub fn run(Args { source, action }: Args, out: &mut impl Write) -> Result<Status> {
    let (mut file, budget) = (read::<EquationsFile>(&source.file)?, &mut Budget::new(source.budget));
    if let Some(Action::Common(action)) = action {
        return source.output.print(Document::Equations(file).run(&action, budget)?, out);
    }
    let mut steps = vec![];
    for unknown in file.system.unknowns().rev() {
        file.system.eliminate(unknown, budget)?;
        for equation in file.system.unknowns() {
            file.system.terms(equation).try_for_each(|(coefficient, _)| budget.spend(coefficient.size()))?;
        }
        steps.push(format!("solve for {}, and substitute", file.names[unknown.0]));
        if unknown.0 > 0 {
            for line in file.to_string().lines() {
                steps.push(paid_step(format!("  {line}"), budget)?);
            }
        }
    }
    source.output.print(file_answer(&steps, file), out)
}
