//! Complete DFAs over letters, and the operations that take a subset construction.

use super::letters::{Letter, Letters};
use super::walk::State;
use super::{Budget, Result};
use crate::dfa::interner::Interner;
use crate::dfa::minimize::minimize;

/// The start is state 0.
#[derive(Clone)]
pub(super) struct Dfa {
    pub letters: Letters,
    /// A row for each state, a column for each letter.
    pub next: Vec<State>,
    pub accepting: Vec<bool>,
    /// The states from which nothing is accepted, and everything.
    pub dead: Option<State>,
    pub full: Option<State>,
}

impl Dfa {
    /// All strings over the characters of `letters`.
    pub fn everything(letters: &Letters) -> Dfa {
        let letters = letters.merge(|_| 0);
        Dfa { next: vec![0; letters.len()], letters, accepting: vec![true], dead: None, full: Some(0) }
    }

    pub fn state_count(&self) -> usize {
        self.accepting.len()
    }

    pub fn live_states(&self) -> impl Iterator<Item = State> {
        (0..self.state_count() as State).filter(|&state| Some(state) != self.dead)
    }

    pub fn accepting_states(&self) -> impl Iterator<Item = State> {
        self.live_states().filter(|&state| self.accepting[state as usize])
    }

    pub fn row(&self, state: State) -> &[State] {
        &self.next[state as usize * self.letters.len()..][..self.letters.len()]
    }

    pub fn live_step(&self, state: State, letter: Letter) -> Option<State> {
        Some(self.row(state)[letter]).filter(|&target| Some(target) != self.dead)
    }

    /// The distinct targets of a state, in the order of their letters.
    pub fn targets(&self, state: State) -> Vec<State> {
        let mut seen = std::collections::BTreeSet::new();
        self.row(state).iter().copied().filter(|&target| seen.insert(target)).collect()
    }

    /// For each live state, the arcs into it.
    pub fn sources(&self) -> Vec<Vec<(u32, State)>> {
        let mut sources = vec![vec![]; self.state_count()];
        for letter in 0..self.letters.len() {
            for state in self.live_states() {
                if let Some(target) = self.live_step(state, letter) {
                    sources[target as usize].push((letter as u32, state));
                }
            }
        }
        sources
    }

    /// Merges equivalent states and then equal columns, and numbers the reachable states breadth first.
    pub fn minimize(self) -> Dfa {
        let blocks = minimize(&self.next, &Vec::from_iter(self.accepting.iter().map(|&accepts| u32::from(accepts))));
        let (mut members, mut numbers) = (vec![0], vec![None; self.state_count()]);
        numbers[blocks[0] as usize] = Some(0);
        let mut next = vec![];
        let mut done = 0;
        while let Some(&member) = members.get(done) {
            next.extend(self.row(member).iter().map(|&target| {
                *numbers[blocks[target as usize] as usize].get_or_insert_with(|| {
                    members.push(target);
                    members.len() as State - 1
                })
            }));
            done += 1;
        }

        let (width, mut columns) = (self.letters.len(), Interner::default());
        let column = |letter| Vec::from_iter(next.iter().copied().skip(letter).step_by(width));
        let groups = Vec::from_iter((0..width).map(|letter| columns.intern(&column(letter))));
        let letters = self.letters.merge(|letter| groups[letter] as u32);
        let kept = Vec::from_iter(letters.within(&self.letters).into_iter().flatten());
        let next = (0..members.len()).flat_map(|row| kept.iter().map(move |old| row * width + old)).map(|c| next[c]);
        let accepting = members.iter().map(|&member| self.accepting[member as usize]).collect();
        let dfa = Dfa { letters, next: next.collect(), accepting, dead: None, full: None };
        let [dead, full] = [false, true].map(|accepts| {
            let is_sink = |state: State| dfa.row(state).iter().all(|&target| target == state);
            dfa.live_states().find(|&state| dfa.accepting[state as usize] == accepts && is_sink(state))
        });
        Dfa { dead, full, ..dfa }
    }

    /// Whether a minimal DFA has no cycle of live states.
    pub fn is_finite(&self) -> bool {
        let live_targets = |state| (0..self.letters.len()).filter_map(move |letter| self.live_step(state, letter));
        let mut arcs_in = vec![0u32; self.state_count()];
        self.live_states().flat_map(live_targets).for_each(|target| arcs_in[target as usize] += 1);
        let mut free = Vec::from_iter(self.live_states().filter(|&state| arcs_in[state as usize] == 0));
        while let Some(state) = free.pop() {
            for target in live_targets(state) {
                arcs_in[target as usize] -= 1;
                free.extend((arcs_in[target as usize] == 0).then_some(target));
            }
        }
        arcs_in.iter().all(|&count| count == 0)
    }

    /// The minimal DFA of an NFA without ε-moves. `step` adds the successors of one state.
    fn determinize(
        letters: Letters,
        start: &[State],
        step: impl Fn(State, Letter, &mut Vec<State>),
        accepts: impl Fn(State) -> bool,
        budget: &mut Budget,
    ) -> Result<Dfa> {
        let (mut sets, mut set) = (Interner::default(), vec![]);
        let (mut next, mut accepting) = (vec![], vec![]);
        sets.intern(start);
        while accepting.len() < sets.len() {
            for letter in 0..letters.len() {
                set.clear();
                let from = sets.get(accepting.len());
                from.iter().for_each(|&state| step(state, letter, &mut set));
                budget.spend(1 + set.len().max(from.len()))?;
                set.sort_unstable();
                set.dedup();
                next.push(sets.intern(&set) as State);
                budget.allow(sets.len())?;
            }
            accepting.push(sets.get(accepting.len()).iter().any(|&state| accepts(state)));
        }
        Ok(Dfa { letters, next, accepting, dead: None, full: None }.minimize())
    }

    pub fn concat(&self, other: &Dfa, budget: &mut Budget) -> Result<Dfa> {
        let letters = self.letters.join(&other.letters);
        let (ours, theirs) = (letters.within(&self.letters), letters.within(&other.letters));
        let offset = self.state_count() as State;
        let enter = |state: State| [state].into_iter().chain(self.accepting[state as usize].then_some(offset));
        let step = |state: State, letter: Letter, set: &mut Vec<State>| match state.checked_sub(offset) {
            None => set.extend(ours[letter].and_then(|l| self.live_step(state, l)).into_iter().flat_map(enter)),
            Some(state) => set.extend(theirs[letter].and_then(|l| other.live_step(state, l)).map(|to| to + offset)),
        };
        let accepts = |state: State| state.checked_sub(offset).is_some_and(|state| other.accepting[state as usize]);
        Dfa::determinize(letters, &Vec::from_iter(enter(0)), step, accepts, budget)
    }

    pub fn star(&self, budget: &mut Budget) -> Result<Dfa> {
        // A new state, between two strings: it accepts, and goes on as the start does.
        let between = self.state_count() as State;
        let step = |state: State, letter: Letter, set: &mut Vec<State>| {
            let target = self.live_step(if state == between { 0 } else { state }, letter);
            set.extend(target.into_iter().chain(target.filter(|&to| self.accepting[to as usize]).map(|_| between)));
        };
        Dfa::determinize(self.letters.clone(), &[between], step, |state| state == between, budget)
    }

    pub fn reverse(&self, budget: &mut Budget) -> Result<Dfa> {
        let sources = self.sources();
        let step = |state: State, letter: Letter, set: &mut Vec<State>| {
            let arcs = &sources[state as usize];
            let arcs = arcs[arcs.partition_point(|arc| arc.0 < letter as u32)..].iter();
            set.extend(arcs.take_while(|arc| arc.0 == letter as u32).map(|arc| arc.1));
        };
        let start = Vec::from_iter(self.accepting_states());
        Dfa::determinize(self.letters.clone(), &start, step, |state| state == 0, budget)
    }
}
