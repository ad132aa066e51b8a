//! When to build what. Each thing is built once the searches so far have cost about as much as building it will.
//!
//! A pattern starts *cold*, with only its NFA. After a few hundred bytes it is *warm*, and has lazy DFAs. After a few
//! thousand it is *tuned*: a sample of the text has chosen its plan. That sample is small, so a pattern that stays in use
//! is tuned again, thoroughly. So is one whose prefilter wastes much time, as the text has changed. Lanes and the
//! restarting DFA are built by the work that they would have saved.
//!
//! Nothing is built in a search whose text is too short to hide the pause. [`Planner::warm_up`] builds it all beforehand.

use super::parts::{Parts, Plan, Stage};
use super::tuning::{self, DICTIONARY_NFA, LARGE_NFA};
use crate::cost::{self, Cycles, VectorCosts};
use crate::dfa::{Dfa, Fallback, LaneDfa, Promotion, Restarting, Table};
use crate::prefilter::{Chooser, Sample};
use crate::search::automata::Automata;
use crate::search::candidates::Candidates;
use crate::search::candidates::lanes::Lanes;
use crate::syntax::shape;
use std::mem::take;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};

/// The NFA reads this many bytes in the time that an alphabet and the first DFA states take to build.
const WARM_AFTER: usize = 256;
/// The lazy DFA of a large pattern is itself slow at first, so waiting for more bytes than this saves nothing.
const MAX_UNTUNED: usize = 256 << 10;
/// A pattern that begins with `(?m)^` skips most of each line and builds few states, even untuned. It takes so many times
/// as much text to pay for the part of tuning that grows with the pattern.
const LINE_START_DELAY: usize = 32;
/// Searches may still use earlier parts, so none are ever dropped. That limits how often a pattern can be tuned.
const TUNINGS: usize = 4;
/// A pattern is tuned again once its prefilter has wasted this many times what tuning costs, and the next time after as
/// many times more.
const WASTE_PER_TUNING: usize = 16;

#[derive(Default)]
pub struct Planner {
    /// The plan to follow wherever the pattern allows it, in place of the planner's own.
    pub(super) given: Option<Plan>,
    /// If so, a search may pause only as long as its text hides, and not for a millisecond more.
    is_warmed_up: AtomicBool,
    /// How long tuning is likely to take.
    tuning_pause: OnceLock<Cycles>,
    cold: Parts,
    warm: OnceLock<Parts>,
    tuned: [OnceLock<Parts>; TUNINGS],
    /// Which of those is in use, and which a search asks for first. If that one is missing, the search helps to make it.
    in_use: AtomicUsize,
    tuning: AtomicUsize,
    /// What has been paid towards the first tuning, further ones, and lanes.
    searched: AtomicUsize,
    prefilter_waste: AtomicUsize,
    lane_savings: AtomicUsize,
    /// Whoever holds this lock may tune. Other threads search on with the parts that there are.
    sample: Mutex<Sample>,
    pub(super) lanes: OnceLock<Option<Box<Lanes>>>,
    pub(super) restarting: OnceLock<Option<Box<Restarting>>>,
}

impl Planner {
    pub fn new(given: Option<Plan>) -> Planner {
        Planner { given, ..Planner::default() }
    }

    /// The parts for a search of `text`.
    #[inline(always)]
    pub fn parts(&self, automata: &Automata, text: &[u8]) -> &Parts {
        self.parts_within(automata, text, text.len())
    }

    /// The same where `text` is a part of one that has `whole_len` bytes, which hides a longer pause.
    #[inline(always)]
    pub fn parts_within(&self, automata: &Automata, text: &[u8], whole_len: usize) -> &Parts {
        self.tuned().unwrap_or_else(|| self.untuned(automata, text, whole_len))
    }

    #[inline(always)]
    pub fn tuned(&self) -> Option<&Parts> {
        self.tuned[self.tuning.load(Relaxed) % TUNINGS].get()
    }

    /// How many matches an iterator should find by separate searches, which need no setting up, before it fills batches.
    #[inline(always)]
    pub fn separate_searches(&self, is_short: bool) -> usize {
        match self.tuned[self.in_use.load(Relaxed) % TUNINGS].get() {
            // Most such texts have one match at most, and the second search shows that.
            Some(parts) if parts.is_sparse => 2,
            // The first search may settle the text.
            parts => usize::from(is_short && !parts.is_some_and(|parts| parts.matches_often)),
        }
    }

    pub fn current(&self) -> (Stage, &Parts) {
        let in_use = self.in_use.load(Relaxed);
        let tuned = self.tuned[in_use].get().map(|parts| (Stage::Tuned(in_use), parts));
        tuned.or(self.warm.get().map(|parts| (Stage::Warm, parts))).unwrap_or((Stage::Cold, &self.cold))
    }

    #[inline(never)]
    fn untuned(&self, automata: &Automata, text: &[u8], whole_len: usize) -> &Parts {
        if let (Stage::Tuned(_), parts) = self.current() {
            self.retune(automata, text, whole_len, parts);
            return self.current().1;
        }
        // A large pattern may stay warm for good, and threads should not then contend for its accounts.
        if self.searched.load(Relaxed) > MAX_UNTUNED * cost::STEP && !self.may_tune(automata, whole_len) {
            return self.warm(automata);
        }
        // An anchored pattern may read very little of a long text.
        let bytes = if automata.facts.is_anchored() { text.len().min(WARM_AFTER) } else { text.len() };
        let cycles = cost::CANDIDATE + bytes * cost::STEP;
        let searched = self.searched.fetch_add(cycles, Relaxed).saturating_add(cycles);
        if self.given.is_none() && searched < WARM_AFTER * cost::STEP {
            return &self.cold;
        }
        if let Ok(mut sample) = self.sample.try_lock() {
            sample.add(text);
            if self.given.is_some() || (has_paid_for_tuning(automata, searched) && self.may_tune(automata, whole_len)) {
                // A given plan has its lanes at once.
                self.given.and_then(|_| self.earn_lanes(automata, 0, 0));
                let parts = self.tuned[0]
                    .get_or_init(|| tuning::tune(automata, &take(&mut *sample), self.given, self.current().1));
                if self.given.is_none() && tuning::has_trials(automata) && parts.class_runs.is_none() {
                    self.tuning.store(1, Relaxed);
                }
                return parts;
            }
        }
        self.warm(automata)
    }

    /// Whether a search of so many bytes may pause for tuning.
    fn may_tune(&self, automata: &Automata, text_len: usize) -> bool {
        let is_quick = is_dictionary(automata) && Chooser::is_quick_for_words(automata.facts.min_len);
        let per_leaf = if is_quick { cost::BUILDING_PER_INST } else { cost::TUNING_PER_LEAF };
        let estimate = || match tuning::has_trials(automata) {
            true => cost::MAX_PAUSE,
            false => cost::TUNING + per_leaf * shape::leaf_count(&automata.patterns),
        };
        let waived = if self.is_warmed_up.load(Relaxed) { cost::MAX_PAUSE } else { 0 };
        // Without a prefilter, the lazy DFA of the largest patterns would keep emptying its cache, in every search.
        automata.nfa.len() > LARGE_NFA || *self.tuning_pause.get_or_init(estimate) <= cost::max_pause(text_len) - waived
    }

    fn warm(&self, automata: &Automata) -> &Parts {
        self.warm.get_or_init(|| tuning::warm(automata))
    }

    /// Helps to replace the `old` parts, once that is paid for. The sample is taken from whatever is searched from then on,
    /// as the texts on which a prefilter wasted most would mislead.
    fn retune(&self, automata: &Automata, text: &[u8], whole_len: usize, old: &Parts) {
        let (next, cycles) = (self.tuning.load(Relaxed), cost::CANDIDATE + cost::of_bytes(text.len(), cost::MEMMEM));
        if !self.pay_for_tuning(automata, cycles, next) {
            return;
        } else if !self.may_tune(automata, whole_len) {
            // Searches take their quick way again, until one of a longer text reports waste.
            return self.tuning.store(self.in_use.load(Relaxed), Relaxed);
        }
        if let Ok(mut sample) = self.sample.try_lock()
            && self.tuned[next].get().is_none()
        {
            sample.add_thoroughly(text);
            if sample.is_full() {
                let new = self.tuned[next]
                    .get_or_init(|| tuning::tune(automata, &take(&mut *sample), self.given, self.current().1));
                // If no prefilter pays on this text, the old one may still pay on others. It is given up only to gain
                // bit streams. A pattern that did without one takes none that is slower than the DFA.
                let max_cost = if old.prefilter.is_some() { f32::INFINITY } else { cost::STEP as f32 };
                if new.prefilter.as_ref().is_some_and(|prefilter| prefilter.cost <= max_cost)
                    || (new.bit_streams.is_some() && old.bit_streams.is_none())
                {
                    self.in_use.store(next, Relaxed);
                }
                self.tuning.store(self.in_use.load(Relaxed), Relaxed);
            }
        }
    }

    /// The first tuning that has not been made, if any is left.
    fn next_tuning(&self) -> Option<usize> {
        self.tuned.iter().position(|parts| parts.get().is_none())
    }

    /// Says whether the `next` tuning is now paid for.
    fn pay_for_tuning(&self, automata: &Automata, cycles: Cycles, next: usize) -> bool {
        let wasted = self.prefilter_waste.fetch_add(cycles, Relaxed).saturating_add(cycles);
        wasted / WASTE_PER_TUNING.pow(next as u32) >= tuning_cost(automata)
    }

    /// Notes that the prefilter has wasted so much on so many bytes, in a search of `whole_len`. Later searches may get a
    /// better one.
    pub fn note_waste(&self, automata: &Automata, waste: Cycles, bytes: usize, whole_len: usize) {
        // A better prefilter is likely to need another probe, so only the waste beyond the cost of that could be saved.
        let probe = VectorCosts::of(automata.options.level).fingerprint(1, 1, 1);
        if let Some(next) = self.next_tuning().filter(|_| automata.nfa.len() <= LARGE_NFA)
            && self.pay_for_tuning(automata, waste.saturating_sub(cost::of_bytes(bytes, probe)), next)
            && self.may_tune(automata, whole_len)
        {
            self.tuning.store(next, Relaxed);
        }
    }

    /// Tunes for texts like `text`, which may be empty, and builds all that searches would otherwise pause for.
    pub fn warm_up(&self, automata: &Automata, text: &[u8]) {
        self.is_warmed_up.store(true, Relaxed);
        let (mut sample, mut kept) = (Sample::default(), self.sample.lock().unwrap_or_else(PoisonError::into_inner));
        sample.add_thoroughly(text);
        if !sample.is_thorough() {
            sample.add(text);
        }
        if let Some(next) = self.next_tuning() {
            self.tuned[next].get_or_init(|| tuning::tune(automata, &sample, self.given, self.current().1));
            self.in_use.store(next, Relaxed);
            self.tuning.store(next, Relaxed);
        }
        *kept = Sample::default();
        let Some(dfas) = automata.dfas() else { return };
        let mut are_dense = dfas.anchored.promote().is_some();
        if automata.facts.slot_count > 2 {
            are_dense &= dfas.groups.promote().is_some();
        }
        if !automata.facts.starts_at_start {
            are_dense &= dfas.unanchored.promote().is_some();
            are_dense &= automata.reverse().is_some_and(|reverse| reverse.anchored.promote().is_some());
            self.lanes_from(automata, Dfa::promote);
            self.earn_restarting(automata, 0, 0);
        }
        dfas.fallback.as_deref().filter(|_| !are_dense).map(Fallback::get);
    }

    /// Credits what dense matches have cost, and returns the restarting DFA once it is paid for.
    pub fn earn_restarting(&self, automata: &Automata, cycles: Cycles, text_len: usize) -> Option<&Restarting> {
        let anchored = &automata.dfas().filter(|_| automata.facts.min_len > 0)?.anchored;
        let table = anchored.dense().or_else(|| anchored.earn(cycles, text_len))?;
        self.restarting.get_or_init(|| Restarting::new(table).map(Box::new)).as_deref()
    }

    /// Credits what lanes would have saved, and returns the lanes once they are paid for.
    pub fn earn_lanes(&self, automata: &Automata, cycles: Cycles, text_len: usize) -> Option<&Lanes> {
        if let Some(lanes) = self.lanes.get() {
            return lanes.as_deref();
        }
        // The reverse NFA must be paid for as well.
        let saved = self.lane_savings.fetch_add(cycles, Relaxed).saturating_add(cycles);
        if automata.options.promotion == Some(Promotion::WhenHot)
            && saved.min(cost::max_pause(text_len)) < cost::BUILDING_PER_INST * automata.nfa.len()
        {
            return None;
        }
        self.lanes_from(automata, |dfa| dfa.earn(self.lane_savings.swap(0, Relaxed), text_len))
    }

    /// The lanes, if the pattern can have any and `promote` gives the dense table of their DFA.
    fn lanes_from<'a>(
        &self,
        automata: &'a Automata,
        promote: impl FnOnce(&'a Dfa) -> Option<&'a Table>,
    ) -> Option<&Lanes> {
        let is_wanted = self.given.is_none_or(|given| given.candidates == Candidates::Lanes);
        if !(is_wanted && automata.dfas()?.unanchored.may_fit() && Lanes::can_cut(automata)) {
            return self.lanes.get_or_init(|| None).as_deref();
        }
        let table = promote(&automata.reverse()?.unanchored)?;
        self.lanes.get_or_init(|| LaneDfa::new(table).map(|dfa| Box::new(Lanes::new(dfa, automata)))).as_deref()
    }

    #[inline(always)]
    pub fn lanes_if_built(&self) -> Option<&Lanes> {
        self.lanes.get()?.as_deref()
    }

    pub fn memory_usage(&self) -> usize {
        self.tuned.iter().filter_map(OnceLock::get).map(|parts| parts.memory_usage()).sum::<usize>()
            + self.sample.try_lock().map_or(0, |sample| sample.memory_usage())
            + self.lanes_if_built().map_or(0, Lanes::memory_usage)
            + self.restarting.get().and_then(Option::as_deref).map_or(0, Restarting::memory_usage)
    }
}

fn has_paid_for_tuning(automata: &Automata, searched: Cycles) -> bool {
    // The unanchored DFA may have to build states with a thread for each byte of a match.
    let depth = automata.facts.min_len.min(searched / cost::STEP);
    let building = depth.saturating_mul(depth).saturating_mul(cost::VISIT) / 2;
    let cost = tuning_cost(automata).min(MAX_UNTUNED * cost::STEP);
    let delay = if automata.facts.starts_at_line_start { LINE_START_DELAY } else { 1 };
    searched.max(building) >= cost + (delay - 1) * (cost - cost::TUNING)
}

fn tuning_cost(automata: &Automata) -> Cycles {
    // A dictionary takes a few cycles for each byte of its words.
    cost::TUNING + automata.nfa.len() * if is_dictionary(automata) { 2 } else { cost::BUILDING_PER_INST }
}

fn is_dictionary(automata: &Automata) -> bool {
    automata.nfa.len() >= DICTIONARY_NFA && automata.facts.are_words
}
