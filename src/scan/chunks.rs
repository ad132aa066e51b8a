//! Cuts one file among threads.
//!
//! The file is divided at fixed offsets, and each chunk owns the lines that start in it. So a thread finds its block
//! without asking its neighbours, in a mapping of the file or by reading it straight into its own cache.
//!
//! Another process can change a mapping at any moment. So a search there only says where to look: a chunk whose lines
//! go to the sink is copied first, and what was found is checked in the copy.

use std::fs::File;
use std::io::{self, Read};
use std::ops::{ControlFlow, Range};
use std::os::unix::fs::FileExt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;

use super::block::{Block, Findings, Task, Workspace};
use super::buffer::{Buffer, changed, too_long};
use super::mapping::Mapping;
use super::ordered::{self, Turn, Weigh, lock};
use super::sequence::Sequence;
use super::sink::Sink;

/// How far a chunk is read past its end in the hope of finishing its last line with the same system call.
const OVERLAP: usize = 512;

/// Finished chunks that may wait for a slow one: the work of a time slice, so that a thread which loses its core does
/// not stop the others. With their findings they stay well under 100 MB.
const MOST_WAITING: usize = 48;

/// Searched parts of a mapping are released in steps of this size. Each step interrupts the other threads.
const RELEASE_STEP: usize = 16 << 20;

/// Up to so many runs are checked one by one in the copy of their chunk. For more, one search of it is faster.
const MOST_RUNS_TO_CONFIRM: usize = 48;

/// A file, and the part of it to search.
pub(super) struct Region<'a> {
    pub file: &'a File,
    /// The position in the file of the input's offset 0.
    pub origin: u64,
    pub offsets: Range<u64>,
}

#[derive(Default)]
struct Chunk<'a> {
    /// The bytes from `offset` on are here if the file is mapped, and else in `buffer`.
    mapped: Option<&'a [u8]>,
    buffer: Buffer,
    offset: u64,
    /// The lines in those bytes that this chunk owns.
    lines: Range<usize>,
    findings: Findings,
    /// What kept the line after these from being read.
    error: Option<io::Error>,
}

impl Chunk<'_> {
    fn bytes(&self) -> &[u8] {
        self.mapped.unwrap_or(self.buffer.bytes())
    }

    fn block(&self) -> Block<'_> {
        let offset = self.offset + self.lines.start as u64;
        Block { bytes: &self.bytes()[self.lines.clone()], offset, is_last: false }
    }

    /// Moves the bytes from the mapping to the buffer.
    fn copy_out(&mut self, mapping: Option<&Mapping>) -> io::Result<()> {
        let (Some(bytes), Some(mapping)) = (self.mapped, mapping) else { return Ok(()) };
        for mut piece in bytes.chunks(RELEASE_STEP / 4) {
            let whole = piece;
            self.buffer.read_fully(whole.len(), |room| piece.read(room))?;
            // A huge line would otherwise be in memory twice.
            if whole.len() < bytes.len() {
                mapping.release(whole);
            }
        }
        self.mapped = None;
        Ok(())
    }

    /// Fills in the findings. If they have runs, the chunk is no longer mapped afterwards.
    fn examine(&mut self, task: Task<'_>, mapping: Option<&Mapping>, workspace: &mut Workspace) -> io::Result<()> {
        let mut findings = std::mem::take(&mut self.findings);
        task.search(self.block().bytes, workspace, &mut findings)?;
        if self.mapped.is_some() && !findings.runs.is_empty() {
            self.copy_out(mapping)?;
            let copy = self.block().bytes;
            if findings.runs.len() > MOST_RUNS_TO_CONFIRM || !task.confirms(copy, workspace, &findings) {
                task.search(copy, workspace, &mut findings)?;
            }
        }
        task.survey(self.block(), workspace, &mut findings)?;
        self.findings = findings;
        Ok(())
    }
}

impl Weigh for Chunk<'_> {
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
    let is_text = sequence.summary.binary_from.is_none();
    let mapping = (task.options.map_files && is_text).then(|| Mapping::new(region.file)).flatten();
    let (mapping, spare) = (mapping.as_ref(), &Mutex::new(Vec::<Chunk<'_>>::new()));
    // Nearly every chunk of these searches is needed, or is copied anyway.
    let always_copies =
        task.matcher.normalizes() || (task.needs_runs() && (task.options.invert || task.options.passthru));
    let new_worker = || {
        let (mut workspace, mut was_crowded) = (Workspace::default(), false);
        move |start: u64, turn: &Turn<'_, _>| {
            let mut chunk = lock(spare).pop().unwrap_or_default();
            let copies_first = always_copies || was_crowded;
            let mut examine = |chunk: &mut _, mapping| {
                let unread = region.load(start, task, mapping, chunk, turn).err();
                let copied = if copies_first { chunk.copy_out(mapping) } else { Ok(()) };
                let unexamined = copied.and_then(|()| chunk.examine(task, mapping, &mut workspace)).err();
                if unexamined.is_some() {
                    chunk.lines = 0..0;
                }
                chunk.error = unexamined.or(unread);
            };
            // The engine is not made for a text that changes under it. Should it fail over that, reading still works.
            let is_sound = mapping.is_some_and(|mapping| {
                catch_unwind(AssertUnwindSafe(|| examine(&mut chunk, Some(mapping)))).is_ok()
                    && region.can_trust(mapping, &chunk, start + size as u64)
            });
            if !is_sound {
                examine(&mut chunk, None);
            }
            was_crowded = chunk.findings.runs.len() > MOST_RUNS_TO_CONFIRM;
            chunk
        }
    };
    let (mut outcome, mut released, mut next_line) = (Ok(()), 0, region.offsets.start);
    let deliver = |mut chunk| {
        let Chunk { ref lines, offset, .. } = chunk;
        if !lines.is_empty() {
            // Neighbours that saw different versions of the file can disagree about where their lines meet.
            let is_adjacent =
                std::mem::replace(&mut next_line, offset + lines.end as u64) == offset + lines.start as u64;
            let ready = match is_adjacent {
                false => Err(changed()),
                true if sequence.owes_context() => region.copy_late(&mut chunk, mapping),
                true => Ok(()),
            };
            match ready {
                Ok(()) => sequence.feed(chunk.block(), &chunk.findings, sink)?,
                Err(error) => chunk.error = Some(error),
            }
        }
        if let Some(error) = chunk.error.take() {
            outcome = Err(error);
            return ControlFlow::Break(());
        }
        if let Some(mapping) = mapping.filter(|_| region.origin + offset >= (released + RELEASE_STEP) as u64) {
            mapping.release(mapping.bytes().get(released..released + RELEASE_STEP).unwrap_or_default());
            released += RELEASE_STEP;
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
    /// Whether a `chunk` that reaches to `end` got the file's own bytes from the mapping. What the file has lost looks
    /// like NULs, in its last page even without breaking the mapping.
    fn can_trust(&self, mapping: &Mapping, chunk: &Chunk<'_>, end: u64) -> bool {
        let needs_check = !chunk.findings.runs.is_empty() || end >= self.offsets.end;
        !mapping.is_broken() && chunk.findings.binary_from.is_none() && (!needs_check || self.still_holds(chunk))
    }

    /// Copies a chunk whose lines have turned out to be context.
    fn copy_late(&self, chunk: &mut Chunk<'_>, mapping: Option<&Mapping>) -> io::Result<()> {
        let was_mapped = chunk.mapped.is_some();
        chunk.copy_out(mapping)?;
        let is_lost = was_mapped && (mapping.is_some_and(Mapping::is_broken) || !self.still_holds(chunk));
        if is_lost { Err(changed()) } else { Ok(()) }
    }

    fn still_holds(&self, chunk: &Chunk<'_>) -> bool {
        let end = self.origin + chunk.offset + chunk.bytes().len() as u64;
        self.file.metadata().is_ok_and(|metadata| metadata.len() >= end)
    }

    /// Finds the lines that start in the chunk at `start`. After an error, `chunk` holds those that are complete.
    fn load<'m>(
        &self,
        start: u64,
        task: Task<'_>,
        mapping: Option<&'m Mapping>,
        chunk: &mut Chunk<'m>,
        turn: &Turn<'_, Chunk<'m>>,
    ) -> io::Result<()> {
        let (size, limit) = (task.options.block_size, task.options.line_limit);
        // The byte before the chunk tells whether a line starts with it.
        let behind = usize::from(start > self.offsets.start);
        (chunk.offset, chunk.lines) = (start - behind as u64, 0..0);
        let position = self.origin + chunk.offset;
        let mapped = mapping.map(|mapping| mapping.bytes().get(position as usize..).unwrap_or_default());
        chunk.mapped = mapped.map(|_| &[][..]);
        chunk.buffer.reset(size + OVERLAP);
        // Adds `count` bytes to the chunk, and says whether there were that many.
        let extend = |chunk: &mut Chunk<'m>, count: usize| {
            let (len, mut position) = (chunk.bytes().len() + count, position + chunk.bytes().len() as u64);
            let read = |room: &mut [u8]| self.file.read_at(room, position).inspect(|&count| position += count as u64);
            let Some(mapped) = mapped else { return chunk.buffer.read_fully(count, read) };
            chunk.mapped = Some(&mapped[..len.min(mapped.len())]);
            Ok(len <= mapped.len())
        };

        let mut more = extend(chunk, behind + size + OVERLAP.min(size))?;
        // A cut in these bytes starts a line of this chunk; the first one after them ends its last line.
        let own = &chunk.bytes()[..chunk.bytes().len().min(behind + size - 1)];
        let Some(first) = (if behind == 0 { Some(0) } else { task.first_cut(own) }) else { return Ok(()) };
        let (last, mut searched) = (task.last_cut(own).unwrap_or(0).max(first), own.len());
        chunk.lines = first..last;
        loop {
            let len = chunk.bytes().len();
            let cut = task.first_cut(&chunk.bytes()[searched..]).map(|cut| searched + cut);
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
