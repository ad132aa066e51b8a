//! Systems of linear equations over languages, solved by Arden's rule.

use super::elimination::{add_alternative, label_expr};
use super::thompson::add_fragment;
use super::{Nfa, State};
use crate::theory::expr::algebra;
use crate::theory::{Budget, Expr, Result, Shape, Symbol};
use std::collections::BTreeMap;

/// The side of its coefficient on which an unknown stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// X = αX + β, whose least solution is α\*β.
    Right,
    /// X = Xα + β, whose least solution is βα\*.
    Left,
}

/// A system with one equation per unknown, each a sum of terms with regular coefficients. Unknowns are numbered like
/// states. An equation with no terms says that its unknown is ∅.
///
/// ```
/// use nerode::theory::{Budget, Equations, Side, State};
///
/// // X = aX + bY, Y = cY + ε
/// let budget = &mut Budget::default();
/// let (mut system, x, y) = (Equations::<char>::new(Side::Right, 2), State(0), State(1));
/// for (equation, coefficient, unknown) in [(x, "a", Some(x)), (x, "b", Some(y)), (y, "c", Some(y)), (y, "ε", None)] {
///     system.add_term(equation, coefficient.parse()?, unknown, budget)?;
/// }
/// assert_eq!(system.solve(budget)?[x.0].to_string(), "a*bc*");
/// # Ok::<(), nerode::theory::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Equations<S> {
    side: Side,
    /// Each equation's coefficients by unknown, with the constant term under `None`.
    sums: Vec<BTreeMap<Option<State>, Expr<S>>>,
}

impl<S: Symbol> Equations<S> {
    /// A system of so many unknowns, with no terms yet.
    pub fn new(side: Side, unknowns: usize) -> Self {
        Self { side, sums: vec![BTreeMap::new(); unknowns] }
    }

    /// The system with an unknown per state. On the right, an unknown is the words accepted from its state, and the
    /// language is the union over the start states. On the left, it is the words that lead to its state, and the
    /// language is the union over the accepting states.
    pub fn from_nfa(nfa: &Nfa<S>, side: Side, budget: &mut Budget) -> Result<Self> {
        let mut system = Self::new(side, nfa.state_count());
        for (from, label, to) in nfa.arcs() {
            let (equation, unknown) = side.order(from, to);
            system.add_term(equation, label_expr(label), Some(unknown), budget)?;
        }
        for &state in side.order(nfa.accepting(), nfa.starts()).0 {
            system.add_term(state, Expr::epsilon(), None, budget)?;
        }
        Ok(system)
    }

    /// Adds to `equation` the coefficient times `unknown`, or the coefficient alone for `None`.
    pub fn add_term(
        &mut self,
        equation: State,
        coefficient: Expr<S>,
        unknown: Option<State>,
        budget: &mut Budget,
    ) -> Result<()> {
        equation.max(unknown.unwrap_or(equation)).check(self.sums.len())?;
        if matches!(coefficient.shape(), Shape::Empty) {
            return Ok(());
        }
        add_alternative(&mut self.sums[equation.0], unknown, coefficient, budget)
    }

    /// The side on which the unknowns stand.
    pub fn side(&self) -> Side {
        self.side
    }

    /// The unknowns, in order.
    pub fn unknowns(&self) -> impl DoubleEndedIterator<Item = State> + use<S> {
        (0..self.sums.len()).map(State)
    }

    /// The terms of an equation as coefficient and unknown, the constant term first.
    pub fn terms(&self, equation: State) -> impl Iterator<Item = (&Expr<S>, Option<State>)> {
        self.sums.get(equation.0).into_iter().flatten().map(|(&unknown, coefficient)| (coefficient, unknown))
    }

    /// One step of solving: applies Arden's rule to the equation of `unknown`, and substitutes the result into all the
    /// others. The least solution stays the same, even after an error.
    pub fn eliminate(&mut self, unknown: State, budget: &mut Budget) -> Result<()> {
        unknown.check(self.sums.len())?;
        budget.spend(self.sums.len())?;
        let side = self.side;
        let mut value = self.sums[unknown.0].clone();
        let around = algebra::repeated(&value.remove(&Some(unknown)).unwrap_or_else(Expr::empty), budget)?;
        for term in value.values_mut() {
            *term = side.multiply(&around, term, budget)?;
        }
        self.sums[unknown.0] = value.clone();
        for sum in &mut self.sums {
            let Some(coefficient) = sum.get(&Some(unknown)).cloned() else { continue };
            for (&other, term) in &value {
                add_alternative(sum, other, side.multiply(&coefficient, term, budget)?, budget)?;
            }
            sum.remove(&Some(unknown));
        }
        Ok(())
    }

    /// The least solution for each unknown. It is the only one if no cycle of coefficients matches ε.
    pub fn solve(&self, budget: &mut Budget) -> Result<Vec<Expr<S>>> {
        let mut system = self.clone();
        self.unknowns().rev().try_for_each(|unknown| system.eliminate(unknown, budget))?;
        let constant = |sum: &BTreeMap<_, Expr<S>>| {
            let solution = sum.get(&None).cloned().unwrap_or_else(Expr::empty);
            budget.spend(solution.size()).map(|()| solution)
        };
        system.sums.iter().map(constant).collect()
    }

    /// An automaton for the least solution for `unknown`, built without solving. Each unknown keeps its number.
    pub fn to_nfa(&self, unknown: State, budget: &mut Budget) -> Result<Nfa<S>> {
        unknown.check(self.sums.len())?;
        let mut nfa = Nfa::new([]);
        self.unknowns().for_each(|_| _ = nfa.add_state(false));
        let constant = nfa.add_state(false);
        for equation in self.unknowns() {
            for (coefficient, other) in self.terms(equation) {
                let (from, to) = self.side.order(equation, other.unwrap_or(constant));
                let (entry, exit) = add_fragment(&mut nfa, coefficient, budget)?;
                nfa.link(from, None, entry);
                nfa.link(exit, None, to);
            }
        }
        (nfa.starts, nfa.accepting) = self.side.order([unknown].into(), [constant].into());
        Ok(nfa)
    }
}

impl Side {
    /// A left system is a right one read backward.
    fn order<T>(self, first: T, second: T) -> (T, T) {
        match self {
            Self::Right => (first, second),
            Self::Left => (second, first),
        }
    }

    /// The product, with `inner` next to the unknown.
    fn multiply<S: Symbol>(self, outer: &Expr<S>, inner: &Expr<S>, budget: &mut Budget) -> Result<Expr<S>> {
        let (first, second) = self.order(outer, inner);
        algebra::then(first, second, budget)
    }
}
