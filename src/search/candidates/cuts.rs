//! Where a text can be cut so that the pieces can be searched apart.

use crate::dfa::DfaOptions;
use crate::search::automata::Automata;
use crate::simd::{ByteSet, Level, ROW_LEN};

/// Pieces that overlap by more than this would mostly read the same text twice.
pub const MAX_OVERLAP: usize = ROW_LEN / 2;

#[derive(Clone)]
pub struct Cutter {
    /// All but the *barriers*, the bytes that no match contains.
    pub non_barriers: ByteSet,
    /// The greatest length of a match, if it is small.
    overlap: Option<usize>,
    /// For each ASCII byte, those that can follow it in a match. Not kept where an overlap always serves.
    followers: Option<Box<[ByteSet; 128]>>,
    pub level: Level,
}

/// Every match that starts by `at` ends by `end`.
#[derive(Clone, Copy)]
pub struct Cut {
    pub at: usize,
    pub end: usize,
}

impl Cutter {
    /// `None` if no text can be cut.
    pub fn new(Automata { patterns, facts, nfa, options: DfaOptions { level, .. }, .. }: &Automata) -> Option<Cutter> {
        let (non_barriers, overlap) =
            (!facts.barriers(patterns), Some(facts.max_len).filter(|&len| len <= MAX_OVERLAP));
        // Two bytes that never follow each other in a match allow a cut too. Looking for such a gap is slow, so it is done
        // only if there are gaps between bytes that are not barriers.
        let inner = ByteSet::ASCII & non_barriers;
        let has_gaps =
            |followers: &[ByteSet; 128]| inner.iter().any(|byte| !inner.is_subset(&followers[usize::from(byte)]));
        let followers = overlap.is_none().then(|| nfa.followers()).filter(|followers| has_gaps(followers));
        (non_barriers != ByteSet::ALL || overlap.is_some() || followers.is_some()).then_some(Cutter {
            non_barriers,
            overlap,
            followers,
            level: *level,
        })
    }

    pub fn memory_usage(&self) -> usize {
        self.followers.as_deref().map_or(0, size_of_val)
    }

    /// A late cut after `start` whose end is at most a row away. `text` ends where the search does.
    #[inline]
    pub fn cut(&self, text: &[u8], start: usize) -> Option<Cut> {
        let far = start + ROW_LEN;
        if far >= text.len() {
            return (start < text.len()).then_some(Cut { at: text.len(), end: text.len() });
        }
        let near = start + self.overlap.map_or(0, |overlap| ROW_LEN - overlap - 1);
        match (self.level.skip_back(&self.non_barriers, &text[near + 1..=far]), self.overlap) {
            (0, Some(overlap)) => Some(Cut { at: far - overlap, end: far }),
            (0, None) => {
                let followers = self.followers.as_deref()?;
                let parts = |&at: &usize| {
                    text[at..at + 2].is_ascii() && !followers[usize::from(text[at])].contains(text[at + 1])
                };
                (start + 1..far).rev().find(parts).map(|at| Cut { at, end: at + 1 })
            }
            (len, _) => Some(Cut { at: near + len, end: near + len }),
        }
    }

    /// Where to try again after no cut was found from `start`: at the next barrier, or a few rows on.
    pub fn retry_at(&self, text: &[u8], start: usize) -> usize {
        let limit = if self.followers.is_some() { text.len().min(start + 8 * ROW_LEN) } else { text.len() };
        self.level.skip(&self.non_barriers, &text[..limit], limit.min(start + 1))
    }
}
