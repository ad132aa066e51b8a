//! Any other system. `unix.rs` says what each item is for.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;

#[derive(Clone, PartialEq)]
pub struct FolderId(PathBuf);

impl FolderId {
    pub fn of(path: &Path) -> io::Result<Self> {
        path.canonicalize().map(FolderId)
    }
}

pub fn split_path(path: &Path) -> (&[u8], &[u8]) {
    let bytes = path.as_os_str().as_encoded_bytes();
    bytes.split_at(bytes.len() - path.file_name().unwrap_or_default().len())
}

/// It is only matched against globs, so a name that is not Unicode may change.
pub fn path_tail(path: &Path, skip: usize) -> Cow<'_, Path> {
    Cow::Owned(String::from_utf8_lossy(&path.as_os_str().as_encoded_bytes()[skip..]).into_owned().into())
}

#[derive(Default)]
pub struct Opener(());

impl Opener {
    pub fn open(&mut self, path: &Path) -> io::Result<(File, bool)> {
        Ok((File::open(path)?, false))
    }
}

pub struct OutputFile(Handle);

impl OutputFile {
    pub fn find() -> Option<Self> {
        Handle::stdout().ok().filter(|_| !io::stdout().is_terminal()).map(OutputFile)
    }

    pub fn is(&self, file: &File) -> bool {
        file.try_clone().and_then(Handle::from_file).is_ok_and(|file| file == self.0)
    }
}

/// A program that an editor starts has `NUL` there, which is no terminal.
#[cfg(windows)]
pub fn stdin_has_data() -> bool {
    winapi_util::file::typ(winapi_util::HandleRef::stdin()).is_ok_and(|kind| kind.is_disk() || kind.is_pipe())
}

#[cfg(not(windows))]
pub fn stdin_has_data() -> bool {
    !io::stdin().is_terminal()
}

/// On Windows, the metadata of a pipe can pass for a file's.
pub fn open_stdin() -> io::Result<(File, bool)> {
    Ok((Handle::stdin()?.as_file().try_clone()?, false))
}

pub fn write_stdout(bytes: &[u8]) -> io::Result<usize> {
    let mut stdout = io::stdout().lock();
    match stdout.is_terminal() {
        // A Windows console refuses what is not UTF-8.
        true => stdout.write_all(String::from_utf8_lossy(bytes).as_bytes())?,
        false => stdout.write_all(bytes)?,
    }
    stdout.flush().map(|()| bytes.len())
}

pub fn widen_pipe<P>(_: P) {}

pub fn die_when_output_closes() {}

pub fn fail_instead_of_aborting(_: u8) {}
