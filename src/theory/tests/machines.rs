//! Known answers and laws for Turing machines.

use super::grammars::{ABC, ContextFree, Noncontracting, derives, grammar, words_of};
use super::*;

/// Each rule is five characters: state, read, write, one of `<=>`, state. States are digits, 0 is the start and 9 is
/// final. `_` is the blank, and capitals are markers.
fn machine(rules: &str) -> Machine<char> {
    let cell = |c: char| match c {
        '_' => Cell::Blank,
        'A'..='Z' => Cell::Marker(c.to_string().into()),
        _ => Cell::Symbol(c),
    };
    let state = |c: char| State(c.to_digit(10).unwrap() as usize);
    let mut machine = Machine::new(AB, false);
    (1..10).for_each(|number| _ = machine.add_state(number == 9));
    for rule in rules.split_whitespace().map(word) {
        let shift = [Move::Left, Move::Stay, Move::Right]["<=>".find(rule[3]).unwrap()];
        machine
            .add_rule(Rule {
                from: state(rule[0]),
                read: cell(rule[1]),
                write: cell(rule[2]),
                shift,
                to: state(rule[4]),
            })
            .unwrap();
    }
    machine
}

/// Whether the machine accepts. The answer must be known, and a run must end in a final state on a blank tape.
fn accepts(machine: &Machine<char>, word: &[char]) -> bool {
    let verdict = machine.accepts(word, &mut budget());
    assert_ne!(verdict, Verdict::Unknown);
    let Some(run) = verdict.witness() else { return false };
    let last = machine.replay(word, &run).nth(run.len()).unwrap();
    assert!(machine.is_final(last.state()) && last.content().is_empty());
    true
}

fn accepted(machine: &Machine<char>, max_len: usize) -> Words<char> {
    all_words(machine.alphabet().clone(), max_len).filter(|word| accepts(machine, word)).collect()
}

#[derive(Clone, Debug)]
struct LinearBounded(Machine<char>);

impl Arbitrary for LinearBounded {
    fn arbitrary(g: &mut Gen) -> Self {
        let mut rules = String::new();
        for _ in 0..6 + below(g, 12) {
            let mut pick = |choices: &str| *g.choose(&word(choices)).unwrap();
            let read = pick("ab__X");
            rules.extend([
                pick("0019"),
                read,
                pick(if read == '_' { "_" } else { "a___X" }),
                pick("<<=>>>"),
                pick("0019"),
                ' ',
            ]);
        }
        Self(machine(&rules))
    }
}

#[test]
fn crossing_out_needs_the_order_checked_first() -> Result<()> {
    // From state 4 on: cross out an a, a b and a c, rewind, and erase the crosses at the left.
    let sweeps = "4X_>4 4__=9 4aX>5 5aa>5 5XX>5 5bX>6 6bb>6 6XX>6 6cX<7 7aa<7 7bb<7 7XX<7 7__>4";
    let careless = machine(&format!("0aa=4 {sweeps}"));
    assert!(accepts(&careless, &word("aabcbc")));

    let careful = machine(&format!("0aa>1 1aa>1 1bb>2 2bb>2 2cc>3 3cc>3 3__<8 8cc<8 8bb=7 {sweeps}"));
    assert!(careful.is_deterministic() && careful.is_linear_bounded());
    assert_eq!(texts(&accepted(&careful, 7)), ["abc", "aabbcc"]);
    assert_eq!(texts(&words_of(&careful.to_noncontracting_grammar(&mut budget())?, 6)), ["abc", "aabbcc"]);
    Ok(())
}

#[test]
fn the_grammar_of_equal_runs_as_a_machine() -> Result<()> {
    let machine = Machine::from_grammar(&grammar(ABC), &mut budget())?;
    assert!(machine.is_linear_bounded() && !machine.is_deterministic());
    assert_eq!(texts(&accepted(&machine, 6)), ["abc", "aabbcc"]);
    Ok(())
}

#[test]
fn acceptor_decider_and_transducer_differ() -> Result<()> {
    let increment = machine("000>0 011>0 0__<1 110<1 101=9 1_1=9");
    let input = word("11");
    assert_eq!(increment.transduce(&input, &mut budget())?, Verdict::Yes(['1', '0', '0'].map(Cell::Symbol).to_vec()));
    assert_eq!(increment.decide(&input, &mut budget())?, Verdict::Yes(vec![1, 1, 2, 3, 3, 5]));
    assert_eq!(increment.decide(&word("1a"), &mut budget())?, Verdict::No);
    assert!(!accepts(&increment, &input));
    assert_eq!(Vec::from_iter(increment.trace(&input)?.map(|now| now.head())), [0, 1, 2, 1, 0, -1, -1]);

    assert_eq!(increment.to_noncontracting_grammar(&mut budget()), Err(Error::NotLinearBounded));
    assert_eq!(machine("1aa>0 1ab>0").decide(&[], &mut budget()), Err(Error::Nondeterministic(State(1))));
    Ok(())
}

#[test]
fn an_endless_run_is_no_only_when_that_is_certain() {
    for (rules, verdict) in [
        ("0_a>1 1__<2 2a_=0", Verdict::No),
        ("0__>0", Verdict::No),
        ("0__>0 0__<0", Verdict::No),
        ("0_a>0", Verdict::Unknown),
        ("0_a>0 0_b>0", Verdict::Unknown),
    ] {
        assert_eq!(machine(rules).accepts(&[], &mut Budget::new(50_000)), verdict, "{rules}");
    }
}

#[test]
fn a_trip_over_the_blanks_may_count() -> Result<()> {
    // Goes out an even number of cells, and erases the input only if the way back is 1 modulo 3.
    for (out, back) in [('>', '<'), ('<', '>')] {
        let machine =
            machine(&format!("0aa{out}1 1__{out}2 2__{out}1 2__{back}3 3__{back}4 4__{back}5 5__{back}3 3a_{back}9"));
        assert_eq!(texts(&accepted(&machine, 1)), ["a"]);
        assert_eq!(words_of(&machine.to_noncontracting_grammar(&mut budget())?, 3), accepted(&machine, 3));
    }
    Ok(())
}

#[test]
fn the_machine_of_a_dfa_has_its_language() {
    fn law(dfa: Dfa<char>) -> Result<()> {
        let (machine, words) = (Machine::from_dfa(&dfa), of_dfa(&dfa));
        assert!(machine.is_deterministic() && machine.is_linear_bounded());
        assert_eq!(accepted(&machine, MAX_LEN), words);
        assert_eq!(language(|word| machine.decide(word, &mut budget()).unwrap().known().unwrap()), words);
        assert_eq!(words_of(&machine.to_noncontracting_grammar(&mut budget())?, 4), dfa.words(4, &mut budget())?);
        Ok(())
    }
    check(40, law as fn(_) -> _);
}

#[test]
fn noncontracting_grammars_and_linear_bounded_machines_agree() {
    fn law(Noncontracting(grammar): Noncontracting, LinearBounded(machine): LinearBounded) -> Result<()> {
        let of_grammar = Machine::from_grammar(&grammar, &mut budget())?;
        assert!(of_grammar.is_linear_bounded());
        assert_eq!(accepted(&of_grammar, 4), words_of(&grammar, 4));

        let of_machine = machine.to_noncontracting_grammar(&mut budget())?;
        assert!(of_machine.is_noncontracting());
        assert_eq!(words_of(&of_machine, 3), accepted(&machine, 3));
        Ok(())
    }
    check(50, law as fn(_, _) -> _);
}

/// Neither side can say no here. So each word must be found, and a search for any other must find nothing.
#[test]
fn machines_of_contracting_grammars_accept_just_their_words() {
    fn agree(grammar: &Grammar<char>, words: &Words<char>) -> Result<()> {
        let machine = Machine::from_grammar(grammar, &mut budget())?;
        for word in all_words(AB, 2) {
            let is_member = words.contains(&word);
            let verdict = machine.accepts(&word, &mut Budget::new(if is_member { 50_000_000 } else { 50_000 }));
            assert_eq!(verdict.known() == Some(true), is_member, "{word:?} {grammar}");
        }
        Ok(())
    }
    for text in ["S>aSb S>", "S>LaR L>LD Da>aaD DR>R L> R>", "S>aABb aAB>b", "S>ABA AB>a aA>"] {
        agree(&grammar(text), &grammar(text).words(2, &mut Budget::new(50_000)).words).unwrap();
    }
    fn law(ContextFree(grammar): ContextFree) -> Result<()> {
        // Undoing ε-productions at random would take too long, so pad right sides and erase the pad in context.
        let mut padded = Grammar::new("T");
        let plain = grammar.remove_epsilon(&mut budget())?;
        plain.proper_productions().for_each(|p| padded.add(p.left.clone(), p.right.clone()));
        padded.add([padded.start_term()], [plain.start_term(), Term::variable("P")]);
        AB.map(Term::Terminal).into_iter().for_each(|end| padded.add([end.clone(), Term::variable("P")], [end]));
        agree(&padded, &words_of(&grammar, 2).difference(&Words::epsilon()))
    }
    check(15, law as fn(_) -> _);
}

#[test]
fn the_grammar_of_any_machine_derives_just_its_words() {
    fn agree(machine: &Machine<char>) -> Result<()> {
        let grammar = machine.to_grammar(&mut budget())?;
        assert!(accepted(machine, 2).iter().all(|word| derives(&grammar, word)));
        assert!(grammar.words(4, &mut Budget::new(100_000)).words.iter().all(|word| accepts(machine, word)));
        Ok(())
    }
    // This one works on both sides of its input.
    let roaming = machine("0aa<1 1_X>2 2a_>2 2b_>2 2_Y=3 3Y_<4 4__<4 4X_=9");
    assert_eq!(texts(&accepted(&roaming, 2)), ["a", "aa", "ab"]);
    agree(&roaming).unwrap();
    let law: fn(LinearBounded) -> _ = |machine| agree(&machine.0);
    check(30, law);
}
