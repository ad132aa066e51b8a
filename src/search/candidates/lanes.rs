//! Marks every position where a match starts, by running the reverse DFA over many pieces of the text at once.
//!
//! The text is cut where no match can reach across, so each piece can be read from its end without knowing the others.

use crate::cost::{self, VectorCosts};
use crate::dfa::LaneDfa;
use crate::nfa::Input;
use crate::search::automata::Automata;
use crate::simd::{ByteSet, Level, ROW_LEN, ROWS, Rows, WIDTH};
use std::cell::Cell;

const ROW_WORDS: usize = ROW_LEN / WIDTH;
/// Pieces that overlap by more than this would mostly read the same text twice.
const MAX_OVERLAP: usize = ROW_LEN / 2;

pub struct Lanes {
    pub dfa: LaneDfa,
    /// All but the *barriers*, the bytes that no match contains.
    pub non_barriers: ByteSet,
    /// The greatest length of a match, if it is small.
    overlap: Option<usize>,
    /// Whether the pattern tells characters beyond ASCII apart by more than their bytes.
    decodes: bool,
    level: Level,
}

/// For the positions after `base` and up to `last`: whether a match starts there.
#[derive(Default)]
pub struct Marks {
    base: usize,
    last: usize,
    /// Bit `i`, after a row's worth of padding, is for the position `base + i + 1`.
    words: Vec<u64>,
}

impl Marks {
    #[inline(always)]
    pub fn last(&self) -> usize {
        self.last
    }

    #[inline(always)]
    pub fn covers(&self, at: usize) -> bool {
        self.base < at && at <= self.last
    }

    /// Takes the marks from `at` on, which must lie after `base`. Bit `i` of them is for the position returned plus `i`.
    #[cfg(feature = "cli")]
    pub fn take_from(&mut self, at: usize) -> (usize, &mut [u64]) {
        let (first, last) = (at - 1 - self.base, self.last - 1 - self.base);
        let words = &mut self.words[ROW_WORDS..];
        words[first / 64] &= u64::MAX << (first % 64);
        words[last / 64] &= u64::MAX >> (63 - last % 64);
        (at - first % 64, &mut words[first / 64..=last / 64])
    }

    /// The first start from `at` on, which must lie after `base`.
    #[inline(always)]
    pub fn next(&self, at: usize) -> Option<usize> {
        let bit = at + ROW_LEN - 1 - self.base;
        let (mut index, mut word) = (bit / 64, self.words.get(bit / 64)? & u64::MAX << (bit % 64));
        while word == 0 {
            index += 1;
            word = *self.words.get(index)?;
        }
        Some(self.base + index * 64 + word.trailing_zeros() as usize + 1 - ROW_LEN).filter(|&start| start <= self.last)
    }
}

impl Lanes {
    /// Whether any text can be cut into pieces for these patterns.
    pub fn can_cut(Automata { patterns, facts, .. }: &Automata) -> bool {
        facts.max_len <= MAX_OVERLAP || !facts.barriers(patterns).is_empty()
    }

    pub fn new(dfa: LaneDfa, automata: &Automata) -> Lanes {
        let Automata { patterns, facts, options, .. } = automata;
        let decodes = automata.dfas().is_some_and(|dfas| dfas.anchored.subset.alphabet.map.of_byte(u8::MAX).is_none());
        let overlap = Some(facts.max_len).filter(|&len| len <= MAX_OVERLAP);
        Lanes { dfa, non_barriers: !facts.barriers(patterns), overlap, decodes, level: options.level }
    }

    /// A late cut after `start`, and a position at most a row away by which every match that starts by the cut has ended.
    #[inline]
    fn cut(&self, text: &[u8], start: usize) -> Option<(usize, usize)> {
        let far = start + ROW_LEN;
        if far >= text.len() {
            return (start < text.len()).then_some((text.len(), text.len()));
        }
        let near = start + self.overlap.map_or(0, |overlap| ROW_LEN - overlap - 1);
        match self.level.skip_back(&self.non_barriers, &text[near + 1..=far]) {
            0 => Some((far - self.overlap?, far)),
            len => Some((near + len, near + len)),
        }
    }

    pub fn width(&self) -> usize {
        self.dfa.table.width()
    }

    /// In cycles per byte, on a text like the start of this one.
    pub fn cost(&self, text: &[u8]) -> f32 {
        let steps = if self.width() == ROWS { VectorCosts::of(self.level).lanes } else { cost::SCALAR_LANES };
        // Characters of three bytes or more are classified one by one.
        let seen = &text[..if self.decodes { text.len().min(WIDTH) } else { 0 }];
        steps + (cost::DECODING * seen.iter().filter(|&&byte| byte >= 0xE0).count()) as f32 / WIDTH as f32
    }

    /// Marks the starts in about `len` bytes after `at`. Returns the last position from `at` on that comes before the
    /// marks: `at` itself, or the next barrier if no cut is near enough for a row.
    pub fn mark(&self, input: &Input<'_>, at: usize, len: usize, marks: &mut Marks) -> usize {
        thread_local!(static ROWS_KEPT: Cell<Option<Box<Rows>>> = const { Cell::new(None) });
        let mut rows = ROWS_KEPT.try_with(Cell::take).ok().flatten().unwrap_or_else(Rows::new);
        let (text, wanted) = (input.text, (len / ROW_LEN).clamp(1, ROWS).next_multiple_of(8));
        let (mut pieces, mut count, mut cut) = ([(at, at); ROWS], 0, at);
        while count < wanted
            && let Some((next_cut, end)) = self.cut(&text[..input.end], cut)
        {
            self.dfa.classify(text, cut, end, &mut rows.classes[count]);
            rows.states[count] = self.dfa.start(text, end);
            (pieces[count], count, cut) = ((cut, end), count + 1, next_cut);
        }
        self.dfa.table.run(&mut rows, count);

        (marks.base, marks.last) = (at, cut);
        marks.words.clear();
        marks.words.resize((cut + MAX_OVERLAP - at) / 64 + ROW_WORDS + 1, 0);
        // A mark in an overlap is a true start too, so both rows may set it.
        for (row, &(start, end)) in rows.marks.iter().zip(&pieces[..count]) {
            if row.iter().fold(0, |any, word| any | word) != 0 {
                let (unused, first_bit) = (ROW_LEN - (end - start), end - at);
                let words = &mut marks.words[first_bit / 64..][..=ROW_WORDS];
                for (index, word) in row.iter().enumerate() {
                    let word = word & u64::MAX.unbounded_shl(unused.saturating_sub(64 * index) as u32);
                    let spread = u128::from(word) << (first_bit % 64);
                    words[index] |= spread as u64;
                    words[index + 1] |= (spread >> 64) as u64;
                }
            }
        }
        _ = ROWS_KEPT.try_with(|kept| kept.set(Some(rows)));
        if count > 0 { at } else { self.level.skip(&self.non_barriers, &text[..input.end], input.end.min(at + 1)) }
    }

    pub fn memory_usage(&self) -> usize {
        size_of::<Lanes>() + self.dfa.memory_usage()
    }
}
