//! Reads Perl's syntax as PCRE2 10.45 does, without its option `UCP`: `\d`, `\s`, `\w`, `\b` and `[:alpha:]` are ASCII's.
//!
//! A few things that PCRE2 refuses keep the meaning that they have in the default syntax: `a**`, `^*`, `[\w-.]`,
//! `\u00E9`, the flags `u` and `R`, and that syntax's names for properties and groups.

mod bracket;
mod escape;
mod group;
mod property;
#[cfg(test)]
mod tests;

use std::collections::HashSet;
use std::ops::Range;

use super::Syntax;
use super::dialect::{Class, Construct, Fault, Group, Input, Lexer, Token, Unit};
use escape::Escape;
use group::Opening;

/// The flags in force at a place in the pattern.
#[derive(Clone)]
struct Flags {
    /// Those that the default syntax has too.
    syntax: Syntax,
    /// `xx`: blanks are ignored inside classes too.
    ignores_blanks_in_classes: bool,
    /// `n`: only groups with a name capture.
    captures_only_named: bool,
}

pub(super) struct PerlLexer<'a> {
    input: Input<'a>,
    flags: Flags,
    /// The flags to go back to at the end of each open group.
    outer_flags: Vec<Flags>,
    /// Inside `\Q…\E`.
    is_quoting: bool,
    captures: u32,
    names: HashSet<Box<str>>,
}

impl Lexer for PerlLexer<'_> {
    fn next(&mut self) -> Result<Option<(Token, Range<usize>)>, Fault> {
        self.skip_ignored()?;
        let start = self.input.at;
        let Some(unit) = self.input.unit() else { return Ok(None) };
        let token = if self.is_quoting { self.literal(unit) } else { self.token(unit, start)? };
        // Of a possessive repetition, only the last sign is at fault.
        let is_possessive = matches!(token, Token::Unsupported(Construct::PossessiveRepeat));
        Ok(Some((token, if is_possessive { self.input.at - 1 } else { start }..self.input.at)))
    }
}

impl<'a> PerlLexer<'a> {
    pub fn new(pattern: &'a [u8], syntax: &Syntax) -> Self {
        // To Perl a dot stops at LF, also where lines end at NUL.
        let syntax = Syntax { line_terminator: b'\n', ..syntax.clone() };
        PerlLexer {
            input: Input::new(pattern, syntax.unicode),
            flags: Flags { syntax, ignores_blanks_in_classes: false, captures_only_named: false },
            outer_flags: Vec::new(),
            is_quoting: false,
            captures: 0,
            names: HashSet::new(),
        }
    }

    /// Moves past comments, `\Q` and `\E`, and under the flag `x` past white space.
    fn skip_ignored(&mut self) -> Result<(), Fault> {
        loop {
            escape::skip_quote_marks(&mut self.input, &mut self.is_quoting);
            let (start, is_extended) = (self.input.at, self.flags.syntax.ignore_whitespace);
            if self.is_quoting {
                return Ok(());
            } else if self.input.eat("(?#") {
                self.input.through(b')').ok_or_else(|| self.input.fault(start, "this comment is never closed"))?;
            } else if is_extended && self.input.eat("#") {
                if self.input.through(b'\n').is_none() {
                    self.input.at = self.input.pattern.len();
                }
            } else if !(is_extended && self.input.unit().is_some_and(is_pattern_space)) {
                self.input.at = start;
                return Ok(());
            }
        }
    }

    /// The token that starts with `unit`, which stands at `start` and has been read.
    fn token(&mut self, unit: Unit, start: usize) -> Result<Token, Fault> {
        let syntax = &self.flags.syntax;
        Ok(match unit.code() {
            '\\' => match escape::outside_class(&mut self.input, start, syntax, self.captures)? {
                Escape::Character(member) => Token::literal(member, syntax),
                Escape::Set(set) => Token::class(Class::new(false, set), syntax),
                Escape::Other(token) => token,
            },
            '[' => bracket::read(&mut self.input, start, &self.flags)?,
            '.' => Token::dot(syntax),
            '^' => Token::caret(syntax),
            '$' => Token::dollar(syntax),
            '|' => Token::Or,
            '(' => self.open(start)?,
            ')' => {
                if let Some(flags) = self.outer_flags.pop() {
                    self.flags = flags;
                }
                Token::Close
            }
            '*' => self.repeat(0, None)?,
            '+' => self.repeat(1, None)?,
            '?' => self.repeat(0, Some(1))?,
            '{' => match interval(&mut self.input) {
                None => self.literal(unit),
                Some((min, max)) if min == u32::MAX || max == Some(u32::MAX) => {
                    return Err(self.input.fault(start, "this number is too large"));
                }
                Some((min, Some(max))) if min > max => {
                    return Err(self.input.fault(start, "the interval's minimum is above its maximum"));
                }
                Some((min, max)) => self.repeat(min, max)?,
            },
            _ => self.literal(unit),
        })
    }

    fn literal(&self, unit: Unit) -> Token {
        Token::literal(unit.into(), &self.flags.syntax)
    }

    /// Reads the sign that may make a repetition lazy or possessive.
    fn repeat(&mut self, min: u32, max: Option<u32>) -> Result<Token, Fault> {
        let is_lazy = self.eat_sign("?")?;
        if self.eat_sign("+")? {
            return Ok(Token::Unsupported(Construct::PossessiveRepeat));
        }
        Ok(Token::Repeat { min, max, greedy: is_lazy == self.flags.syntax.swap_greed })
    }

    /// Moves past `sign`, if only ignored text stands before it and it is not quoted.
    fn eat_sign(&mut self, sign: &str) -> Result<bool, Fault> {
        let before = (self.input.at, self.is_quoting);
        self.skip_ignored()?;
        let found = !self.is_quoting && self.input.eat(sign);
        if !found {
            (self.input.at, self.is_quoting) = before;
        }
        Ok(found)
    }

    fn open(&mut self, start: usize) -> Result<Token, Fault> {
        let mut flags = self.flags.clone();
        let token = match group::opening(&mut self.input, start, &mut flags)? {
            Opening::Whole(token) => {
                self.flags = flags;
                return Ok(token);
            }
            Opening::Group(token) => token,
        };
        if let Token::Open(Group::Capture { name }) = &token {
            self.captures += 1;
            if name.as_ref().is_some_and(|name| !self.names.insert(name.clone())) {
                return Err(self.input.fault(start, "another group has this name"));
            }
        }
        self.outer_flags.push(std::mem::replace(&mut self.flags, flags));
        Ok(token)
    }
}

/// Unicode's `Pattern_White_Space`.
fn is_pattern_space(unit: Unit) -> bool {
    matches!(unit.code(), '\t'..='\r' | ' ' | '\u{85}' | '\u{200E}' | '\u{200F}' | '\u{2028}' | '\u{2029}')
}

/// Reads the bounds after a `{`. If no interval follows, nothing is read, and the brace is a literal.
fn interval(input: &mut Input<'_>) -> Option<(u32, Option<u32>)> {
    let bound = |input: &mut Input<'_>| {
        input.skip_blanks();
        let number = input.decimal();
        input.skip_blanks();
        number
    };
    let mut ahead = *input;
    let min = bound(&mut ahead);
    let max = if ahead.eat(",") { bound(&mut ahead) } else { min };
    if !ahead.eat("}") || min.or(max).is_none() {
        return None;
    }
    *input = ahead;
    Some((min.unwrap_or(0), max))
}
