//! What can be wrong with a pattern in any dialect.

use std::fmt;
use std::ops::Range;

use unicode_width::UnicodeWidthStr;

/// What is wrong with a pattern, and where in its bytes.
pub(in crate::syntax) struct Fault {
    pub message: &'static str,
    pub span: Range<usize>,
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

    pub(crate) fn new(message: impl fmt::Display) -> Self {
        PatternError { message: message.to_string(), pattern: None }
    }

    pub(crate) fn in_pattern(self, index: usize) -> Self {
        PatternError { pattern: Some(index), ..self }
    }

    pub(super) fn at(pattern: &[u8], Fault { message, span }: Fault) -> Self {
        // Enough to recognize the place, and little enough that the marker stays under it on a terminal.
        const MARGIN: usize = 36;
        let show = |range: Range<usize>| String::from_utf8_lossy(&pattern[range]).replace(char::is_control, " ");
        let (before, culprit, after) = (show(0..span.start), show(span.clone()), show(span.end..pattern.len()));
        let before = &before[before.floor_char_boundary(before.len().saturating_sub(MARGIN))..];
        let after = &after[..after.floor_char_boundary(MARGIN)];
        let culprit = &culprit[..culprit.floor_char_boundary(MARGIN)];
        let after = if culprit.len() + char::MAX.len_utf8() > MARGIN { "" } else { after };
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
