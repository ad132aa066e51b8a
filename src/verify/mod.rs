//! Holds the engine against the theory.

mod case;
mod differential;
mod generator;
mod look;
mod options;
mod program;
mod reference;
mod report;
mod texts;

pub use case::Case;
pub use differential::check_engines;
pub use generator::{Dialect, Generator};
pub use options::Options;
pub use reference::{Match, Reference};
pub use report::Discrepancy;
