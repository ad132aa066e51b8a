//! Up to eight bytes or byte sets in a row, spelled out as numbers to hash. The first byte is the lowest.

use crate::simd::ByteSet;

/// Setting this bit folds ASCII case, and merges only a few other bytes.
pub const FOLD: u8 = 0x20;
/// A set with more members than this, once case is folded, multiplies the spellings too fast.
const MAX_SPELLINGS: usize = 4;
/// More spellings than this overfill the largest hash tables, which have 1 MiB.
pub const MAX_KEYS: usize = 1 << 19;

/// One place in a row: a byte of a plain word, or a set of a needle.
pub trait Letter {
    /// Its bytes. Of two that differ only in [`FOLD`], it gives one.
    fn spellings(&self) -> impl Iterator<Item = u8>;

    fn has_few_spellings(&self) -> bool {
        self.spellings().nth(MAX_SPELLINGS).is_none()
    }
}

impl Letter for u8 {
    fn spellings(&self) -> impl Iterator<Item = u8> {
        std::iter::once(*self)
    }
}

impl Letter for ByteSet {
    fn spellings(&self) -> impl Iterator<Item = u8> {
        self.iter().filter(|&byte| byte & FOLD != 0 || !self.contains(byte | FOLD))
    }
}

/// Each way to spell the row. The `room` is used again for each row.
pub fn spell<'r>(row: &[impl Letter], room: &'r mut Vec<u64>) -> &'r [u64] {
    room.clear();
    room.push(0);
    for (offset, letter) in row.iter().enumerate() {
        let (stems, mut bytes) = (room.len(), letter.spellings());
        let Some(first) = bytes.next() else { return &[] };
        for byte in bytes {
            room.extend_from_within(..stems);
            room.iter_mut().rev().take(stems).for_each(|stem| *stem |= u64::from(byte) << (8 * offset));
        }
        room[..stems].iter_mut().for_each(|stem| *stem |= u64::from(first) << (8 * offset));
    }
    room
}
