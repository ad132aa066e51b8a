//! What the program says about itself: help, version, file types, the manual page and shell completions.

use std::io::{self, Write};

use clap::{Arg, ArgAction, Command, ValueHint};

use crate::args::{Manner, Topic};
use crate::flags::{Effect, Flag, GROUPS};

const VERSION: &str = env!("CARGO_PKG_VERSION");
const ABOUT: &str = "Print the lines that match a pattern";
pub const OPERANDS: &str = "[OPTIONS] PATTERN [PATH...]";
const WIDTH: usize = 80;

const DESCRIPTION: &str = "\
Folders are searched without their ignored, hidden and binary files. With no
PATH, nrg reads a pipe or file on standard input, or else the current folder.
Patterns have the syntax of Rust's regex crate. Short options are GNU grep's.";

const EXAMPLES: [(&str, &str); 5] = [
    ("nrg TODO", "everything under this folder"),
    (r"nrg -t rust -w 'fn \w+_mut' src", "whole words, in Rust files"),
    ("nrg error --and disk --not retry log.gz", "three conditions on one line"),
    (r"nrg -o --replace '$1' 'user=(\w+)' log", "just a group"),
    ("tail -f log | nrg -i -C2 timeout", "lines as they arrive, with context"),
];

const STATUS: &str = "The exit status is 0 if a line was selected, 1 if none was, and 2 on an error.";

const MANUAL_NOTES: &str = "\
Through a link named grep, egrep or fgrep, nrg has the syntax, the defaults and the output of GNU grep.

A byte-order mark is skipped, UTF-16 is decoded, the CR of a CRLF belongs to the line end, and a named gzip, zstd, xz \
or bzip2 file is decompressed.

Back-references and look-around are refused, so that every search takes linear time.

GREP_COLORS sets the colours as for GNU grep. NO_COLOR turns them off, unless --color=always is given.";

pub fn describe(topic: Topic, manner: Manner) -> Vec<u8> {
    let mut out = Vec::new();
    match topic {
        Topic::Help => out = help(manner).into_bytes(),
        // Configure scripts look for the word GNU before they trust a grep with long lines and its options.
        Topic::Version if manner == Manner::Grep => {
            out = format!("grep (nrg, compatible with GNU grep 3.8) {VERSION}\n").into_bytes();
        }
        Topic::Version => out = format!("nrg {VERSION}\n").into_bytes(),
        Topic::Types => {
            for kind in ignore::types::TypesBuilder::new().add_defaults().definitions() {
                out.extend(format!("{}: {}\n", kind.name(), kind.globs().join(", ")).bytes());
            }
        }
        Topic::Manual => manual(&mut out).expect("a vector takes any bytes"),
        Topic::Completions(shell) => clap_complete::generate(shell, &mut command(), "nrg", &mut out),
    }
    out
}

fn help(manner: Manner) -> String {
    let mut out = format!("Usage: {} {OPERANDS}\n{ABOUT}.\n", manner.name());
    if manner == Manner::Nrg {
        out += &format!("\n{DESCRIPTION}\n\nExamples:\n");
        out.extend(EXAMPLES.map(|(command, effect)| format!("  {command:41} {effect}\n")));
    }
    for group in &GROUPS {
        out += &format!("\n{}:\n", group.title);
        let (common, rare): (Vec<_>, Vec<_>) = group.flags(manner).partition(|flag| flag.is_common);
        out.extend(common.iter().map(|flag| format!("  {:28} {}\n", synopsis(flag), flag.help)));
        let mut line = String::from("  also");
        for name in rare.into_iter().map(short_synopsis) {
            if line.len() + 1 + name.len() > WIDTH {
                out += &(std::mem::replace(&mut line, " ".repeat("  also".len())) + "\n");
            }
            line += &format!(" {name}");
        }
        out += &(line + "\n");
    }
    out + "\n" + STATUS + "\nThe manual lists every option: nrg --generate man | man -l -\n"
}

/// The generator's own synopsis would list every option, and it has no sections for the rest.
fn manual(out: &mut Vec<u8>) -> io::Result<()> {
    let roff =
        |text: &str| text.replace('\\', r"\e").replace('-', r"\-").replace('\'', r"\(aq").replace("\n\n", "\n.PP\n");
    let page = clap_mangen::Man::new(command());
    page.render_title(out)?;
    page.render_name_section(out)?;
    writeln!(
        out,
        ".SH SYNOPSIS\n.B nrg\n{OPERANDS}\n.SH DESCRIPTION\n{}\n.PP\n{}",
        roff(DESCRIPTION),
        roff(MANUAL_NOTES)
    )?;
    page.render_options_section(out)?;
    writeln!(out, ".SH \"EXIT STATUS\"\n{STATUS}\n.SH EXAMPLES")?;
    EXAMPLES.iter().try_for_each(|(command, effect)| writeln!(out, ".TP\n\\fB{}\\fR\n{effect}", roff(command)))
}

fn synopsis(flag: &Flag) -> String {
    let short = flag.short.map_or_else(|| "    ".to_owned(), |letter| format!("-{letter}, "));
    let value = match flag.effect {
        Effect::Value(name, _) => format!(" {name}"),
        Effect::OptionalValue(name, _) => format!("[={name}]"),
        Effect::Switch(_) | Effect::Dialect(_) => String::new(),
    };
    format!("{short}--{}{value}", flag.longs[0])
}

fn short_synopsis(flag: &Flag) -> String {
    let names = flag.short.map(|letter| format!("-{letter}")).into_iter();
    names.chain(flag.longs.first().map(|long| format!("--{long}"))).collect::<Vec<_>>().join("/")
}

/// The options as `clap` wants them, for its generators. It does not parse them: grep's rules (`-NUM`, the last of two
/// options wins, the order of `--include` and `--exclude` counts) are not its own, and building this takes time.
fn command() -> Command {
    let command = Command::new("nrg")
        .version(VERSION)
        .about(ABOUT)
        .disable_help_flag(true)
        .disable_version_flag(true)
        .arg(Arg::new("PATTERN").help("What to look for, unless -e or -f is given"))
        .arg(
            Arg::new("PATH")
                .num_args(0..)
                .value_hint(ValueHint::AnyPath)
                .help("A file, a folder, or - for standard input"),
        );
    let options =
        GROUPS.iter().flat_map(|group| group.flags(Manner::Nrg).map(|flag| option(flag).help_heading(group.title)));
    command.args(options)
}

fn option(flag: &Flag) -> Arg {
    let (long, aliases) = flag.longs.split_first().unzip();
    let mut option = Arg::new(long.unwrap_or(&flag.help)).short(flag.short).help(flag.help);
    if let (Some(long), Some(aliases)) = (long, aliases) {
        option = option.long(long).aliases(aliases);
    }
    match flag.effect {
        Effect::Switch(_) | Effect::Dialect(_) => option.action(ArgAction::SetTrue),
        Effect::Value(name @ "FILE", _) => {
            option.value_name(name).action(ArgAction::Append).value_hint(ValueHint::FilePath)
        }
        Effect::Value(name, _) => option.value_name(name).action(ArgAction::Append).value_hint(ValueHint::Other),
        Effect::OptionalValue(name, _) => option.value_name(name).num_args(0..=1).require_equals(true),
    }
}
