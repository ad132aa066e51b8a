//! From the bytes of a text to the columns of a DFA.

use super::utf8::{self, Decoded};
use super::{CharMap, Direction, Neighbor, Part, Reader};
use crate::memory::held;
use crate::simd::{ByteSet, CharMasks};
use std::sync::Arc;

/// A column of a DFA.
pub(crate) type ClassId = u16;

/// A column beyond any table, so that a run's bounds check also catches the bytes that need decoding.
const BEYOND: u32 = 1 << 30;

#[derive(Clone)]
pub(crate) struct ClassMap {
    reader: Reader,
    /// The class of each byte up to `last_narrow`, and [`BEYOND`] for the others.
    bytes: [u32; 256],
    last_narrow: u8,
    /// What each byte shows to assertions once it is behind, apart from the facts about a character beyond ASCII.
    behind: [Neighbor; 256],
    wide: Option<Wide>,
    len: usize,
}

/// The classes of the bytes beyond ASCII, where characters matter.
#[derive(Clone)]
pub(super) struct Wide {
    pub chars: Arc<CharMap>,
    /// Bytes that no literal or byte class tells apart share a column.
    pub columns: [u8; 128],
    pub width: usize,
    /// A row of `width` classes for each [`Row`], and one more for each further set of characters.
    pub table: Vec<ClassId>,
    /// No state that a head leads to is changed by a tail, so a run may step over them.
    pub skips_tails: bool,
}

pub(super) enum Row {
    Invalid,
    /// A continuation byte too many, after a word character or after another.
    StrayAfterWord,
    StrayAfterOther,
    Tail,
    FirstHead,
}

impl Wide {
    #[inline(always)]
    fn class(&self, row: usize, byte: u8) -> ClassId {
        self.table[row * self.width + usize::from(self.columns[usize::from(byte & 0x7F)])]
    }

    #[inline(always)]
    fn head(&self, scalar: u32, byte: u8) -> ClassId {
        self.class(Row::FirstHead as usize + self.chars.set_of(scalar), byte)
    }

    #[inline(never)]
    fn any(&self, reader: &Reader, text: &[u8], index: usize) -> ClassId {
        let unit = reader.unit(text, index);
        let from_right = if reader.direction == Direction::Forward { unit.behind } else { unit.ahead };
        let row = match unit.part {
            Part::Head(scalar) => return self.head(scalar, unit.byte),
            Part::Tail => Row::Tail,
            Part::Alone if from_right.has(Neighbor::BROKEN) || !utf8::is_continuation(unit.byte) => Row::Invalid,
            Part::Alone if from_right.has(Neighbor::WORD) => Row::StrayAfterWord,
            Part::Alone => Row::StrayAfterOther,
        };
        self.class(row as usize, unit.byte)
    }
}

impl ClassMap {
    pub(super) fn new(reader: Reader, bytes: [ClassId; 256], wide: Option<Wide>, len: usize) -> ClassMap {
        let mut behind = [Neighbor::NONE; 256];
        if reader.needs_behind.0 > Neighbor::EDGE.0 {
            behind = std::array::from_fn(|byte| Neighbor::of_byte(byte as u8, reader.terminator) & reader.needs_behind);
        }
        let bytes =
            std::array::from_fn(|byte| if byte >= 0x80 && wide.is_some() { BEYOND } else { bytes[byte].into() });
        ClassMap { reader, bytes, last_narrow: if wide.is_some() { 0x7F } else { 0xFF }, behind, wide, len }
    }

    pub fn reader(&self) -> &Reader {
        &self.reader
    }

    /// The number of classes, which is also the column for the edge of the text.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    /// The class of a byte, unless that depends on the bytes around it.
    #[inline(always)]
    pub fn of_byte(&self, byte: u8) -> Option<ClassId> {
        (byte <= self.last_narrow).then(|| self.bytes[usize::from(byte)] as ClassId)
    }

    /// As [`ClassMap::of_byte`], with a column beyond any table for none.
    #[inline(always)]
    pub fn column(&self, byte: u8) -> usize {
        self.bytes[usize::from(byte)] as usize
    }

    /// The class of `text[index]`, or the column for the edge if the index is outside the text.
    #[inline(always)]
    pub fn at(&self, text: &[u8], index: usize) -> usize {
        match (text.get(index), &self.wide) {
            (None, _) => self.len,
            (Some(byte), Some(wide)) if !byte.is_ascii() => wide.any(&self.reader, text, index).into(),
            (Some(&byte), _) => self.column(byte),
        }
    }

    /// The class of a byte for which [`ClassMap::of_byte`] has none, and how many bytes a step over it may cover.
    #[inline(always)]
    pub fn step_wide<const FORWARD: bool>(&self, text: &[u8], index: usize) -> (usize, usize) {
        let character = match FORWARD {
            true => utf8::decode(text, index),
            false => utf8::decode_back(text, index).filter(|(start, c)| start + c.len == index + 1).map(|(_, c)| c),
        };
        match (character, &self.wide) {
            (Some(Decoded { scalar, len }), Some(wide)) if wide.skips_tails => {
                (wide.table[Row::FirstHead as usize + wide.chars.set_of(scalar)].into(), len)
            }
            (Some(Decoded { scalar, .. }), Some(wide)) => (wide.head(scalar, text[index]).into(), 1),
            // Where tails take steps, every other byte is one.
            (None, Some(wide)) if !wide.skips_tails && utf8::is_inside_char(text, index) => {
                (wide.class(Row::Tail as usize, text[index]).into(), 1)
            }
            _ => (self.at(text, index), 1),
        }
    }

    /// As [`Reader::behind`], by table where it can.
    #[inline(always)]
    pub fn behind<const FORWARD: bool>(&self, text: &[u8], at: usize) -> Neighbor {
        match text.get(if FORWARD { at.wrapping_sub(1) } else { at }) {
            // A branch spares the first step of a run the wait for two lookups.
            _ if self.reader.needs_behind == Neighbor::NONE => Neighbor::NONE,
            Some(&byte) if byte <= self.last_narrow || !self.reader.needs_behind.has(Neighbor::OF_CHAR) => {
                self.behind[usize::from(byte)]
            }
            Some(_) => self.reader.behind(text, at),
            None => Neighbor::EDGE & self.reader.needs_behind,
        }
    }

    /// The class of each byte, taking those beyond ASCII for tails. [`ClassMap::fix_up_utf8`] corrects the others for reading
    /// in reverse, and [`ClassMap::head_at`] for reading forward.
    pub fn tails_assumed(&self) -> [ClassId; 256] {
        std::array::from_fn(|byte| match &self.wide {
            Some(wide) if byte >= 0x80 => wide.class(Row::Tail as usize, byte as u8),
            _ => self.bytes[byte] as ClassId,
        })
    }

    /// The class of the first byte of the character beyond ASCII that starts at `text[index]`, and its length.
    #[inline(always)]
    pub fn head_at(&self, text: &[u8], index: usize) -> Option<(ClassId, usize)> {
        let Decoded { scalar, len } = utf8::decode(text, index)?;
        Some((self.wide.as_ref()?.head(scalar, text[index]), len))
    }

    /// For lanes: the class of the last byte of a character of two bytes, if characters matter.
    pub fn two_byte_heads(&self) -> Option<impl Fn(u32) -> ClassId> {
        self.wide.as_ref().map(|wide| |scalar: u32| wide.head(scalar, 0x80 | (scalar % 64) as u8))
    }

    /// Corrects `classes`, those that [`ClassMap::tails_assumed`] gave to the bytes from `text[base]` on, at the set
    /// bits of `non_ascii`.
    #[inline]
    pub fn fix_up_utf8(&self, text: &[u8], base: usize, mut non_ascii: u64, classes: &mut [u8]) {
        let Some(wide) = &self.wide else { return };
        while non_ascii != 0 {
            let place = non_ascii.trailing_zeros() as usize;
            let index = base.wrapping_add(place);
            match utf8::decode(text, index) {
                Some(Decoded { scalar, len }) => {
                    if let Some(class) = classes.get_mut(place + len - 1) {
                        *class = wide.head(scalar, text[index + len - 1]) as u8;
                    }
                    non_ascii &= !(((1 << len) - 1) << place);
                }
                None => {
                    classes[place] = wide.any(&self.reader, text, index) as u8;
                    non_ascii &= non_ascii - 1;
                }
            }
        }
    }

    /// The bytes for which [`ClassMap::of_byte`] has a class.
    pub fn narrow_bytes(&self) -> ByteSet {
        if self.wide.is_some() { ByteSet::ASCII } else { ByteSet::ALL }
    }

    /// The bytes that are sure to be of a class that passes `test`, whatever surrounds them.
    pub fn bytes_where(&self, test: impl Fn(usize) -> bool) -> ByteSet {
        let passes: Vec<bool> = (0..self.len).map(&test).collect();
        let narrow: ByteSet = (0..=self.last_narrow).filter(|&byte| passes[self.column(byte)]).collect();
        match &self.wide {
            Some(wide) if wide.table.iter().all(|&class| test(class.into())) => narrow | !ByteSet::ASCII,
            _ => narrow,
        }
    }

    /// Characters whose one step is sure to be in a class that passes `test`, if each character takes one step.
    pub fn chars_where(&self, test: impl Fn(usize) -> bool) -> Option<CharMasks> {
        let wide = self.wide.as_ref().filter(|wide| wide.skips_tails)?;
        let passes = |set: usize| test(wide.table[Row::FirstHead as usize + set].into());
        let ascii = self.bytes_where(&test) & ByteSet::ASCII;
        let has = |scalar| passes(wide.chars.set_of(scalar));
        Some(CharMasks::new(ascii, !ByteSet::ASCII, has, |first, last| {
            wide.chars.sets_between(first, last).all(passes)
        }))
    }

    /// This map followed by `merged`, which numbers `len` new classes.
    pub fn merge(&self, merged: &[ClassId], len: usize) -> ClassMap {
        let mut map = ClassMap { len, ..self.clone() };
        let wide = map.wide.iter_mut().flat_map(|wide| &mut wide.table);
        wide.for_each(|class| *class = merged[usize::from(*class)]);
        map.bytes[..=self.last_narrow.into()].iter_mut().for_each(|class| *class = merged[*class as usize].into());
        map
    }

    pub fn memory_usage(&self) -> usize {
        self.wide.as_ref().map_or(0, |wide| held(&wide.table))
    }
}
