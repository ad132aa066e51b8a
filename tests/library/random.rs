//! Small random patterns and texts over a few characters, so that they match often.

use nerode::unstable::{Level, Options};
use quickcheck::{Arbitrary, Gen, QuickCheck, Testable};

const CHARACTERS: &[&str] = &["a", "a", "a", "b", "b", "c", " ", "\n", "\r", "é", "я", "€", "𝔸", "A", "1"];
const INVALID: &[&[u8]] = &[b"\xFF", b"\xC3", b"\xE2\x82", b"\xF0\x9D"];
const CLASSES: &[&str] = &[".", "[ab]", "[^a]", r"\w", r"\W", r"\s", r"\pL", "(?s:.)", "(?i:a)", "[а-я€]", r"(?-u:\w)"];
const ASSERTIONS: &[&str] =
    &["^", "$", "(?m:^)", "(?m:$)", "(?Rm:^)", "(?Rm:$)", r"\b", r"\B", r"(?-u:\b)", r"\<", r"\>", r"\b{end-half}"];
const REPEATS: &[&str] = &["*", "+", "?", "*?", "+?", "??", "{2}", "{0,2}", "{1,3}?", "{2,}", "{0}"];

/// Tries `property` on the same `cases` inputs in every run.
pub fn check(cases: u64, property: impl Testable) {
    QuickCheck::new().rng(Gen::from_size_and_seed(24, 0x6e65_726f)).tests(cases).max_tests(cases).quickcheck(property);
}

/// Every strategy and the smallest cache, at the best vector level.
pub fn engines() -> impl Iterator<Item = Options> {
    Options::default().variants().filter(|options| options.level == Level::default())
}

fn below(source: &mut Gen, limit: usize) -> usize {
    *source.choose(&(0..limit).collect::<Vec<_>>()).unwrap()
}

fn pick<T: Copy>(source: &mut Gen, choices: &[T]) -> T {
    *source.choose(choices).unwrap()
}

fn pattern(source: &mut Gen, depth: usize, names: &mut usize) -> String {
    let mut part = |source: &mut Gen| pattern(source, depth - 1, names);
    match below(source, if depth == 0 { 6 } else { 16 }) {
        0..3 => pick(source, CHARACTERS).to_owned(),
        3..5 => pick(source, CLASSES).to_owned(),
        5 => pick(source, ASSERTIONS).to_owned(),
        6..10 => part(source) + &part(source),
        10..12 => format!("(?:{}|{})", part(source), part(source)),
        12..14 => format!("(?:{}){}", part(source), pick(source, REPEATS)),
        14 => format!("({})", part(source)),
        _ => {
            let inner = part(source);
            *names += 1;
            format!("(?<n{names}>{inner})")
        }
    }
}

#[derive(Clone, Debug)]
pub struct Pattern(pub String);

impl Arbitrary for Pattern {
    fn arbitrary(source: &mut Gen) -> Self {
        Self(pattern(source, 4, &mut 0))
    }
}

/// Valid UTF-8.
#[derive(Clone, Debug)]
pub struct Text(pub String);

impl Arbitrary for Text {
    fn arbitrary(source: &mut Gen) -> Self {
        Self((0..below(source, source.size())).map(|_| pick(source, CHARACTERS)).collect())
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let text = self.0.clone();
        let cuts: Vec<_> = text.char_indices().map(|(at, character)| (at, at + character.len_utf8())).collect();
        Box::new(cuts.into_iter().map(move |(start, end)| Self(format!("{}{}", &text[..start], &text[end..]))))
    }
}

/// Mostly UTF-8.
#[derive(Clone, Debug)]
pub struct Bytes(pub Vec<u8>);

impl Arbitrary for Bytes {
    fn arbitrary(source: &mut Gen) -> Self {
        let piece = |source: &mut Gen| match below(source, 10) {
            0 => pick(source, INVALID),
            _ => pick(source, CHARACTERS).as_bytes(),
        };
        Self((0..below(source, source.size())).flat_map(|_| piece(source)).copied().collect())
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let text = self.0.clone();
        Box::new((0..text.len()).map(move |at| Self([&text[..at], &text[at + 1..]].concat())))
    }
}

/// Replacement text, well formed or not.
#[derive(Clone, Debug)]
pub struct Template(pub String);

impl Arbitrary for Template {
    fn arbitrary(source: &mut Gen) -> Self {
        let parts = ["$", "$", "$", "${", "{", "}", "}", "0", "1", "2", "n1", "n2", "_", "é", "-", "+", " "];
        Self((0..below(source, 8)).map(|_| pick(source, &parts)).collect())
    }
}
