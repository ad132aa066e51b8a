//! What follows a backslash.

use regex_syntax::hir::{ClassUnicode, Look};

use super::{interval, property};
use crate::syntax::Syntax;
use crate::syntax::dialect::{Construct, Fault, Input, Member, Token, Unit, complement, defined_set};

pub(super) enum Escape {
    Character(Member),
    Set(ClassUnicode),
    /// Something that has no place in a class.
    Other(Token),
}

/// Moves past any `\Q` and `\E`, which only turn quoting on and off.
pub(super) fn skip_quote_marks(input: &mut Input<'_>, is_quoting: &mut bool) {
    loop {
        if input.eat(r"\E") {
            *is_quoting = false;
        } else if !*is_quoting && input.eat(r"\Q") {
            *is_quoting = true;
        } else {
            return;
        }
    }
}

/// Reads the escape whose backslash stands at `start` and has been read, after `captures` groups have begun.
pub(super) fn outside_class(
    input: &mut Input<'_>,
    start: usize,
    syntax: &Syntax,
    captures: u32,
) -> Result<Escape, Fault> {
    // A number is octal only where it cannot be meant for a group.
    let mut ahead = *input;
    if let [first @ b'1'..=b'9', ..] = *input.rest()
        && ahead.decimal().is_some_and(|number| number < 10 || number <= captures || first >= b'8')
    {
        *input = ahead;
        return Ok(Escape::Other(Token::Unsupported(Construct::BackReference)));
    }
    read(input, start, syntax)
}

pub(super) fn inside_class(input: &mut Input<'_>, start: usize, syntax: &Syntax) -> Result<Escape, Fault> {
    // These letters start an assertion or a back-reference elsewhere.
    match [("b", '\x08'), ("g", 'g'), ("k", 'k')].into_iter().find(|(letter, _)| input.eat(letter)) {
        Some((_, character)) => Ok(Escape::Character(Unit::Char(character).into())),
        None => read(input, start, syntax),
    }
}

fn read(input: &mut Input<'_>, start: usize, syntax: &Syntax) -> Result<Escape, Fault> {
    if matches!(input.rest(), [b'0'..=b'7', ..]) {
        return numbered(input.number(8, 3), input, start, syntax.unicode);
    }
    let unit = input.unit().ok_or_else(|| input.fault(start, "the pattern ends in a backslash"))?;
    let character = |character| Ok(Escape::Character(Unit::Char(character).into()));
    let look = |look| Ok(Escape::Other(Token::Look(look)));
    let unsupported = |construct| Ok(Escape::Other(Token::Unsupported(construct)));
    match unit.code() {
        'a' => character('\x07'),
        'e' => character('\x1B'),
        'f' => character('\x0C'),
        'n' => character('\n'),
        'r' => character('\r'),
        't' => character('\t'),
        'c' => match input.unit() {
            Some(Unit::Char(key @ ' '..='~')) => character((key.to_ascii_uppercase() as u8 ^ 0x40).into()),
            _ => Err(input.fault(start, r"\c takes a printable ASCII character")),
        },
        'o' if input.eat("{") => numbered(braced(input, 8), input, start, syntax.unicode),
        'x' if input.eat("{") => numbered(braced(input, 16), input, start, syntax.unicode),
        'x' => numbered(input.number(16, 2), input, start, syntax.unicode),
        'u' | 'U' if input.eat("{") => numbered(braced(input, 16), input, start, true),
        'u' => numbered(fixed_hex(input, 4), input, start, true),
        'U' => numbered(fixed_hex(input, 8), input, start, true),
        'N' => after_n(input, start),
        letter @ ('p' | 'P') => property::read(input, start, letter == 'P', syntax).map(Escape::Set),
        letter if let Some(set) = shorthand(letter, syntax.unicode) => Ok(Escape::Set(set)),
        'b' => look(Look::WordAscii),
        'B' => look(Look::WordAsciiNegate),
        'A' => look(Look::Start),
        // `\Z` should also hold before a final LF, which takes look-ahead. A line has none, unless lines end at NUL.
        'z' | 'Z' => look(Look::End),
        'g' if input.eat("<") || input.eat("'") => unsupported(Construct::Recursion),
        'g' | 'k' => unsupported(Construct::BackReference),
        'K' => unsupported(Construct::ResetStart),
        'G' => unsupported(Construct::PreviousEnd),
        'R' => unsupported(Construct::LineBreak),
        'X' => unsupported(Construct::Grapheme),
        'C' => unsupported(Construct::CodeUnit),
        letter if letter.is_ascii_alphabetic() => Err(input.fault(start, "unrecognized escape sequence")),
        _ => Ok(Escape::Character(unit.into())),
    }
}

/// The set of `\d` and its kind, or for a capital the other characters.
fn shorthand(letter: char, unicode: bool) -> Option<ClassUnicode> {
    let set = defined_set(match (letter.to_ascii_lowercase(), unicode) {
        ('d', _) => "[[:digit:]]",
        ('s', _) => "[[:space:]]",
        ('w', _) => "[[:word:]]",
        ('h', true) => r"[\t\p{Zs}\x{180E}]",
        ('h', false) => r"[\t \xA0]",
        ('v', _) => r"[\n-\r\x85\x{2028}\x{2029}]",
        _ => return None,
    });
    Some(if letter.is_ascii_uppercase() { complement(&set) } else { set })
}

/// `\N` is any character but LF, and `\N{U+2014}` is one by its number.
fn after_n(input: &mut Input<'_>, start: usize) -> Result<Escape, Fault> {
    let mut ahead = *input;
    if !ahead.eat("{") || interval(&mut ahead).is_some() {
        return Ok(Escape::Set(defined_set(r"[^\n]")));
    }
    *input = ahead;
    input.skip_blanks();
    if !input.eat("U+") {
        return Err(input.fault(start, r"names of characters are not supported; write the number, as in \N{U+2014}"));
    }
    numbered(braced(input, 16), input, start, true)
}

/// Reads a number and the `}` after it.
fn braced(input: &mut Input<'_>, radix: u32) -> Option<u32> {
    input.skip_blanks();
    let number = input.number(radix, usize::MAX);
    input.skip_blanks();
    number.filter(|_| input.eat("}"))
}

fn fixed_hex(input: &mut Input<'_>, digits: usize) -> Option<u32> {
    let start = input.at;
    input.number(16, digits).filter(|_| input.at - start == digits)
}

/// The character with this number. Outside Unicode mode it is a byte, if there is such a byte.
fn numbered(number: Option<u32>, input: &Input<'_>, start: usize, unicode: bool) -> Result<Escape, Fault> {
    let number =
        number.ok_or_else(|| input.fault(start, r"this escape takes a number, as in \xE9, \x{2014} or \o{33}"))?;
    let unit = match u8::try_from(number) {
        Ok(byte) if !unicode && !byte.is_ascii() => Unit::Byte(byte),
        _ => Unit::Char(char::from_u32(number).ok_or_else(|| input.fault(start, "no character has this number"))?),
    };
    Ok(Escape::Character(Member { unit, is_number: true }))
}
