//! Matches so dense that starting and ending attempts is most of their cost, as in a lexer.
//!
//! A restarting DFA makes attempt after attempt across a block. Its record is right wherever the search really comes to
//! the start of one of those attempts, and that attempt either dies just after its match or fails within a byte.
//! Everywhere else an ordinary attempt decides, until the two are in step again.

use super::Strategy;
use super::automata::Automata;
use super::batch::Batch;
use super::goal::{Goal, Span};
use super::matcher::Matcher;
use crate::dfa::{PIECES, Restarting, verdict};
use crate::nfa::{Found, Outcome};
use crate::simd::WIDTH;

/// Each piece starts with an ordinary attempt or two, which this many bytes make up for.
const BLOCK: usize = PIECES * 512;
/// The restarting DFA reads this many bytes in the time that an ordinary search takes for one match or attempt.
const BYTES_PER_ATTEMPT: usize = 40;
/// The density is judged after every so many matches.
const MATCHES_PER_REVIEW: usize = 64;
/// What those matches have cost, in steps.
const STEPS_PER_MATCH: usize = 16;

/// Whether an iterator takes its matches from the restarting DFA.
pub(super) struct Density {
    pub is_high: bool,
    /// The ordinary matches since the last review, and where that was.
    matches: usize,
    reviewed_at: usize,
    /// After a loss there is no new try before here. Each rest is twice as long as the last.
    resumes_at: usize,
    rest: usize,
}

impl Density {
    #[inline(always)]
    pub fn new(start: usize) -> Density {
        Density { is_high: false, matches: 0, reviewed_at: start, resumes_at: 0, rest: BLOCK }
    }

    /// Counts ordinary matches, of which the last ends at `end`.
    #[inline(always)]
    pub fn note_matches(&mut self, count: usize, end: usize) {
        self.matches += count;
        if self.matches >= MATCHES_PER_REVIEW {
            self.is_high = end - self.reviewed_at < self.matches * BYTES_PER_ATTEMPT / 2 && end >= self.resumes_at;
            (self.matches, self.reviewed_at) = (0, end);
        }
    }
}

impl Matcher<'_, '_> {
    /// Fills the batch with the matches of a block from `*next` on, of which there may be none.
    #[inline(never)]
    pub fn tokenize(&mut self, density: &mut Density, next: &mut usize, out: &mut Batch) {
        let (engine, first) = (self.engine, *next);
        let forced = engine.config.strategy == Strategy::Tokens;
        let len = BLOCK.min(self.input.end.saturating_sub(first)) / PIECES * PIECES;
        density.is_high = false;
        out.clear();
        let Some(automata) = self.plan.automata.as_deref().filter(|_| len == BLOCK || (forced && len > 0)) else {
            return;
        };
        let Some(restarting) = engine.earn_restarting(automata, MATCHES_PER_REVIEW * STEPS_PER_MATCH) else { return };

        let mut verdicts = [verdict::GOES_ON; BLOCK];
        restarting.judge(&self.input.text[first..first + len], &mut verdicts);
        out.reserve(2 * (len + 1));
        // As a local, its length stays in a register.
        let mut batch = std::mem::take(out);
        let mut tally = Tally { attempts: 0, overread: 0, furthest: first };
        let (mut at, mut start, mut last_restart) = (first, first, 0);
        'block: for (base, verdicts) in (first..).step_by(WIDTH).zip(verdicts.as_chunks::<WIDTH>().0) {
            let [restarts, matches] = engine.config.level.at_least(verdicts, [verdict::FAILS, verdict::MATCHES]);
            // A failure within a byte passes over no start, and needs no look.
            let mut ends = matches | (restarts & !(restarts << 1 | last_restart));
            while ends != 0 {
                let (bit, earlier) = (ends.trailing_zeros() as usize, restarts & (ends - 1) & !ends);
                let end = base + bit;
                start = earlier.checked_ilog2().map_or(start, |earlier| base + earlier as usize);
                match Restarting::pattern_of(verdicts[bit % WIDTH]) {
                    Some(pattern) if start >= at => {
                        batch.push(Found { start, end, pattern });
                        at = end;
                    }
                    _ => {
                        at = self.attempt_up_to(automata, at.max(start), end, &mut batch, &mut tally);
                        if at < end {
                            break 'block;
                        }
                    }
                }
                (start, ends) = (end, ends & (ends - 1));
            }
            start = restarts.checked_ilog2().map_or(start, |last| base + last as usize);
            (at, last_restart) = (at.max(start), restarts >> (WIDTH - 1));
        }
        self.steps += len;
        *next = at;
        let gain = (batch.len / 2).saturating_sub(tally.attempts) * BYTES_PER_ATTEMPT;
        density.is_high = at > first && tally.overread <= BLOCK && (forced || gain >= len);
        if density.is_high {
            density.rest = BLOCK;
        } else {
            // Nothing that was read in vain is read here again, which keeps the time linear.
            density.resumes_at = tally.furthest.max(at.saturating_add(density.rest));
            density.rest = density.rest.saturating_mul(2);
        }
        (density.reviewed_at, *out) = (at, batch);
    }

    /// Makes ordinary attempts at the starts from `at` to `end`, and returns the next start. That is before `end` if
    /// they have read too much in vain.
    #[inline(always)]
    fn attempt_up_to(
        &mut self,
        automata: &Automata,
        mut at: usize,
        end: usize,
        batch: &mut Batch,
        tally: &mut Tally,
    ) -> usize {
        while at < end
            && tally.overread <= BLOCK
            && let Ok(Outcome { found, stopped_at }) = Span.attempt_by_dfa(automata, &mut self.cache, &self.input, at)
        {
            self.steps += stopped_at - at;
            at = found.inspect(|&found| batch.push(found)).map_or(at + 1, |found| found.end);
            tally.attempts += 1;
            tally.overread += stopped_at.saturating_sub(at);
            tally.furthest = tally.furthest.max(stopped_at);
        }
        at
    }
}

/// The ordinary attempts in a block.
struct Tally {
    attempts: usize,
    /// The bytes that they read beyond the next start.
    overread: usize,
    furthest: usize,
}
