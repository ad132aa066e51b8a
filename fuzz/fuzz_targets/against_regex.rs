//! The engine accepts the patterns that the `regex` crate accepts, and finds the same matches and groups.
#![no_main]

use nerode::unstable::{Engine, Options, Search, Strategy};
use nerode_fuzz::{engine_options, is_small, read_case};
use std::ops::Range;

/// The groups of each match that took part, with their numbers.
type Matches = Vec<Vec<(usize, Range<usize>)>>;

fn taking_part(groups: impl IntoIterator<Item = Option<Range<usize>>>) -> Vec<(usize, Range<usize>)> {
    groups.into_iter().enumerate().filter_map(|(index, span)| Some((index, span?))).collect()
}

/// `regex` has unrelated types for `str` and for bytes.
macro_rules! matches_of {
    ($builder:ty, $pattern:expr, $options:expr, $text:expr) => {
        <$builder>::new($pattern)
            .case_insensitive($options.case_insensitive)
            .unicode($options.unicode)
            .line_terminator($options.line_terminator)
            .size_limit(1 << 20)
            .build()
            .map(|regex| {
                let matches = regex.captures_iter($text);
                matches.map(|groups| taking_part(groups.iter().map(|group| Some(group?.range())))).collect::<Matches>()
            })
    };
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some(mut case) = read_case(data) else { return };
    case.patterns.truncate(1);
    let (pattern, text) = (&case.patterns[0], &case.texts[0]);
    let options = Options { longest: false, ..engine_options(&case) };
    let refusal = Engine::new(&case.patterns, options).err();
    if !matches!(refusal, Some(nerode::Error::Syntax(_))) && !is_small(&case) {
        return;
    }
    let theirs = match options.utf8 {
        true => matches_of!(regex::RegexBuilder, pattern, options, str::from_utf8(text).expect("it was made valid")),
        false => matches_of!(regex::bytes::RegexBuilder, pattern, options, text),
    };
    match theirs {
        Err(regex::Error::Syntax(error)) => assert!(refusal.is_some(), "only regex refuses {pattern:?}: {error}"),
        Err(_) => {}
        Ok(theirs) => {
            for strategy in Strategy::ALL {
                let engine = Engine::new(&case.patterns, Options { strategy, ..options }).expect("regex accepts it");
                let ours = engine.captures_all(&Search::new(text)).into_iter().map(|(_, groups)| taking_part(groups));
                assert_eq!(Matches::from_iter(ours), theirs, "{pattern:?} with {options:?} under {strategy:?}");
            }
        }
    }
});
