//! Lanes: many pieces of text stepped through one DFA in one loop.
//!
//! A DFA step waits for the load before it, so one stream leaves the CPU idle. Here each piece is a row of class
//! numbers, read from its end to its start. A table of up to 256 entries is stepped for 64 rows by one vector lookup;
//! a larger one by eight scalar lanes.

use super::Level;
use super::chars::{PAGES, Pairs};
use super::vector::{ByteMap, Simd, WIDTH};
use crate::memory::held;
use std::array::from_fn;

pub(crate) const ROWS: usize = WIDTH;
/// Long enough that cutting at line ends wastes little, and short enough for all rows to stay in the first cache.
/// An odd number of cache lines spreads the rows over the cache's sets.
pub(crate) const ROW_LEN: usize = 7 * WIDTH;
/// Enough to hide a load's latency; more would not fit the registers.
const SCALAR_LANES: usize = 8;

/// The work area: rows of classes in, a bit per class out.
#[repr(align(64))]
pub(crate) struct Rows {
    pub classes: [[u8; ROW_LEN]; ROWS],
    /// The state in which each row starts, at its end.
    pub states: [u32; ROWS],
    /// Bit `i` of a row: stepping over class `i` led to a marked state.
    pub marks: [[u64; ROW_LEN / WIDTH]; ROWS],
}

impl Rows {
    pub fn new() -> Box<Rows> {
        Box::new(Rows { classes: [[0; ROW_LEN]; ROWS], states: [0; ROWS], marks: [[0; ROW_LEN / WIDTH]; ROWS] })
    }
}

/// A DFA for lanes. A state is the offset of its row, and is marked if that is odd.
pub(crate) struct LaneTable {
    classes: ByteMap,
    /// The class of the second byte of each character of two bytes, by page. None where characters do not matter.
    pages: Option<Box<[ByteMap; PAGES]>>,
    /// Padded so that any state plus any byte is in bounds: the unused start of a row holds stale bytes.
    next: Vec<u32>,
    /// The table again, where it is small enough for a vector lookup.
    small: Option<ByteMap>,
    len: usize,
    level: Level,
}

impl LaneTable {
    /// `next[state + class]` is the next state. `second_class` is asked about each scalar value of two bytes.
    pub fn new(
        classes: [u8; 256],
        second_class: Option<impl Fn(u32) -> u8>,
        mut next: Vec<u32>,
        level: Level,
    ) -> LaneTable {
        let len = next.len();
        assert!(next.iter().all(|&state| (state as usize) < len));
        next.resize(len + 256, 0);
        let small = (len <= 256 && level.has_shuffles()).then(|| ByteMap(from_fn(|i| next[i] as u8)));
        let pages = second_class
            .map(|class| Box::new(from_fn(|page| ByteMap(from_fn(|low| class((page * 256 + low).max(0x80) as u32))))));
        LaneTable { pages, classes: ByteMap(classes), next, small, len, level }
    }

    /// How many rows are stepped at once.
    pub fn width(&self) -> usize {
        if self.small.is_some() { ROWS } else { SCALAR_LANES }
    }

    /// The state after one step. Which table runs depends on the number of rows, so it panics unless both agree.
    #[cfg(feature = "cli")]
    pub fn next(&self, state: usize, class: usize) -> usize {
        let (cell, next) = (state + class, self.next[state + class] as usize);
        let agrees = |small: &ByteMap| cell < self.len && usize::from(small.0[cell]) == next;
        assert!(self.small.as_ref().is_none_or(agrees), "the vector table of the lanes differs from the scalar one");
        next
    }

    pub fn memory_usage(&self) -> usize {
        held(&self.next)
    }

    /// Fills the end of `row` with the classes of the last `len` bytes of `text`. Returns the masks of the places in
    /// the row whose class depends on characters that it could not look up.
    #[inline]
    pub fn classify(&self, text: &[u8], len: usize, row: &mut [u8; ROW_LEN]) -> [u64; ROW_LEN / WIDTH] {
        // One byte more, for the lead of a character that ends in the first place.
        let mut padded;
        let bytes = match text.last_chunk::<{ ROW_LEN + 1 }>() {
            Some(bytes) => bytes,
            None => {
                padded = [0; ROW_LEN + 1];
                padded[ROW_LEN + 1 - len..].copy_from_slice(&text[text.len() - len..]);
                &padded
            }
        };
        with_simd!(self.level, |simd| self.classify_row(simd, bytes, row))
    }

    #[inline(always)]
    fn classify_row<S: Simd>(
        &self,
        simd: S,
        text: &[u8; ROW_LEN + 1],
        row: &mut [u8; ROW_LEN],
    ) -> [u64; ROW_LEN / WIDTH] {
        let mut unsure = [0; ROW_LEN / WIDTH];
        for (index, out) in row.as_chunks_mut().0.iter_mut().enumerate() {
            let bytes = simd.load(&text[1..].as_chunks().0[index]);
            let non_ascii = simd.non_ascii(bytes);
            if non_ascii == 0 {
                *out = simd.store(simd.lookup(&self.classes, 128, bytes));
                continue;
            }
            let mut classes = simd.lookup(&self.classes, 256, bytes);
            if let Some(pages) = &self.pages {
                unsure[index] = non_ascii;
                let before = &text.as_chunks().0[index];
                if S::SHUFFLES
                    && let Some(Pairs { page, places, low_bytes }) = Pairs::find(simd, simd.load(before), bytes, before)
                {
                    classes = simd.select(places, simd.lookup(&pages[page], 256, low_bytes), classes);
                    unsure[index] &= !(places | places >> 1);
                    unsure[index.saturating_sub(1)] &= !(places << 63) | u64::from(index == 0) << 63;
                }
            }
            *out = simd.store(classes);
        }
        unsure
    }

    /// Steps the first `count` rows, and sets their marks. It may overwrite the classes.
    pub fn run(&self, rows: &mut Rows, count: usize) {
        match &self.small {
            // Stepping all the rows in vectors costs about as much as two groups of scalar lanes.
            Some(table) if count > 2 * SCALAR_LANES => match self.len {
                ..=32 => with_simd!(self.level, |simd| run_vector::<_, 32>(simd, table, rows)),
                33..=64 => with_simd!(self.level, |simd| run_vector::<_, 64>(simd, table, rows)),
                65..=128 => with_simd!(self.level, |simd| run_vector::<_, 128>(simd, table, rows)),
                _ => with_simd!(self.level, |simd| run_vector::<_, 256>(simd, table, rows)),
            },
            _ => {
                let groups = rows.classes.as_chunks_mut().0.iter_mut().zip(rows.states.as_chunks().0);
                groups.take(count.div_ceil(SCALAR_LANES)).for_each(|(group, states)| self.run_scalar(group, states));
                with_simd!(self.level, |simd| {
                    for (states, marks) in rows.classes.iter().zip(&mut rows.marks).take(count) {
                        for (states, marks) in states.as_chunks().0.iter().zip(marks) {
                            *marks = !simd.zeros(simd.and(simd.load(states), simd.splat(1)));
                        }
                    }
                })
            }
        }
    }

    /// Replaces each class by the low byte of the state that it leads to.
    #[inline(never)]
    fn run_scalar(&self, rows: &mut [[u8; ROW_LEN]; SCALAR_LANES], states: &[u32; SCALAR_LANES]) {
        let mut states = states.map(|state| (state as usize).min(self.len));
        for column in (0..ROW_LEN).rev() {
            for (row, state) in rows.iter_mut().zip(&mut states) {
                // SAFETY: no state exceeds `len`, and `new` put 256 entries after that.
                *state = unsafe { *self.next.get_unchecked(*state + usize::from(row[column])) } as usize;
                row[column] = *state as u8;
            }
        }
    }
}

/// Columns `column..column + 16` of all rows, as one vector per column.
#[inline(always)]
fn transpose<S: Simd>(simd: S, rows: &[[u8; ROW_LEN]; ROWS], column: usize) -> [S::Vector; 16] {
    let mut vectors = [simd.splat(0); 16];
    for (row, vector) in vectors.iter_mut().enumerate() {
        let quarter = |quarter: usize| &rows[row + 16 * quarter].as_chunks().0[column / 16];
        *vector = simd.load_quarters([quarter(0), quarter(1), quarter(2), quarter(3)]);
    }
    // Four perfect shuffles transpose a square of sixteen.
    for _ in 0..4 {
        let before = vectors;
        for pair in 0..8 {
            [vectors[2 * pair], vectors[2 * pair + 1]] = simd.interleave(before[pair], before[pair + 8]);
        }
    }
    vectors
}

#[inline(always)]
fn run_vector<S: Simd, const LEN: usize>(simd: S, table: &ByteMap, rows: &mut Rows) {
    // A constant, so that no code is made for a level that never gets here.
    assert!(S::SHUFFLES);
    let mut states = simd.load(&rows.states.map(|state| state as u8));
    for word in (0..ROW_LEN / WIDTH).rev() {
        // Vector `i` holds byte `i` of this word of marks, for every row.
        let mut marks = [simd.splat(0); 8];
        for sixteen in (0..4).rev() {
            let columns = transpose(simd, &rows.classes, word * WIDTH + sixteen * 16);
            for half in [1, 0] {
                let mut bits = simd.splat(0);
                for column in (0..8).rev() {
                    states = simd.lookup(table, LEN, simd.add(states, columns[8 * half + column]));
                    bits = simd.or(simd.add(bits, bits), simd.and(states, simd.splat(1)));
                }
                marks[2 * sixteen + half] = bits;
            }
        }
        // Three perfect shuffles bring each row's eight bytes together.
        for _ in 0..3 {
            let before = marks;
            for pair in 0..4 {
                [marks[2 * pair], marks[2 * pair + 1]] = simd.interleave(before[pair], before[pair + 4]);
            }
        }
        for (index, &vector) in marks.iter().enumerate() {
            for (place, &bytes) in simd.store(vector).as_chunks().0.iter().enumerate() {
                rows.marks[place / 2 * 16 + index * 2 + place % 2][word] = u64::from_le_bytes(bytes);
            }
        }
    }
}

#[cfg(all(test, feature = "cli"))]
mod tests {
    use super::*;

    #[test]
    #[should_panic(expected = "the vector table of the lanes differs")]
    fn a_step_reads_the_vector_table_too() {
        let mut table = LaneTable::new([0; 256], None::<fn(u32) -> u8>, vec![1, 0], Level::PORTABLE);
        table.small = Some(ByteMap([0; 256]));
        table.next(0, 0);
    }
}
