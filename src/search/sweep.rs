//! A sweep: the unanchored DFA tries all starts at once, and the reverse DFA finds the start of its match.

use super::automata::Automata;
use super::goal::{Exists, Goal, outcome};
use super::matcher::{Matcher, STEPS_PER_ATTEMPT};
use super::trail::Turn;
use super::{Engine, Strategy};
use crate::dfa::{Flags, GaveUp, Lease, NoLog, Run};
use crate::filter::Window;
use crate::nfa::{Input, Outcome};

/// Some patterns, such as `\S*\s+end`, always have a match under way, so a sweep would never get back to the filter.
/// One that goes this far beyond its window is called off: the first in favor of attempts, and others in favor of lanes.
const MAX_SWEEP_OVERRUN: usize = 2048;

/// The reverse run from the end of `input`.
#[inline(always)]
pub(super) fn rewind<'a>(
    engine: &Engine,
    automata: &'a Automata,
    cache: &mut Lease<'_>,
    input: &Input<'_>,
    halt: Flags,
) -> Result<Run<'a>, GaveUp> {
    let dfa = &automata.reverse(&engine.patterns, &engine.config).ok_or(GaveUp)?.rewind;
    let mut run = dfa.begin::<false>(cache, input.text, input.end);
    dfa.resume::<false>(cache, &mut run, input.text, input.start, halt, &mut NoLog)?;
    Ok(run)
}

impl Matcher<'_, '_> {
    /// Tries every start in the window, and further ones until no match is under way. Without a match, no match
    /// starts before the place where it stopped.
    #[inline(never)]
    pub fn sweep<G: Goal>(&mut self, automata: &Automata, window: Window, goal: &mut G) -> Outcome {
        let halt = Flags::DEAD | Flags::MATCH.when(G::ONLY_EXISTENCE);
        let may_call_off =
            self.is_filtering(window.first) && (!self.sweeps_run_on || automata.lanes_if_built().is_some());
        let overrun = if self.engine.config.strategy == Strategy::Impatient { 1 } else { MAX_SWEEP_OVERRUN };
        let patience = if may_call_off { window.last + overrun } else { usize::MAX };
        let swept = self.sweep_for_end(automata, window, patience, halt).and_then(|mut outcome| {
            self.windows.waste(STEPS_PER_ATTEMPT + outcome.stopped_at - window.first);
            if let Some(found) = outcome.found.as_mut().filter(|_| !G::ONLY_EXISTENCE) {
                found.start = self.rewind(automata, window.first, found.end)?.unwrap_or(found.start);
                // The leftmost start is the same for the longest match, but its end is not.
                if goal.slots().is_some() || self.engine.config.longest {
                    let exact = self.attempt_apart(automata, found.start, goal);
                    outcome = Outcome { found: exact.found, stopped_at: exact.stopped_at.max(outcome.stopped_at) };
                }
            }
            Ok(outcome)
        });
        swept.unwrap_or_else(|GaveUp| self.sweep_by_nfa(automata, window, goal))
    }

    /// The start of what it finds is only the window's. Without a match by the place `patience`, it is called off.
    fn sweep_for_end(
        &mut self,
        automata: &Automata,
        window: Window,
        patience: usize,
        halt: Flags,
    ) -> Result<Outcome, GaveUp> {
        let (dfa, Input { text, end, .. }) = (&automata.sweep, self.input);
        let mut run = dfa.begin::<true>(&mut self.cache, text, window.first);
        let mut halted = dfa.resume::<true>(&mut self.cache, &mut run, text, window.last.min(end), halt, &mut NoLog)?;
        halted |= halt.has(Flags::MATCH) && run.matched_at().is_some();
        if !halted && patience < end {
            halted = dfa.resume::<true>(&mut self.cache, &mut run, text, patience, halt | Flags::IDLE, &mut NoLog)?;
            if !halted && run.matched_at().is_none() {
                self.steps += run.at - window.first;
                self.engine.trail.note(Turn::CalledOffSweep);
                match std::mem::replace(&mut self.sweeps_run_on, true) {
                    false => self.settle(MAX_SWEEP_OVERRUN, 0),
                    true => self.windows.rest_filter_from(window.last),
                }
                return Ok(Outcome { found: None, stopped_at: window.first });
            }
            halted |= halt.has(Flags::MATCH);
        }
        if !halted && window.last < end {
            halted = dfa.resume::<true>(&mut self.cache, &mut run, text, end, halt | Flags::IDLE, &mut NoLog)?;
        }
        self.steps += run.at - window.first;
        // It is dead without a match only if no match can start any more.
        let is_idle = halted && !run.is_dead();
        let stopped_at = if is_idle || run.matched_at().is_some() { run.at } else { end + 1 };
        Ok(Outcome { stopped_at, ..outcome(&run, window.first) })
    }

    /// The earliest start from `floor` on of a match that ends at `end`.
    #[inline(never)]
    pub fn rewind(&mut self, automata: &Automata, floor: usize, end: usize) -> Result<Option<usize>, GaveUp> {
        let run =
            rewind(self.engine, automata, &mut self.cache, &Input { start: floor, end, ..self.input }, Flags::DEAD)?;
        self.steps += end - run.at;
        Ok(run.matched_at())
    }

    /// Where the match that ends first ends.
    pub fn earliest_end(&mut self) -> Option<usize> {
        let (input, halt) = (self.input, Flags::DEAD | Flags::MATCH);
        let Some(automata) = self.plan.automata.as_deref() else {
            return Some(self.simulate(input, usize::MAX, &mut Exists).found?.end);
        };
        let outcome = if input.anchored {
            let tried = Exists.attempt_by_dfa(automata, &mut self.cache, &input, input.start);
            tried.unwrap_or_else(|GaveUp| self.attempt_by_nfa(automata, input.start, &mut Exists))
        } else {
            let window = Window { first: input.start, last: input.end };
            let swept = self.sweep_for_end(automata, window, usize::MAX, halt);
            swept.unwrap_or_else(|GaveUp| self.sweep_by_nfa(automata, window, &mut Exists))
        };
        Some(outcome.found?.end)
    }
}
