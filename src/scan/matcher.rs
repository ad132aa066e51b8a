//! Which lines of a block match, and where in a line.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use memchr::{memchr, memchr_iter, memrchr};

use super::builder::MatcherBuilder;
use super::nfc;
use crate::alphabet::utf8::is_continuation;
use crate::bytes::{Captures, Regex};
use crate::nfa::{Found, Input, PatternId};
use crate::regex::template::{Piece, Pieces};

/// A block is copied to take the CRs out of it. One that holds a huge line is searched line by line instead.
const MAX_COPY: usize = 8 << 20;

/// Compiled patterns that select lines. Cheap to clone, and shared between threads.
///
/// A [`MatcherBuilder`] makes one.
#[derive(Clone, Debug)]
pub struct Matcher(Arc<Parts>);

#[derive(Debug)]
pub(super) struct Parts {
    pub any: Regex,
    pub required: Vec<Regex>,
    pub forbidden: Option<Regex>,
    /// Each pattern of `any` has its own matches.
    pub each_pattern: bool,
    pub terminator: u8,
    /// The CR of a CRLF is part of the line end.
    pub crlf: bool,
    /// Such a CR could change a result, so it has to be hidden from the patterns.
    pub notices_cr: bool,
    pub spans_lines: bool,
    pub unicode: bool,
    /// A pattern spells out a character that other encodings write differently.
    pub expects_utf8: bool,
    /// A pattern can match such a character, if only through a class.
    pub depends_on_spelling: bool,
    /// Callers have to compose the text before they search it.
    pub normalizes: bool,
    /// If a pattern is not in NFC: the builder with all of them in NFC, and its matcher once that is needed.
    pub composed: Option<(MatcherBuilder, OnceLock<Option<Matcher>>)>,
}

/// Where a pattern matched in a [`Line`](super::Line).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Span {
    /// The matched bytes, counted from the start of the line.
    pub range: Range<usize>,
    /// Which [`pattern`](super::MatcherBuilder::pattern) matched, counted from 0.
    pub pattern: usize,
    /// The match in the text that the patterns saw, which may have been composed, or hold more lines.
    pub(super) as_found: Range<usize>,
}

/// Memory that one thread reuses from block to block.
#[derive(Debug, Default)]
pub(super) struct Scratch {
    hits: Vec<usize>,
    /// The block without the CRs of its CRLFs, and where in this copy the LF of each stands.
    stripped: Vec<u8>,
    stripped_at: Vec<usize>,
}

impl Matcher {
    pub(super) fn new(parts: Parts) -> Self {
        Matcher(Arc::new(parts))
    }

    /// Whether any line of `text` matches.
    pub fn is_match(&self, text: &[u8]) -> bool {
        let text = if self.0.normalizes { nfc::compose(text) } else { text.into() };
        self.any_line(&text, &mut Scratch::default())
    }

    /// The first group that `template` refers to and that no pattern has, by its name or number.
    /// [`Line::expand`](super::Line::expand) puts nothing in its place.
    pub fn unknown_group(&self, template: &[u8]) -> Option<String> {
        Pieces::new(template).filter(|piece| !self.0.any.can_fill(piece)).find_map(|piece| match piece {
            Piece::Verbatim(_) => None,
            Piece::Numbered(number) => Some(number.to_string()),
            Piece::Named(name) => Some(name.to_owned()),
        })
    }

    /// The search plan, for people to read. Its wording may change.
    pub fn explain(&self) -> impl fmt::Display + '_ {
        fmt::from_fn(|f| {
            write!(f, "{}", self.0.any.explain())?;
            self.0.required.iter().try_for_each(|regex| write!(f, "\nand:\n{}", regex.explain()))?;
            self.0.forbidden.iter().try_for_each(|regex| write!(f, "\nand not:\n{}", regex.explain()))
        })
    }

    pub(super) fn terminator(&self) -> u8 {
        self.0.terminator
    }

    pub(super) fn spans_lines(&self) -> bool {
        self.0.spans_lines
    }

    pub(super) fn expects_utf8(&self) -> bool {
        self.0.expects_utf8
    }

    pub(super) fn depends_on_spelling(&self) -> bool {
        self.0.depends_on_spelling
    }

    pub(super) fn normalizes(&self) -> bool {
        self.0.normalizes
    }

    pub(super) fn has_decomposed_pattern(&self) -> bool {
        self.0.composed.is_some()
    }

    /// The matcher for the same patterns in NFC, or this one if they do not compile.
    pub(super) fn with_composed_patterns(&self) -> &Matcher {
        let composed = self.0.composed.as_ref();
        composed.and_then(|(builder, built)| built.get_or_init(|| builder.build().ok()).as_ref()).unwrap_or(self)
    }

    /// Whether finding more in a matching line can never change which lines match.
    pub(super) fn has_plain_verdicts(&self) -> bool {
        self.0.forbidden.is_none() && !self.0.spans_lines
    }

    /// Whether an `and_not` pattern matches `text`, and a main one too.
    pub(super) fn is_ruled_out(&self, text: &[u8]) -> bool {
        self.0.forbidden.as_ref().is_some_and(|forbidden| forbidden.is_match(text) && self.0.any.is_match(text))
    }

    /// `line` without its line end.
    pub(super) fn content<'a>(&self, line: &'a [u8]) -> &'a [u8] {
        match line {
            [content @ .., b'\r', b'\n'] if self.0.crlf => content,
            [content @ .., last] if *last == self.0.terminator => content,
            _ => line,
        }
    }

    /// The line of `block` that holds offset `at`, with its terminator.
    #[inline]
    pub(super) fn line_around(&self, block: &[u8], at: usize) -> Range<usize> {
        memrchr(self.0.terminator, &block[..at]).map_or(0, |before| before + 1)..self.line_end(block, at)
    }

    /// The end of the line that holds offset `at`, after its terminator.
    #[inline]
    pub(super) fn line_end(&self, block: &[u8], at: usize) -> usize {
        memchr(self.0.terminator, &block[at..]).map_or(block.len(), |after| at + after + 1)
    }

    pub(super) fn count_all_lines(&self, block: &[u8]) -> usize {
        let unterminated = block.last().is_some_and(|&last| last != self.0.terminator);
        memchr_iter(self.0.terminator, block).count() + usize::from(unterminated)
    }

    pub(super) fn any_line(&self, block: &[u8], scratch: &mut Scratch) -> bool {
        if self.engine_suffices(block) {
            return self.0.any.list().first_matching_line(block).is_some();
        }
        self.count_lines(block, scratch) > 0
    }

    pub(super) fn count_lines(&self, block: &[u8], scratch: &mut Scratch) -> usize {
        if self.engine_suffices(block) {
            return self.0.any.list().count_matching_lines(block);
        }
        let mut count = 0;
        self.find_lines(block, scratch, |_, lines| count += lines);
        count
    }

    /// Calls `found`, in order, with each stretch of matching lines and the number of lines in it.
    pub(super) fn find_lines(&self, block: &[u8], scratch: &mut Scratch, mut found: impl FnMut(Range<usize>, usize)) {
        if self.0.spans_lines {
            return self.find_stretches(block, found);
        }
        self.find_hits(block, scratch);
        for &hit in &scratch.hits {
            let line = self.line_around(block, hit);
            if self.meets_conditions(&block[line.clone()]) {
                found(line, 1);
            }
        }
    }

    /// The matches in `haystack` from `start` on.
    pub(super) fn find_spans<'a>(&'a self, haystack: &'a [u8], start: usize) -> impl Iterator<Item = Span> + 'a {
        let (list, input) = (self.0.any.list(), Input::at(haystack, start));
        let mut each = self.0.each_pattern.then(|| Box::new(list.find_each(input)));
        let mut leftmost = each.is_none().then(|| list.find_iter(input));
        self.spans_of(
            std::iter::from_fn(move || leftmost.as_mut().map_or_else(|| each.as_mut()?.next(), Iterator::next)),
            haystack,
        )
    }

    /// The matches of each `and` pattern in `haystack`.
    pub(super) fn find_required<'a>(
        &'a self,
        haystack: &'a [u8],
    ) -> impl Iterator<Item = impl Iterator<Item = Span> + 'a> + 'a {
        self.0.required.iter().map(move |regex| self.spans_of(regex.list().find_iter(Input::new(haystack)), haystack))
    }

    pub(super) fn groups<'h>(&self, haystack: &'h [u8], span: &Span) -> Captures<'h> {
        // A new search could read far beyond the match, each time again.
        let Range { start, end } = span.as_found;
        self.0.any.captures_of(haystack, Found { start, end, pattern: PatternId(span.pattern as u32) })
    }

    fn spans_of<'a>(
        &self,
        found: impl Iterator<Item = Found> + 'a,
        haystack: &'a [u8],
    ) -> impl Iterator<Item = Span> + 'a {
        let unicode = self.0.unicode;
        found
            .filter(move |found| !(unicode && found.start == found.end && splits_character(haystack, found.start)))
            .map(|Found { start, end, pattern }| Span {
                range: start..end,
                pattern: pattern.0 as usize,
                as_found: start..end,
            })
    }

    /// Whether the engine's verdict on each line of `block` is the final one.
    fn engine_suffices(&self, block: &[u8]) -> bool {
        !self.0.spans_lines && !self.has_conditions() && !self.must_hide_cr(block)
    }

    fn has_conditions(&self) -> bool {
        !self.0.required.is_empty() || self.0.forbidden.is_some()
    }

    fn must_hide_cr(&self, block: &[u8]) -> bool {
        self.0.notices_cr && memchr(b'\r', block).is_some()
    }

    #[inline]
    fn meets_conditions(&self, line: &[u8]) -> bool {
        let found = |regex: &Regex| regex.is_match(if self.0.spans_lines { line } else { self.content(line) });
        self.0.required.iter().all(found) && !self.0.forbidden.as_ref().is_some_and(found)
    }

    /// Puts one offset from each line that the main patterns match into `scratch.hits`.
    fn find_hits(&self, block: &[u8], scratch: &mut Scratch) {
        scratch.hits.clear();
        if !self.must_hide_cr(block) {
            self.0.any.list().matching_lines(block, &mut scratch.hits);
        } else if block.len() <= MAX_COPY {
            self.find_hits_without_cr(block, scratch);
        } else {
            let mut start = 0;
            while start < block.len() {
                let end = self.line_end(block, start);
                scratch.hits.extend(self.0.any.is_match(self.content(&block[start..end])).then_some(start));
                start = end;
            }
        }
    }

    // The engine's CRLF mode would not do: it also ends a line at a lone CR, which a dot then cannot cross.
    fn find_hits_without_cr(&self, block: &[u8], Scratch { hits, stripped, stripped_at }: &mut Scratch) {
        stripped.clear();
        stripped_at.clear();
        let mut copied = 0;
        for cr in memchr_iter(b'\r', block).filter(|&cr| block.get(cr + 1) == Some(&b'\n')) {
            stripped.extend_from_slice(&block[copied..cr]);
            stripped_at.push(stripped.len());
            copied = cr + 1;
        }
        stripped.extend_from_slice(&block[copied..]);
        self.0.any.list().matching_lines(stripped, hits);
        let mut removed = 0;
        for hit in hits {
            removed += stripped_at[removed..].iter().take_while(|&&lf| lf < *hit).count();
            *hit += removed;
        }
    }

    /// Finds the lines that matches touch. Matches that share a line share a stretch.
    fn find_stretches(&self, block: &[u8], mut found: impl FnMut(Range<usize>, usize)) {
        let mut finish = |stretch: Range<usize>| {
            let lines = &block[stretch.clone()];
            if !lines.is_empty() && self.meets_conditions(lines) {
                found(stretch, self.count_all_lines(lines));
            }
        };
        let mut stretch = 0..0;
        for Span { range, .. } in self.find_spans(block, 0) {
            if range.start >= stretch.end {
                let line = self.line_around(block, range.start);
                if line.start >= stretch.end {
                    finish(std::mem::replace(&mut stretch, line));
                }
            }
            if range.end > stretch.end {
                stretch.end = self.line_end(block, range.end - 1);
            }
        }
        finish(stretch);
    }
}

fn splits_character(text: &[u8], at: usize) -> bool {
    text.get(at).copied().is_some_and(is_continuation) && at > 0 && !text[at - 1].is_ascii()
}
