//! The hashed prefilter, for more words than a fingerprint can tell apart: each hit of one is looked up by hash.
//!
//! The first few bytes of a word are its *key*, which picks a slot. Each of the slot's four bytes says what may stand
//! at one further place, modulo eight. So a lookup tests up to eleven bytes, and words of any length beyond the key
//! share it. The places of a whole block are looked up without a branch, at a sixth of what an anchored search costs.

use super::hash::spread_up;
use super::hits::{HitBlock, Hits};
use super::vector::{Simd, WIDTH, first_bits};
use super::{Fingerprint, Level};
use crate::memory::held;

pub(crate) const MAX_KEY_LEN: usize = 8;
pub(crate) const CHECKS: usize = 4;
/// The bytes that decide a place, and those that it takes to load them.
pub(crate) const CHECKED_LEN: usize = MAX_KEY_LEN + CHECKS - 1;
const WINDOW: usize = 16;
/// The largest table, 512 KiB, still fits a core's cache.
const MIN_SLOTS: usize = 1 << 10;
const MAX_SLOTS: usize = 1 << 17;
/// A search that has come this far without a hit goes on in blocks, each twice as long as its way so far.
const MIN_BLOCK: usize = 4 * WIDTH;
/// The places of a mask are listed so many at a time, whether it has them or not, which spares mispredicted branches.
const LISTED_AT_ONCE: usize = 4;

pub(crate) struct HashedSet {
    /// Without one, the first check screens the places.
    pub screen: Option<Box<Fingerprint>>,
    /// Their number is a power of two.
    slots: Vec<u32>,
    /// Each takes a lookup of its own.
    tiers: Vec<Tier>,
    level: Level,
}

/// How the words of some range of lengths are looked up.
#[derive(Clone, Copy)]
pub(crate) struct Tier {
    /// Set in eight loaded bytes, these bits fold case and blot out what is beyond the key.
    ignored: u64,
    first_check: usize,
}

impl Tier {
    /// The bits of `folded` are ignored in each byte of a key. The checks begin within it, and so catch collisions.
    pub fn new(key_len: usize, first_check: usize, folded: u8) -> Tier {
        assert!(first_check < key_len && key_len <= MAX_KEY_LEN);
        Tier { ignored: u64::from_ne_bytes([folded; 8]) | u64::MAX.unbounded_shl(8 * key_len as u32), first_check }
    }

    /// How many checks lie within a word of `len` bytes.
    pub fn checks_in(self, len: usize) -> usize {
        (len - self.first_check).min(CHECKS)
    }

    #[inline(always)]
    fn slot_in(self, slots: &[u32], key: u64) -> usize {
        (spread_up(key | self.ignored) >> (u64::BITS - MAX_SLOTS.ilog2())) as usize & (slots.len() - 1)
    }

    /// The places whose first check passes.
    #[inline(always)]
    fn screen(self, slots: &[u32], bytes: &[u8; WIDTH + WINDOW]) -> u64 {
        (0..WIDTH).rev().fold(0, |mask, place| {
            let slot = slots[self.slot_in(slots, eight_from(bytes, place))];
            2 * mask + u64::from(slot >> (bytes[place + self.first_check % MAX_KEY_LEN] % 8) & 1)
        })
    }

    /// One if a word may start with these bytes, else zero.
    #[inline(always)]
    fn test(self, slots: &[u32], bytes: &[u8; WINDOW]) -> u32 {
        let slot = slots[self.slot_in(slots, eight_from(bytes, 0))];
        // Each byte becomes the number of its bit in the slot.
        let bits = eight_from(bytes, self.first_check % MAX_KEY_LEN) as u32 & 0x0707_0707 | 0x1810_0800;
        (0..CHECKS).fold(1, |all, check| all & slot.wrapping_shr(bits >> (8 * check)))
    }
}

#[inline(always)]
fn eight_from(bytes: &[u8], offset: usize) -> u64 {
    bytes[offset..].first_chunk().map_or(0, |&eight| u64::from_le_bytes(eight))
}

/// Calls `read` with the first bytes of `text`, padded with zeros.
#[inline(always)]
fn with_first<const LEN: usize, R>(text: &[u8], read: impl FnOnce(&[u8; LEN]) -> R) -> R {
    let mut padded;
    read(match text.first_chunk() {
        Some(whole) => whole,
        None => {
            padded = [0; LEN];
            padded[..text.len()].copy_from_slice(text);
            &padded
        }
    })
}

impl HashedSet {
    /// An empty one, with about so many slots.
    pub fn new(tiers: Vec<Tier>, slots: usize, level: Level) -> HashedSet {
        HashedSet { screen: None, slots: vec![0; slots.next_power_of_two().clamp(MIN_SLOTS, MAX_SLOTS)], tiers, level }
    }

    /// Adds a word. `allowed` gives the bytes that it may have at an offset, and `None` past its end.
    #[inline]
    pub fn insert<B: Iterator<Item = u8>>(&mut self, tier: Tier, key: u64, allowed: impl Fn(usize) -> Option<B>) {
        let bits = |bytes: B| bytes.fold(0, |bits, byte| bits | 1 << (byte % 8));
        let (slot, checks) =
            (tier.slot_in(&self.slots, key), |check| allowed(tier.first_check + check).map_or(!0, bits));
        self.slots[slot] |= u32::from_le_bytes(std::array::from_fn(checks));
    }

    /// The first hits from `from` on, or an empty mask.
    #[inline(never)]
    pub fn find(&self, text: &[u8], from: usize) -> Hits {
        let (mut at, mut block) = (from, None);
        while at < text.len() {
            if at >= from + MIN_BLOCK
                && let block = block.get_or_insert(HitBlock::EMPTY)
                && self.fill_to(text, at, at + 2 * (at - from), block)
            {
                match block.peek() {
                    Some(hits) => return hits,
                    None => at = block.end,
                }
                continue;
            }
            let screened = match &self.screen {
                Some(screen) => screen.find(text, at),
                None => Hits { base: at, mask: self.screen_plainly(&text[at..]) },
            };
            let hits = with_simd!(self.level, |_simd| self.look_up(text, screened));
            if hits.mask != 0 {
                return hits;
            }
            at = hits.base + WIDTH;
        }
        Hits { base: at, mask: 0 }
    }

    fn screen_plainly(&self, text: &[u8]) -> u64 {
        let slots = &self.slots[..];
        with_simd!(self.level, |_simd| {
            assert!(!slots.is_empty());
            with_first(
                text,
                #[inline(always)]
                |bytes| {
                    let mut mask = 0;
                    for tier in &self.tiers {
                        mask |= tier.screen(slots, bytes);
                    }
                    mask & first_bits(text.len())
                },
            )
        })
    }

    #[inline(always)]
    fn look_up(&self, text: &[u8], mut hits: Hits) -> Hits {
        let mut kept = 0;
        while hits.mask != 0 {
            let passes = with_first(&text[hits.first()..], |bytes| {
                self.tiers.iter().fold(0, |any, tier| any | tier.test(&self.slots, bytes))
            });
            kept |= u64::from(passes) << hits.mask.trailing_zeros();
            hits.mask &= hits.mask - 1;
        }
        Hits { mask: kept, ..hits }
    }

    /// Fills `block` with the hits from `from` on, unless the text has no room for a whole vector there.
    pub fn fill(&self, text: &[u8], from: usize, block: &mut HitBlock) -> bool {
        self.fill_to(text, from, usize::MAX, block)
    }

    /// The same for the places up to about `end`.
    fn fill_to(&self, text: &[u8], from: usize, end: usize, block: &mut HitBlock) -> bool {
        let screened = &text[..end.min(text.len().saturating_sub(WINDOW))];
        let is_filled = match &self.screen {
            Some(screen) => screen.fill(screened, from, block),
            None => block.fill_with(from..screened.len(), |base| self.screen_plainly(&text[base..])),
        };
        if is_filled {
            // Only for the scalar instructions that come with the vectors.
            with_simd!(self.level, |_simd| self.look_up_block(&text[block.base..], block));
        }
        is_filled
    }

    #[inline(always)]
    fn look_up_block(&self, text: &[u8], block: &mut HitBlock) {
        let (len, mut listed, mut count) = (block.end - block.base, [0u16; HitBlock::LEN + LISTED_AT_ONCE], 0);
        for (base, mask) in (0..len as u16).step_by(WIDTH).zip(&mut block.masks) {
            let (mut mask, mut next) = (std::mem::take(mask), count);
            count += mask.count_ones() as usize;
            loop {
                for place in &mut listed[next..][..LISTED_AT_ONCE] {
                    (*place, mask) = (base + mask.trailing_zeros() as u16, mask & mask.wrapping_sub(1));
                }
                next += LISTED_AT_ONCE;
                if mask == 0 {
                    break;
                }
            }
        }
        let slots = &self.slots[..];
        assert!(!slots.is_empty());
        for &tier in &self.tiers {
            for place in listed[..count].iter().map(|&place| usize::from(place) % HitBlock::LEN) {
                let Some(bytes) = text[place..].first_chunk() else { unreachable!("a window is spared") };
                block.masks[place / WIDTH] |= u64::from(tier.test(slots, bytes)) << (place % WIDTH);
            }
        }
        block.cover(block.base, len);
    }

    pub fn memory_usage(&self) -> usize {
        held(&self.slots) + self.screen.as_deref().map_or(0, Fingerprint::memory_usage)
    }
}

impl std::fmt::Display for HashedSet {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "hashed prefixes, {} lookup(s) at ", self.tiers.len())?;
        match &self.screen {
            Some(screen) => write!(f, "each hit of a fingerprint, {screen}"),
            None => f.write_str("every place"),
        }
    }
}
