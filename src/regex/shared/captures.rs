//! The groups of a match.

use super::{Match, OwnedText, Text, append, bytes_of, quoted};
use crate::nfa::{Found, Slot};
use crate::regex::compiled::Compiled;
use crate::regex::groups::{self, Groups};
use crate::regex::template::{Piece, Pieces};
use std::iter::FusedIterator;
use std::ops::{Index, Range};
use std::sync::Arc;
use std::{fmt, slice};

/// A match with its groups, which are numbered by their opening parentheses. Group 0 is the whole match.
///
/// Indexing by number or name gives a group's text, and panics if the group does not exist or took no part.
///
/// ```
/// let setting = nerode::Regex::new(r"(?<key>\w+)=(\d+)(px)?")?;
/// let groups = setting.captures("width=80").unwrap();
/// assert_eq!((&groups["key"], &groups[2]), ("width", "80"));
/// assert!(groups.get(3).is_none());
/// # Ok::<(), nerode::Error>(())
/// ```
pub struct Captures<'h> {
    haystack: &'h Text,
    found: Found,
    slots: Vec<Slot>,
    groups: Arc<Groups>,
}

impl<'h> Captures<'h> {
    /// `slots` holds the groups of `found`.
    #[inline]
    pub(super) fn new(compiled: &Compiled, haystack: &'h Text, found: Found, slots: Vec<Slot>) -> Self {
        let groups = compiled.groups(found.pattern).clone();
        Self { haystack, found, slots, groups }
    }

    /// Works out the groups of a match that is already known.
    #[inline]
    pub(in crate::regex) fn of(compiled: &Compiled, haystack: &'h Text, found: Found) -> Self {
        let mut captures = Self::new(compiled, haystack, found, compiled.empty_slots());
        captures.move_to(compiled, found);
        captures
    }

    /// Becomes the groups of another match in the same text, without allocating.
    #[inline]
    pub(super) fn move_to(&mut self, compiled: &Compiled, found: Found) {
        if found.pattern.0 != self.found.pattern.0 {
            self.groups = compiled.groups(found.pattern).clone();
        }
        self.found = found;
        compiled.list.groups_of(bytes_of(self.haystack), found, &mut self.slots);
    }

    /// Group number `i`, or `None` if there is no such group or it took no part in the match.
    #[inline]
    pub fn get(&self, i: usize) -> Option<Match<'h>> {
        let (start, end) = groups::span(&self.slots, i)?;
        Some(Match::new(self.haystack, Found { start, end, ..self.found }))
    }

    /// The whole match, which is group 0.
    #[inline]
    pub fn get_match(&self) -> Match<'h> {
        Match::new(self.haystack, self.found)
    }

    /// The group called `name`, or `None` if there is no such group or it took no part in the match.
    #[inline]
    pub fn name(&self, name: &str) -> Option<Match<'h>> {
        self.get(self.groups.number(name)?)
    }

    /// The text of the whole match, and of the `N` groups that took part in it.
    ///
    /// # Panics
    ///
    /// Unless exactly `N` groups, besides group 0, take part in every match of the pattern.
    ///
    /// ```
    /// let time = nerode::Regex::new(r"(\d\d):(\d\d)")?;
    /// let (whole, [hour, minute]) = time.captures("at 09:41").unwrap().extract();
    /// assert_eq!((whole, hour, minute), ("09:41", "09", "41"));
    /// # Ok::<(), nerode::Error>(())
    /// ```
    pub fn extract<const N: usize>(&self) -> (&'h Text, [&'h Text; N]) {
        let len = self.groups.static_len().expect("`extract` needs the same number of groups in every match") - 1;
        assert!(N == len, "`extract` was asked for {N} groups, but the pattern's matches have {len}");
        let mut texts = self.iter().skip(1).flatten().map(|group| group.text());
        (self.get_match().text(), std::array::from_fn(|_| texts.next().expect("the count was checked")))
    }

    /// Appends `replacement` to `dst`, with each reference to a group replaced by that group's text.
    ///
    /// | write | for |
    /// |---|---|
    /// | `$2`, `$name` | A group. The name takes every ASCII letter, digit and `_` that follows, so `$1st` is not `$1`. |
    /// | `${2}`, `${name}` | A group, with its end marked. |
    /// | `$$` | A dollar sign. |
    ///
    /// A group that does not exist, or took no part, gives nothing.
    ///
    /// ```
    /// let name = nerode::Regex::new(r"(?<stem>\w+)\.(\w+)")?;
    /// let mut backup = String::new();
    /// name.captures("notes.txt").unwrap().expand("${stem}_old.$2", &mut backup);
    /// assert_eq!(backup, "notes_old.txt");
    /// # Ok::<(), nerode::Error>(())
    /// ```
    pub fn expand(&self, replacement: &Text, dst: &mut OwnedText) {
        for piece in Pieces::new(bytes_of(replacement)) {
            let text = match piece {
                Piece::Verbatim(range) => Some(&replacement[range]),
                Piece::Numbered(number) => self.get(number).map(|group| group.text()),
                Piece::Named(name) => self.name(name).map(|group| group.text()),
            };
            append(dst, text.unwrap_or_default());
        }
    }

    /// Every group in order, with `None` for those that took no part.
    #[inline]
    pub fn iter<'c>(&'c self) -> SubCaptureMatches<'c, 'h> {
        SubCaptureMatches { captures: self, numbers: 0..self.len() }
    }

    /// How many groups the pattern that matched has, counting group 0 and those that took no part.
    #[inline]
    #[allow(clippy::len_without_is_empty, reason = "group 0 is always there")]
    pub fn len(&self) -> usize {
        self.groups.names().len()
    }
}

impl fmt::Debug for Captures<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries = self.groups.names().iter().enumerate().map(|(number, name)| {
            let key = fmt::from_fn(move |f| match name {
                Some(name) => write!(f, "{number}/{name:?}"),
                None => write!(f, "{number}"),
            });
            let value = fmt::from_fn(move |f| match self.get(number) {
                Some(group) => write!(f, "{:?}/{:?}", group.range(), quoted(group.text())),
                None => f.write_str("None"),
            });
            (key, value)
        });
        f.debug_tuple("Captures").field(&fmt::from_fn(|f| f.debug_map().entries(entries.clone()).finish())).finish()
    }
}

impl Index<usize> for Captures<'_> {
    type Output = Text;

    #[track_caller]
    fn index(&self, number: usize) -> &Text {
        let Some(group) = self.get(number) else { panic!("no group at index '{number}'") };
        group.text()
    }
}

impl Index<&str> for Captures<'_> {
    type Output = Text;

    #[track_caller]
    fn index(&self, name: &str) -> &Text {
        let Some(group) = self.name(name) else { panic!("no group named '{name}'") };
        group.text()
    }
}

/// The groups of one match, from [`Captures::iter`].
#[derive(Clone, Debug)]
pub struct SubCaptureMatches<'c, 'h> {
    captures: &'c Captures<'h>,
    numbers: Range<usize>,
}

impl<'h> Iterator for SubCaptureMatches<'_, 'h> {
    type Item = Option<Match<'h>>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.numbers.next().map(|number| self.captures.get(number))
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.numbers.size_hint()
    }
}

impl ExactSizeIterator for SubCaptureMatches<'_, '_> {}
impl FusedIterator for SubCaptureMatches<'_, '_> {}

/// The name of each group of a pattern, from [`Regex::capture_names`](super::Regex::capture_names).
#[derive(Clone, Debug)]
pub struct CaptureNames<'r>(pub(super) slice::Iter<'r, Option<Box<str>>>);

impl<'r> Iterator for CaptureNames<'r> {
    type Item = Option<&'r str>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.0.next().map(Option::as_deref)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl ExactSizeIterator for CaptureNames<'_> {}
impl FusedIterator for CaptureNames<'_> {}

/// The offsets of a match's groups, in a buffer that [`Regex::captures_read`](super::Regex::captures_read) fills again
/// and again without allocating.
#[derive(Clone)]
pub struct CaptureLocations {
    pub(super) slots: Vec<Slot>,
    /// Whether the last search matched. If not, `slots` means nothing.
    pub(super) matched: bool,
}

#[doc(hidden)]
pub type Locations = CaptureLocations;

impl CaptureLocations {
    /// The start and end of group `i`, or `None` if there is no such group, it took no part, or nothing matched.
    #[inline]
    pub fn get(&self, i: usize) -> Option<(usize, usize)> {
        groups::span(&self.slots, i).filter(|_| self.matched)
    }

    /// How many groups there is room for, which is [`Regex::captures_len`](super::Regex::captures_len).
    #[inline]
    #[allow(clippy::len_without_is_empty, reason = "group 0 is always there")]
    pub fn len(&self) -> usize {
        self.slots.len() / 2
    }

    #[doc(hidden)]
    pub fn pos(&self, i: usize) -> Option<(usize, usize)> {
        self.get(i)
    }
}

impl fmt::Debug for CaptureLocations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let spans: Vec<_> = (0..self.len()).map(|group| self.get(group)).collect();
        f.debug_tuple("CaptureLocations").field(&spans).finish()
    }
}
