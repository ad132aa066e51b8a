//! Characters as a pattern writes them, with escapes for those that cannot be read.

use super::letters::Rank;

pub(super) fn escape(character: char, special: &str) -> String {
    match character {
        '\t' | '\n' | '\r' => character.escape_default().to_string(),
        _ if special.contains(character) => format!(r"\{character}"),
        _ if Rank::of(character).is_readable() => character.into(),
        _ if character.is_ascii() => format!(r"\x{:02X}", u32::from(character)),
        _ => format!(r"\x{{{:X}}}", u32::from(character)),
    }
}

/// The text in quotes, with escapes for all that cannot be read.
pub fn quote(text: &str) -> String {
    format!("\"{}\"", String::from_iter(text.chars().map(|character| escape(character, "\\\""))))
}
