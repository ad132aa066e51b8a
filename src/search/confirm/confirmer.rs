//! Anchored searches: by a fast path if the plan has one, else by a DFA, and by an NFA where that gives up.

use super::backtrack::Backtracker;
use super::dictionary::Dictionary;
use super::goal::{Goal, Verdict};
use super::words::Words;
use crate::dfa::{Dfas, Fallback, Flags, Lease};
use crate::nfa::{Input, Outcome, Semantics};
use crate::search::automata::Automata;
use std::sync::Arc;

/// What a plan has in place of the anchored DFAs.
#[derive(Default)]
pub struct FastPaths {
    pub words: Option<Box<Words>>,
    pub dictionary: Option<Box<Dictionary>>,
    /// Without groups and with them.
    pub backtrackers: [Option<Arc<Backtracker>>; 2],
}

impl FastPaths {
    pub const NONE: &FastPaths = &FastPaths { words: None, dictionary: None, backtrackers: [None, None] };
}

/// Runs a pattern's automata on one text.
pub struct Confirmer<'e, 't> {
    pub automata: &'e Automata,
    /// Without these, the Pike VM does everything.
    pub dfas: Option<&'e Dfas>,
    pub fast_paths: &'e FastPaths,
    pub cache: Lease<'e>,
    /// Matches end by `end`, but assertions see all of `text`.
    pub text: &'t [u8],
    pub end: usize,
}

impl<'t> Confirmer<'_, 't> {
    #[inline(always)]
    pub fn input(&self, start: usize) -> Input<'t> {
        Input { text: self.text, start, end: self.end, anchored: false }
    }

    /// Tries the one start. It gives up if the DFA does.
    #[inline(always)]
    pub fn anchored<G: Goal>(&mut self, start: usize, goal: &mut G) -> Verdict {
        let (paths, text, wants_groups) = (self.fast_paths, &self.text[..self.end], goal.slots().is_some());
        if let Some(words) = paths.words.as_deref().filter(|_| !wants_groups) {
            return words.find_at(text, start);
        }
        if let Some(dictionary) = &paths.dictionary {
            let verdict = dictionary.find_at(text, start);
            if !wants_groups || verdict.found(start).is_none() {
                return verdict;
            }
        } else if let Some(backtracker) =
            paths.backtrackers[usize::from(wants_groups)].as_deref().filter(|it| it.pays())
        {
            let verdict = backtracker.find_at(self.input(start), goal);
            return if verdict.gave_up() { self.take_over(start, verdict.read_to, goal) } else { verdict };
        }
        self.anchored_by_dfa(start, goal)
    }

    /// Leaves a start to the DFA, where the backtracker has given up after reading to `read_to`.
    #[inline(never)]
    pub fn take_over<G: Goal>(&mut self, start: usize, read_to: usize, goal: &mut G) -> Verdict {
        let verdict = self.anchored_by_dfa(start, goal);
        Verdict { read_to: verdict.read_to.max(read_to), ..verdict }
    }

    #[inline(always)]
    pub fn anchored_by_dfa<G: Goal>(&mut self, start: usize, goal: &mut G) -> Verdict {
        let Some(dfas) = self.dfas else { return Verdict::giving_up(start) };
        let (input, halt) = (&self.input(start), Flags::DEAD | Flags::MATCH.when(G::ONLY_EXISTENCE));
        let outcome = match goal.slots() {
            Some(slots) => dfas.groups.search_groups(&mut self.cache, input, slots),
            None => dfas.anchored.search(&mut self.cache, input, halt),
        };
        outcome.map_or(Verdict::giving_up(start), |outcome| Verdict::of(start, outcome))
    }

    /// Tries the one start and never gives up.
    #[inline(always)]
    pub fn anchored_by_any<G: Goal>(&mut self, start: usize, goal: &mut G) -> Outcome {
        let verdict = self.anchored(start, goal);
        let by_dfa = Outcome { found: verdict.found(start), stopped_at: verdict.read_to };
        let outcome = if verdict.gave_up() { self.anchored_by_nfa(start, goal) } else { by_dfa };
        Outcome { stopped_at: outcome.stopped_at.max(verdict.read_to), ..outcome }
    }

    #[inline(never)]
    pub fn anchored_by_nfa<G: Goal>(&mut self, start: usize, goal: &mut G) -> Outcome {
        let input = Input { anchored: true, ..self.input(start) };
        let outcome = match self.dfas.and_then(|dfas| dfas.fallback.as_deref()).and_then(Fallback::get) {
            None => return self.simulate(input, usize::MAX, goal),
            Some(machine) if G::ONLY_EXISTENCE => machine.search_earliest(input, usize::MAX),
            Some(machine) => machine.anchored(input, self.semantics::<G>(), goal.slots().unwrap_or_default()),
        };
        self.note_fallback(outcome.stopped_at - start);
        outcome
    }

    pub(super) fn note_fallback(&mut self, bytes: usize) {
        self.dfas.into_iter().flat_map(Dfas::all).for_each(|dfa| dfa.note_fallback(&mut self.cache, bytes));
    }

    /// The Pike VM. From `idle_from` on, it stops where no match is under way.
    #[inline(never)]
    pub fn simulate<G: Goal>(&mut self, input: Input<'_>, idle_from: usize, goal: &mut G) -> Outcome {
        let (nfa, semantics) = (&self.automata.nfa, self.semantics::<G>());
        let simulator = &mut self.cache.get().simulator;
        let mut outcome = simulator.search(nfa, input, semantics, idle_from);
        match (&mut outcome.found, goal.slots()) {
            (Some(found), _) if G::ONLY_EXISTENCE => found.start = input.start,
            (Some(found), Some(slots)) => simulator.groups_of(nfa, input.text, *found, slots),
            _ => {}
        }
        outcome
    }

    fn semantics<G: Goal>(&self) -> Semantics {
        match self.automata.options.longest {
            _ if G::ONLY_EXISTENCE => Semantics::Earliest,
            true => Semantics::Longest,
            false => Semantics::First,
        }
    }
}
