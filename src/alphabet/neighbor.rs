//! What an assertion can see on one side of a position.

use super::CharSet;
use crate::simd::first_bits;
use regex_syntax::hir::{Look, LookSet};
use std::ops::{BitAnd, BitOr};
use std::sync::LazyLock;

/// A set of facts about what lies next to a position.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Neighbor(pub u8);

impl Neighbor {
    pub const NONE: Neighbor = Neighbor(0);
    /// The start or end of the text.
    pub const EDGE: Neighbor = Neighbor(1);
    pub const TERMINATOR: Neighbor = Neighbor(2);
    pub const LF: Neighbor = Neighbor(4);
    pub const CR: Neighbor = Neighbor(8);
    pub const ASCII_WORD: Neighbor = Neighbor(16);
    pub const WORD: Neighbor = Neighbor(32);
    /// Invalid UTF-8, or a part of a character.
    pub const BROKEN: Neighbor = Neighbor(64);
    /// The facts that are about a character, not a byte.
    pub const OF_CHAR: Neighbor = Neighbor(Self::WORD.0 | Self::BROKEN.0);
    /// Every set of facts is a number below this.
    pub const COUNT: usize = 128;

    /// The facts that a byte gives alone: all of them for ASCII.
    pub fn of_byte(byte: u8, terminator: u8) -> Neighbor {
        let own = match byte {
            b'\n' => Self::LF,
            b'\r' => Self::CR,
            _ if regex_syntax::is_word_byte(byte) => Self::ASCII_WORD | Self::WORD,
            _ => Self::NONE,
        };
        if byte == terminator { own | Self::TERMINATOR } else { own }
    }

    #[inline]
    pub fn of_char(scalar: u32) -> Neighbor {
        /// A bit for each character of up to three bytes, which spares a search of some 800 ranges.
        static COMMON: LazyLock<Vec<u64>> = LazyLock::new(|| {
            let mut bits = vec![0; (1 << 16) / 64];
            for range in CharSet::word().ranges() {
                let (first, last) = (range.start() as usize, range.end() as usize);
                for (index, word) in bits.iter_mut().enumerate().take(last / 64 + 1).skip(first / 64) {
                    *word |= first_bits(last + 1 - 64 * index) & !first_bits(first.saturating_sub(64 * index));
                }
            }
            bits
        });
        let is_word = match COMMON.get(scalar as usize / 64) {
            Some(bits) => bits >> (scalar % 64) & 1 == 1,
            None => CharSet::word().contains(scalar),
        };
        if is_word { Self::WORD } else { Self::NONE }
    }

    pub fn has(self, any: Neighbor) -> bool {
        self.0 & any.0 != 0
    }

    /// This neighbor as seen from inside a character.
    pub fn broken(self) -> Neighbor {
        Neighbor(self.0 & !Self::WORD.0) | Self::BROKEN
    }

    /// The facts that `looks` ask for, before a position and after it.
    pub fn needed_by(looks: LookSet) -> [Neighbor; 2] {
        looks.iter().fold([Self::NONE; 2], |[before, after], look| {
            let [more_before, more_after] = match look {
                Look::Start => [Self::EDGE, Self::NONE],
                Look::End => [Self::NONE, Self::EDGE],
                Look::StartLF => [Self::EDGE | Self::TERMINATOR, Self::NONE],
                Look::EndLF => [Self::NONE, Self::EDGE | Self::TERMINATOR],
                Look::StartCRLF => [Self::EDGE | Self::LF | Self::CR, Self::LF],
                Look::EndCRLF => [Self::CR, Self::EDGE | Self::LF | Self::CR],
                Look::WordAscii | Look::WordAsciiNegate | Look::WordStartAscii | Look::WordEndAscii => {
                    [Self::ASCII_WORD; 2]
                }
                Look::WordStartHalfAscii => [Self::ASCII_WORD, Self::NONE],
                Look::WordEndHalfAscii => [Self::NONE, Self::ASCII_WORD],
                Look::WordUnicode | Look::WordStartUnicode | Look::WordEndUnicode => [Self::WORD; 2],
                Look::WordUnicodeNegate => [Self::OF_CHAR; 2],
                Look::WordStartHalfUnicode => [Self::OF_CHAR, Self::NONE],
                Look::WordEndHalfUnicode => [Self::NONE, Self::OF_CHAR],
            };
            [before | more_before, after | more_after]
        })
    }
}

/// Whether the assertion holds at a position between these neighbors.
#[inline]
pub(crate) fn holds(look: Look, before: Neighbor, after: Neighbor) -> bool {
    use Neighbor as N;
    match look {
        Look::Start => before.has(N::EDGE),
        Look::End => after.has(N::EDGE),
        Look::StartLF => before.has(N::EDGE | N::TERMINATOR),
        Look::EndLF => after.has(N::EDGE | N::TERMINATOR),
        Look::StartCRLF => before.has(N::EDGE | N::LF) || (before.has(N::CR) && !after.has(N::LF)),
        Look::EndCRLF => after.has(N::EDGE | N::CR) || (after.has(N::LF) && !before.has(N::CR)),
        Look::WordAscii => before.has(N::ASCII_WORD) != after.has(N::ASCII_WORD),
        Look::WordAsciiNegate => before.has(N::ASCII_WORD) == after.has(N::ASCII_WORD),
        Look::WordStartAscii => !before.has(N::ASCII_WORD) && after.has(N::ASCII_WORD),
        Look::WordEndAscii => before.has(N::ASCII_WORD) && !after.has(N::ASCII_WORD),
        Look::WordStartHalfAscii => !before.has(N::ASCII_WORD),
        Look::WordEndHalfAscii => !after.has(N::ASCII_WORD),
        Look::WordUnicode => before.has(N::WORD) != after.has(N::WORD),
        Look::WordUnicodeNegate => !(before | after).has(N::BROKEN) && before.has(N::WORD) == after.has(N::WORD),
        Look::WordStartUnicode => !before.has(N::WORD) && after.has(N::WORD),
        Look::WordEndUnicode => before.has(N::WORD) && !after.has(N::WORD),
        Look::WordStartHalfUnicode => !before.has(N::OF_CHAR),
        Look::WordEndHalfUnicode => !after.has(N::OF_CHAR),
    }
}

impl BitOr for Neighbor {
    type Output = Neighbor;
    fn bitor(self, other: Neighbor) -> Neighbor {
        Neighbor(self.0 | other.0)
    }
}

impl BitAnd for Neighbor {
    type Output = Neighbor;
    fn bitand(self, other: Neighbor) -> Neighbor {
        Neighbor(self.0 & other.0)
    }
}

#[cfg(test)]
mod tests {
    use super::Neighbor;

    #[test]
    fn every_character_is_a_word_character_as_regex_syntax_has_it() {
        for character in '\0'..=char::MAX {
            let is_word = Neighbor::of_char(character.into()) == Neighbor::WORD;
            assert_eq!(is_word, regex_syntax::is_word_character(character), "{character:?}");
        }
    }
}
