//! A regex engine on minimal DFAs, with the interface and the syntax of the `regex` crate.
//!
//! ```
//! use nerode::Regex;
//!
//! let date = Regex::new(r"(?<year>\d{4})-(?<month>\d\d)-(?<day>\d\d)")?;
//! let text = "from 2024-02-29 to 2025-03-01";
//! assert_eq!(date.find_iter(text).count(), 2);
//! assert_eq!(&date.captures(text).unwrap()["year"], "2024");
//! assert_eq!(date.replace_all(text, "$day.$month."), "from 29.02. to 01.03.");
//! # Ok::<(), nerode::Error>(())
//! ```
//!
//! A search cannot fail. It takes time linear in the text, also when it finds every match, and its memory is bounded.
//!
//! | to | use |
//! |---|---|
//! | Search, split and replace in a `str` | [`Regex`], [`regex!`] |
//! | Search bytes that may not be UTF-8 | [`bytes::Regex`] |
//! | Set flags and limits | [`RegexBuilder`] |
//! | Find which of many patterns matched, and where | [`RegexBuilder::new_many`] |
//! | Find all of many patterns that match | [`RegexSet`] |
//! | Search a file, a socket or a rope | [`bytes::Regex::find_reader`], [`bytes::Stream`] |
//! | Check input while it is typed or generated | [`Regex::partial_match`], [`PartialMatcher`] |
//! | Take the longest match, as POSIX and lexers do | [`RegexBuilder::longest`] |
//! | See how a pattern is searched | [`Regex::explain`], [`Regex::memory_usage`] |
//!
//! # Syntax
//!
//! Patterns are parsed by [`regex_syntax`], so all of the [`regex` crate's syntax](https://docs.rs/regex/1/regex/#syntax)
//! means the same here. There are no backreferences and no look-around.
//!
//! # In place of `regex`
//!
//! Rename the package in your manifest, and leave the code as it is:
//!
//! ```toml
//! regex = { package = "nerode", path = "../nerode", default-features = false }
//! ```
//!
//! The default feature, `cli`, adds line search, the automata toolbox and two programs. The `regex` crate's feature
//! names are accepted and change nothing.

mod alphabet;
mod cost;
mod dfa;
mod harness;
mod memory;
mod nfa;
mod prefilter;
mod regex;
mod rules;
mod search;
mod simd;
mod syntax;
#[cfg(feature = "cli")]
mod threads;
#[doc(hidden)]
pub mod unstable;

pub use regex::string::*;
pub use regex::{bytes, escape};
pub use syntax::Error;

#[cfg(feature = "cli")]
pub mod language;
#[cfg(feature = "cli")]
pub mod scan;
#[cfg(feature = "cli")]
pub mod theory;
#[cfg(feature = "cli")]
pub mod verify;

/// The examples in the manual run as tests.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../README.md")]
    struct Readme;
    #[doc = include_str!("../docs/library.md")]
    struct Library;
    #[cfg(feature = "cli")]
    #[doc = include_str!("../docs/toolbox.md")]
    struct Toolbox;
    #[cfg(feature = "cli")]
    #[doc = include_str!("../docs/theory.md")]
    struct Theory;
    #[cfg(feature = "cli")]
    #[doc = include_str!("../docs/verification.md")]
    struct Verification;
}
