//! The groups of a match, from the NFA alone, in memory that does not depend on how many there are.
//!
//! Threads carry no slots. A pass over the match notes which thread each thread came from, and so finds the one line
//! of threads that won. Stepping only that line again yields its saves. Where the notes would take too much room, the
//! pass notes only the winner at the middle, and each half is done on its own.

use super::{Found, Gap, Move, Nfa, Slot, Stepper, Thread};
use std::ops::ControlFlow;

/// Eight bytes each.
const MAX_NOTES: usize = 1 << 19;

/// What a line of threads must come to: a thread at a position, or the match that ends there.
#[derive(Clone, Copy)]
struct Target {
    at: usize,
    arrival: Move,
}

pub(super) struct Retracer<'a> {
    pub nfa: &'a Nfa,
    pub stepper: &'a mut Stepper,
    pub text: &'a [u8],
    pub slots: &'a mut [Slot],
}

impl Retracer<'_> {
    /// Sets the slots by the path of highest priority that makes this match.
    pub fn groups_of(&mut self, found: Found) {
        self.slots.fill(Slot::default());
        // The match is seen in the step over the byte after it.
        self.retrace(found.start, None, Target { at: found.end + 1, arrival: Move::Match(found.pattern) });
    }

    fn gap(&self, at: usize) -> Gap {
        let reader = &self.nfa.reader;
        Gap::new(reader, reader.behind(self.text, at), (at < self.text.len()).then(|| reader.unit(self.text, at)))
    }

    /// Saves the slots on the way from `first`, which stands at `from`, to `target`.
    fn retrace(&mut self, from: usize, first: Option<Thread>, target: Target) {
        let middle = from + (target.at - from) / 2;
        // Each move with the index of its parent's note, and each thread with that index and its ancestor at the middle.
        let (mut notes, mut is_noted) = (Vec::<(Move, u32)>::new(), true);
        let (mut threads, mut next, mut winner) = (vec![(first, u32::MAX, first)], vec![], None);
        for at in from..target.at {
            let (gap, is_last) = (self.gap(at), at + 1 == target.at);
            is_noted &= notes.len() < MAX_NOTES;
            self.stepper.begin(self.nfa);
            for (thread, note, ancestor) in threads.drain(..) {
                let ancestor = if at == middle { thread } else { ancestor };
                _ = self.stepper.advance_or_start(self.nfa, thread, &gap, |arrival, _| {
                    let own = notes.len() as u32;
                    match arrival {
                        _ if is_last && arrival == target.arrival => _ = winner.get_or_insert((own, ancestor)),
                        Move::To(thread) if !is_last => next.push((Some(thread), own, ancestor)),
                        _ => return ControlFlow::Continue(()),
                    }
                    notes.extend(is_noted.then_some((arrival, note)));
                    ControlFlow::Continue(())
                });
            }
            std::mem::swap(&mut threads, &mut next);
        }
        let (last, ancestor) = winner.expect("the target was reached before");
        if let (false, Some(thread)) = (is_noted, ancestor) {
            drop((notes, threads, next));
            self.retrace(from, first, Target { at: middle, arrival: Move::To(thread) });
            return self.retrace(middle, ancestor, target);
        }
        let line = std::iter::successors(notes.get(last as usize), |&&(_, parent)| notes.get(parent as usize));
        let (line, mut thread) = (line.map(|&(arrival, _)| arrival).collect::<Vec<_>>(), first);
        for (at, &arrival) in (from..).zip(line.iter().rev()) {
            self.save(at, thread, arrival);
            thread = if let Move::To(thread) = arrival { Some(thread) } else { None };
        }
    }

    fn save(&mut self, at: usize, thread: Option<Thread>, wanted: Move) {
        let gap = self.gap(at);
        self.stepper.begin(self.nfa);
        _ = self.stepper.advance_or_start(self.nfa, thread, &gap, |arrival, saves| {
            if arrival != wanted {
                return ControlFlow::Continue(());
            }
            Slot::save_all(self.slots, saves, at);
            ControlFlow::Break(())
        });
    }
}
