//! The command line as the user gave it. `flags` says what each option sets.

use std::env;
use std::ffi::{OsStr, OsString};
use std::path::Path;

use nerode::scan::{Dialect, Encoding};

use crate::status::Fatal;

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

#[derive(Clone, Copy)]
pub enum Topic {
    Help,
    Version,
    Types,
    Manual,
    Completions(clap_complete::Shell),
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

pub enum GlobRule {
    Include(OsString),
    Exclude(OsString),
    ExcludeFrom(OsString),
}

pub enum TypeRule {
    Only(String),
    Not(String),
}

/// The kinds of ignore files that an option `--no-ignore-KIND` has turned off.
#[derive(Default)]
pub struct Disregarded {
    pub dot: bool,
    pub vcs: bool,
    pub exclude: bool,
    pub global: bool,
    pub parent: bool,
}

#[derive(Default)]
pub struct Args {
    pub manner: Manner,
    pub action: Action,
    pub operands: Vec<OsString>,
    /// About words that are valid, but probably not meant as they are read.
    pub warnings: Vec<String>,

    pub patterns: Vec<PatternSource>,
    pub and: Vec<OsString>,
    pub not: Vec<OsString>,
    pub dialect: Option<Dialect>,
    pub case: Case,
    pub whole_word: bool,
    pub whole_line: bool,
    pub invert: bool,
    pub multiline: bool,
    pub normalize: bool,
    pub each_pattern: bool,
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
    pub disregarded: Disregarded,
    pub unrestricted: usize,
    pub max_depth: Option<usize>,
    pub max_filesize: Option<u64>,
    pub globs: Vec<String>,
    pub types: Vec<TypeRule>,
    pub file_rules: Vec<GlobRule>,
    pub excluded_dirs: Vec<OsString>,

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
        let name = Path::new(program).file_name().and_then(OsStr::to_str).unwrap_or_default();
        let (manner, dialect) = match name.strip_suffix(env::consts::EXE_SUFFIX).unwrap_or(name) {
            "grep" => (Manner::Grep, None),
            "egrep" => (Manner::Grep, Some(Dialect::Extended)),
            "fgrep" => (Manner::Grep, Some(Dialect::Fixed)),
            _ => (Manner::Nrg, None),
        };
        Args { manner, dialect, ..Args::default() }
    }

    pub fn usage_error(&self, problem: impl std::fmt::Display) -> Fatal {
        format!("{problem}\nTry '{} --help' for more information.", self.manner.name())
    }

    /// Whether folders are searched in ripgrep's manner: unasked, and without ignored, hidden and binary files.
    pub fn filters_folders(&self) -> bool {
        self.manner == Manner::Nrg && self.directories.is_none()
    }

    pub fn recurses(&self) -> bool {
        self.filters_folders() || self.directories == Some(Directories::Recurse)
    }

    pub fn text_encoding(&self) -> Encoding {
        self.encoding.unwrap_or(if self.manner == Manner::Nrg { Encoding::DETECT } else { Encoding::RAW })
    }

    /// Whether text is UTF-8. For GNU grep that is up to the locale.
    pub fn is_unicode(&self) -> bool {
        let locale =
            || ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().filter_map(env::var_os).find(|name| !name.is_empty());
        self.manner == Manner::Nrg
            || locale()
                .is_some_and(|name| name.to_string_lossy().to_ascii_lowercase().replace('-', "").contains("utf8"))
    }

    pub fn obeys_ignore_files(&self) -> bool {
        self.filters_folders() && !self.no_ignore && self.unrestricted < 1
    }

    pub fn skips_hidden(&self) -> bool {
        self.filters_folders() && !self.hidden && self.unrestricted < 2
    }

    /// GNU grep's `-R` reads them unasked.
    pub fn reads_found_devices(&self) -> bool {
        self.devices.map_or(self.manner == Manner::Grep && self.follow, |devices| devices == Devices::Read)
    }
}
