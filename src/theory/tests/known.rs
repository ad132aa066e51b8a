//! Regular languages whose answers are known.

use super::*;

fn minimal_states<S: Symbol>(dfa: &Dfa<S>) -> usize {
    let minimal = dfa.minimize(&mut budget()).unwrap();
    assert_eq!(dfa.minimize_by_table(&mut budget()).unwrap(), minimal);
    assert_eq!(dfa.minimize_by_reversal(&mut budget()).unwrap(), minimal);
    minimal.state_count()
}

#[test]
fn state_counts_of_expressions() {
    for text in ["a*b*", "(aa|ab)*", "(0|1)*11", "(0|1)*00(0|1)*", "(0|10)*1?", "a*cb*"] {
        assert_eq!(minimal_states(&dfa(text)), 3, "{text}");
    }
    assert_eq!(minimal_states(&dfa("a+b*")), 4);
    assert_eq!(minimal_states(&dfa(r"(\+|-)?(0|1)+")), 4);
    assert_eq!(minimal_states(&dfa("(a|b)*a(a|b)(a|b)")), 8);
    assert_eq!(minimal_states(&dfa("(1|2|3)*(1(1|2|3)*1|2(1|2|3)*2|3(1|2|3)*3)")), 15);
}

#[test]
fn multiples_of_23_and_their_reversals() -> Result<()> {
    let (multiples, _) =
        Dfa::explore([0, 1], 0, |rest, bit| Some((2 * rest + bit) % 23), |rest| *rest == 0, &mut budget())?;
    assert_eq!(minimal_states(&multiples), 23);
    assert_eq!(minimal_states(&multiples.to_nfa().reverse().to_dfa(&mut budget())?), 23);
    Ok(())
}

#[test]
fn an_nfa_that_needs_every_subset() -> Result<()> {
    for n in 2..=8 {
        let mut nfa = Nfa::new(AB);
        (0..n).for_each(|q| _ = nfa.add_state(q == 0));
        nfa.add_start(State(0))?;
        for q in 0..n {
            nfa.add_arc(State(q), Some('a'), State((q + 1) % n))?;
        }
        for q in 1..n {
            nfa.add_arc(State(q), Some('b'), State(q))?;
            nfa.add_arc(State(q), Some('b'), State(0))?;
        }
        assert_eq!(minimal_states(&nfa.to_dfa(&mut budget())?), 1 << n);
    }
    Ok(())
}

#[test]
fn one_round_of_refinement_finds_three_classes() -> Result<()> {
    let mut dfa = Dfa::new(AB, true);
    (1..6).for_each(|q| _ = dfa.add_state(q == 3));
    for (symbol, targets) in [('a', [3, 1, 4, 3, 2, 5]), ('b', [2, 0, 1, 4, 5, 3])] {
        for (from, to) in targets.into_iter().enumerate() {
            dfa.add_arc(State(from), symbol, State(to))?;
        }
    }
    let rounds = dfa.refinement_rounds(&mut budget())?;
    assert_eq!(rounds.len(), 2);
    assert_eq!(rounds[1].classes(), [[0, 3], [1, 5], [2, 4]].map(|class| class.map(State)));
    assert_eq!(dfa.nerode_classes(&mut budget())?, ["", "b", "bb"].map(word));
    Ok(())
}

#[test]
fn one_more_a_than_b_modulo_four() -> Result<()> {
    let text = "(a|b(ab|ba)*(aa|bb))(ab|ba|(aa|bb)(ab|ba)*(aa|bb))*";
    let count = |n: &u8, symbol: &char| Some((n + if *symbol == 'a' { 1 } else { 3 }) % 4);
    let (counter, _) = Dfa::explore(AB, 0, count, |n| *n == 1, &mut budget())?;
    assert_eq!(dfa(text).equivalence_counterexample(&counter, &mut budget())?, None);
    assert_eq!(expr(text).star_height(), 2);
    Ok(())
}

#[test]
fn lengths_as_progressions() {
    for (text, expected) in [
        ("(aaaa)*(bbbbbb)*", &["0", "4 + 2k"][..]),
        ("(aa)*|(bbb)*", &["0 + 2k", "0 + 3k"]),
        ("a|bbb+", &["1", "3 + k"]),
        ("ε", &["0"]),
        ("∅", &[]),
    ] {
        let lengths = dfa(text).to_nfa().lengths(&mut budget()).unwrap();
        assert_eq!(Vec::from_iter(lengths.iter().map(ToString::to_string)), expected, "{text}");
    }
}

#[test]
fn identities_simplify() {
    for (text, simple) in [
        ("b|∅|a|b", "a|b"),
        ("a∅|εbε", "b"),
        ("∅*ε*", "ε"),
        ("a**a*", "a*"),
        ("(ε|a*|b+)*", "(a|b)*"),
        ("ε|a*a", "a*"),
        ("a|a*|ε", "a*"),
        (r"\*\ε", r"\*\ε"),
    ] {
        assert_eq!(expr(text).simplify(&mut budget()).unwrap().to_string(), simple, "{text}");
    }
}

/// Checks that the language fails the pumping check, and that the evidence is true and covers every split.
fn assert_unpumpable(is_member: fn(&[char]) -> bool, alphabet: &[char], max_len: usize) {
    let (n, candidates) = (4, all_words(alphabet.to_vec(), max_len));
    let found = find_unpumpable_word(|word| Some(is_member(word)), n, candidates, 12, &mut budget()).unwrap();
    let Evidence::Unpumpable { word, failures, .. } = found else { panic!("{found}") };
    assert!(is_member(&word) && word.len() >= n);
    assert_eq!(failures.len(), n * (n + 1) / 2);
    assert!(failures.iter().all(|(split, repeats)| split.pump(1) == word && !is_member(&split.pump(*repeats))));
}

fn count(word: &[char], symbol: char) -> usize {
    word.iter().filter(|&&other| other == symbol).count()
}

#[test]
fn three_languages_fail_the_pumping_check() {
    assert_unpumpable(|word| word.is_sorted() && count(word, 'a') == count(word, 'b'), &AB, 8);
    let balanced = |word: &[char]| {
        word.iter().try_fold(0_u8, |depth, &c| if c == '(' { Some(depth + 1) } else { depth.checked_sub(1) }) == Some(0)
    };
    assert_unpumpable(balanced, &['(', ')'], 8);
    assert_unpumpable(|word| word.len() > 1 && (2..word.len()).all(|d| word.len() % d != 0), &['a'], 11);
}

#[test]
fn a_language_that_pumps_but_is_not_regular() -> Result<()> {
    let is_member =
        |word: &[char]| Some(word.is_sorted() && (count(word, 'a') != 1 || count(word, 'b') == count(word, 'c')));
    let passed = find_unpumpable_word(is_member, 2, all_words(['a', 'b', 'c'], 7), 5, &mut budget())?;
    assert_eq!(passed, Evidence::Inconclusive);
    assert!(passed.to_string().contains("proves nothing"));

    let candidates = all_words(['b'], 20).map(|bs| [vec!['a'], bs].concat());
    let found =
        find_distinguishable_prefixes(is_member, 20, candidates, &Vec::from_iter(all_words(['c'], 20)), &mut budget())?;
    let Evidence::Distinguishable { prefixes, suffixes } = found else { panic!("{found}") };
    assert_eq!((prefixes.len(), suffixes.len()), (21, 21 * 20 / 2));
    for ((i, j), suffix) in suffixes {
        let completed = |index: usize| is_member(&[&prefixes[index][..], &suffix].concat());
        assert_ne!(completed(i), completed(j));
    }
    Ok(())
}

#[test]
fn an_unknown_answer_is_not_evidence() -> Result<()> {
    let is_member = |word: &[char]| (word.len() == 3).then_some(true);
    let words = Vec::from_iter(all_words(AB, 3));
    assert_eq!(find_unpumpable_word(is_member, 2, words.clone(), 3, &mut budget())?, Evidence::Inconclusive);
    assert_eq!(
        find_distinguishable_prefixes(is_member, 1, words.clone(), &words, &mut budget())?,
        Evidence::Inconclusive
    );
    Ok(())
}
