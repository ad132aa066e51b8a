//! An alphabet, split into *letters*: sets of characters that a language does not tell apart.

use crate::dfa::interner::Interner;
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};
use std::sync::LazyLock;

/// The number of a letter. Letters are in the order of their most readable characters.
pub(super) type Letter = usize;

/// From the most readable characters to the least. Each tier lacks what the ones before it have.
const TIERS: [&str; 8] =
    ["[a-z]", "[0-9]", "[A-Z]", "[!-~]", "[ -~]", r"[\pL\pN\pP\pS--\p{DI}]", r"[\t\n]", r"\p{Any}"];
/// The tiers that can be read without escapes.
const READABLE_TIERS: usize = 6;
const SURROGATES: std::ops::Range<u32> = 0xD800..0xE000;

static TIER_CLASSES: LazyLock<[ClassUnicode; TIERS.len()]> = LazyLock::new(|| {
    let mut before = ClassUnicode::empty();
    TIERS.map(|pattern| {
        let tier = minus(&parse_class(pattern).expect("a tier is a class"), &before);
        before.union(&tier);
        tier
    })
});

pub(super) fn parse_class(pattern: &str) -> Option<ClassUnicode> {
    match regex_syntax::parse(pattern).ok()?.into_kind() {
        HirKind::Class(Class::Unicode(class)) => Some(class),
        _ => None,
    }
}

pub(super) fn class_of(characters: impl IntoIterator<Item = char>) -> ClassUnicode {
    ClassUnicode::new(characters.into_iter().map(|c| ClassUnicodeRange::new(c, c)))
}

pub(super) fn any_character() -> ClassUnicode {
    ClassUnicode::new([ClassUnicodeRange::new('\0', char::MAX)])
}

pub(super) fn minus(class: &ClassUnicode, other: &ClassUnicode) -> ClassUnicode {
    let mut result = class.clone();
    result.difference(other);
    result
}

pub(super) fn both(class: &ClassUnicode, other: &ClassUnicode) -> ClassUnicode {
    let mut result = class.clone();
    result.intersect(other);
    result
}

pub(super) fn range_len(range: &ClassUnicodeRange) -> u32 {
    (range.start()..=range.end()).count() as u32
}

/// A place in the order of readability.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank {
    tier: usize,
    character: char,
}

impl Rank {
    /// The most readable character of a range.
    fn best(first: char, last: char) -> Rank {
        let in_tier = |(tier, class): (usize, &ClassUnicode)| {
            let range = class.ranges().get(class.ranges().partition_point(|range| range.end() < first))?;
            (range.start() <= last).then(|| Rank { tier, character: range.start().max(first) })
        };
        TIER_CLASSES.iter().enumerate().find_map(in_tier).expect("the tiers hold every character")
    }

    pub fn is_readable(self) -> bool {
        self.tier < READABLE_TIERS
    }

    pub fn of(character: char) -> Rank {
        Rank::best(character, character)
    }
}

/// The characters from `first` up to the next stretch. They are outside the alphabet if there is no letter.
#[derive(Clone, Copy)]
struct Segment {
    first: char,
    letter: Option<u32>,
}

#[derive(Clone)]
pub(super) struct Letters {
    stretches: Vec<Segment>,
    examples: Vec<Rank>,
}

/// What the characters of one letter have in common.
type Key = [u32; 2];

impl Letters {
    /// From the rising starts of stretches, 0 first, each with its key. The last of equal starts counts.
    pub fn new(starts: impl IntoIterator<Item = (u32, Option<Key>)>) -> Letters {
        let mut keyed: Vec<(char, Option<Key>)> = vec![];
        for (start, key) in starts {
            let start = if SURROGATES.contains(&start) { SURROGATES.end } else { start };
            let Some(first) = char::from_u32(start) else { break };
            keyed.pop_if(|last| last.0 == first);
            if keyed.last().is_none_or(|last| last.1 != key) {
                keyed.push((first, key));
            }
        }
        let (mut keys, mut examples) = (Interner::default(), Vec::<Rank>::new());
        let mut stretches = Vec::with_capacity(keyed.len());
        for (index, &(first, key)) in keyed.iter().enumerate() {
            let best = Rank::best(first, last_before(keyed.get(index + 1).map(|next| next.0)));
            let letter = key.map(|key| keys.intern(&key));
            if let Some(letter) = letter {
                examples.resize(keys.len(), best);
                examples[letter] = examples[letter].min(best);
            }
            stretches.push(Segment { first, letter: letter.map(|letter| letter as u32) });
        }
        let mut sorted = examples.clone();
        sorted.sort();
        let numbers = Vec::from_iter(examples.iter().map(|example| sorted.partition_point(|other| other < example)));
        stretches.iter_mut().flat_map(|stretch| &mut stretch.letter).for_each(|l| *l = numbers[*l as usize] as u32);
        Letters { stretches, examples: sorted }
    }

    /// An alphabet of one letter.
    pub fn of_class(class: &ClassUnicode) -> Letters {
        let edges = class.iter().flat_map(|r| [(r.start().into(), Some([0; 2])), (u32::from(r.end()) + 1, None)]);
        Letters::new([(0, None)].into_iter().chain(edges))
    }

    /// The characters of either alphabet, split as finely as both are.
    pub fn join(&self, other: &Letters) -> Letters {
        self.overlay(other, |ours, theirs| ours.or(theirs).map(|_| [ours, theirs].map(|l| l.unwrap_or(u32::MAX))))
    }

    /// The characters of both alphabets, split as finely as both are.
    pub fn meet(&self, other: &Letters) -> Letters {
        self.overlay(other, |ours, theirs| Some([ours?, theirs?]))
    }

    fn overlay(&self, other: &Letters, key: impl Fn(Option<u32>, Option<u32>) -> Option<Key>) -> Letters {
        let (mut rests, mut letters) = ([&self.stretches[..], &other.stretches[..]], [None; 2]);
        Letters::new(std::iter::from_fn(|| {
            let first = rests.iter().filter_map(|rest| Some(rest.first()?.first)).min()?;
            for (rest, letter) in rests.iter_mut().zip(&mut letters) {
                if let Some(stretch) = rest.first().filter(|stretch| stretch.first == first) {
                    (*letter, *rest) = (stretch.letter, &rest[1..]);
                }
            }
            Some((first.into(), key(letters[0], letters[1])))
        }))
    }

    /// The same characters, with the letters of one group made one.
    pub fn merge(&self, group_of: impl Fn(Letter) -> u32) -> Letters {
        Letters::new(self.stretches.iter().map(|s| (s.first.into(), s.letter.map(|l| [group_of(l as Letter), 0]))))
    }

    pub fn len(&self) -> usize {
        self.examples.len()
    }

    /// The letters below this have a readable character.
    pub fn readable_len(&self) -> usize {
        self.examples.partition_point(|example| example.is_readable())
    }

    pub fn example(&self, letter: Letter) -> char {
        self.examples[letter].character
    }

    pub fn of(&self, character: char) -> Option<Letter> {
        let index = self.stretches.partition_point(|stretch| stretch.first <= character) - 1;
        self.stretches[index].letter.map(|letter| letter as Letter)
    }

    /// For each of these letters, the letter of `coarser` that holds it.
    pub fn within(&self, coarser: &Letters) -> Vec<Option<Letter>> {
        self.examples.iter().map(|example| coarser.of(example.character)).collect()
    }

    fn ranges(&self) -> impl Iterator<Item = (Letter, ClassUnicodeRange)> {
        self.stretches.iter().enumerate().filter_map(|(index, stretch)| {
            let last = last_before(self.stretches.get(index + 1).map(|next| next.first));
            Some((stretch.letter? as Letter, ClassUnicodeRange::new(stretch.first, last)))
        })
    }

    /// The characters of the letters that pass `test`.
    pub fn class(&self, test: impl Fn(Letter) -> bool) -> ClassUnicode {
        ClassUnicode::new(self.ranges().filter(|(letter, ..)| test(*letter)).map(|(_, range)| range))
    }

    pub fn all(&self) -> ClassUnicode {
        self.class(|_| true)
    }

    /// The characters of each letter.
    pub fn members(&self) -> Vec<Vec<ClassUnicodeRange>> {
        let mut members = vec![vec![]; self.len()];
        self.ranges().for_each(|(letter, range)| members[letter].push(range));
        members
    }

    /// All characters in the order of readability, as runs that each lie in one letter.
    pub fn runs(&self) -> Vec<(Letter, ClassUnicodeRange)> {
        let mut runs = vec![];
        for (letter, range) in self.ranges() {
            for (tier, class) in TIER_CLASSES.iter().enumerate() {
                let from = class.ranges().partition_point(|other| other.end() < range.start());
                for other in class.ranges()[from..].iter().take_while(|other| other.start() <= range.end()) {
                    let run = ClassUnicodeRange::new(other.start().max(range.start()), other.end().min(range.end()));
                    runs.push((tier, run, letter));
                }
            }
        }
        runs.sort();
        runs.into_iter().map(|(_, run, letter)| (letter, run)).collect()
    }
}

/// The last character of a stretch, given the first of the next.
fn last_before(next: Option<char>) -> char {
    next.and_then(|next| ('\0'..next).next_back()).unwrap_or(char::MAX)
}
