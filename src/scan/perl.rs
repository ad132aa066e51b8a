//! Perl's syntax, as far as the default one can express it, and a name for each construct that it cannot.
//!
//! Most text is the same in both. What is translated here would otherwise be refused or, worse, mean something else.

use std::fmt::Write;

use crate::syntax::posix::Fault;

const BACK_REFERENCE: &str = "back-references are not supported";
const LOOK_AROUND: &str = "look-around (look-ahead and look-behind) is not supported";

/// Constructs that no finite automaton offers, by how they begin.
const UNSUPPORTED: [(&str, &str); 12] = [
    (r"\K", r"\K (resetting the start of the match) is not supported"),
    (r"\G", r"\G (the end of the previous match) is not supported"),
    (r"\g", BACK_REFERENCE),
    (r"\k", BACK_REFERENCE),
    ("(?P=", BACK_REFERENCE),
    ("(?=", LOOK_AROUND),
    ("(?!", LOOK_AROUND),
    ("(?<=", LOOK_AROUND),
    ("(?<!", LOOK_AROUND),
    ("(?>", "atomic groups are not supported"),
    ("(?R)", "recursion is not supported"),
    ("(?(", "conditional groups are not supported"),
];

/// The first construct of Perl's in `pattern` that we cannot offer.
pub(super) fn unsupported(pattern: &str) -> Option<Fault> {
    translate(pattern, true).err()
}

pub(super) fn translate(pattern: &str, unicode: bool) -> Result<String, Fault> {
    let mut translator = Translator { rest: pattern, out: String::new(), unicode, in_class: false, repeated: false };
    while !translator.rest.is_empty() {
        let at = pattern.len() - translator.rest.len();
        translator.step().map_err(|(len, message)| Fault { message, span: at..at + len })?;
    }
    Ok(translator.out)
}

/// The length of an unsupported construct, and what to say of it.
type Refusal = (usize, &'static str);

struct Translator<'a> {
    rest: &'a str,
    out: String,
    unicode: bool,
    in_class: bool,
    /// The last thing read was a repetition operator.
    repeated: bool,
}

impl<'a> Translator<'a> {
    fn step(&mut self) -> Result<(), Refusal> {
        if let Some((start, message)) = UNSUPPORTED.iter().find(|(start, _)| self.rest.starts_with(start))
            && !self.in_class
        {
            return Err((start.len(), message));
        }
        if self.rest.starts_with("(?#") && !self.in_class {
            self.take_until(")");
            return Ok(());
        }
        let Some(character) = self.take() else { return Ok(()) };
        let repeated = std::mem::take(&mut self.repeated);
        match character {
            '\\' => self.escape()?,
            _ if self.in_class => self.class_member(character),
            '[' => {
                self.in_class = true;
                self.out.push('[');
                self.copy("^");
                if self.eat("]") {
                    self.literal(']');
                }
            }
            '+' if repeated => return Err((1, "possessive repetition is not supported")),
            '*' | '+' | '?' => {
                self.out.push(character);
                self.repeated = true;
            }
            '{' if self.interval_follows() => {
                self.out.push('{');
                self.copy_through("}");
                self.repeated = true;
            }
            '{' => self.literal(character),
            _ if character.is_ascii() => self.out.push(character),
            _ => self.literal(character),
        }
        Ok(())
    }

    fn class_member(&mut self, character: char) {
        match character {
            ']' => {
                self.in_class = false;
                self.out.push(']');
            }
            '[' if self.rest.starts_with(':') && self.rest.contains(":]") => {
                self.out.push('[');
                self.copy_through(":]");
            }
            // After a class, as in `[\w-.]`, a dash cannot make a range.
            '-' if !self.out.ends_with(":]") && !self.out.ends_with('-') => self.out.push('-'),
            _ => self.literal(character),
        }
    }

    fn escape(&mut self) -> Result<(), Refusal> {
        let Some(character) = self.take() else { return Err((1, "the pattern ends in a backslash")) };
        let negation = if character.is_ascii_uppercase() { "^" } else { "" };
        let class = match character.to_ascii_lowercase() {
            'd' => Some("digit"),
            's' => Some("space"),
            'w' => Some("word"),
            'h' => Some("blank"),
            _ => None,
        };
        match (character, class) {
            (_, Some(name)) if self.in_class => self.out.push_str(&format!("[:{negation}{name}:]")),
            (_, Some(name)) => self.out.push_str(&format!("[{negation}[:{name}:]]")),
            ('b', _) if self.in_class => self.literal('\x08'),
            ('b' | 'B', _) => self.out.push_str(&format!(r"(?-u:\{character})")),
            ('1'..='9', _) if !self.in_class => return Err((2, BACK_REFERENCE)),
            ('0'..='7', _) => self.octal(character),
            ('Q', _) => self.take_until(r"\E").chars().for_each(|quoted| self.literal(quoted)),
            ('E', _) => {}
            ('e', _) => self.literal('\x1B'),
            ('v', _) => self.out.push_str(r"[\n-\r]"),
            ('N', _) => self.out.push_str(r"[^\n]"),
            ('Z', _) => self.out.push_str(r"\z"),
            ('x', _) if let Some(byte) = self.braced_byte() => self.out.push_str(&format!(r"\x{byte:02X}")),
            _ if character.is_ascii_alphanumeric() => {
                self.out.extend(['\\', character]);
                if matches!(character, 'p' | 'P' | 'x') && self.rest.starts_with('{') {
                    self.copy_through("}");
                }
            }
            _ => self.literal(character),
        }
        Ok(())
    }

    /// Without Unicode, `\x{E9}` is a byte, as `\xE9` is.
    fn braced_byte(&mut self) -> Option<u8> {
        let (digits, rest) = self.rest.strip_prefix('{').filter(|_| !self.unicode)?.split_once('}')?;
        let byte = u8::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))?;
        self.rest = rest;
        Some(byte)
    }

    fn octal(&mut self, first: char) {
        let more = self.rest.bytes().take(2).take_while(|byte| (b'0'..=b'7').contains(byte)).count();
        let digits = [first].into_iter().chain(self.rest[..more].chars());
        let value = digits.filter_map(|digit| digit.to_digit(8)).fold(0, |value, digit| value * 8 + digit);
        self.rest = &self.rest[more..];
        self.out.push_str(&if value <= 0xFF { format!(r"\x{value:02X}") } else { format!(r"\x{{{value:X}}}") });
    }

    fn interval_follows(&self) -> bool {
        let is_digit = |character: char| character.is_ascii_digit();
        let after_min = self.rest.trim_start_matches(is_digit);
        let after_max = after_min.strip_prefix(',').map_or(after_min, |max| max.trim_start_matches(is_digit));
        after_min.len() < self.rest.len() && after_max.starts_with('}')
    }

    fn literal(&mut self, character: char) {
        let mut bytes = [0; 4];
        let text = character.encode_utf8(&mut bytes);
        // A space is written by number so that it stays a literal under `(?x)`.
        if character != ' ' && (self.unicode || character.is_ascii()) {
            regex_syntax::escape_into(text, &mut self.out);
        } else {
            text.bytes().for_each(|byte| write!(self.out, r"\x{byte:02X}").expect("a string takes any text"));
        }
    }

    fn take(&mut self) -> Option<char> {
        let mut characters = self.rest.chars();
        let character = characters.next();
        self.rest = characters.as_str();
        character
    }

    fn take_until(&mut self, end: &str) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_once(end).unwrap_or((self.rest, ""));
        taken
    }

    fn eat(&mut self, text: &str) -> bool {
        self.rest.strip_prefix(text).map(|rest| self.rest = rest).is_some()
    }

    fn copy(&mut self, text: &str) {
        if self.eat(text) {
            self.out.push_str(text);
        }
    }

    fn copy_through(&mut self, end: &str) {
        let copied;
        (copied, self.rest) = self.rest.split_at(self.rest.find(end).map_or(self.rest.len(), |at| at + end.len()));
        self.out.push_str(copied);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_would_change_its_meaning_is_translated() {
        for (pattern, expected) in [
            (r"\d+?\W\b", r"[[:digit:]]+?[^[:word:]](?-u:\b)"),
            (r"[\w-.a-z[&&][^]\S]", r"[[:word:]\-\.a-z\[\&\&][^\][:^space:]]"),
            (r"\<\Qa.b\E{x}{2,}(?#note)\033", r"<a\.b\{x}{2,}\x1B"),
            (r"\p{Greek}+[(?=]", r"\p{Greek}+[\(\?=]"),
        ] {
            assert_eq!(translate(pattern, true).as_deref(), Ok(expected));
        }
    }

    #[test]
    fn what_cannot_be_offered_is_named() {
        for (pattern, culprit) in [(r"a\Kb", r"\K"), (r"(a)\1", r"\1"), ("x(?<=a)", "(?<="), ("a{2}+", "+")] {
            assert_eq!(&pattern[unsupported(pattern).unwrap().span], culprit);
        }
    }
}
