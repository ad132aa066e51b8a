//! The split of all characters into the few sets that a pattern's classes tell apart.

use super::char_set::{CharSet, FIRST_WIDE};
use crate::memory::held;
use std::sync::OnceLock;

/// Which set each character beyond ASCII is in. Two characters share a set if no class tells them apart.
pub(crate) struct CharMap {
    /// The set of every character of two bytes, which serve most alphabets.
    two_bytes: Box<[u32; 0x800]>,
    /// Where each stretch of one set starts, and its set.
    starts: Vec<u32>,
    sets: Vec<u32>,
    /// Made for the first character of three bytes, as most texts have none.
    basic_plane: OnceLock<BasicPlane>,
    examples: Vec<u32>,
}

const PAGE: usize = 64;
const PAGES: usize = 0x1_0000 / PAGE;

/// The set of every character of up to three bytes. Most pages are all of one set, and those share it with their neighbors.
struct BasicPlane {
    places: Box<[u16; PAGES]>,
    pages: Vec<[u32; PAGE]>,
}

impl BasicPlane {
    #[cold]
    fn new(map: &CharMap) -> BasicPlane {
        let (mut places, mut pages, mut stretch) = (Box::new([0; PAGES]), vec![], 0);
        let end_of = |stretch: usize| map.starts.get(stretch + 1).map_or(usize::MAX, |&end| end as usize);
        let mut page = FIRST_WIDE as usize / PAGE;
        while page < PAGES {
            let (first, mut sets) = (page * PAGE, [map.sets[stretch]; PAGE]);
            let alike = (end_of(stretch) / PAGE).clamp(page + 1, PAGES) - page;
            while end_of(stretch) <= first + alike * PAGE {
                sets[(end_of(stretch) - first).min(PAGE)..].fill(map.sets[stretch + 1]);
                stretch += 1;
            }
            places[page..page + alike].fill(pages.len() as u16);
            pages.push(sets);
            page += alike;
        }
        BasicPlane { places, pages }
    }
}

impl CharMap {
    pub fn new(classes: &[&CharSet]) -> CharMap {
        let mut starts = Vec::with_capacity(1 + 2 * classes.iter().map(|class| class.ranges().len()).sum::<usize>());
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
        starts.shrink_to_fit();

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
        let examples = firsts.iter().map(|&first| starts[first]).collect();
        CharMap { two_bytes, starts, sets, basic_plane: OnceLock::new(), examples }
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
        if scalar as usize >= PAGES * PAGE {
            return self.search(scalar);
        }
        let plane = self.basic_plane.get_or_init(|| BasicPlane::new(self));
        plane.pages[usize::from(plane.places[scalar as usize / PAGE])][scalar as usize % PAGE] as usize
    }

    #[inline(never)]
    fn search(&self, scalar: u32) -> usize {
        self.sets[self.starts.partition_point(|&start| start <= scalar) - 1] as usize
    }

    /// The sets of the characters from `first` to `last`, some more than once.
    pub fn sets_between(&self, first: u32, last: u32) -> impl Iterator<Item = usize> {
        let [first, last] = [first, last].map(|scalar| self.starts.partition_point(|&start| start <= scalar));
        self.sets[first - 1..last].iter().map(|&set| set as usize)
    }

    pub fn memory_usage(&self) -> usize {
        size_of_val(&*self.two_bytes)
            + held(&self.starts)
            + held(&self.sets)
            + held(&self.examples)
            + self.basic_plane.get().map_or(0, |plane| size_of_val(&*plane.places) + held(&plane.pages))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use regex_syntax::hir::{Class, HirKind};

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
