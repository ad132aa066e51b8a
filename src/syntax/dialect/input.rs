//! A cursor in the bytes of a pattern.

use super::Fault;

/// One character of a pattern.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(in crate::syntax) enum Unit {
    Char(char),
    /// A byte above ASCII, outside Unicode mode or outside a valid sequence.
    Byte(u8),
}

impl Unit {
    pub fn encode(self, out: &mut Vec<u8>) {
        match self {
            Unit::Char(character) => out.extend(character.encode_utf8(&mut [0; 4]).bytes()),
            Unit::Byte(byte) => out.push(byte),
        }
    }

    /// The character, or the one that has the byte's number.
    pub fn code(self) -> char {
        match self {
            Unit::Char(character) => character,
            Unit::Byte(byte) => byte.into(),
        }
    }
}

#[derive(Clone, Copy)]
pub(in crate::syntax) struct Input<'a> {
    pub pattern: &'a [u8],
    pub at: usize,
    /// The pattern is read as UTF-8, and not byte by byte.
    pub unicode: bool,
}

impl<'a> Input<'a> {
    pub fn new(pattern: &'a [u8], unicode: bool) -> Self {
        Input { pattern, at: 0, unicode }
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.pattern[self.at..]
    }

    /// Moves past `text`, if it comes next.
    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.rest().starts_with(text.as_bytes());
        self.at += if found { text.len() } else { 0 };
        found
    }

    pub fn unit(&mut self) -> Option<Unit> {
        let rest = self.rest();
        let window = &rest[..rest.len().min(char::MAX.len_utf8())];
        let decoded = window.utf8_chunks().next()?.valid().chars().next();
        let character = decoded.filter(|character| self.unicode || character.is_ascii());
        self.at += character.map_or(1, char::len_utf8);
        Some(character.map_or(Unit::Byte(rest[0]), Unit::Char))
    }

    /// Moves past the next `end`, and returns what stood before it. Stays put if there is none.
    pub fn through(&mut self, end: u8) -> Option<&'a [u8]> {
        let text = &self.rest()[..memchr::memchr(end, self.rest())?];
        self.at += text.len() + 1;
        Some(text)
    }

    pub fn skip_blanks(&mut self) {
        while self.eat(" ") || self.eat("\t") {}
    }

    /// A number of at most `most_digits`. One that is too large to hold is `u32::MAX`.
    pub fn number(&mut self, radix: u32, most_digits: usize) -> Option<u32> {
        let digits = self.rest().iter().take(most_digits).map_while(|&byte| char::from(byte).to_digit(radix));
        self.at += digits.clone().count();
        digits.reduce(|value, digit| value.saturating_mul(radix).saturating_add(digit))
    }

    pub fn decimal(&mut self) -> Option<u32> {
        self.number(10, usize::MAX)
    }

    /// A fault in what has been read since `start`.
    pub fn fault(&self, start: usize, message: &'static str) -> Fault {
        Fault { message, span: start..self.at }
    }
}
