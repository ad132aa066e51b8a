//! The public interface, held against the `regex` crate and against plain definitions.

mod drop_in;
mod limits;
mod many;
mod partial;
mod random;
mod rules;
mod sets;
mod streams;
