//! Matches so dense that starting and ending anchored searches is most of their cost, as in a lexer.
//!
//! A restarting DFA makes one anchored search after another across a block. Its record is right wherever the true search
//! comes to the start of one of those, and that one either dies just after its match or fails within a byte. Everywhere
//! else the ordinary loop decides, until the two are in step again.

use super::batch::Batch;
use crate::dfa::{PIECES, Restarting, verdict};
use crate::nfa::Found;
use crate::search::confirm::{Confirmer, Span};
use crate::search::scan::{Position, Scan, Stop};
use crate::simd::WIDTH;

/// Each piece starts with an ordinary search or two, which this many bytes make up for.
pub const BLOCK: usize = PIECES * 512;

/// Adds the matches of a block from the scan's position on. Returns how many of them the restarting DFA found, less the
/// ordinary searches that it needed.
#[inline(never)]
pub fn fill<'e>(dfa: &Restarting, scan: &mut Scan<'e>, confirmer: &mut Confirmer<'e, '_>, out: &mut Batch) -> usize {
    let (first, level) = (scan.state.position.at, confirmer.automata.options.level);
    let len = BLOCK.min(confirmer.end - first) / PIECES * PIECES;
    let mut verdicts = [verdict::GOES_ON; BLOCK];
    dfa.judge(&confirmer.text[first..first + len], &mut verdicts);
    out.reserve(len + 1);
    // These are not the scan's own candidates, and their failures say nothing about those.
    let mut detour = Scan::new(Position::new(first), Default::default(), None);
    (detour.state.failures, detour.state.overshoot) = (scan.state.failures, scan.state.overshoot);
    let (mut at, mut start, mut last_restart, mut searches) = (first, first, 0, 0);
    'block: for (base, verdicts) in (first..).step_by(WIDTH).zip(verdicts.as_chunks::<WIDTH>().0) {
        let [restarts, matches] = level.at_least(verdicts, [verdict::FAILS, verdict::MATCHES]);
        // A failure within a byte passes over no start, and needs no look.
        let mut ends = matches | (restarts & !(restarts << 1 | last_restart));
        while ends != 0 {
            let (bit, earlier) = (ends.trailing_zeros() as usize, restarts & (ends - 1) & !ends);
            let end = base + bit;
            start = earlier.checked_ilog2().map_or(start, |earlier| base + earlier as usize);
            match Restarting::pattern_of(verdicts[bit % WIDTH]) {
                Some(pattern) if start >= at => {
                    out.push(Found { start, end, pattern });
                    at = end;
                }
                _ if at >= end => {}
                _ => {
                    let is_in_step = search_up_to(&mut detour, confirmer, at.max(start)..end, out, &mut searches);
                    at = detour.state.position.at;
                    if !is_in_step {
                        break 'block;
                    }
                }
            }
            (start, ends) = (end, ends & (ends - 1));
        }
        start = restarts.checked_ilog2().map_or(start, |last| base + last as usize);
        (at, last_restart) = (at.max(start), restarts >> (WIDTH - 1));
    }
    let state = &mut scan.state;
    (state.failures, state.overshoot) = (detour.state.failures, detour.state.overshoot);
    (state.position.at, state.steps) = (at, state.steps + len + detour.state.steps);
    out.len().saturating_sub(2 * searches)
}

/// Tries these starts in the ordinary way, and says whether the linear budgets allowed all of them.
#[inline(never)]
fn search_up_to<'e>(
    scan: &mut Scan<'e>,
    confirmer: &mut Confirmer<'e, '_>,
    starts: std::ops::Range<usize>,
    batch: &mut Batch,
    searches: &mut usize,
) -> bool {
    (scan.state.position, scan.state.waste) = (Position::new(starts.start), 0);
    // Only the linear budgets may stop it, so an unanchored search is made to look slow.
    scan.open_window(starts.end - 1, BLOCK);
    let stop = scan.run(confirmer, 1, batch, |confirmer, start| {
        *searches += 1;
        confirmer.anchored_by_dfa(start, &mut Span)
    });
    matches!(stop, Stop::Exhausted | Stop::Wasteful)
}
