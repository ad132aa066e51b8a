//! Building NFAs from expressions and from other NFAs.

use super::{Nfa, State};
use crate::theory::{Budget, Expr, Result, Shape, Symbol};
use std::collections::{BTreeMap, BTreeSet};

impl<S: Symbol> Expr<S> {
    /// Thompson's construction. The automaton has one start state, which no arc enters, one accepting state, which no
    /// arc leaves, and at most two states per node. Its alphabet is the symbols that occur.
    pub fn to_nfa(&self, budget: &mut Budget) -> Result<Nfa<S>> {
        let mut nfa = Nfa::new([]);
        let (start, end) = nfa.add_fragment(self, budget)?;
        nfa.starts.insert(start);
        nfa.accepting.insert(end);
        Ok(nfa)
    }
}

impl<S: Symbol> Nfa<S> {
    /// Adds Thompson's automaton for `expr`, and returns its way in and its way out.
    pub(super) fn add_fragment(&mut self, expr: &Expr<S>, budget: &mut Budget) -> Result<(State, State)> {
        // Besides its visit, a node costs up to two states and four arcs.
        budget.spend(expr.size().saturating_mul(6))?;
        expr.fold(budget, |shape: Shape<&S, (State, State)>| {
            let (start, end) = match shape {
                Shape::Concat((start, _), (_, end)) => (start, end),
                _ => (self.add_state(false), self.add_state(false)),
            };
            let epsilon_moves = match shape {
                Shape::Empty => vec![],
                Shape::Epsilon => vec![(start, end)],
                Shape::Symbol(symbol) => {
                    self.link(start, Some(symbol.clone()), end);
                    vec![]
                }
                Shape::Choice(left, right) => vec![(start, left.0), (start, right.0), (left.1, end), (right.1, end)],
                Shape::Concat(left, right) => vec![(left.1, right.0)],
                Shape::Star((entry, exit)) => vec![(start, entry), (start, end), (exit, entry), (exit, end)],
            };
            for (from, to) in epsilon_moves {
                self.link(from, None, to);
            }
            (start, end)
        })
    }

    /// The words of either automaton.
    pub fn union(&self, other: &Self) -> Self {
        let mut result = self.clone();
        let (starts, accepting) = result.add_copy(other);
        result.starts.extend(starts);
        result.accepting.extend(accepting);
        result
    }

    /// A word of this automaton followed by a word of `other`.
    pub fn concat(&self, other: &Self) -> Self {
        let mut result = self.clone();
        result.append(other);
        result
    }

    /// Exactly `count` words in a row.
    pub fn power(&self, count: usize, budget: &mut Budget) -> Result<Self> {
        budget.spend(count.saturating_mul(self.size() + self.alphabet.len() + 1))?;
        let mut result = Self::new(self.alphabet.iter().cloned());
        let only = result.add_state(true);
        result.starts.insert(only);
        for _ in 0..count {
            result.append(self);
        }
        Ok(result)
    }

    /// One or more words in a row.
    pub fn plus(&self) -> Self {
        let mut result = self.clone();
        result.join(&self.accepting, &self.starts);
        result
    }

    /// Any number of words in a row.
    pub fn star(&self) -> Self {
        let mut result = self.plus();
        // An old start cannot serve for the empty word: arcs may lead back to it.
        let empty_word = result.add_state(true);
        result.starts.insert(empty_word);
        result
    }

    /// Each word written backward. States keep their numbers.
    pub fn reverse(&self) -> Self {
        let mut result = Self { starts: self.accepting.clone(), accepting: self.starts.clone(), ..self.without_arcs() };
        for (from, label, to) in self.arcs() {
            result.link(to, label.cloned(), from);
        }
        result
    }

    /// Each word with every symbol replaced by its image, which may be empty.
    pub fn substitute<T: Symbol>(&self, image: impl Fn(&S) -> Vec<T>, budget: &mut Budget) -> Result<Nfa<T>> {
        let images = BTreeMap::from_iter(self.alphabet.iter().map(|symbol| (symbol, image(symbol))));
        let mut result = Nfa {
            alphabet: images.values().flatten().cloned().collect(),
            arcs: vec![BTreeSet::new(); self.state_count()],
            starts: self.starts.clone(),
            accepting: self.accepting.clone(),
        };
        for (from, label, to) in self.arcs() {
            let word = label.map_or_else(Vec::new, |symbol| images[symbol].clone());
            budget.spend(2 * word.len() + 1)?;
            result.link_by_word(from, word, to);
        }
        Ok(result)
    }

    /// Adds the states and arcs of `other`, and returns what were its start and accepting states.
    fn add_copy(&mut self, other: &Self) -> (BTreeSet<State>, BTreeSet<State>) {
        let offset = self.state_count();
        let moved = |state: &State| State(state.0 + offset);
        self.alphabet.extend(other.alphabet.iter().cloned());
        for arcs in &other.arcs {
            self.arcs.push(arcs.iter().map(|(label, to)| (label.clone(), moved(to))).collect());
        }
        (other.starts.iter().map(moved).collect(), other.accepting.iter().map(moved).collect())
    }

    fn append(&mut self, other: &Self) {
        let (starts, accepting) = self.add_copy(other);
        let ends = std::mem::replace(&mut self.accepting, accepting);
        self.join(&ends, &starts);
    }

    /// Lets every source reach every target, through a new state so that the arcs stay few.
    fn join(&mut self, sources: &BTreeSet<State>, targets: &BTreeSet<State>) {
        let hub = self.add_state(false);
        sources.iter().for_each(|&from| self.link(from, None, hub));
        targets.iter().for_each(|&to| self.link(hub, None, to));
    }
}
