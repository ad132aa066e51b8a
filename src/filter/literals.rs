//! Needles spelled out as literals, for `memchr` and `aho-corasick`. They serve CPUs that we have no shuffles for, and
//! word lists too large for a lazy DFA's cache.

use super::needles::Needle;
use super::{Design, Frequencies, Kernel};
use crate::simd::{ByteSet, Level};
use aho_corasick::{AhoCorasick, MatchKind, packed};
use memchr::memmem::Finder;

/// What the packed searcher takes, and how many bytes of each literal it looks at first.
const MAX_PACKED: usize = 64;
const PACKED_LEN: usize = 4;
/// The DFA of fewer words than this fits the cache, and is faster.
const MIN_AUTOMATON: usize = 4096;
/// Spelling out may multiply the needles by this much.
const MAX_GROWTH: usize = 4;
/// Cycles per byte.
const MEMCHR_COST: f32 = 0.05;
const MEMMEM_COST: f32 = 0.1;
const PACKED_COST: f32 = 0.35;
const AUTOMATON_COST: f32 = 6.0;

/// Where the rarest `len` usable sets in a row begin, and their chance.
pub(super) fn rarest_window(
    needle: &Needle,
    len: usize,
    frequencies: &Frequencies<'_>,
    is_usable: impl Fn(&ByteSet) -> bool,
) -> (usize, f32) {
    let windows = needle.sets.windows(len).enumerate().filter(|(_, window)| window.iter().all(&is_usable));
    windows
        .map(|(shift, window)| (shift, frequencies.of_sequence(window)))
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .unwrap_or((0, 1.0))
}

/// Appends every literal that `sets` stand for, unless that makes more than `limit`.
fn spell(sets: &[ByteSet], limit: usize, literals: &mut Vec<Vec<u8>>) -> Option<()> {
    let count = sets.iter().try_fold(1usize, |count, set| count.checked_mul(set.len()))?;
    (count <= limit - literals.len()).then(|| {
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

pub(super) fn single(needles: &[Needle], frequencies: &Frequencies<'_>, level: Level) -> Option<Design> {
    let ([needle], false) = (needles, level.has_shuffles()) else { return None };
    let longest = needle.sets.split(|set| set.len() != 1).map(<[_]>::len).max().filter(|&len| len > 0)?;
    let with_len = |len: usize| {
        let (shift, chance) = rarest_window(needle, len, frequencies, |set| set.len() == 1);
        let literal: Vec<u8> = needle.sets[shift..shift + len].iter().flat_map(ByteSet::iter).collect();
        let (kernel, cost) = match literal[..] {
            [byte] => (Kernel::Byte(byte), MEMCHR_COST),
            _ => (Kernel::Literal(Box::new(Finder::new(&literal).into_owned())), MEMMEM_COST),
        };
        Design { kernel, scan_cost: cost, rate: chance, shifts: vec![shift], slack: 0 }
    };
    [1, longest].map(with_len).into_iter().min_by(|a, b| a.cost().total_cmp(&b.cost()))
}

pub(super) fn packed(needles: &[Needle], frequencies: &Frequencies<'_>, level: Level) -> Option<Design> {
    if level.has_shuffles() || needles.len() > MAX_PACKED {
        return None;
    }
    (1..=PACKED_LEN).rev().find_map(|len| {
        let (mut literals, mut shifts, mut rate) = (vec![], vec![], 0.0);
        for needle in needles {
            let len = len.min(needle.sets.len());
            // A lone needle may be entered anywhere without making the start uncertain.
            let shift =
                if needles.len() == 1 { rarest_window(needle, len, frequencies, |set| set.len() <= 16).0 } else { 0 };
            spell(&needle.sets[shift..shift + len], MAX_PACKED, &mut literals)?;
            rate += frequencies.of_sequence(&needle.sets[shift..shift + len]);
            shifts.push(shift);
        }
        let searcher = packed::Config::new().builder().extend(&literals).build()?;
        Some(Design { kernel: Kernel::Packed(Box::new(searcher)), scan_cost: PACKED_COST, rate, shifts, slack: 0 })
    })
}

/// `to_beat` saves building it in vain.
pub(super) fn automaton(needles: &[Needle], to_beat: f32) -> Option<Design> {
    if needles.len() < MIN_AUTOMATON || to_beat <= AUTOMATON_COST {
        return None;
    }
    let is_letter = |set: &ByteSet| {
        set.len() == 2 && set.iter().all(|byte| byte.is_ascii_alphabetic() && set.contains(byte ^ 0x20))
    };
    let ignore_case = needles.iter().any(|needle| needle.sets.iter().any(is_letter));
    let mut literals = vec![];
    for needle in needles {
        let lower = |set: &ByteSet| if is_letter(set) { *set & ByteSet::range(b'a'..=b'z') } else { *set };
        spell(&needle.sets.iter().map(lower).collect::<Vec<_>>(), MAX_GROWTH * needles.len(), &mut literals)?;
    }
    let mut builder = AhoCorasick::builder();
    let automaton =
        builder.match_kind(MatchKind::LeftmostFirst).ascii_case_insensitive(ignore_case).build(&literals).ok()?;
    Some(Design {
        kernel: Kernel::Automaton(automaton),
        scan_cost: AUTOMATON_COST,
        rate: 0.0,
        shifts: vec![0; needles.len()],
        slack: 0,
    })
}
