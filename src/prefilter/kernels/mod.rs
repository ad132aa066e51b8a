//! The kernels that find hits, and how each is designed for a list of needles. Their vector code is in `simd`.

pub mod bit_streams;
pub mod design;
pub mod fingerprint;
pub mod grams;
pub mod hashed;
pub mod kernel;
pub mod spelling;
pub mod substring;
