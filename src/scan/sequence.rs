//! The stage that sees an input's blocks in order: it adds context and line numbers, keeps count, and calls the sink.

use std::io;
use std::ops::{ControlFlow, Range};

use memchr::{memchr, memchr_iter, memrchr_iter};

use super::block::{Block, Findings, Task};
use super::buffer::no_memory;
use super::misses::Trials;
use super::nfc::Composed;
use super::options::{Binary, Report};
use super::sink::{Line, Run, Sink};
use super::summary::{SearchError, Summary};
use super::utf16::is_unprintable;

/// Binary data without a NUL shows a control code within far fewer bytes.
const TEXT_SAMPLE: usize = 1024;

pub(super) struct Sequence<'a> {
    task: Task<'a>,
    trials: Trials<'a>,
    pub summary: Summary,
    /// What has ended the search at this stage.
    failure: Option<io::Error>,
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

/// Lines to pass to the sink, and their composed form if that differs.
#[derive(Clone, Copy)]
struct Text<'a> {
    block: Block<'a>,
    composed: Option<&'a Composed>,
}

impl<'a> Sequence<'a> {
    pub fn new(task: Task<'a>, trials: Trials<'a>, summary: Summary) -> Self {
        let options = task.options;
        let most = if options.report == Report::Any { 1 } else { u64::MAX };
        Sequence {
            task,
            trials,
            summary,
            failure: None,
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

    /// Whether the sink gets lines of the next block even if none of them is selected.
    #[cfg(unix)]
    pub fn owes_context(&self) -> bool {
        self.after > 0
    }

    /// The result of a search whose reading ended with `outcome`.
    pub fn finish(self, outcome: io::Result<()>) -> Result<Summary, SearchError> {
        match self.failure.map_or(outcome, Err) {
            Ok(()) => Ok(self.summary),
            Err(cause) => Err(SearchError { cause, summary: self.summary }),
        }
    }

    pub fn feed(&mut self, block: Block<'_>, findings: &Findings, sink: &mut dyn Sink) -> ControlFlow<()> {
        let was_text = self.summary.binary_from.is_none();
        let text_len = self.note_contents(block, findings);
        let first_number = self.numbered.1;
        if self.task.needs_runs() {
            let block = Block { bytes: &block.bytes[..text_len], ..block };
            self.pass_runs(Text { block, composed: findings.composed.if_changed() }, findings, sink)?;
        } else {
            self.count(findings.selected as u64);
        }
        if was_text {
            self.trials.note_progress(text_len);
            self.try_suspects(findings);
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
        let is_only_line = || self.task.matcher.terminator() == b'\n' && memchr(b'\n', block.bytes).is_none();
        if !std::mem::replace(&mut self.saw_line, true) && summary.binary_from.is_none() && is_only_line() {
            summary.cr_line_ends = memchr(b'\r', block.bytes).is_some()
                && !block.bytes.iter().take(TEXT_SAMPLE).any(|&byte| is_unprintable(byte));
        }
        findings.binary_from.unwrap_or(block.bytes.len())
    }

    fn try_suspects(&mut self, findings: &Findings) {
        // A count that has reached its limit cannot have come out too low.
        if self.allowance == 0 && self.task.options.report != Report::Lines {
            (self.summary.better_encoding, self.summary.needs_normalizing) = (None, false);
            return;
        }
        let end = self.summary.stopped_at.unwrap_or(u64::MAX);
        for suspect in findings.suspects.iter().take_while(|suspect| suspect.offset < end) {
            self.trials.try_line(&suspect, &mut self.summary);
        }
    }

    fn count(&mut self, lines: u64) {
        let lines = lines.min(self.allowance);
        self.allowance -= lines;
        self.summary.selected_lines += lines;
    }

    /// Passes on the selected lines of `text`, which is a block up to where it turns binary.
    fn pass_runs(&mut self, text: Text<'_>, findings: &Findings, sink: &mut dyn Sink) -> ControlFlow<()> {
        let (options, block) = (self.task.options, text.block);
        let (delivers, len) = (options.report == Report::Lines, block.bytes.len());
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
                    self.forward(block.bytes, run.clone(), self.allowance.try_into().unwrap_or(usize::MAX));
                self.count(lines as u64);
                let ends = &findings.stretch_ends;
                run.end = ends.get(ends.partition_point(|&end| end < run.end)).map_or(run.end, |&end| end.min(len));
                self.summary.stopped_at = (self.allowance == 0).then_some(block.offset + run.end as u64);
            }
            if delivers {
                passed = self.pass_after(text, passed..run.start, sink)?;
                self.pass_before(text, passed..run.start, sink)?;
                (passed, self.after) = (run.end, options.after);
                self.pass(text, run, false, sink)?;
            }
        }
        passed = self.pass_after(text, passed..len, sink)?;
        if options.before > 0 && !block.is_last {
            self.remember(&block.bytes[passed..])?;
        }
        if reaches_binary && self.allowance > 0 {
            let in_binary = (findings.selected as u64).saturating_sub(self.summary.selected_lines - selected_before);
            self.count(if delivers { 1 } else { in_binary });
            self.summary.concealed = delivers;
        }
        ControlFlow::Continue(())
    }

    /// Passes on the lines at the start of `between` that are context for the last selected one; returns their end.
    fn pass_after(&mut self, text: Text<'_>, between: Range<usize>, sink: &mut dyn Sink) -> ControlFlow<(), usize> {
        if self.after == 0 {
            return ControlFlow::Continue(between.start);
        }
        let (end, lines) = self.forward(text.block.bytes, between.clone(), self.after);
        self.after -= lines;
        self.pass(text, between.start..end, true, sink)?;
        ControlFlow::Continue(end)
    }

    /// Passes on the lines at the end of `between`, and before the block, that are context for the next selected one.
    fn pass_before(&mut self, text: Text<'_>, between: Range<usize>, sink: &mut dyn Sink) -> ControlFlow<()> {
        let wanted = self.task.options.before;
        if wanted == 0 {
            return ControlFlow::Continue(());
        }
        let (start, lines) = self.backward(&text.block.bytes[between.clone()], wanted);
        if self.history.lines > 0 {
            self.pass_history(text.block, wanted - lines, sink)?;
        }
        self.pass(text, between.start + start..between.end, true, sink)
    }

    /// Passes on the last `wanted` lines before `block`, and empties the history.
    fn pass_history(&mut self, block: Block<'_>, wanted: usize, sink: &mut dyn Sink) -> ControlFlow<()> {
        let history = std::mem::take(&mut self.history);
        let (start, lines) = self.backward(&history.bytes[history.start..], wanted);
        let bytes = &history.bytes[history.start + start..];
        // Only in an inverted search does context have matches.
        let mut composed = Composed::default();
        if self.task.matcher.normalizes() && self.task.options.invert && composed.fill(bytes).is_err() {
            return self.run_out_of_memory();
        }
        let earlier = Block { bytes, offset: block.offset - bytes.len() as u64, ..block };
        // Nothing of this block has been numbered yet, or the history would be empty.
        let numbered = self.numbered;
        self.numbered = (0, numbered.1.saturating_sub(lines as u64));
        self.pass(Text { block: earlier, composed: composed.if_changed() }, 0..bytes.len(), true, sink)?;
        self.numbered = numbered;
        ControlFlow::Continue(())
    }

    fn pass(
        &mut self,
        Text { block, composed }: Text<'_>,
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
        let all = Line {
            matcher,
            block: block.bytes,
            composed,
            block_offset: block.offset,
            range,
            number,
            is_context,
            has_matches,
        };
        sink.run(Run { all, follows_gap })
    }

    /// Adds the lines at the end of a block, which the sink did not get, to the history.
    fn remember(&mut self, unseen: &[u8]) -> ControlFlow<()> {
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
        if history.bytes.try_reserve(unseen.len() - start).is_err() {
            return self.run_out_of_memory();
        }
        history.bytes.extend_from_slice(&unseen[start..]);
        ControlFlow::Continue(())
    }

    fn run_out_of_memory(&mut self) -> ControlFlow<()> {
        (self.history, self.failure) = (History::default(), Some(no_memory("the context before a line")));
        ControlFlow::Break(())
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
