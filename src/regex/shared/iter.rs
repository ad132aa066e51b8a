//! Iterators over all the matches in a text, and over what lies between them.

use super::{Captures, Match, Text};
use crate::regex::compiled::Compiled;
use crate::rules::ListFinder;
use std::fmt;
use std::iter::FusedIterator;

/// All the matches in a text, from [`Regex::find_iter`](super::Regex::find_iter).
pub struct Matches<'r, 'h> {
    pub(super) haystack: &'h Text,
    pub(super) finder: ListFinder<'r, 'h>,
}

impl<'h> Iterator for Matches<'_, 'h> {
    type Item = Match<'h>;

    #[inline]
    fn next(&mut self) -> Option<Match<'h>> {
        self.finder.next().map(|found| Match::new(self.haystack, found))
    }

    #[inline]
    fn fold<B, F: FnMut(B, Match<'h>) -> B>(mut self, init: B, mut step: F) -> B {
        self.finder.fold_rest(init, |folded, found| step(folded, Match::new(self.haystack, found)))
    }
}

impl FusedIterator for Matches<'_, '_> {}

impl fmt::Debug for Matches<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Matches").finish_non_exhaustive()
    }
}

/// All the matches in a text with their groups, from [`Regex::captures_iter`](super::Regex::captures_iter).
pub struct CaptureMatches<'r, 'h> {
    pub(super) compiled: &'r Compiled,
    pub(super) matches: Matches<'r, 'h>,
}

impl<'h> Iterator for CaptureMatches<'_, 'h> {
    type Item = Captures<'h>;

    #[inline]
    fn next(&mut self) -> Option<Captures<'h>> {
        self.matches.finder.next().map(|found| Captures::of(self.compiled, self.matches.haystack, found))
    }

    #[inline]
    fn count(self) -> usize {
        self.matches.count()
    }
}

impl FusedIterator for CaptureMatches<'_, '_> {}

impl fmt::Debug for CaptureMatches<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CaptureMatches").finish_non_exhaustive()
    }
}

/// The pieces of a text between its matches, from [`Regex::split`](super::Regex::split).
#[derive(Debug)]
pub struct Split<'r, 'h> {
    pub(super) matches: Matches<'r, 'h>,
    /// Where the next piece starts, until the last has been given.
    pub(super) next_start: Option<usize>,
}

impl<'h> Split<'_, 'h> {
    fn rest(&mut self) -> Option<&'h Text> {
        self.next_start.take().map(|start| &self.matches.haystack[start..])
    }
}

impl<'h> Iterator for Split<'_, 'h> {
    type Item = &'h Text;

    #[inline]
    fn next(&mut self) -> Option<&'h Text> {
        let start = self.next_start?;
        let Some(separator) = self.matches.next() else { return self.rest() };
        self.next_start = Some(separator.end());
        Some(&self.matches.haystack[start..separator.start()])
    }
}

impl FusedIterator for Split<'_, '_> {}

/// A limited number of the pieces of a text between its matches, from [`Regex::splitn`](super::Regex::splitn).
#[derive(Debug)]
pub struct SplitN<'r, 'h> {
    pub(super) split: Split<'r, 'h>,
    pub(super) remaining: usize,
}

impl<'h> Iterator for SplitN<'_, 'h> {
    type Item = &'h Text;

    #[inline]
    fn next(&mut self) -> Option<&'h Text> {
        self.remaining = self.remaining.checked_sub(1)?;
        if self.remaining == 0 { self.split.rest() } else { self.split.next() }
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, Some(self.remaining))
    }
}

impl FusedIterator for SplitN<'_, '_> {}
