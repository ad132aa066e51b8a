//! Prints lines, names and counts as grep and ripgrep do.

use std::ops::{ControlFlow, Range};

use nerode::scan::{Line, Run, Span};

use crate::colors::{LineStyles, Style};
use crate::output::Output;
use crate::settings::Settings;
use crate::window::window;

/// Stands for the part of a long line that is left out.
const ELLIPSIS: &[u8] = "…".as_bytes();

/// Prints for one input.
pub struct TextPrinter<'a> {
    settings: &'a Settings,
    name: &'a [u8],
    shows_name: bool,
    /// The least number of characters in a line number or an offset.
    number_width: usize,
    has_started: bool,
    /// A line was left out because it is not UTF-8.
    pub concealed: bool,
    spans: Vec<Span>,
    highlights: Vec<Range<usize>>,
    replaced: Vec<u8>,
}

/// What is printed before a piece of text.
#[derive(Clone, Copy)]
struct Head<'a> {
    is_context: bool,
    number: Option<u64>,
    /// Counted from 0.
    column: Option<usize>,
    offset: u64,
    /// The matches whose patterns to name.
    spans: &'a [Span],
}

/// One line of output after its head.
struct Row<'a> {
    text: &'a [u8],
    /// The part of `text` to print.
    content: Range<usize>,
    ending: &'a [u8],
    /// The parts of `text` that matched, sorted by their starts.
    highlights: &'a [Range<usize>],
    /// The part of `text` to keep in view.
    focus: Range<usize>,
}

impl<'a> TextPrinter<'a> {
    /// `size` gives the size of the input, if it has one.
    pub fn new(settings: &'a Settings, name: &'a [u8], shows_name: bool, size: impl Fn() -> Option<u64>) -> Self {
        // For `-T`, numbers get the room of the largest that the input could have.
        let largest = || size().map_or(i64::MAX as u64, |size| size + u64::from(settings.line_number));
        TextPrinter {
            settings,
            name,
            shows_name,
            number_width: if settings.args.initial_tab { itoa::Buffer::new().format(largest()).len() } else { 0 },
            has_started: false,
            concealed: false,
            spans: Vec::new(),
            highlights: Vec::new(),
            replaced: Vec::new(),
        }
    }

    pub fn name_alone(&self, out: &mut Output<'_, '_>) {
        self.settings.palette.file_name.paint(self.name, out.buffer());
        out.buffer().push(if self.settings.args.null_after_name { 0 } else { b'\n' });
    }

    pub fn count(&self, count: u64, out: &mut Output<'_, '_>) {
        if self.shows_name {
            self.name_field(b':', out.buffer());
        }
        out.write(itoa::Buffer::new().format(count).as_bytes());
        out.write(b"\n");
    }

    pub fn run(&mut self, run: &Run<'_>, out: &mut Output<'_, '_>) -> ControlFlow<()> {
        let (settings, args) = (self.settings, &self.settings.args);
        if std::mem::replace(&mut self.has_started, true) {
            out.write(if run.follows_gap() { &settings.group_separator } else { b"" });
        } else if settings.heading && self.shows_name {
            out.start_group(b"\n");
            self.name_alone(out);
        } else {
            out.start_group(&settings.group_separator);
        }
        let all_printable = self.is_printable(run.bytes());
        let needs_matches = settings.colored
            || settings.column
            || args.pattern_id
            || args.multiline
            || args.replacement.is_some()
            || args.max_columns.is_some();
        if !self.has_head() && !needs_matches && !args.only_matching && all_printable {
            self.verbatim(run.bytes(), out);
            return out.relieve();
        }
        let needs_all_at_once = args.multiline
            || args.vimgrep
            || args.pattern_id
            || args.each_pattern
            || args.initial_tab
            || args.max_columns.is_some()
            || !args.and.is_empty();
        for line in run.lines() {
            if args.only_matching {
                self.matches_alone(&line, out)?;
            } else if !all_printable && !self.is_printable(line.bytes()) {
                self.concealed = true;
            } else if needs_matches && !needs_all_at_once {
                self.match_by_match(&line, out)?;
            } else if needs_matches {
                self.with_matches(&line, out)?;
            } else {
                self.head(&Head::of(&line), !line.content().is_empty(), out.buffer());
                self.verbatim(line.bytes(), out);
            }
            out.relieve()?;
        }
        ControlFlow::Continue(())
    }

    fn is_printable(&self, text: &[u8]) -> bool {
        !self.settings.conceals_invalid || simdutf8::basic::from_utf8(text).is_ok()
    }

    #[inline]
    fn verbatim(&self, lines: &[u8], out: &mut Output<'_, '_>) {
        out.write(lines);
        if lines.last() != Some(&self.settings.terminator) {
            out.buffer().push(self.settings.terminator);
        }
    }

    /// Prints each match of `line` that is not empty on a line of its own.
    fn matches_alone(&mut self, line: &Line<'_>, out: &mut Output<'_, '_>) -> ControlFlow<()> {
        let (settings, terminator) = (self.settings, self.settings.terminator);
        // Where the current line starts, of the several that a multiline match may bring.
        let (mut row_start, mut number, mut counted) = (0, line.number(), 0);
        for span in line.matches().filter(|span| !span.range.is_empty()) {
            let mut text = &line.bytes()[span.range.clone()];
            if !self.is_printable(text) {
                self.concealed = true;
                break;
            }
            if let Some(template) = &settings.args.replacement {
                self.replaced.clear();
                line.expand(&span, template, &mut self.replaced);
                text = &self.replaced;
            }
            if settings.args.multiline {
                for end in memchr::memchr_iter(terminator, &line.bytes()[counted..span.range.start]) {
                    (row_start, number) = (counted + end + 1, number.map(|number| number + 1));
                }
                counted = span.range.start;
            }
            let mut head = Head { number, spans: std::slice::from_ref(&span), ..Head::of(line) };
            (head.column, head.offset) = (Some(span.range.start - row_start), head.offset + span.range.start as u64);
            for content in rows(text, terminator, settings.args.multiline) {
                let (highlights, focus, len) = (std::slice::from_ref(&content), content.clone(), content.len() as u64);
                self.row(&head, &Row { text, content: content.clone(), ending: &[terminator], highlights, focus }, out);
                head = Head {
                    number: head.number.map(|number| number + 1),
                    column: Some(0),
                    offset: head.offset + len + 1,
                    ..head
                };
            }
            out.relieve()?;
        }
        ControlFlow::Continue(())
    }

    /// Prints a line with its matches coloured or replaced as they are found, so a huge line takes no more memory.
    fn match_by_match(&mut self, line: &Line<'_>, out: &mut Output<'_, '_>) -> ControlFlow<()> {
        let (settings, text) = (self.settings, line.content());
        let (template, styles) = (settings.args.replacement.as_ref(), settings.palette.styles(line.is_context()));
        let mut spans = line.matches().peekable();
        let column = spans.peek().map(|span| span.range.start);
        self.head(&Head { column, ..Head::of(line) }, !text.is_empty(), out.buffer());
        let (changes_matches, mut done) = (template.is_some() || !styles.matched.is_plain(), 0);
        for span in spans.take_while(|_| changes_matches) {
            let mut matched = &text[span.range.clone()];
            if let Some(template) = template {
                self.replaced.clear();
                line.expand(&span, template, &mut self.replaced);
                matched = &self.replaced;
            } else if matched.is_empty() {
                continue;
            }
            paint_match(styles, &text[done..span.range.start], matched, out);
            done = span.range.end;
            out.relieve()?;
        }
        paint_rest(styles, &text[done..], out);
        self.verbatim(&line.bytes()[text.len()..], out);
        ControlFlow::Continue(())
    }

    /// Prints a line of which all matches must be known first.
    fn with_matches(&mut self, line: &Line<'_>, out: &mut Output<'_, '_>) -> ControlFlow<()> {
        self.find_matches(line);
        let (args, terminator) = (&self.settings.args, self.settings.terminator);
        let whole = if args.multiline { line.bytes() } else { line.content() };
        let text = if args.replacement.is_some() { &self.replaced } else { whole };
        let ending = Some(&line.bytes()[whole.len()..]).filter(|ending| !ending.is_empty());
        let (mut spans, mut highlights) = (&self.spans[..], &self.highlights[..]);
        for (index, content) in rows(text, terminator, args.multiline).enumerate() {
            let starting_here;
            (starting_here, spans) = spans.split_at(spans.partition_point(|span| span.range.start <= content.end));
            highlights = &highlights[highlights.iter().take_while(|range| range.end < content.start).count()..];
            let mut head = Head { spans: starting_here, ..Head::of(line) };
            (head.number, head.offset) =
                (head.number.map(|number| number + index as u64), head.offset + content.start as u64);
            let mut row = Row {
                text,
                content: content.clone(),
                ending: ending.unwrap_or(std::slice::from_ref(&self.settings.terminator)),
                highlights,
                focus: content.start..content.start,
            };
            if args.vimgrep && !self.spans.is_empty() {
                for span in starting_here {
                    let column = span.range.start - content.start;
                    let head = Head {
                        column: Some(column),
                        offset: head.offset + column as u64,
                        spans: std::slice::from_ref(span),
                        ..head
                    };
                    let row = Row {
                        highlights: std::slice::from_ref(&span.range),
                        focus: span.range.clone(),
                        content: content.clone(),
                        ..row
                    };
                    self.row(&head, &row, out);
                    out.relieve()?;
                }
                continue;
            }
            if let Some(first) = starting_here.first() {
                row.focus = first.range.clone();
            }
            head.column = (!self.spans.is_empty()).then(|| row.focus.start - content.start);
            self.row(&head, &row, out);
            out.relieve()?;
        }
        ControlFlow::Continue(())
    }

    /// Fills `spans` and `highlights`. With `--replace`, they refer to the new text in `replaced`.
    fn find_matches(&mut self, line: &Line<'_>) {
        let (settings, args) = (self.settings, &self.settings.args);
        let needs_all =
            settings.colored || args.vimgrep || args.pattern_id || args.multiline || args.replacement.is_some();
        self.spans.clear();
        self.spans.extend(line.matches().take(if needs_all { usize::MAX } else { 1 }));
        if let Some(template) = &args.replacement {
            let text = if args.multiline { line.bytes() } else { line.content() };
            let mut copied = 0;
            self.replaced.clear();
            for span in &mut self.spans {
                self.replaced
                    .extend_from_slice(&text[std::mem::replace(&mut copied, span.range.end)..span.range.start]);
                let start = self.replaced.len();
                line.expand(span, template, &mut self.replaced);
                span.range = start..self.replaced.len();
            }
            self.replaced.extend_from_slice(&text[copied..]);
        }
        self.highlights.clear();
        if settings.colored {
            self.highlights.extend(self.spans.iter().map(|span| span.range.clone()));
            if !args.and.is_empty() && args.replacement.is_none() {
                self.highlights.extend(line.and_matches().flatten());
                self.highlights.sort_by_key(|range| range.start);
            }
        }
    }

    fn row(&self, head: &Head<'_>, row: &Row<'_>, out: &mut Output<'_, '_>) {
        let Row { text, ref content, .. } = *row;
        let styles = self.settings.palette.styles(head.is_context);
        self.head(head, !content.is_empty(), out.buffer());
        let shown = match self.settings.args.max_columns {
            None | Some(0) => content.clone(),
            Some(columns) => window(text, content.clone(), row.focus.clone(), columns),
        };
        if shown.start > content.start {
            self.settings.palette.separator.paint(ELLIPSIS, out.buffer());
        }
        let mut done = shown.start;
        let highlights = if styles.matched.is_plain() { &[] } else { row.highlights };
        for highlight in highlights.iter().take_while(|highlight| highlight.start < shown.end) {
            let (start, end) = (highlight.start.max(done), highlight.end.min(shown.end));
            if start < end {
                paint_match(styles, &text[done..start], &text[start..end], out);
                done = end;
            }
        }
        paint_rest(styles, &text[done..shown.end], out);
        if shown.end < content.end {
            self.settings.palette.separator.paint(ELLIPSIS, out.buffer());
        }
        out.write(row.ending);
    }

    fn has_head(&self) -> bool {
        (self.shows_name && !self.settings.heading) || self.settings.line_number || self.settings.args.byte_offset
    }

    #[inline]
    fn head(&self, head: &Head<'_>, has_text: bool, out: &mut Vec<u8>) {
        let Settings { palette, args, .. } = self.settings;
        let (start, separator) = (out.len(), if head.is_context { b'-' } else { b':' });
        if self.shows_name && !self.settings.heading {
            self.name_field(separator, out);
        }
        if let Some(number) = head.number {
            self.number_field(number, &palette.line_number, separator, out);
        }
        if let Some(column) = head.column.filter(|_| self.settings.column) {
            self.number_field(column as u64 + 1, &palette.line_number, separator, out);
        }
        if args.byte_offset {
            self.number_field(head.offset, &palette.byte_offset, separator, out);
        }
        if args.pattern_id && !head.spans.is_empty() {
            palette.byte_offset.paint(pattern_ids(head.spans).as_bytes(), out);
            self.separator(separator, out);
        }
        if args.initial_tab && has_text && out.len() > start {
            out.push(b'\t');
        }
    }

    fn name_field(&self, separator: u8, out: &mut Vec<u8>) {
        self.settings.palette.file_name.paint(self.name, out);
        if self.settings.args.null_after_name { out.push(0) } else { self.separator(separator, out) }
    }

    #[inline]
    fn number_field(&self, number: u64, style: &Style, separator: u8, out: &mut Vec<u8>) {
        if self.number_width == 0 {
            style.paint(itoa::Buffer::new().format(number).as_bytes(), out);
        } else {
            style.paint(format!("{number:width$}", width = self.number_width).as_bytes(), out);
        }
        self.separator(separator, out);
    }

    #[inline]
    fn separator(&self, separator: u8, out: &mut Vec<u8>) {
        self.settings.palette.separator.paint(&[separator], out);
    }
}

impl Head<'_> {
    fn of(line: &Line<'_>) -> Self {
        Head { is_context: line.is_context(), number: line.number(), column: None, offset: line.offset(), spans: &[] }
    }
}

/// Prints a match, and the text of its line `before` it.
#[inline]
fn paint_match(
    LineStyles { line, matched: style }: &LineStyles,
    before: &[u8],
    matched: &[u8],
    out: &mut Output<'_, '_>,
) {
    // GNU grep does not end the line's style here: the end of the match's does.
    [&line.start, before].into_iter().for_each(|part| out.write(part));
    if !matched.is_empty() {
        [&style.start, matched, &style.end].into_iter().for_each(|part| out.write(part));
    }
    if matched.is_empty() || style.is_plain() {
        out.write(&line.end);
    }
}

/// Prints the text after a line's last match.
fn paint_rest(styles: &LineStyles, rest: &[u8], out: &mut Output<'_, '_>) {
    let styled = if styles.line.is_plain() { b"" } else { rest.strip_suffix(b"\r").unwrap_or(rest) };
    if !styled.is_empty() {
        [&styles.line.start, styled, &styles.line.end].into_iter().for_each(|part| out.write(part));
    }
    out.write(&rest[styled.len()..]);
}

/// The lines of `text` without their terminators, or all of it unless `splits`. There is always one.
fn rows(text: &[u8], terminator: u8, splits: bool) -> impl Iterator<Item = Range<usize>> {
    let mut next = Some(0);
    std::iter::from_fn(move || {
        let start = next?;
        let end =
            splits.then(|| memchr::memchr(terminator, &text[start..])).flatten().map_or(text.len(), |at| start + at);
        next = Some(end + 1).filter(|&next| next < text.len());
        Some(start..end)
    })
}

/// The patterns of `spans`, counted from 1, as in `1,3`.
fn pattern_ids(spans: &[Span]) -> String {
    let ids: std::collections::BTreeSet<_> = spans.iter().map(|span| span.pattern + 1).collect();
    ids.iter().map(usize::to_string).collect::<Vec<_>>().join(",")
}
