//! The searcher against a line-by-line model, with blocks of a few bytes so that every cut is met.

use std::io::{self, Read, Seek, Write};
use std::ops::ControlFlow;

use fastrand::Rng;

use super::*;

/// A line as the sink saw it.
#[derive(Debug, PartialEq)]
struct Seen {
    number: u64,
    offset: u64,
    bytes: Vec<u8>,
    is_context: bool,
    follows_gap: bool,
    matches: Vec<std::ops::Range<usize>>,
}

#[derive(Default)]
struct Recorder {
    threads: usize,
    lines: Vec<Seen>,
}

impl Sink for Recorder {
    fn run(&mut self, run: Run<'_>) -> ControlFlow<()> {
        self.lines.extend(run.lines().enumerate().map(|(index, line)| Seen {
            number: line.number().unwrap_or(0),
            offset: line.offset(),
            bytes: line.bytes().to_vec(),
            is_context: line.is_context(),
            follows_gap: index == 0 && run.follows_gap(),
            matches: line.matches().map(|span| span.range).collect(),
        }));
        ControlFlow::Continue(())
    }

    fn threads(&mut self, _: u64) -> usize {
        self.threads
    }
}

/// Gives a few bytes at a time, as a slow pipe does.
struct Trickle<'a>(&'a [u8], Rng);

impl Read for Trickle<'_> {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        let most = self.1.usize(1..6).min(room.len());
        self.0.read(&mut room[..most])
    }
}

fn file_with(bytes: &[u8]) -> std::fs::File {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(bytes).unwrap();
    file.rewind().unwrap();
    file
}

fn builder(block_size: usize, head_size: usize) -> SearcherBuilder {
    let mut builder = SearcherBuilder::new();
    builder.0.head_size = head_size;
    builder.block_size(block_size).line_numbers(true);
    builder
}

#[derive(Debug)]
struct Case {
    text: Vec<u8>,
    pattern: &'static str,
    and: Option<&'static str>,
    not: Option<&'static str>,
    crlf: bool,
    invert: bool,
    before: usize,
    after: usize,
    passthru: bool,
    map_files: bool,
    max_count: Option<u64>,
    binary: Binary,
    report: Report,
}

impl Case {
    fn random(random: &mut Rng) -> Case {
        const PATTERNS: [&str; 12] =
            ["a", "ab|ba", "^a", "b$", "^$", "", "a.b", "[^a]$", r"\s", r"\bb", "b*", r"\Aa.*\z"];
        let pieces: &[&str] = match random.usize(..3) {
            0 => &["a", "b", " ", "\n", "\n"],
            1 => &["a", "b", "b", "\r", "\r\n", "\n", "bbbbbbbbbbbbbbbbbbbbbbbbb"],
            _ => &["a", "b", "b\n", "b\n", "b\n", "\n", "\n", "\n", "ab", "b\n", "b\n", "b", "\0"],
        };
        let mut pattern = || PATTERNS[random.usize(..PATTERNS.len())];
        let (pattern, and, not) = (pattern(), pattern(), pattern());
        Case {
            text: (0..random.usize(..80)).flat_map(|_| pieces[random.usize(..pieces.len())].bytes()).collect(),
            pattern,
            and: (random.usize(..5) == 0).then_some(and),
            not: (random.usize(..5) == 0).then_some(not),
            crlf: random.bool(),
            map_files: random.bool(),
            invert: random.bool(),
            before: [0, 0, 1, 2, 7][random.usize(..5)],
            after: [0, 0, 1, 2, 7][random.usize(..5)],
            passthru: random.usize(..12) == 0,
            max_count: (random.usize(..3) == 0).then(|| random.u64(..6)),
            binary: [Binary::AsText, Binary::Skip, Binary::Conceal][random.usize(..3)],
            report: [Report::Lines, Report::Lines, Report::Count, Report::Any][random.usize(..4)],
        }
    }

    fn searcher(&self, block_size: usize) -> Searcher {
        let mut matcher = MatcherBuilder::new();
        self.and.iter().fold(matcher.pattern(self.pattern).crlf(self.crlf), MatcherBuilder::and);
        self.not.iter().fold(&mut matcher, MatcherBuilder::and_not);
        builder(block_size, 0)
            .map_files(self.map_files)
            .invert(self.invert)
            .context(self.before, self.after)
            .passthru(self.passthru)
            .max_count(self.max_count)
            .binary(self.binary)
            .report(self.report)
            .build(&matcher.build().unwrap())
    }

    /// The lines for the sink, and the count.
    fn expected(&self) -> (Vec<Seen>, u64) {
        let regex = |pattern| regex::bytes::Regex::new(pattern).unwrap();
        let (main, and, not) = (regex(self.pattern), self.and.map(regex), self.not.map(regex));
        let content = |line: &[u8]| {
            let crlf = line.strip_suffix(b"\r\n").filter(|_| self.crlf);
            crlf.or(line.strip_suffix(b"\n")).unwrap_or(line).to_vec()
        };
        let selects = |line: &[u8]| {
            let found = |regex: &regex::bytes::Regex| regex.is_match(&content(line));
            self.invert != (found(&main) && and.iter().all(found) && !not.iter().any(found))
        };
        let all_lines = self.text.split_inclusive(|&byte| byte == b'\n');
        let lines: Vec<_> = all_lines.take_while(|line| self.binary == Binary::AsText || !line.contains(&0)).collect();
        let limit = self.max_count.unwrap_or(u64::MAX).min(if self.report == Report::Any { 1 } else { u64::MAX });
        let selected: Vec<_> = (0..lines.len()).filter(|&index| selects(lines[index])).take(limit as usize).collect();

        let binary = &self.text[lines.concat().len()..];
        let binary: Vec<_> = binary.iter().map(|&byte| if byte == 0 { b'\n' } else { byte }).collect();
        let in_binary = binary.split_inclusive(|&byte| byte == b'\n').filter(|line| selects(line)).count();
        let in_binary = match (self.binary, self.report) {
            (Binary::Skip, _) => 0,
            (_, Report::Lines) => in_binary.min(1),
            _ => in_binary,
        };
        let is_near = |index: usize| selected.iter().any(|&at| at <= index + self.before && index <= at + self.after);
        let shown = (0..lines.len()).filter(|&index| self.report == Report::Lines && (self.passthru || is_near(index)));
        let mut previous = None;
        let seen = shown.map(|index| {
            let is_context = !selected.contains(&index);
            let matches = main.find_iter(&content(lines[index])).map(|found| found.range()).collect();
            Seen {
                number: index as u64 + 1,
                offset: lines[..index].concat().len() as u64,
                bytes: lines[index].to_vec(),
                is_context,
                follows_gap: previous.replace(index).is_some_and(|previous| previous + 1 < index),
                matches: if is_context == self.invert { matches } else { Vec::new() },
            }
        });
        (seen.collect(), limit.min((selected.len() + in_binary) as u64))
    }
}

#[test]
fn results_do_not_depend_on_blocks_reads_or_threads() {
    let mut random = Rng::with_seed(5);
    for _ in 0..2500 {
        let case = Case::random(&mut random);
        let expected = case.expected();
        let block_size = [1, 2, 3, 5, 8, 13, 1000][random.usize(..7)];
        let mut searcher = case.searcher(block_size);
        for way in ["slice", "reader", "file"] {
            let mut sink = Recorder { threads: random.usize(1..4), lines: Vec::new() };
            let summary = match way {
                "slice" => searcher.search_slice(&case.text, &mut sink),
                "reader" => searcher.search_reader(Trickle(&case.text, random.fork()), &mut sink),
                _ => searcher.search_file(&file_with(&case.text), &mut sink),
            };
            let (threads, text) = (sink.threads, case.text.escape_ascii());
            let found = (sink.lines, summary.unwrap().selected_lines);
            assert_eq!(found, expected, "{way}, blocks of {block_size}, {threads} threads, '{text}', {case:?}");
        }
    }
}

fn search(matcher: &mut MatcherBuilder, searcher: &SearcherBuilder, text: &[u8]) -> Vec<(u64, String)> {
    let mut sink = Recorder::default();
    let input = Trickle(text, Rng::with_seed(1));
    searcher.build(&matcher.build().unwrap()).search_reader(input, &mut sink).unwrap();
    sink.lines.iter().map(|line| (line.number, line.bytes.escape_ascii().to_string())).collect()
}

#[test]
fn matches_that_span_lines_bring_all_their_lines() {
    let mut matcher = MatcherBuilder::new();
    matcher.pattern(r"b\nc|\Ax").multiline(true).crlf(true);
    let text = b"x\n-\nab\r\ncd\nx\nb\nc";
    let found = search(&mut matcher, &builder(2, 0), text);
    assert_eq!(found, [(1, r"x\n".into()), (3, r"ab\r\ncd\n".into()), (6, r"b\nc".into())]);
    assert_eq!(search(&mut matcher, builder(2, 0).invert(true), text), [(2, r"-\n".into()), (5, r"x\n".into())]);
}

#[test]
fn marks_and_signatures_are_recognized_across_reads() {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(b"\xFF\xFEi\0d\0\n\0").unwrap();
    let utf32 = b"\xFF\xFE\0\0i\0\0\0d\0\0\0\n\0\0\0";
    for input in [&b"\xEF\xBB\xBFid\n"[..], b"\xFE\xFF\0i\0d\0\n", utf32, &gzip.finish().unwrap()] {
        let mut searcher = builder(1, 0);
        searcher.encoding(Encoding::DETECT).decompress(true);
        assert_eq!(search(MatcherBuilder::new().pattern("^id$"), &searcher, input), [(1, r"id\n".into())]);
    }
}

#[test]
fn nothing_is_read_after_the_end() {
    /// Gives its pieces one by one. After the empty one, a terminal would wait.
    struct Terminal(std::vec::IntoIter<&'static [u8]>);

    impl Read for Terminal {
        fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
            self.0.next().expect("a read after the end").read(room)
        }
    }

    let matcher = MatcherBuilder::new().pattern("é").build().unwrap();
    let mut searcher = SearcherBuilder::new().encoding(Encoding::for_label("latin1").unwrap()).build(&matcher);
    let input = Terminal(vec![&b"caf\xE9\n"[..], b"\xE9\n", b""].into_iter());
    assert_eq!(searcher.search_reader(input, &mut ()).unwrap().selected_lines, 2);
}

#[test]
fn a_whole_file_in_utf32_is_text_up_to_a_fault() {
    assert_eq!(decode::decode_text(b"\0\0\xFE\xFF\0\0\0a"), Ok("a".into()));
    assert_eq!(decode::decode_text(b"\0\0\xFE\xFF\0\0\0a\0\0\xD8\0\0\0\0b"), Err("a".into()));
}

#[test]
fn a_line_past_the_limit_ends_the_search_after_the_lines_before_it() {
    let matcher = MatcherBuilder::new().pattern("a").build().unwrap();
    for (block_size, threads, length) in [(3, 1, 20), (3, 3, 20), (3, 1, 21), (3, 3, 21), (99, 1, 21), (7, 2, 300)] {
        let text = format!("{}{}\n{}", "a\n".repeat(40), "a".repeat(length), "a\n".repeat(40));
        let mut searcher = builder(block_size, 0).line_limit(20).build(&matcher);
        let outcome = searcher.search_file(&file_with(text.as_bytes()), &mut Recorder { threads, lines: Vec::new() });
        let outcome = outcome.map(|summary| summary.selected_lines);
        let expected = if length <= 20 { Ok(81) } else { Err((io::ErrorKind::FileTooLarge, 40)) };
        assert_eq!(outcome.map_err(|error| (error.cause.kind(), error.summary.selected_lines)), expected);
    }
}

#[test]
fn a_file_that_shrinks_is_reported() {
    struct Truncator<'a>(&'a std::fs::File, usize);

    impl Sink for Truncator<'_> {
        fn run(&mut self, run: Run<'_>) -> ControlFlow<()> {
            self.0.set_len(10).unwrap();
            assert!(!run.bytes().contains(&0) && run.bytes().ends_with(b"a line\n"), "{}", run.bytes().escape_ascii());
            ControlFlow::Continue(())
        }

        fn threads(&mut self, _: u64) -> usize {
            self.1
        }
    }

    let matcher = MatcherBuilder::new().pattern("a").build().unwrap();
    // Another thread may be copying a chunk from the file's last page just as that shrinks, but seldom is.
    for (block_size, threads) in [(16, 1), (256 << 10, 1), (256 << 10, 2)].into_iter().chain([(16, 3); 20]) {
        for (map_files, binary) in [(false, Binary::AsText), (true, Binary::AsText), (true, Binary::Conceal)] {
            let file = file_with(&b"a line\n".repeat((block_size * 4).max(5000)));
            let mut searcher = builder(block_size, 0).map_files(map_files).binary(binary).build(&matcher);
            let error = searcher.search_file(&file, &mut Truncator(&file, threads)).unwrap_err();
            assert_eq!(error.to_string(), "the file was truncated during the search");
        }
    }
}

#[test]
fn whole_words_are_found_beside_invalid_utf8() {
    let matcher = MatcherBuilder::new().pattern("cat").pattern("x*dog").whole_word(true).build().unwrap();
    assert!(matcher.is_match(b"\xABcat\xBB") && matcher.is_match(b"\xABdog\xBB"));
    assert!(!matcher.is_match("écat dogé".as_bytes()));
}

#[test]
fn smart_case_looks_only_at_literals() {
    let matches =
        |pattern: &str| MatcherBuilder::new().pattern(pattern).smart_case(true).build().unwrap().is_match(b"AB");
    assert!(matches("ab") && matches(r"a\S") && matches(r"(?P<Name>a)\pL"));
    assert!(!matches("Ab") && !matches("[A-Z]b"));
}

#[test]
fn expanding_every_match_reads_the_line_once() {
    struct Replacer(Vec<u8>);

    impl Sink for Replacer {
        fn run(&mut self, run: Run<'_>) -> ControlFlow<()> {
            run.lines().for_each(|line| line.matches().for_each(|span| line.expand(&span, b"$1", &mut self.0)));
            ControlFlow::Continue(())
        }
    }

    // A new search for each of these matches would read to the end of the line.
    let matcher = MatcherBuilder::new().pattern(".*[^A-Z]|([A-Z])").build().unwrap();
    let (line, mut replacer) = ([b'A'; 2000], Replacer(Vec::new()));
    crate::search::OPEN_TO_CAPTURES.set(0);
    SearcherBuilder::new().build(&matcher).search_slice(&line, &mut replacer).unwrap();
    assert_eq!((&replacer.0[..], crate::search::OPEN_TO_CAPTURES.get()), (&line[..], line.len()));
}

#[test]
#[cfg(unix)]
fn what_a_sink_holds_does_not_change_with_the_file() {
    use std::os::unix::fs::FileExt;

    /// Overwrites each run in the file, and counts those that it got.
    struct Overwriter<'a>(&'a std::fs::File, usize);

    impl Sink for Overwriter<'_> {
        fn run(&mut self, run: Run<'_>) -> ControlFlow<()> {
            let before = run.bytes().to_vec();
            self.0.write_all_at(b"?", run.lines().next().unwrap().offset()).unwrap();
            assert_eq!(run.bytes(), before);
            self.1 += 1;
            ControlFlow::Continue(())
        }
    }

    // Most blocks hold nothing but context.
    let matcher = MatcherBuilder::new().pattern("hit").build().unwrap();
    let file = file_with(&format!("hit\n{}", "a line\n".repeat(50)).repeat(20).into_bytes());
    file.set_modified(std::time::UNIX_EPOCH).unwrap();
    let mut sink = Overwriter(&file, 0);
    let outcome = builder(32, 0).map_files(true).context(20, 20).build(&matcher).search_file(&file, &mut sink);
    assert_eq!(outcome.unwrap_err().to_string(), "the file changed during the search");
    assert!(sink.1 > 100);
}

#[test]
fn normalized_results_do_not_depend_on_blocks_or_threads() {
    let mut random = Rng::with_seed(9);
    let matcher = MatcherBuilder::new().pattern("é.").normalize(true).build().unwrap();
    for _ in 0..300 {
        // The same text in two spellings, of which a sink must see the same lines and matches.
        let letters = Vec::from_iter((0..60).map(|_| [("é", "e\u{301}"), ("x", "x"), ("\n", "\n")][random.usize(..3)]));
        let (composed, decomposed): (String, String) = letters.into_iter().unzip();
        let mut builder = builder(random.usize(1..9), 0);
        builder.invert(random.bool()).context(random.usize(..4), random.usize(..4)).map_files(random.bool());
        let [composed, decomposed] = [composed, decomposed].map(|text| {
            let mut sink = Recorder { threads: random.usize(1..4), lines: Vec::new() };
            builder.build(&matcher).search_file(&file_with(text.as_bytes()), &mut sink).unwrap();
            let matches = |line: &Seen| {
                Vec::from_iter(line.matches.iter().map(|range| nfc::compose(&line.bytes[range.clone()]).into_owned()))
            };
            Vec::from_iter(sink.lines.iter().map(|line| (line.number, line.is_context, matches(line))))
        });
        assert_eq!(composed, decomposed);
    }
}
