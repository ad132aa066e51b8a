//! Needles spelled out as literals, for `memchr` and `aho-corasick`. They serve CPUs that we have no shuffles for.

use super::design::Design;
use super::kernel::Kernel;
use crate::cost;
use crate::prefilter::literals::needles::Needle;
use crate::prefilter::sample::Frequencies;
use crate::simd::{ByteSet, Level, MAX_PROBES};
use aho_corasick::packed;
use memchr::memmem::Finder;

/// The most literals that the packed searcher takes.
const MAX_PACKED: usize = 64;

/// Appends every literal that `sets` stand for, unless that makes too many.
fn spell(sets: &[ByteSet], literals: &mut Vec<Vec<u8>>) -> Option<()> {
    let count = sets.iter().try_fold(1usize, |count, set| count.checked_mul(set.len()))?;
    (count <= MAX_PACKED - literals.len()).then(|| {
        literals.extend((0..count).map(|mut number| {
            let digit = |set: &ByteSet| {
                let byte = set.iter().nth(number % set.len());
                number /= set.len();
                byte
            };
            sets.iter().filter_map(digit).collect()
        }));
    })
}

pub fn single(needles: &[Needle], frequencies: &Frequencies<'_>, level: Level) -> Option<Design> {
    let ([needle], false) = (needles, level.has_shuffles()) else { return None };
    let longest = needle.sets.split(|set| set.len() != 1).map(<[_]>::len).max().filter(|&len| len > 0)?;
    let with_len = |len: usize| {
        let (shift, chance) = frequencies.rarest_window(&needle.sets, len, |set| set.len() == 1);
        let literal: Vec<u8> = needle.sets[shift..shift + len].iter().flat_map(ByteSet::iter).collect();
        let (kernel, cost) = match literal[..] {
            [byte] => (Kernel::Byte(byte), cost::MEMCHR),
            _ => (Kernel::Literal(Box::new(Finder::new(&literal).into_owned())), cost::MEMMEM),
        };
        Design::new(kernel, cost, chance, vec![shift])
    };
    [1, longest].map(with_len).into_iter().min_by(|a, b| a.cost().total_cmp(&b.cost()))
}

pub fn packed(needles: &[Needle], frequencies: &Frequencies<'_>, level: Level) -> Option<Design> {
    if level.has_shuffles() || needles.len() > MAX_PACKED {
        return None;
    }
    (1..=MAX_PROBES).rev().find_map(|len| {
        let (mut literals, mut shifts, mut rate) = (vec![], vec![], 0.0);
        for needle in needles {
            let len = len.min(needle.sets.len());
            // A lone needle may be entered anywhere without making the start uncertain.
            let shift = if needles.len() == 1 {
                frequencies.rarest_window(&needle.sets, len, |set| set.len() <= 16).0
            } else {
                0
            };
            spell(&needle.sets[shift..shift + len], &mut literals)?;
            rate += frequencies.of_sequence(&needle.sets[shift..shift + len]);
            shifts.push(shift);
        }
        let searcher = packed::Config::new().builder().extend(&literals).build()?;
        Some(Design::new(Kernel::Packed(Box::new(searcher)), cost::PACKED, rate, shifts))
    })
}
