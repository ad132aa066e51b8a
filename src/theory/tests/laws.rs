//! Laws of expressions and finite automata.

use super::*;

#[test]
fn every_form_of_an_expression_has_its_language() {
    fn law(expr: Expr<char>) -> Result<()> {
        let (budget, words) = (&mut budget(), of_expr(&expr));
        assert_eq!(language(|word| expr.matches(word, budget).unwrap()), words);
        assert_eq!(of_expr(&expr.to_string().parse()?), words);
        let simple = expr.simplify(budget)?;
        assert_eq!(of_expr(&simple), words);
        assert!(simple.size() <= expr.size() && simple.star_height() <= expr.star_height());

        let nfa = expr.to_nfa(budget)?;
        assert_eq!(of_nfa(&nfa), words);
        assert_eq!((nfa.starts().len(), nfa.accepting().len()), (1, 1));
        assert!(nfa.arcs().all(|(from, _, to)| !nfa.starts().contains(&to) && !nfa.accepting().contains(&from)));
        assert!(nfa.state_count() <= 2 * expr.size());
        assert_eq!(of_expr(&nfa.to_dfa(budget)?.minimize(budget)?.to_nfa().to_expr(budget)?), words);
        Ok(())
    }
    check(150, law as fn(_) -> _);
}

#[test]
fn every_form_of_an_nfa_has_its_language() {
    fn law(nfa: Nfa<char>) -> Result<()> {
        let (budget, words) = (&mut budget(), of_nfa(&nfa));
        for plain in [nfa.remove_epsilon_before(budget)?, nfa.remove_epsilon_after(budget)?] {
            assert!(plain.arcs().all(|(_, label, _)| label.is_some()));
            assert_eq!(of_nfa(&plain), words);
        }
        let dfa = nfa.to_dfa(budget)?;
        assert!(dfa.is_complete());
        assert_eq!(of_dfa(&dfa), words);
        assert_eq!(dfa.words(MAX_LEN, budget)?, words);
        assert_eq!(of_expr(&nfa.to_expr(budget)?), words);
        for (side, ends) in [(Side::Right, nfa.starts()), (Side::Left, nfa.accepting())] {
            let solution = Equations::from_nfa(&nfa, side, budget)?.solve(budget)?;
            assert_eq!(of_expr(&Expr::any_of(ends.iter().map(|end| solution[end.0].clone()))), words);
        }
        Ok(())
    }
    check(150, law as fn(_) -> _);
}

#[test]
fn accepting_runs_follow_arcs() {
    fn law(nfa: Nfa<char>) -> Result<()> {
        for word in all_words(AB, 4) {
            let run = nfa.accepting_run(&word, &mut budget())?;
            assert_eq!(run.is_some(), nfa.accepts(&word));
            let Some(run) = run else { continue };
            let (first, last) = (run[0], run[run.len() - 1]);
            assert!(first.read == 0 && nfa.starts().contains(&first.state));
            assert!(last.read == word.len() && nfa.accepting().contains(&last.state));
            for pair in run.windows(2) {
                let read = &word[pair[0].read..pair[1].read];
                assert!(read.len() <= 1 && nfa.targets(pair[0].state, read.first()).any(|to| to == pair[1].state));
            }
        }
        Ok(())
    }
    check(100, law as fn(_) -> _);
}

#[test]
fn solving_equations_agrees_with_their_automaton() {
    fn law(terms: Vec<(u8, Expr<char>, Option<u8>)>, left: bool) -> Result<()> {
        let (budget, unknown) = (&mut budget(), |number: u8| State(usize::from(number % 3)));
        let mut system = Equations::new(if left { Side::Left } else { Side::Right }, 3);
        for (equation, coefficient, other) in terms {
            system.add_term(unknown(equation), coefficient, other.map(unknown), budget)?;
        }
        for (unknown, solution) in system.unknowns().zip(system.solve(budget)?) {
            assert_eq!(of_expr(&solution), system.to_nfa(unknown, budget)?.to_dfa(budget)?.words(MAX_LEN, budget)?);
        }
        Ok(())
    }
    check(40, law as fn(_, _) -> _);
}

#[test]
fn operations_on_nfas_are_those_on_sets() {
    fn law(left: Nfa<char>, right: Nfa<char>) -> Result<()> {
        let (budget, l, r) = (&mut budget(), of_nfa(&left), of_nfa(&right));
        assert_eq!(of_nfa(&left.union(&right)), l.union(&r));
        assert_eq!(of_nfa(&left.concat(&right)), l.concat(&r, MAX_LEN, budget)?);
        assert_eq!(of_nfa(&left.star()), l.star(MAX_LEN, budget)?);
        assert_eq!(of_nfa(&left.plus()), l.plus(MAX_LEN, budget)?);
        assert_eq!(of_nfa(&left.reverse()), l.reverse());
        for count in [0, 1, 3] {
            assert_eq!(of_nfa(&left.power(count, budget)?), l.power(count, MAX_LEN, budget)?);
        }
        let image = |&symbol: &char| word(if symbol == 'a' { "ba" } else { "b" });
        assert_eq!(of_nfa(&left.substitute(image, budget)?), l.substitute(image).intersection(&language(|_| true)));
        assert_eq!(left.substitute(|_| word(""), budget)?.accepts(&[]), !l.is_empty());
        Ok(())
    }
    check(80, law as fn(_, _) -> _);
}

#[test]
fn products_and_decisions_agree_with_sets() {
    fn law(left: Dfa<char>, right: Expr<char>) -> Result<()> {
        // An expression need not use both symbols, so the alphabets sometimes differ.
        let budget = &mut budget();
        let right = right.to_nfa(budget)?.to_dfa(budget)?;
        let (l, r) = (of_dfa(&left), of_dfa(&right));
        assert_eq!(of_dfa(&left.union(&right, budget)?), l.union(&r));
        assert_eq!(of_dfa(&left.intersection(&right, budget)?), l.intersection(&r));
        assert_eq!(of_dfa(&left.difference(&right, budget)?), l.difference(&r));
        assert_eq!(of_dfa(&left.complement()), l.complement(&AB, MAX_LEN, budget)?);
        for (witness, words) in [
            (left.shortest_word(), l.clone()),
            (left.inclusion_counterexample(&right, budget)?, l.difference(&r)),
            (left.equivalence_counterexample(&right, budget)?, l.difference(&r).union(&r.difference(&l))),
        ] {
            assert_eq!(witness.as_deref().filter(|word| word.len() <= MAX_LEN), words.iter().next());
        }
        Ok(())
    }
    check(200, law as fn(_, _) -> _);
}

#[test]
fn all_minimizers_agree() {
    fn law(dfa: Dfa<char>) -> Result<()> {
        let budget = &mut budget();
        let minimal = dfa.minimize(budget)?;
        assert!(minimal.is_complete());
        assert_eq!(of_dfa(&minimal), of_dfa(&dfa));
        for other in [dfa.minimize_by_table(budget)?, dfa.minimize_by_reversal(budget)?] {
            assert_eq!(minimal.isomorphism(&other, budget)?.map(|map| map.len()), Some(other.state_count()));
        }
        assert_eq!(minimal.isomorphism(&minimal.complement(), budget)?, None);
        let reachable = dfa.complete().remove_unreachable(budget)?.0.state_count();
        assert_eq!(dfa.complete().isomorphism(&minimal, budget)?.is_some(), reachable == minimal.state_count());
        for (state, word) in minimal.states().zip(dfa.nerode_classes(budget)?) {
            assert_eq!(all_words(AB, MAX_LEN).find(|word| minimal.run(word)[word.len()].state == state), Some(word));
        }
        Ok(())
    }
    check(300, law as fn(_) -> _);
}

#[test]
fn the_table_holds_shortest_distinguishing_words() {
    fn law(dfa: Dfa<char>, colours: usize) -> Result<()> {
        let (budget, dfa) = (&mut budget(), dfa.complete());
        let (table, rounds) = (dfa.fill_table(budget)?, dfa.refinement_rounds(budget)?);
        assert_eq!(Some(&table.partition()), rounds.last());
        let colour = |state: State| state.0 % (colours % 3 + 1);
        let coloured = dfa.fill_table_by(colour, budget)?;
        for (p, q) in dfa.states().flat_map(|p| dfa.states().map(move |q| (p, q))) {
            let round = rounds.iter().position(|round| round.class_of(p) != round.class_of(q));
            assert_eq!(table.distinguishing_word(p, q).map(|word| word.len()), round);

            let end = |from, word: &[char]| word.iter().fold(from, |state, symbol| dfa.next(state, symbol).unwrap());
            let separates = |word: &Vec<char>| colour(end(p, word)) != colour(end(q, word));
            let found = coloured.distinguishing_word(p, q);
            assert!(found.iter().all(separates));
            assert_eq!(found.map(|word| word.len()), all_words(AB, MAX_LEN).find(separates).map(|word| word.len()));
        }
        Ok(())
    }
    check(150, law as fn(_, _) -> _);
}

#[test]
fn lengths_finiteness_and_pumping_agree_with_enumeration() {
    fn law(dfa: Dfa<char>) -> Result<()> {
        let (budget, n) = (&mut budget(), dfa.pumping_constant());
        let (words, lengths) = (dfa.words(2 * n, budget)?, dfa.to_nfa().lengths(budget)?);
        for length in 0..=2 * n {
            assert_eq!(lengths.iter().any(|part| part.contains(length)), words.iter().any(|word| word.len() == length));
        }
        let pumps =
            |split: &Split<char>| !split.pumped.is_empty() && (0..4).all(|times| dfa.accepts(&split.pump(times)));
        let long = Vec::from_iter(words.iter().filter(|word| word.len() >= n).take(20).map(<[char]>::to_vec));
        assert_eq!(dfa.infinite_witness().as_ref().map(pumps), (!long.is_empty()).then_some(true));
        for word in &long {
            let split = dfa.pumping_split(word).unwrap();
            assert!(pumps(&split) && split.pump(1) == *word && split.prefix.len() + split.pumped.len() <= n);
        }
        let is_member = |word: &[char]| Some(dfa.accepts(word));
        assert_eq!(find_unpumpable_word(is_member, n, long, 3, budget)?, Evidence::Inconclusive);

        let (states, short) = (dfa.minimize(budget)?.state_count(), Vec::from_iter(all_words(AB, 5)));
        let mut refutes = |states| find_distinguishable_prefixes(is_member, states, all_words(AB, 6), &short, budget);
        assert_eq!(refutes(states)?, Evidence::Inconclusive);
        assert_ne!(refutes(states - 1)?, Evidence::Inconclusive);
        Ok(())
    }
    check(150, law as fn(_) -> _);
}
