//! The choices that a search has left open: where an ambiguous run may end, and going back to try the next.

use super::program::{Lookahead, Op, Step};
use crate::nfa::Slot;
use crate::search::budget::LinearBudget;
use crate::search::confirm::goal::VerdictKind::{self, GaveUp, NoMatch};
use crate::simd::{self, Simd, WIDTH, first_bits};
use std::ops::Range;

/// Only so many of the latest choices and saves are remembered. A search that needs an older one gives up.
const MAX_FRAMES: usize = 12;
/// Going back is charged as if it read at least this many bytes again, which vectors do in the same time.
pub(super) const BYTES_PER_RETREAT: usize = 32;

#[derive(Clone, Copy)]
pub(super) enum Frame {
    /// The other way of a split: a step and a position.
    Other(usize, usize),
    /// The step after a run, and the positions where that run may still end.
    Run(u32, usize, usize),
    /// A slot and its earlier value.
    Restore(u32, Slot),
}

/// What a search needs only if it meets a choice or fails. The frames are laid out when the first is pushed.
pub(super) struct Choices {
    frames: Option<[Frame; MAX_FRAMES]>,
    pub len: usize,
    pub has_lost_frames: bool,
    /// For the bytes that failed ways have read.
    pub budget: LinearBudget,
}

impl Choices {
    #[inline(always)]
    pub fn new(start: usize) -> Choices {
        Choices { frames: None, len: 0, has_lost_frames: false, budget: LinearBudget::new(start) }
    }

    #[inline(always)]
    pub fn push(&mut self, frame: Frame) {
        if self.len >= MAX_FRAMES {
            (self.len, self.has_lost_frames) = (0, true);
        }
        self.frames.get_or_insert([Frame::Other(0, 0); MAX_FRAMES])[self.len] = frame;
        self.len += 1;
    }

    /// Where the run before the step `next` may end: a greedy one at the last of `ends` that lookahead allows, and a lazy one
    /// at the first, or else where it must.
    #[inline(always)]
    pub fn end_run(
        &mut self,
        simd: impl Simd,
        steps: &[Step],
        next: usize,
        text: &[u8],
        ends: Range<usize>,
    ) -> Option<usize> {
        let (run, lookahead) = (&steps[next - 1], &steps[next].lookahead);
        if run.op == Op::Greedy {
            let end = last_stop(simd, lookahead, text, ends.start, ends.end)?;
            self.push(Frame::Run(next as u32, ends.start, end));
            return Some(end);
        }
        let end = next_stop(simd, run, lookahead, text, ends.start, ends.end);
        if end < ends.end && run.class.bytes.contains(text[end]) {
            self.push(Frame::Run(next as u32, end + 1, ends.end));
        }
        Some(end)
    }

    /// Goes back to the last choice that has a way left, and gives the step and the position to go on from.
    #[inline(never)]
    pub fn retreat<S: Simd>(
        &mut self,
        simd: S,
        steps: &[Step],
        text: &[u8],
        failed_at: usize,
        slots: &mut [Slot],
    ) -> Result<(usize, usize), VerdictKind> {
        self.budget.horizon = self.budget.horizon.max(failed_at);
        let (step, at) = simd.vectorize(
            #[inline(always)]
            || loop {
                self.len = self.len.checked_sub(1).ok_or(if self.has_lost_frames { GaveUp } else { NoMatch })?;
                match self.frames.as_ref().ok_or(GaveUp)?[self.len] {
                    Frame::Restore(slot, old) => slots[slot as usize] = old,
                    Frame::Other(step, at) => break Ok((step, at)),
                    Frame::Run(step, first, end) => match self.end_run(simd, steps, step as usize, text, first..end) {
                        Some(at) if steps[step as usize - 1].meets_lead(text, at) => break Err(GaveUp),
                        Some(at) => break Ok((step as usize, at)),
                        None => {}
                    },
                }
            },
        )?;
        self.budget.spent += BYTES_PER_RETREAT + failed_at.saturating_sub(at);
        // Even the shortest search may go back a dozen times.
        if self.budget.is_exceeded(self.budget.horizon + 3 * BYTES_PER_RETREAT, 1) {
            Err(GaveUp)
        } else {
            Ok((step, at))
        }
    }
}

/// The positions from `base` on that `lookahead` allows.
#[inline(always)]
fn allowed<S: Simd>(simd: S, Lookahead([first, second]): &Lookahead, text: &[u8], base: usize) -> u64 {
    simd::members_at(simd, first, text, base) & simd::members_at(simd, second, text, base + 1)
}

/// The first position from `at` to `limit` where a lazy run must end, or where what follows it may begin.
#[inline(always)]
fn next_stop<S: Simd>(simd: S, run: &Step, next: &Lookahead, text: &[u8], mut at: usize, limit: usize) -> usize {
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

/// The last position from `floor` on and before `end` where what follows a greedy run may begin.
#[inline(always)]
fn last_stop<S: Simd>(simd: S, next: &Lookahead, text: &[u8], floor: usize, mut end: usize) -> Option<usize> {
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
