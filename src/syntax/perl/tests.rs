use crate::syntax::dialect::Dialect::Perl;
use crate::syntax::dialect::testing::*;

#[track_caller]
fn assert_same_trees(unicode: bool, pairs: &[(&str, &str)]) {
    pairs.iter().for_each(|(pattern, expected)| assert_same_tree(Perl, pattern.as_bytes(), expected, unicode));
}

#[test]
fn escapes() {
    assert_same_trees(
        true,
        &[
            (r"\d+?\W\b", r"[[:digit:]]+?[^[:word:]](?-u:\b)"),
            (r"\<\Qa.b\E{x}{2,}(?#note)\033", r"<a\.b\{x}{2,}\x1B"),
            (r"\Qa\Q\\E+\Eb\Q(", r"a\\Q\\+b\("),
            (r"\a\e\cA\cz\0\o{101}\x9\x{ e9 }\u00E9\N{U+2014}", r"\x07\x1B\x01\x1A\x00A\téé—"),
            (r"(a)\101\18", r"(a)A\x018"),
            (r"\N\N{2}", r"[^\n][^\n]{2}"),
            (r"\Aa\z", r"\Aa\z"),
        ],
    );
}

#[test]
fn classes() {
    assert_same_trees(
        true,
        &[
            (r"[\w-.a-z[&&][^]\S]", r"[[[:word:]]\-\.a-z\[\&\&][^\][^[:space:]]]"),
            (r"[--/][\--/][+--][+\--9][a-]", r"[\--/][\--/][\+-\-][\+\--9][a\-]"),
            (r"[\x41-\x5A--/\pL-z]", r"[\x41-\x5A\--/\pL\-z]"),
            (r"[(?=][\b\1\8\g]", r"[\(\?=][\x08\x018g]"),
            (r"[\Q^a-c]\E][\E^\Qa\E-\Qc\E]", r"[\^a\-c\]][^a-c]"),
            ("[^[:]+:]", r"[^\[:]+:\]"),
            ("[[:^digit:]][[:<:]]a[[:>:]]", r"[^0-9](?-u:\<a\>)"),
            (r"[^\0-\x{D7FF}\x{E000}-\x{FFFF}]", r"[\x{10000}-\x{10FFFF}]"),
        ],
    );
}

#[test]
fn properties() {
    assert_same_trees(
        true,
        &[
            (r"\p{Katakana}\p{sc:Katakana}", r"\p{scx=Katakana}\p{sc=Katakana}"),
            (
                r"\p{^Lu}\P{^ L_u }\p{gc!=Lu}\p{L&}\p{Xan}\p{Sc}\p{Zl}",
                r"\P{Lu}\p{Lu}\P{Lu}\p{LC}[\pL\pN]\p{Sc}\x{2028}",
            ),
            (r"(?i)\p{Lu}\P{Ll}\p{sc=Greek}", r"\p{LC}\P{LC}\p{Greek}"),
        ],
    );
}

#[test]
fn flags_last_to_the_end_of_their_group() {
    assert_same_trees(
        true,
        &[
            ("(a(?i)b|c)d", "(a[bB]|[cC])d"),
            (r"(?i)k\w[[:upper:]](?^)k", r"(?i:k)[[:word:]][a-zA-Z]k"),
            ("(?x)a+ ? [\t ] \\  # b\n c{ 1, 2 }", "a+?[\t ] c{1,2}"),
            ("(?xx)[ ^a - c](?-x) ", "[^a-c] "),
            ("(?xxx)[a b](?x)[a b]", "[ab][a b]"),
            ("(?n)(a)(?<x>b)(?'y'c)(?P<z>d)", "a(?<x>b)(?<y>c)(?<z>d)"),
            ("(?U)a*b*?(?s:.).(?-m)^", r"a*?b*(?s:.).\A"),
        ],
    );
}

#[test]
fn repetitions() {
    assert_same_trees(
        true,
        &[("a{,2}b{,}c{1", r"a{0,2}b\{,\}c\{1"), (r"a(?#x)+(?#y)?b+\Q?\E", r"a+?b+\?"), ("a{2}{3}^*", "(?:a{2}){3}^*")],
    );
}

#[test]
fn without_unicode_a_character_is_a_byte() {
    assert_same_trees(
        false,
        &[(r"é+\x{E9}[^\351]\h", r"\xC3\xA9+\xE9[^\xE9][\t \xA0]"), ("(?i)[k-é]", r"[K-Zk-\xC3]")],
    );
    assert_same_trees(true, &[(r"(?-u:\xE9.)\xE9", r"(?-u:\xE9.)é")]);
    assert_same_tree(Perl, b"\xE9+", r"\xE9+", false);
}

#[test]
fn faults_point_at_their_cause() {
    for (pattern, culprit, cause) in [
        (r"a\Kb", r"\K", r"\K"),
        (r"(a)\1", r"\1", "back-references"),
        (r"\81", r"\81", "back-references"),
        ("x(?<=a)", "(?<=", "look-around"),
        ("(?>a)", "(?>", "atomic"),
        ("(?x)a{2} +", "+", "possessive"),
        ("a*?+", "+", "possessive"),
        ("(a)(?-1)", "(?-", "recursion"),
        ("a(*SKIP)", "(*", "verbs"),
        ("a(?#b", "(?#", "never closed"),
        ("a(b(c)", "(", "unclosed group"),
        ("a)", ")", "closes no group"),
        ("a(?i)+", "+", "nothing here to repeat"),
        ("(?iz)", "z", "no flag"),
        ("(?<a>)(?<a>)", "(?<a>", "another group"),
        ("(?<1>)", "1>", "name"),
        ("a{2,1}", "{2,1}", "minimum"),
        ("a{99999999999}", "{99999999999}", "too large"),
        (r"[+-\d]", r"\d", "range"),
        ("[+-[:digit:]]", "[:digit:]", "range"),
        ("[az-a]", "z-a", "range"),
        ("a[]", "[", "unclosed"),
        ("[:digit:]+", "[:digit:]", "two pairs"),
        ("[[:digits:]]", "[:digits:]", "no class"),
        (r"[\B]", r"\B", "in a class"),
        (r"\y", r"\y", "unrecognized"),
        (r"\x{D800}", r"\x{D800}", "no character"),
        (r"\p{Klingon}", r"\p{Klingon}", "no Unicode property"),
        (r"\N{DASH}", r"\N{", "names of characters"),
    ] {
        assert_eq!(culprit_of(Perl, pattern), culprit, "{pattern}");
        assert!(message_of(Perl, pattern).lines().next().unwrap().contains(cause), "{pattern}");
    }
}

#[test]
fn nesting_and_size_are_limited() {
    assert_same_trees(true, &[(&("(".repeat(250) + &")".repeat(250)), &("(".repeat(250) + &")".repeat(250)))]);
    for pattern in ["(?:".repeat(100_000), "a".to_owned() + &"{2}".repeat(100_000)] {
        let message = message_of(Perl, &pattern);
        assert!(message.contains("nested too deeply") && message.len() < 300, "{message}");
    }
    assert!(message_of(Perl, &"a|".repeat(1 << 20)).contains("size limit"));
}

#[test]
fn any_pattern_is_read_or_gets_a_fault_with_a_place() {
    let pieces = r"a a é \ \ ( (? ) ) | * + ? { } 1 0 , [ ] ] ^ $ - . : [:alpha:] \Q \E x i u p N c # < > ' P";
    try_random_patterns(Perl, pieces);
}
