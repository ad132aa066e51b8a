//! The choices that an attempt has left open: where an ambiguous run may end, and going back to try the next.

use super::program::{Outlook, Step};
use super::run::Verdict;
use super::{Backtracker, Patience};
use crate::nfa::Slot;
use crate::simd::{self, Simd, WIDTH, first_bits};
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

#[derive(Clone, Copy)]
pub(super) enum Frame {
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
pub(super) struct Trail {
    frames: Option<[Frame; MAX_FRAMES]>,
    len: usize,
    pub has_lost_frames: bool,
    pub start: usize,
    /// The furthest place that a failed way has come to, and the steps spent on such ways.
    pub reached: usize,
    pub wasted: usize,
    patience: Patience,
}

impl Trail {
    #[inline(always)]
    pub fn new(start: usize, patience: Patience) -> Trail {
        Trail { frames: None, len: 0, has_lost_frames: false, start, reached: start, wasted: 0, patience }
    }

    #[inline(always)]
    pub fn has_frames(&self) -> bool {
        self.len > 0
    }

    /// Accounts for the part of a run that it has given back.
    #[inline(always)]
    pub fn note_scan(&mut self, part: Range<usize>) {
        (self.reached, self.wasted) = (self.reached.max(part.end), self.wasted + part.len() / SCANNED_PER_STEP);
    }

    #[inline(always)]
    pub fn push(&mut self, frame: Frame) {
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

impl Backtracker {
    /// The last of `ends` where the greedy run before the step `next` may end.
    #[inline(always)]
    pub(super) fn end_greedy_run<S: Simd>(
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
    pub(super) fn end_lazy_run<S: Simd>(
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
    pub(super) fn retreat<S: Simd>(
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
