//! A compiled pattern and its searches.

use super::{
    CaptureLocations, CaptureMatches, CaptureNames, Captures, Match, Matches, OwnedText, Partial, PartialMatcher,
    RegexBuilder, Replacer, Split, SplitN, Text, append, bytes_of,
};
use crate::Error;
use crate::nfa::{Found, Input};
use crate::regex::compiled::{Compiled, input_at};
use crate::rules::List;
use crate::search::Engine;
use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

/// A compiled pattern.
///
/// A search looks for a match anywhere in the text, unless the pattern has `^` or `$`. It takes time in proportion to
/// the text times the pattern at worst, and cannot fail.
///
/// Compile once and keep it: a regex gets faster with use. Threads can share one, and a clone is another handle to the
/// same automata.
///
/// ```
/// let version = nerode::Regex::new(r"v(\d+)\.(\d+)")?;
/// assert!(version.is_match("released v2.14 today"));
/// assert_eq!(&version.captures("released v2.14 today").unwrap()[2], "14");
/// # Ok::<(), nerode::Error>(())
/// ```
#[derive(Clone)]
pub struct Regex {
    pub(in crate::regex) compiled: Arc<Compiled>,
}

/// Searching a whole text.
impl Regex {
    /// Compiles a pattern with the default options. [`RegexBuilder`] has the others.
    ///
    /// # Errors
    ///
    /// If the pattern is malformed, or past the size or nesting limit.
    pub fn new(re: &str) -> Result<Self, Error> {
        RegexBuilder::new(re).build()
    }

    pub(in crate::regex) fn sharing(compiled: Compiled) -> Self {
        Self { compiled: Arc::new(compiled) }
    }

    #[inline]
    pub(crate) fn engine(&self) -> &Engine {
        self.compiled.list.engine()
    }

    #[inline]
    pub(crate) fn list(&self) -> &List {
        &self.compiled.list
    }

    /// Prepares now for texts like `sample`, so that later searches do not pause for it. Results do not change.
    ///
    /// A regex otherwise chooses its prefilter and builds minimal DFAs during the searches that have paid for them. It
    /// stops a search of a short text for about a millisecond at most. What takes longer, such as the prefilter for a list
    /// of several hundred words, waits for a text that is long enough to hide it. So call this where latency matters, or
    /// where a large pattern sees only short texts.
    ///
    /// A few kilobytes make a good sample. The call can take a tenth of a second for a large pattern.
    ///
    /// ```
    /// let failure = nerode::Regex::new(r"(?i)\b(?:timeout|refused|unreachable)\b")?;
    /// failure.warm_up("GET /index.html 200\nGET /logo.png 304\n");
    /// assert!(failure.is_match("connection refused"));
    /// # Ok::<(), nerode::Error>(())
    /// ```
    pub fn warm_up(&self, sample: &Text) {
        self.compiled.list.warm_up(bytes_of(sample));
    }

    /// Whether there is a match. This is the fastest search, as it stops at the first sign of one.
    #[inline]
    pub fn is_match(&self, haystack: &Text) -> bool {
        self.is_match_at(haystack, 0)
    }

    /// The match that starts leftmost. Of several that start there, it is the one the pattern prefers: earlier
    /// alternatives first, and greedy repeats as long as they can be.
    ///
    /// ```
    /// let word = nerode::Regex::new("in|inn|[a-z]+")?;
    /// assert_eq!(word.find("1 inner").unwrap().as_str(), "in");
    /// # Ok::<(), nerode::Error>(())
    /// ```
    #[inline]
    pub fn find<'h>(&self, haystack: &'h Text) -> Option<Match<'h>> {
        self.find_at(haystack, 0)
    }

    /// Every match from left to right, without overlaps. An empty match that touches the end of the one before is
    /// passed over. The whole iteration takes time linear in the text.
    ///
    /// ```
    /// let word = nerode::Regex::new(r"\w+")?;
    /// let words: Vec<_> = word.find_iter("один, two").map(|found| found.as_str()).collect();
    /// assert_eq!(words, ["один", "two"]);
    /// # Ok::<(), nerode::Error>(())
    /// ```
    #[inline]
    pub fn find_iter<'r, 'h>(&'r self, haystack: &'h Text) -> Matches<'r, 'h> {
        Matches { haystack, finder: self.list().find_iter(Input::new(bytes_of(haystack))) }
    }

    /// The match that [`find`](Self::find) gives, with its groups.
    #[inline]
    pub fn captures<'h>(&self, haystack: &'h Text) -> Option<Captures<'h>> {
        self.captures_at(haystack, 0)
    }

    /// The matches that [`find_iter`](Self::find_iter) gives, with their groups.
    ///
    /// ```
    /// let pair = nerode::Regex::new(r"(\w+)=(\w+)")?;
    /// let pairs: Vec<_> = pair.captures_iter("a=1&b=2").map(|groups| groups.extract().1).collect();
    /// assert_eq!(pairs, [["a", "1"], ["b", "2"]]);
    /// # Ok::<(), nerode::Error>(())
    /// ```
    #[inline]
    pub fn captures_iter<'r, 'h>(&'r self, haystack: &'h Text) -> CaptureMatches<'r, 'h> {
        CaptureMatches { compiled: &self.compiled, matches: self.find_iter(haystack) }
    }

    /// The pieces of text before, between and after the matches, empty ones included.
    ///
    /// ```
    /// let comma = nerode::Regex::new(r"\s*,\s*")?;
    /// assert_eq!(comma.split("a , b,,c").collect::<Vec<_>>(), ["a", "b", "", "c"]);
    /// # Ok::<(), nerode::Error>(())
    /// ```
    #[inline]
    pub fn split<'r, 'h>(&'r self, haystack: &'h Text) -> Split<'r, 'h> {
        Split { matches: self.find_iter(haystack), next_start: Some(0) }
    }

    /// At most `limit` of the pieces that [`split`](Self::split) gives. The last runs to the end of the text.
    #[inline]
    pub fn splitn<'r, 'h>(&'r self, haystack: &'h Text, limit: usize) -> SplitN<'r, 'h> {
        SplitN { split: self.split(haystack), remaining: limit }
    }

    /// The first offset at which a match ends. It may come before the end of the match that [`find`](Self::find) gives.
    #[inline]
    pub fn shortest_match(&self, haystack: &Text) -> Option<usize> {
        self.shortest_match_at(haystack, 0)
    }

    /// As [`captures`](Self::captures), but writes the groups to `locs` and so allocates nothing.
    ///
    /// ```
    /// let range = nerode::Regex::new(r"(\d+)-(\d+)")?;
    /// let mut groups = range.capture_locations();
    /// range.captures_read(&mut groups, "pp. 7-19").unwrap();
    /// assert_eq!(groups.get(2), Some((6, 8)));
    /// # Ok::<(), nerode::Error>(())
    /// ```
    #[inline]
    pub fn captures_read<'h>(&self, locs: &mut CaptureLocations, haystack: &'h Text) -> Option<Match<'h>> {
        self.captures_read_at(locs, haystack, 0)
    }
}

// Replacing matches.
impl Regex {
    /// Replaces the first match. The text comes back borrowed if there is none.
    ///
    /// `rep` is a template in the syntax of [`Captures::expand`], a [`NoExpand`](super::NoExpand), or a closure from
    /// the groups to the new text.
    ///
    /// ```
    /// let date = nerode::Regex::new(r"(?<month>\d\d)/(?<day>\d\d)/(\d{4})")?;
    /// assert_eq!(date.replace("due 12/31/1999", "$3-$month-$day"), "due 1999-12-31");
    /// # Ok::<(), nerode::Error>(())
    /// ```
    #[inline]
    pub fn replace<'h, R: Replacer>(&self, haystack: &'h Text, rep: R) -> Cow<'h, Text> {
        self.replacen(haystack, 1, rep)
    }

    /// Replaces every match, as [`replace`](Self::replace) does the first.
    ///
    /// ```
    /// use nerode::{Captures, Regex};
    ///
    /// let joint = Regex::new(r"_(\w)")?;
    /// assert_eq!(joint.replace_all("to_camel_case", |groups: &Captures| groups[1].to_uppercase()), "toCamelCase");
    /// # Ok::<(), nerode::Error>(())
    /// ```
    #[inline]
    pub fn replace_all<'h, R: Replacer>(&self, haystack: &'h Text, rep: R) -> Cow<'h, Text> {
        self.replacen(haystack, 0, rep)
    }

    /// Replaces the first `limit` matches, as [`replace`](Self::replace) does one. A limit of 0 means all of them.
    pub fn replacen<'h, R: Replacer>(&self, haystack: &'h Text, limit: usize, mut rep: R) -> Cow<'h, Text> {
        if let Some(fixed) = rep.no_expansion() {
            return self.splice(haystack, limit, |_, output| append(output, &fixed));
        }
        let mut captures: Option<Captures<'h>> = None;
        self.splice(haystack, limit, |found, output| {
            if let Some(captures) = &mut captures {
                captures.move_to(&self.compiled, found);
            }
            rep.replace_append(captures.get_or_insert_with(|| Captures::of(&self.compiled, haystack, found)), output);
        })
    }

    /// Copies the text, letting `write` stand in for each of the first `limit` matches.
    fn splice<'h>(
        &self,
        haystack: &'h Text,
        limit: usize,
        mut write: impl FnMut(Found, &mut OwnedText),
    ) -> Cow<'h, Text> {
        let mut output = None;
        let mut copied = 0;
        for found in self.find_iter(haystack).finder.take(if limit == 0 { usize::MAX } else { limit }) {
            let output = output.get_or_insert_with(|| OwnedText::with_capacity(haystack.len()));
            append(output, &haystack[copied..found.start]);
            write(found, output);
            copied = found.end;
        }
        let Some(mut output) = output else { return Cow::Borrowed(haystack) };
        append(&mut output, &haystack[copied..]);
        Cow::Owned(output)
    }
}

/// Searching from an offset.
///
/// Unlike a search of `&haystack[start..]`, these let `^` and `\b` see the text before `start`, and their offsets count
/// from the start of `haystack`. Nothing matches if `start` is past the end.
impl Regex {
    /// As [`is_match`](Self::is_match), for matches that begin at `start` or later.
    #[inline]
    pub fn is_match_at(&self, haystack: &Text, start: usize) -> bool {
        input_at(bytes_of(haystack), start).is_some_and(|input| self.list().is_match(input))
    }

    /// As [`find`](Self::find), for matches that begin at `start` or later.
    ///
    /// ```
    /// let cat = nerode::Regex::new(r"\bcat")?;
    /// assert_eq!(cat.find_at("bobcat cat", 3).unwrap().start(), 7);
    /// # Ok::<(), nerode::Error>(())
    /// ```
    #[inline]
    pub fn find_at<'h>(&self, haystack: &'h Text, start: usize) -> Option<Match<'h>> {
        self.list().find(input_at(bytes_of(haystack), start)?).map(|found| Match::new(haystack, found))
    }

    /// As [`captures`](Self::captures), for matches that begin at `start` or later.
    #[inline]
    pub fn captures_at<'h>(&self, haystack: &'h Text, start: usize) -> Option<Captures<'h>> {
        let mut slots = self.compiled.empty_slots();
        let found = self.list().captures(input_at(bytes_of(haystack), start)?, &mut slots)?;
        Some(Captures::new(&self.compiled, haystack, found, slots))
    }

    /// As [`shortest_match`](Self::shortest_match), for matches that begin at `start` or later.
    #[inline]
    pub fn shortest_match_at(&self, haystack: &Text, start: usize) -> Option<usize> {
        self.list().shortest_end(input_at(bytes_of(haystack), start)?)
    }

    /// As [`captures_read`](Self::captures_read), for matches that begin at `start` or later.
    #[inline]
    pub fn captures_read_at<'h>(
        &self,
        locs: &mut CaptureLocations,
        haystack: &'h Text,
        start: usize,
    ) -> Option<Match<'h>> {
        if locs.slots.len() != self.engine().slot_count() {
            // They were made by another regex.
            *locs = self.capture_locations();
        }
        let found = input_at(bytes_of(haystack), start).and_then(|input| self.list().captures(input, &mut locs.slots));
        locs.matched = found.is_some();
        found.map(|found| Match::new(haystack, found))
    }

    #[doc(hidden)]
    pub fn read_captures_at<'h>(
        &self,
        locs: &mut CaptureLocations,
        haystack: &'h Text,
        start: usize,
    ) -> Option<Match<'h>> {
        self.captures_read_at(locs, haystack, start)
    }
}

/// Matching a text that may not be complete.
///
/// Here the pattern must match from the first byte to the last, as if it stood between `\A(?:` and `)\z`.
impl Regex {
    /// Whether `haystack` is a match, the start of one, or neither.
    ///
    /// ```
    /// use nerode::{Partial, Regex};
    ///
    /// let time = Regex::new("([01][0-9]|2[0-3]):[0-5][0-9]")?;
    /// assert_eq!(time.partial_match("23:5"), Partial::Prefix);
    /// assert_eq!(time.partial_match("23:59"), Partial::Match);
    /// assert_eq!(time.partial_match("24"), Partial::Hopeless);
    /// # Ok::<(), nerode::Error>(())
    /// ```
    pub fn partial_match(&self, haystack: &Text) -> Partial {
        self.partial_matcher().peek(haystack)
    }

    /// Starts on an empty text, to give the verdict of [`partial_match`](Self::partial_match) step by step.
    pub fn partial_matcher(&self) -> PartialMatcher {
        PartialMatcher::new(&self.compiled)
    }
}

/// Facts about the pattern.
impl Regex {
    /// The pattern as it was written. Several patterns come one to a line.
    #[inline]
    pub fn as_str(&self) -> &str {
        self.compiled.source()
    }

    /// The patterns as they were written, in the order that [`Match::pattern`] counts them.
    #[inline]
    pub fn patterns(&self) -> &[String] {
        &self.compiled.patterns
    }

    /// The name of each group in order, with `None` for group 0 and others that have none. Of several patterns, it
    /// describes the first that has the most groups.
    #[inline]
    pub fn capture_names(&self) -> CaptureNames<'_> {
        CaptureNames(self.compiled.widest.names().iter())
    }

    /// How many groups there are, counting group 0. Of several patterns, it is the most that any has.
    #[inline]
    pub fn captures_len(&self) -> usize {
        self.compiled.widest.names().len()
    }

    /// How many groups take part in a match, counting group 0, if that is the same for every match. It is 2 for
    /// `(a)|(b)`, and `None` for `(a)?`.
    #[inline]
    pub fn static_captures_len(&self) -> Option<usize> {
        self.compiled.static_captures_len()
    }

    /// A buffer for [`captures_read`](Self::captures_read).
    pub fn capture_locations(&self) -> CaptureLocations {
        CaptureLocations { slots: self.compiled.empty_slots(), matched: false }
    }

    #[doc(hidden)]
    pub fn locations(&self) -> CaptureLocations {
        self.capture_locations()
    }

    /// Describes how this regex searches at present: its automata, its filter and its vector level. The text is for
    /// people, and its form may change in any release.
    pub fn explain(&self) -> String {
        self.list().explain()
    }

    /// About how many bytes of heap this regex and its clones hold together. It grows with use, up to the limits set
    /// when it was built.
    pub fn memory_usage(&self) -> usize {
        self.compiled.memory_usage()
    }
}

impl fmt::Display for Regex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl fmt::Debug for Regex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Regex").field(&self.as_str()).finish()
    }
}

impl FromStr for Regex {
    type Err = Error;

    fn from_str(pattern: &str) -> Result<Self, Error> {
        Self::new(pattern)
    }
}

impl TryFrom<&str> for Regex {
    type Error = Error;

    fn try_from(pattern: &str) -> Result<Self, Error> {
        Self::new(pattern)
    }
}

impl TryFrom<String> for Regex {
    type Error = Error;

    fn try_from(pattern: String) -> Result<Self, Error> {
        Self::new(&pattern)
    }
}
