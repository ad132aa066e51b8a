//! Automata, grammars and machines as the textbook has them.
//!
//! This is a second implementation, slow and plain, that shares no code with the engine and so can check it. It works
//! over any [`Symbol`] type, and a word is a slice of symbols.
//!
//! ```
//! use nerode::theory::{Budget, Expr};
//!
//! let budget = &mut Budget::default();
//! let mut dfa_of = |text: &str| text.parse::<Expr<char>>()?.to_nfa(budget)?.to_dfa(budget);
//! let (any, sorted) = (dfa_of("(a|b)*")?, dfa_of("a*b*")?);
//!
//! assert_eq!(sorted.minimize(budget)?.state_count(), 3);
//! assert_eq!(any.equivalence_counterexample(&sorted, budget)?, Some(vec!['b', 'a']));
//! # Ok::<(), nerode::theory::Error>(())
//! ```
//!
//! Whatever can blow up takes a [`Budget`], and fails with [`Error::OverBudget`] past it. Whatever may never end
//! answers with a [`Verdict`]: yes, no or unknown. Nothing recurses, so deep input cannot overflow the stack.

mod automata;
mod budget;
mod error;
mod expr;
mod grammar;
mod machine;
mod name;
mod pumping;
mod search;
#[cfg(test)]
mod tests;
pub(crate) mod text;
mod words;

pub use automata::{Configuration, Dfa, Equations, Gnfa, Nfa, PairTable, Partition, Progression, Side, State};
pub use budget::{Budget, Verdict};
pub use error::Error;
pub use expr::{Expr, Shape};
pub use grammar::{Derivation, Enumeration, Grammar, GrammarKind, Production, Rewrite, Term};
pub use machine::{Cell, Machine, Move, Rule, Run, Snapshot};
pub use name::Name;
pub use pumping::{Evidence, Split, find_distinguishable_prefixes, find_unpumpable_word};
pub use words::{Words, all_words};

use error::Result;

/// A type whose values can be the letters of an alphabet, such as `char`, `u8` or `String`. The order of the type is
/// the dictionary order of words.
pub trait Symbol: Clone + Ord + std::fmt::Debug {}

impl<T: Clone + Ord + std::fmt::Debug> Symbol for T {}
