use super::Flavor::{Basic, Extended, Fixed};
use super::*;

#[test]
fn translations() {
    for (flavor, pattern, expected) in [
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
        assert_eq!(translate(pattern.as_bytes(), flavor, false).as_deref(), Ok(expected), "{pattern}");
    }
}

#[test]
fn unicode_mode_reads_characters_and_keeps_stray_bytes() {
    assert_eq!(translate("[а-я]é+".as_bytes(), Extended, true).as_deref(), Ok("[а-я]é+"));
    assert_eq!(translate(b"\xFF*[a\xFE]", Basic, true).as_deref(), Ok(r"(?-u:\xFF)*[a]"));
}

#[test]
fn faults_point_at_their_cause() {
    for (flavor, pattern, culprit) in [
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
        let fault = translate(pattern.as_bytes(), flavor, true).unwrap_err();
        assert_eq!(&pattern[fault.span], culprit, "{pattern}: {}", fault.message);
    }
}

#[test]
fn every_translation_is_valid_in_the_default_syntax() {
    let pieces = r"a é \ \ ( ) | * + ? { } 1 , [ ] ^ $ - . : [:alpha:] [=a=] b < & ~ s".split(' ').collect::<Vec<_>>();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..20_000 {
        let pattern: String = (0..random.usize(..8)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        let (flavor, unicode) = ([Basic, Extended][random.usize(..2)], random.bool());
        if let Ok(translation) = translate(pattern.as_bytes(), flavor, unicode) {
            let parsed = regex_syntax::ParserBuilder::new().unicode(unicode).utf8(false).build().parse(&translation);
            assert!(parsed.is_ok(), "{pattern} as {flavor:?} gave {translation}");
        }
    }
}
