//! Patterns that begin with an endless run of one class, such as `\w+@` or `\s*,`.
//!
//! Whatever matches from inside such a run also matches from its start. So where an anchored search fails, all others in
//! the same run would fail too, and the search goes on after the run.

use crate::alphabet::{CharSet, utf8};
use crate::simd::{ByteSet, Level};
use crate::syntax::{Pattern, shape};

pub struct LeadingRun {
    bytes: ByteSet,
    /// The class, if it has characters beyond ASCII.
    pub chars: Option<CharSet>,
}

impl LeadingRun {
    pub fn new(patterns: &[Pattern]) -> Option<LeadingRun> {
        shape::leading_run(patterns).map(|class| LeadingRun { bytes: class.bytes, chars: class.wide.map(CharSet::new) })
    }

    /// The next start worth trying, given that no match starts at `start`.
    #[inline(never)]
    pub fn next_start(&self, level: Level, text: &[u8], start: usize) -> usize {
        let mut at = start;
        while let Some(&byte) = text.get(at) {
            at = match (&self.chars, utf8::decode(text, at)) {
                _ if self.bytes.contains(byte) => level.skip(&self.bytes, text, at),
                (Some(chars), Some(character)) if !byte.is_ascii() && chars.contains(character.scalar) => {
                    at + character.len
                }
                _ => break,
            };
        }
        at.max(start + 1)
    }
}
