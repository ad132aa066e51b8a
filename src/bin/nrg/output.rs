//! Standard output and standard error, and the buffers in which a job's output waits for its turn.

use std::error::Error;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::ops::ControlFlow;
use std::sync::Mutex;

use nerode::unstable::ordered::{Turn, Weigh, lock};

use crate::status::{Fatal, Status};
use crate::system;
use crate::tally::Tally;

/// Output goes out in pieces of this size, which is what a pipe holds.
const PIECE: usize = 64 << 10;

/// A job that is not due stops to wait once it has this much output. Times the jobs in flight, it bounds the memory.
const MOST_WAITING: usize = 256 << 10;

/// Wide pipes count against a limit per user, so only one that has proved busy is widened.
pub const USES_BEFORE_WIDENING: u64 = 16;

/// A message about the file `name`.
pub fn about(name: &[u8], what: &str) -> String {
    format!("{}: {what}", String::from_utf8_lossy(name))
}

/// The system's words for an error, without the number that Rust adds.
pub fn cause(error: &io::Error) -> String {
    if let Some(inner) = error.source().and_then(|source| source.downcast_ref()) {
        return cause(inner);
    }
    let text = error.to_string();
    text.split(" (os error ").next().unwrap_or_default().to_owned()
}

/// Standard output without the standard library's line buffering.
struct Stdout {
    writes: u64,
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writes += 1;
        if self.writes == USES_BEFORE_WIDENING {
            system::widen_pipe(io::stdout());
        }
        system::write_stdout(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub struct Console {
    program: &'static str,
    stdout: BufWriter<Stdout>,
    /// Once a write has failed, nothing more is written.
    failure: Option<io::Error>,
    has_group: bool,
}

impl Console {
    pub fn new(program: &'static str) -> Self {
        Console { program, stdout: BufWriter::new(Stdout { writes: 0 }), failure: None, has_group: false }
    }

    pub fn write(&mut self, bytes: &[u8]) -> ControlFlow<()> {
        self.attempt(|stdout| stdout.write_all(bytes))
    }

    /// Writes a message on standard error, after the output that came before it.
    pub fn say(&mut self, message: &str) {
        if self.attempt(Write::flush).is_continue() {
            self.complain(message);
        }
    }

    /// Writes what `pending` holds, and empties it of all but its tally.
    pub fn deliver(&mut self, pending: &mut Pending) -> ControlFlow<()> {
        let mut written = 0;
        for (at, event) in pending.events.drain(..) {
            self.write(&pending.bytes[std::mem::replace(&mut written, at)..at])?;
            match event {
                Event::Message(message) => self.say(&message),
                Event::Group { separator_len } => {
                    written += if std::mem::replace(&mut self.has_group, true) { 0 } else { separator_len };
                }
            }
        }
        self.write(&pending.bytes[written..])?;
        pending.bytes.clear();
        self.attempt(Write::flush)
    }

    /// Reports how the run ended, and gives its status.
    pub fn finish(mut self, outcome: Result<Status, Fatal>) -> Status {
        let _ = self.attempt(Write::flush);
        let outcome = match self.failure.take() {
            // Whoever closed the pipe has seen all they wanted.
            Some(error) if error.kind() == ErrorKind::BrokenPipe => Ok(Status::Found),
            Some(error) => Err(format!("write error: {}", cause(&error))),
            None => outcome,
        };
        outcome.unwrap_or_else(|message| {
            self.complain(&message);
            Status::Trouble
        })
    }

    fn complain(&self, message: &str) {
        // There is nowhere to report that this failed.
        let _ = io::stderr().write_all(format!("{}: {message}\n", self.program).as_bytes());
    }

    fn attempt(&mut self, action: impl FnOnce(&mut BufWriter<Stdout>) -> io::Result<()>) -> ControlFlow<()> {
        if self.failure.is_none() {
            self.failure = action(&mut self.stdout).err();
        }
        if self.failure.is_none() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}

enum Event {
    Message(String),
    /// A file's output starts here, with a separator that is dropped if no other file's came before.
    Group {
        separator_len: usize,
    },
}

/// What a job has to say.
#[derive(Default)]
pub struct Pending {
    bytes: Vec<u8>,
    /// Each with the offset in `bytes` at which it happens.
    events: Vec<(usize, Event)>,
    pub tally: Tally,
}

impl Weigh for Pending {
    fn weight(&self) -> usize {
        /// Enough for a message that names a file.
        const EVENT_BYTES: usize = 256;
        size_of::<Pending>() + self.bytes.capacity() + self.events.len() * EVENT_BYTES
    }
}

/// Where one job prints.
pub struct Output<'a, 'c> {
    pending: Pending,
    console: &'a Mutex<&'c mut Console>,
    turn: &'a Turn<'a, Pending>,
    has_turn: bool,
    /// How many bytes have left the buffer.
    written: u64,
    /// `Break` once the run is over, because a write failed or `-q` has its answer.
    state: ControlFlow<()>,
}

impl<'a, 'c> Output<'a, 'c> {
    pub fn new(console: &'a Mutex<&'c mut Console>, turn: &'a Turn<'a, Pending>) -> Self {
        let state = ControlFlow::Continue(());
        Output { pending: Pending::default(), console, turn, has_turn: false, written: 0, state }
    }

    pub fn into_pending(self) -> Pending {
        self.pending
    }

    pub fn tally(&mut self) -> &mut Tally {
        &mut self.pending.tally
    }

    pub fn position(&self) -> u64 {
        self.written + self.pending.bytes.len() as u64
    }

    /// The buffer, for small pieces.
    #[inline]
    pub fn buffer(&mut self) -> &mut Vec<u8> {
        &mut self.pending.bytes
    }

    /// Adds text of any size. A huge line is not copied.
    #[inline]
    pub fn write(&mut self, text: &[u8]) {
        if text.len() < if self.has_turn { PIECE } else { MOST_WAITING } {
            self.pending.bytes.extend_from_slice(text);
        } else if self.flush().is_continue() {
            self.written += text.len() as u64;
            self.state = lock(self.console).write(text);
        }
    }

    /// Starts a file's output with `separator`, unless it turns out to be the first.
    pub fn start_group(&mut self, separator: &[u8]) {
        self.pending.events.push((self.pending.bytes.len(), Event::Group { separator_len: separator.len() }));
        self.pending.bytes.extend_from_slice(separator);
    }

    pub fn say(&mut self, message: String) {
        self.pending.events.push((self.pending.bytes.len(), Event::Message(message)));
    }

    /// Writes the buffer out if it is full.
    #[inline]
    pub fn relieve(&mut self) -> ControlFlow<()> {
        if self.pending.bytes.len() >= if self.has_turn { PIECE } else { MOST_WAITING } {
            self.flush()
        } else {
            self.state
        }
    }

    /// Writes the buffer out if that needs no waiting for other jobs.
    pub fn flush_if_due(&mut self) -> ControlFlow<()> {
        if self.has_turn { self.flush() } else { self.state }
    }

    /// Waits for this job's turn, and writes the buffer out.
    pub fn flush(&mut self) -> ControlFlow<()> {
        if !std::mem::replace(&mut self.has_turn, true) {
            self.state = self.turn.wait();
        }
        self.written += self.pending.bytes.len() as u64;
        if self.state.is_continue() {
            self.state = lock(self.console).deliver(&mut self.pending);
        }
        self.pending.bytes.clear();
        self.state
    }
}
