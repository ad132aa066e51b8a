//! The level for any CPU: plain loops, which the compiler vectorizes where it can.

use super::ByteSet;
use super::vector::{BucketMap, ByteMap, Entry, Routine, Simd, WIDTH};
use std::array::from_fn;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Portable;

type Vector = [u8; WIDTH];

#[inline(always)]
fn combine(mut a: Vector, b: Vector, operation: impl Fn(u8, u8) -> u8) -> Vector {
    for i in 0..WIDTH {
        a[i] = operation(a[i], b[i]);
    }
    a
}

#[inline(always)]
fn mask(vector: Vector, test: impl Fn(u8) -> bool) -> u64 {
    let flags = combine(vector, vector, |byte, _| u8::from(test(byte)));
    let words = flags.as_chunks::<8>().0.iter().map(|&word| u64::from_le_bytes(word));
    if words.clone().fold(0, |any, word| any | word) == 0 {
        return 0;
    }
    // The product gathers the low bit of each byte in the top byte.
    words.rev().fold(0, |mask, word| mask << 8 | word.wrapping_mul(0x0102_0408_1020_4080) >> 56)
}

impl Simd for Portable {
    type Vector = Vector;

    const SHUFFLES: bool = false;

    #[inline(never)]
    fn vectorize<R>(self, kernel: impl FnOnce() -> R) -> R {
        kernel()
    }

    #[inline(always)]
    fn entry<K: Routine>(self) -> Entry<K::Data, K::Output> {
        Entry(|data, text, at| K::run(Portable, data, text, at))
    }

    #[inline(always)]
    fn splat(self, byte: u8) -> Vector {
        [byte; WIDTH]
    }

    #[inline(always)]
    fn load(self, bytes: &Vector) -> Vector {
        *bytes
    }

    #[inline(always)]
    fn load_short(self, bytes: &[u8]) -> Vector {
        let mut padded = [0; WIDTH];
        padded[..bytes.len()].copy_from_slice(bytes);
        padded
    }

    #[inline(always)]
    fn load_quarters(self, quarters: [&[u8; 16]; 4]) -> Vector {
        from_fn(|i| quarters[i / 16][i % 16])
    }

    #[inline(always)]
    fn store(self, vector: Vector) -> Vector {
        vector
    }

    #[inline(always)]
    fn and(self, a: Vector, b: Vector) -> Vector {
        combine(a, b, |a, b| a & b)
    }

    #[inline(always)]
    fn or(self, a: Vector, b: Vector) -> Vector {
        combine(a, b, |a, b| a | b)
    }

    #[inline(always)]
    fn xor(self, a: Vector, b: Vector) -> Vector {
        combine(a, b, |a, b| a ^ b)
    }

    #[inline(always)]
    fn add(self, a: Vector, b: Vector) -> Vector {
        combine(a, b, u8::wrapping_add)
    }

    #[inline(always)]
    fn select(self, mask: u64, set: Vector, unset: Vector) -> Vector {
        from_fn(|i| if mask >> i & 1 == 1 { set[i] } else { unset[i] })
    }

    #[inline(always)]
    fn interleave(self, a: Vector, b: Vector) -> [Vector; 2] {
        [0, 8].map(|half| from_fn(|i| [&a, &b][i % 2][i / 16 * 16 + half + i % 16 / 2]))
    }

    #[inline(always)]
    fn zeros(self, vector: Vector) -> u64 {
        mask(vector, |byte| byte == 0)
    }

    #[inline(always)]
    fn below(self, a: Vector, b: Vector) -> u64 {
        mask(combine(a, b, |a, b| u8::from(a < b)), |flag| flag != 0)
    }

    #[inline(always)]
    fn non_ascii(self, vector: Vector) -> u64 {
        mask(vector, |byte| !byte.is_ascii())
    }

    #[inline(always)]
    fn members(self, set: &ByteSet, vector: Vector) -> u64 {
        vector.iter().rev().fold(0, |mask, &byte| mask << 1 | u64::from(set.contains(byte)))
    }

    #[inline(always)]
    fn lookup(self, map: &ByteMap, _len: usize, vector: Vector) -> Vector {
        combine(vector, vector, |byte, _| map.0[usize::from(byte)])
    }

    #[inline(always)]
    fn buckets(self, map: &BucketMap, _entries: usize, vector: Vector) -> Vector {
        self.lookup(&map.by_byte, 256, vector)
    }
}
