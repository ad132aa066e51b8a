//! From an automaton back to an expression, by eliminating states.

use super::{Nfa, State};
use crate::theory::expr::algebra;
use crate::theory::{Budget, Error, Expr, Result, Symbol};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

/// A generalized automaton, whose arcs are labelled with expressions.
///
/// It has the states of an NFA, then a new start and a new end. Once all the NFA's states are eliminated, the arc from
/// start to end is the answer. [`Nfa::to_expr`] does all that; this type lets you choose the order and watch.
///
/// ```
/// use nerode::theory::{Budget, Dfa, Gnfa, State};
///
/// let budget = &mut Budget::default();
/// let (even, _) = Dfa::explore(['a'], 0, |n, _| Some(1 - n), |n| *n == 0, budget)?;
/// let mut gnfa = Gnfa::new(&even.to_nfa(), budget)?;
/// gnfa.eliminate(State(1), budget)?;
/// assert!(gnfa.arcs().any(|(from, label, to)| from == to && label.to_string() == "aa"));
/// assert_eq!(gnfa.into_expr(budget)?.to_string(), "(aa)*");
/// # Ok::<(), nerode::theory::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Gnfa<S> {
    labels: Vec<BTreeMap<State, Expr<S>>>,
    sources: Vec<BTreeSet<State>>,
    remaining: BTreeSet<State>,
}

/// Adds `term` as one more alternative under `key`.
pub(super) fn add_alternative<K: Ord, S: Symbol>(
    terms: &mut BTreeMap<K, Expr<S>>,
    key: K,
    term: Expr<S>,
    budget: &mut Budget,
) -> Result<()> {
    let sum = match terms.get(&key) {
        Some(old) => algebra::or(old, &term, budget)?,
        None => term,
    };
    terms.insert(key, sum);
    Ok(())
}

/// The label of an NFA's arc as an expression.
pub(super) fn label_expr<S: Symbol>(label: Option<&S>) -> Expr<S> {
    Expr::word(label.cloned())
}

impl<S: Symbol> Gnfa<S> {
    /// The generalized automaton of `nfa`, with parallel arcs merged.
    pub fn new(nfa: &Nfa<S>, budget: &mut Budget) -> Result<Self> {
        let count = nfa.state_count() + 2;
        let (labels, sources) = (vec![BTreeMap::new(); count], vec![BTreeSet::new(); count]);
        let mut gnfa = Self { labels, sources, remaining: nfa.states().collect() };
        let (start, end) = (gnfa.start(), gnfa.end());
        let entries = nfa.starts().iter().map(|&to| (start, None, to));
        let exits = nfa.accepting().iter().map(|&from| (from, None, end));
        for (from, label, to) in nfa.arcs().chain(entries).chain(exits) {
            gnfa.add(from, label_expr(label), to, budget)?;
        }
        Ok(gnfa)
    }

    fn add(&mut self, from: State, label: Expr<S>, to: State, budget: &mut Budget) -> Result<()> {
        add_alternative(&mut self.labels[from.0], to, label, budget)?;
        self.sources[to.0].insert(from);
        Ok(())
    }

    /// The new start, which no arc enters.
    pub fn start(&self) -> State {
        State(self.labels.len() - 2)
    }

    /// The only accepting state, which no arc leaves.
    pub fn end(&self) -> State {
        State(self.labels.len() - 1)
    }

    /// The states still to be eliminated.
    pub fn remaining(&self) -> &BTreeSet<State> {
        &self.remaining
    }

    /// Every arc as source, label and target.
    pub fn arcs(&self) -> impl Iterator<Item = (State, &Expr<S>, State)> {
        let rows = self.labels.iter().enumerate();
        rows.flat_map(|(from, labels)| labels.iter().map(move |(&to, label)| (State(from), label, to)))
    }

    /// Replaces each way through `state` by an arc `in loop* out`. After an error the language is still the same.
    pub fn eliminate(&mut self, state: State, budget: &mut Budget) -> Result<()> {
        if !self.remaining.contains(&state) {
            return Err(Error::NoSuchState(state));
        }
        let mut exits = self.labels[state.0].clone();
        let around = algebra::repeated(&exits.remove(&state).unwrap_or_else(Expr::empty), budget)?;
        let entries = Vec::from_iter(self.sources[state.0].iter().copied().filter(|&from| from != state));
        for &from in &entries {
            let arrival = algebra::then(&self.labels[from.0][&state], &around, budget)?;
            for (&to, exit) in &exits {
                self.add(from, algebra::then(&arrival, exit, budget)?, to, budget)?;
            }
        }
        for from in entries {
            self.labels[from.0].remove(&state);
        }
        for to in exits.keys() {
            self.sources[to.0].remove(&state);
        }
        self.labels[state.0].clear();
        self.sources[state.0].clear();
        self.remaining.remove(&state);
        Ok(())
    }

    /// Eliminates the remaining states, those with the fewest ways through them first, and returns the last label.
    pub fn into_expr(mut self, budget: &mut Budget) -> Result<Expr<S>> {
        let mut queue = BinaryHeap::from_iter(self.remaining.iter().map(|&state| self.priority(state)));
        while let Some(entry @ Reverse((_, state))) = queue.pop() {
            // A state is queued again whenever its arcs change, which leaves stale entries.
            if self.remaining.contains(&state) && entry == self.priority(state) {
                let neighbours =
                    Vec::from_iter(self.sources[state.0].iter().chain(self.labels[state.0].keys()).copied());
                self.eliminate(state, budget)?;
                queue.extend(neighbours.into_iter().map(|neighbour| self.priority(neighbour)));
            }
        }
        Ok(self.labels[self.start().0].get(&self.end()).cloned().unwrap_or_else(Expr::empty))
    }

    fn priority(&self, state: State) -> Reverse<(usize, State)> {
        let own_loop = usize::from(self.sources[state.0].contains(&state));
        Reverse(((self.sources[state.0].len() - own_loop) * (self.labels[state.0].len() - own_loop), state))
    }
}
