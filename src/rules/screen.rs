//! From the hits of atoms to the *regions* of a text where each rule may match.
//!
//! One clause of a rule is its *trigger*. A region reaches from a hit of that as far back and ahead as a match can, and
//! counts only if the rule's other clauses have hits too. Regions of one rule that touch are joined, so each match lies
//! within one region and no byte is searched twice for a rule.

use super::atom_set::AtomSet;
use super::atoms::{self, Clause, MAX_ATOM_LEN};
use super::guess::Guesser;
use crate::memory::held;
use crate::nfa::Input;
use crate::prefilter::{Segment, UNBOUNDED};
use crate::simd::Level;
use crate::syntax::held_bytes;
use regex_syntax::hir::Hir;
use std::cell::Cell;
use std::collections::HashMap;

/// Hits of a clause that are closer than the text's length over this are kept as one, which bounds their memory.
const MAX_STRETCHES_PER_CLAUSE: usize = 1 << 10;
/// Comparing an atom takes about as long as searching one byte for so many rules, each with its own prefilter.
const RULES_PER_COMPARISON: usize = 16;
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Region {
    pub rule: u32,
    pub start: usize,
    pub end: usize,
    /// Whether it and the bytes next to it are known to be ASCII.
    pub is_ascii: bool,
    /// Whether a match can begin only at its start.
    pub is_anchored: bool,
}

impl Region {
    #[inline]
    pub fn new(rule: u32, start: usize, end: usize) -> Region {
        Region { rule, start, end, is_ascii: false, is_anchored: false }
    }

    /// The same, with its text looked at.
    #[inline]
    pub fn examined(self, text: &[u8], level: Level) -> Region {
        Region { is_ascii: level.is_ascii(&text[self.start.saturating_sub(1)..text.len().min(self.end + 1)]), ..self }
    }
}

/// A rule, as seen from its trigger.
struct Triggered {
    trigger: u32,
    rule: u32,
    /// Its other clauses, or [`NONE`].
    others: [u32; 2],
    before: Segment,
}

pub struct Screen {
    atoms: AtomSet,
    /// In the order of their triggers, and where those of each clause begin.
    triggered: Vec<Triggered>,
    firsts: Vec<u32>,
    /// Together these cover what lies before the trigger of any rule.
    prefixes: Vec<Segment>,
    /// For each rule, what covers its whole match.
    pub extents: Vec<Segment>,
    /// The rules that have no clause.
    pub without_literal: Vec<u32>,
    level: Level,
}

/// The hits of one pass. Its memory serves all screens of a thread.
#[derive(Default)]
struct Hits {
    /// For each clause, its place in `seen`. That is left over from an earlier pass unless the clause stands there.
    places: Vec<u32>,
    seen: Vec<Seen>,
    stretches: Vec<Stretch>,
}

/// A clause that has hits, with its first stretch and its last.
struct Seen {
    clause: u32,
    first: u32,
    last: u32,
}

/// The first and the last of some hits that lie close together, and the clause's next stretch.
struct Stretch {
    first: usize,
    last: usize,
    next: u32,
}

impl Hits {
    #[inline(always)]
    fn seen(&self, clause: u32) -> Option<&Seen> {
        self.seen.get(self.places[clause as usize] as usize).filter(|seen| seen.clause == clause)
    }

    #[inline]
    fn add(&mut self, clause: u32, at: usize, gap: usize) {
        let new = self.stretches.len() as u32;
        match self.seen(clause).map(|seen| seen.last as usize) {
            Some(last) if at <= self.stretches[last].last + gap => {
                let stretch = &mut self.stretches[last];
                (stretch.first, stretch.last) = (stretch.first.min(at), stretch.last.max(at));
                return;
            }
            Some(last) => {
                (self.stretches[last].next, self.seen[self.places[clause as usize] as usize].last) = (new, new)
            }
            None => {
                self.places[clause as usize] = self.seen.len() as u32;
                self.seen.push(Seen { clause, first: new, last: new });
            }
        }
        self.stretches.push(Stretch { first: at, last: at, next: NONE });
    }

    /// Whether the clause may have a hit in the region.
    #[inline(always)]
    fn may_have(&self, clause: u32, region: &Region) -> bool {
        let span = |seen: &Seen| (self.stretches[seen.first as usize].first, self.stretches[seen.last as usize].last);
        clause == NONE
            || self.seen(clause).map(span).is_some_and(|(first, last)| first < region.end && last >= region.start)
    }
}

impl Screen {
    /// Unless it `uses_literals`, it knows only how far each rule reaches.
    pub fn new<'h>(
        hirs: impl ExactSizeIterator<Item = &'h Hir> + Clone,
        uses_literals: bool,
        terminator: u8,
        level: Level,
    ) -> Screen {
        let (guesser, mut numbers, mut extents) = (Guesser::new(hirs.clone()), HashMap::new(), vec![]);
        let (mut triggered, mut without_literal, mut prefixes) = (vec![], vec![], vec![Segment::EMPTY]);
        for (rule, hir) in (0..).zip(hirs) {
            extents.push(Segment {
                bytes: held_bytes(hir),
                min: 0,
                max: hir.properties().maximum_len().unwrap_or(UNBOUNDED),
            });
            let mut clauses = if uses_literals { atoms::clauses(hir, terminator, &guesser) } else { vec![] };
            // Where nothing stops a prefix, a search for the first match would have to screen all of the text.
            clauses.sort_by_key(|Clause { before, .. }| {
                before.max == UNBOUNDED && before.bytes.contains(terminator) && before.bytes.len() > 128
            });
            let Some(before) = clauses.first().map(|trigger| trigger.before) else {
                without_literal.push(rule);
                continue;
            };
            let mut clauses = clauses.into_iter().map(|clause| {
                let new = numbers.len() as u32;
                *numbers.entry(clause.atoms).or_insert(new)
            });
            let [trigger, others @ ..] = [(); 3].map(|()| clauses.next().unwrap_or(NONE));
            triggered.push(Triggered { trigger, rule, others, before });
            add_prefix(&mut prefixes, before);
        }
        triggered.sort_by_key(|rule| rule.trigger);
        let firsts = (0..=numbers.len())
            .map(|clause| triggered.partition_point(|it| (it.trigger as usize) < clause) as u32)
            .collect();
        let mut clauses = vec![vec![]; numbers.len()];
        numbers.into_iter().for_each(|(atoms, number)| clauses[number as usize] = atoms);
        let atoms = AtomSet::new(&clauses, level);
        Screen { atoms, triggered, firsts, prefixes, extents, without_literal, level }
    }

    /// Appends regions that hold every match which starts before `to`, of the rules that have literals. Returns how far it
    /// has read.
    pub fn regions(&self, input: &Input<'_>, to: usize, regions: &mut Vec<Region>) -> usize {
        thread_local!(static KEPT: Cell<Option<Box<Hits>>> = const { Cell::new(None) });
        if self.triggered.is_empty() {
            return input.start;
        }
        let text = &input.text[..input.end];
        let last_hit = if to >= input.end {
            to
        } else {
            self.prefixes.iter().map(|prefix| self.ahead(prefix, text, to, to)).max().unwrap_or(to)
        };
        let scanned = input.end.min(last_hit + MAX_ATOM_LEN);
        let mut hits = KEPT.try_with(Cell::take).ok().flatten().unwrap_or_default();
        hits.places.resize(hits.places.len().max(self.firsts.len()), 0);
        let len = scanned - input.start;
        let gap = (len / MAX_STRETCHES_PER_CLAUSE).max(MAX_ATOM_LEN);
        let fuel = (len + MAX_ATOM_LEN).saturating_mul(1 + self.triggered.len() / RULES_PER_COMPARISON);
        let add = |clause: u32, at: usize| {
            // Each stretch makes a region for every rule that its clause triggers, so a clause with many keeps fewer.
            let rules = (self.firsts[clause as usize + 1] - self.firsts[clause as usize]) as usize;
            hits.add(clause, at.max(input.start), gap * (1 + rules / RULES_PER_COMPARISON));
        };
        if self.atoms.find(input.text, input.start, scanned, fuel, add) {
            for seen in &hits.seen {
                let firsts = &self.firsts[seen.clause as usize..][..2];
                for rule in &self.triggered[firsts[0] as usize..firsts[1] as usize] {
                    self.regions_of(rule, seen, &hits, input, scanned, regions);
                }
            }
        } else {
            // The text is so full of keys that searching all of it for each rule is faster.
            regions.extend(self.triggered.iter().map(|it| self.whole_region(it.rule, input, to)));
        }
        hits.seen.clear();
        hits.stretches.clear();
        _ = KEPT.try_with(|kept| kept.set(Some(hits)));
        scanned
    }

    #[inline(always)]
    fn regions_of(
        &self,
        rule: &Triggered,
        seen: &Seen,
        hits: &Hits,
        input: &Input<'_>,
        scanned: usize,
        out: &mut Vec<Region>,
    ) {
        if scanned == input.end && rule.others.iter().any(|&other| other != NONE && hits.seen(other).is_none()) {
            return;
        }
        // Nothing is known about the hits beyond the scan.
        let mut keep = |region: Region| {
            if region.end > scanned || rule.others.iter().all(|&other| hits.may_have(other, &region)) {
                out.push(region);
            }
        };
        let (text, extent) = (&input.text[..input.end], &self.extents[rule.rule as usize]);
        let (mut next, mut open) = (seen.first, None::<Region>);
        while let Some(stretch) = hits.stretches.get(next as usize).filter(|stretch| stretch.first < input.end) {
            let floor = open.map_or(input.start, |open| open.end);
            let (limit, is_fixed) =
                (stretch.first.saturating_sub(rule.before.max).max(floor), rule.before.min == rule.before.max);
            let bytes = text.get(limit..stretch.first).filter(|_| !is_fixed);
            let start = limit + bytes.map_or(0, |bytes| self.level.skip_back(&rule.before.bytes, bytes));
            let (end, is_anchored) =
                (self.ahead(extent, text, stretch.last, floor), is_fixed && stretch.first == stretch.last);
            match &mut open {
                Some(open) if start <= open.end => (open.end, open.is_anchored) = (end, false),
                _ => open
                    .replace(Region { is_anchored, ..Region::new(rule.rule, start, end) })
                    .into_iter()
                    .for_each(&mut keep),
            }
            next = stretch.next;
        }
        open.into_iter().for_each(keep);
    }

    /// The region of a rule that may start anywhere before `to`.
    #[inline]
    pub fn whole_region(&self, rule: u32, input: &Input<'_>, to: usize) -> Region {
        Region::new(rule, input.start, self.ahead(&self.extents[rule as usize], &input.text[..input.end], to, to))
    }

    /// How far `segment` can reach from `at`, but at least to `known`. The bytes up to there are not read again.
    #[inline]
    pub fn ahead(&self, segment: &Segment, text: &[u8], at: usize, known: usize) -> usize {
        let (from, limit) = (at.max(known), text.len().min(at.saturating_add(segment.max)));
        if from >= limit { from.min(text.len()) } else { self.level.skip(&segment.bytes, &text[..limit], from) }
    }

    /// How many rules have at least so many bytes of choice before their trigger.
    pub fn count_late_triggers(&self, slack: usize) -> usize {
        self.triggered.iter().filter(|rule| rule.before.max - rule.before.min >= slack).count()
    }

    pub fn atom_count(&self) -> usize {
        self.atoms.len()
    }

    pub fn memory_usage(&self) -> usize {
        let lists = held(&self.triggered) + held(&self.firsts) + held(&self.prefixes) + held(&self.extents);
        self.atoms.memory_usage() + lists + held(&self.without_literal)
    }
}

/// The first of `prefixes` covers all that are bounded. Endless ones are kept apart while they are few, as together they
/// might hold every byte.
fn add_prefix(prefixes: &mut Vec<Segment>, new: Segment) {
    const MAX_PREFIXES: usize = 8;
    if new.max != UNBOUNDED {
        prefixes[0] = prefixes[0].or(new);
    } else if !prefixes[1..].iter().any(|old| new.bytes.is_subset(&old.bytes)) {
        let surplus = (prefixes.len() == MAX_PREFIXES).then(|| prefixes.pop()).flatten();
        prefixes.push(surplus.map_or(new, |surplus| surplus.or(new)));
    }
}
