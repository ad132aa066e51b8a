//! Thompson's construction, forward and reverse, and its simulation.

mod bit_parallel;
mod compile;
mod input;
mod live;
mod retrace;
mod simulate;
mod spelling;
mod step;
#[cfg(feature = "cli")]
pub(crate) mod steps;
mod trie;

use crate::alphabet::{CharSet, Reader, Tests};
use crate::memory::held;
use crate::simd::ByteSet;
use regex_syntax::hir::Look;
use std::fmt;

pub(crate) use bit_parallel::{BitParallel, bit_parallel};
pub(crate) use input::{Found, Input, Outcome, PatternId, Slot};
pub(crate) use live::Liveness;
pub(crate) use simulate::{Semantics, Simulator};
pub(crate) use step::{Gap, Move, Stepper, Thread};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct InstId(u32);

/// A slot's place among those of its pattern.
pub(crate) type SlotId = u32;

/// An instruction with one successor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Op {
    /// `opens`: more bytes of the same character follow.
    Byte {
        byte: u8,
        opens: bool,
    },
    /// These two index the NFA's [`Tests`].
    Bytes(u32),
    Chars(u32),
    Look(Look),
    Save(SlotId),
}

#[derive(Clone, Copy, Debug)]
enum Inst {
    Op(Op, InstId),
    /// Both ways, the first preferred.
    Split(InstId, InstId),
    /// Each of so many instructions from this one on, in order. They all consume.
    Fan(InstId, u32),
    Match(PatternId),
    Fail,
}

pub(crate) struct Nfa {
    insts: Vec<Inst>,
    start: InstId,
    pub tests: Tests,
    pub reader: Reader,
}

impl Nfa {
    pub fn len(&self) -> usize {
        self.insts.len()
    }

    /// The bytes that a match of a forward NFA can start with, or `None` if a match may be empty.
    pub fn first_bytes(&self) -> Option<ByteSet> {
        let (mut bytes, mut stack, mut seen) = (ByteSet::EMPTY, vec![self.start], vec![false; self.len()]);
        let mut char_sets = vec![false; self.tests.char_sets.len()];
        while let Some(InstId(id)) = stack.pop() {
            if !std::mem::replace(&mut seen[id as usize], true) {
                match self.insts[id as usize] {
                    Inst::Op(Op::Chars(set), _) => char_sets[set as usize] = true,
                    Inst::Op(op, next) => match self.bytes_of(op) {
                        Some(set) => bytes |= set,
                        None => stack.push(next),
                    },
                    Inst::Split(first, second) => stack.extend([first, second]),
                    Inst::Fan(first, len) => stack.extend((first.0..first.0 + len).map(InstId)),
                    Inst::Match(_) => return None,
                    Inst::Fail => {}
                }
            }
        }
        let char_sets = self.tests.char_sets.iter().zip(char_sets).filter(|(_, first)| *first);
        Some(char_sets.fold(bytes, |bytes, (set, _)| bytes | set.first_bytes()))
    }

    /// The bytes that `op` consumes, leaving out those of characters beyond ASCII.
    fn bytes_of(&self, op: Op) -> Option<ByteSet> {
        match op {
            Op::Byte { byte, .. } => Some(ByteSet::of(byte)),
            Op::Bytes(set) => Some(self.tests.byte_sets[set as usize]),
            Op::Chars(set) => Some(self.tests.char_sets[set as usize].ascii),
            Op::Look(_) | Op::Save(_) => None,
        }
    }

    /// The index of the first instruction.
    #[cfg(feature = "cli")]
    pub fn start_index(&self) -> u32 {
        self.start.0
    }

    pub fn memory_usage(&self) -> usize {
        let char_set = |set: &CharSet| size_of_val(set.ranges());
        let char_sets: usize = self.tests.char_sets.iter().map(char_set).sum();
        size_of::<Nfa>() + held(&self.insts) + held(&self.tests.char_sets) + held(&self.tests.byte_sets) + char_sets
    }
}

/// One line per instruction; `>` marks the start.
impl fmt::Display for Nfa {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (id, inst) in (0..).zip(&self.insts) {
            write!(f, "{}{id}: ", if InstId(id) == self.start { ">" } else { "" })?;
            match *inst {
                Inst::Op(op, InstId(next)) => {
                    match op {
                        Op::Byte { byte, .. } => write!(f, "{}", byte.escape_ascii())?,
                        Op::Bytes(set) => write!(f, "{:?}", self.tests.byte_sets[set as usize])?,
                        Op::Chars(set) => write!(f, "class {set}")?,
                        Op::Look(look) => write!(f, "{look:?}")?,
                        Op::Save(slot) => write!(f, "save {slot}")?,
                    }
                    writeln!(f, " -> {next}")?;
                }
                Inst::Split(InstId(first), InstId(second)) => writeln!(f, "split {first}, {second}")?,
                Inst::Fan(InstId(first), len) => writeln!(f, "fan {first} to {}", first + len - 1)?,
                Inst::Match(PatternId(pattern)) => writeln!(f, "match {pattern}")?,
                Inst::Fail => writeln!(f, "fail")?,
            }
        }
        Ok(())
    }
}
