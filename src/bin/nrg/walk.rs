//! Turns the operands into the inputs to search, in the order of the output: as given, and sorted within a folder.
//!
//! The walk itself is one sequence, which the threads take turns to advance. To keep those turns short it announces
//! the folders that it will soon enter, and whichever thread gets the announcement reads them meanwhile.

use std::collections::VecDeque;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::args::{Args, Devices, Directories, PatternSource};
use crate::filters::Filters;
use crate::folder::{Folder, Input, Origin, failure};
use crate::system;

/// How many of a folder's subfolders are announced before the walk reaches them: what a batch or two may cover.
const READ_AHEAD: usize = 16;

/// Whether a search without operands reads standard input, rather than the current folder.
pub fn defaults_to_stdin(args: &Args) -> bool {
    let gave_patterns =
        || args.patterns.iter().any(|source| matches!(source, PatternSource::File(path) if path == "-"));
    if args.filters_folders() { system::stdin_has_data() && !gave_patterns() } else { !args.recurses() }
}

/// The inputs that the operands stand for, or the current folder's if there are none.
pub struct Walk<'a> {
    args: &'a Args,
    filters: &'a Filters,
    operands: std::slice::Iter<'a, OsString>,
    /// The folders that the walk is in, the innermost last.
    levels: Vec<Level>,
}

struct Level {
    entries: std::vec::IntoIter<Input>,
    unannounced: VecDeque<Arc<Folder>>,
    /// How many more subfolders may be announced.
    allowance: usize,
}

impl<'a> Walk<'a> {
    pub fn new(args: &'a Args, filters: &'a Filters) -> Self {
        let mut walk = Walk { args, filters, operands: args.operands.iter(), levels: Vec::new() };
        if args.operands.is_empty() {
            walk.start_at(Path::new("./"));
        }
        walk
    }

    fn start_at(&mut self, root: &Path) {
        let mut warnings = Vec::new();
        let root = Folder::root(root, self.args, &mut warnings);
        self.enter(warnings.into_iter().map(Input::Warning).chain([root]).collect());
    }

    fn enter(&mut self, entries: Vec<Input>) {
        let subfolder = |entry: &Input| if let Input::Folder(folder) = entry { Some(Arc::clone(folder)) } else { None };
        let unannounced = entries.iter().filter_map(subfolder).collect();
        self.levels.push(Level { entries: entries.into_iter(), unannounced, allowance: READ_AHEAD });
    }

    fn operand(&mut self, operand: &OsString) -> Option<Input> {
        let (args, path, origin) = (self.args, PathBuf::from(operand), Origin::Named);
        let name = operand.as_encoded_bytes();
        match (operand != "-").then(|| fs::metadata(&path)) {
            None => Some(Input::Stdin),
            Some(Err(error)) => Some(failure(&path, &error, args)),
            Some(Ok(metadata)) if metadata.is_dir() => {
                if args.directories == Some(Directories::Skip) || !self.filters.folders.admits(name) {
                    return None;
                }
                if args.recurses() {
                    self.start_at(&path);
                    return None;
                }
                // The read fails, and that is what GNU grep reports.
                Some(Input::File { path, origin, size: Some(metadata.len()) })
            }
            Some(Ok(_)) if !self.filters.files.admits(name) => None,
            Some(Ok(metadata)) if metadata.is_file() => Some(Input::File { path, origin, size: Some(metadata.len()) }),
            Some(Ok(_)) => (args.devices != Some(Devices::Skip)).then_some(Input::Special { path, origin }),
        }
    }
}

impl Iterator for Walk<'_> {
    type Item = Input;

    fn next(&mut self) -> Option<Input> {
        loop {
            let Some(level) = self.levels.last_mut() else {
                let operand = self.operands.next()?;
                match self.operand(operand) {
                    None => continue,
                    input => return input,
                }
            };
            if level.allowance > 0
                && let Some(folder) = level.unannounced.pop_front()
            {
                level.allowance -= 1;
                return Some(Input::Folder(folder));
            }
            match level.entries.next() {
                None => drop(self.levels.pop()),
                Some(Input::Folder(folder)) => {
                    level.allowance += 1;
                    self.enter(folder.take_entries(self.filters, self.args));
                }
                input => return input,
            }
        }
    }
}
