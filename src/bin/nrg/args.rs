//! The command line as the user gave it. `flags` says what each option sets, and `settings` what follows from them.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use lexopt::Arg;
use nerode::scan::{Dialect, Encoding};

use crate::Fatal;
use crate::flags::{self, Effect, Flag};
use crate::globs::GlobRule;
use crate::help::Topic;

/// Whose habits the program has, which goes by the name it was called under.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Manner {
    #[default]
    Nrg,
    Grep,
}

impl Manner {
    pub fn name(self) -> &'static str {
        match self {
            Manner::Nrg => "nrg",
            Manner::Grep => "grep",
        }
    }
}

#[derive(Clone, Copy, Default)]
pub enum Action {
    #[default]
    Search,
    ListFiles,
    Describe(Topic),
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Case {
    #[default]
    Sensitive,
    Insensitive,
    Smart,
}

#[derive(Clone, Copy, PartialEq)]
pub enum When {
    Never,
    Auto,
    Always,
}

#[derive(Clone, Copy, PartialEq)]
pub enum BinaryFiles {
    Binary,
    Text,
    WithoutMatch,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Directories {
    Read,
    Recurse,
    Skip,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Devices {
    Read,
    Skip,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Listing {
    WithMatch,
    WithoutMatch,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Counted {
    Lines,
    Matches,
}

#[derive(Clone, Default)]
pub enum GroupSeparator {
    #[default]
    Dashes,
    Custom(Vec<u8>),
    None,
}

pub enum PatternSource {
    Text(OsString),
    File(OsString),
}

pub enum TypeRule {
    Only(String),
    Not(String),
}

#[derive(Default)]
pub struct Args {
    pub manner: Manner,
    pub action: Action,
    pub operands: Vec<OsString>,

    pub patterns: Vec<PatternSource>,
    pub and: Vec<OsString>,
    pub not: Vec<OsString>,
    pub dialect: Option<Dialect>,
    pub case: Case,
    pub whole_word: bool,
    pub whole_line: bool,
    pub invert: bool,
    pub multiline: bool,
    pub max_count: Option<u64>,

    pub null_data: bool,
    pub keep_cr: bool,
    pub binary_files: Option<BinaryFiles>,
    pub encoding: Option<Encoding>,
    pub search_zip: bool,
    pub line_limit: Option<u64>,

    pub directories: Option<Directories>,
    pub devices: Option<Devices>,
    pub follow: bool,
    pub hidden: bool,
    pub no_ignore: bool,
    pub unrestricted: usize,
    pub max_depth: Option<usize>,
    pub max_filesize: Option<u64>,
    pub globs: Vec<String>,
    pub types: Vec<TypeRule>,
    pub file_rules: Vec<GlobRule>,
    pub excluded_dirs: Vec<GlobRule>,

    pub quiet: bool,
    pub listing: Option<Listing>,
    pub counted: Option<Counted>,
    pub json: bool,
    pub vimgrep: bool,
    pub only_matching: bool,
    pub replacement: Option<Vec<u8>>,
    pub with_filename: Option<bool>,
    pub heading: Option<bool>,
    pub line_number: Option<bool>,
    pub column: bool,
    pub byte_offset: bool,
    pub pattern_id: bool,
    pub initial_tab: bool,
    pub null_after_name: bool,
    pub label: Option<OsString>,
    pub color: Option<When>,
    pub max_columns: Option<usize>,
    pub line_buffered: bool,

    pub before: Option<usize>,
    pub after: Option<usize>,
    pub context: Option<usize>,
    pub passthru: bool,
    pub group_separator: GroupSeparator,

    pub no_messages: bool,
    pub threads: Option<usize>,
    pub stats: bool,
    pub explain: bool,
}

impl Args {
    /// The arguments that the program's name stands for.
    pub fn for_program(program: &OsStr) -> Self {
        let (manner, dialect) = match Path::new(program).file_name().and_then(OsStr::to_str) {
            Some("grep") => (Manner::Grep, None),
            Some("egrep") => (Manner::Grep, Some(Dialect::Extended)),
            Some("fgrep") => (Manner::Grep, Some(Dialect::Fixed)),
            _ => (Manner::Nrg, None),
        };
        Args { manner, dialect, ..Args::default() }
    }

    pub fn parse(&mut self, words: impl Iterator<Item = OsString>) -> Result<(), Fatal> {
        let mut parser = lexopt::Parser::from_args(words);
        parser.set_short_equals(false);
        self.parse_words(&mut parser).map_err(|problem| self.usage_error(problem))
    }

    pub fn usage_error(&self, problem: impl std::fmt::Display) -> Fatal {
        format!("{problem}\nTry '{} --help' for more information.", self.manner.name())
    }

    fn parse_words(&mut self, parser: &mut lexopt::Parser) -> Result<(), lexopt::Error> {
        // The digits of `-NUM` so far, in the current word.
        let mut number: Option<usize> = None;
        loop {
            let digits = number.take().filter(|_| parser.try_raw_args().is_none());
            let (flag, name) = match parser.next()? {
                None => return Ok(()),
                Some(Arg::Value(operand)) => {
                    self.operands.push(operand);
                    if self.manner == Manner::Grep && std::env::var_os("POSIXLY_CORRECT").is_some() {
                        self.operands.extend(parser.raw_args()?);
                    }
                    continue;
                }
                Some(Arg::Short(digit @ '0'..='9')) => {
                    let digit = usize::from(digit as u8 - b'0');
                    number = Some(digits.unwrap_or(0).saturating_mul(10).saturating_add(digit));
                    self.context = number;
                    continue;
                }
                Some(Arg::Short(letter)) => {
                    let flag = flags::all(self.manner).find(|flag| flag.short == Some(letter));
                    (flag.ok_or_else(|| format!("unknown option '-{letter}'"))?, format!("-{letter}"))
                }
                Some(Arg::Long(name)) => (long_flag(name, self.manner)?, format!("--{name}")),
            };
            let applied = match flag.effect {
                Effect::Switch(set) => {
                    set(self);
                    Ok(())
                }
                Effect::Dialect(dialect) => match self.dialect.replace(dialect) {
                    Some(earlier) if earlier != dialect => Err("only one of -E, -F, -G and -P can be used".to_owned()),
                    _ => Ok(()),
                },
                Effect::Value(_, set) => set(self, parser.value()?),
                Effect::OptionalValue(_, set) => set(self, parser.optional_value()),
            };
            applied.map_err(|problem| format!("{name}: {problem}"))?;
        }
    }
}

/// Finds a long option by its name or the start of it. What is short for one of GNU grep's stays short for that.
fn long_flag(name: &str, manner: Manner) -> Result<&'static Flag, String> {
    if let Some(flag) = flags::all(manner).find(|flag| flag.longs.contains(&name)) {
        return Ok(flag);
    }
    let completions = |manner| {
        let complete =
            |flag: &'static Flag| flag.longs.iter().find(|long| long.starts_with(name)).map(|long| (flag, *long));
        flags::all(manner).filter_map(complete).collect::<Vec<_>>()
    };
    match (&completions(Manner::Grep)[..], &completions(manner)[..]) {
        ([(flag, _)], _) | (_, [(flag, _)]) => Ok(flag),
        (_, []) => Err(format!("unknown option '--{name}'")),
        (_, several) => {
            let names: Vec<_> = several.iter().map(|(_, long)| format!("--{long}")).collect();
            Err(format!("'--{name}' could be {}", names.join(" or ")))
        }
    }
}
