//! Each check can fail: faults are put into the engine's real tables and filters, and must be caught.

use super::quick_verifier;
use crate::dfa::{Flags, Role, StateId, Table, Transition};
use crate::harness;
use crate::prefilter::{Needle, Segment};
use crate::simd::ByteSet;
use crate::theory::Budget;
use crate::verify::checks::{Job, Verifier, run};
use crate::verify::proof::subject::Dense;
use crate::verify::proof::{minimality, shortcuts};
use crate::verify::{Discrepancy, Options, Outcome, windows};

fn verifier(pattern: &str) -> Verifier {
    quick_verifier(&[pattern], &Options::default())
}

#[track_caller]
fn failure<T: std::fmt::Debug>(finding: Result<T, Outcome>) -> Discrepancy {
    match finding {
        Err(Outcome::Failed(discrepancy)) => discrepancy,
        other => panic!("the fault was not caught: {other:?}"),
    }
}

/// What the proof of language says about the table after `damage`.
#[track_caller]
fn damaged(verifier: &Verifier, role: Role, damage: impl FnOnce(&mut Table)) -> String {
    let mut table = verifier.table(role).unwrap().clone();
    verifier.prove_language(&Dense { table: &table, role }, role, &mut Budget::default()).unwrap();
    damage(&mut table);
    failure(verifier.prove_language(&Dense { table: &table, role }, role, &mut Budget::default())).to_string()
}

/// The state of a forward table after `text`.
fn after(table: &Table, text: &str) -> StateId {
    let text = text.as_bytes();
    (0..text.len())
        .fold(table.start::<true>(text, 0), |state, at| table.transition(state, table.map.at(text, at)).target())
}

fn class(table: &Table, text: &str) -> usize {
    table.map.at(text.as_bytes(), 0)
}

/// The transition on the first byte of `next` after `text`.
fn cell<'t>(table: &'t mut Table, text: &str, next: &str) -> &'t mut Transition {
    let index = after(table, text).0 as usize + class(table, next);
    &mut table.transitions[index]
}

fn add_flag(transition: &mut Transition, flag: Flags) {
    *transition = Transition::new(transition.target(), transition.flags() | flag);
}

#[test]
fn a_flipped_transition() {
    let said = damaged(&verifier("ab*c"), Role::Anchored, |table| *cell(table, "ab", "a") = *cell(table, "ab", "b"));
    assert_eq!(said, r#"a run from 0 reports a match that ends at 3, where none should, on the text "aac""#);
}

#[test]
fn every_flipped_transition_in_every_table() {
    let verifier = verifier(r"(?-u)\bab|b+c$");
    for role in [Role::Anchored, Role::Unanchored, Role::Reverse, Role::ReverseUnanchored] {
        let right = verifier.table(role).unwrap();
        for (state, class) in
            (1..right.state_count()).flat_map(|state| (0..=right.edge_column()).map(move |class| (state, class)))
        {
            let (old, index) = (right.transition(right.state(state), class), right.state(state).0 as usize + class);
            let flags =
                Flags::DEAD.when(old.flags().has(Flags::DEAD)) | Flags::MATCH.when(!old.flags().has(Flags::MATCH));
            damaged(&verifier, role, |table| table.transitions[index] = Transition::new(old.target(), flags));
        }
    }
}

#[test]
fn a_wrongly_merged_state() {
    let said = damaged(&verifier("ax|by"), Role::Anchored, |table| *cell(table, "", "b") = *cell(table, "", "a"));
    assert!(said.ends_with(r#"on the text "bx""#), "{said}");
}

#[test]
fn an_unmerged_state() {
    let verifier = verifier("[ab]x|cy");
    let mut table = verifier.table(Role::Anchored).unwrap().clone();
    minimality::prove(&table, &mut Budget::default()).unwrap();
    let (row, copy) = (after(&table, "a").0 as usize, table.state(table.state_count()));
    table.transitions.extend_from_within(row..row + table.stride());
    *cell(&mut table, "", "a") = Transition::new(copy, Flags::NONE);
    verifier
        .prove_language(&Dense { table: &table, role: Role::Anchored }, Role::Anchored, &mut Budget::default())
        .unwrap();
    assert!(
        failure(minimality::prove(&table, &mut Budget::default())).to_string().starts_with("no input tells the states")
    );
}

#[test]
fn an_unmerged_class_and_an_unreachable_state() {
    let (verifier, budget) = (verifier("ab|cd"), &mut Budget::default());
    let mut table = verifier.table(Role::Anchored).unwrap().clone();
    *cell(&mut table, "", "c") = *cell(&mut table, "", "a");
    assert!(failure(minimality::prove(&table, budget)).to_string().starts_with("no input reaches"));

    let mut table = self::verifier("ab").table(Role::Anchored).unwrap().clone();
    *cell(&mut table, "", "b") = *cell(&mut table, "", "a");
    *cell(&mut table, "a", "a") = *cell(&mut table, "a", "b");
    assert!(failure(minimality::prove(&table, budget)).to_string().starts_with("no state tells the classes"));
}

fn merge_classes(table: &mut Table, lost: &str, kept: &str) {
    let mut merged = Vec::from_iter(0..table.edge_column() as u16);
    merged[class(table, lost)] = class(table, kept) as u16;
    table.map = table.map.merge(&merged, merged.len());
}

#[test]
fn two_wrongly_merged_classes() {
    let said = damaged(&verifier("ab"), Role::Anchored, |table| merge_classes(table, "b", "a"));
    assert!(said.ends_with(r#"misses a match that ends at 2, on the text "ab""#), "{said}");
    let said = damaged(&verifier(r"\p{Greek}\p{Han}"), Role::Anchored, |table| merge_classes(table, "中", "α"));
    assert!(said.starts_with("a run from 0 misses a match that ends at 5"), "{said}");
}

#[test]
fn one_wrong_character_among_a_million() {
    let (wrong, role) = (verifier(r"[\x{10000}-\x{54320}\x{54322}-\x{10FFFF}]"), Role::Anchored);
    let right = Verifier::new(&[r"[\x{10000}-\x{10FFFF}]"], &Options::default(), &Budget::default(), true).unwrap();
    let finding =
        right.prove_language(&Dense { table: wrong.table(role).unwrap(), role }, role, &mut Budget::default());
    assert_eq!(failure(finding).text(), Some("\u{54321}".as_bytes()));
}

/// What the proof for `pattern` says about the table of `other`.
#[track_caller]
fn swapped(pattern: &str, other: &str, role: Role) -> String {
    damaged(&verifier(pattern), role, |table| *table = verifier(other).table(role).unwrap().clone())
}

#[test]
fn wrong_priorities_and_assertions() {
    assert!(swapped("a|ab", "ab|a", Role::Anchored).ends_with(r#"ends at 2, where none should, on the text "ab""#));
    assert!(swapped("a+?", "a+", Role::Unanchored).ends_with(r#"on the text "aa""#));
    assert!(swapped(r"\ba", r"(?-u:\b)a", Role::Anchored).starts_with("a run from 2 reports a match that ends at 3"));
    assert_eq!(
        swapped("(?m)a$", "a$", Role::Reverse),
        r#"a run from 1 misses a match that starts at 0, on the text "a\n""#
    );
    // These two differ only beside a byte that is no character.
    assert!(swapped(r"\b{start-half}a", r"\ba", Role::ReverseUnanchored).contains(r"\x"));
}

#[test]
fn wrong_flags_and_patterns() {
    let unanchored = |flag| damaged(&verifier("ab"), Role::Unanchored, |table| add_flag(cell(table, "", "a"), flag));
    assert!(unanchored(Flags::IDLE).contains("takes no match to be under way at 1"));
    assert!(unanchored(Flags::DEAD).contains("misses a match that ends at 2"));
    let set = quick_verifier(&["a", "b"], &Options::default());
    assert!(damaged(&set, Role::Anchored, |table| table.outputs.fill(0)).contains("names the wrong pattern"));
}

#[test]
fn a_skip_over_a_byte_that_matters() {
    let (right, role) = (verifier("(?-u)[^xy]*(?:x|yx)"), Role::Anchored);
    let mut table = right.table(role).unwrap().clone();
    let other = verifier("(?-u)[^xz]*(?:x|zx)").table(role).unwrap().clone();
    table.skips = other.skips;
    let said = failure(right.prove_language(&Dense { table: &table, role }, role, &mut Budget::default()));
    assert_eq!(said.to_string(), "a state skips the byte 'y', which matters to it");
}

#[test]
fn a_skip_whose_target_is_another_state() {
    let verifier = verifier("(?-u)[^xy]*(?:x|yx)");
    let said = damaged(&verifier, Role::Anchored, |table| {
        let (flags, elsewhere) = (cell(table, "a", "a").flags(), after(table, "y"));
        assert!(flags.has(Flags::SKIP));
        *cell(table, "a", "a") = Transition::new(elsewhere, flags);
    });
    assert!(said.contains("misses a match"), "{said}");
    let said = damaged(&verifier, Role::Anchored, |table| add_flag(cell(table, "a", "y"), Flags::SKIP));
    assert_eq!(said, "a state skips bytes after a transition that leaves it");
}

#[test]
fn a_table_that_makes_the_engine_panic() {
    let (verifier, role) = (verifier("ab"), Role::Anchored);
    let mut table = verifier.table(role).unwrap().clone();
    *cell(&mut table, "", "a") = Transition::new(table.state(table.state_count()), Flags::NONE);
    let job = Job::proof("language", |budget| verifier.prove_language(&Dense { table: &table, role }, role, budget));
    let report = run(vec![job], &Budget::default());
    assert!(report.discrepancy().is_some_and(|found| found.to_string().starts_with("it panics")), "{report}");
}

#[test]
fn a_chain_that_passes_a_wrong_byte() {
    let other = verifier("abcdefghij").table(Role::Anchored).unwrap().clone();
    // Only a CPU with vectors gets chains.
    assert_eq!(other.chains.is_empty(), !other.level.has_shuffles());
    if !other.chains.is_empty() {
        let said = damaged(&verifier("abcdefghiz"), Role::Anchored, |table| table.chains = other.chains);
        assert_eq!(said, "a chain passes the byte 'j', which leads elsewhere");
    }
}

#[test]
fn wrong_lanes() {
    let (right, wrong) = (verifier("[a-z]+[0-9]"), verifier("[a-y]+[0-9]"));
    let finding = right.prove_language(wrong.lanes().unwrap(), Role::ReverseUnanchored, &mut Budget::default());
    assert!(failure(finding).text().unwrap().contains(&b'z'));
    assert!(
        shortcuts::check_barriers(!wrong.lanes().unwrap().non_barriers, &right.forward)
            .unwrap_err()
            .to_string()
            .contains("'z'")
    );
}

fn needle(prefix: &[(ByteSet, usize, usize)], bytes: &[u8]) -> Needle {
    let mut needle = Needle { sets: bytes.iter().map(|&byte| ByteSet::of(byte)).collect(), prefix: Default::default() };
    needle.prefix.0.extend(prefix.iter().map(|&(bytes, min, max)| Segment { bytes, min, max }));
    needle
}

#[test]
fn a_wrong_filter() {
    let (verifier, ab) = (verifier("[ab]{1,3}(?:foo|bar)"), ByteSet::range(b'a'..=b'b'));
    let prove = |prefix, words: &[&[u8]]| {
        let needles = Vec::from_iter(words.iter().map(|word| needle(&[prefix], word)));
        verifier.prove_needles(&needles, &mut Budget::default())
    };
    prove((ab, 1, 3), &[b"foo", b"bar"]).unwrap();
    assert!(failure(prove((ab, 1, 3), &[b"foo"])).text().unwrap().ends_with(b"bar"));
    assert!(failure(prove((ab, 1, 3), &[b"foo", b"bars"])).text().unwrap().ends_with(b"bar"));
    assert_eq!(failure(prove((ab, 1, 2), &[b"foo", b"bar"])).text().unwrap().len(), 6);
    assert_eq!(failure(prove((ab, 2, 3), &[b"foo", b"bar"])).text().unwrap().len(), 4);
    assert!(failure(prove((ByteSet::of(b'a'), 1, 3), &[b"foo", b"bar"])).text().unwrap().starts_with(b"b"));
    let kelvin =
        failure(self::verifier("(?i)k").prove_needles(&[needle(&[], b"k"), needle(&[], b"K")], &mut Budget::default()));
    assert_eq!(kelvin.text(), Some("\u{212A}".as_bytes()));
}

#[test]
fn a_kernel_that_misses_a_needle_or_goes_back_too_little() {
    for engine in verifier("[0-9]{0,2}quiz").filtering_engines(b"").unwrap() {
        let (filter, digits) = (engine.parts(&[]).prefilter.as_deref().unwrap(), ByteSet::range(b'0'..=b'9'));
        let test = |needle| windows::test(filter, &[needle], &mut fastrand::Rng::with_seed(0));
        assert!(test(needle(&[(digits, 0, 2)], b"quiz")).is_ok());
        assert!(test(needle(&[(digits, 0, 2)], b"what")).is_err() && test(needle(&[(digits, 9, 9)], b"quiz")).is_err());
    }
}

#[test]
fn an_engine_for_another_language() {
    let (verifier, budget) = (verifier("(ab)+"), &mut Budget::default());
    let engine =
        harness::Engine::new(&["(ab){1,3}"], harness::Options { longest: true, ..Default::default() }).unwrap();
    let language = verifier.full_matches().unwrap();
    let texts = language.texts(&[8]);
    assert!(failure(language.test_grammar(&engine, &texts, budget)).to_string().starts_with("the grammar accepts"));
    assert!(failure(language.test_machine(&engine, &texts, budget)).to_string().starts_with("the machine accepts"));
}

#[test]
fn an_engine_that_rejects_a_word_longer_than_all_texts() {
    let (verifier, budget) = (verifier("a{470}"), &mut Budget::default());
    let engine = harness::Engine::new(&["a{471}"], harness::Options { longest: true, ..Default::default() }).unwrap();
    let (language, texts) = (verifier.full_matches().unwrap(), [b"a".to_vec()]);
    assert_eq!(failure(language.test_grammar(&engine, &texts, budget)).text(), Some(&[b'a'; 470][..]));
    assert_eq!(failure(language.test_machine(&engine, &texts, budget)).text(), Some(&[b'a'; 470][..]));
    assert!(matches!(language.test_machine(&engine, &texts, &mut Budget::new(600)), Err(Outcome::OverBudget(_))));
}

#[test]
fn an_engine_with_other_spans_or_groups() {
    let reference = crate::verify::Reference::new(&["(a|ab)(b?)"], &Options::default()).unwrap();
    let question = crate::verify::differential::Question::new(&reference, harness::Search::new(b"ab a"));
    let ask =
        |pattern| question.ask(&harness::Engine::new(&[pattern], Default::default()).unwrap(), Default::default());
    ask("(a)(b?)").unwrap();
    assert!(ask("(a)(b??)").unwrap_err().starts_with("find within"));
    assert!(ask("(ab|a)(b?)").unwrap_err().starts_with("captures within"));
    assert!(ask("^(a)(b?)").unwrap_err().starts_with("match 1 of find_iter"));
}
