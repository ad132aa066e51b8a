//! Expressions in textbook notation.

use super::{Expr, Shape};
use crate::theory::Error;
use std::fmt::{self, Write};
use std::str::FromStr;

/// The characters that are symbols only behind a backslash.
const OPERATORS: &str = r"()|*+?\ε∅";

/// What has been read since an opening parenthesis.
#[derive(Default)]
struct Group {
    column: usize,
    alternatives: Vec<Expr<char>>,
    factors: Vec<Expr<char>>,
}

impl Group {
    fn end_alternative(&mut self) {
        self.alternatives.push(self.factors.drain(..).reduce(Expr::concat).unwrap_or_else(Expr::epsilon));
    }

    fn finish(mut self) -> Expr<char> {
        self.end_alternative();
        Expr::any_of(self.alternatives)
    }
}

impl FromStr for Expr<char> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (mut group, mut enclosing) = (Group::default(), Vec::new());
        let mut characters = text.chars().zip(1..);
        while let Some((character, column)) = characters.next() {
            let fault = |problem| Error::Syntax { column, problem };
            let mut operand = || group.factors.pop().ok_or(fault("nothing to repeat"));
            let factor = match character {
                '*' => operand()?.star(),
                '+' => operand()?.plus(),
                '?' => operand()?.optional(),
                '|' => {
                    group.end_alternative();
                    continue;
                }
                '(' => {
                    enclosing.push(std::mem::replace(&mut group, Group { column, ..Group::default() }));
                    continue;
                }
                ')' => std::mem::replace(&mut group, enclosing.pop().ok_or(fault("unmatched `)`"))?).finish(),
                '\\' => Self::symbol(characters.next().ok_or(fault("nothing after the backslash"))?.0),
                'ε' => Self::epsilon(),
                '∅' => Self::empty(),
                symbol => Self::symbol(symbol),
            };
            group.factors.push(factor);
        }
        if !enclosing.is_empty() {
            return Err(Error::Syntax { column: group.column, problem: "unclosed `(`" });
        }
        Ok(group.finish())
    }
}

/// How tightly an operator holds its operands.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Choice,
    Concat,
    Star,
}

enum Piece<'a, S> {
    Text(char),
    Operand(&'a Expr<S>, Binding),
}

fn write<S>(root: &Expr<S>, f: &mut fmt::Formatter<'_>, spell: impl Fn(&S) -> String) -> fmt::Result {
    use Piece::{Operand, Text};
    let mut pending = vec![Operand(root, Binding::Choice)];
    while let Some(piece) = pending.pop() {
        let (expr, context) = match piece {
            Operand(expr, context) => (expr, context),
            Text(text) => {
                f.write_char(text)?;
                continue;
            }
        };
        // The stack gives pieces back in reverse.
        match expr.shape() {
            Shape::Empty => f.write_char('∅')?,
            Shape::Epsilon => f.write_char('ε')?,
            Shape::Symbol(symbol) => f.write_str(&spell(symbol))?,
            Shape::Star(inner) => pending.extend([Text('*'), Operand(inner, Binding::Star)]),
            Shape::Concat(left, right) if context <= Binding::Concat => {
                pending.extend([Operand(right, Binding::Concat), Operand(left, Binding::Concat)]);
            }
            Shape::Choice(left, right) if context == Binding::Choice => {
                pending.extend([Operand(right, context), Text('|'), Operand(left, context)]);
            }
            Shape::Concat(..) | Shape::Choice(..) => {
                pending.extend([Text(')'), Operand(expr, Binding::Choice), Text('(')]);
            }
        }
    }
    Ok(())
}

impl<S: fmt::Display> fmt::Display for Expr<S> {
    /// A symbol that prints as several characters is set in angle brackets.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write(self, f, |symbol| match symbol.to_string() {
            text if text.chars().count() != 1 => format!("⟨{text}⟩"),
            text if OPERATORS.contains(&text) => format!("\\{text}"),
            text => text,
        })
    }
}

impl<S: fmt::Debug> fmt::Debug for Expr<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write(self, f, |symbol| format!("⟨{symbol:?}⟩"))
    }
}
