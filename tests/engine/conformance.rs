//! The `regex` crate's match cases, from the folder that `NERODE_CONFORMANCE` names.

use nerode::unstable::{Engine, Groups, Options, Search};
use regex_test::{MatchKind, RegexTest, RegexTests, SearchKind};
use std::collections::BTreeMap;
use std::path::Path;

fn load(folder: &Path, tests: &mut RegexTests) {
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            load(&path, tests);
        } else if path.extension().is_some_and(|extension| extension == "toml") {
            tests.load(&path).unwrap();
        }
    }
}

pub fn cases() -> Option<RegexTests> {
    let Some(folder) = std::env::var_os("NERODE_CONFORMANCE") else {
        println!("skipped: NERODE_CONFORMANCE names no folder of cases");
        return None;
    };
    let mut tests = RegexTests::new();
    load(folder.as_ref(), &mut tests);
    Some(tests)
}

fn reason_to_leave_out(test: &RegexTest) -> Option<&'static str> {
    match (test.match_kind(), test.search_kind()) {
        (_, SearchKind::Overlapping) => Some("search kind `overlapping` is not offered"),
        (_, SearchKind::Earliest) => Some("search kind `earliest` is not offered for iteration"),
        (MatchKind::All, _) => Some("match kind `all` is not offered"),
        _ => None,
    }
}

/// The runner's own verdict on `found`.
fn check(test: &RegexTest, options: Options, found: &[Groups]) {
    let span =
        |span: &Option<std::ops::Range<usize>>| span.clone().map(|s| regex_test::Span { start: s.start, end: s.end });
    let captures: Vec<_> =
        found.iter().map(|(id, groups)| regex_test::Captures::new(*id, groups.iter().map(span)).unwrap()).collect();
    let verdict = std::panic::catch_unwind(|| {
        let compiled = regex_test::CompiledRegex::compiled(move |_| regex_test::TestResult::captures(captures.clone()));
        let mut compiled = Some(compiled);
        regex_test::TestRunner::new().unwrap().test(test, |_| Ok(compiled.take().unwrap())).assert();
    });
    assert!(verdict.is_ok(), "{} fails with {options:?}", test.full_name());
}

fn run(test: &RegexTest, options: Options) {
    let name = test.full_name();
    let engine = Engine::new(test.regexes(), options);
    assert_eq!(engine.is_ok(), test.compiles(), "{name}");
    let Ok(engine) = engine else { return };
    let search =
        Search { text: test.haystack(), range: test.bounds().start..test.bounds().end, anchored: test.anchored() };
    let mut found = engine.captures_all(&search);
    let first = found.first().cloned();
    assert_eq!(engine.captures(&search), first, "{name} with {options:?}");
    assert_eq!(engine.is_match(&search), first.is_some(), "{name} with {options:?}");
    assert_eq!(
        engine.find(&search),
        first.map(|(id, groups)| (id, groups[0].clone().unwrap())),
        "{name} with {options:?}"
    );
    found.truncate(test.match_limit().unwrap_or(usize::MAX));
    check(test, options, &found);
}

#[test]
fn every_case_passes_in_every_engine() {
    let Some(tests) = cases() else { return };
    let (mut left_out, mut passed) = (BTreeMap::<_, usize>::new(), 0);
    for test in tests.iter() {
        if let Some(reason) = reason_to_leave_out(test) {
            *left_out.entry(reason).or_default() += 1;
            continue;
        }
        let options = Options {
            longest: test.match_kind() == MatchKind::LeftmostLongest,
            case_insensitive: test.case_insensitive(),
            unicode: test.unicode(),
            utf8: test.utf8(),
            line_terminator: test.line_terminator(),
            ..Options::default()
        };
        options.variants().for_each(|options| run(test, options));
        passed += 1;
    }
    println!(
        "conformance: {passed} cases pass under each of {} strategies and levels",
        Options::default().variants().count()
    );
    left_out.iter().for_each(|(reason, count)| println!("conformance: {count} left out: {reason}"));
    assert!(passed > 0, "the folder has no cases");
}
