//! Reads POSIX basic and extended expressions, with GNU's extensions, and plain strings.
//!
//! Where POSIX leaves a pattern undefined (`*a`, `a{1`, a lone `)`), it means what it means to GNU grep.

mod bracket;
#[cfg(test)]
mod tests;

use std::ops::Range;

use regex_syntax::hir::Look;

use super::Syntax;
use super::dialect::{Class, Construct, Fault, Group, Input, Lexer, Token, Unit, defined_set};

/// The largest bound of an interval: `RE_DUP_MAX` on GNU systems.
const MAX_REPEAT: u32 = 32767;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Flavor {
    /// Every character stands for itself.
    Fixed,
    Basic,
    Extended,
}

pub(super) struct PosixLexer<'a> {
    input: Input<'a>,
    flavor: Flavor,
    syntax: &'a Syntax,
    open_groups: usize,
    /// There is something that a repetition operator would apply to.
    has_operand: bool,
    /// The branch holds nothing but assertions so far.
    at_branch_start: bool,
}

impl Lexer for PosixLexer<'_> {
    fn next(&mut self) -> Result<Option<(Token, Range<usize>)>, Fault> {
        loop {
            let start = self.input.at;
            let Some(token) = self.token()? else { return Ok(None) };
            match token {
                // GNU grep skips an operator that has nothing to repeat.
                Token::Repeat { .. } if !self.has_operand => continue,
                Token::Open(_) => self.open_groups += 1,
                Token::Close => self.open_groups -= 1,
                _ => {}
            }
            self.has_operand = !matches!(token, Token::Open(_) | Token::Or);
            let takes_no_text = matches!(token, Token::Look(_) | Token::Repeat { .. });
            self.at_branch_start = !self.has_operand || (self.at_branch_start && takes_no_text);
            return Ok(Some((token, start..self.input.at)));
        }
    }
}

impl<'a> PosixLexer<'a> {
    pub fn new(pattern: &'a [u8], flavor: Flavor, syntax: &'a Syntax) -> Self {
        let input = Input::new(pattern, syntax.unicode);
        PosixLexer { input, flavor, syntax, open_groups: 0, has_operand: false, at_branch_start: true }
    }

    fn token(&mut self) -> Result<Option<Token>, Fault> {
        let (start, syntax) = (self.input.at, self.syntax);
        let Some(mut unit) = self.input.unit() else { return Ok(None) };
        let escaped = unit == Unit::Char('\\') && self.flavor != Flavor::Fixed;
        if escaped {
            unit = self.input.unit().ok_or_else(|| self.input.fault(start, "the pattern ends in a backslash"))?;
        }
        let literal = Token::literal(unit.into(), syntax);
        let basic = self.flavor == Flavor::Basic;
        // `( ) | + ? {` are operators with a backslash in basic syntax, and without one in extended.
        let operator = escaped == basic;
        let can_repeat = !(basic && self.at_branch_start);
        Ok(Some(match unit.code() {
            _ if self.flavor == Flavor::Fixed => literal,
            '(' if operator => Token::Open(Group::Capture { name: None }),
            ')' if operator && self.open_groups > 0 && !self.follows_idle_operator(start) => Token::Close,
            ')' if operator && basic => return Err(self.input.fault(start, "this closes no group")),
            '|' if operator => Token::Or,
            '+' if operator && can_repeat => repeat(1, None),
            '?' if operator && can_repeat => repeat(0, Some(1)),
            '{' if operator && can_repeat => self.interval(start)?.unwrap_or(literal),
            character if escaped => escape(character, syntax).unwrap_or(literal),
            '*' if can_repeat => repeat(0, None),
            '^' if !basic || !self.has_operand => Token::caret(syntax),
            '$' if !basic || matches!(self.input.rest(), [] | [b'\\', b')' | b'|', ..]) => Token::dollar(syntax),
            '.' => Token::dot(syntax),
            '[' => Token::class(bracket::read(&mut self.input, start, syntax)?, syntax),
            _ => literal,
        }))
    }

    /// GNU grep takes a `)` for a literal if it comes right after an operator that has nothing to repeat.
    fn follows_idle_operator(&self, at: usize) -> bool {
        !self.has_operand && matches!(self.input.pattern[..at], [.., b'*' | b'+' | b'?'])
    }

    /// Reads what follows a `{`. In extended syntax, a brace that starts nothing like an interval is a literal.
    fn interval(&mut self, start: usize) -> Result<Option<Token>, Fault> {
        let basic = self.flavor == Flavor::Basic;
        let after_brace = self.input.at;
        let min = self.input.decimal();
        let is_range = self.input.eat(",");
        let max = if is_range { self.input.decimal() } else { min };
        let second_comma = self.input.rest().starts_with(b",");
        let closed = self.input.eat(if basic { r"\}" } else { "}" });
        let problem = match (min, max) {
            _ if !closed => "an interval holds one or two numbers and ends in a brace",
            (None, _) if !is_range => "this interval is empty",
            (Some(min), Some(max)) if min > max && max <= MAX_REPEAT => "the interval's minimum is above its maximum",
            _ if min.max(max) > Some(MAX_REPEAT) => {
                return Err(self.input.fault(start, "an interval counts up to 32767 at most"));
            }
            _ => return Ok(Some(repeat(min.unwrap_or(0), max))),
        };
        if basic || ((closed || second_comma) && !self.at_branch_start) {
            return Err(self.input.fault(start, problem));
        }
        self.input.at = after_brace;
        Ok(None)
    }
}

fn repeat(min: u32, max: Option<u32>) -> Token {
    Token::Repeat { min, max, greedy: true }
}

/// What a backslash makes of `character`, unless that is the character itself.
fn escape(character: char, syntax: &Syntax) -> Option<Token> {
    let class = |set| Token::class(Class::new(character.is_ascii_uppercase(), set), syntax);
    let look = |unicode, ascii| Token::Look(if syntax.unicode { unicode } else { ascii });
    Some(match character {
        '1'..='9' => Token::Unsupported(Construct::BackReference),
        'w' | 'W' => class(defined_set(if syntax.unicode { r"\w" } else { "[[:word:]]" })),
        's' | 'S' => class(bracket::named_class(b"space", syntax)?),
        '`' => Token::caret(syntax),
        '\'' => Token::dollar(syntax),
        '<' => look(Look::WordStartUnicode, Look::WordStartAscii),
        '>' => look(Look::WordEndUnicode, Look::WordEndAscii),
        'b' => look(Look::WordUnicode, Look::WordAscii),
        'B' => look(Look::WordUnicodeNegate, Look::WordAsciiNegate),
        _ => return None,
    })
}
