//! Regular expressions as trees. No traversal recurses, so depth is no danger.

pub(super) mod algebra;
mod text;

use super::{Budget, Result, Symbol};
use std::cmp::Ordering;
use std::convert::Infallible;
use std::sync::Arc;

/// One node of an expression, with symbols of type `S` and operands of type `T`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Shape<S, T> {
    /// ∅, which has no words.
    Empty,
    /// ε, the empty word.
    Epsilon,
    /// A word of one symbol.
    Symbol(S),
    /// The words of either operand.
    Choice(T, T),
    /// A word of the first operand, then one of the second.
    Concat(T, T),
    /// Any number of the operand's words in a row.
    Star(T),
}

impl<S, T> Shape<S, T> {
    fn map<U>(&self, mut convert: impl FnMut(&T) -> U) -> Shape<&S, U> {
        match self {
            Self::Empty => Shape::Empty,
            Self::Epsilon => Shape::Epsilon,
            Self::Symbol(symbol) => Shape::Symbol(symbol),
            Self::Choice(left, right) => Shape::Choice(convert(left), convert(right)),
            Self::Concat(left, right) => Shape::Concat(convert(left), convert(right)),
            Self::Star(inner) => Shape::Star(convert(inner)),
        }
    }

    fn operands(&self) -> impl DoubleEndedIterator<Item = &T> {
        let operands = match self {
            Self::Empty | Self::Epsilon | Self::Symbol(_) => [None, None],
            Self::Choice(left, right) | Self::Concat(left, right) => [Some(left), Some(right)],
            Self::Star(inner) => [Some(inner), None],
        };
        operands.into_iter().flatten()
    }
}

/// A regular expression. Cloning is cheap, and equality compares trees, not languages.
///
/// Over `char` it parses from and prints as textbook notation: `∅`, `ε`, `|`, `*` and parentheses, with `r+` short for
/// `rr*` and `r?` for `r|ε`. A backslash makes the next character a symbol. Every other character is a symbol too.
///
/// ```
/// use nerode::theory::{Budget, Expr};
///
/// let budget = &mut Budget::default();
/// let expr: Expr<char> = "(ε|a)*(b|∅)".parse()?;
/// assert!(expr.matches(&['a', 'a', 'b'], budget)?);
/// assert_eq!(expr.simplify(budget)?, Expr::symbol('a').star().concat(Expr::symbol('b')));
/// assert_eq!(expr.simplify(budget)?.to_string(), "a*b");
/// # Ok::<(), nerode::theory::Error>(())
/// ```
pub struct Expr<S>(Arc<Node<S>>);

struct Node<S> {
    shape: Shape<S, Expr<S>>,
    size: usize,
    star_height: usize,
    nullable: bool,
}

impl<S> Expr<S> {
    fn new(shape: Shape<S, Self>) -> Self {
        let size = shape.operands().map(Self::size).fold(1, usize::saturating_add);
        let stars_below = shape.operands().map(Self::star_height).max().unwrap_or(0);
        let star_height = stars_below + usize::from(matches!(shape, Shape::Star(_)));
        let nullable = match &shape {
            Shape::Empty | Shape::Symbol(_) => false,
            Shape::Epsilon | Shape::Star(_) => true,
            Shape::Choice(left, right) => left.is_nullable() || right.is_nullable(),
            Shape::Concat(left, right) => left.is_nullable() && right.is_nullable(),
        };
        Self(Arc::new(Node { shape, size, star_height, nullable }))
    }

    /// ∅.
    pub fn empty() -> Self {
        Self::new(Shape::Empty)
    }

    /// ε.
    pub fn epsilon() -> Self {
        Self::new(Shape::Epsilon)
    }

    /// One symbol.
    pub fn symbol(symbol: S) -> Self {
        Self::new(Shape::Symbol(symbol))
    }

    /// The symbols in a row; ε if there are none.
    pub fn word(symbols: impl IntoIterator<Item = S>) -> Self {
        symbols.into_iter().map(Self::symbol).reduce(Self::concat).unwrap_or_else(Self::epsilon)
    }

    /// A choice among all the alternatives; ∅ if there are none.
    pub fn any_of(alternatives: impl IntoIterator<Item = Self>) -> Self {
        alternatives.into_iter().reduce(Self::choice).unwrap_or_else(Self::empty)
    }

    /// `self|other`.
    pub fn choice(self, other: Self) -> Self {
        Self::new(Shape::Choice(self, other))
    }

    /// `self` followed by `other`.
    pub fn concat(self, other: Self) -> Self {
        Self::new(Shape::Concat(self, other))
    }

    /// `self*`.
    pub fn star(self) -> Self {
        Self::new(Shape::Star(self))
    }

    /// `self` followed by `self*`.
    pub fn plus(self) -> Self {
        self.clone().concat(self.star())
    }

    /// `self|ε`.
    pub fn optional(self) -> Self {
        self.choice(Self::epsilon())
    }

    /// The outermost operator and its operands.
    pub fn shape(&self) -> &Shape<S, Self> {
        &self.0.shape
    }

    /// The number of nodes, written out in full. Operands are shared, so this can far exceed the memory in use;
    /// printing and comparing take time in proportion to it.
    pub fn size(&self) -> usize {
        self.0.size
    }

    /// How deeply stars nest in this expression. Another expression of the same language may need fewer.
    pub fn star_height(&self) -> usize {
        self.0.star_height
    }

    /// Whether the empty word matches.
    pub fn is_nullable(&self) -> bool {
        self.0.nullable
    }

    /// Computes a value from the leaves up, without recursion. `combine` gets each node with its operands' values.
    pub fn fold<T>(&self, budget: &mut Budget, mut combine: impl FnMut(Shape<&S, T>) -> T) -> Result<T> {
        budget.spend(self.size())?;
        let Ok(value) = self.try_fold(|_, shape| Ok::<T, Infallible>(combine(shape)));
        Ok(value)
    }

    fn try_fold<T, F>(
        &self,
        mut combine: impl FnMut(&Self, Shape<&S, T>) -> std::result::Result<T, F>,
    ) -> std::result::Result<T, F> {
        let mut values = Vec::new();
        let mut pending = vec![(self, false)];
        while let Some((expr, operands_done)) = pending.pop() {
            if operands_done {
                let mut operands = values.drain(values.len() - expr.shape().operands().count()..);
                let shape = expr.shape().map(|_| operands.next().expect("each operand left a value"));
                drop(operands);
                values.push(combine(expr, shape)?);
            } else {
                pending.push((expr, true));
                pending.extend(expr.shape().operands().rev().map(|operand| (operand, false)));
            }
        }
        Ok(values.pop().expect("the root left a value"))
    }

    /// The operators and symbols in prefix order, which determines the tree.
    fn prefix_form(&self) -> impl Iterator<Item = Shape<&S, ()>> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let shape = pending.pop()?.shape();
            pending.extend(shape.operands().rev());
            Some(shape.map(|_| ()))
        })
    }
}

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
            Shape::Choice(left, right) => algebra::or(&left, &right, budget),
            Shape::Concat(left, right) => algebra::then(&left, &right, budget),
            Shape::Star(inner) => algebra::repeated(&inner, budget),
        })
    }

    /// The expression of the words `w` such that `symbol` followed by `w` matches.
    pub fn derivative(&self, symbol: &S, budget: &mut Budget) -> Result<Self> {
        budget.spend(self.size())?;
        self.try_fold(|expr, derived: Shape<&S, Self>| match (expr.shape(), derived) {
            (_, Shape::Symbol(own)) if own == symbol => Ok(Self::epsilon()),
            (_, Shape::Choice(left, right)) => algebra::or(&left, &right, budget),
            (Shape::Concat(first, second), Shape::Concat(of_first, of_second)) => {
                let within_first = algebra::then(&of_first, second, budget)?;
                if first.is_nullable() { algebra::or(&within_first, &of_second, budget) } else { Ok(within_first) }
            }
            (_, Shape::Star(inner)) => algebra::then(&inner, expr, budget),
            _ => Ok(Self::empty()),
        })
    }

    /// Whether `word` is in the language: whether the derivative by each symbol in turn matches ε.
    pub fn matches(&self, word: &[S], budget: &mut Budget) -> Result<bool> {
        Ok(word.iter().try_fold(self.clone(), |expr, symbol| expr.derivative(symbol, budget))?.is_nullable())
    }
}

impl<S> Clone for Expr<S> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<S> Drop for Node<S> {
    // The derived drop would recurse once per level.
    fn drop(&mut self) {
        let mut pending = Vec::new();
        let mut shape = std::mem::replace(&mut self.shape, Shape::Empty);
        loop {
            match shape {
                Shape::Choice(left, right) | Shape::Concat(left, right) => pending.extend([left, right]),
                Shape::Star(inner) => pending.push(inner),
                Shape::Empty | Shape::Epsilon | Shape::Symbol(_) => {}
            }
            let Some(Expr(next)) = pending.pop() else { return };
            shape =
                Arc::into_inner(next).map_or(Shape::Empty, |mut node| std::mem::replace(&mut node.shape, Shape::Empty));
        }
    }
}

impl<S: Symbol> Ord for Expr<S> {
    fn cmp(&self, other: &Self) -> Ordering {
        if Arc::ptr_eq(&self.0, &other.0) {
            return Ordering::Equal;
        }
        self.size().cmp(&other.size()).then_with(|| self.prefix_form().cmp(other.prefix_form()))
    }
}

impl<S: Symbol> PartialOrd for Expr<S> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<S: Symbol> PartialEq for Expr<S> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<S: Symbol> Eq for Expr<S> {}
