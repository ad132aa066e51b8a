//! Patterns whose DFAs explode, on texts long enough for that to show.

use nerode::unstable::{Engine, Options, Search, Strategy};

fn random_text(units: &[&str], count: usize) -> String {
    let mut random = fastrand::Rng::with_seed(11);
    (0..count).map(|_| units[random.usize(..units.len())]).collect()
}

fn engine(patterns: &[&str], strategy: Strategy, longest: bool) -> Engine {
    Engine::new(patterns, Options { strategy, longest, ..Options::default() }).unwrap()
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
