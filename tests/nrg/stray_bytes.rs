//! A byte that is not UTF-8 is part of no word, whatever comes before it.

use crate::support::Sandbox;

#[test]
fn equal_lines_get_the_same_verdict_in_every_output() {
    let sandbox = Sandbox::new();
    for (line, pattern, matches) in [
        (&b"\xAALet"[..], r"\b{start-half}Let", false),
        (b"\xAA\xAALet", r"\b{start-half}Let", false),
        (b"\xAA-", r"\B-", false),
        (b"\xAALet", r"\bLet", true),
        (b"a\xAALet", r"\bLet", true),
        (b"\xC3\xA9\xAALet", r"\<Let\>", true),
        (b"a\xAA-", r"\b-", false),
    ] {
        // Enough lines for the DFAs to take over from the NFA.
        for (lines, terminator, flags) in [(2, b'\n', "-as"), (3000, b'\n', "-as"), (3, 0, "-asz")] {
            let text = [line, &[terminator]].concat().repeat(lines);
            let expected = if matches { lines } else { 0 };
            for output in ["-n", "-o"] {
                let printed = sandbox.nrg_on(&text, &[flags, output, "--encoding=none", pattern]).stdout;
                assert_eq!(printed.iter().filter(|&&byte| byte == terminator).count(), expected, "{pattern} {output}");
            }
            let counted = sandbox.nrg_on(&text, &[flags, "-c", "--encoding=none", pattern]);
            assert_eq!(counted.text().trim(), expected.to_string(), "{pattern}");
        }
    }
}
