//! The engine's automata, read as its run loops read them.

use super::letters::{MAX_LEN, Piece};
use crate::dfa::{Flags, Role, StateId, Table};
use crate::search::Lanes;
use crate::simd::{ByteSet, Simd, with_simd};

/// What the engine makes of one byte of a piece.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Reading {
    /// The class by which a run steps over it, and the bytes that the step covers.
    pub class: usize,
    pub width: usize,
    /// The class by which a run that stops before it looks for a last match.
    pub class_at_limit: usize,
    /// The state of a run that begins just past it.
    pub start: usize,
}

/// What a transition does. The default is what a run that has halted does.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Effect {
    /// `None` if the run halts.
    pub target: Option<usize>,
    pub matched: bool,
    /// `None` from an automaton that does not name patterns.
    pub pattern: Option<usize>,
    pub idle: bool,
}

/// An automaton to be proved.
pub trait Subject {
    /// The state of a run that begins at the edge of the text.
    fn start_at_edge(&self) -> usize;
    /// In the order in which the bytes are read.
    fn read(&self, piece: &Piece<'_>) -> [Reading; MAX_LEN];
    fn effect(&self, state: usize, class: usize) -> Effect;
    /// The class of the edge of the text, if the automaton is ever asked about that.
    fn edge(&self) -> Option<usize>;
    /// If this transition skips: the bytes that a run passes over unread after it, while it stays in `state`.
    fn skipped(&self, _state: usize, _class: usize) -> Option<ByteSet> {
        None
    }
    /// If a chain follows this transition: how many of `bytes` a run takes at once, and the state that it lands in.
    fn leap(&self, _state: usize, _class: usize, _bytes: &[u8]) -> Option<(usize, usize)> {
        None
    }
}

/// A dense DFA.
#[derive(Clone, Copy)]
pub struct Dense<'a> {
    pub table: &'a Table,
    pub role: Role,
}

impl Dense<'_> {
    fn reading<const FORWARD: bool>(&self, text: &[u8], index: usize) -> Reading {
        let map = &self.table.map;
        let (class, width) =
            map.of_byte(text[index]).map_or_else(|| map.step_wide::<FORWARD>(text, index), |c| (c.into(), 1));
        let start = self.table.start::<FORWARD>(text, index + usize::from(FORWARD)).0 as usize;
        Reading { class, width, class_at_limit: map.at(text, index), start }
    }
}

impl Subject for Dense<'_> {
    fn start_at_edge(&self) -> usize {
        let start = if self.role.reads_backward() { Table::start::<false> } else { Table::start::<true> };
        start(self.table, &[], 0).0 as usize
    }

    fn read(&self, piece: &Piece<'_>) -> [Reading; MAX_LEN] {
        std::array::from_fn(|read| match read < piece.range.len() {
            true if self.role.reads_backward() => self.reading::<false>(piece.text, piece.range.end - 1 - read),
            true => self.reading::<true>(piece.text, piece.range.start + read),
            false => Reading::default(),
        })
    }

    fn effect(&self, state: usize, class: usize) -> Effect {
        let state = StateId(state as u32);
        let (transition, output) = (self.table.transition(state, class), self.table.output(state, class));
        let flags = transition.flags();
        let names_pattern = matches!(self.role, Role::Anchored | Role::Unanchored) && flags.has(Flags::MATCH);
        Effect {
            target: (!flags.has(Flags::DEAD | Flags::UNKNOWN)).then_some(transition.target().0 as usize),
            matched: flags.has(Flags::MATCH),
            pattern: names_pattern.then_some(output as usize),
            idle: flags.has(Flags::IDLE),
        }
    }

    fn edge(&self) -> Option<usize> {
        Some(self.table.edge_column())
    }

    fn skipped(&self, state: usize, class: usize) -> Option<ByteSet> {
        let state = StateId(state as u32);
        let skips = self.table.transition(state, class).flags().has(Flags::SKIP);
        skips.then(|| self.table.skips[self.table.shortcut(state)])
    }

    fn leap(&self, state: usize, class: usize, bytes: &[u8]) -> Option<(usize, usize)> {
        let (table, id) = (self.table, StateId(state as u32));
        let transition = Some(table.transition(id, class)).filter(|transition| transition.flags().has(Flags::CHAIN))?;
        let (chain, target) = (&table.chains[table.shortcut(id)], transition.target().0 as usize);
        let links = with_simd!(table.level, |simd| chain.follow(simd, bytes, 0));
        Some((links, target + links * (target - state)))
    }
}

impl Subject for Lanes {
    fn start_at_edge(&self) -> usize {
        self.dfa.start(&[], 0) as usize
    }

    fn read(&self, piece: &Piece<'_>) -> [Reading; MAX_LEN] {
        let (mut classes, len) = ([0; MAX_LEN], piece.range.len());
        self.dfa.classes_of(piece.text, piece.range.clone(), &mut classes[..len]);
        std::array::from_fn(|read| {
            let Some(index) = len.checked_sub(read + 1) else { return Reading::default() };
            let (class, start) =
                (classes[index].into(), self.dfa.start(piece.text, piece.range.start + index) as usize);
            Reading { class, width: 1, class_at_limit: class, start }
        })
    }

    fn effect(&self, state: usize, class: usize) -> Effect {
        let (target, matched) = self.dfa.step(state, class);
        Effect { target: Some(target), matched, ..Effect::default() }
    }

    fn edge(&self) -> Option<usize> {
        None
    }
}
