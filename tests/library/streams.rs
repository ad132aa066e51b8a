//! Streams, against one search of the joined text.

use crate::random::{Bytes, Pattern, check, engines};
use nerode::bytes::{Regex, RegexBuilder, Stream, TailTooLong};
use nerode::unstable::{Engine, Options, Search, Strategy, building_work, stream_steps};
use std::io::{self, Read};
use std::ops::Range;

type Spans = Vec<(Range<u64>, usize)>;

fn whole(re: &Regex, text: &[u8]) -> Spans {
    re.find_iter(text).map(|found| (found.start() as u64..found.end() as u64, found.pattern())).collect()
}

/// Feeds `text` in chunks of the given sizes, round and round.
fn streamed(re: &Regex, mut text: &[u8], sizes: &[usize]) -> Spans {
    let (mut stream, mut spans) = (re.stream(), vec![]);
    for &size in sizes.iter().cycle() {
        let decided = stream.decided();
        let chunk = text.split_off(..size.min(text.len())).unwrap();
        let keep = |found: nerode::bytes::StreamMatch| {
            assert!(found.range().start >= decided);
            spans.push((found.range(), found.pattern()));
        };
        stream.feed(chunk, keep).unwrap();
        if text.is_empty() {
            break;
        }
    }
    stream.finish(|found| spans.push((found.range(), found.pattern()))).unwrap();
    spans
}

fn fed(stream: &mut Stream, chunk: &str) -> Result<Vec<(u64, u64)>, TailTooLong> {
    let mut spans = vec![];
    stream.feed(chunk.as_bytes(), |found| spans.push((found.range().start, found.range().end))).map(|()| spans)
}

#[test]
fn any_cutting_finds_what_one_search_does() {
    fn property(patterns: (Pattern, Pattern), pieces: Vec<Bytes>, sizes: (u8, u8), (many, longest): (bool, bool)) {
        let patterns = &[patterns.0.0, patterns.1.0][..1 + usize::from(many)];
        let text: Vec<u8> = pieces.into_iter().flat_map(|piece| piece.0).collect();
        let mut builder = RegexBuilder::new_many(patterns);
        let expected = whole(&builder.longest(longest).build().unwrap(), &text);
        for options in engines() {
            let re = Options { longest, ..options }.regex(patterns).unwrap();
            for sizes in [&[1][..], &[usize::from(sizes.0), 3, usize::from(sizes.1)], &[usize::MAX]] {
                assert_eq!(streamed(&re, &text, sizes), expected, "{options:?} {sizes:?}");
            }
        }
    }
    check(200, property as fn(_, _, _, _));
}

#[test]
fn patterns_that_can_hold_any_byte_are_cut_anywhere() {
    let filler = "é plain text, long enough to be skipped over. ".repeat(3);
    let text = ["/* a */", "key=\"v\"", "/*", &filler, "*/", "é\"", "key=", "key=\"", "\"x@y"].join(&filler);
    for pattern in [r"(?s)/\*.*?\*/", r#"key="[^"]*""#, r#"[^"]*"x@"#, r#"(?s)key=.*?"|/\*"#, r#"(?s)a \*/.*?zz|key"#] {
        for options in engines() {
            let re = options.regex(&[&pattern]).unwrap();
            let expected = whole(&re, text.as_bytes());
            for cut in (0..text.len()).step_by(7) {
                assert_eq!(streamed(&re, text.as_bytes(), &[cut, 300]), expected, "{pattern} {options:?} {cut}");
            }
        }
    }
}

/// Text with stretches of several kinds, long enough for a stream to be tuned and to take all its ways.
fn varied_text(len: usize) -> Vec<u8> {
    let (mut random, mut text) = (fastrand::Rng::with_seed(3), vec![]);
    let (run, words) = ("a".repeat(90), "some plain words ".repeat(9));
    let units = ["key", "=", "\"", " ", "  ", "\n", "é", "ключ", "a", "ab", "12", "/*", "*/", "x", &run, &words];
    while text.len() < len {
        let few = [0; 4].map(|_| random.choice(units).unwrap());
        (0..random.usize(..30)).for_each(|_| text.extend(random.choice(few).unwrap().bytes()));
        text.extend(random.bool().then_some(0xA9));
    }
    text
}

#[test]
fn long_streams_report_each_match_as_early_as_the_plain_nfa_does() {
    let text = varied_text(12_000);
    // Each match with the number of the chunk that gave it, and the first undecided start after each chunk.
    let run = |re: &Regex, size: usize, tail_limit: usize| {
        let (mut stream, mut matches, mut decided) = (re.stream().tail_limit(tail_limit), vec![], vec![]);
        for (index, chunk) in text.chunks(size).enumerate() {
            stream.feed(chunk, |found| matches.push((found.range(), index))).unwrap();
            decided.push(stream.decided());
        }
        stream.finish(|found| matches.push((found.range(), usize::MAX))).unwrap();
        (matches, decided)
    };
    for pattern in [
        r"(?s).{0,40}key",
        r"(?s).{30}x\b",
        r"(?s)\w+(?:.{0,30}key)?",
        r#""[^"]*""#,
        r"(?s)/\*.*?\*/",
        r"(?s)\w{2}.\s+\d",
        r"(?m)^\w+\s*=[^=]",
        r"(?s-u)[a-z]{20}.\d|\xA9.",
        r"key=|ключ\b",
        r"\w+\s*=",
    ] {
        let plain = Options { strategy: Strategy::Nfa, utf8: false, ..Options::default() };
        let nfa = plain.regex(&[pattern]).unwrap();
        let spans: Vec<_> = whole(&nfa, &text).into_iter().map(|(span, _)| span).collect();
        assert!(!spans.is_empty(), "{pattern}");
        for size in [23, 300, 2500] {
            let (expected, decided) = run(&nfa, size, usize::MAX);
            assert!(expected.iter().map(|(span, _)| span).eq(&spans), "{pattern} {size}");
            for options in plain.variants().filter(|options| options.dfa_size_limit > 0) {
                let (matches, _) = run(&options.regex(&[pattern]).unwrap(), size, usize::MAX);
                assert!(matches.iter().map(|(span, _)| span).eq(&spans), "{pattern} {size} {options:?}");
                assert!(matches.iter().zip(&expected).all(|(a, b)| a.1 <= b.1), "{pattern} {size} {options:?}");
            }
            // A tail that is only left undecided for speed must not break the limit.
            let tails =
                decided.iter().zip(1..).map(|(&decided, count)| (count * size).min(text.len()) - decided as usize);
            let planned = Options { strategy: Strategy::Planned, ..plain }.regex(&[pattern]).unwrap();
            (size == 23).then(|| run(&planned, size, tails.max().unwrap()));
        }
    }
}

#[test]
fn a_long_count_costs_a_stream_about_what_it_costs_the_slice() {
    let prose = include_str!("../../corpora/texts/prose-en.txt").repeat(100);
    for (pattern, text, sizes) in [
        (r"(?s).{0,200}lighthouse", &prose[..], &[4096, 65_536][..]),
        (r"(?s).{0,200}Zanzibar", &prose, &[16, 300, 65_536]),
        (r".{1000}x", &"a".repeat(3000), &[3000]),
        (r".{1000}x", &"a".repeat(100_000), &[16, 300]),
        (r"(?s)\w{5}.{50}\w{8}\d", &prose, &[4096, 65_536]),
    ] {
        let slice =
            Engine::new(&[pattern], Options::default()).unwrap().steps_to_find_all(&Search::new(text.as_bytes()));
        for &size in sizes {
            let re = Regex::new(pattern).unwrap();
            let mut stream = re.stream();
            text.as_bytes().chunks(size).for_each(|chunk| stream.feed(chunk, |_| {}).unwrap());
            let (steps, work) = (stream_steps(&stream), building_work(&re));
            assert!(
                steps < 2 * (slice + text.len()) && work < 1 << 22,
                "{pattern} in chunks of {size}: {steps}, {work}"
            );
        }
    }
}

#[test]
fn a_match_that_spans_many_chunks_is_followed_by_the_dense_dfa_and_read_again_once() {
    let text = format!("/*{}*/ /*{0}", "long comment ".repeat(5000));
    for size in [1, 16, 4096] {
        let re = RegexBuilder::new(r"(?s)/\*.*?\*/").eager(true).build().unwrap();
        let (mut stream, mut spans) = (re.stream(), vec![]);
        for chunk in text.as_bytes().chunks(size) {
            stream.feed(chunk, |found| spans.push((found.range(), 0))).unwrap();
        }
        assert_eq!((spans, stream.decided() as usize), (whole(&re, text.as_bytes()), text.len() / 2 + 2));
        assert!(stream_steps(&stream) < 3 * text.len(), "{size}: {}", stream_steps(&stream));
    }
}

#[test]
fn a_character_right_after_a_cut_needs_no_text_before_it() {
    let text = "aé☃xé𝛃x".as_bytes();
    for pattern in [r"[☃𝛃]x", r"\wx", r"\b\w", "☃x"] {
        let re = Regex::new(pattern).unwrap();
        for cuts in (1..text.len()).flat_map(|first| (1..6).map(move |second| [first, second])) {
            assert_eq!(streamed(&re, text, &cuts), whole(&re, text), "{pattern} {cuts:?}");
        }
    }
}

#[test]
fn a_match_comes_as_soon_as_it_is_decided() {
    let mut stream = Regex::new(r"\r\n|\d+").unwrap().stream();
    assert_eq!(fed(&mut stream, "a\r"), Ok(vec![]));
    assert_eq!(stream.decided(), 1);
    assert_eq!(fed(&mut stream, "\n"), Ok(vec![(1, 3)]));
    assert_eq!(fed(&mut stream, "12"), Ok(vec![]));
    assert_eq!(fed(&mut stream, " "), Ok(vec![(3, 5)]));
    assert_eq!(stream.decided(), 6);
}

#[test]
fn only_the_undecided_tail_counts_towards_the_limit() {
    for (pattern, chunk) in [(r"(?s)<.*?>", "a> <b"), (r"\w+\s+\w+!", "one two "), ("a{5}b", "aaa"), ("^b", "a")] {
        let mut stream = Regex::new(pattern).unwrap().stream().tail_limit(16);
        for repeats in [1, 100, 1, 1, 7, 1000, 1] {
            fed(&mut stream, &chunk.repeat(repeats)).unwrap();
        }
    }
}

#[test]
fn past_the_limit_comes_an_error_that_stays() {
    let mut stream = Regex::new("<[^>]*>").unwrap().stream().tail_limit(8);
    assert_eq!(fed(&mut stream, "<a> <1234567"), Ok(vec![(0, 3)]));
    let error = fed(&mut stream, "8").unwrap_err();
    assert_eq!(error.start(), 4);
    assert!(error.to_string().contains("tail limit of 8 bytes"));
    assert_eq!(fed(&mut stream, "> <b>"), Err(error));
    assert_eq!(stream.finish(|_| panic!("a match after the error")), Err(error));

    let mut matches = Regex::new("<[^>]*>").unwrap().find_reader(b"<a> <".chain(io::repeat(b'x'))).tail_limit(1 << 17);
    assert_eq!(matches.next().unwrap().unwrap(), 0..3);
    assert_eq!(matches.next().unwrap().unwrap_err().kind(), io::ErrorKind::OutOfMemory);
    assert!(matches.next().is_none());
}

#[test]
fn a_reader_is_tried_again_after_an_error() {
    struct Script(Vec<Result<&'static [u8], io::ErrorKind>>);
    impl Read for Script {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.pop().unwrap_or(Ok(b""))?.read(buffer)
        }
    }
    let re = Regex::new(r"\d+").unwrap();
    // After so many calls of `next`, the rest is folded.
    for called in 0..=4 {
        let (blocked, interrupted) = (Err(io::ErrorKind::WouldBlock), Err(io::ErrorKind::Interrupted));
        let script = Script(vec![Ok(b"3"), blocked, Ok(b"2"), interrupted, Ok(b"9 0 1")]);
        let mut matches = re.find_reader(script).map(|found| found.map_err(|error| error.kind()));
        let mut results: Vec<_> = (0..called).filter_map(|_| matches.next()).collect();
        matches.for_each(|result| results.push(result));
        assert_eq!(results, [Ok(0..1), Ok(2..3), Err(io::ErrorKind::WouldBlock), Ok(4..7)]);
    }
    let results = |script: &[_]| -> Vec<_> {
        re.find_reader(Script(script.to_vec())).map(|found| found.map_err(|error| error.kind())).collect()
    };
    let (other, late) = (io::ErrorKind::Other, io::ErrorKind::TimedOut);
    assert_eq!(results(&[Ok(b"2"), Err(other), Ok(b"1"), Err(other)]), [Err(other), Err(other), Ok(0..2)]);
    assert_eq!(results(&[Ok(b"1"), Err(late), Err(late), Err(late)]), [Err(late), Err(late), Err(late), Ok(0..1)]);
    // An error that lasts ends the search.
    assert_eq!(results(&[Err(other); 100]), [Err(other), Err(other)]);
}

#[test]
fn a_reader_gives_dense_matches_alike_to_a_loop_and_to_a_fold() {
    let (re, text) = (Regex::new(r"\w+").unwrap(), "one twö, three\n".repeat(10_000));
    let expected: Vec<_> =
        re.find_iter(text.as_bytes()).map(|found| found.start() as u64..found.end() as u64).collect();
    let (mut matches, mut folded) = (re.find_reader(text.as_bytes()), vec![]);
    assert_eq!(std::iter::from_fn(|| matches.next()).map(Result::unwrap).collect::<Vec<_>>(), expected);
    re.find_reader(text.as_bytes()).for_each(|found| folded.push(found.unwrap()));
    assert_eq!(folded, expected);
}

#[test]
fn steps_are_linear_however_the_text_is_cut() {
    const LEN: usize = 20_000;
    for pattern in [".*[^A-Z]|[A-Z]", "(?s)A.*B", "(?s).*B|A", "A+B", r"\w+\b!|A"] {
        for size in [1, 61, 4096] {
            let mut stream = Regex::new(pattern).unwrap().stream();
            for (index, chunk) in [b'A'; LEN].chunks(size).enumerate() {
                // A break now and then makes the stream go back over a long tail.
                let end: &[u8] = if (index + 1) * size % 8192 < size { b"\n" } else { b"" };
                [chunk, end].iter().for_each(|chunk| stream.feed(chunk, |_| {}).unwrap());
            }
            let steps = stream_steps(&stream);
            assert!((LEN / 2..20 * LEN).contains(&steps), "{pattern} in chunks of {size}: {steps}");
        }
    }
}
