//! The multiplicative hash of the crate's own tables, and the words that it takes.

const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;

/// A hash whose high bits depend on all of `word`.
#[inline(always)]
pub(crate) fn spread_up(word: u64) -> u64 {
    word.wrapping_mul(GOLDEN_RATIO)
}

/// The place of `word` in a table of so many `slots`, which must be a power of two.
#[inline(always)]
pub(crate) fn slot(word: u64, slots: usize) -> usize {
    (spread_up(word) >> 32) as usize & (slots - 1)
}

/// The whole product, whose middle bits depend on all of `word`.
#[inline(always)]
pub(crate) fn spread_wide(word: u64) -> u128 {
    u128::from(word) * u128::from(GOLDEN_RATIO)
}

/// The first eight bytes, padded with zeros.
#[inline(always)]
pub(crate) fn first_eight(bytes: &[u8]) -> u64 {
    match bytes.first_chunk() {
        Some(&eight) => u64::from_le_bytes(eight),
        None => bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}
