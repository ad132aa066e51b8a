//! Pike's simulation: every thread steps over each byte, in order of priority. O(pattern × text), whatever the pattern.

use super::retrace::Retracer;
use super::{Found, Gap, Input, Move, Nfa, Outcome, Slot, Stepper, Thread};
use std::ops::ControlFlow;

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
pub(crate) struct Simulator {
    pub stepper: Stepper,
    /// Each thread with the place where it started.
    current: Vec<(Thread, usize)>,
    next: Vec<(Thread, usize)>,
}

impl Simulator {
    /// Searches from `input.start`. It stops early where no thread is alive, from `idle_from` on.
    pub fn search(&mut self, nfa: &Nfa, input: Input<'_>, semantics: Semantics, idle_from: usize) -> Outcome {
        let Simulator { stepper, current, next } = self;
        let (mut behind, mut found) = (nfa.reader.behind(input.text, input.start), None::<Found>);
        let cut = if semantics == Semantics::Longest { ControlFlow::Continue(()) } else { ControlFlow::Break(()) };
        current.clear();
        for at in input.start..input.end + 1 {
            let may_start = found.is_none() && (!input.anchored || at == input.start);
            if current.is_empty() && (!may_start || (at >= idle_from && at > input.start)) {
                return Outcome { found, stopped_at: at };
            }
            let gap = Gap::new(&nfa.reader, behind, (at < input.text.len()).then(|| nfa.reader.unit(input.text, at)));
            behind = gap.next_behind;
            stepper.begin(nfa);
            next.clear();
            let mut take = |step: Move, start: usize, found: &mut Option<Found>| {
                match step {
                    Move::To(thread) => next.push((thread, start)),
                    Move::Match(_) if found.is_some_and(|found| found.end == at) => {}
                    Move::Match(pattern) => {
                        *found = Some(Found { start, end: at, pattern });
                        return cut;
                    }
                }
                ControlFlow::Continue(())
            };
            for &(thread, start) in current.iter() {
                let is_outdone = found.is_some_and(|found| start > found.start);
                if is_outdone || stepper.advance(nfa, thread, &gap, |step, _| take(step, start, &mut found)).is_break()
                {
                    break;
                }
            }
            if may_start && found.is_none() {
                _ = stepper.start(nfa, &gap, |step, _| take(step, at, &mut found));
            }
            if found.is_some() && semantics == Semantics::Earliest {
                return Outcome { found, stopped_at: at };
            }
            std::mem::swap(current, next);
        }
        Outcome { found, stopped_at: input.end + 1 }
    }

    /// Sets the slots of a match that was found in `text`, all but the first two.
    pub fn groups_of(&mut self, nfa: &Nfa, text: &[u8], found: Found, slots: &mut [Slot]) {
        Retracer { nfa, stepper: &mut self.stepper, text, slots }.groups_of(found);
    }

    pub fn memory_usage(&self) -> usize {
        self.stepper.memory_usage() + (self.current.capacity() + self.next.capacity()) * size_of::<(Thread, usize)>()
    }
}
