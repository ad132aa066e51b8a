//! Why a construction was refused.

use super::State;
use std::fmt;

pub(super) type Result<T> = std::result::Result<T, Error>;

/// Why a construction was refused.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The work does not fit the [`Budget`](super::Budget).
    OverBudget {
        /// The steps the budget began with.
        limit: usize,
    },
    /// The text is not an expression.
    #[non_exhaustive]
    Syntax {
        /// Where the fault is, in characters, counted from 1.
        column: usize,
        /// What is wrong there.
        problem: &'static str,
    },
    /// The state belongs to some other automaton.
    NoSuchState(State),
    /// The symbol, given in its debug form, is outside the alphabet.
    NoSuchSymbol(String),
    /// The state has a choice of moves, where at most one is allowed.
    Nondeterministic(State),
    /// The state lacks an arc, where a complete automaton is needed.
    Incomplete(State),
    /// The left side of a production has no variable.
    NoVariableOnLeft,
    /// The grammar is neither right-linear nor left-linear.
    NotRegular,
    /// The grammar has a production whose left side is not a single variable.
    NotContextFree,
    /// The grammar has a production that shortens a form.
    Contracting,
    /// The machine has a rule that writes over a blank.
    NotLinearBounded,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OverBudget { limit } => write!(f, "the work exceeds the budget of {limit} steps"),
            Self::Syntax { column, problem } => write!(f, "{problem} at column {column}"),
            Self::NoSuchState(state) => write!(f, "there is no state {state}"),
            Self::NoSuchSymbol(symbol) => write!(f, "the symbol {symbol} is not in the alphabet"),
            Self::Nondeterministic(state) => write!(f, "state {state} has two moves on one symbol"),
            Self::Incomplete(state) => write!(f, "state {state} lacks an arc, so the automaton is not complete"),
            Self::NoVariableOnLeft => f.write_str("the left side of a production needs a variable"),
            Self::NotRegular => f.write_str("the grammar is neither right-linear nor left-linear"),
            Self::NotContextFree => f.write_str("the grammar is not context-free: a left side is not one variable"),
            Self::Contracting => f.write_str("the grammar has a right side that is shorter than its left side"),
            Self::NotLinearBounded => f.write_str("the machine is not linear-bounded: a rule writes over a blank"),
        }
    }
}

impl std::error::Error for Error {}
