//! How a run ends.

/// The exit status, as in grep.
#[derive(Clone, Copy, PartialEq)]
pub enum Status {
    Found = 0,
    NothingFound = 1,
    Trouble = 2,
}

/// Why the run cannot start or go on, in words for the user.
pub type Fatal = String;
