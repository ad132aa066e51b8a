//! Each textbook format either names a place in the text as wrong, or prints what it read so that it reads the same.
#![no_main]

use nerode::theory::{Budget, State};
use nerode::unstable::toolbox::{AutomatonFile, EquationsFile, GrammarFile, MachineFile, SyntaxError, decode_text};
use std::fmt::Display;
use std::str::FromStr;

/// The file, and the file that its printed form is.
fn read_twice<T: FromStr<Err = SyntaxError> + Display>(text: &str) -> Option<[T; 2]> {
    let check_place = |error: &SyntaxError| {
        let line = text.lines().flat_map(|line| line.split('\r')).nth(error.line - 1).unwrap_or_default();
        assert!((1..=line.chars().count() + 1).contains(&error.column), "{error}");
    };
    let file: T = text.parse().inspect_err(check_place).ok()?;
    let again = file.to_string().parse().unwrap_or_else(|error| panic!("{error} in\n{file}"));
    Some([file, again])
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Ok(text) = decode_text(data) else { return };
    if let Some([file, again]) = read_twice::<AutomatonFile>(&text) {
        assert_eq!(file, again);
    }
    if let Some([file, again]) = read_twice::<GrammarFile>(&text) {
        assert_eq!(file, again);
    }
    if let Some([file, again]) = read_twice::<MachineFile>(&text) {
        assert_eq!(file, again);
        assert!(file.to_acceptor().rules().starts_with(file.machine.rules()));
    }
    if let Some(files) = read_twice::<EquationsFile>(&text) {
        assert_eq!(files[0].names, files[1].names);
        let budget = &mut Budget::new(20_000);
        let [file, again] = files.map(|file| file.system.to_nfa(State(0), budget)?.to_dfa(budget));
        if let (Ok(file), Ok(again)) = (file, again) {
            assert_eq!(file.equivalence_counterexample(&again, budget).ok().flatten(), None);
        }
    }
});
