//! A search for one match. On a short text the call is the whole cost, so the plan's `short` part comes first, and the
//! general loop is set up only if that does not settle it.

use super::search::Search;
use crate::cost;
use crate::dfa::{Dfa, Flags, GaveUp, run_plainly};
use crate::nfa::{Found, Input, PatternId};
use crate::prefilter::{Candidate, Window};
use crate::search::confirm::{Exists, Goal, VerdictKind};
use crate::search::engine::Engine;
use crate::search::plan::{MIN_BLOCK_TEXT, Parts, Short};
use crate::simd::Hits;

/// On a text as short as this, a screen refuses sooner than an anchored search does, and lanes never pay.
pub(super) const SHORT_TEXT: usize = 256;
/// So many hits that tell their start are tried before the general loop is set up, which costs as much as they do.
const SURE_GUESSES: usize = 4;

#[inline(always)]
pub(super) fn find<G: Goal>(engine: &Engine, input: Input<'_>, goal: &mut G) -> Option<Found> {
    if !engine.automata.facts.allow(input.text, input.start, input.end) {
        return None;
    }
    find_allowed(engine, &input, goal)
}

/// The same where the facts are known to allow a match.
#[inline(always)]
pub(super) fn find_allowed<G: Goal>(engine: &Engine, input: &Input<'_>, goal: &mut G) -> Option<Found> {
    let (text, range) = (&input.text[..input.end], &input.text[input.start..input.end]);
    let (parts, is_short) = (engine.parts(range), range.len() <= SHORT_TEXT);
    let first_hits = || parts.prefilter.as_ref()?.first_hits(text, input.start);
    let (short, dfas) = (if input.anchored { Short::Anchored } else { parts.plan.short }, parts.dfas.as_deref());
    match short {
        Short::Prefilter => by_prefilter(engine, parts, input, goal),
        Short::PrefilterThenUnanchored => from_window(engine, parts, input, first_hits()?, goal),
        Short::ScreenedAnchored | Short::ScreenedReverse if is_short && first_hits().is_none() => None,
        Short::Anchored | Short::ScreenedAnchored => plainly(dfas.map(|dfas| &dfas.anchored), input, goal)
            .unwrap_or_else(|| anchored(engine, parts, input, input.start, goal)),
        Short::Reverse | Short::ScreenedReverse => from_end(engine, parts, input, goal),
        Short::Unanchored => {
            plainly(dfas.filter(|_| is_short && G::ONLY_EXISTENCE).map(|dfas| &dfas.unanchored), input, goal)
                .unwrap_or_else(|| unanchored(engine, parts, input, goal))
        }
        Short::None => general_loop(engine, parts, input, input.start, goal),
    }
}

/// The result, if a few plain steps tell it. They need no run of the DFA to be set up.
#[inline(always)]
fn plainly<G: Goal>(dfa: Option<&Dfa>, input: &Input<'_>, goal: &mut G) -> Option<Option<Found>> {
    let table =
        dfa.filter(|dfa| G::ONLY_EXISTENCE || (goal.slots().is_none() && !dfa.subset.many_patterns))?.dense()?;
    Some(run_plainly(table, input, G::ONLY_EXISTENCE)?.map(|end| Found { end, ..any_match(input) }))
}

/// The search of [`Short::Prefilter`].
#[inline(always)]
pub(super) fn by_prefilter(engine: &Engine, parts: &Parts, input: &Input<'_>, goal: &mut impl Goal) -> Option<Found> {
    let (text, prefilter) = (&input.text[..input.end], parts.prefilter.as_ref()?);
    let hits = prefilter.first_hits(text, input.start)?;
    // One short word is compared sooner than a call is made.
    let words = parts.fast_paths.words.as_deref().filter(|_| goal.slots().is_none());
    let found = words.and_then(|words| words.short_word_at(text, prefilter.start_of(hits.first())?));
    found.or_else(|| from_hits(engine, parts, input, hits, goal))
}

/// What stands for a match where only existence matters.
#[inline(always)]
fn any_match(input: &Input<'_>) -> Found {
    Found { start: input.start, end: input.end, pattern: PatternId::default() }
}

#[inline(never)]
fn anchored(engine: &Engine, parts: &Parts, input: &Input<'_>, start: usize, goal: &mut impl Goal) -> Option<Found> {
    let mut confirmer = parts.confirmer(&engine.automata, input);
    let verdict = confirmer.anchored(start, goal);
    if verdict.gave_up() { confirmer.anchored_by_nfa(start, goal).found } else { verdict.found(start) }
}

#[inline(never)]
fn from_end<G: Goal>(engine: &Engine, parts: &Parts, input: &Input<'_>, goal: &mut G) -> Option<Found> {
    let facts = &engine.automata.facts;
    if facts.min_len == facts.max_len {
        return anchored(engine, parts, input, input.end - facts.min_len, goal);
    }
    let start = parts.confirmer(&engine.automata, input).reverse::<G>(input.start, input.end);
    let is_enough = G::ONLY_EXISTENCE || (goal.slots().is_none() && engine.automata.patterns.len() == 1);
    match start {
        Err(GaveUp) => general_loop(engine, parts, input, input.start, goal),
        Ok(Some(start)) if !is_enough => anchored(engine, parts, input, start, goal),
        Ok(start) => {
            start.map(|start| Found { start: if G::ONLY_EXISTENCE { input.start } else { start }, ..any_match(input) })
        }
    }
}

#[inline(never)]
fn from_hits(engine: &Engine, parts: &Parts, input: &Input<'_>, hits: Hits, goal: &mut impl Goal) -> Option<Found> {
    let (text, prefilter) = (&input.text[..input.end], parts.prefilter.as_ref()?);
    let (mut hits, mut floor) = (hits, input.start);
    for _ in 0..SURE_GUESSES {
        let later = Hits { mask: hits.mask & (hits.mask - 1), ..hits };
        let next_hit = if later.mask == 0 { hits.first() + 1 } else { later.first() };
        let start = match prefilter.candidate(text, floor, hits.first(), || next_hit) {
            Candidate::Start(start) => start,
            Candidate::Window(Window { first, .. }) => return from_guess(engine, parts, input, first, goal),
            _ => break,
        };
        let verdict = parts.confirmer(&engine.automata, input).anchored(start, goal);
        match verdict.kind {
            VerdictKind::Match => return verdict.found(start),
            VerdictKind::NoMatch => (hits, floor) = (prefilter.first_hits(text, start + 1)?, start + 1),
            VerdictKind::GaveUp => break,
        }
    }
    general_loop(engine, parts, input, prefilter.earliest_start(text, floor, hits.first()), goal)
}

#[inline(never)]
fn from_window(engine: &Engine, parts: &Parts, input: &Input<'_>, hits: Hits, goal: &mut impl Goal) -> Option<Found> {
    let mut confirmer = parts.confirmer(&engine.automata, input);
    if input.end - input.start > MIN_BLOCK_TEXT || confirmer.unanchored_slowdown() > 1 {
        return from_hits(engine, parts, input, hits, goal);
    }
    let first = parts.prefilter.as_ref()?.earliest_start(&input.text[..input.end], input.start, hits.first());
    confirmer.unanchored(Window { first, last: input.end }, usize::MAX, goal)?.found
}

#[inline(never)]
fn unanchored<G: Goal>(engine: &Engine, parts: &Parts, input: &Input<'_>, goal: &mut G) -> Option<Found> {
    let dfas = parts.dfas.as_deref()?;
    if G::ONLY_EXISTENCE
        && input.end - input.start <= SHORT_TEXT
        && let cache = &mut engine.automata.pool.lease()
        // A DFA that keeps building states can be slower than trying every start.
        && dfas.unanchored.steps_per_byte(cache) * cost::STEP < cost::CANDIDATE
        && let Ok(outcome) = dfas.unanchored.search(cache, input, Flags::DEAD | Flags::MATCH)
    {
        return outcome.found;
    }
    // A pattern without a prefilter often matches at its first chance, as a lexer does.
    let (text, level) = (&input.text[..input.end], engine.automata.options.level);
    let skipped =
        dfas.non_starters.as_ref().filter(|set| text.get(input.start).is_some_and(|&byte| set.contains(byte)));
    from_guess(engine, parts, input, skipped.map_or(input.start, |set| level.skip(set, text, input.start)), goal)
}

/// No match starts before `start`, and the first is likely to start there.
#[inline(always)]
fn from_guess(engine: &Engine, parts: &Parts, input: &Input<'_>, start: usize, goal: &mut impl Goal) -> Option<Found> {
    let verdict = parts.confirmer(&engine.automata, input).anchored(start, goal);
    let next = match (verdict.kind, &parts.leading_run) {
        (VerdictKind::GaveUp, _) => start,
        (VerdictKind::NoMatch, run) if start < input.end => run
            .as_ref()
            .map_or(start + 1, |run| run.next_start(engine.automata.options.level, &input.text[..input.end], start)),
        _ => return verdict.found(start),
    };
    general_loop(engine, parts, input, next, goal)
}

/// The general loop from `start`.
#[inline(never)]
fn general_loop(
    engine: &Engine,
    parts: &Parts,
    input: &Input<'_>,
    start: usize,
    goal: &mut impl Goal,
) -> Option<Found> {
    let input = Input { text: input.text, start, end: input.end, anchored: engine.automata.facts.starts_at_start };
    if parts.dfas.is_none() {
        return parts.confirmer(&engine.automata, &input).simulate(input, usize::MAX, goal).found;
    }
    let mut search = Search::new(engine, parts, &input, 0);
    if search.scan.source.prefilter.is_none() && parts.plan.short != Short::None {
        // The anchored search that was worth making has failed already.
        search.open_window();
        search.scan.state.anchored.record(cost::CANDIDATE, 0);
    }
    let found = search.find(goal);
    search.finish();
    found
}

/// Where the match that ends first ends.
pub(super) fn shortest_end(engine: &Engine, input: Input<'_>) -> Option<usize> {
    // The prefilter and the fast paths know of some match, and that no match starts before it.
    let start = find(engine, input, &mut Exists)?.start;
    let mut confirmer = engine.planner.current().1.confirmer(&engine.automata, &input);
    let found = match input.anchored.then(|| confirmer.anchored_by_dfa(start, &mut Exists)) {
        Some(verdict) if verdict.gave_up() => confirmer.anchored_by_nfa(start, &mut Exists).found,
        Some(verdict) => verdict.found(start),
        None => confirmer.unanchored(Window { first: start, last: input.end }, usize::MAX, &mut Exists)?.found,
    };
    Some(found?.end)
}
