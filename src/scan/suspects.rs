//! Picks from a block the lines in which a match may have been missed: those that are not UTF-8, or not in NFC.
//!
//! Any thread does this, for most blocks, so it has to cost next to nothing on clean text. `misses` then tries the few
//! lines that it picks.

use std::ops::Range;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::block::Block;
use super::matcher::Matcher;
use super::nfc;
use crate::alphabet::utf8::is_continuation;
use crate::simd::{Census, Irregular, Level};

/// Checking all of a text that is mostly beyond ASCII would slow a search for `a.*b` by a third. So it is checked for
/// this long, which takes a tenth of a millisecond, and from there on only at the start of each block. A pattern that
/// itself goes beyond ASCII is far more likely to miss something, and for that all of the text is checked.
const CHECKED_IN_FULL: u64 = 4 << 20;

/// Of the 64 stripes of a block: how many may go beyond ASCII and still all be checked, and how many are otherwise.
const FEW_STRIPES: usize = 16;
const SAMPLED_STRIPES: usize = 2;

/// The vector kernel knows only the common kinds of decomposed text. The exact test is fifty times slower, so a thread
/// gives it this many bytes at first, and then one in so many of those that it searches.
const EXACT_AT_FIRST: usize = 32 << 10;
const BYTES_PER_EXACT_BYTE: usize = 4096;

/// More than a block of ordinary lines has, and little beside a line that is longer.
const MOST_COPIED: usize = 4 << 20;

/// What is still looked for in an input. Threads that examine blocks read it, and the ordered stage clears it.
#[derive(Debug)]
pub(super) struct Watch {
    malformed: AtomicBool,
    decomposed: AtomicBool,
}

impl Watch {
    pub fn new(malformed: bool, decomposed: bool) -> Watch {
        Watch { malformed: malformed.into(), decomposed: decomposed.into() }
    }

    pub fn is_on(&self) -> bool {
        self.kinds() != Irregular::default()
    }

    pub fn kinds(&self) -> Irregular {
        Irregular { malformed: self.malformed.load(Relaxed), combining: self.decomposed.load(Relaxed) }
    }

    pub fn end(&self) {
        self.malformed.store(false, Relaxed);
        self.end_for_decomposed();
    }

    pub fn end_for_decomposed(&self) {
        self.decomposed.store(false, Relaxed);
    }
}

/// What is suspect about a line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Flaw {
    Malformed,
    /// The line or a pattern is not in NFC.
    Decomposed,
}

pub(super) struct Suspect<'a> {
    pub flaw: Flaw,
    /// Where the line starts in the input.
    pub offset: u64,
    /// `None` for a line that was too long to copy.
    pub line: Option<&'a [u8]>,
}

/// Copies of the suspect lines of a block. Where matches span lines, the whole block counts as one.
#[derive(Debug, Default)]
pub(super) struct Suspects {
    bytes: Vec<u8>,
    lines: Vec<(Flaw, u64, Option<Range<usize>>)>,
}

impl Suspects {
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.lines.clear();
    }

    pub fn iter(&self) -> impl Iterator<Item = Suspect<'_>> {
        let line = |range: &Option<Range<usize>>| range.clone().map(|range| &self.bytes[range]);
        self.lines.iter().map(move |(flaw, offset, range)| Suspect { flaw: *flaw, offset: *offset, line: line(range) })
    }

    fn add(&mut self, flaw: Flaw, offset: u64, line: &[u8]) {
        let range = Some(self.bytes.len()..self.bytes.len() + line.len()).filter(|range| range.end <= MOST_COPIED);
        self.bytes.extend_from_slice(if range.is_some() { line } else { &[] });
        self.lines.push((flaw, offset, range));
    }
}

/// One thread's means to pick suspects.
#[derive(Debug, Default)]
pub(super) struct Screen {
    /// How much of [`EXACT_AT_FIRST`] is used up.
    exact_spent: usize,
}

impl Screen {
    /// `census` is that of `block`, or of a longer text that starts with it.
    pub fn pick(&mut self, block: Block<'_>, census: &Census, matcher: &Matcher, watch: &Watch, into: &mut Suspects) {
        let (text, kinds, stripes) = (block.bytes, watch.kinds(), census.non_ascii_stripes());
        self.exact_spent = self.exact_spent.saturating_sub(text.len() / BYTES_PER_EXACT_BYTE);
        let in_full = matcher.expects_utf8() || block.offset < CHECKED_IN_FULL || stripes.len() <= FEW_STRIPES;
        let pattern_is_decomposed = kinds.combining && matcher.has_decomposed_pattern();
        let mut at = 0;
        for (index, stripe) in stripes.enumerate() {
            if !in_full && index >= SAMPLED_STRIPES && into.lines.is_empty() {
                break;
            }
            let end = character_start(text, stripe.end);
            at = at.max(character_start(text, stripe.start));
            while at < end {
                let found = match pattern_is_decomposed {
                    true => text[at..end].iter().position(|byte| !byte.is_ascii()),
                    false => self.find(kinds, &text[at..end]),
                };
                let Some(found) = found.map(|found| (at + found).min(end - 1)) else { break };
                let range = if matcher.spans_lines() { 0..text.len() } else { matcher.line_around(text, found) };
                let (offset, line) = (block.offset + range.start as u64, &text[range.clone()]);
                if kinds.malformed && simdutf8::basic::from_utf8(line).is_err() {
                    into.add(Flaw::Malformed, offset, line);
                } else if pattern_is_decomposed || (kinds.combining && nfc::first_change(line).is_some()) {
                    into.add(Flaw::Decomposed, offset, line);
                }
                at = range.end;
            }
        }
    }

    /// An offset in the first line of `text` that may be suspect.
    fn find(&mut self, kinds: Irregular, text: &[u8]) -> Option<usize> {
        let found = kinds.find(Level::default(), text);
        if !kinds.combining || self.exact_spent >= EXACT_AT_FIRST {
            return found;
        }
        let checked = &text[..found.unwrap_or(text.len()).min(EXACT_AT_FIRST)];
        let change = nfc::first_change(checked);
        self.exact_spent += change.unwrap_or(checked.len());
        change.or(found)
    }
}

/// The first offset from `at` on that is not inside a character, or the end of `text`.
fn character_start(text: &[u8], at: usize) -> usize {
    let rest = text.get(at..).filter(|_| at > 0).unwrap_or_default();
    let inside = rest.iter().take(char::MAX.len_utf8() - 1).take_while(|&&byte| is_continuation(byte)).count();
    text.len().min(at + inside)
}
