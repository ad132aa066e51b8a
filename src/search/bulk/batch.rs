//! Matches that are found many at a time, and handed out one by one.

use crate::nfa::{Found, PatternId};
use crate::search::scan::{Position, Sink};

/// A caller that stops early has paid for no more matches than this.
pub const BATCH_LEN: usize = 64;

#[derive(Default)]
pub struct Batch {
    /// Starts and ends, by turns. Only the first `edge_count` are valid.
    pub edges: Vec<usize>,
    pub edge_count: usize,
    /// One for each match, if there are `many_patterns`.
    patterns: Vec<PatternId>,
    many_patterns: bool,
    /// The first edge that is not handed out, and the edge at which a scan should stop.
    next: usize,
    limit: usize,
    /// Whether a scan may read on to the end of the text for more matches, although it has some already.
    may_run_on: bool,
}

impl Batch {
    #[inline(always)]
    pub fn new(many_patterns: bool) -> Batch {
        Batch { many_patterns, ..Batch::default() }
    }

    /// In matches, with those that are handed out.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.edge_count / 2
    }

    #[inline(always)]
    pub fn clear(&mut self, may_run_on: bool) {
        (self.next, self.edge_count, self.may_run_on) = (0, 0, may_run_on);
    }

    /// Makes room for so many more matches. A scan adds no more than that.
    #[inline(always)]
    pub fn reserve(&mut self, matches: usize) {
        self.limit = self.edge_count + 2 * matches;
        if self.edges.len() < self.limit {
            self.edges.resize(self.limit.max(2 * self.edges.len()), 0);
            self.patterns.resize(if self.many_patterns { self.edges.len() / 2 } else { 0 }, PatternId(0));
        }
    }

    /// There must be room.
    #[inline(always)]
    pub fn push(&mut self, found: Found) {
        let count = self.edge_count;
        if let Some(pattern) = self.patterns.get_mut(count / 2) {
            *pattern = found.pattern;
        }
        self.edges[count..count + 2].copy_from_slice(&[found.start, found.end]);
        self.edge_count = count + 2;
    }

    /// Takes those that start before `limit`. Unlike [`Batch::pop`], a loop over these keeps its position in a register.
    #[inline(always)]
    pub fn drain_before(&mut self, limit: usize) -> impl Iterator<Item = Found> {
        let (first, patterns) = (self.next / 2, &self.patterns[..]);
        let spans: &[[usize; 2]] = &self.edges[..self.edge_count].as_chunks().0[first..];
        let spans = &spans[..spans.iter().rposition(|&[start, _]| start < limit).map_or(0, |last| last + 1)];
        self.next += 2 * spans.len();
        let pattern = move |index: usize| patterns.get(first + index).copied().unwrap_or_default();
        spans.iter().enumerate().map(move |(index, &[start, end])| Found { start, end, pattern: pattern(index) })
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<Found> {
        if self.next >= self.edge_count {
            return None;
        }
        let &[start, end] = self.edges.get(self.next..)?.first_chunk()?;
        let pattern = self.patterns.get(self.next / 2).copied().unwrap_or_default();
        self.next += 2;
        Some(Found { start, end, pattern })
    }
}

impl Sink for Batch {
    #[inline(always)]
    fn take(&mut self, found: Found, position: &mut Position) -> bool {
        if position.pass(found) {
            self.push(found);
        }
        self.edge_count < self.limit
    }

    #[inline(always)]
    fn is_waiting(&self) -> bool {
        self.edge_count > 0 && !self.may_run_on
    }
}
