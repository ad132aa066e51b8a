//! Marks every place where a match starts, by running the reverse DFA over many pieces of the text at once.
//!
//! The text is cut where no match can reach across, so each piece can be read from its end without knowing the others.

use super::cuts::{Cut, Cutter, MAX_OVERLAP};
use crate::alphabet::{ClassMap, Neighbor};
use crate::dfa::{Flags, StateId, Table};
use crate::nfa::Input;
use crate::simd::{LaneTable, Level, ROW_LEN, ROWS, Rows, WIDTH};
use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The bytes that lanes read in the time of one step of a single stream: in vectors, and as scalars.
pub(super) const MAX_BYTES_PER_STEP: usize = 16;
const SCALAR_BYTES_PER_STEP: usize = 5;
/// A byte of a character that vectors cannot look up takes about a step. Their share is counted in so many parts.
const SHARE_PARTS: usize = 16;

const ROW_WORDS: usize = ROW_LEN / WIDTH;

pub(crate) struct Lanes {
    table: LaneTable,
    map: ClassMap,
    starts: [u32; Neighbor::COUNT],
    cutter: Cutter,
    /// The share of the text marked last that had to be looked up a character at a time.
    mended_share: AtomicUsize,
}

/// For the places after `base` and up to `last`: whether a match starts there.
#[derive(Default)]
pub(super) struct Marks {
    base: usize,
    last: usize,
    /// Bit `i`, after a row's worth of padding, is for the place `base + i + 1`.
    words: Vec<u64>,
}

impl Marks {
    #[inline(always)]
    pub fn last(&self) -> usize {
        self.last
    }

    /// Takes the marks from `at` on, which must lie after `base`. Bit `i` of them is for the place returned plus `i`.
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
    /// `None` if the DFA has more classes than a byte can number.
    pub(super) fn new(starts: &Table, cutter: Cutter, level: Level) -> Option<Lanes> {
        // Lanes read the mark from the state that a step leads to, so a state may be needed both with and without.
        let (states, classes) = (starts.state_count(), starts.edge_column());
        let cells =
            (1..states).flat_map(|index| (0..classes).map(move |class| starts.transition(starts.state(index), class)));
        let key =
            |target: StateId, flags: Flags| usize::from(flags.has(Flags::MATCH)) * states + starts.index_of(target);
        let start_keys = starts.starts.map(|state| key(state, Flags::NONE));
        let mut needed = vec![false; 2 * states];
        cells.map(|cell| key(cell.target(), cell.flags())).for_each(|key| needed[key] = true);
        // The dead state stands for the starts that cannot occur. It costs a row only if it can be reached.
        start_keys.iter().filter(|&&key| key != 0).for_each(|&key| needed[key] = true);
        needed[0] |= needed[states] || states == 1;

        let (mut offsets, mut len) = (vec![0; 2 * states], 0usize);
        for key in (0..2 * states).filter(|&key| needed[key]) {
            len += usize::from(len % 2 != key / states);
            offsets[key] = u32::try_from(len).ok()?;
            len += classes;
        }
        let mut next = vec![0; len];
        for key_of_row in (0..2 * states).filter(|&key| needed[key]) {
            for (class, next) in next[offsets[key_of_row] as usize..][..classes].iter_mut().enumerate() {
                let cell = starts.transition(starts.state(key_of_row % states), class);
                *next = offsets[key(cell.target(), cell.flags())];
            }
        }
        u8::try_from(classes - 1).ok()?;
        Some(Lanes {
            table: LaneTable::new(
                starts.map.tails_assumed().map(|class| class as u8),
                starts.map.two_byte_heads().map(|head| move |scalar| head(scalar) as u8),
                next,
                level,
            ),
            map: starts.map.clone(),
            starts: start_keys.map(|key| offsets[key]),
            cutter,
            mended_share: AtomicUsize::new(0),
        })
    }

    pub(super) fn width(&self) -> usize {
        self.table.width()
    }

    /// What so many bytes of a text like the last cost.
    pub(super) fn steps_for(&self, bytes: usize) -> usize {
        let bytes_per_step = if self.width() == ROWS { MAX_BYTES_PER_STEP } else { SCALAR_BYTES_PER_STEP };
        bytes / bytes_per_step + bytes / SHARE_PARTS * self.mended_share.load(Relaxed)
    }

    /// Marks the starts in about `len` bytes after `at`. Returns the last place from `at` on that comes before the
    /// marks: `at` itself, unless no cut is near enough for a row.
    pub(super) fn mark(&self, input: &Input<'_>, at: usize, len: usize, marks: &mut Marks) -> usize {
        thread_local!(static ROWS_KEPT: Cell<Option<Box<Rows>>> = const { Cell::new(None) });
        let mut rows = ROWS_KEPT.try_with(Cell::take).ok().flatten().unwrap_or_else(Rows::new);
        let (text, wanted) = (input.text, (len / ROW_LEN).clamp(1, ROWS).next_multiple_of(8));
        let (mut pieces, mut count, mut cut, mut mended) = ([(at, at); ROWS], 0, at, 0);
        while count < wanted
            && let Some(Cut { at: next_cut, end }) = self.cutter.cut(&text[..input.end], cut)
        {
            mended += self.classify(text, cut, end, &mut rows.classes[count]);
            rows.states[count] = self.starts[usize::from(self.map.behind::<false>(text, end).0)];
            (pieces[count], count, cut) = ((cut, end), count + 1, next_cut);
        }
        self.table.run(&mut rows, count);
        // Threads share it, so it is written only when it changes.
        if let Some(share) = (mended * SHARE_PARTS).checked_div(count * ROW_LEN)
            && share != self.mended_share.load(Relaxed)
        {
            self.mended_share.store(share, Relaxed);
        }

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
        if count > 0 { at } else { self.cutter.retry_at(&text[..input.end], at) }
    }

    /// Returns how many bytes it had to mend.
    #[inline]
    fn classify(&self, text: &[u8], start: usize, end: usize, row: &mut [u8; ROW_LEN]) -> usize {
        let unsure = self.table.classify(&text[..end], end - start, row);
        if unsure.iter().fold(0, |any, mask| any | mask) == 0 {
            return 0;
        }
        for (place, mask) in (0..).step_by(WIDTH).zip(unsure) {
            self.map.mend(text, (end + place).wrapping_sub(ROW_LEN), mask, &mut row[place..]);
        }
        unsure.iter().map(|mask| mask.count_ones() as usize).sum()
    }

    pub(super) fn memory_usage(&self) -> usize {
        self.table.memory_usage() + self.map.memory_usage()
    }
}

/// What the verifier proves.
#[cfg(feature = "cli")]
impl Lanes {
    pub fn barriers(&self) -> crate::simd::ByteSet {
        self.cutter.barriers()
    }

    /// The state of a lane whose piece ends at `end`.
    pub fn start(&self, text: &[u8], end: usize) -> usize {
        self.starts[usize::from(self.map.behind::<false>(text, end).0)] as usize
    }

    /// The classes of a piece, which must fit a row.
    pub fn classes_of(&self, text: &[u8], piece: std::ops::Range<usize>, classes: &mut [u8]) {
        let mut row = [0; ROW_LEN];
        self.classify(text, piece.start, piece.end, &mut row);
        classes.copy_from_slice(&row[ROW_LEN - piece.len()..]);
    }

    /// The state after one step, and whether the step leaves a mark.
    pub fn step(&self, state: usize, class: usize) -> (usize, bool) {
        let next = self.table.next(state, class);
        (next, next % 2 == 1)
    }
}
