//! What a search returns.

use std::{fmt, io};

use super::decode::Encoding;
use super::format::Format;

/// What a search found out about one input.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The number of selected lines.
    pub selected_lines: u64,
    /// The number of bytes searched, after decoding.
    pub bytes: u64,
    /// The offset after the last selected line, if that line reached the maximum count.
    pub stopped_at: Option<u64>,
    /// The offset from which the input counts as [`Binary`](super::Binary).
    pub binary_from: Option<u64>,
    /// A selected line was kept from the sink because it is binary.
    pub concealed: bool,
    /// The input was decompressed or transcoded, so offsets are not positions in it.
    pub decoded: bool,
    /// A pattern spells out a character beyond ASCII, but the text is not UTF-8, so matches may have been missed.
    /// Checked only under [`Encoding::DETECT`].
    pub not_utf8: bool,
    /// The text is not UTF-8, and read in this encoding it has matches that were [missed](super::Misses). That does not
    /// prove the encoding right. Checked only under [`Encoding::DETECT`].
    pub better_encoding: Option<Encoding>,
    /// Matches were [missed](super::Misses) that [`normalize`](super::MatcherBuilder::normalize) would find.
    pub needs_normalizing: bool,
    /// The input is compressed in this format, and was taken as it is.
    pub unopened: Option<Format>,
    /// The input has CRs but no LF, so it was searched as one line.
    pub cr_line_ends: bool,
}

/// A search that could not read its input to the end.
#[derive(Debug)]
#[non_exhaustive]
pub struct SearchError {
    /// What went wrong. A line past the limit gives [`io::ErrorKind::FileTooLarge`], and a line or context that
    /// does not fit in memory [`io::ErrorKind::OutOfMemory`].
    pub cause: io::Error,
    /// What was found until then.
    pub summary: Summary,
}

impl fmt::Display for SearchError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.cause.fmt(f)
    }
}

impl std::error::Error for SearchError {}
