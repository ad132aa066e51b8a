//! Any pattern compiles or is refused with a message, and one that compiles can search.
#![no_main]

use nerode::unstable::{Engine, Search};
use nerode_fuzz::{engine_options, read_case};

/// A pattern may have millions of instructions, and each byte may visit them all.
const MAX_TEXT: usize = 64;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some(case) = read_case(data) else { return };
    match Engine::new(&case.patterns, engine_options(&case)) {
        Ok(engine) => {
            let text = String::from_utf8_lossy(&case.texts[0][..case.texts[0].len().min(MAX_TEXT)]);
            let search = Search::new(text.as_bytes());
            assert_eq!(engine.is_match(&search), engine.captures(&search).is_some());
            assert!(!engine.explain().is_empty());
        }
        Err(error) => assert!(!error.to_string().is_empty()),
    }
});
