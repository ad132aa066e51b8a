//! The matcher types for `[u8]`, which need not be UTF-8.
//!
//! They have the methods of the types at the crate's root, whose examples they share. What differs:
//!
//! - With Unicode off, a pattern may match any byte: `(?-u:\xFF)`, `(?s-u:.)`.
//! - An empty match may fall inside a character.
//! - [`Match::as_bytes`] stands in for `as_str`.
//! - [`Regex::find_reader`] and [`Regex::stream`] search text that is not all in memory.
//!
//! ```
//! use nerode::bytes::Regex;
//!
//! let field = Regex::new(r"(?-u)([^\x00]+)\x00")?;
//! let fields: Vec<_> = field.captures_iter(b"caf\xE9\0tea\0").map(|found| found.extract::<1>().1[0]).collect();
//! assert_eq!(fields, [&b"caf\xE9"[..], b"tea"]);
//! # Ok::<(), nerode::Error>(())
//! ```

#[path = "shared/mod.rs"]
mod shared;

pub use super::reader::ReaderMatches;
pub use super::stream::{Stream, StreamMatch, TailTooLong};
#[doc(inline)]
pub use crate::__bytes_regex as regex;
pub use shared::*;
use std::fmt;
use std::io::Read;

type Text = [u8];
type OwnedText = Vec<u8>;

/// Whether patterns are kept from matching anything but whole characters.
const UTF8: bool = false;
/// What `Debug` calls the text of a match.
const TEXT_LABEL: &str = "bytes";

#[inline]
fn bytes_of(text: &[u8]) -> &[u8] {
    text
}

#[inline]
fn append(output: &mut Vec<u8>, text: &[u8]) {
    output.extend_from_slice(text);
}

/// Shows the text as a string literal, with control codes and invalid bytes in hex.
fn quoted(text: &[u8]) -> impl fmt::Debug {
    fmt::from_fn(move |f| {
        f.write_str("\"")?;
        for chunk in text.utf8_chunks() {
            for character in chunk.valid().chars() {
                if character.is_ascii_control() && !"\0\t\n\r".contains(character) {
                    write!(f, "\\x{:02x}", u32::from(character))?;
                } else {
                    write!(f, "{}", character.escape_debug())?;
                }
            }
            chunk.invalid().iter().try_for_each(|byte| write!(f, "\\x{byte:02x}"))?;
        }
        f.write_str("\"")
    })
}

impl<'h> Match<'h> {
    /// The bytes that matched.
    #[inline]
    pub fn as_bytes(&self) -> &'h [u8] {
        self.text()
    }
}

template_replacer!([const N: usize] [u8; N], [const N: usize] &[u8; N]);

/// Searching readers.
impl Regex {
    /// Every match in what `reader` gives, as offsets from where it stood. They are the matches that
    /// [`find_iter`](Self::find_iter) would find if it had all of the text.
    ///
    /// The reader needs no buffer of its own. An error from it is passed on, and the next call reads again, so a
    /// non-blocking reader works. The second error in a row ends the iteration, unless it says `WouldBlock` or
    /// `TimedOut`. Past the [tail limit](ReaderMatches::tail_limit) comes an error of the kind
    /// [`OutOfMemory`](std::io::ErrorKind::OutOfMemory) that holds a [`TailTooLong`], and then the iteration ends.
    ///
    /// ```
    /// use std::io::Read;
    ///
    /// let reader = b"id 12".chain(&b"34, id 5"[..]);
    /// let numbers = nerode::bytes::Regex::new(r"\d+")?.find_reader(reader).collect::<Result<Vec<_>, _>>()?;
    /// assert_eq!(numbers, [3..7, 12..13]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn find_reader<R: Read>(&self, reader: R) -> ReaderMatches<R> {
        ReaderMatches::new(self.stream(), reader)
    }
}

/// Searching streams.
impl Regex {
    /// Starts a search of text that will be fed to it in chunks.
    pub fn stream(&self) -> Stream {
        Stream::new(self.clone())
    }
}

/// What line search needs.
#[cfg(feature = "cli")]
impl Regex {
    /// A regex with no pattern text, for callers that build or rewrite the syntax trees themselves.
    pub(crate) fn from_trees(
        trees: Vec<impl Into<crate::syntax::Pattern>>,
        config: &crate::search::Config,
    ) -> Result<Self, crate::Error> {
        super::compiled::Compiled::from_trees(trees.into_iter().map(Into::into).collect(), [].into(), config)
            .map(Self::sharing)
    }

    /// Whether one of the patterns has the group that `piece` refers to, if it refers to any.
    pub(crate) fn can_fill(&self, piece: &super::template::Piece<'_>) -> bool {
        use super::template::Piece;
        let mut patterns = (0..self.engine().automata.patterns.len()).map(|index| crate::nfa::PatternId(index as u32));
        match *piece {
            Piece::Verbatim(_) => true,
            Piece::Numbered(number) => number < self.compiled.widest.names().len(),
            Piece::Named(name) => patterns.any(|pattern| self.compiled.groups(pattern).number(name).is_some()),
        }
    }

    /// The groups of a match that is known.
    pub(crate) fn captures_of<'h>(&self, haystack: &'h [u8], found: crate::nfa::Found) -> Captures<'h> {
        Captures::of(&self.compiled, haystack, found)
    }
}
