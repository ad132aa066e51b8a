//! The reverse unanchored DFA in the form that lanes run: a state is an offset, and an odd one means that a match starts.

use super::table::{Flags, StateId, Table};
use crate::alphabet::{ClassMap, Neighbor};
use crate::simd::{LaneTable, ROW_LEN, WIDTH};

pub(crate) struct LaneDfa {
    pub table: LaneTable,
    map: ClassMap,
    starts: [u32; Neighbor::COUNT],
}

impl LaneDfa {
    /// `None` if the DFA has more classes than a byte can number.
    pub fn new(starts: &Table) -> Option<LaneDfa> {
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
        Some(LaneDfa {
            table: LaneTable::new(
                starts.map.tails_assumed().map(|class| class as u8),
                starts.map.two_byte_heads().map(|head| move |scalar| head(scalar) as u8),
                next,
                starts.level,
            ),
            map: starts.map.clone(),
            starts: start_keys.map(|key| offsets[key]),
        })
    }

    /// The state of a lane whose piece ends at `end`.
    #[inline]
    pub fn start(&self, text: &[u8], end: usize) -> u32 {
        self.starts[usize::from(self.map.behind::<false>(text, end).0)]
    }

    /// Vectors look up most classes, and the characters that they cannot are decoded one by one.
    #[inline]
    pub fn classify(&self, text: &[u8], start: usize, end: usize, row: &mut [u8; ROW_LEN]) {
        let unsure = self.table.classify(&text[..end], end - start, row);
        if unsure.iter().fold(0, |any, mask| any | mask) == 0 {
            return;
        }
        for (position, mask) in (0..).step_by(WIDTH).zip(unsure) {
            self.map.fix_up_utf8(text, (end + position).wrapping_sub(ROW_LEN), mask, &mut row[position..]);
        }
    }

    pub fn memory_usage(&self) -> usize {
        self.table.memory_usage() + self.map.memory_usage()
    }
}

/// What the verifier proves.
#[cfg(feature = "cli")]
impl LaneDfa {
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
