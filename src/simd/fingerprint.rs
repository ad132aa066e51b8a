//! The fingerprint kernel: find the places where a few probed bytes all fit one bucket.
//!
//! A probe looks at the byte at a fixed offset from the place. A bucket allows a set of bytes at each probe. Eight
//! buckets share a bank, one bit each, so a lookup per probe and an AND test eight buckets at 64 places.

use super::hits::{BLOCK_VECTORS, HitBlock, Hits};
use super::vector::{BucketMap, ByteMap, Entry, Routine, Simd, WIDTH, first_bits};
use super::{ByteSet, Level};
use crate::memory::held;
use std::hint::select_unpredictable;
use std::marker::PhantomData;

pub(crate) const MAX_PROBES: usize = 4;
pub(crate) const BUCKETS_PER_BANK: usize = 8;
/// Each bank costs a lookup per probe. With more, hashing is faster.
pub(crate) const MAX_BANKS: usize = 4;

/// Aligning costs up to one vector more, which a shorter text does not win back.
const MIN_ALIGNED_TEXT: usize = 8 * WIDTH;

#[derive(Clone)]
pub(crate) struct Fingerprint {
    /// Ascending. Those past `probes` repeat the last.
    offsets: [usize; MAX_PROBES],
    probes: usize,
    /// These serve one bucket whose sets are each "some bits have some value", as for a letter in either case.
    comparisons: [Comparison; MAX_PROBES],
    /// None where comparisons serve.
    banks: Option<Box<Banks>>,
    scan: Entry<Fingerprint, Hits>,
    fill: fn(&Fingerprint, &[u8], usize, &mut HitBlock),
    level: Level,
}

#[derive(Clone)]
struct Bank([BucketMap; MAX_PROBES]);

/// The first is apart so that it can stay in registers.
#[derive(Clone)]
struct Banks {
    first: Bank,
    more: Vec<Bank>,
}

#[derive(Clone, Copy, Default)]
struct Comparison {
    care: u8,
    want: u8,
}

impl Comparison {
    fn of(set: &ByteSet) -> Option<Comparison> {
        let first = set.iter().next()?;
        let free = set.iter().fold(0, |free, byte| free | (byte ^ first));
        (set.len() == 1 << free.count_ones()).then_some(Comparison { care: !free, want: first & !free })
    }
}

impl Bank {
    fn new(probes: usize, buckets: &[[ByteSet; MAX_PROBES]], entries: usize) -> Bank {
        Bank(std::array::from_fn(|probe| {
            let mut map = BucketMap { by_byte: ByteMap([0; 256]), folded: ByteMap([0; 256]), by_nibble: [[0; 16]; 2] };
            if probe >= probes {
                // A probe that is not made refuses nothing.
                return BucketMap { by_byte: ByteMap([!0; 256]), ..map };
            }
            for (bucket, sets) in buckets.iter().enumerate() {
                for byte in sets[probe].iter().map(usize::from) {
                    map.by_byte.0[byte] |= 1 << bucket;
                    map.folded.0[byte % entries] |= 1 << bucket;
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
    /// `entries` is one of [`Fingerprint::table_sizes`].
    pub fn new(offsets: &[usize], buckets: &[[ByteSet; MAX_PROBES]], entries: usize, level: Level) -> Fingerprint {
        assert!(offsets.is_sorted() && offsets.iter().all(|&offset| offset < WIDTH));
        let probes = offsets.len();
        let comparisons = Self::comparisons(probes, buckets);
        let (first, more) = buckets.split_at(buckets.len().min(BUCKETS_PER_BANK));
        let banks = comparisons.is_none().then(|| {
            Box::new(Banks {
                first: Bank::new(probes, first, entries),
                more: more.chunks(BUCKETS_PER_BANK).map(|buckets| Bank::new(probes, buckets, entries)).collect(),
            })
        });
        type Kernels = (Entry<Fingerprint, Hits>, fn(&Fingerprint, &[u8], usize, &mut HitBlock));
        fn kernels<P: Probe>(probes: usize, level: Level) -> Kernels {
            match probes {
                1 => (level.entry::<Scan<P, 1>>(), fill::<P, 1>),
                2 => (level.entry::<Scan<P, 2>>(), fill::<P, 2>),
                3 => (level.entry::<Scan<P, 3>>(), fill::<P, 3>),
                _ => (level.entry::<Scan<P, 4>>(), fill::<P, 4>),
            }
        }
        fn lookups<const ENTRIES: usize>(probes: usize, one_bank: bool, level: Level) -> Kernels {
            if one_bank {
                kernels::<Lookup<ENTRIES, true>>(probes, level)
            } else {
                kernels::<Lookup<ENTRIES, false>>(probes, level)
            }
        }
        let (scan, fill) = match entries {
            _ if banks.is_none() => kernels::<Compare>(probes, level),
            16 => lookups::<16>(probes, more.is_empty(), level),
            64 => lookups::<64>(probes, more.is_empty(), level),
            128 => lookups::<128>(probes, more.is_empty(), level),
            _ => lookups::<256>(probes, more.is_empty(), level),
        };
        let offsets = std::array::from_fn(|probe| offsets[probe.min(probes - 1)]);
        Fingerprint { offsets, probes, comparisons: comparisons.unwrap_or_default(), banks, scan, fill, level }
    }

    fn comparisons(probes: usize, buckets: &[[ByteSet; MAX_PROBES]]) -> Option<[Comparison; MAX_PROBES]> {
        let [sets] = buckets else { return None };
        let mut comparisons = [Comparison::default(); MAX_PROBES];
        for probe in 0..probes {
            comparisons[probe] = Comparison::of(&sets[probe])?;
        }
        Some(comparisons)
    }

    /// The sizes that a probe's table can have. A smaller one is faster, but confuses the bytes that are equal modulo
    /// its size.
    pub fn table_sizes(level: Level) -> &'static [usize] {
        with_simd!(level, |simd| simd.bucket_table_sizes())
    }

    /// How many lookups each probe takes. It is zero where comparisons serve.
    pub fn bank_count(probes: usize, buckets: &[[ByteSet; MAX_PROBES]]) -> usize {
        if Self::comparisons(probes, buckets).is_some() { 0 } else { buckets.len().div_ceil(BUCKETS_PER_BANK) }
    }

    /// The first hits from `from` on, or an empty mask. Bytes past the end of `text` count as zeros.
    #[inline]
    pub fn find(&self, text: &[u8], from: usize) -> Hits {
        self.scan.call(self, text, from)
    }

    /// Fills `block` with the hits from `from` on, unless the text has no room for a whole vector there.
    #[inline]
    pub fn fill(&self, text: &[u8], from: usize, block: &mut HitBlock) -> bool {
        let has_room = from < self.whole_vectors_end(text);
        if has_room {
            (self.fill)(self, text, from, block);
        }
        has_room
    }

    /// The buckets that the place `at` fits, one bit each.
    #[inline]
    pub fn buckets_at(&self, text: &[u8], at: usize) -> u64 {
        let bytes = self.offsets.map(|offset| usize::from(text.get(at + offset).copied().unwrap_or(0)));
        let fit = |bank: &Bank| (0..MAX_PROBES).fold(!0, |fit, probe| fit & bank.0[probe].by_byte.0[bytes[probe]]);
        let Some(banks) = &self.banks else { return 1 };
        banks.more.iter().rev().fold(0, |all, bank| (all | u64::from(fit(bank))) << 8) | u64::from(fit(&banks.first))
    }

    pub fn memory_usage(&self) -> usize {
        self.banks.as_ref().map_or(0, |banks| size_of::<Banks>() + held(&banks.more))
    }

    /// The places below this have a whole vector of text for every probe.
    #[inline(always)]
    fn whole_vectors_end(&self, text: &[u8]) -> usize {
        text.len().saturating_sub(self.offsets[MAX_PROBES - 1] + WIDTH - 1)
    }
}

trait Probe {
    type Tables;
    fn tables(fingerprint: &Fingerprint) -> &Self::Tables;
    /// The places whose probed bytes, one vector per probe, fit a bucket.
    fn hits<S: Simd, const PROBES: usize>(simd: S, tables: &Self::Tables, bytes: &[S::Vector; PROBES]) -> u64;
}

struct Compare;
/// A loop over further banks, even over none, costs registers.
struct Lookup<const ENTRIES: usize, const ONE_BANK: bool>;

impl Probe for Compare {
    type Tables = [Comparison; MAX_PROBES];

    #[inline(always)]
    fn tables(fingerprint: &Fingerprint) -> &Self::Tables {
        &fingerprint.comparisons
    }

    #[inline(always)]
    fn hits<S: Simd, const PROBES: usize>(simd: S, tables: &Self::Tables, bytes: &[S::Vector; PROBES]) -> u64 {
        let mut differences = simd.splat(0);
        for (&bytes, Comparison { care, want }) in bytes.iter().zip(tables) {
            differences = simd.or(differences, simd.xor(simd.and(bytes, simd.splat(*care)), simd.splat(*want)));
        }
        simd.zeros(differences)
    }
}

impl Bank {
    #[inline(always)]
    fn fit<S: Simd, const PROBES: usize>(&self, simd: S, bytes: &[S::Vector; PROBES], entries: usize) -> S::Vector {
        let mut fit = simd.splat(!0);
        for (map, &bytes) in self.0.iter().zip(bytes) {
            fit = simd.and(fit, simd.buckets(map, entries, bytes));
        }
        fit
    }
}

impl<const ENTRIES: usize, const ONE_BANK: bool> Probe for Lookup<ENTRIES, ONE_BANK> {
    type Tables = Banks;

    #[inline(always)]
    fn tables(fingerprint: &Fingerprint) -> &Banks {
        fingerprint.banks.as_deref().expect("lookups are chosen only with banks")
    }

    #[inline(always)]
    fn hits<S: Simd, const PROBES: usize>(simd: S, banks: &Banks, bytes: &[S::Vector; PROBES]) -> u64 {
        assert!(simd.bucket_table_sizes().contains(&ENTRIES));
        let mut any = banks.first.fit(simd, bytes, ENTRIES);
        for bank in if ONE_BANK { &[] } else { &banks.more[..] } {
            any = simd.or(any, bank.fit(simd, bytes, ENTRIES));
        }
        !simd.zeros(any)
    }
}

/// The hits in the vector of places from `base`.
///
/// # Safety
/// `base` is below [`Fingerprint::whole_vectors_end`] for these offsets.
#[inline(always)]
unsafe fn hits_at<S: Simd, P: Probe, const PROBES: usize>(
    simd: S,
    tables: &P::Tables,
    offsets: &[usize; MAX_PROBES],
    text: &[u8],
    base: usize,
) -> u64 {
    let mut bytes = [simd.splat(0); PROBES];
    for (bytes, offset) in bytes.iter_mut().zip(offsets) {
        // SAFETY: the caller leaves room for a vector after the last offset, and the offsets ascend.
        *bytes = simd.load(unsafe { &*text.as_ptr().add(base + offset).cast() });
    }
    P::hits(simd, tables, &bytes)
}

fn fill<P: Probe, const PROBES: usize>(fingerprint: &Fingerprint, text: &[u8], from: usize, block: &mut HitBlock) {
    with_simd!(fingerprint.level, |simd| {
        let (tables, offsets) = (P::tables(fingerprint), &fingerprint.offsets);
        let end = fingerprint.whole_vectors_end(text);
        assert!(from < end);
        let early = (text.as_ptr().addr().wrapping_add(from + offsets[0]) % WIDTH).min(from);
        let (base, mut masks, mut left) = (from - early, [0; BLOCK_VECTORS], 0);
        let vectors = (end - base).div_ceil(WIDTH).min(BLOCK_VECTORS);
        for (index, mask) in masks[..vectors].iter_mut().enumerate() {
            // SAFETY: each of these vectors starts below `end`.
            *mask = unsafe { hits_at::<_, P, PROBES>(simd, tables, offsets, text, base + index * WIDTH) };
            left = 2 * left + u64::from(*mask != 0);
        }
        left <<= BLOCK_VECTORS - vectors;
        masks[0] &= !first_bits(early);
        left &= u64::MAX >> u32::from(masks[0] == 0);
        *block = HitBlock { base, end: base + vectors * WIDTH, masks, left };
    })
}

struct Scan<P, const PROBES: usize>(PhantomData<P>);

impl<P: Probe, const PROBES: usize> Routine for Scan<P, PROBES> {
    type Data = Fingerprint;
    type Output = Hits;

    #[inline(always)]
    fn run<S: Simd>(simd: S, fingerprint: &Fingerprint, text: &[u8], mut base: usize) -> Hits {
        let (tables, offsets, end) =
            (P::tables(fingerprint), &fingerprint.offsets, fingerprint.whole_vectors_end(text));
        while base < end {
            // SAFETY: `base` is below `end`.
            let mask = unsafe { hits_at::<S, P, PROBES>(simd, tables, offsets, text, base) };
            if mask != 0 {
                return Hits { base, mask };
            }
            base += WIDTH;
            if S::SHUFFLES && base + MIN_ALIGNED_TEXT < end {
                // This aligns the first probe's loads, at the price of testing a few places twice.
                base -= text.as_ptr().addr().wrapping_add(base + offsets[0]) % WIDTH;
                while base + WIDTH < end {
                    // SAFETY: both bases are below `end`.
                    let [mask, next] = unsafe {
                        [
                            hits_at::<S, P, PROBES>(simd, tables, offsets, text, base),
                            hits_at::<S, P, PROBES>(simd, tables, offsets, text, base + WIDTH),
                        ]
                    };
                    if mask | next != 0 {
                        return select_unpredictable(
                            mask == 0,
                            Hits { base: base + WIDTH, mask: next },
                            Hits { base, mask },
                        );
                    }
                    base += 2 * WIDTH;
                }
            }
        }
        // The last probe may still matter for the last places, so there can be two more vectors.
        let (end, mut bytes) = (text.len().saturating_sub(offsets[0]), [simd.splat(0); PROBES]);
        while base < end {
            for (bytes, offset) in bytes.iter_mut().zip(offsets) {
                *bytes = simd.load_at(text, base + offset);
            }
            let mask = P::hits(simd, tables, &bytes) & first_bits(end - base);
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
