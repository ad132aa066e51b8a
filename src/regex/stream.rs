//! Searching text that arrives in pieces.

use super::bytes::Regex;
use crate::nfa::PatternId;
use crate::search::{Report, Scanner, View};
use std::io;
use std::ops::Range;
use std::{error, fmt};

/// Far more than any line or record, and little enough for a server to grant to each of many connections.
const DEFAULT_TAIL_LIMIT: usize = 8 << 20;
/// The first bytes of a chunk are copied to join the tail, in pieces that double, from this size or twice the tail's.
const FIRST_PIECE: usize = 16;
/// A chunk up to this size is copied whole, which takes less time than starting a second search does.
const MAX_COPIED_CHUNK: usize = 8 << 10;

/// A search of text that arrives in chunks, from [`Regex::stream`].
///
/// It reports the matches that [`Regex::find_iter`] would find in the joined text, however that is cut. A match
/// comes once the pattern has no use for more text, without waiting for the next chunk. The stream keeps only the
/// *tail*: the text from the first place where a match may still start. Where finding that place would take long, the
/// tail starts somewhat earlier, but only as far as the [tail limit](Self::tail_limit) allows.
///
/// ```
/// let mut stream = nerode::bytes::Regex::new("(?s)<!--.*?-->")?.stream();
/// let mut comments = vec![];
/// for chunk in ["<p><!", "-- one -", "-></p>"] {
///     stream.feed(chunk.as_bytes(), |found| comments.push(found.range()))?;
/// }
/// stream.finish(|found| comments.push(found.range()))?;
/// assert_eq!(comments, [3..15]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Stream {
    regex: Regex,
    pub(crate) scanner: Scanner,
    /// The last bytes that were fed: those still needed, and at most as many that are not.
    tail: Vec<u8>,
    fed: u64,
    tail_limit: usize,
    failure: Option<TailTooLong>,
}

impl Stream {
    pub(super) fn new(regex: Regex) -> Self {
        let scanner = Scanner::default();
        Self { regex, scanner, tail: vec![], fed: 0, tail_limit: DEFAULT_TAIL_LIMIT, failure: None }
    }

    /// Sets how many bytes of undecided text may be kept from one chunk to the next. The default is 8 MiB.
    ///
    /// The tail takes up to a few times that in memory, and 8 KiB more. A character that is cut short counts towards it.
    #[must_use]
    pub fn tail_limit(mut self, bytes: usize) -> Self {
        self.tail_limit = bytes;
        self
    }

    /// Adds `chunk` to the text, and calls `on_match` for each match that this decides, in order.
    ///
    /// # Errors
    ///
    /// If the tail outgrows its limit. The matches reported until then are right, and every later call fails too.
    pub fn feed(&mut self, chunk: &[u8], on_match: impl FnMut(StreamMatch)) -> Result<(), TailTooLong> {
        self.feed_to(chunk, &mut Callback(on_match))
    }

    pub(super) fn feed_to(&mut self, chunk: &[u8], report: &mut impl Report) -> Result<(), TailTooLong> {
        self.failure.map_or(Ok(()), Err)?;
        let (offset, mut joined) = (self.fed, 0);
        while self.scanner.needed_from() < offset {
            let (size, rest) =
                ((2 * (self.fed - self.decided()) as usize).max(joined).max(FIRST_PIECE), &chunk[joined..]);
            let piece = if chunk.len() <= MAX_COPIED_CHUNK || rest.len() < 2 * size { rest } else { &rest[..size] };
            self.tail.extend_from_slice(piece);
            (joined, self.fed) = (joined + piece.len(), self.fed + piece.len() as u64);
            self.advance_over_tail(false, report);
            self.check_limit()?;
            // Moving the rest down only when it is the smaller half keeps small chunks linear.
            let needed = (self.fed - self.scanner.needed_from()) as usize;
            if self.tail.len() > 2 * needed {
                self.tail.drain(..self.tail.len() - needed);
            }
            if joined == chunk.len() {
                return Ok(());
            }
        }
        // The chunk now holds all that is needed, and is searched where it lies.
        self.fed = offset + chunk.len() as u64;
        let view = View { text: chunk, offset, is_last: false, max_tail: self.tail_limit };
        self.scanner.advance(self.regex.engine(), view, report);
        self.check_limit()?;
        let needed = &chunk[(self.scanner.needed_from() - offset) as usize..];
        needed.clone_into(&mut self.tail);
        Ok(())
    }

    /// Ends the text, and calls `on_match` for each match that was waiting for more.
    ///
    /// # Errors
    ///
    /// If [`feed`](Self::feed) has failed.
    pub fn finish(self, on_match: impl FnMut(StreamMatch)) -> Result<(), TailTooLong> {
        self.finish_to(&mut Callback(on_match))
    }

    pub(super) fn finish_to(mut self, report: &mut impl Report) -> Result<(), TailTooLong> {
        self.failure.map_or(Ok(()), Err)?;
        self.advance_over_tail(true, report);
        Ok(())
    }

    /// The offset at which the tail starts. No match that is still to come starts before it, so a caller who keeps the
    /// text in order to read matches from it can drop that much.
    pub fn decided(&self) -> u64 {
        self.scanner.decided()
    }

    fn advance_over_tail(&mut self, is_last: bool, report: &mut impl Report) {
        let view =
            View { text: &self.tail, offset: self.fed - self.tail.len() as u64, is_last, max_tail: self.tail_limit };
        self.scanner.advance(self.regex.engine(), view, report);
    }

    fn check_limit(&mut self) -> Result<(), TailTooLong> {
        if self.fed - self.decided() > self.tail_limit as u64 {
            self.failure = Some(TailTooLong { start: self.decided(), limit: self.tail_limit });
            self.tail = vec![];
        }
        self.failure.map_or(Ok(()), Err)
    }
}

impl fmt::Debug for Stream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream").field("regex", &self.regex).field("tail", &(self.decided()..self.fed)).finish()
    }
}

struct Callback<F>(F);

impl<F: FnMut(StreamMatch)> Report for Callback<F> {
    #[inline(always)]
    fn report(&mut self, matches: impl Iterator<Item = (Range<u64>, PatternId)>) {
        matches.for_each(|(Range { start, end }, PatternId(pattern))| self.0(StreamMatch { start, end, pattern }));
    }
}

/// A match in a [`Stream`]. Offsets count bytes from the start of the stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StreamMatch {
    start: u64,
    end: u64,
    pattern: u32,
}

impl StreamMatch {
    /// Where the match lies.
    #[inline]
    pub fn range(&self) -> Range<u64> {
        self.start..self.end
    }

    /// Which pattern matched, as [`Match::pattern`](super::bytes::Match::pattern) tells it.
    #[inline]
    pub fn pattern(&self) -> usize {
        self.pattern as usize
    }
}

/// A stream would have had to keep more text than its limit allows, to decide whether or how far it matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TailTooLong {
    start: u64,
    limit: usize,
}

impl TailTooLong {
    /// The offset of the first byte that was not decided. Every match that starts before it has been reported.
    pub fn start(&self) -> u64 {
        self.start
    }
}

impl fmt::Display for TailTooLong {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "a possible match at byte {} is still undecided at the tail limit of {} bytes",
            self.start, self.limit
        )
    }
}

impl error::Error for TailTooLong {}

impl From<TailTooLong> for io::Error {
    fn from(error: TailTooLong) -> Self {
        Self::new(io::ErrorKind::OutOfMemory, error)
    }
}
