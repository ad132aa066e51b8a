//! The algebraic identities, and Brzozowski's derivatives, which the identities keep small.

use super::{Budget, Expr, Result, Shape, Symbol};
use std::collections::BTreeSet;

impl<S: Symbol> Expr<S> {
    /// An expression of the same language, with these identities applied from the leaves up:
    ///
    /// - choice is associative, commutative and idempotent, and `∅|r = r`;
    /// - `r|r* = r*`, `ε|rr* = ε|r*r = r*`, and `ε|r = r` if `r` matches ε;
    /// - `∅r = r∅ = ∅`, `εr = rε = r` and `r*r* = r*`;
    /// - `∅* = ε* = ε`, `r** = (rr*)* = (ε|r)* = r*` and `(r*|s)* = (r|s)*`.
    pub fn simplify(&self, budget: &mut Budget) -> Result<Self> {
        budget.spend(self.size())?;
        self.try_fold(|expr, shape: Shape<&S, Self>| match shape {
            Shape::Empty | Shape::Epsilon | Shape::Symbol(_) => Ok(expr.clone()),
            Shape::Choice(left, right) => left.or(&right, budget),
            Shape::Concat(left, right) => left.then(&right, budget),
            Shape::Star(inner) => inner.repeated(budget),
        })
    }

    /// The expression of the words `w` such that `symbol` followed by `w` matches.
    pub fn derivative(&self, symbol: &S, budget: &mut Budget) -> Result<Self> {
        budget.spend(self.size())?;
        self.try_fold(|expr, derived: Shape<&S, Self>| match (expr.shape(), derived) {
            (_, Shape::Symbol(own)) if own == symbol => Ok(Self::epsilon()),
            (_, Shape::Choice(left, right)) => left.or(&right, budget),
            (Shape::Concat(first, second), Shape::Concat(of_first, of_second)) => {
                let within_first = of_first.then(second, budget)?;
                if first.is_nullable() { within_first.or(&of_second, budget) } else { Ok(within_first) }
            }
            (_, Shape::Star(inner)) => inner.then(expr, budget),
            _ => Ok(Self::empty()),
        })
    }

    /// Whether `word` is in the language: whether the derivative by each symbol in turn matches ε.
    pub fn matches(&self, word: &[S], budget: &mut Budget) -> Result<bool> {
        Ok(word.iter().try_fold(self.clone(), |expr, symbol| expr.derivative(symbol, budget))?.is_nullable())
    }

    /// Choice, simplified.
    pub(in crate::theory) fn or(&self, other: &Self, budget: &mut Budget) -> Result<Self> {
        match (self.shape(), other.shape()) {
            (Shape::Empty, _) => return Ok(other.clone()),
            (_, Shape::Empty) => return Ok(self.clone()),
            _ => budget.spend(self.size().saturating_add(other.size()))?,
        }
        let mut all = BTreeSet::from_iter(self.alternatives().into_iter().chain(other.alternatives()));
        let epsilon = Self::epsilon();
        if all.remove(&epsilon) {
            all = all.into_iter().map(|expr| expr.star_of_plus().unwrap_or(expr)).collect();
            if !all.iter().any(|expr| expr.is_nullable()) {
                all.insert(&epsilon);
            }
        }
        for starred in Vec::from_iter(all.iter().filter_map(|expr| expr.under_star())) {
            all.remove(starred);
        }
        Ok(Self::any_of(all.into_iter().cloned()))
    }

    /// Concatenation, simplified.
    pub(in crate::theory) fn then(&self, other: &Self, budget: &mut Budget) -> Result<Self> {
        // Sharing makes a huge expression cheap to build, but nobody could compare or print it.
        budget.afford(self.size().saturating_add(other.size()))?;
        budget.spend(1)?;
        Ok(match (self.shape(), other.shape()) {
            (Shape::Empty, _) | (_, Shape::Epsilon) => self.clone(),
            (_, Shape::Empty) | (Shape::Epsilon, _) => other.clone(),
            (Shape::Star(left), Shape::Star(right)) if left == right => self.clone(),
            _ => self.clone().concat(other.clone()),
        })
    }

    /// Star, simplified.
    pub(in crate::theory) fn repeated(&self, budget: &mut Budget) -> Result<Self> {
        budget.spend(self.size())?;
        let bare = self.alternatives().into_iter().flat_map(|expr| {
            let expr = expr.star_of_plus().unwrap_or(expr);
            expr.under_star().unwrap_or(expr).alternatives()
        });
        let body = BTreeSet::from_iter(bare.filter(|expr| !matches!(expr.shape(), Shape::Empty | Shape::Epsilon)));
        Ok(if body.is_empty() { Self::epsilon() } else { Self::any_of(body.into_iter().cloned()).star() })
    }

    /// The operands of the choices at the top of the tree.
    fn alternatives(&self) -> Vec<&Self> {
        let (mut found, mut pending) = (Vec::new(), vec![self]);
        while let Some(expr) = pending.pop() {
            match expr.shape() {
                Shape::Choice(left, right) => pending.extend([right, left]),
                _ => found.push(expr),
            }
        }
        found
    }

    /// `r`, if this is `r*`.
    fn under_star(&self) -> Option<&Self> {
        if let Shape::Star(inner) = self.shape() { Some(inner) } else { None }
    }

    /// `r*`, if this is `rr*` or `r*r`.
    fn star_of_plus(&self) -> Option<&Self> {
        match self.shape() {
            Shape::Concat(once, star) | Shape::Concat(star, once) if star.under_star() == Some(once) => Some(star),
            _ => None,
        }
    }
}
