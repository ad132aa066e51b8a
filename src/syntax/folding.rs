//! Spares `regex-syntax` from folding the case of classes that folding cannot change.
//!
//! It folds a class character by character, which takes 0.2 ms for `[\w.-]` and 8 ms for `[\s\S]`. But a Perl class already
//! holds each of its members in every case.

use regex_syntax::ast::{self, Ast, ClassPerlKind, ClassSet, ClassSetItem, Flag, FlagsItemKind};

/// Turns the `i` flag off around each such class. It recurses no deeper than the parser's nesting limit.
pub(super) fn skip_where_needless(ast: &mut Ast) {
    match ast {
        Ast::ClassBracketed(class) if is_closed(&class.kind) => {
            let span = class.span;
            let items = [FlagsItemKind::Negation, FlagsItemKind::Flag(Flag::CaseInsensitive)];
            let flags = ast::Flags { span, items: items.map(|kind| ast::FlagsItem { span, kind }).into() };
            let class = Box::new(std::mem::replace(ast, Ast::empty(span)));
            *ast = Ast::group(ast::Group { span, kind: ast::GroupKind::NonCapturing(flags), ast: class });
        }
        Ast::Repetition(repetition) => skip_where_needless(&mut repetition.ast),
        Ast::Group(group) => skip_where_needless(&mut group.ast),
        Ast::Alternation(alternation) => alternation.asts.iter_mut().for_each(skip_where_needless),
        Ast::Concat(concat) => concat.asts.iter_mut().for_each(skip_where_needless),
        _ => {}
    }
}

/// Whether the set has a Perl class, and beside those only ASCII that has no other case or that one of them holds.
fn is_closed(set: &ClassSet) -> bool {
    let items = match set {
        ClassSet::Item(ClassSetItem::Union(union)) => &union.items,
        ClassSet::Item(item) => std::slice::from_ref(item),
        ClassSet::BinaryOp(_) => return false,
    };
    let perl = || items.iter().filter_map(|item| if let ClassSetItem::Perl(class) = item { Some(class) } else { None });
    let has_letters = perl().any(|class| (class.kind == ClassPerlKind::Word) != class.negated);
    let is_harmless =
        |first: char, last: char| last.is_ascii() && (has_letters || !(first..=last).any(char::is_alphabetic));
    perl().next().is_some()
        && items.iter().all(|item| match item {
            ClassSetItem::Perl(_) => true,
            ClassSetItem::Literal(literal) => is_harmless(literal.c, literal.c),
            ClassSetItem::Range(range) => is_harmless(range.start.c, range.end.c),
            _ => false,
        })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::{Syntax, parse_many};

    #[test]
    fn a_class_that_is_not_folded_is_the_one_that_folding_gives() {
        let closed = [r"[\w.-]", r"[\s\S]", r"[^\d_]", r"[\Dk]", r"[\Sa-z]", r"[^\W0-9]", r#"[\s'"]"#];
        let open = [r"[\sk]", r"[\WA-Z]", r"[\dé]", r"[\w&&a-z]", r"[\s!-~]", "[a-z]"];
        for (class, expected) in closed.map(|class| (class, true)).into_iter().chain(open.map(|class| (class, false))) {
            let Ast::ClassBracketed(parsed) = &ast::parse::Parser::new().parse(class).unwrap() else {
                panic!("{class}")
            };
            assert_eq!(is_closed(&parsed.kind), expected, "{class}");
            let pattern = format!("(?i){class}k");
            let ours = parse_many(&[&pattern], &Syntax::default()).unwrap();
            assert_eq!(*ours[0].superset(), regex_syntax::parse(&pattern).unwrap(), "{class}");
        }
    }
}
