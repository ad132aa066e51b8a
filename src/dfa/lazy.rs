//! The lazy DFA: look a transition up, build it if it is missing, and retry.
//!
//! When the cache is full it is emptied. If that keeps happening with little text read in between, the DFA gives up.
//! It does so sooner if its fallback would be faster.

use super::interner::Interner;
use super::run::{Recorder, Run, Stop, run};
use super::subset::Successor;
use super::table::Transition;
use super::{Fallback, Flags, Role, StateId, Subset, Table};
use crate::alphabet::Neighbor;
use crate::cost;
use crate::memory::held;
use crate::nfa::Stepper;
use crate::simd::Level;

/// Building a state costs about as much as the NFA takes for this many bytes, so fewer bytes per state is a loss.
const MIN_STEPS_PER_STATE: usize = 4;
/// One or two full caches may be bad luck.
const FREE_CLEARS: usize = 2;
/// The dead state, the two states that survive a clear, and room to move on.
const MIN_STATES: usize = 6;
/// The first so many instruction visits, a millisecond or two, say nothing about a DFA: any large one starts out so.
const WARM_UP_WORK: usize = 1 << 19;
/// What a transition costs beyond the instructions that it visits.
pub(super) const WORK_PER_TRANSITION: usize = 24;
/// A dense DFA saves what a lazy one spends on each run, but hardly reads faster where it has no shortcuts.
const UNANCHORED_BYTES_PER_STEP: usize = 4;
/// What starting a run costs, in steps.
const STEPS_PER_RUN: usize = 8;
/// Steps are reported in batches, to keep threads off the shared counter.
const STEPS_PER_REPORT: usize = 4096;

/// The lazy DFA would be slower than the NFA, plain or bit-parallel.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GaveUp;

/// What it takes to build a transition.
pub(super) type Builder<'a> = (&'a Subset, &'a mut Stepper);

pub(super) struct Lazy {
    pub table: Table,
    states: Interner,
    successor: Successor,
    capacity: usize,
    clears: usize,
    steps_since_clear: usize,
    /// Instructions visited in building.
    pub work_since_clear: usize,
    work_before: usize,
    unreported_steps: usize,
    /// The steps per byte, building included, up to the last clear.
    steps_per_byte_before: usize,
    /// What the fallback has taken in its place.
    pub fallback_steps: usize,
}

impl Lazy {
    pub fn new(subset: &Subset, capacity: usize, level: Level) -> Lazy {
        let mut lazy = Lazy {
            table: Table::new(subset.alphabet.map.clone(), level),
            states: Interner::default(),
            successor: Successor::default(),
            capacity: capacity.min(StateId::LIMIT * size_of::<Transition>() / 2),
            clears: 0,
            steps_since_clear: 0,
            work_since_clear: 0,
            work_before: 0,
            unreported_steps: 0,
            steps_per_byte_before: 1,
            fallback_steps: 0,
        };
        lazy.add_dead_state(subset);
        lazy
    }

    fn add_dead_state(&mut self, subset: &Subset) {
        self.add(subset, &[]);
        self.table.transitions.fill(Transition::new(StateId::DEAD, Flags::DEAD));
    }

    /// The header and threads of a state.
    pub fn words(&self, state: StateId) -> &[u32] {
        self.states.get(self.table.index_of(state))
    }

    pub fn add(&mut self, subset: &Subset, state: &[u32]) -> StateId {
        let index = self.states.intern(state);
        let len = self.states.len() * self.table.stride();
        self.table.transitions.resize(len, Transition::UNKNOWN);
        if subset.has_outputs() {
            self.table.outputs.resize(len, 0);
        }
        self.table.state(index)
    }

    #[inline]
    pub fn start(&mut self, subset: &Subset, behind: Neighbor) -> StateId {
        let index = usize::from(behind.0);
        if self.table.starts[index] == StateId::DEAD {
            self.table.starts[index] = self.add(subset, &subset.start(behind));
        }
        self.table.starts[index]
    }

    #[inline(always)]
    #[expect(clippy::too_many_arguments, reason = "the run loop's own, and what building a state takes")]
    pub fn run<const FORWARD: bool>(
        &mut self,
        (subset, stepper): Builder<'_>,
        fallback: Option<&Fallback>,
        cursor: &mut Run<'_>,
        text: &[u8],
        limit: usize,
        halt: Flags,
        log: &mut impl Recorder,
    ) -> Result<bool, GaveUp> {
        loop {
            let from = cursor.at;
            let stop = run::<FORWARD, _>(&self.table, cursor, text, limit, halt, log);
            self.count_steps(subset.role, cursor.at.abs_diff(from));
            let Stop::Missing(column) = stop else { return Ok(stop == Stop::Halted) };
            if fallback.is_some_and(|fallback| fallback.beats(subset.role, self.steps_per_byte()).is_some()) {
                return Err(GaveUp);
            }
            if self.is_full() {
                let thrashes =
                    self.clears >= FREE_CLEARS && self.steps_since_clear < MIN_STEPS_PER_STATE * self.states.len();
                self.steps_per_byte_before = self.steps_per_byte_with(self.work_since_clear);
                self.clear(subset, [&mut cursor.state]);
                // A log points into the traces that were just dropped.
                if thrashes || subset.role == Role::Groups {
                    return Err(GaveUp);
                }
            }
            self.build((subset, stepper), cursor.state, column);
            if std::mem::take(&mut self.successor.trace.is_cut_short) {
                self.clear(subset, [&mut cursor.state]);
                return Err(GaveUp);
            }
        }
    }

    /// The start state, if it is built and no steps are due to be reported.
    #[inline(always)]
    pub fn known_start<const FORWARD: bool>(&self, text: &[u8], at: usize) -> Option<StateId> {
        Some(self.table.start::<FORWARD>(text, at))
            .filter(|&start| start != StateId::DEAD && self.unreported_steps < STEPS_PER_REPORT)
    }

    #[inline(always)]
    pub fn count_steps(&mut self, role: Role, bytes: usize) {
        self.steps_since_clear += bytes;
        self.unreported_steps +=
            STEPS_PER_RUN + if role == Role::Unanchored { bytes / UNANCHORED_BYTES_PER_STEP } else { bytes };
    }

    /// One transition, never giving up. A clear renames `state` and `kept`.
    #[inline(always)]
    pub fn step(&mut self, builder: Builder<'_>, state: &mut StateId, column: usize, kept: &mut StateId) -> Transition {
        let transition = self.table.transition(*state, column);
        if !transition.flags().has(Flags::UNKNOWN) {
            return transition;
        }
        if self.is_full() {
            let (mut renamed, mut other) = (*state, *kept);
            self.clear(builder.0, [&mut renamed, &mut other]);
            (*state, *kept) = (renamed, other);
        }
        self.build(builder, *state, column)
    }

    /// Builds one transition. The spare column retires a state.
    #[cold]
    pub fn build(&mut self, (subset, stepper): Builder<'_>, state: StateId, column: usize) -> Transition {
        stepper.work = 0;
        let (threads, mut next) = (self.states.get(self.table.index_of(state)), std::mem::take(&mut self.successor));
        let flags = match column == self.table.spare_column() {
            true => subset.retire(threads, &mut next),
            false => subset.step(stepper, threads, column, &mut next),
        };
        self.work_since_clear += WORK_PER_TRANSITION + stepper.work;
        let transition = Transition::new(self.add(subset, &next.state), flags);
        let cell = state.0 as usize + column;
        self.table.transitions[cell] = transition;
        if subset.role == Role::Groups {
            let number = self.table.traces.intern(next.trace.finish());
            self.table.outputs[cell] = self.table.traces.offset(number) as u32;
        } else if subset.role == Role::Set {
            self.table.outputs[cell] = self.table.traces.intern(&next.patterns) as u32;
        } else if subset.has_outputs() {
            self.table.outputs[cell] = next.pattern.0;
        }
        self.successor = next;
        transition
    }

    pub fn has_single_threads(&self) -> bool {
        (0..self.states.len()).all(|index| Subset::thread_count(self.states.get(index)) <= 1)
    }

    pub fn is_full(&self) -> bool {
        (self.states.len() >= MIN_STATES && self.bytes_in_use() > self.capacity) || self.successor.trace.is_cut_short
    }

    #[cold]
    fn clear<const N: usize>(&mut self, subset: &Subset, kept: [&mut StateId; N]) {
        let threads = kept.each_ref().map(|state| self.states.get(self.table.index_of(**state)).to_vec());
        self.states.clear();
        self.successor.start_closures = Default::default();
        self.table.transitions.clear();
        self.table.outputs.clear();
        self.table.traces.clear();
        self.table.starts.fill(StateId::DEAD);
        self.work_before = self.work();
        (self.clears, self.steps_since_clear, self.work_since_clear) = (self.clears + 1, 0, 0);
        self.add_dead_state(subset);
        for (state, threads) in kept.into_iter().zip(threads) {
            *state = self.add(subset, &threads);
        }
    }

    /// The instructions visited in building, since it was made.
    pub fn work(&self) -> usize {
        self.work_before + self.work_since_clear
    }

    /// What a byte costs, in steps, with the building that it causes.
    pub fn steps_per_byte(&self) -> usize {
        self.steps_per_byte_before.max(self.steps_per_byte_with(self.work_since_clear.saturating_sub(WARM_UP_WORK)))
    }

    fn steps_per_byte_with(&self, work: usize) -> usize {
        if work == 0 { 1 } else { 1 + cost::VISIT / cost::STEP * work / (self.steps_since_clear + 1) }
    }

    /// The steps taken since the last call, once they are worth reporting.
    #[inline]
    pub fn take_steps(&mut self) -> Option<usize> {
        (self.unreported_steps >= STEPS_PER_REPORT).then(|| std::mem::take(&mut self.unreported_steps))
    }

    /// What counts towards the capacity. Emptying the cache resets this, but keeps the memory for the next states.
    fn bytes_in_use(&self) -> usize {
        let (table, closures) = (&self.table, self.successor.start_closures.memory_usage());
        let cells = size_of_val(&table.transitions[..]) + size_of_val(&table.outputs[..]);
        size_of::<Table>() + cells + table.traces.bytes_in_use() + self.states.bytes_in_use() + closures
    }

    pub fn memory_usage(&self) -> usize {
        let Successor { state, patterns, trace, start_closures, .. } = &self.successor;
        let successor = held(state) + held(patterns) + trace.memory_usage() + start_closures.memory_usage();
        size_of::<Lazy>() - size_of::<Table>() + self.table.memory_usage() + self.states.memory_usage() + successor
    }
}
