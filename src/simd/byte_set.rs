//! A set of bytes, laid out as the bitmap that the kernels shuffle.

use std::fmt;
use std::ops::{BitAnd, BitOr, BitOrAssign, Not, RangeInclusive};

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ByteSet([u8; 32]);

impl ByteSet {
    pub const EMPTY: ByteSet = ByteSet([0; 32]);
    pub const ALL: ByteSet = ByteSet([!0; 32]);
    pub const ASCII: ByteSet = ByteSet::range(0..=0x7F);
    /// The bytes of a UTF-8 character after its first.
    pub const CONTINUATIONS: ByteSet = ByteSet::range(0x80..=0xBF);

    /// The word characters of ASCII.
    pub const WORD: ByteSet = {
        let mut set = ByteSet::of(b'_');
        set.insert_range(b'0'..=b'9');
        set.insert_range(b'A'..=b'Z');
        set.insert_range(b'a'..=b'z');
        set
    };

    pub const fn of(byte: u8) -> ByteSet {
        let mut set = ByteSet::EMPTY;
        set.insert(byte);
        set
    }

    pub const fn range(bytes: RangeInclusive<u8>) -> ByteSet {
        let mut set = ByteSet::EMPTY;
        set.insert_range(bytes);
        set
    }

    pub const fn insert(&mut self, byte: u8) {
        self.0[byte as usize / 8] |= 1 << (byte % 8);
    }

    pub const fn insert_range(&mut self, bytes: RangeInclusive<u8>) {
        let mut byte = *bytes.start() as usize;
        while byte <= *bytes.end() as usize {
            self.insert(byte as u8);
            byte += 1;
        }
    }

    #[inline(always)]
    pub fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 8)] >> (byte % 8) & 1 != 0
    }

    pub fn len(&self) -> usize {
        self.words().iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn is_empty(&self) -> bool {
        *self == ByteSet::EMPTY
    }

    pub fn is_subset(&self, other: &ByteSet) -> bool {
        (*self & !*other).is_empty()
    }

    /// The bytes that equal a member modulo `modulus`, a power of two from 8 on.
    pub fn modulo(&self, modulus: usize) -> ByteSet {
        let (mut folded, period) = ([0; 32], modulus / 8);
        self.0.iter().enumerate().for_each(|(index, bits)| folded[index & (period - 1)] |= bits);
        ByteSet(std::array::from_fn(|index| folded[index & (period - 1)]))
    }

    /// The members in ascending order.
    pub fn iter(&self) -> impl Iterator<Item = u8> + use<> {
        let (mut words, mut index) = (self.words(), 0);
        std::iter::from_fn(move || {
            while *words.get(index)? == 0 {
                index += 1;
            }
            let bit = words[index].trailing_zeros();
            words[index] &= words[index] - 1;
            Some((index * 64) as u8 + bit as u8)
        })
    }

    /// The members as ascending ranges that do not touch.
    pub fn ranges(&self) -> impl Iterator<Item = RangeInclusive<u8>> + use<> {
        let mut bytes = self.iter().peekable();
        std::iter::from_fn(move || {
            let first = bytes.next()?;
            let mut last = first;
            while let Some(next) = bytes.next_if(|&next| next - 1 == last) {
                last = next;
            }
            Some(first..=last)
        })
    }

    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub(super) fn bitmap(&self) -> &[u8; 32] {
        &self.0
    }

    fn words(&self) -> [u64; 4] {
        std::array::from_fn(|i| u64::from_le_bytes(self.0.as_chunks().0[i]))
    }
}

impl BitOr for ByteSet {
    type Output = ByteSet;
    fn bitor(self, other: ByteSet) -> ByteSet {
        ByteSet(std::array::from_fn(|i| self.0[i] | other.0[i]))
    }
}

impl BitOrAssign for ByteSet {
    fn bitor_assign(&mut self, other: ByteSet) {
        *self = *self | other;
    }
}

impl BitAnd for ByteSet {
    type Output = ByteSet;
    fn bitand(self, other: ByteSet) -> ByteSet {
        ByteSet(std::array::from_fn(|i| self.0[i] & other.0[i]))
    }
}

impl Not for ByteSet {
    type Output = ByteSet;
    fn not(self) -> ByteSet {
        ByteSet(std::array::from_fn(|i| !self.0[i]))
    }
}

impl FromIterator<u8> for ByteSet {
    fn from_iter<I: IntoIterator<Item = u8>>(bytes: I) -> ByteSet {
        let mut set = ByteSet::EMPTY;
        bytes.into_iter().for_each(|byte| set.insert(byte));
        set
    }
}

/// As a class in a pattern: `a`, `[0-9_]`.
impl fmt::Debug for ByteSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (open, close) = if self.len() == 1 { ("", "") } else { ("[", "]") };
        f.write_str(open)?;
        for (first, last) in self.ranges().map(RangeInclusive::into_inner) {
            write!(f, "{}", first.escape_ascii())?;
            if last > first {
                write!(f, "{}{}", if last - first > 1 { "-" } else { "" }, last.escape_ascii())?;
            }
        }
        f.write_str(close)
    }
}
