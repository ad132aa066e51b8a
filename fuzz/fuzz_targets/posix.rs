//! A POSIX pattern is parsed or refused by name, and means the same in each syntax that can spell it.
#![no_main]

use nerode::scan::{Dialect, Matcher, MatcherBuilder};

/// Longer patterns only find the same faults more slowly.
const MAX_PATTERN: usize = 48;

fn compile(pattern: &[u8], dialect: Dialect, options: u8) -> Option<Matcher> {
    let is_set = |bit: u8| options >> bit & 1 == 1;
    let mut builder = MatcherBuilder::new();
    builder.unicode(is_set(0)).case_insensitive(is_set(1)).whole_word(is_set(2)).whole_line(is_set(3));
    let built = builder.pattern(pattern).dialect(dialect).build();
    // The user must never be shown an error of the default syntax, which they did not write in.
    built.inspect_err(|error| assert!(!error.to_string().starts_with("regex parse error"), "{error}")).ok()
}

/// The basic form of an extended pattern, if the two differ only in where the backslashes are.
fn as_basic(extended: &[u8]) -> Option<Vec<u8>> {
    let is_plain = !extended.iter().any(|byte| br"\[^${}".contains(byte));
    let mut depth = 0;
    let mut basic = Vec::new();
    for (at, &byte) in extended.iter().enumerate() {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        let repeats_nothing = b"*+?".contains(&byte) && (at == 0 || b"(|".contains(&extended[at - 1]));
        if !is_plain || depth < 0 || repeats_nothing {
            return None;
        }
        basic.extend(b"()|+?".contains(&byte).then_some(b'\\'));
        basic.push(byte);
    }
    Some(basic)
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [options, rest @ ..] = data else { return };
    let mut lines = rest.split(|&byte| byte == b'\n');
    let pattern = lines.next().unwrap_or_default();
    // Nested counts multiply, up to a size limit that takes seconds to reach.
    let digits = pattern.iter().filter(|byte| byte.is_ascii_digit()).count();
    if pattern.len() > MAX_PATTERN || (digits > 4 && pattern.contains(&b'{')) {
        return;
    }
    let extended = compile(pattern, Dialect::Extended, *options);
    compile(pattern, Dialect::Basic, *options);
    let same_basic = as_basic(pattern).map(|basic| compile(&basic, Dialect::Basic, *options));
    let fixed = compile(pattern, Dialect::Fixed, *options & 1).expect("any string is a pattern");
    for line in lines.filter(|line| !line.is_empty()) {
        let verdict = |matcher: &Option<Matcher>| matcher.as_ref().map(|matcher| matcher.is_match(line));
        assert!(same_basic.iter().all(|basic| verdict(basic) == verdict(&extended)));
        assert_eq!(fixed.is_match(line), (0..=line.len()).any(|at| line[at..].starts_with(pattern)));
    }
});
