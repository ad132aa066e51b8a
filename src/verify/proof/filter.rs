//! The proof of the prefilter: every match begins with what some needle's prefix bound allows, and goes on with that needle.
//!
//! It is an inclusion of one NFA in another. The pattern's side takes every assertion to hold, which only adds words.
//! The needles' side is determinized on the way, and a set of places is passed over if a subset of it was seen, since
//! whatever escapes the larger set also escapes the smaller.

use crate::prefilter::Needle;
use crate::simd::ByteSet;
use crate::theory::{Budget, Error};
use crate::verify::program::{Inst, Label, Program, index_of};
use crate::verify::report::{Discrepancy, Outcome};
use std::collections::{BTreeMap, BTreeSet, VecDeque};

/// A step over one place is far cheaper than a step of the budget.
const PLACES_PER_STEP: usize = 8;

/// `count` bytes into a segment of a needle's prefix bound or, past the last segment, into the needle.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct NeedleState {
    needle: usize,
    segment: usize,
    count: usize,
}

/// Sorted.
type NeedleStates = Vec<NeedleState>;
/// A byte from each list in turn.
type Form = Vec<Vec<u8>>;

/// `program` must read forward.
pub fn prove(needles: &[Needle], program: &Program, budget: &mut Budget) -> Result<(), Outcome> {
    let (byte_forms, char_forms) = forms(needles, program);
    let start = close(needles, (0..needles.len()).map(|needle| NeedleState { needle, segment: 0, count: 0 }));
    let mut pending = VecDeque::<(Label, NeedleStates, Vec<u8>)>::from_iter(start.map(|places| (0, places, vec![])));
    let mut seen = vec![Vec::<NeedleStates>::new(); program.insts.len()];
    while let Some((label, places, text)) = pending.pop_front() {
        budget.spend(1 + (seen[label].len() + places.len() + text.len()) / PLACES_PER_STEP)?;
        if seen[label].iter().any(|known| known.iter().all(|place| places.binary_search(place).is_ok())) {
            continue;
        }
        seen[label].push(places.clone());
        let forms = match program.insts[label] {
            Inst::Byte(set) => &byte_forms[set],
            Inst::Char(set) => &char_forms[set],
            Inst::Match(_) => {
                return Err(Discrepancy::on(&text, "a match lacks what the filter requires".into()).into());
            }
            inst => {
                let targets = match inst {
                    Inst::Split(first, second) => vec![first, second],
                    Inst::Jump(target) => vec![target],
                    _ => vec![label + 1],
                };
                targets.into_iter().for_each(|target| pending.push_front((target, places.clone(), text.clone())));
                continue;
            }
        };
        let mut successors = Vec::from_iter(successors(needles, &places, forms, budget)?);
        successors.sort_by_key(|(places, _)| places.len());
        pending.extend(successors.into_iter().map(|(places, bytes)| (label + 1, places, [&text[..], &bytes].concat())));
    }
    Ok(())
}

/// The forms of each set of bytes, and of characters, with one byte for all that no needle tells apart.
fn forms(needles: &[Needle], program: &Program) -> (Vec<Vec<Form>>, Vec<Vec<Form>>) {
    let prefixes = needles.iter().flat_map(|needle| &needle.prefix.0).map(|segment| segment.bytes);
    let sets: BTreeSet<ByteSet> =
        needles.iter().flat_map(|needle| needle.sets.iter().copied()).chain(prefixes).collect();
    let mut blocks = BTreeMap::new();
    let block_of: [usize; 256] = std::array::from_fn(|byte| {
        index_of(&mut blocks, Vec::from_iter(sets.iter().map(|set| set.contains(byte as u8))))
    });
    let distinct = |sequences: &mut dyn Iterator<Item = Vec<(u8, u8)>>| {
        let by_block =
            |&(first, last): &(u8, u8)| BTreeMap::from_iter((first..=last).map(|b| (block_of[usize::from(b)], b)));
        let forms = sequences.map(|ranges| ranges.iter().map(|range| by_block(range).into_iter().unzip()).unzip());
        Vec::from_iter(BTreeMap::<Vec<Vec<usize>>, Form>::from_iter(forms).into_values())
    };
    let of_bytes = program.byte_sets.iter().map(|set| distinct(&mut set.0.iter().map(|&range| vec![range])));
    (of_bytes.collect(), program.char_sets.iter().map(|set| distinct(&mut set.encodings())).collect())
}

/// Where the members of a class lead without completing a needle, each with such a member.
fn successors(
    needles: &[Needle],
    places: &NeedleStates,
    forms: &[Form],
    budget: &mut Budget,
) -> Result<BTreeMap<NeedleStates, Vec<u8>>, Error> {
    let mut all = BTreeMap::new();
    for form in forms {
        let mut reached = BTreeMap::from([(places.clone(), vec![])]);
        for bytes in form {
            for (places, member) in std::mem::take(&mut reached) {
                budget.spend(bytes.len() * (1 + places.len() / PLACES_PER_STEP))?;
                reached.extend(
                    bytes
                        .iter()
                        .filter_map(|&byte| Some((step(needles, &places, byte)?, [&member[..], &[byte]].concat()))),
                );
            }
        }
        all.append(&mut reached);
    }
    Ok(all)
}

/// `None` once a needle is complete.
fn step(needles: &[Needle], places: &[NeedleState], byte: u8) -> Option<NeedleStates> {
    let moved = places.iter().filter_map(|&place| {
        let (needle, count) = (&needles[place.needle], place.count + 1);
        let count = match needle.prefix.0.get(place.segment) {
            None => needle.sets[place.count].contains(byte).then_some(count),
            Some(segment) if !segment.bytes.contains(byte) || count > segment.max => None,
            // Without a bound, there is no need to count beyond the least.
            Some(segment) if segment.max == usize::MAX => Some(count.min(segment.min)),
            Some(_) => Some(count),
        };
        Some(NeedleState { count: count?, ..place })
    });
    close(needles, moved)
}

/// Adds the places after each segment that is long enough. `None` if a needle is complete.
fn close(needles: &[Needle], places: impl Iterator<Item = NeedleState>) -> Option<NeedleStates> {
    let may_leave =
        |place: &NeedleState| needles[place.needle].prefix.0.get(place.segment).is_some_and(|s| place.count >= s.min);
    let leave = |place: &NeedleState| {
        may_leave(place).then_some(NeedleState { segment: place.segment + 1, count: 0, ..*place })
    };
    let mut places = Vec::from_iter(places.flat_map(|place| std::iter::successors(Some(place), leave)));
    places.sort_unstable();
    // Of two places that may both leave a segment, the earlier can do all that the later can.
    places.dedup_by(|later, kept| {
        later == kept || (may_leave(kept) && NeedleState { count: kept.count, ..*later } == *kept)
    });
    let is_complete = |place: &NeedleState| {
        let needle = &needles[place.needle];
        place.segment == needle.prefix.0.len() && place.count == needle.sets.len()
    };
    (!places.iter().any(is_complete)).then_some(places)
}
