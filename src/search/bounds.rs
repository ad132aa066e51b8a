//! What holds for every match, and so refuses a text at a glance.

use crate::alphabet::{CharSet, byte_set};
use crate::nfa::Input;
use crate::simd::ByteSet;
use regex_syntax::hir::{Hir, HirKind, Look};

/// More of ASCII than `\w` or `\S` has, but not more than a class that leaves out a few delimiters.
const MIN_LOOSE_BYTES: usize = 124;

pub(super) struct Bounds {
    pub min_len: usize,
    pub max_len: usize,
    /// The longest text that can hold one: less than all only if they reach from end to end.
    max_text_len: usize,
    pub starts_at_start: bool,
    pub ends_at_end: bool,
    /// They end there, after a run of nearly anything, as in `=.*$`. Reading backward then refutes little.
    pub ends_loosely: bool,
    /// They are the words of a list.
    pub are_words: bool,
    /// The first and the last byte of a text that holds one. Only an anchor makes that less than all.
    first_bytes: ByteSet,
    last_bytes: ByteSet,
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    First,
    Last,
}

impl Bounds {
    pub fn of(hirs: &[Hir]) -> Bounds {
        let all = || hirs.iter().map(Hir::properties);
        let min_len = all().map(|properties| properties.minimum_len().unwrap_or(0)).min().unwrap_or(usize::MAX);
        let max_len = all().map(|properties| properties.maximum_len().unwrap_or(usize::MAX)).max().unwrap_or(0);
        let starts_at_start = all().all(|properties| properties.look_set_prefix().contains(Look::Start));
        let ends_at_end = all().all(|properties| properties.look_set_suffix().contains(Look::End));
        let bytes_at = |side, is_anchored| match is_anchored && min_len > 0 {
            true => hirs.iter().fold(ByteSet::EMPTY, |bytes, hir| bytes | outer_bytes(hir, side)),
            false => ByteSet::ALL,
        };
        let last_bytes = bytes_at(Side::Last, ends_at_end);
        Bounds {
            min_len,
            max_len,
            max_text_len: if starts_at_start && ends_at_end { max_len } else { usize::MAX },
            starts_at_start,
            ends_at_end,
            are_words: all().all(|properties| properties.is_alternation_literal()),
            first_bytes: bytes_at(Side::First, starts_at_start),
            ends_loosely: ends_at_end
                && max_len == usize::MAX
                && (last_bytes & ByteSet::ASCII).len() >= MIN_LOOSE_BYTES,
            last_bytes,
        }
    }

    /// Whether a search begins at one end of the text, and may well read next to none of it.
    pub fn is_anchored(&self) -> bool {
        self.starts_at_start || self.ends_at_end
    }

    #[inline(always)]
    pub fn allow(&self, input: &Input<'_>) -> bool {
        let fits = |byte: Option<&u8>, set: &ByteSet| byte.is_none_or(|&byte| set.contains(byte));
        input.start <= input.end
            && input.end - input.start >= self.min_len
            && match self.starts_at_start {
                true => input.text.len() <= self.max_text_len && fits(input.text.first(), &self.first_bytes),
                false => !self.ends_at_end || fits(input.text.last(), &self.last_bytes),
            }
    }
}

/// At least the bytes that a match which is not empty can have at this side.
fn outer_bytes(hir: &Hir, side: Side) -> ByteSet {
    let of = |hir| outer_bytes(hir, side);
    match hir.kind() {
        HirKind::Literal(literal) => {
            (if side == Side::First { literal.0.first() } else { literal.0.last() }).copied().into_iter().collect()
        }
        HirKind::Class(class) => byte_set(class).unwrap_or_else(|wide| CharSet::ascii_of(wide) | !ByteSet::ASCII),
        HirKind::Concat(parts) => {
            let mut bytes = ByteSet::EMPTY;
            for index in 0..parts.len() {
                let part = &parts[if side == Side::First { index } else { parts.len() - 1 - index }];
                bytes |= of(part);
                if part.properties().minimum_len().is_some_and(|len| len > 0) {
                    break;
                }
            }
            bytes
        }
        kind => kind.subs().iter().fold(ByteSet::EMPTY, |bytes, sub| bytes | of(sub)),
    }
}
