//! All matches in linear time, for patterns whose attempts read far beyond their match.
//!
//! Threads that were alive after an attempt's last match led nowhere. As in Reps's maximal munch, later attempts must
//! not follow them again. Here no table of failures is kept: the doomed threads stay in the DFA's state and step along,
//! a new thread that meets one is dropped, and an attempt ends when only doomed threads are left.

use super::{Dfa, Flags, Lease, StateId};
use crate::nfa::{Found, Input, PatternId};

/// Attempts that read no further than this cost a constant per byte, and need no help.
const SHORT_READ: usize = 64;

/// Its state belongs to one [`Lease`], which must be held as long as it is.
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
        let (Input { text, end, .. }, retire) = (*input, lazy.table.spare_column());
        let Munch { mut state, at: mut start, mut horizon, mut steps } = *self;
        let mut wants_more = true;
        while wants_more && start <= horizon.min(end) {
            let (mut at, mut resume_state, mut resume_at, mut found) = (start, state, start + 1, None);
            loop {
                let column = lazy.table.map.at(text, at);
                let transition = lazy.step((subset, stepper), &mut state, column, &mut resume_state);
                if transition.flags().has(Flags::MATCH) {
                    found = Some(Found { start, end: at, pattern: PatternId(lazy.table.output(state, column)) });
                    (resume_state, resume_at) = (state, at);
                }
                state = transition.target();
                if at == start {
                    (resume_state, resume_at) = (state, start + 1);
                }
                if transition.flags().has(Flags::DEAD) || at == end {
                    break;
                }
                at += 1;
            }
            state = lazy.step((subset, stepper), &mut resume_state, retire, &mut state).target();
            (horizon, steps, start) = (horizon.max(at.saturating_sub(SHORT_READ)), steps + at + 1 - start, resume_at);
            wants_more = found.is_none_or(&mut report);
        }
        *self = Munch { state, at: start, horizon, steps };
        wants_more
    }
}
