//! Known answers, and laws checked by enumeration on seeded random input.

mod grammars;
mod known;
mod laws;
mod limits;
mod machines;

use super::*;
use quickcheck::{Arbitrary, Gen, QuickCheck, Testable};

const AB: [char; 2] = ['a', 'b'];

/// Long enough to go twice round the cycles of the small automata drawn here.
const MAX_LEN: usize = 6;

fn budget() -> Budget {
    Budget::default()
}

fn word(text: &str) -> Vec<char> {
    text.chars().collect()
}

fn texts(words: &Words<char>) -> Vec<String> {
    words.iter().map(String::from_iter).collect()
}

fn expr(text: &str) -> Expr<char> {
    text.parse().unwrap()
}

fn dfa(text: &str) -> Dfa<char> {
    expr(text).to_nfa(&mut budget()).unwrap().to_dfa(&mut budget()).unwrap()
}

/// The short words over `a` and `b` that pass a test.
fn language(mut is_member: impl FnMut(&[char]) -> bool) -> Words<char> {
    all_words(AB, MAX_LEN).filter(|word| is_member(word)).collect()
}

fn of_nfa(nfa: &Nfa<char>) -> Words<char> {
    language(|word| nfa.accepts(word))
}

fn of_dfa(dfa: &Dfa<char>) -> Words<char> {
    language(|word| dfa.accepts(word))
}

/// The short words of an expression, straight from the definition.
fn of_expr(expr: &Expr<char>) -> Words<char> {
    let meaning = |shape: Shape<&char, Words<char>>| match shape {
        Shape::Empty => Words::default(),
        Shape::Epsilon => Words::epsilon(),
        Shape::Symbol(&symbol) => Words::from_iter([[symbol]]),
        Shape::Choice(left, right) => left.union(&right),
        Shape::Concat(left, right) => left.concat(&right, MAX_LEN, &mut budget()).unwrap(),
        Shape::Star(inner) => inner.star(MAX_LEN, &mut budget()).unwrap(),
    };
    expr.fold(&mut budget(), meaning).unwrap()
}

fn check(cases: u64, law: impl Testable) {
    QuickCheck::new().rng(Gen::from_size_and_seed(10, 1958)).tests(cases).quickcheck(law);
}

fn below(g: &mut Gen, bound: usize) -> usize {
    *g.choose(&Vec::from_iter(0..bound)).unwrap()
}

fn random_expr(g: &mut Gen, depth: usize) -> Expr<char> {
    let kind = if depth == 0 { below(g, 8) } else { 5 + below(g, 15) };
    let mut operand = || random_expr(g, depth - 1);
    match kind {
        0 => Expr::empty(),
        1 => Expr::epsilon(),
        2..8 => Expr::symbol(AB[kind % 2]),
        8..12 => operand().choice(operand()),
        12..17 => operand().concat(operand()),
        17 => operand().plus(),
        _ => operand().star(),
    }
}

impl Arbitrary for Expr<char> {
    fn arbitrary(g: &mut Gen) -> Self {
        random_expr(g, 4)
    }
}

impl Arbitrary for Nfa<char> {
    fn arbitrary(g: &mut Gen) -> Self {
        let (mut nfa, count) = (Nfa::new(AB), 2 + below(g, 4));
        (0..count).for_each(|_| _ = nfa.add_state(below(g, 5) < 2));
        for _ in 0..*g.choose(&[0, 1, 1, 1, 1, 1, 2, 2]).unwrap() {
            nfa.add_start(State(below(g, count))).unwrap();
        }
        for _ in 0..count + below(g, 2 * count) {
            let label = *g.choose(&[None, Some('a'), Some('a'), Some('b'), Some('b')]).unwrap();
            nfa.add_arc(State(below(g, count)), label, State(below(g, count))).unwrap();
        }
        nfa
    }
}

/// Often partial, and often with unreachable states.
impl Arbitrary for Dfa<char> {
    fn arbitrary(g: &mut Gen) -> Self {
        let (mut dfa, count) = (Dfa::new(AB, bool::arbitrary(g)), 1 + below(g, 6));
        (1..count).for_each(|_| _ = dfa.add_state(bool::arbitrary(g)));
        dfa.set_start(State(below(g, count))).unwrap();
        for (from, symbol) in dfa.states().flat_map(|from| AB.map(|symbol| (from, symbol))) {
            if below(g, 5) > 0 {
                dfa.add_arc(from, symbol, State(below(g, count))).unwrap();
            }
        }
        dfa
    }
}
