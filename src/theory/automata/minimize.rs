//! Minimization by refinement and by double reversal, isomorphism, and the Myhill–Nerode classes.

use super::{Dfa, State};
use crate::theory::search::Tree;
use crate::theory::{Budget, Error, Result, Symbol};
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

impl<S: Symbol> Dfa<S> {
    /// The automaton without the states that no word reaches, and the old number of each state that is left.
    pub fn remove_unreachable(&self, budget: &mut Budget) -> Result<(Self, Vec<State>)> {
        let next = |&state: &State, symbol: &S| self.next(state, symbol);
        Self::explore(self.alphabet.clone(), self.start, next, |&state| self.is_accepting(state), budget)
    }

    /// The k-equivalences on the states of [`complete`](Self::complete), for k = 0, 1, … until they stop changing.
    /// Two states are k-equivalent if no word of up to k symbols tells them apart. There are at most n rounds.
    ///
    /// ```
    /// use nerode::theory::{Budget, Dfa};
    ///
    /// let budget = &mut Budget::default();
    /// let (dfa, _) = Dfa::explore(['a'], 0, |n, _| Some((n + 1) % 6), |n| n % 3 == 0, budget)?;
    /// let rounds = dfa.refinement_rounds(budget)?;
    /// assert_eq!(Vec::from_iter(rounds.iter().map(|round| round.class_count())), [2, 3]);
    /// # Ok::<(), nerode::theory::Error>(())
    /// ```
    pub fn refinement_rounds(&self, budget: &mut Budget) -> Result<Vec<Partition>> {
        let mut rounds = Vec::new();
        let last = self.complete().refine(|round| rounds.push(round), budget)?;
        rounds.push(last);
        Ok(rounds)
    }

    /// The coarsest stable partition of a complete automaton. The rounds before it go to `superseded`.
    fn refine(&self, mut superseded: impl FnMut(Partition), budget: &mut Budget) -> Result<Partition> {
        let mut round = Partition::by_key(self.accepting.iter());
        loop {
            budget.spend(self.state_count() * (self.alphabet.len() + 1))?;
            let finer = Partition::by_key(self.states().map(|state| {
                let neighbours = std::iter::once(&state).chain(self.rows[state.0].iter().flatten());
                Vec::from_iter(neighbours.map(|state| round.class_of[state.0]))
            }));
            if finer == round {
                return Ok(round);
            }
            superseded(std::mem::replace(&mut round, finer));
        }
    }

    /// The complete minimal automaton, by refinement. Every minimizer numbers its states breadth first.
    pub fn minimize(&self, budget: &mut Budget) -> Result<Self> {
        let dfa = self.remove_unreachable(budget)?.0.complete();
        Ok(dfa.quotient(&dfa.refine(drop, budget)?, budget)?.0)
    }

    /// The complete minimal automaton, by [table filling](Self::fill_table).
    pub fn minimize_by_table(&self, budget: &mut Budget) -> Result<Self> {
        let dfa = self.remove_unreachable(budget)?.0.complete();
        Ok(dfa.quotient(&dfa.fill_table(budget)?.partition(), budget)?.0)
    }

    /// The complete minimal automaton, by Brzozowski's method: reverse and determinize, twice. The automaton in the
    /// middle can be exponentially large.
    pub fn minimize_by_reversal(&self, budget: &mut Budget) -> Result<Self> {
        self.to_nfa().reverse().to_dfa(budget)?.to_nfa().reverse().to_dfa(budget)
    }

    /// The automaton with a state for each class that is reached, and the number of that class. A class acts as its
    /// least member does, so the language stays the same if its members are equivalent. It is an error if a state has
    /// no class.
    pub fn quotient(&self, partition: &Partition, budget: &mut Budget) -> Result<(Self, Vec<usize>)> {
        State(self.state_count() - 1).check(partition.class_of.len())?;
        let classes = partition.classes();
        let next = |&class: &usize, symbol: &S| partition.class_of(self.next(classes[class][0], symbol)?);
        let accepts = |&class: &usize| self.is_accepting(classes[class][0]);
        Self::explore(self.alphabet.clone(), partition.class_of[self.start.0], next, accepts, budget)
    }

    /// The renaming that turns the reachable part of this automaton into that of `other`, if there is one.
    pub fn isomorphism(&self, other: &Self, budget: &mut Budget) -> Result<Option<BTreeMap<State, State>>> {
        // Numbering breadth first is canonical.
        let (left, left_states) = self.remove_unreachable(budget)?;
        let (right, right_states) = other.remove_unreachable(budget)?;
        Ok((left == right).then(|| left_states.into_iter().zip(right_states).collect()))
    }

    /// The first shortest word of each Myhill–Nerode class. The class of word `i` is the words that lead to `State(i)`
    /// in [`minimize`](Self::minimize).
    pub fn nerode_classes(&self, budget: &mut Budget) -> Result<Vec<Vec<S>>> {
        let minimal = self.minimize(budget)?;
        let mut tree = Tree::new([minimal.start]);
        tree.search(|_| false, |&state| Ok::<_, Error>(minimal.arcs_from(state).collect()))?;
        let word_to = |state: State| {
            let word = Vec::from_iter(tree.path(state.0).into_iter().cloned());
            budget.spend(word.len()).map(|()| word)
        };
        minimal.states().map(word_to).collect()
    }
}
