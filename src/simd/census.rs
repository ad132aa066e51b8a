//! What line search wants to know about every block, in one pass.

use std::ops::Range;

use super::Level;
use super::vector::{Simd, WIDTH};

/// A shorter stripe would cost more to start than to read.
const MIN_STRIPE: usize = 1024;

/// What a text holds.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Census {
    /// How many times the byte that was asked for occurs.
    pub count: usize,
    pub has_nul: bool,
    /// A bit for each stripe that is not all ASCII.
    non_ascii: u64,
    stripes: Stripes,
}

/// A division of a text into at most 64 parts. The first ends where the next cache line starts, so that no load in
/// the others straddles two.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Stripes {
    first_len: usize,
    usual_len: usize,
    text_len: usize,
}

impl Stripes {
    #[inline(always)]
    fn of(text: &[u8]) -> Stripes {
        let usual_len = text.len().div_ceil(u64::BITS as usize - 1).next_multiple_of(WIDTH).max(MIN_STRIPE);
        Stripes { first_len: text.as_ptr().addr().wrapping_neg() % WIDTH, usual_len, text_len: text.len() }
    }

    #[inline(always)]
    fn count(self) -> usize {
        1 + self.text_len.saturating_sub(self.first_len).div_ceil(self.usual_len)
    }

    #[inline(always)]
    fn get(self, index: usize) -> Range<usize> {
        let end = self.first_len + index * self.usual_len;
        end.saturating_sub(self.usual_len)..end.min(self.text_len)
    }
}

impl Census {
    /// The stripes of the text that are not all ASCII, in order.
    pub fn non_ascii_stripes(&self) -> impl ExactSizeIterator<Item = Range<usize>> + use<> {
        let (mut rest, stripes) = (self.non_ascii, self.stripes);
        (0..rest.count_ones()).map(move |_| {
            let index = rest.trailing_zeros() as usize;
            rest &= rest - 1;
            stripes.get(index)
        })
    }

    pub(crate) fn of(level: Level, counted: Option<u8>, text: &[u8]) -> Census {
        match counted {
            Some(byte) => with_simd!(level, |simd| census::<_, true>(simd, byte, text)),
            None => with_simd!(level, |simd| census::<_, false>(simd, 0, text)),
        }
    }
}

#[inline(always)]
fn census<S: Simd, const COUNTS: bool>(simd: S, byte: u8, text: &[u8]) -> Census {
    let mut census = Census { stripes: Stripes::of(text), ..Census::default() };
    let (wanted, mut nuls) = (simd.splat(byte), 0);
    for index in 0..census.stripes.count() {
        let stripe = &text[census.stripes.get(index)];
        let (whole, rest) = if S::SHUFFLES { stripe.as_chunks::<WIDTH>() } else { (&[][..], stripe) };
        let mut all_bits = simd.splat(0);
        for bytes in whole {
            let vector = simd.load(bytes);
            if COUNTS {
                census.count += simd.zeros(simd.xor(vector, wanted)).count_ones() as usize;
            }
            nuls |= simd.zeros(vector);
            all_bits = simd.or(all_bits, vector);
        }
        if !rest.is_empty() {
            census.count += if COUNTS { memchr::memchr_iter(byte, rest).count() } else { 0 };
            census.has_nul |= memchr::memchr(0, rest).is_some();
        }
        census.non_ascii |= u64::from(simd.non_ascii(all_bits) != 0 || !rest.is_ascii()) << index;
    }
    census.has_nul |= nuls != 0;
    census
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_level_counts_and_sees_a_nul_or_a_high_byte_anywhere() {
        for &level in Level::available() {
            let mut text = b"ab\n".repeat(700);
            let facts = |text: &[u8]| {
                let census = Census::of(level, Some(b'\n'), text);
                assert_eq!(Census::of(level, None, text), Census { count: 0, ..census });
                (census.count, census.has_nul, census.non_ascii_stripes().next())
            };
            assert_eq!(facts(&text), (700, false, None));
            for at in (0..text.len()).step_by(3) {
                text[at] = 0;
                assert_eq!(facts(&text), (700, true, None));
                text[at] = 0x80;
                let (count, has_nul, stripe) = facts(&text);
                assert_eq!((count, has_nul), (700, false));
                assert!(stripe.is_some_and(|stripe| stripe.contains(&at) && stripe.len() <= MIN_STRIPE));
                text[at] = b'a';
            }
        }
    }
}
