//! The multiplicative hash of the crate's own tables.

const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;

/// A hash whose high bits depend on all of `word`.
#[inline(always)]
pub(crate) fn spread_up(word: u64) -> u64 {
    word.wrapping_mul(GOLDEN_RATIO)
}

/// The whole product, whose middle bits depend on all of `word`.
#[inline(always)]
pub(crate) fn spread_wide(word: u64) -> u128 {
    u128::from(word) * u128::from(GOLDEN_RATIO)
}
