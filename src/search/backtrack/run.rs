//! One attempt: follow the preferred way through the program, and on failure go back to the last open choice.

use super::program::{Op, Outlook, SavingRow, Step, UNBOUNDED};
use super::{Backtracker, Patience};
use crate::alphabet::{Neighbor, holds};
use crate::nfa::{Found, Input, Outcome, PatternId, Slot};
use crate::simd::{self, Lens, Simd, WIDTH, first_bits};
use std::hint::cold_path;
use std::ops::Range;

/// Only so many of the latest choices and saves are remembered. An attempt that needs an older one gives up.
const MAX_FRAMES: usize = 12;
/// What going back costs, in steps of a DFA.
const STEPS_PER_RETREAT: usize = 8;
/// The bytes that a vector passes over in that time, and those that are read again after going back, mostly by vectors.
const SCANNED_PER_STEP: usize = 64;
const REREAD_PER_STEP: usize = 4;
/// Going back may cost this many steps in any attempt, beyond its share of the bytes that the attempt has reached.
const FREE_STEPS: usize = 128;
/// To tell only whether there is a match, a DFA need not read to the end of a run. This much takes no time.
const LONGEST_NEEDLESS_RUN: usize = 1024;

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
    /// `None` if it gave up.
    #[inline(always)]
    pub fn outcome(&self, start: usize) -> Option<Outcome> {
        let found = match self.verdict {
            Verdict::Match { end } => Some(Found { start, end, pattern: PatternId::default() }),
            Verdict::NoMatch => None,
            Verdict::GaveUp => return None,
        };
        Some(Outcome { found, stopped_at: self.reached })
    }
}

#[derive(Clone, Copy)]
enum Frame {
    /// The other way of a split.
    Other {
        step: usize,
        at: usize,
    },
    /// A greedy run that ended at `at`, and may end as early as `floor`.
    Shorter {
        step: u32,
        at: usize,
        floor: usize,
    },
    /// A lazy run that ended before `at`, and may end as late as `limit`.
    Longer {
        step: u32,
        at: usize,
        limit: usize,
    },
    Restore {
        slot: u32,
        old: Slot,
    },
}

/// What an attempt needs only if it meets a choice or fails. The frames are laid out when the first is pushed.
struct Trail {
    frames: Option<[Frame; MAX_FRAMES]>,
    len: usize,
    has_lost_frames: bool,
    start: usize,
    reached: usize,
    wasted: usize,
    patience: Patience,
}

impl Trail {
    #[inline(always)]
    fn push(&mut self, frame: Frame) {
        if self.len >= MAX_FRAMES {
            (self.len, self.has_lost_frames) = (0, true);
        }
        self.frames.get_or_insert([Frame::Other { step: 0, at: 0 }; MAX_FRAMES])[self.len] = frame;
        self.len += 1;
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<Frame> {
        self.len = self.len.checked_sub(1)?;
        Some(self.frames.as_ref()?[self.len])
    }
}

impl Step {
    /// Whether a character beyond ASCII starts at `at` that this step may take.
    #[inline(always)]
    fn meets_lead(&self, text: &[u8], at: usize) -> bool {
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
    pub(super) fn run<S: Simd, const SAVES: bool, const ONLY_EXISTENCE: bool>(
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
        let mut trail =
            Trail { frames: None, len: 0, has_lost_frames: false, start, reached: start, wasted: 0, patience };
        let (mut lens, mut steps, mut at) = (Lens::new(simd, text, start), program, start);
        let mut taken = 0;
        let index_of = |steps: &[Step]| program.len() - steps.len();
        macro_rules! run_length {
            ($step:expr) => {
                match lens.short_run(simd, &$step.class.bytes, text, at) {
                    Some(len) => len.min($step.max),
                    None => match self.long_run(
                        $step,
                        text,
                        at,
                        if ONLY_EXISTENCE { LONGEST_NEEDLESS_RUN } else { UNBOUNDED },
                    ) {
                        Some(len) => len,
                        None => break Verdict::GaveUp,
                    },
                }
            };
        }
        let verdict = loop {
            let [step, rest @ ..] = steps else { unreachable!("a program ends with a match") };
            (steps, taken) = (rest, taken + 1);
            step.save::<SAVES>(slots, at);
            // Each arm goes on to the next step if it can.
            match step.op {
                Op::Field(delimiter) => {
                    let len = run_length!(step);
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
                    let len = run_length!(step);
                    at += len;
                    if len >= step.min && !step.meets_lead(text, at) {
                        continue;
                    }
                }
                Op::Greedy => {
                    let (floor, len) = (at + step.min, run_length!(step));
                    at += len;
                    if at >= floor && !step.meets_lead(text, at) {
                        let end = at;
                        if let Some(stop) = self.end_greedy_run(simd, index_of(steps), text, floor..end + 1, &mut trail)
                        {
                            (trail.reached, trail.wasted) =
                                (trail.reached.max(end), trail.wasted + (end - stop) / SCANNED_PER_STEP);
                            at = stop;
                            continue;
                        }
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
                    if trail.len > 0 {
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
            } else if trail.len == 0 && !trail.has_lost_frames {
                break Verdict::NoMatch;
            }
            match self.retreat(simd, text, at, slots, &mut trail) {
                Ok((index, resume_at)) => (steps, at) = (&program[index..], resume_at),
                Err(verdict) => break verdict,
            }
        };
        Attempt { verdict, reached: trail.reached.max(at), cost: trail.wasted + taken + taken / 2 }
    }

    /// The length of a run that fills a vector, unless it is too long to be worth finding.
    #[cold]
    fn long_run(&self, step: &Step, text: &[u8], at: usize, longest: usize) -> Option<usize> {
        let limit = text.len().min(at.saturating_add(step.max.min(longest)));
        Some(self.level.skip(&step.class.bytes, &text[..limit], at) - at).filter(|&len| len < longest)
    }

    /// The last of `ends` where the greedy run before the step `next` may end.
    #[inline(always)]
    fn end_greedy_run<S: Simd>(
        &self,
        simd: S,
        next: usize,
        text: &[u8],
        ends: Range<usize>,
        trail: &mut Trail,
    ) -> Option<usize> {
        let end = last_stop(simd, &self.program.steps[next].outlook, text, ends.start, ends.end)?;
        trail.push(Frame::Shorter { step: next as u32, at: end, floor: ends.start });
        Some(end)
    }

    /// The first place from `at` to `limit` where the lazy run before the step `next` may end, or must.
    #[inline(always)]
    fn end_lazy_run<S: Simd>(
        &self,
        simd: S,
        next: usize,
        text: &[u8],
        at: usize,
        limit: usize,
        trail: &mut Trail,
    ) -> usize {
        let (run, outlook) = (&self.program.steps[next - 1], &self.program.steps[next].outlook);
        let end = next_stop(simd, run, outlook, text, at, limit);
        if end < limit && run.class.bytes.contains(text[end]) {
            trail.push(Frame::Longer { step: next as u32, at: end + 1, limit });
        }
        end
    }

    /// Goes back to the last choice that has a way left, and gives the step and the place to go on from.
    #[inline(never)]
    fn retreat<S: Simd>(
        &self,
        simd: S,
        text: &[u8],
        failed_at: usize,
        slots: &mut [Slot],
        trail: &mut Trail,
    ) -> Result<(usize, usize), Verdict> {
        trail.reached = trail.reached.max(failed_at);
        let steps = &self.program.steps;
        let (index, at) = simd.vectorize(
            #[inline(always)]
            || loop {
                match trail.pop() {
                    None => break Err(if trail.has_lost_frames { Verdict::GaveUp } else { Verdict::NoMatch }),
                    Some(Frame::Restore { slot, old }) => slots[slot as usize] = old,
                    Some(Frame::Other { step, at }) => break Ok((step, at)),
                    Some(Frame::Shorter { step, at, floor }) => {
                        if let Some(at) = self.end_greedy_run(simd, step as usize, text, floor..at, trail) {
                            break Ok((step as usize, at));
                        }
                    }
                    Some(Frame::Longer { step, at, limit }) => {
                        let at = self.end_lazy_run(simd, step as usize, text, at, limit, trail);
                        break if steps[step as usize - 1].meets_lead(text, at) {
                            Err(Verdict::GaveUp)
                        } else {
                            Ok((step as usize, at))
                        };
                    }
                }
            },
        )?;
        // What lies between may be read again, mostly by vectors.
        trail.wasted += STEPS_PER_RETREAT + failed_at.saturating_sub(at) / REREAD_PER_STEP;
        let allowed = (FREE_STEPS + trail.reached - trail.start) * trail.patience.0;
        if trail.wasted > allowed { Err(Verdict::GaveUp) } else { Ok((index, at)) }
    }
}

/// The places from `base` on that `outlook` allows.
#[inline(always)]
fn allowed<S: Simd>(simd: S, Outlook([first, second]): &Outlook, text: &[u8], base: usize) -> u64 {
    simd::members_at(simd, first, text, base) & simd::members_at(simd, second, text, base + 1)
}

/// The first place from `at` to `limit` where a lazy run must end, or where what follows it may begin.
#[inline(always)]
fn next_stop<S: Simd>(simd: S, run: &Step, next: &Outlook, text: &[u8], mut at: usize, limit: usize) -> usize {
    if !S::SHUFFLES {
        return (at..limit).find(|&at| !run.class.bytes.contains(text[at]) || next.allows(text, at)).unwrap_or(limit);
    }
    while at < limit {
        let stops = !simd::members_at(simd, &run.class.bytes, text, at) | allowed(simd, next, text, at);
        if stops != 0 {
            return limit.min(at + stops.trailing_zeros() as usize);
        }
        at += WIDTH;
    }
    limit
}

/// The last place from `floor` on and before `end` where what follows a greedy run may begin.
#[inline(always)]
fn last_stop<S: Simd>(simd: S, next: &Outlook, text: &[u8], floor: usize, mut end: usize) -> Option<usize> {
    if !S::SHUFFLES {
        return (floor..end).rfind(|&at| next.allows(text, at));
    }
    while end > floor {
        let base = end.saturating_sub(WIDTH).max(floor);
        let stops = allowed(simd, next, text, base) & first_bits(end - base);
        if stops != 0 {
            return Some(base + stops.ilog2() as usize);
        }
        end = base;
    }
    None
}
