//! The reference, the generator and the shrinker.

use crate::verify::{Case, Dialect, Generator, Options, Reference};
use regex_automata::{meta, util::syntax};

#[test]
fn the_reference_agrees_with_the_regex_crate() {
    for Case { patterns, options, texts } in
        Generator::new(1, Dialect::Full).take(300).filter(|case| !case.options.longest)
    {
        let Options { case_insensitive, unicode, utf8, line_terminator, .. } = options;
        let syntax = syntax::Config::new()
            .case_insensitive(case_insensitive)
            .unicode(unicode)
            .utf8(utf8)
            .line_terminator(line_terminator);
        // Its plainest engine is the one that defines its results.
        let plain = meta::Config::new().hybrid(false).dfa(false).onepass(false).backtrack(false).auto_prefilter(false);
        let config = plain.utf8_empty(utf8).line_terminator(line_terminator);
        let theirs = meta::Builder::new().syntax(syntax).configure(config).build_many(&patterns).unwrap();
        let ours = Reference::new(&patterns, &options).unwrap();
        for text in texts.iter().filter(|text| text.len() < 400) {
            let (ours, theirs) = (ours.find_all(text), Vec::from_iter(theirs.captures_iter(text)));
            let context = format!("{patterns:?} with {options:?} on \"{}\"", text.escape_ascii());
            assert_eq!(ours.len(), theirs.len(), "{context}");
            for (ours, theirs) in ours.iter().zip(theirs) {
                assert_eq!(Some(ours.pattern()), theirs.pattern().map(|id| id.as_usize()), "{context}");
                assert!(
                    theirs.iter().enumerate().all(|(index, span)| ours.group(index) == span.map(|s| s.range())),
                    "{context}"
                );
            }
        }
    }
}

#[test]
fn the_longest_match_takes_the_groups_of_its_preferred_path() {
    let reference = Reference::new(&["(a|ab)(bc|c)?|x"], &Options { longest: true, ..Options::default() }).unwrap();
    assert_eq!(Vec::from_iter(reference.find(b"-abc").unwrap().groups()), [Some(1..4), Some(1..2), Some(2..4)]);
}

#[test]
fn the_reference_does_not_backtrack_without_bound() {
    let text = [b'a'; 20_000];
    assert_eq!(Reference::new(&["(a*)*b"], &Options::default()).unwrap().find(&text), None);
    assert_eq!(Reference::new(&["a*b|a"], &Options::default()).unwrap().find_all(&text).len(), text.len());
}

#[test]
fn a_seed_decides_the_cases() {
    let cases = |seed| Vec::from_iter(Generator::new(seed, Dialect::Full).take(20));
    assert_eq!(cases(7), cases(7));
    assert_ne!(cases(7), cases(8));
}

#[test]
fn texts_both_match_and_miss() {
    let mut counts = [0; 2];
    for case in Generator::new(2, Dialect::Posix).take(200) {
        let reference = Reference::new(&case.patterns, &case.options).unwrap();
        assert!(case.patterns[0].is_ascii() && !case.patterns[0].contains("(?") && case.texts.concat().is_ascii());
        case.texts.iter().for_each(|text| counts[usize::from(reference.find(text).is_some())] += 1);
    }
    assert!(counts[0] > 100 && counts[1] > 700, "{counts:?}");
}

#[test]
fn shrinking_finds_where_longest_and_first_part() {
    let differs = |case: &Case| {
        let reference = |longest| Reference::new(&case.patterns, &Options { longest, ..case.options }).unwrap();
        case.texts.iter().any(|text| reference(true).find(text) != reference(false).find(text))
    };
    for case in Generator::new(3, Dialect::Full).filter(differs).take(10) {
        let small = case.shrink(differs);
        assert!(differs(&small) && small.texts.concat().len() <= 4 && small.patterns.concat().len() <= 16, "{small:?}");
    }
}

#[test]
fn shrinking_stays_in_the_posix_dialect() {
    for pattern in ["a(x+)?b", "(x*)+", "(x?){2}", "((x{2})?|y)*"] {
        let case = Case::new(vec![pattern.into()], Options::default(), vec![vec![]]);
        case.shrink(|tried| {
            let is_doubled = |pair: &[u8]| b"*+?}".contains(&pair[0]) && b"*+?{".contains(&pair[1]);
            assert!(!tried.patterns[0].as_bytes().windows(2).any(is_doubled), "{tried:?} from {pattern}");
            tried.patterns[0].matches(['*', '+', '?', '{']).count() >= 2
        });
    }
    let lazy = Case::new(vec!["a(x+?)b".into()], Options::default(), vec![vec![]]);
    assert_eq!(lazy.shrink(|case| case.patterns[0].contains("+?")).patterns, ["x+?"]);
}
