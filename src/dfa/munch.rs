//! Maximal munch: all matches in linear time, for patterns whose anchored searches read far beyond their match.
//!
//! Threads that were alive after a search's last match led nowhere. As in Reps's algorithm, later searches must not
//! follow them again. Here no table of failures is kept: the *doomed* threads stay in the DFA's state and step along, a
//! new thread that meets one is dropped, and a search ends when only doomed threads are left.
//!
//! Only threads in loops are worth dooming. Those of a counted repeat, as in `a.{0,500}b`, stand at different counts and
//! never meet, so each would only make the states larger. A search that has gone round no loop therefore *forgets* its own.
//!
//! A munch can also stop where the text runs out and later go on from the same byte, which is what a stream needs.

use super::table::{Flags, StateId, Table, Transition};
use super::walk::{Saved, Walker};
use crate::nfa::{Found, Input, PatternId};

/// Searches that read no further than this cost a constant per byte, so nothing is lost by forgetting their threads.
const SHORT_READ: usize = 64;
/// Forgetting threads takes a lookup by hash. Those that live no longer than this are few, and are doomed instead.
const MAX_NEEDLESSLY_DOOMED: usize = 32;

/// A series of anchored searches. Its states are valid only for walkers of the same cache.
#[derive(Clone, Copy)]
pub(crate) struct Munch {
    /// Where the next search starts, and the doomed threads there.
    pub start: usize,
    state: StateId,
    /// How far the searches have read, less a short read.
    horizon: usize,
    /// The most bytes that a search reads without going round a loop.
    loop_free_read: usize,
    /// The bytes read in all. A resumed search takes off what it had read before, and adds it again when it stops.
    pub steps: usize,
}

/// One of those searches.
#[derive(Clone, Copy)]
struct MunchSearch {
    at: usize,
    state: StateId,
    /// Where the next search will start, and the state there, all of whose threads will be doomed.
    next_start: usize,
    next_state: StateId,
    /// The end of the last match that it has seen.
    last_match: Option<(usize, PatternId)>,
}

/// A search that waits for more text. It belongs to no cache, and its positions count from its start.
#[derive(Clone, Default)]
pub(crate) struct PausedMunch {
    /// If not, only its memory is kept for the next.
    pub is_waiting: bool,
    states: [Saved; 2],
    read: usize,
    last_match: Option<(usize, PatternId)>,
    horizon: usize,
}

impl Munch {
    /// Earlier searches have read up to `horizon`.
    pub fn new(walker: &mut Walker<'_>, text: &[u8], start: usize, horizon: usize, loop_free_read: usize) -> Munch {
        Munch { start, state: walker.start(text, start), horizon, loop_free_read, steps: 0 }
    }

    /// Whether another kind of search can take over at `start` without reading much again.
    #[inline(always)]
    pub fn may_leave(&self) -> bool {
        self.horizon <= self.start
    }

    /// Makes one anchored search after another and reports each result, while `report` wants more and searches start by
    /// the input's end. The next search starts at the end of the match, or else one byte on.
    ///
    /// If the text `goes_on`, a search whose result depends on what follows is left in `paused`. A search that waits
    /// there already is taken to have begun at this munch's start.
    #[inline(always)]
    pub fn run(
        &mut self,
        walker: &mut Walker<'_>,
        input: &Input<'_>,
        goes_on: bool,
        mut paused: Option<&mut PausedMunch>,
        mut report: impl FnMut(&Munch, Option<Found>) -> bool,
    ) {
        let (mut search, mut wants_more) = (self.begin(), true);
        if let Some(paused) = paused.as_mut().filter(|paused| paused.is_waiting) {
            paused.is_waiting = false;
            let [state, next_state] = paused.states.each_ref().map(|saved| walker.load(saved));
            let last_match = paused.last_match.map(|(len, pattern)| (self.start + len, pattern));
            let next_start = last_match.map_or(0, |(end, _)| end).max(self.start + 1);
            search = MunchSearch { at: self.start + paused.read, state, next_start, next_state, last_match };
            (self.horizon, self.steps) = (self.start + paused.horizon, self.steps.wrapping_sub(paused.read));
        }
        loop {
            // As long as no transition is missing, the table and these copies stay in registers.
            let (table, mut munch) = (walker.table(), *self);
            let mut quick = if paused.is_some() { search } else { munch.begin() };
            while let Some(table) = table.filter(|_| wants_more && munch.start <= input.end)
                && let Some(found) = munch.finish(&mut BuiltOnly(table), &mut quick, input, goes_on)
            {
                (wants_more, quick) = (report(&munch, found), munch.begin());
            }
            // Only a stream has searches so long that keeping their progress is worth the registers.
            (*self, search) = (munch, if paused.is_some() { quick } else { munch.begin() });
            if !wants_more || self.start > input.end {
                return;
            }
            let Some(found) = self.finish_slowly(walker, &mut search, input, goes_on) else { break };
            (wants_more, search) = (report(self, found), self.begin());
        }
        let Some(paused) = paused else { return };
        walker.save(search.state, &mut paused.states[0]);
        walker.save(search.next_state, &mut paused.states[1]);
        (paused.is_waiting, paused.read) = (true, search.at - self.start);
        paused.last_match = search.last_match.map(|(end, pattern)| (end - self.start, pattern));
        (paused.horizon, self.steps) = (self.horizon.saturating_sub(self.start), self.steps.wrapping_add(paused.read));
    }

    #[inline(always)]
    fn begin(&self) -> MunchSearch {
        MunchSearch {
            at: self.start,
            state: self.state,
            next_start: self.start + 1,
            next_state: StateId::DEAD,
            last_match: None,
        }
    }

    #[inline(never)]
    fn finish_slowly(
        &mut self,
        walker: &mut Walker<'_>,
        search: &mut MunchSearch,
        input: &Input<'_>,
        goes_on: bool,
    ) -> Option<Option<Found>> {
        let mut local = *search;
        let found = self.finish(walker, &mut local, input, goes_on);
        *search = local;
        found
    }

    /// Finishes a search and moves on to the next, unless `steps` declines or more text is needed. The search
    /// can then be taken up again, which at most repeats its last step.
    #[inline(always)]
    fn finish(
        &mut self,
        steps: &mut impl Steps,
        search: &mut MunchSearch,
        input: &Input<'_>,
        goes_on: bool,
    ) -> Option<Option<Found>> {
        let (start, MunchSearch { at, state, next_start, next_state, last_match }) = (self.start, search);
        'search: {
            if *at == start {
                (!goes_on || start < input.end).then_some(())?;
                let (transition, output) = steps.step(state, input.text, start, next_state)?;
                if transition.flags().has(Flags::MATCH) {
                    // As a branch, this test does not make the next search wait for the flags.
                    std::hint::cold_path();
                    *last_match = Some((start, PatternId(output)));
                }
                *next_state = transition.target();
                if transition.flags().has(Flags::DEAD) || start == input.end {
                    break 'search;
                }
                (*state, *at) = (transition.target(), start + 1);
            }
            while !goes_on || *at < input.end {
                let (transition, output) = steps.step(state, input.text, *at, next_state)?;
                if transition.flags().has(Flags::MATCH) {
                    (*last_match, *next_start, *next_state) = (Some((*at, PatternId(output))), *at, *state);
                }
                if transition.flags().has(Flags::DEAD) || *at == input.end {
                    break 'search;
                }
                (*state, *at) = (transition.target(), *at + 1);
            }
            // Waiting for the next byte would keep a line's last match from a peer that sends no more.
            let output = steps.certain_match(state, next_state)?;
            (*last_match, *next_start, *next_state) = (Some((*at, PatternId(output))), *at, *state);
        }
        let (state, horizon) = if *at <= *next_start + MAX_NEEDLESSLY_DOOMED {
            (steps.retire(*next_state)?, self.horizon)
        } else if *at <= *next_start + self.loop_free_read {
            (steps.forget(*next_state)?, self.horizon)
        } else {
            (steps.retire(*next_state)?, self.horizon.max(at.saturating_sub(SHORT_READ)))
        };
        *self = Munch { start: *next_start, state, horizon, steps: self.steps.wrapping_add(*at + 1 - start), ..*self };
        Some(last_match.map(|(end, pattern)| Found { start, end, pattern }))
    }
}

/// The methods of a [`Walker`] that a munch needs. Each may decline.
trait Steps {
    fn step(&mut self, state: &mut StateId, text: &[u8], at: usize, kept: &mut StateId) -> Option<(Transition, u32)>;
    fn retire(&mut self, state: StateId) -> Option<StateId>;
    fn forget(&mut self, state: StateId) -> Option<StateId>;
    fn certain_match(&mut self, state: &mut StateId, kept: &mut StateId) -> Option<u32>;
}

impl Steps for Walker<'_> {
    #[inline(always)]
    fn step(&mut self, state: &mut StateId, text: &[u8], at: usize, kept: &mut StateId) -> Option<(Transition, u32)> {
        Some(Walker::step(self, state, text, at, kept))
    }

    fn retire(&mut self, state: StateId) -> Option<StateId> {
        Some(Walker::retire(self, state))
    }

    fn forget(&mut self, state: StateId) -> Option<StateId> {
        Some(Walker::forget(self, state))
    }

    fn certain_match(&mut self, state: &mut StateId, kept: &mut StateId) -> Option<u32> {
        Walker::certain_match(self, state, kept)
    }
}

/// Takes only transitions that are built, over bytes that need no decoding.
struct BuiltOnly<'a>(&'a Table);

impl BuiltOnly<'_> {
    #[inline(always)]
    fn follow(&self, state: StateId, column: usize) -> Option<(Transition, u32)> {
        let transition = *self.0.transitions.get(state.0 as usize + column)?;
        (!transition.flags().has(Flags::UNKNOWN)).then(|| (transition, self.0.output(state, column)))
    }
}

impl Steps for BuiltOnly<'_> {
    #[inline(always)]
    fn step(&mut self, state: &mut StateId, text: &[u8], at: usize, _: &mut StateId) -> Option<(Transition, u32)> {
        self.follow(*state, text.get(at).map_or(self.0.edge_column(), |&byte| self.0.map.column(byte)))
    }

    #[inline(always)]
    fn retire(&mut self, state: StateId) -> Option<StateId> {
        Some(self.follow(state, self.0.spare_column())?.0.target())
    }

    #[inline(always)]
    fn forget(&mut self, _: StateId) -> Option<StateId> {
        None
    }

    #[inline(always)]
    fn certain_match(&mut self, _: &mut StateId, _: &mut StateId) -> Option<u32> {
        None
    }
}
