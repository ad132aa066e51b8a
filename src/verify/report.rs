//! What checks come to.

use crate::theory;
use std::fmt;

/// The checks that [`verify`](super::verify) made. It prints as a table with a line for each.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    pub(super) checks: Vec<Check>,
}

impl Report {
    /// Each check, proofs first.
    pub fn checks(&self) -> &[Check] {
        &self.checks
    }

    /// Whether every check was finished, and passed.
    pub fn is_verified(&self) -> bool {
        self.checks.iter().all(|check| matches!(check.outcome, Outcome::Passed(_)))
    }

    /// What the first check that failed found.
    pub fn discrepancy(&self) -> Option<&Discrepancy> {
        self.checks
            .iter()
            .find_map(|check| if let Outcome::Failed(found) = &check.outcome { Some(found) } else { None })
    }
}

/// One proof or test.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Check {
    /// What was checked, for people to read.
    pub name: String,
    /// A proof covers all texts; a test, only those that it tried.
    pub is_proof: bool,
    /// What it came to.
    pub outcome: Outcome,
}

/// What a [`Check`] came to.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// It holds. The text says how much was covered.
    Passed(String),
    /// The engine is wrong.
    Failed(Discrepancy),
    /// Nothing is known. The text says what was too large.
    OverBudget(String),
}

/// How much a check covered, or why it did not pass.
pub(super) type Finding = Result<String, Outcome>;

impl From<Discrepancy> for Outcome {
    fn from(discrepancy: Discrepancy) -> Outcome {
        Outcome::Failed(discrepancy)
    }
}

impl From<theory::Error> for Outcome {
    fn from(error: theory::Error) -> Outcome {
        match error {
            theory::Error::OverBudget { .. } => Outcome::OverBudget(error.to_string()),
            _ => Discrepancy::new(error.to_string()).into(),
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = self.checks.iter().map(|check| check.name.len()).max().unwrap_or(0);
        self.checks.iter().try_for_each(|Check { name, is_proof, outcome }| {
            let (result, detail): (_, &dyn fmt::Display) = match outcome {
                Outcome::Passed(detail) => ("ok", detail),
                Outcome::Failed(discrepancy) => ("FAILED", discrepancy),
                Outcome::OverBudget(reason) => ("unknown", reason),
            };
            writeln!(f, "{:5}  {name:width$}  {result}: {detail}", if *is_proof { "proof" } else { "test" })
        })
    }
}

/// A way in which the engine is wrong.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Discrepancy {
    problem: String,
    text: Option<Vec<u8>>,
}

impl Discrepancy {
    pub(super) fn new(problem: String) -> Discrepancy {
        Discrepancy { problem, text: None }
    }

    pub(super) fn on(text: &[u8], problem: String) -> Discrepancy {
        Discrepancy { problem, text: Some(text.to_vec()) }
    }

    /// A text that shows it. A flaw in the form of a table, such as a state too many, has none.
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

/// The first item at which two lists differ, in words.
pub(super) fn compare<T: PartialEq + fmt::Debug>(
    call: &str,
    found: &[T],
    expected: &[T],
    judge: &str,
) -> Result<(), String> {
    let Some(index) = (0..found.len().max(expected.len())).find(|&index| found.get(index) != expected.get(index))
    else {
        return Ok(());
    };
    Err(format!("result {index} of {call} is {:?}, but {judge} gives {:?}", found.get(index), expected.get(index)))
}

pub(super) fn describe_panic(panic: &(dyn std::any::Any + Send)) -> String {
    let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    format!("it panics: {}", message.unwrap_or("no message"))
}
