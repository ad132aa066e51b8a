//! Cuts one file among threads.
//!
//! The file is divided at fixed offsets, and each chunk owns the lines that start in it. So a thread finds its block
//! without asking its neighbours, and reads it straight into its own cache. Mapping the file is no faster, as the
//! page tables cost what the copy does, and it would let another process change the text during a search.

use std::fs::File;
use std::io;
use std::ops::{ControlFlow, Range};
use std::os::unix::fs::FileExt;
use std::sync::Mutex;

use super::block::{Block, Findings, Task, Workspace};
use super::buffer::{Buffer, too_long};
use super::ordered::{self, Turn, Weigh, lock};
use super::sequence::Sequence;
use super::sink::Sink;

/// How far a chunk is read past its end in the hope of finishing its last line with the same system call.
const OVERLAP: usize = 512;

/// Finished chunks that may wait for a slow one: the work of a time slice, so that a thread which loses its core does
/// not stop the others. With their findings they stay well under 100 MB.
const MOST_WAITING: usize = 48;

/// A file, and the part of it to search.
pub(super) struct Region<'a> {
    pub file: &'a File,
    /// The position in the file of the input's offset 0.
    pub origin: u64,
    pub offsets: Range<u64>,
}

#[derive(Default)]
struct Chunk {
    /// The bytes from `offset` on.
    buffer: Buffer,
    offset: u64,
    /// The lines in those bytes that this chunk owns.
    lines: Range<usize>,
    findings: Findings,
    /// What kept the line after these from being read.
    error: Option<io::Error>,
}

impl Chunk {
    fn block(&self) -> Block<'_> {
        let offset = self.offset + self.lines.start as u64;
        Block { bytes: &self.buffer.bytes()[self.lines.clone()], offset, is_last: false }
    }

    fn examine(&mut self, task: Task<'_>, workspace: &mut Workspace) {
        let mut findings = std::mem::take(&mut self.findings);
        task.examine(self.block(), workspace, &mut findings);
        self.findings = findings;
    }
}

impl Weigh for Chunk {
    fn weight(&self) -> usize {
        1
    }
}

pub(super) fn search(
    region: &Region<'_>,
    threads: usize,
    task: Task<'_>,
    sequence: &mut Sequence<'_>,
    sink: &mut (dyn Sink + Send),
) -> io::Result<()> {
    let size = task.options.block_size;
    let spare = &Mutex::new(Vec::<Chunk>::new());
    let new_worker = || {
        let mut workspace = Workspace::default();
        move |start: u64, turn: &Turn<'_, _>| {
            let mut chunk = lock(spare).pop().unwrap_or_default();
            chunk.error = region.load(start, task, &mut chunk, turn).err();
            chunk.examine(task, &mut workspace);
            chunk
        }
    };
    let mut outcome = Ok(());
    let deliver = |mut chunk: Chunk| {
        if !chunk.lines.is_empty() {
            sequence.feed(chunk.block(), &chunk.findings, sink)?;
        }
        if let Some(error) = chunk.error.take() {
            outcome = Err(error);
            return ControlFlow::Break(());
        }
        chunk.buffer.reset(size + OVERLAP);
        lock(spare).push(chunk);
        ControlFlow::Continue(())
    };
    let starts = std::iter::successors(Some(region.offsets.start), |start| start.checked_add(size as u64));
    let starts = starts.take_while(|&start| start < region.offsets.end);
    ordered::run(threads, MOST_WAITING.max(threads), starts, new_worker, deliver);
    outcome
}

impl Region<'_> {
    /// Finds the lines that start in the chunk at `start`. After an error, `chunk` holds those that are complete.
    fn load(&self, start: u64, task: Task<'_>, chunk: &mut Chunk, turn: &Turn<'_, Chunk>) -> io::Result<()> {
        let (size, limit) = (task.options.block_size, task.options.line_limit);
        // The byte before the chunk tells whether a line starts with it.
        let behind = usize::from(start > self.offsets.start);
        (chunk.offset, chunk.lines) = (start - behind as u64, 0..0);
        let position = self.origin + chunk.offset;
        chunk.buffer.reset(size + OVERLAP);
        // Adds `count` bytes to the chunk, and says whether there were that many.
        let extend = |chunk: &mut Chunk, count: usize| {
            let mut position = position + chunk.buffer.len() as u64;
            chunk
                .buffer
                .read_fully(count, |room| self.file.read_at(room, position).inspect(|&count| position += count as u64))
        };

        let mut more = extend(chunk, behind + size + OVERLAP.min(size))?;
        // A cut in these bytes starts a line of this chunk; the first one after them ends its last line.
        let own = &chunk.buffer.bytes()[..chunk.buffer.len().min(behind + size - 1)];
        let Some(first) = (if behind == 0 { Some(0) } else { task.first_cut(own) }) else { return Ok(()) };
        let (last, mut searched) = (task.last_cut(own).unwrap_or(0).max(first), own.len());
        chunk.lines = first..last;
        loop {
            let len = chunk.buffer.len();
            let cut = task.first_cut(&chunk.buffer.bytes()[searched..]).map(|cut| searched + cut);
            if cut.map_or(len, |cut| cut - 1) - last > limit {
                return Err(too_long("a line", limit));
            }
            if cut.is_some() || !more {
                chunk.lines.end = cut.unwrap_or(len);
                return Ok(());
            }
            // Only the chunk that is due may grow large, or memory would be threads times the longest line.
            if len / 2 > size && turn.wait().is_break() {
                return Ok(());
            }
            (searched, more) = (len, extend(chunk, size)?);
        }
    }
}
