//! What the tests of all dialects check.

use super::{Dialect, PatternError};
use crate::syntax::{Pattern, Syntax};

fn parse(dialect: Dialect, pattern: &[u8], unicode: bool) -> Result<Pattern, PatternError> {
    dialect.parse(pattern, &Syntax { unicode, multi_line: true, ..Syntax::default() })
}

/// Checks that `pattern` has the tree that `expected` has in the default syntax.
#[track_caller]
pub fn assert_same_tree(dialect: Dialect, pattern: &[u8], expected: &str, unicode: bool) {
    let listing = |dialect, pattern| {
        parse(dialect, pattern, unicode)
            .map_or_else(|error| error.to_string(), |tree| tree.regular().unwrap().to_string())
    };
    assert!(parse(Dialect::Default, expected.as_bytes(), unicode).is_ok(), "{expected}");
    assert_eq!(listing(dialect, pattern), listing(Dialect::Default, expected.as_bytes()), "{}", pattern.escape_ascii());
}

#[track_caller]
pub fn message_of(dialect: Dialect, pattern: &str) -> String {
    parse(dialect, pattern.as_bytes(), true).expect_err(pattern).to_string()
}

/// The text that the error for `pattern` has its marker under.
#[track_caller]
pub fn culprit_of(dialect: Dialect, pattern: &str) -> String {
    let message = message_of(dialect, pattern);
    let [_, quote, marker] = message.lines().collect::<Vec<_>>()[..] else { panic!("{message}") };
    quote.chars().zip(marker.chars()).filter(|&(_, mark)| mark == '^').map(|(character, _)| character).collect()
}

/// Checks that random rows of the words of `pieces` are parsed, or refused with a marker.
pub fn try_random_patterns(dialect: Dialect, pieces: &str) {
    let (pieces, mut random) = (Vec::from_iter(pieces.split_whitespace()), fastrand::Rng::with_seed(1));
    let (rounds, mut accepted) = (10_000, 0);
    for _ in 0..rounds {
        let pattern: String = (0..random.usize(..8)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        match parse(dialect, pattern.as_bytes(), random.bool()) {
            Ok(_) => accepted += 1,
            Err(error) => assert!(error.to_string().ends_with('^'), "{pattern}: {error}"),
        }
    }
    assert!((rounds / 10..rounds).contains(&accepted), "{accepted}");
}
