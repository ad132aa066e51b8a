//! Turns the operands into the inputs to search, in the order of the output: as given, and sorted within a folder.

use std::ffi::OsString;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ignore::overrides::{Override, OverrideBuilder};
use ignore::types::{Types, TypesBuilder};
use rustix::fs::FileType;

use crate::Fatal;
use crate::args::{Args, Devices, Directories, Manner, TypeRule};
use crate::globs::NameFilter;
use crate::output::{Console, cause};

/// How the search came to an input.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    Named,
    Found,
}

pub enum Input {
    Stdin,
    /// A regular file. The size of one that was found in a folder is not worth a system call.
    File {
        path: PathBuf,
        origin: Origin,
        size: Option<u64>,
    },
    /// A pipe, a device or the like: opening or reading it may wait.
    Special {
        path: PathBuf,
        origin: Origin,
    },
    Error(String),
    Warning(String),
}

/// Whether a search without operands reads standard input, rather than the current folder.
pub fn defaults_to_stdin(args: &Args) -> bool {
    if !args.filters_folders() {
        return !args.recurses();
    }
    let kind = rustix::fs::fstat(rustix::stdio::stdin()).map(|stat| FileType::from_raw_mode(stat.st_mode));
    matches!(kind, Ok(FileType::Fifo | FileType::RegularFile | FileType::Socket))
}

struct Names {
    files: NameFilter,
    folders: NameFilter,
}

pub struct Walker {
    names: Arc<Names>,
    globs: Option<Override>,
    types: Option<Types>,
}

type Inputs<'a> = Box<dyn Iterator<Item = Input> + Send + 'a>;

impl Walker {
    pub fn new(args: &Args, console: &mut Console) -> Result<Self, Fatal> {
        let files = NameFilter::new(&args.file_rules, args, console)?;
        let folders = NameFilter::new(&args.excluded_dirs, args, console)?;
        Ok(Walker {
            names: Arc::new(Names { files, folders }),
            globs: (!args.globs.is_empty()).then(|| globs(&args.globs)).transpose()?,
            types: (!args.types.is_empty()).then(|| types(&args.types)).transpose()?,
        })
    }

    /// The inputs that the operands stand for, or the current folder's if there are none.
    pub fn inputs<'a>(&'a self, args: &'a Args) -> Inputs<'a> {
        if args.operands.is_empty() {
            return self.folder(Path::new("./"), args);
        }
        Box::new(args.operands.iter().flat_map(|operand| self.operand(operand, args)))
    }

    fn operand<'a>(&'a self, operand: &OsString, args: &'a Args) -> Inputs<'a> {
        let (path, origin) = (PathBuf::from(operand), Origin::Named);
        let input = match (operand != "-").then(|| fs::metadata(&path)) {
            None => Some(Input::Stdin),
            Some(Err(error)) => Some(Input::Error(format!("{}: {}", path.display(), cause(&error)))),
            Some(Ok(metadata)) if metadata.is_dir() => {
                let wanted =
                    args.directories != Some(Directories::Skip) && self.names.folders.admits(operand.as_bytes());
                if wanted && args.recurses() {
                    return self.folder(&path, args);
                }
                // The read fails, and that is what GNU grep reports.
                wanted.then_some(Input::File { path, origin, size: Some(metadata.len()) })
            }
            Some(Ok(_)) if !self.names.files.admits(operand.as_bytes()) => None,
            Some(Ok(metadata)) if metadata.is_file() => Some(Input::File { path, origin, size: Some(metadata.len()) }),
            Some(Ok(_)) => (args.devices != Some(Devices::Skip)).then_some(Input::Special { path, origin }),
        };
        Box::new(input.into_iter())
    }

    fn folder<'a>(&'a self, root: &Path, args: &'a Args) -> Inputs<'a> {
        let obeys_ignore_files = args.filters_folders() && !args.no_ignore && args.unrestricted < 1;
        let mut builder = ignore::WalkBuilder::new(root);
        builder
            .standard_filters(obeys_ignore_files)
            .hidden(args.filters_folders() && !args.hidden && args.unrestricted < 2)
            .follow_links(args.follow)
            .max_depth(args.max_depth)
            .max_filesize(args.max_filesize)
            // Entries of one folder differ only in their names, which saves splitting each path for each comparison.
            .sort_by_file_path(|a, b| a.as_os_str().cmp(b.as_os_str()));
        if obeys_ignore_files {
            builder.add_custom_ignore_filename(".rgignore");
        }
        if let Some(globs) = &self.globs {
            builder.overrides(globs.clone());
        }
        if let Some(types) = &self.types {
            builder.types(types.clone());
        }
        if !self.names.files.is_empty() || !self.names.folders.is_empty() {
            let names = Arc::clone(&self.names);
            builder.filter_entry(move |entry| {
                let is_folder = entry.file_type().is_some_and(|kind| kind.is_dir());
                (if is_folder { &names.folders } else { &names.files }).admits(entry.file_name().as_bytes())
            });
        }
        Box::new(builder.build().filter_map(|entry| match entry {
            Ok(entry) => found(entry, args),
            Err(error) => Some(walk_problem(&error, args)),
        }))
    }
}

fn found(entry: ignore::DirEntry, args: &Args) -> Option<Input> {
    if let Some(error) = entry.error() {
        return Some(Input::Warning(error.to_string()));
    }
    let kind = entry.file_type().filter(|kind| !kind.is_dir() && !kind.is_symlink())?;
    let (path, origin) = (entry.into_path(), Origin::Found);
    if kind.is_file() {
        return Some(Input::File { path, origin, size: None });
    }
    let default = if args.manner == Manner::Grep && args.follow { Devices::Read } else { Devices::Skip };
    (args.devices.unwrap_or(default) == Devices::Read).then_some(Input::Special { path, origin })
}

/// The name to show for a file: without operands, the `./` that nobody typed is left out.
pub fn shown_name<'a>(path: &'a Path, args: &Args) -> &'a [u8] {
    let name = path.as_os_str().as_bytes();
    name.strip_prefix(b"./").filter(|_| args.operands.is_empty()).unwrap_or(name)
}

fn walk_problem(error: &ignore::Error, args: &Args) -> Input {
    let describe = |path, cause| format!("{}: {cause}", String::from_utf8_lossy(shown_name(path, args)));
    match (error, error.io_error()) {
        (ignore::Error::WithDepth { err, .. }, _) => walk_problem(err, args),
        (ignore::Error::Loop { child, .. }, _) => {
            Input::Warning(describe(child, "warning: recursive directory loop".into()))
        }
        (ignore::Error::WithPath { path, .. }, Some(error)) => Input::Error(describe(path, cause(error))),
        (_, Some(_)) => Input::Error(error.to_string()),
        // A faulty line in an ignore file leaves no file unsearched.
        (_, None) => Input::Warning(error.to_string()),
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
