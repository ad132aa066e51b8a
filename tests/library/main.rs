//! The public interface, held against the `regex` crate and against plain definitions.

mod drop_in;
mod many;
mod random;
