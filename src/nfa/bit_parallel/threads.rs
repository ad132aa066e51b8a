//! A set of threads, one bit each.

use super::moves::Bit;
use std::ops::{BitAnd, BitOr};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Threads<const WORDS: usize>([u64; WORDS]);

impl<const WORDS: usize> Threads<WORDS> {
    pub const CAPACITY: usize = 64 * WORDS;
    pub const NONE: Self = Threads([0; WORDS]);
    pub const STARTING: Self = Self::only(Bit::STARTING);

    pub const fn only(Bit(bit): Bit) -> Self {
        let mut words = [0; WORDS];
        words[bit as usize / 64] = 1 << (bit % 64);
        Threads(words)
    }

    #[inline(always)]
    pub fn has(&self, Bit(bit): Bit) -> bool {
        self.0[usize::from(bit) / 64 % WORDS] >> (bit % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    #[inline(always)]
    pub fn meets(self, other: Self) -> bool {
        !(self & other).is_empty()
    }

    /// These threads or none, without a branch.
    #[inline(always)]
    pub fn when(self, condition: bool) -> Self {
        self & Threads([u64::from(condition).wrapping_neg(); WORDS])
    }

    /// The threads whose bits are 1 to 63 higher.
    #[inline(always)]
    pub fn up(self, distance: u16) -> Self {
        let carry = |word: usize| self.0.get(word.wrapping_sub(1)).map_or(0, |lower| lower >> (64 - distance));
        Threads(std::array::from_fn(|word| self.0[word] << distance | carry(word)))
    }

    /// The threads whose bits are 1 to 63 lower.
    #[inline(always)]
    pub fn down(self, distance: u16) -> Self {
        let carry = |word: usize| self.0.get(word + 1).map_or(0, |higher| higher << (64 - distance));
        Threads(std::array::from_fn(|word| self.0[word] >> distance | carry(word)))
    }
}

impl<const WORDS: usize> FromIterator<Bit> for Threads<WORDS> {
    fn from_iter<I: IntoIterator<Item = Bit>>(bits: I) -> Self {
        bits.into_iter().fold(Self::NONE, |all, bit| all | Self::only(bit))
    }
}

impl<const WORDS: usize> BitAnd for Threads<WORDS> {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Threads(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }
}

impl<const WORDS: usize> BitOr for Threads<WORDS> {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Threads(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}
