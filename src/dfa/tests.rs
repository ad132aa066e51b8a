//! The DFAs by themselves, without a planner, against the Pike VM.

use super::*;
use crate::alphabet::{Alphabet, Direction};
use crate::nfa::{Found, Nfa, Semantics, Simulator};
use crate::syntax::{Syntax, parse_many};

const ROOMY: usize = 1 << 20;

fn dfa(pattern: &str, role: Role, promotion: Promotion, capacity: usize, handover: Handover) -> Dfa {
    let (syntax, direction) =
        (Syntax::default(), if role.reads_backward() { Direction::Reverse } else { Direction::Forward });
    let nfa = Arc::new(Nfa::new(&parse_many(&[pattern], &syntax).unwrap(), direction, &syntax).unwrap());
    let alphabet =
        Arc::new(Alphabet::new(&nfa.tests, nfa.reader, Alphabet::char_map(&nfa.tests, &nfa.reader)).unwrap());
    let fallback = Fallback::new(nfa.clone(), alphabet.clone(), handover).map(Arc::new);
    let subset = Subset { nfa, alphabet, role, longest: false, many_patterns: false };
    Dfa::new(subset, fallback, capacity, promotion, Level::default())
}

fn plain(pattern: &str, role: Role, promotion: Promotion) -> Dfa {
    dfa(pattern, role, promotion, ROOMY, Handover::Never)
}

fn noise(units: &[&str], count: usize, seed: u64) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..count).flat_map(|_| units[random.usize(..units.len())].bytes()).collect()
}

fn by_nfa(dfa: &Dfa, input: Input<'_>) -> Option<Found> {
    Simulator::default().search(&dfa.subset.nfa, input, Semantics::First, usize::MAX).found
}

#[test]
fn lazy_and_dense_tables_find_the_ends_and_groups_that_the_nfa_finds() {
    for pattern in [r"(a|ab)(b*)\b", r"(\w+?)(é| )", "(?m)^(a*)$|(b)", r"(a{2,5})[^a]{20}", "()"] {
        for promotion in [Promotion::Never, Promotion::AtOnce] {
            let pool = Pool::default();
            let [anchored, unanchored, groups] =
                [Role::Anchored, Role::Unanchored, Role::Groups].map(|role| plain(pattern, role, promotion));
            let (text, cache) = (noise(&["a", "a", "b", "é", " ", "\n", "bbbbbbbbbbbb"], 200, 1), &mut pool.lease());
            for start in 0..=text.len() {
                let (input, mut slots) = (Input::at(&text, start), [[Slot::default(); 6]; 2]);
                let expected = by_nfa(&anchored, Input { anchored: true, ..input });
                assert_eq!(anchored.search(cache, &input, Flags::DEAD).unwrap().found, expected, "{pattern} {start}");
                assert_eq!(groups.search_groups(cache, &input, &mut slots[0]).unwrap().found, expected, "{pattern}");
                if let Some(found) = expected {
                    Simulator::default().groups_of(&groups.subset.nfa, &text, found, &mut slots[1]);
                    assert_eq!(slots[0][2..], slots[1][2..], "{pattern} {start}");
                }
                let end = |found: Option<Found>| found.map(|found| found.end);
                let found = unanchored.search(cache, &input, Flags::DEAD).unwrap().found;
                assert_eq!(end(found), end(by_nfa(&anchored, input)), "{pattern} {start}");
            }
            assert_eq!(anchored.dense().is_some(), promotion == Promotion::AtOnce);
        }
    }
}

#[test]
fn equal_languages_minimize_to_tables_of_one_size() {
    let size = |pattern| {
        let dfa = plain(pattern, Role::Anchored, Promotion::AtOnce);
        dfa.promote().map(|table| (table.state_count(), table.edge_column())).unwrap()
    };
    assert_eq!(size("[ab]*c"), size("(?:a*b*)*c|bac"));
    assert_eq!(size("ac|bc"), size("[ab]c"));
    assert!(size("[ab]c") < size("[ab]cc"));
}

#[test]
fn promotion_waits_until_it_is_paid_for_and_never_exceeds_the_capacity() {
    let hot = plain("a[ab]{4}c", Role::Unanchored, Promotion::WhenHot);
    assert!(hot.earn(100 * cost::STEP, 0).is_none() && hot.earn(cost::STEP << 20, 0).is_some());
    assert!(plain("a[ab]{4}c", Role::Unanchored, Promotion::Never).earn(cost::STEP << 30, usize::MAX).is_none());
    assert!(dfa("a[ab]{14}c", Role::Unanchored, Promotion::AtOnce, 1 << 16, Handover::Never).promote().is_none());
}

#[test]
fn a_long_promotion_waits_for_a_long_text() {
    let large = plain("a[ab]{12}c", Role::Unanchored, Promotion::WhenHot);
    assert!((0..100).all(|_| large.earn(cost::STEP << 20, 100).is_none()));
    assert!((0..100).any(|_| large.earn(cost::STEP << 20, 1 << 20).is_some()));
}

#[test]
fn a_lazy_dfa_that_keeps_filling_its_cache_gives_up_and_stays_small() {
    let (dfa, pool) =
        (dfa("a[ab]{24}c", Role::Unanchored, Promotion::Never, 1 << 14, Handover::Never), Pool::default());
    assert!(dfa.search(&mut pool.lease(), &Input::new(&noise(&["a", "b"], 50_000, 2)), Flags::DEAD).is_err());
    assert!(pool.memory_usage() < 1 << 16, "{}", pool.memory_usage());
}

#[test]
fn a_lazy_dfa_that_gave_way_to_its_fallback_is_tried_again_in_time() {
    let dfa = dfa("a[ab]{24}c", Role::Unanchored, Promotion::WhenHot, 2 * ROOMY, Handover::WhenFaster);
    let (text, pool) = (noise(&["a", "b"], 100_000, 1), Pool::default());
    let cache = &mut pool.lease();
    assert!(dfa.search(cache, &Input::new(&text), Flags::DEAD).is_err());
    dfa.note_fallback(cache, text.len());
    assert!(dfa.steps_per_byte(cache) > 1);
    dfa.note_fallback(cache, 100 * text.len());
    assert_eq!(dfa.steps_per_byte(cache), 1);
}

#[test]
fn a_munch_finds_all_matches_in_linear_steps_wherever_it_pauses() {
    let text = noise(&["A", "AAAAAAAAAAAAAAAAAAAA", "AAAAAAAAAAAAAAAAAAAA", "B"], 300, 3);
    for (capacity, chunk) in [(ROOMY, text.len()), (ROOMY, 1), (0, 37)] {
        let (dfa, pool) = (dfa(".*C|AB?", Role::Munch, Promotion::Never, capacity, Handover::Never), Pool::default());
        let next = |at| by_nfa(&dfa, Input::at(&text, at));
        let expected = Vec::from_iter(std::iter::successors(next(0), |found| next(found.end)));
        let (mut paused, mut start, mut steps, mut found) = (PausedMunch::default(), 0, 0, vec![]);
        for end in (chunk..text.len()).step_by(chunk).chain([text.len()]) {
            let mut cache = pool.lease();
            let mut walker = Walker::new(Some(&dfa), &dfa.subset.nfa, Role::Munch, false, &mut cache);
            let mut munch = Munch::new(&mut walker, &text[..end], start, 0, 12);
            let report = |_: &Munch, one| {
                found.extend(one);
                true
            };
            munch.run(&mut walker, &Input::new(&text[..end]), end < text.len(), Some(&mut paused), report);
            (start, steps) = (munch.start, steps + munch.steps);
        }
        assert_eq!(found, expected, "{capacity} {chunk}");
        assert!((text.len()..5 * text.len()).contains(&steps), "{steps} for {}", text.len());
    }
}
