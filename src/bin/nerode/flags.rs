//! The flags that say what a pattern means, and bytes as arguments.

use nerode::verify::Options;

#[derive(clap::Args)]
#[command(next_help_heading = "Meaning of patterns")]
pub struct PatternFlags {
    /// Ignore case
    #[arg(short, long)]
    ignore_case: bool,
    /// Match bytes, with ASCII classes and word boundaries
    #[arg(long)]
    no_unicode: bool,
    /// Take texts to be valid UTF-8, as a regex over `str` does
    #[arg(long)]
    utf8: bool,
    /// Prefer the longest match, as POSIX does
    #[arg(long)]
    longest: bool,
    /// The byte that ends a line, such as '\x00' [default: '\n']
    #[arg(long, value_name = "BYTE", value_parser = one_byte)]
    line_terminator: Option<u8>,
}

impl PatternFlags {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.case_insensitive = self.ignore_case;
        options.unicode = !self.no_unicode;
        options.utf8 = self.utf8;
        options.longest = self.longest;
        options.line_terminator = self.line_terminator.unwrap_or(options.line_terminator);
        options
    }
}

/// The arguments that give `options`.
pub fn spell(options: &Options) -> Vec<String> {
    let terminator = format!("--line-terminator={}", options.line_terminator.escape_ascii());
    let flags = [
        (options.case_insensitive, "--ignore-case"),
        (!options.unicode, "--no-unicode"),
        (options.utf8, "--utf8"),
        (options.longest, "--longest"),
        (options.line_terminator != Options::default().line_terminator, &terminator),
    ];
    flags.into_iter().filter(|(given, _)| *given).map(|(_, flag)| flag.into()).collect()
}

/// Undoes `escape_ascii`.
pub fn unescape(argument: &str) -> Result<Box<[u8]>, String> {
    let (mut bytes, mut rest) = (vec![], argument.bytes());
    while let Some(byte) = rest.next() {
        let meant = match (byte == b'\\').then(|| rest.next()) {
            None => Some(byte),
            Some(Some(b'n')) => Some(b'\n'),
            Some(Some(b'r')) => Some(b'\r'),
            Some(Some(b't')) => Some(b'\t'),
            Some(Some(b'x')) => {
                (0..2).try_fold(0, |value, _| Some(16 * value + char::from(rest.next()?).to_digit(16)? as u8))
            }
            Some(other) => other.filter(|byte| b"\\'\"".contains(byte)),
        };
        bytes.push(meant.ok_or(r#"a backslash must begin one of \n, \r, \t, \\, \', \" and \xHH"#)?);
    }
    Ok(bytes.into())
}

fn one_byte(argument: &str) -> Result<u8, String> {
    match *unescape(argument)? {
        [byte] => Ok(byte),
        _ => Err("it must be one byte".into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_survives_escaping() {
        let bytes = Vec::from_iter(0..=255);
        assert_eq!(*unescape(&bytes.escape_ascii().to_string()).unwrap(), *bytes);
        assert!([r"\", r"\q", r"\x4", r"\x+4"].iter().all(|bad| unescape(bad).is_err()));
    }
}
