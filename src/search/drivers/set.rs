//! Which of many patterns match anywhere in a text.
//!
//! One DFA follows every pattern at once, and its transitions list those that match. It is run only where needed:
//! whenever it falls idle, the ordinary search, with its prefilter and lanes, skips to the next match of any pattern.

use super::first;
use super::search::Search;
use crate::cost;
use crate::dfa::{Dfa, Flags, GaveUp, Lease, NoLog, Role, StateId, Walker};
use crate::nfa::{Found, Input};
use crate::search::confirm::Exists;
use crate::search::engine::{Config, Engine};
use crate::search::plan::MIN_BLOCK_TEXT;
use crate::syntax::{Error, Pattern};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Handing over to the search and back costs as much as reading this many bytes with the DFA.
const HANDOVER: usize = 3 * cost::CANDIDATE / cost::STEP;

pub(crate) struct SetEngine {
    pub engine: Engine,
    dfa: OnceLock<Option<Dfa>>,
    slowdown: AtomicUsize,
}

/// One search of a text: the patterns seen to match so far.
struct Follower<'a> {
    text: &'a [u8],
    matched: &'a mut [bool],
    missing: usize,
}

impl SetEngine {
    pub fn new(patterns: Vec<Pattern>, config: &Config) -> Result<SetEngine, Error> {
        Ok(SetEngine { engine: Engine::new(patterns, config)?, dfa: OnceLock::new(), slowdown: AtomicUsize::new(1) })
    }

    /// The most steps per byte that its DFA has been seen to take. That is far more than one if it explodes.
    #[inline]
    pub fn slowdown(&self) -> usize {
        self.slowdown.load(Relaxed)
    }

    /// Sets the flag of each pattern that matches from `start` on, and counts them. The flags must be clear.
    pub fn matches(&self, text: &[u8], start: usize, matched: &mut [bool]) -> usize {
        let (engine, facts, input) = (&self.engine, &self.engine.automata.facts, Input::at(text, start));
        let mut follower = Follower { text, missing: matched.len(), matched };
        // A dense DFA is done with a short text before the search has set itself up.
        let is_dense = self.dfa.get().and_then(Option::as_ref).is_some_and(|dfa| dfa.dense().is_some());
        let is_quick = is_dense && (text.len() - start <= 2 * HANDOVER || facts.starts_at_start);
        let (mut search, mut stretch) = (None::<Search>, 0);
        let mut found = match is_quick {
            true => {
                facts.allow(text, start, text.len()).then_some(Found { start, end: text.len(), ..Found::default() })
            }
            false => first::find(engine, input, &mut Exists),
        };
        while let Some(Found { start: first, end, .. }) = found {
            let busy_until = if facts.starts_at_start { start } else { (end + stretch).min(text.len()) };
            let (automata, mut lease) = (&engine.automata, engine.automata.pool.lease());
            let build = || Some(automata.dfas()?.unanchored.with_role(Role::Set, automata.options.promotion?));
            let dfa = self.dfa.get_or_init(build).as_ref();
            let next = dfa.ok_or(GaveUp).and_then(|dfa| follower.run(dfa, &mut lease, first, busy_until));
            let next = next.unwrap_or_else(|_| {
                follower.walk(Walker::new(dfa, &automata.nfa, Role::Set, false, &mut lease), first, busy_until)
            });
            if let Some(steps) = dfa.map(|dfa| dfa.steps_per_byte(&mut lease)).filter(|&steps| steps > self.slowdown())
            {
                self.slowdown.store(steps, Relaxed);
            }
            drop(lease);
            let Some(next) = next.filter(|&next| facts.allow(text, next, text.len())) else { break };
            let search = search.get_or_insert_with(|| {
                Search::new(engine, engine.parts(&text[next..]), &Input::at(text, next), MIN_BLOCK_TEXT)
            });
            search.scan.state.position.at = next;
            found = search.find(&mut Exists);
            let is_crowded = found.is_some_and(|found| found.start - next < HANDOVER);
            // Where matches are crowded, the DFA keeps the text long enough to hide the next handover.
            stretch = if is_crowded { 16 * HANDOVER } else { 0 };
        }
        follower.matched.len() - follower.missing
    }
}

impl Follower<'_> {
    /// Says whether there is anything left to look for.
    #[inline]
    fn add(&mut self, patterns: &[u32]) -> bool {
        for &pattern in patterns {
            self.missing -= usize::from(!std::mem::replace(&mut self.matched[pattern as usize], true));
        }
        self.missing > 0
    }

    /// Notes the matches from `start` on. Returns the first position past `busy_until` where none is under way, or `None`
    /// if the search is over.
    fn run(
        &mut self,
        dfa: &Dfa,
        cache: &mut Lease<'_>,
        start: usize,
        busy_until: usize,
    ) -> Result<Option<usize>, GaveUp> {
        let (text, mut run) = (self.text, dfa.begin::<true>(cache, self.text, start));
        loop {
            let (from, may_rest) = (run.at, run.at >= busy_until);
            let (limit, halt) =
                if may_rest { (text.len(), Flags::MATCH | Flags::IDLE) } else { (busy_until, Flags::MATCH) };
            let halted = dfa.resume::<true>(cache, &mut run, text, limit, halt, &mut NoLog)?;
            let matched = run.matched_at() >= Some(from);
            if matched && !self.add(dfa.table_of(&run, cache).patterns(run.output)) {
                return Ok(None);
            } else if may_rest && !(halted && matched) {
                return Ok(halted.then_some(run.at));
            }
        }
    }

    /// The same at any cost in states, for where the DFA gives up.
    fn walk(&mut self, mut walker: Walker<'_>, start: usize, busy_until: usize) -> Option<usize> {
        let mut state = walker.start(self.text, start);
        for at in start..=self.text.len() {
            let (transition, output) = walker.step(&mut state, self.text, at, &mut { StateId::DEAD });
            if transition.flags().has(Flags::MATCH) && !self.add(walker.patterns(output)) {
                return None;
            } else if transition.flags().has(Flags::IDLE) && at >= busy_until {
                return Some(at + 1);
            }
            state = transition.target();
        }
        None
    }
}
