//! A whole run: the inputs in batches, the batches on all cores, their output in order, and the exit status.

use std::io::{self, IsTerminal, Write};
use std::ops::ControlFlow;
use std::sync::Mutex;
use std::time::Instant;

use nerode::scan::Matcher;
use nerode::unstable::ordered::{self, Turn, lock};

use crate::args::{Args, Listing};
use crate::filters::Filters;
use crate::folder::{Input, shown_name};
use crate::json;
use crate::output::{Console, Output, Pending};
use crate::patterns::{Patterns, replacement_warning};
use crate::settings::{Mode, Settings};
use crate::status::{Fatal, Status};
use crate::tally::Tally;
use crate::walk::{self, Walk};
use crate::worker::Worker;

/// The most files in a batch: enough that the threads seldom meet at a lock, few enough that they finish together.
const BATCH_FILES: usize = 32;

/// Named files fill a batch at this size, which takes about as long to search as a thread takes to start.
const BATCH_BYTES: u64 = 512 << 10;

/// The bytes per thread that finished batches may hold while they wait for a slow one.
const WAITING_PER_THREAD: usize = 4 << 20;

const ALL_SKIPPED: &str = "hint: no file was searched; check -g and -t, or add -uu for ignored and hidden files";

pub fn search(mut args: Args, console: &mut Console) -> Result<Status, Fatal> {
    // The first look at the clock costs a few page faults.
    let started = (args.stats || args.json).then(Instant::now);
    let patterns = Patterns::gather(&mut args, console)?;
    if patterns.select_nothing(&args) && (args.quiet || args.listing != Some(Listing::WithoutMatch)) {
        return Ok(Status::NothingFound);
    }
    let matcher = patterns.compile(&args)?;
    if let Some(warning) = args.replacement.as_ref().and_then(|template| replacement_warning(template, &matcher)) {
        console.say(&warning);
    }
    let filters = Filters::new(&args, console)?;
    if args.operands.is_empty() && walk::defaults_to_stdin(&args) {
        args.operands.push("-".into());
    }
    let only_stdin = args.operands == ["-"];
    let settings = Settings::new(args, patterns.texts.len(), only_stdin);
    let tally = search_inputs(&filters, &settings, &matcher, console);

    let elapsed = started.map(|started| started.elapsed()).unwrap_or_default();
    if settings.mode == Mode::Json {
        let _ = console.write(&json::summary(&tally.stats, elapsed));
    } else if settings.args.stats {
        let _ = console.write(tally.stats.report(elapsed).as_bytes());
    }
    // The engine chooses its plan by the text that it sees, so there is little to say before the search.
    if settings.args.explain {
        // As with any message, there is nowhere to report that this failed.
        let _ = writeln!(io::stderr(), "{}", matcher.explain().to_string().trim_end());
    }
    let found = tally.stats.searches_with_match > 0;
    // No further match could change the answer of `-q`.
    let notices = Vec::from_iter(tally.notices.lines().filter(|_| !(found && settings.mode == Mode::Quiet)));
    notices.iter().for_each(|notice| console.say(notice));
    let all_skipped =
        tally.stats.searches == 0 && !tally.had_error && notices.is_empty() && settings.args.filters_folders();
    let hint = if all_skipped { Some(ALL_SKIPPED) } else { patterns.hint(&settings.args) };
    if let Some(hint) = hint.filter(|_| !found && io::stderr().is_terminal()) {
        console.say(hint);
    }
    // Freeing a large automaton and its patterns takes time that the system will spend better.
    std::mem::forget((matcher, patterns));
    Ok(status(found, tally.had_error && !(found && settings.mode == Mode::Quiet)))
}

pub fn list_files(args: Args, console: &mut Console) -> Result<Status, Fatal> {
    let filters = Filters::new(&args, console)?;
    let (mut found, mut had_error) = (false, false);
    for input in Walk::new(&args, &filters) {
        had_error |= matches!(input, Input::Error(_));
        let name = match &input {
            Input::Folder(_) => continue,
            Input::Stdin => b"-",
            Input::File { path, .. } | Input::Special { path, .. } => shown_name(path, &args),
            Input::Error(_) | Input::Warning(_) if args.no_messages => continue,
            Input::Error(message) | Input::Warning(message) => {
                console.say(message);
                continue;
            }
        };
        found = true;
        if args.quiet || console.write(&[name, if args.null_after_name { b"\0" } else { b"\n" }].concat()).is_break() {
            break;
        }
    }
    Ok(status(found, had_error))
}

fn status(found: bool, had_error: bool) -> Status {
    match (found, had_error) {
        (_, true) => Status::Trouble,
        (true, false) => Status::Found,
        (false, false) => Status::NothingFound,
    }
}

fn search_inputs(filters: &Filters, settings: &Settings, matcher: &Matcher, console: &mut Console) -> Tally {
    let mut batches = batches(Walk::new(&settings.args, filters)).peekable();
    let first = batches.next();
    let threads = if batches.peek().is_some() { settings.threads() } else { 1 };
    let console = Mutex::new(console);
    let is_answered =
        |tally: &Tally| settings.mode == Mode::Quiet && !settings.args.stats && tally.stats.searches_with_match > 0;
    let new_worker = || {
        let (mut worker, console) = (Worker::new(settings, matcher, threads == 1), &console);
        move |batch: Vec<Input>, turn: &Turn<'_, Pending>| {
            let mut output = Output::new(console, turn);
            for input in &batch {
                if let Input::Folder(folder) = input {
                    folder.read_ahead(filters, &settings.args);
                }
            }
            for input in batch {
                if worker.search(input, &mut output).is_break() || is_answered(output.tally()) {
                    break;
                }
            }
            output.into_pending()
        }
    };
    let mut tally = Tally::default();
    let deliver = |mut pending: Pending| {
        lock(&console).deliver(&mut pending)?;
        tally.add(pending.tally);
        if is_answered(&tally) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    ordered::run(threads, threads * WAITING_PER_THREAD, first.into_iter().chain(batches), new_worker, deliver);
    tally
}

/// Groups the inputs. Batches of files of unknown size start small, so that a few large ones are still shared out.
fn batches(mut inputs: impl Iterator<Item = Input>) -> impl Iterator<Item = Vec<Input>> {
    (0..).map_while(move |index: usize| {
        let (mut batch, mut bytes) = (Vec::new(), 0);
        while bytes < BATCH_BYTES && batch.len() < BATCH_FILES {
            let Some(input) = inputs.next() else { break };
            if let Input::File { size, .. } = input {
                bytes += size.unwrap_or(BATCH_BYTES.div_ceil(1 + index as u64 / 4));
            }
            batch.push(input);
        }
        (!batch.is_empty()).then_some(batch)
    })
}
