//! Systems of linear equations: `X = aX + bY + ε`.

use super::lines::{EPSILONS, Lines, Parsed, Span, SyntaxError, escape, missing};
use crate::theory::{Budget, Equations, Error, Expr, Shape, Side, State};
use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

const SPECIAL: &str = "()|+∪*·=ABCDEFGHIJKLMNOPQRSTUVWXYZ";
/// Every prefix up to this length is tried as a name.
const MAX_NAME: usize = 32;

/// A system with names for its unknowns. Its language is the first of them.
#[derive(Clone, Debug)]
pub struct EquationsFile {
    /// The system.
    pub system: Equations<char>,
    /// The name of each unknown.
    pub names: Vec<String>,
}

fn continues_name(character: char) -> bool {
    character.is_alphanumeric() || "_'".contains(character)
}

/// How many of the first glyphs could be a name.
fn name_len(span: Span<'_>) -> usize {
    let is_capital = span.glyphs.first().is_some_and(|first| first.character.is_ascii_uppercase());
    let head = span.before(span.len().min(MAX_NAME));
    if is_capital { head.run(|glyph| !glyph.is_literal && continues_name(glyph.character)) } else { 0 }
}

/// The terms of a sum.
fn summands(sum: Span<'_>) -> Vec<Span<'_>> {
    let (mut terms, mut start, mut depth) = (vec![], 0, 0);
    for (index, glyph) in sum.glyphs.iter().enumerate() {
        depth += isize::from(glyph.is_in("(")) - isize::from(glyph.is_in(")"));
        if depth == 0 && glyph.is_in("+|∪") {
            terms.push(sum.before(index).from(start).trim());
            start = index + 1;
        }
    }
    terms.push(sum.from(start).trim());
    terms
}

fn coefficient(span: Span<'_>) -> Parsed<Expr<char>> {
    if span.is_epsilon() {
        return Ok(Expr::epsilon());
    }
    // The notation of `Expr`, and the glyph behind each of its characters.
    let (mut text, mut origins, mut last) = (String::new(), vec![], '(');
    for (index, glyph) in span.glyphs.iter().enumerate().filter(|(_, glyph)| !glyph.is_space() && !glyph.is_in("·")) {
        let operator = match glyph.character {
            _ if glyph.is_in("+|∪") => '|',
            _ if glyph.is_in(EPSILONS) => 'ε',
            _ if glyph.is_in("=") => {
                return span.from(index).fail("a second `=`; each equation needs a line of its own");
            }
            operator if glyph.is_in("()*∅") => operator,
            _ => '\\',
        };
        if matches!((last, operator), ('(' | '|', '|' | ')')) {
            return span.from(index).fail("an operand is missing; `+` is union here, and ε is the empty word");
        }
        for character in [operator].into_iter().chain((operator == '\\').then_some(glyph.character)) {
            text.push(character);
            origins.push(index);
        }
        last = operator;
    }
    text.parse().or_else(|error| match error {
        Error::Syntax { column, problem } => span.from(origins[column - 1]).fail(problem),
        other => span.fail(other.to_string()),
    })
}

/// A term's coefficient, its unknown, and the side on which that stands if it has company.
fn term(span: Span<'_>, unknowns: &BTreeMap<String, State>) -> Parsed<(Expr<char>, Option<State>, Option<Side>)> {
    if span.is_empty() {
        return span.fail("a term is missing; `+` is union here, and ε is the empty word");
    }
    let find = |span: Span<'_>| (0..span.len()).find(|&index| name_len(span.from(index)) > 0);
    let Some(start) = find(span) else { return Ok((coefficient(span)?, None, None)) };
    let (before, rest) = (span.before(start), span.from(start));
    let named = (1..=name_len(rest)).rev().find_map(|len| Some((*unknowns.get(&rest.before(len).text())?, len)));
    let Some((unknown, len)) = named else {
        return rest.fail(r"this unknown has no equation; a capital as a symbol is written as in \A");
    };
    let after = rest.from(len);
    match (before.is_empty(), after.is_empty()) {
        (true, true) => Ok((Expr::epsilon(), Some(unknown), None)),
        (false, true) => Ok((coefficient(before)?, Some(unknown), Some(Side::Right))),
        (true, false) if find(after).is_none() => Ok((coefficient(after)?, Some(unknown), Some(Side::Left))),
        _ => rest.fail("a term may have one unknown, first or last and outside parentheses"),
    }
}

impl FromStr for EquationsFile {
    type Err = SyntaxError;

    fn from_str(text: &str) -> Parsed<Self> {
        let lines = Lines::new(text)?;
        let (mut names, mut unknowns, mut sums) = (vec![], BTreeMap::new(), vec![]);
        for line in lines.parts(&[])?.rules {
            let Some((name, sum)) = line.split_once(&["="]) else {
                return line.fail("expected an equation such as `X = aX + b`");
            };
            if name.is_empty() || name_len(name) < name.len() {
                return name
                    .fail(format!("expected an unknown: a capital, and in all up to {MAX_NAME} letters or digits"));
            } else if unknowns.insert(name.text(), State(names.len())).is_some() {
                return name.fail(format!("`{}` has an equation already", name.text()));
            }
            names.push(name.text());
            sums.push(sum);
        }
        if names.is_empty() {
            return Err(missing("an equation such as `X = aX + b`"));
        }
        let (mut terms, mut side) = (BTreeMap::<_, Vec<_>>::new(), None);
        for (equation, sum) in sums.into_iter().enumerate() {
            for span in summands(sum) {
                let (coefficient, unknown, its_side) = term(span, &unknowns)?;
                if its_side.is_some_and(|its_side| *side.get_or_insert(its_side) != its_side) {
                    return span.fail("the unknowns must all stand right of their coefficients, or all left");
                }
                if !matches!(coefficient.shape(), Shape::Empty) {
                    terms.entry((State(equation), unknown)).or_default().push(coefficient);
                }
            }
        }
        // Each addition simplifies the whole coefficient, so each gets just two. Then the text bounds the work.
        let (mut system, budget) =
            (Equations::new(side.unwrap_or(Side::Right), names.len()), &mut Budget::new(usize::MAX));
        for ((equation, unknown), mut coefficients) in terms {
            let last = coefficients.pop();
            for part in [Expr::any_of(coefficients)].into_iter().chain(last) {
                system.add_term(equation, part, unknown, budget).expect("every unknown has an equation");
            }
        }
        Ok(Self { system, names })
    }
}

/// An expression as a file of equations has it.
pub fn spell_expression(expr: &Expr<char>) -> String {
    let (source, mut text) = (expr.to_string(), String::new());
    let mut characters = source.chars();
    while let Some(character) = characters.next() {
        match character {
            '|' => text += " + ",
            '(' | ')' | '*' | 'ε' | '∅' => text.push(character),
            '\\' => text.extend(characters.next().map(|symbol| escape(symbol, SPECIAL))),
            symbol => text += &escape(symbol, SPECIAL),
        }
    }
    // These would be read as the empty word.
    text.replace("eps", "e ps").replace("lambda", "l ambda")
}

impl fmt::Display for EquationsFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.system.unknowns().try_for_each(|equation| {
            let mut terms = Vec::from_iter(self.system.terms(equation));
            terms.sort_by_key(|(_, unknown)| unknown.is_none());
            let terms = Vec::from_iter(terms.into_iter().map(|(coefficient, unknown)| {
                let text = spell_expression(coefficient);
                let Some(name) = unknown.map(|unknown| &self.names[unknown.0]) else { return text };
                let text = if matches!(coefficient.shape(), Shape::Choice(..)) { format!("({text})") } else { text };
                match self.system.side() {
                    _ if matches!(coefficient.shape(), Shape::Epsilon) => name.clone(),
                    Side::Right => text + name,
                    Side::Left => format!("{name} {text}"),
                }
            }));
            writeln!(
                f,
                "{} = {}",
                self.names[equation.0],
                if terms.is_empty() { "∅".into() } else { terms.join(" + ") }
            )
        })
    }
}
