//! The syntaxes that a grep offers.
//!
//! The default one is read by `regex-syntax`. Each of the others has a lexer (`posix`, `perl`) that reads it as common
//! tokens (`token`), from which one builder makes the tree (`tree`).

mod class;
mod error;
mod input;
mod spelled;
#[cfg(test)]
pub(super) mod testing;
mod token;
mod tree;

use regex_syntax::hir::Hir;

use super::perl::PerlLexer;
use super::posix::{Flavor, PosixLexer};
use super::{Pattern, Syntax};
pub(super) use class::{Class, Member, ascii_set, complement, defined_set, set_of};
pub(super) use error::Fault;
pub use error::PatternError;
pub(super) use input::{Input, Unit};
pub(crate) use spelled::Spelled;
pub(super) use token::{Construct, Group, Lexer, Mode, Token};

/// The syntax that patterns are written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// The syntax of [`Regex`](crate::Regex). Of the matches that start first, the earlier alternative wins.
    #[default]
    Default,
    /// POSIX basic syntax with GNU's extensions, as in `grep -G`. The longest match wins.
    Basic,
    /// POSIX extended syntax with GNU's extensions, as in `grep -E`. The longest match wins.
    Extended,
    /// Plain strings, as in `grep -F`. The longest match wins.
    Fixed,
    /// Perl's syntax as PCRE2 reads it, without back-references and look-around, and with ASCII `\d`, `\s`, `\w` and `\b`.
    Perl,
}

impl Dialect {
    pub(crate) fn prefers_longest(self) -> bool {
        matches!(self, Dialect::Basic | Dialect::Extended | Dialect::Fixed)
    }

    /// Whether only ASCII has word characters, also in Unicode mode.
    pub(crate) fn has_ascii_words(self) -> bool {
        self == Dialect::Perl
    }

    /// Whether a dot stops at LF also where lines end at NUL.
    pub(crate) fn dot_stops_at_lf(self) -> bool {
        self == Dialect::Perl
    }

    /// What `pattern` spells out, up to its first fault. That decides some of the options that it is then parsed with.
    pub(crate) fn spelled(self, pattern: &[u8], unicode: bool) -> Spelled {
        let syntax = Syntax { unicode, ..Syntax::default() };
        let reads_alike = |text: &&str| self == Dialect::Default || (is_plain(pattern) && (unicode || text.is_ascii()));
        match str::from_utf8(pattern).ok().filter(reads_alike) {
            Some(text) => Spelled::of_default_syntax(text, unicode),
            None => self.lexer(pattern, &syntax).map(|mut lexer| Spelled::of_tokens(&mut *lexer)).unwrap_or_default(),
        }
    }

    pub(crate) fn parse(self, pattern: &[u8], syntax: &Syntax) -> Result<Pattern, PatternError> {
        if self == Dialect::Default || (self == Dialect::Perl && syntax.unicode) {
            check_utf8(pattern).map_err(|fault| PatternError::at(pattern, fault))?;
        }
        // Long lists of words are common, and a parser would be most of their start-up time.
        if !syntax.case_insensitive && !syntax.ignore_whitespace && is_plain(pattern) {
            return Ok(Hir::literal(pattern).into());
        }
        match self.lexer(pattern, syntax) {
            Some(mut lexer) => tree::build(pattern, &mut *lexer, syntax),
            None => super::parse(&String::from_utf8_lossy(pattern), syntax).map(Pattern::from).map_err(|error| {
                // The parser takes `\K` and the like for typing mistakes; those who know them from Perl deserve better.
                perl_construct(pattern)
                    .map_or_else(|| PatternError::new(error), |fault| PatternError::at(pattern, fault))
            }),
        }
    }

    /// `None` for the default syntax.
    fn lexer<'a>(self, pattern: &'a [u8], syntax: &'a Syntax) -> Option<Box<dyn Lexer + 'a>> {
        Some(match self {
            Dialect::Default => return None,
            Dialect::Basic => Box::new(PosixLexer::new(pattern, Flavor::Basic, syntax)),
            Dialect::Extended => Box::new(PosixLexer::new(pattern, Flavor::Extended, syntax)),
            Dialect::Fixed => Box::new(PosixLexer::new(pattern, Flavor::Fixed, syntax)),
            Dialect::Perl => Box::new(PerlLexer::new(pattern, syntax)),
        })
    }
}

/// Whether `pattern` stands for itself in every dialect.
fn is_plain(pattern: &[u8]) -> bool {
    !pattern
        .iter()
        .any(|byte| matches!(byte, b'\\' | b'.' | b'+' | b'*' | b'?' | b'(' | b')' | b'|' | b'[' | b'{' | b'^' | b'$'))
}

fn check_utf8(pattern: &[u8]) -> Result<(), Fault> {
    str::from_utf8(pattern).map(drop).map_err(|error| Fault {
        message: r"the pattern is not UTF-8; write a raw byte as (?-u:\xE9)",
        span: error.valid_up_to()..error.valid_up_to() + 1,
    })
}

/// The first construct of Perl's that we cannot offer, in a `pattern` of the default syntax.
fn perl_construct(pattern: &[u8]) -> Option<Fault> {
    let mut lexer = PerlLexer::new(pattern, &Syntax::default());
    // The default syntax gives `a++` a meaning, and `(*a` is more likely a glob than a verb.
    let is_perl_s_alone = |construct| ![Construct::PossessiveRepeat, Construct::Verb].contains(&construct);
    // Going on after a fault could read the rest of the pattern again and again, so only the first few are passed.
    const MOST_FAULTS: usize = 8;
    let mut faults = 0;
    loop {
        match lexer.next() {
            Ok(Some((Token::Unsupported(construct), span))) if is_perl_s_alone(construct) => {
                return Some(construct.refusal(span));
            }
            Ok(Some(_)) => {}
            Err(_) if faults < MOST_FAULTS => faults += 1,
            Ok(None) | Err(_) => return None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::testing::*;
    use super::*;

    #[test]
    fn the_default_syntax_names_what_only_perl_has() {
        for (pattern, culprit) in [(r"a\Kb", r"\K"), (r"(a)\1", r"\1"), ("x(?<=a)", "(?<="), (r"a++[+-\d]\K", r"\K")] {
            assert_eq!(culprit_of(Dialect::Default, pattern), culprit);
            assert!(message_of(Dialect::Default, pattern).contains("not supported"));
        }
        assert!(message_of(Dialect::Default, "a++(").contains("unclosed group"));
    }

    #[test]
    fn only_what_a_pattern_spells_out_counts() {
        for (dialect, pattern, expected) in [
            (Dialect::Perl, r"\W\p{Lu}[[:upper:]](?<Name>a)(?#NOTE)\h\v[^\r\n]", ""),
            (Dialect::Perl, r"\QA\E", "upper"),
            (Dialect::Perl, r"\x{C9}", "wide"),
            (Dialect::Perl, r"[\cM]", "cr"),
            (Dialect::Perl, "(?im:a)", "m"),
            (Dialect::Extended, r"\W\S[[:space:][:upper:]]", ""),
            (Dialect::Basic, "[a-É]", "upper wide"),
            (Dialect::Fixed, r"\W", "upper"),
        ] {
            let Spelled { uppercase, carriage_return, non_ascii, multi_line } =
                dialect.spelled(pattern.as_bytes(), true);
            let facts = [(uppercase, "upper"), (carriage_return, "cr"), (non_ascii, "wide"), (multi_line, "m")];
            let found: Vec<_> = facts.iter().filter(|(holds, _)| *holds).map(|(_, name)| *name).collect();
            assert_eq!(found.join(" "), expected, "{pattern}");
        }
    }
}
