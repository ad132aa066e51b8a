//! Every example in the toolbox's pages and the README does what the page says.
#![cfg(unix)]

use super::{expect, nerode_with_input};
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

/// The insides of the page's code blocks in this language.
fn blocks<'p>(page: &'p str, language: &'p str) -> impl Iterator<Item = &'p str> {
    page.split("```").skip(1).step_by(2).filter_map(move |block| block.strip_prefix(language))
}

/// Runs a command line that must give an answer, and returns its status and output.
fn shell(line: &str) -> (i32, String) {
    let folder = Path::new(env!("CARGO_BIN_EXE_nerode")).parent().unwrap();
    let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
    let output = Command::new("sh").args(["-c", line]).env("PATH", &path).env("LC_ALL", "C").output().unwrap();
    let [printed, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    let is_progress = |error: &str| line.starts_with("nerode fuzz") && error.starts_with("seed ");
    assert!(
        errors.lines().all(is_progress) && matches!(output.status.code(), Some(0 | 1)),
        "$ {line}\n{errors}{printed}"
    );
    (output.status.code().unwrap(), printed)
}

fn check_transcripts(page: &str) {
    for example in blocks(page, "console").flat_map(|block| block.split("\n$ ").skip(1)) {
        let lines = Vec::from_iter(example.lines());
        let (_, printed) = shell(lines[0]);
        assert!(fits(&lines[1..], &Vec::from_iter(printed.lines())), "$ {}\n{printed}", lines[0]);
    }
}

/// The `nerode` commands that are shown without their output, less their comments.
fn commands(page: &str) -> Vec<&str> {
    let lines = blocks(page, "sh").flat_map(str::lines).filter(|line| line.starts_with("nerode "));
    lines.map(|line| line.split_once(" # ").map_or(line, |(command, _)| command)).collect()
}

#[test]
fn the_examples_are_true_and_cover_every_command() {
    let manual = include_str!("../../docs/toolbox.md");
    check_transcripts(manual);
    let commands =
        "equiv subset disjoint info examples combine lint show explain automaton grammar machine equations pump";
    commands.split(' ').for_each(|command| assert!(manual.contains(&format!("\n$ nerode {command} ")), "{command}"));
}

#[test]
fn the_examples_of_verification_are_true() {
    let page = include_str!("../../docs/verification.md");
    check_transcripts(page);
    assert!(!commands(page).is_empty());
    commands(page).iter().for_each(|command| _ = expect(shell(&format!("{command} --cases 2")), 0, "no discrepancy"));
}

#[test]
fn the_commands_of_the_readme_say_yes() {
    let commands = commands(include_str!("../../README.md"));
    assert!(!commands.is_empty());
    commands.iter().for_each(|command| _ = expect(shell(command), 0, ""));
}

#[test]
fn the_samples_of_the_formats_have_their_languages() {
    let samples = Vec::from_iter(blocks(include_str!("../../docs/formats.md"), "text"));
    let languages =
        [("automaton", "a aa ba"), ("grammar", "ε ab"), ("machine", "a"), ("equations", "ε a b aa ab ba bb")];
    assert_eq!(samples.len(), languages.len());
    for (sample, (kind, words)) in samples.iter().zip(languages) {
        let (status, said) = nerode_with_input(&[kind, "-", "words", "2"], sample.as_bytes());
        assert_eq!((status, said.trim_end().replace('\n', " ").as_str()), (0, words), "{kind}");
    }
}
