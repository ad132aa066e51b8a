//! One program, compiled against both crates, must print the same.

use crate::random::{Bytes, Pattern, Template, Text, check};

/// Uses every method and trait of one family of types, and notes what each gives.
macro_rules! program {
    ($name:ident, $($api:ident)::+, $text:ty, $owned:ty) => {
        mod $name {
            use std::borrow::Cow;
            use std::fmt::Debug;
            use std::iter::FusedIterator;
            use std::ops::Range;
            use std::panic::{RefUnwindSafe, UnwindSafe};
            use $($api)::+::*;

            fn shareable<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>(value: T) -> T {
                value
            }

            fn drain<I: FusedIterator + Debug + Send + Sync>(items: I) -> Vec<I::Item> {
                items.collect()
            }

            struct Numbering(usize);

            impl Replacer for Numbering {
                fn replace_append(&mut self, groups: &Captures<'_>, dst: &mut $owned) {
                    self.0 += 1;
                    groups.expand(&<$owned>::from(self.0.to_string()), dst);
                }
            }

            pub fn run(pattern: &str, text: &$text, template: &$text) -> Vec<String> {
                let mut notes = Vec::new();
                macro_rules! note {
                    ($value:expr) => {
                        notes.push(format!("{} = {:?}", stringify!($value), $value))
                    };
                }
                let re = shareable(shareable(RegexBuilder::new(pattern)).build().unwrap());
                note!((&re, re.to_string(), re.as_str(), pattern.parse::<Regex>()));
                note!((Regex::try_from(pattern), Regex::try_from(pattern.to_owned())));
                note!((re.captures_len(), re.static_captures_len(), re.capture_names().len()));
                note!(drain(shareable(re.capture_names())));
                note!((re.is_match(text), re.shortest_match(text).is_some(), re.find(text), re.captures(text)));
                note!((drain(re.find_iter(text)), re.find_iter(text).count()));
                note!((drain(re.captures_iter(text)), re.captures_iter(text).count()));
                note!(drain(re.split(text)));
                for limit in 0..4 {
                    note!((re.splitn(text, limit).size_hint(), drain(re.splitn(text, limit))));
                    note!(re.replacen(text, limit, template));
                }

                let mut locations = shareable(re.capture_locations());
                note!((locations.len(), locations.get(0), re.captures_read(&mut locations, text)));
                for start in (0..=text.len() + 1).filter(|&start| start > text.len() || text.get(start..).is_some()) {
                    note!((start, re.is_match_at(text, start), re.shortest_match_at(text, start).is_some()));
                    note!((start, re.find_at(text, start), re.captures_at(text, start)));
                    note!((start, re.captures_read_at(&mut locations, text, start)));
                    note!([0, 1, 2, 3, usize::MAX].map(|group| locations.get(group)));
                }

                if let Some(groups) = re.captures(text) {
                    let whole = shareable(groups.get_match());
                    note!((whole.start(), whole.end(), whole.len(), whole.is_empty(), whole.range()));
                    note!((<&$text>::from(whole), Range::from(whole), Some(whole) == re.find(text)));
                    note!((groups.len(), groups.iter().len(), drain(shareable(groups.iter()))));
                    note!((&groups[0], groups.get(usize::MAX), groups.name("none")));
                    note!(groups.name("n1").map(|group| (group, &groups["n1"])));
                    match re.static_captures_len() {
                        Some(1) => note!(groups.extract::<0>()),
                        Some(2) if groups.iter().flatten().count() == 2 => note!(groups.extract::<1>()),
                        Some(3) if groups.iter().flatten().count() == 3 => note!(groups.extract::<2>()),
                        _ => {}
                    }
                    let mut expanded = text.to_owned();
                    groups.expand(template, &mut expanded);
                    note!(expanded);
                }

                let (owned, borrowed) = (template.to_owned(), Cow::Borrowed(template));
                note!(matches!(re.replace(text, template), Cow::Borrowed(_)));
                note!((re.replace(text, &owned), re.replace_all(text, owned.clone())));
                note!((re.replace(text, &borrowed), re.replace_all(text, borrowed.clone())));
                note!(re.replace_all(text, shareable(NoExpand(template))));
                note!(re.replace_all(text, |groups: &Captures<'_>| groups[0].repeat(2)));
                note!(owned.clone().no_expansion());
                let mut numbering = Numbering(0);
                note!((re.replace_all(text, numbering.by_ref()), re.replace(text, numbering.by_ref())));
                note!(regex!("a+b").find(text));
                notes
            }

            /// The matches with each option turned away from its default.
            pub fn with_options(pattern: &str, text: &$text) -> Vec<String> {
                let options: [fn(&mut RegexBuilder) -> &mut RegexBuilder; 11] = [
                    |builder| builder.unicode(false),
                    |builder| builder.case_insensitive(true),
                    |builder| builder.multi_line(true),
                    |builder| builder.dot_matches_new_line(true),
                    |builder| builder.crlf(true).multi_line(true),
                    |builder| builder.line_terminator(b' ').multi_line(true),
                    |builder| builder.swap_greed(true),
                    |builder| builder.ignore_whitespace(true),
                    |builder| builder.octal(true),
                    |builder| builder.dfa_size_limit(0).size_limit(usize::MAX),
                    |builder| builder.nest_limit(3),
                ];
                let built = options.iter().map(|option| option(&mut RegexBuilder::new(pattern)).build());
                built.map(|re| format!("{:?}", re.map(|re| drain(re.find_iter(text))).map_err(|error| error.to_string()))).collect()
            }
        }
    };
}

program!(our_str, nerode, str, String);
program!(their_str, regex, str, String);
program!(our_bytes, nerode::bytes, [u8], Vec<u8>);
program!(their_bytes, regex::bytes, [u8], Vec<u8>);

fn assert_same(ours: Vec<String>, theirs: Vec<String>) {
    ours.iter().zip(&theirs).for_each(|(ours, theirs)| assert_eq!(ours, theirs));
    assert_eq!(ours.len(), theirs.len());
}

#[test]
fn str_types_behave_the_same() {
    fn property(Pattern(pattern): Pattern, Text(text): Text, Template(template): Template) {
        assert_same(our_str::run(&pattern, &text, &template), their_str::run(&pattern, &text, &template));
    }
    check(400, property as fn(_, _, _));
}

#[test]
fn byte_types_behave_the_same() {
    fn property(Pattern(pattern): Pattern, Bytes(text): Bytes, Template(template): Template) {
        let template = template.as_bytes();
        assert_same(our_bytes::run(&pattern, &text, template), their_bytes::run(&pattern, &text, template));
    }
    check(400, property as fn(_, _, _));
}

#[test]
fn options_behave_the_same() {
    fn property(Pattern(pattern): Pattern, Text(text): Text, Bytes(bytes): Bytes) {
        assert_same(our_str::with_options(&pattern, &text), their_str::with_options(&pattern, &text));
        assert_same(our_bytes::with_options(&pattern, &bytes), their_bytes::with_options(&pattern, &bytes));
    }
    check(100, property as fn(_, _, _));
    property(Pattern(r"\141".into()), Text("a".into()), Bytes(b"a".into()));
}

#[test]
fn templates_expand_the_same() {
    fn property(Template(template): Template, Bytes(junk): Bytes) {
        let (ours, theirs) = (nerode::bytes::regex!("(?<n1>a)(x)?(b)"), regex::bytes::regex!("(?<n1>a)(x)?(b)"));
        for template in [template.as_bytes(), &[template.as_bytes(), &junk, b"}$1"].concat()] {
            assert_eq!(ours.replace(b"-ab-", template), theirs.replace(b"-ab-", template));
        }
    }
    check(5000, property as fn(_, _));
}

#[test]
fn byte_arrays_are_templates() {
    let re = nerode::bytes::regex!("(a)b");
    assert_eq!(re.replace(b"ab", b"$1$1"), &b"aa"[..]);
    assert_eq!(re.replace(b"ab", *b"x"), &b"x"[..]);
}

#[test]
fn errors_read_the_same() {
    for pattern in ["(", "a{2,1}", r"\p{Nope}", r"(a)\1", "(?=a)", r"(?-u:\xFF)", "(?<x>a)(?<x>b)", "a\n[b"] {
        let (ours, theirs) = (nerode::Regex::new(pattern).unwrap_err(), regex::Regex::new(pattern).unwrap_err());
        assert_eq!(ours.to_string(), theirs.to_string());
        assert!(matches!(ours.clone(), nerode::Error::Syntax(_)));
    }
    let too_big = nerode::RegexBuilder::new("(?:a[bc]){500}").size_limit(100).build();
    assert_eq!(too_big.unwrap_err(), nerode::Error::CompiledTooBig(100));
}

#[test]
fn escaped_text_matches_itself() {
    let text: String = (' '..='~').chain("é\n".chars()).collect();
    assert_eq!(nerode::escape(&text), regex::escape(&text));
    assert_eq!(nerode::Regex::new(&nerode::escape(&text)).unwrap().find(&text).unwrap().as_str(), text);
}

#[test]
#[should_panic(expected = "no group named 'b'")]
fn indexing_a_group_that_took_no_part_panics() {
    let _ = &nerode::regex!("a|(?<b>b)").captures("a").unwrap()["b"];
}

#[test]
#[should_panic(expected = "asked for 2 groups")]
fn extracting_the_wrong_number_of_groups_panics() {
    nerode::regex!("(a)").captures("a").unwrap().extract::<2>();
}
