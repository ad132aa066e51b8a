//! Nondeterministic automata: runs, ε-removal and the subset construction.

use super::{Configuration, Dfa, State};
use crate::theory::search::{Tree, reachable};
use crate::theory::{Budget, Error, Result, Symbol};
use std::collections::BTreeSet;

/// A nondeterministic finite automaton, with ε-moves and any number of start states.
///
/// ```
/// use nerode::theory::{Budget, Nfa};
///
/// // The words that end in b.
/// let mut nfa = Nfa::new(['a', 'b']);
/// let (waiting, done) = (nfa.add_state(false), nfa.add_state(true));
/// nfa.add_start(waiting)?;
/// for (symbol, to) in [('a', waiting), ('b', waiting), ('b', done)] {
///     nfa.add_arc(waiting, Some(symbol), to)?;
/// }
/// assert!(nfa.accepts(&['a', 'b']));
///
/// let (_dfa, subsets) = nfa.subset_construction(&mut Budget::default())?;
/// assert_eq!(subsets, [[waiting].into(), [waiting, done].into()]);
/// # Ok::<(), nerode::theory::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Nfa<S> {
    pub(super) alphabet: BTreeSet<S>,
    /// The label and target of each arc, by source. The label `None` is ε.
    pub(super) arcs: Vec<BTreeSet<(Option<S>, State)>>,
    pub(super) starts: BTreeSet<State>,
    pub(super) accepting: BTreeSet<State>,
}

impl<S: Symbol> Nfa<S> {
    /// An automaton with no states. Its alphabet grows to hold the label of any arc added.
    pub fn new(alphabet: impl IntoIterator<Item = S>) -> Self {
        let alphabet = alphabet.into_iter().collect();
        Self { alphabet, arcs: Vec::new(), starts: BTreeSet::new(), accepting: BTreeSet::new() }
    }

    /// The same automaton over a wider alphabet. That changes its complement, and may give its DFA a dead state.
    pub fn with_symbols(mut self, symbols: impl IntoIterator<Item = S>) -> Self {
        self.alphabet.extend(symbols);
        self
    }

    /// Adds a state with no arcs.
    pub fn add_state(&mut self, accepting: bool) -> State {
        let state = State(self.arcs.len());
        self.arcs.push(BTreeSet::new());
        self.accepting.extend(accepting.then_some(state));
        state
    }

    /// Makes `state` one of the start states.
    pub fn add_start(&mut self, state: State) -> Result<()> {
        state.check(self.state_count())?;
        self.starts.insert(state);
        Ok(())
    }

    /// Adds an arc. The label `None` makes it an ε-move.
    pub fn add_arc(&mut self, from: State, label: Option<S>, to: State) -> Result<()> {
        from.max(to).check(self.state_count())?;
        self.link(from, label, to);
        Ok(())
    }

    pub(super) fn link(&mut self, from: State, label: Option<S>, to: State) {
        self.alphabet.extend(label.clone());
        self.arcs[from.0].insert((label, to));
    }

    /// Adds a path that spells `word`, through new states.
    pub(in crate::theory) fn link_by_word(&mut self, mut from: State, mut word: Vec<S>, to: State) {
        let last = word.pop();
        for symbol in word {
            let next = self.add_state(false);
            self.link(from, Some(symbol), next);
            from = next;
        }
        self.link(from, last, to);
    }

    /// The symbols.
    pub fn alphabet(&self) -> &BTreeSet<S> {
        &self.alphabet
    }

    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.arcs.len()
    }

    /// The states, in order.
    pub fn states(&self) -> impl Iterator<Item = State> + use<S> {
        (0..self.state_count()).map(State)
    }

    /// The start states.
    pub fn starts(&self) -> &BTreeSet<State> {
        &self.starts
    }

    /// The accepting states.
    pub fn accepting(&self) -> &BTreeSet<State> {
        &self.accepting
    }

    /// Every arc as source, label and target.
    pub fn arcs(&self) -> impl Iterator<Item = (State, Option<&S>, State)> {
        self.states().flat_map(|from| self.arcs[from.0].iter().map(move |(label, to)| (from, label.as_ref(), *to)))
    }

    /// The number of states and arcs, which is what a copy costs.
    pub(super) fn size(&self) -> usize {
        self.arcs.iter().map(|arcs| arcs.len() + 1).sum()
    }

    /// Where the arcs from `state` with this label lead.
    pub fn targets(&self, state: State, label: Option<&S>) -> impl Iterator<Item = State> + use<'_, S> {
        let range = (label.cloned(), State(0))..=(label.cloned(), State(usize::MAX));
        self.arcs.get(state.0).map(|arcs| arcs.range(range)).unwrap_or_default().map(|(_, to)| *to)
    }

    /// The states that ε-moves lead to from `states`, themselves included.
    pub fn closure(&self, states: impl IntoIterator<Item = State>) -> BTreeSet<State> {
        reachable(states, |state| self.targets(state, None))
    }

    /// The states that lie on some path from a start to an accepting state.
    pub fn useful_states(&self) -> BTreeSet<State> {
        let reached =
            |nfa: &Self| reachable(nfa.starts.iter().copied(), |state| nfa.arcs[state.0].iter().map(|(_, to)| *to));
        &reached(self) & &reached(&self.reverse())
    }

    /// The closure of the states that `symbol` leads to from `states`.
    pub fn step(&self, states: &BTreeSet<State>, symbol: &S) -> BTreeSet<State> {
        self.closure(states.iter().flat_map(|&state| self.targets(state, Some(symbol))))
    }

    /// The closure of `states`, paid for by the arcs followed, which can far outnumber the states found.
    pub(super) fn paid_closure(
        &self,
        states: impl IntoIterator<Item = State>,
        budget: &mut Budget,
    ) -> Result<BTreeSet<State>> {
        let mut followed = 0;
        let roots = Vec::from_iter(states);
        budget.spend(roots.len())?;
        let closure = reachable(roots, |state| {
            let targets = Vec::from_iter(self.targets(state, None));
            followed += targets.len();
            targets
        });
        budget.spend(followed)?;
        Ok(closure)
    }

    /// The states it can be in at the start and after each symbol of `word`.
    pub fn trace(&self, word: &[S]) -> impl Iterator<Item = BTreeSet<State>> {
        let mut symbols = word.iter();
        let first = self.closure(self.starts.iter().copied());
        std::iter::successors(Some(first), move |states| Some(self.step(states, symbols.next()?)))
    }

    /// Whether some run on `word` ends in an accepting state.
    pub fn accepts(&self, word: &[S]) -> bool {
        self.trace(word).last().is_some_and(|states| !states.is_disjoint(&self.accepting))
    }

    /// A shortest accepting run on `word`, if there is one.
    pub fn accepting_run(&self, word: &[S], budget: &mut Budget) -> Result<Option<Vec<Configuration>>> {
        // The root `None` leads to every start, so that a path names its first configuration too.
        let accepts = |at: Configuration| at.read == word.len() && self.accepting.contains(&at.state);
        Tree::new([None]).search(
            |at| at.is_some_and(accepts),
            |at| {
                let mut next = Vec::new();
                if let Some(Configuration { state, read }) = *at {
                    next.extend(self.targets(state, None).map(|state| Configuration { state, read }));
                    let moved = word.get(read).into_iter().flat_map(|symbol| self.targets(state, Some(symbol)));
                    next.extend(moved.map(|state| Configuration { state, read: read + 1 }));
                } else {
                    next.extend(self.starts.iter().map(|&state| Configuration { state, read: 0 }));
                }
                budget.spend(next.len())?;
                Ok::<_, Error>(next.into_iter().map(|at| (at, Some(at))).collect())
            },
        )
    }

    /// Removes ε-moves by closing *before* each symbol: a state takes on the arcs and the acceptance of its closure.
    /// States keep their numbers.
    pub fn remove_epsilon_before(&self, budget: &mut Budget) -> Result<Self> {
        let mut result = self.without_arcs();
        for from in self.states() {
            for via in self.paid_closure([from], budget)? {
                budget.spend(self.arcs[via.0].len())?;
                result.arcs[from.0].extend(self.arcs[via.0].iter().filter(|(label, _)| label.is_some()).cloned());
                result.accepting.extend(self.accepting.contains(&via).then_some(from));
            }
        }
        Ok(result)
    }

    /// Removes ε-moves by closing *after* each symbol: an arc leads to the whole closure of its target, and the start
    /// states are closed too. States keep their numbers.
    pub fn remove_epsilon_after(&self, budget: &mut Budget) -> Result<Self> {
        let mut result = Self { starts: self.closure(self.starts.iter().copied()), ..self.without_arcs() };
        for (from, label, via) in self.arcs().filter(|(_, label, _)| label.is_some()) {
            result.arcs[from.0].extend(self.paid_closure([via], budget)?.into_iter().map(|to| (label.cloned(), to)));
        }
        Ok(result)
    }

    pub(super) fn without_arcs(&self) -> Self {
        Self {
            alphabet: self.alphabet.clone(),
            arcs: vec![BTreeSet::new(); self.state_count()],
            starts: self.starts.clone(),
            accepting: self.accepting.clone(),
        }
    }

    /// The complete DFA of the reachable sets of states, and the set behind each of its states. There can be 2ⁿ.
    pub fn subset_construction(&self, budget: &mut Budget) -> Result<(Dfa<S>, Vec<BTreeSet<State>>)> {
        Dfa::try_explore(
            self.alphabet.iter().cloned(),
            self.closure(self.starts.iter().copied()),
            |states, symbol, budget| {
                budget.spend(states.len())?;
                self.paid_closure(states.iter().flat_map(|&state| self.targets(state, Some(symbol))), budget).map(Some)
            },
            |states| !states.is_disjoint(&self.accepting),
            budget,
        )
    }

    /// The DFA of [`subset_construction`](Self::subset_construction).
    pub fn to_dfa(&self, budget: &mut Budget) -> Result<Dfa<S>> {
        Ok(self.subset_construction(budget)?.0)
    }
}
