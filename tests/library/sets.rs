//! Sets, against each pattern searched for alone.

use crate::random::{Bytes, Pattern, Text, check, engines};
use nerode::{RegexSet, RegexSetBuilder};

#[test]
fn sets_behave_as_in_the_regex_crate() {
    fn property(patterns: Vec<Pattern>, Text(text): Text) {
        let patterns: Vec<_> = patterns.iter().take(6).map(|pattern| &pattern.0).collect();
        macro_rules! notes {
            ($set:ty) => {{
                let set = <$set>::new(&patterns).unwrap();
                let mut notes =
                    vec![format!("{:?}", (&set, set.len(), set.is_empty(), set.patterns(), set.is_match(&text)))];
                for start in text.char_indices().map(|(start, _)| start).chain([text.len(), text.len() + 1]) {
                    let found = set.matches_at(&text, start);
                    let facts = (set.is_match_at(&text, start), found.matched_any(), found.matched_all(), found.len());
                    let each: Vec<_> = (0..set.len()).map(|index| found.matched(index)).collect();
                    let orders: [Vec<_>; 3] = [
                        found.iter().collect(),
                        (&found).into_iter().rev().collect(),
                        found.into_iter().rev().collect(),
                    ];
                    notes.push(format!("{start} {facts:?} {each:?} {orders:?}"));
                }
                notes
            }};
        }
        assert_eq!(notes!(RegexSet), notes!(regex::RegexSet));
    }
    check(300, property as fn(_, _));
}

#[test]
fn every_engine_finds_the_patterns_that_match_alone() {
    fn property(patterns: Vec<(Pattern, Pattern)>, pieces: Vec<Bytes>) {
        let patterns: Vec<_> = patterns
            .iter()
            .take(5)
            .map(|(first, second)| format!("{}b{}", first.0, second.0.replace("?<n", "?<m")))
            .collect();
        let text = pieces.iter().map(|piece| &piece.0[..]).collect::<Vec<_>>().join(&[b'-'; 70][..]);
        let alone = |&index: &usize| regex::bytes::Regex::new(&patterns[index]).unwrap().is_match(&text);
        let expected: Vec<_> = (0..patterns.len()).filter(alone).collect();
        for options in engines() {
            let set = options.set(&patterns).unwrap();
            for _ in 0..2 {
                assert_eq!(set.matches(&text).iter().collect::<Vec<_>>(), expected, "{options:?}");
            }
        }
    }
    check(150, property as fn(_, _));
}

#[test]
fn options_apply_to_every_pattern() {
    let set = RegexSetBuilder::new(["^a$", "B"]).multi_line(true).case_insensitive(true).build().unwrap();
    assert!(set.matches("b\nA\n").matched_all());
    assert!(!RegexSet::default().matches("").matched_any());
}
