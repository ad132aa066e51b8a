//! Globs as git and the C library's `fnmatch` read them. Neither has the braces of ripgrep's, which `-g` takes.
//!
//! Names are bytes, so a star also matches a name that is not UTF-8.

mod bracket;
mod list;

use bracket::Bracket;
pub use list::GlobList;

#[derive(Clone, Copy, PartialEq)]
pub enum Flavor {
    /// Git's `wildmatch`: a character is a byte, and only `**` matches a slash.
    Git,
    /// `fnmatch` as GNU grep calls it: a slash is a character like any other.
    Shell { unicode: bool },
}

impl Flavor {
    /// The first character of `text`, and its length. A stray byte gets a number that no character has.
    fn first_character(self, text: &[u8]) -> Option<(u32, usize)> {
        let &first = text.first()?;
        if first.is_ascii() || self != (Flavor::Shell { unicode: true }) {
            return Some((first.into(), 1));
        }
        let window = &text[..text.len().min(char::MAX.len_utf8())];
        Some(match window.utf8_chunks().next()?.valid().chars().next() {
            Some(character) => (character.into(), character.len_utf8()),
            None => (u32::from(char::MAX) + u32::from(first), 1),
        })
    }
}

pub struct Glob {
    flavor: Flavor,
    parts: Vec<Part>,
}

enum Part {
    Literal(Vec<u8>),
    /// `?`
    Any,
    Bracket(Bracket),
    /// `*`
    Star,
    /// `**/`: any number of folders, each with its slash.
    Folders,
}

/// Where to try again after a mismatch: at the part after a wildcard, once the wildcard has taken more of the name.
#[derive(Clone, Copy)]
struct Retry {
    part: usize,
    offset: usize,
}

impl Glob {
    /// `None` if the glob is malformed. To git and to GNU grep that is no error: such a glob matches nothing.
    pub fn new(text: &[u8], flavor: Flavor) -> Option<Glob> {
        let mut glob = Glob { flavor, parts: Vec::new() };
        let mut rest = text;
        while let Some((&first, tail)) = rest.split_first() {
            let starts_name = matches!(text[..text.len() - rest.len()], [] | [.., b'/']);
            rest = tail;
            match (first, tail) {
                (b'*', [b'*', ..]) if flavor == Flavor::Git && starts_name => rest = glob.push_double_star(tail),
                (b'*', _) => glob.parts.push(Part::Star),
                (b'?', _) => glob.parts.push(Part::Any),
                (b'[', _) => match Bracket::parse(tail, flavor) {
                    Ok((bracket, after)) => {
                        glob.parts.push(Part::Bracket(bracket));
                        rest = after;
                    }
                    Err(bracket::Fault::Unclosed) if flavor != Flavor::Git => glob.push_byte(first),
                    Err(_) => return None,
                },
                (b'\\', [escaped, after @ ..]) => {
                    glob.push_byte(*escaped);
                    rest = after;
                }
                // GNU grep compares a glob without wildcards by itself, and is more lenient than `fnmatch`.
                (b'\\', []) if flavor == Flavor::Git || !matches!(glob.parts[..], [] | [Part::Literal(_)]) => {
                    return None;
                }
                _ => glob.push_byte(first),
            }
        }
        Some(glob)
    }

    /// Adds the stars that start a name in git's syntax, and returns what follows them.
    fn push_double_star<'t>(&mut self, text: &'t [u8]) -> &'t [u8] {
        let rest = &text[text.iter().take_while(|&&byte| byte == b'*').count()..];
        let (parts, rest) = match rest {
            [] => (vec![Part::Folders, Part::Star], rest),
            [b'/', after @ ..] => (vec![Part::Folders], after),
            // An escaped slash must be there, so this is one folder or more.
            [b'\\', b'/', after @ ..] => (vec![Part::Star, Part::Literal(b"/".to_vec()), Part::Folders], after),
            _ => (vec![Part::Star], rest),
        };
        self.parts.extend(parts);
        rest
    }

    fn push_byte(&mut self, byte: u8) {
        match self.parts.last_mut() {
            Some(Part::Literal(literal)) => literal.push(byte),
            _ => self.parts.push(Part::Literal(vec![byte])),
        }
    }

    /// Makes the glob fit names that have been put in ASCII's lower case.
    pub fn lower_case(&mut self) {
        for part in &mut self.parts {
            match part {
                Part::Literal(literal) => literal.make_ascii_lowercase(),
                Part::Bracket(bracket) => bracket.ignore_case(),
                Part::Any | Part::Star | Part::Folders => {}
            }
        }
    }

    /// What every name that matches ends in.
    fn suffix(&self) -> &[u8] {
        if let Some(Part::Literal(literal)) = self.parts.last() { literal } else { &[] }
    }

    /// The bytes that every name that matches holds.
    fn required_bytes(&self) -> impl Iterator<Item = &u8> {
        self.parts.iter().flat_map(|part| if let Part::Literal(literal) = part { &literal[..] } else { &[] })
    }

    fn is_literal(&self) -> bool {
        matches!(self.parts[..], [] | [Part::Literal(_)])
    }

    /// Only the latest `*` and the latest `**` are ever given more of the name. An earlier one could take nothing that
    /// these cannot, so the time is polynomial however many there are.
    pub fn matches(&self, name: &[u8]) -> bool {
        if !begins_with(name.iter().rev(), self.suffix().iter().rev()) {
            return false;
        }
        let (mut star, mut folders): (Option<Retry>, Option<Retry>) = (None, None);
        let (mut part, mut offset) = (0, 0);
        loop {
            let rest = &name[offset..];
            let next = Retry { part: part + 1, offset };
            let taken = match self.parts.get(part) {
                None if rest.is_empty() => return true,
                None => None,
                Some(Part::Literal(literal)) => begins_with(rest.iter(), literal.iter()).then_some(literal.len()),
                Some(Part::Any) => self.wild_character(rest).map(|(_, len)| len),
                Some(Part::Bracket(bracket)) => {
                    self.wild_character(rest).filter(|&(character, _)| bracket.contains(character)).map(|(_, len)| len)
                }
                Some(Part::Star) => {
                    star = Some(next);
                    Some(0)
                }
                Some(Part::Folders) => {
                    (star, folders) = (None, Some(next));
                    Some(0)
                }
            };
            if let Some(len) = taken {
                (part, offset) = (part + 1, offset + len);
            } else if let Some(retry) = &mut star
                && let Some((_, len)) = self.wild_character(&name[retry.offset..])
            {
                retry.offset += len;
                retry.offset += self.hopeless_bytes(retry.part, &name[retry.offset..]);
                (part, offset) = (retry.part, retry.offset);
            } else if let Some(retry) = &mut folders
                && let Some(slash) = memchr::memchr(b'/', &name[retry.offset..])
            {
                retry.offset += slash + 1;
                (part, offset, star) = (retry.part, retry.offset, None);
            } else {
                return false;
            }
        }
    }

    /// How much of `text` a star must take before the `part` after it has a chance.
    fn hopeless_bytes(&self, part: usize, text: &[u8]) -> usize {
        let wanted = match self.parts.get(part) {
            Some(Part::Literal(literal)) => Some(literal[0]),
            Some(_) => return 0,
            None => None,
        };
        text.iter().take_while(|&&byte| Some(byte) != wanted && byte != b'/').count()
    }

    /// The first character of `text` and its length, if a wildcard may match it.
    fn wild_character(&self, text: &[u8]) -> Option<(u32, usize)> {
        if self.flavor == Flavor::Git && text.starts_with(b"/") { None } else { self.flavor.first_character(text) }
    }
}

/// Nearly every comparison fails at its first byte, so this is much faster than the slices' own call to `memcmp`.
fn begins_with<'t>(mut text: impl Iterator<Item = &'t u8>, mut start: impl Iterator<Item = &'t u8>) -> bool {
    start.all(|byte| text.next() == Some(byte))
}
