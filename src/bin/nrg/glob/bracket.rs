//! A glob's bracket expression. Unlike a regex's, it has backslash escapes, and `!` negates it too.

use std::ops::RangeInclusive;
use std::sync::OnceLock;

use nerode::scan::{Dialect, Matcher, MatcherBuilder};

use super::Flavor;

pub struct Bracket {
    negated: bool,
    ignores_case: bool,
    ranges: Vec<RangeInclusive<u32>>,
    classes: Vec<&'static Matcher>,
    /// The highest character that a class may hold. Where characters are bytes, classes are ASCII's.
    class_limit: char,
}

pub enum Fault {
    Unclosed,
    /// It names a class or a collating element that does not exist.
    UnknownName,
}

enum Item {
    /// A character that may start a range.
    Single(u32),
    /// `[=a=]`, which holds `a` alone.
    Equivalent(u32),
    Class(&'static Matcher),
}

impl Bracket {
    /// Reads what follows a `[`. Also returns what follows the `]`.
    pub fn parse(text: &[u8], flavor: Flavor) -> Result<(Bracket, &[u8]), Fault> {
        let negated = matches!(text, [b'!' | b'^', ..]);
        let class_limit = if flavor == (Flavor::Shell { unicode: true }) { char::MAX } else { '\x7F' };
        let mut bracket = Bracket { negated, ignores_case: false, ranges: vec![], classes: vec![], class_limit };
        let mut reader = Reader { rest: &text[usize::from(negated)..], flavor };
        loop {
            // A `]` in the first place is a member, so an item is read before the end is looked for.
            match (reader.item()?, reader.rest) {
                (Item::Single(low), [b'-', next, ..]) if *next != b']' => {
                    reader.rest = &reader.rest[1..];
                    let high = reader.character()?;
                    // A range that runs backward is empty, but git has matched its start by then.
                    bracket.ranges.push(low..=if flavor == Flavor::Git { high.max(low) } else { high });
                }
                (Item::Single(only) | Item::Equivalent(only), _) => bracket.ranges.push(only..=only),
                (Item::Class(class), _) => bracket.classes.push(class),
            }
            if let [b']', after @ ..] = reader.rest {
                return Ok((bracket, after));
            }
        }
    }

    pub fn ignore_case(&mut self) {
        self.ignores_case = true;
    }

    pub fn contains(&self, character: u32) -> bool {
        let capital = u8::try_from(character).ok().filter(|_| self.ignores_case).map(|byte| byte.to_ascii_uppercase());
        (self.lists(character) || capital.is_some_and(|capital| self.lists(capital.into()))) != self.negated
    }

    fn lists(&self, character: u32) -> bool {
        let in_class = |class: &&Matcher| {
            let character = char::from_u32(character).filter(|&character| character <= self.class_limit);
            character.is_some_and(|character| class.is_match(character.encode_utf8(&mut [0; 4]).as_bytes()))
        };
        self.ranges.iter().any(|range| range.contains(&character)) || self.classes.iter().any(in_class)
    }
}

struct Reader<'t> {
    rest: &'t [u8],
    flavor: Flavor,
}

impl<'t> Reader<'t> {
    fn item(&mut self) -> Result<Item, Fault> {
        if let Some(name) = self.class_name() {
            self.rest = &self.rest[name.len() + "[::]".len()..];
            return named_class(name).map(Item::Class).ok_or(Fault::UnknownName);
        }
        match self.element(b'=') {
            Some(character) => Ok(Item::Equivalent(character)),
            None => self.character().map(Item::Single),
        }
    }

    /// The name in `[:name:]`, if that comes next.
    fn class_name(&self) -> Option<&'t [u8]> {
        let rest = self.rest.strip_prefix(b"[:")?;
        let name = rest[..memchr::memchr(b']', rest)?].strip_suffix(b":")?;
        (self.flavor == Flavor::Git || name.iter().all(u8::is_ascii_lowercase)).then_some(name)
    }

    /// Reads `[=a=]` or `[.a.]`, which git does not know.
    fn element(&mut self, mark: u8) -> Option<u32> {
        let rest = self.rest.strip_prefix(&[b'[', mark]).filter(|_| self.flavor != Flavor::Git)?;
        let (character, len) = self.flavor.first_character(rest)?;
        self.rest = rest[len..].strip_prefix(&[mark, b']'])?;
        Some(character)
    }

    fn character(&mut self) -> Result<u32, Fault> {
        if self.flavor != Flavor::Git && self.rest.starts_with(b"[.") {
            return self.element(b'.').ok_or(Fault::UnknownName);
        }
        let rest = self.rest.strip_prefix(b"\\").unwrap_or(self.rest);
        let (character, len) = self.flavor.first_character(rest).ok_or(Fault::Unclosed)?;
        self.rest = &rest[len..];
        Ok(character)
    }
}

/// Matches one character of the class, as the class of that name does in a pattern.
fn named_class(name: &[u8]) -> Option<&'static Matcher> {
    const NAMES: [&str; 12] =
        ["alnum", "alpha", "blank", "cntrl", "digit", "graph", "lower", "print", "punct", "space", "upper", "xdigit"];
    static CLASSES: [OnceLock<Matcher>; NAMES.len()] = [const { OnceLock::new() }; NAMES.len()];
    let index = NAMES.iter().position(|known| known.as_bytes() == name)?;
    Some(CLASSES[index].get_or_init(|| {
        let mut builder = MatcherBuilder::new();
        builder.dialect(Dialect::Basic).null_data(true).pattern(format!("[[:{}:]]", NAMES[index]));
        builder.build().expect("POSIX has a class of this name")
    }))
}
