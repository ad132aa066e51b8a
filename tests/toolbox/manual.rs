//! Every example in the manual prints what the manual says.
#![cfg(unix)]

use std::path::Path;
use std::process::Command;

/// Whether the lines are as expected, where `…` stands for any number of them.
fn fits(expected: &[&str], lines: &[&str]) -> bool {
    match expected.split_first() {
        None => lines.is_empty(),
        Some((&"…", rest)) => (0..=lines.len()).any(|skipped| fits(rest, &lines[skipped..])),
        Some((first, rest)) => lines.first() == Some(first) && fits(rest, &lines[1..]),
    }
}

#[test]
fn the_examples_are_true_and_cover_every_command() {
    let manual = include_str!("../../docs/toolbox.md");
    let folder = Path::new(env!("CARGO_BIN_EXE_nerode")).parent().unwrap();
    let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
    let blocks = manual.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap());
    for example in blocks.flat_map(|block| block.split("\n$ ").skip(1)) {
        let lines = Vec::from_iter(example.lines());
        let output = Command::new("sh").args(["-c", lines[0]]).env("PATH", &path).output().unwrap();
        let printed = String::from_utf8(output.stdout).unwrap();
        assert!(fits(&lines[1..], &Vec::from_iter(printed.lines())), "$ {}\n{printed}", lines[0]);
        assert!(output.stderr.is_empty() && matches!(output.status.code(), Some(0 | 1)), "$ {}", lines[0]);
    }
    let commands =
        "equiv subset disjoint info examples combine lint show explain automaton grammar machine equations pump";
    commands.split(' ').for_each(|command| assert!(manual.contains(&format!("\n$ nerode {command} ")), "{command}"));
}
