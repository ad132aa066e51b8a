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
            for index in 0..current.threads.len() + usize::from(may_start) {
                let (thread, start) =
                    current.threads.get(index).map_or((None, at), |&(thread, start)| (Some(thread), start));
                if found.is_some_and(|found| start > found.start) {
                    break;
                }
                let inherit = |into: &mut [Slot], saves: &[SlotId]| {
                    match thread {
                        Some(_) => into.copy_from_slice(&current.slots[index * width..][..width]),
                        None => into.fill(Slot::default()),
                    }
                    for slot in saves.iter().map(|&slot| slot as usize).filter(|slot| tracked.contains(slot)) {
                        into[slot - tracked.start] = Slot::at(at);
                    }
                };
                let emit = |step: Move, saves: &[SlotId]| {
                    match step {
                        Move::To(thread) => {
                            next.threads.push((thread, start));
                            if width > 0 {
                                let first = next.slots.len();
                                next.slots.resize(first + width, Slot::default());
                                inherit(&mut next.slots[first..], saves);
                            }
                        }
                        Move::Match(_) if found.is_some_and(|found| found.end == at) => {}
                        Move::Match(pattern) => {
                            found = Some(Found { start, end: at, pattern });
                            inherit(slots, saves);
                            if semantics != Semantics::Longest {
                                return ControlFlow::Break(());
                            }
                        }
                    }
                    ControlFlow::Continue(())
                };
                let flow = match thread {
                    Some(thread) => stepper.advance(nfa, thread, &gap, emit),
                    None => stepper.start(nfa, &gap, emit),
                };
                if flow.is_break() {
                    break;
                }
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
