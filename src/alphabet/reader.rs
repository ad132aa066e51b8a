//! Reading text one byte at a time, each byte with what its surroundings say about it.

use super::{Neighbor, utf8};
use regex_syntax::hir::LookSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Reverse,
}

/// The part that a byte plays in its character.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    /// ASCII, a byte of no valid character, or any byte where characters do not matter.
    Alone,
    /// The byte of a longer character that is read first. It stands for the character with this scalar value.
    Head(u32),
    Tail,
}

/// All that an automaton may know of one byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Unit {
    pub byte: u8,
    pub part: Part,
    /// What assertions see of it before it is read, and after.
    pub ahead: Neighbor,
    pub behind: Neighbor,
}

/// How one automaton reads.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reader {
    pub direction: Direction,
    /// Whether characters matter, or only bytes.
    pub decodes: bool,
    pub terminator: u8,
    /// Whether a stray continuation byte, seen from the right, counts as the character before it.
    pub strays_extend_chars: bool,
    /// The facts that the assertions need about what is still to be read, and about what was.
    pub needs_ahead: Neighbor,
    pub needs_behind: Neighbor,
}

impl Reader {
    pub fn new(
        direction: Direction,
        has_chars: bool,
        looks: LookSet,
        terminator: u8,
        strays_extend_chars: bool,
    ) -> Reader {
        let [before, after] = Neighbor::needed_by(looks);
        let (needs_behind, needs_ahead) =
            if direction == Direction::Forward { (before, after) } else { (after, before) };
        let decodes = has_chars || (before | after).has(Neighbor::OF_CHAR);
        Reader { direction, decodes, terminator, strays_extend_chars, needs_ahead, needs_behind }
    }

    pub fn sees_unicode_words(&self) -> bool {
        (self.needs_ahead | self.needs_behind).has(Neighbor::OF_CHAR)
    }

    /// The unit of `text[index]`.
    #[inline]
    pub fn unit(&self, text: &[u8], index: usize) -> Unit {
        let byte = text[index];
        if byte.is_ascii() || !self.decodes {
            return self.unit_of(byte, Part::Alone, Neighbor::NONE, Neighbor::NONE);
        }
        let facts = |scalar| if self.sees_unicode_words() { Neighbor::of_char(scalar) } else { Neighbor::NONE };
        match utf8::decode_back(text, index) {
            Some((start, decoded)) if index < start + decoded.len => {
                let head = if self.direction == Direction::Forward { start } else { start + decoded.len - 1 };
                let part = if index == head { Part::Head(decoded.scalar) } else { Part::Tail };
                let facts = facts(decoded.scalar);
                self.unit_of(byte, part, facts, facts)
            }
            Some((_, decoded)) if self.strays_extend_chars => {
                self.unit_of(byte, Part::Alone, Neighbor::BROKEN, facts(decoded.scalar))
            }
            _ => self.unit_of(byte, Part::Alone, Neighbor::BROKEN, Neighbor::BROKEN),
        }
    }

    /// A unit, given the facts about its character as seen from the left and from the right.
    #[inline]
    pub(super) fn unit_of(&self, byte: u8, part: Part, from_left: Neighbor, from_right: Neighbor) -> Unit {
        let own = Neighbor::of_byte(byte, self.terminator);
        let (ahead, behind) =
            if self.direction == Direction::Forward { (from_left, from_right) } else { (from_right, from_left) };
        Unit { byte, part, ahead: (own | ahead) & self.needs_ahead, behind: (own | behind) & self.needs_behind }
    }

    /// What lies behind a reader that starts at the position `at`.
    pub fn behind(&self, text: &[u8], at: usize) -> Neighbor {
        let index = if self.direction == Direction::Forward { at.wrapping_sub(1) } else { at };
        if index < text.len() { self.unit(text, index).behind } else { Neighbor::EDGE & self.needs_behind }
    }
}
