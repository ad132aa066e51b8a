//! Unix, with as few system calls for each file as it allows.

use std::borrow::Cow;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rustix::fs::{FileType, Mode, OFlags, Stat};

/// What a folder is known by, whichever path leads to it: its device and inode.
#[derive(Clone, PartialEq)]
pub struct FolderId(u64, u64);

impl FolderId {
    pub fn of(path: &Path) -> io::Result<Self> {
        fs::metadata(path).map(|metadata| FolderId(metadata.dev(), metadata.ino()))
    }
}

/// The folder, with its final slash, and the name of a path that the walk found.
pub fn split_path(path: &Path) -> (&[u8], &[u8]) {
    let bytes = path.as_os_str().as_bytes();
    bytes.split_at(memchr::memrchr(b'/', bytes).map_or(0, |slash| slash + 1))
}

/// What follows the first `skip` bytes of `path`.
pub fn path_tail(path: &Path, skip: usize) -> Cow<'_, Path> {
    Cow::Borrowed(OsStr::from_bytes(&path.as_os_str().as_bytes()[skip..]).as_ref())
}

/// Opens the files of one folder relative to it, which spares the system a lookup of each part of each path.
#[derive(Default)]
pub struct Opener {
    /// That of the last file.
    folder: Option<OpenFolder>,
}

struct OpenFolder {
    path: Vec<u8>,
    handle: OwnedFd,
    #[cfg(target_os = "linux")]
    is_stored: bool,
}

impl Opener {
    /// Opens a file that the walk found, and says whether it is known to be *stored*: on a file system whose reads
    /// are short only at the end or before an error, unlike those of `/proc` or of a network.
    pub fn open(&mut self, path: &Path) -> io::Result<(File, bool)> {
        let (path, name) = split_path(path);
        let flags = OFlags::RDONLY | OFlags::CLOEXEC | OFlags::NOCTTY;
        let folder = match &mut self.folder {
            Some(known) if known.path == path => known,
            slot => {
                let handle = rustix::fs::open(path, flags | OFlags::DIRECTORY, Mode::empty())?;
                slot.insert(OpenFolder {
                    path: path.to_vec(),
                    #[cfg(target_os = "linux")]
                    is_stored: stores_files(&handle),
                    handle,
                })
            }
        };
        // A link or a mount may lead elsewhere.
        #[cfg(target_os = "linux")]
        if folder.is_stored
            && let Ok(file) =
                rustix::fs::openat2(&folder.handle, name, flags, Mode::empty(), rustix::fs::ResolveFlags::NO_XDEV)
        {
            return Ok((file.into(), true));
        }
        Ok((rustix::fs::openat(&folder.handle, name, flags, Mode::empty())?.into(), false))
    }
}

#[cfg(target_os = "linux")]
fn stores_files(folder: &OwnedFd) -> bool {
    /// The magic numbers of ext2 to ext4, XFS, Btrfs and tmpfs.
    const LOCAL: [u32; 4] = [0xEF53, 0x5846_5342, 0x9123_683E, 0x0102_1994];
    rustix::fs::fstatfs(folder).is_ok_and(|system| LOCAL.contains(&(system.f_type as u32)))
}

/// The regular file that standard output goes to.
pub struct OutputFile(Stat);

impl OutputFile {
    pub fn find() -> Option<Self> {
        rustix::fs::fstat(rustix::stdio::stdout()).ok().filter(is_regular).map(OutputFile)
    }

    pub fn is(&self, file: &File) -> bool {
        rustix::fs::fstat(file).is_ok_and(|file| (file.st_dev, file.st_ino) == (self.0.st_dev, self.0.st_ino))
    }
}

/// Whether standard input is a pipe or a file, as opposed to a terminal or another device.
pub fn stdin_has_data() -> bool {
    let kind = rustix::fs::fstat(rustix::stdio::stdin()).map(|stat| FileType::from_raw_mode(stat.st_mode));
    matches!(kind, Ok(FileType::Fifo | FileType::RegularFile | FileType::Socket))
}

/// Standard input without a buffer, and whether it is known to be a regular file.
pub fn open_stdin() -> io::Result<(File, bool)> {
    let file = File::from(io::stdin().as_fd().try_clone_to_owned()?);
    let is_regular = is_regular(&rustix::fs::fstat(&file)?);
    Ok((file, is_regular))
}

/// Writes without the standard library's line buffering.
pub fn write_stdout(bytes: &[u8]) -> io::Result<usize> {
    Ok(rustix::io::write(rustix::stdio::stdout(), bytes)?)
}

/// Lets a pipe hold 1 MiB, the most that Linux allows by default, so that its two ends seldom wait for each other.
pub fn widen_pipe(pipe: impl AsFd) {
    // It is no pipe, or the limit is reached: then it stays as it is.
    #[cfg(target_os = "linux")]
    let _ = rustix::pipe::fcntl_setpipe_size(&pipe, 1 << 20);
    drop(pipe);
}

pub fn die_when_output_closes() {
    sigpipe::reset();
}

/// Rust answers an allocation that fails with a message and an abort. The large allocations are checked one by one;
/// after any other, this ends the run with `status`, as grep would.
pub fn fail_instead_of_aborting(status: u8) {
    let always = Arc::new(AtomicBool::new(true));
    let _ = signal_hook::flag::register_conditional_shutdown(signal_hook::consts::SIGABRT, status.into(), always);
}

fn is_regular(stat: &Stat) -> bool {
    FileType::from_raw_mode(stat.st_mode) == FileType::RegularFile
}
