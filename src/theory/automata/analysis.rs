//! What can be found out about a DFA's language: answers with witnesses, and the minimal automaton.

use super::partition::{Partition, refine};
use super::table::{self, PairTable};
use super::{Dfa, State};
use crate::theory::search::{Tree, reachable};
use crate::theory::{Budget, Error, Result, Split, Symbol, Words};
use std::collections::{BTreeMap, BTreeSet};
use std::convert::Infallible;

// Questions, each answered with a witness.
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

    /// A number n such that every accepted word of n or more symbols has a [split](Self::pumping_split) with |xu| ≤ n.
    /// It is the number of live states, or 1 if there are none, and need not be the least such number.
    pub fn pumping_constant(&self) -> usize {
        self.live_states().len().max(1)
    }

    /// Cuts an accepted word at the first state that its run repeats, so that every pumping is accepted too.
    /// `None` if the word is rejected, or is so short that no state repeats.
    pub fn pumping_split(&self, word: &[S]) -> Option<Split<S>> {
        let run = self.accepts(word).then(|| self.run(word))?;
        Split::at_first_repeat(word, run.into_iter().map(|at| at.state))
    }
}

// Minimization, isomorphism, and the Myhill–Nerode classes.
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
        let last = refine(&self.complete(), |round| rounds.push(round), budget)?;
        rounds.push(last);
        Ok(rounds)
    }

    /// The complete minimal automaton, by refinement. Every minimizer numbers its states breadth first.
    pub fn minimize(&self, budget: &mut Budget) -> Result<Self> {
        let dfa = self.remove_unreachable(budget)?.0.complete();
        Ok(dfa.quotient(&refine(&dfa, drop, budget)?, budget)?.0)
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
        State(self.state_count() - 1).check(partition.state_count())?;
        let start = partition.class_of(self.start).expect("every state has a class");
        let classes = partition.classes();
        let next = |&class: &usize, symbol: &S| partition.class_of(self.next(classes[class][0], symbol)?);
        let accepts = |&class: &usize| self.is_accepting(classes[class][0]);
        Self::explore(self.alphabet.clone(), start, next, accepts, budget)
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

    /// Fills the table for the states of [`complete`](Self::complete), reachable or not. For n states and k symbols it
    /// takes O(kn²) time and O(n²) memory, and about (1 + k/32) · n²/2 steps of the budget.
    pub fn fill_table(&self, budget: &mut Budget) -> Result<PairTable<S>> {
        let dfa = self.complete();
        dfa.fill_table_by(|state| dfa.is_accepting(state), budget)
    }

    /// Fills the table for an automaton whose states have outputs: a word tells two states apart if it takes them to
    /// states of unlike colour. Acceptance is ignored. The automaton must be complete.
    pub fn fill_table_by<C: PartialEq>(
        &self,
        colour: impl FnMut(State) -> C,
        budget: &mut Budget,
    ) -> Result<PairTable<S>> {
        table::fill(self, colour, budget)
    }
}
