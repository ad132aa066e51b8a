//! Grammars, their place in the Chomsky hierarchy, and the words they derive.

mod derive;
mod earley;
mod operations;
mod regular;
mod transform;

pub use derive::{Derivation, Enumeration, Rewrite};

use super::{Budget, Error, Name, Result, Symbol, Verdict};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

/// One symbol of a production or of a sentential form.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Term<S> {
    /// A symbol of the language's alphabet.
    Terminal(S),
    /// A nonterminal.
    Variable(Name),
}

impl<S> Term<S> {
    /// The variable of this name.
    pub fn variable(name: impl Into<Name>) -> Self {
        Self::Variable(name.into())
    }

    /// The symbol, if this is a terminal.
    pub fn as_terminal(&self) -> Option<&S> {
        if let Self::Terminal(symbol) = self { Some(symbol) } else { None }
    }

    /// Whether this is a variable.
    pub fn is_variable(&self) -> bool {
        matches!(self, Self::Variable(_))
    }
}

/// A production α → β.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Production<S> {
    /// α, which has a variable.
    pub left: Vec<Term<S>>,
    /// β.
    pub right: Vec<Term<S>>,
}

impl<S: Symbol> Production<S> {
    /// Whether it is αAβ → αγβ with γ not empty.
    fn is_context_sensitive(&self) -> bool {
        let (left, right) = (&self.left, &self.right);
        let same_prefix = left.iter().zip(right).take_while(|(l, r)| l == r).count();
        let same_suffix = left.iter().rev().zip(right.iter().rev()).take_while(|(l, r)| l == r).count();
        let is_rewritten =
            |at: usize| left[at].is_variable() && at <= same_prefix && left.len() - at - 1 <= same_suffix;
        left.len() <= right.len() && (0..left.len()).any(is_rewritten)
    }
}

/// The narrowest class of the Chomsky hierarchy whose form a grammar has. Its language may lie in a narrower one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum GrammarKind {
    /// Type 3: right-linear or left-linear.
    Regular,
    /// Type 2: every left side is one variable.
    ContextFree,
    /// Type 1: every production is αAβ → αγβ with γ not empty.
    ContextSensitive,
    /// No production shortens a form. These grammars too give the languages of type 1.
    Noncontracting,
    /// Type 0.
    Unrestricted,
}

impl GrammarKind {
    /// The type's number, from 0 to 3.
    pub fn chomsky_type(self) -> u8 {
        match self {
            Self::Regular => 3,
            Self::ContextFree => 2,
            Self::ContextSensitive | Self::Noncontracting => 1,
            Self::Unrestricted => 0,
        }
    }
}

/// A grammar of any type.
///
/// Noncontracting and context-sensitive grammars may have S → ε, provided that the start S is on no right side.
///
/// ```
/// use nerode::theory::{Budget, Grammar, GrammarKind};
///
/// let grammar = Grammar::from_letters('S', &[("S", "aSb"), ("S", "")])?;
/// assert_eq!(grammar.kind(), GrammarKind::ContextFree);
///
/// let derivation = grammar.derive(&['a', 'a', 'b', 'b'], &mut Budget::default()).witness().unwrap();
/// let spell = |form: Vec<_>| String::from_iter(form.iter().map(ToString::to_string));
/// assert_eq!(Vec::from_iter(grammar.forms(&derivation).map(spell)), ["S", "aSb", "aaSbb", "aabb"]);
/// # Ok::<(), nerode::theory::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Grammar<S> {
    start: Name,
    variables: BTreeSet<Name>,
    terminals: BTreeSet<S>,
    productions: Vec<Production<S>>,
    /// The productions again, to keep out repeats.
    present: BTreeSet<Production<S>>,
    /// The numbers of the productions, by the first term of their left side.
    by_first: BTreeMap<Term<S>, Vec<usize>>,
}

impl Grammar<char> {
    /// A grammar written with one character per term, where the ASCII capitals and `start` are the variables.
    pub fn from_letters(start: char, productions: &[(&str, &str)]) -> Result<Self> {
        let term = |letter: char| {
            if letter == start || letter.is_ascii_uppercase() {
                Term::variable(letter.to_string())
            } else {
                Term::Terminal(letter)
            }
        };
        let mut grammar = Self::new(start.to_string());
        for (left, right) in productions {
            grammar.add_production(left.chars().map(term).collect(), right.chars().map(term).collect())?;
        }
        Ok(grammar)
    }
}

impl<S: Symbol> Grammar<S> {
    /// A grammar with a start variable and no productions.
    pub fn new(start: impl Into<Name>) -> Self {
        let start = start.into();
        Self {
            variables: [start.clone()].into(),
            start,
            terminals: BTreeSet::new(),
            productions: Vec::new(),
            present: BTreeSet::new(),
            by_first: BTreeMap::new(),
        }
    }

    /// The same grammar over a wider alphabet.
    pub fn with_terminals(mut self, symbols: impl IntoIterator<Item = S>) -> Self {
        self.terminals.extend(symbols);
        self
    }

    /// Adds `left` → `right`, unless it is there already. The left side needs a variable.
    pub fn add_production(&mut self, left: Vec<Term<S>>, right: Vec<Term<S>>) -> Result<()> {
        if !left.iter().any(Term::is_variable) {
            return Err(Error::NoVariableOnLeft);
        }
        self.add(left, right);
        Ok(())
    }

    pub(super) fn add(&mut self, left: impl Into<Vec<Term<S>>>, right: impl Into<Vec<Term<S>>>) {
        let production = Production { left: left.into(), right: right.into() };
        if !self.present.insert(production.clone()) {
            return;
        }
        for term in production.left.iter().chain(&production.right) {
            match term {
                Term::Terminal(symbol) => self.terminals.insert(symbol.clone()),
                Term::Variable(name) => self.variables.insert(name.clone()),
            };
        }
        self.by_first.entry(production.left[0].clone()).or_default().push(self.productions.len());
        self.productions.push(production);
    }

    /// A new variable, named `wanted` with as many primes as it takes.
    pub(super) fn fresh(&mut self, wanted: &str) -> Term<S> {
        let name = self.unused_name(wanted);
        self.variables.insert(name.clone());
        Term::Variable(name)
    }

    pub(super) fn unused_name(&self, wanted: &str) -> Name {
        let mut name = Name::from(wanted);
        while self.variables.contains(&name) {
            name = format!("{name}'").into();
        }
        name
    }

    /// A grammar with the same symbols and no productions.
    fn without_productions(&self, start: Name) -> Self {
        let mut result = Self::new(start).with_terminals(self.terminals.iter().cloned());
        result.variables.extend(self.variables.iter().cloned());
        result
    }

    /// The start variable.
    pub fn start(&self) -> &Name {
        &self.start
    }

    pub(super) fn start_term(&self) -> Term<S> {
        Term::Variable(self.start.clone())
    }

    /// The variables.
    pub fn variables(&self) -> &BTreeSet<Name> {
        &self.variables
    }

    /// The terminals.
    pub fn terminals(&self) -> &BTreeSet<S> {
        &self.terminals
    }

    /// The productions, in the order they were added.
    pub fn productions(&self) -> &[Production<S>] {
        &self.productions
    }

    /// The numbers of the productions whose left side begins with `term`.
    fn starting_with(&self, term: &Term<S>) -> &[usize] {
        self.by_first.get(term).map_or(&[], Vec::as_slice)
    }

    /// The narrowest class whose form the grammar has.
    pub fn kind(&self) -> GrammarKind {
        if self.is_right_linear() || self.is_left_linear() {
            GrammarKind::Regular
        } else if self.is_context_free() {
            GrammarKind::ContextFree
        } else if self.is_context_sensitive() {
            GrammarKind::ContextSensitive
        } else if self.is_noncontracting() {
            GrammarKind::Noncontracting
        } else {
            GrammarKind::Unrestricted
        }
    }

    /// Whether every production is A → wB or A → w, for a word w.
    pub fn is_right_linear(&self) -> bool {
        self.is_context_free()
            && !self.productions.iter().flat_map(|p| p.right.iter().rev().skip(1)).any(Term::is_variable)
    }

    /// Whether every production is A → Bw or A → w, for a word w.
    pub fn is_left_linear(&self) -> bool {
        self.is_context_free() && !self.productions.iter().flat_map(|p| p.right.iter().skip(1)).any(Term::is_variable)
    }

    /// Whether every left side is one variable.
    pub fn is_context_free(&self) -> bool {
        self.productions.iter().all(|production| production.left.len() == 1)
    }

    /// Whether every production is αAβ → αγβ with γ not empty.
    pub fn is_context_sensitive(&self) -> bool {
        self.proper_productions().all(Production::is_context_sensitive)
    }

    /// Whether no right side is shorter than its left side.
    pub fn is_noncontracting(&self) -> bool {
        self.proper_productions().all(|production| production.left.len() <= production.right.len())
    }

    /// Whether it has S → ε with S on no right side, so that this production yields the empty word and nothing else.
    pub(super) fn has_empty_word_production(&self) -> bool {
        let start = self.start_term();
        !self.productions.iter().any(|production| production.right.contains(&start))
            && self.present.contains(&Production { left: vec![start], right: Vec::new() })
    }

    /// The productions other than that of [`has_empty_word_production`](Self::has_empty_word_production).
    pub(super) fn proper_productions(&self) -> impl Iterator<Item = &Production<S>> {
        let excepted =
            self.has_empty_word_production().then(|| Production { left: vec![self.start_term()], right: Vec::new() });
        self.productions.iter().filter(move |&production| Some(production) != excepted.as_ref())
    }

    /// The sentential forms of a derivation, from the start variable on. They stop at a step that does not apply.
    pub fn forms(&self, derivation: &[Rewrite]) -> impl Iterator<Item = Vec<Term<S>>> {
        let mut steps = derivation.iter();
        std::iter::successors(Some(vec![self.start_term()]), move |form| derive::rewrite(self, form, *steps.next()?))
    }

    /// Whether `word` is in the language, with a derivation if so.
    ///
    /// A context-free grammar is parsed by Earley's method in O(n³), and the derivation is leftmost. In any other, every
    /// production is tried everywhere, on short forms first. For a noncontracting grammar that search is finite.
    /// Otherwise it finds every word given budget enough, but may never be able to say no.
    pub fn derive(&self, word: &[S], budget: &mut Budget) -> Verdict<Derivation> {
        if self.is_context_free() {
            Verdict::of_search(earley::parse(self, word, budget))
        } else {
            self.derive_by_search(word, budget)
        }
    }

    /// Tries every production everywhere, whatever the grammar's kind.
    pub(in crate::theory) fn derive_by_search(&self, word: &[S], budget: &mut Budget) -> Verdict<Derivation> {
        if !word.iter().all(|symbol| self.terminals.contains(symbol)) {
            return Verdict::No;
        }
        Verdict::of_search(derive::search_words(self, word.len(), |found| found == word, budget))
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
        derive::words(self, max_len, budget)
    }
}

impl<S: fmt::Display> fmt::Display for Term<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Terminal(symbol) => symbol.fmt(f),
            Self::Variable(name) => name.fmt(f),
        }
    }
}

impl<S: fmt::Display> fmt::Display for Production<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.left.iter().try_for_each(|term| write!(f, "{term} "))?;
        f.write_str(if self.right.is_empty() { "→ ε" } else { "→" })?;
        self.right.iter().try_for_each(|term| write!(f, " {term}"))
    }
}

impl<S: fmt::Display> fmt::Display for Grammar<S> {
    /// One production per line.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.productions.iter().try_for_each(|production| writeln!(f, "{production}"))
    }
}
