//! Languages as plain sets of words: the definitions that the constructions are checked against.

use super::{Budget, Result, Symbol};
use std::collections::BTreeSet;

/// Every word over `alphabet` of at most `max_len` symbols, shortest first, then in dictionary order.
///
/// ```
/// let words: Vec<String> = nerode::theory::all_words(['a', 'b'], 2).map(String::from_iter).collect();
/// assert_eq!(words, ["", "a", "b", "aa", "ab", "ba", "bb"]);
/// ```
pub fn all_words<S: Symbol>(alphabet: impl IntoIterator<Item = S>, max_len: usize) -> impl Iterator<Item = Vec<S>> {
    let symbols = Vec::from_iter(BTreeSet::from_iter(alphabet));
    let base = symbols.len();
    let numerals = std::iter::successors(Some(Vec::new()), move |digits: &Vec<usize>| {
        match digits.iter().rposition(|digit| digit + 1 < base) {
            Some(last) => Some([&digits[..last], &[digits[last] + 1], &vec![0; digits.len() - last - 1]].concat()),
            None => (base > 0 && digits.len() < max_len).then(|| vec![0; digits.len() + 1]),
        }
    });
    numerals.map(move |digits| digits.iter().map(|&digit| symbols[digit].clone()).collect())
}

/// A finite language. Operations that lengthen words keep those of at most `max_len` symbols.
///
/// ```
/// use nerode::theory::{Budget, Words};
///
/// let blocks: Words<char> = ["a", "bc"].map(str::chars).into_iter().collect();
/// let star = blocks.star(2, &mut Budget::default())?;
/// assert_eq!(Vec::from_iter(star.iter().map(String::from_iter)), ["", "a", "aa", "bc"]);
/// # Ok::<(), nerode::theory::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Words<S> {
    /// Each word behind its length, so that shorter words come first.
    words: BTreeSet<(usize, Vec<S>)>,
}

impl<S> Default for Words<S> {
    fn default() -> Self {
        Self { words: BTreeSet::new() }
    }
}

impl<S: Symbol, W: IntoIterator<Item = S>> FromIterator<W> for Words<S> {
    fn from_iter<I: IntoIterator<Item = W>>(words: I) -> Self {
        Self { words: words.into_iter().map(Vec::from_iter).map(|word| (word.len(), word)).collect() }
    }
}

impl<S: Symbol> Words<S> {
    /// The language of the empty word alone.
    pub fn epsilon() -> Self {
        Self::from_iter([[]])
    }

    /// Adds a word, and says whether it is new.
    pub fn insert(&mut self, word: Vec<S>) -> bool {
        self.words.insert((word.len(), word))
    }

    /// Whether `word` is one of the words.
    pub fn contains(&self, word: &[S]) -> bool {
        self.words.contains(&(word.len(), word.to_vec()))
    }

    /// The number of words.
    pub fn len(&self) -> usize {
        self.words.len()
    }

    /// Whether there are no words.
    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    /// The words, shortest first, then in dictionary order.
    pub fn iter(&self) -> impl Iterator<Item = &[S]> {
        self.words.iter().map(|(_, word)| word.as_slice())
    }

    /// The words of either language.
    pub fn union(&self, other: &Self) -> Self {
        Self { words: &self.words | &other.words }
    }

    /// The words of both languages.
    pub fn intersection(&self, other: &Self) -> Self {
        Self { words: &self.words & &other.words }
    }

    /// The words that `other` lacks.
    pub fn difference(&self, other: &Self) -> Self {
        Self { words: &self.words - &other.words }
    }

    /// The words over `alphabet` that this language lacks.
    pub fn complement(&self, alphabet: &[S], max_len: usize, budget: &mut Budget) -> Result<Self> {
        let all = all_words(alphabet.iter().cloned(), max_len).map(|word| budget.spend(word.len() + 1).map(|()| word));
        Ok(all.collect::<Result<Self>>()?.difference(self))
    }

    /// A word of this language followed by a word of `other`.
    pub fn concat(&self, other: &Self, max_len: usize, budget: &mut Budget) -> Result<Self> {
        let mut result = Self::default();
        for first in self.iter() {
            budget.spend(1)?;
            for second in other.iter().take_while(|second| first.len() + second.len() <= max_len) {
                budget.spend(first.len() + second.len() + 1)?;
                result.insert([first, second].concat());
            }
        }
        Ok(result)
    }

    /// Exactly `count` words in a row.
    pub fn power(&self, count: usize, max_len: usize, budget: &mut Budget) -> Result<Self> {
        (0..count).try_fold(Self::epsilon(), |power, _| {
            budget.spend(1)?;
            power.concat(self, max_len, budget)
        })
    }

    /// Any number of words in a row.
    pub fn star(&self, max_len: usize, budget: &mut Budget) -> Result<Self> {
        let (mut all, mut newest) = (Self::default(), Self::epsilon());
        while !newest.is_empty() {
            let longer = newest.concat(self, max_len, budget)?;
            all.words.extend(newest.words);
            newest = longer.difference(&all);
        }
        Ok(all)
    }

    /// One or more words in a row.
    pub fn plus(&self, max_len: usize, budget: &mut Budget) -> Result<Self> {
        self.concat(&self.star(max_len, budget)?, max_len, budget)
    }

    /// Each word written backward.
    pub fn reverse(&self) -> Self {
        self.iter().map(|word| word.iter().rev().cloned()).collect()
    }

    /// Each word with every symbol replaced by its image.
    pub fn substitute<T: Symbol>(&self, image: impl Fn(&S) -> Vec<T>) -> Words<T> {
        self.iter().map(|word| word.iter().flat_map(&image)).collect()
    }
}
