//! Tells the skipped files that a user would miss, such as old logs, from those that nobody means to search.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

use nerode::scan::Summary;
use nerode::unstable::is_unprintable;

use crate::folder::Origin;
use crate::notices::Reason;

/// How much of each end of a file is looked at. Binary data shows a control code within a few dozen bytes.
const SAMPLE: u64 = 1024;

/// Pictures that are gzip inside.
const COMPRESSED_PICTURES: [&str; 4] = ["svgz", "emz", "wmz", "xcfgz"];

/// The names under which a format that we cannot read holds files. Under others it is a document, a program or the like.
const ARCHIVES: [&str; 13] = ["zip", "7z", "rar", "cab", "lz4", "lzma", "lz", "tlz", "lzo", "z", "taz", "sz", "zz"];

/// Formats that are known by a file's name, as their first bytes can be anything.
const UNSIGNED: [(&str, &str); 2] = [("br", "brotli"), ("lzma", "lzma")];

/// Why the search did not see the contents of the input called `name`, if it is compressed and the user should know.
/// `file` is given if it can be read again.
pub fn unopened(name: &[u8], origin: Origin, file: Option<&File>, summary: &Summary) -> Option<Reason> {
    let Some(format) = summary.unopened else {
        let (_, format) = UNSIGNED.into_iter().find(|(extension, _)| has_extension(name, &[extension]))?;
        // `.br` also ends the names of Brazil's hosts.
        return (!summary.decoded && !is_utf8_text(&sample(file?, 0))).then_some(Reason::Unreadable(format));
    };
    let is_missed = match origin {
        Origin::Named => true,
        Origin::Found if format.is_readable() => !has_extension(name, &COMPRESSED_PICTURES),
        Origin::Found => summary.decoded || has_extension(name, &ARCHIVES),
    };
    let can_open = format.is_readable() && !summary.decoded;
    is_missed.then_some(if can_open { Reason::Compressed } else { Reason::Unreadable(format.name()) })
}

/// Whether a file that was skipped as binary is probably text with NULs in it. A log gets those when it is truncated
/// while a program writes to it, or when the machine crashes.
pub fn is_damaged_text(name: &[u8], file: &File) -> bool {
    let is_text = |bytes: &[u8]| bytes.iter().all(|&byte| byte == 0 || !is_unprintable(byte));
    let file_name = name.rsplit(|&byte| std::path::is_separator(byte.into())).next().unwrap_or_default();
    if file_name.split(|&byte| matches!(byte, b'.' | b'-')).skip(1).any(|part| part == b"log") {
        return true;
    }
    let head = sample(file, 0);
    is_text(&head)
        && (head.contains(&b'\n') || {
            // The NULs of a truncated log can go on for gigabytes.
            let tail = sample(file, file.metadata().map_or(0, |metadata| metadata.len().saturating_sub(SAMPLE)));
            is_text(&tail) && tail.contains(&b'\n')
        })
}

fn is_utf8_text(bytes: &[u8]) -> bool {
    let is_utf8 = str::from_utf8(bytes).err().is_none_or(|error| error.error_len().is_none());
    is_utf8 && !bytes.iter().copied().any(is_unprintable)
}

/// The bytes at `position`, as far as they can be read.
fn sample(mut file: &File, position: u64) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(SAMPLE as usize);
    let _ = file.seek(SeekFrom::Start(position)).and_then(|_| file.take(SAMPLE).read_to_end(&mut bytes));
    bytes
}

fn has_extension(name: &[u8], extensions: &[&str]) -> bool {
    let extension = memchr::memrchr(b'.', name).map(|dot| &name[dot + 1..]);
    extension.is_some_and(|extension| extensions.iter().any(|wanted| extension.eq_ignore_ascii_case(wanted.as_bytes())))
}
