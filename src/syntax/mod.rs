//! Pattern text and options to `regex-syntax`'s AST and HIR.

#[cfg(feature = "cli")]
pub(crate) mod dialect;
mod error;
mod facts;
mod folding;
#[cfg(feature = "cli")]
pub(crate) mod lines;
mod pattern;
#[cfg(feature = "cli")]
mod perl;
#[cfg(feature = "cli")]
mod posix;
pub(crate) mod shape;
pub(crate) mod simplify;
mod surrogates;
mod weight;

use regex_syntax::ast::parse::ParserBuilder;
use regex_syntax::hir::Hir;
use regex_syntax::hir::translate::TranslatorBuilder;

pub use error::Error;
pub(crate) use facts::{Facts, held_bytes};
pub(crate) use pattern::Pattern;
use weight::Allowance;
#[cfg(feature = "cli")]
pub(crate) use weight::HIR_PER_SIZE_LIMIT;
pub(crate) use weight::hir_size;

/// Holds 150,000 words, or two million instructions of any other kind.
pub(crate) const DEFAULT_SIZE_LIMIT: usize = 32 << 20;
/// The compiler recurses once per level. This many fit a 2 MiB stack, also without optimization.
pub(crate) const MAX_NEST_LIMIT: u32 = 500;

/// The options that decide what a pattern means, and how large it may be.
#[derive(Clone, Debug)]
pub(crate) struct Syntax {
    pub case_insensitive: bool,
    pub multi_line: bool,
    pub dot_matches_new_line: bool,
    pub crlf: bool,
    pub swap_greed: bool,
    pub ignore_whitespace: bool,
    pub unicode: bool,
    /// Texts are `str`: no match, not even an empty one, may split a character.
    pub utf8: bool,
    pub octal: bool,
    pub line_terminator: u8,
    /// Looking back, a word boundary takes a stray continuation byte for the character before it, as in the `regex`
    /// crate. Line search turns this off, or the terminator of one line would change the verdict on the next.
    pub strays_extend_chars: bool,
    pub nest_limit: u32,
    pub size_limit: usize,
}

impl Default for Syntax {
    fn default() -> Syntax {
        Syntax {
            case_insensitive: false,
            multi_line: false,
            dot_matches_new_line: false,
            crlf: false,
            swap_greed: false,
            ignore_whitespace: false,
            unicode: true,
            utf8: false,
            octal: false,
            line_terminator: b'\n',
            strays_extend_chars: true,
            nest_limit: 250,
            size_limit: DEFAULT_SIZE_LIMIT,
        }
    }
}

#[cfg(feature = "cli")]
pub(crate) fn parse(pattern: &str, syntax: &Syntax) -> Result<Hir, Error> {
    parse_within(pattern, syntax, &mut Allowance::new(pattern.len(), syntax.size_limit)?)
}

pub(crate) fn parse_many<P: AsRef<str>>(patterns: &[P], syntax: &Syntax) -> Result<Vec<Pattern>, Error> {
    let total_len = patterns.iter().map(|pattern| pattern.as_ref().len() + 1).sum();
    let mut allowance = Allowance::new(total_len, syntax.size_limit)?;
    let parse = |(index, pattern): (usize, &P)| match parse_within(pattern.as_ref(), syntax, &mut allowance) {
        Err(error) if patterns.len() > 1 => Err(error.in_pattern(index)),
        result => result.map(Pattern::from),
    };
    patterns.iter().enumerate().map(parse).collect()
}

fn parse_within(pattern: &str, syntax: &Syntax, allowance: &mut Allowance) -> Result<Hir, Error> {
    if is_word_list(pattern, syntax) {
        allowance.take_words(pattern)?;
        return Ok(word_list(pattern));
    }
    let may_fold = syntax.case_insensitive || weight::may_fold(pattern);
    allowance.admit_to_parser(pattern, may_fold)?;
    let mut ast = ParserBuilder::new()
        .nest_limit(syntax.nest_limit.min(MAX_NEST_LIMIT))
        .octal(syntax.octal)
        .ignore_whitespace(syntax.ignore_whitespace)
        .build()
        .parse(pattern)
        .map_err(|error| Error::at(pattern, error.span().start.offset, error.kind(), &error))?;
    allowance.take(&ast, may_fold)?;
    surrogates::bridge(&mut ast);
    if may_fold {
        folding::skip_where_needless(&mut ast);
    }
    let hir = TranslatorBuilder::new()
        .case_insensitive(syntax.case_insensitive)
        .multi_line(syntax.multi_line)
        .dot_matches_new_line(syntax.dot_matches_new_line)
        .crlf(syntax.crlf)
        .swap_greed(syntax.swap_greed)
        .unicode(syntax.unicode)
        .utf8(syntax.utf8)
        .line_terminator(syntax.line_terminator)
        .build()
        .translate(pattern, &ast)
        .map_err(|error| Error::at(pattern, error.span().start.offset, error.kind(), &error))?;
    // Folding or joining large Unicode classes leaves them with many times the memory that they need. A copy has none to
    // spare.
    Ok(if syntax.unicode && weight::may_overallocate(pattern, may_fold) { hir.clone() } else { hir })
}

/// Whether the pattern is only literals between bars. Such lists run to megabytes, and an AST takes a hundred times
/// their size.
fn is_word_list(pattern: &str, syntax: &Syntax) -> bool {
    // A list nests two deep: an alternation of concatenations.
    if syntax.case_insensitive || syntax.ignore_whitespace || syntax.nest_limit < 2 {
        return false;
    }
    let mut bytes = pattern.bytes();
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' if bytes.next().is_some_and(|next| regex_syntax::is_meta_character(next.into())) => {}
            b'\\' | b'.' | b'+' | b'*' | b'?' | b'(' | b')' | b'[' | b'{' | b'^' | b'$' => return false,
            _ => {}
        }
    }
    true
}

fn word_list(pattern: &str) -> Hir {
    let (mut words, mut word, mut bytes) = (vec![], vec![], pattern.bytes());
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' => word.extend(bytes.next()),
            b'|' => {
                words.push(Hir::literal(&word[..]));
                word.clear();
            }
            _ => word.push(byte),
        }
    }
    words.push(Hir::literal(word));
    Hir::alternation(words)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn word_lists_parse_as_the_parser_has_them() {
        for pattern in ["", "a", "a|b", "ab|", r"a\.b|c\|d|é-#&~]}", "one|two|one"] {
            assert!(is_word_list(pattern, &Syntax::default()));
            assert_eq!(word_list(pattern), regex_syntax::parse(pattern).unwrap(), "{pattern}");
        }
        assert!([r"a\", r"\d", "a+", r"\<"].iter().all(|pattern| !is_word_list(pattern, &Syntax::default())));
    }

    #[test]
    fn errors_point_at_the_place_also_in_long_patterns() {
        let message = |pattern: &str| parse_many(&[pattern], &Syntax::default()).unwrap_err().to_string();
        assert!(message("ab(c").contains("    ab(c\n      ^\n"));
        let long = message(&format!("{}(c", "a".repeat(5000)));
        assert!(long.contains("at byte 5000") && long.contains("unclosed group") && long.len() < 200, "{long}");
    }

    #[test]
    fn heavy_patterns_are_refused_before_translation() {
        for pattern in [r"\w".repeat(100_000), r"(?i)\pL".repeat(20_000), "a+".repeat(1 << 20), "|".repeat(10 << 20)] {
            assert_eq!(parse_many(&[pattern], &Syntax::default()), Err(Error::CompiledTooBig(DEFAULT_SIZE_LIMIT)));
        }
    }
}
