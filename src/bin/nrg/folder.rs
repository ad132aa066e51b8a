//! Reads one folder: its entries, sorted, without those that the options and the ignore files rule out.

use std::fs::{self, FileType};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use ignore::Match;
use ignore::overrides::{Override, OverrideBuilder};
use ignore::types::{Types, TypesBuilder};

use crate::Fatal;
use crate::args::{Args, Devices, Manner, TypeRule};
use crate::globs::NameFilter;
use crate::ignore_files::IgnoreFiles;
use crate::ordered::lock;
use crate::output::{Console, cause};
use crate::walk::{Input, Origin, shown_name, split_path};

/// The options that choose files by name, compiled.
pub struct Filters {
    pub files: NameFilter,
    pub folders: NameFilter,
    globs: Option<Override>,
    types: Option<Types>,
}

pub struct Folder {
    path: PathBuf,
    depth: usize,
    /// The rules of the folders above.
    ignore_files: IgnoreFiles,
    /// Where links are followed, the device and inode of each folder above.
    ancestors: Vec<(u64, u64)>,
    listing: Mutex<Listing>,
}

enum Listing {
    Unread,
    Read(Vec<Input>),
    Taken,
}

impl Folder {
    pub fn root(path: &Path, args: &Args, warnings: &mut Vec<String>) -> Input {
        let ignore_files =
            if args.obeys_ignore_files() { IgnoreFiles::above(path, warnings) } else { Default::default() };
        Folder::input(path.to_owned(), 0, ignore_files, Vec::new())
    }

    fn input(path: PathBuf, depth: usize, ignore_files: IgnoreFiles, ancestors: Vec<(u64, u64)>) -> Input {
        Input::Folder(Arc::new(Folder { path, depth, ignore_files, ancestors, listing: Mutex::new(Listing::Unread) }))
    }

    /// Reads the folder now, so that the walk need not when it gets here.
    pub fn read_ahead(&self, filters: &Filters, args: &Args) {
        if let Ok(mut listing) = self.listing.try_lock()
            && matches!(*listing, Listing::Unread)
        {
            *listing = Listing::Read(self.read(filters, args));
        }
    }

    pub fn take_entries(&self, filters: &Filters, args: &Args) -> Vec<Input> {
        let listing = std::mem::replace(&mut *lock(&self.listing), Listing::Taken);
        if let Listing::Read(entries) = listing { entries } else { self.read(filters, args) }
    }

    fn read(&self, filters: &Filters, args: &Args) -> Vec<Input> {
        let mut ancestors = self.ancestors.clone();
        if args.max_depth.is_some_and(|most| self.depth >= most) {
            return Vec::new();
        }
        if let Some(Ok(metadata)) = args.follow.then(|| fs::metadata(&self.path)) {
            let identity = (metadata.dev(), metadata.ino());
            if ancestors.contains(&identity) {
                return vec![Input::Warning(describe(&self.path, "warning: recursive directory loop", args))];
            }
            ancestors.push(identity);
        }
        let mut entries = Vec::new();
        let listed = list(&self.path, &mut entries);
        // The entries differ only in their names, so there is no need to take the paths apart.
        entries.sort_unstable_by(|(a, _), (b, _)| a.as_os_str().cmp(b.as_os_str()));

        let mut warnings = Vec::new();
        let has = |name: &str| entries.binary_search_by(|(path, _)| split_path(path).1.cmp(name.as_bytes())).is_ok();
        let ignore_files = match args.obeys_ignore_files() {
            true => self.ignore_files.inside(&self.path, has, &mut warnings),
            false => IgnoreFiles::default(),
        };
        let mut inputs = Vec::with_capacity(entries.len());
        inputs.extend(listed.err().map(|error| failure(&self.path, &error, args)));
        inputs.extend(warnings.into_iter().map(Input::Warning));
        for (path, kind) in entries {
            let kind = match kind {
                Ok(kind) if kind.is_symlink() && !args.follow => continue,
                Ok(kind) if kind.is_symlink() => fs::metadata(&path).map(|target| target.file_type()),
                kind => kind,
            };
            if !filters.admit(&path, kind.as_ref().is_ok_and(FileType::is_dir), &ignore_files, args) {
                continue;
            }
            let is_too_large = |limit| fs::metadata(&path).is_ok_and(|metadata| metadata.len() > limit);
            inputs.push(match kind {
                Err(error) => failure(&path, &error, args),
                Ok(kind) if kind.is_dir() => {
                    Folder::input(path, self.depth + 1, ignore_files.clone(), ancestors.clone())
                }
                Ok(_) if args.max_filesize.is_some_and(is_too_large) => continue,
                Ok(kind) if kind.is_file() => Input::File { path, origin: Origin::Found, size: None },
                Ok(_) if args.reads_found_devices() => Input::Special { path, origin: Origin::Found },
                Ok(_) => continue,
            });
        }
        inputs
    }
}

fn list(folder: &Path, entries: &mut Vec<(PathBuf, io::Result<FileType>)>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let (entry, mut path) = (entry?, PathBuf::new());
        let name = entry.file_name();
        path.reserve_exact(folder.as_os_str().len() + 1 + name.len());
        path.extend([folder, name.as_ref()]);
        entries.push((path, entry.file_type()));
    }
    Ok(())
}

fn describe(path: &Path, what: &str, args: &Args) -> String {
    format!("{}: {what}", String::from_utf8_lossy(shown_name(path, args)))
}

pub fn failure(path: &Path, error: &io::Error, args: &Args) -> Input {
    Input::Error(describe(path, &cause(error), args))
}

impl Args {
    fn obeys_ignore_files(&self) -> bool {
        self.filters_folders() && !self.no_ignore && self.unrestricted < 1
    }

    fn skips_hidden(&self) -> bool {
        self.filters_folders() && !self.hidden && self.unrestricted < 2
    }

    /// GNU grep's `-R` reads them unasked.
    fn reads_found_devices(&self) -> bool {
        self.devices.map_or(self.manner == Manner::Grep && self.follow, |devices| devices == Devices::Read)
    }
}

impl Filters {
    pub fn new(args: &Args, console: &mut Console) -> Result<Self, Fatal> {
        Ok(Filters {
            files: NameFilter::new(&args.file_rules, args, console)?,
            folders: NameFilter::new(&args.excluded_dirs, args, console)?,
            globs: (!args.globs.is_empty()).then(|| globs(&args.globs)).transpose()?,
            types: (!args.types.is_empty()).then(|| types(&args.types)).transpose()?,
        })
    }

    /// Whether an entry of a folder is wanted. `-g` has the last word, and whatever names a hidden file unhides it.
    fn admit(&self, path: &Path, is_folder: bool, ignore_files: &IgnoreFiles, args: &Args) -> bool {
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
