//! The public matcher types.
//!
//! `shared/` is compiled twice: under `string`, where `Text` is `str`, and under `bytes`, where it is `[u8]`. Users
//! get two families of plain types, with no type parameter in their docs or error messages, from one source.
#![allow(clippy::duplicate_mod)]

pub mod bytes;
mod compiled;
mod groups;
mod partial;
mod reader;
mod stream;
pub(crate) mod string;
pub(crate) mod template;

/// Returns a pattern that matches exactly `text`, with a backslash before every character that has a meaning.
///
/// ```
/// assert_eq!(nerode::escape("1+1=2?"), r"1\+1=2\?");
/// ```
pub fn escape(text: &str) -> String {
    regex_syntax::escape(text)
}

/// Gives a `&'static` [`Regex`](crate::Regex) for a literal pattern, compiled the first time this line runs.
///
/// # Panics
///
/// If the pattern does not compile.
///
/// ```
/// fn is_hex(word: &str) -> bool {
///     nerode::regex!("^0x[0-9a-f]+$").is_match(word)
/// }
/// assert!(is_hex("0xc0ffee"));
/// ```
#[macro_export]
macro_rules! regex {
    ($pattern:literal) => {
        $crate::__static_regex!($crate::Regex, $pattern)
    };
}

/// Gives a `&'static` [`bytes::Regex`](crate::bytes::Regex) for a literal pattern, compiled the first time this line
/// runs.
///
/// # Panics
///
/// If the pattern does not compile.
///
/// ```
/// assert!(nerode::bytes::regex!(r"(?-u)^\x7fELF").is_match(b"\x7fELF\x02"));
/// ```
#[doc(hidden)]
#[macro_export]
macro_rules! __bytes_regex {
    ($pattern:literal) => {
        $crate::__static_regex!($crate::bytes::Regex, $pattern)
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __static_regex {
    ($regex:ty, $pattern:literal) => {{
        static COMPILED: ::std::sync::LazyLock<$regex> =
            ::std::sync::LazyLock::new(|| <$regex>::new($pattern).expect("invalid regex pattern"));
        ::std::sync::LazyLock::force(&COMPILED)
    }};
}
