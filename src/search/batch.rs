//! Matches that are found many at a time, and handed out one by one.

use crate::nfa::{Found, PatternId};

#[derive(Default)]
pub(super) struct Batch {
    /// Starts and ends, by turns. Only the first `len` count.
    pub edges: Vec<usize>,
    pub len: usize,
    /// One for each match, if there are `many_patterns`.
    patterns: Vec<PatternId>,
    many_patterns: bool,
    next: usize,
}

impl Batch {
    #[inline(always)]
    pub fn new(many_patterns: bool) -> Batch {
        Batch { many_patterns, ..Batch::default() }
    }

    pub fn clear(&mut self) {
        (self.next, self.len) = (0, 0);
    }

    /// Makes room for so many more edges.
    #[inline(always)]
    pub fn reserve(&mut self, edges: usize) {
        if self.edges.len() < self.len + edges {
            self.edges.resize((self.len + edges).max(2 * self.edges.len()).max(64), 0);
            self.patterns.resize(if self.many_patterns { self.edges.len() / 2 } else { 0 }, PatternId(0));
        }
    }

    /// There must be room.
    #[inline(always)]
    pub fn push(&mut self, found: Found) {
        if let Some(pattern) = self.patterns.get_mut(self.len / 2) {
            *pattern = found.pattern;
        }
        self.edges[self.len..self.len + 2].copy_from_slice(&[found.start, found.end]);
        self.len += 2;
    }

    /// Takes all that are left. Unlike [`Batch::pop`], a loop over these keeps its place in a register.
    #[inline(always)]
    pub fn drain(&mut self) -> impl DoubleEndedIterator<Item = Found> {
        let first = std::mem::replace(&mut self.next, self.len).min(self.len) / 2;
        let (spans, patterns) = (&self.edges[..self.len].as_chunks().0[first..], &self.patterns[..]);
        let pattern = move |index: usize| patterns.get(first + index).copied().unwrap_or_default();
        spans.iter().enumerate().map(move |(index, &[start, end])| Found { start, end, pattern: pattern(index) })
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<Found> {
        if self.next >= self.len {
            return None;
        }
        let &[start, end] = self.edges.get(self.next..)?.first_chunk()?;
        let pattern = self.patterns.get(self.next / 2).copied().unwrap_or_default();
        self.next += 2;
        Some(Found { start, end, pattern })
    }
}
