//! The one place that picks a plan, promotes a hot pattern, and can say why.
//!
//! Every search has the same two parts. Something cheap, a filter or lanes, names a *window* of places where a match
//! may start (`windows`). Then DFAs try those places, and have the last word (`matcher`).

mod automata;
mod backtrack;
mod batch;
mod bounds;
mod config;
mod cuts;
mod dictionary;
mod explain;
mod fallback;
mod finder;
mod first;
mod goal;
mod lanes;
mod leading;
#[cfg(feature = "cli")]
mod lines;
mod matcher;
mod partial;
mod plan;
mod runs;
mod set;
mod streak;
mod stream;
mod sweep;
mod tokens;
mod trail;
mod windows;
mod words;

use crate::alphabet::Direction;
use crate::dfa::Pool;
use crate::nfa::{Found, Input, Nfa, Slot};
use crate::syntax::{Error, Pattern};
use bounds::Bounds;
use goal::{Exists, Groups, Span};
use matcher::Matcher;
use plan::Planner;
use regex_syntax::hir::{Hir, HirKind};
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use trail::Trail;

pub(crate) use config::Config;
pub use config::Strategy;
pub(crate) use finder::Finder;
#[cfg(feature = "cli")]
pub(crate) use lanes::Lanes;
pub use partial::Partial;
pub(crate) use partial::{PartialEngine, Progress};
pub(crate) use set::SetEngine;
pub(crate) use stream::{Report, Scanner, View};

#[cfg(test)]
thread_local! {
    /// The bytes that this thread's searches for groups were allowed to read, which bounds their steps.
    pub(crate) static OPEN_TO_CAPTURES: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
}

/// A list of patterns, compiled.
pub(crate) struct Engine {
    patterns: Vec<Pattern>,
    hirs: Vec<Hir>,
    config: Config,
    nfa: Arc<Nfa>,
    bounds: Bounds,
    slot_count: usize,
    planner: Planner,
    /// Work that lanes would have saved, and that is not yet credited to their DFA.
    lane_steps: AtomicUsize,
    pool: Pool,
    trail: Trail,
}

/// The highest group number. It can exceed the count of groups, as `(a){0}` leaves none behind.
fn last_group(hir: &Hir) -> usize {
    let own = if let HirKind::Capture(group) = hir.kind() { group.index as usize } else { 0 };
    let subs = hir.kind().subs().iter().filter(|sub| sub.properties().explicit_captures_len() > 0);
    subs.map(last_group).fold(own, usize::max)
}

impl Engine {
    pub fn new(patterns: Vec<Pattern>, config: &Config) -> Result<Engine, Error> {
        let hirs: Vec<Hir> = patterns.iter().filter_map(Pattern::regular).cloned().collect();
        let engine = Engine {
            nfa: Arc::new(Nfa::new(&patterns, Direction::Forward, &config.syntax)?),
            bounds: Bounds::of(&hirs),
            slot_count: 2 + 2 * hirs.iter().map(last_group).max().unwrap_or(0),
            patterns,
            hirs,
            config: config.clone(),
            planner: Planner::default(),
            lane_steps: AtomicUsize::new(0),
            pool: Pool::default(),
            trail: Trail::default(),
        };
        if config.eager {
            engine.promote();
        }
        Ok(engine)
    }

    pub fn patterns(&self) -> &[Pattern] {
        &self.patterns
    }

    /// Enough slots for the pattern with the most groups.
    #[inline]
    pub fn slot_count(&self) -> usize {
        self.slot_count
    }

    #[inline]
    pub fn is_match(&self, input: Input<'_>) -> bool {
        self.bounds.allow(&input) && first::search(self, input, &mut Exists).is_some()
    }

    /// The bytes that the general search reads to tell whether there is a match.
    pub fn steps_to_match(&self, input: Input<'_>) -> usize {
        let mut matcher = Matcher::new(self, input);
        matcher.find(input.start, &mut Exists);
        matcher.steps
    }

    /// Where the match that ends first ends.
    pub fn shortest_end(&self, input: Input<'_>) -> Option<usize> {
        let start = self.bounds.allow(&input).then(|| first::search(self, input, &mut Exists))??.start;
        Matcher::new(self, Input { start, ..input }).earliest_end()
    }

    pub fn find(&self, input: Input<'_>) -> Option<Found> {
        self.bounds.allow(&input).then(|| first::search(self, input, &mut Span))?
    }

    #[inline]
    pub fn find_iter<'e, 't>(&'e self, input: Input<'t>) -> Finder<'e, 't> {
        Finder::new(self, input)
    }

    /// Finds the first match and sets all slots. Without a match they hold anything.
    #[inline]
    pub fn captures(&self, input: Input<'_>, slots: &mut [Slot]) -> Option<Found> {
        #[cfg(test)]
        OPEN_TO_CAPTURES.set(OPEN_TO_CAPTURES.get() + input.end.saturating_sub(input.start));
        match self.bounds.allow(&input) {
            true if self.slot_count > 2 => first::search(self, input, &mut Groups { slots }),
            true => self.find(input).inspect(|&found| found.save_span(slots)),
            false => None,
        }
    }

    /// Sets the slots of a match that was found in `text`. It reads only the match.
    pub fn groups_of(&self, text: &[u8], found: Found, slots: &mut [Slot]) {
        match slots {
            [_, _] => found.save_span(slots),
            _ => {
                let again = self.captures(Input { text, start: found.start, end: found.end, anchored: true }, slots);
                debug_assert_eq!(again, Some(found));
            }
        }
    }
}
