//! Lists of rules, against the plain NFA on each rule alone and on all of them at once.

use fastrand::Rng;
use nerode::bytes::{Captures, Regex, RegexBuilder, RegexSet};
use nerode::unstable::{Level, Options, Strategy};
use std::ops::Range;

const PROSE: &str = include_str!("../../corpora/texts/prose-en.txt");
const WORDS: &[&str] = &[
    "key",
    "Key",
    "ask",
    "to",
    "token",
    "tokens",
    "café",
    "да",
    "a-long-path/that/goes/on/1",
    "a-long-path/that/goes/on/2",
    "x=",
    "42",
];
const FILLERS: &[&[u8]] =
    &[b" ", b" ", b"\n", b"\r\n", b"-", b"zz", b"7", b"\xFF", "é".as_bytes(), "aſ\u{212A}".as_bytes(), b"TOKEN", b"\0"];
const GAPS: &[&str] = &[
    r"\s+",
    r"\w*",
    ".{0,20}",
    "(.*?)",
    r"[\s\S]*?",
    r"\d{1,3}",
    "[-.]{9}",
    r"\w{8,}",
    " {0,2}",
    "-?",
    "[a-z]{2}",
    r"(\W)",
    "(?:zz)+",
    r"(?-u:[^ ])",
    r"(?s:.{0,40})",
    r"\b",
    r"\B",
    "(?m:^)",
    "(?m:$)",
    "(?Rm:$)",
    r"\<",
    "^",
    "$",
];

fn rule(random: &mut Rng) -> String {
    let word = |random: &mut Rng| regex::escape(WORDS[random.usize(..WORDS.len())]);
    let gap = |random: &mut Rng| GAPS[random.usize(..GAPS.len())].to_owned();
    let parts = (0..random.usize(1..5)).map(|_| match random.usize(..10) {
        0..3 => word(random),
        3 => format!("(?i:{})", word(random)),
        4 => format!("({}|{}{})", word(random), gap(random), word(random)),
        5 => format!("(?:{}){}", word(random), ["?", "+", "{1,3}", "{2}"][random.usize(..4)]),
        _ => gap(random),
    });
    parts.collect()
}

/// Stretches that are crowded with words, quiet, or plain ASCII, so long that a search takes several chunks.
fn text(random: &mut Rng) -> Vec<u8> {
    let mut text = vec![];
    for _ in 0..random.usize(1..7) {
        let is_ascii = random.bool();
        for _ in 0..[3, 40, 400][random.usize(..3)] {
            let piece = if random.bool() {
                WORDS[random.usize(..WORDS.len())].as_bytes()
            } else {
                FILLERS[random.usize(..FILLERS.len())]
            };
            text.extend(piece.iter().filter(|_| !is_ascii || piece.is_ascii()));
        }
        text.extend(b"-.".repeat([0, 0, 30, 1100][random.usize(..4)]));
    }
    text
}

type Groups = (usize, Vec<Option<Range<usize>>>);

fn groups(found: Captures<'_>) -> Groups {
    (found.get_match().pattern(), found.iter().map(|group| group.map(|group| group.range())).collect())
}

fn plain(patterns: &[String], longest: bool) -> Regex {
    Options { strategy: Strategy::Nfa, longest, ..Options::default() }.regex(patterns).unwrap()
}

fn by_rules() -> impl Iterator<Item = Options> {
    Level::available().iter().map(|&level| Options { strategy: Strategy::Rules, level, ..Options::default() })
}

/// Every match of each rule alone, rule after rule.
fn alone(rules: &[String], text: &[u8]) -> Vec<Groups> {
    let of = |(index, rule): (usize, &String)| {
        Vec::from_iter(
            plain(std::slice::from_ref(rule), false).captures_iter(text).map(|found| (index, groups(found).1)),
        )
    };
    rules.iter().enumerate().flat_map(of).collect()
}

fn check_set(set: &RegexSet, mut expected: Vec<Groups>, text: &[u8]) {
    let context = (set.patterns(), text.len());
    let mut matching = Vec::from_iter(expected.iter().map(|found| found.0));
    matching.dedup();
    assert_eq!(Vec::from_iter(set.matches(text)), matching, "{context:?}");
    assert_eq!(set.is_match(text), !matching.is_empty(), "{context:?}");
    assert_eq!(set.first_captures(text).map(groups).as_ref(), expected.first(), "{context:?}");
    expected.sort_by_key(|(rule, groups)| (groups[0].as_ref().unwrap().start, *rule));
    assert!(set.captures_each(text).map(groups).eq(expected.iter().cloned()), "{context:?}");
    let spans = expected.iter().map(|(rule, groups)| (*rule, groups[0].clone().unwrap()));
    assert!(set.find_each(text).map(|found| (found.pattern(), found.range())).eq(spans), "{context:?}");
}

#[test]
fn each_rule_of_a_set_matches_as_it_does_alone() {
    for seed in 0..150 {
        let mut random = Rng::with_seed(seed);
        let rules = Vec::from_iter((0..random.usize(1..12)).map(|_| rule(&mut random)));
        let sets = Vec::from_iter(by_rules().chain([Options::default()]).map(|options| options.set(&rules).unwrap()));
        for text in [text(&mut random), text(&mut random)] {
            if seed % 8 == 0 {
                sets[0].warm_up(&text);
            }
            let expected = alone(&rules, &text);
            sets.iter().for_each(|set| check_set(set, expected.clone(), &text));
        }
    }
}

#[test]
fn a_list_searched_by_rules_has_the_matches_of_one_automaton() {
    for seed in 0..200 {
        let mut random = Rng::with_seed(seed);
        let rules = Vec::from_iter((0..random.usize(2..10)).map(|_| rule(&mut random)));
        let patterns = match seed % 4 {
            0 => vec![rules.join("|")],
            1 => vec![format!(
                "{}({}){}",
                [r"\b", "(?-u:.)", "(a|-)", " ?"][random.usize(..4)],
                rules.join("|"),
                rule(&mut random)
            )],
            _ => rules,
        };
        let longest = seed % 3 == 0;
        let (text, reference) = (text(&mut random), plain(&patterns, longest));
        let expected = Vec::from_iter(reference.captures_iter(&text).map(groups));
        for options in by_rules() {
            let regex = Options { longest, ..options }.regex(&patterns).unwrap();
            assert!(regex.captures_iter(&text).map(groups).eq(expected.iter().cloned()), "{seed} {patterns:?}");
            assert_eq!(regex.find_iter(&text).count(), expected.len(), "{seed} {patterns:?}");
            for start in (0..4).map(|_| random.usize(..=text.len())) {
                let found = reference.captures_at(&text, start).map(groups);
                assert_eq!(regex.is_match_at(&text, start), found.is_some(), "{seed} {patterns:?} {start}");
                assert_eq!(regex.shortest_match_at(&text, start), reference.shortest_match_at(&text, start));
                assert_eq!(regex.captures_at(&text, start).map(groups), found, "{seed} {patterns:?} {start}");
            }
            assert!(regex.explain().starts_with("rules"), "{patterns:?}");
        }
    }
}

#[test]
fn empty_matches_in_a_str_split_no_character_between_chunks() {
    let rules = ["", r"\b", "é*", r"x*\B", "(?m)$", "€?"];
    for text in ["é".repeat(3000), format!("x{}", "€é \n".repeat(1500))] {
        let of = |(index, rule): (usize, &&str)| {
            Vec::from_iter(
                regex::Regex::new(rule).unwrap().find_iter(&text).map(|found| (found.start(), index, found.end())),
            )
        };
        let mut expected = Vec::from_iter(rules.iter().enumerate().flat_map(of));
        expected.sort_unstable();
        let set = nerode::RegexSet::new(rules).unwrap();
        assert!(set.find_each(&text).map(|found| (found.start(), found.pattern(), found.end())).eq(expected));
    }
}

fn words(count: usize) -> Vec<String> {
    let mut random = Rng::with_seed(1);
    (0..count).map(|_| (0..7).map(|_| random.lowercase()).collect()).collect()
}

#[test]
fn only_lists_with_many_gaps_go_by_rules_and_only_rules_with_a_hit_are_compiled() {
    let (words, text) = (words(300), PROSE.repeat(5));
    let first_line = |shape: &str, count: usize| {
        let regex = RegexBuilder::new_many(words[..count].iter().map(|word| shape.replace('@', word))).build().unwrap();
        let text = format!("{text} the {0}={0}; {text}", words[7]);
        assert_eq!(regex.find_iter(text.as_bytes()).count(), 1, "{shape}");
        regex.explain().lines().next().unwrap().to_owned()
    };
    for shape in [r"(?i)[\w.-]{0,50}?@=(.*?);", r"\w+\s+@\b", "@=.{0,200};"] {
        let line = first_line(shape, 300);
        assert!(line.starts_with("rules") && line.ends_with("; 1 compiled so far"), "{shape}: {line}");
    }
    for (shape, count) in [(r"\b@=", 300), ("@=.{0,200};", 100), (r"\w+\s+@\b", 10)] {
        assert!(first_line(shape, count).starts_with("patterns"), "{shape}");
    }
}

#[test]
fn matches_that_keep_overlapping_a_long_one_are_left_to_one_automaton() {
    // Each `ab` overlaps a match of the second rule, which reaches to the end of the text and is then searched for again.
    let (patterns, text) = (["ab", "ba[^z]*z"].map(String::from), "ab".repeat(200_000) + "z");
    let regex = by_rules().last().unwrap().regex(&patterns).unwrap();
    assert!(regex.find_iter(text.as_bytes()).map(|found| found.range()).eq((0..200_000).map(|at| 2 * at..2 * at + 2)));
}

#[test]
fn a_rule_without_an_end_is_found_by_one_search_after_another() {
    // The second rule has no literal and no end. Its first start lies beyond the others' matches.
    let (patterns, unit) = (["key", r"\d{3}[\s\S]*z"].map(String::from), "a key and 12, ");
    let text = unit.repeat(10_000) + "123 key z";
    let regex = by_rules().last().unwrap().regex(&patterns).unwrap();
    let found = std::iter::successors(regex.find(text.as_bytes()), |last| regex.find_at(text.as_bytes(), last.end()));
    assert!(found.map(|found| found.len()).eq(std::iter::repeat_n(3, 10_000).chain([9])));
}

#[test]
fn a_text_full_of_keys_is_searched_whole() {
    let rules = Vec::from_iter((6..15).map(|len| "a".repeat(len) + "[b-z]"));
    let text = ["a".repeat(5000), "a".repeat(9)].join("b") + "c";
    check_set(&RegexSet::new(&rules).unwrap(), alone(&rules, text.as_bytes()), text.as_bytes());
}

#[test]
fn an_error_names_the_rule_at_fault() {
    let error = RegexSet::new(["a", "b", "c(", "["]).unwrap_err();
    assert_eq!(error.pattern_index(), Some(2));
    assert!(error.to_string().ends_with("unclosed group\nin the pattern at index 2"), "{error}");
    assert_eq!(RegexBuilder::new_many(["(", "a"]).build().unwrap_err().pattern_index(), Some(0));
    // A pattern's own text cannot pass for the index.
    assert_eq!(Regex::new("(\nin the pattern at index 7").unwrap_err().pattern_index(), None);
}
