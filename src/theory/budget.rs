//! Bounds on work, and the answer of a search that may not end.

use super::{Error, Result};

/// An allowance of work, drawn on by every operation it is passed to.
///
/// A step is about one state, arc, symbol or expression node visited or stored, so a budget bounds memory as well as
/// time. The same call always spends the same number of steps.
///
/// ```
/// use nerode::theory::{Budget, Error, Expr};
///
/// let explosive: Expr<char> = format!("(a|b)*a{}", "(a|b)".repeat(40)).parse()?;
/// let budget = &mut Budget::new(100_000);
/// let refused = explosive.to_nfa(budget)?.to_dfa(budget);
/// assert_eq!(refused, Err(Error::OverBudget { limit: 100_000 }));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Budget {
    limit: usize,
    left: usize,
}

impl Budget {
    /// A budget of so many steps.
    pub fn new(steps: usize) -> Self {
        Self { limit: steps, left: steps }
    }

    /// The steps not yet spent.
    pub fn left(&self) -> usize {
        self.left
    }

    /// Takes `steps` from the budget, or fails and takes nothing.
    pub fn spend(&mut self, steps: usize) -> Result<()> {
        self.afford(steps)?;
        self.left -= steps;
        Ok(())
    }

    /// Fails if `steps` could not be spent.
    pub(super) fn afford(&self, steps: usize) -> Result<()> {
        if steps <= self.left { Ok(()) } else { Err(Error::OverBudget { limit: self.limit }) }
    }
}

impl Default for Budget {
    /// Ten million steps: ample for classroom examples, while a runaway construction stops within seconds.
    fn default() -> Self {
        Self::new(10_000_000)
    }
}

/// The answer to a question that a budget may leave open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict<W> {
    /// It holds, and this is the witness.
    Yes(W),
    /// Every possibility was ruled out.
    No,
    /// The budget ran out first.
    Unknown,
}

impl<W> Verdict<W> {
    /// The answer, if there is one.
    pub fn known(&self) -> Option<bool> {
        match self {
            Self::Yes(_) => Some(true),
            Self::No => Some(false),
            Self::Unknown => None,
        }
    }

    /// The witness of a yes.
    pub fn witness(self) -> Option<W> {
        match self {
            Self::Yes(witness) => Some(witness),
            Self::No | Self::Unknown => None,
        }
    }

    /// Reads the result of a search that can fail only by running out of budget.
    pub(super) fn of_search(result: Result<Option<W>>) -> Self {
        match result {
            Ok(Some(witness)) => Self::Yes(witness),
            Ok(None) => Self::No,
            Err(_) => Self::Unknown,
        }
    }
}
