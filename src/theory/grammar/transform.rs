//! Changes of form that keep a grammar's language.

use super::{Grammar, Production, Term};
use crate::theory::name::hint;
use crate::theory::{Budget, Error, Result, Symbol};
use std::collections::{BTreeMap, BTreeSet};

/// Replaces each production by its variants with any of the variables that derive ε left out.
pub(super) fn remove_epsilon<S: Symbol>(grammar: &Grammar<S>, budget: &mut Budget) -> Result<Grammar<S>> {
    if !grammar.is_context_free() {
        return Err(Error::NotContextFree);
    }
    let nullable = nullable(grammar, budget)?;
    let has_empty_word = nullable.contains(&grammar.start_term());
    let start = if has_empty_word { grammar.unused_name(grammar.start.as_str()) } else { grammar.start.clone() };
    let mut result = grammar.without_productions(start);
    if has_empty_word {
        result.add([result.start_term()], [grammar.start_term()]);
        result.add([result.start_term()], []);
    }
    for Production { left, right } in &grammar.productions {
        let mut variants = vec![Vec::new()];
        for term in right {
            budget.spend(variants.len())?;
            let mut without = Vec::new();
            if nullable.contains(term) {
                budget.spend(variants.iter().map(Vec::len).sum())?;
                without.clone_from(&variants);
            }
            variants.iter_mut().for_each(|variant| variant.push(term.clone()));
            if !without.is_empty() {
                variants = Vec::from_iter(BTreeSet::from_iter(variants.into_iter().chain(without)));
            }
        }
        for variant in variants.into_iter().filter(|variant| !variant.is_empty() && variant != left) {
            result.add(left.clone(), variant);
        }
    }
    Ok(result)
}

/// The variables of a context-free grammar that derive ε.
fn nullable<'g, S: Symbol>(grammar: &'g Grammar<S>, budget: &mut Budget) -> Result<BTreeSet<&'g Term<S>>> {
    let mut nullable = BTreeSet::new();
    let mut grew = true;
    while std::mem::take(&mut grew) {
        for Production { left, right } in &grammar.productions {
            budget.spend(right.len() + 1)?;
            grew |= right.iter().all(|term| nullable.contains(term)) && nullable.insert(&left[0]);
        }
    }
    Ok(nullable)
}

/// The grammar with a variable ⟨a⟩ in place of each terminal a, and ⟨a⟩ → a. No left side has a terminal then.
pub(super) fn isolate_terminals<S: Symbol>(grammar: &Grammar<S>) -> Grammar<S> {
    let mut result = grammar.without_productions(grammar.start.clone());
    let stand_ins = BTreeMap::from_iter(
        grammar.terminals.iter().map(|symbol| (symbol, result.fresh(&format!("⟨{}⟩", hint(symbol))))),
    );
    let isolate = |side: &[Term<S>]| {
        Vec::from_iter(side.iter().map(|term| term.as_terminal().map_or(term, |symbol| &stand_ins[symbol]).clone()))
    };
    for Production { left, right } in &grammar.productions {
        result.add(isolate(left), isolate(right));
    }
    for (symbol, stand_in) in stand_ins {
        result.add([stand_in], [Term::Terminal(symbol.clone())]);
    }
    result
}

/// Replaces each production that changes several terms at once by a chain of productions that change one.
pub(super) fn to_context_sensitive<S: Symbol>(grammar: &Grammar<S>, budget: &mut Budget) -> Result<Grammar<S>> {
    if !grammar.is_noncontracting() {
        return Err(Error::Contracting);
    }
    if grammar.is_context_sensitive() {
        return Ok(grammar.clone());
    }
    let source = isolate_terminals(grammar);
    let mut result = source.without_productions(grammar.start.clone());
    for (number, production @ Production { left, right }) in source.productions.iter().enumerate() {
        if left.len() == 1 || production.is_context_sensitive() {
            result.add(left.clone(), right.clone());
            continue;
        }
        budget.spend(left.len().saturating_mul(4 * right.len()))?;
        // Every step keeps the whole form as its context. With less, a Z could fire out of turn.
        let mut form = left.clone();
        for at in 0..left.len() {
            let before = form.clone();
            form[at] = result.fresh(&format!("Z{}.{}", number + 1, at + 1));
            result.add(before, form.clone());
        }
        for at in 0..left.len() - 1 {
            let before = form.clone();
            form[at] = right[at].clone();
            result.add(before, form.clone());
        }
        result.add(form, right.clone());
    }
    Ok(result)
}
