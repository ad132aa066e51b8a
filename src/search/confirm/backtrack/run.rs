//! One anchored search: follow the preferred way through the program, and on failure go back to the last open choice.

use super::choices::{BYTES_PER_RETREAT, Choices, Frame};
use super::program::{Op, Program, Step};
use crate::alphabet::{Neighbor, holds};
use crate::cost;
use crate::nfa::{Input, Slot};
use crate::search::confirm::goal::Verdict;
use crate::search::confirm::goal::VerdictKind::{GaveUp, Match, NoMatch};
use crate::simd::{Lens, Level, Simd};
use regex_syntax::hir::Look;
use std::hint::cold_path;
use std::sync::atomic::{AtomicIsize, AtomicUsize};

/// A program, and how it has done in its trial.
pub struct Backtracker {
    pub(super) program: Program,
    /// What assertions see of each byte. It is broken where that depends on the whole character.
    pub(super) neighbors: [Neighbor; 256],
    /// How far it reads to tell whether there is a match.
    pub(super) max_read: usize,
    pub(super) level: Level,
    /// The searches that are left of the trial, and the cycles that it has saved. Afterwards both are only read.
    pub(super) trial_left: AtomicUsize,
    pub(super) saved: AtomicIsize,
}

impl Backtracker {
    /// Tries one start, outside the trial. The `slots` count only if the program `SAVES` any.
    #[inline(always)]
    pub fn run<S: Simd, const SAVES: bool>(
        &self,
        simd: S,
        input: &Input<'_>,
        start: usize,
        slots: &mut [Slot],
    ) -> Verdict {
        let (program, text) = (&self.program.steps[..], &input.text[..input.end]);
        if SAVES && slots.len() != self.program.sure_slots {
            slots.fill(Slot::default());
        }
        let mut choices = Choices::new(start);
        let (mut lens, mut steps, mut at) = (Lens::new(simd, text, start), program, start);
        let mut taken = 0;
        let index_of = |steps: &[Step]| program.len() - steps.len();
        let kind = loop {
            let [step, rest @ ..] = steps else { unreachable!("a program ends with a match") };
            (steps, taken) = (rest, taken + 1);
            step.save::<SAVES>(slots, at);
            // Each arm goes on to the next step if it can.
            match step.op {
                Op::Field(delimiter) => {
                    let len = self.run_length(simd, &mut lens, step, text, at);
                    at += len;
                    if let [next, rest @ ..] = steps
                        && len >= step.min
                        && text.get(at) == Some(&delimiter)
                    {
                        next.save::<SAVES>(slots, at);
                        (steps, at) = (rest, at + 1);
                        continue;
                    }
                }
                Op::Run => {
                    let len = self.run_length(simd, &mut lens, step, text, at);
                    at += len;
                    if len >= step.min && !step.meets_lead(text, at) {
                        continue;
                    }
                }
                Op::Greedy => {
                    let (floor, len) = (at + step.min, self.run_length(simd, &mut lens, step, text, at));
                    at += len;
                    if !step.meets_lead(text, at)
                        && let Some(end) = choices.end_run(simd, program, index_of(steps), text, floor..at + 1)
                    {
                        // The part of the run that it gives back was only passed over, which is much faster than reading it.
                        choices.budget.spent += (at - end) / (BYTES_PER_RETREAT / 2);
                        choices.budget.horizon = choices.budget.horizon.max(at);
                        at = end;
                        continue;
                    }
                }
                Op::Lazy => {
                    let limit = text.len().min(at.saturating_add(step.max));
                    at = choices.end_run(simd, program, index_of(steps), text, at..limit).unwrap_or(limit);
                    if !step.meets_lead(text, at) {
                        continue;
                    }
                }
                Op::Byte => {
                    if text.get(at).is_some_and(|&byte| step.class.bytes.contains(byte)) {
                        at += 1;
                        continue;
                    }
                }
                Op::Row(row) => {
                    let row = &self.program.rows[row as usize];
                    let passed = row.follow(simd, text, at);
                    if passed >= row.sets().len() {
                        at += row.sets().len();
                        continue;
                    }
                    at += passed;
                }
                Op::Split(preferred, other) => {
                    let (preferred, other) = (preferred as usize, other as usize);
                    steps = &program[other..];
                    if program[preferred].lookahead.allows(text, at) {
                        if steps[0].lookahead.allows(text, at) {
                            choices.push(Frame::Other(other, at));
                        }
                        steps = &program[preferred..];
                    }
                    continue;
                }
                Op::Jump(target) => {
                    steps = &program[target as usize..];
                    continue;
                }
                Op::Save(slot) => {
                    let old = std::mem::replace(&mut slots[slot as usize], Slot::at(at));
                    if choices.len > 0 {
                        choices.push(Frame::Restore(slot, old));
                    }
                    continue;
                }
                Op::Look(Look::Start) if at == 0 => continue,
                Op::Look(Look::End) if at == input.text.len() => continue,
                Op::Look(look) => {
                    let side = |index: usize| match input.text.get(index) {
                        Some(&byte) => self.neighbors[usize::from(byte)],
                        None => Neighbor::EDGE,
                    };
                    let (before, after) = (side(at.wrapping_sub(1)), side(at));
                    if (before | after).has(Neighbor::BROKEN) {
                        break GaveUp;
                    } else if holds(look, before, after) {
                        continue;
                    }
                }
                // An empty match must not split a character.
                Op::Match if at == start && input.text.get(at).is_some_and(|byte| !byte.is_ascii()) => {
                    break GaveUp;
                }
                Op::Match => break Match,
            }
            cold_path();
            if step.meets_lead(text, at) {
                break GaveUp;
            } else if choices.len == 0 && !choices.has_lost_frames {
                break NoMatch;
            }
            match choices.retreat(simd, program, text, at, slots) {
                Ok((index, resume_at)) => (steps, at) = (&program[index..], resume_at),
                Err(kind) => break kind,
            }
        };
        // A step here takes half as long again as one of a DFA.
        let cost =
            cost::CANDIDATE + taken * cost::STEP * 3 / 2 + choices.budget.spent * cost::FALSE_HIT / BYTES_PER_RETREAT;
        Verdict { kind, end: at, pattern: 0, read_to: choices.budget.horizon.max(at), cost }
    }

    #[inline(always)]
    fn run_length<S: Simd>(&self, simd: S, lens: &mut Lens<S>, step: &Step, text: &[u8], at: usize) -> usize {
        match lens.short_run(simd, &step.class.bytes, text, at) {
            Some(len) => len.min(step.max),
            None => self.long_run(step, text, at),
        }
    }

    #[cold]
    fn long_run(&self, step: &Step, text: &[u8], at: usize) -> usize {
        self.level.skip(&step.class.bytes, &text[..text.len().min(at.saturating_add(step.max))], at) - at
    }
}
