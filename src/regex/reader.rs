//! Searching what a reader gives: a stream that pulls its chunks.

use super::stream::{Stream, TailTooLong};
use crate::nfa::PatternId;
use crate::search::Report;
use std::fmt;
use std::io::{self, Read};
use std::iter::FusedIterator;
use std::ops::Range;

/// Large enough to hide the cost of a `read`, and small enough to be searched from the processor's cache.
const READ_SIZE: usize = 64 << 10;

/// All the matches in what a reader gives, from [`Regex::find_reader`](super::bytes::Regex::find_reader).
pub struct ReaderMatches<R> {
    /// Boxed, so that a caller's loop can keep the other fields in registers.
    source: Box<Source<R>>,
    /// The matches of the last chunk, and which of them comes next.
    ready: Vec<Range<u64>>,
    next: usize,
}

struct Source<R> {
    reader: R,
    /// `None` once the text has ended or the search has failed.
    stream: Option<Stream>,
    buffer: Vec<u8>,
    /// To be given after the matches before it.
    failure: Option<TailTooLong>,
    /// The last read gave an error that may last.
    has_just_failed: bool,
}

impl<R: Read> Source<R> {
    /// Reads and searches one chunk. Says whether more can come.
    fn search_chunk(&mut self, report: &mut impl Report) -> io::Result<bool> {
        let Some(stream) = &mut self.stream else {
            return self.failure.take().map_or(Ok(false), |failure| Err(failure.into()));
        };
        self.buffer.resize(READ_SIZE, 0);
        self.failure = match self.reader.read(&mut self.buffer) {
            Ok(0) => self.stream.take().and_then(|stream| stream.finish_to(report).err()),
            Ok(len) => stream.feed_to(&self.buffer[..len], report).err(),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => return Ok(true),
            Err(error) => {
                // A caller that counts or skips errors would otherwise never get past a folder or a bad disk.
                let may_last = !matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut);
                if may_last && self.has_just_failed {
                    self.stream = None;
                }
                self.has_just_failed = may_last;
                return Err(error);
            }
        };
        self.has_just_failed = false;
        self.stream.take_if(|_| self.failure.is_some());
        Ok(true)
    }

    /// Reads until there are matches, or nothing more can come. They go into `room`.
    #[inline(never)]
    fn next_matches(&mut self, mut room: Vec<Range<u64>>) -> io::Result<Vec<Range<u64>>> {
        room.clear();
        while room.is_empty() && self.search_chunk(&mut room)? {}
        Ok(room)
    }
}

impl Report for Vec<Range<u64>> {
    #[inline(always)]
    fn report(&mut self, matches: impl Iterator<Item = (Range<u64>, PatternId)>) {
        self.extend(matches.map(|(span, _)| span));
    }
}

/// Folds the matches as they are found, which spares them the queue.
struct Fold<B, F> {
    /// `None` only during a step.
    folded: Option<B>,
    step: F,
}

impl<B, F: FnMut(B, io::Result<Range<u64>>) -> B> Fold<B, F> {
    #[inline(always)]
    fn take_in(&mut self, items: impl Iterator<Item = io::Result<Range<u64>>>) {
        self.folded = self.folded.take().map(|folded| items.fold(folded, &mut self.step));
    }
}

impl<B, F: FnMut(B, io::Result<Range<u64>>) -> B> Report for Fold<B, F> {
    #[inline(always)]
    fn report(&mut self, matches: impl Iterator<Item = (Range<u64>, PatternId)>) {
        self.take_in(matches.map(|(span, _)| Ok(span)));
    }
}

impl<R: Read> ReaderMatches<R> {
    pub(super) fn new(stream: Stream, reader: R) -> Self {
        let source = Source { reader, stream: Some(stream), buffer: vec![], failure: None, has_just_failed: false };
        Self { source: Box::new(source), ready: vec![], next: 0 }
    }

    /// As [`Stream::tail_limit`].
    #[must_use]
    pub fn tail_limit(mut self, bytes: usize) -> Self {
        self.source.stream = self.source.stream.take().map(|stream| stream.tail_limit(bytes));
        self
    }
}

impl<R: Read> Iterator for ReaderMatches<R> {
    type Item = io::Result<Range<u64>>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        if self.next >= self.ready.len() {
            match self.source.next_matches(std::mem::take(&mut self.ready)) {
                Ok(matches) => (self.ready, self.next) = (matches, 0),
                Err(error) => return Some(Err(error)),
            }
        }
        let range = self.ready.get(self.next)?.clone();
        self.next += 1;
        Some(Ok(range))
    }

    fn fold<B, F: FnMut(B, Self::Item) -> B>(mut self, init: B, step: F) -> B {
        let mut fold = Fold { folded: Some(init), step };
        fold.take_in(self.ready.into_iter().skip(self.next).map(Ok));
        loop {
            match self.source.search_chunk(&mut fold) {
                Ok(true) => {}
                Ok(false) => return fold.folded.expect("every step puts it back"),
                Err(error) => fold.take_in(std::iter::once(Err(error))),
            }
        }
    }
}

impl<R: Read> FusedIterator for ReaderMatches<R> {}

impl<R> fmt::Debug for ReaderMatches<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ReaderMatches").field("stream", &self.source.stream).finish_non_exhaustive()
    }
}
