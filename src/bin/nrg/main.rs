//! `nrg`: a grep. Under the name `grep`, `egrep` or `fgrep` it behaves as GNU grep does.

mod args;
mod colors;
mod filters;
mod flags;
mod folder;
mod glob;
mod help;
mod ignore_files;
mod json;
mod long_names;
mod name_filter;
mod notices;
mod output;
mod parse;
mod patterns;
mod ripgrep_habits;
mod run;
mod settings;
mod skipped;
mod status;
mod system;
mod tally;
mod text;
mod walk;
mod window;
mod worker;

use std::process::ExitCode;

use args::{Action, Args, Manner};
use output::Console;
use status::Status;

fn main() -> ExitCode {
    system::fail_instead_of_aborting(Status::Trouble as u8);
    let mut words = std::env::args_os();
    let mut args = Args::for_program(&words.next().unwrap_or_default());
    if args.manner == Manner::Grep {
        // Scripts expect a grep whose reader has gone to die of the signal.
        system::die_when_output_closes();
    }
    let mut console = Console::new(args.manner.name());
    let parsed = parse::parse(&mut args, words);
    args.warnings.iter().for_each(|warning| console.say(warning));
    let outcome = parsed.and_then(|()| match args.action {
        Action::Search => run::search(args, &mut console),
        Action::ListFiles => run::list_files(args, &mut console),
        Action::Describe(topic) => {
            let _ = console.write(&help::describe(topic, args.manner));
            Ok(Status::Found)
        }
    });
    ExitCode::from(console.finish(outcome) as u8)
}
