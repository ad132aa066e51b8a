//! What the library adds to plain searching: streams, sets, partial matches, huge patterns, linear iteration, threads.

use criterion::{
    BatchSize, BenchmarkGroup, Criterion, Throughput, criterion_group, criterion_main, measurement::WallTime,
};
use nerode::bytes::{Regex, RegexBuilder, RegexSet};
use std::hint::black_box;
use std::time::Duration;

const TEXT_LEN: usize = 8 << 20;
const CHUNK: usize = 64 << 10;

/// Numbers that are the same in every run.
fn numbers(seed: u64) -> impl Iterator<Item = usize> {
    let next = |state: &u64| Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1));
    std::iter::successors(Some(seed), next).skip(1).map(|state| (state >> 33) as usize)
}

/// Lines of shuffled words, now and then with a quotation or a comment.
fn prose(len: usize) -> Vec<u8> {
    let words: Vec<_> = include_str!("../corpora/texts/prose-en.txt").split_whitespace().collect();
    let mut text = String::new();
    for number in numbers(1) {
        text += match number % 4001 {
            0 => "/* a comment\nof two lines */",
            1 => "token=\"0123456789abcdef\"",
            _ => words[number % words.len()],
        };
        text += if number % 13 == 0 { "\n" } else { " " };
        if text.len() >= len {
            break;
        }
    }
    text.into_bytes()
}

fn words(count: usize) -> Vec<String> {
    let mut numbers = numbers(2);
    (0..count)
        .map(|index| numbers.by_ref().take(6 + index % 7).map(|n| char::from(b'a' + (n % 26) as u8)).collect())
        .collect()
}

fn rules(count: usize) -> Vec<String> {
    let shapes = [r"\bNAME=\d+", r"(?i)NAME[-_]token", r"NAME\w*\.log", r"<NAME>.*</NAME>"];
    words(count).iter().zip(shapes.iter().cycle()).map(|(word, shape)| shape.replace("NAME", word)).collect()
}

fn group<'c>(criterion: &'c mut Criterion, name: &str) -> BenchmarkGroup<'c, WallTime> {
    let mut group = criterion.benchmark_group(name);
    group.sample_size(10).warm_up_time(Duration::from_millis(100)).measurement_time(Duration::from_millis(300));
    group
}

fn streams(criterion: &mut Criterion) {
    let (text, mut group) = (prose(TEXT_LEN), group(criterion, "stream"));
    group.throughput(Throughput::Bytes(text.len() as u64));
    // What a reader costs before any search.
    group.bench_function("copy", |b| {
        let mut buffer = vec![0; CHUNK];
        b.iter(|| text.chunks(CHUNK).for_each(|chunk| black_box(&mut buffer)[..chunk.len()].copy_from_slice(chunk)));
    });
    for (name, pattern) in [
        ("literal", "Sherlock"),
        ("names", r"[A-Z][a-z]+ +[A-Z][a-z]+"),
        ("words", r"\w+"),
        ("classes", r"\w{5}\s+\w{5}\s+\w{5}"),
        ("quoted", r#"token="[^"]*""#),
        ("comments", r"(?s)/\*.*?\*/"),
    ] {
        let re = Regex::new(pattern).unwrap();
        group.bench_function(format!("{name}/slice"), |b| {
            b.iter(|| re.find_iter(&text).map(|m| m.end()).sum::<usize>())
        });
        group.bench_function(format!("{name}/feed"), |b| {
            b.iter(|| {
                let (mut stream, mut sum) = (re.stream(), 0);
                text.chunks(CHUNK).for_each(|chunk| stream.feed(chunk, |found| sum += found.range().end).unwrap());
                stream.finish(|found| sum += found.range().end).map(|()| sum)
            });
        });
        group.bench_function(format!("{name}/reader"), |b| {
            b.iter(|| re.find_reader(&text[..]).map(|found| found.unwrap().end).sum::<u64>());
        });
        // A `for` loop takes its matches one call at a time, where `sum` takes them in batches.
        group.bench_function(format!("{name}/slice-for"), |b| {
            b.iter(|| {
                for found in re.find_iter(&text) {
                    black_box(found.end());
                }
            })
        });
        group.bench_function(format!("{name}/reader-for"), |b| {
            b.iter(|| {
                for found in re.find_reader(&text[..]) {
                    black_box(found.unwrap().end);
                }
            })
        });
    }
}

/// Each match is one byte, and is only known once the rest of the text has been read.
fn linear(criterion: &mut Criterion) {
    const PATTERN: &str = ".*[^A-Z]|[A-Z]";
    let (ours, theirs) = (Regex::new(PATTERN).unwrap(), regex::bytes::Regex::new(PATTERN).unwrap());
    let mut group = group(criterion, "linear");
    for len in [1_000, 10_000, 100_000] {
        let text = vec![b'A'; len];
        group.bench_function(format!("{len}/nerode"), |b| b.iter(|| ours.find_iter(&text).count()));
        if len <= 10_000 {
            group.bench_function(format!("{len}/regex"), |b| b.iter(|| theirs.find_iter(&text).count()));
        }
    }
}

/// Building, and a first search of a short text.
fn build(criterion: &mut Criterion) {
    let (text, mut group) = (prose(1000), group(criterion, "build"));
    for (name, patterns) in [
        ("field", vec!["^[^,]{1,20000}$".to_owned()]),
        ("word", vec![r"\w{1,1000}".to_owned()]),
        ("150000-words", words(150_000)),
        ("5000-rules", rules(5000)),
    ] {
        group.bench_function(name, |b| b.iter(|| RegexBuilder::new_many(&patterns).build().unwrap().is_match(&text)));
    }
}

/// Which of many rules match each line, of which one in sixteen has a match.
fn sets(criterion: &mut Criterion) {
    let (text, mut group) = (prose(256 << 10), group(criterion, "set"));
    for count in [10, 5000] {
        let (rules, words) = (rules(count), words(count));
        let mut lines: Vec<_> = text.split(|&byte| byte == b'\n').map(<[u8]>::to_vec).collect();
        for (line, number) in lines.iter_mut().step_by(16).zip(numbers(3)) {
            line.extend(format!(" {0}=1 {0}_token {0}.log <{0}></{0}>", words[number % count]).bytes());
        }
        let ours = RegexSet::new(&rules).unwrap();
        let theirs = regex::bytes::RegexSetBuilder::new(&rules)
            .size_limit(1 << 30)
            .dfa_size_limit(1 << 30)
            .unicode(false)
            .build()
            .unwrap();
        group.throughput(Throughput::Bytes(lines.iter().map(|line| line.len() as u64).sum()));
        group.bench_function(format!("{count}/nerode"), |b| {
            b.iter(|| lines.iter().filter(|line| ours.matches(line).matched_any()).count())
        });
        group.bench_function(format!("{count}/regex"), |b| {
            b.iter(|| lines.iter().filter(|line| theirs.matches(line).matched_any()).count())
        });
    }
}

fn partial(criterion: &mut Criterion) {
    let mut matcher = Regex::new(r#"\{"name": "[\w ]{1,40}", "age": \d+\}"#).unwrap().partial_matcher();
    matcher.push(r#"{"name": "A"#);
    group(criterion, "partial").bench_function("peek", |b| b.iter(|| matcher.peek(black_box("da Lo"))));
}

/// Each thread searches the whole text line by line, with one new regex that is promoted on the way.
fn threads(criterion: &mut Criterion) {
    let (text, mut group) = (prose(TEXT_LEN / 4), group(criterion, "threads"));
    let lines: Vec<_> = text.split(|&byte| byte == b'\n').collect();
    for count in [1, 2] {
        let search = |re: Regex| {
            let matching = || black_box(lines.iter().filter(|line| re.is_match(line)).count());
            std::thread::scope(|scope| (0..count).for_each(|_| drop(scope.spawn(matching))));
        };
        let new = || Regex::new(r"\w{5}\s+\w{5}\s+\w{5}").unwrap();
        group.throughput(Throughput::Bytes(count * text.len() as u64));
        group.bench_function(count.to_string(), |b| b.iter_batched(new, search, BatchSize::PerIteration));
    }
}

criterion_group!(benches, streams, linear, build, sets, partial, threads);
criterion_main!(benches);
