//! The trigram filter, for thousands of short words at once. It is Shift-And over hashed trigrams, much as FDR in
//! Hyperscan is over pairs of bytes.
//!
//! Words are put in eight buckets. Each position of the text takes one lookup, which tells the buckets that have its
//! trigram at each of four offsets. A word can start only where four lookups in a row agree on its bucket.

use super::Level;
use super::vector::{Simd, WIDTH, first_bits};

/// The offsets that a lookup answers for, one byte each.
pub(crate) const TRIGRAM_OFFSETS: usize = 4;
/// The table takes 64 KiB, of which a text touches little. Twenty thousand words leave three quarters of its bits clear.
const SLOTS: usize = 1 << 14;
/// The positions that are looked up before any result is read, so that no read waits for a write.
const BLOCK: usize = 4 * WIDTH;
/// The last position of a block needs three more lookups, and each lookup loads four bytes.
const BLOCK_BYTES: usize = BLOCK + TRIGRAM_OFFSETS + 3;

pub(crate) struct Trigrams {
    slots: Box<[u32; SLOTS]>,
    /// The buckets that allow any trigram at each offset, as their words have ended there.
    open: u32,
    level: Level,
}

/// The trigram is in the low three bytes. The bit that tells ASCII case is ignored.
#[inline(always)]
fn slot(bytes: u32) -> usize {
    // The factor's low byte is zero, which pushes the fourth byte out.
    ((bytes | 0x0020_2020).wrapping_mul(0x9E37_7900) >> (u32::BITS - SLOTS.ilog2())) as usize
}

impl Trigrams {
    pub fn new(level: Level) -> Trigrams {
        Trigrams { slots: Box::new([0; SLOTS]), open: 0, level }
    }

    /// Lets the words of `bucket` have this trigram at `offset`, or any if it is `None`.
    pub fn allow(&mut self, bucket: usize, offset: usize, trigram: Option<u32>) {
        *trigram.map_or(&mut self.open, |trigram| &mut self.slots[slot(trigram)]) |= 1 << (8 * offset + bucket);
    }

    /// Visits each position from `from` on where a word may start, with the buckets that it fits, while `visit` wants
    /// more. Bytes past the end of the text count as zeros.
    #[inline(always)]
    pub fn scan(&self, text: &[u8], from: usize, mut visit: impl FnMut(usize, u8) -> bool) -> bool {
        with_simd!(self.level, |simd| {
            let (mut found, mut padded) = ([0u32; BLOCK + TRIGRAM_OFFSETS], [0; BLOCK_BYTES]);
            for base in (from..text.len()).step_by(BLOCK) {
                let rest = &text[base..];
                let bytes = match rest.first_chunk::<BLOCK_BYTES>() {
                    Some(whole) => whole,
                    None => {
                        padded[..rest.len()].copy_from_slice(rest);
                        &padded
                    }
                };
                let len = rest.len().min(BLOCK);
                self.look_up(bytes, len, &mut found);
                for first in (0..len).step_by(WIDTH) {
                    let buckets = self.agree(&found[first..]);
                    let mut hits = !simd.zeros(simd.load(&buckets)) & first_bits(len - first);
                    while hits != 0 {
                        let offset = hits.trailing_zeros() as usize % WIDTH;
                        if !visit(base + first + offset, buckets[offset]) {
                            return false;
                        }
                        hits &= hits - 1;
                    }
                }
                if rest.len() < BLOCK_BYTES {
                    padded.fill(0);
                }
            }
            true
        })
    }

    /// Looks up what the first `len` positions need. It is not inlined, as it is faster without vector gathers.
    #[inline(never)]
    fn look_up(&self, bytes: &[u8; BLOCK_BYTES], len: usize, found: &mut [u32; BLOCK + TRIGRAM_OFFSETS]) {
        const UNROLLED: usize = TRIGRAM_OFFSETS;
        let slots = &*self.slots;
        for (index, found) in
            found.as_chunks_mut::<UNROLLED>().0.iter_mut().enumerate().take(len.div_ceil(UNROLLED) + 1)
        {
            for (offset, found) in found.iter_mut().enumerate() {
                let at = index * UNROLLED + offset;
                *found = slots[slot(u32::from_le_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]]))];
            }
        }
    }

    /// For a vector of positions, the buckets on which the lookups at all offsets agree.
    #[inline(always)]
    fn agree(&self, found: &[u32]) -> [u8; WIDTH] {
        let (found, open, mut buckets) = (&found[..WIDTH + TRIGRAM_OFFSETS], self.open, [0; WIDTH]);
        for at in 0..WIDTH {
            let mut agreed = !0;
            for offset in 0..TRIGRAM_OFFSETS {
                agreed &= (found[at + offset] | open) >> (8 * offset);
            }
            buckets[at] = agreed as u8;
        }
        buckets
    }

    pub fn memory_usage(&self) -> usize {
        size_of_val(&*self.slots)
    }
}
