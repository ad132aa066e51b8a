//! What a search returns.

use std::{fmt, io};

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
    /// Checked only under [`Encoding::DETECT`](super::Encoding::DETECT).
    pub not_utf8: bool,
    /// The input has CRs but no LF, so it was searched as one line.
    pub cr_line_ends: bool,
}

/// A search that could not read its input to the end.
#[derive(Debug)]
#[non_exhaustive]
pub struct SearchError {
    /// What went wrong. A line past the limit gives [`io::ErrorKind::FileTooLarge`].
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
