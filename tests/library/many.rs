//! Several patterns in one regex, and leftmost-longest matches.

use crate::random::{Pattern, Text, check};
use nerode::{Regex, RegexBuilder};
use std::cmp::Reverse;

#[test]
fn the_leftmost_match_wins_and_then_the_earlier_pattern() {
    fn property(first: Pattern, second: Pattern, third: Pattern, Text(text): Text) {
        let patterns = [first.0, second.0, third.0];
        let alone = patterns.iter().map(|pattern| regex::Regex::new(pattern).unwrap().captures(&text));
        let expected = alone.enumerate().filter_map(|(id, groups)| Some((id, groups?)));
        let expected = expected.min_by_key(|(_, groups)| groups.get_match().start());
        let found = RegexBuilder::new_many(&patterns).build().unwrap().captures(&text);
        let found = found.map(|groups| (groups.get_match().pattern(), groups));
        assert_eq!(format!("{found:?}"), format!("{expected:?}"));
    }
    check(500, property as fn(_, _, _, _));
}

#[test]
fn each_pattern_has_its_own_groups() {
    let re = RegexBuilder::new_many([r"(?<n>\d)", "-", r"(\w)(?<n>\w)"]).build().unwrap();
    assert_eq!(re.replace_all("1-ab2", "<$n>"), "<1><><b><2>");
    assert_eq!(re.captures_iter("ab1-").map(|groups| groups.len()).collect::<Vec<_>>(), [3, 2, 1]);
    assert_eq!((re.captures_len(), re.static_captures_len()), (3, None));
    assert_eq!(re.capture_names().collect::<Vec<_>>(), [None, None, Some("n")]);
    assert_eq!(re.as_str(), re.patterns().join("\n"));
}

#[test]
fn no_patterns_match_nothing() {
    let re = RegexBuilder::new_many([""; 0]).build().unwrap();
    assert!(!re.is_match("") && re.find("a").is_none() && re.captures("a").is_none());
    assert_eq!((re.captures_len(), re.capture_locations().len()), (1, 1));
}

#[test]
fn locations_of_another_regex_are_resized() {
    let mut locations = Regex::new("a").unwrap().capture_locations();
    Regex::new("(a)(b)").unwrap().captures_read(&mut locations, "ab").unwrap();
    assert_eq!(locations.get(2), Some((1, 2)));
}

#[test]
fn nothing_matches_past_the_end() {
    assert_eq!(Regex::new("").unwrap().find_at("a", usize::MAX), None);
}

/// The groups of the preferred way for `pattern` to match from `before` characters into a text to `after` characters
/// short of its end. Group 1 is the match.
fn pinned(pattern: &str, before: usize, after: usize) -> regex::Regex {
    regex::Regex::new(&format!(r"\A(?s:.){{{before}}}({pattern})(?s:.){{{after}}}\z")).unwrap()
}

#[test]
fn longest_takes_the_longest_of_the_leftmost_matches() {
    fn property(first: Pattern, second: Pattern, Text(text): Text) {
        let text: String = text.chars().take(5).collect();
        let patterns = [first.0, second.0];
        let starts = patterns.iter().filter_map(|pattern| regex::Regex::new(pattern).unwrap().find(&text));
        let expected = starts.map(|found| found.start()).min().map(|start| {
            let ways = (0..=text[start..].chars().count()).flat_map(|after| [(0, after), (1, after)]);
            let before = text[..start].chars().count();
            let ways = ways.filter_map(|(id, after)| Some((id, pinned(&patterns[id], before, after).captures(&text)?)));
            let (id, groups) = ways.min_by_key(|(id, groups)| (Reverse(groups[1].len()), *id)).unwrap();
            (id, groups.iter().skip(1).map(|group| group.map(|group| group.range())).collect::<Vec<_>>())
        });
        for eager in [false, true] {
            let re = RegexBuilder::new_many(&patterns).longest(true).eager(eager).build().unwrap();
            let found = re.captures(&text).map(|groups| {
                assert_eq!(re.find_iter(&text).next(), groups.get(0));
                (groups.get_match().pattern(), groups.iter().map(|group| group.map(|group| group.range())).collect())
            });
            assert_eq!(found, expected);
        }
    }
    check(200, property as fn(_, _, _));
}
