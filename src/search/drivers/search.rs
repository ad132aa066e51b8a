//! What all drivers share: one pass over one text, which runs the loop and acts on why it stopped.

use crate::cost;
use crate::dfa::run_anchored;
use crate::nfa::{Found, Input, Outcome};
use crate::prefilter::{Cursor, Window};
use crate::search::candidates::{Candidates, Source};
use crate::search::confirm::{Confirm, Confirmer, Goal, Verdict};
use crate::search::engine::Engine;
use crate::search::plan::{MIN_BLOCK_TEXT, Parts, Plan, Review};
use crate::search::scan::{Position, Scan, Sink, Stop};
use crate::simd::{Simd, with_simd};

/// Lanes and windows reach this many times as far as the search has come, which bounds what a near match wastes.
const LOOKAHEAD: usize = 4;

pub(super) struct Search<'e, 't> {
    engine: &'e Engine,
    pub parts: &'e Parts,
    /// The plan in force.
    pub plan: Plan,
    pub review: Review<'e>,
    pub confirmer: Confirmer<'e, 't>,
    pub scan: Scan<'e>,
    /// Where it began, and the bytes from there that the caller is likely to want searched, whatever is found in them.
    start: usize,
    head_start: usize,
}

impl<'e, 't> Search<'e, 't> {
    /// It ignores `input.anchored`.
    #[inline(always)]
    pub fn new(engine: &'e Engine, parts: &'e Parts, input: &Input<'t>, head_start: usize) -> Search<'e, 't> {
        let is_long = head_start.min(input.end - input.start) >= MIN_BLOCK_TEXT;
        let review = Review::new(&engine.planner, parts, input.start, is_long);
        let plan = review.plan(parts.plan.bulk, input.start, is_long);
        let source = Source { prefilter: parts.prefilter_for(plan.candidates), ..Source::default() };
        let scan = Scan::new(Position::new(input.start), source, parts.leading_run.as_deref());
        let confirmer = parts.confirmer(&engine.automata, input);
        Search { engine, parts, plan, review, confirmer, scan, start: input.start, head_start }
    }

    /// All that it searches, however far it has come.
    #[inline(always)]
    pub fn input(&self) -> Input<'t> {
        self.confirmer.input(self.start)
    }

    #[inline(always)]
    pub fn is_done(&self) -> bool {
        self.scan.state.position.at > self.confirmer.end
    }

    /// How far it may read ahead for a caller that could stop at any match.
    pub fn reach(&self) -> usize {
        (self.scan.state.position.at - self.start).saturating_add(self.head_start).saturating_mul(LOOKAHEAD)
    }

    /// The first match from the scan's position on.
    #[inline(always)]
    pub fn find<G: Goal>(&mut self, goal: &mut G) -> Option<Found> {
        let mut found = None;
        while found.is_none() && !self.is_done() {
            self.advance(goal, &mut found);
        }
        found
    }

    /// Reports the waste that no review has seen. On short texts that is all of it.
    #[inline(always)]
    pub fn finish(&self) {
        let (Input { start, end, .. }, state) = (self.input(), &self.scan.state);
        // Threads share the account, so small amounts are left out.
        if self.scan.source.prefilter.is_some() && state.waste >= 8 * cost::CANDIDATE {
            self.engine.planner.note_waste(
                &self.engine.automata,
                state.waste,
                end.min(state.position.at) - start,
                end - start,
            );
        }
    }

    /// Runs the loop once, and does what it stopped for.
    #[inline(always)]
    pub fn advance<G: Goal, S: Sink>(&mut self, goal: &mut G, sink: &mut S) {
        match self.run(goal, sink) {
            Stop::Taken => {}
            _ if sink.is_waiting() => {}
            Stop::Exhausted if self.scan.source.prefilter.is_some() => self.scan.state.position.at = usize::MAX,
            Stop::Exhausted => {
                let state = &mut self.scan.state;
                if let Some(marks) = self.scan.source.marks_at(state.position.at).filter(|_| !S::READS_MARKS) {
                    state.position.at = marks.last() + 1;
                }
                self.replan();
            }
            Stop::Wasteful => self.replan(),
            Stop::Unanchored => self.search_unanchored(goal, sink),
        }
    }

    /// For a sink that takes many matches, the common ways to confirm are inlined into the loop with their vector code.
    #[inline(always)]
    fn run<G: Goal, S: Sink>(&mut self, goal: &mut G, sink: &mut S) -> Stop {
        self.plan.confirm = self.parts.current_plan().confirm;
        let input = self.input();
        let Search { scan, confirmer, .. } = self;
        let (paths, level) = (confirmer.fast_paths, confirmer.automata.options.level);
        let (slowdown, text) = (confirmer.unanchored_slowdown(), &input.text[..input.end]);
        macro_rules! run_inlined {
            (|$simd:ident, $confirmer:pat_param, $start:ident| $verdict:expr) => {
                return with_simd!(level, |$simd| scan.run(
                    confirmer,
                    slowdown,
                    sink,
                    #[inline(always)]
                    |$confirmer, $start| $verdict
                ))
            };
        }
        let table = confirmer.dfas.and_then(|dfas| dfas.anchored.dense());
        match (self.plan.confirm, &paths.words, &paths.backtrackers[0], table) {
            _ if !S::TAKES_MANY => {}
            (Confirm::Words, Some(words), ..) => run_inlined!(|simd, _, start| words.find_with(simd, text, start)),
            (Confirm::Backtracker, _, Some(backtracker), _) if !backtracker.is_on_trial() => {
                run_inlined!(|simd, confirmer, start| match backtracker.run::<_, false>(simd, &input, start, &mut []) {
                    verdict if verdict.gave_up() => confirmer.take_over(start, verdict.read_to, goal),
                    verdict => verdict,
                })
            }
            (Confirm::Dfa | Confirm::DenseDfa, .., Some(table)) => {
                run_inlined!(|simd, _, start| Verdict::of(
                    start,
                    run_anchored(simd, table, &input, start, G::ONLY_EXISTENCE)
                ))
            }
            _ => {}
        }
        let tries_anchored = self.plan.confirm != Confirm::UnanchoredDfa;
        scan.run(
            confirmer,
            slowdown,
            sink,
            #[inline(always)]
            |confirmer, start| {
                if tries_anchored { confirmer.anchored(start, goal) } else { Verdict::giving_up(start) }
            },
        )
    }

    #[inline(never)]
    fn search_unanchored<G: Goal, S: Sink>(&mut self, goal: &mut G, sink: &mut S) {
        let Scan { state, source, window_credit, .. } = &mut self.scan;
        let window = Window { first: state.position.at, last: state.window_end - 1 };
        // A search that runs on far beyond its window keeps the prefilter from skipping. It is cut off, and from then on
        // anchored searches may cost as much as it did. That multiplies the limit, so all cut-offs together stay linear.
        let overrun = 16 * *window_credit / cost::STEP;
        let limit = if source.prefilter.is_some() { window.last + overrun } else { usize::MAX };
        let outcome = self.confirmer.unanchored(window, limit, goal);
        let read = outcome.map_or(limit, |outcome| outcome.stopped_at) - window.first;
        state.steps += read;
        // A cut-off is not held against the prefilter, as without it nothing would stop such a search.
        if outcome.is_some() {
            state.waste += cost::CANDIDATE + read * cost::STEP * self.confirmer.unanchored_slowdown();
        }
        state.anchored.settle();
        match outcome {
            Some(Outcome { found: Some(found), stopped_at }) => {
                sink.take(found, &mut state.position);
                state.overshoot.charge(state.position.at.max(found.end)..stopped_at);
            }
            Some(Outcome { stopped_at, .. }) => state.position.at = stopped_at,
            None => {
                *window_credit = overrun * cost::STEP;
                state.anchored.record(0, *window_credit);
                state.failures.extend(overrun);
            }
        }
    }

    /// Reports the waste, and goes on with the plan that the planner then names.
    #[inline(never)]
    fn replan(&mut self) {
        let (input, Scan { state, source, .. }) = (self.input(), &mut self.scan);
        let (at, waste) = (state.position.at, std::mem::take(&mut state.waste));
        if at > input.end || source.marks_at(at).is_some() {
            return;
        }
        let reached = source.prefilter.map_or(at, |_| source.cursor.next_possible_hit().clamp(at, input.end));
        self.review.note_waste(&self.confirmer, self.plan.candidates, waste, reached);
        let is_long = (at - input.start + self.head_start).min(input.end - at) >= MIN_BLOCK_TEXT;
        let next = self.review.plan(self.plan.bulk, reached, is_long || source.prefilter.is_some());
        let (old, new) = (source.prefilter, self.parts.prefilter_for(next.candidates));
        if std::mem::replace(&mut self.plan, next).candidates != next.candidates {
            state.position.at = old.map_or(at, |old| old.earliest_start(&input.text[..input.end], at, reached));
            (source.prefilter, source.cursor) = (new, Cursor::default());
        }
        if new.is_none() {
            self.open_window();
        }
    }

    /// Gives the loop its next stretch of text, where no prefilter does. With lanes, the window holds only the positions
    /// before their marks.
    #[inline(always)]
    pub fn open_window(&mut self) {
        let (input, at, reach) = (&self.input(), self.scan.state.position.at, self.reach());
        let last = match self.engine.planner.lanes_if_built().filter(|_| self.plan.candidates == Candidates::Lanes) {
            Some(lanes) => lanes.mark(input, at, reach, self.scan.source.marks.get_or_insert_default()),
            // The window ends soon, so that new lanes soon take effect.
            None => input.end.min(at + reach.clamp(MIN_BLOCK_TEXT, LOOKAHEAD * MIN_BLOCK_TEXT)),
        };
        self.scan.open_window(last, self.confirmer.unanchored_slowdown());
    }
}
