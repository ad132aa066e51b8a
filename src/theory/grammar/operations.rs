//! Operations that make a new grammar, or an automaton: the closure properties and the changes of form.

use super::{Grammar, Production, Term, regular, transform};
use crate::theory::{Budget, Nfa, Result, Symbol};

// Union, concatenation and star of grammars of any type.
//
// Renaming variables apart is not enough beyond context-free: a production could match across the seam between two
// words. So terminals are first taken out of left sides.
impl<S: Symbol> Grammar<S> {
    /// The words of either grammar. It is context-free, or noncontracting, if both are.
    pub fn union(&self, other: &Self) -> Self {
        let mut result = Self::new("S");
        for form in [result.include(self, '₁'), result.include(other, '₂')].concat() {
            result.add([result.start_term()], form);
        }
        result
    }

    /// A word of this grammar followed by a word of `other`. It is context-free, or noncontracting, if both are.
    pub fn concat(&self, other: &Self) -> Self {
        let mut result = Self::new("S");
        let (firsts, seconds) = (result.include(self, '₁'), result.include(other, '₂'));
        for first in &firsts {
            for second in &seconds {
                result.add([result.start_term()], [&first[..], second].concat());
            }
        }
        result
    }

    /// Any number of words in a row. It is context-free, or noncontracting, if this grammar is.
    pub fn star(&self) -> Self {
        let mut result = Self::new("S");
        let one = result.include(self, '₁').swap_remove(0);
        let (start, more) = (result.start_term(), result.fresh("More"));
        let several = [vec![more.clone()], one.clone()].concat();
        result.add([start.clone()], []);
        // Beyond context-free, a word may begin only next to a terminal, which walls it off from the word after it.
        let walls = match self.is_context_free() {
            true => vec![Vec::new()],
            false => self.terminals.iter().map(|symbol| vec![Term::Terminal(symbol.clone())]).collect(),
        };
        for form in [one, several] {
            for wall in &walls {
                result.add([std::slice::from_ref(&more), wall].concat(), [&form[..], wall].concat());
            }
            result.add([start.clone()], form);
        }
        result
    }

    /// Adds the productions of `part`, with `tag` after each variable's name. Returns the forms that together derive
    /// its language: its start, and then ε if S → ε was left out to keep the result noncontracting.
    fn include(&mut self, part: &Self, tag: char) -> Vec<Vec<Term<S>>> {
        let isolated = (!part.is_context_free()).then(|| transform::isolate_terminals(part));
        let part = isolated.as_ref().unwrap_or(part);
        let rename = |side: &[Term<S>]| {
            Vec::from_iter(side.iter().map(|term| match term {
                Term::Variable(name) => Term::variable(format!("{name}{tag}")),
                Term::Terminal(_) => term.clone(),
            }))
        };
        self.terminals.extend(part.terminals.iter().cloned());
        for Production { left, right } in part.proper_productions() {
            self.add(rename(left), rename(right));
        }
        std::iter::once(rename(&[part.start_term()])).chain(part.has_empty_word_production().then(Vec::new)).collect()
    }
}

// Other forms of the same language.
impl<S: Symbol> Grammar<S> {
    /// A context-free grammar without ε-productions. If the language has the empty word, there is a new start S' with
    /// S' → S | ε. A right side with k variables that derive ε gives up to 2ᵏ productions.
    pub fn remove_epsilon(&self, budget: &mut Budget) -> Result<Self> {
        transform::remove_epsilon(self, budget)
    }

    /// Turns a noncontracting grammar into a context-sensitive one.
    ///
    /// A production that changes several terms at once is done one term at a time: from left to right each becomes a
    /// variable Z of its own, and then from left to right each Z becomes its part of the right side.
    pub fn to_context_sensitive(&self, budget: &mut Budget) -> Result<Self> {
        transform::to_context_sensitive(self, budget)
    }

    /// The right-linear grammar with a variable `Qi` for each state: Q → aR for an arc, Q → ε if it accepts, and S → Q
    /// if it is a start.
    pub fn from_nfa(nfa: &Nfa<S>) -> Self {
        regular::from_nfa(nfa)
    }

    /// The automaton of a right-linear or left-linear grammar. Its first states are the
    /// [`variables`](Self::variables), in order.
    pub fn to_nfa(&self) -> Result<Nfa<S>> {
        regular::to_nfa(self)
    }

    /// Turns a right-linear or left-linear grammar into one whose productions are all A → aB or A → a, besides S → ε
    /// for a start that is on no right side.
    pub fn to_regular_normal_form(&self, budget: &mut Budget) -> Result<Self> {
        regular::to_normal_form(self, budget)
    }
}
