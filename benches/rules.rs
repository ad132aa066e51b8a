//! Lists of rules, beside a loop over the `regex` crate.
//!
//! `cargo bench --bench rules` grows made-up lists to 20,000 rules. `-- RULES TEXT LINES` runs a file with one rule a line,
//! without Unicode, on each so many lines of a text.

use anyhow::{Context, Result, ensure};
use bstr::ByteSlice;
use nerode::bytes::{RegexSet, RegexSetBuilder};
use std::time::{Duration, Instant};

const PROSE: &str = include_str!("../corpora/texts/prose-en.txt");
/// `@` and `#` stand for words.
const SHAPES: [&str; 3] = [r"\w+\s+@\b", r"(?i)\b@.{0,200}#", r"(?-u)@/(\d+)\.(\d+)"];

/// What a search gives, and its best speed in MB/s within about a second.
fn measure(documents: &[Vec<u8>], mut search: impl FnMut(&[u8]) -> usize) -> (usize, f64) {
    let (began, mut best, mut result) = (Instant::now(), Duration::MAX, 0);
    while began.elapsed() < Duration::from_secs(1) {
        let start = Instant::now();
        result = documents.iter().map(|document| search(document)).sum();
        best = best.min(start.elapsed());
    }
    (result, documents.iter().map(Vec::len).sum::<usize>() as f64 / best.as_secs_f64() / 1e6)
}

fn documents(text: &[u8], lines: usize) -> Vec<Vec<u8>> {
    Vec::from_iter(text.lines()).chunks(lines).map(|lines| bstr::join("\n", lines)).collect()
}

fn each(set: &RegexSet, text: &[u8]) -> usize {
    set.find_each(text).map(|found| (found.pattern() + 1) * found.len()).sum()
}

fn given_list(rules: &str, text: &str, lines: &str) -> Result<()> {
    let rules = std::fs::read_to_string(rules).with_context(|| rules.to_owned())?;
    let lines = lines.parse::<std::num::NonZero<usize>>().context("the lines of a document")?;
    let documents = documents(&std::fs::read(text).with_context(|| text.to_owned())?, lines.get());
    let start = Instant::now();
    let set = RegexSetBuilder::new(rules.lines()).unicode(false).build()?;
    println!("{} rules, built in {:.1?}", set.len(), start.elapsed());
    let peers = rules.lines().map(|rule| regex::bytes::RegexBuilder::new(rule).unicode(false).build());
    let peers = peers.collect::<Result<Vec<_>, _>>()?;

    let report = |name: &str, ours: (usize, f64), theirs: (usize, f64)| {
        ensure!(ours.0 == theirs.0, "{name} gives {}, and regex {}", ours.0, theirs.0);
        println!("{name}: {:.1} MB/s, regex {:.2} MB/s", ours.1, theirs.1);
        Ok(())
    };
    let each_by_peers = |text: &[u8]| {
        (1..)
            .zip(&peers)
            .map(|(number, rule)| rule.find_iter(text).map(|found| number * found.len()).sum::<usize>())
            .sum()
    };
    report("find_each", measure(&documents, |text| each(&set, text)), measure(&documents, each_by_peers))?;
    let first = |text: &[u8]| {
        set.first_captures(text).map_or(0, |groups| groups.get_match().pattern() + groups.get_match().end())
    };
    let first_by_peers = |text: &[u8]| {
        peers
            .iter()
            .enumerate()
            .find_map(|(index, rule)| Some(index + rule.captures(text)?.get_match().end()))
            .unwrap_or(0)
    };
    report("first_captures", measure(&documents, first), measure(&documents, first_by_peers))
}

fn growing_lists() -> Result<()> {
    let mut random = fastrand::Rng::with_seed(1);
    let words =
        Vec::from_iter((0..20_001).map(|_| String::from_iter((0..random.usize(5..9)).map(|_| random.lowercase()))));
    println!("{:24} {:>6} {:>22} {:>10} {:>10}", "shape", "rules", "build and search, ms", "hot, MB/s", "hot, MB");
    for shape in SHAPES {
        for count in [1000, 5000, 20_000] {
            let rules = words.windows(2).take(count).map(|pair| shape.replace('@', &pair[0]).replace('#', &pair[1]));
            let rules = Vec::from_iter(rules);
            // Every rule matches in one line of each pass.
            let lines = words.windows(2).take(count).zip(PROSE.lines().cycle());
            let text = String::from_iter(
                lines.map(|(pair, line)| format!("{line} the {0} and {1}, {0}/1.2\n", pair[0], pair[1])),
            );
            let start = Instant::now();
            let set = RegexSetBuilder::new(&rules).size_limit(1 << 30).build()?;
            let found = each(&set, &text.as_bytes()[..1000]);
            let built = start.elapsed().as_secs_f64() * 1e3;
            let (all, speed) = measure(&documents(text.as_bytes(), 100), |text| each(&set, text));
            ensure!(0 < found && found < all, "{shape} finds too little");
            println!("{shape:24} {count:6} {built:22.1} {speed:10.1} {:10.1}", set.memory_usage() as f64 / 1e6);
        }
    }
    Ok(())
}

fn main() -> Result<()> {
    match &Vec::from_iter(std::env::args().skip(1).filter(|argument| argument != "--bench"))[..] {
        [] => growing_lists(),
        [rules, text, lines] => given_list(rules, text, lines),
        _ => anyhow::bail!("usage: cargo bench --bench rules [-- RULES TEXT LINES]"),
    }
}
