//! The flags that make a pattern a set of strings.

use crate::Result;
use nerode::language::{Language, LanguageBuilder};
use regex_syntax::hir::{Class, HirKind};

#[derive(clap::Args)]
pub struct LanguageFlags {
    /// Take the strings that contain a match, not those that match in full
    #[arg(long)]
    pub search: bool,
    /// Ignore case
    #[arg(short, long)]
    pub ignore_case: bool,
    /// Consider only strings of these characters, such as 'abc', or of a class, such as '[ -~]' or '\w'
    #[arg(long, value_name = "CHARS", allow_hyphen_values = true, value_parser = alphabet)]
    pub alphabet: Option<Box<[char]>>,
    /// Give up past so many states [default: 500000; for lint 20000]
    #[arg(long, value_name = "N")]
    pub max_states: Option<usize>,
}

/// A class, or else the characters themselves. Too few characters make unlike patterns equivalent, so what was
/// probably meant as a class is refused.
fn alphabet(text: &str) -> std::result::Result<Box<[char]>, &'static str> {
    const NO_CLASS: &str =
        r"it is not a valid class; write just one, as in '[\d\s]'; for a backslash or a `[` itself, put it last";
    if text.strip_prefix("[:").and_then(|rest| rest.strip_suffix(":]")).is_some_and(|name| !name.is_empty()) {
        return Err("a class name needs two pairs of brackets, as in '[[:alpha:]]'");
    }
    let class = text.starts_with(['[', '\\']).then(|| class_members(text)).flatten();
    let is_range = |three: &[char]| three[0].is_alphanumeric() && three[1] == '-' && three[2].is_alphanumeric();
    let bracketed = text.split_once('[').and_then(|(_, rest)| rest.rsplit_once(']')).map_or("", |(inside, _)| inside);
    let has_class = bracketed.contains(|c: char| c.is_alphanumeric() || c == '-');
    let has_escape = text.trim_end_matches('\\').contains('\\');
    let is_unclosed = text.strip_prefix('[').is_some_and(|rest| rest.starts_with(char::is_alphanumeric));
    let characters = Vec::from_iter(text.chars());
    let members = match class {
        Some(members) => members,
        None if has_class || has_escape => return Err(NO_CLASS),
        None if characters.windows(3).any(is_range) => {
            return Err("a range needs brackets, as in '[a-z]'; for a hyphen itself, put it first");
        }
        None if is_unclosed => return Err(NO_CLASS),
        None => characters,
    };
    if members.is_empty() { Err("it has no characters") } else { Ok(members.into()) }
}

/// The members of a class such as `[a-z]`.
fn class_members(class: &str) -> Option<Vec<char>> {
    // The parser turns a class of one character into a literal, and one of none into a class of bytes.
    match nerode::unstable::toolbox::parse_pattern(class).ok()?.into_kind() {
        HirKind::Class(Class::Unicode(class)) => {
            Some(class.iter().flat_map(|range| range.start()..=range.end()).collect())
        }
        HirKind::Class(Class::Bytes(class)) => {
            Some(class.iter().flat_map(|range| range.start()..=range.end()).map(char::from).collect())
        }
        HirKind::Literal(literal) => Some(vec![str::from_utf8(&literal.0).ok()?.parse().ok()?]),
        _ => None,
    }
}

impl LanguageFlags {
    pub fn builder(&self) -> LanguageBuilder {
        let mut builder = LanguageBuilder::new();
        builder.search(self.search).case_insensitive(self.ignore_case);
        if let Some(alphabet) = &self.alphabet {
            builder.alphabet(alphabet.iter().copied());
        }
        if let Some(states) = self.max_states {
            builder.state_limit(states);
        }
        builder
    }

    pub fn build(&self, pattern: &str) -> Result<Language> {
        Ok(self.builder().build(pattern)?)
    }
}
