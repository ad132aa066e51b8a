//! One step of the NFA, which both the simulation and the subset construction take.
//!
//! A thread rests just after the byte that it consumed. Only with the next byte in sight does it follow its splits and
//! assertions, so assertions can look ahead, and a match is seen one byte late.

use super::{Inst, InstId, Nfa, Op, PatternId, SlotId};
use crate::alphabet::{Direction, Neighbor, Part, Reader, Unit, holds};
use std::ops::ControlFlow;

/// An instruction, and a bit for a thread that treats the tails of a character unlike most.
///
/// Where matches are whole characters, threads wait out tails, and the bit marks those inside a literal character,
/// which must read them. Elsewhere threads read every byte, and the bit marks those whose class took the head.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Thread(pub u32);

impl Thread {
    fn new(InstId(inst): InstId, marked: bool) -> Thread {
        Thread(inst << 1 | u32::from(marked))
    }

    /// Every thread of `nfa` is a number below this.
    pub fn count(nfa: &Nfa) -> usize {
        2 * nfa.len()
    }

    /// The thread with which a match begins.
    pub fn first(nfa: &Nfa) -> Thread {
        Thread::new(nfa.start, false)
    }
}

/// A position between bytes, and the unit to be read next; none at the edge of the text.
pub(crate) struct Gap {
    before: Neighbor,
    after: Neighbor,
    unit: Option<Unit>,
    at_tail: bool,
    /// What lies behind once the unit is read.
    pub next_behind: Neighbor,
}

impl Gap {
    #[inline]
    pub fn new(reader: &Reader, mut behind: Neighbor, unit: Option<Unit>) -> Gap {
        let (mut ahead, mut next_behind) =
            unit.map_or((Neighbor::EDGE, Neighbor::NONE), |unit| (unit.ahead, unit.behind));
        let at_tail = unit.is_some_and(|unit| unit.part == Part::Tail);
        if at_tail {
            next_behind = next_behind | (behind & Neighbor::OF_CHAR);
            (behind, ahead) = (behind.broken(), ahead.broken());
        }
        let (before, after) = if reader.direction == Direction::Forward { (behind, ahead) } else { (ahead, behind) };
        Gap { before, after, unit, at_tail, next_behind }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Move {
    /// The unit was consumed; no thread of higher priority got to the same place.
    To(Thread),
    /// A match ends at the gap.
    Match(PatternId),
}

/// The work area for steps. It serves any NFA.
#[derive(Default)]
pub(crate) struct Stepper {
    /// An instruction is visited, or a thread reached, if it bears the current stamp.
    visited: Vec<u32>,
    reached: Vec<u32>,
    visit_stamp: u32,
    reach_stamp: u32,
    stack: Vec<(InstId, u32)>,
    saves: Vec<SlotId>,
    /// Counts the instructions visited.
    pub work: usize,
}

impl Stepper {
    /// Starts a step: forgets the last one.
    #[inline]
    pub fn begin(&mut self, nfa: &Nfa) {
        // Half the range leaves room for `revisit`.
        if self.visited.len() < nfa.len() || self.visit_stamp > u32::MAX / 2 {
            let len = nfa.len().max(self.visited.len());
            (self.visited, self.reached, self.visit_stamp) = (vec![0; len], vec![0; 2 * len], 0);
        }
        self.visit_stamp += 1;
        self.reach_stamp = self.visit_stamp;
    }

    /// Lets later threads of this step pass through instructions again, though not arrive where others did.
    pub fn revisit(&mut self) {
        self.visit_stamp += 1;
    }

    /// As [`Stepper::advance`], for a thread that starts at this gap.
    #[inline]
    pub fn start(
        &mut self,
        nfa: &Nfa,
        gap: &Gap,
        emit: impl FnMut(Move, &[SlotId]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        if gap.at_tail && nfa.tests.whole_chars {
            return ControlFlow::Continue(());
        }
        self.advance(nfa, Thread::new(nfa.start, false), gap, emit)
    }

    /// No `thread` stands for the one that starts at this gap.
    #[inline]
    pub(super) fn advance_or_start(
        &mut self,
        nfa: &Nfa,
        thread: Option<Thread>,
        gap: &Gap,
        emit: impl FnMut(Move, &[SlotId]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        match thread {
            Some(thread) => self.advance(nfa, thread, gap, emit),
            None => self.start(nfa, gap, emit),
        }
    }

    /// Emits again what a thread emitted in a step of its own, without its saves. A match may come twice.
    #[inline]
    pub fn replay(
        &mut self,
        moves: &[Move],
        mut emit: impl FnMut(Move, &[SlotId]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.work += moves.len();
        moves.iter().try_for_each(|&step| match step {
            Move::To(thread) if !self.reach(thread) => ControlFlow::Continue(()),
            _ => emit(step, &[]),
        })
    }

    /// Emits the moves of `thread` in order of priority, each with the slots that it saved on the way.
    #[inline(always)]
    pub fn advance(
        &mut self,
        nfa: &Nfa,
        thread: Thread,
        gap: &Gap,
        mut emit: impl FnMut(Move, &[SlotId]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let id = InstId(thread.0 >> 1);
        let arrival = match nfa.insts[id.0 as usize] {
            _ if gap.at_tail && (thread.0 & 1 == 1) != nfa.tests.whole_chars => Some(thread),
            Inst::Op(op @ (Op::Byte { .. } | Op::Bytes(_) | Op::Chars(_)), next) => consume(nfa, op, next, gap),
            _ => return self.explore(nfa, id, gap, emit),
        };
        self.work += 1;
        match arrival {
            Some(thread) if self.reach(thread) => emit(Move::To(thread), &[]),
            _ => ControlFlow::Continue(()),
        }
    }

    /// Follows splits, saves and assertions, depth first.
    #[inline]
    fn explore(
        &mut self,
        nfa: &Nfa,
        mut id: InstId,
        gap: &Gap,
        mut emit: impl FnMut(Move, &[SlotId]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.saves.clear();
        self.stack.clear();
        loop {
            self.work += 1;
            let mut is_fresh =
                || std::mem::replace(&mut self.visited[id.0 as usize], self.visit_stamp) != self.visit_stamp;
            match nfa.insts[id.0 as usize] {
                Inst::Split(first, second) if is_fresh() => {
                    self.stack.push((second, self.saves.len() as u32));
                    id = first;
                    continue;
                }
                Inst::Fan(InstId(first), len) if is_fresh() => {
                    // Trying a branch of a fan costs a fraction of a visit.
                    self.work += len as usize / 4;
                    for &inst in &nfa.insts[first as usize..][..len as usize] {
                        if let Inst::Op(op, next) = inst
                            && let Some(thread) = consume(nfa, op, next, gap)
                            && self.reach(thread)
                        {
                            emit(Move::To(thread), &self.saves)?;
                        }
                    }
                }
                Inst::Op(Op::Save(slot), next) if is_fresh() => {
                    self.saves.push(slot);
                    id = next;
                    continue;
                }
                Inst::Op(Op::Look(look), next) if holds(look, gap.before, gap.after) && is_fresh() => {
                    id = next;
                    continue;
                }
                Inst::Match(pattern) if is_fresh() => emit(Move::Match(pattern), &self.saves)?,
                Inst::Op(op, next) => {
                    if let Some(thread) = consume(nfa, op, next, gap)
                        && self.reach(thread)
                    {
                        emit(Move::To(thread), &self.saves)?;
                    }
                }
                _ => {}
            }
            let Some((other, saves)) = self.stack.pop() else { return ControlFlow::Continue(()) };
            self.saves.truncate(saves as usize);
            id = other;
        }
    }

    #[inline(always)]
    fn reach(&mut self, thread: Thread) -> bool {
        std::mem::replace(&mut self.reached[thread.0 as usize], self.reach_stamp) != self.reach_stamp
    }

    pub fn memory_usage(&self) -> usize {
        size_of::<u32>() * (self.visited.len() + self.reached.len() + 2 * self.stack.capacity() + self.saves.capacity())
    }
}

/// Where a thread gets to if `op` takes the gap's unit.
#[inline(always)]
fn consume(nfa: &Nfa, op: Op, next: InstId, gap: &Gap) -> Option<Thread> {
    let (unit, tests) = (gap.unit.as_ref()?, &nfa.tests);
    let (takes, marked) = match (op, unit.part) {
        (Op::Byte { byte, opens }, _) => (byte == unit.byte, opens && tests.whole_chars),
        (Op::Bytes(set), _) => (tests.byte_sets[set as usize].contains(unit.byte), false),
        (Op::Chars(set), Part::Head(scalar)) => (tests.char_sets[set as usize].contains(scalar), !tests.whole_chars),
        (Op::Chars(set), _) => (tests.char_sets[set as usize].ascii.contains(unit.byte), false),
        (Op::Look(_) | Op::Save(_), _) => (false, false),
    };
    takes.then_some(Thread::new(next, marked))
}
