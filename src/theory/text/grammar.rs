//! Grammars: `S -> aSb | ε`.

use super::lines::{ARROWS, EPSILONS, Glyph, Lines, Parsed, Span, SyntaxError, escape, missing};
use super::tokens::{listed_alphabet, spell_header, spell_symbol};
use crate::theory::{Grammar, Name, Term};
use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;

const HEADERS: [&[&str]; 2] = [&["start"], &["alphabet", "terminals"]];
/// What may follow the capital of a variable.
const MARKS: &str = "'₀₁₂₃₄₅₆₇₈₉";
const SPECIAL: &str = "|<⟨⟩\"'_₀₁₂₃₄₅₆₇₈₉ABCDEFGHIJKLMNOPQRSTUVWXYZ";
/// Each alternative has its own copy of the left side.
const MAX_TERMS: usize = 1 << 20;

type Form = Vec<Term<char>>;

/// A grammar.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GrammarFile(pub Grammar<char>);

/// The terms up to the end or to a `|`, and what is left from there on.
fn form(mut rest: Span<'_>) -> Parsed<(Form, Span<'_>)> {
    let whole = rest.before(rest.run(|glyph| !glyph.is_in("|"))).trim();
    if whole.is_empty() {
        return whole.fail(r"nothing is here; write ε for the empty word, and \# for a symbol #");
    } else if whole.is_epsilon() {
        return Ok((vec![], rest.from(rest.run(|glyph| !glyph.is_in("|")))));
    }
    let mut terms = vec![];
    while let Some(&first) = rest.glyphs.first().filter(|glyph| !glyph.is_in("|")) {
        let (after, mut len) = (rest.from(1), 1);
        let name = first.is_in("<⟨").then(|| after.before(after.run(|glyph| !glyph.is_in("<>⟨⟩|"))));
        let is_name = |name: &Span<'_>| {
            name.glyphs.first().is_some_and(|glyph| !glyph.is_space()) && after.from(name.len()).starts_with_any(">⟩")
        };
        if ARROWS.iter().any(|arrow| rest.strip(arrow).is_some()) {
            return rest.fail("a second arrow; each rule needs a line of its own");
        } else if let Some(name) = name.filter(is_name) {
            terms.push(Term::variable(name.text()));
            len += name.len() + 1;
        } else if first.is_in("\"'") {
            let inside = after.run(|glyph| glyph.is_literal || glyph.character != first.character);
            if inside == after.len() {
                return rest.fail(format!(r"this quote is not closed; as a symbol it is written \{}", first.character));
            }
            terms.extend(after.glyphs[..inside].iter().map(|glyph| Term::Terminal(glyph.character)));
            len += inside + 1;
        } else if !first.is_literal && first.character.is_ascii_uppercase() {
            let digits = after.strip("_").map_or(0, |index| index.run(|glyph| glyph.is_in("0123456789")));
            len += if digits > 0 { 1 + digits } else { 0 };
            len += rest.from(len).run(|glyph| glyph.is_in(MARKS));
            terms.push(Term::variable(rest.before(len).text()));
        } else if first.is_in("∅") {
            return rest.fail("∅ is not a symbol; leave the alternative out");
        } else if !first.is_space() && !first.is_in(EPSILONS) {
            terms.push(Term::Terminal(first.character));
        }
        rest = rest.from(len);
    }
    Ok((terms, rest))
}

fn left_side(span: Span<'_>) -> Parsed<Form> {
    let (terms, rest) = form(span)?;
    if !rest.is_empty() {
        return rest.fail("a left side has no alternatives");
    } else if !terms.iter().any(Term::is_variable) {
        return span.fail("a left side needs a variable: a capital, or a <name>");
    }
    // `S1` is a variable to some, and S before the terminal 1 to others. So is `Expr`, unlike `Ab`.
    let after = span.from(1);
    let all = |test: fn(&char) -> bool| after.run(|g: Glyph| !g.is_literal && test(&g.character)) == after.len();
    if (!after.is_empty() && all(char::is_ascii_digit)) || (after.len() > 2 && all(char::is_ascii_lowercase)) {
        let (text, spaced) = (span.text(), span.before(1).text() + " " + &after.text());
        return span.fail(format!("write `<{text}>` everywhere if this is one variable, or else `{spaced}`"));
    }
    Ok(terms)
}

fn start_variable(span: Span<'_>) -> Parsed<Name> {
    match &left_side(span)?[..] {
        [Term::Variable(name)] => Ok(name.clone()),
        _ => span.fail(format!("the start must be one variable; a long name is written `<{}>`", span.text())),
    }
}

impl FromStr for GrammarFile {
    type Err = SyntaxError;

    fn from_str(text: &str) -> Parsed<Self> {
        let lines = Lines::new(text)?;
        let parts = lines.parts(&HEADERS)?;
        let alphabet = listed_alphabet(&parts)?;
        let new = |span| Ok(Grammar::new(start_variable(span)?).with_terminals(alphabet.iter().flatten().copied()));
        let mut grammar = parts.headers.get("start").map(|&span| new(span)).transpose()?;
        let (mut left, mut size) = (vec![], 0);
        for &rule in &parts.rules {
            let mut rest = match (rule.strip("|").filter(|_| !left.is_empty()), rule.split_once(&ARROWS)) {
                (Some(rest), _) => rest,
                (None, Some((before, after))) => {
                    grammar = Some(grammar.map_or_else(|| new(before), Ok)?);
                    left = left_side(before)?;
                    after
                }
                (None, None) => return rule.fail("expected a header, or a rule such as `S -> aSb | ε`"),
            };
            while let Some(grammar) = &mut grammar {
                let (right, after) = form(rest)?;
                let mut terminals = left.iter().chain(&right).filter_map(Term::as_terminal);
                if let Some(stray) = terminals.find(|symbol| alphabet.as_ref().is_some_and(|all| !all.contains(symbol)))
                {
                    return rest.trim().fail(format!("`{stray}` is not in the `alphabet:`"));
                }
                size += left.len() + right.len();
                if size > MAX_TERMS {
                    return rule.fail(format!("the productions have more than {MAX_TERMS} symbols"));
                }
                grammar.add_production(left.clone(), right).expect("the left side has a variable");
                let Some(more) = after.strip("|") else { break };
                rest = more;
            }
        }
        grammar.map(Self).ok_or_else(|| missing("a rule such as `S -> aSb | ε`"))
    }
}

/// A sentential form as a file has it.
pub fn spell_form(form: &[Term<char>]) -> String {
    let spell = |term: &Term<char>| match term {
        Term::Terminal(symbol) => escape(*symbol, SPECIAL),
        Term::Variable(name) => {
            let after = name.as_str().strip_prefix(|first: char| first.is_ascii_uppercase());
            match after.is_some_and(|after| after.chars().all(|mark| MARKS.contains(mark))) {
                true => name.to_string(),
                false => format!("<{}>", String::from_iter(name.as_str().chars().map(|c| escape(c, "|<⟨⟩")))),
            }
        }
    };
    let terms = Vec::from_iter(form.iter().map(spell));
    match &*terms.concat() {
        "" => "ε".into(),
        "eps" | "epsilon" | "lambda" => terms.join(" "),
        text if text.contains("->") || text.contains("–>") => terms.join(" "),
        text => text.into(),
    }
}

impl fmt::Display for GrammarFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (productions, start) = (self.0.productions(), [Term::Variable(self.0.start().clone())]);
        if productions.first().is_none_or(|first| first.left != start) {
            writeln!(f, "start: {}", spell_form(&start))?;
        }
        let terms = productions.iter().flat_map(|production| production.left.iter().chain(&production.right));
        if BTreeSet::from_iter(terms.filter_map(Term::as_terminal)).len() < self.0.terminals().len() {
            writeln!(f, "{}", spell_header("alphabet", self.0.terminals().iter().copied().map(spell_symbol)))?;
        }
        productions.chunk_by(|a, b| a.left == b.left).try_for_each(|group| {
            let left = Vec::from_iter(group[0].left.chunks(1).map(spell_form));
            let rights = Vec::from_iter(group.iter().map(|production| spell_form(&production.right)));
            writeln!(f, "{} -> {}", left.join(" "), rights.join(" | "))
        })
    }
}
