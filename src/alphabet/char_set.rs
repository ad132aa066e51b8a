//! A Unicode class, kept whole.

use super::utf8;
use crate::simd::ByteSet;
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};
use std::sync::LazyLock;

pub(super) const FIRST_WIDE: u32 = 0x80;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct CharSet {
    pub ascii: ByteSet,
    ranges: Box<[ClassUnicodeRange]>,
}

/// The bytes of a class whose members are each one byte, or else the class, which has longer characters.
pub(crate) fn byte_set(class: &Class) -> Result<ByteSet, &ClassUnicode> {
    match class {
        Class::Bytes(class) => {
            let mut set = ByteSet::EMPTY;
            class.iter().for_each(|range| set.insert_range(range.start()..=range.end()));
            Ok(set)
        }
        Class::Unicode(class) if class.is_ascii() => Ok(CharSet::ascii_of(class)),
        Class::Unicode(class) => Err(class),
    }
}

impl CharSet {
    pub fn new(class: &ClassUnicode) -> CharSet {
        CharSet { ascii: Self::ascii_of(class), ranges: class.ranges().into() }
    }

    pub fn ascii_of(class: &ClassUnicode) -> ByteSet {
        let mut set = ByteSet::EMPTY;
        for range in class.iter().take_while(|range| range.start().is_ascii()) {
            set.insert_range(range.start() as u8..=range.end().min('\x7F') as u8);
        }
        set
    }

    /// The characters that a Unicode word boundary counts as part of a word.
    pub fn word() -> &'static CharSet {
        static WORD: LazyLock<CharSet> =
            LazyLock::new(|| match regex_syntax::parse(r"\w").map(|hir| hir.into_kind()) {
                Ok(HirKind::Class(Class::Unicode(class))) => CharSet::new(&class),
                _ => unreachable!("regex-syntax is built with its Unicode tables"),
            });
        &WORD
    }

    pub fn ranges(&self) -> &[ClassUnicodeRange] {
        &self.ranges
    }

    /// The ranges of scalar values beyond ASCII, both ends included.
    pub fn wide_ranges(&self) -> impl Iterator<Item = (u32, u32)> {
        wide_ranges(&self.ranges)
    }

    pub fn contains(&self, scalar: u32) -> bool {
        self.first_reaching(scalar).is_some_and(|range| u32::from(range.start()) <= scalar)
    }

    /// The members next to each other that `scalar` is among. It is empty if that is no member.
    pub fn range_around(&self, scalar: u32) -> std::ops::Range<u32> {
        let range = self.first_reaching(scalar).filter(|range| u32::from(range.start()) <= scalar);
        range.map_or(0..0, |range| range.start().into()..u32::from(range.end()) + 1)
    }

    /// Whether every scalar value of `first..=last` is a member.
    pub fn contains_all(&self, first: u32, last: u32) -> bool {
        self.first_reaching(first).is_some_and(|range| u32::from(range.start()) <= first && last <= range.end().into())
    }

    pub fn is_disjoint(&self, other: &CharSet) -> bool {
        self.ranges.iter().all(|ours| other.first_reaching(ours.start().into()).is_none_or(|r| r.start() > ours.end()))
    }

    fn first_reaching(&self, scalar: u32) -> Option<&ClassUnicodeRange> {
        self.ranges.get(self.ranges.partition_point(|range| u32::from(range.end()) < scalar))
    }

    /// The first bytes of the members, and perhaps a few bytes that start no character.
    pub fn first_bytes(&self) -> ByteSet {
        self.ascii | leads_of(&self.ranges)
    }

    /// The same for the members of `class` beyond ASCII.
    pub fn leads_of(class: &ClassUnicode) -> ByteSet {
        leads_of(class.ranges())
    }
}

fn wide_ranges(ranges: &[ClassUnicodeRange]) -> impl Iterator<Item = (u32, u32)> {
    let ranges = ranges.iter().skip_while(|range| range.end().is_ascii());
    ranges.map(|range| (u32::from(range.start()).max(FIRST_WIDE), range.end().into()))
}

fn leads_of(mut ranges: &[ClassUnicodeRange]) -> ByteSet {
    let mut leads = ByteSet::EMPTY;
    while let Some((first, last)) = wide_ranges(ranges).next() {
        let lead = utf8::lead_byte(last);
        leads.insert_range(utf8::lead_byte(first)..=lead);
        // Most ranges of a large class share their first byte with many others.
        ranges = &ranges[ranges.partition_point(|range| utf8::lead_byte(range.end().into()) <= lead)..];
    }
    leads
}

/// For each length of UTF-8 that the class has members of, a superset of their bytes at each offset.
pub(crate) fn encodings(class: &ClassUnicode) -> Vec<Vec<ByteSet>> {
    let ascii = CharSet::ascii_of(class);
    let mut forms = if ascii.is_empty() { vec![] } else { vec![vec![ascii]] };
    let all_leads = CharSet::leads_of(class);
    for (len, least, greatest) in [(2, 0x80, 0x7FF), (3, 0x800, 0xFFFF), (4, 0x1_0000, 0x10_FFFF)] {
        let (leads, mut digits) =
            (all_leads & ByteSet::range(utf8::lead_byte(least)..=utf8::lead_byte(greatest)), [0u64; 3]);
        let ranges = &class.ranges()[class.ranges().partition_point(|range| u32::from(range.end()) < least)..];
        for range in ranges.iter().take_while(|range| u32::from(range.start()) <= greatest) {
            let (first, last) = (u32::from(range.start()).max(least), u32::from(range.end()).min(greatest));
            // A continuation byte holds one digit of the scalar value in base 64.
            for (place, seen) in digits.iter_mut().enumerate() {
                let (first, last) = (first >> (6 * place), last >> (6 * place));
                *seen |= (u64::MAX >> (63 - (last - first).min(63))).rotate_left(first % 64);
            }
            if digits[..len - 1].iter().all(|&seen| seen == u64::MAX) {
                break;
            }
        }
        if !leads.is_empty() {
            let tail = |seen: &u64| (0..64).filter(|digit| seen >> digit & 1 == 1).map(|digit| 0x80 | digit).collect();
            forms.push([leads].into_iter().chain(digits[..len - 1].iter().rev().map(tail)).collect());
        }
    }
    forms
}
