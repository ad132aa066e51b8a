//! The `nerode` program, run as a user runs it.
#![cfg(feature = "cli")]

mod commands;
mod manual;

use std::io::Write;
use std::process::{Command, Stdio};

/// The status, and all that it printed.
fn nerode_with_input(arguments: &[&str], input: &[u8]) -> (i32, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_nerode"));
    let mut child =
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    let output = child.wait_with_output().unwrap();
    (output.status.code().unwrap(), String::from_utf8([output.stderr, output.stdout].concat()).unwrap())
}

fn nerode(arguments: &[&str]) -> (i32, String) {
    nerode_with_input(arguments, b"")
}

#[track_caller]
fn expect((status, said): (i32, String), expected_status: i32, part: &str) -> String {
    assert!(status == expected_status && said.contains(part), "status {status}:\n{said}");
    said
}

#[test]
fn verify_tells_proofs_from_tests() {
    let said = expect(nerode(&["verify", "ab+c"]), 0, "'ab+c': verified\n  proof  language of the anchored DFA");
    assert!(said.contains("\n  test   spans and groups"), "{said}");
    expect(nerode(&["verify", "--set", "--longest", "a", "ab"]), 0, "a set of 2 patterns: verified");
}

#[test]
fn verify_reads_files_and_goes_on_after_a_bad_pattern() {
    let said = nerode_with_input(&["verify", "-q", "-f", "-"], b"# :-)\na\r\n\n(\nb\n");
    let said = expect(said, 2, "3 patterns: 2 verified, 0 with a discrepancy, 0 over budget, 1 refused");
    assert!(said.contains("unclosed group") && !said.contains("proof"), "{said}");
}

#[test]
fn verify_refuses_what_it_cannot_do() {
    expect(nerode(&["verify", "--budget", "100", "abc"]), 2, "'abc': over budget");
    expect(nerode(&["verify", "-f", "no/such/file"]), 2, "no/such/file: ");
    expect(nerode(&["verify", "-f", "-"]), 2, "no pattern");
    expect(nerode_with_input(&["verify", "-f", "-"], b"a\n\xFF"), 2, "line 2 is not UTF-8");
}

#[test]
fn fuzz_runs_and_replays() {
    expect(nerode(&["fuzz", "--seed", "1", "--cases", "5"]), 0, "seed 1: 5 cases");
    expect(nerode(&["fuzz", "--seed", "1", "--cases", "1", "--json"]), 0, r#"{"cases":1,"holds":true,"#);
    expect(nerode(&["fuzz", "--longest", "--pattern", "-|-a", "--text", r"-a\xFF"]), 0, "the case passes");
    expect(nerode(&["fuzz", "--utf8", "--pattern", "a", "--text", r"\xFF"]), 2, "valid UTF-8");
    expect(nerode(&["fuzz", "--seconds", "nan"]), 2, "a number of seconds");
}

#[test]
fn fuzz_grows_long_texts_and_lists_of_rules() {
    for scale in ["--long", "--rules"] {
        expect(nerode(&["fuzz", scale, "--seed", "1", "--cases", "6"]), 0, "seed 1: 6 cases");
        expect(nerode(&["fuzz", scale, "--pattern", "a+", "--pattern", "(b)", "--text", "ba"]), 0, "the case passes");
        expect(nerode(&["fuzz", scale, "--against", "grep"]), 2, "cannot be used with");
    }
}

#[cfg(unix)]
#[test]
fn fuzz_finds_shrinks_and_replays_the_fault_of_another_grep() {
    let against = |command| nerode(&["fuzz", "--seed", "1", "--cases", "30", "--against", command]);
    expect(against("env LC_ALL=C grep -E"), 0, "no discrepancy");

    let said = expect(against("env LC_ALL=C grep -E -i"), 1, "to replay it");
    let replay = shlex::split(said.lines().last().unwrap()).unwrap();
    assert!(replay[5].len() <= 6 && replay[7].len() <= 2, "{said}");
    expect(nerode(&Vec::from_iter(replay[1..].iter().map(String::as_str))), 1, "where the reference has");

    let said = nerode(&["fuzz", "--json", "--seed", "1", "--cases", "30", "--against", "env LC_ALL=C grep -E -i"]);
    let json: serde_json::Value = serde_json::from_str(expect(said, 1, "").lines().last().unwrap()).unwrap();
    assert_eq!(shlex::split(json["replay"].as_str().unwrap()), Some(replay));

    expect(against("grep -F"), 2, "is no grep for extended expressions");
    expect(against("no-such-grep"), 2, "cannot run `no-such-grep`");
    // A shell would take this for a pipeline, which works.
    expect(against("cat | grep -E"), 2, "is no grep");
}
