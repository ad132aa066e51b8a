//! Which files and folders are wanted, by their names.

use std::path::Path;

use ignore::Match;
use ignore::overrides::{Override, OverrideBuilder};
use ignore::types::{Types, TypesBuilder};

use crate::args::{Args, TypeRule};
use crate::ignore_files::IgnoreFiles;
use crate::name_filter::NameFilter;
use crate::output::Console;
use crate::status::Fatal;
use crate::system::split_path;

/// The options that choose files by name, compiled.
pub struct Filters {
    pub files: NameFilter,
    pub folders: NameFilter,
    globs: Option<Override>,
    types: Option<Types>,
}

impl Filters {
    pub fn new(args: &Args, console: &mut Console) -> Result<Self, Fatal> {
        Ok(Filters {
            files: NameFilter::for_files(args, console)?,
            folders: NameFilter::for_folders(args, console),
            globs: (!args.globs.is_empty()).then(|| globs(&args.globs)).transpose()?,
            types: (!args.types.is_empty()).then(|| types(&args.types)).transpose()?,
        })
    }

    /// Whether an entry of a folder is wanted. `-g` has the last word, and whatever names a hidden file unhides it.
    pub fn admit(&self, path: &Path, is_folder: bool, ignore_files: &IgnoreFiles, args: &Args) -> bool {
        let (_, name) = split_path(path);
        if !(if is_folder { &self.folders } else { &self.files }).admits(name) {
            return false;
        }
        let by_glob = self.globs.as_ref().map_or(Match::None, |globs| globs.matched(path, is_folder).map(drop));
        if !by_glob.is_none() {
            return by_glob.is_whitelist();
        }
        let by_type = self.types.as_ref().map_or(Match::None, |types| types.matched(path, is_folder).map(drop));
        if by_type.is_ignore() {
            return false;
        }
        match ignore_files.verdict(path, is_folder).or(by_type) {
            Match::None => !(name.starts_with(b".") && args.skips_hidden()),
            verdict => verdict.is_whitelist(),
        }
    }
}

fn globs(globs: &[String]) -> Result<Override, Fatal> {
    let mut builder = OverrideBuilder::new(std::env::current_dir().unwrap_or_default());
    let added = globs.iter().try_fold(&mut builder, |builder, glob| builder.add(glob));
    added.and_then(|builder| builder.build()).map_err(|error| format!("--glob: {error}"))
}

fn types(rules: &[TypeRule]) -> Result<Types, Fatal> {
    let mut builder = TypesBuilder::new();
    let builder = rules.iter().fold(builder.add_defaults(), |builder, rule| match rule {
        TypeRule::Only(name) => builder.select(name),
        TypeRule::Not(name) => builder.negate(name),
    });
    builder.build().map_err(|error| format!("{error}; --type-list shows the known ones"))
}
