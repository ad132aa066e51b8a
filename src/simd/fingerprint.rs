//! The fingerprint kernel: find the places where a few probed bytes all fit one bucket.
//!
//! A probe looks at the byte at a fixed offset from the place. A bucket allows a set of bytes at each probe. Eight
//! buckets share a bank, one bit each, so a lookup per probe and an AND test eight buckets at 64 places.

use super::vector::{BucketMap, ByteMap, Simd, WIDTH, first_bits};
use super::{ByteSet, Level};

pub(crate) const MAX_PROBES: usize = 4;
pub(crate) const BUCKETS_PER_BANK: usize = 8;
/// With this many, the buckets of a place fill a `u64`.
pub(crate) const MAX_BANKS: usize = 8;

pub(crate) struct Fingerprint {
    /// Ascending. Those past `probes` repeat the last.
    offsets: [usize; MAX_PROBES],
    probes: usize,
    test: Test,
    level: Level,
}

enum Test {
    /// One bucket whose sets are each "these bits have this value", as for a letter in either case.
    Compare(Comparisons),
    Bank(Box<Bank>),
    Banks(Banks),
}

struct Comparisons([Comparison; MAX_PROBES]);
struct Bank([BucketMap; MAX_PROBES]);
struct Banks(Vec<Bank>);

#[derive(Clone, Copy, Default)]
struct Comparison {
    care: u8,
    want: u8,
}

/// The places `base + i`, for each bit `i` of `mask`. None between the search's start and `base` fit.
#[derive(Clone, Copy, Default)]
pub(crate) struct Hits {
    pub base: usize,
    pub mask: u64,
}

impl Comparison {
    fn of(set: &ByteSet) -> Option<Comparison> {
        let first = set.iter().next()?;
        let free = set.iter().fold(0, |free, byte| free | (byte ^ first));
        (set.len() == 1 << free.count_ones()).then_some(Comparison { care: !free, want: first & !free })
    }
}

impl Bank {
    fn new(buckets: &[[ByteSet; MAX_PROBES]]) -> Bank {
        Bank(std::array::from_fn(|probe| {
            let mut map = BucketMap { by_byte: ByteMap([0; 256]), by_nibble: [[0; 16]; 2] };
            for (bucket, sets) in buckets.iter().enumerate() {
                for byte in sets[probe].iter().map(usize::from) {
                    map.by_byte.0[byte] |= 1 << bucket;
                    map.by_nibble[0][byte % 16] |= 1 << bucket;
                    map.by_nibble[1][byte / 16] |= 1 << bucket;
                }
            }
            map
        }))
    }
}

impl Fingerprint {
    /// `offsets` are one to [`MAX_PROBES`] ascending offsets within a vector. Each bucket has a set for each offset.
    /// A place whose first probe lies past the end of the text is never a hit.
    pub fn new(offsets: &[usize], buckets: &[[ByteSet; MAX_PROBES]], level: Level) -> Fingerprint {
        assert!(offsets.is_sorted() && offsets.iter().all(|&offset| offset < WIDTH));
        let probes = offsets.len();
        let test = match Self::comparisons(probes, buckets) {
            Some(comparisons) => Test::Compare(comparisons),
            None if buckets.len() <= BUCKETS_PER_BANK => Test::Bank(Box::new(Bank::new(buckets))),
            None => Test::Banks(Banks(buckets.chunks(BUCKETS_PER_BANK).map(Bank::new).collect())),
        };
        Fingerprint { offsets: std::array::from_fn(|probe| offsets[probe.min(probes - 1)]), probes, test, level }
    }

    fn comparisons(probes: usize, buckets: &[[ByteSet; MAX_PROBES]]) -> Option<Comparisons> {
        let [sets] = buckets else { return None };
        let mut comparisons = [Comparison::default(); MAX_PROBES];
        for probe in 0..probes {
            comparisons[probe] = Comparison::of(&sets[probe])?;
        }
        Some(Comparisons(comparisons))
    }

    /// Rough cycles per byte of text without hits.
    pub fn cost(probes: usize, buckets: &[[ByteSet; MAX_PROBES]], level: Level) -> f32 {
        fn costs<S: Simd>(_: S) -> (f32, f32) {
            (S::COMPARE_COST, S::BUCKETS_COST)
        }
        let (compare, lookup) = with_simd!(level, |simd| costs(simd));
        let banks = buckets.len().div_ceil(BUCKETS_PER_BANK) as f32;
        let per_probe = if Self::comparisons(probes, buckets).is_some() { compare } else { lookup * banks };
        per_probe * probes as f32 / WIDTH as f32
    }

    /// The first hits from `from` on, or an empty mask. Bytes past the end of `text` count as zeros.
    #[inline]
    pub fn find(&self, text: &[u8], from: usize) -> Hits {
        match &self.test {
            Test::Compare(test) => self.find_with(test, text, from),
            Test::Bank(test) => self.find_with(&**test, text, from),
            Test::Banks(test) => self.find_with(test, text, from),
        }
    }

    #[inline(always)]
    fn find_with(&self, test: &impl Probe, text: &[u8], from: usize) -> Hits {
        let offsets = &self.offsets;
        match self.probes {
            1 => with_simd!(self.level, |simd| scan::<_, 1>(simd, test, offsets, text, from)),
            2 => with_simd!(self.level, |simd| scan::<_, 2>(simd, test, offsets, text, from)),
            3 => with_simd!(self.level, |simd| scan::<_, 3>(simd, test, offsets, text, from)),
            _ => with_simd!(self.level, |simd| scan::<_, 4>(simd, test, offsets, text, from)),
        }
    }

    /// The buckets that the place `at` fits, one bit each.
    #[inline]
    pub fn buckets_at(&self, text: &[u8], at: usize) -> u64 {
        let bytes = self.offsets.map(|offset| usize::from(text.get(at + offset).copied().unwrap_or(0)));
        let fit = |bank: &Bank| (0..self.probes).fold(!0, |fit, probe| fit & bank.0[probe].by_byte.0[bytes[probe]]);
        match &self.test {
            Test::Compare(_) => 1,
            Test::Bank(bank) => u64::from(fit(bank)),
            Test::Banks(banks) => banks.0.iter().rev().fold(0, |all, bank| all << 8 | u64::from(fit(bank))),
        }
    }

    pub fn memory_usage(&self) -> usize {
        match &self.test {
            Test::Compare(_) => 0,
            Test::Bank(_) => size_of::<Bank>(),
            Test::Banks(banks) => size_of_val(&banks.0[..]),
        }
    }
}

trait Probe {
    /// The places whose probed bytes, one vector per probe, fit a bucket.
    fn hits<S: Simd, const PROBES: usize>(&self, simd: S, bytes: &[S::Vector; PROBES]) -> u64;
}

impl Probe for Comparisons {
    #[inline(always)]
    fn hits<S: Simd, const PROBES: usize>(&self, simd: S, bytes: &[S::Vector; PROBES]) -> u64 {
        let mut differences = simd.splat(0);
        for (&bytes, Comparison { care, want }) in bytes.iter().zip(self.0) {
            differences = simd.or(differences, simd.xor(simd.and(bytes, simd.splat(care)), simd.splat(want)));
        }
        simd.zeros(differences)
    }
}

#[inline(always)]
fn bank_hits<S: Simd, const PROBES: usize>(simd: S, banks: &[Bank], bytes: &[S::Vector; PROBES]) -> u64 {
    #[inline(always)]
    fn any_bucket<S: Simd, const PROBES: usize>(
        simd: S,
        banks: &[Bank],
        bytes: &[S::Vector; PROBES],
        ascii: bool,
    ) -> u64 {
        let mut any = simd.splat(0);
        for bank in banks {
            let mut fit = simd.splat(!0);
            for (map, &bytes) in bank.0.iter().zip(bytes) {
                fit = simd.and(fit, simd.buckets(map, bytes, ascii));
            }
            any = simd.or(any, fit);
        }
        !simd.zeros(any)
    }
    // The first and last probes' vectors overlap, so together they hold every probed byte.
    if simd.is_ascii_cheaply(simd.or(bytes[0], bytes[PROBES - 1])) {
        any_bucket(simd, banks, bytes, true)
    } else {
        any_bucket(simd, banks, bytes, false)
    }
}

impl Probe for Bank {
    #[inline(always)]
    fn hits<S: Simd, const PROBES: usize>(&self, simd: S, bytes: &[S::Vector; PROBES]) -> u64 {
        bank_hits(simd, std::slice::from_ref(self), bytes)
    }
}

impl Probe for Banks {
    #[inline(always)]
    fn hits<S: Simd, const PROBES: usize>(&self, simd: S, bytes: &[S::Vector; PROBES]) -> u64 {
        bank_hits(simd, &self.0, bytes)
    }
}

#[inline(always)]
fn scan<S: Simd, const PROBES: usize>(
    simd: S,
    test: &impl Probe,
    offsets: &[usize; MAX_PROBES],
    text: &[u8],
    mut base: usize,
) -> Hits {
    let mut bytes = [simd.splat(0); PROBES];
    let whole_vectors_end = text.len().saturating_sub(offsets[MAX_PROBES - 1] + WIDTH - 1);
    // After one vector the first probe's loads are aligned, at the price of testing a few places twice.
    let mut stride = WIDTH - (text.as_ptr().addr().wrapping_add(base + offsets[0])) % WIDTH;
    while base < whole_vectors_end {
        for (bytes, offset) in bytes.iter_mut().zip(offsets) {
            // SAFETY: no offset exceeds the last, and `whole_vectors_end` leaves room for a vector after that one.
            *bytes = simd.load(unsafe { &*text.as_ptr().add(base + offset).cast() });
        }
        let mask = test.hits(simd, &bytes);
        if mask != 0 {
            return Hits { base, mask };
        }
        base += std::mem::replace(&mut stride, WIDTH);
    }
    let end = text.len().saturating_sub(offsets[0]);
    while base < end {
        for (bytes, offset) in bytes.iter_mut().zip(offsets) {
            *bytes = simd.load_at(text, base + offset);
        }
        let mask = test.hits(simd, &bytes) & first_bits(end - base);
        if mask != 0 {
            return Hits { base, mask };
        }
        base += WIDTH;
    }
    Hits { base, mask: 0 }
}

impl std::fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "offsets {:?}", &self.offsets[..self.probes])
    }
}
