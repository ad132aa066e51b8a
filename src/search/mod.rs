//! The search: a plan names where a match may start and what confirms it, and a driver runs that plan.
//!
//! Each module imports only from those before it:
//!
//! | module | job |
//! |---|---|
//! | `budget` | The accounts: one that keeps a search linear, and one that notices what does not pay. |
//! | `automata` | A pattern's NFA and DFAs. |
//! | `candidates` | Where a match may start. |
//! | `confirm` | Whether one does. |
//! | `scan` | The loop that takes candidates and confirms them. |
//! | `bulk` | Many matches at once. |
//! | `plan` | What to build and what to run. Nothing else decides. |
//! | `engine` | A compiled pattern with its planner. |
//! | `drivers` | One for each kind of question. |

mod automata;
mod budget;
mod bulk;
mod candidates;
mod confirm;
mod drivers;
mod engine;
mod plan;
mod scan;
#[cfg(all(test, feature = "cli"))]
mod tests;

pub use bulk::Bulk;
pub use candidates::Candidates;
#[cfg(feature = "cli")]
pub(crate) use candidates::lanes::Lanes;
pub use confirm::Confirm;
#[cfg(all(test, feature = "cli"))]
pub(crate) use drivers::OPEN_TO_CAPTURES;
pub(crate) use drivers::iter::Finder;
pub use drivers::partial::Partial;
pub(crate) use drivers::partial::{PartialEngine, PartialState};
pub(crate) use drivers::set::SetEngine;
pub(crate) use drivers::stream::{Report, Scanner, View};
pub(crate) use engine::{Config, Engine};
pub use plan::{Plan, Short, Stage};
pub(crate) use scan::Position;
