//! The patterns that are one step shorter than a given one, for shrinking. The benchmark `cliffs` includes this file too.

use regex_syntax::ast::{Ast, Span, parse::Parser};
use std::ops::Range;

fn children(node: &Ast) -> &[Ast] {
    match node {
        Ast::Repetition(repetition) => std::slice::from_ref(&*repetition.ast),
        Ast::Group(group) => std::slice::from_ref(&*group.ast),
        Ast::Alternation(alternation) => &alternation.asts,
        Ast::Concat(concat) => &concat.asts,
        _ => &[],
    }
}

/// The repeats that are lazy, as in `x+?`, or directly stacked, as in `x+*`. Dialects read these differently.
fn unportable_repeats(node: &Ast) -> usize {
    let own = match node {
        Ast::Repetition(repeat) => usize::from(!repeat.greedy) + usize::from(matches!(*repeat.ast, Ast::Repetition(_))),
        _ => 0,
    };
    own + children(node).iter().map(unportable_repeats).sum::<usize>()
}

/// The pattern with one node cut down to a part of it, or one item of a list left out. No node becomes empty, and no
/// repeat becomes lazy or stacked.
pub fn shorter_patterns(pattern: &str) -> impl Iterator<Item = String> {
    let range = |span: &Span| span.start.offset..span.end.offset;
    let ast = Parser::new().parse(pattern).ok();
    let (mut pending, mut edits) = (Vec::from_iter(&ast), Vec::<(Range<usize>, &str)>::new());
    while let Some(node) = pending.pop() {
        let children = children(node);
        let spans = Vec::from_iter(children.iter().map(|child| range(child.span())));
        edits.extend(spans.iter().map(|child| (range(node.span()), &pattern[child.clone()])));
        edits.extend(spans.windows(2).map(|pair| (pair[0].start..pair[1].start, "")));
        edits.extend(spans.windows(2).last().map(|pair| (pair[0].end..pair[1].end, "")));
        edits.extend(["a", "."].map(|atom| (range(node.span()), atom)));
        pending.extend(children);
    }
    edits.retain(|(old, new)| new.len() < old.len());
    edits.sort_by_key(|(old, new)| std::cmp::Reverse(old.len() - new.len()));
    let allowed = ast.as_ref().map_or(0, unportable_repeats);
    let shorter = edits.into_iter().map(|(old, new)| [&pattern[..old.start], new, &pattern[old.end..]].concat());
    shorter.filter(move |shorter| Parser::new().parse(shorter).is_ok_and(|ast| unportable_repeats(&ast) <= allowed))
}
