//! The NFA with one bit for each thread, for patterns whose DFA explodes. A step of all threads is a shift and a few masks.
//!
//! Bits know neither priorities nor where their threads started. So a forward pass finds where matches end, and the
//! same masks, applied backward, tell which threads are *live*: lead to a match. The leftmost start is where the
//! starting thread is live, and the preferred match is that of one thread which always takes its first live move.

mod masks;
mod moves;
mod threads;

use super::{Found, Input, Nfa, Outcome, PatternId, Semantics, Slot};
use crate::alphabet::Alphabet;
use masks::Masks;
use moves::{Bit, MAX_THREADS, Moves, Target};
use std::hint::select_unpredictable;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};
use threads::Threads;

/// Few instructions of an NFA go without a thread, so a larger one is not worth a try.
const MAX_INSTS: usize = 4 * MAX_THREADS;
/// Threads that lose may live far beyond the match. So the forward pass first reads only this much past the first end,
/// takes those still alive for live, and reads so many times as far whenever that has not told.
const FIRST_LOOKAHEAD: usize = 16;
const GROWTH: usize = 4;
/// The live threads are kept for at least this many positions at a time.
const MIN_BLOCK: usize = 1024;
/// What following one thread over a byte costs, in steps of a DFA.
const STEPS_TO_FOLLOW: usize = 3;

pub(crate) trait BitParallel: Send + Sync + RefUnwindSafe + UnwindSafe {
    /// The first match. `anchored` gives the one from a start, of which it is asked only where there is likely to be one.
    /// It stops early where no thread is alive, from `idle_from` on.
    fn search(&self, input: Input<'_>, idle_from: usize, anchored: &mut dyn FnMut(usize) -> Outcome) -> Outcome;

    /// The same for the match that ends first. Its start may be too early, and its pattern any.
    fn search_earliest(&self, input: Input<'_>, idle_from: usize) -> Outcome;

    /// The first or longest match at `input.start`. It sets all but the first two slots.
    fn anchored(&self, input: Input<'_>, semantics: Semantics, slots: &mut [Slot]) -> Outcome;

    /// What a byte costs a search, in steps of a DFA.
    fn steps_per_byte(&self) -> usize;

    /// The same for an anchored search.
    fn anchored_steps_per_byte(&self) -> usize {
        3 * self.steps_per_byte() + STEPS_TO_FOLLOW
    }

    fn describe(&self) -> String;

    fn memory_usage(&self) -> usize;
}

/// `None` if a forward NFA has too many threads or moves.
pub(crate) fn bit_parallel(nfa: &Nfa, alphabet: &Alphabet) -> Option<Box<dyn BitParallel>> {
    fn of<const WORDS: usize>(moves: Moves) -> Option<Box<dyn BitParallel>> {
        Some(Box::new(Machine::<WORDS> { masks: Masks::new(&moves)?, moves }))
    }
    let moves = (nfa.len() <= MAX_INSTS).then(|| Moves::of(nfa, alphabet))??;
    match moves.thread_count.div_ceil(64) {
        1 => of::<1>(moves),
        2 => of::<2>(moves),
        3 | 4 => of::<4>(moves),
        _ => of::<8>(moves),
    }
}

struct Machine<const WORDS: usize> {
    moves: Moves,
    masks: Masks<WORDS>,
}

/// Threads that rest at a position. There are none past the end of a search.
#[derive(Clone, Copy)]
struct Front<const WORDS: usize> {
    at: usize,
    threads: Threads<WORDS>,
}

/// A forward pass that has come to its first match.
struct FirstEnd<const WORDS: usize> {
    /// No match starts before this.
    floor: usize,
    end: usize,
    front: Front<WORDS>,
}

impl<const WORDS: usize> Machine<WORDS> {
    /// Steps over a byte or a whole character, and says whether a match ends before it.
    #[inline(always)]
    fn step(&self, input: &Input<'_>, front: &mut Front<WORDS>) -> bool {
        let Front { at, threads } = *front;
        let (row, width) = self.moves.row(input.text, at);
        *front = match at + width <= input.end {
            true => Front { at: at + width, threads: self.masks.after(row, threads) },
            false => Front { at: input.end + 1, threads: Threads::NONE },
        };
        threads.meets(self.masks.matching(row))
    }

    /// Without a match, it gives the place where it stopped.
    fn first_end(&self, input: &Input<'_>, idle_from: usize) -> Result<FirstEnd<WORDS>, usize> {
        let (mut front, mut floor) = (Front { at: input.start, threads: Threads::STARTING }, input.start);
        let (starting, idle_from) = if input.anchored { (Threads::NONE, 0) } else { (Threads::STARTING, idle_from) };
        let idle_from = idle_from.min(input.end + 1);
        loop {
            let end = front.at;
            if self.step(input, &mut front) {
                return Ok(FirstEnd { floor, end, front });
            }
            floor = select_unpredictable(front.threads.is_empty(), front.at, floor);
            if floor >= idle_from.max(input.start + 1) {
                return Err(floor);
            }
            front.threads = front.threads | starting;
        }
    }

    /// Steps on to `limit` while any thread is alive, and starts none. Returns the last end of a match.
    fn run_on(&self, input: &Input<'_>, front: &mut Front<WORDS>, limit: usize) -> Option<usize> {
        let (mut here, mut last_end) = (*front, None);
        while here.at < limit && !here.threads.is_empty() {
            let end = here.at;
            last_end = select_unpredictable(self.step(input, &mut here), Some(end), last_end);
        }
        *front = here;
        last_end
    }

    /// Goes back over `positions`, after which the threads `live` are so, and visits the live threads at each.
    /// Only the matches count that end at `min_end` or later.
    #[inline(always)]
    fn run_back(
        &self,
        text: &[u8],
        positions: Range<usize>,
        min_end: usize,
        mut live: Threads<WORDS>,
        mut visit: impl FnMut(usize, Threads<WORDS>),
    ) -> Threads<WORDS> {
        for at in positions.rev() {
            let (row, _) = self.moves.row(text, at);
            live = self.masks.before(row, live) | self.masks.matching(row).when(at >= min_end);
            visit(at, live);
            if at <= min_end && live.is_empty() {
                break;
            }
        }
        live
    }

    /// Follows the preferred live thread from `input.start` to its match. `None` if it gets to the horizon instead.
    fn follow(&self, input: &Input<'_>, min_end: usize, horizon: Front<WORDS>, slots: &mut [Slot]) -> Option<Found> {
        // With the live threads after each block noted, memory grows with the root of the length.
        let (text, start) = (input.text, input.start);
        let block_len = (horizon.at - start).isqrt().max(MIN_BLOCK);
        let blocks = || (start..horizon.at).step_by(block_len).map(|first| first..horizon.at.min(first + block_len));
        let mut after_blocks = vec![horizon.threads];
        for block in blocks().skip(1).rev() {
            after_blocks.push(self.run_back(text, block, min_end, after_blocks[after_blocks.len() - 1], |_, _| {}));
        }
        slots.fill(Slot::default());
        let (mut thread, mut lives) = (Bit::STARTING, vec![]);
        for (block, after) in blocks().zip(after_blocks.into_iter().rev()) {
            lives.clear();
            lives.push(after);
            self.run_back(text, block.start + 1..block.end, min_end, after, |_, live| lives.push(live));
            for at in block {
                let live = lives.pop()?;
                let edge =
                    self.moves.edges(self.moves.row(text, at).0, thread).iter().find(|edge| match edge.target {
                        Target::Thread(next) => live.has(next),
                        Target::Match(_) => at >= min_end,
                    })?;
                Slot::save_all(slots, self.moves.saves(edge), at);
                match edge.target {
                    Target::Thread(next) => thread = next,
                    Target::Match(pattern) => return Some(Found { start, end: at, pattern }),
                }
            }
        }
        None
    }

    /// Reads ever further from `first`, until `decide` finds the match or says how far it has read in vain.
    fn look_ahead(
        &self,
        input: &Input<'_>,
        FirstEnd { floor, end, mut front }: FirstEnd<WORDS>,
        mut decide: impl FnMut(Front<WORDS>) -> Outcome,
    ) -> Outcome {
        let mut limit = end + FIRST_LOOKAHEAD;
        loop {
            self.run_on(input, &mut front, limit);
            let Outcome { found, stopped_at } = decide(front);
            // With no thread alive nothing is in doubt, unless the text has changed meanwhile, as a mapped file can.
            if found.is_some() || front.threads.is_empty() {
                return Outcome { found, stopped_at: stopped_at.max(front.at) };
            }
            limit = floor.saturating_add((stopped_at.max(limit) - floor).saturating_mul(GROWTH));
        }
    }
}

impl<const WORDS: usize> BitParallel for Machine<WORDS> {
    fn search(&self, input: Input<'_>, idle_from: usize, anchored: &mut dyn FnMut(usize) -> Outcome) -> Outcome {
        let first = match self.first_end(&input, idle_from) {
            Ok(first) => first,
            Err(stopped_at) => return Outcome { found: None, stopped_at },
        };
        let (floor, end) = (first.floor, first.end);
        self.look_ahead(&input, first, |horizon| {
            let mut start = end;
            self.run_back(input.text, floor..horizon.at, end, horizon.threads, |at, live| {
                start = select_unpredictable(live.has(Bit::STARTING), at, start);
            });
            anchored(start)
        })
    }

    fn search_earliest(&self, input: Input<'_>, idle_from: usize) -> Outcome {
        match self.first_end(&input, idle_from) {
            Ok(FirstEnd { floor, end, .. }) => {
                Outcome { found: Some(Found { start: floor, end, pattern: PatternId::default() }), stopped_at: end }
            }
            Err(stopped_at) => Outcome { found: None, stopped_at },
        }
    }

    fn anchored(&self, input: Input<'_>, semantics: Semantics, slots: &mut [Slot]) -> Outcome {
        let mut first = match self.first_end(&Input { anchored: true, ..input }, 0) {
            Ok(first) => first,
            Err(stopped_at) => return Outcome { found: None, stopped_at },
        };
        if semantics == Semantics::Longest {
            let end = self.run_on(&input, &mut first.front, usize::MAX).unwrap_or(first.end);
            let found = self.follow(&input, end, Front { at: end + 1, threads: Threads::NONE }, slots);
            return Outcome { found, stopped_at: first.front.at };
        }
        let end = first.end;
        self.look_ahead(&input, first, |horizon| Outcome {
            found: self.follow(&input, end, horizon, slots),
            stopped_at: horizon.at,
        })
    }

    fn steps_per_byte(&self) -> usize {
        let (shifts, jumps) = self.masks.counts();
        1 + WORDS.div_ceil(2) * (1 + shifts + jumps) / 3
    }

    fn describe(&self) -> String {
        let (shifts, jumps) = self.masks.counts();
        format!("{} threads, {shifts} shifts and {jumps} jumps a step", self.moves.thread_count)
    }

    fn memory_usage(&self) -> usize {
        size_of::<Self>() + self.moves.memory_usage() + self.masks.memory_usage()
    }
}
