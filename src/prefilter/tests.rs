//! Prefilters by themselves: which needles they choose, and that no kernel skips a start.

use super::*;
use crate::simd::Level;
use crate::syntax::{Syntax, parse_many};

const PROSE: &str = include_str!("../../corpora/texts/prose-en.txt");

fn choose(
    pattern: &str,
    text: &str,
    level: Level,
    how: impl Fn(&Chooser<'_>) -> Option<Prefilter>,
) -> Option<Prefilter> {
    let (patterns, mut sample) = (parse_many(&[pattern], &Syntax::default()).unwrap(), Sample::default());
    sample.add(text.as_bytes());
    how(&Chooser { patterns: &patterns, frequencies: sample.frequencies(), level })
}

fn cheapest(pattern: &str, text: &str) -> Option<Prefilter> {
    choose(pattern, text, Level::default(), |chooser| chooser.cheapest(Offsets::Any, f32::INFINITY))
}

fn needles(pattern: &str, text: &str) -> Vec<String> {
    let spell = |sets: &[_]| sets.iter().map(|set| format!("{set:?}")).collect();
    cheapest(pattern, text).unwrap().needles.iter().map(|needle| spell(&needle.sets)).collect()
}

#[test]
fn needles_come_from_any_part_of_a_pattern() {
    assert_eq!(needles("(?-u)quiz[a-z ]*", PROSE), ["quiz"]);
    assert!(needles("(?-u)[a-z ]*@@[a-z ]*", PROSE).iter().all(|needle| needle.contains("@@")));
    assert_eq!(needles("[a-z]*(?:QQ|ZZZ)", PROSE).len(), 2);
    assert!(cheapest("a*", PROSE).is_none() && cheapest("quiz|", PROSE).is_none());
}

#[test]
fn the_sample_decides_which_part_is_rare() {
    let pattern = "(?s-u)aa.*ZZ";
    assert_eq!(needles(pattern, &"aa ".repeat(999)), ["ZZ"]);
    assert!(needles(pattern, &"ZZ ".repeat(999)).iter().all(|needle| needle.starts_with("aa")));
}

#[test]
fn a_window_reaches_back_only_as_far_as_the_prefix_can() {
    let first =
        |pattern, text: &str| cheapest(pattern, PROSE).unwrap().next(&mut Cursor::default(), text.as_bytes(), 0, true);
    assert_eq!(first("[a-z]{3}@@", "one two@@"), Some(Candidate::Start(4)));
    assert!(matches!(first("[a-z]*@@", "one two@@"), Some(Candidate::Window(Window { first: 4, last: 7 }))));
    assert!(matches!(first("[a-z]{0,2}@@", "one two@@"), Some(Candidate::Window(Window { first: 5, last: 7 }))));
    assert_eq!(first("[a-z]*@@", "one two"), None);
}

/// The positions that a search is offered if none of them turns out to start a match.
fn offered(prefilter: &Prefilter, text: &[u8]) -> Vec<bool> {
    let (mut offered, mut cursor, mut at) = (vec![false; text.len() + 1], Cursor::default(), 0);
    while let Some(candidate) = prefilter.next(&mut cursor, text, at, true) {
        let (first, last) = match candidate {
            Candidate::FalseHit => continue,
            Candidate::Start(start) => (start, start),
            Candidate::Window(Window { first, last }) => (first, last),
            Candidate::Doubtful { start, hit } => (prefilter.earliest_start(text, at, hit).min(start), start),
        };
        offered[first..=last].fill(true);
        at = last + 1;
    }
    offered
}

#[test]
fn every_kernel_offers_every_start_and_few_other_positions() {
    let words = ["lighthouse keeper", "harbour master", "supply steamer"].map(str::as_bytes);
    let list = "lighthouse keeper|harbour master|supply steamer";
    // Hits come singly, in blocks, and in the last bytes.
    let text = [PROSE, &"the keeper, a harbour master; ".repeat(400), PROSE, "ſupply steamer supply steamer"].concat();
    let mut kinds = vec![];
    for &level in Level::available() {
        for pattern in [list, r"\w+ee\w", "(?i)supply|mast", "[a-z]{2}per,|bour ", "k"] {
            let prefilters = [
                choose(pattern, PROSE, level, |chooser| chooser.cheapest(Offsets::Any, f32::INFINITY)),
                choose(pattern, PROSE, level, |chooser| chooser.hashed()),
                choose(pattern, PROSE, level, |chooser| chooser.bit_streams(b'\n', f32::INFINITY)),
                choose(pattern, PROSE, level, |chooser| chooser.for_words(&words).filter(|_| pattern == list)),
            ];
            let regex = regex::Regex::new(pattern).unwrap();
            let next = |at: usize| regex.find_at(&text, text.ceil_char_boundary(at)).map(|found| found.start());
            for prefilter in prefilters.into_iter().flatten() {
                let offered = offered(&prefilter, text.as_bytes());
                let mut starts = std::iter::successors(next(0), |start| next(start + 1));
                assert!(starts.all(|start| offered[start]), "{pattern} {level:?} {prefilter}");
                assert!(offered.iter().filter(|&&is| is).count() < text.len() / 3, "{pattern} {level:?} {prefilter}");
                kinds.push(prefilter.kind());
            }
        }
    }
    for kind in [KernelKind::Hashed, KernelKind::Grams, KernelKind::Substring, KernelKind::BitStreams] {
        assert!(kinds.contains(&kind), "{kind:?}");
    }
}
