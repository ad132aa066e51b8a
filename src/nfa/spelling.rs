//! Whether a literal beyond ASCII is compiled to its bytes or to its characters.
//!
//! Bytes need no decoding. But once a class or a word boundary has every character decoded anyway, a literal of bytes
//! would only keep the DFAs from taking a character in one step, and from skipping runs of them.

use crate::syntax::Pattern;
use regex_syntax::hir::HirKind;

/// Each character becomes a column of the DFAs. Two alphabets in both cases have fewer, and bytes take no more.
const MAX_CHARS: usize = 128;

/// The characters beyond ASCII of the literals, ascending, if those are best compiled to characters. Else none.
pub(super) fn literal_chars(patterns: &[Pattern]) -> Vec<char> {
    let (mut chars, mut stack) = (vec![], Vec::from_iter(patterns.iter().map(|Pattern::Regular(hir)| hir)));
    let mut decodes = stack.iter().any(|hir| hir.properties().look_set().contains_word_unicode());
    while let Some(hir) = stack.pop() {
        match hir.kind() {
            HirKind::Class(class) => decodes |= class.maximum_len() > Some(1),
            HirKind::Literal(literal) => {
                let Ok(text) = str::from_utf8(&literal.0) else { return vec![] };
                for character in text.chars().filter(|character| !character.is_ascii()) {
                    match chars.binary_search(&character) {
                        Ok(_) => {}
                        Err(_) if chars.len() == MAX_CHARS => return vec![],
                        Err(place) => chars.insert(place, character),
                    }
                }
            }
            kind => stack.extend(kind.subs()),
        }
    }
    if decodes { chars } else { vec![] }
}
