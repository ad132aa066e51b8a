//! Gathers the patterns from the command line and from files, and compiles them.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, Read};
use std::ops::ControlFlow;

use nerode::scan::{Dialect, Encoding, Matcher, MatcherBuilder, Run, SearcherBuilder, Sink};

use crate::args::{Args, Case, Manner, PatternSource};
use crate::help::OPERANDS;
use crate::output::{Console, cause};
use crate::status::Fatal;

/// Millions of words, which compile to gigabytes. More is a mistake, such as `-f` before the file to search.
const MAX_LIST_SIZE: u64 = 64 << 20;

/// The patterns of which one must match.
pub struct Patterns {
    pub texts: Vec<Vec<u8>>,
    /// Each pattern file, with the range of `texts` that it gave.
    files: Vec<(OsString, std::ops::Range<usize>)>,
}

impl Patterns {
    /// Takes the patterns out of `args`, the first operand if no option gives any.
    pub fn gather(args: &mut Args, console: &mut Console) -> Result<Self, Fatal> {
        if args.patterns.is_empty() {
            if args.operands.is_empty() {
                let usage = format!("no pattern given\nUsage: {} {OPERANDS}", args.manner.name());
                return Err(args.usage_error(usage));
            }
            args.patterns.push(PatternSource::Text(args.operands.remove(0)));
        }
        let mut patterns = Patterns { texts: Vec::new(), files: Vec::new() };
        for source in &args.patterns {
            match source {
                PatternSource::Text(text) => patterns.texts.extend(patterns_in(text, args).map(<[u8]>::to_vec)),
                PatternSource::File(path) => {
                    let first = patterns.texts.len();
                    let mut list = read_list(path, args, console)?;
                    // It does so in any grep, but an editor or a script is far more likely to have put it there.
                    let is_stray = args.manner == Manner::Nrg && !args.whole_line && !args.no_messages;
                    if let Some(blank) = list.iter().position(Vec::is_empty).filter(|_| is_stray) {
                        console.say(&format!("{}:{}: this empty line matches every line", path.display(), blank + 1));
                    }
                    patterns.texts.append(&mut list);
                    patterns.files.push((path.clone(), first..patterns.texts.len()));
                }
            }
        }
        Ok(patterns)
    }

    pub fn compile(&self, args: &Args) -> Result<Matcher, Fatal> {
        if args.each_pattern && args.replacement.is_some() && !args.only_matching && !args.json {
            return Err("--each-pattern lets matches overlap, so --replace works only with -o or --json".to_owned());
        }
        let mut builder = MatcherBuilder::new();
        builder
            .each_pattern(args.each_pattern)
            .dialect(dialect(args))
            .case_insensitive(args.case == Case::Insensitive)
            .smart_case(args.case == Case::Smart)
            .whole_word(args.whole_word)
            .whole_line(args.whole_line)
            .unicode(args.is_unicode())
            .null_data(args.null_data)
            .crlf(args.manner == Manner::Nrg && !args.keep_cr)
            .normalize(args.normalize)
            .multiline(args.multiline);
        self.texts.iter().fold(&mut builder, MatcherBuilder::pattern);
        // Nothing says whether all of its lines must match, or one.
        if args.and.iter().any(|text| patterns_in(text, args).count() > 1) {
            return Err("--and takes one pattern, and this one holds a newline; give --and once for each".to_owned());
        }
        args.and.iter().map(|pattern| pattern.as_encoded_bytes()).fold(&mut builder, MatcherBuilder::and);
        args.not.iter().flat_map(|text| patterns_in(text, args)).fold(&mut builder, MatcherBuilder::and_not);
        builder.build().map_err(|error| {
            let place = error.pattern().and_then(|index| {
                let (path, lines) = self.files.iter().find(|(_, lines)| lines.contains(&index))?;
                Some(format!("{}:{}: ", path.display(), index - lines.start + 1))
            });
            // With `-F`, a pattern that is not UTF-8 would compile, and then miss the text that is.
            let is_text = |index: usize| self.texts.get(index).is_none_or(|text| str::from_utf8(text).is_ok());
            let may_be_plain =
                args.manner == Manner::Nrg && args.dialect.is_none() && error.pattern().is_some_and(is_text);
            let advice = if may_be_plain { "\nTo search for the text as it stands, use -F." } else { "" };
            format!("{}{error}{advice}", place.unwrap_or_default())
        })
    }

    /// Whether GNU grep sees at once that no line can be selected, and so opens no file.
    pub fn select_nothing(&self, args: &Args) -> bool {
        let only_empty = !self.texts.is_empty() && self.texts.iter().all(Vec::is_empty);
        let by_patterns =
            if args.invert { only_empty && !args.whole_word && !args.whole_line } else { self.texts.is_empty() };
        args.max_count == Some(0) || (args.manner == Manner::Grep && by_patterns)
    }

    /// What to tell someone whose search found nothing, if a pattern looks as if it was written in another syntax.
    pub fn hint(&self, args: &Args) -> Option<&'static str> {
        let hint = |pattern: &Vec<u8>| {
            let (mut bytes, mut escaped) = (pattern.iter(), Vec::new());
            while bytes.any(|&byte| byte == b'\\') {
                escaped.extend(bytes.next());
            }
            let has = |byte: u8| escaped.contains(&byte);
            match dialect(args) {
                Dialect::Basic | Dialect::Extended if has(b'd') => Some(r"hint: here \d is a plain d; write [0-9]"),
                Dialect::Basic | Dialect::Fixed => None,
                _ => (has(b'|') || (has(b'(') && has(b')'))).then_some(
                    r"hint: here \| \( and \) are plain characters; write | ( ) for alternatives and groups, or use -G",
                ),
            }
        };
        self.texts.iter().filter(|_| args.manner == Manner::Nrg).find_map(hint)
    }
}

/// What to tell someone whose `--replace` text probably does not do what they meant.
pub fn replacement_warning(template: &[u8], matcher: &Matcher) -> Option<String> {
    /// Nobody types a longer one, and each length that is tried costs a look at every pattern.
    const LONGEST_GROUP_NAME: usize = 64;
    let exists = |group: &str| matcher.unknown_group(format!("${{{group}}}").as_bytes()).is_none();
    if let Some(group) = matcher.unknown_group(template) {
        // In `$1_x` or `$name_x`, the start of the name was meant.
        let meant = (1..group.len().min(LONGEST_GROUP_NAME))
            .rev()
            .filter_map(|len| group.split_at_checked(len))
            .find(|(start, _)| exists(start));
        let advice =
            meant.map(|(start, rest)| format!("; for group {start} and then '{rest}', write ${{{start}}}{rest}"));
        let advice = advice.unwrap_or_else(|| "; for a dollar sign, write $$".to_owned());
        return Some(format!("--replace: no pattern has a group '{group}', so it stands for nothing{advice}"));
    }
    let digit = template
        .windows(2)
        .find(|pair| pair[0] == b'\\' && pair[1].is_ascii_digit())
        .map(|pair| char::from(pair[1]))?;
    Some(format!("--replace: \\{digit} is printed as it stands; for a group, write ${{{digit}}}"))
}

/// A newline separates patterns, unless a match may span lines.
fn patterns_in<'t>(text: &'t OsStr, args: &Args) -> impl Iterator<Item = &'t [u8]> {
    text.as_encoded_bytes().split(|&byte| byte == b'\n' && !args.multiline)
}

fn dialect(args: &Args) -> Dialect {
    args.dialect.unwrap_or(if args.manner == Manner::Grep { Dialect::Basic } else { Dialect::Default })
}

/// The lines of a file of patterns or globs, decoded just as a file to be searched is.
pub fn read_list(path: &OsStr, args: &Args, console: &mut Console) -> Result<Vec<Vec<u8>>, Fatal> {
    let problem = |what: String| format!("{}: {what}", path.display());
    let bytes = if path == "-" { read_all(io::stdin()) } else { File::open(path).and_then(read_all) };
    let bytes = bytes.map_err(|error| problem(cause(&error)))?;
    // `--encoding` describes the files to search. It applies to a list only where that is plainly not UTF-8.
    let is_utf8 = !bytes.contains(&0) && str::from_utf8(&bytes).is_ok();
    let encoding = match args.text_encoding() {
        named if is_utf8 && named != Encoding::RAW => Encoding::DETECT,
        encoding => encoding,
    };
    let is_nrg = args.manner == Manner::Nrg;
    let no_line = MatcherBuilder::new().crlf(is_nrg && !args.keep_cr).build().map_err(|error| error.to_string())?;
    let mut builder = SearcherBuilder::new();
    builder.invert(true).encoding(encoding).decompress(is_nrg).line_limit(MAX_LIST_SIZE as usize);
    let mut searcher = builder.build(&no_line);
    let mut list = List(Vec::new());
    let summary = searcher.search_slice(&bytes, &mut list).map_err(|error| problem(cause(&error.cause)))?;
    check_list_size(summary.bytes).map_err(|error| problem(cause(&error)))?;
    if is_nrg && summary.cr_line_ends {
        console.say(&problem("lines end in CR alone, so the whole file is one pattern".to_owned()));
    }
    if encoding == Encoding::DETECT && list.0.iter().any(|line| str::from_utf8(line).is_err()) {
        // `--encoding` would be bad advice: it also decodes the files to search, which may well be UTF-8.
        let advice = "convert it from its encoding, as with iconv -f windows-1252 -t utf-8";
        console.say(&problem(format!("the file is not UTF-8; {advice}")));
    }
    Ok(list.0)
}

fn read_all(input: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    check_list_size(input.take(MAX_LIST_SIZE + 1).read_to_end(&mut bytes)? as u64)?;
    Ok(bytes)
}

fn check_list_size(size: u64) -> io::Result<()> {
    if size > MAX_LIST_SIZE {
        return Err(io::Error::other(format!("a list may have {} MiB at most", MAX_LIST_SIZE >> 20)));
    }
    Ok(())
}

struct List(Vec<Vec<u8>>);

impl Sink for List {
    fn run(&mut self, run: Run<'_>) -> ControlFlow<()> {
        self.0.extend(run.lines().map(|line| line.content().to_vec()));
        // An archive may hold far more than its size.
        let is_too_long = run.lines().next().is_some_and(|line| line.offset() > MAX_LIST_SIZE);
        if is_too_long { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
