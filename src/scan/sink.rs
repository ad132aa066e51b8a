//! What a search hands to its caller.

use std::ops::{ControlFlow, Range};

use super::matcher::{Matcher, Span};
use super::nfc::Composed;
use crate::regex::template::{Piece, Pieces};

/// Receives the lines of one input, in order. A method that returns `Break` ends the search.
pub trait Sink {
    /// Receives adjacent lines that are all selected, or all context. Where one run ends and the next begins depends
    /// on how the input was read.
    fn run(&mut self, run: Run<'_>) -> ControlFlow<()>;

    /// Called before a read that may have to wait for more input: the moment to flush output.
    fn idle(&mut self) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// How many threads to cut a large file of `size` bytes among. The results do not depend on it.
    ///
    /// It is asked only once a file turns out to be large, so that a caller who has threads of its own can answer by
    /// how busy they are.
    fn threads(&mut self, size: u64) -> usize {
        let _ = size;
        1
    }
}

/// Discards the lines, for a search whose [`Summary`](super::Summary) is all that is wanted.
impl Sink for () {
    fn run(&mut self, _: Run<'_>) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

/// One or more adjacent lines of the same kind.
#[derive(Clone, Debug)]
pub struct Run<'a> {
    pub(super) all: Line<'a>,
    pub(super) follows_gap: bool,
}

impl<'a> Run<'a> {
    /// The lines as they stand in the input. Only the input's last line can lack its terminator.
    pub fn bytes(&self) -> &'a [u8] {
        self.all.bytes()
    }

    /// Whether these lines are only context for selected ones.
    pub fn is_context(&self) -> bool {
        self.all.is_context
    }

    /// Whether lines were left out between the previous run of this input and this one.
    pub fn follows_gap(&self) -> bool {
        self.follows_gap
    }

    /// The lines one by one. Where matches span lines, the adjacent lines that they touch come as one.
    pub fn lines(&self) -> impl Iterator<Item = Line<'a>> + use<'a> {
        let mut rest = self.all.clone();
        let as_one = rest.has_matches && rest.matcher.spans_lines();
        std::iter::from_fn(move || {
            let Range { start, end } = Some(rest.range.clone()).filter(|range| !range.is_empty())?;
            let end = if as_one { end } else { rest.matcher.line_end(rest.block, start) };
            let line = Line { range: start..end, ..rest };
            rest.range.start = end;
            rest.number = rest.number.map(|number| number + 1);
            Some(line)
        })
    }
}

/// A line of the input.
#[derive(Clone, Debug)]
pub struct Line<'a> {
    pub(super) matcher: &'a Matcher,
    pub(super) block: &'a [u8],
    /// The block as the patterns saw it, if that differs.
    pub(super) composed: Option<&'a Composed>,
    pub(super) block_offset: u64,
    pub(super) range: Range<usize>,
    pub(super) number: Option<u64>,
    pub(super) is_context: bool,
    /// The line is selected or, in an inverted search, context.
    pub(super) has_matches: bool,
}

impl<'a> Line<'a> {
    /// The line with its line end.
    pub fn bytes(&self) -> &'a [u8] {
        &self.block[self.range.clone()]
    }

    /// The line without its line end.
    pub fn content(&self) -> &'a [u8] {
        self.matcher.content(self.bytes())
    }

    /// How many bytes of the input, as decoded, come before the line.
    pub fn offset(&self) -> u64 {
        self.block_offset + self.range.start as u64
    }

    /// The line's number, counted from 1, if the searcher was asked for line numbers.
    pub fn number(&self) -> Option<u64> {
        self.number
    }

    /// Whether the line is only context for a selected one.
    pub fn is_context(&self) -> bool {
        self.is_context
    }

    /// The matches in a selected line or, if the search is inverted, in a line of context. They may be empty.
    pub fn matches(&self) -> impl Iterator<Item = Span> + use<'a> {
        let (haystack, line) = self.haystack();
        let terminated = self.bytes().last() == Some(&self.matcher.terminator());
        let spans = self.has_matches.then(|| self.matcher.find_spans(haystack.bytes, line.start));
        let (start, end) = (self.range.start, line.end);
        spans
            .into_iter()
            .flatten()
            .take_while(move |span| span.range.start < end || (span.range.start == end && !terminated))
            .map(move |span| Span { range: haystack.locate(span.range.start..span.range.end.min(end), start), ..span })
    }

    /// For each [`and`](super::MatcherBuilder::and) pattern, the bytes that it matches in such a line.
    pub fn and_matches(&self) -> impl Iterator<Item = impl Iterator<Item = Range<usize>> + use<'a>> + use<'a> {
        let text = if self.matcher.spans_lines() { self.bytes() } else { self.content() };
        let (haystack, start) = (self.view(self.range.start..self.range.start + text.len()), self.range.start);
        let patterns = self.has_matches.then(|| self.matcher.find_required(haystack.bytes));
        patterns.into_iter().flatten().map(move |spans| spans.map(move |span| haystack.locate(span.range, start)))
    }

    /// Appends `template` to `out`, with `$1` and `${name}` replaced by the groups of one of this line's matches.
    ///
    /// # Panics
    ///
    /// It may panic if `span` is not from this line's [`matches`](Self::matches).
    pub fn expand(&self, span: &Span, template: &[u8], out: &mut Vec<u8>) {
        if !template.contains(&b'$') {
            return out.extend_from_slice(template);
        }
        let (haystack, _) = self.haystack();
        let groups = self.matcher.groups(haystack.bytes, span);
        for piece in Pieces::new(template) {
            let group = match piece {
                Piece::Verbatim(range) => {
                    out.extend_from_slice(&template[range]);
                    continue;
                }
                Piece::Numbered(number) => groups.get(number),
                Piece::Named(name) => groups.name(name),
            };
            out.extend_from_slice(group.map_or(&[], |group| &self.block[haystack.locate(group.range(), 0)]));
        }
    }

    /// The text that the patterns see, and where in it this line is, with its line end.
    #[inline]
    fn haystack(&self) -> (View<'a>, Range<usize>) {
        let Range { start, end } = self.range;
        let view = self.view(if self.matcher.spans_lines() {
            0..self.block.len()
        } else {
            start..start + self.content().len()
        });
        let place = |at| self.composed.map_or(at, |composed| composed.offset_of(at)) - view.start;
        (view, place(start)..place(end))
    }

    #[inline]
    fn view(&self, range: Range<usize>) -> View<'a> {
        let (start, bytes) = match self.composed {
            None => (range.start, &self.block[range]),
            Some(composed) => (composed.offset_of(range.start), composed.part(range)),
        };
        View { bytes, start, composed: self.composed }
    }
}

/// A part of a block as the patterns see it.
#[derive(Clone, Copy)]
struct View<'a> {
    bytes: &'a [u8],
    /// Where `bytes` start in the block, or in its composed form.
    start: usize,
    composed: Option<&'a Composed>,
}

impl View<'_> {
    /// The input's own bytes for a `range` of this view, counted from offset `origin` of the block.
    #[inline]
    fn locate(self, range: Range<usize>, origin: usize) -> Range<usize> {
        let range = self.start + range.start..self.start + range.end;
        let Range { start, end } = self.composed.map_or(range.clone(), |composed| composed.original(range));
        start - origin..end - origin
    }
}
