//! Tests a row of bytes against a row of sets in one go, each byte against its own.

use super::ByteSet;
use super::vector::{Simd, WIDTH};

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
        let mut ranges: Vec<_> = set.ranges().map(|range| (range.len().min(255) as u8, *range.start())).collect();
        ranges.sort_by(|a, b| b.cmp(a));
        let mut chain = Chain::EMPTY;
        for range in 0..RANGES {
            let (len, first) = ranges.get(range).copied().unwrap_or_default();
            (chain.negated_firsts[range][0], chain.lens[range][0]) = (first.wrapping_neg(), len);
            chain.negated_firsts[range][1..].copy_from_slice(&self.negated_firsts[range][..WIDTH - 1]);
            chain.lens[range][1..].copy_from_slice(&self.lens[range][..WIDTH - 1]);
        }
        chain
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
