//! Checking a text against a pattern while it is still being written.

use super::compiled::Compiled;
use crate::search::{Partial, PartialState};
use std::fmt;
use std::sync::Arc;

/// Tells, as a text grows, whether the pattern matches all of it or still could. It comes from
/// [`Regex::partial_matcher`](crate::Regex::partial_matcher).
///
/// It holds the automaton's state and none of the text, so a clone is cheap: keep one to undo a step, or to follow
/// several continuations. Text is taken as bytes, and may stop inside a character.
///
/// ```
/// use nerode::{Partial, Regex};
///
/// let mut answer = Regex::new(r#"\{"ok": (true|false)\}"#)?.partial_matcher();
/// assert_eq!(answer.push(r#"{"ok": "#), Partial::Prefix);
///
/// let tokens = ["null", "tr", "false}", "1"];
/// let allowed: Vec<_> = tokens.into_iter().filter(|token| answer.peek(token) != Partial::Hopeless).collect();
/// assert_eq!(allowed, ["tr", "false}"]);
/// # Ok::<(), nerode::Error>(())
/// ```
#[derive(Clone)]
pub struct PartialMatcher {
    compiled: Arc<Compiled>,
    progress: PartialState,
}

impl PartialMatcher {
    pub(super) fn new(compiled: &Arc<Compiled>) -> Self {
        Self { progress: compiled.partial().start(), compiled: compiled.clone() }
    }

    /// The verdict on the text so far.
    pub fn verdict(&self) -> Partial {
        self.progress.verdict
    }

    /// Adds `text`, and gives the new verdict.
    pub fn push(&mut self, text: impl AsRef<[u8]>) -> Partial {
        self.compiled.partial().push(&mut self.progress, text.as_ref());
        self.verdict()
    }

    /// The verdict that adding `text` would give. The matcher stays as it is.
    pub fn peek(&self, text: impl AsRef<[u8]>) -> Partial {
        self.compiled.partial().peek(&self.progress, text.as_ref())
    }
}

impl fmt::Debug for PartialMatcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PartialMatcher").field("verdict", &self.verdict()).finish_non_exhaustive()
    }
}
