//! The proofs. `letters` and `model` say what is right, from the pattern alone. `subject` reads the engine's tables.

pub mod filter;
pub mod language;
pub mod letters;
pub mod minimality;
pub mod model;
pub mod shortcuts;
pub mod subject;
