//! The stage that sees an input's blocks in order: it adds context and line numbers, keeps count, and calls the sink.

use std::ops::{ControlFlow, Range};

use memchr::{memchr, memchr_iter, memrchr_iter};

use super::block::{Block, Findings, Task};
use super::options::{Binary, Report};
use super::sink::{Line, Run, Sink};
use super::summary::Summary;

pub(super) struct Sequence<'a> {
    task: Task<'a>,
    pub summary: Summary,
    /// How many more lines may be selected.
    allowance: u64,
    /// How many more lines are context for the last selected one.
    after: usize,
    /// The offset after the last line that the sink got.
    delivered: Option<u64>,
    /// The number of the line that starts at an offset of the current block.
    numbered: (usize, u64),
    history: History,
    saw_line: bool,
}

/// The latest lines of earlier blocks, as long as they could become context for a selected line.
#[derive(Default)]
struct History {
    bytes: Vec<u8>,
    /// Lines before this offset have dropped out.
    start: usize,
    lines: usize,
}

impl<'a> Sequence<'a> {
    pub fn new(task: Task<'a>, summary: Summary) -> Self {
        let options = task.options;
        let most = if options.report == Report::Any { 1 } else { u64::MAX };
        Sequence {
            task,
            summary,
            allowance: options.max_count.map_or(most, |limit| limit.min(most)),
            after: if options.passthru { usize::MAX } else { 0 },
            delivered: None,
            numbered: (0, 1),
            history: History::default(),
            saw_line: false,
        }
    }

    /// Whether the rest of the input cannot change the result.
    pub fn is_done(&self) -> bool {
        let in_binary = self.summary.binary_from.is_some();
        let skipping = in_binary && self.task.options.binary == Binary::Skip;
        skipping || self.summary.concealed || (self.allowance == 0 && (self.after == 0 || in_binary))
    }

    pub fn feed(&mut self, block: Block<'_>, findings: &Findings, sink: &mut dyn Sink) -> ControlFlow<()> {
        let text_len = self.note_contents(block, findings);
        let first_number = self.numbered.1;
        if self.task.needs_runs() {
            let text = Block { bytes: &block.bytes[..text_len], ..block };
            self.pass_runs(text, findings, sink)?;
        } else {
            self.count(findings.selected as u64);
        }
        self.numbered = (0, first_number + findings.terminators);
        if self.is_done() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// Records what kind of data `block` holds, and returns how much of it is text.
    fn note_contents(&mut self, block: Block<'_>, findings: &Findings) -> usize {
        let summary = &mut self.summary;
        summary.bytes = block.offset + block.bytes.len() as u64;
        if summary.binary_from.is_some() {
            return 0;
        }
        summary.binary_from = findings.binary_from.map(|at| block.offset + at as u64);
        summary.not_utf8 |= findings.invalid_utf8;
        let is_only_line = || self.task.matcher.terminator() == b'\n' && memchr(b'\n', block.bytes).is_none();
        if !std::mem::replace(&mut self.saw_line, true) && summary.binary_from.is_none() && is_only_line() {
            summary.cr_line_ends = memchr(b'\r', block.bytes).is_some();
        }
        findings.binary_from.unwrap_or(block.bytes.len())
    }

    fn count(&mut self, lines: u64) {
        let lines = lines.min(self.allowance);
        self.allowance -= lines;
        self.summary.selected_lines += lines;
    }

    /// Passes on the selected lines of `text`, which is a block up to where it turns binary.
    fn pass_runs(&mut self, text: Block<'_>, findings: &Findings, sink: &mut dyn Sink) -> ControlFlow<()> {
        let options = self.task.options;
        let (delivers, len) = (options.report == Report::Lines, text.bytes.len());
        let reaches_binary = findings.runs.last().is_some_and(|run| run.end > len);
        let counts_each_run = reaches_binary || findings.selected as u64 >= self.allowance;
        let selected_before = self.summary.selected_lines;
        if !counts_each_run {
            self.count(findings.selected as u64);
        }
        let mut passed = 0;
        for run in findings.runs.iter().take_while(|run| run.start < len) {
            let mut run = run.start..run.end.min(len);
            if counts_each_run {
                if self.allowance == 0 {
                    break;
                }
                let lines;
                (run.end, lines) =
                    self.forward(text.bytes, run.clone(), self.allowance.try_into().unwrap_or(usize::MAX));
                self.count(lines as u64);
                self.summary.stopped_at = (self.allowance == 0).then_some(text.offset + run.end as u64);
            }
            if delivers {
                passed = self.pass_after(text, passed..run.start, sink)?;
                self.pass_before(text, passed..run.start, sink)?;
                (passed, self.after) = (run.end, options.after);
                self.pass(text, run, false, sink)?;
            }
        }
        passed = self.pass_after(text, passed..len, sink)?;
        if options.before > 0 && !text.is_last {
            self.remember(&text.bytes[passed..]);
        }
        if reaches_binary && self.allowance > 0 {
            let in_binary = (findings.selected as u64).saturating_sub(self.summary.selected_lines - selected_before);
            self.count(if delivers { 1 } else { in_binary });
            self.summary.concealed = delivers;
        }
        ControlFlow::Continue(())
    }

    /// Passes on the lines at the start of `between` that are context for the last selected one; returns their end.
    fn pass_after(&mut self, block: Block<'_>, between: Range<usize>, sink: &mut dyn Sink) -> ControlFlow<(), usize> {
        if self.after == 0 {
            return ControlFlow::Continue(between.start);
        }
        let (end, lines) = self.forward(block.bytes, between.clone(), self.after);
        self.after -= lines;
        self.pass(block, between.start..end, true, sink)?;
        ControlFlow::Continue(end)
    }

    /// Passes on the lines at the end of `between`, and before the block, that are context for the next selected one.
    fn pass_before(&mut self, block: Block<'_>, between: Range<usize>, sink: &mut dyn Sink) -> ControlFlow<()> {
        let wanted = self.task.options.before;
        if wanted == 0 {
            return ControlFlow::Continue(());
        }
        let (start, lines) = self.backward(&block.bytes[between.clone()], wanted);
        if self.history.lines > 0 {
            let history = std::mem::take(&mut self.history);
            let bytes = &history.bytes[history.start..];
            let (start, lines) = self.backward(bytes, wanted - lines);
            // Nothing of this block has been numbered yet, or the history would be empty.
            self.numbered = (start, self.numbered.1.saturating_sub(lines as u64));
            let (earlier, next) =
                (Block { bytes, offset: block.offset - bytes.len() as u64, ..block }, self.numbered.1);
            self.pass(earlier, start..bytes.len(), true, sink)?;
            self.numbered = (0, next + lines as u64);
        }
        self.pass(block, between.start + start..between.end, true, sink)
    }

    fn pass(
        &mut self,
        block: Block<'_>,
        range: Range<usize>,
        is_context: bool,
        sink: &mut dyn Sink,
    ) -> ControlFlow<()> {
        if range.is_empty() {
            return ControlFlow::Continue(());
        }
        let Task { matcher, options, .. } = self.task;
        let number = options.line_numbers.then(|| {
            let (at, number) = self.numbered;
            let skipped = memchr_iter(matcher.terminator(), &block.bytes[at..range.start]).count();
            self.numbered = (range.start, number + skipped as u64);
            self.numbered.1
        });
        let previous_end = self.delivered.replace(block.offset + range.end as u64);
        let follows_gap = previous_end.is_some_and(|end| end < block.offset + range.start as u64);
        let has_matches = is_context == options.invert;
        let all =
            Line { matcher, block: block.bytes, block_offset: block.offset, range, number, is_context, has_matches };
        sink.run(Run { all, follows_gap })
    }

    /// Adds the lines at the end of a block, which the sink did not get, to the history.
    fn remember(&mut self, unseen: &[u8]) {
        let wanted = self.task.options.before;
        let (start, lines) = self.backward(unseen, wanted);
        let History { bytes, start: old_start, lines: old_lines } = &self.history;
        let (kept_from, dropped) =
            self.forward(bytes, *old_start..bytes.len(), (old_lines + lines).saturating_sub(wanted));
        let history = &mut self.history;
        (history.start, history.lines) = (kept_from, history.lines + lines - dropped);
        // Moving the kept lines only when they are the smaller half keeps the total cost linear.
        if history.start >= history.bytes.len() / 2 {
            history.bytes.drain(..std::mem::take(&mut history.start));
        }
        history.bytes.extend_from_slice(&unseen[start..]);
    }

    /// The end of the first `most` lines of `bytes[within]`, and how many there are.
    fn forward(&self, bytes: &[u8], within: Range<usize>, most: usize) -> (usize, usize) {
        let (mut end, mut lines) = (within.start, 0);
        while lines < most && end < within.end {
            end = self.task.matcher.line_end(bytes, end);
            lines += 1;
        }
        (end, lines)
    }

    /// The start of the last `most` lines of `bytes`, and how many there are.
    fn backward(&self, bytes: &[u8], most: usize) -> (usize, usize) {
        let Some((_, inner)) = bytes.split_last() else { return (0, 0) };
        let starts = memrchr_iter(self.task.matcher.terminator(), inner).map(|at| at + 1).chain([0]);
        starts.take(most).fold((bytes.len(), 0), |(_, lines), start| (start, lines + 1))
    }
}
