//! Whether a match starts at a candidate, and where it ends.
//!
//! An *anchored search* tries one start. It is the fastest way to a match, and its DFA is small even where the unanchored
//! one explodes. An *unanchored search* tries all starts of a window at once, and so reads no byte twice. Where a lazy DFA
//! gives up, an NFA does its part.

pub mod backtrack;
mod confirmer;
pub mod dictionary;
mod goal;
mod unanchored;
pub mod words;

pub(super) use confirmer::{Confirmer, FastPaths};
pub(super) use goal::{Exists, Goal, Groups, Span, Verdict, VerdictKind};

/// The part of a plan that says what confirms a candidate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Confirm {
    /// The Pike VM.
    #[default]
    Nfa,
    /// The bit-parallel NFA, if the pattern is small enough for one.
    BitParallel,
    /// The anchored DFA, which is never minimized.
    LazyDfa,
    /// The anchored DFA, which is lazy until it is hot.
    Dfa,
    /// The anchored DFA, minimized.
    DenseDfa,
    /// The unanchored DFA, for each window.
    UnanchoredDfa,
    /// The bounded backtracker, and the DFA where that gives up.
    Backtracker,
    /// One vector test for each of a few fixed words.
    Words,
    /// A lookup by hash in a long list of words.
    Dictionary,
}
