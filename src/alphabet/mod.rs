//! The classes of input that a pattern can tell apart.
//!
//! An automaton takes one step per byte. An ASCII byte finds its class in a table. The first byte read of a longer
//! character, its *head*, gets a class that names the character's set, and its other bytes are *tails*. So a Unicode
//! class is one step, as a byte is, and needs no UTF-8 automaton.

mod char_map;
mod char_set;
mod class_map;
mod neighbor;
mod partition;
mod reader;
pub(crate) mod utf8;

use crate::memory::held;
use crate::simd::ByteSet;
use class_map::{Row, Wide};
use partition::Partition;
use std::sync::Arc;

pub(crate) use char_map::CharMap;
pub(crate) use char_set::{CharSet, byte_set, encodings};
pub(crate) use class_map::{ClassId, ClassMap};
pub(crate) use neighbor::{Neighbor, holds};
pub(crate) use reader::{Direction, Part, Reader, Unit};

/// The tests that a pattern makes of its input.
#[derive(Clone, Default)]
pub(crate) struct Tests {
    /// Bytes that are each tested on their own.
    pub literals: ByteSet,
    pub byte_sets: Vec<ByteSet>,
    pub char_sets: Vec<CharSet>,
    /// Every match starts and ends between characters, and consumes only valid ones.
    pub whole_chars: bool,
}

pub(crate) struct Alphabet {
    pub map: ClassMap,
    /// One unit of each class.
    pub examples: Vec<Unit>,
}

impl Alphabet {
    /// The sets of characters that the tests tell apart; one map serves both directions.
    pub fn char_map(tests: &Tests, reader: &Reader) -> Option<Arc<CharMap>> {
        let word = reader.sees_unicode_words().then(CharSet::word).filter(|word| !tests.char_sets.contains(word));
        reader.decodes.then(|| Arc::new(CharMap::new(&tests.char_sets.iter().chain(word).collect::<Vec<_>>())))
    }

    /// `None` if there would be more classes than a [`ClassId`] can number.
    pub fn new(tests: &Tests, reader: Reader, chars: Option<Arc<CharMap>>) -> Option<Alphabet> {
        let (block_of, firsts) = Self::split_bytes(tests, &reader);
        let plain = |byte: u8| reader.unit_of(byte, Part::Alone, Neighbor::NONE, Neighbor::NONE);
        let narrow = if reader.decodes { block_of[0x80] as usize } else { firsts.len() };
        let mut examples: Vec<Unit> = firsts[..narrow].iter().map(|&byte| plain(byte as u8)).collect();
        let bytes = std::array::from_fn(|byte| block_of[byte].min(narrow as u32 - 1) as ClassId);
        let wide = match chars {
            Some(chars) => {
                let columns = std::array::from_fn(|byte| (block_of[0x80 + byte] as usize - narrow) as u8);
                Some(Self::wide_classes(tests, &reader, chars, columns, &mut examples)?)
            }
            None => None,
        };
        Some(Alphabet { map: ClassMap::new(reader, bytes, wide, examples.len()), examples })
    }

    fn split_bytes(tests: &Tests, reader: &Reader) -> (Vec<u32>, Vec<usize>) {
        let mut partition = Partition::new(256);
        let mut refine = |set: &ByteSet| partition.refine(set.iter().map(usize::from));
        tests.byte_sets.iter().chain(tests.char_sets.iter().map(|set| &set.ascii)).for_each(&mut refine);
        if reader.decodes {
            refine(&ByteSet::ASCII);
        }
        let needs = reader.needs_ahead | reader.needs_behind;
        if needs.has(Neighbor::ASCII_WORD | Neighbor::WORD) {
            refine(&(0..0x80).filter(|&byte| regex_syntax::is_word_byte(byte)).collect());
        }
        let line_ends = [(Neighbor::TERMINATOR, reader.terminator), (Neighbor::LF, b'\n'), (Neighbor::CR, b'\r')];
        let line_ends = line_ends.into_iter().filter(|&(fact, _)| needs.has(fact)).map(|(_, byte)| byte);
        tests.literals.iter().chain(line_ends).for_each(|byte| partition.refine([usize::from(byte)]));
        partition.finish()
    }

    /// The classes of bytes beyond ASCII: one for each part that a byte can play and each column of like bytes.
    fn wide_classes(
        tests: &Tests,
        reader: &Reader,
        chars: Arc<CharMap>,
        columns: [u8; 128],
        examples: &mut Vec<Unit>,
    ) -> Option<Wide> {
        const LEADS: ByteSet = ByteSet::range(0xC2..=0xF4);
        let width = 1 + usize::from(columns.iter().copied().max().unwrap_or(0));
        let (heads, tails) = match reader.direction {
            Direction::Forward => (LEADS, ByteSet::CONTINUATIONS),
            Direction::Reverse => (ByteSet::CONTINUATIONS, LEADS | ByteSet::CONTINUATIONS),
        };
        let sees_wide_terminator =
            (reader.needs_ahead | reader.needs_behind).has(Neighbor::TERMINATOR) && !reader.terminator.is_ascii();
        // Then no test can complete on a byte outside a character, so they are all alike.
        let invalid_alike = tests.whole_chars && !sees_wide_terminator;
        let sees_words = reader.sees_unicode_words();

        let mut table = vec![];
        let mut add_row = |bytes: ByteSet, part: Part, from_left: Neighbor, from_right: Neighbor| {
            let mut row = vec![None; width];
            for byte in bytes.iter() {
                let column = &mut row[usize::from(columns[usize::from(byte) - 0x80])];
                if column.is_none() {
                    let alike = part == Part::Alone && invalid_alike;
                    let unit = reader.unit_of(if alike { 0xFF } else { byte }, part, from_left, from_right);
                    let known =
                        if part == Part::Alone { examples.iter().rposition(|other| *other == unit) } else { None };
                    *column = Some(ClassId::try_from(known.unwrap_or(examples.len())).ok()?);
                    examples.extend(known.is_none().then_some(unit));
                }
            }
            // A column that this part never has still needs a class that exists.
            let filler = row.iter().flatten().next().copied();
            table.extend(row.into_iter().filter_map(|class| class.or(filler)));
            Some(())
        };
        const { assert!(Row::Invalid as u8 == 0 && Row::StrayAfterWord as u8 == 1 && Row::Tail as u8 == 3) };
        add_row(!ByteSet::ASCII, Part::Alone, Neighbor::BROKEN, Neighbor::BROKEN)?;
        add_row(ByteSet::CONTINUATIONS, Part::Alone, Neighbor::BROKEN, Neighbor::WORD)?;
        add_row(ByteSet::CONTINUATIONS, Part::Alone, Neighbor::BROKEN, Neighbor::NONE)?;
        add_row(tails, Part::Tail, Neighbor::NONE, Neighbor::NONE)?;
        for &scalar in chars.examples() {
            let facts = if sees_words { Neighbor::of_char(scalar) } else { Neighbor::NONE };
            add_row(heads, Part::Head(scalar), facts, facts)?;
        }
        Some(Wide { chars, columns, width, table, skips_tails: invalid_alike && width == 1 })
    }

    /// Everything that can lie behind a start.
    pub fn neighbors_behind(&self) -> Vec<Neighbor> {
        let reader = self.map.reader();
        let mut all: Vec<Neighbor> = self.examples.iter().map(|unit| unit.behind).collect();
        all.push(Neighbor::EDGE & reader.needs_behind);
        // A tail shows its own byte's facts with those of any character.
        let tails = self.examples.iter().filter(|unit| unit.part == Part::Tail);
        all.extend(tails.map(|unit| unit.behind | (Neighbor::WORD & reader.needs_behind)));
        all.sort();
        all.dedup();
        all
    }

    pub fn memory_usage(&self) -> usize {
        size_of::<Alphabet>() + held(&self.examples) + self.map.memory_usage()
    }
}
