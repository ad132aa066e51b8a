//! The transition table that lazy and dense DFAs share.

use super::interner::Interner;
use crate::alphabet::{ClassMap, Neighbor};
use crate::memory::held;
use crate::simd::{ByteSet, Chain, CharMasks, Level};
use std::ops::BitOr;

/// A state, as the offset of its row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct StateId(pub u32);

impl StateId {
    /// No match lies ahead.
    pub const DEAD: StateId = StateId(0);
    /// An offset shares 32 bits with the flags.
    pub(super) const LIMIT: usize = 1 << 24;
}

/// What a transition tells the run loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Flags(u8);

impl Flags {
    pub const NONE: Flags = Flags(0);
    /// Groups open or close, or threads change places.
    pub const EVENT: Flags = Flags(1);
    /// A match ends just before the byte.
    pub const MATCH: Flags = Flags(2);
    /// No further match can come of this run.
    pub const DEAD: Flags = Flags(4);
    /// After the byte, no match is under way.
    pub const IDLE: Flags = Flags(8);
    /// The state stays as it is for a whole set of bytes, whose run can be skipped.
    pub const SKIP: Flags = Flags(16);
    /// A chain of states follows, each with one way on and each in the row after the last.
    pub const CHAIN: Flags = Flags(64);
    /// Not built yet.
    pub const UNKNOWN: Flags = Flags(32);

    #[inline(always)]
    pub fn has(self, any: Flags) -> bool {
        self.0 & any.0 != 0
    }

    #[inline(always)]
    pub fn when(self, condition: bool) -> Flags {
        if condition { self } else { Flags::NONE }
    }
}

impl BitOr for Flags {
    type Output = Flags;
    #[inline(always)]
    fn bitor(self, other: Flags) -> Flags {
        Flags(self.0 | other.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Transition(u32);

impl Transition {
    pub(super) const UNKNOWN: Transition = Transition::new(StateId::DEAD, Flags::UNKNOWN);

    #[inline(always)]
    pub const fn new(target: StateId, flags: Flags) -> Transition {
        Transition(target.0 << 8 | flags.0 as u32)
    }

    #[inline(always)]
    pub(super) fn without(self, flags: Flags) -> Transition {
        Transition(self.0 & !u32::from(flags.0))
    }

    #[inline(always)]
    pub fn target(self) -> StateId {
        StateId(self.0 >> 8)
    }

    #[inline(always)]
    pub fn flags(self) -> Flags {
        Flags(self.0 as u8)
    }
}

#[derive(Clone)]
pub(crate) struct Table {
    pub map: ClassMap,
    /// A row has a column for each class, one for the edge of the text, and a spare one.
    pub transitions: Vec<Transition>,
    /// Beside each transition: the pattern that matched, or its place in `traces`. Empty if all would be zero.
    pub outputs: Vec<u32>,
    /// By what lies behind the start.
    pub starts: [StateId; Neighbor::COUNT],
    /// A state has at most one of these two shortcuts, and its spare column says which in the list is its own.
    pub skips: Vec<ByteSet>,
    pub chains: Vec<Chain>,
    /// Beside each skip, the same for characters beyond ASCII. Empty where those cannot be skipped.
    pub(super) char_skips: Vec<CharMasks>,
    pub(super) traces: Interner,
    /// Beside each transition, the slots that it saves. Empty unless every state has one thread at most, so that a
    /// trace holds as soon as it is taken, and no transition saves more than two.
    pub(super) saves: Vec<[u16; 2]>,
    pub level: Level,
}

impl Table {
    pub(super) fn new(map: ClassMap, level: Level) -> Table {
        let starts = [StateId::DEAD; Neighbor::COUNT];
        Table {
            map,
            transitions: vec![],
            outputs: vec![],
            starts,
            skips: vec![],
            chains: vec![],
            char_skips: vec![],
            traces: Interner::default(),
            saves: vec![],
            level,
        }
    }

    #[inline(always)]
    pub fn edge_column(&self) -> usize {
        self.map.len()
    }

    #[inline(always)]
    pub(super) fn spare_column(&self) -> usize {
        self.map.len() + 1
    }

    pub fn stride(&self) -> usize {
        self.map.len() + 2
    }

    pub fn state_count(&self) -> usize {
        self.transitions.len() / self.stride()
    }

    pub fn state(&self, index: usize) -> StateId {
        StateId((index * self.stride()) as u32)
    }

    pub fn index_of(&self, state: StateId) -> usize {
        state.0 as usize / self.stride()
    }

    #[inline(always)]
    pub fn start<const FORWARD: bool>(&self, text: &[u8], at: usize) -> StateId {
        self.starts[usize::from(self.map.behind::<FORWARD>(text, at).0) % Neighbor::COUNT]
    }

    #[inline(always)]
    pub fn transition(&self, state: StateId, column: usize) -> Transition {
        self.transitions[state.0 as usize + column]
    }

    #[inline(always)]
    pub fn output(&self, state: StateId, column: usize) -> u32 {
        self.outputs.get(state.0 as usize + column).copied().unwrap_or(0)
    }

    /// Which skip or chain is that of `state`.
    #[inline(always)]
    pub fn shortcut(&self, state: StateId) -> usize {
        self.transition(state, self.spare_column()).target().0 as usize
    }

    /// The patterns that an output of [`Role::Set`](super::Role::Set) stands for.
    #[inline]
    pub fn patterns(&self, output: u32) -> &[u32] {
        self.traces.get(output as usize)
    }

    pub fn memory_usage(&self) -> usize {
        let cells = held(&self.transitions)
            + held(&self.outputs)
            + held(&self.skips)
            + held(&self.char_skips)
            + held(&self.saves)
            + held(&self.chains);
        size_of::<Table>() + self.map.memory_usage() + cells + self.traces.memory_usage()
    }
}
