//! Every strategy at every SIMD level gives the right spans and groups.

mod conformance;
mod exploding;
mod paths;
mod properties;
mod public;
mod trials;
