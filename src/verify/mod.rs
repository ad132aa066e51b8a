//! Holds the engine against the theory.
//!
//! [`verify`] proves that the tables which the engine builds for a pattern are right, and tests what it cannot prove.
//! The [`Reference`] matcher and the [`Generator`] of cases serve to test this engine, with [`check_engines`],
//! [`check_hot`] and [`check_rules`], or any other.
//!
//! ```
//! use nerode::theory::Budget;
//! use nerode::verify::{Options, verify};
//!
//! let report = verify(&["[0-9]+(?:px|em)"], &Options::default(), &Budget::default())?;
//! assert!(report.is_verified(), "{report}");
//! # Ok::<(), nerode::Error>(())
//! ```

mod case;
mod checks;
pub(crate) mod differential;
mod generator;
mod hot;
mod look;
mod membership;
mod options;
mod program;
mod proof;
mod reference;
mod report;
mod rules;
mod shorter;
#[cfg(test)]
mod tests;
mod texts;
mod windows;

pub use case::Case;
pub use checks::verify;
pub use differential::check_engines;
pub use generator::{Dialect, Generator, Scale};
pub use hot::check_hot;
pub use options::Options;
pub use reference::{Match, Reference};
pub use report::{Check, Discrepancy, Outcome, Report};
pub use rules::check_rules;
