//! Earley's parser, for any context-free grammar: ambiguous, cyclic or with ε-productions.

use super::{Derivation, Grammar, Rewrite, Term};
use crate::theory::search::{NODE_STEPS, Tree};
use crate::theory::{Budget, Name, Result, Symbol};
use std::collections::BTreeMap;

/// The first `dot` terms of the production's right side derive `word[origin..end]`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Item {
    end: usize,
    origin: usize,
    production: usize,
    dot: usize,
}

/// The items found. An item's parent is itself with the dot one place earlier, and the edge is the finished item that
/// the dot moved over, or `None` for a terminal. Both are older than the item, so following them always ends.
type Chart = Tree<Item, Option<usize>>;

/// What is known about one variable at one position.
#[derive(Default)]
struct Prediction {
    /// The items whose dot stands before it.
    waiting: Vec<usize>,
    /// The first finished item of it for each end position.
    finished: BTreeMap<usize, usize>,
}

/// A leftmost derivation of `word`, if there is one.
pub(super) fn parse<S: Symbol>(grammar: &Grammar<S>, word: &[S], budget: &mut Budget) -> Result<Option<Derivation>> {
    let mut chart = Chart::new([]);
    let mut predictions: BTreeMap<(usize, &Name), Prediction> = BTreeMap::new();
    predict(grammar, &mut chart, &grammar.start_term(), word, 0, budget)?;

    // Waiting and finished items are paired when the later of the two is reached, so their order does not matter.
    let mut number = 0;
    while number < chart.len() {
        budget.spend(NODE_STEPS)?;
        let item = *chart.node(number);
        let production = &grammar.productions[item.production];
        match (production.right.get(item.dot), &production.left[0]) {
            (Some(Term::Terminal(symbol)), _) if word.get(item.end) == Some(symbol) => {
                advance(&mut chart, number, None, item.end + 1);
            }
            (Some(variable @ Term::Variable(name)), _) => {
                let prediction = predictions.entry((item.end, name)).or_default();
                if prediction.waiting.is_empty() {
                    predict(grammar, &mut chart, variable, word, item.end, budget)?;
                }
                prediction.waiting.push(number);
                budget.spend(prediction.finished.len())?;
                for (&end, &finished) in &prediction.finished {
                    advance(&mut chart, number, Some(finished), end);
                }
            }
            (None, Term::Variable(name)) => {
                if *name == grammar.start && (item.origin, item.end) == (0, word.len()) {
                    return leftmost_derivation(&chart, number, budget).map(Some);
                }
                let prediction = predictions.entry((item.origin, name)).or_default();
                if *prediction.finished.entry(item.end).or_insert(number) == number {
                    budget.spend(prediction.waiting.len())?;
                    for &waiting in &prediction.waiting {
                        advance(&mut chart, waiting, Some(number), item.end);
                    }
                }
            }
            _ => {}
        }
        number += 1;
    }
    Ok(None)
}

/// Starts the productions of `variable` at position `at`, but not those that begin with the wrong terminal.
fn predict<S: Symbol>(
    grammar: &Grammar<S>,
    chart: &mut Chart,
    variable: &Term<S>,
    word: &[S],
    at: usize,
    budget: &mut Budget,
) -> Result<()> {
    for &production in grammar.starting_with(variable) {
        budget.spend(1)?;
        let first = grammar.productions[production].right.first().and_then(Term::as_terminal);
        if first.is_none() || first == word.get(at) {
            chart.visit(Item { end: at, origin: at, production, dot: 0 }, None);
        }
    }
    Ok(())
}

fn advance(chart: &mut Chart, number: usize, over: Option<usize>, end: usize) {
    let item = *chart.node(number);
    chart.visit(Item { end, dot: item.dot + 1, ..item }, Some((number, over)));
}

fn leftmost_derivation(chart: &Chart, root: usize, budget: &mut Budget) -> Result<Derivation> {
    let (mut steps, mut pending) = (Vec::new(), vec![root]);
    while let Some(number) = pending.pop() {
        // Only terminals stand to the left of the variable, so its place in the form is its place in the word.
        let item = chart.node(number);
        budget.spend(item.dot + 1)?;
        steps.push(Rewrite { production: item.production, position: item.origin });
        pending.extend(chart.path(number).into_iter().flatten().rev());
    }
    Ok(steps)
}
