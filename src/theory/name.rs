//! Names for the symbols that are not part of a language's alphabet.

use super::Symbol;
use std::fmt;
use std::sync::Arc;

/// The name of a grammar's variable or of a machine's marker. It is cheap to clone.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(Arc<str>);

impl Name {
    /// The text of the name.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl From<&str> for Name {
    fn from(text: &str) -> Self {
        Self(text.into())
    }
}

impl From<String> for Name {
    fn from(text: String) -> Self {
        Self(text.into())
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// Text that suggests a symbol, for use in an invented name. Two symbols may give the same text.
pub(super) fn hint(symbol: &impl Symbol) -> String {
    format!("{symbol:?}").trim_matches(['\'', '"']).to_owned()
}
