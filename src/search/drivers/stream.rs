//! All matches in a text whose end has not come yet.
//!
//! A start is *decided* once no further text can change what matches there. Three ways of deciding take turns, each
//! going as far as it can:
//!
//! 1. No match crosses a barrier byte, exceeds the greatest length, or outlives the threads of the DFA for survivors. Up
//!    to there, the ordinary iterator is right.
//! 2. The candidate-and-confirm loop is right until a search reads to the end.
//! 3. Maximal munch, which is linear on any pattern, can stop at the end and later go on from the same byte.
//!
//! Deciding the last starts of each chunk can cost far more than searching all the rest. So once it is clear that there
//! is no further match to report, a short tail is left undecided, and is searched again with the next chunk.
//!
//! The first two ways read old text only in proportion to the new, or within a bound that the pattern sets, with one
//! exception. A dense DFA follows a long match from chunk to chunk, and the tail is read again when that run ends. Of two
//! such runs over the same byte, the later has a thread there that the earlier lacked, so no byte is read again more often
//! than the NFA has threads. So any cutting takes linear time.

use super::iter::MIN_BATCHED_TEXT;
use crate::alphabet::utf8;
use crate::dfa::{DenseState, Munch, PausedMunch};
use crate::nfa::{Found, Input, Outcome, PatternId};
use crate::prefilter::{Prefilter, Window};
use crate::search::automata::Automata;
use crate::search::candidates::Source;
use crate::search::confirm::{Confirm, Confirmer, FastPaths, Span, Verdict};
use crate::search::engine::Engine;
use crate::search::plan::{MIN_BLOCK_TEXT, Parts};
use crate::search::scan::{Position, Scan, ScanState, Sink, Stop};
use crate::simd::{ByteSet, Hits, WIDTH};
use std::ops::ControlFlow::{self, Break, Continue};
use std::ops::Range;

/// On less text than this, a slower way is done before the loop has set itself up.
const MIN_SCANNED_TEXT: usize = 8;
/// The munch takes about this many steps of a dense DFA for a byte.
const MUNCH_SLOWDOWN: usize = 4;
/// A tail of this length is always worth leaving undecided. It covers the margin of a prefilter and a word before it.
const SHORT_TAIL: usize = 2 * WIDTH;
/// The backtracker looks at so many bytes from where it says that it has stopped.
const LOOKAHEAD: usize = 2;
/// The DFA for survivors starts with a thread for each instruction. With more than these, its states fill its cache.
const MAX_SURVIVORS: usize = 1 << 10;
/// It may read one byte for so many of the chunk, up to a limit. That is a small loss where some thread never dies.
const TEXT_PER_TRY: usize = 32;
const MAX_TRY: usize = 1 << 10;

/// A stretch of a stream. It starts where the stream does, or no later than [`Scanner::needed_from`].
#[derive(Clone, Copy)]
pub(crate) struct View<'t> {
    pub text: &'t [u8],
    /// Where `text` lies in the stream.
    pub offset: u64,
    /// Whether the stream ends with it.
    pub is_last: bool,
    /// A tail of this length is never left undecided for the sake of speed.
    pub max_tail: usize,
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
    /// The first start that is not known to be decided, and whether the last match ends there.
    start: u64,
    follows_match: bool,
    /// What happens from there on depends on no byte before this.
    needed_from: u64,
    /// Where the text ended last time.
    seen: u64,
    /// At most one of these waits there: the anchored search from `start`, or a munch.
    under_way: Option<DenseState>,
    munch: PausedMunch,
    /// The bytes that automata have read, some more than once.
    pub steps: usize,
}

/// Decides the starts in one view. Each way takes the position that the one before has come to, and returns its own.
struct Decider<'a, R> {
    automata: &'a Automata,
    view: View<'a>,
    /// The length of a tail that the new text pays for reading again.
    paid_tail: usize,
    report: &'a mut R,
    under_way: &'a mut Option<DenseState>,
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
            view.max_tail = view.max_tail.saturating_sub(char::MAX.len_utf8());
        }
        let (at, len) = (view.index(self.start), view.text.len());
        let seen = std::mem::replace(&mut self.seen, view.position(len));
        let mut position = Position { at, last_end: if self.follows_match { at } else { usize::MAX } };
        let (new, old) = ((self.seen - seen) as usize, (seen - self.start) as usize);
        let (paused, under_way) = (self.under_way.take(), &mut self.under_way);
        let mut decider = Decider { automata, view, paid_tail: new, report, under_way, steps: &mut self.steps };
        if paused.is_some() && decider.is_under_way(len - new, paused) {
            return;
        }
        // The new text pays for reading as much of the old again.
        if (self.munch.is_waiting || old == 0) && new < old.max(MIN_SCANNED_TEXT) {
            position = decider.munch(position, &mut self.munch, true);
        } else {
            self.munch.is_waiting = false;
        }
        if !self.munch.is_waiting && position.at <= len {
            position = match decider.search(position, engine) {
                Continue(position) if position.at < len || view.is_last => {
                    decider.munch(position, &mut self.munch, false)
                }
                Continue(position) | Break(position) => position,
            };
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

/// Each way gives the position that it has come to, and breaks if the rest can wait for more text.
type Decided = ControlFlow<Position, Position>;

impl<R: Report> Decider<'_, R> {
    /// The first two ways.
    #[inline(always)]
    fn search(&mut self, mut position: Position, engine: &Engine) -> Decided {
        let (text, at) = (self.view.text, position.at);
        let parts = engine.planner.parts_within(self.automata, &text[at..], self.view.position(text.len()) as usize);
        if self.automata.facts.starts_at_start && self.view.position(at) > 0 {
            return Continue(Position { at: text.len(), ..position });
        }
        if let Some(prefilter) = parts.prefilter.as_deref().filter(|_| parts.is_sparse) {
            // Many a chunk has no hit, and then setting up a search would take longer than this.
            let hit = prefilter.first_hits(text, at).map(Hits::first);
            let last = text.len().saturating_sub(prefilter.margin).min(hit.unwrap_or(usize::MAX));
            position.at = prefilter.earliest_start(text, at, last);
            if hit.is_none() {
                self.wait_at(position)?;
            }
        }
        let position = self.iterate(position, engine, parts)?;
        self.scan(position, parts)
    }

    /// Breaks if the tail from `position` is short enough to be searched again. It must hold no match.
    #[inline(always)]
    fn wait_at(&self, position: Position) -> Decided {
        let tail = self.view.text.len() - position.at;
        let is_short = tail <= SHORT_TAIL || tail <= SHORT_TAIL + self.paid_tail + self.automata.loop_free_read();
        if is_short && tail < self.view.max_tail { Break(position) } else { Continue(position) }
    }

    /// The first way.
    #[inline(always)]
    fn iterate(&mut self, mut position: Position, engine: &Engine, parts: &Parts) -> Decided {
        let text = self.view.text;
        // Where hits are rare the second way is nearly as fast, and quicker to set up.
        let min_len = if parts.is_sparse { MIN_BLOCK_TEXT } else { MIN_BATCHED_TEXT };
        if text.len() - position.at < min_len {
            return Continue(position);
        }
        let undecided = if self.view.is_last { text.len() } else { self.first_undecided(position.at, parts) };
        // Even if it decides little, it may show that the starts of a long count can wait.
        if undecided - position.at < min_len && text.len() - undecided > self.automata.loop_free_read() {
            return Continue(position);
        }
        let mut finder = engine.find_iter(Input::at(text, position.at)).in_batches();
        let has_more = loop {
            let Some(found) = finder.next() else { break false };
            if found.start >= undecided {
                break true;
            }
            self.take(found, &mut position);
            // Only the first match of a batch can touch an earlier one, so the others need no test.
            if let Some(rest) = finder.ready_before(undecided) {
                let rest = rest.inspect(|&found| _ = position.pass(found));
                self.report.report(rest.map(|found| self.view.in_stream(found)));
            }
        };
        *self.steps += finder.diagnostics().map_or(0, |(_, steps)| steps);
        position.at = position.at.max(undecided);
        if has_more { Continue(position) } else { self.wait_at(position) }
    }

    /// A position from `at` on before which all starts are decided.
    fn first_undecided(&mut self, at: usize, parts: &Parts) -> usize {
        let (Automata { facts, patterns, nfa, options, pool, .. }, text) = (self.automata, self.view.text);
        let floor = text.len().saturating_sub(facts.max_len.saturating_add(facts.look_ahead)).max(at);
        let bound = match facts.barriers(patterns) {
            ByteSet::EMPTY => floor,
            barriers => floor + options.level.skip_back(&!barriers, &text[floor..]),
        };
        // Without any bound a thread may well live for ever. The second way does as well if hits are rare and near the start.
        let is_near = |prefilter: &Prefilter| prefilter.earliest_start(text, at, text.len()) + SHORT_TAIL > text.len();
        let is_worth = text.len() - bound > MIN_BATCHED_TEXT
            && (bound > at || !parts.is_sparse || !parts.prefilter.as_deref().is_some_and(is_near));
        let Some(dfas) = parts.dfas.as_ref().filter(|_| is_worth && nfa.len() <= MAX_SURVIVORS) else { return bound };
        let longest = self.automata.loop_free_read() + ((text.len() - at) / TEXT_PER_TRY).min(MAX_TRY);
        let (mut len, mut cache) = (facts.unrolled_len(patterns) + MIN_SCANNED_TEXT, pool.lease());
        while len <= longest && len < text.len() - bound {
            *self.steps += len;
            if let Ok(None) = dfas.survivors().run_to_end(&mut cache, text, text.len() - len, None) {
                return text.len() - len;
            }
            len *= 2;
        }
        bound
    }

    /// The second way.
    #[inline(always)]
    fn scan(&mut self, position: Position, parts: &Parts) -> Decided {
        let (text, at) = (self.view.text, position.at);
        let mut confirmer = parts.confirmer(self.automata, &Input::new(text));
        if !matches!(parts.plan.confirm, Confirm::Backtracker) {
            // Words do not tell how far they have looked.
            confirmer.fast_paths = FastPaths::NONE;
        }
        let prefilter =
            parts.prefilter.as_deref().filter(|prefilter| parts.is_sparse || at + prefilter.margin <= text.len());
        let leading_run = parts.leading_run.as_deref().filter(|run| !run.needs_whole_text);
        let mut scan = Scan::new(position, Source { prefilter, ..Source::default() }, leading_run);
        // The prefilter may miss the hits of later starts than this, as it does not see enough of their text.
        let mut limit = prefilter
            .map_or(at, |prefilter| prefilter.earliest_start(text, at, text.len().saturating_sub(prefilter.margin)));
        let (mut is_at_end, mut waits) = (false, false);
        while !waits && scan.state.position.at < text.len() {
            if scan.source.prefilter.is_none() {
                limit = text.len();
                scan.open_window(limit - 1, MUNCH_SLOWDOWN);
            }
            scan.state.waste = 0;
            let stop = scan.run(&mut confirmer, 1, self, |confirmer, start| {
                if start >= limit {
                    return Verdict::giving_up(start);
                }
                let verdict = confirmer.anchored(start, &mut Span);
                is_at_end = verdict.read_to + LOOKAHEAD >= text.len();
                if is_at_end { Verdict::giving_up(verdict.read_to) } else { verdict }
            });
            let state = &mut scan.state;
            match stop {
                Stop::Wasteful => {}
                _ if scan.source.prefilter.is_some() && (stop == Stop::Exhausted || state.position.at >= limit) => {
                    let last_end = state.position.last_end;
                    state.position.at = if last_end <= text.len() { last_end.max(limit) } else { limit };
                    waits = stop == Stop::Exhausted && self.wait_at(state.position).is_break();
                    scan.source.prefilter = None;
                }
                Stop::Unanchored if is_at_end => {
                    // Its cache goes back to the pool, for the run that follows.
                    drop(confirmer);
                    waits = self.is_under_way(state.position.at, None);
                    break;
                }
                Stop::Unanchored if self.search_unanchored(&mut confirmer, state, limit) => {}
                _ => break,
            }
        }
        *self.steps += scan.state.steps;
        if waits { Break(scan.state.position) } else { Continue(scan.state.position) }
    }

    /// Tries the rest of the window, up to `limit`, and says whether that has decided it within the linear budget.
    #[inline(never)]
    fn search_unanchored(&mut self, confirmer: &mut Confirmer<'_, '_>, state: &mut ScanState, limit: usize) -> bool {
        let (first, len) = (state.position.at, self.view.text.len());
        let window = Window { first, last: state.window_end.min(limit).max(first + 1) - 1 };
        let may_pay = confirmer.dfas.is_some() && len - first >= MIN_BATCHED_TEXT;
        let outcome = may_pay.then(|| confirmer.unanchored(window, usize::MAX, &mut Span)).flatten();
        let Some(Outcome { found, stopped_at }) = outcome else { return false };
        state.steps += stopped_at - first;
        state.anchored.settle();
        match found {
            _ if stopped_at + LOOKAHEAD >= len => return false,
            Some(found) => _ = self.take(found, &mut state.position),
            None => state.position.at = stopped_at,
        }
        state.overshoot.charge(state.position.at..stopped_at);
        !state.overshoot.is_exceeded(state.position.at, 1)
    }

    /// Whether the match from `start` is sure to depend on more text, and can wait for it without a munch. A dense DFA
    /// leaves its state, and may go on from one that it has left at `start`. A lazy one has to read the match again.
    #[inline]
    fn is_under_way(&mut self, start: usize, paused: Option<DenseState>) -> bool {
        let (text, len) = (self.view.text, self.view.text.len() - start);
        let Some(dfa) = self.automata.dfas().map(|dfas| &dfas.anchored).filter(|_| !self.view.is_last) else {
            return false;
        };
        if len > self.paid_tail && dfa.dense().is_none() {
            return false;
        }
        *self.steps += len;
        let run = dfa.run_to_end(&mut self.automata.pool.lease(), text, start, paused).ok().flatten();
        // A match that ends with the text may be the last whatever follows, which only the munch can tell.
        let run = run.filter(|run| run.matched_at() != Some(text.len()));
        *self.under_way = run.and_then(|run| run.dense_state());
        self.under_way.is_some() || (run.is_some() && len <= self.paid_tail)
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
