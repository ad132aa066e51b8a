//! `memory_usage` against a counting allocator. It is a program of its own, so that nothing else allocates meanwhile.

use cap::Cap;
use nerode::bytes::{Regex, RegexBuilder};
use std::alloc::System;

#[global_allocator]
static ALLOCATOR: Cap<System> = Cap::new(System, usize::MAX);

const PROSE: &str = include_str!("../corpora/texts/prose-en.txt");
const RUSSIAN: &str = include_str!("../corpora/texts/prose-ru.txt");

/// What dropping the regex frees must be what it has reported, within a tenth.
fn is_right(regex: Regex) -> Result<(), String> {
    let (reported, before) = (regex.memory_usage(), ALLOCATOR.allocated());
    drop(regex);
    let held = before - ALLOCATOR.allocated();
    if reported.abs_diff(held) <= held / 10 { Ok(()) } else { Err(format!("{reported} reported, {held} held")) }
}

#[test]
fn the_reported_memory_is_what_a_regex_holds() {
    let mut random = fastrand::Rng::with_seed(1);
    let noise: String = (0..10_000).map(|_| ['a', 'b'][random.usize(..2)]).collect();
    let words: Vec<String> =
        (0..3000).map(|_| (0..random.usize(5..12)).map(|_| random.lowercase()).collect()).collect();
    let rules: Vec<String> = words[..200].iter().map(|word| format!(r"(?i)\b(?<key>{word})\s*=\s*[\w-]+")).collect();
    let (prose, russian, letters) = (PROSE.repeat(50), RUSSIAN.repeat(50), "a".repeat(2000));
    let one = |pattern: &str| vec![pattern.to_owned()];
    let mut faults = vec![];
    for (patterns, text) in [
        (one(r"(?s)(?:.{0,100}){100}\x00"), &letters),
        (one("keeper"), &prose),
        (one(r"(\w+)\s+(?<next>\w+)ing\b"), &prose),
        (one(r"(?i)\p{Lu}\pL{4}\s[^\W\d]+"), &russian),
        (one(r"\b\w+\b"), &russian),
        (one(r"[A-Za-z]\w*|\d+|\S"), &prose),
        (one("([ab]*)a([ab]{20})b{9}"), &noise),
        (one("a[ab]{600}c|b"), &noise),
        (one(&"(a?)".repeat(300)), &letters),
        (one(&words.join("|")), &prose),
        (one(&format!(r"(?i)\b(?:{})\b", words[..500].join("|"))), &prose),
        (words.clone(), &prose),
        (rules, &prose),
    ] {
        for is_used in [false, true] {
            let regex = RegexBuilder::new_many(&patterns).build().unwrap();
            if is_used {
                regex.find_iter(text.as_bytes()).count();
                regex.captures(&text.as_bytes()[..200]);
                regex.partial_match(&text.as_bytes()[..100]);
            }
            faults.extend(is_right(regex).err().map(|fault| format!("{:.40} {is_used}: {fault}", patterns[0])));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}
