//! The toolbox. Each command is a module with its `Args` and a `run`.

mod answer;
mod automaton;
mod combine;
mod compare;
mod diagram;
mod equations;
mod examples;
mod explain;
mod files;
mod flags;
mod fuzz;
mod grammar;
mod grep;
mod info;
mod languages;
mod layout;
mod lint;
mod machine;
mod pump;
mod show;
mod textbook;
mod verify;

use clap::error::{ContextKind, ErrorKind};
use clap::{Arg, CommandFactory, Parser};
use compare::Question;
use std::io::{self, Write};
use std::process::ExitCode;

/// Compare, combine, draw and verify regular expressions, and work with textbook automata, grammars and machines.
#[derive(Parser)]
#[command(name = "nerode", version)]
enum Command {
    /// Tell whether two patterns match the same strings
    Equiv(compare::Args),
    /// Tell whether every string that matches A also matches B
    Subset(compare::Args),
    /// Tell whether no string matches both patterns
    Disjoint(compare::Args),
    Info(info::Args),
    Examples(examples::Args),
    Combine(combine::Args),
    Lint(lint::Args),
    Show(show::Args),
    Explain(explain::Args),
    Automaton(automaton::Args),
    Grammar(grammar::Args),
    Machine(machine::Args),
    Equations(equations::Args),
    Pump(pump::Args),
    Verify(verify::Args),
    Fuzz(fuzz::Args),
}

/// A command's answer, as its exit status.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Yes = 0,
    No = 1,
    /// Bad input, or work beyond the budget.
    Trouble = 2,
}

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> ExitCode {
    refuse_mistyped_option();
    let out = &mut io::stdout().lock();
    let result = match Command::parse() {
        Command::Equiv(args) => compare::run(Question::Equiv, args, out),
        Command::Subset(args) => compare::run(Question::Subset, args, out),
        Command::Disjoint(args) => compare::run(Question::Disjoint, args, out),
        Command::Info(args) => info::run(args, out),
        Command::Examples(args) => examples::run(args, out),
        Command::Combine(args) => combine::run(args, out),
        Command::Lint(args) => lint::run(args, out),
        Command::Show(args) => show::run(args, out),
        Command::Explain(args) => explain::run(args, out),
        Command::Automaton(args) => automaton::run(args, out),
        Command::Grammar(args) => grammar::run(args, out),
        Command::Machine(args) => machine::run(args, out),
        Command::Equations(args) => equations::run(args, out),
        Command::Pump(args) => pump::run(args, out),
        Command::Verify(args) => verify::run(args, out),
        Command::Fuzz(args) => fuzz::run(args, out),
    };
    let status = result.unwrap_or_else(|error| {
        if error.downcast_ref::<io::Error>().is_none_or(|error| error.kind() != io::ErrorKind::BrokenPipe) {
            _ = writeln!(io::stderr(), "nerode: {error}{}", remedy(&*error));
        }
        Status::Trouble
    });
    ExitCode::from(status as u8)
}

/// A pattern may begin with a hyphen, so a mistyped option would pass for one, and get an answer.
fn refuse_mistyped_option() {
    let without_hyphens = |arg: Arg| if arg.is_positional() { arg.allow_hyphen_values(false) } else { arg };
    let strict = Command::command().mut_subcommands(|command| command.mut_args(without_hyphens));
    let mut arguments = Vec::from_iter(std::env::args_os());
    while let Err(error) = strict.clone().try_get_matches_from(&arguments)
        && error.kind() == ErrorKind::UnknownArgument
        && let Some(unknown) = error.get(ContextKind::InvalidArg).map(ToString::to_string)
        && unknown.starts_with('-')
    {
        if looks_like_option(&unknown) {
            error.exit();
        }
        // It is a pattern. With a plain one in its place, the parser gets to the arguments after it.
        let Some(pattern) = arguments.iter_mut().find(|given| given.to_string_lossy().starts_with(&unknown)) else {
            return;
        };
        *pattern = "pattern".into();
    }
}

fn looks_like_option(argument: &str) -> bool {
    argument.strip_prefix("--").is_some_and(|name| {
        name.starts_with(|first: char| first.is_ascii_alphabetic())
            && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
    })
}

/// The flag that lifts the limit that an error names.
fn remedy(error: &(dyn std::error::Error + 'static)) -> &'static str {
    match (error.downcast_ref(), error.downcast_ref()) {
        (Some(nerode::language::Error::TooManyStates(_)), _) => "; --max-states raises it",
        (_, Some(nerode::theory::Error::OverBudget { .. })) => "; --budget raises it",
        _ => "",
    }
}
