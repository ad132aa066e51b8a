//! The text of one pattern: its dialect, and what can be wrong with it.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::perl;
use crate::syntax::posix::{self, Fault, Flavor};

/// The syntax that patterns are written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// The syntax of [`Regex`](crate::Regex). Of the matches that start first, the earlier alternative wins.
    #[default]
    Default,
    /// POSIX basic syntax with GNU's extensions, as in `grep -G`. The longest match wins.
    Basic,
    /// POSIX extended syntax with GNU's extensions, as in `grep -E`. The longest match wins.
    Extended,
    /// Plain strings, as in `grep -F`. The longest match wins.
    Fixed,
    /// The part of Perl's syntax that the default one can express, with ASCII `\d`, `\s`, `\w` and `\b`.
    Perl,
}

impl Dialect {
    pub(super) fn prefers_longest(self) -> bool {
        matches!(self, Dialect::Basic | Dialect::Extended | Dialect::Fixed)
    }

    /// Rewrites `pattern` in the default syntax.
    pub(super) fn translate(self, pattern: &[u8], unicode: bool) -> Result<Cow<'_, str>, PatternError> {
        let posix = |flavor| posix::translate(pattern, flavor, unicode).map(Cow::Owned);
        let translation = match self {
            Dialect::Default => utf8(pattern).map(Cow::Borrowed),
            Dialect::Basic => posix(Flavor::Basic),
            Dialect::Extended => posix(Flavor::Extended),
            Dialect::Fixed => posix(Flavor::Fixed),
            Dialect::Perl => utf8(pattern).and_then(|text| perl::translate(text, unicode)).map(Cow::Owned),
        };
        translation.map_err(|fault| PatternError::at(pattern, fault))
    }
}

fn utf8(pattern: &[u8]) -> Result<&str, Fault> {
    str::from_utf8(pattern).map_err(|error| Fault {
        message: r"the pattern is not UTF-8; write a raw byte as (?-u:\xE9)",
        span: error.valid_up_to()..error.valid_up_to() + 1,
    })
}

/// A pattern that cannot be used. Its text names the cause and, where there is one, points at the place.
#[derive(Clone, Debug)]
pub struct PatternError {
    message: String,
    pattern: Option<usize>,
}

impl PatternError {
    /// The pattern at fault, counted from 0 in the order given to the builder. `None` if they fail only together.
    pub fn pattern(&self) -> Option<usize> {
        self.pattern
    }

    pub(super) fn new(message: impl fmt::Display) -> Self {
        PatternError { message: message.to_string(), pattern: None }
    }

    pub(super) fn in_pattern(self, index: usize) -> Self {
        PatternError { pattern: Some(index), ..self }
    }

    pub(super) fn at(pattern: &[u8], Fault { message, span }: Fault) -> Self {
        // Enough to recognize the place, and little enough that the marker stays under it on a terminal.
        const MARGIN: usize = 36;
        let show = |range: Range<usize>| String::from_utf8_lossy(&pattern[range]).replace(char::is_control, " ");
        let (before, culprit, after) = (show(0..span.start), show(span.clone()), show(span.end..pattern.len()));
        let before = &before[before.floor_char_boundary(before.len().saturating_sub(MARGIN))..];
        let after = &after[..after.floor_char_boundary(MARGIN)];
        let (indent, marker) = (" ".repeat(before.width()), "^".repeat(culprit.width().max(1)));
        PatternError::new(format_args!("{message}\n    {before}{culprit}{after}\n    {indent}{marker}"))
    }
}

impl fmt::Display for PatternError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for PatternError {}
