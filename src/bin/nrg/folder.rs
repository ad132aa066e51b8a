//! Reads one folder: its entries, sorted, without those that the options and the ignore files rule out.

use std::fs::{self, FileType};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use nerode::unstable::ordered::lock;

use crate::args::Args;
use crate::filters::Filters;
use crate::ignore_files::IgnoreFiles;
use crate::output::{about, cause};
use crate::system::{FolderId, split_path};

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
    /// Coming from the walk, an announcement: its entries will follow, and it may be read ahead or left alone.
    Folder(Arc<Folder>),
    Error(String),
    Warning(String),
}

pub struct Folder {
    path: PathBuf,
    depth: usize,
    /// The rules of the folders above.
    ignore_files: IgnoreFiles,
    /// Where links are followed, the folders above.
    ancestors: Vec<FolderId>,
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
            if args.obeys_ignore_files() { IgnoreFiles::above(path, args, warnings) } else { Default::default() };
        Folder::input(path.to_owned(), 0, ignore_files, Vec::new())
    }

    fn input(path: PathBuf, depth: usize, ignore_files: IgnoreFiles, ancestors: Vec<FolderId>) -> Input {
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
        if let Some(Ok(identity)) = args.follow.then(|| FolderId::of(&self.path)) {
            if ancestors.contains(&identity) {
                return vec![Input::Warning(about(shown_name(&self.path, args), "warning: recursive directory loop"))];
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
            true => self.ignore_files.inside(&self.path, has, args, &mut warnings),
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

/// The name to show for a file: without operands, the `./` that nobody typed is left out.
pub fn shown_name<'a>(path: &'a Path, args: &Args) -> &'a [u8] {
    let name = path.as_os_str().as_encoded_bytes();
    name.strip_prefix(b"./").filter(|rest| args.operands.is_empty() && !rest.is_empty()).unwrap_or(name)
}

pub fn failure(path: &Path, error: &io::Error, args: &Args) -> Input {
    Input::Error(about(shown_name(path, args), &cause(error)))
}
