//! Classes in brackets. Unlike the default syntax's, they do not nest and have no operators.

use regex_syntax::hir::{ClassUnicode, Look};

use super::Flags;
use super::escape::{self, Escape};
use crate::syntax::dialect::{Class, Fault, Input, Member, Token, Unit, ascii_set, complement};

const BAD_RANGE: &str = "a range runs from one character up to another";

enum Item {
    Character(Member),
    Set(ClassUnicode),
}

/// Reads the class whose `[` stands at `start` and has been read.
pub(super) fn read(input: &mut Input<'_>, start: usize, flags: &Flags) -> Result<Token, Fault> {
    for (text, look) in [("[:<:]]", Look::WordStartAscii), ("[:>:]]", Look::WordEndAscii)] {
        if input.eat(text) {
            return Ok(Token::Look(look));
        }
    }
    if posix_name(input).is_some() {
        return Err(input.fault(start, "a class name needs two pairs of brackets, as in [[:space:]]"));
    }
    let class = Reader { input, bracket: start, flags, is_quoting: false }.class()?;
    Ok(Token::class(class, &flags.syntax))
}

struct Reader<'r, 'a> {
    input: &'r mut Input<'a>,
    /// Where the `[` stands.
    bracket: usize,
    flags: &'r Flags,
    is_quoting: bool,
}

impl Reader<'_, '_> {
    fn class(&mut self) -> Result<Class, Fault> {
        let mut class = Class::new(self.eat_sign("^"), ClassUnicode::empty());
        // A `]` in the first place is a member, so an item is read before the end is looked for.
        loop {
            self.skip_ignored();
            let start = self.input.at;
            match self.item()? {
                Item::Set(set) => class.named.union(&set),
                Item::Character(low) if self.eat_sign("-") => {
                    if self.eat_sign("]") {
                        class.ranges.extend([[low; 2], [Unit::Char('-').into(); 2]]);
                        return Ok(class);
                    }
                    class.ranges.push([low, self.range_end(low, start)?]);
                }
                Item::Character(only) => class.ranges.push([only; 2]),
            }
            if self.eat_sign("]") {
                return Ok(class);
            }
        }
    }

    fn range_end(&mut self, low: Member, range_start: usize) -> Result<Member, Fault> {
        let start = self.input.at;
        match self.item()? {
            Item::Character(high) if low.unit.code() <= high.unit.code() => Ok(high),
            Item::Character(_) => Err(self.input.fault(range_start, BAD_RANGE)),
            Item::Set(_) => Err(self.input.fault(start, BAD_RANGE)),
        }
    }

    fn skip_ignored(&mut self) {
        loop {
            let before = self.input.at;
            escape::skip_quote_marks(self.input, &mut self.is_quoting);
            if self.flags.ignores_blanks_in_classes && !self.is_quoting {
                self.input.skip_blanks();
            }
            if self.input.at == before {
                return;
            }
        }
    }

    /// Moves past `sign`, if it comes next and is not quoted.
    fn eat_sign(&mut self, sign: &str) -> bool {
        self.skip_ignored();
        !self.is_quoting && self.input.eat(sign)
    }

    fn item(&mut self) -> Result<Item, Fault> {
        let (start, syntax) = (self.input.at, &self.flags.syntax);
        let unclosed = Fault { message: "unclosed character class", span: self.bracket..self.bracket + 1 };
        let member = match self.input.unit().ok_or(unclosed)? {
            unit if self.is_quoting => unit.into(),
            Unit::Char('\\') => match escape::inside_class(self.input, start, syntax)? {
                Escape::Character(member) => member,
                Escape::Set(set) => return Ok(Item::Set(set)),
                Escape::Other(_) => return Err(self.input.fault(start, "this escape has no meaning in a class")),
            },
            Unit::Char('[') if let Some((mark, name)) = posix_name(self.input) => {
                if mark != b':' {
                    return Err(self.input.fault(start, "collating elements are not supported in Perl's syntax"));
                }
                let set = ascii_set(name.strip_prefix(b"^").unwrap_or(name), syntax.case_insensitive);
                let set = set.ok_or_else(|| self.input.fault(start, "there is no class of this name"))?;
                return Ok(Item::Set(if name.starts_with(b"^") { complement(&set) } else { set }));
            }
            unit => unit.into(),
        };
        if !syntax.unicode && matches!(member.unit, Unit::Char(character) if !character.is_ascii()) {
            return Err(self.input.fault(start, "this class holds bytes, and this character has several"));
        }
        Ok(Item::Character(member))
    }
}

/// After a `[`, reads `:name:]`, `.name.]` or `=name=]`, and returns the mark and the name. If a `]` or another such
/// opening comes before the end, nothing is read.
fn posix_name<'a>(input: &mut Input<'a>) -> Option<(u8, &'a [u8])> {
    let &[mark @ (b':' | b'.' | b'='), ref body @ ..] = input.rest() else { return None };
    let mut len = 0;
    loop {
        len += match body[len..] {
            [b'\\', b']' | b'\\', ..] => 2,
            [b'[', next, ..] if next == mark => return None,
            [] | [b']', ..] => return None,
            [end, b']', ..] if end == mark => break,
            _ => 1,
        };
    }
    input.at += len + "::]".len();
    Some((mark, &body[..len]))
}
