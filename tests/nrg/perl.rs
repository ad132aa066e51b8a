//! `-P` finds what PCRE2 finds, where the default syntax would read the pattern otherwise.

use crate::support::*;

#[test]
fn matches_are_those_of_pcre2() {
    let sandbox = Sandbox::new();
    for (pattern, line, found) in [
        (r"^\p{Katakana}+$", "コーヒー", "コーヒー"),
        (r"\N{U+2014}", "a—b", "—"),
        ("[[:<:]]foo[[:>:]]", "a foo food", "foo"),
        ("[^[:]+:]", "ab:]", "ab:]"),
        (r"(?i)\p{Lu}+", "abc", "abc"),
        (r"(?i)\w+", "a\u{212A}", "a"),
        ("(?x)^a+ ?", "aaa", "a"),
        ("(?x)a[\t]b", "a\tb", "a\tb"),
        ("^a{,2}", "aaa", "aa"),
    ] {
        sandbox.nrg_on(line, &["-oP", pattern]).prints(&format!("{found}\n"));
    }
}

#[test]
fn a_slip_in_a_class_name_is_an_error() {
    let sandbox = Sandbox::new();
    sandbox.nrg_on("digit\n", &["-P", "[:digit:]+"]).says(&["two pairs of brackets"], "", 2);
    sandbox.nrg_on("d]\n", &["-P", "[[:digits:]]"]).says(&["no class of this name"], "", 2);
}
