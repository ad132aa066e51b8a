//! The prefilter: what every match must contain, and skipping to it.
//!
//! `literals` extracts *needles* from the pattern, and a kernel finds the *hits* where one may be. From a hit the
//! prefilter goes back to the earliest position where a match that is not ruled out yet could start. So it only ever
//! says where no match starts, and cannot change a result. The same mechanism serves prefixes, inner literals and
//! suffixes.

mod choice;
mod kernels;
mod literals;
mod sample;
#[cfg(test)]
mod tests;
mod windows;

pub(crate) use choice::Chooser;
pub(crate) use kernels::kernel::Cursor;
pub use kernels::kernel::KernelKind;
pub(crate) use kernels::spelling::{Letter, spell};
pub(crate) use literals::items::{Item, Kind, items_with_looks};
#[cfg(feature = "cli")]
pub(crate) use literals::needles::Needle;
pub(crate) use literals::needles::Offsets;
pub(crate) use literals::prefix::{Segment, UNBOUNDED};
pub(crate) use sample::Sample;
pub(crate) use windows::{Candidate, Prefilter, Window};
