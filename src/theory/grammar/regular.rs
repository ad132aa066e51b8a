//! Between regular grammars and finite automata.

use super::{Grammar, Term};
use crate::theory::{Budget, Error, Nfa, Result, State, Symbol};
use std::collections::BTreeMap;

/// A variable for each state, and a production for each start, arc and accepting state.
pub(super) fn from_nfa<S: Symbol>(nfa: &Nfa<S>) -> Grammar<S> {
    let (mut grammar, variables) = for_states(nfa);
    for start in nfa.starts() {
        grammar.add([grammar.start_term()], [variables[start.0].clone()]);
    }
    for (from, label, to) in nfa.arcs() {
        let right = label.cloned().map(Term::Terminal).into_iter().chain([variables[to.0].clone()]);
        grammar.add([variables[from.0].clone()], Vec::from_iter(right));
    }
    for state in nfa.accepting() {
        grammar.add([variables[state.0].clone()], []);
    }
    grammar
}

fn for_states<S: Symbol>(nfa: &Nfa<S>) -> (Grammar<S>, Vec<Term<S>>) {
    let variables = nfa.states().map(|state| Term::variable(format!("Q{}", state.0))).collect();
    (Grammar::new("S").with_terminals(nfa.alphabet().iter().cloned()), variables)
}

/// A state for each variable, and a path for each production.
pub(super) fn to_nfa<S: Symbol>(grammar: &Grammar<S>) -> Result<Nfa<S>> {
    let forward = grammar.is_right_linear();
    if !forward && !grammar.is_left_linear() {
        return Err(Error::NotRegular);
    }
    let mut nfa = Nfa::new(grammar.terminals.iter().cloned());
    let states: BTreeMap<Term<S>, State> =
        grammar.variables.iter().map(|name| (Term::Variable(name.clone()), nfa.add_state(false))).collect();
    let end = nfa.add_state(true);
    nfa.add_start(states[&grammar.start_term()])?;
    // A left-linear grammar is a right-linear one of the reversed language.
    for production in &grammar.productions {
        let mut word = Vec::from_iter(production.right.iter().filter_map(Term::as_terminal).cloned());
        if !forward {
            word.reverse();
        }
        let to = production.right.iter().find_map(|term| states.get(term)).unwrap_or(&end);
        nfa.link_by_word(states[&production.left[0]], word, *to);
    }
    Ok(if forward { nfa } else { nfa.reverse() })
}

/// Reads the normal form off the useful arcs of the grammar's automaton, once its ε-moves are removed.
pub(super) fn to_normal_form<S: Symbol>(source: &Grammar<S>, budget: &mut Budget) -> Result<Grammar<S>> {
    let nfa = to_nfa(source)?.remove_epsilon_before(budget)?;
    let (mut grammar, variables) = for_states(&nfa);
    let start = grammar.start_term();
    if nfa.accepts(&[]) {
        grammar.add([start.clone()], []);
    }
    let useful = nfa.useful_states();
    let arcs = Vec::from_iter(nfa.arcs().filter(|(from, _, to)| useful.contains(from) && useful.contains(to)));
    let (mut entered, mut left) = (vec![false; variables.len()], vec![false; variables.len()]);
    arcs.iter().for_each(|(from, _, to)| (left[from.0], entered[to.0]) = (true, true));
    for (from, label, to) in arcs {
        let symbol = Vec::from_iter(label.cloned().map(Term::Terminal));
        let heads = [nfa.starts().contains(&from).then_some(&start), entered[from.0].then_some(&variables[from.0])];
        for head in heads.into_iter().flatten() {
            if left[to.0] {
                grammar.add([head.clone()], [&symbol[..], &variables[to.0..=to.0]].concat());
            }
            if nfa.accepting().contains(&to) {
                grammar.add([head.clone()], symbol.clone());
            }
        }
    }
    Ok(grammar)
}
