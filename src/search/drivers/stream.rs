//! All matches in a text whose end has not come yet.
//!
//! A start is *decided* once no further text can change what matches there. Three ways of deciding take turns, each
//! going as far as it can:
//!
//! 1. No match crosses a barrier byte or exceeds the greatest length. Up to there, the ordinary iterator is right.
//! 2. The candidate-and-confirm loop is right until an anchored search reads to the end.
//! 3. Maximal munch, which is linear on any pattern, can stop at the end and later go on from the same byte.
//!
//! Only the third remembers anything, and the first two read no more old text than new. So any cutting takes linear
//! time.

use super::iter::MIN_BATCHED_TEXT;
use crate::alphabet::utf8;
use crate::dfa::{Munch, PausedMunch};
use crate::nfa::{Found, Input, PatternId};
use crate::search::automata::Automata;
use crate::search::candidates::Source;
use crate::search::confirm::{Span, Verdict};
use crate::search::engine::Engine;
use crate::search::plan::{MIN_BLOCK_TEXT, Parts};
use crate::search::scan::{Position, Scan, Sink, Stop};
use crate::simd::ByteSet;
use std::ops::Range;

/// On less text than this, a slower way is done before the loop has set itself up.
const MIN_SCANNED_TEXT: usize = 8;
/// The munch takes about this many steps of a dense DFA for a byte.
const MUNCH_SLOWDOWN: usize = 4;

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
    fn in_stream(&self, found: Found) -> (Range<u64>, PatternId) {
        (self.position(found.start)..self.position(found.end), found.pattern)
    }
}

/// Is told of the matches, in order.
pub(crate) trait Report {
    fn report(&mut self, matches: impl Iterator<Item = (Range<u64>, PatternId)>);
}

#[derive(Clone, Default)]
pub(crate) struct Scanner {
    /// The first start that is not decided, and whether the last match ends there.
    start: u64,
    follows_match: bool,
    /// What happens from there on depends on no byte before this.
    needed_from: u64,
    /// Where the text ended last time.
    seen: u64,
    munch: PausedMunch,
    /// The bytes that automata have read, some more than once.
    pub steps: usize,
}

/// Decides the starts in one view. Each way takes the position that the one before has come to, and returns its own.
struct Decider<'a, R> {
    automata: &'a Automata,
    view: View<'a>,
    report: &'a mut R,
    steps: &'a mut usize,
}

impl Scanner {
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
        let (automata, decodes) = (&engine.automata, engine.automata.nfa.reader.decodes);
        if decodes && !view.is_last {
            view.text = &view.text[..utf8::finished_len(view.text)];
        }
        let (at, len) = (view.index(self.start), view.text.len());
        let seen = std::mem::replace(&mut self.seen, view.position(len));
        let mut position = Position { at, last_end: if self.follows_match { at } else { usize::MAX } };
        let mut decider = Decider { automata, view, report, steps: &mut self.steps };
        // The new text pays for reading as much of the old again.
        if self.seen - seen >= (seen - self.start).max(MIN_SCANNED_TEXT as u64) {
            self.munch.is_waiting = false;
        } else {
            position = decider.munch(position, &mut self.munch, true);
        }
        if !self.munch.is_waiting && position.at <= len {
            let parts = engine.parts(&view.text[position.at..]);
            position = decider.iterate(position, engine, parts);
            position = decider.scan(position, parts);
            if position.at < len || view.is_last {
                position = decider.munch(position, &mut self.munch, false);
            }
        }
        (self.start, self.follows_match) = (view.position(position.at), position.last_end == position.at);
        // Only the bytes before a position tell whether it lies inside a character.
        let may_be_in_char = decodes && !view.text.get(position.at.wrapping_sub(1)).is_some_and(u8::is_ascii);
        let context = if may_be_in_char { char::MAX.len_utf8() } else { automata.facts.look_behind };
        self.needed_from = self.needed_from.max(self.start.saturating_sub(context as u64));
    }
}

impl<R: Report> Sink for Decider<'_, R> {
    #[inline(always)]
    fn take(&mut self, found: Found, position: &mut Position) -> bool {
        if position.pass(found) {
            self.report.report(std::iter::once(self.view.in_stream(found)));
        }
        true
    }
}

impl<R: Report> Decider<'_, R> {
    /// The first way.
    #[inline(always)]
    fn iterate(&mut self, mut position: Position, engine: &Engine, parts: &Parts) -> Position {
        let (facts, text) = (&self.automata.facts, self.view.text);
        // Where hits are rare the second way is nearly as fast, and quicker to set up.
        let min_len = if parts.is_sparse { MIN_BLOCK_TEXT } else { MIN_BATCHED_TEXT };
        if facts.starts_at_start && self.view.position(position.at) > 0 {
            return Position { at: text.len(), ..position };
        } else if text.len() - position.at < min_len {
            return position;
        }
        let floor = text.len().saturating_sub(facts.max_len.saturating_add(facts.look_ahead)).max(position.at);
        let undecided = match facts.barriers(&self.automata.patterns) {
            ByteSet::EMPTY => floor,
            barriers => floor + self.automata.options.level.skip_back(&!barriers, &text[floor..]),
        };
        if undecided - position.at >= min_len {
            let mut finder = engine.find_iter(Input::at(text, position.at)).in_batches();
            while let Some(found) = finder.next().filter(|found| found.start < undecided) {
                self.take(found, &mut position);
                // Only the first match of a batch can touch an earlier one, so the others need no test.
                if let Some(rest) = finder.ready_before(undecided) {
                    let rest = rest.inspect(|&found| _ = position.pass(found));
                    self.report.report(rest.map(|found| self.view.in_stream(found)));
                }
            }
            *self.steps += finder.diagnostics().map_or(0, |(_, steps)| steps);
            position.at = position.at.max(undecided);
        }
        position
    }

    /// The second way.
    #[inline(always)]
    fn scan(&mut self, position: Position, parts: &Parts) -> Position {
        let (text, at) = (self.view.text, position.at);
        let mut confirmer = parts.confirmer(self.automata, &Input::new(text));
        let prefilter = parts.prefilter.as_deref().filter(|prefilter| at + prefilter.margin <= text.len());
        let mut scan = Scan::new(position, Source { prefilter, ..Source::default() }, None);
        // The prefilter may miss the hits of later starts than this, as it does not see enough of their text.
        let mut limit =
            prefilter.map_or(at, |prefilter| prefilter.earliest_start(text, at, text.len() - prefilter.margin));
        while scan.state.position.at < text.len() {
            if scan.source.prefilter.is_none() {
                limit = text.len();
                scan.open_window(limit - 1, MUNCH_SLOWDOWN);
            }
            scan.state.waste = 0;
            let stop = scan.run(&mut confirmer, 1, self, |confirmer, start| {
                let verdict =
                    if start < limit { confirmer.anchored_by_dfa(start, &mut Span) } else { Verdict::giving_up(start) };
                if verdict.read_to < text.len() { verdict } else { Verdict::giving_up(verdict.read_to) }
            });
            let position = &mut scan.state.position;
            match stop {
                Stop::Wasteful => {}
                _ if scan.source.prefilter.is_some() && (stop == Stop::Exhausted || position.at >= limit) => {
                    position.at = if position.last_end <= text.len() { position.last_end.max(limit) } else { limit };
                    scan.source.prefilter = None;
                }
                _ => break,
            }
        }
        *self.steps += scan.state.steps;
        scan.state.position
    }

    /// The third way. If it `may_leave`, it stops where a faster way can take over.
    fn munch(&mut self, mut position: Position, paused: &mut PausedMunch, may_leave: bool) -> Position {
        let (text, mut cache) = (self.view.text, self.automata.pool.lease());
        let mut walker = self.automata.munch_walker(&mut cache);
        let mut munch = Munch::new(&mut walker, text, position.at, 0, self.automata.loop_free_read());
        let leaves = |munch: &Munch| may_leave && munch.may_leave() && munch.start + MIN_SCANNED_TEXT <= text.len();
        munch.run(&mut walker, &Input::new(text), !self.view.is_last, Some(paused), |munch, found| {
            found.is_none_or(|found| self.take(found, &mut position)) && !leaves(munch)
        });
        *self.steps += munch.steps;
        Position { at: munch.start, ..position }
    }
}
