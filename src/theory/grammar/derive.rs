//! Derivations: finding one for a word, and listing the words that have one.

use super::{Grammar, Term};
use crate::theory::search::{NODE_STEPS, Tree};
use crate::theory::{Budget, Result, Symbol, Words};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

/// One use of a production.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Rewrite {
    /// The production's index in [`Grammar::productions`].
    pub production: usize,
    /// Where its left side begins in the form.
    pub position: usize,
}

/// The steps from the start variable to a word. [`Grammar::forms`] spells them out.
pub type Derivation = Vec<Rewrite>;

/// The words of a grammar up to some length, as far as a budget allowed.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Enumeration<S> {
    /// Words that are certainly in the language.
    pub words: Words<S>,
    /// Whether there are certainly no others of those lengths.
    pub complete: bool,
}

/// The form after one step, or `None` if the production's left side is not at that position.
pub(super) fn rewrite<S: Symbol>(grammar: &Grammar<S>, form: &[Term<S>], step: Rewrite) -> Option<Vec<Term<S>>> {
    let production = grammar.productions.get(step.production)?;
    let (before, rest) = form.split_at_checked(step.position)?;
    Some([before, &production.right, rest.strip_prefix(production.left.as_slice())?].concat())
}

/// Lists short words by saturation if the grammar is context-free, and otherwise by a search of its forms.
pub(super) fn words<S: Symbol>(grammar: &Grammar<S>, max_len: usize, budget: &mut Budget) -> Enumeration<S> {
    if grammar.is_context_free() {
        let mut by_variable = BTreeMap::new();
        let complete = saturate(grammar, &mut by_variable, max_len, budget).is_ok();
        return Enumeration { words: by_variable.remove(&grammar.start_term()).unwrap_or_default(), complete };
    }
    let mut words = Words::default();
    let keep = |word| {
        words.insert(word);
        false
    };
    let complete = search_words(grammar, max_len, keep, budget).is_ok();
    Enumeration { words, complete }
}

/// Grows the set of short words of each term of a context-free grammar until no production adds to any.
fn saturate<S: Symbol>(
    grammar: &Grammar<S>,
    words: &mut BTreeMap<Term<S>, Words<S>>,
    max_len: usize,
    budget: &mut Budget,
) -> Result<()> {
    words.extend(
        grammar.terminals.iter().map(|symbol| (Term::Terminal(symbol.clone()), Words::from_iter([[symbol.clone()]]))),
    );
    words.extend(grammar.variables.iter().map(|name| (Term::Variable(name.clone()), Words::default())));
    let mut grew = true;
    while std::mem::take(&mut grew) {
        for production in &grammar.productions {
            budget.spend(production.right.len() + 1)?;
            let mut made = Words::epsilon();
            for term in &production.right {
                made = made.concat(&words[term], max_len, budget)?;
            }
            let known = words.entry(production.left[0].clone()).or_default();
            made.iter().for_each(|word| grew |= known.insert(word.to_vec()));
        }
    }
    Ok(())
}

/// Offers each word of up to `max_len` symbols to `is_goal`, and returns the derivation of the first it takes.
/// There are finitely many forms of each length, so taking short ones first reaches every word.
pub(super) fn search_words<S: Symbol>(
    grammar: &Grammar<S>,
    max_len: usize,
    mut is_goal: impl FnMut(Vec<S>) -> bool,
    budget: &mut Budget,
) -> Result<Option<Derivation>> {
    let may_yield_short_word = length_filter(grammar, max_len);
    let mut tree = Tree::new([vec![grammar.start_term()]]);
    let mut queue = BinaryHeap::from([Reverse((1, 0))]);
    while let Some(Reverse((_, number))) = queue.pop() {
        let form = tree.node(number);
        if let Some(word) = form.iter().map(|term| term.as_terminal().cloned()).collect::<Option<Vec<S>>>() {
            if is_goal(word) {
                return Ok(Some(tree.path(number)));
            }
            continue;
        }
        for (position, term) in form.iter().enumerate() {
            for &production in grammar.starting_with(term) {
                budget.spend(1)?;
                let step = Rewrite { production, position };
                let Some(next) = rewrite(grammar, &form, step) else { continue };
                budget.spend(next.len())?;
                let (length, unused) = (next.len(), tree.len());
                if may_yield_short_word(&next) && tree.visit(next, Some((number, step))) == unused {
                    budget.spend(NODE_STEPS)?;
                    queue.push(Reverse((length, unused)));
                }
            }
        }
    }
    Ok(None)
}

/// A test that fails only for forms that derive no word of up to `max_len` symbols.
fn length_filter<S: Symbol>(grammar: &Grammar<S>, max_len: usize) -> impl Fn(&[Term<S>]) -> bool {
    let noncontracting = grammar.is_noncontracting();
    // A terminal is there to stay unless some production has more of it on the left than on the right.
    let mut erasable = BTreeSet::new();
    for production in &grammar.productions {
        let mut gain: BTreeMap<&S, isize> = BTreeMap::new();
        for (side, change) in [(&production.left, -1), (&production.right, 1)] {
            side.iter().filter_map(Term::as_terminal).for_each(|symbol| *gain.entry(symbol).or_default() += change);
        }
        erasable.extend(gain.into_iter().filter(|&(_, gain)| gain < 0).map(|(symbol, _)| symbol));
    }
    move |form| {
        let lasting = || form.iter().filter_map(Term::as_terminal).filter(|symbol| !erasable.contains(symbol)).count();
        let is_bounded_by_length = noncontracting || !form.iter().any(Term::is_variable);
        max_len >= if is_bounded_by_length { form.len() } else { lasting() }
    }
}
