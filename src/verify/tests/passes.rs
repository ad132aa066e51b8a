//! The engine passes every check.

use super::quick_verifier;
use crate::harness::{self, Strategy};
use crate::simd::Level;
use crate::theory::Budget;
use crate::verify::checks::run;
use crate::verify::differential::variants;
use crate::verify::{Case, Dialect, Generator, Options, Outcome, Reference, Scale, check_engines, verify};

#[test]
fn an_everyday_pattern_gets_every_check() {
    let report = verify(&[r"\b([\w.]+)@\w+\.\w{2,3}\b"], &Options::default(), &Budget::default()).unwrap();
    assert!(report.is_verified(), "{report}");
    for wanted in [
        "anchored DFA",
        "traced",
        "unanchored",
        "reverse",
        "lanes",
        "minimality",
        "needles",
        "kernel",
        "grammar",
        "Turing",
    ] {
        assert!(report.checks().iter().any(|check| check.name.contains(wanted)), "{wanted} is not in\n{report}");
    }
}

#[test]
fn a_check_over_budget_is_neither_passed_nor_failed() {
    let report = verify(&["[ab]*a[ab]{6}"], &Options::default(), &Budget::new(3000)).unwrap();
    assert!(!report.is_verified() && report.discrepancy().is_none(), "{report}");
}

#[test]
fn searches_pass_only_after_a_match_unless_there_can_be_none() {
    let misses = Vec::from_iter((1..20).map(|len| vec![b'-'; len]));
    let test = |pattern, steps| {
        quick_verifier(&[pattern], &Options::default()).test_searches(&misses, &mut Budget::new(steps))
    };
    // The second matches no text in full.
    for (pattern, len) in [("(a{20})(b)", 21), (r"\Ba{20}\B", 22)] {
        assert!(test(pattern, 400).unwrap().contains(&format!("of up to {len} bytes")), "{pattern}");
        let said = Outcome::OverBudget("no text with a match can be searched within the budget".into());
        assert_eq!(test(pattern, 100), Err(said), "{pattern}");
    }
    test(r"a\bb", 100).unwrap();
}

#[test]
fn the_tables_and_filters_of_random_patterns_are_right() {
    let mut passed = 0;
    for case in Generator::new(4, Dialect::Full).filter(|case| case.patterns.concat().len() < 40).take(100) {
        let verifier = quick_verifier(&case.patterns, &case.options);
        let engines = verifier.filtering_engines(&case.texts[0]).unwrap();
        let filters =
            Vec::from_iter(engines.iter().step_by(4).filter_map(|engine| engine.parts(&[]).prefilter.as_deref()));
        let jobs = verifier.table_jobs().into_iter().chain(verifier.filter_jobs(&filters));
        let report = run(jobs.collect(), &Budget::new(200_000));
        assert!(report.discrepancy().is_none(), "{:?} with {:?}\n{report}", case.patterns, case.options);
        passed += report.checks().iter().filter(|check| matches!(check.outcome, Outcome::Passed(_))).count();
    }
    assert!(passed > 800, "only {passed} checks fit the budget");
}

#[test]
fn random_cases_find_what_the_reference_finds() {
    for case in Generator::new(5, Dialect::Full).filter(|case| case.patterns.concat().len() < 60).take(100) {
        if let Some(discrepancy) = check_engines(&case).unwrap() {
            panic!("{:?} with {:?}: {discrepancy}", case.patterns, case.options);
        }
    }
}

#[test]
fn every_strategy_is_run_and_all_but_the_nfa_at_every_level() {
    for strategy in Strategy::ALL {
        let runs = variants(&Options::default()).filter(|way| way.strategy == strategy && way.dfa_size_limit > 0);
        assert_eq!(runs.count(), if strategy == Strategy::Nfa { 1 } else { Level::available().len() }, "{strategy:?}");
    }
}

#[test]
fn a_dense_text_has_matches_in_every_kilobyte() {
    for pattern in ["ab+c", r"\b[a-z]{3}-[0-9]+\b", "if|else|[0-9]+"] {
        let text = quick_verifier(&[pattern], &Options::default()).dense_text();
        let reference = Reference::new(&[pattern], &Options::default()).unwrap();
        assert!(text.len() > 8 << 10, "{pattern}");
        assert!(text.as_chunks::<1024>().0.iter().all(|part| reference.find_all(part).len() >= 16), "{pattern}");
    }
}

#[test]
fn large_cases_hold_the_small_one_and_are_bounded() {
    let small = Generator::new(3, Dialect::Full).next().unwrap();
    let grown = |scale| (0..12).map(move |seed| Generator::new(seed, Dialect::Full).scale(scale));
    let long = Vec::from_iter(grown(Scale::LongTexts).map(|mut generator| generator.grow(small.clone())));
    let lists = Vec::from_iter(grown(Scale::ManyRules).map(|mut generator| generator.grow(small.clone())));
    for case in long.iter().chain(&lists) {
        assert!(small.patterns.iter().all(|pattern| case.patterns.contains(pattern)));
        assert!(small.texts.iter().all(|text| case.texts.contains(text)));
        assert!(case.texts.concat().len() < 512 << 10);
    }
    assert!(long.iter().any(|case| case.texts.iter().any(|text| text.len() > 64 << 10)));
    assert!(lists.iter().any(|case| case.patterns.len() > 100) && lists.iter().any(|case| case.patterns.len() < 12));
}

#[test]
fn the_pike_vm_is_not_asked_for_all_matches_where_that_is_quadratic() {
    let (patterns, text) = (vec![".*[^A-Z]|[A-Z]".to_string()], vec![b'A'; 20_000]);
    let engine = harness::Engine::new(&patterns, harness::Options { strategy: Strategy::Nfa, ..Default::default() });
    assert!(!engine.unwrap().finds_all_within(&harness::Search::new(&text), 16 * text.len()));
    assert_eq!(check_engines(&Case::new(patterns, Options::default(), vec![text])), Ok(None));
}
