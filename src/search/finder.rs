//! All matches of a text, in order and in linear time.

use super::matcher::{Matcher, Span};
use super::runs::Batch;
use super::{Engine, Strategy};
use crate::dfa::Munch;
use crate::nfa::{Found, Input, PatternId};

/// Searches may read this many bytes beyond their matches for each byte of progress, and so many more, before the
/// slower way that is sure to be linear takes over.
const OVERSHOOT_PER_BYTE: usize = 4;
const FREE_OVERSHOOT: usize = 64;
/// On a shorter text, a batch's allocation costs more than it saves.
const MIN_BATCHED_TEXT: usize = 64;

pub(crate) struct Finder<'e, 't> {
    batch: Batch,
    uses_runs: bool,
    matcher: Matcher<'e, 't>,
    /// Where the next search starts.
    at: usize,
    /// An empty match may not touch the match before it.
    last_end: Option<usize>,
    munch: Option<Munch>,
}

impl<'e, 't> Finder<'e, 't> {
    #[inline]
    pub(super) fn new(engine: &'e Engine, input: Input<'t>) -> Finder<'e, 't> {
        let mut matcher = Matcher::new(engine, input);
        let at = if engine.bounds.allow(&input) { input.start } else { usize::MAX };
        let is_long = input.end.saturating_sub(at) >= MIN_BATCHED_TEXT || engine.config.strategy == Strategy::Runs;
        let uses_runs = matcher.plan.runs.is_some() && is_long && !input.anchored;
        if engine.config.strategy == Strategy::Linear {
            (matcher.overshoot, matcher.horizon) = (usize::MAX / 2, input.end);
        }
        Finder { batch: Batch::new(at), uses_runs, matcher, at, last_end: None, munch: None }
    }

    /// The bytes that automata have read so far, some more than once.
    pub fn steps(&self) -> usize {
        self.matcher.steps + self.munch.as_ref().map_or(0, |munch| munch.steps)
    }

    #[inline(never)]
    fn search(&mut self) -> Option<Found> {
        loop {
            if self.at > self.matcher.input.end {
                return None;
            }
            let allowed = FREE_OVERSHOOT + OVERSHOOT_PER_BYTE * (self.at - self.matcher.input.start);
            let munched = if self.munch.is_some() || self.matcher.overshoot > allowed { self.munch() } else { None };
            let found = match munched {
                Some(found) => Some(found),
                None if self.at > self.matcher.input.end => None,
                None => self.matcher.find(self.at, &mut Span),
            };
            let Some(found) = found else {
                self.at = usize::MAX;
                return None;
            };
            self.at = found.end + usize::from(found.start == found.end);
            if self.last_end.replace(found.end) != Some(found.end) {
                return Some(found);
            }
        }
    }

    /// The next match before the horizon of the searches that overshot.
    #[inline(never)]
    fn munch(&mut self) -> Option<Found> {
        let Matcher { engine, cache, input, horizon, .. } = &mut self.matcher;
        // Only tests iterate over anchored matches, or force the NFA.
        if input.anchored || engine.config.strategy == Strategy::Nfa {
            return None;
        }
        let automata = engine.warm_plan().automata.as_deref()?;
        let dfa = &automata.munch;
        let munch = self.munch.get_or_insert_with(|| Munch::new(dfa, cache, input.text, self.at, *horizon));
        let found = munch.next(dfa, cache, input);
        if found.is_none() {
            self.at = munch.at;
            self.matcher.steps += munch.steps;
            (self.munch, self.matcher.overshoot) = (None, 0);
        }
        found
    }
}

impl Iterator for Finder<'_, '_> {
    type Item = Found;

    #[inline]
    fn next(&mut self) -> Option<Found> {
        loop {
            if let Some((start, end)) = self.batch.pop() {
                return Some(Found { start, end, pattern: PatternId(0) });
            }
            match self.matcher.plan.runs.as_deref() {
                Some(runs) if self.uses_runs => runs.refill(&self.matcher.input, &mut self.batch).then_some(())?,
                _ => return self.search(),
            }
        }
    }
}
