//! A search gives the same lines whatever the size of its blocks and the number of its threads.
#![no_main]

use std::fs::File;
use std::io::{Seek, Write};
use std::ops::{ControlFlow, Range};
use std::sync::LazyLock;

use nerode::scan::{Binary, Encoding, Matcher, MatcherBuilder, Misses, Report, Run, SearcherBuilder, Sink};
use nerode::unstable::with_block_size;

/// Only a file beyond this size is read in pieces, and shared among threads.
const HEAD: usize = 96 << 10;

static MATCHERS: LazyLock<Vec<Matcher>> = LazyLock::new(|| {
    let builder = |pattern: &str| MatcherBuilder::new().pattern(pattern).clone();
    let builders = [
        builder("a"),
        builder("^$").crlf(true).clone(),
        builder(r"b.$|\s\s").crlf(true).clone(),
        builder(r"\w+").whole_word(true).and("a").and_not("b$").crlf(true).clone(),
        builder("é*").whole_line(true).normalize(true).clone(),
        builder("^a|b\n").null_data(true).clone(),
        builder(r"a\n+b|\z").multiline(true).crlf(true).clone(),
        builder(r"(?s)a.*?b").multiline(true).and_not("c").clone(),
    ];
    builders.iter().map(|builder| builder.build().unwrap()).collect()
});

static FILE: LazyLock<File> = LazyLock::new(|| tempfile::tempfile().unwrap());

#[derive(Debug, PartialEq)]
struct Seen {
    number: Option<u64>,
    bytes: Range<u64>,
    is_context: bool,
    follows_gap: bool,
    matches: Vec<Range<usize>>,
}

struct Recorder {
    threads: usize,
    lines: Vec<Seen>,
}

impl Sink for Recorder {
    fn run(&mut self, run: Run<'_>) -> ControlFlow<()> {
        self.lines.extend(run.lines().enumerate().map(|(index, line)| Seen {
            number: line.number(),
            bytes: line.offset()..line.offset() + line.bytes().len() as u64,
            is_context: line.is_context(),
            follows_gap: index == 0 && run.follows_gap(),
            matches: line.matches().take(8).map(|span| span.range).collect(),
        }));
        ControlFlow::Continue(())
    }

    fn threads(&mut self, _: u64) -> usize {
        self.threads
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[kind, context, limits, cuts, ref text @ ..] = data else { return };
    let field = |byte: u8, shift: u8, bits: u8| usize::from(byte >> shift & ((1 << bits) - 1));
    let threads = if limits >= 0xF0 { 3 } else { 1 };
    let text =
        if threads > 1 { [&[b'-'; HEAD][usize::from(cuts).min(text.len())..], text].concat() } else { text.to_vec() };
    let mut builder = SearcherBuilder::new();
    builder
        .line_numbers(true)
        .misses(Misses::Matches)
        .invert(field(kind, 3, 1) == 1)
        .binary([Binary::AsText, Binary::AsText, Binary::Skip, Binary::Conceal][field(kind, 4, 2)])
        .report([Report::Lines, Report::Lines, Report::Count, Report::Any][field(kind, 6, 2)])
        .context(field(context, 0, 3), field(context, 3, 3))
        .passthru(field(context, 6, 2) == 3)
        .max_count(field(limits, 0, 3).checked_sub(1).map(|count| count as u64))
        .encoding([Encoding::RAW, Encoding::DETECT][field(limits, 3, 1)]);
    let matcher = &MATCHERS[field(kind, 0, 3)];

    let mut whole = Recorder { threads: 1, lines: Vec::new() };
    let expected =
        with_block_size(&mut builder, text.len() + 1).build(matcher).search_slice(&text, &mut whole).unwrap();
    assert!(whole.lines.is_sorted_by(|line, next| line.bytes.end <= next.bytes.start));

    let mut file = &*FILE;
    file.set_len(0)
        .and_then(|()| file.rewind())
        .and_then(|()| file.write_all(&text))
        .and_then(|()| file.rewind())
        .unwrap();
    // With threads, the first cut after the padding falls into the fuzzer's text.
    let block_size = if threads > 1 { HEAD / 8 } else { 1 + usize::from(cuts) };
    let mut cut = Recorder { threads, lines: Vec::new() };
    let found = with_block_size(&mut builder, block_size).build(matcher).search_file(file, &mut cut).unwrap();
    assert_eq!((cut.lines, found.selected_lines), (whole.lines, expected.selected_lines));
    assert_eq!((found.stopped_at, found.concealed), (expected.stopped_at, expected.concealed));
});
