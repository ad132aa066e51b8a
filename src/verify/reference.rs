//! The reference matcher: try each way in order of preference, and go back where it fails.

use super::Options;
use super::look::{first_char, holds, is_continuation};
use super::program::{Inst, Label, Program, Style};
use crate::syntax::Error;
use std::fmt;
use std::ops::Range;

/// A plain backtracking matcher that shares only the parser with the engine.
///
/// It never tries a choice twice at one position, so it takes O(pattern × text) time and, at worst, as much memory.
///
/// ```
/// use nerode::verify::{Options, Reference};
///
/// let reference = Reference::new(&["(a|ab)(c)?"], &Options::default())?;
/// let matches = reference.find_all(b"abc ac");
/// assert_eq!(matches[0].span(), 0..1);
/// assert_eq!((matches[0].group(2), matches[1].group(2)), (None, Some(5..6)));
/// # Ok::<(), nerode::Error>(())
/// ```
#[derive(Clone)]
pub struct Reference {
    program: Program,
    options: Options,
}

impl fmt::Debug for Reference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reference").field("options", &self.options).finish_non_exhaustive()
    }
}

/// A match of a [`Reference`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Match {
    pattern: usize,
    span: Range<usize>,
    slots: Vec<Option<usize>>,
}

impl Match {
    /// The index of the pattern that matched.
    pub fn pattern(&self) -> usize {
        self.pattern
    }

    /// Where it lies in the text.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// Where a group lies, if it took part. Group 0 is the whole match.
    pub fn group(&self, index: usize) -> Option<Range<usize>> {
        let &[start, end] = self.slots.as_chunks().0.get(index)?;
        if index == 0 { Some(self.span()) } else { Some(start?..end?) }
    }

    /// The groups in order, as far as the last that any of the patterns can set.
    pub fn groups(&self) -> impl Iterator<Item = Option<Range<usize>>> {
        (0..self.slots.len() / 2).map(|index| self.group(index))
    }
}

impl Reference {
    /// A matcher for any of `patterns`. Of two that match at one place, the earlier is preferred.
    pub fn new<P: AsRef<str>>(patterns: &[P], options: &Options) -> Result<Reference, Error> {
        Ok(Reference {
            program: Program::new(&options.parse(patterns)?, options, Style::default())?,
            options: *options,
        })
    }

    /// The leftmost match.
    pub fn find(&self, text: &[u8]) -> Option<Match> {
        Search::new(self, text, text.len()).leftmost(0)
    }

    /// All matches that do not overlap, from left to right. An empty match never touches the match before it.
    pub fn find_all(&self, text: &[u8]) -> Vec<Match> {
        self.find_all_within(text, 0..text.len())
    }

    /// Here and below, assertions see all of `text`.
    pub(super) fn find_all_within(&self, text: &[u8], range: Range<usize>) -> Vec<Match> {
        let (mut search, mut matches, mut at) = (Search::new(self, text, range.end), Vec::<Match>::new(), range.start);
        while let Some(found) = search.leftmost(at) {
            at = found.span.end + usize::from(found.span.is_empty());
            if matches.last().is_none_or(|last| last.span.end < found.span.end) {
                matches.push(found);
            }
        }
        matches
    }

    pub(super) fn find_anchored(&self, text: &[u8], range: Range<usize>) -> Option<Match> {
        Search::new(self, text, range.end).preferred(range.start)
    }

    /// Where the match that ends first ends.
    pub(super) fn earliest_end(&self, text: &[u8], range: Range<usize>) -> Option<usize> {
        let (mut search, mut earliest) = (Search::new(self, text, range.end), None);
        for start in range.start..=range.end {
            earliest = search.attempt(start, Wanted::Shortest).map(|found| found.span.end).or(earliest);
        }
        earliest
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    First,
    /// The first of the longest.
    Longest,
    /// From then on the search ends where this match does.
    Shortest,
}

enum Job {
    Try(Label, usize),
    Restore(usize, Option<usize>),
}

struct Search<'a> {
    program: &'a Program,
    options: Options,
    text: &'a [u8],
    end: usize,
    /// For each position, a bit for each split that was taken there. Coming to it again can find nothing new.
    tried: Vec<Vec<u64>>,
}

impl<'a> Search<'a> {
    fn new(reference: &'a Reference, text: &'a [u8], end: usize) -> Search<'a> {
        Search { program: &reference.program, options: reference.options, text, end, tried: vec![vec![]; end + 1] }
    }

    fn leftmost(&mut self, from: usize) -> Option<Match> {
        let found = (from..=self.end).find_map(|start| self.preferred(start))?;
        // What was tried beyond the match failed. What was tried at its end need not have.
        self.tried[found.span.end].clear();
        Some(found)
    }

    fn preferred(&mut self, start: usize) -> Option<Match> {
        let found = self.attempt(start, if self.options.longest { Wanted::Longest } else { Wanted::First });
        self.tried[start] = vec![];
        found
    }

    fn is_new(&mut self, label: Label, at: usize) -> bool {
        let (tried, word, bit) = (&mut self.tried[at], label / 64, 1 << (label % 64));
        tried.resize(tried.len().max(word + 1), 0);
        let is_new = tried[word] & bit == 0;
        tried[word] |= bit;
        is_new
    }

    fn attempt(&mut self, start: usize, wanted: Wanted) -> Option<Match> {
        let (program, text) = (self.program, self.text);
        if self.options.utf8 && text.get(start).is_some_and(|&byte| is_continuation(byte)) {
            return None;
        }
        let (mut jobs, mut slots, mut best) = (vec![Job::Try(0, start)], vec![None; program.slot_count], None::<Match>);
        while let Some(job) = jobs.pop() {
            let (label, at) = match job {
                Job::Try(_, at) if at > self.end => continue,
                Job::Try(label, at) => (label, at),
                Job::Restore(slot, value) => {
                    slots[slot] = value;
                    continue;
                }
            };
            let (rest, step) = (&text[at..self.end], |len: usize| Job::Try(label + 1, at + len));
            match program.insts[label] {
                Inst::Byte(set) => {
                    jobs.extend(rest.first().filter(|&&byte| program.byte_sets[set].contains(byte)).map(|_| step(1)));
                }
                Inst::Char(set) => {
                    let member = first_char(rest).filter(|&c| program.char_sets[set].contains(c));
                    jobs.extend(member.map(|c| step(c.len_utf8())));
                }
                Inst::Look(look) => {
                    let (before, after) = (program.assertions.before(text, at), program.assertions.after(text, at));
                    jobs.extend(holds(look, before, after).then(|| step(0)));
                }
                Inst::Save(slot) => jobs.extend([Job::Restore(slot, slots[slot].replace(at)), step(0)]),
                Inst::Jump(target) => jobs.push(Job::Try(target, at)),
                Inst::Split(first, second) if self.is_new(label, at) => {
                    jobs.extend([Job::Try(second, at), Job::Try(first, at)]);
                }
                Inst::Match(pattern)
                    if wanted == Wanted::Shortest || best.as_ref().is_none_or(|best| best.span.end < at) =>
                {
                    best = Some(Match { pattern, span: start..at, slots: slots.clone() });
                    match wanted {
                        Wanted::First => break,
                        Wanted::Longest => {}
                        Wanted::Shortest => self.end = at,
                    }
                }
                Inst::Split(..) | Inst::Match(_) => {}
            }
        }
        best
    }
}
