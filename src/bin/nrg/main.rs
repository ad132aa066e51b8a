//! `nrg`: a grep. Under the name `grep`, `egrep` or `fgrep` it behaves as GNU grep does.

mod args;
mod colors;
mod flags;
mod folder;
mod globs;
mod help;
mod ignore_files;
mod input;
mod json;
// Shared with the library's line search, without becoming part of its public interface.
#[path = "../../scan/ordered.rs"]
mod ordered;
mod output;
mod patterns;
mod run;
mod settings;
mod tally;
mod text;
mod walk;
mod window;

use std::process::ExitCode;

use args::{Action, Args, Manner};
use output::Console;

/// The exit status, as in grep.
#[derive(Clone, Copy, PartialEq)]
enum Status {
    Found = 0,
    NothingFound = 1,
    Trouble = 2,
}

/// Why the run cannot start or go on, in words for the user.
type Fatal = String;

fn main() -> ExitCode {
    let mut words = std::env::args_os();
    let mut args = Args::for_program(&words.next().unwrap_or_default());
    if args.manner == Manner::Grep {
        // Scripts expect a grep whose reader has gone to die of the signal.
        sigpipe::reset();
    }
    let mut console = Console::new(args.manner.name());
    let outcome = args.parse(words).and_then(|()| match args.action {
        Action::Search => run::search(args, &mut console),
        Action::ListFiles => run::list_files(args, &mut console),
        Action::Describe(topic) => {
            let _ = console.write(&help::describe(topic, args.manner));
            Ok(Status::Found)
        }
    });
    ExitCode::from(console.finish(outcome) as u8)
}
