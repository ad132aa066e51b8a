//! Deep, large, explosive and malformed input.

use super::*;
use std::cmp::Ordering;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Recursion this deep would overflow a test thread's stack.
const DEEP: usize = 50_000;

fn is_over_budget<T>(result: Result<T>) -> bool {
    matches!(result, Err(Error::OverBudget { .. }))
}

#[test]
fn deep_expressions_need_no_stack() -> Result<()> {
    let text = format!("{}b{}", "(a".repeat(DEEP), ")".repeat(DEEP));
    let (deep, only_word) = (expr(&text), word(&text.replace(['(', ')'], "")));
    assert_eq!(deep, expr(&text));
    assert_eq!(word(&deep.simplify(&mut budget())?.to_string()), only_word);
    assert!(!deep.matches(&['a'], &mut budget())?);
    let nfa = deep.to_nfa(&mut budget())?;
    assert_eq!(word(&nfa.to_expr(&mut budget())?.to_string()), only_word);
    let dfa = nfa.to_dfa(&mut budget())?;
    assert_eq!((dfa.shortest_word(), dfa.infinite_witness()), (Some(only_word), None));

    let stars = expr(&format!("a{}", "*".repeat(DEEP)));
    assert_eq!((stars.star_height(), stars.simplify(&mut budget())?), (DEEP, expr("a*")));
    assert!(stars.to_nfa(&mut budget())?.accepts(&word("aa")));
    Ok(())
}

#[test]
fn explosions_stop_at_the_budget() -> Result<()> {
    let small = || Budget::new(50_000);
    let doubling = expr(&format!("a{}", "+".repeat(200)));
    assert!(is_over_budget(doubling.to_nfa(&mut small())));
    assert!(is_over_budget(doubling.simplify(&mut small())));
    assert!(is_over_budget(doubling.matches(&['a'], &mut small())));

    let early_a = dfa(&format!("{}a(a|b)*", "(a|b)".repeat(40)));
    assert!(is_over_budget(early_a.minimize_by_reversal(&mut small())));
    assert!(is_over_budget(early_a.words(60, &mut small())));
    assert!(is_over_budget(early_a.to_nfa().power(usize::MAX, &mut small())));

    let multiples = |n: u32| Dfa::explore([0, 1], 0, |r, bit| Some((2 * r + bit) % n), |r| *r == 0, &mut budget());
    let (left, right) = (multiples(499)?.0, multiples(503)?.0);
    assert!(is_over_budget(left.intersection(&right, &mut small())));
    assert!(is_over_budget(left.fill_table(&mut small())));
    assert!(is_over_budget(left.to_nfa().to_expr(&mut small())));
    assert!(is_over_budget(Equations::from_nfa(&left.to_nfa(), Side::Right, &mut budget())?.solve(&mut small())));
    Ok(())
}

/// Large enough that table filling goes backward for many rounds before it turns forward.
#[test]
fn table_filling_agrees_with_refinement_on_a_larger_automaton() -> Result<()> {
    let next = |n: &usize, symbol: &usize| Some((n + 1 + symbol % 3) % 120);
    let (dfa, _) = Dfa::explore(0..6, 0, next, |n| n % 60 == 0, &mut budget())?;
    let (table, rounds) = (dfa.fill_table(&mut budget())?, dfa.refinement_rounds(&mut budget())?);
    assert_eq!(table.equivalent_pairs().count(), 60);
    for (p, q) in dfa.states().flat_map(|p| dfa.states().map(move |q| (p, q))) {
        let round = rounds.iter().position(|round| round.class_of(p) != round.class_of(q));
        assert_eq!(table.distinguishing_word(p, q).map(|word| word.len()), round);
    }
    Ok(())
}

#[test]
fn a_new_rule_is_not_compared_with_all_its_rivals() -> Result<()> {
    const RULES: usize = 2000;
    static COMPARISONS: AtomicUsize = AtomicUsize::new(0);
    #[derive(Clone, Debug, Eq)]
    struct Counted;
    impl Ord for Counted {
        fn cmp(&self, _: &Self) -> Ordering {
            COMPARISONS.fetch_add(1, Relaxed);
            Ordering::Equal
        }
    }
    impl PartialOrd for Counted {
        fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
            Some(self.cmp(other))
        }
    }
    impl PartialEq for Counted {
        fn eq(&self, other: &Self) -> bool {
            self.cmp(other).is_eq()
        }
    }

    let mut machine = Machine::new([Counted], false);
    for _ in 0..RULES {
        let (from, to) = (machine.start(), machine.add_state(false));
        let rule = Rule { from, read: Cell::Symbol(Counted), write: Cell::Blank, shift: Move::Right, to };
        machine.add_rule(rule.clone())?;
        machine.add_rule(rule)?;
    }
    assert_eq!(machine.rules().len(), RULES);
    assert!(COMPARISONS.load(Relaxed) < 200 * RULES, "{COMPARISONS:?}");
    Ok(())
}

#[test]
fn bad_input_is_named() {
    for (text, message) in [
        ("a(b(c)", "unclosed `(` at column 2"),
        ("ε)", "unmatched `)` at column 2"),
        ("a|*", "nothing to repeat at column 3"),
        ("a\\", "nothing after the backslash at column 2"),
    ] {
        assert_eq!(text.parse::<Expr<char>>().unwrap_err().to_string(), message);
    }
    let mut dfa = Dfa::new(AB, false);
    let (start, other, missing) = (dfa.start(), dfa.add_state(true), State(2));
    assert_eq!(dfa.add_arc(start, 'a', other), Ok(()));
    assert_eq!(dfa.add_arc(start, 'a', start), Err(Error::Nondeterministic(start)));
    assert_eq!(dfa.add_arc(start, 'c', other), Err(Error::NoSuchSymbol("'c'".into())));
    assert_eq!(dfa.add_arc(start, 'b', missing), Err(Error::NoSuchState(missing)));
    assert_eq!(dfa.to_nfa().add_arc(missing, None, start), Err(Error::NoSuchState(missing)));
    assert_eq!(dfa.fill_table_by(|state| state, &mut budget()).err(), Some(Error::Incomplete(start)));
    let of_one_state = Dfa::new(AB, false).minimize(&mut budget()).unwrap().refinement_rounds(&mut budget()).unwrap();
    assert_eq!(dfa.quotient(&of_one_state[0], &mut budget()), Err(Error::NoSuchState(other)));
    assert!(dfa.accepts(&['a']) && !dfa.accepts(&['c']));
}
