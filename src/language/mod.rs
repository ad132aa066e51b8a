//! Patterns as sets of strings: combine them, compare them, count and list their strings.
//!
//! ```
//! use nerode::language::Language;
//!
//! let (old, new) = (Language::new(r"\d+(\.\d+)?")?, Language::new(r"\d+\.?\d*")?);
//! assert_eq!(old.subset_counterexample(&new)?, None);
//! assert_eq!(old.equivalence_counterexample(&new)?.as_deref(), Some("0."));
//! assert_eq!(new.difference(&old)?.to_pattern()?, r"\d+\.");
//! # Ok::<(), nerode::language::Error>(())
//! ```
//!
//! A pattern stands for the strings that it matches in full. Anchors and word boundaries see the ends of the string.
//! Groups, greed and the order of alternatives change which match a search prefers, but not the language.
//!
//! Lengths are counted in characters. Strings of one length are ordered with readable characters first: small letters,
//! digits, capitals, the rest of ASCII, and then the rest of Unicode.
//!
//! An automaton can be exponentially larger than its pattern, so most methods can fail with [`Error::TooManyStates`].
//! Decisions build only the states that they visit, and stop at the first witness.

mod class_text;
mod dfa;
mod elimination;
mod error;
pub(crate) mod escape;
pub(crate) mod inspect;
mod leaf;
mod letters;
mod strings;
mod term;
#[cfg(test)]
mod tests;
mod walk;

pub use error::Error;
pub use strings::Count;

use crate::{Regex, RegexBuilder};
use class_text::ClassWriter;
use dfa::Dfa;
use error::{Budget, Result};
use leaf::Leaf;
use letters::Letters;
use std::fmt;
use std::sync::{Arc, OnceLock};
use term::Term;
use walk::{Operator, Walker};

/// Reached in under a second, and in some 100 MB.
const DEFAULT_STATE_LIMIT: usize = 500_000;
/// A walk recurses through its operands. Past this many, they are replaced by their minimal DFAs.
const MAX_OPERANDS: usize = 64;

/// Options for a [`Language`].
///
/// ```
/// use nerode::language::LanguageBuilder;
///
/// let has_aa = LanguageBuilder::new().search(true).alphabet("ab".chars()).build("aa")?;
/// assert_eq!(has_aa.complement()?.count(10)?.to_u128(), Some(144));
/// # Ok::<(), nerode::language::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LanguageBuilder {
    search: bool,
    case_insensitive: bool,
    alphabet: Option<Vec<char>>,
    state_limit: usize,
}

impl Default for LanguageBuilder {
    fn default() -> Self {
        Self { search: false, case_insensitive: false, alphabet: None, state_limit: DEFAULT_STATE_LIMIT }
    }
}

impl LanguageBuilder {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes the strings that contain a match, not those that match in full.
    pub fn search(&mut self, yes: bool) -> &mut Self {
        self.search = yes;
        self
    }

    /// Lets letters match in either case, as the `i` flag does.
    pub fn case_insensitive(&mut self, yes: bool) -> &mut Self {
        self.case_insensitive = yes;
        self
    }

    /// Considers only strings of these characters. The default is all of Unicode.
    pub fn alphabet(&mut self, characters: impl IntoIterator<Item = char>) -> &mut Self {
        self.alphabet = Some(characters.into_iter().collect());
        self
    }

    /// Sets how many states one automaton may have; the default is 500,000. Time and memory are bounded in proportion.
    pub fn state_limit(&mut self, states: usize) -> &mut Self {
        self.state_limit = states;
        self
    }

    /// The language of `pattern`, which has the syntax of a [`Regex`]. No state is built yet.
    pub fn build(&self, pattern: &str) -> Result<Language> {
        let (leaf, letters) = Leaf::new(pattern, self)?;
        Ok(Language::of(Source::Pattern(leaf), letters, self.state_limit))
    }
}

/// A regular set of strings. Cloning is cheap.
///
/// The result of an operation on two languages has the characters of both alphabets, and the larger state limit.
#[derive(Clone)]
pub struct Language(Arc<Node>);

struct Node {
    source: Source,
    letters: Letters,
    minimal: OnceLock<Dfa>,
    state_limit: usize,
}

enum Source {
    Pattern(Leaf),
    Boolean(Operator, [Language; 2]),
    /// Only the minimal DFA is left, and perhaps an expression that was made along with it.
    Built(Option<Term>),
}

impl Language {
    /// The strings that `pattern` matches in full.
    pub fn new(pattern: &str) -> Result<Language> {
        LanguageBuilder::new().build(pattern)
    }

    fn of(source: Source, letters: Letters, state_limit: usize) -> Language {
        Language(Arc::new(Node { source, letters, minimal: OnceLock::new(), state_limit }))
    }

    fn built(dfa: Dfa, term: Option<Term>, state_limit: usize) -> Language {
        let letters = dfa.letters.clone();
        Language(Arc::new(Node { source: Source::Built(term), letters, minimal: dfa.into(), state_limit }))
    }

    fn budget(&self) -> Budget {
        Budget::new(self.0.state_limit)
    }

    fn minimal(&self) -> Result<&Dfa> {
        if let Some(dfa) = self.0.minimal.get() {
            return Ok(dfa);
        }
        let dfa = Walker::new(self).into_minimal(&mut self.budget())?;
        Ok(self.0.minimal.get_or_init(|| dfa))
    }

    fn operand_count(&self) -> usize {
        match &self.0.source {
            Source::Boolean(_, operands) => operands.iter().map(Language::operand_count).sum(),
            Source::Pattern(_) | Source::Built(_) => 1,
        }
    }

    /// The letters that a walk reads: those of the minimal DFA are fewer.
    fn letters(&self) -> &Letters {
        self.0.minimal.get().map_or(&self.0.letters, |dfa| &dfa.letters)
    }

    fn boolean(&self, operator: Operator, other: &Language) -> Result<Language> {
        let settle = |operand: &Language| match operand.operand_count() {
            ..MAX_OPERANDS => Ok(operand.clone()),
            _ => Ok::<_, Error>(Language::built(operand.minimal()?.clone(), None, operand.0.state_limit)),
        };
        let operands = [settle(self)?, settle(other)?];
        let letters = operands[0].letters().join(operands[1].letters());
        Ok(Language::of(Source::Boolean(operator, operands), letters, self.0.state_limit.max(other.0.state_limit)))
    }

    /// The strings of either language.
    pub fn union(&self, other: &Language) -> Result<Language> {
        self.boolean(Operator::Either, other)
    }

    /// The strings of both languages.
    pub fn intersection(&self, other: &Language) -> Result<Language> {
        self.boolean(Operator::Both, other)
    }

    /// The strings of this language that `other` lacks.
    pub fn difference(&self, other: &Language) -> Result<Language> {
        self.boolean(Operator::OnlyFirst, other)
    }

    /// The strings over the alphabet that this language lacks.
    pub fn complement(&self) -> Result<Language> {
        Language::built(Dfa::everything(self.letters()), None, self.0.state_limit).difference(self)
    }

    /// A string of this language followed by one of `other`.
    pub fn concat(&self, other: &Language) -> Result<Language> {
        let limit = self.0.state_limit.max(other.0.state_limit);
        let dfa = self.minimal()?.concat(other.minimal()?, &mut Budget::new(limit))?;
        let term = self.term().zip(other.term()).map(|(first, second)| Term::sequence([first, second]));
        Ok(Language::built(dfa, term.filter(Term::is_printable), limit))
    }

    /// Any number of strings of this language in a row.
    pub fn star(&self) -> Result<Language> {
        let dfa = self.minimal()?.star(&mut self.budget())?;
        let term = self.term().map(|term| term.repeat(0, None));
        Ok(Language::built(dfa, term.filter(Term::is_printable), self.0.state_limit))
    }

    /// Each string written backward.
    pub fn reverse(&self) -> Result<Language> {
        let dfa = self.minimal()?.reverse(&mut self.budget())?;
        Ok(Language::built(dfa, self.term().map(|term| term.reverse()), self.0.state_limit))
    }

    /// Whether `text` is in the language.
    pub fn contains(&self, text: &str) -> Result<bool> {
        Walker::new(self).reads(text, &mut self.budget())
    }

    /// A shortest string, or `None` if the language is empty. It is of readable characters if one of that length is.
    pub fn shortest(&self) -> Result<Option<String>> {
        Walker::new(self).shortest(&mut self.budget())
    }

    /// Whether there is no string at all.
    pub fn is_empty(&self) -> Result<bool> {
        Ok(self.shortest()?.is_none())
    }

    /// Whether there are only finitely many strings.
    pub fn is_finite(&self) -> Result<bool> {
        Ok(self.minimal()?.is_finite())
    }

    /// A shortest string of this language that `other` lacks, or `None` if this is a subset of `other`.
    pub fn subset_counterexample(&self, other: &Language) -> Result<Option<String>> {
        self.difference(other)?.shortest()
    }

    /// A shortest string that is in just one of the languages, or `None` if they are equal.
    pub fn equivalence_counterexample(&self, other: &Language) -> Result<Option<String>> {
        self.boolean(Operator::JustOne, other)?.shortest()
    }

    /// The states of the complete minimal DFA over characters, its dead state included if it has one.
    /// The DFA is kept, which speeds up later questions.
    pub fn state_count(&self) -> Result<usize> {
        Ok(self.minimal()?.state_count())
    }

    /// The number of strings of `length` characters.
    pub fn count(&self, length: usize) -> Result<Count> {
        strings::count(self.minimal()?, length, self.budget())
    }

    /// All strings, shortest first. It ends after an error.
    ///
    /// ```
    /// let language = nerode::language::Language::new("(ab|c)*")?;
    /// let first = language.strings()?.take(4).collect::<Result<Vec<_>, _>>()?;
    /// assert_eq!(first, ["", "c", "ab", "cc"]);
    /// # Ok::<(), nerode::language::Error>(())
    /// ```
    pub fn strings(&self) -> Result<impl Iterator<Item = Result<String>>> {
        Ok(strings::Listing::new(self.minimal()?, self.budget()))
    }

    /// Strings of `length` characters without end, each as likely as any other; or none if there are none.
    /// A seed gives the same strings each time, within one version of this crate.
    pub fn samples(&self, length: usize, seed: u64) -> Result<impl Iterator<Item = String>> {
        strings::samples(self.minimal()?, length, seed, self.budget())
    }

    /// A pattern that matches just these strings in full. It is proved equivalent before it is returned.
    pub fn to_pattern(&self) -> Result<String> {
        elimination::to_pattern(self)
    }

    /// A regex that finds strings of this language in a text: the leftmost, and of those the longest.
    pub fn to_regex(&self) -> Result<Regex> {
        Ok(RegexBuilder::new(&self.to_pattern()?).longest(true).build()?)
    }

    /// An expression that follows from how the language was made, if there is one.
    fn term(&self) -> Option<Term> {
        let term = match &self.0.source {
            Source::Pattern(leaf) => leaf.term(&self.letters().all())?,
            Source::Boolean(Operator::Either, [first, second]) => Term::choice([first.term()?, second.term()?]),
            Source::Boolean(..) => return None,
            Source::Built(term) => term.clone()?,
        };
        term.is_printable().then_some(term)
    }

    fn class_writer(&self) -> ClassWriter {
        ClassWriter::new(self.leaves().into_iter().map(|leaf| leaf.pattern.as_str()))
    }

    /// The patterns that it was made from, as far as they are kept.
    fn leaves(&self) -> Vec<&Leaf> {
        match &self.0.source {
            Source::Pattern(leaf) => vec![leaf],
            Source::Boolean(_, operands) => operands.iter().flat_map(Language::leaves).collect(),
            Source::Built(_) => vec![],
        }
    }
}

impl fmt::Debug for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let patterns = Vec::from_iter(self.leaves().into_iter().map(|leaf| &leaf.pattern));
        f.debug_struct("Language").field("patterns", &patterns).finish_non_exhaustive()
    }
}
