//! An anchored DFA that starts over wherever it dies, so that one loop without a branch makes attempt after attempt.
//!
//! Its verdicts are only a record of those attempts. Where it cannot follow one, in a character beyond ASCII or at the
//! start of a piece, it is *lost*: it passes over at least one byte and then starts over as after a failure.

use super::interner::Interner;
use super::{Flags, StateId, Table};
use crate::alphabet::Neighbor;
use crate::nfa::PatternId;

/// Steps of this many pieces of the text are taken in turn, as each has to wait for the last of its own.
pub(crate) const PIECES: usize = 4;
/// One MiB.
const MAX_CELLS: usize = 1 << 18;

/// What happens just before a byte, written as a byte. A match is this plus the number of its pattern.
pub(crate) mod verdict {
    pub const GOES_ON: u8 = 0;
    /// The attempt is over without a match that ends here, and the next one starts.
    pub const FAILS: u8 = 1;
    pub const MATCHES: u8 = 2;
}

pub(crate) struct Restarting {
    columns: [u8; 256],
    /// The offset of the next row, and a verdict in the low byte.
    cells: Vec<u32>,
}

impl Restarting {
    /// `attempt` is a dense DFA whose matches are not empty. `None` if it is too large, or has too many patterns.
    pub fn new(attempt: &Table) -> Option<Restarting> {
        // A column is a class and the state that starts after it, or empty for the bytes that need decoding.
        let (mut kinds, mut starts) = (Interner::default(), Interner::default());
        let columns = std::array::from_fn(|byte| match attempt.map.of_byte(byte as u8) {
            Some(class) => {
                let Neighbor(behind) = attempt.map.behind::<true>(&[byte as u8], 1);
                let start = starts.intern(&[attempt.starts[usize::from(behind)].0]);
                kinds.intern(&[class.into(), start as u32]) as u8
            }
            None => kinds.intern(&[]) as u8,
        });
        // The first row is lost. Then each start has a row for each state, and one for having been lost.
        let (width, states) = (kinds.len(), attempt.state_count());
        let row = |start: usize, state: usize| (1 + start * (states + 1) + state) * width;
        if row(starts.len(), 0) > MAX_CELLS {
            return None;
        }
        let cell = |kind: usize, state: Option<(StateId, Option<StateId>)>| {
            let &[class, next_start] = kinds.get(kind) else { return Some(0) };
            let (class, to) = (class as usize, |state| (row(next_start as usize, state) as u32) << 8);
            let Some((start, state)) = state else { return Some(to(states)) };
            let step = |state| attempt.transition(state, class);
            let verdict = match state {
                Some(state) if !step(state).flags().has(Flags::DEAD) => {
                    return Some(to(attempt.index_of(step(state).target())) | u32::from(verdict::GOES_ON));
                }
                Some(state) if step(state).flags().has(Flags::MATCH) => {
                    u8::try_from(attempt.output(state, class)).ok()?.checked_add(verdict::MATCHES)?
                }
                _ => verdict::FAILS,
            };
            Some(to(attempt.index_of(step(start).target())) | u32::from(verdict))
        };
        let rows = (0..starts.len()).flat_map(|start| {
            let start = StateId(starts.get(start)[0]);
            (0..=states).map(move |index| Some((start, (index < states).then(|| attempt.state(index)))))
        });
        let cells = std::iter::once(None).chain(rows).flat_map(|state| (0..width).map(move |kind| cell(kind, state)));
        Some(Restarting { columns, cells: cells.collect::<Option<_>>()? })
    }

    /// Gives each byte of `text`, whose length is a multiple of [`PIECES`], its verdict.
    pub fn judge(&self, text: &[u8], verdicts: &mut [u8]) {
        let (len, cells, mut rows) = (text.len() / PIECES, &self.cells[..], [0; PIECES]);
        let verdicts = &mut verdicts[..text.len()];
        for at in 0..len {
            for (piece, row) in rows.iter_mut().enumerate() {
                let cell = cells[*row + usize::from(self.columns[usize::from(text[piece * len + at])])];
                (*row, verdicts[piece * len + at]) = (cell as usize >> 8, cell as u8);
            }
        }
    }

    #[inline(always)]
    pub fn pattern_of(verdict: u8) -> Option<PatternId> {
        verdict.checked_sub(verdict::MATCHES).map(|pattern| PatternId(pattern.into()))
    }

    pub fn memory_usage(&self) -> usize {
        size_of::<Restarting>() + size_of_val(&self.cells[..])
    }
}
