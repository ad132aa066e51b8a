//! Keeps `regex-syntax` from negating a class wrongly at the surrogates.
//!
//! U+D7FF and U+E000 are neighbours among the characters, but not among the numbers. So a class may have one range that
//! ends at the first and another that starts at the second. Its negation then gets a range for the "gap" between them,
//! which holds both. The cure is to add a range from the one to the other before the class is negated. That adds no
//! character, and joins the two ranges.

use regex_syntax::ast::{self, Ast, ClassSet, ClassSetBinaryOpKind, ClassSetItem};
use regex_syntax::hir::translate::Translator;
use regex_syntax::hir::{Class, ClassUnicode, HirKind};

const BEFORE: char = '\u{D7FF}';
const AFTER: char = '\u{E000}';

/// Prepares every negated class in `ast`. It recurses no deeper than the parser's nesting limit.
pub(super) fn bridge(ast: &mut Ast) {
    match ast {
        Ast::ClassBracketed(class) if has_negation(class) => drop(bridge_class(class)),
        Ast::Repetition(repetition) => bridge(&mut repetition.ast),
        Ast::Group(group) => bridge(&mut group.ast),
        Ast::Alternation(alternation) => alternation.asts.iter_mut().for_each(bridge),
        Ast::Concat(concat) => concat.asts.iter_mut().for_each(bridge),
        _ => {}
    }
}

fn has_negation(class: &ast::ClassBracketed) -> bool {
    fn in_set(set: &ClassSet) -> bool {
        match set {
            ClassSet::Item(item) => in_item(item),
            ClassSet::BinaryOp(operation) => in_set(&operation.lhs) || in_set(&operation.rhs),
        }
    }
    fn in_item(item: &ClassSetItem) -> bool {
        match item {
            ClassSetItem::Bracketed(class) => has_negation(class),
            ClassSetItem::Union(union) => union.items.iter().any(in_item),
            _ => false,
        }
    }
    class.negated || in_set(&class.kind)
}

/// What a set of characters is like at the surrogates. Neither neighbour has another case, so flags do not matter.
#[derive(Clone, Copy, Default)]
struct Neighbours {
    has_before: bool,
    has_after: bool,
    /// Some part of the set holds one neighbour and not the other. Only then can a range end between them. A class of
    /// bytes has no such part, so it never gets the bridge, which would be an error there.
    may_be_split: bool,
}

impl Neighbours {
    fn of(contains: impl Fn(char) -> bool) -> Self {
        let (has_before, has_after) = (contains(BEFORE), contains(AFTER));
        Neighbours { has_before, has_after, may_be_split: has_before != has_after }
    }

    fn combine(self, other: Self, operator: fn(bool, bool) -> bool) -> Self {
        Neighbours {
            has_before: operator(self.has_before, other.has_before),
            has_after: operator(self.has_after, other.has_after),
            may_be_split: self.may_be_split || other.may_be_split,
        }
    }
}

fn bridge_class(class: &mut ast::ClassBracketed) -> Neighbours {
    let inside = bridge_set(&mut class.kind);
    if !class.negated {
        return inside;
    }
    if inside.has_before && inside.has_after && inside.may_be_split {
        let span = class.span;
        let end = |c| ast::Literal { span, kind: ast::LiteralKind::Verbatim, c };
        let kind = std::mem::replace(&mut class.kind, ClassSet::Item(ClassSetItem::Empty(span)));
        let items = vec![
            ClassSetItem::Bracketed(Box::new(ast::ClassBracketed { span, negated: false, kind })),
            ClassSetItem::Range(ast::ClassSetRange { span, start: end(BEFORE), end: end(AFTER) }),
        ];
        class.kind = ClassSet::union(ast::ClassSetUnion { span, items });
    }
    Neighbours { has_before: !inside.has_before, has_after: !inside.has_after, ..inside }
}

fn bridge_set(set: &mut ClassSet) -> Neighbours {
    let operation = match set {
        ClassSet::Item(item) => return bridge_item(item),
        ClassSet::BinaryOp(operation) => operation,
    };
    let operator: fn(bool, bool) -> bool = match operation.kind {
        ClassSetBinaryOpKind::Intersection => |left, right| left && right,
        ClassSetBinaryOpKind::Difference => |left, right| left && !right,
        ClassSetBinaryOpKind::SymmetricDifference => |left, right| left != right,
    };
    bridge_set(&mut operation.lhs).combine(bridge_set(&mut operation.rhs), operator)
}

fn bridge_item(item: &mut ClassSetItem) -> Neighbours {
    match item {
        ClassSetItem::Empty(_) => Neighbours::default(),
        ClassSetItem::Literal(literal) => Neighbours::of(|character| character == literal.c),
        ClassSetItem::Range(range) => Neighbours::of(|character| (range.start.c..=range.end.c).contains(&character)),
        // Neither neighbour is a digit, a space or a word character.
        ClassSetItem::Ascii(ast::ClassAscii { negated, .. }) | ClassSetItem::Perl(ast::ClassPerl { negated, .. }) => {
            Neighbours::of(|_| *negated)
        }
        ClassSetItem::Unicode(property) => of_property(property),
        ClassSetItem::Bracketed(class) => bridge_class(class),
        ClassSetItem::Union(union) => {
            let items = union.items.iter_mut().map(bridge_item);
            items.fold(Neighbours::default(), |all, item| all.combine(item, |left, right| left || right))
        }
    }
}

/// No table of a property has ranges that meet at the surrogates, so `\P` alone is right.
fn of_property(property: &ast::ClassUnicode) -> Neighbours {
    // A property that does not exist is reported when the whole pattern is translated.
    match Translator::new().translate("", &Ast::class_unicode(property.clone())).map(|hir| hir.into_kind()) {
        Ok(HirKind::Class(Class::Unicode(class))) => Neighbours::of(|character| contains(&class, character)),
        _ => Neighbours::default(),
    }
}

fn contains(class: &ClassUnicode, character: char) -> bool {
    let ranges = class.ranges();
    ranges.get(ranges.partition_point(|range| range.end() < character)).is_some_and(|range| range.start() <= character)
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use crate::Regex;

    /// The characters that the classes are tried on. A set of them is a bit mask, with the first in the lowest bit.
    const PROBES: [char; 6] = ['!', '\u{D7FE}', '\u{D7FF}', '\u{E000}', '\u{E001}', '\u{10000}'];
    const LEAVES: [(&str, u8); 14] = [
        ("!", 0b000001),
        (r"\x{D7FF}", 0b000100),
        ("\u{E000}", 0b001000),
        (r"\x00-\x{D7FF}", 0b000111),
        (r"\x{E000}-\x{FFFF}", 0b011000),
        (r"\x{D7FE}-\x{E001}", 0b011110),
        (r"\p{Cn}", 0b000110),
        (r"\p{Co}", 0b011000),
        (r"\P{Co}", 0b100111),
        (r"\p{C}", 0b011110),
        (r"\P{C}", 0b100001),
        (r"\p{Assigned}", 0b111001),
        (r"\W", 0b011111),
        ("[:^ascii:]", 0b111110),
    ];

    fn random_class(random: &mut Rng, depth: usize) -> (String, u8) {
        let mut operand = || match random.usize(..3) {
            0 if depth > 0 => random_class(random, depth - 1),
            _ => random.choice(LEAVES).map(|(text, members)| (text.to_owned(), members)).unwrap(),
        };
        let ((left, a), (right, b)) = (operand(), operand());
        let operators = [("", a | b), ("", a | b), ("&&", a & b), ("--", a & !b), ("~~", a ^ b)];
        let (operator, members) = random.choice(operators).unwrap();
        let (negation, members) = random.choice([("", members), ("^", !members), ("^", !members)]).unwrap();
        (format!("[{negation}{left}{operator}{right}]"), members)
    }

    #[test]
    fn classes_hold_what_their_operators_say() {
        let mut random = Rng::with_seed(1);
        for round in 0..600 {
            let (class, members) = random_class(&mut random, 3);
            let pattern = format!("{}(?:{class})+", if round % 20 == 0 { "(?i)" } else { "" });
            let regex = Regex::new(&pattern).unwrap();
            for (bit, probe) in PROBES.iter().enumerate() {
                assert_eq!(regex.is_match(&probe.to_string()), members >> bit & 1 == 1, "{pattern} on {probe:?}");
            }
        }
    }

    #[test]
    fn a_class_of_bytes_gets_no_bridge() {
        assert!(crate::bytes::Regex::new(r"(?-u)[^\W\d]").unwrap().is_match(b"a"));
    }
}
