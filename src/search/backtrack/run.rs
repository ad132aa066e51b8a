//! One attempt: follow the preferred way through the program, and on failure go back to the last open choice.

use super::choices::{Frame, Trail};
use super::program::{Op, SavingRow, Step};
use super::{Backtracker, Patience, Surrender};
use crate::alphabet::{Neighbor, holds};
use crate::nfa::{Found, Input, Outcome, PatternId, Slot};
use crate::simd::{Lens, Simd};
use std::hint::cold_path;

#[derive(Clone, Copy)]
pub(super) enum Verdict {
    Match {
        end: usize,
    },
    NoMatch,
    /// A character beyond ASCII matters, or a limit is reached.
    GaveUp,
}

#[derive(Clone, Copy)]
pub(super) struct Attempt {
    pub verdict: Verdict,
    /// The furthest place that any way has come to.
    pub reached: usize,
    /// What it has cost, in steps of a DFA.
    pub cost: usize,
}

impl Attempt {
    #[inline(always)]
    pub fn outcome(&self, start: usize) -> Result<Outcome, Surrender> {
        let found = match self.verdict {
            Verdict::Match { end } => Some(Found { start, end, pattern: PatternId::default() }),
            Verdict::NoMatch => None,
            Verdict::GaveUp => return Err(Surrender { reached: self.reached }),
        };
        Ok(Outcome { found, stopped_at: self.reached })
    }
}

impl Step {
    /// Whether a character beyond ASCII starts at `at` that this step may take.
    #[inline(always)]
    pub(super) fn meets_lead(&self, text: &[u8], at: usize) -> bool {
        text.get(at).is_some_and(|&byte| !byte.is_ascii() && self.class.leads.contains(byte))
    }

    #[inline(always)]
    fn save<const SAVES: bool>(&self, slots: &mut [Slot], at: usize) {
        if SAVES {
            slots[self.slot as usize] = Slot::at(at);
        }
    }
}

impl Backtracker {
    /// The `slots` count only if the program `SAVES` any.
    #[inline(always)]
    pub(super) fn run<S: Simd, const SAVES: bool>(
        &self,
        simd: S,
        input: &Input<'_>,
        start: usize,
        slots: &mut [Slot],
        patience: Patience,
    ) -> Attempt {
        let (program, text) = (&self.program.steps[..], &input.text[..input.end]);
        if SAVES && slots.len() != self.program.sure_slots {
            slots.fill(Slot::default());
        }
        let mut trail = Trail::new(start, patience);
        let (mut lens, mut steps, mut at) = (Lens::new(simd, text, start), program, start);
        let mut taken = 0;
        let index_of = |steps: &[Step]| program.len() - steps.len();
        let verdict = loop {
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
                        && let Some(end) = self.end_greedy_run(simd, index_of(steps), text, floor..at + 1, &mut trail)
                    {
                        trail.note_scan(end..at);
                        at = end;
                        continue;
                    }
                }
                Op::Lazy => {
                    let limit = text.len().min(at.saturating_add(step.max));
                    at = self.end_lazy_run(simd, index_of(steps), text, at, limit, &mut trail);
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
                    let SavingRow { row, saves } = &self.program.rows[row as usize];
                    let passed = row.follow(simd, text, at);
                    if passed >= row.sets().len() {
                        if SAVES {
                            saves.iter().for_each(|&(offset, slot)| slots[slot as usize] = Slot::at(at + offset));
                        }
                        at += row.sets().len();
                        continue;
                    }
                    at += passed;
                }
                Op::Split(preferred, other) => {
                    let (preferred, other) = (preferred as usize, other as usize);
                    steps = &program[other..];
                    if program[preferred].outlook.allows(text, at) {
                        if steps[0].outlook.allows(text, at) {
                            trail.push(Frame::Other { step: other, at });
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
                    if trail.has_frames() {
                        trail.push(Frame::Restore { slot, old });
                    }
                    continue;
                }
                Op::Start if at == 0 => continue,
                Op::End if at == input.text.len() => continue,
                Op::Start | Op::End => {}
                Op::Look(look) => {
                    let side = |index: usize| match input.text.get(index) {
                        Some(&byte) => self.neighbors[usize::from(byte)],
                        None => Neighbor::EDGE,
                    };
                    let (before, after) = (side(at.wrapping_sub(1)), side(at));
                    if (before | after).has(Neighbor::BROKEN) {
                        break Verdict::GaveUp;
                    } else if holds(look, before, after) {
                        continue;
                    }
                }
                // An empty match must not split a character.
                Op::Match if at == trail.start && input.text.get(at).is_some_and(|byte| !byte.is_ascii()) => {
                    break Verdict::GaveUp;
                }
                Op::Match => break Verdict::Match { end: at },
            }
            cold_path();
            if step.meets_lead(text, at) {
                break Verdict::GaveUp;
            } else if !trail.has_frames() && !trail.has_lost_frames {
                break Verdict::NoMatch;
            }
            match self.retreat(simd, text, at, slots, &mut trail) {
                Ok((index, resume_at)) => (steps, at) = (&program[index..], resume_at),
                Err(verdict) => break verdict,
            }
        };
        // A step here takes half as long again as one of a DFA.
        Attempt { verdict, reached: trail.reached.max(at), cost: trail.wasted + taken + taken / 2 }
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
