//! Hints for a short option that was probably meant in ripgrep's sense. It keeps grep's meaning all the same.
//!
//! Each of these options is also good grep, so a hint needs a sign that the command makes little sense as it is read.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use nerode::scan::{Dialect, Encoding};

use crate::args::{Action, Args, Listing, PatternSource};

/// A short option where it first stood on the command line.
pub struct ShortUse {
    pub letter: char,
    /// What follows the letter in its word.
    attached: String,
    /// The word after that one.
    next_word: Option<String>,
}

const COMPRESSED: [&str; 12] = ["gz", "tgz", "bz2", "tbz2", "xz", "txz", "zst", "zstd", "lz4", "lzma", "br", "z"];

/// Ways to write "any character or a line end", which only a search across lines has a use for.
const ACROSS_LINES: [&str; 4] = ["(?s", "(?ms", r"[\s\S]", r"[\S\s]"];

/// `args` may be incomplete, if the command line had an error.
pub fn hints(uses: &[ShortUse], args: &Args) -> Vec<String> {
    uses.iter().filter_map(|option| hint(option, uses, args)).collect()
}

fn hint(option: &ShortUse, all: &[ShortUse], args: &Args) -> Option<String> {
    let (here, there, long) = match option.letter {
        '0' if args.context == Some(0) && !prints_context(args) => {
            ("asks for no context", "NUL after each name", "--null (-Z)")
        }
        'z' if names_compressed_file(args) => ("makes NUL the line end", "decompression", "--search-zip"),
        'r' if has_replacement(option, args) => ("searches folders", "a replacement", "--replace"),
        'T' if has_file_type(option, args) => ("aligns the text", "leaving out a type", "--type-not"),
        'E' if has_encoding(option, args) => ("selects extended syntax", "an encoding", "--encoding"),
        'U' if wants_multiline(args) => ("keeps the CR of a CRLF", "matches across lines", "--multiline"),
        'L' if wants_links(all, args) => ("lists the files without a match", "following links", "--follow"),
        'I' if wants_no_names(args) => ("skips binary files", "output without names", "--no-filename (-h)"),
        'd' if option.value().is_some_and(|value| value.parse::<usize>().is_ok()) => {
            ("says what to do with a folder", "a limit on depth", "--max-depth")
        }
        '.' if option.attached.is_empty() => ("is no option", "hidden files", "--hidden"),
        'p' if option.attached.is_empty() => ("is no option", "a terminal's layout", "--color=always --heading -n"),
        _ => return None,
    };
    Some(format!("hint: here, as in grep, -{} {here}; for {there}, use {long}", option.letter))
}

impl ShortUse {
    /// `words` are the one that holds `letter`, and the next.
    pub fn new(letter: char, words: &[Option<OsString>; 2]) -> Self {
        let [word, next_word] = words.each_ref().map(|word| word.as_ref().and_then(|word| word.to_str()));
        let attached = word.and_then(|word| word.split_once(letter)).map_or("", |(_, rest)| rest);
        ShortUse { letter, attached: attached.to_owned(), next_word: next_word.map(str::to_owned) }
    }

    /// What the option's value would be, if it took one.
    fn value(&self) -> Option<&str> {
        if self.attached.is_empty() { self.next_word.as_deref() } else { Some(&self.attached) }
    }

    /// Whether the next word seems to be the option's value. As an operand it would then be a path, or push the pattern
    /// among the paths, and no such file exists.
    fn displaces_operands(&self, args: &Args) -> bool {
        let is_operand = args.operands.iter().any(|operand| self.value().is_some_and(|value| operand == value));
        self.attached.is_empty() && is_operand && paths(args).any(is_missing)
    }
}

fn takes_pattern_operand(args: &Args) -> bool {
    args.patterns.is_empty() && !matches!(args.action, Action::ListFiles)
}

fn paths(args: &Args) -> impl Iterator<Item = &OsStr> {
    args.operands.iter().skip(takes_pattern_operand(args).into()).map(AsRef::as_ref)
}

fn patterns(args: &Args) -> impl Iterator<Item = &str> {
    let named = args.patterns.iter().filter_map(|source| match source {
        PatternSource::Text(text) => Some(text),
        PatternSource::File(_) => None,
    });
    named.chain(args.operands.first().filter(|_| takes_pattern_operand(args))).filter_map(|text| text.to_str())
}

fn is_missing(path: &OsStr) -> bool {
    path != "-" && !Path::new(path).exists()
}

fn prints_lines(args: &Args) -> bool {
    args.listing.is_none() && args.counted.is_none() && !matches!(args.action, Action::ListFiles)
}

fn prints_context(args: &Args) -> bool {
    prints_lines(args) && !args.vimgrep
}

fn names_compressed_file(args: &Args) -> bool {
    let mut extensions =
        paths(args).chain(args.globs.iter().map(OsStr::new)).filter_map(|name| Path::new(name).extension());
    !args.search_zip && extensions.any(|extension| COMPRESSED.iter().any(|known| extension.eq_ignore_ascii_case(known)))
}

fn has_replacement(option: &ShortUse, args: &Args) -> bool {
    let Some(value) = option.value().filter(|_| args.replacement.is_none()) else { return false };
    let is_path = paths(args).any(|path| path == value);
    if option.attached.is_empty() && is_path {
        // A word with a slash or a dot is more likely a path with a slip in it.
        return is_missing(value.as_ref()) && (names_group(value) || !value.contains(['/', '.']));
    }
    // Only in these two syntaxes can `$1` match anything, so that someone may well search for it.
    let dollar_is_plain = matches!(args.dialect, Some(Dialect::Fixed | Dialect::Basic));
    let is_displacing = option.displaces_operands(args);
    (names_group(value) && (!dollar_is_plain || is_displacing)) || (value.is_empty() && is_displacing)
}

/// Whether `text` holds `$1`, `$name` or `${name}`.
fn names_group(text: &str) -> bool {
    let starts_name = |character: char| character.is_ascii_alphanumeric() || "{_".contains(character);
    let in_class = |before: &str| before.rfind('[') > before.rfind(']');
    text.match_indices('$')
        .any(|(at, _)| !text[..at].ends_with('\\') && !in_class(&text[..at]) && text[at + 1..].starts_with(starts_name))
}

fn has_file_type(option: &ShortUse, args: &Args) -> bool {
    let is_meant_as_value = match &*option.attached {
        "" => option.displaces_operands(args),
        // These types are also bundles of grep's options in which `-T` has fields to align.
        "r" | "v" => false,
        "h" => args.line_number != Some(true) && !args.byte_offset,
        _ => true,
    };
    let is_type = |name| {
        let types = ignore::types::TypesBuilder::new().add_defaults().definitions();
        types.iter().any(|kind| kind.name() == name)
    };
    is_meant_as_value && option.value().is_some_and(is_type)
}

fn has_encoding(option: &ShortUse, args: &Args) -> bool {
    // Labels as short as `l1` are also bundles of options.
    let is_meant_as_value = option.attached.len() > 2 || option.displaces_operands(args);
    let is_encoding = |name: &str| ["auto", "none"].contains(&name) || Encoding::for_label(name).is_some();
    is_meant_as_value && option.value().is_some_and(is_encoding)
}

fn wants_multiline(args: &Args) -> bool {
    // In the default syntax, `\n` is an error whose message names the option.
    let crosses = |pattern: &str| match args.dialect {
        Some(Dialect::Perl) if pattern.contains(r"\n") && !pattern.contains("[^") => true,
        Some(Dialect::Perl) | None => ACROSS_LINES.iter().any(|sign| pattern.contains(sign)),
        Some(_) => false,
    };
    !args.multiline && !args.null_data && patterns(args).any(crosses)
}

/// `-L` stands beside an option that asks for another report.
fn wants_links(all: &[ShortUse], args: &Args) -> bool {
    let overrides_report = args.json || args.vimgrep || args.replacement.is_some() || args.only_matching;
    !args.follow
        && (matches!(args.action, Action::ListFiles)
            || all.iter().any(|option| option.letter == 'l')
            || (overrides_report && args.listing == Some(Listing::WithoutMatch)))
}

/// `-oI` in folders, whose binary files are skipped anyway.
fn wants_no_names(args: &Args) -> bool {
    let has_only_folders = match args.operands.len() > takes_pattern_operand(args).into() {
        true => paths(args).all(|path| Path::new(path).is_dir()),
        false => !crate::walk::defaults_to_stdin(args),
    };
    let is_redundant = args.filters_folders() && args.unrestricted < 3 && has_only_folders;
    is_redundant && args.only_matching && prints_lines(args) && args.with_filename.is_none()
}
