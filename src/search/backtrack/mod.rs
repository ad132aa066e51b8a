//! Attempts that take a whole run of a class in one step, and seldom go back.
//!
//! A DFA cannot look up a step before it has finished the last. In a pattern such as `(\w+)=([^;]*);` the order of the
//! steps is known beforehand and only the lengths of the runs depend on the text, so the processor overlaps them, and
//! groups are saved on the way. Where there is a choice, two bytes of lookahead nearly always decide it.
//!
//! Going back is limited to a fixed share of the bytes read, which keeps an attempt linear. Past that limit, and at a
//! character beyond ASCII that a class may take, the attempt is left to the DFA. The first attempts are a trial, and a
//! backtracker that loses it is not used again.

mod choices;
mod compile;
mod program;
mod run;

use crate::alphabet::{Neighbor, Reader};
use crate::nfa::{Input, Outcome, Slot};
use crate::simd::{Level, Simd, with_simd};
use program::{Op, Program};
use regex_syntax::hir::Hir;
use run::Verdict;
use std::sync::atomic::{AtomicIsize, AtomicUsize, Ordering::Relaxed};

const TRIAL_ATTEMPTS: usize = 256;
/// What setting out costs more than for a DFA, and what giving up does, in steps of a DFA.
const STEPS_TO_SET_OUT: usize = 5;
const STEPS_PER_SURRENDER: usize = 8;
/// A DFA stops at the first place where a match may end. Reading this much further takes no time.
const MAX_NEEDLESS_READ: usize = 1024;
/// Lookahead sees this far.
const LOOKAHEAD: usize = 2;

pub(crate) struct Backtracker {
    program: Program,
    /// What assertions see of each byte. It is broken where that depends on the whole character.
    neighbors: [Neighbor; 256],
    level: Level,
    /// The attempts of the trial so far, and the steps that they have saved. Afterwards both are only read.
    tried: AtomicUsize,
    balance: AtomicIsize,
}

/// How many times the usual share of an attempt may go to waste.
#[derive(Clone, Copy)]
pub(super) struct Patience(pub usize);

/// An attempt that gave up. What it has read counts towards the limits that keep a search linear.
#[derive(Clone, Copy)]
pub(super) struct Surrender {
    pub reached: usize,
}

impl Backtracker {
    /// One that is `forced` stands no trial.
    pub fn new(hirs: &[Hir], reader: &Reader, keeps_groups: bool, forced: bool, level: Level) -> Option<Backtracker> {
        let [hir] = hirs else { return None };
        let program = Program::new(hir, keeps_groups, reader.terminator)?;
        let neighbors = std::array::from_fn(|byte| match byte as u8 {
            0x80.. if reader.sees_unicode_words() => Neighbor::BROKEN,
            byte => Neighbor::of_byte(byte, reader.terminator),
        });
        let (tried, balance) = (AtomicUsize::new(if forced { TRIAL_ATTEMPTS } else { 0 }), AtomicIsize::new(0));
        Some(Backtracker { program, neighbors, level, tried, balance })
    }

    /// Whether it has not lost its trial.
    #[inline(always)]
    pub fn pays(&self) -> bool {
        self.balance.load(Relaxed) >= 0 || !self.is_tried()
    }

    /// Whether its trial is over.
    #[inline(always)]
    pub fn is_tried(&self) -> bool {
        self.tried.load(Relaxed) >= TRIAL_ATTEMPTS
    }

    /// Tries the one start, unless it gives up. There are slots if and only if it keeps groups.
    #[inline(always)]
    pub(super) fn attempt(
        &self,
        input: &Input<'_>,
        start: usize,
        slots: Option<&mut [Slot]>,
        patience: Patience,
    ) -> Result<Outcome, Surrender> {
        let keeps_groups = slots.is_some();
        let attempt = match slots {
            Some(slots) => {
                with_simd!(self.level, |simd| self.run::<_, true>(simd, input, start, slots, patience))
            }
            None => with_simd!(self.level, |simd| self.run::<_, false>(simd, input, start, &mut [], patience)),
        };
        if !self.is_tried() {
            let bytes = attempt.reached - start;
            // A DFA that finds groups takes half as long again, and longer to set out than this does.
            let (spared, cost) = if keeps_groups {
                ((bytes + 2) * 3 / 2, attempt.cost)
            } else {
                (bytes, attempt.cost + STEPS_TO_SET_OUT)
            };
            self.judge(match attempt.verdict {
                Verdict::GaveUp => -((cost + STEPS_PER_SURRENDER) as isize),
                _ => spared as isize - cost as isize,
            });
        }
        attempt.outcome(start)
    }

    /// The same for any match, not the preferred one.
    #[inline(always)]
    pub(super) fn attempt_any(
        &self,
        input: &Input<'_>,
        start: usize,
        patience: Patience,
    ) -> Result<Outcome, Surrender> {
        let end = input.end.min(start + MAX_NEEDLESS_READ);
        match self.attempt(&Input { end, ..*input }, start, None, patience)? {
            Outcome { found: None, stopped_at } if end < input.end && stopped_at + LOOKAHEAD > end => {
                Err(Surrender { reached: stopped_at })
            }
            Outcome { found, stopped_at } => Ok(Outcome { found, stopped_at }),
        }
    }

    /// The same without groups and outside the trial, for inlining into other vector code.
    #[inline(always)]
    pub(super) fn span_at<S: Simd>(&self, simd: S, input: &Input<'_>, start: usize) -> Result<Outcome, Surrender> {
        self.run::<_, false>(simd, input, start, &mut [], Patience(1)).outcome(start)
    }

    #[cold]
    fn judge(&self, saved: isize) {
        self.balance.fetch_add(saved, Relaxed);
        self.tried.fetch_add(1, Relaxed);
    }

    pub fn describe(&self) -> String {
        let runs = self
            .program
            .steps
            .iter()
            .filter(|step| matches!(step.op, Op::Run | Op::Field(_) | Op::Greedy | Op::Lazy))
            .count();
        let standing = if self.pays() { "tried before the DFA" } else { "dropped, as the DFA proved faster" };
        format!("{} steps, {runs} of them runs; {standing}", self.program.steps.len())
    }

    pub fn memory_usage(&self) -> usize {
        size_of::<Backtracker>() + self.program.memory_usage()
    }
}
