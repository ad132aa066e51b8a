//! Known answers, and seeded comparisons with the theory, with enumeration and with the `regex` crate.

use super::*;
use crate::theory::{self, Expr, all_words};
use fastrand::Rng;

fn language(pattern: &str) -> Language {
    Language::new(pattern).unwrap()
}

fn over(alphabet: &str, pattern: &str) -> Language {
    LanguageBuilder::new().alphabet(alphabet.chars()).build(pattern).unwrap()
}

fn random_pattern(random: &mut Rng, atoms: &[&str], depth: u32) -> String {
    let shape = if depth == 0 { 0 } else { random.u32(0..9) };
    if shape == 0 {
        return atoms[random.usize(..atoms.len())].into();
    }
    let [a, b] = [(); 2].map(|()| random_pattern(random, atoms, depth - 1));
    match shape {
        1..=3 => a + &b,
        4 | 5 => format!("({a}|{b})"),
        _ => format!("({a}){}", ["*", "+", "?"][shape as usize - 6]),
    }
}

#[test]
fn agrees_with_the_theory() {
    let random = &mut Rng::with_seed(1);
    for _ in 0..400 {
        let budget = &mut theory::Budget::default();
        let patterns = [(); 2].map(|()| random_pattern(random, &["a", "b", "c", "()"], 4));
        let [a, b] = patterns.each_ref().map(|pattern| over("abc", pattern));
        let [nfa_a, nfa_b] = patterns
            .each_ref()
            .map(|pattern| pattern.parse::<Expr<char>>().unwrap().to_nfa(budget).unwrap().with_symbols("abc".chars()));
        let [dfa_a, dfa_b] = [&nfa_a, &nfa_b].map(|nfa| nfa.to_dfa(budget).unwrap());
        let spell = |word: Option<Vec<char>>| Ok(word.map(String::from_iter));
        let expected = dfa_a.equivalence_counterexample(&dfa_b, budget).unwrap();
        assert_eq!(a.equivalence_counterexample(&b), spell(expected), "{patterns:?}");
        let expected = dfa_a.inclusion_counterexample(&dfa_b, budget).unwrap();
        assert_eq!(a.subset_counterexample(&b), spell(expected), "{patterns:?}");

        let results = [
            (a.union(&b), dfa_a.union(&dfa_b, budget)),
            (a.intersection(&b), dfa_a.intersection(&dfa_b, budget)),
            (a.difference(&b), dfa_a.difference(&dfa_b, budget)),
            (a.complement(), Ok(dfa_a.complement())),
            (a.concat(&b), nfa_a.concat(&nfa_b).to_dfa(budget)),
            (a.star(), nfa_a.star().to_dfa(budget)),
            (a.reverse(), nfa_a.reverse().to_dfa(budget)),
        ];
        for (index, (ours, theirs)) in results.into_iter().enumerate() {
            let (ours, theirs) = (ours.unwrap(), theirs.unwrap().minimize(budget).unwrap());
            let case = format!("operation {index} on {patterns:?}");
            assert_eq!(ours.shortest(), spell(theirs.shortest_word()), "{case}");
            let any = Walker::new(&ours).any(&mut ours.budget()).unwrap();
            assert_eq!(
                any.map(|word| theirs.accepts(&Vec::from_iter(word.chars()))),
                theirs.shortest_word().map(|_| true)
            );
            assert_eq!(ours.state_count(), Ok(theirs.state_count()), "{case}");
            assert_eq!(ours.is_finite(), Ok(theirs.infinite_witness().is_none()), "{case}");
            let words = Vec::from_iter(theirs.words(4, budget).unwrap().iter().map(String::from_iter));
            let listed = ours.strings().unwrap().map(Result::unwrap).take_while(|string| string.len() <= 4);
            assert_eq!(Vec::from_iter(listed), words, "{case}");
            let longest = words.iter().filter(|word| word.len() == 4).count();
            assert_eq!(ours.count(4).unwrap().to_u128(), Some(longest as u128), "{case}");
            assert!(ours.samples(4, 7).unwrap().take(3).all(|sample| words.contains(&sample)), "{case}");
            let lengths = [inspect::lengths(&ours).unwrap(), theirs.to_nfa().lengths(budget).unwrap()];
            let [found, expected] =
                lengths.map(|all| Vec::from_iter((0..60).filter(|&n| all.iter().any(|some| some.contains(n)))));
            assert_eq!(found, expected, "{case}");
        }
    }
}

#[test]
fn agrees_with_enumeration_on_unicode_and_assertions() {
    const ALPHABET: &str = "a1 é€😀\n\r";
    let atoms = r"a é è 😀 \w \W \d . [^é] (?i:É) \s \b \B ^ $ (?m:^) (?m:$) (?mR:$) (?-u:\b) \< \> \b{end-half}";
    let (random, atoms) = (&mut Rng::with_seed(2), Vec::from_iter(atoms.split(' ')));
    let words = Vec::from_iter(all_words(ALPHABET.chars(), 3).map(String::from_iter));
    for round in 0..120 {
        let (search, patterns) = (round % 2 == 0, [(); 2].map(|()| random_pattern(random, &atoms, 2)));
        let regexes = patterns.each_ref().map(|pattern| {
            regex::Regex::new(&if search { pattern.clone() } else { format!(r"\A(?:{pattern})\z") }).unwrap()
        });
        let differ = |word: &str| regexes[0].is_match(word) != regexes[1].is_match(word);
        let [a, b] = patterns.each_ref().map(|pattern| LanguageBuilder::new().search(search).build(pattern).unwrap());
        let witness = a.equivalence_counterexample(&b).unwrap();
        assert!(witness.as_deref().is_none_or(differ), "{patterns:?} {witness:?}");
        let shortest = witness.map_or(usize::MAX, |witness| witness.chars().count());
        assert!(!words.iter().any(|word| word.chars().count() < shortest && differ(word)), "{patterns:?}");

        let difference = a.difference(&b).unwrap();
        let printed = regex::Regex::new(&format!(r"\A(?:{})\z", difference.to_pattern().unwrap())).unwrap();
        for word in &words {
            let [in_a, in_b] = regexes.each_ref().map(|regex| regex.is_match(word));
            assert_eq!(a.contains(word), Ok(in_a), "{patterns:?} {word:?}");
            assert_eq!([difference.contains(word).unwrap(), printed.is_match(word)], [in_a && !in_b; 2]);
        }
    }
}

#[test]
fn every_small_language_has_a_pattern() {
    let random = &mut Rng::with_seed(3);
    for _ in 0..300 {
        let patterns = [(); 2].map(|()| random_pattern(random, &["a", "b", "[ab]", "c{2,3}", "(ab){2}"], 3));
        let difference = language(&patterns[0]).difference(&language(&patterns[1])).unwrap();
        // Without its operands, so that only state elimination can answer.
        let bare = Language::built(difference.minimal().unwrap().clone(), None, DEFAULT_STATE_LIMIT);
        assert!(bare.to_pattern().is_ok(), "{patterns:?}");
    }
}

#[test]
fn simple_languages_give_simple_patterns() {
    for (a, b, expected) in [
        (r"\w+", r"\d.*", r"[\w--\d]\w*"),
        ("[a-z]{3,8}", ".{0,4}", "[a-z]{5,8}"),
        ("cat|dog|bird", "dog", "bird|cat"),
        (r"\p{Greek}+", r".*\P{Ll}.*", r"[\p{Ll}--\P{Greek}]+"),
        (r"(\d{1,3}\.){3}\d{1,3}", "x", r"(?:\d{1,3}\.){3}\d{1,3}"),
        ("^(a|b)*a(a|b){9}$", "", "[ab]*a[ab]{9}"),
        ("(?s:.)", r"\x{D7FF}|\x{E000}", r"[^\x{D7FF}-\x{E000}]"),
        ("a*", "a+", "(?:)"),
        ("a", "a", r"[^\s\S]"),
    ] {
        let pattern = language(a).difference(&language(b)).unwrap().to_pattern().unwrap();
        assert!(pattern.len() <= expected.len(), "{pattern} for {expected}");
        assert_eq!(language(&pattern).equivalence_counterexample(&language(expected)), Ok(None), "{pattern}");
    }
    let regex = language("a|ab|abc").difference(&language("abc")).unwrap().to_regex().unwrap();
    assert_eq!(regex.find("xabc").unwrap().as_str(), "ab");
}

#[test]
fn a_tangle_of_states_has_no_pattern() {
    let tangle = language("[ab]*a[ab]{10}").intersection(&language("[ab]{10}b[ab]*")).unwrap();
    assert_eq!(tangle.to_pattern(), Err(Error::NoShortPattern));
}

#[test]
fn known_state_counts() {
    let cases = [("ab", "a*b*", 3), ("01", "(0|1)*11", 3), ("+-01", "[+-]?[01]+", 4), ("", "a*", 1), ("a", "b", 1)];
    for (alphabet, pattern, states) in cases.into_iter().chain([("ab", "(a|b)*a(a|b){15}", 65_536)]) {
        assert_eq!(over(alphabet, pattern).state_count(), Ok(states), "{pattern}");
    }
    assert_eq!(language("(0|1)*11").state_count(), Ok(4));
}

#[test]
fn decisions_stop_at_the_first_witness_and_the_rest_at_the_limit() {
    let explosive = LanguageBuilder::new().state_limit(1000).build("(a|b)*a(a|b){40}").unwrap();
    assert_eq!(explosive.state_count(), Err(Error::TooManyStates(1000)));
    assert_eq!(explosive.equivalence_counterexample(&language("ab")).unwrap().as_deref(), Some("ab"));
    assert_eq!(inspect::example(&explosive), Ok(Some("a".repeat(41))));
    assert_eq!(explosive.contains(&"a".repeat(41)), Ok(true));
    let small = LanguageBuilder::new().state_limit(1000).build(r"\w*").unwrap();
    assert_eq!(small.count(usize::MAX), Err(Error::TooManyStates(1000)));
    assert_eq!(language("a?").count(usize::MAX).unwrap().to_u128(), Some(0));
}

#[test]
fn the_state_limit_is_the_only_limit() {
    // A period with 144 divisors, each of which takes a pass over the cycle.
    let lengths = |limit| inspect::lengths(&LanguageBuilder::new().state_limit(limit).build("(?:a{110880})*")?);
    assert_eq!(lengths(DEFAULT_STATE_LIMIT), Ok(vec![theory::Progression { first: 0, step: 110_880 }]));
    assert_eq!(lengths(120_000), Err(Error::TooManyStates(120_000)));

    let word = String::from_iter(('一'..).take(4000));
    let (_, split) = inspect::pumping_split(&language(".{3000,}"), &word).unwrap();
    assert_eq!(split.map(|split| (split.prefix.len(), split.pumped.len())), Some((3000, 1)));
    for rejected in ["aaa", "aabb", "aab\n"] {
        assert_eq!(inspect::pumping_split(&language("a*b"), rejected), Ok((2, None)));
    }
}

#[test]
fn witnesses_are_readable() {
    for (pattern, witness) in
        [(".", "a"), (r"\W", "!"), (r"[^\x00-\x7F]", "¡"), (r"a\x01|b-", "b-"), (r"\x01|bb", "\x01")]
    {
        assert_eq!(language(pattern).shortest().unwrap().as_deref(), Some(witness));
    }
}

#[test]
fn counts_and_lists_every_character_once() {
    let any = language("(?s:.)*");
    assert_eq!(any.count(1).unwrap().to_u128(), Some(1_112_064));
    assert_eq!(language("[0-9]*").count(50).unwrap().to_string(), format!("1{}", "0".repeat(50)));
    let mut listed = Vec::from_iter(language(r"[\x00-\x{FFFF}]").strings().unwrap().map(Result::unwrap));
    listed.sort();
    assert_eq!(listed, Vec::from_iter(('\0'..='\u{FFFF}').map(String::from)));
}

#[test]
fn samples_are_uniform() {
    let mut tally = std::collections::BTreeMap::<_, u32>::new();
    language("a[a-i]|bb").samples(2, 1).unwrap().take(10_000).for_each(|word| *tally.entry(word).or_default() += 1);
    assert!(tally.len() == 10 && tally.values().all(|count| (880..1120).contains(count)), "{tally:?}");
}

#[test]
fn alphabets_combine() {
    let union = over("a", ".*").union(&over("b", ".*")).unwrap();
    assert_eq!(union.complement().unwrap().shortest().unwrap().as_deref(), Some("ab"));
    let narrow = LanguageBuilder::new().search(true).alphabet(['a']).build("a").unwrap();
    assert_eq!(language("aab").subset_counterexample(&narrow).unwrap().as_deref(), Some("aab"));
}

#[test]
fn long_chains_of_operations_stay_shallow() {
    let mut all = language("0");
    for number in 1..500 {
        all = all.union(&language(&number.to_string())).unwrap();
    }
    assert_eq!(all.equivalence_counterexample(&language("[1-9]?[0-9]|[1-4][0-9]{2}")), Ok(None));
    assert_eq!((0..100).fold(all, |all, _| all.intersection(&all).unwrap()).count(3).unwrap().to_u128(), Some(400));
}
