//! Patterns for which one failed search rules out all starts in a run of bytes, so that the search goes on after the run.
//!
//! - In `\w+@`, whatever matches from inside a run of `\w` also matches from its start.
//! - In `.{80}`, a run that is too short from its start is too short from anywhere inside.
//! - In `x.{300}`, no match starts in a stretch between barriers that is shorter than any match.
//! - In `(?m)^`, no match starts in the rest of the line.

use crate::alphabet::{CharSet, utf8};
use crate::search::automata::Automata;
use crate::simd::{ByteSet, Level};
use crate::syntax::shape;

/// Measuring a run costs as much as trying the starts in a shorter one.
const MIN_COUNT: usize = 16;
/// A search may fail long before the next barrier, so looking for that pays only where the unanchored DFA would explode.
const MIN_STRETCH: usize = 256;

pub struct LeadingRun {
    bytes: ByteSet,
    /// The class, if it has characters beyond ASCII.
    pub chars: Option<CharSet>,
    /// Only a run of fewer characters than this is ruled out.
    too_long: usize,
    /// Whether the byte that ends the run is ruled out too.
    includes_end: bool,
    /// Whether it takes the end of the text for the end of a run, which it is not in a stream.
    pub needs_whole_text: bool,
}

impl LeadingRun {
    pub fn new(Automata { patterns, facts, nfa, .. }: &Automata) -> Option<LeadingRun> {
        let of =
            |bytes, too_long| LeadingRun { bytes, chars: None, too_long, includes_end: false, needs_whole_text: false };
        if facts.starts_at_line_start {
            return Some(LeadingRun { includes_end: true, ..of(!ByteSet::of(nfa.reader.terminator), usize::MAX) });
        }
        let run = shape::leading_run(patterns)
            .map(|(class, repeat)| (class, repeat.max.map_or(usize::MAX, |_| repeat.min as usize)));
        match run {
            Some((class, too_long @ MIN_COUNT..)) => {
                Some(LeadingRun { chars: class.wide.map(CharSet::new), ..of(class.bytes, too_long) })
            }
            _ if facts.min_len < MIN_STRETCH => None,
            _ => Some(LeadingRun { needs_whole_text: true, ..of(!facts.barriers(patterns), facts.min_len) }),
        }
    }

    /// The next start worth trying, given that no match starts at `start`. It is past the end only if `start` is the end.
    #[inline(never)]
    pub fn next_start(&self, level: Level, text: &[u8], start: usize) -> usize {
        let (mut at, mut chars_left) = (start, self.too_long);
        // The letters of a word mostly lie in one range of the class, which spares searching for each.
        let mut known = 0..0;
        let mut is_member = |chars: &CharSet, scalar: u32| {
            if !known.contains(&scalar) {
                known = chars.range_around(scalar);
            }
            !known.is_empty()
        };
        while let Some(&byte) = text.get(at) {
            let (bytes, chars) = match (&self.chars, utf8::decode(text, at)) {
                _ if self.bytes.contains(byte) => {
                    let len = level.skip(&self.bytes, &text[..text.len().min(at.saturating_add(chars_left))], at) - at;
                    (len, len)
                }
                (Some(chars), Some(character)) if !byte.is_ascii() && is_member(chars, character.scalar) => {
                    (character.len, 1)
                }
                _ => return (at + usize::from(self.includes_end)).max(start + 1),
            };
            (at, chars_left) = (at + bytes, chars_left - chars);
            if chars_left == 0 {
                return start + 1;
            }
        }
        at.max(start + 1)
    }
}
