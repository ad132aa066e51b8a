//! Operations on an NFA's language: the closure properties, its expression and its lengths.

use super::{Gnfa, Nfa, Progression, State};
use crate::theory::{Budget, Expr, Result, Symbol};
use std::collections::{BTreeMap, BTreeSet};

impl<S: Symbol> Nfa<S> {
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

    /// An expression of the same language, by state elimination. It can be exponentially large.
    pub fn to_expr(&self, budget: &mut Budget) -> Result<Expr<S>> {
        Gnfa::new(self, budget)?.into_expr(budget)
    }

    /// The lengths of the words, as a sorted union of progressions, which may overlap.
    ///
    /// ```
    /// use nerode::theory::{Budget, Expr};
    ///
    /// let budget = &mut Budget::default();
    /// let lengths = "(aaaa)*(bbbbbb)*".parse::<Expr<char>>()?.to_nfa(budget)?.lengths(budget)?;
    /// assert_eq!(Vec::from_iter(lengths.iter().map(ToString::to_string)), ["0", "4 + 2k"]);
    /// # Ok::<(), nerode::theory::Error>(())
    /// ```
    pub fn lengths(&self, budget: &mut Budget) -> Result<Vec<Progression>> {
        // With all symbols made one, the DFA is a path into a cycle, and state n is where length n leads.
        let unary = self.substitute(|_| vec![()], budget)?.with_symbols([()]).to_dfa(budget)?;
        let cycle_start = unary.rows[unary.state_count() - 1][0].expect("the subset construction is complete").0;
        Progression::cover(&unary.accepting, cycle_start, budget)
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
