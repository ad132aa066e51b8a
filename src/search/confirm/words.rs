//! Patterns that are a few fixed rows of bytes or byte classes, such as `Holmes`, `(?i)todo|fixme` or a UUID. One vector
//! test confirms a row, so a search needs no DFA.

use super::goal::Verdict;
use crate::cost;
use crate::nfa::{Found, PatternId};
use crate::simd::{Level, Row, Simd, WIDTH, with_simd};
use crate::syntax::{Pattern, shape};

/// One bit for each word.
type WordSet = u16;
/// So many bytes are compared one by one in less time than a call of vector code takes.
const SHORT_WORD: usize = 6;

pub struct Words {
    /// In order of priority.
    words: Vec<(Row, PatternId)>,
    /// For each byte, the words that can start with it.
    starting_with: [WordSet; 256],
    level: Level,
}

impl Words {
    pub fn new(patterns: &[Pattern], longest: bool, level: Level) -> Option<Words> {
        let mut rows = shape::rows(patterns, WordSet::BITS as usize, WIDTH)?;
        if longest {
            rows.sort_by_key(|(_, sets)| std::cmp::Reverse(sets.len()));
        }
        let mut starting_with = [0; 256];
        for (index, (_, sets)) in rows.iter().enumerate() {
            sets.first()?.iter().for_each(|byte| starting_with[usize::from(byte)] |= 1 << index);
        }
        let words = rows.into_iter().map(|(pattern, sets)| (Row::new(sets), PatternId(pattern))).collect();
        Some(Words { words, starting_with, level })
    }

    #[inline]
    pub fn find_at(&self, text: &[u8], start: usize) -> Verdict {
        with_simd!(self.level, |simd| self.find_with(simd, text, start))
    }

    /// The match at `start`, if there is one and the pattern is just one short word.
    #[inline(always)]
    pub fn short_word_at(&self, text: &[u8], start: usize) -> Option<Found> {
        let &[(ref row, pattern)] = &self.words[..] else { return None };
        let (sets, end) = (row.sets(), start + row.sets().len());
        let bytes = text.get(start..end).filter(|_| sets.len() <= SHORT_WORD)?;
        sets.iter().zip(bytes).all(|(set, &byte)| set.contains(byte)).then_some(Found { start, end, pattern })
    }

    /// The same as [`Words::find_at`], for inlining into other vector code.
    #[inline(always)]
    pub fn find_with<S: Simd>(&self, simd: S, text: &[u8], start: usize) -> Verdict {
        let mut candidates = text.get(start).map_or(0, |&byte| self.starting_with[usize::from(byte)]);
        while let Some((row, pattern)) = self.words.get(candidates.trailing_zeros() as usize) {
            if row.follow(simd, text, start) == row.sets().len() {
                return Verdict::new(Some((start + row.sets().len(), *pattern)), start + 1, cost::LOOKUP);
            }
            candidates &= candidates - 1;
        }
        Verdict::new(None, start + 1, cost::LOOKUP)
    }

    pub fn memory_usage(&self) -> usize {
        size_of::<Words>() + self.words.iter().map(|word| size_of_val(word) + word.0.memory_usage()).sum::<usize>()
    }
}
