//! The words of automata and machines: states and symbols between spaces and commas.

use super::lines::{ARROWS, Glyph, Parsed, Parts, Span, escape};
use crate::theory::State;
use std::collections::{BTreeMap, BTreeSet};

const SEPARATORS: &str = ",{}";

pub(super) fn tokens(span: Span<'_>) -> Parsed<Vec<Span<'_>>> {
    split(span, SEPARATORS)
}

fn split<'t>(mut rest: Span<'t>, separators: &str) -> Parsed<Vec<Span<'t>>> {
    let separates = |glyph: Glyph| glyph.is_space() || glyph.is_in(separators);
    let mut tokens = vec![];
    loop {
        rest = rest.from(rest.run(separates));
        let mut len = rest.run(|glyph| !separates(glyph));
        if len == 0 {
            return Ok(tokens);
        } else if len > 1 && rest.starts_with_any("[") {
            // The name of a set of states keeps its commas.
            let inside = rest.run(|glyph| !glyph.is_in("]"));
            if inside == rest.len() {
                return rest.fail("this `[` is not closed");
            }
            len = inside + rest.from(inside).run(|glyph| !separates(glyph));
        }
        tokens.push(rest.before(len));
        rest = rest.from(len);
    }
}

/// The tokens on either side of `q0 a -> q1` or of `δ(q0, a) = q1`.
pub(super) fn sides<'t>(rule: Span<'t>, example: &str) -> Parsed<[Vec<Span<'t>>; 2]> {
    let function = ["δ", "delta"].iter().find_map(|name| rule.strip(name)?.trim().strip("("));
    let (halves, separators) = match function {
        Some(rest) => (rest.split_once(&ARROWS).or(rest.split_once(&["="])), ",{}()"),
        None => (rule.split_once(&ARROWS), SEPARATORS),
    };
    let Some((left, right)) = halves else {
        return rule.fail(format!(r"expected a header, or a rule such as `{example}` (a symbol # is written \#)"));
    };
    if let Some((before, _)) = right.split_once(&ARROWS) {
        return right.from(before.len()).trim().fail("a second arrow; each rule needs a line of its own");
    } else if right.is_empty() {
        return right.fail("there is nothing after the arrow");
    }
    let mut right = split(right, separators)?;
    right.retain(|token| !token.is("∅"));
    Ok([split(left, separators)?, right])
}

pub(super) fn symbol(token: Span<'_>) -> Parsed<char> {
    match token.glyphs {
        _ if token.is_epsilon() => token.fail("the empty word is not a symbol"),
        [only] => Ok(only.character),
        _ => token.fail(format!("a symbol is one character, which `{}` is not", token.text())),
    }
}

/// The symbols of the `alphabet:` header, if there is one.
pub(super) fn listed_alphabet(parts: &Parts<'_>) -> Parsed<Option<BTreeSet<char>>> {
    parts.headers.get("alphabet").map(|&span| tokens(span)?.into_iter().map(symbol).collect()).transpose()
}

pub(super) fn spell_symbol(symbol: char) -> String {
    escape(symbol, ",{}()[]_□⊔␣")
}

pub(super) fn spell_name(name: &str) -> String {
    let spell = |text: &str, special| String::from_iter(text.chars().map(|character| escape(character, special)));
    match name.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
        Some(inside) if !inside.starts_with(',') => format!("[{}]", spell(inside, "{}[]")),
        _ => spell(name, ",{}([]"),
    }
}

/// A header line with a list.
pub(super) fn spell_header(key: &str, values: impl IntoIterator<Item = String>) -> String {
    values.into_iter().fold(format!("{key}:"), |line, value| line + " " + &value)
}

/// Adds primes to the names that are `taken`, or given before.
pub(super) fn make_distinct(names: impl IntoIterator<Item = String>, mut taken: BTreeSet<String>) -> Vec<String> {
    let distinct = |mut name: String| {
        while !taken.insert(name.clone()) {
            name.push('\'');
        }
        name
    };
    names.into_iter().map(distinct).collect()
}

/// Numbers states as they first appear.
#[derive(Default)]
pub(super) struct States {
    pub names: Vec<String>,
    numbers: BTreeMap<String, State>,
    /// Whether a header listed them all.
    is_closed: bool,
}

impl States {
    pub fn new(header: Option<&Span<'_>>) -> Parsed<States> {
        let mut states = States::default();
        header.map(|&header| states.list(header)).transpose()?;
        Ok(States { is_closed: header.is_some(), ..states })
    }

    pub fn get(&mut self, token: Span<'_>) -> Parsed<State> {
        let name = String::from_iter(token.glyphs.iter().filter(|g| !g.is_space()).map(|glyph| glyph.character));
        if let Some(&state) = self.numbers.get(&name) {
            return Ok(state);
        } else if self.is_closed {
            return token.fail(format!("`{name}` is not among the `states:`"));
        }
        self.numbers.insert(name.clone(), State(self.names.len()));
        self.names.push(name);
        Ok(State(self.names.len() - 1))
    }

    pub fn list(&mut self, span: Span<'_>) -> Parsed<BTreeSet<State>> {
        tokens(span)?.into_iter().filter(|token| !token.is("∅")).map(|token| self.get(token)).collect()
    }

    /// As `list`, once all states have appeared. A name that is new by then is a slip of the pen.
    pub fn known(&mut self, span: Span<'_>) -> Parsed<BTreeSet<State>> {
        let count = self.names.len();
        for token in tokens(span)?.into_iter().filter(|token| !token.is("∅")) {
            if self.get(token)?.0 >= count {
                return token.fail(format!("no rule has the state `{}`; if it is meant, list `states:`", token.text()));
            }
        }
        self.list(span)
    }
}
