//! What checks come to.

use std::fmt;

/// A way in which the engine is wrong.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Discrepancy {
    problem: String,
    text: Option<Vec<u8>>,
}

impl Discrepancy {
    pub(super) fn on(text: &[u8], problem: String) -> Discrepancy {
        Discrepancy { problem, text: Some(text.to_vec()) }
    }

    /// A text that shows it. A table that is right, but larger than it need be, has none.
    pub fn text(&self) -> Option<&[u8]> {
        self.text.as_deref()
    }
}

impl fmt::Display for Discrepancy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        /// More would bury the message.
        const SHOWN: usize = 200;
        f.write_str(&self.problem)?;
        let Some(text) = &self.text else { return Ok(()) };
        write!(f, ", on the text \"{}\"", text[..text.len().min(SHOWN)].escape_ascii())?;
        if text.len() > SHOWN {
            write!(f, " and {} more bytes", text.len() - SHOWN)?;
        }
        Ok(())
    }
}
