//! Patterns that are a few fixed rows of bytes or byte classes, such as `Holmes`, `(?i)todo|fixme` or a UUID. Where the
//! filter's hit tells the start, one vector test tells the match, and a search needs no DFA.

use super::batch::Batch;
use crate::alphabet::byte_set;
use crate::filter::{Cursor, Filter, Prospect};
use crate::nfa::{Found, PatternId};
use crate::simd::{ByteSet, Level, Row, Simd, WIDTH, with_simd};
use crate::syntax::branches;
use regex_syntax::hir::{Hir, HirKind};

/// One bit each in a mask.
const MAX_WORDS: usize = 16;
const MAX_BATCH: usize = 64;

pub(super) struct Words {
    /// In order of priority.
    words: Vec<Word>,
    /// For each byte, the words that can start with it.
    starting_with: [u16; 256],
    level: Level,
}

struct Word {
    row: Row,
    pattern: PatternId,
}

impl Word {
    #[inline(always)]
    fn found_at(&self, start: usize) -> Found {
        Found { start, end: start + self.row.sets().len(), pattern: self.pattern }
    }
}

/// Appends the row that `hir` is, if it is one and fits a vector.
fn spell(hir: &Hir, sets: &mut Vec<ByteSet>) -> Option<()> {
    match hir.kind() {
        HirKind::Literal(literal) => sets.extend(literal.0.iter().take(WIDTH + 1).map(|&byte| ByteSet::of(byte))),
        HirKind::Class(class) => sets.push(byte_set(class).ok()?),
        HirKind::Capture(group) => spell(&group.sub, sets)?,
        HirKind::Concat(parts) => parts.iter().try_for_each(|part| spell(part, sets))?,
        HirKind::Repetition(repeat) if repeat.max == Some(repeat.min) => {
            (0..repeat.min).try_for_each(|_| spell(&repeat.sub, sets))?
        }
        _ => return None,
    }
    (sets.len() <= WIDTH).then_some(())
}

impl Words {
    pub fn new(hirs: &[Hir], filter: &Filter, longest: bool, level: Level) -> Option<Words> {
        if !filter.tells_start() {
            return None;
        }
        let mut words = vec![];
        for (pattern, hir) in (0..).map(PatternId).zip(hirs) {
            for branch in branches(hir) {
                let mut sets = vec![];
                spell(branch, &mut sets).filter(|()| words.len() < MAX_WORDS)?;
                words.push(Word { row: Row::new(sets), pattern });
            }
        }
        if longest {
            words.sort_by_key(|word| std::cmp::Reverse(word.row.sets().len()));
        }
        let mut starting_with = [0; 256];
        for (index, word) in words.iter().enumerate() {
            word.row.sets().first()?.iter().for_each(|byte| starting_with[usize::from(byte)] |= 1 << index);
        }
        Some(Words { words, starting_with, level })
    }

    /// Fills the batch with the first match from `next` on, if there is one, and with those whose hits are known.
    /// Returns the number of false hits.
    #[inline(never)]
    pub fn refill(
        &self,
        filter: &Filter,
        text: &[u8],
        cursor: &mut Cursor,
        next: &mut usize,
        batch: &mut Batch,
    ) -> usize {
        batch.clear();
        batch.reserve(2 * MAX_BATCH);
        with_simd!(self.level, |simd| {
            let (floor, mut at, mut hits) = (*next, *next, 0);
            while batch.len == 0 || (batch.len < 2 * MAX_BATCH && matches!(cursor.prospect(), Prospect::HitAt(_))) {
                // The hits inside the last match are taken too, or the search for one beyond them might go far.
                let Some(hit) = filter.next_hit(cursor, text, floor) else {
                    at = text.len();
                    break;
                };

                let start = filter.start_of(hit);
                hits += usize::from(start >= at);
                if start >= at
                    && let Some(found) = self.word_at(simd, text, start).map(|word| word.found_at(start))
                {
                    batch.push(found);
                    at = found.end;
                }
            }
            *next = at;
            hits - batch.len / 2
        })
    }

    /// The match that starts at `start`.
    #[inline]
    pub fn find_at(&self, text: &[u8], start: usize) -> Option<Found> {
        let word = with_simd!(self.level, |simd| self.word_at(simd, text, start))?;
        Some(word.found_at(start))
    }

    #[inline(always)]
    fn word_at<S: Simd>(&self, simd: S, text: &[u8], start: usize) -> Option<&Word> {
        let mut candidates = self.starting_with[usize::from(*text.get(start)?)];
        loop {
            let word = self.words.get(candidates.trailing_zeros() as usize)?;
            if word.row.follow(simd, text, start) == word.row.sets().len() {
                return Some(word);
            }
            candidates &= candidates - 1;
        }
    }
}
