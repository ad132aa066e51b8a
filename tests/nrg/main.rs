//! The `nrg` program, run as a user would run it.
//!
//! Tests that need a shell, links or devices, or that expect Unix's paths or messages, are for Unix only.

#[cfg(unix)]
mod abbreviations;
#[cfg(unix)]
mod against_grep;
#[cfg(unix)]
mod against_ripgrep;
#[cfg(unix)]
mod globs;
#[cfg(unix)]
mod ignore_files;
#[cfg(unix)]
mod manual;
mod misses;
mod options;
mod perl;
#[cfg(unix)]
mod random;
#[cfg(unix)]
mod ripgrep_habits;
mod saved_files;
#[cfg(unix)]
mod strain;
mod stray_bytes;
mod streams;
mod support;
