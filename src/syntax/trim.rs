//! Shorter patterns that match in the same texts, for searches that ask only whether there is a match.

use regex_syntax::hir::{Hir, HirKind, Repetition};

/// The pattern with each repeat at its start taken only as often as it must be: `\w+=` gives `\w=`, and `.{0,50}key` gives
/// `key`. `None` if it starts with no such repeat.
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
