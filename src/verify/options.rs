//! The options that decide what a pattern matches.

use crate::syntax::{self, Error, Pattern, Syntax};
use regex_syntax::hir::Hir;

/// What a pattern means. The defaults are those of a regex over bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Options {
    /// As the flag `i`.
    pub case_insensitive: bool,
    /// As the flag `u`.
    pub unicode: bool,
    /// Texts are `str`: they are valid UTF-8, and no match, not even an empty one, splits a character.
    pub utf8: bool,
    /// Leftmost-longest, as in POSIX, not leftmost-first.
    pub longest: bool,
    /// The byte that `.` does not match, and at which `(?m)^` and `(?m)$` hold.
    pub line_terminator: u8,
}

impl Default for Options {
    fn default() -> Options {
        Options { case_insensitive: false, unicode: true, utf8: false, longest: false, line_terminator: b'\n' }
    }
}

impl Options {
    pub(super) fn syntax(&self) -> Syntax {
        let Options { case_insensitive, unicode, utf8, line_terminator, .. } = *self;
        Syntax { case_insensitive, unicode, utf8, line_terminator, ..Syntax::default() }
    }

    pub(super) fn parse<P: AsRef<str>>(&self, patterns: &[P]) -> Result<Vec<Hir>, Error> {
        Ok(syntax::parse_many(patterns, &self.syntax())?.into_iter().map(|Pattern::Regular(hir)| hir).collect())
    }
}
