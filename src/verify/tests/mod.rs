//! The verifier passes a right engine (`passes`), and fails a wrong one (`faults`).

mod exhaustive;
mod faults;
mod passes;
mod reference;

use super::Options;
use super::checks::Verifier;
use crate::theory::Budget;

/// It reads only the characters at the ends of ranges, which is some hundred times faster than all.
fn quick_verifier(patterns: &[impl AsRef<str>], options: &Options) -> Verifier {
    Verifier::new(patterns, options, &Budget::default(), false).unwrap()
}
