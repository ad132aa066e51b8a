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

/// Every literal that `sets` stand for, unless they are too many.
fn spell(sets: &[ByteSet]) -> Option<Vec<Vec<u8>>> {
    sets.iter().try_fold(vec![vec![]], |stems, set| {
        let longer = stems.iter().flat_map(|stem| set.iter().map(move |byte| [stem, &[byte][..]].concat()));
        (stems.len() * set.len() <= MAX_PACKED).then(|| longer.collect())
    })
}

pub fn design(needles: &[Needle], frequencies: &Frequencies<'_>, level: Level) -> Option<Design> {
    if level.has_shuffles() || needles.len() > MAX_PACKED {
        return None;
    }
    // So many bytes of each needle, where no set has more than `max_set` members.
    let with_len = |len: usize, max_set: usize| {
        let (mut literals, mut shifts, mut rate) = (vec![], vec![], 0.0);
        for Needle { sets, .. } in needles {
            let len = len.min(sets.len());
            // A lone needle may be entered anywhere without making the start uncertain.
            let rarest = (needles.len() == 1).then(|| frequencies.rarest_window(sets, len, |set| set.len() <= max_set));
            shifts.push(rarest.unwrap_or(0));
            let window = &sets[rarest.unwrap_or(0)..][..len];
            literals.extend(spell(window).filter(|more| literals.len() + more.len() <= MAX_PACKED)?);
            rate += frequencies.of_sequence(window);
        }
        // For one byte, `memmem` is `memchr` and twice as fast.
        let (kernel, cost) = match &literals[..] {
            [literal] => (
                Kernel::Literal(Box::new(Finder::new(literal).into_owned())),
                cost::MEMMEM.min(cost::MEMMEM * len as f32 / 2.0),
            ),
            _ => (Kernel::Packed(Box::new(packed::Config::new().builder().extend(&literals).build()?)), cost::PACKED),
        };
        Some(Design::new(kernel, cost, rate, shifts).tried_on(frequencies.sample))
    };
    let longest = needles[0].sets.split(|set| set.len() != 1).map(<[_]>::len).max().filter(|&len| len > 0);
    let literals =
        longest.filter(|_| needles.len() == 1).into_iter().flat_map(|len| [with_len(1, 1), with_len(len, 1)]);
    let packed = (1..=MAX_PROBES).rev().find_map(|len| with_len(len, 16));
    literals.flatten().chain(packed).min_by(|a, b| a.cost().total_cmp(&b.cost()))
}
