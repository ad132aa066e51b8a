//! Deterministic automata: runs, completion and the product.

use super::{Configuration, Nfa, State};
use crate::theory::search::Tree;
use crate::theory::{Budget, Error, Result, Symbol};
use std::collections::BTreeSet;

/// A deterministic finite automaton. It may be partial: a word that meets a missing arc, or a symbol outside the
/// alphabet, is rejected.
///
/// ```
/// use nerode::theory::{Budget, Dfa};
///
/// let budget = &mut Budget::default();
/// let mut multiples_of = |n: u32| {
///     Dfa::explore([0, 1], 0, |rest, bit| Some((2 * rest + bit) % n), |rest| *rest == 0, budget).map(|(dfa, _)| dfa)
/// };
/// let (two, three, six) = (multiples_of(2)?, multiples_of(3)?, multiples_of(6)?);
/// assert!(six.accepts(&[1, 1, 0]));
/// assert_eq!(two.intersection(&three, budget)?.equivalence_counterexample(&six, budget)?, None);
/// assert_eq!(three.inclusion_counterexample(&six, budget)?, Some(vec![1, 1]));
/// assert_eq!(six.minimize(budget)?.state_count(), 4);
/// # Ok::<(), nerode::theory::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Dfa<S> {
    /// Sorted, without repeats.
    pub(super) alphabet: Vec<S>,
    /// A row per state, a column per symbol.
    pub(super) rows: Vec<Vec<Option<State>>>,
    pub(super) accepting: Vec<bool>,
    pub(super) start: State,
}

impl<S: Symbol> Dfa<S> {
    /// An automaton with no arcs and one state, `State(0)`, which is its start.
    pub fn new(alphabet: impl IntoIterator<Item = S>, start_accepts: bool) -> Self {
        let alphabet = Vec::from_iter(BTreeSet::from_iter(alphabet));
        Self { rows: vec![vec![None; alphabet.len()]], alphabet, accepting: vec![start_accepts], start: State(0) }
    }

    /// The automaton of all the values that `next` leads to from `start`, and the value behind each of its states.
    /// States are numbered breadth first, and `None` leaves an arc out.
    pub fn explore<K: Ord + Clone>(
        alphabet: impl IntoIterator<Item = S>,
        start: K,
        mut next: impl FnMut(&K, &S) -> Option<K>,
        accepts: impl FnMut(&K) -> bool,
        budget: &mut Budget,
    ) -> Result<(Self, Vec<K>)> {
        Self::try_explore(alphabet, start, |value, symbol, _| Ok(next(value, symbol)), accepts, budget)
    }

    pub(super) fn try_explore<K: Ord + Clone>(
        alphabet: impl IntoIterator<Item = S>,
        start: K,
        mut next: impl FnMut(&K, &S, &mut Budget) -> Result<Option<K>>,
        accepts: impl FnMut(&K) -> bool,
        budget: &mut Budget,
    ) -> Result<(Self, Vec<K>)> {
        let alphabet = Vec::from_iter(BTreeSet::from_iter(alphabet));
        let mut seen: Tree<K, ()> = Tree::new([start]);
        let mut rows = Vec::new();
        while rows.len() < seen.len() {
            budget.spend(alphabet.len() + 1)?;
            let value = seen.node(rows.len());
            let row =
                alphabet.iter().map(|symbol| Ok(next(&value, symbol, budget)?.map(|to| State(seen.visit(to, None)))));
            rows.push(row.collect::<Result<_>>()?);
        }
        let values = seen.into_nodes();
        Ok((Self { alphabet, rows, accepting: values.iter().map(accepts).collect(), start: State(0) }, values))
    }

    /// Adds a state with no arcs.
    pub fn add_state(&mut self, accepting: bool) -> State {
        self.rows.push(vec![None; self.alphabet.len()]);
        self.accepting.push(accepting);
        State(self.rows.len() - 1)
    }

    /// Makes `state` the start.
    pub fn set_start(&mut self, state: State) -> Result<()> {
        state.check(self.state_count())?;
        self.start = state;
        Ok(())
    }

    /// Adds an arc. It is an error if `symbol` is outside the alphabet, or already leads elsewhere.
    pub fn add_arc(&mut self, from: State, symbol: S, to: State) -> Result<()> {
        from.max(to).check(self.state_count())?;
        let column = self.alphabet.binary_search(&symbol).map_err(|_| Error::NoSuchSymbol(format!("{symbol:?}")))?;
        if *self.rows[from.0][column].get_or_insert(to) == to { Ok(()) } else { Err(Error::Nondeterministic(from)) }
    }

    /// The symbols, in order.
    pub fn alphabet(&self) -> &[S] {
        &self.alphabet
    }

    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.rows.len()
    }

    /// The states, in order.
    pub fn states(&self) -> impl Iterator<Item = State> + use<S> {
        (0..self.state_count()).map(State)
    }

    /// The start state.
    pub fn start(&self) -> State {
        self.start
    }

    /// Whether `state` is an accepting state.
    pub fn is_accepting(&self, state: State) -> bool {
        self.accepting.get(state.0) == Some(&true)
    }

    /// Where `symbol` leads from `state`.
    pub fn next(&self, state: State, symbol: &S) -> Option<State> {
        self.rows.get(state.0)?[self.alphabet.binary_search(symbol).ok()?]
    }

    /// Every arc as source, symbol and target.
    pub fn arcs(&self) -> impl Iterator<Item = (State, &S, State)> {
        self.states().flat_map(|from| self.arcs_from(from).map(move |(symbol, to)| (from, symbol, to)))
    }

    pub(super) fn arcs_from(&self, state: State) -> impl Iterator<Item = (&S, State)> {
        self.alphabet.iter().zip(&self.rows[state.0]).filter_map(|(symbol, to)| Some((symbol, (*to)?)))
    }

    /// The run on `word`. It stops short at a missing arc.
    pub fn run(&self, word: &[S]) -> Vec<Configuration> {
        let step = |at: &Configuration| {
            Some(Configuration { state: self.next(at.state, word.get(at.read)?)?, read: at.read + 1 })
        };
        std::iter::successors(Some(Configuration { state: self.start, read: 0 }), step).collect()
    }

    /// Whether the run on `word` ends in an accepting state.
    pub fn accepts(&self, word: &[S]) -> bool {
        self.accepts_in(word.iter().try_fold(self.start, |state, symbol| self.next(state, symbol)))
    }

    /// Whether every state has an arc for every symbol.
    pub fn is_complete(&self) -> bool {
        self.rows.iter().flatten().all(Option::is_some)
    }

    /// The automaton with its missing arcs, if any, led to a new last state that is dead.
    pub fn complete(&self) -> Self {
        let mut result = self.clone();
        if !self.is_complete() {
            let dead = result.add_state(false);
            result.rows.iter_mut().flatten().for_each(|to| *to = to.or(Some(dead)));
        }
        result
    }

    /// The words over the alphabet that this automaton rejects.
    pub fn complement(&self) -> Self {
        let mut result = self.complete();
        result.accepting.iter_mut().for_each(|accepting| *accepting = !*accepting);
        result
    }

    /// The same states and arcs as an NFA.
    pub fn to_nfa(&self) -> Nfa<S> {
        let arcs_from = |state| self.arcs_from(state).map(|(symbol, to)| (Some(symbol.clone()), to)).collect();
        Nfa {
            alphabet: self.alphabet.iter().cloned().collect(),
            arcs: self.states().map(arcs_from).collect(),
            starts: [self.start].into(),
            accepting: self.states().filter(|&state| self.is_accepting(state)).collect(),
        }
    }

    /// Runs both automata at once over the union of their alphabets, and accepts where `combine` of their two answers
    /// is true. The result is complete. With it comes the pair behind each state, where `None` is past a missing arc.
    pub fn product(
        &self,
        other: &Self,
        combine: impl Fn(bool, bool) -> bool,
        budget: &mut Budget,
    ) -> Result<(Self, Vec<[Option<State>; 2]>)> {
        Self::explore(
            self.alphabet.iter().chain(&other.alphabet).cloned(),
            [Some(self.start), Some(other.start)],
            |&pair, symbol| Some(self.next_pair(other, pair, symbol)),
            |&[left, right]| combine(self.accepts_in(left), other.accepts_in(right)),
            budget,
        )
    }

    /// The words of either automaton.
    pub fn union(&self, other: &Self, budget: &mut Budget) -> Result<Self> {
        Ok(self.product(other, |left, right| left || right, budget)?.0)
    }

    /// The words of both automata.
    pub fn intersection(&self, other: &Self, budget: &mut Budget) -> Result<Self> {
        Ok(self.product(other, |left, right| left && right, budget)?.0)
    }

    /// The words that `other` rejects.
    pub fn difference(&self, other: &Self, budget: &mut Budget) -> Result<Self> {
        Ok(self.product(other, |left, right| left && !right, budget)?.0)
    }

    pub(super) fn accepts_in(&self, state: Option<State>) -> bool {
        state.is_some_and(|state| self.is_accepting(state))
    }

    pub(super) fn next_pair(&self, other: &Self, [left, right]: [Option<State>; 2], symbol: &S) -> [Option<State>; 2] {
        [left.and_then(|state| self.next(state, symbol)), right.and_then(|state| other.next(state, symbol))]
    }
}
