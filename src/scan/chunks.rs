//! Cuts one file among threads.
//!
//! The file is divided at fixed offsets, and each chunk owns the lines that start in it. So a thread finds its block
//! without asking its neighbours, and reads it straight into its own cache.

use std::fs::File;
use std::io;
use std::ops::{ControlFlow, Range};
use std::sync::Mutex;

use super::block::{Block, Findings, Task, Workspace};
use super::buffer::{Buffer, too_long};
use super::ordered::{self, Turn, lock};
use super::sequence::Sequence;
use super::sink::Sink;

/// How far a chunk is read past its end in the hope of finishing its last line with the same system call.
const OVERLAP: usize = 512;

/// Finished chunks per thread that may wait for a slow one. More only costs memory.
const WAITING_PER_THREAD: usize = 4;

/// A file, and the part of it to search.
pub(super) struct Region<'a> {
    pub file: &'a File,
    /// The position in the file of the input's offset 0.
    pub origin: u64,
    pub offsets: Range<u64>,
}

#[derive(Default)]
struct Chunk {
    buffer: Buffer,
    /// The input's offset of the buffer.
    offset: u64,
    /// The lines of the buffer that this chunk owns.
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
}

pub(super) fn search(
    region: &Region<'_>,
    threads: usize,
    task: Task<'_>,
    sequence: &mut Sequence<'_>,
    sink: &mut (dyn Sink + Send),
) -> io::Result<()> {
    let size = task.options.block_size;
    let spare = Mutex::new(Vec::<Chunk>::new());
    let mut outcome = Ok(());
    let new_worker = || {
        let (mut workspace, spare) = (Workspace::default(), &spare);
        move |start: u64, turn: &Turn<'_, Chunk>| {
            let mut chunk = lock(spare).pop().unwrap_or_default();
            chunk.error = region.read(start, task, &mut chunk, turn).err();
            let mut findings = std::mem::take(&mut chunk.findings);
            task.examine(chunk.block(), &mut workspace, &mut findings);
            Chunk { findings, ..chunk }
        }
    };
    let deliver = |mut chunk: Chunk| {
        if !chunk.lines.is_empty() {
            sequence.feed(chunk.block(), &chunk.findings, sink)?;
        }
        if let Some(error) = chunk.error.take() {
            outcome = Err(error);
            return ControlFlow::Break(());
        }
        chunk.buffer.reset(size + OVERLAP);
        lock(&spare).push(chunk);
        ControlFlow::Continue(())
    };
    let starts = std::iter::successors(Some(region.offsets.start), |start| start.checked_add(size as u64));
    let starts = starts.take_while(|&start| start < region.offsets.end);
    ordered::run(threads, threads * WAITING_PER_THREAD, starts, new_worker, deliver);
    outcome
}

impl Region<'_> {
    /// Reads the lines that start in the chunk at `start`. After an error, `chunk` holds those that are complete.
    fn read(&self, start: u64, task: Task<'_>, chunk: &mut Chunk, turn: &Turn<'_, Chunk>) -> io::Result<()> {
        let (size, limit) = (task.options.block_size, task.options.line_limit);
        // The byte before the chunk tells whether a line starts with it.
        let behind = usize::from(start > self.offsets.start);
        (chunk.offset, chunk.lines) = (start - behind as u64, 0..0);
        let mut position = self.origin + chunk.offset;
        let mut read = |room: &mut [u8]| read_at(self.file, room, position).inspect(|&count| position += count as u64);

        let buffer = &mut chunk.buffer;
        let mut more = buffer.read_fully(behind + size + OVERLAP.min(size), &mut read)?;
        // A cut in these bytes starts a line of this chunk; the first one after them ends its last line.
        let own = &buffer.bytes()[..buffer.len().min(behind + size - 1)];
        let Some(first) = (if behind == 0 { Some(0) } else { task.first_cut(own) }) else { return Ok(()) };
        let last = task.last_cut(own).unwrap_or(0);
        chunk.lines = first..last;
        let mut searched = own.len();
        loop {
            let cut = task.first_cut(&buffer.bytes()[searched..]).map(|cut| searched + cut);
            if cut.map_or(buffer.len(), |cut| cut - 1) - last > limit {
                return Err(too_long("a line", limit));
            }
            if cut.is_some() || !more {
                chunk.lines.end = cut.unwrap_or(buffer.len());
                return Ok(());
            }
            // Only the chunk that is due may grow large, or memory would be threads times the longest line.
            if buffer.len() / 2 > size && turn.wait().is_break() {
                return Ok(());
            }
            searched = buffer.len();
            more = buffer.read_fully(size, &mut read)?;
        }
    }
}

#[cfg(unix)]
fn read_at(file: &File, room: &mut [u8], position: u64) -> io::Result<usize> {
    std::os::unix::fs::FileExt::read_at(file, room, position)
}

#[cfg(windows)]
fn read_at(file: &File, room: &mut [u8], position: u64) -> io::Result<usize> {
    std::os::windows::fs::FileExt::seek_read(file, room, position)
}
