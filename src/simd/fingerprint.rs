//! The fingerprint kernel: find the places where a few probed bytes all fit one bucket.
//!
//! A probe looks at the byte at a fixed offset from the place. A bucket allows a set of bytes at each probe. Eight
//! buckets share a bank, one bit each, so a lookup per probe and an AND test eight buckets at 64 places.

use super::vector::{BucketMap, ByteMap, Entry, Kernel, Simd, WIDTH, first_bits};
use super::{ByteSet, Level};
use std::hint::select_unpredictable;
use std::marker::PhantomData;

pub(crate) const MAX_PROBES: usize = 4;
pub(crate) const BUCKETS_PER_BANK: usize = 8;
/// With this many, the buckets of a place fill a `u64`.
pub(crate) const MAX_BANKS: usize = 8;

/// Aligning costs up to one vector more, which a shorter text does not win back.
const MIN_ALIGNED_TEXT: usize = 8 * WIDTH;

pub(crate) struct Fingerprint {
    /// Ascending. Those past `probes` repeat the last.
    offsets: [usize; MAX_PROBES],
    probes: usize,
    /// These serve one bucket whose sets are each "some bits have some value", as for a letter in either case.
    comparisons: [Comparison; MAX_PROBES],
    /// None where comparisons serve.
    banks: Vec<Bank>,
    scan: Entry<Fingerprint, Hits>,
}

struct Bank([BucketMap; MAX_PROBES]);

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
        let comparisons = Self::comparisons(probes, buckets);
        let banks: Vec<Bank> =
            buckets.chunks(BUCKETS_PER_BANK).filter(|_| comparisons.is_none()).map(Bank::new).collect();
        fn scan<P: Probe>(probes: usize, level: Level) -> Entry<Fingerprint, Hits> {
            match probes {
                1 => level.entry::<Scan<P, 1>>(),
                2 => level.entry::<Scan<P, 2>>(),
                3 => level.entry::<Scan<P, 3>>(),
                _ => level.entry::<Scan<P, 4>>(),
            }
        }
        let scan = match banks.len() {
            0 => scan::<Compare>(probes, level),
            1 if level.has_shuffles() => scan::<OneBank>(probes, level),
            _ => scan::<AllBanks>(probes, level),
        };
        let offsets = std::array::from_fn(|probe| offsets[probe.min(probes - 1)]);
        Fingerprint { offsets, probes, comparisons: comparisons.unwrap_or_default(), banks, scan }
    }

    fn comparisons(probes: usize, buckets: &[[ByteSet; MAX_PROBES]]) -> Option<[Comparison; MAX_PROBES]> {
        let [sets] = buckets else { return None };
        let mut comparisons = [Comparison::default(); MAX_PROBES];
        for probe in 0..probes {
            comparisons[probe] = Comparison::of(&sets[probe])?;
        }
        Some(comparisons)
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
        self.scan.call(self, text, from)
    }

    /// The buckets that the place `at` fits, one bit each.
    #[inline]
    pub fn buckets_at(&self, text: &[u8], at: usize) -> u64 {
        let bytes = self.offsets.map(|offset| usize::from(text.get(at + offset).copied().unwrap_or(0)));
        let fit = |bank: &Bank| (0..self.probes).fold(!0, |fit, probe| fit & bank.0[probe].by_byte.0[bytes[probe]]);
        self.banks.iter().rev().fold(u64::from(self.banks.is_empty()), |all, bank| all << 8 | u64::from(fit(bank)))
    }

    pub fn memory_usage(&self) -> usize {
        size_of_val(&self.banks[..])
    }
}

trait Probe {
    /// The places whose probed bytes, one vector per probe, fit a bucket.
    fn hits<S: Simd, const PROBES: usize>(simd: S, fingerprint: &Fingerprint, bytes: &[S::Vector; PROBES]) -> u64;
}

struct Compare;
/// One bank stays in registers.
struct OneBank;
struct AllBanks;

impl Probe for Compare {
    #[inline(always)]
    fn hits<S: Simd, const PROBES: usize>(simd: S, fingerprint: &Fingerprint, bytes: &[S::Vector; PROBES]) -> u64 {
        let mut differences = simd.splat(0);
        for (&bytes, Comparison { care, want }) in bytes.iter().zip(&fingerprint.comparisons) {
            differences = simd.or(differences, simd.xor(simd.and(bytes, simd.splat(*care)), simd.splat(*want)));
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

impl Probe for OneBank {
    #[inline(always)]
    fn hits<S: Simd, const PROBES: usize>(simd: S, fingerprint: &Fingerprint, bytes: &[S::Vector; PROBES]) -> u64 {
        if S::SHUFFLES {
            bank_hits(simd, &fingerprint.banks[..1], bytes)
        } else {
            unreachable!("not chosen at this level")
        }
    }
}

impl Probe for AllBanks {
    #[inline(always)]
    fn hits<S: Simd, const PROBES: usize>(simd: S, fingerprint: &Fingerprint, bytes: &[S::Vector; PROBES]) -> u64 {
        bank_hits(simd, &fingerprint.banks, bytes)
    }
}

struct Scan<P, const PROBES: usize>(PhantomData<P>);

impl<P: Probe, const PROBES: usize> Kernel for Scan<P, PROBES> {
    type Data = Fingerprint;
    type Output = Hits;

    #[inline(always)]
    fn run<S: Simd>(simd: S, fingerprint: &Fingerprint, text: &[u8], mut base: usize) -> Hits {
        let (offsets, mut bytes) = (&fingerprint.offsets, [simd.splat(0); PROBES]);
        let whole_vectors_end = text.len().saturating_sub(offsets[PROBES - 1] + WIDTH - 1);
        if base < whole_vectors_end {
            macro_rules! hits_at {
                ($base:expr) => {{
                    for (bytes, offset) in bytes.iter_mut().zip(offsets) {
                        // SAFETY: each use has a base below `whole_vectors_end`, which leaves room for a vector after
                        // the last offset, and the offsets ascend.
                        *bytes = simd.load(unsafe { &*text.as_ptr().add($base + offset).cast() });
                    }
                    P::hits(simd, fingerprint, &bytes)
                }};
            }
            let mask = hits_at!(base);
            if mask != 0 {
                return Hits { base, mask };
            }
            base += WIDTH;
            if S::SHUFFLES && base + MIN_ALIGNED_TEXT < whole_vectors_end {
                // This aligns the first probe's loads, at the price of testing a few places twice.
                base -= text.as_ptr().addr().wrapping_add(base + offsets[0]) % WIDTH;
                while base + WIDTH < whole_vectors_end {
                    let masks = [hits_at!(base), hits_at!(base + WIDTH)];
                    if masks[0] | masks[1] != 0 {
                        let second = usize::from(masks[0] == 0);
                        return Hits {
                            base: base + second * WIDTH,
                            mask: select_unpredictable(masks[0] == 0, masks[1], masks[0]),
                        };
                    }
                    base += 2 * WIDTH;
                }
            }
            while base < whole_vectors_end {
                let mask = hits_at!(base);
                if mask != 0 {
                    return Hits { base, mask };
                }
                base += WIDTH;
            }
        }
        // The last probe may still matter for the last places, so there can be two more vectors.
        let end = text.len().saturating_sub(offsets[0]);
        while base < end {
            for (bytes, offset) in bytes.iter_mut().zip(offsets) {
                *bytes = simd.load_at(text, base + offset);
            }
            let mask = P::hits(simd, fingerprint, &bytes) & first_bits(end - base);
            if mask != 0 {
                return Hits { base, mask };
            }
            base += WIDTH;
        }
        Hits { base, mask: 0 }
    }
}

impl std::fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "offsets {:?}", &self.offsets[..self.probes])
    }
}
