//! From a language back to a pattern: several expressions are made, and the shortest that is proved right wins.

use super::term::MAX_SIZE;
use super::{Budget, Dfa, Error, Language, LanguageBuilder, Result, Source, Term};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

/// The DFA of the reversed language is tried only if it is not much larger, and the other way round.
const MAX_GROWTH: usize = 4;
/// A DFA this small is always tried.
const FEW_STATES: usize = 64;
/// Every arc's text ends up in the expression, unless factoring shares it. A graph with more has no printable one.
const MAX_GRAPH_SIZE: usize = 4 * MAX_SIZE;

pub(super) fn to_pattern(language: &Language) -> Result<String> {
    let forward = language.minimal()?;
    let state_limit = |other: &Dfa| FEW_STATES + MAX_GROWTH * other.state_count();
    let backward = forward.reverse(&mut Budget::new(state_limit(forward).min(language.0.state_limit))).ok();
    let mut terms = Vec::from_iter(language.term());
    // An intersection or a difference may be no more than one of its operands.
    if let Source::Boolean(_, operands) = &language.0.source {
        terms.extend(operands.iter().filter_map(Language::term));
    }
    if backward.as_ref().is_none_or(|backward| forward.state_count() <= state_limit(backward)) {
        terms.extend(Graph::new(forward).into_term(&mut language.budget()));
    }
    terms.extend(backward.and_then(|dfa| Graph::new(&dfa).into_term(&mut language.budget())).map(|t| t.reverse()));

    let mut classes = language.class_writer();
    let mut patterns = Vec::from_iter(terms.iter().map(|term| term.to_text(&mut classes)));
    patterns.sort_by_key(String::len);
    let mut failure = Error::NoShortPattern;
    for pattern in patterns {
        let parsed = LanguageBuilder::new().state_limit(language.0.state_limit).build(&pattern);
        match parsed.and_then(|parsed| parsed.equivalence_counterexample(language)) {
            Ok(None) => return Ok(if pattern.is_empty() { "(?:)".into() } else { pattern }),
            Err(error @ Error::TooManyStates(_)) => failure = error,
            Ok(Some(_)) | Err(_) => {}
        }
    }
    Err(failure)
}

/// An automaton whose arcs are expressions: the live states of a DFA, then a new start and a new end.
struct Graph {
    arcs: Vec<BTreeMap<usize, Term>>,
    sources: Vec<BTreeSet<usize>>,
    /// Of all arcs together.
    size: usize,
}

impl Graph {
    fn new(dfa: &Dfa) -> Graph {
        let (start, end) = (dfa.state_count(), dfa.state_count() + 1);
        let mut graph =
            Graph { arcs: vec![BTreeMap::new(); end + 1], sources: vec![BTreeSet::new(); end + 1], size: 0 };
        // Equal classes share a term, so that they compare by address.
        let mut classes = BTreeMap::new();
        graph.add(start, Term::empty_string(), 0);
        for state in dfa.live_states() {
            for target in dfa.targets(state).into_iter().filter(|&target| Some(target) != dfa.dead) {
                let letters = Vec::from_iter(dfa.row(state).iter().map(|&other| other == target));
                let class = classes.entry(letters).or_insert_with_key(|has| Term::class(dfa.letters.class(|l| has[l])));
                graph.add(state as usize, class.clone(), target as usize);
            }
        }
        dfa.accepting_states().for_each(|state| _ = graph.add(state as usize, Term::empty_string(), end));
        graph
    }

    fn add(&mut self, from: usize, term: Term, to: usize) -> &Term {
        self.sources[to].insert(from);
        let term = match self.remove(from, to) {
            Some(old) => Term::choice([old, term]),
            None => term,
        };
        self.size += term.size();
        self.arcs[from].entry(to).or_insert(term)
    }

    fn remove(&mut self, from: usize, to: usize) -> Option<Term> {
        self.arcs[from].remove(&to).inspect(|term| self.size -= term.size())
    }

    /// How much text eliminating a state would add, and how much it would move. Later states go first.
    fn cost(&self, state: usize) -> Reverse<(usize, usize, Reverse<usize>)> {
        let entries = self.sources[state].iter().filter(|&&from| from != state).map(|&from| &self.arcs[from][&state]);
        let exits = self.arcs[state].iter().filter(|&(&to, _)| to != state).map(|(_, term)| term);
        let tally = |(count, size): (usize, usize), term: &Term| (count + 1, size + term.size());
        let ((ins, in_size), (outs, out_size)) = (entries.fold((0, 0), tally), exits.fold((0, 0), tally));
        let around = self.arcs[state].get(&state).map_or(0, Term::size);
        let added = in_size * outs.saturating_sub(1)
            + out_size * ins.saturating_sub(1)
            + around * (ins * outs).saturating_sub(1);
        Reverse((added, in_size + out_size, Reverse(state)))
    }

    /// `None` if the expression grows too large.
    fn into_term(mut self, budget: &mut Budget) -> Option<Term> {
        let (start, end) = (self.arcs.len() - 2, self.arcs.len() - 1);
        let mut queue = BinaryHeap::from_iter((0..start).map(|state| self.cost(state)));
        while let Some(entry @ Reverse((.., Reverse(state)))) = queue.pop() {
            // A state is queued again whenever its arcs change, which leaves stale entries.
            if entry != self.cost(state) {
                continue;
            }
            let (mut exits, mut entries) =
                (std::mem::take(&mut self.arcs[state]), std::mem::take(&mut self.sources[state]));
            entries.remove(&state);
            self.size -= exits.values().map(Term::size).sum::<usize>();
            let around = exits.remove(&state).unwrap_or_else(Term::nothing).repeat(0, None);
            exits.keys().for_each(|&to| _ = self.sources[to].remove(&state));
            for &from in &entries {
                let arrival = Term::sequence([self.remove(from, state)?, around.clone()]);
                for (&to, exit) in &exits {
                    let term = self.add(from, Term::sequence([arrival.clone(), exit.clone()]), to);
                    budget.spend(term.size()).ok().filter(|()| term.is_printable())?;
                    if self.size > MAX_GRAPH_SIZE {
                        return None;
                    }
                }
            }
            for &other in entries.iter().chain(exits.keys()).filter(|&&other| other < start) {
                budget.spend(self.arcs[other].len() + self.sources[other].len()).ok()?;
                queue.push(self.cost(other));
            }
        }
        Some(self.arcs[start].remove(&end).unwrap_or_else(Term::nothing))
    }
}
