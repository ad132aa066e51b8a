//! Replacing each byte of a text by a table's entry for it.

use super::Level;
use super::vector::{ByteMap, Simd, WIDTH};

pub(crate) struct ByteTable {
    map: ByteMap,
    level: Level,
}

impl ByteTable {
    pub fn new(entries: [u8; 256], level: Level) -> ByteTable {
        ByteTable { map: ByteMap(entries), level }
    }

    /// Translates the vector of `text` at `at`, and returns which of its bytes lie beyond ASCII.
    #[inline]
    pub fn translate(&self, text: &[u8], at: usize, out: &mut [u8; WIDTH]) -> u64 {
        with_simd!(self.level, |simd| {
            let bytes = simd.load_at(text, at);
            let non_ascii = simd.non_ascii(bytes);
            *out = simd.store(if non_ascii == 0 {
                simd.lookup(&self.map, 128, bytes)
            } else {
                simd.lookup(&self.map, 256, bytes)
            });
            non_ascii
        })
    }
}
