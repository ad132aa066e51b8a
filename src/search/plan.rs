//! The planner: what is worth building, given how much text a pattern has been asked to search.
//!
//! A pattern starts *cold*, with only its NFA. After a few hundred bytes it is *warm*, and has lazy DFAs. After a few
//! thousand it is *tuned*: a sample of the text has chosen its filter. If that wastes much, as the text has changed,
//! it is chosen again. Each DFA promotes itself by the work that it does, and lanes are built by the work that they
//! would have saved.

use super::automata::Automata;
use super::backtrack::Backtracker;
use super::cuts::Cutter;
use super::dictionary::Dictionary;
use super::lanes::Lanes;
use super::leading::LeadingRun;
use super::runs::Runs;
use super::words::Words;
use super::{Config, Engine, Strategy};
use crate::dfa::{Promotion, Restarting};
use crate::filter::{CANDIDATE_CYCLES, Filter, Frequencies, Places, Sample};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

/// The NFA reads this much in the time that an alphabet and the first states take to build.
const WARM_AFTER: usize = 256;
/// A lazy DFA reads this much in the time that choosing a filter takes, and so much more for each instruction.
const TUNE_AFTER: usize = 4096;
const TUNE_AFTER_PER_INST: usize = 16;
/// The lazy DFA of a large pattern is itself slow at first, so waiting longer than this saves nothing.
const MAX_UNTUNED: usize = 256 << 10;
/// Searches may still use an earlier plan, so none is ever dropped, and there are only so many.
const TUNINGS: usize = 4;
/// A filter is chosen again once it has wasted this many times what choosing costs, and the next time as many times more.
const WASTE_PER_TUNING: usize = 16;
/// Cycles per byte. A filter that costs more than a DFA's step is no use. One that only screens texts for an anchored
/// pattern must refuse most of them.
const MAX_FILTER_COST: f32 = 6.0;
const MAX_SCREEN_COST: f32 = 0.4;
/// A sweep whose DFA does not fit takes far more than this. If it does fit, the filter is soon rested.
const MAX_COST_WITHOUT_DFA: f32 = 4.0 * MAX_FILTER_COST;
/// An iterator over fixed words never switches to lanes, so its filter must be about as fast as those.
const MAX_WORDS_COST: f32 = 1.5;
/// Class bitmasks take this long, so one rare character is found sooner as a word.
const RUNS_COST: f32 = 0.3;
/// A larger pattern has too many gates.
const MAX_CIRCUIT_NFA: usize = 1 << 10;
/// The hits of a filter may cost this many times its estimate, so a circuit that beats that is kept in reserve.
const MAX_UNDERESTIMATE: f32 = 3.0;
const MAX_UNDERESTIMATE_OF_WIDE_WINDOWS: f32 = 10.0;
/// Beyond ASCII a circuit can have more hits than the filter, and so spare nothing. This allows for the sample's error.
const MAX_CIRCUIT_HITS: f32 = 1.5;
/// Nearly all hits of a circuit are matches, which cost as much in any plan. This rules out one that hits everywhere.
const MAX_CIRCUIT_COST: f32 = 9.0;
/// Its DFA is unlikely to fit a cache of the default size.
const LARGE_NFA: usize = 1 << 15;
/// A word list this large, some 600 words, is looked up by hash. That takes far less time to set up than a filter.
const MIN_DICTIONARY_NFA: usize = 1 << 12;
const DICTIONARY_INSTS_PER_STEP: usize = 4;
/// Smaller NFAs soon have lanes. A filter for a larger one is worth it if it passes at most this share of the starts.
const LONG_CHOICE_NFA: usize = 1 << 10;
const MAX_SHARE_OF_STARTERS: f32 = 0.75;
/// What a call costs, in bytes searched.
const BYTES_PER_CALL: usize = 16;

#[derive(Default)]
pub(crate) struct Plan {
    /// Without these, the NFA does everything.
    pub automata: Option<Arc<Automata>>,
    pub filter: Option<Box<Filter>>,
    /// A second filter, which takes too long to start for short texts.
    pub(super) circuit: Option<Box<Filter>>,
    pub(super) runs: Option<Box<Runs>>,
    pub(super) words: Option<Box<Words>>,
    /// Whether iterators use those too, and not only searches for one match.
    pub(super) iterates_words: bool,
    /// Nothing tells sooner than a sweep whether a short text has a match.
    pub(super) sweeps_short_texts: bool,
    pub(super) dictionary: Option<Box<Dictionary>>,
    pub(super) leading_run: Option<Box<LeadingRun>>,
    /// Without groups and with them.
    pub(super) backtrackers: [Option<Box<Backtracker>>; 2],
}

#[derive(Default)]
pub(super) struct Planner {
    cold: Plan,
    warm: OnceLock<Plan>,
    tuned: [OnceLock<Plan>; TUNINGS],
    /// Which of those is in use, and the steps that filters have wasted.
    tuning: AtomicUsize,
    filter_waste: AtomicUsize,
    bytes_asked: AtomicUsize,
    /// Whoever holds it may tune; other threads search on with the warm plan.
    sample: Mutex<Option<Box<Sample>>>,
}

impl Plan {
    /// The next start worth trying after the attempt at `start` has failed.
    #[inline(always)]
    pub(super) fn next_start(&self, text: &[u8], start: usize) -> usize {
        self.leading_run.as_ref().map_or(start + 1, |run| run.next_start(text, start))
    }

    /// Whether a long text is clearly better begun with the circuit. If not, the filter's waste may still call for it.
    #[inline(always)]
    pub(super) fn begins_with_circuit(&self) -> bool {
        self.circuit
            .as_ref()
            .is_some_and(|circuit| self.filter.as_ref().is_none_or(|filter| 2.0 * circuit.cost < filter.cost))
    }

    /// The bytes on the heap, without the automata, which all plans share.
    fn memory_usage(&self) -> usize {
        self.filter.iter().chain(&self.circuit).map(|filter| filter.memory_usage()).sum::<usize>()
            + self.leading_run.as_deref().map_or(0, LeadingRun::memory_usage)
            + self.dictionary.as_deref().map_or(0, Dictionary::memory_usage)
            + self.backtrackers.iter().flatten().map(|backtracker| backtracker.memory_usage()).sum::<usize>()
    }
}

impl Planner {
    #[inline(always)]
    fn tuned(&self) -> Option<&Plan> {
        self.tuned[self.tuning.load(Relaxed) % TUNINGS].get()
    }

    pub fn memory_usage(&self) -> usize {
        let automata = self.warm.get().and_then(|plan| plan.automata.as_deref());
        automata.map_or(0, Automata::memory_usage)
            + self.tuned.iter().filter_map(OnceLock::get).map(Plan::memory_usage).sum::<usize>()
    }

    /// How often the plan in use was chosen again.
    pub fn retunings(&self) -> usize {
        self.tuning.load(Relaxed)
    }

    pub fn current(&self) -> (&'static str, &Plan) {
        let tuned = self.tuned().map(|plan| ("tuned", plan));
        tuned.or(self.warm.get().map(|plan| ("warm", plan))).unwrap_or(("cold", &self.cold))
    }
}

impl Engine {
    /// The plan for a search of `text`.
    #[inline(always)]
    pub(crate) fn plan(&self, text: &[u8]) -> &Plan {
        self.planner.tuned().unwrap_or_else(|| self.plan_untuned(text))
    }

    #[inline(never)]
    fn plan_untuned(&self, text: &[u8]) -> &Plan {
        let (planner, strategy) = (&self.planner, self.config.strategy);
        // An anchored search may read next to none of its text.
        let asked = BYTES_PER_CALL + if self.bounds.is_anchored() { text.len().min(WARM_AFTER) } else { text.len() };
        let asked = planner.bytes_asked.fetch_add(asked, Relaxed).saturating_add(asked);
        if strategy == Strategy::Nfa || (strategy == Strategy::Planned && asked < WARM_AFTER && !self.config.eager) {
            return &planner.cold;
        }
        let Ok(mut sample) = planner.sample.try_lock() else { return self.warm_plan() };
        sample.get_or_insert_default().add(text);
        if strategy == Strategy::Planned && asked < MAX_UNTUNED.min(self.tuning_cost()) {
            return self.warm_plan();
        }
        let taken = sample.take().filter(|_| strategy != Strategy::Retuned).unwrap_or_default();
        let plan = planner.tuned[0].get_or_init(|| self.tune(&taken));
        if strategy == Strategy::Retuned {
            drop(sample);
            self.note_filter_waste(0, text);
        }
        plan
    }

    /// In steps.
    fn tuning_cost(&self) -> usize {
        match self.nfa.len() {
            insts @ MIN_DICTIONARY_NFA.. if self.bounds.are_words => TUNE_AFTER + insts / DICTIONARY_INSTS_PER_STEP,
            insts => TUNE_AFTER + TUNE_AFTER_PER_INST * insts,
        }
    }

    /// Notes that the filter has wasted `steps` on `text`. Later searches may get a better one.
    pub(super) fn note_filter_waste(&self, steps: usize, text: &[u8]) {
        let (planner, next) = (&self.planner, self.planner.tuning.load(Relaxed) + 1);
        let Some(plan) = planner.tuned.get(next).filter(|plan| plan.get().is_none()) else { return };
        let wasted = planner.filter_waste.fetch_add(steps, Relaxed).saturating_add(steps);
        let is_forced = self.config.strategy == Strategy::Retuned;
        let is_due = self.config.strategy == Strategy::Planned
            && self.nfa.len() <= LARGE_NFA
            && wasted / WASTE_PER_TUNING.pow(next as u32) >= self.tuning_cost();
        if (is_due || is_forced)
            && let Ok(mut sample) = planner.sample.try_lock()
        {
            sample.get_or_insert_default().add(text);
            // The sample is of the worst text, so a filter that has no use there may have much elsewhere.
            if let Some(full) = sample.take_if(|sample| sample.is_full() || is_forced)
                && let Plan { filter, circuit, .. } = plan.get_or_init(|| self.tune(&full))
                && (filter.is_some() || circuit.is_some())
            {
                planner.tuning.store(next, Relaxed);
            }
        }
    }

    /// The plan with DFAs and nothing else, however little has been searched.
    pub(crate) fn warm_plan(&self) -> &Plan {
        let automata = || Automata::new(&self.nfa, self.hirs.len(), &self.config).map(Arc::new);
        self.planner.warm.get_or_init(|| Plan { automata: automata(), ..Plan::default() })
    }

    fn tune(&self, sample: &Sample) -> Plan {
        let Config { strategy, level, longest, .. } = self.config;
        let takes = |forcing: Strategy, pays: bool| strategy == forcing || (strategy == Strategy::Planned && pays);
        let frequencies = sample.frequencies();
        let mut plan = Plan { automata: self.warm_plan().automata.clone(), ..Plan::default() };
        if takes(Strategy::Dictionary, self.nfa.len() >= MIN_DICTIONARY_NFA) {
            plan.dictionary = Dictionary::new(&self.hirs, &frequencies, longest, level).map(Box::new);
        }
        let forces_words = matches!(strategy, Strategy::Bitmasks | Strategy::Impatient);
        let needs_filter = forces_words || matches!(strategy, Strategy::Retuned | Strategy::Streaks);
        if strategy == Strategy::Hashed {
            plan.filter = Filter::hashed(&self.hirs, &frequencies, level).map(Box::new);
        } else if takes(Strategy::Filter, plan.dictionary.is_none()) || needs_filter {
            plan.filter = self.choose_filter(&frequencies).map(Box::new);
        }
        if takes(Strategy::Filter, true) || matches!(strategy, Strategy::Streaks | Strategy::Backtracker) {
            plan.leading_run = LeadingRun::new(&self.hirs, level).map(Box::new);
        }
        if takes(Strategy::Backtracker, true) && !longest {
            let forced = strategy == Strategy::Backtracker;
            let build = |keeps_groups| Backtracker::new(&self.hirs, &self.nfa.reader, keeps_groups, forced, level);
            plan.backtrackers =
                [build(false), (self.slot_count > 2).then(|| build(true)).flatten()].map(|built| built.map(Box::new));
        }
        if let Some(filter) = plan.filter.as_deref().filter(|_| forces_words || strategy == Strategy::Planned) {
            plan.words = Words::new(&self.hirs, filter, longest, level).map(Box::new);
            plan.iterates_words = plan.words.is_some() && (forces_words || filter.cost <= MAX_WORDS_COST);
        }
        let has_rare_words = plan.iterates_words && plan.filter.as_ref().is_some_and(|filter| filter.cost < RUNS_COST);
        if takes(Strategy::Bitmasks, !has_rare_words) {
            plan.runs = Runs::new(&self.hirs, &self.nfa.reader, level).map(Box::new);
        }
        plan.sweeps_short_texts = plan.filter.is_none()
            && plan.dictionary.is_none()
            && !self.bounds.ends_at_end
            && !plan.runs.as_deref().is_some_and(Runs::screens);

        if takes(Strategy::Circuit, !self.bounds.is_anchored() && !plan.iterates_words)
            && self.nfa.len() <= MAX_CIRCUIT_NFA
        {
            plan.circuit = self.choose_circuit(&frequencies, plan.filter.as_deref()).map(Box::new);
        }
        plan
    }

    fn choose_circuit(&self, frequencies: &Frequencies<'_>, filter: Option<&Filter>) -> Option<Filter> {
        let (terminator, level) = (self.config.syntax.line_terminator, self.config.level);
        let circuit = |max_cost| Filter::circuit(&self.hirs, frequencies, terminator, level, max_cost);
        let hit_cost = |filter: &Filter| filter.cost - filter.scan_cost;
        match filter {
            _ if self.config.strategy == Strategy::Circuit => circuit(f32::INFINITY),
            Some(filter) => {
                let error = if filter.tells_start() { MAX_UNDERESTIMATE } else { MAX_UNDERESTIMATE_OF_WIDE_WINDOWS };
                circuit(filter.scan_cost + hit_cost(filter) * error)
                    .filter(|circuit| hit_cost(circuit) <= MAX_CIRCUIT_HITS * hit_cost(filter))
            }
            None => circuit(MAX_CIRCUIT_COST),
        }
    }

    fn choose_filter(&self, frequencies: &Frequencies<'_>) -> Option<Filter> {
        let level = self.config.level;
        let max_cost = match self.config.strategy {
            Strategy::Planned if self.bounds.starts_at_start => MAX_SCREEN_COST,
            // The sweep of so large an NFA will be busy building states.
            Strategy::Planned if self.nfa.len() > LARGE_NFA => MAX_COST_WITHOUT_DFA,
            Strategy::Planned => MAX_FILTER_COST,
            _ => f32::INFINITY,
        };
        let is_long_choice = self.nfa.len() >= LONG_CHOICE_NFA && !self.bounds.starts_at_start;
        let last_resort = if is_long_choice { max_cost.max(MAX_COST_WITHOUT_DFA) } else { max_cost };
        let anywhere = Filter::new(&self.hirs, frequencies, Places::Anywhere, level, last_resort);
        if !is_long_choice || anywhere.as_ref().is_some_and(|filter| filter.cost <= max_cost) {
            return anywhere;
        }
        self.filter_of_starts(frequencies).into_iter().chain(anywhere).min_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    /// A long choice that matches all over a text has no rare needle, and its lanes take long to build or never fit.
    /// Its first few bytes still spare many of the attempts that the first alone would allow.
    fn filter_of_starts(&self, frequencies: &Frequencies<'_>) -> Option<Filter> {
        let starters = !self.warm_plan().automata.as_ref()?.non_starters?;
        let max_cost = MAX_SHARE_OF_STARTERS * frequencies.of(&starters) * CANDIDATE_CYCLES;
        Filter::new(&self.hirs, frequencies, Places::Start, self.config.level, max_cost)
    }

    /// Promotes what searches are most likely to use.
    pub(super) fn promote(&self) {
        if let Some(automata) = &self.warm_plan().automata {
            automata.attempt.earn(0);
            if self.slot_count > 2 {
                automata.groups.earn(0);
            }
            if !self.bounds.starts_at_start {
                automata.sweep.earn(0);
                automata.reverse(&self.patterns, &self.config).map(|reverse| reverse.rewind.earn(0));
                self.earn_lanes(automata, 0);
            }
        }
    }

    /// Credits `steps` of attempts at dense matches, and returns the restarting DFA once it is paid for.
    pub(super) fn earn_restarting<'a>(&self, automata: &'a Automata, steps: usize) -> Option<&'a Restarting> {
        let is_possible =
            matches!(self.config.strategy, Strategy::Planned | Strategy::Tokens) && self.bounds.min_len > 0;
        let attempt = automata.attempt.dense().or_else(|| is_possible.then(|| automata.attempt.earn(steps))?)?;
        automata.restarting.get_or_init(|| is_possible.then(|| Restarting::new(attempt).map(Box::new))?).as_deref()
    }

    /// Credits `steps` that lanes would have saved, and returns the lanes once they are paid for.
    pub(crate) fn earn_lanes<'a>(&self, automata: &'a Automata, steps: usize) -> Option<&'a Lanes> {
        if let Some(lanes) = automata.lanes.get() {
            return lanes.as_deref();
        }
        // The reverse NFA must be paid for as well.
        let steps = self.lane_steps.fetch_add(steps, Relaxed).saturating_add(steps);
        if self.config.promotion() == Promotion::WhenHot && steps < TUNE_AFTER_PER_INST * self.nfa.len() {
            return None;
        }
        let is_possible =
            matches!(self.config.strategy, Strategy::Planned | Strategy::Lanes) && automata.sweep.may_fit();
        let cutter = || is_possible.then(|| Cutter::new(&self.nfa, self.bounds.max_len, self.config.level)).flatten();
        let Some(cutter) = automata.cutter.get_or_init(cutter) else {
            return automata.lanes.get_or_init(|| None).as_deref();
        };
        let starts = automata.reverse(&self.patterns, &self.config)?.starts.earn(self.lane_steps.swap(0, Relaxed))?;
        automata.lanes.get_or_init(|| Lanes::new(starts, cutter.clone(), self.config.level).map(Box::new)).as_deref()
    }
}
