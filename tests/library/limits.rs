//! Large patterns, bad ones, small stacks and many threads.

use nerode::{Error, Partial, Regex, RegexBuilder, RegexSet, bytes};
use std::sync::Barrier;
use std::thread;

const MIB: usize = 1 << 20;

/// Text over `alphabet` that does not repeat, so that it keeps leading a DFA to new states.
fn noise(alphabet: &[u8], len: usize) -> String {
    let states =
        std::iter::successors(Some(1u64), |state| Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1)));
    states.skip(1).take(len).map(|state| char::from(alphabet[(state >> 33) as usize % alphabet.len()])).collect()
}

fn on_a_small_stack(work: impl FnOnce() + Send + 'static) {
    thread::Builder::new().stack_size(2 * MIB).spawn(work).unwrap().join().unwrap();
}

#[test]
fn oversized_patterns_are_refused_with_the_limit_named() {
    on_a_small_stack(|| {
        for pattern in ["((a{1000}){1000}){1000}".to_owned(), "a".repeat(100 * MIB), r"\w".repeat(MIB)] {
            let error = Regex::new(&pattern).unwrap_err();
            assert!(matches!(error, Error::CompiledTooBig(_)) && error.to_string().contains("size limit"), "{error}");
        }
        let nested = format!("{}a{}", "(".repeat(100_000), ")".repeat(100_000));
        for (limit, named) in [(250, "(250)"), (u32::MAX, "(500)")] {
            let error = RegexBuilder::new(&nested).nest_limit(limit).build().unwrap_err().to_string();
            assert!(error.contains("nested") && error.contains(named), "{error}");
        }
    });
}

#[test]
fn the_deepest_patterns_run_on_a_small_stack() {
    on_a_small_stack(|| {
        let text = "ab ".repeat(40);
        for (open, close, levels) in
            [("(", ")", 1), ("(", ")+", 2), ("(x|", ")", 2), ("(", "|x)b?", 3), ("(", "b?)?", 3)]
        {
            let depth = 498 / levels;
            let pattern = format!("{}a{}", open.repeat(depth), close.repeat(depth));
            let re = bytes::RegexBuilder::new(&pattern).nest_limit(500).eager(true).build().unwrap();
            // Enough searching to have a filter chosen.
            assert!((0..400).all(|_| re.is_match(text.as_bytes())));
            assert_eq!(re.captures(text.as_bytes()).unwrap().get(depth).unwrap().start(), 0);
            assert_eq!(re.partial_match(b"a"), Partial::Match);
            assert_eq!(re.find_reader(text.as_bytes()).count(), re.find_iter(text.as_bytes()).count());
            assert!(re.memory_usage() > 0 && !re.explain().is_empty());
        }
    });
}

#[test]
fn big_counted_repeats_fit_the_default_limits() {
    let field = Regex::new("^[^,]{1,20000}$").unwrap();
    assert!(field.is_match(&"é".repeat(20_000)) && !field.is_match(&"é".repeat(20_001)));
    let word = Regex::new(r"\w{1,1000}").unwrap();
    assert_eq!(word.find_iter(&"я".repeat(2500)).map(|found| found.len()).collect::<Vec<_>>(), [2000, 2000, 1000]);
    assert!(field.memory_usage() < 4 * MIB && word.memory_usage() < MIB);
}

#[test]
fn an_exploding_dfa_stays_within_its_cache() {
    const CACHE: usize = 64 << 10;
    let (pattern, text) = (".{0,200}key.{0,200}", noise(b"keykeykeykeykeykey", 20_000));
    let re = RegexBuilder::new(pattern).dfa_size_limit(CACHE).build().unwrap();
    let expected: Vec<_> = regex::Regex::new(pattern).unwrap().find_iter(&text).map(|found| found.range()).collect();
    assert_eq!(re.find_iter(&text).map(|found| found.range()).collect::<Vec<_>>(), expected);
    assert!(re.memory_usage() < 6 * CACHE, "{}", re.memory_usage());
}

#[test]
fn a_long_word_list_tells_which_word_matched_and_where() {
    let letters = noise(b"abcdefghijklmnopqrstuvwxyz", 150_000 * 10);
    let words: Vec<&str> = (0..150_000).map(|index| &letters[10 * index..][..10]).collect();
    let chosen: Vec<usize> = (0..words.len()).step_by(997).collect();
    let text: String = chosen.iter().flat_map(|&index| [words[index], " -- "]).collect();
    let re = RegexBuilder::new_many(&words).build().unwrap();
    let expected = chosen.iter().enumerate().map(|(place, &index)| (index, 14 * place));
    assert!(re.find_iter(&text).map(|found| (found.pattern(), found.start())).eq(expected));
    assert!(re.memory_usage() < 100 * MIB, "{}", re.memory_usage());

    let whole_words = Regex::new(&format!(r"\b(?:{})\b", words.join("|"))).unwrap();
    assert_eq!(whole_words.find_iter(&text).count(), chosen.len());
}

#[test]
fn thousands_of_rules_tell_which_matched() {
    let shapes = [r"\bNAME=\d+", r"(?i)NAME[-_]token", r"NAME\w*\.log$", r"<NAME>.*</NAME>"];
    let rules: Vec<_> = (0..5000).map(|index| shapes[index % 4].replace("NAME", &format!("k{index}x"))).collect();
    let text = "k40x=7 K41X-Token <k4999x> k44x= </k4999x> k42xy.log";
    let (re, set) = (RegexBuilder::new_many(&rules).build().unwrap(), RegexSet::new(&rules).unwrap());
    let found: Vec<_> = re.find_iter(text).map(|found| (found.pattern(), found.start())).collect();
    assert_eq!(found, [(40, 0), (41, 7), (4999, 18), (42, 43)]);
    assert_eq!(set.matches(text).iter().collect::<Vec<_>>(), [40, 41, 42, 4999]);
}

#[test]
fn threads_agree_while_a_shared_regex_is_promoted() {
    let (pattern, text) = (r"([a-c]\w{2})\s+(\w+)", noise(b"abcdefg  \n", 4096));
    let expected = regex::Regex::new(pattern).unwrap().replace_all(&text, "$2-$1");
    let (re, start) = (Regex::new(pattern).unwrap(), Barrier::new(4));
    thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                start.wait();
                (0..100).for_each(|_| assert_eq!(re.replace_all(&text, "$2-$1"), expected));
            });
        }
    });
    assert!(re.explain().contains("minimized"), "{}", re.explain());
}

#[test]
fn thousands_of_optional_groups_stay_in_bounded_memory() {
    let re = RegexBuilder::new(&"(a?)".repeat(1500)).eager(true).build().unwrap();
    let groups = re.captures("").unwrap();
    assert!(groups.iter().all(|group| group.is_some_and(|group| group.is_empty())));
    assert!(re.memory_usage() < 32 * MIB, "{}", re.memory_usage());
}
