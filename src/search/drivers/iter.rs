//! All matches of a text, in order and in linear time.
//!
//! The first matches of a short text come from separate searches, which set nothing up. After that one [`Search`] fills
//! batches of matches.

use super::first::{self, SHORT_TEXT};
use super::search::Search;
use crate::dfa::{Munch, Restarting};
use crate::nfa::{Found, Input};
use crate::search::budget::LinearBudget;
use crate::search::bulk::class_runs::RunCursor;
use crate::search::bulk::{BATCH_LEN, Batch, Bulk, tokens};
use crate::search::candidates::Candidates;
use crate::search::confirm::{Confirmer, Span};
use crate::search::engine::Engine;
use crate::search::plan::{MIN_BLOCK_TEXT, Plan, Short};
use crate::search::scan::{Position, Sink};
use std::mem::ManuallyDrop;

/// On a shorter text, separate searches are faster than batches, even if each of them reads to its end.
pub(super) const MIN_BATCHED_TEXT: usize = 64;
/// The same holds for a text that has no room for this many matches.
const FEW_MATCHES: usize = 4;

/// It is small, as moving a large one would be much of a search in a tiny text.
pub(crate) struct Finder<'e, 't> {
    engine: &'e Engine,
    input: Input<'t>,
    position: Position,
    /// How many more separate searches may be made.
    searches_left: usize,
    batches: ManuallyDrop<Option<Box<Batches<'e, 't>>>>,
}

/// The compiler's own drop would be a call, even without batches.
impl Drop for Finder<'_, '_> {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some(batches) = self.batches.take() {
            drop(batches);
        }
    }
}

/// A batch, and what it takes to fill it.
struct Batches<'e, 't> {
    batch: Batch,
    search: Search<'e, 't>,
    /// The state of the plan's `bulk`, if it has any.
    runs: RunCursor,
    restarting: Option<&'e Restarting>,
    munch: Option<Munch>,
}

impl<'e, 't> Finder<'e, 't> {
    #[inline(always)]
    pub(super) fn new(engine: &'e Engine, input: Input<'t>) -> Finder<'e, 't> {
        let (facts, len) = (&engine.automata.facts, input.end.saturating_sub(input.start));
        let has_few =
            len < MIN_BATCHED_TEXT || len / FEW_MATCHES < facts.min_len || input.anchored || facts.is_anchored();
        let searches_left = if has_few { usize::MAX } else { engine.planner.separate_searches(len <= SHORT_TEXT) };
        Finder { engine, input, position: Position::new(input.start), searches_left, batches: ManuallyDrop::new(None) }
    }

    /// Makes it fill batches from the first match on, for a caller that will take every match.
    pub fn in_batches(mut self) -> Self {
        if !self.input.anchored && !self.engine.automata.facts.is_anchored() {
            self.searches_left = 0;
        }
        self
    }

    /// Takes the matches that are found already and start before `limit`, if it fills batches.
    #[inline(always)]
    pub(super) fn ready_before(&mut self, limit: usize) -> Option<impl Iterator<Item = Found>> {
        Some(self.batches.as_mut()?.batch.drain_before(limit))
    }

    /// The plan in force, and the bytes that automata have read for batches, some more than once.
    pub fn diagnostics(&self) -> Option<(Plan, usize)> {
        self.batches.as_ref().map(|batches| (batches.search.plan, batches.search.scan.state.steps))
    }

    /// As [`Iterator::fold`], which would move the finder.
    #[inline(always)]
    pub fn fold_rest<B>(&mut self, mut folded: B, mut step: impl FnMut(B, Found) -> B) -> B {
        while let Some(found) = self.next() {
            folded = step(folded, found);
            if let Some(ready) = self.ready_before(usize::MAX) {
                folded = ready.fold(folded, &mut step);
            }
        }
        folded
    }
}

/// Nothing copies its input or its result. A copy would read two fields at once just after they were written one by one,
/// which stalls the processor for longer than a search in a tiny text takes.
#[inline(never)]
fn separate_search(engine: &Engine, input: &Input<'_>) -> Option<Found> {
    /// Apart, so that the common case need not save the registers that this takes.
    #[inline(never)]
    fn by_any_plan(engine: &Engine, input: &Input<'_>) -> Option<Found> {
        first::find_allowed(engine, input, &mut Span)
    }
    match engine.planner.tuned() {
        Some(parts) if parts.plan.short == Short::Prefilter && !input.anchored => {
            first::by_prefilter(engine, parts, input, &mut Span)
        }
        _ => by_any_plan(engine, input),
    }
}

impl<'e, 't> Batches<'e, 't> {
    #[inline(never)]
    fn new(engine: &'e Engine, input: Input<'t>, position: Position) -> Box<Batches<'e, 't>> {
        let mut search = Search::new(engine, engine.parts(&input.text[input.start..input.end]), &input, MIN_BLOCK_TEXT);
        search.scan.state.position = position;
        if search.plan.bulk == Bulk::Munch {
            search.scan.state.overshoot.horizon = input.end;
        }
        if search.plan.candidates == Candidates::Everywhere {
            search.open_window();
        }
        let restarting = search.review.note_matches(&search.confirmer, 0, input.start);
        let batch = Batch::new(engine.automata.patterns.len() > 1);
        Box::new(Batches { batch, search, runs: RunCursor::new(input.start), restarting, munch: None })
    }

    #[inline(always)]
    fn next(&mut self) -> Option<Found> {
        self.batch.pop().or_else(|| {
            self.fill();
            self.batch.pop()
        })
    }

    /// Leaves the batch empty only if there is no further match.
    #[inline(never)]
    fn fill(&mut self) {
        let (automata, input) = (self.search.confirmer.automata, self.search.input());
        self.batch.clear(self.search.reach() >= input.end.saturating_sub(self.search.scan.state.position.at));
        if let Some(runs) = &self.search.parts.class_runs {
            return runs.fill(&input, &mut self.runs, &mut self.batch);
        }
        while self.batch.len() == 0 && !self.search.is_done() {
            let (search, batch) = (&mut self.search, &mut self.batch);
            let from = search.scan.state.position.at;
            // The plain NFA, which tests compare with, never munches.
            let overshoot = &mut search.scan.state.overshoot;
            let overshoots = automata.options.promotion.is_some()
                && overshoot.is_exceeded(from, 1)
                && !overshoot.forgive(from, automata.loop_free_read());
            batch.reserve(BATCH_LEN);
            if self.munch.is_some() || overshoots || search.parts.plan.bulk == Bulk::Munch {
                (search.plan.bulk, self.restarting) = (Bulk::Munch, None);
                self.munch();
            } else if let Some(restarting) = self.restarting {
                search.plan.bulk = Bulk::Tokens;
                let spared = tokens::fill(restarting, &mut search.scan, &mut search.confirmer, batch);
                let at = search.scan.state.position.at;
                self.restarting.take_if(|_| !search.review.note_tokens(spared, from, at, input.end - at));
            } else {
                search.plan.bulk = Bulk::None;
                search.advance(&mut Span, batch);
                let at = search.scan.state.position.at.min(input.end);
                self.restarting = search.review.note_matches(&search.confirmer, batch.len(), at);
            }
        }
    }

    /// Adds matches by maximal munch, until the searches that overshot are passed.
    #[inline(never)]
    fn munch(&mut self) {
        let (input, batch) = (&self.search.input(), &mut self.batch);
        let (Confirmer { automata, cache, .. }, state) = (&mut self.search.confirmer, &mut self.search.scan.state);
        let mut walker = automata.munch_walker(cache);
        let (mut position, horizon) = (state.position, state.overshoot.horizon);
        let begin = || Munch::new(&mut walker, input.text, position.at, horizon, automata.loop_free_read());
        let mut munch = self.munch.unwrap_or_else(begin);
        munch.run(&mut walker, input, false, None, |munch, found| {
            found.is_none_or(|found| batch.take(found, &mut position)) && !munch.may_leave()
        });
        state.position = Position { at: munch.start, ..position };
        state.steps += std::mem::take(&mut munch.steps);
        // The new budget counts only later progress. If earlier progress paid for overshoot again, it would not stay linear.
        (self.munch, state.overshoot) = ((!munch.may_leave()).then_some(munch), LinearBudget::new(munch.start));
    }
}

impl Iterator for Finder<'_, '_> {
    type Item = Found;

    #[inline(always)]
    fn next(&mut self) -> Option<Found> {
        loop {
            let (Input { text, end, anchored, .. }, start) = (self.input, self.position.at);
            if let Some(batches) = &mut *self.batches {
                return batches.next();
            } else if !self.engine.automata.facts.allow(text, start, end) {
                return None;
            } else if self.searches_left == 0 {
                *self.batches = Some(Batches::new(self.engine, Input { text, start, end, anchored }, self.position));
                continue;
            }
            (self.searches_left, self.position.at) = (self.searches_left - 1, usize::MAX);
            let found = separate_search(self.engine, &Input { text, start, end, anchored })?;
            if self.position.pass(found) {
                return Some(found);
            }
        }
    }
}
