//! The same match cases through the public types, for `str` and bytes, sets included.

use super::conformance::cases;
use regex_test::{Captures, CompiledRegex, MatchKind, RegexTest, SearchKind, Span, TestResult, TestRunner};
use std::collections::BTreeMap;

fn reason_to_leave_out(test: &RegexTest) -> Option<&'static str> {
    match (test.match_kind(), test.search_kind()) {
        _ if test.anchored() && test.match_limit() != Some(1) => Some("anchored iteration is not offered"),
        _ if test.bounds().end < test.haystack().len() => Some("searches that stop short of the end are not offered"),
        (MatchKind::All, SearchKind::Overlapping) => None,
        (MatchKind::All, _) | (_, SearchKind::Overlapping) => Some("only sets report overlapping matches"),
        (_, SearchKind::Earliest) => Some("search kind `earliest` is not offered for iteration"),
        _ if test.bounds().start > 0 && test.match_limit() != Some(1) => Some("iterators start at the start"),
        _ => None,
    }
}

/// What the types in `$api` make of a case, or `None` if they refuse its patterns.
macro_rules! results {
    ($($api:ident)::+, $test:expr, $text:expr) => {{
        use $($api)::+::{RegexBuilder, RegexSetBuilder};
        let (test, text, start) = ($test, $text, $test.bounds().start);
        let (mut regex, mut set) = (RegexBuilder::new_many(test.regexes()), RegexSetBuilder::new(test.regexes()));
        regex.case_insensitive(test.case_insensitive()).unicode(test.unicode()).line_terminator(test.line_terminator());
        set.case_insensitive(test.case_insensitive()).unicode(test.unicode()).line_terminator(test.line_terminator());
        regex.longest(test.match_kind() == MatchKind::LeftmostLongest);
        regex.build().ok().zip(set.build().ok()).map(|(regex, set)| {
            let mut results = vec![];
            if !test.anchored() {
                results.extend([regex.is_match_at(text, start), set.is_match_at(text, start)].map(TestResult::matched));
                if test.match_kind() == MatchKind::All || test.regexes().len() == 1 {
                    results.push(TestResult::which(set.matches_at(text, start)));
                }
            }
            if test.match_kind() != MatchKind::All {
                let found = match start {
                    0 => regex.captures_iter(text).take(test.match_limit().unwrap_or(usize::MAX)).collect(),
                    _ => Vec::from_iter(regex.captures_at(text, start)),
                };
                // The leftmost match is the anchored one, if there is one.
                let found = found.iter().filter(|groups| !test.anchored() || groups.get_match().start() == start);
                let found = found.map(|groups| {
                    let spans = groups.iter().map(|group| group.map(|g| Span { start: g.start(), end: g.end() }));
                    Captures::new(groups.get_match().pattern(), spans).unwrap()
                });
                results.push(TestResult::captures(found));
            }
            results
        })
    }};
}

#[test]
fn conformance_holds_through_the_public_types() {
    let Some(tests) = cases() else { return };
    let (mut runner, mut left_out) = (TestRunner::new().unwrap(), BTreeMap::<_, usize>::new());
    let (mut passed, mut sets) = (0, 0);
    for test in tests.iter() {
        let text = str::from_utf8(test.haystack());
        let is_neither = (test.utf8() && text.is_err()).then_some("a `str` cannot hold invalid UTF-8");
        if let Some(reason) = reason_to_leave_out(test).or(is_neither) {
            *left_out.entry(reason).or_default() += 1;
            continue;
        }
        let results = if test.utf8() {
            results!(nerode, test, text.unwrap())
        } else {
            results!(nerode::bytes, test, test.haystack())
        };
        assert_eq!(results.is_some(), test.compiles(), "{}", test.full_name());
        for result in results.into_iter().flatten() {
            runner.test(test, |_| {
                let result = result.clone();
                Ok(CompiledRegex::compiled(move |_| result.clone()))
            });
        }
        (passed, sets) = (passed + 1, sets + usize::from(test.match_kind() == MatchKind::All));
    }
    runner.assert();
    println!("conformance: {passed} cases pass through the public types, {sets} of them as sets");
    left_out.iter().for_each(|(reason, count)| println!("conformance: {count} left out of those: {reason}"));
    assert!(passed > 0, "the folder has no cases");
}
