//! Partial matching, against whole matches by the `regex` crate.

use crate::random::{Bytes, Pattern, check, engines};
use nerode::Partial::{Hopeless, Match, Prefix};
use nerode::{Partial, PartialMatcher, Regex, bytes};

/// A character of every kind that the random patterns tell apart.
const CHARACTERS: &[&str] = &["a", "b", "c", " ", "\n", "\r", "A", "1", "-", "z", "é", "я", "€", "𝔸"];

/// Whether at most `depth` hopeful characters lead to a match.
fn completes(matcher: &PartialMatcher, text: &[u8], whole: &regex::bytes::Regex, depth: usize) -> bool {
    assert_eq!(matcher.verdict() == Match, whole.is_match(text), "{text:?}");
    let go_on = |more: &[u8], depth| {
        let mut next = matcher.clone();
        next.push(more) != Hopeless && completes(&next, &[text, more].concat(), whole, depth)
    };
    if str::from_utf8(text).is_err() {
        // Any hopeful way to finish the character must do.
        return (0x80..0xC0).find(|&byte| matcher.peek([byte]) != Hopeless).is_some_and(|byte| go_on(&[byte], depth));
    }
    matcher.verdict() == Match || (depth > 0 && CHARACTERS.iter().any(|more| go_on(more.as_bytes(), depth - 1)))
}

#[test]
fn verdicts_are_exact() {
    fn property(Pattern(pattern): Pattern, Bytes(text): Bytes) {
        // Short matches keep the search for a completion small.
        if regex_syntax::parse(&pattern).unwrap().properties().minimum_len() > Some(4) {
            return;
        }
        let whole = regex::bytes::Regex::new(&format!(r"\A(?:{pattern})\z")).unwrap();
        let re = bytes::Regex::new(&pattern).unwrap();
        let starts = CHARACTERS.iter().flat_map(|start| (0..=start.len()).map(|len| &start.as_bytes()[..len]));
        for text in starts.chain((0..=text.len().min(8)).map(|len| &text[..len])) {
            let mut matcher = re.partial_matcher();
            if matcher.push(text) == Hopeless {
                let ends = CHARACTERS.iter().flat_map(|end| (0..=end.len()).map(|cut| &end.as_bytes()[cut..]));
                let mut longer = ends.flat_map(|end| {
                    CHARACTERS.iter().chain(&[""]).map(move |last| [text, end, last.as_bytes()].concat())
                });
                assert!(!longer.any(|longer| whole.is_match(&longer)), "{text:?} is not hopeless");
            } else {
                assert!((0..=7).any(|depth| completes(&matcher, text, &whole, depth)), "{text:?} is hopeless");
            }
        }
    }
    check(500, property as fn(_, _));
}

#[test]
fn no_start_of_a_match_is_hopeless_in_any_engine() {
    fn property(Pattern(pattern): Pattern, Bytes(text): Bytes, any_bytes: bool) {
        let pattern = format!("(?:{pattern}|{})*", if any_bytes { r"(?-u:[^a])" } else { "[^a]" });
        let whole = regex::bytes::Regex::new(&format!(r"\A{pattern}\z")).unwrap();
        let text = text.repeat(3);
        let matches: Vec<_> = (0..=text.len()).map(|len| whole.is_match(&text[..len])).collect();
        for options in engines() {
            let re = options.regex(&[&pattern]).unwrap();
            let mut matcher = re.partial_matcher();
            for (len, byte) in (1..).zip(&text) {
                let verdict = matcher.push([*byte]);
                assert_eq!(verdict == Match, matches[len], "{len}");
                assert!(verdict != Hopeless || !matches[len..].contains(&true), "{len}");
            }
            assert_eq!(re.partial_match(&text), matcher.verdict());
        }
    }
    check(300, property as fn(_, _, _));
}

#[test]
fn doom_is_seen_before_the_text_gets_there() {
    let cases: &[(&str, &[u8], Partial)] = &[
        (r"ab\bc", b"", Hopeless),
        (r"ab[^\s\S]|x", b"a", Hopeless),
        (r"a$b", b"", Hopeless),
        (r"(?m)a$\sb", b"a", Prefix),
        (r"(?m)a$[ \t]b", b"", Hopeless),
        (r"(?Rm)a\r$\n", b"", Hopeless),
        (r"é\bя|é\b€", "é".as_bytes(), Prefix),
        (r"é\bя|é\b€", b"\xC3\xA9\xD1", Hopeless),
        (r"é\bя|é\b€", b"\xC3\xA9\xE2\x82", Prefix),
        (r"a\b.", b"a\xD0", Hopeless),
        (r"a\b.", b"a\xC3", Prefix),
        (r"\p{Greek}", b"\xCE", Prefix),
        (r"\p{Greek}", b"\xD0", Hopeless),
        (r"(?s).", b"\xED\xA0", Hopeless),
        (r"(?-u:\xC3)", b"\xC3", Match),
        (r"(?-u:\xE2\x82\x41)|é", b"\xE2\x82", Prefix),
        (r"a|ab", b"ab", Match),
        (r"a+?", b"aa", Match),
    ];
    for &(pattern, text, expected) in cases {
        assert_eq!(bytes::Regex::new(pattern).unwrap().partial_match(text), expected, "{pattern} {text:?}");
    }
    assert_eq!(Regex::new(r"\d{4}-\d\d").unwrap().partial_match("2024-"), Prefix);
}

#[test]
fn a_clone_goes_its_own_way_also_after_the_cache_is_emptied() {
    let re = nerode::RegexBuilder::new("[ab]*a[ab]{12}").dfa_size_limit(0).build().unwrap();
    let mut first = re.partial_matcher();
    first.push("abbbbb");
    let mut second = first.clone();
    assert_eq!(second.push("abaabbbabaaabbabbbbaaaaaac"), Hopeless);
    assert_eq!((first.peek("bbbbbb"), first.push("bbbbbbb")), (Prefix, Match));
}
