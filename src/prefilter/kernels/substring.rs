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
            spell(window, &mut literals)?;
            rate += frequencies.of_sequence(window);
        }
        let (kernel, cost) = match &literals[..] {
            [literal] => (Kernel::Literal(Box::new(Finder::new(literal).into_owned())), cost::MEMMEM),
            _ => (Kernel::Packed(Box::new(packed::Config::new().builder().extend(&literals).build()?)), cost::PACKED),
        };
        Some(Design::new(kernel, cost, rate, shifts).tried_on(frequencies.sample))
    };
    let longest = needles[0].sets.split(|set| set.len() != 1).map(<[_]>::len).max().filter(|&len| len > 0);
    let literal = longest.filter(|_| needles.len() == 1).and_then(|len| with_len(len, 1));
    let packed = (1..=MAX_PROBES).rev().find_map(|len| with_len(len, 16));
    literal.into_iter().chain(packed).min_by(|a, b| a.cost().total_cmp(&b.cost()))
}
