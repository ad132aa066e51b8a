//! Every small pattern, on every short text, in every engine.

use crate::theory::all_words;
use crate::verify::{Case, Options, check_engines};

/// The patterns of up to `size` atoms and operators.
fn patterns(atoms: &[&str], wrappers: &[&str], size: usize) -> Vec<String> {
    let mut by_size = vec![vec![], Vec::from_iter(atoms.iter().map(|atom| atom.to_string()))];
    for size in 2..=size {
        let mut patterns = vec![];
        for wrapper in wrappers {
            patterns.extend(by_size[size - 1].iter().map(|inner| wrapper.replace('_', inner)));
        }
        for left_size in 1..size - 1 {
            for left in &by_size[left_size] {
                let rights = by_size[size - 1 - left_size].iter();
                patterns.extend(rights.flat_map(|right| [format!("{left}{right}"), format!("(?:{left}|{right})")]));
            }
        }
        by_size.push(patterns);
    }
    by_size.concat()
}

fn check_all(patterns: Vec<String>, options: Options, pieces: &[&[u8]], max_len: usize) {
    let texts = Vec::from_iter(all_words(pieces.iter().copied(), max_len).map(|word| word.concat()));
    for pattern in patterns {
        let case = Case::new(vec![pattern], options, texts.clone());
        if let Some(discrepancy) = check_engines(&case).unwrap() {
            panic!("{:?} with {options:?}: {discrepancy}", case.patterns);
        }
    }
}

#[test]
fn priorities_and_groups() {
    let patterns = patterns(&["a", "b", ""], &["(_)", "(?:_)*", "(?:_)+?", "(?:_)?"], 4);
    assert_eq!(patterns.len(), 489);
    check_all(patterns, Options::default(), &[b"a", b"b"], 4);
}

#[test]
fn longest_matches() {
    check_all(
        patterns(&["a", "ab", ""], &["(_)*", "(_)??"], 4),
        Options { longest: true, ..Options::default() },
        &[b"a", b"b"],
        3,
    );
}

#[test]
fn assertions() {
    let atoms = ["a", "(?s:.)", "^", "(?m:$)", "(?mR:^)", r"(?-u:\b)"];
    check_all(patterns(&atoms, &["(?:_)*", "(_)+"], 3), Options::default(), &[b"a", b"\r", b"\n"], 3);
}

#[test]
fn characters_and_broken_ones() {
    let patterns = patterns(&["é", "[^a]", r"\b", r"\B", r"(?-u:\xA9)"], &["(?:_)*"], 3);
    check_all(patterns, Options::default(), &[b"a", b"\xC3", b"\xA9"], 3);
}

#[test]
fn strings() {
    let patterns = patterns(&["", "[aé]", r"(?-u:\B)", r"\b"], &["(_)*"], 3);
    check_all(patterns, Options { utf8: true, ..Options::default() }, &[b"a", "é".as_bytes(), "€".as_bytes()], 3);
}
