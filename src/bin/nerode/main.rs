//! The toolbox. Each command is a module with its `Args` and a `run`.

mod flags;
mod fuzz;
mod grep;
mod verify;

use clap::Parser;
use std::io::{self, Write};
use std::process::ExitCode;

/// Verify regular expressions, and test the engines that run them.
#[derive(Parser)]
#[command(name = "nerode", version)]
enum Command {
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
    let out = &mut io::stdout().lock();
    let result = match Command::parse() {
        Command::Verify(args) => verify::run(args, out),
        Command::Fuzz(args) => fuzz::run(args, out),
    };
    let status = result.unwrap_or_else(|error| {
        if error.downcast_ref::<io::Error>().is_none_or(|error| error.kind() != io::ErrorKind::BrokenPipe) {
            _ = writeln!(io::stderr(), "nerode: {error}");
        }
        Status::Trouble
    });
    ExitCode::from(status as u8)
}
