//! Partitions of an automaton's states, and their refinement by Moore's algorithm.

use super::{Dfa, State};
use crate::theory::{Budget, Result, Symbol};
use std::collections::BTreeMap;

/// A division of an automaton's states into classes, numbered in the order of their least members.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Partition {
    class_of: Vec<usize>,
    class_count: usize,
}

impl Partition {
    /// Groups the states whose keys are equal.
    pub(super) fn by_key<K: Ord>(keys: impl Iterator<Item = K>) -> Self {
        let mut numbers = BTreeMap::new();
        let number = |key| {
            let unused = numbers.len();
            *numbers.entry(key).or_insert(unused)
        };
        let class_of = keys.map(number).collect();
        Self { class_of, class_count: numbers.len() }
    }

    /// The number of states that have a class.
    pub(super) fn state_count(&self) -> usize {
        self.class_of.len()
    }

    /// The number of classes.
    pub fn class_count(&self) -> usize {
        self.class_count
    }

    /// The number of the class that holds `state`.
    pub fn class_of(&self, state: State) -> Option<usize> {
        self.class_of.get(state.0).copied()
    }

    /// The members of each class.
    pub fn classes(&self) -> Vec<Vec<State>> {
        let mut classes = vec![Vec::new(); self.class_count];
        for (state, &class) in self.class_of.iter().enumerate() {
            classes[class].push(State(state));
        }
        classes
    }
}

/// The coarsest stable partition of a complete automaton. The rounds before it go to `superseded`.
pub(super) fn refine<S: Symbol>(
    dfa: &Dfa<S>,
    mut superseded: impl FnMut(Partition),
    budget: &mut Budget,
) -> Result<Partition> {
    let mut round = Partition::by_key(dfa.accepting.iter());
    loop {
        budget.spend(dfa.state_count() * (dfa.alphabet.len() + 1))?;
        let finer = Partition::by_key(dfa.states().map(|state| {
            let neighbours = std::iter::once(&state).chain(dfa.rows[state.0].iter().flatten());
            Vec::from_iter(neighbours.map(|state| round.class_of[state.0]))
        }));
        if finer == round {
            return Ok(round);
        }
        superseded(std::mem::replace(&mut round, finer));
    }
}
