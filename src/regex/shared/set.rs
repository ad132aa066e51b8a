//! Sets of patterns, and which of them match.

use super::builder::common_options;
use super::{RegexBuilder, Text, bytes_of};
use crate::Error;
use crate::regex::compiled::input_at;
use crate::search::SetEngine;
use crate::syntax;
use std::fmt;
use std::iter::{Enumerate, FusedIterator};
use std::sync::Arc;

/// Patterns that are searched for together, to tell which of them match anywhere in a text.
///
/// Every pattern that matches is reported, also where matches overlap, but not where it matched. For that, see
/// [`RegexBuilder::new_many`].
///
/// ```
/// let checks = nerode::RegexSet::new([r"\d", r"\p{Lu}", r"^.{12,}$"])?;
/// let passed = checks.matches("Hunter2");
/// assert_eq!(passed.iter().collect::<Vec<_>>(), [0, 1]);
/// assert!(!passed.matched_all());
/// # Ok::<(), nerode::Error>(())
/// ```
#[derive(Clone)]
pub struct RegexSet {
    set: Arc<SetEngine>,
    patterns: Arc<[String]>,
}

impl RegexSet {
    /// Compiles patterns with the default options. [`RegexSetBuilder`] has the others.
    ///
    /// # Errors
    ///
    /// If a pattern is malformed, or they are past the size or nesting limit.
    pub fn new<I, S>(exprs: I) -> Result<Self, Error>
    where
        S: AsRef<str>,
        I: IntoIterator<Item = S>,
    {
        RegexSetBuilder::new(exprs).build()
    }

    /// The set of no patterns, which matches nothing.
    pub fn empty() -> Self {
        Self::new([""; 0]).expect("there is no pattern to refuse")
    }

    /// Whether any pattern matches. It stops at the first that does.
    #[inline]
    pub fn is_match(&self, haystack: &Text) -> bool {
        self.is_match_at(haystack, 0)
    }

    /// As [`is_match`](Self::is_match), for matches that begin at `start` or later. Assertions see the text before it.
    #[inline]
    pub fn is_match_at(&self, haystack: &Text, start: usize) -> bool {
        input_at(bytes_of(haystack), start).is_some_and(|input| self.set.engine.is_match(input))
    }

    /// Which patterns match.
    #[inline]
    pub fn matches(&self, haystack: &Text) -> SetMatches {
        self.matches_at(haystack, 0)
    }

    /// As [`matches`](Self::matches), for matches that begin at `start` or later. Assertions see the text before it.
    pub fn matches_at(&self, haystack: &Text, start: usize) -> SetMatches {
        let mut matched = vec![false; self.len()];
        let count = self.set.matches(bytes_of(haystack), start, &mut matched);
        SetMatches { matched, count }
    }

    #[doc(hidden)]
    pub fn matches_read_at(&self, matches: &mut [bool], haystack: &Text, start: usize) -> bool {
        let found = self.matches_at(haystack, start);
        matches.iter_mut().zip(&found.matched).for_each(|(flag, matched)| *flag |= matched);
        found.matched_any()
    }

    #[doc(hidden)]
    pub fn read_matches_at(&self, matches: &mut [bool], haystack: &Text, start: usize) -> bool {
        self.matches_read_at(matches, haystack, start)
    }

    /// How many patterns there are.
    #[inline]
    pub fn len(&self) -> usize {
        self.patterns.len()
    }

    /// Whether there are no patterns.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.patterns.is_empty()
    }

    /// The patterns as they were written, in order.
    #[inline]
    pub fn patterns(&self) -> &[String] {
        &self.patterns
    }
}

impl Default for RegexSet {
    fn default() -> Self {
        Self::empty()
    }
}

impl fmt::Debug for RegexSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "RegexSet({:?})", self.patterns)
    }
}

/// Compiles a [`RegexSet`] with options, which apply to all of its patterns.
#[derive(Clone, Debug)]
pub struct RegexSetBuilder {
    pub(crate) options: RegexBuilder,
}

impl RegexSetBuilder {
    /// Starts from the patterns and the default options. The patterns are not read until [`build`](Self::build).
    pub fn new<I, S>(patterns: I) -> Self
    where
        I: IntoIterator<Item = S>,
        S: AsRef<str>,
    {
        Self { options: RegexBuilder::new_many(patterns) }
    }

    /// Compiles the patterns.
    ///
    /// # Errors
    ///
    /// If a pattern is malformed, or they are past the size or nesting limit.
    pub fn build(&self) -> Result<RegexSet, Error> {
        let RegexBuilder { patterns, config } = &self.options;
        let set = SetEngine::new(syntax::parse_many(patterns, &config.syntax)?, config)?;
        Ok(RegexSet { set: Arc::new(set), patterns: patterns.clone() })
    }

    common_options!(options.config);
}

/// Which patterns of a [`RegexSet`] matched. Iterating gives their indices in order.
#[derive(Clone, Debug)]
pub struct SetMatches {
    matched: Vec<bool>,
    count: usize,
}

impl SetMatches {
    /// Whether any pattern matched.
    #[inline]
    pub fn matched_any(&self) -> bool {
        self.count > 0
    }

    /// Whether every pattern matched.
    #[inline]
    pub fn matched_all(&self) -> bool {
        self.count == self.len()
    }

    /// Whether the pattern at `index` matched.
    ///
    /// # Panics
    ///
    /// If the set has no such pattern.
    #[inline]
    pub fn matched(&self, index: usize) -> bool {
        self.matched[index]
    }

    /// How many patterns the set has, whether they matched or not.
    #[inline]
    #[allow(clippy::len_without_is_empty, reason = "it would be taken to mean that nothing matched")]
    pub fn len(&self) -> usize {
        self.matched.len()
    }

    /// The indices of the patterns that matched, in order.
    #[inline]
    pub fn iter(&self) -> SetMatchesIter<'_> {
        SetMatchesIter(self.matched.iter().copied().enumerate())
    }
}

impl IntoIterator for SetMatches {
    type IntoIter = SetMatchesIntoIter;
    type Item = usize;

    fn into_iter(self) -> SetMatchesIntoIter {
        SetMatchesIntoIter(self.matched.into_iter().enumerate())
    }
}

impl<'a> IntoIterator for &'a SetMatches {
    type IntoIter = SetMatchesIter<'a>;
    type Item = usize;

    fn into_iter(self) -> SetMatchesIter<'a> {
        self.iter()
    }
}

/// The indices of the patterns that matched, from [`SetMatches::iter`].
#[derive(Clone, Debug)]
pub struct SetMatchesIter<'a>(Enumerate<std::iter::Copied<std::slice::Iter<'a, bool>>>);

/// The indices of the patterns that matched, from [`SetMatches::into_iter`].
#[derive(Debug)]
pub struct SetMatchesIntoIter(Enumerate<std::vec::IntoIter<bool>>);

macro_rules! indices_of_set_flags {
    ($($iterator:ty),+) => {$(
        impl Iterator for $iterator {
            type Item = usize;

            fn next(&mut self) -> Option<usize> {
                self.0.find(|&(_, matched)| matched).map(|(index, _)| index)
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                (0, Some(self.0.len()))
            }
        }

        impl DoubleEndedIterator for $iterator {
            fn next_back(&mut self) -> Option<usize> {
                self.0.rfind(|&(_, matched)| matched).map(|(index, _)| index)
            }
        }

        impl FusedIterator for $iterator {}
    )+};
}

indices_of_set_flags!(SetMatchesIter<'_>, SetMatchesIntoIter);
