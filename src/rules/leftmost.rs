//! The matches of a list as one automaton would find them: the leftmost of any rule, then the leftmost after its end.
//!
//! Each rule's next match waits in a heap, and is searched for again once another has overlapped it. That can read the same
//! bytes many times, so it has a budget, past which the one automaton has to take over.

use super::rules::{Chunks, RulesRef};
use crate::nfa::{Found, Input};
use crate::search::Position;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The searches may read each byte of the text again so many times. The one automaton, with the states that it builds, is
/// slower than that.
const READS_PER_BYTE: usize = 256;

pub struct Leftmost<'r, 't> {
    rules: RulesRef<'r>,
    chunks: Chunks<'t>,
    next: BinaryHeap<Reverse<Waiting>>,
    longest: bool,
    position: Position,
    /// The bytes that searches may still read beyond the start of their match.
    budget: usize,
}

/// The next match in a region. The fields are in the order of preference.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Waiting {
    start: usize,
    /// The end, if the longest match is preferred.
    rank: Reverse<usize>,
    /// An index, which also orders the rules.
    region: usize,
    end: usize,
}

impl<'r, 't> Leftmost<'r, 't> {
    pub fn new(rules: RulesRef<'r>, input: Input<'t>, longest: bool) -> Leftmost<'r, 't> {
        let budget = (input.end + 1 - input.start).saturating_mul(READS_PER_BYTE);
        Leftmost {
            rules,
            chunks: Chunks::new(input),
            next: BinaryHeap::new(),
            longest,
            position: Position::new(input.start),
            budget,
        }
    }

    /// Passes over the matches that start before `at`.
    #[cfg(feature = "cli")]
    pub fn skip_to(&mut self, at: usize) {
        self.position.at = at;
    }

    /// What is left to search if the budget is used up, and the end of the last match.
    pub fn rest(&self) -> Option<(Input<'t>, usize)> {
        (self.budget == 0).then_some((Input { start: self.position.at, ..self.chunks.input }, self.position.last_end))
    }

    pub fn first(mut self) -> Option<Found> {
        self.chunks.wants_one = true;
        self.next()
    }

    /// The next match, whatever it costs.
    pub fn next(&mut self) -> Option<Found> {
        loop {
            match self.next.pop() {
                Some(Reverse(waiting)) if waiting.start < self.position.at => self.search(waiting.region),
                Some(Reverse(waiting)) => {
                    let Waiting { start, end, region, .. } = waiting;
                    // It is overlapped by itself now, so its region is searched again when the next match is asked for.
                    self.next.push(Reverse(waiting));
                    let found =
                        self.rules.name(self.chunks.regions[region].rule, Found { start, end, ..Found::default() });
                    if self.position.pass(found) {
                        return Some(found);
                    }
                }
                None => {
                    self.rules.advance(&mut self.chunks, self.position.at).then_some(())?;
                    (0..self.chunks.regions.len()).for_each(|region| self.search(region));
                }
            }
        }
    }

    fn search(&mut self, index: usize) {
        let region = &self.chunks.regions[index];
        let input = self.chunks.input_for(region, self.position.at);
        let engine = (input.start <= input.end).then(|| self.rules.rule(region).engine_for(input)).flatten();
        let Some(Found { start, end, .. }) = engine.and_then(|engine| engine.find(input)) else { return };
        let screen = &self.rules.rules.screen;
        let read_to = screen.ahead(&screen.extents[region.rule as usize], &input.text[..input.end], start, end);
        self.budget = self.budget.saturating_sub(read_to - start);
        if start < self.chunks.starts.end {
            self.next.push(Reverse(Waiting {
                start,
                rank: Reverse(if self.longest { end } else { 0 }),
                region: index,
                end,
            }));
        }
    }
}
