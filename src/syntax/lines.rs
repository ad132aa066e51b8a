//! Rewrites a pattern for line search.
//!
//! A pattern that cannot match the terminator, and whose anchors are line anchors, finds the same lines in a block
//! of many as it does in each line alone. That is what lets `scan` search whole blocks.

use std::sync::OnceLock;

use regex_syntax::hir::{
    Capture, Class, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Look,
};

/// Makes `hir` match within one line only. `terminator` is ASCII.
pub(crate) fn confine(hir: Hir, terminator: u8) -> Hir {
    // Lists of many thousands of words need no change, and rebuilding them would show in the start-up time.
    if !can_match(&hir, terminator) && !hir.properties().look_set().contains_anchor() {
        return hir;
    }
    map_leaves(&hir, &|leaf| match leaf.kind() {
        HirKind::Literal(literal) if literal.0.contains(&terminator) => Hir::fail(),
        HirKind::Class(class) => Hir::class(without(class, terminator)),
        HirKind::Look(Look::Start) => Hir::look(Look::StartLF),
        HirKind::Look(Look::End) => Hir::look(Look::EndLF),
        HirKind::Look(Look::StartCRLF) if terminator != b'\n' => either(Look::StartLF, Look::StartCRLF),
        HirKind::Look(Look::EndCRLF) if terminator != b'\n' => either(Look::EndLF, Look::EndCRLF),
        _ => leaf.clone(),
    })
}

/// For lines that end at NUL: line anchors hold at the ends of text lines too, and text anchors at those of lines.
pub(crate) fn anchor_at_lf_too(hir: &Hir) -> Hir {
    map_leaves(hir, &|leaf| match leaf.kind() {
        HirKind::Look(Look::Start) => Hir::look(Look::StartLF),
        HirKind::Look(Look::End) => Hir::look(Look::EndLF),
        HirKind::Look(Look::StartLF) => either(Look::StartLF, Look::StartCRLF),
        HirKind::Look(Look::EndLF) => either(Look::EndLF, Look::EndCRLF),
        _ => leaf.clone(),
    })
}

fn either(one: Look, other: Look) -> Hir {
    Hir::alternation(vec![Hir::look(one), Hir::look(other)])
}

/// Lets each literal LF match a CRLF too, for patterns that span lines.
pub(crate) fn accept_crlf(hir: &Hir) -> Hir {
    let line_end = Hir::alternation(vec![Hir::literal(*b"\n"), Hir::literal(*b"\r\n")]);
    map_leaves(hir, &|leaf| match leaf.kind() {
        HirKind::Literal(literal) => {
            let pieces = literal.0.split(|&byte| byte == b'\n').flat_map(|text| [line_end.clone(), Hir::literal(text)]);
            Hir::concat(pieces.skip(1).collect())
        }
        _ => leaf.clone(),
    })
}

/// Requires a match to be a whole line.
pub(crate) fn whole_line(hir: Hir, crlf: bool) -> Hir {
    Hir::concat(vec![Hir::look(Look::StartLF), hir, Hir::look(if crlf { Look::EndCRLF } else { Look::EndLF })])
}

/// Requires that no word character stands just before or just after a match.
pub(crate) fn whole_word(hir: Hir, unicode: bool) -> Hir {
    if !unicode {
        return Hir::concat(vec![Hir::look(Look::WordStartHalfAscii), hir, Hir::look(Look::WordEndHalfAscii)]);
    }
    // The half boundaries fail beside invalid UTF-8. The full ones hold there, but need a word character inside.
    let boundary = |edge, full, half| match edge_is_word(&hir, edge) {
        true => Hir::look(full),
        false => Hir::alternation(vec![Hir::look(half), Hir::look(full)]),
    };
    let before = boundary(Edge::First, Look::WordStartUnicode, Look::WordStartHalfUnicode);
    let after = boundary(Edge::Last, Look::WordEndUnicode, Look::WordEndHalfUnicode);
    Hir::concat(vec![before, hir, after])
}

/// Whether a CR at the end of a line can change what `hir` finds in it.
pub(crate) fn notices_final_cr(hir: &Hir) -> bool {
    let looks = hir.properties().look_set();
    let holds_after_cr = looks.contains_word() && hir.properties().minimum_len() == Some(0);
    looks.contains(Look::EndLF) || holds_after_cr || can_match(hir, b'\r')
}

/// Whether a match may hold the ASCII `byte`.
pub(crate) fn can_match(hir: &Hir, byte: u8) -> bool {
    any_leaf(hir, &|leaf| match leaf {
        HirKind::Literal(literal) => literal.0.contains(&byte),
        HirKind::Class(Class::Bytes(class)) => class.iter().any(|range| (range.start()..=range.end()).contains(&byte)),
        HirKind::Class(Class::Unicode(class)) => {
            let reached = class.iter().find(|range| range.end() >= char::from(byte));
            reached.is_some_and(|range| range.start() <= char::from(byte))
        }
        _ => false,
    })
}

/// Whether `byte` stands in `hir` as a literal.
pub(crate) fn has_literal(hir: &Hir, byte: u8) -> bool {
    any_leaf(hir, &|leaf| matches!(leaf, HirKind::Literal(literal) if literal.0.contains(&byte)))
}

#[derive(Clone, Copy)]
enum Edge {
    First,
    Last,
}

impl Edge {
    fn of<T>(self, mut items: impl DoubleEndedIterator<Item = T>) -> Option<T> {
        match self {
            Edge::First => items.next(),
            Edge::Last => items.next_back(),
        }
    }
}

/// Whether every match has a word character at `edge`. May say no in doubt.
fn edge_is_word(hir: &Hir, edge: Edge) -> bool {
    match hir.kind() {
        HirKind::Empty | HirKind::Look(_) | HirKind::Class(Class::Bytes(_)) => false,
        HirKind::Literal(literal) => {
            let character = str::from_utf8(&literal.0).ok().and_then(|text| edge.of(text.chars()));
            character.is_some_and(regex_syntax::is_word_character)
        }
        HirKind::Class(Class::Unicode(class)) => class.iter().all(is_word_range),
        HirKind::Repetition(repetition) => repetition.min > 0 && edge_is_word(&repetition.sub, edge),
        HirKind::Capture(capture) => edge_is_word(&capture.sub, edge),
        HirKind::Concat(parts) => edge.of(parts.iter()).is_some_and(|part| edge_is_word(part, edge)),
        HirKind::Alternation(branches) => branches.iter().all(|branch| edge_is_word(branch, edge)),
    }
}

fn is_word_range(range: &ClassUnicodeRange) -> bool {
    static WORD: OnceLock<Vec<ClassUnicodeRange>> = OnceLock::new();
    if range.end().is_ascii() {
        return (range.start()..=range.end()).all(regex_syntax::is_word_character);
    }
    let word = WORD.get_or_init(|| match regex_syntax::parse(r"\w").map(Hir::into_kind) {
        Ok(HirKind::Class(Class::Unicode(class))) => class.ranges().to_vec(),
        _ => Vec::new(),
    });
    let covering = word.get(word.partition_point(|known| known.end() < range.end()));
    covering.is_some_and(|known| known.start() <= range.start())
}

fn without(class: &Class, byte: u8) -> Class {
    let mut class = class.clone();
    match &mut class {
        Class::Bytes(set) => set.difference(&ClassBytes::new([ClassBytesRange::new(byte, byte)])),
        Class::Unicode(set) => set.difference(&ClassUnicode::new([ClassUnicodeRange::new(byte.into(), byte.into())])),
    }
    class
}

// Both walks recurse no deeper than the parser's nesting limit.
fn any_leaf(hir: &Hir, test: &impl Fn(&HirKind) -> bool) -> bool {
    test(hir.kind()) || hir.kind().subs().iter().any(|sub| any_leaf(sub, test))
}

fn map_leaves(hir: &Hir, replace: &impl Fn(&Hir) -> Hir) -> Hir {
    let map = |sub| map_leaves(sub, replace);
    match hir.kind() {
        HirKind::Repetition(repetition) => Hir::repetition(repetition.with(map(&repetition.sub))),
        HirKind::Capture(Capture { index, name, sub }) => {
            Hir::capture(Capture { index: *index, name: name.clone(), sub: Box::new(map(sub)) })
        }
        HirKind::Concat(parts) => Hir::concat(parts.iter().map(map).collect()),
        HirKind::Alternation(branches) => Hir::alternation(branches.iter().map(map).collect()),
        _ => replace(hir),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hir(pattern: &str) -> Hir {
        regex_syntax::parse(pattern).unwrap()
    }

    #[test]
    fn confining_removes_the_terminator_and_the_text_anchors() {
        assert_eq!(confine(hir(r"\A(a[\n-\r]+)\z"), b'\n'), hir(r"(?m)^(a[\x0B-\r]+)$"));
        assert_eq!(confine(hir(r"[\x00-b]"), 0), hir(r"[\x01-b]"));
        assert!(!can_match(&confine(hir(r"(?s).|a\nb|\s"), b'\n'), b'\n'));
    }

    #[test]
    fn only_some_patterns_notice_a_final_cr() {
        for (pattern, notices) in [("a$", true), ("a.", true), (r"\s", true), (r"\B", true), (r"^a\w\b", false)] {
            assert_eq!(notices_final_cr(&confine(hir(pattern), b'\n')), notices, "{pattern}");
        }
    }

    #[test]
    fn a_word_at_the_edge_takes_the_full_boundary() {
        assert_eq!(whole_word(hir(r"[A-Z]+_\w"), true), hir(r"\<[A-Z]+_\w\>"));
        assert_eq!(whole_word(hir("-é"), true), hir(r"(?:\b{start-half}|\<)-é\>"));
        assert_eq!(whole_word(hir("a[é×]"), true), hir(r"\<a[é×](?:\b{end-half}|\>)"));
    }
}
