//! Tests a row of bytes against a row of sets in one go, each byte against its own.

use super::ByteSet;
use super::vector::{Simd, WIDTH};
use crate::memory::held;

/// Enough for letters and digits in both cases.
const RANGES: usize = 3;

/// For each place, the widest ranges of its set. A byte that they miss only ends the chain early.
#[derive(Clone)]
#[repr(align(64))]
pub(crate) struct Chain {
    /// The first byte of each range, negated, and the number of bytes in it.
    negated_firsts: [[u8; WIDTH]; RANGES],
    lens: [[u8; WIDTH]; RANGES],
}

impl Chain {
    pub const EMPTY: Chain = Chain { negated_firsts: [[0; WIDTH]; RANGES], lens: [[0; WIDTH]; RANGES] };

    /// The chain that tests for `set`, and then as this one, up to a vector's length.
    pub fn after(&self, set: &ByteSet) -> Chain {
        let mut chain = Chain::EMPTY;
        for range in 0..RANGES {
            chain.negated_firsts[range][1..].copy_from_slice(&self.negated_firsts[range][..WIDTH - 1]);
            chain.lens[range][1..].copy_from_slice(&self.lens[range][..WIDTH - 1]);
        }
        chain.set(0, set);
        chain
    }

    /// The chain that misses no byte of `sets`, if there is one.
    fn exactly(sets: &[ByteSet]) -> Option<Chain> {
        let mut chain = Chain::EMPTY;
        (sets.len() <= WIDTH && sets.iter().enumerate().all(|(place, set)| chain.set(place, set) == set.len()))
            .then_some(chain)
    }

    /// Returns how many bytes of the set pass the test.
    fn set(&mut self, place: usize, set: &ByteSet) -> usize {
        let mut widest = [(0, 0); RANGES];
        for range in set.ranges() {
            let mut range = (range.len().min(255) as u8, *range.start());
            widest.iter_mut().for_each(|kept| (*kept, range) = (range.max(*kept), range.min(*kept)));
        }
        for (range, (len, first)) in widest.into_iter().enumerate() {
            (self.negated_firsts[range][place], self.lens[range][place]) = (first.wrapping_neg(), len);
        }
        widest.iter().map(|&(len, _)| usize::from(len)).sum()
    }

    /// How many bytes from `at` on pass their tests.
    #[inline(always)]
    pub fn follow<S: Simd>(&self, simd: S, text: &[u8], at: usize) -> usize {
        let (bytes, mut passed) = (simd.load_at(text, at), 0);
        for (first, len) in self.negated_firsts.iter().zip(&self.lens) {
            passed |= simd.below(simd.add(bytes, simd.load(first)), simd.load(len));
        }
        (passed.trailing_ones() as usize).min(text.len() - at)
    }
}

/// A row of sets that is tested exactly: by a chain where that misses no byte.
pub(crate) struct Row {
    sets: Vec<ByteSet>,
    chain: Option<Chain>,
}

impl Row {
    pub fn new(sets: Vec<ByteSet>) -> Row {
        Row { chain: Chain::exactly(&sets), sets }
    }

    /// Whether a chain can test for `set`.
    pub fn is_quick(set: &ByteSet) -> bool {
        *set != ByteSet::ALL && set.ranges().count() <= RANGES
    }

    #[inline(always)]
    pub fn sets(&self) -> &[ByteSet] {
        &self.sets
    }

    /// How many bytes from `at` on are in their sets.
    #[inline(always)]
    pub fn follow<S: Simd>(&self, simd: S, text: &[u8], at: usize) -> usize {
        match &self.chain {
            Some(chain) if S::SHUFFLES => chain.follow(simd, text, at),
            _ => self.sets.iter().zip(&text[at..]).take_while(|(set, byte)| set.contains(**byte)).count(),
        }
    }

    pub fn memory_usage(&self) -> usize {
        size_of::<Row>() + held(&self.sets)
    }
}
