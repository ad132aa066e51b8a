//! Lists of rules. One DFA for hundreds of unlike patterns explodes, so each is searched by an engine of its own, and only
//! where the literals that it needs have been seen.
//!
//! Each module imports only from those before it:
//!
//! | module | job |
//! |---|---|
//! | `guess` | How common a literal is likely to be. |
//! | `atoms` | A rule as a condition on literals: an AND of ORs, as in RE2's `FilteredRE2`. |
//! | `atom_set` | Finds all literals of all rules in one pass. |
//! | `screen` | From those hits to the regions of the text where each rule may match. |
//! | `runs` | What stands in for a literal where a rule has none. |
//! | `rule` | One rule's engines, which are built when it is first searched. |
//! | `rules` | All rules of a list, and the regions of a text, chunk by chunk. |
//! | `each`, `leftmost` | Merge the rules' matches: all of them, or those that do not overlap. |
//! | `list` | Patterns that are searched either that way or by one automaton, whichever suits them. |

mod atom_set;
mod atoms;
mod each;
mod guess;
mod leftmost;
mod list;
mod rule;
#[allow(clippy::module_inception, reason = "it holds the type of that name")]
mod rules;
mod runs;
mod screen;

pub(crate) use each::Each;
pub(crate) use list::{List, ListFinder};
