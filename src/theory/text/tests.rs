use super::*;
use crate::theory::{Budget, Machine, State, Term};

#[test]
fn spellings_of_one_automaton_agree() {
    let plain: AutomatonFile = "start: p\naccept: q\np a -> p q\np b -> p\nq ε -> p".parse().unwrap();
    for text in [
        "\u{FEFF}# note\r\nVersion: 1\r\nInitial : p\r\nFinal: {q}\r\n\r\n\tp a,b → p  # loop\r\np\u{A0}a->q\r\nq λ -> p\r\n",
        "start: p\raccept: q\rδ(p, a) = {p, q}\rδ(p, b) = p\rdelta(q, eps) = {p}\rδ(q, a) = ∅",
    ] {
        assert_eq!(text.parse(), Ok(plain.clone()), "{text}");
    }
}

#[test]
fn spellings_of_one_grammar_agree() {
    let plain: GrammarFile = "S -> aSb | S' | ε\nS' -> 0S1".parse().unwrap();
    for text in ["S → a S b\n  | S’\n  | λ\nS′ → 0 S 1", "<S> ::= \"a\" <S> 'b' | ⟨S'⟩ | \"\"\n<S'> ::= 0<S>1"]
    {
        assert_eq!(text.parse(), Ok(plain.clone()), "{text}");
    }
    let GrammarFile(grammar) = r"S -> a#\|\A< S_1 # comment".parse().unwrap();
    let expected = "a#|A<".chars().map(Term::Terminal).chain([Term::variable("S_1")]);
    assert_eq!(grammar.productions()[0].right, Vec::from_iter(expected));
}

#[test]
fn errors_give_line_column_and_cause() {
    #[track_caller]
    fn check<T: std::str::FromStr<Err = SyntaxError>>(text: &str, place: (usize, usize), cause: &str) {
        let error = text.parse::<T>().err().expect("an error");
        assert!((error.line, error.column) == place && error.problem.contains(cause), "{error}");
    }
    check::<AutomatonFile>("start: p\naccept: p\np ab -> p", (3, 3), "one character");
    check::<AutomatonFile>("start: p\naccept: Q\np a -> q", (2, 9), "no rule has");
    check::<AutomatonFile>("start: p\naccept: p\np # -> p", (3, 1), r"\#");
    check::<AutomatonFile>("start: p\naccept: p\np a -> p; p b -> p", (3, 15), "second arrow");
    check::<AutomatonFile>("start: p\nacept: p", (2, 1), "`accept:`");
    check::<GrammarFile>("S : a", (1, 1), "expected");
    check::<AutomatonFile>("version: 2", (1, 10), "version 1");
    check::<AutomatonFile>("", (1, 1), "start:");
    check::<GrammarFile>("S → aS |", (1, 9), "write ε");
    check::<GrammarFile>("S -> aS1\nS1 -> b", (2, 1), "<S1>");
    check::<GrammarFile>("S -> Term\nTerm -> b", (2, 1), "<Term>");
    check::<GrammarFile>("S -> a\nab -> b", (2, 1), "needs a variable");
    check::<MachineFile>("alphabet: a\nstart: p\naccept: p\np a -> p R a", (4, 12), "a move");
    check::<MachineFile>("alphabet: a\nstart: p\naccept: p\np B -> p a R", (4, 3), "blank: B");
    check::<EquationsFile>("X = aX + Xb", (1, 10), "all left");
    check::<EquationsFile>("X = aXb", (1, 6), "first or last");
    check::<EquationsFile>("X = aY", (1, 6), "no equation");
    check::<EquationsFile>("X = a(b + c", (1, 6), "unclosed");
    check::<EquationsFile>("X = (a+)b", (1, 8), "union");
}

#[test]
fn the_longest_name_of_an_unknown_wins() {
    let file: EquationsFile = "X = X1 0 + X 1\nX1 = ε".parse().unwrap();
    assert_eq!(file.system.solve(&mut Budget::default()).unwrap()[0].to_string(), "01*");
}

#[test]
fn a_long_sum_is_read_and_simplified() {
    let words = Vec::from_iter((0..5000).map(|number| format!("{number:04}")));
    let file: EquationsFile = format!("X = ∅ + {} + 0007", words.join(" + ")).parse().unwrap();
    assert_eq!(file.to_string(), format!("X = {}\n", words.join(" + ")));
    let file: EquationsFile = "X = bX + a + ∅X + aX + ε + a* + bX".parse().unwrap();
    assert_eq!(file.to_string(), "X = (a + b)X + a*\n");
}

#[test]
fn every_punctuation_mark_survives_every_conversion() {
    let budget = &mut Budget::new(usize::MAX);
    for symbol in ('\0'..='~').chain("ελ∅→□’“⟨₁δ·∪\u{A0}".chars()) {
        let escaped = symbol.escape_unicode();
        let source: AutomatonFile = format!("start: p\naccept: {escaped}1\np {escaped} -> {escaped}1").parse().unwrap();
        assert_eq!(source.to_string().parse().as_ref(), Ok(&source));
        let grammar = GrammarFile(crate::theory::Grammar::from_nfa(&source.nfa));
        assert_eq!(grammar.to_string().parse().as_ref(), Ok(&grammar));
        let machine = Machine::from_grammar(&grammar.0, budget).unwrap();
        let names = machine.states().map(|state| state.to_string()).collect();
        let text = MachineFile { machine, names, acceptance: Acceptance::BlankTape }.to_string();
        assert_eq!(text.parse::<MachineFile>().unwrap().machine.accepts(&[symbol], budget).known(), Some(true));
        let text = format!("X = {}", spell_expression(&source.nfa.to_expr(budget).unwrap()));
        assert!(text.parse::<EquationsFile>().unwrap().system.to_nfa(State(0), budget).unwrap().accepts(&[symbol]));
    }
}

#[test]
fn a_decider_and_its_acceptor_have_one_language() {
    let file: MachineFile = include_str!("../../../corpora/machines/anbncn.tm").parse().unwrap();
    let (acceptor, budget) = (file.to_acceptor(), &mut Budget::default());
    for word in crate::theory::all_words("abc".chars(), 6) {
        let expected = ["", "abc", "aabbcc"].contains(&&*String::from_iter(&word));
        assert_eq!(file.machine.decide(&word, budget).unwrap().known(), Some(expected), "{word:?}");
        assert_eq!(acceptor.accepts(&word, budget).known(), Some(expected), "{word:?}");
    }
}
