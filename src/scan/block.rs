//! The work on one block that needs no knowledge of the others, and so can be done by any thread.

use std::ops::Range;

use memchr::{memchr, memchr_iter, memchr2, memrchr, memrchr2};

use super::matcher::{Matcher, Scratch};
use super::options::{Binary, Options, Report};
use crate::simd::Level;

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
    pub selected: usize,
    /// The number of terminators, if a later block may need it for its line numbers.
    pub terminators: u64,
    /// The start of the first line that holds a NUL.
    pub binary_from: Option<usize>,
    pub invalid_utf8: bool,
}

/// The memory that one thread needs to examine blocks.
#[derive(Debug, Default)]
pub(super) struct Workspace {
    scratch: Scratch,
    /// A binary block with terminators in place of its NULs.
    converted: Vec<u8>,
}

/// What the threads share while they search one input.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub matcher: &'a Matcher,
    pub options: &'a Options,
    /// The input is known to hold no NUL before this offset.
    pub text_until: u64,
    pub check_utf8: bool,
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

    pub fn examine(&self, block: Block<'_>, workspace: &mut Workspace, findings: &mut Findings) {
        let Workspace { scratch, converted } = workspace;
        let (bytes, terminator) = (block.bytes, self.matcher.terminator());
        // The search goes first, on the bet that the block is text. It hides the wait for memory behind its own work,
        // and leaves the block in the cache for the census.
        let mut matching = self.find(bytes, scratch, &mut findings.runs);
        let needs_count = self.options.invert || (self.options.line_numbers && !block.is_last);
        let known = self.text_until.saturating_sub(block.offset).min(bytes.len() as u64) as usize;
        let unknown = if self.detects_binary() { &bytes[known..] } else { &[] };
        let census = needs_count.then(|| Level::default().census(terminator, bytes));
        let nul = census.as_ref().is_none_or(|census| census.has_nul).then(|| memchr(0, unknown)).flatten();
        let mut count = census.map_or(0, |census| census.count);
        findings.binary_from = nul.map(|at| self.matcher.line_around(bytes, known + at).start);
        let text = &bytes[..findings.binary_from.unwrap_or(bytes.len())];
        findings.invalid_utf8 = self.check_utf8 && simdutf8::basic::from_utf8(text).is_err();

        let mut searched = text;
        if nul.is_some() {
            if self.options.binary == Binary::Conceal {
                converted.clear();
                converted.extend(bytes.iter().map(|&byte| if byte == 0 { terminator } else { byte }));
                searched = converted;
            }
            matching = self.find(searched, scratch, &mut findings.runs);
            count = memchr_iter(terminator, searched).count();
        }
        let lines = count + usize::from(searched.last().is_some_and(|&last| last != terminator));
        findings.selected = if self.options.invert { lines.saturating_sub(matching) } else { matching };
        findings.terminators = count as u64;
    }

    /// Returns the number of matching lines, or if any will do, at least 1 for any. Fills `runs` if they are needed.
    fn find(&self, bytes: &[u8], scratch: &mut Scratch, runs: &mut Vec<Range<usize>>) -> usize {
        runs.clear();
        match self.options.report {
            _ if self.needs_runs() => self.find_runs(bytes, scratch, runs),
            Report::Any if !self.options.invert => usize::from(self.matcher.any_line(bytes, scratch)),
            _ => self.matcher.count_lines(bytes, scratch),
        }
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

    fn find_runs(&self, bytes: &[u8], scratch: &mut Scratch, runs: &mut Vec<Range<usize>>) -> usize {
        let mut add = |lines: Range<usize>| match runs.last_mut() {
            _ if lines.is_empty() => {}
            Some(last) if last.end == lines.start => last.end = lines.end,
            _ => runs.push(lines),
        };
        let (mut matching, mut end) = (0, 0);
        self.matcher.find_lines(bytes, scratch, |lines, count| {
            matching += count;
            let between = std::mem::replace(&mut end, lines.end)..lines.start;
            add(if self.options.invert { between } else { lines });
        });
        if self.options.invert {
            add(end..bytes.len());
        }
        matching
    }
}
