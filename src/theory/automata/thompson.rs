//! From an expression to an automaton, by Thompson's construction.

use super::{Nfa, State};
use crate::theory::{Budget, Expr, Result, Shape, Symbol};

impl<S: Symbol> Expr<S> {
    /// Thompson's construction. The automaton has one start state, which no arc enters, one accepting state, which no
    /// arc leaves, and at most two states per node. Its alphabet is the symbols that occur.
    pub fn to_nfa(&self, budget: &mut Budget) -> Result<Nfa<S>> {
        let mut nfa = Nfa::new([]);
        let (start, end) = add_fragment(&mut nfa, self, budget)?;
        nfa.starts.insert(start);
        nfa.accepting.insert(end);
        Ok(nfa)
    }
}

/// Adds Thompson's automaton for `expr`, and returns its way in and its way out.
pub(super) fn add_fragment<S: Symbol>(nfa: &mut Nfa<S>, expr: &Expr<S>, budget: &mut Budget) -> Result<(State, State)> {
    // Besides its visit, a node costs up to two states and four arcs.
    budget.spend(expr.size().saturating_mul(6))?;
    expr.fold(budget, |shape: Shape<&S, (State, State)>| {
        let (start, end) = match shape {
            Shape::Concat((start, _), (_, end)) => (start, end),
            _ => (nfa.add_state(false), nfa.add_state(false)),
        };
        let epsilon_moves = match shape {
            Shape::Empty => vec![],
            Shape::Epsilon => vec![(start, end)],
            Shape::Symbol(symbol) => {
                nfa.link(start, Some(symbol.clone()), end);
                vec![]
            }
            Shape::Choice(left, right) => vec![(start, left.0), (start, right.0), (left.1, end), (right.1, end)],
            Shape::Concat(left, right) => vec![(left.1, right.0)],
            Shape::Star((entry, exit)) => vec![(start, entry), (start, end), (exit, entry), (exit, end)],
        };
        for (from, to) in epsilon_moves {
            nfa.link(from, None, to);
        }
        (start, end)
    })
}
