//! Hashed q-grams, for more needles than a fingerprint can tell apart.
//!
//! If every needle has `len` usable bytes, each occurrence covers a whole gram of `q` bytes that starts at a multiple
//! of `len - q + 1`. So only those places are hashed and looked up, in a Bloom filter of all the needles' grams.

use super::needles::Needle;
use super::{Design, Frequencies, Kernel, literals};
use crate::simd::ByteSet;

/// Fewer needles always do better with a fingerprint.
const MIN_NEEDLES: usize = 32;
/// Shorter grams occur everywhere; longer ones do not fit a register.
const MIN_Q: usize = 3;
const MAX_Q: usize = 8;
/// A set with more members than this, once case is folded, multiplies the grams too fast.
const MAX_SPELLINGS: usize = 4;
/// At 32 bits for each, these fill a table of 2 MiB.
const MAX_GRAMS: usize = 1 << 19;
const CYCLES_PER_LOOKUP: f32 = 3.0;
/// Setting this bit folds ASCII case, and merges only a few other bytes.
const FOLD: u8 = 0x20;

pub(super) struct Grams {
    /// Each gram sets two bits of one word.
    words: Vec<u32>,
    shift: u32,
    /// The bytes of a gram, within eight that are loaded.
    mask: u64,
    stride: usize,
}

pub(super) fn design(needles: &[Needle], frequencies: &Frequencies<'_>) -> Option<Design> {
    if needles.len() < MIN_NEEDLES {
        return None;
    }
    let folded = |set: &ByteSet| set.iter().map(|byte| byte | FOLD).collect::<ByteSet>();
    let is_usable = |set: &ByteSet| set.len() <= MAX_SPELLINGS || folded(set).len() <= MAX_SPELLINGS;
    let longest_usable = |needle: &Needle| needle.sets.split(|set| !is_usable(set)).map(<[_]>::len).max().unwrap_or(0);
    let len = needles.iter().map(longest_usable).min().filter(|&len| len >= MIN_Q)?;
    // Longer grams are rarer, and shorter ones allow a longer stride.
    let q = (len / 2 + 2).min(len).min(MAX_Q);
    // Needles that are entered at their start leave the least doubt about the match's.
    let rarest = |needle| literals::rarest_window(needle, len, frequencies, is_usable).0;
    let all_start_well = needles.iter().all(|needle| needle.sets[..len].iter().all(is_usable));
    let shifts: Vec<usize> = needles.iter().map(|needle| if all_start_well { 0 } else { rarest(needle) }).collect();

    let (mut grams, mut rate) = (vec![], 0.0);
    for (needle, &shift) in needles.iter().zip(&shifts) {
        let window: Vec<ByteSet> = needle.sets[shift..shift + len].iter().map(folded).collect();
        for gram in window.windows(q) {
            let first = grams.len();
            grams.push(0u64);
            for (place, set) in gram.iter().enumerate() {
                for index in first..grams.len() {
                    let mut spellings = set.iter().map(|byte| u64::from(byte) << (8 * place));
                    let (stem, own) = (grams[index], spellings.next()?);
                    grams[index] |= own;
                    grams.extend(spellings.map(|spelling| stem | spelling));
                }
            }
            if grams.len() > MAX_GRAMS {
                return None;
            }
        }
        rate += frequencies.of_sequence(&needle.sets[shift..shift + q]);
    }
    let bits = grams.len().next_power_of_two().ilog2().max(10);
    let stride = len - q + 1;
    let mut table = Grams { words: vec![0; 1 << bits], shift: 64 - bits, mask: u64::MAX >> (64 - 8 * q), stride };
    for gram in grams {
        let (index, bits) = table.place(gram);
        table.words[index] |= bits;
    }
    Some(Design {
        kernel: Kernel::Grams(table),
        scan_cost: CYCLES_PER_LOOKUP / stride as f32,
        rate,
        shifts,
        slack: stride - 1,
    })
}

impl Grams {
    #[inline(always)]
    fn place(&self, bytes: u64) -> (usize, u32) {
        const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
        let hash = ((bytes | u64::from_ne_bytes([FOLD; 8])) & self.mask).wrapping_mul(GOLDEN_RATIO);
        ((hash >> self.shift) as usize, 1u32.rotate_left((hash >> 32) as u32) | 1u32.rotate_left((hash >> 37) as u32))
    }

    #[inline(always)]
    fn has(&self, bytes: [u8; 8]) -> bool {
        let (index, bits) = self.place(u64::from_le_bytes(bytes));
        self.words[index] & bits == bits
    }

    /// A place that the first needle starts at, or up to a stride before.
    pub fn find(&self, text: &[u8]) -> Option<usize> {
        let mut at = self.stride - 1;
        while let Some(bytes) = text.get(at..at + 8) {
            if self.has(bytes.try_into().ok()?) {
                return Some(at);
            }
            at += self.stride;
        }
        (at..text.len())
            .step_by(self.stride)
            .find(|&at| self.has(std::array::from_fn(|i| text.get(at + i).copied().unwrap_or(0))))
    }

    pub fn describe(&self) -> String {
        format!("hashed {}-grams at a stride of {}", self.mask.count_ones() / 8, self.stride)
    }

    pub fn memory_usage(&self) -> usize {
        size_of_val(&self.words[..])
    }
}
