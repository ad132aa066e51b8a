//! A bounded backtracker, which takes a whole run of a class in one step and seldom goes back.
//!
//! A DFA cannot look up a step before it has finished the last. In a pattern such as `(\w+)=([^;]*);` the order of the
//! steps is known beforehand and only the lengths of the runs depend on the text, so the processor overlaps them, and
//! groups are saved on the way. Where there is a choice, two bytes of lookahead nearly always decide it.
//!
//! Going back has a linear budget. Past that, and at a character beyond ASCII that a class may take, the backtracker
//! gives up and the DFA takes over. Its first searches are a trial against what the DFA would have cost, and a
//! backtracker that loses the trial is not used again.

mod choices;
mod compile;
mod program;
mod run;

use super::goal::{Goal, Verdict, VerdictKind};
use crate::alphabet::Neighbor;
use crate::cost::{self, Cycles};
use crate::nfa::Input;
use crate::search::automata::Automata;
use crate::simd::{Simd, with_simd};
use crate::syntax::shape;
pub use run::Backtracker;
use std::sync::atomic::{AtomicIsize, AtomicUsize, Ordering::Relaxed};

/// Enough to see some of a pattern's rare cases, and too few to matter if it loses.
const TRIAL_SEARCHES: usize = 256;
/// A DFA stops at the first position where a match may end. Reading this much further, by vectors, takes no time.
const MAX_NEEDLESS_READ: usize = 1024;

impl Backtracker {
    pub fn new(automata: &Automata, keeps_groups: bool, has_trial: bool) -> Option<Backtracker> {
        let (patterns, reader, level) = (&automata.patterns, &automata.nfa.reader, automata.options.level);
        let program = compile::compile(shape::single(patterns)?, keeps_groups)?.with_lookahead(reader.terminator);
        let neighbors = std::array::from_fn(|byte| match byte as u8 {
            0x80.. if reader.sees_unicode_words() => Neighbor::BROKEN,
            byte => Neighbor::of_byte(byte, reader.terminator),
        });
        let trial_left = AtomicUsize::new(if has_trial { TRIAL_SEARCHES } else { 0 });
        let max_read = automata.facts.min_len + MAX_NEEDLESS_READ;
        Some(Backtracker { program, neighbors, max_read, level, trial_left, saved: AtomicIsize::new(0) })
    }

    /// Whether it has not lost its trial.
    #[inline(always)]
    pub fn pays(&self) -> bool {
        self.saved.load(Relaxed) >= 0 || self.is_on_trial()
    }

    #[inline(always)]
    pub fn is_on_trial(&self) -> bool {
        self.trial_left.load(Relaxed) > 0
    }

    /// Tries the input's start. The goal has slots if and only if the backtracker keeps groups.
    #[inline(always)]
    pub fn find_at<G: Goal>(&self, input: Input<'_>, goal: &mut G) -> Verdict {
        let start = input.start;
        let end = if G::ONLY_EXISTENCE { input.end.min(start + self.max_read) } else { input.end };
        let near = &Input { end, ..input };
        // Taken apart, it is read back word by word, as it was written. Copying it whole would stall the processor.
        let Verdict { mut kind, end: match_end, read_to, cost, .. } = match goal.slots() {
            Some(slots) => with_simd!(self.level, |simd| self.run::<_, true>(simd, near, start, slots)),
            None => with_simd!(self.level, |simd| self.run::<_, false>(simd, near, start, &mut [])),
        };
        // A failure may be due to the shortened text, if the two bytes of lookahead reach its end.
        if end < input.end && kind == VerdictKind::NoMatch && read_to + 2 > end {
            kind = VerdictKind::GaveUp;
        }
        if self.is_on_trial() {
            self.judge((kind != VerdictKind::GaveUp).then_some(read_to - start), cost, goal.slots().is_some());
        }
        Verdict { kind, end: match_end, pattern: 0, read_to, cost }
    }

    /// Compares the `cost` of a search with what the DFA would have taken for so many bytes, unless the search gave up.
    #[cold]
    fn judge(&self, bytes: Option<usize>, cost: Cycles, keeps_groups: bool) {
        // A DFA that finds groups takes half as long again. One that does not is quicker to start than this.
        let by_dfa = bytes.map_or(0, |bytes| match keeps_groups {
            true => cost::CANDIDATE + (bytes + 2) * cost::STEP * 3 / 2,
            false => cost::CANDIDATE / 2 + bytes * cost::STEP,
        });
        self.saved.fetch_add(by_dfa as isize - cost as isize, Relaxed);
        _ = self.trial_left.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1));
    }

    pub fn describe(&self) -> String {
        let standing = if self.pays() { "tried before the DFA" } else { "dropped, as the DFA proved faster" };
        format!("{} steps; {standing}", self.program.steps.len())
    }

    pub fn memory_usage(&self) -> usize {
        size_of::<Backtracker>() + self.program.memory_usage()
    }
}
