//! Patterns whose DFAs explode, on texts long enough for that to show.

use nerode::unstable::{Bulk, Engine, Options, Search, Strategy, building_work};

const PROSE: &str = include_str!("../../corpora/texts/prose-en.txt");

fn random_text(units: &[&str], count: usize) -> String {
    let mut random = fastrand::Rng::with_seed(11);
    (0..count).map(|_| units[random.usize(..units.len())]).collect()
}

fn engine(patterns: &[&str], strategy: Strategy, longest: bool) -> Engine {
    Engine::new(patterns, Options { strategy, longest, ..Options::default() }).unwrap()
}

/// Every strategy at every level must find what the plain NFA does.
fn check_all_variants(pattern: &str, text: &str) {
    let search = Search::new(text.as_bytes());
    let expected = engine(&[pattern], Strategy::Nfa, false).find_all(&search);
    for options in Options::default().variants().filter(|options| options.strategy != Strategy::Nfa) {
        let engine = Engine::new(&[pattern], options).unwrap();
        assert!(engine.find_all(&search) == expected, "{pattern:.40} {options:?}");
        assert_eq!(engine.find(&search).as_ref(), expected.first(), "{pattern:.40} {options:?}");
        assert_eq!(engine.is_match(&search), !expected.is_empty(), "{pattern:.40} {options:?}");
    }
}

/// The instructions that a new regex visits to build DFA states, in its first search for all matches.
fn work(pattern: &str, strategy: Strategy, text: &str) -> usize {
    let regex = Options { strategy, ..Options::default() }.regex(&[pattern]).unwrap();
    regex.find_iter(text.as_bytes()).count();
    building_work(&regex)
}

#[test]
fn a_counted_tail_is_read_again_for_each_match_and_not_munched() {
    for (pattern, text) in [
        ("a.{0,500}b|a", "a".repeat(3000)),
        (r"(?s)\w+(?:.{0,200}keeper)?", PROSE.repeat(3)),
        (r"(?s)[aeiou]|.{41,51}\d{4,13}", PROSE.repeat(3)),
    ] {
        let plans = engine(&[pattern], Strategy::Planned, false).plans_to_find_all(&Search::new(text.as_bytes()));
        assert!(plans.iter().all(|plan| plan.bulk != Bulk::Munch), "{pattern}");
    }
}

#[test]
fn a_munch_dooms_no_threads_of_counted_repeats() {
    // Dooming them all takes the cube of the count.
    let (count, text) = (200, "a".repeat(3000));
    for (tail, work_per_count) in [(".{0,200}b", 2 * count), (".{200}.*c", 30 * count)] {
        let work = work(&format!("a{tail}|a"), Strategy::Munch, &text);
        assert!(work < work_per_count * count, "{tail}: {work}");
    }
    let text = random_text(&["a", "a", "a", "é", "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaa", "ab", "-", "-", "\n"], 100) + "c";
    for pattern in ["a.{0,50}b|a", "a.{35}.*c|a", "a(?:.{40}b|[^c]*d)?|-", "(?:.{28,44}b)?"] {
        check_all_variants(pattern, &text);
    }
}

#[test]
fn long_counts_and_long_literals_build_no_states_with_a_thread_for_each_byte() {
    let lines = |unit: &str| (unit.repeat(4000) + "\n").repeat(30);
    for (pattern, text) in [
        (".{10000}".to_owned(), lines("x")),
        ("x.{10000}".to_owned(), lines("x")),
        (".{5000}[a-z]".to_owned(), lines("x")),
        (".{5000}[а-я]".to_owned(), lines("я")),
        (".{1000}x".to_owned(), "a".repeat(3000)),
        ("0".repeat(10_000) + "y", "0".repeat(260_000)),
        (format!("{0}b{0}", "a".repeat(2000)), "a".repeat(100_000)),
        (format!("{0}aa{0}", "ab".repeat(1000)), "ab".repeat(50_000)),
    ] {
        let steps = engine(&[&pattern], Strategy::Planned, false).steps_to_find_all(&Search::new(text.as_bytes()));
        let work = work(&pattern, Strategy::Planned, &text);
        assert!(steps <= 2 * text.len() && work < 200_000, "{pattern:.20}: {steps} steps, {work} visits");
    }
}

#[test]
fn runs_that_are_too_short_and_long_literals_give_the_same_matches_in_every_plan() {
    let text = random_text(&["a", "aaaaaaa", "я", "яяяяя", "ab", "abababababab", "aaaaa", "\n", "-"], 400);
    for pattern in [".{20}", r"\w{16,18}?b", "(.{17})-", "[ab]{16}", "(?m)^a+b", "(?m)^$", "(?m)^.{0,3}$|^-"] {
        check_all_variants(pattern, &text);
    }
    let lines: String = (250..264).map(|len| format!("-x{}é\n", "ax".repeat(150).split_at(len).0)).collect();
    check_all_variants(r"x.{257}\b", &lines);
    let literal = format!("{0}aa{0}", "ab".repeat(20));
    check_all_variants(&literal, &random_text(&["ab", "abababababababab", "ababababababababababab", "aa"], 300));
    check_all_variants(&literal, &format!("{literal}{}{literal}", &literal[1..]));
    check_all_variants(&format!(r"\d{}y\b", "0".repeat(70)), &random_text(&["0000000000", &"0".repeat(50), "y "], 99));
}

#[test]
fn the_bit_parallel_nfa_takes_over_and_finds_what_the_plain_one_does() {
    let (ab, words) = (random_text(&["a", "b"], 60_000), random_text(&["а", "б", "a", " ", "аб", "日"], 60_000));
    for (patterns, text) in [
        (&["((?:a|b|ab)*?)a((?:a|b){20})(b{9})"][..], &ab),
        (&["c+", "([ab]*)a[ab]{20}b{9}", "b"], &ab),
        // A thread for each bit of two words and of eight, with shifts by more than one.
        (&["a(?:a|b|cd){40}(b{9})"], &ab),
        (&["(?:a|b)*?a(?:a|b|cd){150}(b{9})"], &ab),
        (&[r"(?:\w|\s)*?\B([аб])(?:\w|\s){40}б\b б\b"], &words),
    ] {
        for longest in [false, true] {
            let search = Search::new(text.as_bytes());
            let expected = engine(patterns, Strategy::Nfa, longest).captures_all(&search);
            assert!(!expected.is_empty(), "{patterns:?}");
            for strategy in [Strategy::Planned, Strategy::BitParallel] {
                let engine = engine(patterns, strategy, longest);
                assert!(engine.captures_all(&search) == expected, "{patterns:?} {strategy:?} {longest}");
                assert!(engine.built().1, "{patterns:?}");
            }
        }
    }
}

#[test]
fn threads_that_outlive_the_first_end_are_followed_only_while_they_could_win() {
    let text = random_text(&["a", "b"], 50_000);
    let late_c = text.clone() + "c";
    for (pattern, text) in [("a.*?bb", &text), ("a(?:b|.*c)", &text), ("b.*c|ba", &text), ("a(?:.*c|b)", &late_c)] {
        let (engine, regex) = (engine(&[pattern], Strategy::BitParallel, false), regex::Regex::new(pattern).unwrap());
        let search = Search::new(text.as_bytes());
        let expected: Vec<_> = regex.find_iter(&text[..]).take(3).map(|found| (0, found.range())).collect();
        assert!(engine.find_all(&search).starts_with(&expected), "{pattern}");
        let steps = engine.steps_to_find_all(&search);
        assert!(steps <= 16 * text.len(), "{pattern}: {steps}");
    }
    let (lazy, text) = (engine(&["a.*?c"], Strategy::BitParallel, false), "ac".to_owned() + &"-".repeat(50_000));
    let steps = lazy.steps_to_find_all(&Search::new(text.as_bytes()));
    assert!((2..100).contains(&steps), "{steps}");
}
