//! What the fuzz targets share.

use nerode::unstable;
use nerode::verify::{Case, Options};

/// Reads a line of option letters, a line of patterns between tabs, and a text, as in `corpora/patterns`.
///
/// The letters are `i` (ignore case), `a` (no Unicode), `s` (`str`), `l` (longest) and `z` (lines end in NUL). Each `+`,
/// up to three, makes the text eight times as long, so that short inputs reach the paths for long texts.
pub fn read_case(data: &[u8]) -> Option<Case> {
    /// Enough for several rows of lanes; more would only slow the fuzzer.
    const MAX_TEXT: usize = 8 << 10;
    let mut parts = data.splitn(3, |&byte| byte == b'\n');
    let (letters, patterns, text) = (parts.next()?, str::from_utf8(parts.next()?).ok()?, parts.next()?);
    let mut options = Options::default();
    options.case_insensitive = letters.contains(&b'i');
    options.unicode = !letters.contains(&b'a');
    options.utf8 = letters.contains(&b's');
    options.longest = letters.contains(&b'l');
    options.line_terminator = if letters.contains(&b'z') { 0 } else { b'\n' };
    let copies = 8usize.pow(letters.iter().filter(|&&letter| letter == b'+').take(3).count() as u32);
    let text = if options.utf8 { String::from_utf8_lossy(text).into_owned().into_bytes() } else { text.to_vec() };
    let text = text.repeat(copies.min(MAX_TEXT / text.len().max(1)).max(1));
    Some(Case::new(patterns.split('\t').map(String::from).collect(), options, vec![text]))
}

/// The engine's options for a case.
pub fn engine_options(case: &Case) -> unstable::Options {
    let Options { case_insensitive, unicode, utf8, longest, line_terminator, .. } = case.options;
    unstable::Options { case_insensitive, unicode, utf8, longest, line_terminator, ..Default::default() }
}

/// Whether the patterns compile, and are small enough to be run in many ways within milliseconds.
pub fn is_small(case: &Case) -> bool {
    /// A large repeat finds nothing that a repeat of a hundred does not.
    const MAX_MEMORY: usize = 24 << 10;
    case.patterns.iter().map(String::len).sum::<usize>() <= 200
        && unstable::Engine::new(&case.patterns, engine_options(case))
            .is_ok_and(|engine| engine.memory_usage() <= MAX_MEMORY)
}
