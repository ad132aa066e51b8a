//! Literal extraction: the needles of a pattern, and what can lie before each in a match.

pub mod items;
pub mod needles;
pub mod prefix;
