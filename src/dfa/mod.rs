//! Deterministic automata: built lazily while they search, then completed and minimized once they are hot.
//!
//! Both forms are a [`Table`], filled by one subset step and read by one run loop. A table is a Mealy machine: what a
//! step finds, such as "a match ends just before this byte", is written on the transition.

mod cache;
mod dense;
mod fallback;
mod family;
mod groups;
pub(crate) mod interner;
mod lanes;
mod lazy;
mod meter;
pub(crate) mod minimize;
mod munch;
mod restart;
mod run;
mod shortcuts;
mod start_closure;
pub(crate) mod subset;
mod table;
#[cfg(test)]
mod tests;
mod walk;

use crate::cost::{self, Cycles};
use crate::nfa::{Input, Outcome, Slot};
use crate::simd::Level;
use lazy::Lazy;
use meter::Meter;
use std::sync::{Arc, OnceLock};

pub(crate) use cache::{Lease, Pool};
pub(crate) use dense::{Budget, Exceeded};
pub(crate) use fallback::{Fallback, Handover};
pub(crate) use family::{DfaOptions, Dfas, ReverseDfas};
pub(crate) use lanes::LaneDfa;
pub(crate) use lazy::GaveUp;
pub(crate) use meter::Promotion;
pub(crate) use munch::{Munch, PausedMunch};
pub(crate) use restart::{PIECES, Restarting, verdict};
pub(crate) use run::{DenseState, NoLog, Recorder, Run, run_anchored, run_plainly};
pub(crate) use subset::{Role, Subset};
#[cfg(all(test, feature = "cli"))]
pub(crate) use table::Transition;
pub(crate) use table::{Flags, StateId, Table};
pub(crate) use walk::{Saved, Walker};

/// One automaton of a pattern, in whichever form it has reached.
pub(crate) struct Dfa {
    pub subset: Subset,
    dense: OnceLock<Box<Table>>,
    meter: Meter,
    fallback: Option<Arc<Fallback>>,
    /// The bytes that either form may take.
    capacity: usize,
    level: Level,
}

/// Few DFAs have less than a state for every two instructions.
fn likely_transitions(subset: &Subset) -> usize {
    (subset.nfa.len() / 2).saturating_mul(subset.alphabet.examples.len())
}

fn fits(transitions: usize, capacity: usize) -> bool {
    transitions <= capacity / size_of::<table::Transition>()
}

impl Dfa {
    pub fn new(
        subset: Subset,
        fallback: Option<Arc<Fallback>>,
        capacity: usize,
        promotion: Promotion,
        level: Level,
    ) -> Dfa {
        let transitions = likely_transitions(&subset);
        let is_hopeless = promotion == Promotion::WhenHot && !fits(transitions, capacity);
        let meter = Meter::new(
            if is_hopeless { Promotion::Never } else { promotion },
            transitions.saturating_mul(lazy::WORK_PER_TRANSITION),
        );
        Dfa { subset, dense: OnceLock::new(), meter, fallback, capacity, level }
    }

    #[inline(always)]
    pub fn dense(&self) -> Option<&Table> {
        self.dense.get().map(|table| &**table)
    }

    /// Whether the complete DFA has a fair chance to stay within its limit.
    pub fn may_fit(&self) -> bool {
        fits(likely_transitions(&self.subset), self.capacity)
    }

    /// Credits so much searching to this DFA, and promotes it if that pays for a try which a search of `text_len` bytes
    /// may pause for.
    pub fn earn(&self, cycles: Cycles, text_len: usize) -> Option<&Table> {
        if let Some(fuel) = self.meter.earn(cycles, cost::max_pause(text_len)) {
            match dense::build(&self.subset, Budget { fuel, memory: self.capacity }, self.level) {
                Ok(table) => _ = self.dense.set(Box::new(table)),
                Err(Exceeded::Fuel) => self.meter.try_later(fuel),
                Err(Exceeded::Memory) => {}
            }
        }
        self.dense()
    }

    /// Promotes it now if it is ever to be, whatever that takes.
    pub fn promote(&self) -> Option<&Table> {
        self.meter.hasten();
        self.earn(0, 0)
    }

    /// One forward run from `input.start`, up to a transition with a flag in `halt`.
    #[inline(always)]
    pub fn search(&self, cache: &mut Lease<'_>, input: &Input<'_>, halt: Flags) -> Result<Outcome, GaveUp> {
        let mut run = self.begin::<true>(cache, input.text, input.start);
        self.resume::<true>(cache, &mut run, input.text, input.end, halt, &mut NoLog)?;
        Ok(run.outcome(input.start))
    }

    /// The same for [`Role::Groups`]. It sets all slots but the first two.
    #[inline(always)]
    pub fn search_groups(
        &self,
        cache: &mut Lease<'_>,
        input: &Input<'_>,
        slots: &mut [Slot],
    ) -> Result<Outcome, GaveUp> {
        if let Some(outcome) = self.dense().and_then(|table| groups::one_pass(table, input, slots)) {
            return Ok(outcome);
        }
        let (mut run, mut log) = (self.begin::<true>(cache, input.text, input.start), groups::Log::take());
        self.resume::<true>(cache, &mut run, input.text, input.end, Flags::DEAD, &mut *log)?;
        let mut outcome = run.outcome(input.start);
        if let Some(found) = &mut outcome.found {
            found.pattern = log.read_groups(self.table_of(&run, cache), &run, found.end, slots).ok_or(GaveUp)?;
        }
        log.put_back();
        Ok(outcome)
    }

    /// A forward run from `start` to the end of `text`, if it is still alive there. It goes on from a `paused` state, if
    /// an earlier run has left one at `start`.
    #[inline]
    pub fn run_to_end(
        &self,
        cache: &mut Lease<'_>,
        text: &[u8],
        start: usize,
        paused: Option<DenseState>,
    ) -> Result<Option<Run<'_>>, GaveUp> {
        let mut run = match paused {
            Some(DenseState(state)) => Run::new(self.dense(), state, start),
            None => self.begin::<true>(cache, text, start),
        };
        let is_dead = self.resume::<true>(cache, &mut run, text, text.len(), Flags::DEAD, &mut NoLog)?;
        Ok((!is_dead).then_some(run))
    }

    /// A run that stands at `at` and has read nothing.
    #[inline(always)]
    pub fn begin<const FORWARD: bool>(&self, cache: &mut Lease<'_>, text: &[u8], at: usize) -> Run<'_> {
        match self.dense() {
            Some(table) => Run::new(Some(table), table.start::<FORWARD>(text, at), at),
            None => match cache.lazy(self.subset.role).and_then(|lazy| lazy.known_start::<FORWARD>(text, at)) {
                Some(start) => Run::new(None, start, at),
                None => {
                    let (dense, start) = self.start_lazily::<FORWARD>(cache, text, at);
                    Run::new(dense, start, at)
                }
            },
        }
    }

    #[inline(never)]
    fn start_lazily<const FORWARD: bool>(
        &self,
        cache: &mut Lease<'_>,
        text: &[u8],
        at: usize,
    ) -> (Option<&Table>, StateId) {
        let cache = cache.get();
        let slot = &mut cache.lazies[self.subset.role as usize];
        let steps = slot.as_deref_mut().map_or(Some(0), Lazy::take_steps);
        if let Some(table) = steps.and_then(|steps| self.earn(steps * cost::STEP, text.len())) {
            *slot = None;
            return (Some(table), table.start::<FORWARD>(text, at));
        }
        let lazy = self.lazy(slot);
        let behind = lazy.table.map.behind::<FORWARD>(text, at);
        (None, lazy.start(&self.subset, behind))
    }

    #[inline]
    fn lazy<'c>(&self, slot: &'c mut Option<Box<Lazy>>) -> &'c mut Lazy {
        slot.get_or_insert_with(|| Box::new(Lazy::new(&self.subset, self.capacity, self.level)))
    }

    /// Reads on to `limit`, or up to a transition with a flag in `halt`. Says whether it halted.
    #[inline(always)]
    pub fn resume<const FORWARD: bool>(
        &self,
        cache: &mut Lease<'_>,
        run: &mut Run<'_>,
        text: &[u8],
        limit: usize,
        halt: Flags,
        log: &mut impl Recorder,
    ) -> Result<bool, GaveUp> {
        let (from, lazy) = (run.at, if run.dense.is_none() { cache.lazy(self.subset.role) } else { None });
        if let Some(table) = run.dense.or(lazy.as_deref().map(|lazy| &lazy.table)) {
            let stop = run::run::<FORWARD, _>(table, run, text, limit, halt, log);
            if let Some(lazy) = lazy {
                lazy.count_steps(self.subset.role, run.at.abs_diff(from));
            }
            if !matches!(stop, run::Stop::Missing(_)) {
                return Ok(stop == run::Stop::Halted);
            }
        }
        self.resume_lazy::<FORWARD>(cache, run, text, limit, halt, log)
    }

    #[inline(never)]
    fn resume_lazy<const FORWARD: bool>(
        &self,
        cache: &mut Lease<'_>,
        run: &mut Run<'_>,
        text: &[u8],
        limit: usize,
        halt: Flags,
        log: &mut impl Recorder,
    ) -> Result<bool, GaveUp> {
        let cache = cache.get();
        let lazy = self.lazy(&mut cache.lazies[self.subset.role as usize]);
        lazy.run::<FORWARD>(
            (&self.subset, &mut cache.simulator.stepper),
            self.fallback.as_deref(),
            run,
            text,
            limit,
            halt,
            log,
        )
    }

    /// The table that `run` went through.
    #[inline]
    pub fn table_of<'a>(&self, run: &Run<'a>, cache: &'a mut Lease<'_>) -> &'a Table {
        match run.dense {
            Some(table) => table,
            None => &self.lazy(&mut cache.get().lazies[self.subset.role as usize]).table,
        }
    }

    /// What a byte has lately cost, in steps, with this DFA or its fallback. It is far more than one where the DFA makes
    /// states as fast as it reads.
    #[inline]
    pub fn steps_per_byte(&self, cache: &mut Lease<'_>) -> usize {
        if self.dense().is_some() {
            return 1;
        }
        let own = cache.get().lazies[self.subset.role as usize].as_deref().map_or(1, Lazy::steps_per_byte);
        self.fallback.as_ref().and_then(|fallback| fallback.beats(self.subset.role, own)).unwrap_or(own)
    }

    /// Notes that the fallback has read so many bytes. If it has stood in for this DFA long enough, the lazy DFA is
    /// dropped, so that the next search tries a new one. No run of it may be under way.
    pub fn note_fallback(&self, cache: &mut Lease<'_>, bytes: usize) {
        let Some(fallback) = &self.fallback else { return };
        cache.get().lazies[self.subset.role as usize].take_if(|lazy| {
            fallback.beats(self.subset.role, lazy.steps_per_byte()).is_some_and(|steps| {
                lazy.fallback_steps += steps * bytes;
                lazy.fallback_steps >= fallback.steps_before_retry()
            })
        });
    }

    /// A DFA of the same patterns and limits, for another question.
    pub fn with_role(&self, role: Role, promotion: Promotion) -> Dfa {
        Dfa::new(Subset { role, ..self.subset.clone() }, None, self.capacity, promotion, self.level)
    }

    pub fn memory_usage(&self) -> usize {
        self.dense().map_or(0, Table::memory_usage)
    }
}
