//! Questions about a DFA's language, each answered with a witness.

use super::{Dfa, State};
use crate::theory::search::{Tree, reachable};
use crate::theory::{Budget, Error, Result, Split, Symbol, Words};
use std::collections::{BTreeMap, BTreeSet};
use std::convert::Infallible;

impl<S: Symbol> Dfa<S> {
    /// The first shortest word, or `None` if the language is empty.
    pub fn shortest_word(&self) -> Option<Vec<S>> {
        self.shortest_word_from(self.start)
    }

    fn shortest_word_from(&self, state: State) -> Option<Vec<S>> {
        let arcs = |&state: &State| Ok::<_, Infallible>(self.arcs_from(state).collect());
        let Ok(path) = Tree::new([state]).search(|&state| self.is_accepting(state), arcs);
        Some(path?.into_iter().cloned().collect())
    }

    /// The first shortest word that this automaton accepts and `other` rejects, or `None` if its language is included.
    pub fn inclusion_counterexample(&self, other: &Self, budget: &mut Budget) -> Result<Option<Vec<S>>> {
        self.search_product(other, |left, right| left && !right, budget)
    }

    /// The first shortest word that just one of the automata accepts, or `None` if they are equivalent.
    pub fn equivalence_counterexample(&self, other: &Self, budget: &mut Budget) -> Result<Option<Vec<S>>> {
        self.search_product(other, |left, right| left != right, budget)
    }

    /// Walks the product only as far as its first accepting state.
    fn search_product(
        &self,
        other: &Self,
        wanted: fn(bool, bool) -> bool,
        budget: &mut Budget,
    ) -> Result<Option<Vec<S>>> {
        let alphabet = BTreeSet::from_iter(self.alphabet.iter().chain(&other.alphabet));
        let path = Tree::new([[Some(self.start), Some(other.start)]]).search(
            |&[left, right]| wanted(self.accepts_in(left), other.accepts_in(right)),
            |&pair| {
                budget.spend(alphabet.len() + 1)?;
                Ok::<_, Error>(alphabet.iter().map(|&symbol| (symbol, self.next_pair(other, pair, symbol))).collect())
            },
        )?;
        Ok(path.map(|symbols| symbols.into_iter().cloned().collect()))
    }

    /// The states from which some word is accepted.
    pub fn live_states(&self) -> BTreeSet<State> {
        let sources = self.predecessors();
        reachable(self.states().filter(|&state| self.is_accepting(state)), |state| sources[state.0].iter().copied())
    }

    /// For each state, the source of every arc into it.
    fn predecessors(&self) -> Vec<Vec<State>> {
        let mut sources = vec![Vec::new(); self.state_count()];
        self.arcs().for_each(|(from, _, to)| sources[to.0].push(from));
        sources
    }

    /// A word that can be pumped without end, or `None` if the language is finite.
    pub fn infinite_witness(&self) -> Option<Split<S>> {
        // Peel off the live states whose every path ends. Each one that remains has an arc to another.
        let (live, sources) = (self.live_states(), self.predecessors());
        let ways_on = |state| self.arcs_from(state).filter(|(_, to)| live.contains(to)).count();
        let mut ways = Vec::from_iter(self.states().map(ways_on));
        let mut ending = Vec::from_iter(live.iter().copied().filter(|state| ways[state.0] == 0));
        while let Some(state) = ending.pop() {
            for &source in &sources[state.0] {
                ways[source.0] -= 1;
                ending.extend((ways[source.0] == 0).then_some(source));
            }
        }

        let (mut state, mut word, mut visited) = (self.start, Vec::new(), BTreeMap::new());
        while !visited.contains_key(&state) {
            visited.insert(state, word.len());
            let (symbol, to) = self.arcs_from(state).find(|(_, to)| ways[to.0] > 0)?;
            word.push(symbol.clone());
            state = to;
        }
        let pumped = word.split_off(visited[&state]);
        Some(Split { prefix: word, pumped, suffix: self.shortest_word_from(state)? })
    }

    /// The words of at most `max_len` symbols.
    pub fn words(&self, max_len: usize, budget: &mut Budget) -> Result<Words<S>> {
        let live = self.live_states();
        let (mut words, mut pending) = (Words::default(), vec![(self.start, Vec::new())]);
        while let Some((state, word)) = pending.pop() {
            for (symbol, to) in self.arcs_from(state).filter(|(_, to)| word.len() < max_len && live.contains(to)) {
                budget.spend(word.len() + 1)?;
                pending.push((to, [&word, std::slice::from_ref(symbol)].concat()));
            }
            if self.is_accepting(state) {
                words.insert(word);
            }
        }
        Ok(words)
    }
}
