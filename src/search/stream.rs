//! All matches in a text whose end has not come yet.
//!
//! A start is *decided* once no further text can change what matches there. Three ways of deciding take turns, each
//! going as far as it can:
//!
//! 1. No match crosses a barrier byte or exceeds the greatest length. Up to there, the ordinary search is right.
//! 2. Attempts at the places that the filter leaves open are right until one of them reads to the end.
//! 3. A munch, which is linear on any pattern, can stop at the end and later go on from the same byte.
//!
//! Only the third remembers anything, and the first two read no more old text than new. So any cutting takes linear
//! time.

use super::goal::{Goal, Span};
use super::{Engine, Strategy};
use crate::alphabet::{Neighbor, utf8};
use crate::dfa::{Flags, Lease, Role, Saved, StateId, Walker};
use crate::filter::{Cursor, Window};
use crate::nfa::{Found, Input, PatternId};
use crate::simd::ByteSet;
use std::ops::Range;

/// On less text than this, a slower way is done before attempts, or the ordinary search, have set themselves up.
const MIN_ATTEMPTED_TEXT: usize = 8;
const MIN_SEARCHED_TEXT: usize = 48;
/// A filter of so few cycles per byte has so few hits that setting up the ordinary search would be much of the work.
const MAX_SPARSE_COST: f32 = 0.15;
/// The munch may be left, and what it knows forgotten, if that means reading no more than this again.
const SHORT_READ: u64 = 64;
/// Attempts may read this many bytes for each byte of progress. Past that the munch is faster.
const STEPS_PER_BYTE: usize = 4;
const FREE_STEPS: usize = 256;
/// What a position is in, and what assertions see there, can depend on this many bytes before it.
const CONTEXT: u64 = 4;

/// A stretch of a stream. It starts where the stream does, or no later than [`Scanner::needed_from`].
#[derive(Clone, Copy)]
pub(crate) struct View<'t> {
    pub text: &'t [u8],
    /// Where `text` lies in the stream.
    pub offset: u64,
    /// Whether the stream ends with it.
    pub is_last: bool,
}

impl View<'_> {
    #[inline(always)]
    fn index(&self, position: u64) -> usize {
        (position - self.offset) as usize
    }

    #[inline(always)]
    fn position(&self, index: usize) -> u64 {
        self.offset + index as u64
    }

    #[inline(always)]
    fn span(&self, found: Found) -> Range<u64> {
        self.position(found.start)..self.position(found.end)
    }
}

/// Is told of the matches, in order.
pub(crate) trait Report {
    fn one(&mut self, span: Range<u64>, pattern: PatternId);

    #[inline(always)]
    fn many(&mut self, matches: impl Iterator<Item = (Range<u64>, PatternId)>) {
        matches.for_each(|(span, pattern)| self.one(span, pattern));
    }
}

#[derive(Clone)]
pub(crate) struct Scanner {
    /// The first start that is not decided.
    start: u64,
    /// What happens from there on depends on no byte before this.
    needed_from: u64,
    /// Where the text ended last time.
    seen: u64,
    /// An empty match may not touch the match before it.
    last_end: Option<u64>,
    /// How far the munch has read, if its attempt from `start` is under way.
    read_to: Option<u64>,
    /// That attempt's state, the state that the next one would follow on from, and its last match.
    state: Saved,
    resume: Saved,
    found: Option<(u64, PatternId)>,
    /// The furthest that any attempt of the munch has read.
    horizon: u64,
    non_barriers: ByteSet,
    max_len: Option<usize>,
    /// The bytes that automata have read, some more than once.
    pub steps: usize,
}

impl Scanner {
    pub fn new(engine: &Engine) -> Scanner {
        Scanner {
            start: 0,
            needed_from: 0,
            seen: 0,
            last_end: None,
            read_to: None,
            state: Saved::default(),
            resume: Saved::default(),
            found: None,
            horizon: 0,
            non_barriers: !engine.nfa.barriers(),
            max_len: engine.hirs.iter().try_fold(0, |max, hir| Some(hir.properties().maximum_len()?.max(max))),
            steps: 0,
        }
    }

    /// No match that is still to be reported starts before this.
    pub fn decided(&self) -> u64 {
        self.start
    }

    /// The next view must hold the text from here on.
    pub fn needed_from(&self) -> u64 {
        self.needed_from
    }

    /// Reports the matches that `view` decides.
    pub fn advance(&mut self, engine: &Engine, mut view: View<'_>, report: &mut impl Report) {
        if engine.nfa.reader.decodes && !view.is_last {
            view.text = &view.text[..utf8::finished_len(view.text)];
        }
        let end = view.position(view.text.len());
        let seen = std::mem::replace(&mut self.seen, end);
        // The new text pays for reading as much of the old again.
        let starts_over = end - seen >= (seen - self.start).max(MIN_ATTEMPTED_TEXT as u64);
        if starts_over {
            (self.read_to, self.found, self.horizon) = (None, None, 0);
        }
        if starts_over || self.munch(engine, view, true, report) {
            let is_sparse = engine
                .plan(&view.text[view.index(self.start)..])
                .filter
                .as_ref()
                .is_some_and(|filter| filter.cost <= MAX_SPARSE_COST);
            if is_sparse {
                self.attempt(engine, view, report);
            }
            if !is_sparse || end - self.start >= MIN_SEARCHED_TEXT as u64 {
                self.search(engine, view, report);
                self.attempt(engine, view, report);
            }
            if self.start < end || view.is_last {
                self.munch(engine, view, false, report);
            }
        }
        let (reader, before) = (&engine.nfa.reader, view.text.get(view.index(self.start).wrapping_sub(1)));
        let looks_back = reader.needs_behind != Neighbor::NONE || (reader.decodes && !before.is_some_and(u8::is_ascii));
        self.needed_from = self.needed_from.max(self.start.saturating_sub(if looks_back { CONTEXT } else { 0 }));
    }

    #[inline(always)]
    fn accept(&mut self, span: Range<u64>, pattern: PatternId, report: &mut impl Report) {
        self.start = span.end.max(span.start + 1);
        if self.last_end.replace(span.end) != Some(span.end) {
            report.one(span, pattern);
        }
    }

    #[inline(always)]
    fn accept_found(&mut self, view: &View<'_>, found: Found, report: &mut impl Report) {
        self.accept(view.span(found), found.pattern, report);
    }

    /// The first way.
    fn search(&mut self, engine: &Engine, view: View<'_>, report: &mut impl Report) {
        let (text, start) = (view.text, view.index(self.start));
        if engine.bounds.starts_at_start && self.start > 0 {
            self.start = view.position(text.len());
            return;
        }
        let floor = self.max_len.map_or(0, |max_len| text.len().saturating_sub(max_len)).max(start);
        let open = match self.non_barriers == ByteSet::ALL {
            true => floor,
            false => floor + engine.config.level.skip_back(&self.non_barriers, &text[floor..]),
        };
        if open - start >= MIN_SEARCHED_TEXT {
            let mut finder = engine.find_iter(Input::at(text, start)).reading_all();
            while let Some(found) = finder.next().filter(|found| found.start < open) {
                self.accept_found(&view, found, report);
                // Nearly every batch is decided as a whole, and needs no test for each match.
                let mut ready = finder.ready();
                match ready.next_back() {
                    Some(last) if last.start < open => {
                        report.many(ready.map(|found| (view.span(found), found.pattern)));
                        self.accept_found(&view, last, report);
                    }
                    Some(_) => {
                        let decided = ready.take_while(|found| found.start < open);
                        decided.for_each(|found| self.accept_found(&view, found, report));
                        break;
                    }
                    None => {}
                }
            }
            self.steps += finder.steps();
            self.start = self.start.max(view.position(open));
        }
    }

    /// The second way.
    fn attempt(&mut self, engine: &Engine, view: View<'_>, report: &mut impl Report) {
        let (text, first) = (view.text, view.index(self.start));
        let plan = engine.plan(&text[first..]);
        let Some(automata) = &plan.automata else { return };
        let (input, mut cache, mut cursor) = (Input::new(text), engine.pool.lease(), Cursor::default());
        let (mut at, mut steps) = (first, 0);
        let mut filter = plan.filter.as_deref().filter(|filter| filter.is_sure(text, first));
        'windows: while at < text.len() {
            let window = match filter {
                Some(skips) => match skips.next_hit(&mut cursor, text, at).filter(|&hit| skips.is_sure(text, hit)) {
                    Some(hit) => skips.window(&cursor, text, at, hit),
                    None => {
                        (at, filter) = (skips.first_unsure_start(text, at), None);
                        continue;
                    }
                },
                None => Some(Window { first: at, last: text.len() - 1 }),
            };
            let Some(window) = window else { continue };
            at = window.first;
            loop {
                if let Some(non_starters) = automata.non_starters.as_ref().filter(|_| at < window.last) {
                    at = engine.config.level.skip(non_starters, &text[..=window.last], at);
                }
                if at > window.last {
                    break;
                }
                let Ok(outcome) = Span.attempt_by_dfa(automata, &mut cache, &input, at) else { break 'windows };
                steps += outcome.stopped_at - at;
                if outcome.stopped_at >= text.len() {
                    break 'windows;
                }
                at = outcome.found.map_or(at + 1, |found| found.end.max(at + 1));
                outcome.found.into_iter().for_each(|found| self.accept_found(&view, found, report));
                if steps > FREE_STEPS + STEPS_PER_BYTE * (at - first) {
                    break 'windows;
                }
            }
        }
        self.steps += steps;
        self.start = view.position(at);
    }

    /// The third way. If it `may_leave`, it stops where a faster way can take over, and says so.
    fn munch(&mut self, engine: &Engine, view: View<'_>, may_leave: bool, report: &mut impl Report) -> bool {
        let mut cache = engine.pool.lease();
        let (text, mut walker) = (view.text, walker(engine, &mut cache));
        let (mut at, mut state, mut resume) = match self.read_to.take() {
            Some(read_to) => (view.index(read_to), walker.load(&self.state), walker.load(&self.resume)),
            None => (view.index(self.start), walker.start(text, view.index(self.start)), StateId::DEAD),
        };
        while view.index(self.start) <= text.len() {
            let (start, from) = (view.index(self.start), at);
            let is_forgettable = at == start && self.horizon <= self.start + SHORT_READ;
            if may_leave && is_forgettable && text.len() - start >= MIN_ATTEMPTED_TEXT {
                return true;
            }
            let is_over = loop {
                if at == text.len() && !view.is_last {
                    // Waiting for the next byte would keep a line's last match from a peer that sends no more.
                    let output = (at > start).then(|| walker.certain_match(&mut state, &mut resume)).flatten();
                    let Some(output) = output else { break false };
                    (self.found, resume) = (Some((view.position(at), PatternId(output))), state);
                    break true;
                }
                let (transition, output) = walker.step(&mut state, text, at, &mut resume);
                if transition.flags().has(Flags::MATCH) {
                    (self.found, resume) = (Some((view.position(at), PatternId(output))), state);
                }
                state = transition.target();
                if at == start {
                    resume = state;
                }
                if transition.flags().has(Flags::DEAD) || at == text.len() {
                    break true;
                }
                at += 1;
            };
            self.steps += at + 1 - from;
            self.horizon = self.horizon.max(view.position(at));
            if !is_over {
                self.read_to = Some(view.position(at));
                walker.save(state, &mut self.state);
                walker.save(resume, &mut self.resume);
                break;
            }
            match self.found.take() {
                Some((end, pattern)) => self.accept(self.start..end, pattern, report),
                None => self.start += 1,
            }
            (at, state, resume) = (view.index(self.start), walker.retire(resume), StateId::DEAD);
        }
        false
    }
}

fn walker<'a>(engine: &'a Engine, cache: &'a mut Lease<'_>) -> Walker<'a> {
    match (engine.config.strategy != Strategy::Nfa).then(|| engine.warm_plan().automata.as_deref()).flatten() {
        Some(automata) => Walker::new(&automata.munch, cache),
        None => Walker::without_classes(&engine.nfa, Role::Munch, engine.config.longest, cache),
    }
}
