//! A cache of start closures: the moves of a thread that starts at a given gap. An unanchored DFA adds such a thread in
//! every step, and for a long alternation that is most of the step's work.

use super::interner::Interner;
use crate::alphabet::{Neighbor, Part, Unit};
use crate::memory::held;
use crate::nfa::{Gap, Move, Nfa, Stepper};
use std::ops::ControlFlow;

/// In a smaller NFA, looking the moves up takes as long as finding them.
pub(super) const MIN_INSTS: usize = 32;

/// It serves one NFA.
#[derive(Default)]
pub(super) struct StartClosures {
    gaps: Interner,
    moves: Vec<Move>,
    /// Where the moves of each gap end.
    ends: Vec<usize>,
}

impl StartClosures {
    /// This takes a step of its own, so ask before another begins.
    pub fn at(&mut self, nfa: &Nfa, stepper: &mut Stepper, behind: Neighbor, unit: Option<Unit>) -> &[Move] {
        let part = unit.map_or(0, |unit| match unit.part {
            Part::Alone => 1,
            Part::Tail => 2,
            Part::Head(scalar) => scalar,
        });
        let facts = unit.map_or([behind.0, 0, 0, 0], |unit| [behind.0, unit.byte, unit.ahead.0, 0]);
        let number = self.gaps.intern(&[part, u32::from_le_bytes(facts)]);
        if number == self.ends.len() {
            stepper.begin(nfa);
            _ = stepper.start(nfa, &Gap::new(&nfa.reader, behind, unit), |step, _| {
                self.moves.push(step);
                ControlFlow::Continue(())
            });
            self.ends.push(self.moves.len());
        }
        &self.moves[number.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[number]]
    }

    pub fn memory_usage(&self) -> usize {
        self.gaps.memory_usage() + held(&self.moves) + held(&self.ends)
    }
}
