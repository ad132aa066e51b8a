//! Patterns that begin with an endless run of one class, such as `\w+@` or `\s*,`.
//!
//! Whatever matches from inside such a run also matches from its start. So where an attempt fails, all others in the
//! same run would, and the search goes on after it.

use crate::alphabet::{CharSet, byte_set, utf8};
use crate::simd::{ByteSet, Level};
use crate::syntax::without_groups;
use regex_syntax::hir::{Hir, HirKind};

pub(super) struct LeadingRun {
    bytes: ByteSet,
    /// The class, if it has characters beyond ASCII.
    chars: Option<CharSet>,
    level: Level,
}

impl LeadingRun {
    pub fn new(hirs: &[Hir], level: Level) -> Option<LeadingRun> {
        let mut first = without_groups(hirs.first().filter(|_| hirs.len() == 1)?);
        while let HirKind::Concat(parts) = first.kind() {
            first = without_groups(&parts[0]);
        }
        let HirKind::Repetition(repeat) = first.kind() else { return None };
        let (None, HirKind::Class(class)) = (repeat.max, without_groups(&repeat.sub).kind()) else { return None };
        Some(match byte_set(class) {
            Ok(bytes) => LeadingRun { bytes, chars: None, level },
            Err(class) => LeadingRun { bytes: CharSet::ascii_of(class), chars: Some(CharSet::new(class)), level },
        })
    }

    /// The next start worth trying after the attempt at `start` has failed.
    #[inline(never)]
    pub fn next_start(&self, text: &[u8], start: usize) -> usize {
        let mut at = start;
        while let Some(&byte) = text.get(at) {
            at = match (&self.chars, utf8::decode(text, at)) {
                _ if self.bytes.contains(byte) => self.level.skip(&self.bytes, text, at),
                (Some(chars), Some(character)) if !byte.is_ascii() && chars.contains(character.scalar) => {
                    at + character.len
                }
                _ => break,
            };
        }
        at.max(start + 1)
    }

    pub fn memory_usage(&self) -> usize {
        size_of::<LeadingRun>() + self.chars.as_ref().map_or(0, |chars| size_of_val(chars.ranges()))
    }
}
