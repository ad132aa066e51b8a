//! Known answers and laws for grammars.

use super::*;

pub(super) fn grammar(text: &str) -> Grammar<char> {
    let productions = Vec::from_iter(text.split(' ').map(|production| production.split_once('>').unwrap()));
    Grammar::from_letters('S', &productions).unwrap()
}

pub(super) const ABC: &str = "S>aSBC S>aBC CB>BC aB>ab bB>bb bC>bc cC>cc";

/// All the words up to a length.
pub(super) fn words_of(grammar: &Grammar<char>, max_len: usize) -> Words<char> {
    let found = grammar.words(max_len, &mut Budget::new(100_000_000));
    assert!(found.complete, "{grammar}");
    found.words
}

/// Whether the verdict is yes. It must be known, and a derivation must lead to the word.
fn is_derived(grammar: &Grammar<char>, word: &[char], verdict: Verdict<Derivation>) -> bool {
    assert_ne!(verdict, Verdict::Unknown);
    let Some(derivation) = verdict.witness() else { return false };
    let last = grammar.forms(&derivation).nth(derivation.len());
    assert_eq!(last, Some(word.iter().copied().map(Term::Terminal).collect()));
    true
}

pub(super) fn derives(grammar: &Grammar<char>, word: &[char]) -> bool {
    is_derived(grammar, word, grammar.derive(word, &mut budget()))
}

fn random_text(g: &mut Gen, letters: &str, len: usize) -> String {
    (0..len).map(|_| *g.choose(&word(letters)).unwrap()).collect()
}

fn random_grammar(g: &mut Gen, production: impl Fn(&mut Gen, String) -> (String, String)) -> Grammar<char> {
    let heads = format!("SSAB{}", random_text(g, "SAB", 3));
    let productions =
        heads.chars().map(|head| production(g, head.to_string())).map(|(left, right)| format!("{left}>{right}"));
    grammar(&Vec::from_iter(productions).join(" "))
}

#[derive(Clone, Debug)]
pub(super) struct ContextFree(pub Grammar<char>);

impl Arbitrary for ContextFree {
    fn arbitrary(g: &mut Gen) -> Self {
        Self(random_grammar(g, |g, head| {
            let len = below(g, 4);
            (head, random_text(g, "SABaabb", len))
        }))
    }
}

#[derive(Clone, Debug)]
struct Regular(Grammar<char>);

impl Arbitrary for Regular {
    fn arbitrary(g: &mut Gen) -> Self {
        let on_left = bool::arbitrary(g);
        Self(random_grammar(g, |g, head| {
            let (len, variables) = (below(g, 3), below(g, 3).min(1));
            let (word, variable) = (random_text(g, "ab", len), random_text(g, "SAB", variables));
            (head, if on_left { variable + &word } else { word + &variable })
        }))
    }
}

/// Built on a base that derives something, or nearly all would be empty.
#[derive(Clone, Debug)]
pub(super) struct Noncontracting(pub Grammar<char>);

impl Arbitrary for Noncontracting {
    fn arbitrary(g: &mut Gen) -> Self {
        let mut text =
            g.choose(&["S>AB A>a B>b", "S>AB S>aSB B>b", "S> S>A A>BA A>a B>b", "S>BaA A>b"]).unwrap().to_string();
        for _ in 0..3 {
            let (variable, context, len) = (random_text(g, "AB", 1), random_text(g, "ABab", 1), 2 + below(g, 4) / 3);
            let left = if bool::arbitrary(g) { variable + &context } else { context + &variable };
            text += &format!(" {left}>{}", random_text(g, "ABab", len));
        }
        Self(grammar(&text))
    }
}

#[test]
fn an_infinite_and_a_finite_regular_grammar() -> Result<()> {
    let (infinite, finite) = (grammar("S>aA A>bB A>c B>bA B>d"), grammar("S>aA A>bB A>c B>d"));
    assert_eq!(texts(&words_of(&infinite, 5)), ["ac", "abd", "abbc", "abbbd"]);
    assert_eq!(texts(&words_of(&finite, 20)), ["ac", "abd"]);
    assert!(infinite.to_nfa()?.to_dfa(&mut budget())?.infinite_witness().is_some());
    assert_eq!(finite.to_nfa()?.to_dfa(&mut budget())?.infinite_witness(), None);
    Ok(())
}

#[test]
fn the_noncontracting_grammar_of_equal_runs() -> Result<()> {
    let original = grammar(ABC);
    let sensitive = original.to_context_sensitive(&mut budget())?;
    assert_eq!((original.kind(), sensitive.kind()), (GrammarKind::Noncontracting, GrammarKind::ContextSensitive));
    for grammar in [original, sensitive] {
        assert_eq!(texts(&words_of(&grammar, 9)), ["abc", "aabbcc", "aaabbbccc"]);
        assert!(derives(&grammar, &word("aabbcc")) && !derives(&grammar, &word("aabcbc")));
    }
    Ok(())
}

#[test]
fn kinds() {
    use GrammarKind::*;
    for (text, kind, number) in [
        ("S>abS S>", Regular, 3),
        ("S>Sab S>A", Regular, 3),
        ("S>aA A>Sb S>", ContextFree, 2),
        ("S> S>aA aA>aab", ContextSensitive, 1),
        ("S>aA aA>bA", Noncontracting, 1),
        ("S>AB AB>BA", Noncontracting, 1),
        ("S> S>aS aS>ab", Unrestricted, 0),
        ("S>aA aA>a", Unrestricted, 0),
    ] {
        assert_eq!((grammar(text).kind(), kind.chomsky_type()), (kind, number), "{text}");
    }
}

#[test]
fn a_grammar_of_the_wrong_kind_is_refused() {
    assert_eq!(Grammar::from_letters('S', &[("a", "b")]), Err(Error::NoVariableOnLeft));
    assert_eq!(Grammar::from_letters('S', &[("", "b")]), Err(Error::NoVariableOnLeft));
    assert_eq!(grammar("S>aSb").to_nfa(), Err(Error::NotRegular));
    assert_eq!(grammar(ABC).remove_epsilon(&mut budget()), Err(Error::NotContextFree));
    assert_eq!(grammar("S>aS S>").to_context_sensitive(&mut budget()), Err(Error::Contracting));
}

#[test]
fn type_0_says_unknown_rather_than_guess() {
    let powers_of_two = grammar("S>LaR L>LD Da>aaD DR>R L> R>");
    let small = || Budget::new(200_000);
    assert!(derives(&powers_of_two, &word("aaaa")));
    assert_eq!(powers_of_two.derive(&word("aaa"), &mut small()), Verdict::Unknown);
    let found = powers_of_two.words(5, &mut small());
    assert_eq!((texts(&found.words), found.complete), (vec!["a".into(), "aa".into(), "aaaa".into()], false));
    assert!(!derives(&grammar("S>aAb aAb>a"), &word("b")));
}

#[test]
fn productions_do_not_match_across_a_seam() {
    // Next to the `b` of another word, A would become `c`.
    let (ends_in_a, b) = (grammar("S>bA A>a Ab>cb"), grammar("S>b"));
    assert_eq!(texts(&words_of(&ends_in_a.concat(&b), 4)), ["bab"]);
    assert_eq!(texts(&words_of(&ends_in_a.star(), 4)), ["", "ba", "baba"]);
}

#[test]
fn long_derivations_need_no_stack_and_huge_ones_stop() {
    let long = vec!['a'; 30_000];
    let derivation = grammar("S>Sa S>").derive(&long, &mut budget()).witness();
    assert_eq!(derivation.map(|steps| steps.len()), Some(long.len() + 1));

    let mut doubling = Grammar::<char>::new("0");
    let variable = |n: usize| Term::variable(n.to_string());
    (0..100).for_each(|n| doubling.add([variable(n)], [variable(n + 1), variable(n + 1)]));
    doubling.add([variable(100)], []);
    assert_eq!(doubling.derive(&[], &mut Budget::new(100_000)), Verdict::Unknown);
    doubling.add([variable(0)], Vec::from_iter((1..100).map(variable)));
    assert_eq!(doubling.remove_epsilon(&mut Budget::new(100_000)), Err(Error::OverBudget { limit: 100_000 }));
}

#[test]
fn regular_grammars_and_automata_agree() {
    fn law(Regular(grammar): Regular, nfa: Nfa<char>) -> Result<()> {
        let words = words_of(&grammar, MAX_LEN);
        assert_eq!(of_nfa(&grammar.to_nfa()?), words);
        let normal = grammar.to_regular_normal_form(&mut budget())?;
        assert_eq!(words_of(&normal, MAX_LEN), words);
        let is_normal =
            |p: &Production<_>| matches!(p.right[..], [Term::Terminal(_)] | [Term::Terminal(_), Term::Variable(_)]);
        assert!(normal.proper_productions().all(is_normal));

        let grammar = Grammar::from_nfa(&nfa);
        assert!(grammar.is_right_linear());
        assert_eq!(language(|word| derives(&grammar, word)), of_nfa(&nfa));
        assert_eq!(of_nfa(&grammar.to_nfa()?), of_nfa(&nfa));
        Ok(())
    }
    check(80, law as fn(_, _) -> _);
}

#[test]
fn earley_enumeration_and_search_agree() {
    fn law(ContextFree(grammar): ContextFree) -> Result<()> {
        let words = words_of(&grammar, MAX_LEN);
        assert_eq!(language(|word| derives(&grammar, word)), words);
        let plain = grammar.remove_epsilon(&mut budget())?;
        assert!(plain.is_context_free() && plain.is_noncontracting());
        assert_eq!(words_of(&plain, MAX_LEN), words);
        for word in all_words(AB, 3) {
            assert_eq!(is_derived(&plain, &word, plain.derive_by_search(&word, &mut budget())), words.contains(&word));
        }
        Ok(())
    }
    check(80, law as fn(_) -> _);
}

#[test]
fn the_context_sensitive_form_keeps_the_language() {
    fn law(Noncontracting(grammar): Noncontracting) -> Result<()> {
        let sensitive = grammar.to_context_sensitive(&mut budget())?;
        assert!(sensitive.is_context_sensitive());
        assert_eq!(words_of(&sensitive, 5), words_of(&grammar, 5));
        Ok(())
    }
    check(60, law as fn(_) -> _);
}

fn assert_operations(left: &Grammar<char>, right: &Grammar<char>, keeps: fn(&Grammar<char>) -> bool) -> Result<()> {
    let (l, r, budget) = (words_of(left, 5), words_of(right, 5), &mut budget());
    for (grammar, words) in [
        (left.union(right), l.union(&r)),
        (left.concat(right), l.concat(&r, 5, budget)?),
        (left.star(), l.star(5, budget)?),
    ] {
        assert!(keeps(&grammar));
        assert_eq!(words_of(&grammar, 5), words);
    }
    Ok(())
}

#[test]
fn operations_on_grammars_are_those_on_sets() {
    let context_free: fn(ContextFree, ContextFree) -> _ =
        |l, r| assert_operations(&l.0, &r.0, Grammar::is_context_free);
    check(60, context_free);
    let noncontracting: fn(Noncontracting, Noncontracting) -> _ =
        |l, r| assert_operations(&l.0, &r.0, Grammar::is_noncontracting);
    check(40, noncontracting);
}
