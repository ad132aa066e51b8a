//! The settings of a [`Searcher`](super::Searcher).

use super::decode::Encoding;

/// How much a search has to find out. Asking for less makes it faster.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Report {
    /// Every selected line goes to the sink.
    #[default]
    Lines,
    /// The selected lines are only counted.
    Count,
    /// The search ends at the first selected line, so the count is 0 or 1.
    Any,
}

/// What to do with binary data.
///
/// An input with a NUL in its first 96 KiB is binary as a whole. (Of a reader, only what the first read returns is
/// looked at.) Any other is binary from the line of its first NUL on. Where NUL ends lines, nothing is binary.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Binary {
    /// Search it like any text.
    #[default]
    AsText,
    /// Stop where it starts.
    Skip,
    /// Search and count it, with NUL as one more line terminator, but pass none of it to the sink. A search for
    /// [`Report::Lines`] ends at its first selected line and sets [`Summary::concealed`](super::Summary::concealed).
    Conceal,
}

/// What counts as missed, for [`Summary::better_encoding`](super::Summary::better_encoding) and
/// [`Summary::needs_normalizing`](super::Summary::needs_normalizing).
///
/// Lines that are not UTF-8, or not in NFC, are searched again in other readings. The time for that is limited; once it
/// is used up, any such line counts as a miss. Clean text is checked only as far as that is nearly free, so a rare odd
/// line, deep in a large text that is mostly beyond ASCII, can go unnoticed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Misses {
    /// Nothing: misses are not looked for.
    #[default]
    Ignore,
    /// A line that should have matched.
    Lines,
    /// Also a match, or part of one, in a line that has others.
    Matches,
}

#[derive(Clone, Debug)]
pub(super) struct Options {
    pub report: Report,
    pub invert: bool,
    pub line_numbers: bool,
    pub before: usize,
    pub after: usize,
    pub passthru: bool,
    pub max_count: Option<u64>,
    pub binary: Binary,
    pub encoding: Encoding,
    pub misses: Misses,
    pub decompress: bool,
    pub map_files: bool,
    pub block_size: usize,
    /// How much of an input decides whether all of it is binary.
    pub head_size: usize,
    pub line_limit: usize,
}

/// Builds a [`Searcher`](super::Searcher). By default it passes the matching lines to the sink, and reads the
/// input as it is.
#[derive(Clone, Debug)]
pub struct SearcherBuilder(pub(super) Options);

impl Default for SearcherBuilder {
    fn default() -> Self {
        SearcherBuilder(Options {
            report: Report::Lines,
            invert: false,
            line_numbers: false,
            before: 0,
            after: 0,
            passthru: false,
            max_count: None,
            binary: Binary::AsText,
            encoding: Encoding::RAW,
            misses: Misses::Ignore,
            decompress: false,
            map_files: false,
            // Large enough to spread the cost of a system call, small enough to stay in the second-level cache.
            block_size: 256 << 10,
            // GNU grep's first buffer, so that both call the same files binary.
            head_size: 96 << 10,
            // Twice the longest line that we promise to search, and still within a small machine's memory.
            line_limit: 2 << 30,
        })
    }
}

impl SearcherBuilder {
    /// A builder with the default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets how much the search has to find out.
    pub fn report(&mut self, report: Report) -> &mut Self {
        self.0.report = report;
        self
    }

    /// Selects the lines that do not match.
    pub fn invert(&mut self, yes: bool) -> &mut Self {
        self.0.invert = yes;
        self
    }

    /// Numbers the lines.
    pub fn line_numbers(&mut self, yes: bool) -> &mut Self {
        self.0.line_numbers = yes;
        self
    }

    /// Passes on this many lines before and after each selected one.
    pub fn context(&mut self, before: usize, after: usize) -> &mut Self {
        (self.0.before, self.0.after) = (before, after);
        self
    }

    /// Passes on every line that is not selected as context.
    pub fn passthru(&mut self, yes: bool) -> &mut Self {
        self.0.passthru = yes;
        self
    }

    /// Stops after this many selected lines, and the context that follows the last. A match that spans lines is not
    /// cut: the sink gets its other lines too.
    pub fn max_count(&mut self, limit: Option<u64>) -> &mut Self {
        self.0.max_count = limit;
        self
    }

    /// Sets what to do with binary data.
    pub fn binary(&mut self, binary: Binary) -> &mut Self {
        self.0.binary = binary;
        self
    }

    /// Sets how the input's bytes are read as text.
    pub fn encoding(&mut self, encoding: Encoding) -> &mut Self {
        self.0.encoding = encoding;
        self
    }

    /// Looks for matches that the text's encoding, or the way its accents are written, has hidden.
    pub fn misses(&mut self, misses: Misses) -> &mut Self {
        self.0.misses = misses;
        self
    }

    /// Decompresses an input that starts like gzip, zstd, xz or bzip2. Its decoder takes the memory that the input
    /// asks for, up to 2 GiB.
    pub fn decompress(&mut self, yes: bool) -> &mut Self {
        self.0.decompress = yes;
        self
    }

    /// Maps large files into memory instead of reading them, which saves a copy. Only on Unix systems.
    ///
    /// This installs a handler for `SIGBUS`, so that a file may shrink during the search. Signals that have another
    /// cause go on to the handler that was there before. The sink never sees the mapping, only copies that have been
    /// checked, so a file that is overwritten meanwhile does no more harm than if it were read.
    pub fn map_files(&mut self, yes: bool) -> &mut Self {
        self.0.map_files = yes;
        self
    }

    /// Reads this many bytes at a time, for tests that the results do not depend on it.
    pub(crate) fn block_size(&mut self, bytes: usize) -> &mut Self {
        self.0.block_size = bytes.max(1);
        self
    }

    /// Ends the search with an error at a line longer than this, 2 GiB by default. If matches can span lines, the
    /// limit applies to the whole input.
    pub fn line_limit(&mut self, bytes: usize) -> &mut Self {
        self.0.line_limit = bytes;
        self
    }
}
