//! AVX2: a vector is two registers, and a shuffle looks up 16 entries.
//!
//! An intrinsic needs its CPU feature, and `self` proves them all: only [`Avx2::detect`] makes one.

use super::ByteSet;
use super::vector::{BucketMap, ByteMap, Entry, Routine, Simd, WIDTH};
use std::arch::x86_64::*;
use std::mem::transmute;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Avx2(());

type Vector = [__m256i; 2];

impl Avx2 {
    pub(super) fn detect() -> Option<Avx2> {
        let present = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt");
        present.then_some(Avx2(()))
    }

    /// `table[index % 16]` for each index below 128, else zero.
    #[inline(always)]
    fn shuffle(self, table: &[u8; 16], indexes: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2, and `table` has the 16 bytes read.
        unsafe { _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(_mm_loadu_si128(table.as_ptr().cast())), indexes) }
    }

    /// The four bits of each byte from bit `SHIFT` up.
    #[inline(always)]
    fn nibble<const SHIFT: i32>(self, bytes: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_and_si256(_mm256_srli_epi16::<SHIFT>(bytes), _mm256_set1_epi8(15)) }
    }
}

/// Applies `$body` to both registers. A closure would not inherit the CPU features.
macro_rules! halves {
    (|$half:ident| $body:expr) => {
        // SAFETY: every use is in a method of `Avx2`, whose `self` proves AVX2, and touches registers only.
        unsafe {
            [
                {
                    let $half = 0;
                    $body
                },
                {
                    let $half = 1;
                    $body
                },
            ]
        }
    };
}

impl Simd for Avx2 {
    type Vector = Vector;

    const SHUFFLES: bool = true;

    #[inline(always)]
    fn vectorize<R>(self, kernel: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn enabled<R>(kernel: impl FnOnce() -> R) -> R {
            kernel()
        }
        // SAFETY: `detect` found each of these features.
        unsafe { enabled(kernel) }
    }

    #[inline(always)]
    fn entry<K: Routine>(self) -> Entry<K::Data, K::Output> {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn enabled<K: Routine>(data: &K::Data, text: &[u8], at: usize) -> K::Output {
            K::run(Avx2(()), data, text, at)
        }
        Entry(enabled::<K>)
    }

    #[inline(always)]
    fn splat(self, byte: u8) -> Vector {
        halves!(|_half| _mm256_set1_epi8(byte as i8))
    }

    #[inline(always)]
    fn load(self, bytes: &[u8; WIDTH]) -> Vector {
        // SAFETY: the sizes agree, and every bit pattern is a vector.
        unsafe { transmute(*bytes) }
    }

    #[inline(always)]
    fn load_short(self, bytes: &[u8]) -> Vector {
        // Masked loads go by words of four bytes, so the last one to three bytes are blended in.
        let (words, spare) = (bytes.len().min(WIDTH) / 4, bytes.len() % 4);
        let last = match bytes.last_chunk() {
            Some(&four) => (u64::from(u32::from_le_bytes(four)) >> (32 - 8 * spare)) as u32,
            None => bytes.iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte)),
        };
        // SAFETY: `self` proves AVX2, and the masks let only the whole words of `bytes` be read.
        unsafe {
            let (words, last) = (_mm256_set1_epi32(words as i32), _mm256_set1_epi32(last as i32));
            let places = [_mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7), _mm256_setr_epi32(8, 9, 10, 11, 12, 13, 14, 15)];
            let mut vector = places;
            for half in 0..2 {
                let address = bytes.as_ptr().wrapping_add(32 * half).cast();
                let whole = _mm256_maskload_epi32(address, _mm256_cmpgt_epi32(words, places[half]));
                vector[half] = _mm256_or_si256(whole, _mm256_and_si256(last, _mm256_cmpeq_epi32(words, places[half])));
            }
            vector
        }
    }

    #[inline(always)]
    fn load_quarters(self, quarters: [&[u8; 16]; 4]) -> Vector {
        let [a, b, c, d] = quarters;
        // SAFETY: `self` proves AVX2, and each quarter has the 16 bytes read.
        unsafe {
            [
                _mm256_loadu2_m128i(b.as_ptr().cast(), a.as_ptr().cast()),
                _mm256_loadu2_m128i(d.as_ptr().cast(), c.as_ptr().cast()),
            ]
        }
    }

    #[inline(always)]
    fn store(self, vector: Vector) -> [u8; WIDTH] {
        // SAFETY: the sizes agree, and every bit pattern is an array of bytes.
        unsafe { transmute(vector) }
    }

    #[inline(always)]
    fn and(self, a: Vector, b: Vector) -> Vector {
        halves!(|half| _mm256_and_si256(a[half], b[half]))
    }

    #[inline(always)]
    fn or(self, a: Vector, b: Vector) -> Vector {
        halves!(|half| _mm256_or_si256(a[half], b[half]))
    }

    #[inline(always)]
    fn xor(self, a: Vector, b: Vector) -> Vector {
        halves!(|half| _mm256_xor_si256(a[half], b[half]))
    }

    #[inline(always)]
    fn add(self, a: Vector, b: Vector) -> Vector {
        halves!(|half| _mm256_add_epi8(a[half], b[half]))
    }

    #[inline(always)]
    fn select(self, mask: u64, set: Vector, unset: Vector) -> Vector {
        halves!(|half| {
            // Each byte gets the byte of the mask that holds its bit, and then only that bit.
            let spread = _mm256_setr_epi64x(0, 0x0101_0101_0101_0101, 0x0202_0202_0202_0202, 0x0303_0303_0303_0303);
            let bytes = _mm256_shuffle_epi8(_mm256_set1_epi32((mask >> (32 * half)) as i32), spread);
            let bits = _mm256_set1_epi64x(0x8040_2010_0804_0201_u64 as i64);
            _mm256_blendv_epi8(unset[half], set[half], _mm256_cmpeq_epi8(_mm256_and_si256(bytes, bits), bits))
        })
    }

    #[inline(always)]
    fn interleave(self, a: Vector, b: Vector) -> [Vector; 2] {
        [halves!(|half| _mm256_unpacklo_epi8(a[half], b[half])), halves!(|half| _mm256_unpackhi_epi8(a[half], b[half]))]
    }

    #[inline(always)]
    fn zeros(self, vector: Vector) -> u64 {
        self.non_ascii(halves!(|half| _mm256_cmpeq_epi8(vector[half], _mm256_setzero_si256())))
    }

    #[inline(always)]
    fn below(self, a: Vector, b: Vector) -> u64 {
        !self.zeros(halves!(|half| _mm256_subs_epu8(b[half], a[half])))
    }

    #[inline(always)]
    fn non_ascii(self, vector: Vector) -> u64 {
        let [low, high] = halves!(|half| _mm256_movemask_epi8(vector[half]) as u32);
        u64::from(low) | u64::from(high) << 32
    }

    #[inline(always)]
    fn members(self, set: &ByteSet, vector: Vector) -> u64 {
        const BITS: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];
        let bitmap = set.bitmap().as_chunks().0;
        self.non_ascii(halves!(|half| {
            let (bytes, group) = (vector[half], self.nibble::<3>(vector[half]));
            let row = _mm256_blendv_epi8(self.shuffle(&bitmap[0], group), self.shuffle(&bitmap[1], group), bytes);
            let bit = self.shuffle(&BITS, self.nibble::<0>(bytes));
            _mm256_cmpeq_epi8(_mm256_and_si256(row, bit), bit)
        }))
    }

    #[inline(always)]
    fn lookup(self, map: &ByteMap, len: usize, vector: Vector) -> Vector {
        let (mut found, mut indexes) = (self.splat(0), vector);
        for slice in &map.0.as_chunks().0[..len.div_ceil(16)] {
            // Saturation sets the top bit, and so gives zero, for every index outside this slice.
            let here = halves!(|half| self.shuffle(slice, _mm256_adds_epu8(indexes[half], _mm256_set1_epi8(0x70))));
            (found, indexes) = (self.or(found, here), self.add(indexes, self.splat(16u8.wrapping_neg())));
        }
        found
    }

    #[inline(always)]
    fn bucket_table_sizes(self) -> &'static [usize] {
        &[16, 256]
    }

    #[inline(always)]
    fn buckets(self, map: &BucketMap, entries: usize, vector: Vector) -> Vector {
        let [by_low, by_high] = &map.by_nibble;
        if entries == 16 {
            return [
                self.shuffle(by_low, self.nibble::<0>(vector[0])),
                self.shuffle(by_low, self.nibble::<0>(vector[1])),
            ];
        }
        halves!(|half| _mm256_and_si256(
            self.shuffle(by_low, self.nibble::<0>(vector[half])),
            self.shuffle(by_high, self.nibble::<4>(vector[half]))
        ))
    }
}
