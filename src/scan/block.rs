//! The work on one block that needs no knowledge of the others, and so can be done by any thread.

use std::io;
use std::ops::Range;

use memchr::{memchr, memchr_iter, memchr2, memrchr, memrchr2};

use super::buffer::no_memory;
use super::matcher::{Matcher, Scratch};
use super::nfc::Composed;
use super::options::{Binary, Options, Report};
use super::suspects::{Screen, Suspects, Watch};
use crate::simd::{Census, Level};

/// Whole lines of an input.
#[derive(Clone, Copy)]
pub(super) struct Block<'a> {
    pub bytes: &'a [u8],
    /// How much of the input comes before.
    pub offset: u64,
    pub is_last: bool,
}

/// What a block holds.
#[derive(Debug, Default)]
pub(super) struct Findings {
    /// The selected lines, adjacent ones joined. Left empty where their number is enough.
    pub runs: Vec<Range<usize>>,
    /// Where a maximum count may end a run, if matches span lines: the end of each stretch of lines that they join.
    pub stretch_ends: Vec<usize>,
    /// The number of lines that match, or if any will do, at least 1 for any.
    matching: usize,
    pub selected: usize,
    /// The number of terminators, if a later block may need it for its line numbers.
    pub terminators: u64,
    /// The start of the first line that holds a NUL.
    pub binary_from: Option<usize>,
    /// The block in NFC, if the matcher asks for that.
    pub composed: Composed,
    pub suspects: Suspects,
}

/// The memory that one thread needs to examine blocks.
#[derive(Debug, Default)]
pub(super) struct Workspace {
    scratch: Scratch,
    /// A binary block with terminators in place of its NULs.
    converted: Vec<u8>,
    screen: Screen,
}

/// What the threads share while they search one input.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub matcher: &'a Matcher,
    pub options: &'a Options,
    /// The input is known to hold no NUL before this offset.
    pub text_until: u64,
    pub watch: &'a Watch,
}

impl Task<'_> {
    /// The first place where `bytes` can be cut between blocks. A NUL serves too, unless it is text, so that a disk
    /// image is not one endless line.
    pub fn first_cut(&self, bytes: &[u8]) -> Option<usize> {
        let terminator = self.matcher.terminator();
        let found = if self.detects_binary() { memchr2(terminator, 0, bytes) } else { memchr(terminator, bytes) };
        found.map(|at| at + 1)
    }

    /// The last such place.
    pub fn last_cut(&self, bytes: &[u8]) -> Option<usize> {
        let terminator = self.matcher.terminator();
        let found = if self.detects_binary() { memrchr2(terminator, 0, bytes) } else { memrchr(terminator, bytes) };
        found.map(|at| at + 1)
    }

    /// The search goes first, on the bet that the block is text. It hides the wait for memory behind its own work,
    /// and leaves the block in the cache for the survey.
    pub fn examine(&self, block: Block<'_>, workspace: &mut Workspace, findings: &mut Findings) -> io::Result<()> {
        self.search(block.bytes, workspace, findings)?;
        self.survey(block, workspace, findings)
    }

    /// Finds the selected lines of `bytes`.
    pub fn search(&self, bytes: &[u8], workspace: &mut Workspace, findings: &mut Findings) -> io::Result<()> {
        self.search_with(bytes, &mut workspace.scratch, findings)
    }

    /// Whether the runs that were found in other memory are also whole matching lines of `bytes`.
    #[cfg(unix)]
    pub fn confirms(&self, bytes: &[u8], workspace: &mut Workspace, findings: &Findings) -> bool {
        let is_cut = |at: usize| at == 0 || at == bytes.len() || bytes[at - 1] == self.matcher.terminator();
        let mut lines = 0;
        let all_match = findings.runs.iter().all(|run| {
            let count = self.matcher.count_all_lines(&bytes[run.clone()]);
            lines += count;
            is_cut(run.start)
                && is_cut(run.end)
                && self.matcher.count_lines(&bytes[run.clone()], &mut workspace.scratch) == count
        });
        all_match && lines == findings.matching && findings.runs.is_sorted_by(|run, next| run.end <= next.start)
    }

    /// Completes the `findings` of a search with all that does not depend on the patterns. If the block turns out to
    /// be binary, it is searched again.
    pub fn survey(&self, block: Block<'_>, workspace: &mut Workspace, findings: &mut Findings) -> io::Result<()> {
        let Workspace { scratch, converted, screen } = workspace;
        let (bytes, terminator) = (block.bytes, self.matcher.terminator());
        let needs_count = self.options.invert || (self.options.line_numbers && !block.is_last);
        let known = self.text_until.saturating_sub(block.offset).min(bytes.len() as u64) as usize;
        let unknown = if self.detects_binary() { &bytes[known..] } else { &[] };
        let is_watched = self.watch.is_on();
        let census =
            (needs_count || is_watched).then(|| Census::of(Level::default(), needs_count.then_some(terminator), bytes));
        let nul = census.as_ref().is_none_or(|census| census.has_nul).then(|| memchr(0, unknown)).flatten();
        let mut count = census.as_ref().map_or(0, |census| census.count);
        findings.binary_from = nul.map(|at| self.matcher.line_around(bytes, known + at).start);
        let text = &bytes[..findings.binary_from.unwrap_or(bytes.len())];
        findings.suspects.clear();
        if let Some(census) = census.filter(|_| is_watched) {
            screen.pick(Block { bytes: text, ..block }, &census, self.matcher, self.watch, &mut findings.suspects);
        }

        let mut searched = text;
        if nul.is_some() {
            if self.options.binary == Binary::Conceal {
                converted.clear();
                converted.try_reserve_exact(bytes.len()).map_err(|_| no_memory("a line"))?;
                converted.extend(bytes.iter().map(|&byte| if byte == 0 { terminator } else { byte }));
                searched = converted;
            }
            self.search_with(searched, scratch, findings)?;
            count = memchr_iter(terminator, searched).count();
        }
        let lines = count + usize::from(searched.last().is_some_and(|&last| last != terminator));
        findings.selected =
            if self.options.invert { lines.saturating_sub(findings.matching) } else { findings.matching };
        findings.terminators = count as u64;
        Ok(())
    }

    /// A search with a maximum count has to say where it stopped.
    pub fn needs_runs(&self) -> bool {
        match self.options.report {
            Report::Lines => true,
            Report::Count => self.options.max_count.is_some(),
            Report::Any => false,
        }
    }

    fn detects_binary(&self) -> bool {
        self.options.binary != Binary::AsText
    }

    fn search_with(&self, original: &[u8], scratch: &mut Scratch, findings: &mut Findings) -> io::Result<()> {
        let Findings { runs, stretch_ends, matching, composed, .. } = findings;
        runs.clear();
        stretch_ends.clear();
        if self.matcher.normalizes() {
            composed.fill(original).map_err(|_| no_memory("a line"))?;
        }
        let composed = composed.if_changed();
        let bytes = composed.map_or(original, |composed| composed.part(0..original.len()));
        *matching = match self.options.report {
            _ if self.needs_runs() => self.find_runs(bytes, scratch, runs, stretch_ends),
            Report::Any if !self.options.invert => usize::from(self.matcher.any_line(bytes, scratch)),
            _ => self.matcher.count_lines(bytes, scratch),
        };
        if let Some(composed) = composed {
            runs.iter_mut().for_each(|run| *run = composed.original(run.clone()));
            stretch_ends.iter_mut().for_each(|end| *end = composed.original(0..*end).end);
        }
        Ok(())
    }

    /// Returns the number of matching lines.
    fn find_runs(
        &self,
        bytes: &[u8],
        scratch: &mut Scratch,
        runs: &mut Vec<Range<usize>>,
        stretch_ends: &mut Vec<usize>,
    ) -> usize {
        let mut add = |lines: Range<usize>| match runs.last_mut() {
            _ if lines.is_empty() => {}
            Some(last) if last.end == lines.start => last.end = lines.end,
            _ => runs.push(lines),
        };
        let notes_ends = self.matcher.spans_lines() && self.options.max_count.is_some() && !self.options.invert;
        let (mut matching, mut end) = (0, 0);
        self.matcher.find_lines(bytes, scratch, |lines, count| {
            matching += count;
            if notes_ends {
                stretch_ends.push(lines.end);
            }
            let between = std::mem::replace(&mut end, lines.end)..lines.start;
            add(if self.options.invert { between } else { lines });
        });
        if self.options.invert {
            add(end..bytes.len());
        }
        matching
    }
}
