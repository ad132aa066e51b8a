//! The filter for a long list of plain words. Choosing needles would take longer than most searches.

use super::{Cursor, Design, Frequencies, Kernel, Window, grams, sieve};
use crate::simd::Level;

pub(crate) struct WordFilter {
    kernel: Kernel,
    /// How far before a hit a word may start.
    slack: usize,
}

impl WordFilter {
    /// No word may be empty.
    pub fn new(words: &[&[u8]], frequencies: &Frequencies<'_>, level: Level) -> Option<WordFilter> {
        let Design { kernel, slack, .. } =
            grams::of_words(words, level).or_else(|| sieve::of_words(words, frequencies, level))?;
        Some(WordFilter { kernel, slack })
    }

    /// The next places from `floor` on where a word may start. `floor` must never decrease.
    #[inline(always)]
    pub fn next_window(&self, cursor: &mut Cursor, text: &[u8], floor: usize) -> Option<Window> {
        let last = self.kernel.next_hit(cursor, text, floor)?;
        Some(Window { first: last.saturating_sub(self.slack).max(floor), last })
    }

    pub fn memory_usage(&self) -> usize {
        self.kernel.memory_usage()
    }
}

impl std::fmt::Display for WordFilter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.kernel.fmt(f)
    }
}
