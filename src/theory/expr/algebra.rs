//! Choice, concatenation and star with the algebraic identities applied, which keeps derivatives and solutions small.

use super::{Budget, Expr, Result, Shape, Symbol};
use std::collections::BTreeSet;

/// Choice, simplified.
pub(in crate::theory) fn or<S: Symbol>(left: &Expr<S>, right: &Expr<S>, budget: &mut Budget) -> Result<Expr<S>> {
    match (left.shape(), right.shape()) {
        (Shape::Empty, _) => return Ok(right.clone()),
        (_, Shape::Empty) => return Ok(left.clone()),
        _ => budget.spend(left.size().saturating_add(right.size()))?,
    }
    let mut all = BTreeSet::from_iter(alternatives(left).into_iter().chain(alternatives(right)));
    let epsilon = Expr::epsilon();
    if all.remove(&epsilon) {
        all = all.into_iter().map(|expr| star_of_plus(expr).unwrap_or(expr)).collect();
        if !all.iter().any(|expr| expr.is_nullable()) {
            all.insert(&epsilon);
        }
    }
    for starred in Vec::from_iter(all.iter().filter_map(|expr| under_star(expr))) {
        all.remove(starred);
    }
    Ok(Expr::any_of(all.into_iter().cloned()))
}

/// Concatenation, simplified.
pub(in crate::theory) fn then<S: Symbol>(left: &Expr<S>, right: &Expr<S>, budget: &mut Budget) -> Result<Expr<S>> {
    // Sharing makes a huge expression cheap to build, but nobody could compare or print it.
    budget.afford(left.size().saturating_add(right.size()))?;
    budget.spend(1)?;
    Ok(match (left.shape(), right.shape()) {
        (Shape::Empty, _) | (_, Shape::Epsilon) => left.clone(),
        (_, Shape::Empty) | (Shape::Epsilon, _) => right.clone(),
        (Shape::Star(first), Shape::Star(second)) if first == second => left.clone(),
        _ => left.clone().concat(right.clone()),
    })
}

/// Star, simplified.
pub(in crate::theory) fn repeated<S: Symbol>(inner: &Expr<S>, budget: &mut Budget) -> Result<Expr<S>> {
    budget.spend(inner.size())?;
    let bare = alternatives(inner).into_iter().flat_map(|expr| {
        let expr = star_of_plus(expr).unwrap_or(expr);
        alternatives(under_star(expr).unwrap_or(expr))
    });
    let body = BTreeSet::from_iter(bare.filter(|expr| !matches!(expr.shape(), Shape::Empty | Shape::Epsilon)));
    Ok(if body.is_empty() { Expr::epsilon() } else { Expr::any_of(body.into_iter().cloned()).star() })
}

/// The operands of the choices at the top of the tree.
fn alternatives<S>(root: &Expr<S>) -> Vec<&Expr<S>> {
    let (mut found, mut pending) = (Vec::new(), vec![root]);
    while let Some(expr) = pending.pop() {
        match expr.shape() {
            Shape::Choice(left, right) => pending.extend([right, left]),
            _ => found.push(expr),
        }
    }
    found
}

/// `r`, if `expr` is `r*`.
fn under_star<S>(expr: &Expr<S>) -> Option<&Expr<S>> {
    if let Shape::Star(inner) = expr.shape() { Some(inner) } else { None }
}

/// `r*`, if `expr` is `rr*` or `r*r`.
fn star_of_plus<S: Symbol>(expr: &Expr<S>) -> Option<&Expr<S>> {
    match expr.shape() {
        Shape::Concat(once, star) | Shape::Concat(star, once) if under_star(star) == Some(once) => Some(star),
        _ => None,
    }
}
