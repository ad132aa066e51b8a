//! Patterns that are a few fixed rows of bytes or byte classes, such as `Holmes`, `(?i)todo|fixme` or a UUID. Where the
//! filter's hit tells the start, one vector test tells the match, and iterators need no DFA.

use super::batch::Batch;
use crate::alphabet::{CharSet, byte_set};
use crate::filter::{Cursor, Filter};
use crate::nfa::{Found, Input, PatternId};
use crate::simd::{ByteSet, Chain, Level, Simd, WIDTH, with_simd};
use regex_syntax::hir::{Class, Hir, HirKind};

/// One bit each in a mask.
const MAX_WORDS: usize = 16;
const MAX_BATCH: usize = 64;
/// The filter cannot judge a start this close to the end of the text that it is shown.
const MARGIN: usize = 2 * WIDTH;

pub(super) struct Words {
    /// In order of priority.
    words: Vec<Word>,
    /// For each byte, the words that can start with it.
    starting_with: [u16; 256],
    level: Level,
}

struct Word {
    sets: Vec<ByteSet>,
    /// `None` if a chain would miss some bytes.
    chain: Option<Chain>,
    pattern: PatternId,
}

/// Appends the row that `hir` is, if it is one and fits a vector.
fn spell(hir: &Hir, sets: &mut Vec<ByteSet>) -> Option<()> {
    match hir.kind() {
        HirKind::Literal(literal) => sets.extend(literal.0.iter().take(WIDTH + 1).map(|&byte| ByteSet::of(byte))),
        HirKind::Class(Class::Bytes(class)) => sets.push(byte_set(class)),
        HirKind::Class(Class::Unicode(class)) if class.is_ascii() => sets.push(CharSet::ascii_of(class)),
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
            let hir = super::runs::without_groups(hir);
            for branch in
                if let HirKind::Alternation(branches) = hir.kind() { branches } else { std::slice::from_ref(hir) }
            {
                let mut sets = vec![];
                spell(branch, &mut sets).filter(|()| words.len() < MAX_WORDS)?;
                words.push(Word { chain: Chain::exactly(&sets), sets, pattern });
            }
        }
        if longest {
            words.sort_by_key(|word| std::cmp::Reverse(word.sets.len()));
        }
        let mut starting_with = [0; 256];
        for (index, word) in words.iter().enumerate() {
            word.sets.first()?.iter().for_each(|byte| starting_with[usize::from(byte)] |= 1 << index);
        }
        Some(Words { words, starting_with, level })
    }

    /// Fills the batch with the first match from `next` on, if there is one, and with more that are near.
    #[inline(never)]
    pub fn refill(&self, filter: &Filter, input: &Input<'_>, next: &mut usize, batch: &mut Batch) {
        batch.clear();
        batch.reserve(2 * MAX_BATCH);
        with_simd!(self.level, |simd| {
            let (text, mut cursor, mut at) = (&input.text[..input.end], Cursor::default(), *next);
            // A caller may want only a few matches, so look no further ahead than the search has come.
            let mut horizon = text.len();
            loop {
                let hit = filter.next_hit(&mut cursor, &text[..horizon], at).map(|hit| filter.start_of(hit));
                let sure_end = if horizon == text.len() { horizon } else { horizon - MARGIN };
                let Some(start) = hit.filter(|&start| start < sure_end) else {
                    at = at.max(sure_end);
                    break;
                };
                if let Some(found) = self.match_at(simd, text, start) {
                    batch.push(found);
                    at = found.end;
                    if batch.len == 2 {
                        horizon = text.len().min(at + (at - input.start) + MARGIN);
                    } else if batch.len == 2 * MAX_BATCH {
                        break;
                    }
                }
            }
            *next = at;
        })
    }

    #[inline(always)]
    fn match_at<S: Simd>(&self, simd: S, text: &[u8], start: usize) -> Option<Found> {
        let mut candidates = self.starting_with[usize::from(*text.get(start)?)];
        loop {
            let Word { sets, chain, pattern } = self.words.get(candidates.trailing_zeros() as usize)?;
            let len = match chain {
                Some(chain) if S::SHUFFLES => chain.follow(simd, text, start),
                _ => sets.iter().zip(&text[start..]).take_while(|(set, byte)| set.contains(**byte)).count(),
            };
            if len == sets.len() {
                return Some(Found { start, end: start + sets.len(), pattern: *pattern });
            }
            candidates &= candidates - 1;
        }
    }
}
