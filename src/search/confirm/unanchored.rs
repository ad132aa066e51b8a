//! Unanchored searches: the forward DFA finds the end of the leftmost match, and the reverse DFA finds its start.

use super::confirmer::Confirmer;
use super::goal::Goal;
use crate::dfa::{Fallback, Flags, GaveUp, NoLog};
use crate::nfa::{Found, Outcome};
use crate::prefilter::Window;
use crate::search::budget::MAX_SLOWDOWN;
use std::sync::atomic::Ordering::Relaxed;

/// After a lazy DFA has given up, the Pike VM keeps the text for this many bytes, as the cache would only fill again.
const NFA_STRETCH: usize = 64 << 10;

impl Confirmer<'_, '_> {
    /// Tries every start in the window, and further ones until no match is under way. If it finds none, no match starts
    /// before the position where it stopped.
    ///
    /// Some patterns, such as `\S*\s+end`, always have a match under way. So it returns `None` if it has come to `limit`
    /// and knows nothing yet.
    #[inline(never)]
    pub fn unanchored<G: Goal>(&mut self, window: Window, limit: usize, goal: &mut G) -> Option<Outcome> {
        if let Some(literal) = self.dfas.and_then(|_| self.automata.long_literal()) {
            let start = literal.find(&self.text[window.first..self.end]).map(|offset| window.first + offset);
            let found = start.map(|start| Found { start, end: start + literal.needle().len(), ..Found::default() });
            return Some(Outcome { found, stopped_at: found.map_or(self.end + 1, |found| found.end) });
        }
        let by_dfa = self.leftmost_end::<G>(window, limit).and_then(|outcome| {
            let Some(Outcome { found: Some(mut found), stopped_at }) = outcome.filter(|_| !G::ONLY_EXISTENCE) else {
                return Ok(outcome);
            };
            found.start = self.reverse::<G>(window.first, found.end)?.unwrap_or(found.start);
            // The longest match has the same leftmost start, but may have another end.
            let is_complete = goal.slots().is_none() && !self.automata.options.longest;
            let exact = if is_complete {
                Outcome { found: Some(found), stopped_at }
            } else {
                self.anchored_by_any(found.start, goal)
            };
            Ok(Some(Outcome { stopped_at: exact.stopped_at.max(stopped_at), ..exact }))
        });
        let outcome = by_dfa.unwrap_or_else(|GaveUp| Some(self.unanchored_by_nfa(window, goal)));
        if let Some(dfas) = self.dfas {
            let slowdown = dfas.unanchored.steps_per_byte(&mut self.cache).min(MAX_SLOWDOWN);
            // Threads share it, so it is written only when it changes.
            if slowdown != self.unanchored_slowdown() {
                dfas.unanchored_slowdown.store(slowdown, Relaxed);
            }
        }
        outcome
    }

    /// The steps per byte that an unanchored search is expected to take.
    #[inline(always)]
    pub fn unanchored_slowdown(&self) -> usize {
        self.dfas.map_or(1, |dfas| dfas.unanchored_slowdown.load(Relaxed))
    }

    /// The forward half. The start that it reports is only the window's.
    fn leftmost_end<G: Goal>(&mut self, window: Window, limit: usize) -> Result<Option<Outcome>, GaveUp> {
        let (dfa, text, end) = (&self.dfas.ok_or(GaveUp)?.unanchored, self.text, self.end);
        let halt = Flags::DEAD | Flags::MATCH.when(G::ONLY_EXISTENCE);
        let mut run = dfa.begin::<true>(&mut self.cache, text, window.first);
        for (stop, halt) in [(window.last, halt), (limit, halt | Flags::IDLE), (end, halt | Flags::IDLE)] {
            let halted = dfa.resume::<true>(&mut self.cache, &mut run, text, stop.min(end), halt, &mut NoLog)?;
            let outcome = run.outcome(window.first);
            if halted || stop >= end || (G::ONLY_EXISTENCE && outcome.found.is_some()) {
                // It is dead without a match only if no match can start any more.
                let is_over = outcome.found.is_none() && (!halted || run.is_dead());
                return Ok(Some(Outcome { stopped_at: if is_over { end + 1 } else { run.at }, ..outcome }));
            } else if stop == limit && outcome.found.is_none() {
                break;
            }
        }
        Ok(None)
    }

    /// The earliest start, from `floor` on, of a match that ends at `end`. Any such start will do for existence.
    #[inline(always)]
    pub fn reverse<G: Goal>(&mut self, floor: usize, end: usize) -> Result<Option<usize>, GaveUp> {
        let dfa = &self.dfas.and_then(|_| self.automata.reverse()).ok_or(GaveUp)?.anchored;
        let (text, halt) = (self.text, Flags::DEAD | Flags::MATCH.when(G::ONLY_EXISTENCE));
        let mut run = dfa.begin::<false>(&mut self.cache, text, end);
        dfa.resume::<false>(&mut self.cache, &mut run, text, floor, halt, &mut NoLog)?;
        Ok(run.matched_at())
    }

    fn unanchored_by_nfa<G: Goal>(&mut self, window: Window, goal: &mut G) -> Outcome {
        let input = self.input(window.first);
        let outcome = match self.dfas.and_then(|dfas| dfas.fallback.as_deref()).and_then(Fallback::get) {
            None => return self.simulate(input, (window.last + 1).max(window.first + NFA_STRETCH), goal),
            Some(machine) if G::ONLY_EXISTENCE => machine.search_earliest(input, window.last + 1),
            Some(machine) => machine.search(input, window.last + 1, &mut |start| self.anchored_by_any(start, goal)),
        };
        self.note_fallback(outcome.stopped_at - input.start);
        outcome
    }
}
