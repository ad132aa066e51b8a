//! What line search wants to know about every block, in one pass.

use super::Level;
use super::vector::{Simd, WIDTH};

/// How many times a text holds one byte, and whether it holds a NUL.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Census {
    pub count: usize,
    pub has_nul: bool,
}

impl Level {
    pub(crate) fn census(self, byte: u8, text: &[u8]) -> Census {
        with_simd!(self, |simd| census(simd, byte, text))
    }
}

#[inline(always)]
fn census<S: Simd>(simd: S, byte: u8, text: &[u8]) -> Census {
    let (whole, rest) = if S::SHUFFLES { text.as_chunks::<WIDTH>() } else { (&[][..], text) };
    let wanted = simd.splat(byte);
    let (mut count, mut nuls) = (0, 0);
    for bytes in whole {
        let vector = simd.load(bytes);
        count += simd.zeros(simd.xor(vector, wanted)).count_ones() as usize;
        nuls |= simd.zeros(vector);
    }
    count += memchr::memchr_iter(byte, rest).count();
    Census { count, has_nul: nuls != 0 || memchr::memchr(0, rest).is_some() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_level_counts_and_sees_a_nul_anywhere() {
        for &level in Level::available() {
            let mut text = b"ab\n".repeat(70);
            assert_eq!(level.census(b'\n', &text), Census { count: 70, has_nul: false });
            for at in (0..text.len()).step_by(3) {
                text[at] = 0;
                assert_eq!(level.census(b'\n', &text), Census { count: 70, has_nul: true });
                text[at] = b'a';
            }
        }
    }
}
