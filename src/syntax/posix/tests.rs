use crate::syntax::dialect::Dialect::{Basic, Extended, Fixed};
use crate::syntax::dialect::testing::*;

#[test]
fn each_pattern_has_the_tree_of_its_default_form() {
    for (dialect, pattern, expected) in [
        (Fixed, r"a.\(*", r"a\.\\\(\*"),
        (Basic, r"\(a\|b\)\{2,3\}c\+d\?", "(a|b){2,3}c+d?"),
        (Basic, "(a|b){2}+?", r"\(a\|b\)\{2\}\+\?"),
        (Basic, r"*a\(*b\|^*c\)", r"\*a(\*b|^\*c)"),
        (Basic, r"^^a^$b$\|c$$", r"^\^a\^\$b$|c\$$"),
        (Basic, r"\<\w\>\.\d", r"\<\w\>\.d"),
        (Extended, "a+?b{,2}c{3}{,}", "(?:a+)?b{0,2}(?:c{3,3}){0,}"),
        (Extended, "*a|+b(?c)", "a|b(c)"),
        (Extended, "a{1 b{x} c)", r"a\{1 b\{x\} c\)"),
        (Extended, r"[]a\-][^]^&&~~]", r"[\]a\\\-][^\]\^\&\&\~\~]"),
        (Extended, "[[:digit:][.-.]-/[=e=]]", r"[[:digit:]\--/e]"),
        (Extended, "é+", r"\xC3\xA9+"),
    ] {
        assert_same_tree(dialect, pattern.as_bytes(), expected, false);
    }
}

#[test]
fn unicode_mode_reads_characters_and_keeps_stray_bytes() {
    assert_same_tree(Extended, "[а-я]é+".as_bytes(), "[а-я]é+", true);
    assert_same_tree(Basic, b"\xFF*[a\xFE]", r"(?-u:\xFF)*[a]", true);
    assert_same_tree(Basic, "[^\0-\u{D7FF}\u{E000}-\u{FFFF}]".as_bytes(), r"[\x{10000}-\x{10FFFF}]", true);
}

#[test]
fn faults_point_at_their_cause() {
    for (dialect, pattern, culprit) in [
        (Basic, r"\(a\)\1", r"\1"),
        (Basic, r"a\(b", r"\("),
        (Basic, r"a\)", r"\)"),
        (Basic, r"a\{1", r"\{1"),
        (Basic, "a\\", "\\"),
        (Extended, "a{2,1}", "{2,1}"),
        (Extended, "a{}", "{}"),
        (Extended, "a{99999999999}", "{99999999999}"),
        (Extended, "x[a", "["),
        (Extended, "[z-a]", "z-a"),
        (Extended, "[a-c-e]", "a-c"),
        (Extended, "[[:word:]]", "[:word:]"),
        (Extended, "x[:space:]", "[:space:]"),
        (Extended, "[[.ab.]]", "[.ab.]"),
    ] {
        assert_eq!(culprit_of(dialect, pattern), culprit, "{pattern}");
    }
}

#[test]
fn any_pattern_is_read_or_gets_a_fault_with_a_place() {
    let pieces = r"a é \ \ ( ) | * + ? { } 1 , [ ] ^ $ - . : [:alpha:] [=a=] b < & ~ s";
    [Basic, Extended].into_iter().for_each(|dialect| try_random_patterns(dialect, pieces));
}

#[test]
fn nesting_is_limited() {
    for pattern in ["(".repeat(100_000), "a".to_owned() + &"*".repeat(100_000), "(a|b".repeat(99) + &")*".repeat(99)] {
        assert!(message_of(Extended, &pattern).contains("nested too deeply"));
    }
}
