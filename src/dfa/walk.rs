//! Stepping a lazy DFA by hand, for runs that outlive a text: they put their state away and take it up again later.

use super::lazy::Lazy;
use super::table::Transition;
use super::{Dfa, Flags, Lease, Role, StateId, Subset, Table};
use crate::alphabet::{Alphabet, Neighbor, Part, Reader, Tests};
use crate::nfa::{Nfa, Stepper, Thread};
use crate::simd::Level;
use std::borrow::Cow;
use std::sync::Arc;

/// A state as its list of threads, which belongs to no cache. By default it is the dead state.
#[derive(Clone, Default)]
pub(crate) struct Saved(Vec<u32>);

/// A walker never gives up. At worst it builds a state for each byte, which is as slow as the NFA.
///
/// A full cache is emptied, which renames all states. So each step takes, beside the state that it moves, one more
/// that the caller wants to keep.
pub(crate) struct Walker<'a> {
    /// Owned if the pattern has no alphabet. Its first class is then redefined as each unit in turn.
    subset: Cow<'a, Subset>,
    lazy: &'a mut Lazy,
    stepper: &'a mut Stepper,
}

impl<'a> Walker<'a> {
    /// Walks `dfa`. A pattern with too many classes to number has none, and gets a stand-in with this NFA and role.
    #[inline]
    pub fn new(
        dfa: Option<&'a Dfa>,
        nfa: &Arc<Nfa>,
        role: Role,
        longest: bool,
        cache: &'a mut Lease<'_>,
    ) -> Walker<'a> {
        let Some(dfa) = dfa else { return Walker::without_classes(nfa, role, longest, cache) };
        let cache = cache.get();
        let lazy = dfa.lazy(&mut cache.lazies[dfa.subset.role as usize]);
        Walker { subset: Cow::Borrowed(&dfa.subset), lazy, stepper: &mut cache.simulator.stepper }
    }

    /// No DFA may use the same cache in the same role.
    fn without_classes(nfa: &Arc<Nfa>, role: Role, longest: bool, cache: &'a mut Lease<'_>) -> Walker<'a> {
        let alphabet = Alphabet::new(&Tests::default(), Reader { decodes: false, ..nfa.reader }, None);
        let alphabet = Arc::new(alphabet.expect("bytes alone make few classes"));
        let subset = Subset { nfa: nfa.clone(), alphabet, role, longest, many_patterns: true };
        let cache = cache.get();
        let lazy = cache.lazies[role as usize].get_or_insert_with(|| Box::new(Lazy::new(&subset, 0, Level::default())));
        Walker { subset: Cow::Owned(subset), lazy, stepper: &mut cache.simulator.stepper }
    }

    pub fn start(&mut self, text: &[u8], at: usize) -> StateId {
        self.lazy.start(&self.subset, self.subset.nfa.reader.behind(text, at))
    }

    pub fn save(&self, state: StateId, saved: &mut Saved) {
        self.lazy.words(state).clone_into(&mut saved.0);
    }

    pub fn load(&mut self, saved: &Saved) -> StateId {
        self.lazy.add(&self.subset, &saved.0)
    }

    /// What lies behind a state that is not dead, and its threads.
    pub fn threads(&self, state: StateId) -> (Neighbor, impl Iterator<Item = Thread>) {
        self.subset.threads(self.lazy.words(state))
    }

    /// The transitions that are built so far, unless they are those of a stand-in.
    #[inline(always)]
    pub(super) fn table(&self) -> Option<&Table> {
        matches!(self.subset, Cow::Borrowed(_)).then_some(&self.lazy.table)
    }

    /// The transition from `state` over `text[at]`, or over the edge if that is past the end, and its output.
    #[inline(always)]
    pub fn step(&mut self, state: &mut StateId, text: &[u8], at: usize, kept: &mut StateId) -> (Transition, u32) {
        let column = match &mut self.subset {
            Cow::Owned(subset) if at < text.len() && *state != StateId::DEAD => {
                let unit = subset.nfa.reader.unit(text, at);
                Arc::get_mut(&mut subset.alphabet).expect("it is not shared").examples[0] = unit;
                self.lazy.table.transitions[state.0 as usize] = Transition::UNKNOWN;
                0
            }
            _ => self.lazy.table.map.at(text, at),
        };
        self.follow(state, column, kept)
    }

    #[inline(always)]
    fn follow(&mut self, state: &mut StateId, column: usize, kept: &mut StateId) -> (Transition, u32) {
        let transition = self.lazy.step((&self.subset, self.stepper), state, column, kept);
        (transition, if transition.flags().has(Flags::MATCH) { self.lazy.table.output(*state, column) } else { 0 })
    }

    /// The state from which the next anchored search starts, with the threads of `state` doomed.
    #[inline(always)]
    pub fn retire(&mut self, mut state: StateId) -> StateId {
        self.follow(&mut state, self.lazy.table.spare_column(), &mut { StateId::DEAD }).0.target()
    }

    /// The same with only the threads that were doomed already.
    pub fn forget(&mut self, state: StateId) -> StateId {
        let doomed = self.lazy.add(&self.subset, Subset::only_doomed(self.lazy.words(state)).to_vec().as_slice());
        self.retire(doomed)
    }

    /// The output of the match that ends here and is the last, if that is so whatever character comes next.
    pub fn certain_match(&mut self, state: &mut StateId, kept: &mut StateId) -> Option<u32> {
        let Cow::Borrowed(subset) = self.subset else { return None };
        let mut last_match = |column| {
            let (transition, output) = self.follow(state, column, kept);
            (transition.flags().has(Flags::MATCH) && transition.flags().has(Flags::DEAD)).then_some(output)
        };
        let examples = &subset.alphabet.examples;
        let output = last_match(examples.len())?;
        let mut columns = (0..examples.len()).filter(|&column| examples[column].part != Part::Tail);
        columns.all(|column| last_match(column) == Some(output)).then_some(output)
    }

    /// The patterns that an output of [`Role::Set`] stands for, until the next step.
    pub fn patterns(&self, output: u32) -> &[u32] {
        self.lazy.table.patterns(output)
    }
}
