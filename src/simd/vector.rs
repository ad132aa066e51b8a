//! What a kernel may ask of a CPU. Every level works on 64 bytes at a time, so a mask is always a `u64`.

use super::ByteSet;

/// The bytes in one vector.
pub(crate) const WIDTH: usize = 64;

/// A map from bytes to bytes, aligned for vector loads.
#[derive(Clone)]
#[repr(align(64))]
pub(crate) struct ByteMap(pub [u8; 256]);

/// For each byte, the buckets (one bit each) that allow it.
#[derive(Clone)]
pub(crate) struct BucketMap {
    pub by_byte: ByteMap,
    /// The same by the byte modulo the table's size: a superset.
    pub folded: ByteMap,
    /// The same by low and by high nibble, for CPUs that shuffle 16 entries. Their AND is a superset.
    pub by_nibble: [[u8; 16]; 2],
}

/// A scan of a text from some place on, for calls so frequent that their own cost counts.
pub(crate) trait Routine {
    type Data;
    type Output;
    fn run<S: Simd>(simd: S, data: &Self::Data, text: &[u8], at: usize) -> Self::Output;
}

/// A routine at one level. Only [`Simd::entry`] makes one.
#[derive(Clone)]
pub(crate) struct Entry<D, O>(pub(super) unsafe fn(&D, &[u8], usize) -> O);

impl<D, O> Entry<D, O> {
    #[inline(always)]
    pub fn call(&self, data: &D, text: &[u8], at: usize) -> O {
        // SAFETY: the function is unsafe only for its CPU features, which the `Simd` value that made it proved.
        unsafe { (self.0)(data, text, at) }
    }
}

pub(crate) trait Simd: Copy {
    type Vector: Copy;

    /// Whether the lookups below beat a scalar loop that can stop early.
    const SHUFFLES: bool;
    /// Whether [`Simd::members`] keeps up with `memchr`.
    const HAS_QUICK_MEMBERS: bool = false;

    /// Runs `kernel` with this level's CPU features. Only code inlined into it gains them.
    fn vectorize<R>(self, kernel: impl FnOnce() -> R) -> R;

    /// `K` compiled with this level's CPU features. Its arguments travel in registers, which a closure's do not.
    fn entry<K: Routine>(self) -> Entry<K::Data, K::Output>;

    fn splat(self, byte: u8) -> Self::Vector;
    fn load(self, bytes: &[u8; WIDTH]) -> Self::Vector;
    /// Loads fewer than [`WIDTH`] bytes, padded with zeros.
    fn load_short(self, bytes: &[u8]) -> Self::Vector;
    fn load_quarters(self, quarters: [&[u8; 16]; 4]) -> Self::Vector;
    fn store(self, vector: Self::Vector) -> [u8; WIDTH];

    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn or(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn select(self, mask: u64, set: Self::Vector, unset: Self::Vector) -> Self::Vector;
    /// Alternates the bytes of `a` and `b` within each quarter: the low halves, then the high halves.
    fn interleave(self, a: Self::Vector, b: Self::Vector) -> [Self::Vector; 2];

    fn zeros(self, vector: Self::Vector) -> u64;
    /// Where the byte of `a` is less than that of `b`.
    fn below(self, a: Self::Vector, b: Self::Vector) -> u64;
    fn non_ascii(self, vector: Self::Vector) -> u64;
    fn members(self, set: &ByteSet, vector: Self::Vector) -> u64;

    /// `map[byte]` for each byte below `len`; the others give anything.
    fn lookup(self, map: &ByteMap, len: usize, vector: Self::Vector) -> Self::Vector;
    /// At least the buckets that allow each byte. `entries` is the size that `map` was folded to.
    fn buckets(self, map: &BucketMap, entries: usize, vector: Self::Vector) -> Self::Vector;

    #[inline(always)]
    fn bucket_table_sizes(self) -> &'static [usize] {
        &[256]
    }

    /// The vector at `at`, padded with zeros past the end of `text`.
    #[inline(always)]
    fn load_at(self, text: &[u8], at: usize) -> Self::Vector {
        let rest = &text[at.min(text.len())..];
        match rest.first_chunk() {
            Some(whole) => self.load(whole),
            None => self.load_short(rest),
        }
    }
}

/// A mask of the first `count` bytes of a vector, or of all if it has fewer.
#[inline(always)]
pub(crate) fn first_bits(count: usize) -> u64 {
    if count >= WIDTH { !0 } else { (1 << count) - 1 }
}
