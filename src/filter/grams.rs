//! Hashed q-grams, for more needles than a fingerprint can tell apart.
//!
//! If every needle has `len` usable bytes, each occurrence covers a whole gram of `q` bytes that starts at a multiple
//! of `len - q + 1`. So only those places are hashed and looked up, in a Bloom filter of all the needles' grams.

use super::needles::Needle;
use super::{Design, Frequencies, Kernel, literals};
use crate::simd::hash::spread_up;
use crate::simd::{ByteSet, Level, Simd, with_simd};

/// Fewer needles always do better with a fingerprint.
const MIN_NEEDLES: usize = 32;
/// Shorter grams occur everywhere; longer ones do not fit a register.
const MIN_Q: usize = 3;
const MAX_Q: usize = 8;
/// A set with more members than this, once case is folded, multiplies the grams too fast.
const MAX_SPELLINGS: usize = 4;
/// At 16 bits for each, these fill a table of 1 MiB. The smallest has 4 KiB.
const MAX_GRAMS: usize = 1 << 19;
const MIN_WORDS: usize = 1 << 10;
const CYCLES_PER_LOOKUP: f32 = 3.0;
/// Setting this bit folds ASCII case, and merges only a few other bytes.
const FOLD: u8 = 0x20;

pub(crate) struct Grams {
    /// Each gram sets three bits of one word. The length is a power of two.
    words: Vec<u32>,
    /// Set in eight loaded bytes, these bits fold case and blot out what is beyond the gram.
    ignored: u64,
    q: usize,
    stride: usize,
    level: Level,
}

/// Longer grams are rarer, and shorter ones allow a longer stride.
pub(super) fn design(needles: &[Needle], frequencies: &Frequencies<'_>, level: Level) -> Option<Design> {
    /// Cycles per byte that its hits must cost before a second table is worth building.
    const COSTLY_HITS: f32 = 2.0;
    let strided = with_q(needles, frequencies, level, strided_q)?.tried_on(frequencies.sample);
    let longer = (strided.slack > 0 && strided.cost() - strided.scan_cost > COSTLY_HITS)
        .then(|| with_q(needles, frequencies, level, |len| len));
    Some(
        longer
            .flatten()
            .map(|longer| longer.tried_on(frequencies.sample))
            .filter(|longer| longer.cost() < strided.cost())
            .unwrap_or(strided),
    )
}

/// About half the length goes to the gram, and half to the stride.
fn strided_q(len: usize) -> usize {
    len / 2 + 2
}

fn with_q(
    needles: &[Needle],
    frequencies: &Frequencies<'_>,
    level: Level,
    q_for: impl Fn(usize) -> usize,
) -> Option<Design> {
    if needles.len() < MIN_NEEDLES {
        return None;
    }
    let folded = |set: &ByteSet| set.iter().map(|byte| byte | FOLD).collect::<ByteSet>();
    let is_usable = |set: &ByteSet| set.len() <= MAX_SPELLINGS || folded(set).len() <= MAX_SPELLINGS;
    let longest_usable = |needle: &Needle| needle.sets.split(|set| !is_usable(set)).map(<[_]>::len).max().unwrap_or(0);
    let len = needles.iter().map(longest_usable).min().filter(|&len| len >= MIN_Q)?;
    let q = q_for(len).min(len).min(MAX_Q);
    // Needles that are entered at their start leave the least doubt about the match's.
    let rarest = |needle| literals::rarest_window(needle, len, frequencies, is_usable).0;
    let all_start_well = needles.iter().all(|needle| needle.sets[..len].iter().all(is_usable));
    let shifts: Vec<usize> = needles.iter().map(|needle| if all_start_well { 0 } else { rarest(needle) }).collect();

    let mut grams = Vec::with_capacity(MAX_GRAMS.min(needles.len() * (len - q + 1)));
    let (mut spellings, mut longer) = (vec![], vec![]);
    for (needle, &shift) in needles.iter().zip(&shifts) {
        // The spellings of the last `q` places, the latest in the top byte.
        spellings.clear();
        spellings.push(0u64);
        for (place, set) in needle.sets[shift..shift + len].iter().enumerate() {
            longer.clear();
            for byte in set.iter().map(|byte| u64::from(byte | FOLD) << 56) {
                longer.extend(spellings.iter().map(|stem| (stem >> 8 | byte) & u64::MAX << (64 - 8 * q)));
            }
            if longer.len() > 1 {
                longer.sort_unstable();
                longer.dedup();
            }
            std::mem::swap(&mut spellings, &mut longer);
            if place + 1 >= q {
                grams.extend(spellings.iter().map(|spelling| spelling >> (64 - 8 * q)));
            }
            if grams.len() > MAX_GRAMS {
                return None;
            }
        }
    }
    let table = Grams::new(grams.len(), grams.into_iter(), q, len, level);
    let stride = table.stride;
    // Letters say little about how common the grams of real words are. The sample will tell.
    Some(Design {
        kernel: Kernel::Grams(table),
        scan_cost: CYCLES_PER_LOOKUP / stride as f32,
        rate: 0.0,
        shifts,
        slack: stride - 1,
    })
}

/// The word and the bits of a gram whose ignored bits are set.
#[inline(always)]
fn place(words: &[u32], gram: u64) -> (usize, u32) {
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
    let (index, bits) = place(words, gram);
    words[index] & bits == bits
}

impl Grams {
    /// For the `count` grams of `q` bytes in needles of `len`. Bytes beyond a gram may be anything.
    fn new(count: usize, grams: impl Iterator<Item = u64>, q: usize, len: usize, level: Level) -> Grams {
        let ignored = u64::from_ne_bytes([FOLD; 8]) | u64::MAX.unbounded_shl(8 * q as u32);
        let mut words = vec![0; (count / 2).next_power_of_two().max(MIN_WORDS)];
        grams.for_each(|gram| {
            let (index, bits) = place(&words, gram | ignored);
            words[index] |= bits;
        });
        Grams { words, ignored, q, stride: len - q + 1, level }
    }

    /// For plain words, of which it takes the first `len` bytes, at least [`MAX_Q`].
    pub fn of_words<'w>(words: impl ExactSizeIterator<Item = &'w [u8]>, len: usize, level: Level) -> Grams {
        let count = words.len() * (len - MAX_Q + 1);
        let grams = words.flat_map(|word| word[..len].array_windows().map(|&gram| u64::from_le_bytes(gram)));
        Grams::new(count, grams, MAX_Q, len, level)
    }

    pub fn stride(&self) -> usize {
        self.stride
    }

    fn has_at(&self, text: &[u8], at: usize) -> bool {
        let padded = || std::array::from_fn(|i| text.get(at + i).copied().unwrap_or(0));
        let bytes = text.get(at..).and_then(<[u8]>::first_chunk).copied().unwrap_or_else(padded);
        has(&self.words, u64::from_le_bytes(bytes) | self.ignored)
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
        size_of_val(&self.words[..])
    }
}
