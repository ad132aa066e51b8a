//! The one place that reads users' text files.

use crate::Result;
use nerode::unstable::toolbox::decode_text;
use std::io::{self, Read};
use std::path::Path;

/// No pattern that compiles is this long, and a device such as /dev/zero would never end.
const MAX_PATTERNS: u64 = 64 << 20;

/// The text of a file of up to `limit` bytes, or of standard input for `-`. It may be UTF-8 or UTF-16.
pub fn read_text(path: &Path, limit: u64) -> Result<String> {
    let read = || -> Result<String> {
        let source: Box<dyn Read> =
            if path == "-" { Box::new(io::stdin()) } else { Box::new(std::fs::File::open(path)?) };
        let mut bytes = vec![];
        if source.take(limit + 1).read_to_end(&mut bytes)? as u64 > limit {
            return Err(format!("it is larger than {} MiB", limit >> 20).into());
        }
        decode_text(&bytes).map_err(|valid| {
            let (line, column) =
                (valid.split('\n').count(), valid.chars().rev().take_while(|&c| c != '\n').count() + 1);
            format!("line {line} is not UTF-8 or UTF-16, at column {column}; save the file as UTF-8").into()
        })
    };
    read().map_err(|error| format!("{}: {error}", path.display()).into())
}

/// The patterns of a file, each with the number of its line. Lines end in LF, CRLF or CR.
pub fn read_patterns(path: &Path) -> Result<Vec<(String, usize)>> {
    let text = read_text(path, MAX_PATTERNS)?;
    let is_comment =
        |line: &str| line.strip_prefix('#').is_some_and(|rest| rest.chars().take(1).all(char::is_whitespace));
    let lines = text.lines().flat_map(|line| line.split('\r')).map(String::from).zip(1..);
    Ok(lines.filter(|(line, _)| !line.trim().is_empty() && !is_comment(line)).collect())
}
