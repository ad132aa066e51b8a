//! All matches in linear time, for patterns whose attempts read far beyond their match.
//!
//! Threads that were alive after an attempt's last match led nowhere. As in Reps's maximal munch, later attempts must
//! not follow them again. Here no table of failures is kept: the doomed threads stay in the DFA's state and step along,
//! a new thread that meets one is dropped, and an attempt ends when only doomed threads are left.

use super::table::Transition;
use super::{Dfa, Flags, Lease, StateId};
use crate::nfa::{Found, Input, PatternId};

/// Attempts that read no further than this cost a constant per byte, and need no help.
const SHORT_READ: usize = 64;

/// Its state belongs to one [`Lease`], which must be held as long as it is.
#[derive(Clone, Copy)]
pub(crate) struct Munch {
    /// The doomed threads at `at`.
    state: StateId,
    /// Where the next attempt starts.
    pub at: usize,
    /// How far long attempts have read.
    horizon: usize,
    /// The bytes read in all.
    pub steps: usize,
}

impl Munch {
    pub fn new(dfa: &Dfa, cache: &mut Lease<'_>, text: &[u8], at: usize, horizon: usize) -> Munch {
        let lazy = dfa.lazy(&mut cache.get().lazies[dfa.subset.role as usize]);
        let behind = lazy.table.map.behind::<true>(text, at);
        Munch { state: lazy.start(&dfa.subset, behind), at, horizon, steps: 0 }
    }

    /// Reports matches while `report` wants more, and says whether the horizon is passed. After an empty match it
    /// goes on one byte later.
    #[inline(always)]
    pub fn run(
        &mut self,
        dfa: &Dfa,
        cache: &mut Lease<'_>,
        input: &Input<'_>,
        mut report: impl FnMut(Found) -> bool,
    ) -> bool {
        let cache = cache.get();
        let (subset, stepper) = (&dfa.subset, &mut cache.simulator.stepper);
        let lazy = dfa.lazy(&mut cache.lazies[subset.role as usize]);
        let (mut munch, mut wants_more) = (*self, true);
        let goes_on = |munch: &Munch, wants_more| wants_more && munch.at <= munch.horizon.min(input.end);
        while goes_on(&munch, wants_more) {
            // As long as nothing is missing, the table stays in registers.
            let table = &lazy.table;
            let known = |state: &mut StateId, at: Option<usize>, _: &mut StateId| {
                let column = at.map_or(table.spare_column(), |at| {
                    input.text.get(at).map_or(table.edge_column(), |&byte| table.map.column(byte))
                });
                let transition = *table.transitions.get(state.0 as usize + column)?;
                (!transition.flags().has(Flags::UNKNOWN)).then(|| (transition, table.output(*state, column)))
            };
            while goes_on(&munch, wants_more)
                && let Some(found) = munch.attempt(input.end, known)
            {
                wants_more = found.is_none_or(&mut report);
            }
            if goes_on(&munch, wants_more) {
                let found = munch.attempt(input.end, |state, at, kept| {
                    let column = at.map_or(lazy.table.spare_column(), |at| lazy.table.map.at(input.text, at));
                    Some((lazy.step((subset, stepper), state, column, kept), lazy.table.output(*state, column)))
                });
                wants_more = found.flatten().is_none_or(&mut report);
            }
        }
        *self = munch;
        wants_more
    }

    /// Makes one attempt, and moves on to the next, unless `step` fails. That gives the transition and output from a
    /// state over the byte at a position, or for none the one that retires it. It may rename both states it gets.
    #[inline(always)]
    fn attempt(
        &mut self,
        end: usize,
        mut step: impl FnMut(&mut StateId, Option<usize>, &mut StateId) -> Option<(Transition, u32)>,
    ) -> Option<Option<Found>> {
        let (start, mut at, mut state) = (self.at, self.at, self.state);
        let (mut transition, mut output) = step(&mut state, Some(at), &mut { StateId::DEAD })?;
        let mut found =
            transition.flags().has(Flags::MATCH).then_some(Found { start, end: at, pattern: PatternId(output) });
        let (mut resume_state, mut resume_at) = (transition.target(), start + 1);
        while !transition.flags().has(Flags::DEAD) && at < end {
            (state, at) = (transition.target(), at + 1);
            (transition, output) = step(&mut state, Some(at), &mut resume_state)?;
            if transition.flags().has(Flags::MATCH) {
                (found, resume_state, resume_at) =
                    (Some(Found { start, end: at, pattern: PatternId(output) }), state, at);
            }
        }
        let state = step(&mut resume_state, None, &mut state)?.0.target();
        let horizon = self.horizon.max(at.saturating_sub(SHORT_READ));
        *self = Munch { state, at: resume_at, horizon, steps: self.steps + at + 1 - start };
        Some(found)
    }
}
