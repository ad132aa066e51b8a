//! A Unicode class, kept whole, and the split of all characters into the few sets that classes tell apart.

use super::utf8;
use crate::simd::ByteSet;
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};
use std::sync::LazyLock;

const FIRST_WIDE: u32 = 0x80;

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

/// Which set each character beyond ASCII is in. Two characters share a set if no class tells them apart.
pub(crate) struct CharMap {
    /// The set of every character of two bytes, which serve most alphabets.
    two_bytes: Box<[u32; 0x800]>,
    /// Where each stretch of one set starts, and its set.
    starts: Vec<u32>,
    sets: Vec<u32>,
    /// The stretch that holds the first character of each page of the basic plane.
    pages: Box<[u32; PAGES + 1]>,
    examples: Vec<u32>,
}

const PAGE: u32 = 256;
const PAGES: usize = 0x1_0000 / PAGE as usize;

impl CharMap {
    pub fn new(classes: &[&CharSet]) -> CharMap {
        let mut starts = Vec::with_capacity(1 + 2 * classes.iter().map(|class| class.ranges.len()).sum::<usize>());
        starts.push(FIRST_WIDE);
        for (first, last) in classes.iter().flat_map(|class| class.wide_ranges()) {
            starts.push(first);
            match last + 1 {
                // No text holds a surrogate, so they go with the character before them.
                0xD800 => starts.push(0xE000),
                edge if edge <= char::MAX.into() => starts.push(edge),
                _ => {}
            }
        }
        starts.sort();
        starts.dedup();

        let mut partition = super::partition::Partition::new(starts.len());
        for class in classes {
            let mut index = 0;
            partition.refine(class.wide_ranges().flat_map(|(first, last)| {
                index += starts[index..].iter().take_while(|&&start| start < first).count();
                let from = index;
                index += starts[index..].iter().take_while(|&&start| start <= last).count();
                from..index
            }));
        }
        let (sets, firsts) = partition.finish();

        let mut two_bytes = Box::new([0; 0x800]);
        for (index, &start) in starts.iter().enumerate().take_while(|(_, start)| **start < 0x800) {
            two_bytes[start as usize..starts.get(index + 1).map_or(0x800, |&end| end.min(0x800)) as usize]
                .fill(sets[index]);
        }
        let (mut pages, mut index) = (Box::new([0; PAGES + 1]), 0);
        for (page, first) in (0..).zip(pages.iter_mut()) {
            index += starts[index + 1..].iter().take_while(|&&start| start <= page * PAGE).count();
            *first = index as u32;
        }
        CharMap { two_bytes, examples: firsts.iter().map(|&first| starts[first]).collect(), starts, sets, pages }
    }

    /// Where each stretch of one set starts, and its set.
    #[cfg(feature = "cli")]
    pub fn stretches(&self) -> impl Iterator<Item = (u32, u32)> {
        self.starts.iter().copied().zip(self.sets.iter().copied())
    }

    /// One character of each set.
    pub fn examples(&self) -> &[u32] {
        &self.examples
    }

    #[inline(always)]
    pub fn set_of(&self, scalar: u32) -> usize {
        if let Some(&set) = self.two_bytes.get(scalar as usize) {
            return set as usize;
        }
        let page = ((scalar / PAGE) as usize).min(PAGES);
        let first = self.pages[page] as usize;
        let last = self.pages.get(page + 1).map_or(self.starts.len() - 1, |&last| last as usize);
        self.sets[first + self.starts[first + 1..last + 1].partition_point(|&start| start <= scalar)] as usize
    }

    /// The sets of the characters from `first` to `last`, some more than once.
    pub fn sets_between(&self, first: u32, last: u32) -> impl Iterator<Item = usize> {
        let [first, last] = [first, last].map(|scalar| self.starts.partition_point(|&start| start <= scalar));
        self.sets[first - 1..last].iter().map(|&set| set as usize)
    }

    pub fn memory_usage(&self) -> usize {
        size_of::<u32>() * (self.two_bytes.len() + self.pages.len() + 2 * self.starts.len() + self.examples.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_character_is_like_the_example_of_its_set() {
        let classes =
            [r"\w", r"\p{Greek}", r"[^\x{D7FF}é]", r"[\x{E000}\x{10FFFF}]", r"[\x{D000}-\x{D7FF}]"].map(|pattern| {
                let HirKind::Class(Class::Unicode(class)) = regex_syntax::parse(pattern).unwrap().into_kind() else {
                    panic!()
                };
                CharSet::new(&class)
            });
        let map = CharMap::new(&classes.each_ref());
        let verdicts = |scalar| classes.each_ref().map(|class| class.contains(scalar));
        let examples: Vec<_> = map.examples().iter().map(|&example| verdicts(example)).collect();
        for scalar in ('\u{80}'..=char::MAX).map(u32::from) {
            assert_eq!(verdicts(scalar), examples[map.set_of(scalar)], "{scalar:X}");
        }
        assert!((0..examples.len()).all(|set| !examples[..set].contains(&examples[set])));
    }
}
