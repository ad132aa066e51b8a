//! Simpler patterns that serve as well as the whole one for some texts, or for some questions.

use super::hir_size;
use super::shape::without_groups;
use regex_syntax::hir::{Capture, Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Look, Repetition};

/// What stands around a choice is copied for each branch, so it may hold no more bytes than a few Unicode classes do.
const MAX_SURROUNDINGS: usize = 16 << 10;

/// A pattern as a choice, with what stands before and after all branches, as in `\b(?:one|two)\b`.
pub(crate) struct Choice<'h> {
    before: &'h [Hir],
    pub branches: &'h [Hir],
    after: &'h [Hir],
}

impl<'h> Choice<'h> {
    /// The first choice with at least so many branches. What comes before it must have a fixed length, as the branches alone
    /// then decide which match is preferred.
    pub fn in_pattern(hir: &'h Hir, min_branches: usize) -> Option<Choice<'h>> {
        let hir = without_groups(hir);
        let parts = if let HirKind::Concat(parts) = hir.kind() { parts } else { std::slice::from_ref(hir) };
        for (index, part) in parts.iter().enumerate() {
            if let HirKind::Alternation(branches) = without_groups(part).kind()
                && branches.len() >= min_branches
            {
                let (before, after) = (&parts[..index], &parts[index + 1..]);
                let is_light = before.iter().chain(after).map(hir_size).sum::<usize>() <= MAX_SURROUNDINGS;
                return is_light.then_some(Choice { before, branches, after });
            }
            part.properties().maximum_len().filter(|&len| Some(len) == part.properties().minimum_len())?;
        }
        None
    }

    /// A pattern for each branch. As a list they have the whole pattern's matches, but not its groups.
    pub fn split(&self) -> Vec<Hir> {
        let with = |branch| Hir::concat(self.before.iter().chain([branch]).chain(self.after).cloned().collect());
        self.branches.iter().map(with).collect()
    }
}

/// Whether [`for_ascii`] makes a difference.
pub(crate) fn sees_beyond_ascii(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Class(Class::Unicode(class)) => !class.is_ascii(),
        _ if hir.properties().look_set().contains_word_unicode() => true,
        kind => kind.subs().iter().any(sees_beyond_ascii),
    }
}

/// The pattern that has the same matches and groups in ASCII text. It needs no table of characters, which is most of what a
/// small pattern takes to build and to hold.
pub(crate) fn for_ascii(hir: &Hir) -> Hir {
    match hir.kind() {
        HirKind::Class(Class::Unicode(class)) => {
            let ascii = class.iter().take_while(|range| range.start().is_ascii());
            let ranges = ascii.map(|range| ClassUnicodeRange::new(range.start(), range.end().min('\x7F')));
            // An empty class would change what the tree says about lengths, so one character is left of it.
            let stand_in = class.iter().take(1).map(|range| ClassUnicodeRange::new(range.start(), range.start()));
            Hir::class(Class::Unicode(ClassUnicode::new(ranges.chain(stand_in))))
        }
        HirKind::Look(look) => Hir::look(match look {
            Look::WordUnicode => Look::WordAscii,
            Look::WordUnicodeNegate => Look::WordAsciiNegate,
            Look::WordStartUnicode => Look::WordStartAscii,
            Look::WordEndUnicode => Look::WordEndAscii,
            Look::WordStartHalfUnicode => Look::WordStartHalfAscii,
            Look::WordEndHalfUnicode => Look::WordEndHalfAscii,
            other => *other,
        }),
        HirKind::Capture(Capture { index, sub, .. }) => {
            Hir::capture(Capture { index: *index, name: None, sub: Box::new(for_ascii(sub)) })
        }
        HirKind::Repetition(repeat) => Hir::repetition(repeat.with(for_ascii(&repeat.sub))),
        HirKind::Concat(parts) => Hir::concat(parts.iter().map(for_ascii).collect()),
        HirKind::Alternation(branches) => Hir::alternation(branches.iter().map(for_ascii).collect()),
        _ => hir.clone(),
    }
}

/// The pattern with each repeat at its start taken only as often as it must be: `\w+=` gives `\w=`, and `.{0,50}key` gives
/// `key`. They match in the same texts. `None` if it starts with no such repeat.
pub(crate) fn without_needless_start(hir: &Hir) -> Option<Hir> {
    match hir.kind() {
        HirKind::Capture(group) => without_needless_start(&group.sub),
        HirKind::Repetition(Repetition { min: 0, .. }) => Some(Hir::empty()),
        HirKind::Repetition(repeat) if repeat.max != Some(repeat.min) => {
            Some(Hir::repetition(Repetition { max: Some(repeat.min), ..repeat.clone() }))
        }
        HirKind::Concat(parts) => {
            let (mut first, mut rest) = (without_needless_start(&parts[0])?, &parts[1..]);
            while let (HirKind::Empty, [next, after @ ..]) = (first.kind(), rest)
                && let Some(shorter) = without_needless_start(next)
            {
                (first, rest) = (shorter, after);
            }
            Some(Hir::concat([first].into_iter().chain(rest.iter().cloned()).collect()))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn for_ascii_a_pattern_keeps_its_groups_and_loses_its_tables() {
        let parse = |pattern| regex_syntax::parse(pattern).unwrap();
        let narrowed = for_ascii(&parse(r"\b(\w+)(?i:k)|([α-ω])\s"));
        assert_eq!(narrowed, parse(r"(?-u:\b)([0-9A-Za-z_]+)[Kk]|(α)[\t-\r ]"));
        assert!(
            !sees_beyond_ascii(&narrowed) && sees_beyond_ascii(&parse(r"a(\b)")) && sees_beyond_ascii(&parse("a."))
        );
    }

    #[test]
    fn only_repeats_before_everything_else_are_shortened() {
        let parse = |pattern| regex_syntax::parse(pattern).unwrap();
        for (pattern, trimmed) in [(r"\w+=\d+", r"\w=\d+"), (r"(a{0,50}?)b*(c{2,}d)e", "c{2}de"), ("a*", "")] {
            assert_eq!(without_needless_start(&parse(pattern)), Some(parse(trimmed)), "{pattern}");
        }
        for pattern in [r"\b\w+=", "^.*a", "ab*", "a{3}b", "a*b|c"] {
            assert_eq!(without_needless_start(&parse(pattern)), None, "{pattern}");
        }
    }
}
