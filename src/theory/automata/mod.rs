//! Finite automata, and the ways between them and expressions.

mod analysis;
mod dfa;
mod elimination;
mod equations;
mod lengths;
mod nfa;
mod operations;
mod partition;
mod table;
mod thompson;

pub use dfa::Dfa;
pub use elimination::Gnfa;
pub use equations::{Equations, Side};
pub use lengths::Progression;
pub use nfa::Nfa;
pub use partition::Partition;
pub use table::PairTable;

use super::{Error, Result};
use std::fmt;

/// A state of an automaton or machine. States are numbered from 0 in the order they are added, so their names can be
/// kept in a list alongside.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct State(pub usize);

impl State {
    /// Fails unless this is one of the first `count` states.
    pub(super) fn check(self, count: usize) -> Result<()> {
        if self.0 < count { Ok(()) } else { Err(Error::NoSuchState(self)) }
    }
}

impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "q{}", self.0)
    }
}

/// A moment in the run of a finite automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Configuration {
    /// The state it is in.
    pub state: State,
    /// How many symbols of the word it has read.
    pub read: usize,
}
