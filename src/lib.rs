//! A regex engine on minimal DFAs.

mod alphabet;
mod dfa;
mod filter;
mod nfa;
mod search;
mod simd;
mod syntax;
#[doc(hidden)]
pub mod unstable;

pub use syntax::Error;

#[cfg(feature = "cli")]
pub mod theory;
