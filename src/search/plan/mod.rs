//! The planner: the only code that decides what to build and what to run.
//!
//! `stages` decides when a pattern has searched enough to pay for building more, `tuning` chooses the plan from a sample
//! of the text, `trial` runs rival prefilters on that sample, and `review` revises the plan during a search, from the
//! waste that the search reports.

mod explain;
mod parts;
mod review;
mod stages;
mod trial;
mod tuning;

pub(super) use explain::explain;
pub(super) use parts::Parts;
pub use parts::{Plan, Short, Stage};
pub(super) use review::{MIN_BLOCK_TEXT, Review};
pub(super) use stages::Planner;
