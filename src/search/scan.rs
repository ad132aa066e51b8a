//! The candidate-and-confirm loop. It runs until something needs a decision, and then tells its driver why it stopped.
//!
//! Anchored searches read the same bytes again and again, in two ways. One that *fails* leaves its bytes to the next
//! start, and the cure is an unanchored search. One that *overshoots* its match leaves the bytes beyond it, and the cure
//! is maximal munch. Each way has a [`LinearBudget`].

use super::budget::{Backoff, LinearBudget};
use super::candidates::Source;
use super::candidates::leading_run::LeadingRun;
use super::confirm::{Confirmer, Exists, Verdict, VerdictKind};
use crate::cost::{self, Cycles};
use crate::nfa::Found;
use crate::prefilter::{Candidate, Window};

/// After this much waste the driver gets to review its plan, which takes a small part of that time.
const WASTE_PER_REVIEW: Cycles = 1024 * cost::STEP;
/// An unanchored search reads beyond its window, so anchored searches may waste this much more in any window.
const WINDOW_CREDIT: Cycles = 128 * cost::STEP;

/// How far a search for successive matches has got.
#[derive(Clone, Copy)]
pub(crate) struct Position {
    /// No further match starts before this.
    pub at: usize,
    /// The end of the last match, or `usize::MAX`.
    pub last_end: usize,
}

impl Position {
    #[inline(always)]
    pub fn new(at: usize) -> Position {
        Position { at, last_end: usize::MAX }
    }

    /// Moves past a match, and says whether it counts. An empty one may not touch the match before it.
    #[inline(always)]
    pub fn pass(&mut self, found: Found) -> bool {
        self.at = found.end.max(found.start + 1);
        std::mem::replace(&mut self.last_end, found.end) != found.end
    }
}

/// Takes the matches of a scan.
pub(super) trait Sink {
    /// Whether it takes so many that the loop is worth compiling once for each way to confirm.
    const TAKES_MANY: bool = true;
    /// Whether it reads the marks of lanes by itself. Each match from elsewhere then counts as waste.
    const READS_MARKS: bool = false;

    /// Takes a match, moves `position` to where the search should go on, and says whether it wants more.
    fn take(&mut self, found: Found, position: &mut Position) -> bool;

    /// Whether it holds matches that a caller waits for. The scan then does not go far for further ones.
    #[inline(always)]
    fn is_waiting(&self) -> bool {
        false
    }
}

/// Takes one match, and leaves the position to the caller.
impl Sink for Option<Found> {
    const TAKES_MANY: bool = false;

    #[inline(always)]
    fn take(&mut self, found: Found, _: &mut Position) -> bool {
        *self = Some(found);
        false
    }
}

/// Why a scan has stopped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stop {
    /// The sink wants no more for now, or anchored searches have overshot too much.
    Taken,
    /// The source has run out of candidates. With a prefilter that is the end of the search, unless the sink is waiting.
    Exhausted,
    /// Enough was wasted for a review.
    Wasteful,
    /// The rest of the window needs an unanchored search.
    Unanchored,
}

/// What a scan changes as it runs.
#[derive(Clone, Copy)]
pub(super) struct ScanState {
    pub position: Position,
    /// The starts before this belong to the current window.
    pub window_end: usize,
    /// Anchored searches in the current window, against one unanchored search.
    pub anchored: Backoff,
    pub failures: LinearBudget,
    pub overshoot: LinearBudget,
    /// What better candidates would have saved since the last review.
    pub waste: Cycles,
    /// The bytes that automata have read, some more than once.
    pub steps: usize,
}

pub(super) struct Scan<'e> {
    pub state: ScanState,
    pub source: Source<'e>,
    leading_run: Option<&'e LeadingRun>,
    /// What an unanchored search is expected to cost beyond its window.
    pub window_credit: Cycles,
}

impl<'e> Scan<'e> {
    #[inline(always)]
    pub fn new(position: Position, source: Source<'e>, leading_run: Option<&'e LeadingRun>) -> Scan<'e> {
        let (budget, anchored) = (LinearBudget::new(position.at), Backoff::default());
        let state =
            ScanState { position, window_end: 0, anchored, failures: budget, overshoot: budget, waste: 0, steps: 0 };
        Scan { state, source, leading_run, window_credit: WINDOW_CREDIT }
    }

    /// Makes every position up to `last` a candidate. The alternative to anchored searches takes `slowdown` steps per byte.
    #[inline(always)]
    pub fn open_window(&mut self, last: usize, slowdown: usize) {
        let state = &mut self.state;
        state.window_end = last + 1;
        state.anchored.settle();
        state
            .anchored
            .record(0, (slowdown - 1) * (WINDOW_CREDIT + cost::STEP * last.saturating_sub(state.position.at)));
    }

    /// Takes candidates, tries each with `confirm`, and gives the matches to `sink`.
    #[inline(always)]
    pub fn run<S: Sink>(
        &mut self,
        confirmer: &mut Confirmer<'e, '_>,
        slowdown: usize,
        sink: &mut S,
        mut confirm: impl FnMut(&mut Confirmer<'e, '_>, usize) -> Verdict,
    ) -> Stop {
        let (text, level) = (&confirmer.text[..confirmer.end], confirmer.automata.options.level);
        let non_starters = confirmer.dfas.and_then(|dfas| dfas.non_starters.as_ref());
        // As a local, the state can stay in registers.
        let mut state = self.state;
        let mut is_over_budget = state.failures.is_exceeded(state.position.at, slowdown);
        let stop = loop {
            let mut start = state.position.at;
            if start < state.window_end {
                if let Some(non_starters) =
                    non_starters.filter(|set| text.get(start).is_none_or(|&byte| set.contains(byte)))
                {
                    let window = &text[..text.len().min(state.window_end)];
                    let next = level.skip(non_starters, window, start);
                    // Skipping is far cheaper than a step per byte, and a quarter of that is credited.
                    state.anchored.record(0, cost::STEP * (next - start) / 4);
                    state.position.at = if next < window.len() { next } else { state.window_end };
                    continue;
                } else if !state.anchored.pays() {
                    break Stop::Unanchored;
                }
            } else if state.waste >= WASTE_PER_REVIEW {
                break Stop::Wasteful;
            } else if S::READS_MARKS && self.source.prefilter.is_none() {
                break Stop::Exhausted;
            } else {
                match self.source.next(text, start, !sink.is_waiting()) {
                    None => break Stop::Exhausted,
                    Some(Candidate::Start(only)) => start = only,
                    Some(Candidate::FalseHit) => {
                        state.waste += cost::FALSE_HIT;
                        continue;
                    }
                    Some(candidate) => {
                        self.state = state;
                        self.enter_window(confirmer, candidate, slowdown);
                        state = self.state;
                        continue;
                    }
                }
            }
            let verdict = if is_over_budget { Verdict::giving_up(start) } else { confirm(confirmer, start) };
            let Verdict { read_to, cost, .. } = verdict;
            state.steps += read_to - start;
            if let Some(found) = verdict.found(start) {
                state.anchored.record(0, cost::UNANCHORED_MATCH);
                state.waste += if S::READS_MARKS { cost::FALSE_HIT } else { 0 };
                let wants_more = sink.take(found, &mut state.position);
                let at = state.position.at;
                if (state.overshoot.charge(at..read_to) && state.overshoot.is_exceeded(at, 1)) || !wants_more {
                    break Stop::Taken;
                }
                continue;
            }
            if verdict.gave_up() {
                state.failures.charge(start..read_to);
                (state.position.at, state.window_end) = (start, state.window_end.max(start + 1));
                break Stop::Unanchored;
            }
            // What the failure rules out is not read again, and an unanchored search would have had to read it.
            let ruled_out = self.leading_run.map_or(start, |run| run.next_start(level, text, start) - 1);
            is_over_budget = state.failures.charge(ruled_out..read_to) && state.failures.is_exceeded(start, slowdown);
            state.position.at = ruled_out + 1;
            state.anchored.record(cost, (ruled_out - start) * cost::STEP * slowdown);
            state.waste += if state.position.at < state.window_end { cost } else { cost.max(cost::FALSE_HIT) };
        };
        self.state = state;
        stop
    }

    /// Moves to the window of a hit. A doubtful hit has none if an anchored search shows that it is false.
    #[inline(never)]
    fn enter_window(&mut self, confirmer: &mut Confirmer<'_, '_>, candidate: Candidate, slowdown: usize) {
        let (state, text) = (&mut self.state, &confirmer.text[..confirmer.end]);
        let (first, last) = match (candidate, self.source.prefilter) {
            (Candidate::Window(Window { first, last }), _) => (first, last),
            (Candidate::Doubtful { start, hit }, Some(prefilter)) => {
                if !state.failures.is_exceeded(start, slowdown) {
                    let Verdict { kind, read_to, cost, .. } = confirmer.anchored_by_dfa(start, &mut Exists);
                    state.failures.charge(start..read_to);
                    (state.steps, state.waste) = (state.steps + read_to - start, state.waste + cost);
                    // In a stream, more text could still turn a search that has read to the end into a match.
                    if kind == VerdictKind::NoMatch && read_to < text.len() {
                        return;
                    }
                }
                (prefilter.earliest_start(text, state.position.at, hit).min(start), start)
            }
            _ => return,
        };
        // The way back from the hit has cost this much, also if the window has no start worth trying.
        (state.position.at, state.window_end, state.waste) = (first, last + 1, state.waste + cost::WINDOW);
        state.anchored = Backoff::with_credit((self.window_credit + cost::STEP * (last - first) / 2) * slowdown);
    }
}
