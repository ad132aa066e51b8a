//! What holds for every match of a list of patterns. It is worked out once, and the whole search relies on it.

use super::shape::OneChar;
use super::{Pattern, Syntax};
use crate::alphabet::Neighbor;
use crate::simd::ByteSet;
use regex_syntax::hir::{Hir, HirKind, Look, LookSet};
use std::sync::OnceLock;

pub(crate) struct Facts {
    /// In bytes. Without a bound, the greatest length is `usize::MAX`.
    pub min_len: usize,
    pub max_len: usize,
    /// Whether every match is anchored at the start of the text, and at its end.
    pub starts_at_start: bool,
    pub ends_at_end: bool,
    /// Whether every match begins with `(?m)^`, in the mode where only the line terminator ends a line.
    pub starts_at_line_start: bool,
    /// At least the first and the last bytes of the texts that hold a match. Only an anchor makes that less than all.
    pub first_bytes: ByteSet,
    pub last_bytes: ByteSet,
    /// How many bytes before a match, and after it, its assertions can read.
    pub look_behind: usize,
    pub look_ahead: usize,
    /// Every pattern is a literal or a choice of literals.
    pub are_words: bool,
    /// Two for each group of the pattern that has the most, and two for the match itself.
    pub slot_count: usize,
    /// Whether it matters which character a byte beyond ASCII belongs to, even where no class has any.
    sees_chars: bool,
    barriers: OnceLock<ByteSet>,
    unrolled_len: OnceLock<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    First,
    Last,
}

impl Facts {
    pub fn of(patterns: &[Pattern], syntax: &Syntax) -> Facts {
        let hirs = || patterns.iter().map(Pattern::superset);
        let all = || hirs().map(Hir::properties);
        let min_len = all().map(|properties| properties.minimum_len().unwrap_or(0)).min().unwrap_or(usize::MAX);
        let max_len = all().map(|properties| properties.maximum_len().unwrap_or(usize::MAX)).max().unwrap_or(0);
        let starts_at_start = all().all(|properties| properties.look_set_prefix().contains(Look::Start));
        let ends_at_end = all().all(|properties| properties.look_set_suffix().contains(Look::End));
        let bytes_at = |side, is_anchored| match is_anchored && min_len > 0 {
            true => hirs().fold(ByteSet::EMPTY, |bytes, hir| bytes | outer_bytes(hir, side)),
            false => ByteSet::ALL,
        };
        let looks = all().fold(LookSet::empty(), |looks, properties| looks.union(properties.look_set()));
        let [before, after] = Neighbor::needed_by(looks);
        // Unicode word boundaries decode their neighbors, and an empty match in a `str` must not split a character.
        let sees_chars = (before | after).has(Neighbor::OF_CHAR) || (syntax.utf8 && min_len == 0);
        Facts {
            min_len,
            max_len,
            starts_at_start,
            ends_at_end,
            starts_at_line_start: all().all(|properties| properties.look_set_prefix().contains(Look::StartLF)),
            first_bytes: bytes_at(Side::First, starts_at_start),
            last_bytes: bytes_at(Side::Last, ends_at_end),
            look_behind: context_len(before),
            look_ahead: context_len(after),
            are_words: all().all(|properties| properties.is_alternation_literal()),
            slot_count: 2 + 2 * hirs().map(last_group).max().unwrap_or(0),
            sees_chars,
            barriers: OnceLock::new(),
            unrolled_len: OnceLock::new(),
        }
    }

    /// The bytes that no match holds, and that are no part of a character which the patterns look at. Only long texts
    /// need them, so they are worked out when first asked for, from the same `patterns`.
    #[inline]
    pub fn barriers(&self, patterns: &[Pattern]) -> ByteSet {
        let looked_at = if self.sees_chars { !ByteSet::ASCII } else { ByteSet::EMPTY };
        *self
            .barriers
            .get_or_init(|| !patterns.iter().fold(looked_at, |bytes, pattern| bytes | held_bytes(pattern.superset())))
    }

    /// The most characters in a match that repeats nothing without a bound. A thread that lives longer has gone round a
    /// loop. This too is worked out when first asked for.
    #[inline]
    pub fn unrolled_len(&self, patterns: &[Pattern]) -> usize {
        let longest = || patterns.iter().map(|pattern| unrolled_len(pattern.superset())).max().unwrap_or(0);
        *self.unrolled_len.get_or_init(longest)
    }

    /// Whether a search begins at one end of the text, and so may read very little of it.
    #[inline(always)]
    pub fn is_anchored(&self) -> bool {
        self.starts_at_start || self.ends_at_end
    }

    /// False if the lengths and the anchors alone show that no match lies in `text[start..end]`.
    #[inline(always)]
    pub fn allow(&self, text: &[u8], start: usize, end: usize) -> bool {
        let fits = |byte: Option<&u8>, set: &ByteSet| byte.is_none_or(|&byte| set.contains(byte));
        start <= end
            && end - start >= self.min_len
            && match self.starts_at_start {
                true if start > 0 || (self.ends_at_end && text.len() > self.max_len) => false,
                true => fits(text.first(), &self.first_bytes),
                false => !self.ends_at_end || (end == text.len() && fits(text.last(), &self.last_bytes)),
            }
    }
}

/// The bytes that it takes to know these facts about one side of a position.
fn context_len(needed: Neighbor) -> usize {
    if needed.has(Neighbor::OF_CHAR) { char::MAX.len_utf8() } else { usize::from(needed != Neighbor::NONE) }
}

/// The highest group number. It can exceed the count of groups, as `(a){0}` leaves none behind.
fn last_group(hir: &Hir) -> usize {
    let own = if let HirKind::Capture(group) = hir.kind() { group.index as usize } else { 0 };
    let subs = hir.kind().subs().iter().filter(|sub| sub.properties().explicit_captures_len() > 0);
    subs.map(last_group).fold(own, usize::max)
}

/// Each byte of a literal counts as a character. The result is at most the size of the NFA.
fn unrolled_len(hir: &Hir) -> usize {
    match hir.kind() {
        HirKind::Literal(literal) => literal.0.len(),
        HirKind::Class(_) => 1,
        HirKind::Concat(parts) => parts.iter().map(unrolled_len).fold(0, usize::saturating_add),
        HirKind::Repetition(repeat) => {
            unrolled_len(&repeat.sub).saturating_mul(repeat.max.unwrap_or(repeat.min.max(1)) as usize)
        }
        kind => kind.subs().iter().map(unrolled_len).max().unwrap_or(0),
    }
}

/// At least the bytes that a match can hold.
pub(crate) fn held_bytes(hir: &Hir) -> ByteSet {
    match hir.kind() {
        HirKind::Literal(literal) => literal.0.iter().copied().collect(),
        HirKind::Class(class) => OneChar::of_class(class).any_bytes(),
        kind => kind.subs().iter().fold(ByteSet::EMPTY, |bytes, sub| bytes | held_bytes(sub)),
    }
}

/// At least the bytes that a match which is not empty can have at this side.
fn outer_bytes(hir: &Hir, side: Side) -> ByteSet {
    let of = |hir| outer_bytes(hir, side);
    match hir.kind() {
        HirKind::Literal(literal) => {
            (if side == Side::First { literal.0.first() } else { literal.0.last() }).copied().into_iter().collect()
        }
        HirKind::Class(class) => OneChar::of_class(class).any_bytes(),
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::parse_many;

    fn facts(patterns: &[&str]) -> Facts {
        Facts::of(&parse_many(patterns, &Syntax::default()).unwrap(), &Syntax::default())
    }

    #[test]
    fn lengths_anchors_and_groups_cover_every_pattern() {
        let both = facts(&["^(a)(b){0}(c)$", "^é{2,3}"]);
        assert_eq!((both.min_len, both.max_len, both.slot_count), (2, 6, 8));
        assert!(both.starts_at_start && !both.ends_at_end && !both.are_words);
        assert!(both.allow(b"ac", 0, 2) && !both.allow(b"bc", 0, 2) && !both.allow(b"aac", 1, 3));
        assert!(facts(&["one|two", "three"]).are_words);
    }

    #[test]
    fn a_byte_beyond_ascii_is_a_barrier_only_where_characters_do_not_matter() {
        let is_barrier = |pattern, byte| {
            facts(&[pattern]).barriers(&parse_many(&[pattern], &Syntax::default()).unwrap()).contains(byte)
        };
        assert!(is_barrier("[a-z]+é", b' ') && is_barrier("[a-z]+é", 0xFF));
        assert!(!is_barrier("[a-z]+é", b'q') && !is_barrier("[a-z]+é", 0xA9));
        assert!(!is_barrier(r"\d", 0xFF) && !is_barrier(r"a\b", 0xFF) && is_barrier(r"a\b", b' '));
    }

    #[test]
    fn counted_repeats_are_unrolled_and_loops_are_taken_once() {
        let len = |pattern| facts(&[pattern]).unrolled_len(&parse_many(&[pattern], &Syntax::default()).unwrap());
        assert_eq!([len("a.{0,500}b|a"), len(r"\w+(?:\s*cd){3,}"), len(r"^\b")], [502, 10, 0]);
    }

    #[test]
    fn assertions_read_a_byte_or_a_character() {
        let context = |pattern| (facts(&[pattern]).look_behind, facts(&[pattern]).look_ahead);
        assert_eq!([context("a"), context("(?m)^a"), context("a$"), context(r"a\b")], [(0, 0), (1, 0), (0, 1), (4, 4)]);
    }
}
