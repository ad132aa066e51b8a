//! The `nrg` program, run as a user would run it.

#![cfg(unix)]

mod against_grep;
mod against_ripgrep;
mod options;
mod saved_files;
mod streams;
mod support;
