//! What a caller wants to know about a match, and what an anchored search tells.

use crate::cost::{self, Cycles};
use crate::nfa::{Found, Outcome, PatternId, Slot};

/// How much a caller wants to know about a match.
pub trait Goal {
    /// If so, the start that is reported may be too early, and the end is that of any match.
    const ONLY_EXISTENCE: bool = false;

    /// The slots to set.
    #[inline(always)]
    fn slots(&mut self) -> Option<&mut [Slot]> {
        None
    }
}

pub struct Exists;
pub struct Span;
pub struct Groups<'a>(pub &'a mut [Slot]);

impl Goal for Exists {
    const ONLY_EXISTENCE: bool = true;
}

impl Goal for Span {}

impl Goal for Groups<'_> {
    #[inline(always)]
    fn slots(&mut self) -> Option<&mut [Slot]> {
        Some(self.0)
    }
}

/// The result of an anchored search. Every field is one word, so that copying it never reads across two writes, which
/// would stall the processor.
#[derive(Clone, Copy)]
pub struct Verdict {
    pub kind: VerdictKind,
    /// Of the match, if there is one.
    pub end: usize,
    pub pattern: usize,
    /// How far it has read, for the linear budget, and what it has cost, for guesses about speed.
    pub read_to: usize,
    pub cost: Cycles,
}

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(usize)]
pub enum VerdictKind {
    Match,
    NoMatch,
    /// Nothing is known about this start.
    GaveUp,
}

impl Verdict {
    #[inline(always)]
    pub fn new(found: Option<(usize, PatternId)>, read_to: usize, cost: Cycles) -> Verdict {
        let (end, pattern) = found.map_or((0, 0), |(end, PatternId(pattern))| (end, pattern as usize));
        Verdict {
            kind: if found.is_some() { VerdictKind::Match } else { VerdictKind::NoMatch },
            end,
            pattern,
            read_to,
            cost,
        }
    }

    /// Of an automaton that has read from `start`, one step for each byte.
    #[inline(always)]
    pub fn of(start: usize, Outcome { found, stopped_at }: Outcome) -> Verdict {
        Verdict::new(
            found.map(|found| (found.end, found.pattern)),
            stopped_at,
            cost::CANDIDATE + cost::STEP * (stopped_at - start),
        )
    }

    #[inline(always)]
    pub fn giving_up(read_to: usize) -> Verdict {
        Verdict { kind: VerdictKind::GaveUp, ..Verdict::new(None, read_to, cost::CANDIDATE) }
    }

    #[inline(always)]
    pub fn gave_up(&self) -> bool {
        self.kind == VerdictKind::GaveUp
    }

    #[inline(always)]
    pub fn found(&self, start: usize) -> Option<Found> {
        (self.kind == VerdictKind::Match).then_some(Found {
            start,
            end: self.end,
            pattern: PatternId(self.pattern as u32),
        })
    }
}
