//! Where a match may start: at a prefilter's hits, at the marks of lanes, or at every position.

pub mod lanes;
pub mod leading_run;

use crate::prefilter::{Candidate, Cursor, KernelKind, Prefilter};
use lanes::Marks;

/// The part of a plan that says where matches may start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Candidates {
    /// Near the hits of a prefilter with this kernel.
    Prefilter(KernelKind),
    /// Where the reverse DFA, run in many lanes at once, has marked a start.
    Lanes,
    /// At every position.
    #[default]
    Everywhere,
}

/// The candidates of one search. With neither a prefilter nor marks, there are none beyond the driver's own window.
#[derive(Default)]
pub(super) struct Source<'e> {
    pub prefilter: Option<&'e Prefilter>,
    pub cursor: Cursor,
    pub marks: Option<Box<Marks>>,
}

impl Source<'_> {
    /// The next candidate from `at` on, which must never decrease. Unless it `may_go_far`, it reads only a few kilobytes.
    #[inline(always)]
    pub fn next(&mut self, text: &[u8], at: usize, may_go_far: bool) -> Option<Candidate> {
        match self.prefilter {
            Some(prefilter) => prefilter.next(&mut self.cursor, text, at, may_go_far),
            None => self.marks_at(at)?.next(at).map(Candidate::Start),
        }
    }

    /// The marks of lanes, if they cover `at`.
    #[inline(always)]
    pub fn marks_at(&mut self, at: usize) -> Option<&mut Marks> {
        self.marks.as_deref_mut().filter(|marks| marks.covers(at))
    }
}
