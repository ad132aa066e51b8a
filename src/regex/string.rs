//! The matcher types for `str`.

#[path = "shared/mod.rs"]
mod shared;

pub use shared::*;
use std::fmt;

type Text = str;
type OwnedText = String;

/// Whether patterns are kept from matching anything but whole characters.
const UTF8: bool = true;
/// What `Debug` calls the text of a match.
const TEXT_LABEL: &str = "string";

#[inline]
fn bytes_of(text: &str) -> &[u8] {
    text.as_bytes()
}

#[inline]
fn append(output: &mut String, text: &str) {
    output.push_str(text);
}

fn quoted(text: &str) -> impl fmt::Debug {
    text
}

impl<'h> Match<'h> {
    /// The text that matched.
    #[inline]
    pub fn as_str(&self) -> &'h str {
        self.text()
    }
}
