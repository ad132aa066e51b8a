//! AVX-512 with VBMI: a vector is one register, and a permute looks up 128 entries.
//!
//! An intrinsic needs its CPU feature, and `self` proves them all: only [`Avx512::detect`] makes one.

use super::ByteSet;
use super::avx2::Avx2;
use super::vector::{BucketMap, ByteMap, Entry, Routine, Simd, WIDTH};
use std::arch::x86_64::*;
use std::mem::transmute;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Avx512(());

impl Avx512 {
    pub(super) fn detect() -> Option<Avx512> {
        let present = Avx2::detect().is_some()
            && is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512vl")
            && is_x86_feature_detected!("avx512vbmi");
        present.then_some(Avx512(()))
    }
}

impl Simd for Avx512 {
    type Vector = __m512i;

    const SHUFFLES: bool = true;
    const HAS_QUICK_MEMBERS: bool = true;

    #[inline(always)]
    fn vectorize<R>(self, kernel: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx512f,avx512bw,avx512vl,avx512vbmi,bmi1,bmi2,lzcnt,popcnt")]
        fn enabled<R>(kernel: impl FnOnce() -> R) -> R {
            kernel()
        }
        // SAFETY: `detect` found each of these features.
        unsafe { enabled(kernel) }
    }

    #[inline(always)]
    fn entry<K: Routine>(self) -> Entry<K::Data, K::Output> {
        #[target_feature(enable = "avx512f,avx512bw,avx512vl,avx512vbmi,bmi1,bmi2,lzcnt,popcnt")]
        fn enabled<K: Routine>(data: &K::Data, text: &[u8], at: usize) -> K::Output {
            K::run(Avx512(()), data, text, at)
        }
        Entry(enabled::<K>)
    }

    #[inline(always)]
    fn splat(self, byte: u8) -> __m512i {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_set1_epi8(byte as i8) }
    }

    #[inline(always)]
    fn load(self, bytes: &[u8; WIDTH]) -> __m512i {
        // SAFETY: the sizes agree, and every bit pattern is a vector.
        unsafe { transmute(*bytes) }
    }

    #[inline(always)]
    fn load_short(self, bytes: &[u8]) -> __m512i {
        // SAFETY: `self` proves AVX-512, and the mask has no more bits than `bytes` has bytes.
        unsafe { _mm512_maskz_loadu_epi8(_bzhi_u64(!0, bytes.len().min(WIDTH) as u32), bytes.as_ptr().cast()) }
    }

    #[inline(always)]
    fn load_at(self, text: &[u8], at: usize) -> __m512i {
        self.load_short(&text[at.min(text.len())..])
    }

    #[inline(always)]
    fn load_quarters(self, quarters: [&[u8; 16]; 4]) -> __m512i {
        // SAFETY: `self` proves AVX-512, and each quarter has the 16 bytes read.
        unsafe {
            let vector = _mm512_castsi128_si512(_mm_loadu_si128(quarters[0].as_ptr().cast()));
            let vector = _mm512_inserti32x4::<1>(vector, _mm_loadu_si128(quarters[1].as_ptr().cast()));
            let vector = _mm512_inserti32x4::<2>(vector, _mm_loadu_si128(quarters[2].as_ptr().cast()));
            _mm512_inserti32x4::<3>(vector, _mm_loadu_si128(quarters[3].as_ptr().cast()))
        }
    }

    #[inline(always)]
    fn store(self, vector: __m512i) -> [u8; WIDTH] {
        // SAFETY: the sizes agree, and every bit pattern is an array of bytes.
        unsafe { transmute(vector) }
    }

    #[inline(always)]
    fn and(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_and_si512(a, b) }
    }

    #[inline(always)]
    fn or(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_or_si512(a, b) }
    }

    #[inline(always)]
    fn xor(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_xor_si512(a, b) }
    }

    #[inline(always)]
    fn add(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_add_epi8(a, b) }
    }

    #[inline(always)]
    fn select(self, mask: u64, set: __m512i, unset: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_mask_blend_epi8(mask, unset, set) }
    }

    #[inline(always)]
    fn interleave(self, a: __m512i, b: __m512i) -> [__m512i; 2] {
        // SAFETY: `self` proves AVX-512.
        unsafe { [_mm512_unpacklo_epi8(a, b), _mm512_unpackhi_epi8(a, b)] }
    }

    #[inline(always)]
    fn zeros(self, vector: __m512i) -> u64 {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_testn_epi8_mask(vector, vector) }
    }

    #[inline(always)]
    fn below(self, a: __m512i, b: __m512i) -> u64 {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_cmplt_epu8_mask(a, b) }
    }

    #[inline(always)]
    fn non_ascii(self, vector: __m512i) -> u64 {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_movepi8_mask(vector) }
    }

    #[inline(always)]
    fn members(self, set: &ByteSet, vector: __m512i) -> u64 {
        // SAFETY: `self` proves AVX-512 VBMI, and the bitmap has the 32 bytes read.
        unsafe {
            // The bitmap stands twice, so the bit that the shift drags in from the next byte does no harm.
            let bitmap = _mm512_broadcast_i64x4(_mm256_loadu_si256(set.bitmap().as_ptr().cast()));
            let row = _mm512_permutexvar_epi8(_mm512_srli_epi16::<3>(vector), bitmap);
            let bit = _mm512_permutexvar_epi8(vector, _mm512_set1_epi64(0x8040_2010_0804_0201_u64 as i64));
            _mm512_test_epi8_mask(row, bit)
        }
    }

    #[inline(always)]
    fn lookup(self, map: &ByteMap, len: usize, vector: __m512i) -> __m512i {
        let parts = map.0.as_chunks().0;
        // SAFETY: `self` proves AVX-512 VBMI.
        unsafe {
            if len <= 64 {
                return _mm512_permutexvar_epi8(vector, self.load(&parts[0]));
            }
            let low = _mm512_permutex2var_epi8(self.load(&parts[0]), vector, self.load(&parts[1]));
            if len <= 128 {
                return low;
            }
            let high = _mm512_permutex2var_epi8(self.load(&parts[2]), vector, self.load(&parts[3]));
            _mm512_mask_blend_epi8(self.non_ascii(vector), low, high)
        }
    }

    #[inline(always)]
    fn buckets(self, map: &BucketMap, entries: usize, vector: __m512i) -> __m512i {
        // A permute ignores the bits of an index beyond its table.
        self.lookup(&map.folded, entries, vector)
    }

    #[inline(always)]
    fn bucket_table_sizes(self) -> &'static [usize] {
        &[64, 128, 256]
    }
}
