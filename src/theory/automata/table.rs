//! Table filling: which pairs of states some word tells apart, and by which word.
//!
//! Pairs of unlike colour are marked first. A pair is then marked when one symbol takes it to a marked pair. Doing that
//! in rounds finds shortest words. A round goes backward from the pairs that the last one marked, so that each pair is
//! looked at once per symbol in all, or forward from the unmarked pairs when there are few of those.

use super::{Dfa, Partition, State};
use crate::theory::{Budget, Error, Result, Symbol};
use std::collections::BTreeSet;

/// Looking at a pair is one array read, and stores nothing, so this many looks make one step of the budget.
const LOOKS_PER_STEP: usize = 32;

/// How much cheaper a pair is taken to be going forward, which stops at the first symbol that works and reads its rows
/// in order. A larger value would go forward too often where most pairs need long words.
const FORWARD_ADVANTAGE: usize = 2;

/// The pairs of states that some word tells apart.
///
/// ```
/// use nerode::theory::{Budget, Dfa, State};
///
/// let budget = &mut Budget::default();
/// let (dfa, _) = Dfa::explore(['a'], 0, |n, _| Some((n + 1) % 6), |n| n % 3 == 0, budget)?;
/// let table = dfa.fill_table(budget)?;
/// assert_eq!(table.distinguishing_word(State(1), State(2)), Some(vec!['a']));
/// assert_eq!(table.equivalent_pairs().next(), Some((State(0), State(3))));
///
/// // With an output of its own on state 3, no two states are alike.
/// let table = dfa.fill_table_by(|state| (dfa.is_accepting(state), state == State(3)), budget)?;
/// assert_eq!(table.equivalent_pairs().next(), None);
/// # Ok::<(), nerode::theory::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PairTable<S> {
    dfa: Dfa<S>,
    /// Whether each pair is marked, at [`cell`].
    marked: Vec<bool>,
    /// For a pair that is marked though its colours are alike, the column of its word's first symbol.
    first_symbol: Vec<Option<u32>>,
}

/// The place of two different states in a triangular table.
fn cell(p: State, q: State) -> usize {
    let (low, high) = (p.0.min(q.0), p.0.max(q.0));
    high * (high - 1) / 2 + low
}

fn pairs(count: usize) -> impl Iterator<Item = (State, State)> {
    (0..count).flat_map(|high| (0..high).map(move |low| (State(low), State(high))))
}

/// Marks the pairs of unlike colour, and then goes round by round until no pair is added.
pub(super) fn fill<S: Symbol, C: PartialEq>(
    dfa: &Dfa<S>,
    colour: impl FnMut(State) -> C,
    budget: &mut Budget,
) -> Result<PairTable<S>> {
    if let Some(state) = dfa.states().find(|state| dfa.rows[state.0].contains(&None)) {
        return Err(Error::Incomplete(state));
    }
    let count = dfa.state_count();
    let pair_count = count.saturating_mul(count - 1) / 2;
    budget.spend(pair_count.saturating_add(pair_count.saturating_mul(dfa.alphabet.len()) / LOOKS_PER_STEP))?;

    let colours = Vec::from_iter(dfa.states().map(colour));
    let marked = Vec::from_iter(pairs(count).map(|(p, q)| colours[p.0] != colours[q.0]));
    let mut newest = Vec::from_iter(pairs(count).filter(|&(p, q)| marked[cell(p, q)]));
    let mut table = PairTable { dfa: dfa.clone(), marked, first_symbol: vec![None; pair_count] };
    let mut unmarked = pair_count - newest.len();
    let columns = distinct_columns(dfa);
    let sources = arcs_into(dfa, &columns);
    while unmarked > 0 && !newest.is_empty() {
        newest = if unmarked <= FORWARD_ADVANTAGE * newest.len() {
            table.mark_forward(&columns)
        } else {
            table.mark_backward(&newest, &sources, unmarked)
        };
        unmarked -= newest.len();
    }
    Ok(table)
}

/// One column for each set of symbols that act alike in every state.
fn distinct_columns<S: Symbol>(dfa: &Dfa<S>) -> Vec<u32> {
    let mut seen = BTreeSet::new();
    let columns = (0..).take(dfa.alphabet.len());
    columns.filter(|&column| seen.insert(Vec::from_iter(dfa.states().map(|from| target(dfa, from, column))))).collect()
}

fn target<S: Symbol>(dfa: &Dfa<S>, from: State, column: u32) -> State {
    dfa.rows[from.0][column as usize].expect("the automaton is complete")
}

fn arcs_into<S: Symbol>(dfa: &Dfa<S>, columns: &[u32]) -> Vec<Sources> {
    let none = Sources { by_column: vec![Vec::new(); dfa.alphabet.len()], used: Vec::new() };
    let mut all = vec![none; dfa.state_count()];
    for from in dfa.states() {
        for &column in columns {
            let Sources { by_column, used } = &mut all[target(dfa, from, column).0];
            used.extend(by_column[column as usize].is_empty().then_some(column));
            by_column[column as usize].push(from);
        }
    }
    all
}

/// The arcs into one state.
#[derive(Clone)]
struct Sources {
    by_column: Vec<Vec<State>>,
    /// The columns that have any. Most states are entered by few symbols.
    used: Vec<u32>,
}

impl<S: Symbol> PairTable<S> {
    /// Marks, and returns, the pairs that one symbol takes to a pair marked in an earlier round.
    fn mark_forward(&mut self, columns: &[u32]) -> Vec<(State, State)> {
        let mut found = Vec::new();
        for (p, q) in self.equivalent_pairs() {
            let separates =
                |&&column: &&u32| self.distinguishes(target(&self.dfa, p, column), target(&self.dfa, q, column));
            found.extend(columns.iter().find(separates).map(|&column| (p, q, column)));
        }
        found.into_iter().map(|(p, q, column)| self.mark(p, q, column)).collect()
    }

    /// Does the same, given the pairs marked in the last round.
    fn mark_backward(
        &mut self,
        newest: &[(State, State)],
        sources: &[Sources],
        unmarked: usize,
    ) -> Vec<(State, State)> {
        let mut found = Vec::new();
        for &(p, q) in newest {
            if found.len() == unmarked {
                break;
            }
            let (few, many) = if sources[p.0].used.len() <= sources[q.0].used.len() { (p, q) } else { (q, p) };
            for &column in &sources[few.0].used {
                for &r in &sources[few.0].by_column[column as usize] {
                    for &s in &sources[many.0].by_column[column as usize] {
                        if !self.marked[cell(r, s)] {
                            found.push(self.mark(r, s, column));
                        }
                    }
                }
            }
        }
        found
    }

    fn mark(&mut self, p: State, q: State, column: u32) -> (State, State) {
        self.marked[cell(p, q)] = true;
        self.first_symbol[cell(p, q)] = Some(column);
        (p, q)
    }

    /// The number of states in the table.
    pub fn state_count(&self) -> usize {
        self.dfa.state_count()
    }

    /// Whether both states are in the table, and some word tells them apart.
    pub fn distinguishes(&self, p: State, q: State) -> bool {
        p != q && p.max(q).0 < self.state_count() && self.marked[cell(p, q)]
    }

    /// A shortest word that tells the states apart. Its length is the round in which the textbook marks the pair.
    pub fn distinguishing_word(&self, mut p: State, mut q: State) -> Option<Vec<S>> {
        let mut word = self.distinguishes(p, q).then(Vec::new)?;
        while let Some(column) = self.first_symbol[cell(p, q)] {
            let symbol = &self.dfa.alphabet[column as usize];
            (p, q) = (self.dfa.next(p, symbol)?, self.dfa.next(q, symbol)?);
            word.push(symbol.clone());
        }
        Some(word)
    }

    /// The pairs that no word tells apart, each with its lesser state first.
    pub fn equivalent_pairs(&self) -> impl Iterator<Item = (State, State)> {
        pairs(self.state_count()).filter(|&(p, q)| !self.marked[cell(p, q)])
    }

    /// The classes of equivalent states.
    pub fn partition(&self) -> Partition {
        Partition::by_key(self.dfa.states().map(|p| self.dfa.states().find(|&q| !self.distinguishes(p, q))))
    }
}
