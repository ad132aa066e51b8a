//! The matcher types, written in terms of the parent module's `Text`.

mod builder;
mod captures;
mod each;
mod found;
mod iter;
mod regex;
mod replace;
mod set;

use super::{OwnedText, TEXT_LABEL, Text, UTF8, append, bytes_of, quoted};

pub use self::builder::RegexBuilder;
pub use self::captures::{CaptureLocations, CaptureNames, Captures, Locations, SubCaptureMatches};
pub use self::each::{EachCaptures, EachMatch};
pub use self::found::Match;
pub use self::iter::{CaptureMatches, Matches, Split, SplitN};
pub use self::regex::Regex;
#[allow(unused_imports, reason = "only byte arrays need it outside this module")]
pub(super) use self::replace::template_replacer;
pub use self::replace::{NoExpand, Replacer, ReplacerRef};
pub use self::set::{RegexSet, RegexSetBuilder, SetMatches, SetMatchesIntoIter, SetMatchesIter};
pub use crate::regex::partial::PartialMatcher;
pub use crate::search::Partial;
