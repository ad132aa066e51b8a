//! Workloads and the engines that need no C library, shared by the criterion suite and the comparison with peers.

pub mod definitions;
pub mod engines;
mod grow;
