//! The one table of options, from which come the parser, `--help`, the manual page and the completions.

use std::ffi::{OsStr, OsString};
use std::num::IntErrorKind;

use nerode::scan::{Dialect, Encoding};

use crate::args::*;

pub struct Flag {
    pub short: Option<char>,
    /// The long name, then its aliases.
    pub longs: &'static [&'static str],
    pub help: &'static str,
    pub effect: Effect,
    /// Whether `--help` explains it, or only names it.
    pub is_common: bool,
    /// The only manner that has it.
    only: Option<Manner>,
}

/// What an option does. One with a value gives the value's name, and may refuse it with a reason.
pub enum Effect {
    Switch(fn(&mut Args)),
    Dialect(Dialect),
    Value(&'static str, fn(&mut Args, OsString) -> Result<(), String>),
    OptionalValue(&'static str, fn(&mut Args, Option<OsString>) -> Result<(), String>),
}

pub struct Group {
    pub title: &'static str,
    flags: &'static [Flag],
}

impl Group {
    pub fn flags(&self, manner: Manner) -> impl Iterator<Item = &'static Flag> + use<> {
        self.flags.iter().filter(move |flag| flag.only.is_none_or(|only| only == manner))
    }
}

pub fn all(manner: Manner) -> impl Iterator<Item = &'static Flag> {
    GROUPS.iter().flat_map(move |group| group.flags(manner))
}

/// In the table, no short form.
const LONG: char = ' ';

const fn flag(short: char, longs: &'static [&'static str], help: &'static str, effect: Effect) -> Flag {
    Flag { short: if short == LONG { None } else { Some(short) }, longs, help, effect, is_common: true, only: None }
}

impl Flag {
    const fn rare(self) -> Self {
        Flag { is_common: false, ..self }
    }

    const fn nrg(self) -> Self {
        Flag { only: Some(Manner::Nrg), ..self }
    }

    const fn grep(self) -> Self {
        Flag { only: Some(Manner::Grep), ..self }
    }
}

use Effect::{OptionalValue, Switch, Value};

pub static GROUPS: [Group; 7] = [
    Group { title: "Patterns", flags: PATTERNS },
    Group { title: "Files", flags: FILES },
    Group { title: "Text", flags: TEXT },
    Group { title: "What to print", flags: REPORTS },
    Group { title: "How to print it", flags: LAYOUT },
    Group { title: "Context", flags: CONTEXT },
    Group { title: "Other", flags: OTHER },
];

#[rustfmt::skip]
const PATTERNS: &[Flag] = &[
    flag('e', &["regexp"], "A pattern; any one of several may match",
        Value("PATTERN", |a, v| push(&mut a.patterns, PatternSource::Text(v)))),
    flag('f', &["file"], "Patterns from a file, one a line",
        Value("FILE", |a, v| push(&mut a.patterns, PatternSource::File(v)))),
    flag(LONG, &["and"], "A line must match this too", Value("PATTERN", |a, v| push(&mut a.and, v))).nrg(),
    flag(LONG, &["not"], "A line must not match this", Value("PATTERN", |a, v| push(&mut a.not, v))).nrg(),
    flag('F', &["fixed-strings", "fixed-regexp"], "Patterns are plain strings", Effect::Dialect(Dialect::Fixed)),
    flag('E', &["extended-regexp"], "POSIX extended syntax", Effect::Dialect(Dialect::Extended)),
    flag('G', &["basic-regexp"], "POSIX basic syntax", Effect::Dialect(Dialect::Basic)),
    flag('P', &["perl-regexp"], "Perl syntax, without back-references and look-around",
        Effect::Dialect(Dialect::Perl)).rare(),
    flag('i', &["ignore-case"], "Ignore case", Switch(|a| a.case = Case::Insensitive)),
    flag('y', &[], "The same as -i", Switch(|a| a.case = Case::Insensitive)).rare(),
    flag('S', &["smart-case"], "Ignore case unless a pattern has a capital", Switch(|a| a.case = Case::Smart)).nrg(),
    flag(LONG, &["no-ignore-case"], "Mind case (the default)", Switch(|a| a.case = Case::Sensitive)).rare(),
    flag('w', &["word-regexp"], "Match whole words only", Switch(|a| a.whole_word = true)),
    flag('x', &["line-regexp"], "Match whole lines only", Switch(|a| a.whole_line = true)),
    flag('v', &["invert-match"], "Select the lines that do not match", Switch(|a| a.invert = true)),
    flag(LONG, &["multiline"], "Let a match span lines", Switch(|a| a.multiline = true)).nrg().rare(),
];

#[rustfmt::skip]
const FILES: &[Flag] = &[
    flag('g', &["glob"], "Only files that match; !GLOB excludes",
        Value("GLOB", |a, v| push(&mut a.globs, text(v)?))).nrg(),
    flag('t', &["type"], "Only files of this type, such as rust or py",
        Value("TYPE", |a, v| push(&mut a.types, TypeRule::Only(text(v)?)))).nrg(),
    flag(LONG, &["type-not"], "No files of this type",
        Value("TYPE", |a, v| push(&mut a.types, TypeRule::Not(text(v)?)))).nrg().rare(),
    flag(LONG, &["type-list"], "List the file types",
        Switch(|a| a.action = Action::Describe(Topic::Types))).nrg().rare(),
    flag('u', &["unrestricted"], "Ignored files too; -uu hidden, -uuu binary", Switch(|a| a.unrestricted += 1)).nrg(),
    flag(LONG, &["hidden"], "Search hidden files and folders", Switch(|a| a.hidden = true)).nrg().rare(),
    flag(LONG, &["no-ignore"], "Disregard .gitignore, .ignore and the like",
        Switch(|a| a.no_ignore = true)).nrg().rare(),
    flag(LONG, &["no-ignore-vcs"], "Disregard all of git's ignore files",
        Switch(|a| a.disregarded.vcs = true)).nrg().rare(),
    flag(LONG, &["no-ignore-dot"], "Disregard .ignore and .rgignore",
        Switch(|a| a.disregarded.dot = true)).nrg().rare(),
    flag(LONG, &["no-ignore-exclude"], "Disregard git's info/exclude",
        Switch(|a| a.disregarded.exclude = true)).nrg().rare(),
    flag(LONG, &["no-ignore-global"], "Disregard git's global excludes",
        Switch(|a| a.disregarded.global = true)).nrg().rare(),
    flag(LONG, &["no-ignore-parent"], "Disregard the ignore files above the folder searched",
        Switch(|a| a.disregarded.parent = true)).nrg().rare(),
    flag('r', &["recursive"], "Search everything in folders", Switch(|a| a.directories = Some(Directories::Recurse))),
    flag('R', &["dereference-recursive"], "As -r, and follow symbolic links",
        Switch(|a| (a.directories, a.follow) = (Some(Directories::Recurse), true))).rare(),
    flag(LONG, &["follow"], "Follow symbolic links in folders", Switch(|a| a.follow = true)).nrg().rare(),
    flag(LONG, &["include"], "Only files whose name matches",
        Value("GLOB", |a, v| push(&mut a.file_rules, GlobRule::Include(v)))).rare(),
    flag(LONG, &["exclude"], "No files whose name matches",
        Value("GLOB", |a, v| push(&mut a.file_rules, GlobRule::Exclude(v)))).rare(),
    flag(LONG, &["exclude-from"], "No files whose name matches a line of this file",
        Value("FILE", |a, v| push(&mut a.file_rules, GlobRule::ExcludeFrom(v)))).rare(),
    flag(LONG, &["exclude-dir"], "No folders whose name matches",
        Value("GLOB", |a, v| push(&mut a.excluded_dirs, v))).rare(),
    flag(LONG, &["max-depth"], "Descend at most this many folders",
        Value("NUM", |a, v| set(&mut a.max_depth, number(&v)?))).nrg().rare(),
    flag(LONG, &["max-filesize"], "Skip larger files in folders; takes K, M or G",
        Value("SIZE", |a, v| set(&mut a.max_filesize, size(&v)?))).nrg().rare(),
    flag('d', &["directories"], "What to do with a folder: read, recurse or skip",
        Value("ACTION", |a, v| set(&mut a.directories, choice(&v, DIRECTORIES)?))).rare(),
    flag('D', &["devices"], "What to do with a device, pipe or socket: read or skip",
        Value("ACTION", |a, v| set(&mut a.devices, choice(&v, DEVICES)?))).rare(),
];

#[rustfmt::skip]
const TEXT: &[Flag] = &[
    flag('a', &["text"], "Search binary files as text", Switch(|a| a.binary_files = Some(BinaryFiles::Text))),
    flag('I', &[], "Take binary files not to match",
        Switch(|a| a.binary_files = Some(BinaryFiles::WithoutMatch))).rare(),
    flag(LONG, &["binary-files"], "What binary files are: binary, text or without-match",
        Value("KIND", |a, v| set(&mut a.binary_files, choice(&v, BINARY_FILES)?))).rare(),
    flag(LONG, &["encoding"], "Read text as latin1, shift_jis, ... or none",
        Value("NAME", |a, v| set(&mut a.encoding, encoding(&v)?))).nrg(),
    flag(LONG, &["normalize"], "Let composed and decomposed accents match each other",
        Switch(|a| a.normalize = true)).nrg().rare(),
    flag(LONG, &["search-zip"], "Decompress files in folders too", Switch(|a| a.search_zip = true)).nrg(),
    flag('z', &["null-data"], "Lines end in NUL", Switch(|a| a.null_data = true)).rare(),
    flag('U', &["binary"], "The CR of a CRLF is part of the line", Switch(|a| a.keep_cr = true)).rare(),
    flag(LONG, &["line-limit"], "Give up on a file at a longer line (default 2G)",
        Value("SIZE", |a, v| set(&mut a.line_limit, size(&v)?))).nrg().rare(),
];

#[rustfmt::skip]
const REPORTS: &[Flag] = &[
    flag('o', &["only-matching"], "Only the matches, one a line", Switch(|a| a.only_matching = true)),
    flag(LONG, &["each-pattern"], "Each pattern's own matches, overlapping or not",
        Switch(|a| a.each_pattern = true)).nrg().rare(),
    flag(LONG, &["replace"], "TEXT in place of each match; $1 is a group",
        Value("TEXT", |a, v| set(&mut a.replacement, v.into_encoded_bytes()))).nrg(),
    flag('c', &["count"], "The number of selected lines in each file", Switch(|a| a.counted = Some(Counted::Lines))),
    flag(LONG, &["count-matches"], "The number of matches in each file",
        Switch(|a| a.counted = Some(Counted::Matches))).nrg().rare(),
    flag('l', &["files-with-matches"], "The names of files with a selected line",
        Switch(|a| a.listing = Some(Listing::WithMatch))),
    flag('L', &["files-without-match"], "The names of files without one",
        Switch(|a| a.listing = Some(Listing::WithoutMatch))),
    flag(LONG, &["files"], "The names of the files that would be searched",
        Switch(|a| a.action = Action::ListFiles)).nrg().rare(),
    flag('m', &["max-count"], "At most NUM selected lines of each file", Value("NUM", max_count)),
    flag('q', &["quiet", "silent"], "Nothing; stop at the first selected line", Switch(|a| a.quiet = true)),
    flag(LONG, &["json"], "JSON Lines, in ripgrep's format", Switch(|a| a.json = true)).nrg(),
    flag(LONG, &["vimgrep"], "FILE:LINE:COLUMN:TEXT for each match", Switch(|a| a.vimgrep = true)).nrg().rare(),
    flag(LONG, &["stats"], "Totals at the end", Switch(|a| a.stats = true)).nrg().rare(),
];

#[rustfmt::skip]
const LAYOUT: &[Flag] = &[
    flag('n', &["line-number"], "With line numbers", Switch(|a| a.line_number = Some(true))),
    flag('N', &["no-line-number"], "Without line numbers", Switch(|a| a.line_number = Some(false))).nrg().rare(),
    flag('H', &["with-filename"], "With file names", Switch(|a| a.with_filename = Some(true))),
    flag('h', &["no-filename"], "Without file names", Switch(|a| a.with_filename = Some(false))),
    flag(LONG, &["heading"], "With each file's name above its lines", Switch(|a| a.heading = Some(true))).nrg().rare(),
    flag(LONG, &["no-heading"], "With the file's name on each line", Switch(|a| a.heading = Some(false))).nrg().rare(),
    flag(LONG, &["column"], "With the column of the first match, in bytes", Switch(|a| a.column = true)).nrg().rare(),
    flag('b', &["byte-offset"], "With the offset of each line, or under -o each match",
        Switch(|a| a.byte_offset = true)).rare(),
    flag(LONG, &["pattern-id"], "With the numbers of the patterns that match", Switch(|a| a.pattern_id = true)).nrg(),
    flag('M', &["max-columns"], "Of a long line, NUM columns around its match",
        Value("NUM", |a, v| set(&mut a.max_columns, number(&v)?))).nrg(),
    flag(LONG, &["color", "colour"], "In colour: always, never or auto",
        OptionalValue("WHEN", |a, v| set(&mut a.color, v.map_or(Ok(When::Auto), |v| when(&v))?))),
    flag('T', &["initial-tab"], "With the text aligned at a tab stop", Switch(|a| a.initial_tab = true)).rare(),
    flag('Z', &["null"], "With NUL after each file name", Switch(|a| a.null_after_name = true)).rare(),
    flag(LONG, &["label"], "The name to show for standard input", Value("NAME", |a, v| set(&mut a.label, v))).rare(),
    flag(LONG, &["line-buffered"], "Write each line at once", Switch(|a| a.line_buffered = true)).rare(),
    flag('u', &["unix-byte-offsets"], "Has no effect", Switch(|_| {})).grep().rare(),
];

#[rustfmt::skip]
const CONTEXT: &[Flag] = &[
    flag('A', &["after-context"], "NUM lines after each selected line",
        Value("NUM", |a, v| set(&mut a.after, number(&v)?))),
    flag('B', &["before-context"], "NUM lines before it", Value("NUM", |a, v| set(&mut a.before, number(&v)?))),
    flag('C', &["context"], "NUM lines on both sides; -NUM for short",
        Value("NUM", |a, v| set(&mut a.context, number(&v)?))),
    flag(LONG, &["passthru"], "All other lines too", Switch(|a| a.passthru = true)).nrg().rare(),
    flag(LONG, &["group-separator"], "The line between groups, instead of --", Value("TEXT", group_separator)).rare(),
    flag(LONG, &["no-group-separator"], "No line between groups",
        Switch(|a| a.group_separator = GroupSeparator::None)).rare(),
];

#[rustfmt::skip]
const OTHER: &[Flag] = &[
    flag('s', &["no-messages"], "Say nothing about unreadable files", Switch(|a| a.no_messages = true)),
    flag('j', &["threads"], "Use NUM threads", Value("NUM", |a, v| set(&mut a.threads, number(&v)?))).nrg(),
    flag(LONG, &["explain"], "Print the search plan on standard error", Switch(|a| a.explain = true)).nrg(),
    flag(LONG, &["generate"], "Print man, or bash, zsh or fish completions", Value("WHAT", generate)).nrg(),
    flag('V', &["version"], "Print the version", Switch(|a| a.action = Action::Describe(Topic::Version))).rare(),
    flag(LONG, &["help"], "Print a summary of the options", Switch(|a| a.action = Action::Describe(Topic::Help))).rare(),
];

const DIRECTORIES: &[(&str, Directories)] =
    &[("read", Directories::Read), ("recurse", Directories::Recurse), ("skip", Directories::Skip)];
const DEVICES: &[(&str, Devices)] = &[("read", Devices::Read), ("skip", Devices::Skip)];
const BINARY_FILES: &[(&str, BinaryFiles)] =
    &[("binary", BinaryFiles::Binary), ("text", BinaryFiles::Text), ("without-match", BinaryFiles::WithoutMatch)];

fn set<T>(field: &mut Option<T>, value: T) -> Result<(), String> {
    *field = Some(value);
    Ok(())
}

fn push<T>(list: &mut Vec<T>, value: T) -> Result<(), String> {
    list.push(value);
    Ok(())
}

fn text(value: OsString) -> Result<String, String> {
    value.into_string().map_err(|value| format!("'{}' is not UTF-8", value.display()))
}

/// A number too large to hold is as good as endless.
fn number(value: &OsStr) -> Result<usize, String> {
    match value.to_string_lossy().trim_start().parse::<usize>() {
        Err(error) if *error.kind() == IntErrorKind::PosOverflow => Ok(usize::MAX),
        parsed => parsed.map_err(|_| format!("'{}' is not a whole number from 0 up", value.display())),
    }
}

fn size(value: &OsStr) -> Result<u64, String> {
    let text = value.to_string_lossy().to_ascii_uppercase();
    let unit =
        [('K', 10), ('M', 20), ('G', 30)].iter().find_map(|&(unit, shift)| Some((text.strip_suffix(unit)?, shift)));
    let (digits, shift) = unit.unwrap_or((&text, 0));
    let count =
        number(digits.as_ref()).map_err(|_| format!("'{}' is not a size such as 500K or 2G", value.display()))?;
    Ok((count as u64).saturating_mul(1 << shift))
}

/// One of `choices`, by its name or a start of it that only one has.
fn choice<T: Copy>(value: &OsStr, choices: &[(&str, T)]) -> Result<T, String> {
    let mut fitting = choices.iter().filter(|(name, _)| name.as_bytes().starts_with(value.as_encoded_bytes()));
    if let (Some(&(_, chosen)), None) = (fitting.next(), fitting.next()) {
        return Ok(chosen);
    }
    let names: Vec<_> = choices.iter().map(|&(name, _)| name).collect();
    Err(format!("'{}' is not one of {}", value.display(), names.join(", ")))
}

fn when(value: &OsStr) -> Result<When, String> {
    match value.to_ascii_lowercase().to_str() {
        Some("always" | "yes" | "force") => Ok(When::Always),
        Some("never" | "no" | "none") => Ok(When::Never),
        Some("auto" | "tty" | "if-tty") => Ok(When::Auto),
        _ => Err(format!("'{}' is not one of always, never, auto", value.display())),
    }
}

fn encoding(value: &OsStr) -> Result<Encoding, String> {
    let label = value.to_string_lossy().to_ascii_lowercase();
    // Other tools put dashes and underscores elsewhere, as in `latin-1`, `utf16le` and `euc_kr`.
    let spellings = [label.clone(), label.replace('_', "-"), label.replace(['-', '_'], "").replace("utf", "utf-")];
    match &*label {
        "auto" => Ok(Encoding::DETECT),
        "none" => Ok(Encoding::RAW),
        _ => spellings.iter().find_map(|label| Encoding::for_label(label)).ok_or_else(|| {
            format!("'{label}' is not among the known encodings, such as latin1, windows-1251, shift_jis and utf-16le")
        }),
    }
}

/// To GNU grep, a negative count is no limit.
fn max_count(args: &mut Args, value: OsString) -> Result<(), String> {
    let is_negative = value.to_str().and_then(|text| number(text.strip_prefix('-')?.as_ref()).ok()).is_some();
    args.max_count = if is_negative { None } else { Some(number(&value)? as u64) };
    Ok(())
}

fn group_separator(args: &mut Args, value: OsString) -> Result<(), String> {
    args.group_separator = GroupSeparator::Custom(value.into_encoded_bytes());
    Ok(())
}

fn generate(args: &mut Args, value: OsString) -> Result<(), String> {
    use clap_complete::Shell;
    let shells = [("bash", Shell::Bash), ("zsh", Shell::Zsh), ("fish", Shell::Fish)];
    let [bash, zsh, fish] = shells.map(|(name, shell)| (name, Topic::Completions(shell)));
    args.action = Action::Describe(choice(&value, &[("man", Topic::Manual), bash, zsh, fish])?);
    Ok(())
}
