//! The trigram filter, for thousands of short words at once. It is Shift-And over hashed trigrams, much as FDR in
//! Hyperscan is over pairs of bytes.
//!
//! Words are put in eight buckets. Each position of the text takes one lookup, which tells the buckets that have its
//! trigram at each of four offsets. A word can start only where four lookups in a row agree on its bucket.

use super::vector::{Simd, WIDTH, first_bits};
use super::{ByteSet, Level};

/// The offsets that a lookup answers for, one byte each and the first in the highest.
pub(crate) const TRIGRAM_OFFSETS: usize = 4;
/// The table takes 64 KiB, of which a text touches little. Twenty thousand words leave three quarters of its bits clear.
const SLOTS: usize = 1 << 14;
/// The positions that are looked up before any result is read, so that no read waits for a write.
const BLOCK: usize = 4 * WIDTH;
/// A vector of text is hashed as 32-bit words, once for each of their four alignments or *phases*.
const PHASES: usize = 4;
const WORDS: usize = WIDTH / PHASES;
/// The last positions of a block need the lookups of one more word in each phase.
const BLOCK_BYTES: usize = BLOCK + 2 * PHASES;

/// For each phase and each word of a block: first its slot, and then what that holds. Unaligned, a vector would be slow to
/// read back.
#[repr(align(64))]
struct Lookups([[u32; BLOCK / PHASES + WORDS]; PHASES]);

pub(crate) struct Trigrams {
    slots: Box<[u32; SLOTS]>,
    /// The buckets that allow any trigram at each offset, as their words have ended there.
    open: u32,
    level: Level,
}

/// The trigram is in the low three bytes. The bit that tells ASCII case is ignored.
#[inline(always)]
fn slot(bytes: u32) -> usize {
    // The factor's low half is zero, which pushes the later bytes out. Of the third byte only four bits count, so a word of
    // two bytes takes just sixteen slots, and those lie in one cache line.
    (((bytes | 0x2020).wrapping_mul(0x9E37_0000) >> (u32::BITS - SLOTS.ilog2())) ^ (bytes >> 16 & 0x0F)) as usize
}

fn bit(bucket: usize, offset: usize) -> u32 {
    1 << (8 * (TRIGRAM_OFFSETS - 1 - offset) + bucket)
}

#[inline(always)]
fn hash(bytes: &[u8; BLOCK_BYTES], Lookups(slots): &mut Lookups) {
    for (phase, slots) in slots.iter_mut().enumerate() {
        for (slot_of, word) in slots.iter_mut().zip(&bytes[phase..].as_chunks().0[..=BLOCK / PHASES]) {
            *slot_of = slot(u32::from_le_bytes(*word)) as u32;
        }
    }
}

impl Trigrams {
    pub fn new(level: Level) -> Trigrams {
        Trigrams { slots: Box::new([0; SLOTS]), open: 0, level }
    }

    /// Lets the words of `bucket` have this trigram at `offset`.
    pub fn allow(&mut self, bucket: usize, offset: usize, trigram: u32) {
        self.slots[slot(trigram)] |= bit(bucket, offset);
    }

    /// The same for the two low bytes of `pair` with any of `thirds`.
    pub fn allow_pair(&mut self, bucket: usize, offset: usize, pair: u32, thirds: &ByteSet) {
        for third in thirds.modulo(16).iter().take_while(|&third| third < 16) {
            self.allow(bucket, offset, pair & 0xFFFF | u32::from(third) << 16);
        }
    }

    /// The same for any trigram.
    pub fn allow_any(&mut self, bucket: usize, offset: usize) {
        self.open |= bit(bucket, offset);
    }

    /// Visits each position from `from` on where a word may start, with the buckets that it fits, while `visit` wants
    /// more. Bytes past the end of the text count as zeros.
    #[inline(always)]
    pub fn scan(&self, text: &[u8], from: usize, mut visit: impl FnMut(usize, u8) -> bool) -> bool {
        with_simd!(self.level, |simd| {
            let (mut found, mut padded) = (Lookups([[0; _]; _]), None);
            for base in (from..text.len()).step_by(BLOCK) {
                let (rest, len) = (&text[base..], BLOCK.min(text.len() - base));
                let bytes = rest.first_chunk().unwrap_or_else(|| {
                    let padded = padded.insert([0; BLOCK_BYTES]);
                    padded[..rest.len()].copy_from_slice(rest);
                    padded
                });
                hash(bytes, &mut found);
                self.look_up(len.div_ceil(PHASES) + 1, &mut found);
                for first in (0..len).step_by(WIDTH) {
                    let buckets = self.agree(&found, first / PHASES);
                    let mut hits = !simd.zeros(simd.load(&buckets)) & first_bits(len - first);
                    while hits != 0 {
                        let offset = hits.trailing_zeros() as usize % WIDTH;
                        if !visit(base + first + offset, buckets[offset]) {
                            return false;
                        }
                        hits &= hits - 1;
                    }
                }
            }
            true
        })
    }

    /// Looks up so many words in each phase. It is not inlined, as it is faster without vector gathers.
    #[inline(never)]
    fn look_up(&self, words: usize, Lookups(found): &mut Lookups) {
        let slots = &*self.slots;
        for word in 0..words.min(BLOCK / PHASES + 1) {
            found.iter_mut().for_each(|phase| phase[word] = slots[phase[word] as usize % SLOTS]);
        }
    }

    /// For the vector of positions from this word on, the buckets on which the lookups at all offsets agree.
    #[inline(always)]
    fn agree(&self, Lookups(found): &Lookups, first: usize) -> [u8; WIDTH] {
        let (phases, mut buckets) = (found.each_ref().map(|phase| &phase[first..][..=WORDS]), [0; WIDTH]);
        for (word, bytes) in buckets.as_chunks_mut::<PHASES>().0.iter_mut().enumerate() {
            // The lookups from this word's first position on. Each is shifted so that its answer for a position of the
            // word lies in that position's byte.
            let mut agreed = !0;
            for later in 0..PHASES + TRIGRAM_OFFSETS - 1 {
                let refused = !(phases[later % PHASES][word + later / PHASES] | self.open);
                agreed &= !if later < PHASES {
                    refused >> (8 * (PHASES - 1 - later))
                } else {
                    refused << (8 * (later + 1 - PHASES))
                };
            }
            *bytes = agreed.to_le_bytes();
        }
        buckets
    }

    pub fn memory_usage(&self) -> usize {
        size_of_val(&*self.slots)
    }
}
