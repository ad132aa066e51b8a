//! The drivers run a plan, each for one kind of question. They decide nothing, but ask the planner again when the loop
//! stops.

mod first;
pub mod iter;
#[cfg(feature = "cli")]
mod lines;
pub mod partial;
mod search;
pub mod set;
pub mod stream;

use super::confirm::{Exists, Groups, Span};
use super::engine::Engine;
use crate::nfa::{Found, Input, Outcome, Slot};
use crate::prefilter::Window;
use iter::Finder;
#[cfg(feature = "cli")]
use std::ops::ControlFlow;

#[cfg(test)]
thread_local! {
    /// The bytes that this thread's searches for groups were allowed to read, which bounds their steps.
    pub(crate) static OPEN_TO_CAPTURES: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
}

impl Engine {
    #[inline]
    pub fn is_match(&self, input: Input<'_>) -> bool {
        first::find(self, input, &mut Exists).is_some()
    }

    /// The bytes that the general loop reads to tell whether there is a match.
    pub fn steps_to_match(&self, input: Input<'_>) -> usize {
        let mut search = search::Search::new(self, self.parts(input.text), &input, 0);
        search.find(&mut Exists);
        search.scan.state.steps
    }

    /// Whether a match may start by `last`. It reads on from there only while one is under way.
    pub fn may_start_by(&self, input: Input<'_>, last: usize) -> Outcome {
        let mut confirmer = self.parts(&input.text[input.start..last]).confirmer(&self.automata, &input);
        let outcome = confirmer.unanchored(Window { first: input.start, last }, usize::MAX, &mut Exists);
        outcome.expect("a search without a limit is not cut off")
    }

    /// Where the match that ends first ends.
    pub fn shortest_end(&self, input: Input<'_>) -> Option<usize> {
        first::shortest_end(self, input)
    }

    pub fn find(&self, input: Input<'_>) -> Option<Found> {
        first::find(self, input, &mut Span)
    }

    #[inline]
    pub fn find_iter<'e, 't>(&'e self, input: Input<'t>) -> Finder<'e, 't> {
        Finder::new(self, input)
    }

    /// Finds the first match and sets all slots. Without a match they hold anything.
    #[inline]
    pub fn captures(&self, input: Input<'_>, slots: &mut [Slot]) -> Option<Found> {
        #[cfg(test)]
        OPEN_TO_CAPTURES.set(OPEN_TO_CAPTURES.get() + input.end.saturating_sub(input.start));
        let found = if self.slot_count() > 2 { first::find(self, input, &mut Groups(slots)) } else { self.find(input) };
        found.inspect(|found| found.save_span(slots))
    }

    /// Sets the slots of a match that was found in `text`. It reads only the match.
    pub fn groups_of(&self, text: &[u8], found: Found, slots: &mut [Slot]) {
        if slots.len() > 2 {
            let again = self.captures(Input { text, start: found.start, end: found.end, anchored: true }, slots);
            debug_assert_eq!(again, Some(found));
        }
        found.save_span(slots);
    }
}

/// Line search. The patterns must never match the line terminator, and use only line anchors.
#[cfg(feature = "cli")]
impl Engine {
    /// Appends one offset in each matching line, from its start to its terminator.
    pub fn matching_lines(&self, block: &[u8], hits: &mut Vec<usize>) {
        lines::visit(self, block, true, |base, mut mask| {
            while mask != 0 {
                hits.push(base + mask.trailing_zeros() as usize);
                mask &= mask - 1;
            }
            ControlFlow::Continue(())
        });
    }

    pub fn count_matching_lines(&self, block: &[u8]) -> usize {
        let mut count = 0;
        lines::visit(self, block, true, |_, mask| {
            count += mask.count_ones() as usize;
            ControlFlow::Continue(())
        });
        count
    }

    pub fn first_matching_line(&self, block: &[u8]) -> Option<usize> {
        lines::visit(self, block, false, |base, mask| match mask {
            0 => ControlFlow::Continue(()),
            _ => ControlFlow::Break(base + mask.trailing_zeros() as usize),
        })
    }
}
