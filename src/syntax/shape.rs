//! Recognizes the shapes of pattern that have a search of their own, so that the search need not read the tree.

use super::Pattern;
use crate::alphabet::{CharSet, byte_set};
use crate::simd::{ByteSet, MAX_KEY_LEN};
use regex_syntax::hir::{Class, ClassUnicode, Hir, HirKind, Look, Repetition};

/// A part of a pattern that takes one byte or one character.
#[derive(Clone, Copy)]
pub(crate) struct OneChar<'h> {
    /// The members that are one byte long.
    pub bytes: ByteSet,
    /// The whole class, if it has longer members too.
    pub wide: Option<&'h ClassUnicode>,
}

impl<'h> OneChar<'h> {
    /// `None` also for a group.
    pub fn of(hir: &'h Hir) -> Option<OneChar<'h>> {
        match hir.kind() {
            HirKind::Literal(literal) if literal.0.len() == 1 => {
                Some(OneChar { bytes: ByteSet::of(literal.0[0]), wide: None })
            }
            HirKind::Class(class) => Some(OneChar::of_class(class)),
            _ => None,
        }
    }

    pub fn of_class(class: &'h Class) -> OneChar<'h> {
        match byte_set(class) {
            Ok(bytes) => OneChar { bytes, wide: None },
            Err(wide) => OneChar { bytes: CharSet::ascii_of(wide), wide: Some(wide) },
        }
    }

    /// At least the first bytes of the longer members.
    pub fn leads(&self) -> ByteSet {
        self.wide.map_or(ByteSet::EMPTY, CharSet::leads_of)
    }

    /// At least the bytes that a member can hold.
    pub fn any_bytes(&self) -> ByteSet {
        if self.wide.is_some() { self.bytes | !ByteSet::ASCII } else { self.bytes }
    }
}

/// A pattern that is one greedy run of a class, such as `\d+`, `[a-z]{8,13}` or `\b\w+\b`.
pub(crate) struct ClassRun<'h> {
    pub class: OneChar<'h>,
    /// In characters. The least is at least one.
    pub min: usize,
    pub max: usize,
    /// The word boundary that stands at both ends, if any.
    pub boundary: Option<Look>,
}

pub(crate) fn without_groups(hir: &Hir) -> &Hir {
    if let HirKind::Capture(group) = hir.kind() { without_groups(&group.sub) } else { hir }
}

/// The HIR of the only pattern.
pub(crate) fn single(patterns: &[Pattern]) -> Option<&Hir> {
    if let [pattern] = patterns { pattern.regular() } else { None }
}

pub(crate) fn class_run(patterns: &[Pattern]) -> Option<ClassRun<'_>> {
    let hir = without_groups(single(patterns)?);
    let (boundary, body) = match hir.kind() {
        HirKind::Concat(parts) => match (parts[0].kind(), &parts[1..]) {
            (&HirKind::Look(look @ (Look::WordAscii | Look::WordUnicode)), [body, last]) if *last == parts[0] => {
                (Some(look), without_groups(body))
            }
            _ => return None,
        },
        _ => (None, hir),
    };
    let (min, max, class) = match body.kind() {
        HirKind::Repetition(repeat) if repeat.min > 0 && repeat.greedy => {
            (repeat.min as usize, repeat.max.map_or(usize::MAX, |max| max as usize), without_groups(&repeat.sub))
        }
        _ => (1, 1, body),
    };
    Some(ClassRun { class: OneChar::of(class)?, min, max, boundary })
}

/// The class of the run with which the only pattern begins, as in `\w+@` or `.{80}`, and that run's repeat.
pub(crate) fn leading_run(patterns: &[Pattern]) -> Option<(OneChar<'_>, &Repetition)> {
    let mut first = without_groups(single(patterns)?);
    while let HirKind::Concat(parts) = first.kind() {
        first = without_groups(&parts[0]);
    }
    let HirKind::Repetition(repeat) = first.kind() else { return None };
    Some((OneChar::of(without_groups(&repeat.sub))?, repeat))
}

/// The bytes of the only pattern, if it is a literal without groups.
pub(crate) fn literal(patterns: &[Pattern]) -> Option<&[u8]> {
    if let HirKind::Literal(literal) = single(patterns)?.kind() { Some(&literal.0) } else { None }
}

/// The bytes of literals and the classes in the text of the patterns, each counted once however often it is repeated.
pub(crate) fn leaf_count(patterns: &[Pattern]) -> usize {
    fn of(hir: &Hir) -> usize {
        match hir.kind() {
            // Kernels look at no more of a literal than this.
            HirKind::Literal(literal) => literal.0.len().min(MAX_KEY_LEN),
            HirKind::Class(_) => 1,
            kind => kind.subs().iter().map(of).sum(),
        }
    }
    patterns.iter().map(|pattern| of(pattern.superset())).sum()
}

/// What `read` makes of each alternative of each pattern, in order of priority and with the pattern's index.
fn alternatives<'h, T>(patterns: &'h [Pattern], mut read: impl FnMut(&'h Hir) -> Option<T>) -> Option<Vec<(u32, T)>> {
    let mut all = vec![];
    for (index, pattern) in (0..).zip(patterns) {
        let hir = without_groups(pattern.regular()?);
        let branches =
            if let HirKind::Alternation(branches) = hir.kind() { branches } else { std::slice::from_ref(hir) };
        for branch in branches {
            all.push((index, read(without_groups(branch))?));
        }
    }
    Some(all)
}

/// The words, if every pattern is a literal or a choice of literals.
pub(crate) fn words(patterns: &[Pattern]) -> Option<Vec<(u32, &[u8])>> {
    alternatives(patterns, |hir| if let HirKind::Literal(literal) = hir.kind() { Some(&literal.0[..]) } else { None })
}

/// The alternatives as *rows*, fixed sequences of byte sets, if there are at most `max_rows` and each is such a row of at
/// most `max_len` bytes. `(?i)todo` is one, and so is a UUID.
pub(crate) fn rows(patterns: &[Pattern], max_rows: usize, max_len: usize) -> Option<Vec<(u32, Vec<ByteSet>)>> {
    let mut counted = 0..max_rows;
    alternatives(patterns, |hir| {
        let mut sets = vec![];
        counted.next()?;
        append_row(hir, max_len, &mut sets).map(|()| sets)
    })
}

fn append_row(hir: &Hir, max_len: usize, sets: &mut Vec<ByteSet>) -> Option<()> {
    match hir.kind() {
        HirKind::Literal(literal) => sets.extend(literal.0.iter().take(max_len + 1).map(|&byte| ByteSet::of(byte))),
        HirKind::Class(class) => sets.push(byte_set(class).ok()?),
        HirKind::Capture(group) => append_row(&group.sub, max_len, sets)?,
        HirKind::Concat(parts) => parts.iter().try_for_each(|part| append_row(part, max_len, sets))?,
        HirKind::Repetition(repeat) if repeat.max == Some(repeat.min) => {
            (0..repeat.min).try_for_each(|_| append_row(&repeat.sub, max_len, sets))?
        }
        _ => return None,
    }
    (sets.len() <= max_len).then_some(())
}
