//! A regex engine on minimal DFAs.

#[cfg(feature = "cli")]
pub mod theory;
