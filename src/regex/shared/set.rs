//! Sets of patterns, and which of them match.

use super::builder::common_options;
use super::{CaptureNames, Captures, EachCaptures, EachMatch, RegexBuilder, Text, bytes_of};
use crate::Error;
use crate::nfa::{Input, PatternId};
use crate::regex::compiled::{Compiled, input_at};
use std::fmt;
use std::iter::{Enumerate, FusedIterator};
use std::sync::Arc;

/// Independent patterns, or *rules*, that are searched for together: to tell which of them match, or where.
///
/// Every pattern that matches is reported, also where matches overlap. To split a text among the patterns, as a lexer
/// does, see [`RegexBuilder::new_many`].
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
    compiled: Arc<Compiled>,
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

    /// Prepares now for texts like `sample`, as [`Regex::warm_up`](super::Regex::warm_up) does. In a long list it compiles
    /// the patterns whose literals the sample holds. Each other one is still compiled when a search first needs it.
    ///
    /// ```
    /// let rules = nerode::RegexSet::new([r"key=\w+", r"token \d+"])?;
    /// rules.warm_up("user=ann key=a1");
    /// assert_eq!(rules.find_each("token 42").count(), 1);
    /// # Ok::<(), nerode::Error>(())
    /// ```
    pub fn warm_up(&self, sample: &Text) {
        self.compiled.list.warm_up_set(bytes_of(sample));
    }

    /// Whether any pattern matches. It stops at the first that does.
    #[inline]
    pub fn is_match(&self, haystack: &Text) -> bool {
        self.is_match_at(haystack, 0)
    }

    /// As [`is_match`](Self::is_match), for matches that begin at `start` or later. Assertions see the text before it.
    #[inline]
    pub fn is_match_at(&self, haystack: &Text, start: usize) -> bool {
        input_at(bytes_of(haystack), start).is_some_and(|input| self.compiled.list.is_match(input))
    }

    /// Which patterns match.
    #[inline]
    pub fn matches(&self, haystack: &Text) -> SetMatches {
        self.matches_at(haystack, 0)
    }

    /// As [`matches`](Self::matches), for matches that begin at `start` or later. Assertions see the text before it.
    pub fn matches_at(&self, haystack: &Text, start: usize) -> SetMatches {
        let mut matched = vec![false; self.len()];
        let count =
            input_at(bytes_of(haystack), start).map_or(0, |input| self.compiled.list.matches(input, &mut matched));
        SetMatches { matched, count }
    }

    /// Every match of every pattern, as if each were searched alone with [`find_iter`](super::Regex::find_iter). They are in
    /// order of their starts, and then of their patterns. [`Match::pattern`](super::Match::pattern) tells whose each is.
    ///
    /// ```
    /// let rules = nerode::RegexSet::new([r"key=\w+", r"\d+"])?;
    /// let found: Vec<_> = rules.find_each("7 key=a1").map(|found| (found.pattern(), found.as_str())).collect();
    /// assert_eq!(found, [(1, "7"), (0, "key=a1"), (1, "1")]);
    /// # Ok::<(), nerode::Error>(())
    /// ```
    #[inline]
    pub fn find_each<'r, 'h>(&'r self, haystack: &'h Text) -> EachMatch<'r, 'h> {
        EachMatch { haystack, each: self.compiled.list.find_each(Input::new(bytes_of(haystack))) }
    }

    /// The matches that [`find_each`](Self::find_each) gives, with their groups. Each pattern numbers and names its own.
    ///
    /// ```
    /// let rules = nerode::RegexSet::new([r"key=(?<secret>\w+)", r"token (?<secret>\d+)"])?;
    /// let secrets: Vec<_> = rules.captures_each("token 42, key=a1").map(|groups| groups["secret"].to_owned()).collect();
    /// assert_eq!(secrets, ["42", "a1"]);
    /// # Ok::<(), nerode::Error>(())
    /// ```
    #[inline]
    pub fn captures_each<'r, 'h>(&'r self, haystack: &'h Text) -> EachCaptures<'r, 'h> {
        EachCaptures { compiled: &self.compiled, matches: self.find_each(haystack) }
    }

    /// The first match, with its groups, of the earliest pattern in the list that matches anywhere.
    ///
    /// ```
    /// let browsers = nerode::RegexSet::new([r"Edg/(\d+)", r"Chrome/(\d+)"])?;
    /// let groups = browsers.first_captures("Chrome/120 Safari/537 Edg/119").unwrap();
    /// assert_eq!((groups.get_match().pattern(), &groups[1]), (0, "119"));
    /// # Ok::<(), nerode::Error>(())
    /// ```
    pub fn first_captures<'h>(&self, haystack: &'h Text) -> Option<Captures<'h>> {
        let (found, slots) = self.compiled.list.first_captures(Input::new(bytes_of(haystack)))?;
        Some(Captures::new(&self.compiled, haystack, found, slots))
    }

    /// The name of each group of the pattern at index `pattern`, from group 0 on. `None` if the set has no such pattern.
    ///
    /// ```
    /// let rules = nerode::RegexSet::new([r"\d+", r"(?<user>\w+)@(\w+)"])?;
    /// assert_eq!(rules.capture_names(1).unwrap().collect::<Vec<_>>(), [None, Some("user"), None]);
    /// assert!(rules.capture_names(2).is_none());
    /// # Ok::<(), nerode::Error>(())
    /// ```
    pub fn capture_names(&self, pattern: usize) -> Option<CaptureNames<'_>> {
        (pattern < self.len()).then(|| CaptureNames(self.compiled.groups(PatternId(pattern as u32)).names().iter()))
    }

    /// The bytes that the set holds on the heap. It grows as patterns are searched for, up to what their limits allow.
    pub fn memory_usage(&self) -> usize {
        self.compiled.memory_usage()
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
        self.compiled.patterns.len()
    }

    /// Whether there are no patterns.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.compiled.patterns.is_empty()
    }

    /// The patterns as they were written, in order.
    #[inline]
    pub fn patterns(&self) -> &[String] {
        &self.compiled.patterns
    }
}

impl Default for RegexSet {
    fn default() -> Self {
        Self::empty()
    }
}

impl fmt::Debug for RegexSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "RegexSet({:?})", self.compiled.patterns)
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
        Ok(RegexSet { compiled: Arc::new(Compiled::new(patterns.clone(), config)?) })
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
