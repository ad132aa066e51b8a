//! Which of many patterns match anywhere in a text.
//!
//! One DFA follows every pattern at once, and its transitions list those that match. It is run only where needed:
//! whenever it falls idle, the ordinary search, with its filter and lanes, skips to the next match of any pattern.

use super::goal::Exists;
use super::matcher::Matcher;
use super::{Config, Engine, Strategy};
use crate::dfa::{Dfa, Flags, GaveUp, Lease, NoLog, Role, StateId, Walker};
use crate::nfa::Input;
use crate::syntax::{Error, Pattern};
use std::sync::OnceLock;

/// Handing over to the search and back costs about as much as this many steps.
const STEPS_PER_HANDOVER: usize = 32;
/// Where matches are crowded the DFA keeps the text for ever longer stretches, up to this.
const MAX_STRETCH: usize = 16 << 10;

pub(crate) struct SetEngine {
    pub engine: Engine,
    dfa: OnceLock<Option<Dfa>>,
}

/// The patterns seen to match so far.
struct Tally<'m> {
    matched: &'m mut [bool],
    missing: usize,
}

impl Tally<'_> {
    /// Says whether there is anything left to look for.
    #[inline]
    fn add(&mut self, patterns: &[u32]) -> bool {
        for &pattern in patterns {
            self.missing -= usize::from(!std::mem::replace(&mut self.matched[pattern as usize], true));
        }
        self.missing > 0
    }
}

impl SetEngine {
    pub fn new(hirs: Vec<Pattern>, config: &Config) -> Result<SetEngine, Error> {
        Ok(SetEngine { engine: Engine::new(hirs, config)?, dfa: OnceLock::new() })
    }

    fn dfa(&self) -> Option<&Dfa> {
        let (engine, config) = (&self.engine, &self.engine.config);
        let automata = || engine.warm_plan().automata.as_deref().filter(|_| config.strategy != Strategy::Nfa);
        self.dfa.get_or_init(|| Some(automata()?.sweep.with_role(Role::Set, config.promotion()))).as_ref()
    }

    /// Sets the flag of each pattern that matches from `start` on, and counts them. The flags must be clear.
    pub fn matches(&self, text: &[u8], start: usize, matched: &mut [bool]) -> usize {
        let input = Input::at(text, start);
        if !self.engine.bounds.allow(&input) {
            return 0;
        }
        let mut tally = Tally { missing: matched.len(), matched };
        let is_short = text.len() - start <= 2 * STEPS_PER_HANDOVER || self.engine.bounds.starts_at_start;
        let mut at = Some(start);
        // A dense DFA is done with a short text before the search has set itself up.
        if let Some(dfa) = self.dfa.get().and_then(Option::as_ref).filter(|dfa| is_short && dfa.dense().is_some()) {
            let busy_until = if self.engine.bounds.starts_at_start { start } else { text.len() };
            if run(dfa, &mut self.engine.pool.lease(), text, start, busy_until, &mut tally).is_ok() {
                return tally.matched.len() - tally.missing;
            }
        }
        let (mut matcher, mut stretch) = (Matcher::new(&self.engine, input), 0);
        while let Some(from) = at
            && let Some(found) = matcher.find(from, &mut Exists)
        {
            let is_crowded = from > start && found.start - from < STEPS_PER_HANDOVER;
            stretch = if is_crowded { (2 * stretch + STEPS_PER_HANDOVER).min(MAX_STRETCH) } else { 0 };
            let busy_until = (found.end + stretch).min(text.len());
            let cache = &mut matcher.cache;
            at = match self.dfa() {
                Some(dfa) => run(dfa, cache, text, found.start, busy_until, &mut tally)
                    .unwrap_or_else(|GaveUp| walk(Walker::new(dfa, cache), text, found.start, busy_until, &mut tally)),
                None => {
                    let walker = Walker::without_classes(&self.engine.nfa, Role::Set, false, cache);
                    walk(walker, text, found.start, busy_until, &mut tally)
                }
            };
        }
        tally.matched.len() - tally.missing
    }
}

/// Notes the matches from `start` on. Returns the first place past `busy_until` where none is under way, or `None` if
/// the search is over.
fn run(
    dfa: &Dfa,
    cache: &mut Lease<'_>,
    text: &[u8],
    start: usize,
    busy_until: usize,
    tally: &mut Tally<'_>,
) -> Result<Option<usize>, GaveUp> {
    let mut run = dfa.begin::<true>(cache, text, start);
    loop {
        let (from, may_rest) = (run.at, run.at >= busy_until);
        let (limit, halt) =
            if may_rest { (text.len(), Flags::MATCH | Flags::IDLE) } else { (busy_until, Flags::MATCH) };
        let halted = dfa.resume::<true>(cache, &mut run, text, limit, halt, &mut NoLog)?;
        let matched = run.matched_at() >= Some(from);
        if matched && !tally.add(dfa.table_of(&run, cache).patterns(run.output)) {
            return Ok(None);
        }
        if may_rest && !(halted && matched) {
            return Ok(halted.then_some(run.at));
        }
    }
}

/// As [`run`], at any cost in states.
fn walk(mut walker: Walker<'_>, text: &[u8], start: usize, busy_until: usize, tally: &mut Tally<'_>) -> Option<usize> {
    let mut state = walker.start(text, start);
    for at in start..=text.len() {
        let (transition, output) = walker.step(&mut state, text, at, &mut { StateId::DEAD });
        if transition.flags().has(Flags::MATCH) && !tally.add(walker.patterns(output)) {
            return None;
        }
        if transition.flags().has(Flags::IDLE) && at >= busy_until {
            return Some(at + 1);
        }
        state = transition.target();
    }
    None
}
