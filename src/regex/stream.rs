//! Searching text that arrives in pieces.

use super::bytes::Regex;
use crate::nfa::PatternId;
use crate::search::{Scanner, View};
use std::io::{self, Read};
use std::iter::FusedIterator;
use std::ops::Range;
use std::{error, fmt};

/// Far more than any line or record, and little enough for a server to grant to each of many connections.
const DEFAULT_TAIL_LIMIT: usize = 8 << 20;
/// The first bytes of a chunk are copied to join the tail, in pieces that double, from this size or the tail's.
const FIRST_PIECE: usize = 16;
/// Large enough to hide the cost of a `read`, and small enough to be searched from the processor's cache.
const READ_SIZE: usize = 64 << 10;

/// Searching streams.
impl Regex {
    /// Every match in what `reader` gives, as offsets from where it stood. They are the matches that
    /// [`find_iter`](Self::find_iter) would find if it had all of the text.
    ///
    /// The reader needs no buffer of its own. An error from it is passed on, and the next call reads again, so a
    /// non-blocking reader works. Past the [tail limit](ReaderMatches::tail_limit) comes an error of the kind
    /// [`OutOfMemory`](io::ErrorKind::OutOfMemory) that holds a [`TailTooLong`], and then the iteration ends.
    ///
    /// ```
    /// use std::io::Read;
    ///
    /// let reader = b"id 12".chain(&b"34, id 5"[..]);
    /// let numbers = nerode::bytes::Regex::new(r"\d+")?.find_reader(reader).collect::<Result<Vec<_>, _>>()?;
    /// assert_eq!(numbers, [3..7, 12..13]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn find_reader<R: Read>(&self, reader: R) -> ReaderMatches<R> {
        ReaderMatches { reader, stream: Some(self.stream()), buffer: vec![], ready: vec![], next: 0, failure: None }
    }

    /// Starts a search of text that will be fed to it in chunks.
    pub fn stream(&self) -> Stream {
        let scanner = Scanner::new(self.engine());
        Stream { regex: self.clone(), scanner, tail: vec![], fed: 0, tail_limit: DEFAULT_TAIL_LIMIT, failure: None }
    }
}

/// A search of text that arrives in chunks, from [`Regex::stream`].
///
/// It reports the matches that [`Regex::find_iter`] would find in the joined text, however that is cut. A match
/// comes once the pattern has no use for more text, without waiting for the next chunk. The stream keeps only the *tail*: the text from the first place where a match may still
/// start.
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
    /// Sets how many bytes of undecided text may be kept from one chunk to the next. The default is 8 MiB.
    ///
    /// The tail takes up to a few times that in memory. A character that is cut short counts towards it.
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
    pub fn feed(&mut self, chunk: &[u8], mut on_match: impl FnMut(StreamMatch)) -> Result<(), TailTooLong> {
        self.failure.map_or(Ok(()), Err)?;
        let mut report = |range, pattern| on_match(StreamMatch::new(range, pattern));
        let (offset, mut joined) = (self.fed, 0);
        while self.needed_from() < offset {
            if joined == chunk.len() {
                return Ok(());
            }
            let size = ((self.fed - self.decided()) as usize).max(joined).max(FIRST_PIECE);
            let piece = &chunk[joined..chunk.len().min(joined + size)];
            self.tail.extend_from_slice(piece);
            (joined, self.fed) = (joined + piece.len(), self.fed + piece.len() as u64);
            self.advance_over_tail(false, &mut report);
            self.check_limit()?;
            // Moving the rest down only when it is the smaller half keeps small chunks linear.
            let needed = (self.fed - self.needed_from()) as usize;
            if self.tail.len() > 2 * needed {
                self.tail.drain(..self.tail.len() - needed);
            }
        }
        // The chunk now holds all that is needed, and is searched where it lies.
        self.fed = offset + chunk.len() as u64;
        self.scanner.advance(self.regex.engine(), View { text: chunk, offset, is_last: false }, &mut report);
        self.check_limit()?;
        let needed = &chunk[(self.needed_from() - offset) as usize..];
        needed.clone_into(&mut self.tail);
        Ok(())
    }

    /// Ends the text, and calls `on_match` for each match that was waiting for more.
    ///
    /// # Errors
    ///
    /// If [`feed`](Self::feed) has failed.
    pub fn finish(mut self, mut on_match: impl FnMut(StreamMatch)) -> Result<(), TailTooLong> {
        self.failure.map_or(Ok(()), Err)?;
        self.advance_over_tail(true, &mut |range, pattern| on_match(StreamMatch::new(range, pattern)));
        Ok(())
    }

    /// The offset at which the tail starts. No match that is still to come starts before it, so a caller who keeps the
    /// text in order to read matches from it can drop that much.
    pub fn decided(&self) -> u64 {
        self.scanner.decided()
    }

    fn needed_from(&self) -> u64 {
        self.decided().saturating_sub(Scanner::CONTEXT)
    }

    fn advance_over_tail(&mut self, is_last: bool, report: &mut impl FnMut(Range<u64>, PatternId)) {
        let view = View { text: &self.tail, offset: self.fed - self.tail.len() as u64, is_last };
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

/// A match in a [`Stream`]. Offsets count bytes from the start of the stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StreamMatch {
    start: u64,
    end: u64,
    pattern: u32,
}

impl StreamMatch {
    #[inline]
    fn new(Range { start, end }: Range<u64>, PatternId(pattern): PatternId) -> Self {
        Self { start, end, pattern }
    }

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

/// All the matches in what a reader gives, from [`Regex::find_reader`].
pub struct ReaderMatches<R> {
    reader: R,
    /// `None` once the text has ended or the search has failed.
    stream: Option<Stream>,
    buffer: Vec<u8>,
    /// The matches of the last chunk, and which of them comes next.
    ready: Vec<Range<u64>>,
    next: usize,
    /// To be given after the matches that are ready.
    failure: Option<TailTooLong>,
}

impl<R: Read> ReaderMatches<R> {
    /// As [`Stream::tail_limit`].
    #[must_use]
    pub fn tail_limit(mut self, bytes: usize) -> Self {
        self.stream = self.stream.map(|stream| stream.tail_limit(bytes));
        self
    }

    /// Reads until a match is ready or nothing more can come.
    #[inline(never)]
    fn read_on(&mut self) -> Option<io::Result<Range<u64>>> {
        self.ready.clear();
        self.next = 1;
        self.buffer.resize(READ_SIZE, 0);
        while self.ready.is_empty()
            && let Some(stream) = &mut self.stream
        {
            let keep = |found: StreamMatch| self.ready.push(found.range());
            self.failure = match self.reader.read(&mut self.buffer) {
                Ok(0) => self.stream.take().and_then(|stream| stream.finish(keep).err()),
                Ok(len) => stream.feed(&self.buffer[..len], keep).err(),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => None,
                Err(error) => return Some(Err(error)),
            };
            self.stream.take_if(|_| self.failure.is_some());
        }
        self.ready.first().cloned().map(Ok).or_else(|| self.failure.take().map(|failure| Err(failure.into())))
    }
}

impl<R: Read> Iterator for ReaderMatches<R> {
    type Item = io::Result<Range<u64>>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let Some(range) = self.ready.get(self.next) else { return self.read_on() };
        self.next += 1;
        Some(Ok(range.clone()))
    }
}

impl<R: Read> FusedIterator for ReaderMatches<R> {}

impl<R> fmt::Debug for ReaderMatches<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ReaderMatches").field("stream", &self.stream).finish_non_exhaustive()
    }
}
