//! The tree that every dialect builds, and that the rest of the engine reads.

use super::weight::{hir_size, spare_room};
use regex_syntax::hir::Hir;

/// A parsed pattern. Its leaves are `regex-syntax`'s HIR, so an ordinary pattern is one leaf.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Pattern {
    /// Only what the HIR can express.
    Regular(Hir),
}

impl Pattern {
    /// The HIR with exactly this pattern's matches and groups, if there is one. A path that reports matches without
    /// asking an automaton must start from this.
    pub fn regular(&self) -> Option<&Hir> {
        let Pattern::Regular(hir) = self;
        Some(hir)
    }

    /// An HIR that matches wherever this pattern does, and perhaps elsewhere. It serves to rule places out.
    pub fn superset(&self) -> &Hir {
        let Pattern::Regular(hir) = self;
        hir
    }

    /// The bytes that it holds.
    pub fn memory_usage(&self) -> usize {
        let Pattern::Regular(hir) = self;
        hir_size(hir) + spare_room(hir)
    }
}

impl From<Hir> for Pattern {
    fn from(hir: Hir) -> Pattern {
        Pattern::Regular(hir)
    }
}
