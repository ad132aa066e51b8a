//! One match, or one group of it.

use super::{TEXT_LABEL, Text, quoted};
use crate::nfa::Found;
use std::fmt;
use std::ops::Range;

/// A piece of the searched text that a pattern, or one of its groups, matched. Offsets count bytes.
///
/// ```
/// let found = nerode::Regex::new(r"\d+")?.find("naïve 42").unwrap();
/// assert_eq!((found.range(), found.as_str()), (7..9, "42"));
/// # Ok::<(), nerode::Error>(())
/// ```
#[derive(Clone, Copy, Eq, PartialEq)]
pub struct Match<'h> {
    start: usize,
    end: usize,
    pattern: u32,
    haystack: &'h Text,
}

impl<'h> Match<'h> {
    #[inline]
    pub(super) fn new(haystack: &'h Text, found: Found) -> Self {
        Self { start: found.start, end: found.end, pattern: found.pattern.0, haystack }
    }

    /// The offset of the first byte.
    #[inline]
    pub fn start(&self) -> usize {
        self.start
    }

    /// The offset just past the last byte.
    #[inline]
    pub fn end(&self) -> usize {
        self.end
    }

    /// Whether the match holds no text.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.start == self.end
    }

    /// The length in bytes.
    #[inline]
    pub fn len(&self) -> usize {
        self.end - self.start
    }

    /// The offsets as a range, for slicing the searched text.
    #[inline]
    pub fn range(&self) -> Range<usize> {
        self.start..self.end
    }

    /// Which pattern matched: its index in the list given to
    /// [`RegexBuilder::new_many`](super::RegexBuilder::new_many), and otherwise 0.
    #[inline]
    pub fn pattern(&self) -> usize {
        self.pattern as usize
    }

    #[inline]
    pub(in crate::regex) fn text(&self) -> &'h Text {
        &self.haystack[self.range()]
    }
}

impl fmt::Debug for Match<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Match")
            .field("start", &self.start)
            .field("end", &self.end)
            .field(TEXT_LABEL, &quoted(self.text()))
            .finish()
    }
}

impl<'h> From<Match<'h>> for &'h Text {
    fn from(found: Match<'h>) -> Self {
        found.text()
    }
}

impl From<Match<'_>> for Range<usize> {
    fn from(found: Match<'_>) -> Self {
        found.range()
    }
}
