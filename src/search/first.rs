//! A search for one match. On a short text the call is the whole cost, so the common cases set nothing up.

use super::Engine;
use super::automata::Automata;
use super::goal::{Goal, attempt_with};
use super::matcher::{Matcher, rewind, skip_non_starters};
use super::plan::Plan;
use crate::dfa::{Flags, GaveUp, Lease};
use crate::filter::{Cursor, Known};
use crate::nfa::{Found, Input, Outcome, PatternId};
use crate::simd::Hits;

/// A sweep that takes more steps per byte than this may lose to attempts.
const MAX_SWEEP_PACE: usize = 8;
/// On a text as short as this, the filter refuses sooner than an anchored attempt does, and lanes never pay.
const MAX_SHORT_TEXT: usize = 256;

#[inline(always)]
pub(super) fn search<G: Goal>(engine: &Engine, input: Input<'_>, goal: &mut G) -> Option<Found> {
    let plan = engine.plan(&input.text[input.start..input.end]);
    let (anchored, mut hits) = (input.anchored || engine.bounds.starts_at_start, Hits::default());
    if let Some(filter) = &plan.filter
        && match input.end - input.start <= MAX_SHORT_TEXT {
            is_short if anchored => is_short && !input.anchored,
            is_short => !engine.bounds.ends_at_end || (is_short && engine.bounds.ends_loosely),
        }
    {
        hits = filter.first_hits(&input.text[..input.end], input.start);
        if hits.mask == 0 {
            return None;
        }
    }
    search_on(engine, plan, input, hits, goal)
}

#[inline(never)]
fn search_on<G: Goal>(engine: &Engine, plan: &Plan, mut input: Input<'_>, hits: Hits, goal: &mut G) -> Option<Found> {
    let Some(automata) = plan.automata.as_deref() else {
        return search_fully(engine, plan, input, hits, goal);
    };
    let (anchored, mut cache) = (input.anchored || engine.bounds.starts_at_start, engine.pool.lease());
    let is_unaided = plan.filter.is_none() && plan.dictionary.is_none() && !engine.bounds.ends_at_end;
    // Where the first match is likely to start.
    let start = match (&plan.filter, &automata.non_starters) {
        _ if anchored => Some(input.start),
        (Some(filter), _) if hits.mask != 0 => {
            match filter.known_window(&mut filter.cursor_at(hits), &input.text[..input.end], input.start) {
                Known::Window(window) => Some(window.first),
                Known::FalseHit | Known::Nothing => None,
            }
        }
        _ if plan.runs.as_ref().is_some_and(|runs| runs.refuses(&input.text[input.start..input.end])) => return None,
        _ if G::ONLY_EXISTENCE => match exists_at_once(engine, automata, &mut cache, &input, is_unaided) {
            Ok(found) => return found,
            Err(GaveUp) => None,
        },
        _ if !is_unaided => None,
        // A pattern without a filter often matches at its first chance, as a lexer does.
        (_, Some(non_starters)) => Some(skip_non_starters(engine, non_starters, &input.text[..input.end], input.start)),
        (_, None) => Some(input.start),
    };
    if let Some(start) = start {
        input.start = match goal.attempt((plan, automata), &mut cache, &input, start) {
            Ok(Outcome { found, .. }) if anchored || found.is_some() || start == input.end => {
                return concluded(found, goal);
            }
            Ok(_) => plan.next_start(&input.text[..input.end], start),
            Err(GaveUp) => start,
        };
    }
    drop(cache);
    search_fully(engine, plan, input, hits, goal)
}

#[inline(never)]
fn search_fully(engine: &Engine, plan: &Plan, input: Input<'_>, hits: Hits, goal: &mut impl Goal) -> Option<Found> {
    let cursor = plan.filter.as_ref().map_or_else(Cursor::default, |filter| filter.cursor_at(hits));
    let mut matcher = Matcher::with(engine, plan, input, cursor);
    if plan.filter.is_none() {
        // The first attempt is made already, or not worth making.
        matcher.note_waste(0);
    }
    concluded(matcher.find(input.start, goal), goal)
}

#[inline(always)]
fn concluded(found: Option<Found>, goal: &mut impl Goal) -> Option<Found> {
    found.inspect(|found| goal.slots().into_iter().for_each(|slots| found.save_span(slots)))
}

/// Whether there is a match, where one run of a DFA is the best way to tell.
#[inline(always)]
fn exists_at_once(
    engine: &Engine,
    automata: &Automata,
    cache: &mut Lease<'_>,
    input: &Input<'_>,
    is_unaided: bool,
) -> Result<Option<Found>, GaveUp> {
    if engine.bounds.ends_at_end {
        let run = rewind(engine, automata, cache, input, Flags::DEAD | Flags::MATCH)?;
        return Ok(run.matched_at().map(|_| Found {
            start: input.start,
            end: input.end,
            pattern: PatternId::default(),
        }));
    }
    if !is_unaided || input.end - input.start > MAX_SHORT_TEXT || automata.sweep.pace(cache) > MAX_SWEEP_PACE {
        return Err(GaveUp);
    }
    Ok(attempt_with(&automata.sweep, cache, input, input.start, Flags::DEAD | Flags::MATCH)?.found)
}
