//! The NFA's part in a search: before there are DFAs, and where a lazy one gives up.

use super::automata::Automata;
use super::goal::Goal;
use super::matcher::{Matcher, STEPS_PER_ATTEMPT};
use crate::dfa::Standby;
use crate::filter::Window;
use crate::nfa::{Input, Outcome, Semantics};

/// A lazy DFA without a standby is left alone for this many bytes, as it would fill its cache in vain again.
const NFA_STRETCH: usize = 64 << 10;

impl Matcher<'_, '_> {
    #[inline(never)]
    pub fn attempt_by_nfa<G: Goal>(&mut self, automata: &Automata, start: usize, goal: &mut G) -> Outcome {
        let input = Input { start, anchored: true, ..self.input };
        let outcome = match automata.standby.as_deref().and_then(Standby::get) {
            None => return self.simulate(input, usize::MAX, goal),
            Some(machine) if G::ONLY_EXISTENCE => machine.search_earliest(input, usize::MAX),
            Some(machine) => machine.attempt(input, self.engine.config.semantics(), goal.slots().unwrap_or_default()),
        };
        self.steps += outcome.stopped_at - start;
        outcome
    }

    /// Tries every start in the window, and further ones until no match is under way.
    #[inline(never)]
    pub fn sweep_by_nfa<G: Goal>(&mut self, automata: &Automata, window: Window, goal: &mut G) -> Outcome {
        let input = Input { start: window.first, ..self.input };
        let Some(machine) = automata.standby.as_deref().and_then(Standby::get) else {
            return self.simulate(input, (window.last + 1).max(window.first + NFA_STRETCH), goal);
        };
        let outcome = match G::ONLY_EXISTENCE {
            true => machine.search_earliest(input, window.last + 1),
            false => machine.search(input, window.last + 1, &mut |start| self.attempt_apart(automata, start, goal)),
        };
        self.steps += outcome.stopped_at - input.start;
        self.windows.waste(STEPS_PER_ATTEMPT + machine.pace() * (outcome.stopped_at - input.start));
        outcome
    }

    /// The search of one thread at a time.
    #[inline(never)]
    pub fn simulate<G: Goal>(&mut self, input: Input<'_>, idle_from: usize, goal: &mut G) -> Outcome {
        let (nfa, simulator) = (&self.engine.nfa, &mut self.cache.get().simulator);
        let semantics = if G::ONLY_EXISTENCE { Semantics::Earliest } else { self.engine.config.semantics() };
        let mut outcome = simulator.search(nfa, input, semantics, idle_from);
        self.steps += outcome.stopped_at - input.start;
        if let Some(found) = &mut outcome.found {
            if G::ONLY_EXISTENCE {
                found.start = input.start;
            } else if let Some(slots) = goal.slots() {
                simulator.groups_of(nfa, input.text, *found, slots);
            }
        }
        outcome
    }
}
