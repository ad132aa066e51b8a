//! Iterators over the matches of each pattern of a set.

use super::{Captures, Match, Text};
use crate::regex::compiled::Compiled;
use crate::rules::Each;
use std::fmt;
use std::iter::FusedIterator;

/// Every match of every pattern of a set, from [`RegexSet::find_each`](super::RegexSet::find_each).
pub struct EachMatch<'r, 'h> {
    pub(super) haystack: &'h Text,
    pub(super) each: Each<'r, 'h>,
}

impl<'h> Iterator for EachMatch<'_, 'h> {
    type Item = Match<'h>;

    #[inline]
    fn next(&mut self) -> Option<Match<'h>> {
        self.each.next().map(|found| Match::new(self.haystack, found))
    }
}

impl FusedIterator for EachMatch<'_, '_> {}

impl fmt::Debug for EachMatch<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EachMatch").finish_non_exhaustive()
    }
}

/// The same with their groups, from [`RegexSet::captures_each`](super::RegexSet::captures_each).
pub struct EachCaptures<'r, 'h> {
    pub(super) compiled: &'r Compiled,
    pub(super) matches: EachMatch<'r, 'h>,
}

impl<'h> Iterator for EachCaptures<'_, 'h> {
    type Item = Captures<'h>;

    #[inline]
    fn next(&mut self) -> Option<Captures<'h>> {
        self.matches.each.next().map(|found| Captures::of(self.compiled, self.matches.haystack, found))
    }
}

impl FusedIterator for EachCaptures<'_, '_> {}

impl fmt::Debug for EachCaptures<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EachCaptures").finish_non_exhaustive()
    }
}
