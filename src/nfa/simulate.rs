//! Pike's simulation: every thread steps over each byte, in order of priority. O(pattern × text), whatever the pattern.

use super::{Found, Gap, Input, Move, Nfa, Outcome, Slot, SlotId, Stepper, Thread};
use std::ops::{ControlFlow, Range};

/// The slots that all threads together may carry. A pattern that needs more is run once for each share of its groups.
const MAX_SLOTS: usize = 1 << 20;

/// Which match is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Semantics {
    /// Of those that start leftmost, the one that the pattern prefers.
    First,
    /// Of those that start leftmost, the longest.
    Longest,
    /// The one that ends first.
    Earliest,
}

#[derive(Default)]
struct Threads {
    /// Each with the place where it started.
    threads: Vec<(Thread, usize)>,
    slots: Vec<Slot>,
}

/// Collects the moves of all threads at one position.
struct Step<'a> {
    next: &'a mut Threads,
    found: &'a mut Option<Found>,
    /// The match's share of the slots, which are those numbered `tracked`.
    slots: &'a mut [Slot],
    tracked: Range<usize>,
    semantics: Semantics,
    at: usize,
}

impl Step<'_> {
    /// `inherited` gives the slots of the thread that moves; a new thread has none.
    #[inline(always)]
    fn take<'s>(
        &mut self,
        to: Move,
        start: usize,
        inherited: impl Fn() -> &'s [Slot],
        saves: &[SlotId],
    ) -> ControlFlow<()> {
        let slots = match to {
            Move::To(thread) => {
                self.next.threads.push((thread, start));
                if self.tracked.is_empty() {
                    return ControlFlow::Continue(());
                }
                let first = self.next.slots.len();
                self.next.slots.extend_from_slice(inherited());
                self.next.slots.resize(first + self.tracked.len(), Slot::default());
                &mut self.next.slots[first..]
            }
            Move::Match(_) if self.found.is_some_and(|found| found.end == self.at) => return ControlFlow::Continue(()),
            Move::Match(pattern) => {
                *self.found = Some(Found { start, end: self.at, pattern });
                let (kept, unset) = self.slots.split_at_mut(inherited().len());
                kept.copy_from_slice(inherited());
                unset.fill(Slot::default());
                &mut *self.slots
            }
        };
        for slot in saves.iter().map(|&slot| slot as usize).filter(|slot| self.tracked.contains(slot)) {
            slots[slot - self.tracked.start] = Slot::at(self.at);
        }
        let ends_rest = matches!(to, Move::Match(_)) && self.semantics != Semantics::Longest;
        if ends_rest { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

#[derive(Default)]
pub(crate) struct Simulator {
    pub stepper: Stepper,
    current: Threads,
    next: Threads,
}

impl Simulator {
    /// Searches from `input.start`. It stops early where no thread is alive, from `idle_from` on.
    pub fn search(&mut self, nfa: &Nfa, input: Input<'_>, semantics: Semantics, idle_from: usize) -> Outcome {
        self.run(nfa, input, semantics, idle_from, 0..0, &mut [])
    }

    /// Searches, and sets every slot from the third on.
    pub fn captures(
        &mut self,
        nfa: &Nfa,
        mut input: Input<'_>,
        semantics: Semantics,
        slots: &mut [Slot],
    ) -> Option<Found> {
        let (share, mut first) = ((MAX_SLOTS / nfa.len()).max(2), slots.len().min(2));
        loop {
            let tracked = first..slots.len().min(first + share);
            first = tracked.end;
            let found = self.run(nfa, input, semantics, usize::MAX, tracked.clone(), &mut slots[tracked]).found?;
            if first == slots.len() {
                return Some(found);
            }
            input = Input { start: found.start, end: found.end, anchored: true, ..input };
        }
    }

    fn run(
        &mut self,
        nfa: &Nfa,
        input: Input<'_>,
        semantics: Semantics,
        idle_from: usize,
        tracked: Range<usize>,
        slots: &mut [Slot],
    ) -> Outcome {
        let Simulator { stepper, current, next } = self;
        let (width, mut found) = (tracked.len(), None::<Found>);
        let mut behind = nfa.reader.behind(input.text, input.start);
        current.threads.clear();
        for at in input.start..input.end + 1 {
            let may_start = found.is_none() && (!input.anchored || at == input.start);
            if current.threads.is_empty() && (!may_start || (at >= idle_from && at > input.start)) {
                return Outcome { found, stopped_at: at };
            }
            let gap = Gap::new(&nfa.reader, behind, (at < input.text.len()).then(|| nfa.reader.unit(input.text, at)));
            behind = gap.next_behind;
            stepper.begin(nfa);
            next.threads.clear();
            next.slots.clear();
            let mut step = Step { next, found: &mut found, slots, tracked: tracked.clone(), semantics, at };
            let flow = current.threads.iter().enumerate().try_for_each(
                #[inline(always)]
                |(index, &(thread, start))| {
                    if step.found.is_some_and(|found| start > found.start) {
                        return ControlFlow::Break(());
                    }
                    let inherited = || &current.slots[index * width..][..width];
                    stepper.advance(
                        nfa,
                        thread,
                        &gap,
                        #[inline(always)]
                        |to, saves| step.take(to, start, inherited, saves),
                    )
                },
            );
            if flow.is_continue() && may_start && step.found.is_none() {
                _ = stepper.start(nfa, &gap, |to, saves| step.take(to, at, || &[], saves));
            }
            if found.is_some() && semantics == Semantics::Earliest {
                return Outcome { found, stopped_at: at };
            }
            std::mem::swap(current, next);
        }
        Outcome { found, stopped_at: input.end + 1 }
    }

    pub fn memory_usage(&self) -> usize {
        let size = |list: &Threads| {
            list.threads.capacity() * size_of::<(Thread, usize)>() + list.slots.capacity() * size_of::<Slot>()
        };
        self.stepper.memory_usage() + size(&self.current) + size(&self.next)
    }
}
