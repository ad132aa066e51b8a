//! An anchored DFA that starts over wherever it dies, so that one loop without a branch makes one anchored search after another.
//!
//! Its verdicts are only a record of those searches. Where it cannot follow one, it is *lost*: it passes over at least
//! one byte and then starts over as after a failure. That is so at the start of a piece, in invalid UTF-8, and in any
//! character beyond ASCII that a word boundary looks back at.

use super::interner::Interner;
use super::{Flags, StateId, Table};
use crate::alphabet::{ClassId, ClassMap, Neighbor};
use crate::memory::held;
use crate::nfa::PatternId;
use crate::simd::{ByteTable, WIDTH};

/// Steps of this many pieces of the text are taken in turn, as each has to wait for the last of its own.
pub(crate) const PIECES: usize = 4;
/// One MiB.
const MAX_CELLS: usize = 1 << 18;
const LOST_COLUMN: u8 = 0;

/// What happens just before a byte, written as a byte. A match is this plus the number of its pattern.
pub(crate) mod verdict {
    pub const GOES_ON: u8 = 0;
    /// The search is over without a match that ends here, and the next one starts.
    pub const FAILS: u8 = 1;
    pub const MATCHES: u8 = 2;
}

pub(crate) struct Restarting {
    map: ClassMap,
    /// The column of each byte, taking those beyond ASCII for tails, and that of a head by its class, if heads have any.
    columns: ByteTable,
    head_columns: Vec<u8>,
    /// The offset of the next row, and a verdict in the low byte.
    cells: Vec<u32>,
}

impl Restarting {
    /// `anchored` is a dense DFA whose matches are not empty. `None` if it is too large, or has too many patterns.
    pub fn new(anchored: &Table) -> Option<Restarting> {
        // A column is a class and the state that starts after it. The first is empty.
        let (map, mut kinds, mut starts) = (anchored.map.clone(), Interner::default(), Interner::default());
        kinds.intern(&[]);
        let mut column = |class: ClassId, byte: u8| {
            let Neighbor(behind) = map.behind::<true>(&[byte], 1);
            let start = starts.intern(&[anchored.starts[usize::from(behind)].0]);
            u8::try_from(kinds.intern(&[class.into(), start as u32])).ok()
        };
        let follows_chars = map.reader().decodes
            && !map.reader().needs_behind.has(Neighbor::OF_CHAR)
            && map.reader().terminator.is_ascii();
        let mut columns = [LOST_COLUMN; 256];
        for (byte, class) in (0..=u8::MAX).zip(map.tails_assumed()) {
            if follows_chars || map.of_byte(byte).is_some() {
                columns[usize::from(byte)] = column(class, byte)?;
            }
        }
        let head_classes = 0..if follows_chars { map.len() as ClassId } else { 0 };
        let head_columns = head_classes.map(|class| column(class, u8::MAX)).collect::<Option<_>>()?;
        // The first row is lost. Then each start has a row for each state, and one for having been lost.
        let (width, states) = (kinds.len(), anchored.state_count());
        let row = |start: usize, state: usize| (1 + start * (states + 1) + state) * width;
        if row(starts.len(), 0) > MAX_CELLS {
            return None;
        }
        let cell = |kind: usize, state: Option<(StateId, Option<StateId>)>| {
            let &[class, next_start] = kinds.get(kind) else { return Some(0) };
            let (class, to) = (class as usize, |state| (row(next_start as usize, state) as u32) << 8);
            let Some((start, state)) = state else { return Some(to(states)) };
            let step = |state| anchored.transition(state, class);
            let verdict = match state {
                Some(state) if !step(state).flags().has(Flags::DEAD) => {
                    return Some(to(anchored.index_of(step(state).target())) | u32::from(verdict::GOES_ON));
                }
                Some(state) if step(state).flags().has(Flags::MATCH) => {
                    u8::try_from(anchored.output(state, class)).ok()?.checked_add(verdict::MATCHES)?
                }
                _ => verdict::FAILS,
            };
            Some(to(anchored.index_of(step(start).target())) | u32::from(verdict))
        };
        let rows = (0..starts.len()).flat_map(|start| {
            let start = StateId(starts.get(start)[0]);
            (0..=states).map(move |index| Some((start, (index < states).then(|| anchored.state(index)))))
        });
        let cells = std::iter::once(None).chain(rows).flat_map(|state| (0..width).map(move |kind| cell(kind, state)));
        let cells = cells.collect::<Option<_>>()?;
        Some(Restarting { map, columns: ByteTable::new(columns, anchored.level), head_columns, cells })
    }

    /// Gives each byte of `text`, whose length is a multiple of [`PIECES`], its verdict. `verdicts` has whole vectors.
    pub fn judge(&self, text: &[u8], verdicts: &mut [u8]) {
        self.classify(text, verdicts);
        let (len, cells, mut rows) = (text.len() / PIECES, &self.cells[..], [0; PIECES]);
        let (bytes, beyond) = verdicts.split_at_mut(text.len());
        beyond.fill(verdict::GOES_ON);
        for at in 0..len {
            for (piece, row) in rows.iter_mut().enumerate() {
                let byte = &mut bytes[piece * len + at];
                let cell = cells[*row + usize::from(*byte)];
                (*row, *byte) = (cell as usize >> 8, cell as u8);
            }
        }
    }

    /// Gives each byte its column. `columns` has whole vectors.
    fn classify(&self, text: &[u8], columns: &mut [u8]) {
        let mut decoded_to = 0;
        for base in (0..text.len()).step_by(WIDTH) {
            let non_ascii = self.columns.translate(text, base, &mut columns[base..].as_chunks_mut().0[0]);
            let mut left =
                if self.head_columns.is_empty() { 0 } else { non_ascii & !0 << (decoded_to.max(base) - base) };
            while left != 0 {
                let at = base + left.trailing_zeros() as usize;
                let head = self.map.head_at(text, at).map(|(class, len)| (self.head_columns[usize::from(class)], len));
                let (column, len) = head.unwrap_or((LOST_COLUMN, 1));
                (columns[at], decoded_to) = (column, at + len);
                left &= u64::MAX.unbounded_shl((decoded_to - base) as u32);
            }
        }
    }

    #[inline(always)]
    pub fn pattern_of(verdict: u8) -> Option<PatternId> {
        verdict.checked_sub(verdict::MATCHES).map(|pattern| PatternId(pattern.into()))
    }

    pub fn memory_usage(&self) -> usize {
        size_of::<Restarting>() + self.map.memory_usage() + held(&self.cells)
    }
}
