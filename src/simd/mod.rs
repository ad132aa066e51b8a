//! Vector kernels, each written once over the [`Simd`] trait and picked at run time.
#![allow(unsafe_code)]

/// Evaluates `$body` with `$simd` bound to the level's instructions, compiled with its CPU features.
macro_rules! with_simd {
    ($level:expr, |$simd:ident| $body:expr) => {
        match $level.0 {
            $crate::simd::Instructions::Portable($simd) => $simd.vectorize(
                #[inline(always)]
                move || $body,
            ),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Instructions::Avx2($simd) => $simd.vectorize(
                #[inline(always)]
                move || $body,
            ),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Instructions::Avx512($simd) => $simd.vectorize(
                #[inline(always)]
                move || $body,
            ),
        }
    };
}

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod bit_streams;
mod byte_set;
#[cfg(feature = "cli")]
mod census;
mod chain;
mod chars;
mod fingerprint;
mod grams;
pub(crate) mod hash;
mod hashed;
mod hits;
#[cfg(feature = "cli")]
mod irregular;
mod lanes;
mod masks;
mod portable;
mod runs;
#[cfg(test)]
mod tests;
mod translate;
mod trigrams;
mod vector;

use std::fmt;
use std::sync::LazyLock;
use vector::{Entry, Routine};

pub(crate) use bit_streams::{BitStreams, Gate, Stream};
pub(crate) use byte_set::ByteSet;
#[cfg(feature = "cli")]
pub(crate) use census::Census;
pub(crate) use chain::{Chain, Row};
pub(crate) use chars::{CharMasks, count_chars};
pub(crate) use fingerprint::{BUCKETS_PER_BANK, Fingerprint, MAX_BANKS, MAX_PROBES};
pub(crate) use grams::Grams;
pub(crate) use hashed::{CHECKED_LEN, CHECKS, HashedSet, MAX_KEY_LEN, Tier};
pub(crate) use hits::{HitBlock, Hits};
#[cfg(feature = "cli")]
pub(crate) use irregular::Irregular;
pub(crate) use lanes::{LaneTable, ROW_LEN, ROWS, Rows};
pub(crate) use masks::{Lens, members_at, skip, skip_back};
pub(crate) use runs::has_run;
pub(crate) use translate::ByteTable;
pub(crate) use trigrams::{TRIGRAM_OFFSETS, Trigrams};
pub(crate) use vector::{Simd, WIDTH, first_bits};
pub(crate) use with_simd;

/// A set of vector instructions. Holding one proves that this CPU has them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Level(pub(crate) Instructions);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Instructions {
    Portable(portable::Portable),
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(avx512::Avx512),
}

impl Level {
    const PORTABLE: Level = Level(Instructions::Portable(portable::Portable));

    /// The levels of this CPU from slowest to fastest, up to the one that `NERODE_SIMD` names.
    pub fn available() -> &'static [Level] {
        static LEVELS: LazyLock<Vec<Level>> = LazyLock::new(|| {
            let mut levels = vec![Level::PORTABLE];
            #[cfg(target_arch = "x86_64")]
            {
                levels.extend(avx2::Avx2::detect().map(|simd| Level(Instructions::Avx2(simd))));
                levels.extend(avx512::Avx512::detect().map(|simd| Level(Instructions::Avx512(simd))));
            }
            let cap = std::env::var("NERODE_SIMD").unwrap_or_default();
            if let Some(last) = levels.iter().position(|level| level.name().eq_ignore_ascii_case(&cap)) {
                levels.truncate(last + 1);
            }
            levels
        });
        &LEVELS
    }

    /// The name that `NERODE_SIMD` knows this level by.
    pub fn name(self) -> &'static str {
        match self.0 {
            Instructions::Portable(_) => "portable",
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512(_) => "avx512",
        }
    }

    #[inline(always)]
    fn entry<K: Routine>(self) -> Entry<K::Data, K::Output> {
        match self.0 {
            Instructions::Portable(simd) => simd.entry::<K>(),
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2(simd) => simd.entry::<K>(),
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512(simd) => simd.entry::<K>(),
        }
    }

    /// Whether a table lookup is a vector instruction.
    pub(crate) fn has_shuffles(self) -> bool {
        self != Level::PORTABLE
    }
}

impl Default for Level {
    fn default() -> Level {
        Level::available().last().copied().unwrap_or(Level::PORTABLE)
    }
}

impl fmt::Debug for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
