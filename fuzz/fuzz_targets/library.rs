//! Longest matches, streams, partial matches, sets and replacement, each against the `regex` crate or a plain search.
//!
//! The line of options doubles as the replacement template, and its bytes as the sizes of a stream's chunks.
#![no_main]

use nerode::Partial;
use nerode::bytes::Regex;
use nerode::unstable::{Level, Options};
use nerode_fuzz::{engine_options, is_small, read_case};
use regex_automata::nfa::thompson::{self, pikevm::PikeVM};
use regex_automata::util::look::LookMatcher;
use regex_automata::util::syntax;
use regex_automata::{Anchored, Input, MatchKind, PatternSet};

/// The checks that try every offset take quadratic time, so they see only this much of the text.
const SHORT_TEXT: usize = 48;

/// A matcher that follows every thread to the end, and so finds the longest match from a start.
fn all_threads(patterns: &[String], options: Options) -> Option<PikeVM> {
    let syntax = syntax::Config::new().case_insensitive(options.case_insensitive).unicode(options.unicode);
    let mut looks = LookMatcher::new();
    looks.set_line_terminator(options.line_terminator);
    PikeVM::builder()
        .configure(PikeVM::config().match_kind(MatchKind::All))
        .syntax(syntax.utf8(false).line_terminator(options.line_terminator))
        .thompson(thompson::Config::new().utf8(false).look_matcher(looks).nfa_size_limit(Some(1 << 20)))
        .build_many(patterns)
        .ok()
}

fn check_stream(re: &Regex, mut text: &[u8], sizes: &[u8]) {
    let expected: Vec<_> = re.find_iter(text).map(|m| (m.start() as u64..m.end() as u64, m.pattern())).collect();
    let (mut stream, mut found, mut sizes) = (re.stream(), vec![], sizes.iter().chain(&[1]).cycle());
    while !text.is_empty() {
        let chunk = text.split_off(..text.len().min(usize::from(*sizes.next().unwrap()))).unwrap();
        stream.feed(chunk, |m| found.push((m.range(), m.pattern()))).unwrap();
    }
    stream.finish(|m| found.push((m.range(), m.pattern()))).unwrap();
    assert_eq!(found, expected, "stream");
}

/// `re` takes the longest match.
fn check_longest_and_partial(re: &Regex, theirs: &PikeVM, text: &[u8]) {
    let mut cache = theirs.create_cache();
    let mut longest_from = |text: &[u8], start: usize| {
        theirs.find(&mut cache, Input::new(text).range(start..).anchored(Anchored::Yes)).map(|found| found.range())
    };
    let expected = (0..=text.len()).find_map(|start| longest_from(text, start));
    assert_eq!(re.find(text).map(|found| found.range()), expected, "longest");

    let (mut matcher, mut was_hopeless) = (re.partial_matcher(), false);
    for len in 0..=text.len() {
        let verdict = matcher.push(&text[len.saturating_sub(1)..len]);
        assert_eq!(verdict, re.partial_match(&text[..len]), "partial in steps, at {len}");
        assert_eq!(verdict == Partial::Match, longest_from(&text[..len], 0) == Some(0..len), "partial at {len}");
        assert!(!was_hopeless || verdict == Partial::Hopeless, "hope returns at {len}");
        was_hopeless = verdict == Partial::Hopeless;
    }
}

fn check_replacement(pattern: &str, options: Options, text: &[u8], template: &[u8]) {
    let ours = Options { longest: false, ..options }.regex(&[pattern]).unwrap();
    let mut theirs = regex::bytes::RegexBuilder::new(pattern);
    theirs.case_insensitive(options.case_insensitive).unicode(options.unicode).line_terminator(options.line_terminator);
    let Ok(theirs) = theirs.size_limit(1 << 20).build() else { return };
    let limit = template.len() % 3;
    assert_eq!(ours.replacen(text, limit, template), theirs.replacen(text, limit, template), "replacement");
    assert!(ours.splitn(text, 3).eq(theirs.splitn(text, 3)), "split");
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some(case) = read_case(data).filter(is_small) else { return };
    let (patterns, text) = (&case.patterns, &case.texts[0]);
    let (first_line, short) = (data.split(|&byte| byte == b'\n').next().unwrap(), &text[..text.len().min(SHORT_TEXT)]);
    let base = Options { utf8: false, ..engine_options(&case) };
    let variants: Vec<_> = base.variants().filter(|options| options.level == Level::default()).collect();
    let options = variants[data.len() % variants.len()];

    check_stream(&options.regex(patterns).unwrap(), text, first_line);
    check_replacement(&patterns[0], options, short, first_line);
    let Some(theirs) = all_threads(patterns, options) else { return };
    check_longest_and_partial(&Options { longest: true, ..options }.regex(patterns).unwrap(), &theirs, short);
    let mut expected = PatternSet::new(patterns.len());
    theirs.which_overlapping_matches(&mut theirs.create_cache(), &Input::new(text), &mut expected);
    assert!(options.set(patterns).unwrap().matches(text).iter().eq(expected.iter().map(|id| id.as_usize())), "set");
});
