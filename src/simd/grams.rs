//! Hashed q-grams, for more needles than a fingerprint can tell apart, if none is short.
//!
//! If every needle has `len` usable bytes, each occurrence covers a whole gram of `q` bytes that starts at a multiple
//! of `len - q + 1`. So only those places are hashed and looked up, in a Bloom filter of all the needles' grams.

use super::hash::{first_eight, spread_up};
use super::{Level, Simd};
use crate::memory::held;

/// The smallest table has 4 KiB.
const MIN_WORDS: usize = 1 << 10;

pub(crate) struct Grams {
    /// Each gram sets three bits of one word. The length is a power of two.
    words: Vec<u32>,
    /// Set in eight loaded bytes, these bits fold case and blot out what is beyond the gram.
    ignored: u64,
    q: usize,
    pub stride: usize,
    level: Level,
}

/// The word and the bits of a gram whose ignored bits are set.
#[inline(always)]
fn slot(words: &[u32], gram: u64) -> (usize, u32) {
    const THREE_BITS: [u32; 256] = {
        let (mut triples, mut index) = ([0; 256], 0);
        while index < 256 {
            let gap = 1 + index / 32;
            triples[index] = (1u32 | 1 << gap | 1 << (3 * gap)).rotate_left(index as u32);
            index += 1;
        }
        triples
    };
    let hash = spread_up(gram);
    let index = hash >> (u64::BITS - words.len().trailing_zeros());
    (index as usize & (words.len() - 1), THREE_BITS[(hash >> 36) as usize % 256])
}

#[inline(always)]
fn has(words: &[u32], gram: u64) -> bool {
    let (index, bits) = slot(words, gram);
    words[index] & bits == bits
}

impl Grams {
    /// For the `count` grams of `q` bytes in needles of `len`. Bytes beyond a gram may be anything, and so
    /// may the bits of `folded` in each byte.
    pub fn new(
        count: usize,
        grams: impl Iterator<Item = u64>,
        q: usize,
        len: usize,
        folded: u8,
        level: Level,
    ) -> Grams {
        let ignored = u64::from_ne_bytes([folded; 8]) | u64::MAX.unbounded_shl(8 * q as u32);
        let mut words = vec![0; (count / 2).next_power_of_two().max(MIN_WORDS)];
        grams.for_each(|gram| {
            let (index, bits) = slot(&words, gram | ignored);
            words[index] |= bits;
        });
        Grams { words, ignored, q, stride: len - q + 1, level }
    }

    fn has_at(&self, text: &[u8], at: usize) -> bool {
        has(&self.words, first_eight(text.get(at..).unwrap_or_default()) | self.ignored)
    }

    /// A needle that holds the gram at `at` also holds the one half a stride before it, or after.
    #[cold]
    fn has_neighbor(&self, text: &[u8], at: usize) -> bool {
        let half = self.stride / 2;
        self.has_at(text, at - half) || self.has_at(text, at + half)
    }

    /// A place that the first needle starts at, or up to a stride before.
    pub fn find(&self, text: &[u8]) -> Option<usize> {
        // Only for the scalar instructions that come with the vectors.
        with_simd!(self.level, |_simd| {
            let (words, ignored, stride) = (&self.words[..], self.ignored, self.stride);
            assert!(words.len() > 1);
            let (mut at, whole_end) = (stride - 1, text.len().saturating_sub(7));
            while at < whole_end {
                if has(words, u64::from_le_bytes(text[at..at + 8].try_into().ok()?) | ignored)
                    && self.has_neighbor(text, at)
                {
                    return Some(at);
                }
                at += stride;
            }
            (at..text.len()).step_by(self.stride).find(|&at| self.has_at(text, at))
        })
    }

    pub fn describe(&self) -> String {
        format!("hashed {}-grams at a stride of {}", self.q, self.stride)
    }

    pub fn memory_usage(&self) -> usize {
        held(&self.words)
    }
}
