//! Random patterns on random texts, against the `regex` crate's engine.

use nerode::unstable::{Engine, Groups, Options, Search, Strategy};
use quickcheck::{Arbitrary, Gen, QuickCheck};
use regex_automata::nfa::thompson::{self, pikevm::PikeVM};
use regex_automata::util::syntax;
use regex_automata::{Anchored, Input};

#[rustfmt::skip]
const ATOMS: &[&str] = &[
    "a", "b", "c", "k", "ab", "abc", "key", "é", "я", "☃", "𝛃", " ", "-", "1", r"\n", r"\r", ".", "(?s:.)", "[ab]", "[^a]",
    "[a-z]", "[a-zé]", r"[^\n ]", r"\w", r"\W", r"\d", r"\s", r"\pL", r"\p{Cyrillic}", r"(?-u:\w)", "(?i:k)", "(?i:яb)",
    "(?i:key)", "", r"[a&&b]",
];
#[rustfmt::skip]
const LOOKS: &[&str] = &[
    "^", "$", "(?m:^)", "(?m:$)", "(?mR:^)", "(?mR:$)", r"\b", r"\b", r"\B", r"(?-u:\b)", r"(?-u:\B)", r"\<", r"\>",
    r"\b{start-half}", r"\b{end-half}", r"(?-u:\<)", r"(?-u:\b{end-half})",
];
const BYTE_ATOMS: &[&str] =
    &[r"(?-u:\xFF)", r"(?-u:\xA9)", r"(?-u:\xC3)", r"(?-u:.)", r"(?-u:[^a])", r"(?-u:[\x80-\xBF])"];
const REPEATS: &[&str] = &["*", "+", "?", "*?", "+?", "??", "{2}", "{3,}", "{1,3}", "{0,2}?", "{2,5}", "{0}"];
const WORDS: &[&str] = &[
    "a", "a", "b", "c", "ab", "abc", "key", "KEY", "k", "K", "é", "я", "Яb", "☃", "𝛃", "٣", "\u{2003}", " ", " ", "-",
    "1", "_", "\n", "\r\n", "\r", "z", "日",
];
const INVALID: &[&[u8]] = &[b"\xFF", b"\x80", b"\xA9", b"\xC3", b"\xE2\x98", b"\xED\xA0\x80", b"\xC0\x80", b"\xF0\x9D"];

fn below(random: &mut Gen, bound: usize) -> usize {
    // `usize::arbitrary` favors extreme values.
    let mut digit = || *random.choose(&[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]).unwrap();
    (0..5).fold(0, |number, _| number * 16 + digit()) % bound
}

fn pick<T: Copy>(random: &mut Gen, options: &[T]) -> T {
    *random.choose(options).unwrap()
}

fn pattern(random: &mut Gen, depth: usize, utf8: bool) -> String {
    let parts =
        |random: &mut Gen| (0..2 + below(random, 3)).map(|_| pattern(random, depth - 1, utf8)).collect::<Vec<_>>();
    match if depth == 0 { below(random, 8) } else { 5 + below(random, 14) } {
        0 if !utf8 => pick(random, BYTE_ATOMS).into(),
        1 => pick(random, LOOKS).into(),
        ..8 => pick(random, ATOMS).into(),
        8..12 => parts(random).concat(),
        12..14 => format!("(?:{})", parts(random).join("|")),
        14..16 => format!("({})", pattern(random, depth - 1, utf8)),
        _ => format!("(?:{}){}", pattern(random, depth - 1, utf8), pick(random, REPEATS)),
    }
}

/// Runs, delimiters and small choices in a row, as in a parser of lines: what the backtracker takes.
fn fields(random: &mut Gen, depth: usize) -> String {
    let field = |random: &mut Gen| {
        let class = pick(random, &[r"\w", "[ab]", "[^ ]", "[^-]", ".", "a", r"\d", r"\s", "[a-k]"]);
        let part = match below(random, 10) {
            0 => pick(random, LOOKS).into(),
            1..4 => pick(random, &["a", "b", " ", "-", "ab", "c1", r"\w\w", r"[ab]\d"]).into(),
            4 if depth > 0 => format!("(?:{}|{})", fields(random, depth - 1), fields(random, depth - 1)),
            5 if depth > 0 => format!("(?:{}){}", fields(random, depth - 1), pick(random, REPEATS)),
            _ => format!("{class}{}", pick(random, REPEATS)),
        };
        if bool::arbitrary(random) { format!("({part})") } else { part }
    };
    (0..1 + below(random, 2 + 2 * depth)).map(|_| field(random)).collect()
}

/// Patterns of the shapes that have a path of their own.
fn special_patterns(random: &mut Gen) -> Vec<String> {
    if below(random, 3) > 0 {
        let edge = pick(random, &["", "", r"\b", r"(?-u:\b)"]);
        let class = pick(random, &[r"\w", r"\d", r"\s", "[a-z]", r"(?-u:\w)", r"\pL", "[^ ]", "(?s:.)", "a"]);
        return vec![format!(
            "{edge}{class}{}{edge}",
            pick(random, &["+", "", "{2,}", "{3,5}", "{1,2}", "{70,}", "{64}"])
        )];
    }
    let (count, len, flags) = (pick(random, &[9, 40, 300]), pick(random, &[2, 4, 9]), pick(random, &["", "(?i)"]));
    let words: Vec<String> = (0..count).map(|_| (0..len).map(|_| pick(random, &WORDS[..13])).collect()).collect();
    if bool::arbitrary(random) { vec![format!("{flags}{}", words.join("|"))] } else { words }
}

#[derive(Clone, Debug)]
struct Case<const MAX_WORDS: usize> {
    patterns: Vec<String>,
    utf8: bool,
    text: Vec<u8>,
    /// Bytes left out at the start and at the end.
    margins: (usize, usize),
    anchored: bool,
}

impl<const MAX_WORDS: usize> Arbitrary for Case<MAX_WORDS> {
    fn arbitrary(random: &mut Gen) -> Self {
        let utf8 = below(random, 3) == 0;
        let patterns = match below(random, 11) {
            0 | 1 => special_patterns(random),
            8.. => vec![fields(random, 2)],
            2 => (0..2 + below(random, 3)).map(|_| pattern(random, 2, utf8)).collect(),
            _ => vec![pattern(random, 3, utf8)],
        };
        // A few words make most of a text, so that some texts are dense in matches, some sparse, some without breaks.
        let words: Vec<&str> = WORDS.iter().copied().filter(|word| word.is_ascii() || below(random, 2) == 0).collect();
        let favorites: Vec<&str> = (0..1 + below(random, 6)).map(|_| pick(random, &words)).collect();
        let (mut text, rarity) = (vec![], pick(random, &[2, 10, 400]));
        for _ in 0..below(random, MAX_WORDS) {
            text.extend_from_slice(match (below(random, rarity), below(random, 5)) {
                (0, 0) if !utf8 => pick(random, INVALID),
                (0, _) => pick(random, WORDS).as_bytes(),
                _ => pick(random, &favorites).as_bytes(),
            });
        }
        let margins = if below(random, 3) == 0 { (below(random, 4), below(random, 4)) } else { (0, 0) };
        Case { patterns, utf8, text, margins, anchored: below(random, 10) == 0 }
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let (case, len) = (self.clone(), self.text.len());
        let cuts = std::iter::successors(Some(len / 2), |cut| Some(cut / 2)).take_while(|&cut| cut > 0);
        let shorter = cuts.flat_map(move |cut| [cut..len, 0..len - cut]);
        let cases = shorter.map(move |kept| Case { text: case.text[kept].to_vec(), ..case.clone() });
        Box::new(cases.filter(|case| !case.utf8 || str::from_utf8(&case.text).is_ok()))
    }
}

impl<const MAX_WORDS: usize> Case<MAX_WORDS> {
    fn search(&self) -> Search<'_> {
        let start = self.margins.0.min(self.text.len());
        Search {
            text: &self.text,
            range: start..self.text.len().saturating_sub(self.margins.1).max(start),
            anchored: self.anchored,
        }
    }

    /// What `regex` finds. Its plain NFA is asked, which has no fast paths of its own to be wrong in.
    fn expected(&self) -> Vec<Groups> {
        let mut builder = PikeVM::builder();
        builder.syntax(syntax::Config::new().utf8(self.utf8)).thompson(thompson::Config::new().utf8(self.utf8));
        let (regex, search) = (builder.build_many(&self.patterns).unwrap(), self.search());
        let input = Input::new(search.text).range(search.range).anchored(if search.anchored {
            Anchored::Yes
        } else {
            Anchored::No
        });
        let mut cache = regex.create_cache();
        let groups = |found: regex_automata::util::captures::Captures| {
            (found.pattern().unwrap().as_usize(), found.iter().map(|span| span.map(|span| span.range())).collect())
        };
        regex.captures_iter(&mut cache, input).map(groups).collect()
    }

    fn agrees(&self, options: Options, expected: &[Groups]) -> Result<(), String> {
        let (engine, search) = (Engine::new(&self.patterns, options).unwrap(), self.search());
        let trim =
            |(id, groups): &Groups| (*id, groups[..groups.iter().rposition(Option::is_some).unwrap() + 1].to_vec());
        let (expected, found): (Vec<_>, Vec<_>) =
            (expected.iter().map(trim).collect(), engine.captures_all(&search).iter().map(trim).collect());
        let index = (0..expected.len().max(found.len())).find(|&index| expected.get(index) != found.get(index));
        let first = engine.captures(&search).as_ref().map(trim);
        match index {
            Some(index) => {
                Err(format!("{options:?}: match {index} is {:?}, not {:?}", found.get(index), expected.get(index)))
            }
            None if first.as_ref() != expected.first() => Err(format!("{options:?}: the first match is {first:?}")),
            None if engine.is_match(&search) == expected.is_empty() => Err(format!("{options:?}: is_match is wrong")),
            None => Ok(()),
        }
    }

    fn agrees_with_regex(self) -> Result<(), String> {
        let (expected, options) = (self.expected(), Options { utf8: self.utf8, ..Options::default() });
        // These use no vectors, and are slow.
        let is_repeat = |variant: &Options| {
            matches!(variant.strategy, Strategy::Nfa | Strategy::Munch) && variant.level != options.level
        };
        options.variants().filter(|variant| !is_repeat(variant)).try_for_each(|variant| self.agrees(variant, &expected))
    }

    /// Kernels change gear after a while without a hit, and again near the end of the text.
    fn agrees_after_a_quiet_stretch(mut self) -> Result<(), String> {
        let mut random = fastrand::Rng::with_seed(self.patterns.concat().len() as u64 * 1000 + self.text.len() as u64);
        self.text.splice(..0, vec![b'#'; 256 + (random.usize(..5000) >> random.usize(..4))]);
        self.agrees_with_regex()
    }

    /// `regex` has neither leftmost-longest nor a fixed shortest match, so here our own NFA is the judge.
    fn agrees_with_nfa(self) -> Result<(), String> {
        let options = Options { utf8: self.utf8, longest: true, ..Options::default() };
        let nfa = Engine::new(&self.patterns, Options { strategy: Strategy::Nfa, ..options }).unwrap();
        let (expected, shortest) = (nfa.captures_all(&self.search()), nfa.shortest_end(&self.search()));
        options.variants().try_for_each(|variant| {
            let found = Engine::new(&self.patterns, variant).unwrap().shortest_end(&self.search());
            if found == shortest {
                self.agrees(variant, &expected)
            } else {
                Err(format!("{variant:?}: shortest {found:?}"))
            }
        })
    }
}

/// `NERODE_SEED` picks other cases, and `NERODE_EFFORT` multiplies their number.
fn check<const MAX_WORDS: usize>(cases: u64, property: fn(Case<MAX_WORDS>) -> Result<(), String>) {
    let setting = |name| std::env::var(name).map_or(1, |value| value.parse::<u64>().unwrap());
    let (random, cases) =
        (Gen::from_size_and_seed(8, setting("NERODE_SEED") + MAX_WORDS as u64), cases * setting("NERODE_EFFORT"));
    QuickCheck::new().rng(random).tests(cases).max_tests(cases).quickcheck(property);
}

#[test]
fn short_texts_agree_with_regex() {
    check(900, Case::<12>::agrees_with_regex);
}

#[test]
fn texts_of_several_vectors_agree_with_regex() {
    check(300, Case::<400>::agrees_with_regex);
}

#[test]
fn texts_that_end_busily_agree_with_regex() {
    check(100, Case::<40>::agrees_after_a_quiet_stretch);
}

#[test]
fn texts_that_reach_promotion_and_lanes_agree_with_regex() {
    check(40, Case::<40_000>::agrees_with_regex);
}

#[test]
fn longest_and_shortest_agree_with_the_nfa() {
    check(200, Case::<60>::agrees_with_nfa);
}
