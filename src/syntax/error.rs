//! Why a pattern was refused.

use std::fmt;

/// Why a pattern could not be compiled.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The pattern is malformed or nested too deeply. The text quotes it and points at the place.
    Syntax(String),
    /// The compiled pattern would take more than the size limit, given here in bytes.
    CompiledTooBig(usize),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Syntax(message) => f.write_str(message),
            Error::CompiledTooBig(limit) => {
                write!(f, "the compiled pattern would exceed the size limit of {limit} bytes")
            }
        }
    }
}

/// Keeps the line breaks, so that the caret still points at the place after an `unwrap`.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Syntax(message) => write!(f, "Syntax(\n{message}\n)"),
            Error::CompiledTooBig(limit) => write!(f, "CompiledTooBig({limit})"),
        }
    }
}

impl std::error::Error for Error {}

impl Error {
    /// Patterns longer than this are quoted in part, so that the caret stays on the screen.
    const QUOTED_WHOLE: usize = 400;
    /// The characters quoted on either side of the place.
    const CONTEXT: usize = 40;

    /// What comes between the message about a pattern in a list and that pattern's index.
    const INDEX_LABEL: &str = "\nin the pattern at index ";

    /// The index of the malformed pattern, in a list of several. The message names it too.
    ///
    /// It is `None` for a single pattern, and for [`Error::CompiledTooBig`], as the size limit is for the whole list.
    ///
    /// ```
    /// let error = nerode::RegexSet::new(["ok", "fine", "(open"]).unwrap_err();
    /// assert_eq!(error.pattern_index(), Some(2));
    /// ```
    pub fn pattern_index(&self) -> Option<usize> {
        let Error::Syntax(message) = self else { return None };
        message.rsplit_once(Self::INDEX_LABEL)?.1.parse().ok()
    }

    pub(super) fn in_pattern(self, index: usize) -> Error {
        match self {
            Error::Syntax(message) => Error::Syntax(format!("{message}{}{index}", Self::INDEX_LABEL)),
            too_big => too_big,
        }
    }

    /// The error for `cause` at byte `offset`; `full` is the parser's own report.
    pub(super) fn at(pattern: &str, offset: usize, cause: &dyn fmt::Display, full: &dyn fmt::Display) -> Error {
        if pattern.len() <= Self::QUOTED_WHOLE {
            return Error::Syntax(full.to_string());
        }
        let visible = |c: char| if c.is_whitespace() { ' ' } else { c };
        let before: Vec<char> = pattern[..offset].chars().rev().take(Self::CONTEXT).map(visible).collect();
        let after = pattern[offset..].chars().take(Self::CONTEXT).map(visible);
        let quote: String = before.iter().rev().copied().chain(after).collect();
        let indent = " ".repeat(before.len());
        Error::Syntax(format!("regex parse error at byte {offset}:\n    {quote}\n    {indent}^\nerror: {cause}"))
    }
}
