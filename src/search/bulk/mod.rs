//! Ways to find many matches at once, without the candidate-and-confirm loop.

mod batch;
pub mod class_runs;
pub mod tokens;

pub(super) use batch::{BATCH_LEN, Batch};

/// The part of a plan that says how an iterator fills its batches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Bulk {
    /// By confirming one candidate after another.
    #[default]
    None,
    /// From bitmasks of the text, as the pattern is a run of one class.
    ClassRuns,
    /// From a DFA that starts over by itself, as matches are dense.
    Tokens,
    /// By maximal munch, as anchored searches read far beyond their matches.
    Munch,
}
