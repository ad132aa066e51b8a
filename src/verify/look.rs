//! What the assertions mean, written again from their definitions.

use regex_syntax::hir::{Look, LookSet};

/// The character that `bytes` begin with.
pub(super) fn first_char(bytes: &[u8]) -> Option<char> {
    bytes[..bytes.len().min(4)].utf8_chunks().next()?.valid().chars().next()
}

pub(super) fn is_continuation(byte: u8) -> bool {
    (0x80..0xC0).contains(&byte)
}

/// The character that `bytes` end with. As in the `regex` crate, that is the one which begins at the last of their last
/// four bytes that is no continuation, also if stray continuations follow it.
pub(super) fn last_char(bytes: &[u8]) -> Option<char> {
    let last_four = &bytes[bytes.len().saturating_sub(4)..];
    first_char(&last_four[last_four.iter().rposition(|&byte| !is_continuation(byte))?..])
}

/// What a pattern's assertions see on one side of a position. Facts that none of them asks about are false.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Side {
    edge: bool,
    terminator: bool,
    lf: bool,
    cr: bool,
    ascii_word: bool,
    word: bool,
    /// There are bytes, but they are no whole character.
    broken: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Assertions {
    pub used: LookSet,
    pub line_terminator: u8,
}

impl Assertions {
    pub fn edge(&self) -> Side {
        Side { edge: !self.used.is_empty(), ..Side::default() }
    }

    pub fn before(&self, text: &[u8], at: usize) -> Side {
        text[..at].last().map_or(self.edge(), |&byte| self.side(byte, || last_char(&text[..at])))
    }

    pub fn after(&self, text: &[u8], at: usize) -> Side {
        text.get(at).map_or(self.edge(), |&byte| self.side(byte, || first_char(&text[at..])))
    }

    fn side(&self, byte: u8, character: impl FnOnce() -> Option<char>) -> Side {
        let is_word = self.used.contains_word_unicode().then(|| character().map(regex_syntax::is_word_character));
        Side {
            edge: false,
            terminator: self.used.contains_anchor_lf() && byte == self.line_terminator,
            lf: self.used.contains_anchor_crlf() && byte == b'\n',
            cr: self.used.contains_anchor_crlf() && byte == b'\r',
            ascii_word: self.used.contains_word_ascii() && (byte.is_ascii_alphanumeric() || byte == b'_'),
            word: is_word == Some(Some(true)),
            broken: is_word == Some(None),
        }
    }
}

pub(super) fn holds(look: Look, before: Side, after: Side) -> bool {
    let splits_crlf = before.cr && after.lf;
    let (ascii, unicode) = ((before.ascii_word, after.ascii_word), (before.word, after.word));
    match look {
        Look::Start => before.edge,
        Look::End => after.edge,
        Look::StartLF => before.edge || before.terminator,
        Look::EndLF => after.edge || after.terminator,
        Look::StartCRLF => (before.edge || before.lf || before.cr) && !splits_crlf,
        Look::EndCRLF => (after.edge || after.lf || after.cr) && !splits_crlf,
        Look::WordAscii => ascii.0 != ascii.1,
        Look::WordAsciiNegate => ascii.0 == ascii.1,
        Look::WordStartAscii => ascii == (false, true),
        Look::WordEndAscii => ascii == (true, false),
        Look::WordStartHalfAscii => !ascii.0,
        Look::WordEndHalfAscii => !ascii.1,
        Look::WordUnicode => unicode.0 != unicode.1,
        Look::WordUnicodeNegate => unicode.0 == unicode.1 && !before.broken && !after.broken,
        Look::WordStartUnicode => unicode == (false, true),
        Look::WordEndUnicode => unicode == (true, false),
        Look::WordStartHalfUnicode => !unicode.0 && !before.broken,
        Look::WordEndHalfUnicode => !unicode.1 && !after.broken,
    }
}
