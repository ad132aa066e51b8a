//! What follows from the options, the manner, and where the output goes.

use std::env;
use std::io::{self, IsTerminal};
use std::num::NonZero;
use std::sync::OnceLock;

use nerode::scan::{Binary, Encoding, Misses, Report, SearcherBuilder};

use crate::args::{Args, BinaryFiles, Counted, GroupSeparator, Listing, Manner, When};
use crate::colors::Palette;
use crate::folder::Origin;

/// Beyond this many threads the page cache and the walk set the pace, and more only take memory.
const MOST_DEFAULT_THREADS: usize = 16;

/// Far more than any machine gains from, and few enough that a slip of the finger does not exhaust it.
const MOST_THREADS: usize = 256;

/// What is printed for each input.
#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Quiet,
    List(Listing),
    Count(Counted),
    Json,
    Lines,
}

pub struct Settings {
    pub args: Args,
    pub mode: Mode,
    pub palette: Palette,
    pub colored: bool,
    pub terminator: u8,
    pub heading: bool,
    pub line_number: bool,
    pub column: bool,
    /// The whole line between two groups of context; empty if there is none.
    pub group_separator: Vec<u8>,
    /// Output is written as it is found.
    pub eager: bool,
    /// Lines that are not UTF-8 count as binary, as they do to GNU grep in a UTF-8 locale.
    pub conceals_invalid: bool,
    /// JSON says which pattern matched.
    pub json_pattern_id: bool,
    threads: OnceLock<usize>,
}

impl Settings {
    pub fn new(args: Args, pattern_count: usize, only_stdin: bool) -> Self {
        let mode = match (args.listing, args.counted) {
            _ if args.quiet => Mode::Quiet,
            (Some(listing), _) => Mode::List(listing),
            (_, Some(counted)) => Mode::Count(if args.invert { Counted::Lines } else { counted }),
            _ if args.json => Mode::Json,
            _ => Mode::Lines,
        };
        let on_terminal = io::stdout().is_terminal();
        let for_people = on_terminal && args.manner == Manner::Nrg && !args.vimgrep;
        let colored = mode != Mode::Json
            && match args.color.unwrap_or(if for_people { When::Auto } else { When::Never }) {
                When::Never => false,
                When::Auto => on_terminal && terminal_wants_color(args.manner),
                When::Always => true,
            };
        let palette = if colored { Palette::from_environment(&args) } else { Palette::default() };
        let column = args.column || args.vimgrep;
        Settings {
            mode,
            colored,
            terminator: if args.null_data { 0 } else { b'\n' },
            heading: args.heading.unwrap_or(for_people) && !args.vimgrep,
            line_number: args.line_number.unwrap_or(column || mode == Mode::Json || (for_people && !only_stdin)),
            column,
            group_separator: group_separator(&args, &palette),
            palette,
            eager: on_terminal || args.line_buffered,
            conceals_invalid: args.manner == Manner::Grep
                && args.is_unicode()
                && args.binary_files != Some(BinaryFiles::Text),
            json_pattern_id: args.pattern_id || pattern_count > 1,
            threads: OnceLock::new(),
            args,
        }
    }

    /// Asking the system takes several reads of `/proc` and `/sys`, which a small search is spared.
    pub fn threads(&self) -> usize {
        *self.threads.get_or_init(|| match self.args.threads {
            None | Some(0) => std::thread::available_parallelism().map_or(1, NonZero::get).min(MOST_DEFAULT_THREADS),
            Some(threads) => threads.min(MOST_THREADS),
        })
    }

    pub fn shows_name(&self, origin: Origin) -> bool {
        let args = &self.args;
        args.with_filename.unwrap_or(origin == Origin::Found || args.operands.len() > 1 || args.vimgrep)
    }

    /// Whether each match has to be counted, beyond what printing needs.
    pub fn counts_matches(&self) -> bool {
        self.args.stats || self.mode == Mode::Count(Counted::Matches)
    }

    /// Whether the file is one of the many that a search in ripgrep's manner comes across.
    pub fn is_incidental(&self, origin: Origin) -> bool {
        origin == Origin::Found && self.args.filters_folders()
    }

    pub fn binary(&self, origin: Origin) -> Binary {
        let skips = self.is_incidental(origin) && self.args.unrestricted < 3;
        match self.args.binary_files.unwrap_or(if skips { BinaryFiles::WithoutMatch } else { BinaryFiles::Binary }) {
            BinaryFiles::Text => Binary::AsText,
            BinaryFiles::WithoutMatch => Binary::Skip,
            // Neither JSON nor a number can garble a terminal.
            BinaryFiles::Binary if self.mode == Mode::Json => Binary::AsText,
            BinaryFiles::Binary if self.mode != Mode::Lines && self.counts_matches() => Binary::AsText,
            BinaryFiles::Binary => Binary::Conceal,
        }
    }

    /// Whether the user is told of matches that may have been missed.
    pub fn warns_of_misses(&self) -> bool {
        self.args.manner == Manner::Nrg && !self.args.no_messages
    }

    fn misses(&self) -> Misses {
        let args = &self.args;
        let prints_matches = args.only_matching || args.vimgrep || args.replacement.is_some();
        match self.mode {
            _ if !self.warns_of_misses() || args.encoding == Some(Encoding::RAW) => Misses::Ignore,
            Mode::Json | Mode::Count(Counted::Matches) => Misses::Matches,
            Mode::Lines if prints_matches => Misses::Matches,
            _ => Misses::Lines,
        }
    }

    pub fn searcher(&self, origin: Origin) -> SearcherBuilder {
        let args = &self.args;
        let mut builder = SearcherBuilder::new();
        builder
            .report(match self.mode {
                _ if self.counts_matches() => Report::Lines,
                Mode::Quiet | Mode::List(_) => Report::Any,
                Mode::Count(_) => Report::Count,
                Mode::Json | Mode::Lines => Report::Lines,
            })
            .invert(args.invert)
            .map_files(true)
            .line_numbers(self.line_number)
            .context(args.before.or(args.context).unwrap_or(0), args.after.or(args.context).unwrap_or(0))
            .passthru(args.passthru)
            .max_count(args.max_count)
            .binary(self.binary(origin))
            .misses(self.misses())
            .encoding(args.text_encoding())
            .decompress(args.manner == Manner::Nrg && (origin == Origin::Named || args.search_zip));
        if let Some(limit) = args.line_limit {
            builder.line_limit(limit.try_into().unwrap_or(usize::MAX));
        }
        builder
    }
}

fn terminal_wants_color(manner: Manner) -> bool {
    let refused = manner == Manner::Nrg && env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    !refused && env::var_os("TERM").is_some_and(|term| term != "dumb")
}

fn group_separator(args: &Args, palette: &Palette) -> Vec<u8> {
    let has_context = args.before.or(args.after).or(args.context).is_some() && !args.passthru;
    let text: &[u8] = match &args.group_separator {
        GroupSeparator::Dashes if has_context => b"--",
        GroupSeparator::Custom(text) if has_context => text,
        _ => return Vec::new(),
    };
    let mut line = Vec::new();
    palette.separator.paint(text, &mut line);
    line.push(b'\n');
    line
}
