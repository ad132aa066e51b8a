//! Up to eight byte sets in a row, spelled out as numbers to hash. The first byte is the lowest.

use crate::simd::ByteSet;
use crate::simd::hash::first_eight;

/// Setting this bit folds ASCII case, and merges only a few other bytes.
pub const FOLD: u8 = 0x20;
/// A set with more members than this, once case is folded, multiplies the spellings too fast.
const MAX_SPELLINGS: usize = 4;
/// More spellings than this overfill the largest hash tables, which have 1 MiB.
pub const MAX_KEYS: usize = 1 << 19;

pub fn has_few_spellings(set: &ByteSet) -> bool {
    set.len() <= MAX_SPELLINGS || set.iter().map(|byte| byte | FOLD).collect::<ByteSet>().len() <= MAX_SPELLINGS
}

/// Room that is used again for each row.
#[derive(Default)]
pub struct Speller(Vec<u64>);

impl Speller {
    /// Of two bytes in a set that differ only in [`FOLD`], it takes one.
    pub fn spell(&mut self, sets: &[ByteSet]) -> &[u64] {
        self.spell_bytes(&[]);
        for (offset, set) in sets.iter().enumerate() {
            let stems = self.0.len();
            let mut bytes = set.iter().filter(|&byte| byte & FOLD != 0 || !set.contains(byte | FOLD));
            let Some(first) = bytes.next() else { return &[] };
            for byte in bytes {
                self.0.extend_from_within(..stems);
                self.0.iter_mut().rev().take(stems).for_each(|stem| *stem |= u64::from(byte) << (8 * offset));
            }
            self.0[..stems].iter_mut().for_each(|stem| *stem |= u64::from(first) << (8 * offset));
        }
        &self.0
    }

    pub fn spell_bytes(&mut self, bytes: &[u8]) -> &[u64] {
        self.0.clear();
        self.0.push(first_eight(bytes));
        &self.0
    }
}
