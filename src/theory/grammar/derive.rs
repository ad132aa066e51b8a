//! Derivations: finding one for a word, and listing the words that have one.

use super::{Grammar, Term};
use crate::theory::search::{NODE_STEPS, Tree};
use crate::theory::{Budget, Result, Symbol, Verdict, Words};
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

impl<S: Symbol> Grammar<S> {
    /// The form after one step, or `None` if the production's left side is not at that position.
    fn rewrite(&self, form: &[Term<S>], step: Rewrite) -> Option<Vec<Term<S>>> {
        let production = self.productions.get(step.production)?;
        let (before, rest) = form.split_at_checked(step.position)?;
        Some([before, &production.right, rest.strip_prefix(production.left.as_slice())?].concat())
    }

    /// The sentential forms of a derivation, from the start variable on. They stop at a step that does not apply.
    pub fn forms(&self, derivation: &[Rewrite]) -> impl Iterator<Item = Vec<Term<S>>> {
        let mut steps = derivation.iter();
        std::iter::successors(Some(vec![self.start_term()]), move |form| self.rewrite(form, *steps.next()?))
    }

    /// Whether `word` is in the language, with a derivation if so.
    ///
    /// A context-free grammar is parsed by Earley's method in O(n³), and the derivation is leftmost. In any other, every
    /// production is tried everywhere, on short forms first. For a noncontracting grammar that search is finite.
    /// Otherwise it finds every word given budget enough, but may never be able to say no.
    pub fn derive(&self, word: &[S], budget: &mut Budget) -> Verdict<Derivation> {
        if self.is_context_free() {
            Verdict::of_search(self.earley(word, budget))
        } else {
            self.derive_by_search(word, budget)
        }
    }

    /// Tries every production everywhere, whatever the grammar's kind.
    pub(in crate::theory) fn derive_by_search(&self, word: &[S], budget: &mut Budget) -> Verdict<Derivation> {
        if !word.iter().all(|symbol| self.terminals.contains(symbol)) {
            return Verdict::No;
        }
        Verdict::of_search(self.search_words(word.len(), |found| found == word, budget))
    }

    /// The words of at most `max_len` symbols.
    ///
    /// ```
    /// use nerode::theory::{Budget, Grammar};
    ///
    /// let grammar = Grammar::from_letters('S', &[("S", "(S)S"), ("S", "")])?;
    /// let found = grammar.words(4, &mut Budget::default());
    /// assert!(found.complete);
    /// assert_eq!(Vec::from_iter(found.words.iter().map(String::from_iter)), ["", "()", "(())", "()()"]);
    /// # Ok::<(), nerode::theory::Error>(())
    /// ```
    pub fn words(&self, max_len: usize, budget: &mut Budget) -> Enumeration<S> {
        if self.is_context_free() {
            let mut by_variable = BTreeMap::new();
            let complete = self.saturate(&mut by_variable, max_len, budget).is_ok();
            return Enumeration { words: by_variable.remove(&self.start_term()).unwrap_or_default(), complete };
        }
        let mut words = Words::default();
        let keep = |word| {
            words.insert(word);
            false
        };
        let complete = self.search_words(max_len, keep, budget).is_ok();
        Enumeration { words, complete }
    }

    /// Grows the set of short words of each term of a context-free grammar until no production adds to any.
    fn saturate(&self, words: &mut BTreeMap<Term<S>, Words<S>>, max_len: usize, budget: &mut Budget) -> Result<()> {
        words.extend(
            self.terminals.iter().map(|symbol| (Term::Terminal(symbol.clone()), Words::from_iter([[symbol.clone()]]))),
        );
        words.extend(self.variables.iter().map(|name| (Term::Variable(name.clone()), Words::default())));
        let mut grew = true;
        while std::mem::take(&mut grew) {
            for production in &self.productions {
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
    fn search_words(
        &self,
        max_len: usize,
        mut is_goal: impl FnMut(Vec<S>) -> bool,
        budget: &mut Budget,
    ) -> Result<Option<Derivation>> {
        let may_yield_short_word = self.length_filter(max_len);
        let mut tree = Tree::new([vec![self.start_term()]]);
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
                for &production in self.starting_with(term) {
                    budget.spend(1)?;
                    let step = Rewrite { production, position };
                    let Some(next) = self.rewrite(&form, step) else { continue };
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
    fn length_filter(&self, max_len: usize) -> impl Fn(&[Term<S>]) -> bool {
        let noncontracting = self.is_noncontracting();
        // A terminal is there to stay unless some production has more of it on the left than on the right.
        let mut erasable = BTreeSet::new();
        for production in &self.productions {
            let mut gain: BTreeMap<&S, isize> = BTreeMap::new();
            for (side, change) in [(&production.left, -1), (&production.right, 1)] {
                side.iter().filter_map(Term::as_terminal).for_each(|symbol| *gain.entry(symbol).or_default() += change);
            }
            erasable.extend(gain.into_iter().filter(|&(_, gain)| gain < 0).map(|(symbol, _)| symbol));
        }
        move |form| {
            let lasting =
                || form.iter().filter_map(Term::as_terminal).filter(|symbol| !erasable.contains(symbol)).count();
            let is_bounded_by_length = noncontracting || !form.iter().any(Term::is_variable);
            max_len >= if is_bounded_by_length { form.len() } else { lasting() }
        }
    }
}
