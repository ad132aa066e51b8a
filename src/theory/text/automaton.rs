//! Finite automata: `q0 a -> q1`.

use super::lines::{Lines, Parsed, SyntaxError};
use super::tokens::{States, listed_alphabet, make_distinct, sides, spell_header, spell_name, spell_symbol, symbol};
use crate::theory::{Nfa, State};
use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;

const HEADERS: [&[&str]; 4] = [&["states"], &["alphabet"], &["start", "initial"], &["accept", "accepting", "final"]];
/// A line with many symbols and many targets stands for their product.
const MAX_ARCS: usize = 1 << 20;

/// An automaton with names for its states.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AutomatonFile {
    /// The automaton.
    pub nfa: Nfa<char>,
    /// The name of each state.
    pub names: Vec<String>,
}

impl AutomatonFile {
    /// Names the states, with primes where names repeat.
    pub fn new(nfa: Nfa<char>, name: impl FnMut(State) -> String) -> Self {
        Self { names: make_distinct(nfa.states().map(name), BTreeSet::new()), nfa }
    }
}

impl FromStr for AutomatonFile {
    type Err = SyntaxError;

    fn from_str(text: &str) -> Parsed<Self> {
        let lines = Lines::new(text)?;
        let parts = lines.parts(&HEADERS)?;
        let alphabet = listed_alphabet(&parts)?;
        let mut states = States::new(parts.headers.get("states"))?;
        let rules = parts.rules.iter().map(|&rule| sides(rule, "q0 a -> q1")).collect::<Parsed<Vec<_>>>()?;
        let starts = states.list(parts.required("start", "q0")?)?;
        let mut arcs = vec![];
        for (rule, [left, right]) in parts.rules.iter().zip(rules) {
            let Some((&from, labels)) = left.split_first().filter(|(_, labels)| !labels.is_empty()) else {
                return rule.fail("expected a state and a symbol before the arrow, or a state and ε");
            };
            if arcs.len() + labels.len() * right.len() > MAX_ARCS {
                return rule.fail(format!("there are more than {MAX_ARCS} arcs"));
            }
            let from = states.get(from)?;
            let targets = right.into_iter().map(|token| states.get(token)).collect::<Parsed<Vec<_>>>()?;
            for &token in labels {
                let label = if token.is_epsilon() { None } else { Some(symbol(token)?) };
                if label.zip(alphabet.as_ref()).is_some_and(|(label, alphabet)| !alphabet.contains(&label)) {
                    return token.fail(format!("`{}` is not in the `alphabet:`", token.text()));
                }
                arcs.extend(targets.iter().map(|&to| (from, label, to)));
            }
        }
        let accepting = states.known(parts.required("accept", "q1")?)?;

        let mut nfa = Nfa::new(alphabet.unwrap_or_default());
        (0..states.names.len()).for_each(|state| _ = nfa.add_state(accepting.contains(&State(state))));
        starts.into_iter().try_for_each(|state| nfa.add_start(state)).expect("every state was added");
        arcs.into_iter().try_for_each(|(from, label, to)| nfa.add_arc(from, label, to)).expect("every state was added");
        Ok(Self { nfa, names: states.names })
    }
}

impl fmt::Display for AutomatonFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (nfa, name) = (&self.nfa, |state: State| spell_name(&self.names[state.0]));
        writeln!(f, "{}", spell_header("states", nfa.states().map(name)))?;
        writeln!(f, "{}", spell_header("alphabet", nfa.alphabet().iter().copied().map(spell_symbol)))?;
        writeln!(f, "{}", spell_header("start", nfa.starts().iter().copied().map(name)))?;
        writeln!(f, "{}", spell_header("accept", nfa.accepting().iter().copied().map(name)))?;
        Vec::from_iter(nfa.arcs()).chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).try_for_each(|arcs| {
            let label = arcs[0].1.map_or("ε".into(), |&symbol| spell_symbol(symbol));
            let targets = Vec::from_iter(arcs.iter().map(|arc| name(arc.2)));
            writeln!(f, "{} {label} -> {}", name(arcs[0].0), targets.join(", "))
        })
    }
}
