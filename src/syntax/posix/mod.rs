//! Translates POSIX basic and extended expressions, with GNU's extensions, to the default syntax.
//!
//! Where POSIX leaves a pattern undefined (`*a`, `a{1`, a lone `)`), it means what it means to GNU grep.

mod bracket;
#[cfg(test)]
mod tests;

use std::fmt::Write;
use std::ops::Range;

/// The largest bound of an interval: `RE_DUP_MAX` on GNU systems.
const MAX_REPEAT: u32 = 32767;

/// Each operator stacked on another moves the text of its operand, so an endless stack would take quadratic time.
const MAX_STACKED_OPERATORS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Flavor {
    /// Every character stands for itself.
    Fixed,
    Basic,
    Extended,
}

/// What is wrong with a pattern, and where in its bytes.
#[derive(Debug, PartialEq)]
pub(crate) struct Fault {
    pub message: &'static str,
    pub span: Range<usize>,
}

/// Translates `pattern`. The result is for a parser in multi-line mode whose Unicode mode is `unicode`.
pub(crate) fn translate(pattern: &[u8], flavor: Flavor, unicode: bool) -> Result<String, Fault> {
    let mut translator = Translator {
        input: Input { pattern, at: 0, unicode },
        flavor,
        out: String::with_capacity(pattern.len()),
        groups: Vec::new(),
        operand: None,
        at_branch_start: true,
    };
    while let Some(token) = translator.token()? {
        translator.emit(token)?;
    }
    match translator.groups.pop() {
        Some(group) => Err(Fault { message: "this group is never closed", span: group.span }),
        None => Ok(translator.out),
    }
}

/// One character of a pattern.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Unit {
    Char(char),
    /// A byte above ASCII, outside Unicode mode or outside a valid sequence.
    Byte(u8),
}

impl Unit {
    /// Writes the unit so that it stands for itself, inside a class or outside.
    fn write(self, out: &mut String) {
        match self {
            Unit::Char(character) => regex_syntax::escape_into(character.encode_utf8(&mut [0; 4]), out),
            Unit::Byte(byte) => write!(out, r"\x{byte:02X}").expect("a string takes any text"),
        }
    }
}

struct Input<'a> {
    pattern: &'a [u8],
    at: usize,
    unicode: bool,
}

impl<'a> Input<'a> {
    fn rest(&self) -> &'a [u8] {
        &self.pattern[self.at..]
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.rest().starts_with(text.as_bytes());
        self.at += if found { text.len() } else { 0 };
        found
    }

    fn unit(&mut self) -> Option<Unit> {
        let rest = self.rest();
        let window = &rest[..rest.len().min(char::MAX.len_utf8())];
        let decoded = window.utf8_chunks().next()?.valid().chars().next();
        let character = decoded.filter(|character| self.unicode || character.is_ascii());
        self.at += character.map_or(1, char::len_utf8);
        Some(character.map_or(Unit::Byte(rest[0]), Unit::Char))
    }

    fn number(&mut self) -> Option<u32> {
        let digits = self.rest().iter().take_while(|byte| byte.is_ascii_digit());
        self.at += digits.clone().count();
        digits.fold(None, |value, digit| Some((value.unwrap_or(0) * 10 + u32::from(digit - b'0')).min(MAX_REPEAT + 1)))
    }

    fn fault(&self, start: usize, message: &'static str) -> Fault {
        Fault { message, span: start..self.at }
    }
}

enum Token {
    Literal(Unit),
    /// A set of characters, in the default syntax.
    Set(String),
    Assertion(&'static str),
    /// A repetition operator, in the default syntax.
    Repeat(String),
    Open(Range<usize>),
    Close,
    Or,
}

struct Group {
    span: Range<usize>,
    out_start: usize,
}

/// What a repetition operator would apply to.
#[derive(Clone, Copy)]
struct Operand {
    out_start: usize,
    operators: usize,
}

struct Translator<'a> {
    input: Input<'a>,
    flavor: Flavor,
    out: String,
    groups: Vec<Group>,
    operand: Option<Operand>,
    /// The branch holds nothing but assertions so far.
    at_branch_start: bool,
}

impl Translator<'_> {
    fn token(&mut self) -> Result<Option<Token>, Fault> {
        let start = self.input.at;
        let Some(mut unit) = self.input.unit() else { return Ok(None) };
        if self.flavor == Flavor::Fixed {
            return Ok(Some(Token::Literal(unit)));
        }
        let escaped = unit == Unit::Char('\\');
        if escaped {
            unit = self.input.unit().ok_or_else(|| self.input.fault(start, "the pattern ends in a backslash"))?;
        }
        let Unit::Char(character) = unit else { return Ok(Some(Token::Literal(unit))) };
        let basic = self.flavor == Flavor::Basic;
        // `( ) | + ? {` are operators with a backslash in basic syntax, and without one in extended.
        let operator = escaped == basic;
        let can_repeat = !(basic && self.at_branch_start);
        Ok(Some(match character {
            '(' if operator => Token::Open(start..self.input.at),
            ')' if operator && !self.groups.is_empty() && !self.follows_idle_operator(start) => Token::Close,
            ')' if operator && basic => return Err(self.input.fault(start, "this closes no group")),
            '|' if operator => Token::Or,
            '+' | '?' if operator && can_repeat => Token::Repeat(character.into()),
            '{' if operator && can_repeat => self.interval(start)?.map_or(Token::Literal(unit), Token::Repeat),
            _ if escaped => self.escape(character, start)?,
            '*' if can_repeat => Token::Repeat(character.into()),
            '^' if !basic || self.operand.is_none() => Token::Assertion("^"),
            '$' if !basic || matches!(self.input.rest(), [] | [b'\\', b')' | b'|', ..]) => Token::Assertion("$"),
            '.' => Token::Set(character.into()),
            '[' => Token::Set(bracket::translate(&mut self.input, start)?),
            _ => Token::Literal(unit),
        }))
    }

    /// GNU grep skips an operator that has nothing to repeat, and takes a `)` right after it for a literal.
    fn follows_idle_operator(&self, at: usize) -> bool {
        self.operand.is_none() && matches!(self.input.pattern[..at], [.., b'*' | b'+' | b'?'])
    }

    fn escape(&self, character: char, start: usize) -> Result<Token, Fault> {
        let space = bracket::named_class(b"space", self.input.unicode).unwrap_or_default();
        Ok(match character {
            '1'..='9' => return Err(self.input.fault(start, "back-references are not supported")),
            'w' | 'W' => Token::Set(format!(r"\{character}")),
            's' => Token::Set(format!("[{space}]")),
            'S' => Token::Set(format!("[^{space}]")),
            '`' => Token::Assertion("^"),
            '\'' => Token::Assertion("$"),
            '<' => Token::Assertion(r"\<"),
            '>' => Token::Assertion(r"\>"),
            'b' => Token::Assertion(r"(?:\b)"),
            'B' => Token::Assertion(r"\B"),
            _ => Token::Literal(Unit::Char(character)),
        })
    }

    /// Reads what follows a `{`. In extended syntax, a brace that starts nothing like an interval is a literal.
    fn interval(&mut self, start: usize) -> Result<Option<String>, Fault> {
        let basic = self.flavor == Flavor::Basic;
        let after_brace = self.input.at;
        let min = self.input.number();
        let is_range = self.input.eat(",");
        let max = if is_range { self.input.number() } else { min };
        let second_comma = self.input.rest().starts_with(b",");
        let closed = self.input.eat(if basic { r"\}" } else { "}" });
        let problem = match (min, max) {
            _ if !closed => "an interval holds one or two numbers and ends in a brace",
            (None, _) if !is_range => "this interval is empty",
            (Some(min), Some(max)) if min > max => "the interval's minimum is above its maximum",
            _ if min.max(max) > Some(MAX_REPEAT) => {
                return Err(self.input.fault(start, "an interval counts up to 32767 at most"));
            }
            (_, Some(max)) => return Ok(Some(format!("{{{},{max}}}", min.unwrap_or(0)))),
            (_, None) => return Ok(Some(format!("{{{},}}", min.unwrap_or(0)))),
        };
        if basic || ((closed || second_comma) && !self.at_branch_start) {
            return Err(self.input.fault(start, problem));
        }
        self.input.at = after_brace;
        Ok(None)
    }

    fn emit(&mut self, token: Token) -> Result<(), Fault> {
        let mut operand = Some(Operand { out_start: self.out.len(), operators: 0 });
        self.at_branch_start = match token {
            Token::Open(_) | Token::Or => true,
            Token::Assertion(_) | Token::Repeat(_) => self.at_branch_start,
            _ => false,
        };
        match token {
            Token::Literal(unit @ Unit::Byte(_)) if self.input.unicode => {
                self.out.push_str("(?-u:");
                unit.write(&mut self.out);
                self.out.push(')');
            }
            Token::Literal(unit) => unit.write(&mut self.out),
            Token::Set(set) => self.out.push_str(&set),
            Token::Assertion(assertion) => self.out.push_str(assertion),
            Token::Repeat(operator) => operand = self.operand.map(|last| self.repeat(last, &operator)).transpose()?,
            Token::Open(span) => {
                self.groups.push(Group { span, out_start: self.out.len() });
                self.out.push('(');
                operand = None;
            }
            Token::Close => {
                operand = self.groups.pop().map(|group| Operand { out_start: group.out_start, operators: 0 });
                self.out.push(')');
            }
            Token::Or => {
                self.out.push('|');
                operand = None;
            }
        }
        self.operand = operand;
        Ok(())
    }

    fn repeat(&mut self, operand: Operand, operator: &str) -> Result<Operand, Fault> {
        if operand.operators == MAX_STACKED_OPERATORS {
            return Err(self.input.fault(self.input.at - 1, "too many repetition operators in a row"));
        }
        // Without a group, `a+?` would turn lazy.
        if operand.operators > 0 {
            self.out.insert_str(operand.out_start, "(?:");
            self.out.push(')');
        }
        self.out.push_str(operator);
        Ok(Operand { operators: operand.operators + 1, ..operand })
    }
}
