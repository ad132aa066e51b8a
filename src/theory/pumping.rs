//! The pumping lemma, and evidence that a language is not regular.

use super::{Budget, Result, Symbol};
use std::collections::BTreeMap;
use std::fmt;

/// A word cut into xuy, where u is not empty.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Split<S> {
    /// x.
    pub prefix: Vec<S>,
    /// u, the part that is repeated.
    pub pumped: Vec<S>,
    /// y.
    pub suffix: Vec<S>,
}

impl<S: Symbol> Split<S> {
    fn of(word: &[S], start: usize, end: usize) -> Self {
        Self { prefix: word[..start].to_vec(), pumped: word[start..end].to_vec(), suffix: word[end..].to_vec() }
    }

    /// Cuts `word` where its run, the states before and after each symbol, first repeats one.
    pub(crate) fn at_first_repeat<K: Ord>(word: &[S], run: impl IntoIterator<Item = K>) -> Option<Self> {
        let mut first_visit = BTreeMap::new();
        run.into_iter().zip(0..).find_map(|(state, read)| Some(Self::of(word, first_visit.insert(state, read)?, read)))
    }

    /// The word with u written `times` times.
    pub fn pump(&self, times: usize) -> Vec<S> {
        self.prefix
            .iter()
            .chain(std::iter::repeat_n(&self.pumped, times).flatten())
            .chain(&self.suffix)
            .cloned()
            .collect()
    }
}

/// What a search for proof that a language needs a larger DFA came to. It prints as a sentence that says how much is
/// proved.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Evidence<S> {
    /// A word of the language that no split pumps. No DFA of up to `states` states accepts the language.
    #[non_exhaustive]
    Unpumpable {
        /// The constant that is refuted.
        states: usize,
        /// The word.
        word: Vec<S>,
        /// Every split with |xu| ≤ `states`, with a number of repeats that takes it out of the language.
        failures: Vec<(Split<S>, usize)>,
    },
    /// Prefixes of which any two need different states, so that no complete DFA with fewer states accepts the language.
    #[non_exhaustive]
    Distinguishable {
        /// The prefixes.
        prefixes: Vec<Vec<S>>,
        /// For the prefixes at i < j, a suffix that completes just one of them to a word of the language.
        suffixes: BTreeMap<(usize, usize), Vec<S>>,
    },
    /// Nothing was found among the words tried, which proves nothing.
    Inconclusive,
}

impl<S> fmt::Display for Evidence<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unpumpable { states, .. } => {
                write!(f, "no split pumps the word, so every DFA for the language has more than {states} states")
            }
            Self::Distinguishable { prefixes, .. } => write!(
                f,
                "the prefixes are pairwise distinguishable, \
                 so every complete DFA for the language has at least {} states",
                prefixes.len()
            ),
            Self::Inconclusive => {
                f.write_str("the words tried pass; that proves nothing, and the language may not be regular")
            }
        }
    }
}

/// Looks among `candidates` for a word of the language that refutes every DFA of up to `states` states.
///
/// Each split is repeated 0 to `max_repeats` times. `is_member` answers `None` where it does not know, and such an
/// answer is never used as evidence.
///
/// ```
/// use nerode::theory::{Budget, Evidence, all_words, find_unpumpable_word};
///
/// let as_many = |w: &[char]| Some(w.is_sorted() && w.iter().filter(|c| **c == 'a').count() * 2 == w.len());
/// let found = find_unpumpable_word(as_many, 3, all_words(['a', 'b'], 6), 2, &mut Budget::default())?;
/// assert!(matches!(found, Evidence::Unpumpable { word, .. } if word == ['a', 'a', 'b', 'b']));
/// # Ok::<(), nerode::theory::Error>(())
/// ```
pub fn find_unpumpable_word<S: Symbol>(
    mut is_member: impl FnMut(&[S]) -> Option<bool>,
    states: usize,
    candidates: impl IntoIterator<Item = Vec<S>>,
    max_repeats: usize,
    budget: &mut Budget,
) -> Result<Evidence<S>> {
    'words: for word in candidates {
        budget.spend(word.len() + 1)?;
        if word.len() < states || is_member(&word) != Some(true) {
            continue;
        }
        let mut failures = Vec::new();
        'splits: for (start, end) in (1..=states).flat_map(|end| (0..end).map(move |start| (start, end))) {
            let split = Split::of(&word, start, end);
            for repeats in (0..=max_repeats).filter(|&repeats| repeats != 1) {
                budget.spend(word.len().saturating_add(repeats.saturating_mul(end - start)))?;
                if is_member(&split.pump(repeats)) == Some(false) {
                    failures.push((split, repeats));
                    continue 'splits;
                }
            }
            continue 'words;
        }
        return Ok(Evidence::Unpumpable { states, word, failures });
    }
    Ok(Evidence::Inconclusive)
}

/// Looks among `candidates` for `states + 1` prefixes that `suffixes` tell apart pairwise, which refutes every complete
/// DFA of up to `states` states. Unlike pumping, this can succeed for every language that is not regular.
///
/// `is_member` answers `None` where it does not know, and such an answer is never used as evidence.
pub fn find_distinguishable_prefixes<S: Symbol>(
    mut is_member: impl FnMut(&[S]) -> Option<bool>,
    states: usize,
    candidates: impl IntoIterator<Item = Vec<S>>,
    suffixes: &[Vec<S>],
    budget: &mut Budget,
) -> Result<Evidence<S>> {
    let (mut prefixes, mut separators) = (Vec::new(), BTreeMap::new());
    let mut rows: Vec<Vec<Option<bool>>> = Vec::new();
    for prefix in candidates {
        budget.spend(prefix.len() + 1 + rows.len() * suffixes.len())?;
        let answer = |suffix: &Vec<S>| {
            budget.spend(prefix.len() + suffix.len() + 1)?;
            Ok(is_member(&[prefix.as_slice(), suffix].concat()))
        };
        let row = suffixes.iter().map(answer).collect::<Result<Vec<_>>>()?;
        let differs_at =
            |old: &Vec<_>| row.iter().zip(old).position(|pair| matches!(pair, (Some(a), Some(b)) if a != b));
        let Some(columns) = rows.iter().map(differs_at).collect::<Option<Vec<usize>>>() else { continue };
        for (old, column) in columns.into_iter().enumerate() {
            budget.spend(suffixes[column].len())?;
            separators.insert((old, rows.len()), suffixes[column].clone());
        }
        rows.push(row);
        prefixes.push(prefix);
        if prefixes.len() > states {
            return Ok(Evidence::Distinguishable { prefixes, suffixes: separators });
        }
    }
    Ok(Evidence::Inconclusive)
}
