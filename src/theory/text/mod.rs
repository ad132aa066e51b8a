//! Automata, grammars, machines and equations as text files. Each parses with `FromStr` and prints with `Display`, and
//! what is printed parses to the same thing. `docs/formats.md` defines them.

mod automaton;
mod equations;
mod grammar;
mod lines;
mod machine;
#[cfg(test)]
mod tests;
mod tokens;

pub use automaton::AutomatonFile;
pub use equations::{EquationsFile, spell_expression};
pub use grammar::{GrammarFile, spell_form};
pub use lines::SyntaxError;
pub use machine::{Acceptance, MachineFile};
