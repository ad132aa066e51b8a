//! Statuses, JSON, limits and files of the commands about patterns and textbook files.

use super::{expect, nerode, nerode_with_input};
use serde_json::{Value, json};

fn json_of((_, said): (i32, String)) -> Value {
    serde_json::from_str(&said).unwrap_or_else(|_| panic!("{said}"))
}

#[test]
fn comparisons_have_three_statuses() {
    assert_eq!(nerode(&["equiv", "-?a", "a|-a"]), (0, "equivalent\n".into()));
    expect(nerode(&["subset", "a*", "a+"]), 1, r#""" matches only the first"#);
    expect(nerode(&["disjoint", "a(", "a"]), 2, "unclosed group");
    expect(nerode(&["info", "--max-states", "999", "(a|b)*a(a|b){40}"]), 2, "999 states; --max-states");
    assert_eq!(
        json_of(nerode(&["equiv", "--json", "ab?", "a"])),
        json!({ "holds": false, "witness": "ab", "matches": "first" })
    );
}

#[test]
fn a_negated_class_leaves_out_the_neighbours_of_the_surrogates() {
    let (negated, plain) = (r"[^\x{0}-\x{D7FF}\x{E000}-\x{FFFF}]", r"[\x{10000}-\x{10FFFF}]");
    assert_eq!(nerode(&["equiv", negated, plain]), (0, "equivalent\n".into()));
    assert_eq!(nerode(&["equiv", r"[^\p{Cn}\p{Co}]", r"[\P{Cn}--\p{Co}]"]), (0, "equivalent\n".into()));
    let last_two = r"[^\x{0}-\x{D7FF}\x{E000}-\x{10FFFD}]";
    expect(nerode(&["info", "--alphabet", last_two, "--length", "1", "."]), 0, "count: 2\n");
}

#[test]
fn a_dfa_has_columns_only_if_its_labels_are_disjoint() {
    expect(nerode(&["show", "ab"]), 0, ">  0  1  -\n");
    expect(nerode(&["show", "--dead", "ab"]), 0, "   1  [^b]    -> 2\n");
    expect(nerode(&["show", "a[ab]"]), 0, ">  0  a     -> 1\n");
}

#[test]
fn every_command_has_json() {
    for (command, key) in [
        ("subset a b", "holds"),
        ("info a", "star_height"),
        ("examples a", "examples"),
        ("combine a --or b", "pattern"),
        ("lint -f corpora/rules/lexer.txt", "findings"),
        ("show a", "arcs"),
        ("explain a", "stage"),
        ("automaton corpora/automata/six-states.fa minimize --method table", "steps"),
        ("grammar corpora/grammars/arithmetic.gr derive x+x*x", "forms"),
        ("machine corpora/machines/guess.tm run baab", "output"),
        ("equations corpora/equations/numerals.eq", "text"),
        ("pump a* aa", "split"),
        ("pump --machine corpora/machines/anbncn.tm --states 2", "unpumpable"),
        ("verify a", "results"),
        ("fuzz --pattern a --text a", "holds"),
    ] {
        let arguments = Vec::from_iter(command.split(' ').chain(["--json"]));
        assert!(!json_of(nerode(&arguments))[key].is_null(), "{command}");
    }
}

#[test]
fn lint_finds_a_rule_that_several_shadow_together() {
    let found = json_of(nerode_with_input(&["lint", "--json", "-f", "-"], b"a+\nx\nb+\naa|b\n(\n"));
    assert_eq!(found["findings"][0], json!({ "line": 4, "kind": "shadowed", "others": [1, 3], "example": "b" }));
    assert_eq!(found["findings"][1]["kind"], "invalid");
    expect(nerode_with_input(&["lint", "-f", "-"], "#\u{A0}note\ra\r#b\r".as_bytes()), 0, "rules: 2, findings: 0");
    let explosive = b"[ab]*a[ab]{30}\n[ab]*b[ab]{30}\n";
    expect(nerode_with_input(&["lint", "--max-states", "99", "-f", "-"], explosive), 2, "may overlap line 1");
}

#[test]
fn files_may_be_utf16_and_a_bad_byte_is_placed() {
    for text in ["\u{FEFF}S → aS | λ\r\n", "S → aS | λ\r\n"] {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes = Vec::from_iter(text.encode_utf16().flat_map(order));
            assert_eq!(nerode_with_input(&["grammar", "-", "words", "2"], &bytes), (0, "ε\na\naa\n".into()));
        }
    }
    expect(nerode_with_input(&["grammar", "-"], b"S -> a\nS -> \xE9"), 2, "line 2 is not UTF-8 or UTF-16, at column 6");
    expect(nerode_with_input(&["grammar", "-"], b"S -> a\n  S = b"), 2, "line 2, column 3: expected");
}

#[test]
fn conversions_keep_the_language() {
    let forms = "automaton:automaton expression:equations equations:equations left-equations:equations \
                 grammar:grammar machine:machine";
    let regular = Vec::from_iter(
        forms
            .split(' ')
            .map(|pair| pair.split_once(':').unwrap())
            .map(|(form, kind)| (format!("convert {form}"), kind)),
    );
    let own = |kind, actions: &str| Vec::from_iter(actions.split(',').map(|action| (action.to_string(), kind)));
    let automata = "determinize,minimize,minimize --method table,minimize --method reversal,remove-epsilon --after";
    for (kind, file, actions) in [
        ("automaton", "automata/signed-binary.fa", [regular.clone(), own("automaton", automata)].concat()),
        ("automaton", "automata/six-states.fa", own("equations", "eliminate")),
        ("grammar", "grammars/regular.gr", [regular.clone(), own("grammar", "normal-form")].concat()),
        ("grammar", "grammars/anbn.gr", own("grammar", "remove-epsilon")),
        ("grammar", "grammars/anbncn.gr", own("grammar", "context-sensitive")),
        ("equations", "equations/numerals.eq", [regular, own("equations", "solve")].concat()),
        ("machine", "machines/guess.tm", own("grammar", "convert grammar")),
    ] {
        let path = format!("corpora/{file}");
        let words = nerode(&[kind, &path, "words", "3"]);
        assert!(words.0 == 0 && !words.1.is_empty(), "{file}");
        for (action, new_kind) in actions {
            let (_, text) = nerode(&Vec::from_iter([kind, &path].into_iter().chain(action.split(' '))));
            assert_eq!(nerode_with_input(&[new_kind, "-", "words", "3"], text.as_bytes()), words, "{file} {action}");
        }
    }
}

#[test]
fn a_run_without_end_is_unknown() {
    let machine = b"alphabet: a\nstart: p\naccept:\np _ -> p X R";
    let arguments = ["machine", "-", "run", "", "--steps", "3", "--budget", "9999"];
    expect(nerode_with_input(&arguments, machine), 2, "XXX[□]\n…\nunknown");
}

#[test]
fn pump_tells_an_exhausted_budget_from_words_that_pass() {
    for (option, file) in [("--grammar", "corpora/grammars/anbn.gr"), ("--machine", "corpora/machines/anbncn.tm")] {
        expect(nerode(&["pump", option, file, "--budget", "1"]), 2, "unknown: the budget ran out");
        expect(nerode(&["pump", option, file, "--budget", "1", "--json"]), 2, r#""complete":false"#);
    }
    expect(nerode_with_input(&["pump", "--grammar", "-"], b"S -> SS | a"), 1, "the words tried pass");
    expect(nerode_with_input(&["pump", "--grammar", "-", "--json"], b"S -> SS | a"), 1, r#""complete":true"#);
}

#[test]
fn the_steps_that_are_shown_count_against_the_budget() {
    let equations = String::from_iter((0..100).map(|number| format!("X{number} = ∅\n")));
    let arcs = String::from_iter((0..100).map(|number| format!("q{number} ε -> q{}\n", number + 1)));
    let automaton = format!("start: q0\naccept: q100\n{arcs}");
    for (kind, action, file) in [("equations", "solve", equations), ("automaton", "eliminate", automaton)] {
        let run = |budget| nerode_with_input(&[kind, "-", action, "--budget", budget], file.as_bytes());
        expect(run("30000"), 2, "--budget raises it");
        expect(run("300000"), 0, " = ");
    }
}

#[test]
fn a_line_break_in_a_name_stays_in_its_line() {
    let file = br"start: p\u{a}x
accept: q
p\u{a}x a -> q
r\u{a}x a -> q";
    let run = |action: &str| {
        nerode_with_input(&Vec::from_iter(["automaton", "-"].into_iter().chain(action.split(' '))), file)
    };
    for action in ["info", "show", "run a"] {
        expect(run(action), 0, r"\nx");
    }
    for (action, kind) in [("minimize", "automaton"), ("eliminate", "equations")] {
        let printed = expect(run(action), 0, r"p\nx");
        assert_eq!(nerode_with_input(&[kind, "-", "words"], printed.as_bytes()), (0, "a\n".into()), "{printed}");
    }
}

#[test]
fn symbols_stay_text_in_pictures() {
    let file = br#"start: <b>&lt;"
accept:
<b>&lt;" \\ -> x"#;
    let show = |format| nerode_with_input(&["automaton", "-", "show", "--format", format], file);
    assert!(expect(show("dot"), 0, r#"[label="<b>&amp;lt;\""]"#).contains(r#"[label="\\"]"#));
    expect(show("mermaid"), 0, r##"(("#60;b#62;#38;lt#59;#34;"))"##);
}

#[test]
fn svg_without_graphviz_says_what_to_install() {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_nerode"));
    let output = command.args(["show", "a", "--format", "svg"]).env("PATH", "corpora").output().unwrap();
    expect((output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap()), 2, "needs Graphviz");
}

#[test]
fn a_mistyped_option_is_no_pattern() {
    expect(nerode(&["equiv", "--serach", "a"]), 2, "a similar argument exists: '--search'");
    expect(nerode(&["equiv", "--serach", "a", "b"]), 2, "unexpected argument '--serach'");
    expect(nerode(&["info", "--max-state=5"]), 2, "'--max-states'");
    for option in ["--utf8", "--max_states", "--JSON"] {
        expect(nerode(&["info", option]), 2, &format!("unexpected argument '{option}'"));
        expect(nerode(&["equiv", "-?a", option]), 2, &format!("unexpected argument '{option}'"));
    }
    expect(nerode(&["subset", "--", "--help", "--[a-z]+"]), 0, "a subset");
    expect(nerode(&["equiv", "--[a-z]+", "--[a-z][a-z]*"]), 0, "equivalent");
    expect(nerode(&["combine", "--and", "--foo"]), 0, "foo");
}

#[test]
fn an_alphabet_is_what_was_meant_or_is_refused() {
    let count = |alphabet| nerode(&["info", "--alphabet", alphabet, "--length", "1", "."]);
    for (alphabet, members) in [("[a-z]", 26), ("[a]", 1), (r"\p{ASCII}", 127), ("-az", 3), ("[]", 2), ("()[]", 4)] {
        expect(count(alphabet), 0, &format!("count: {members}\n"));
    }
    ["a-z", "[a-z", "01a-f"].into_iter().for_each(|alphabet| _ = expect(count(alphabet), 2, "a range needs brackets"));
    ["[z-a]", r"\p{Nothing}"].into_iter().for_each(|alphabet| _ = expect(count(alphabet), 2, "not a valid class"));
    for alphabet in [r"\d\s", r"\w+", r"a\d", r"\.\-", "[abc]+", "[ -~]*", "_[ab]", "[abc"] {
        expect(count(alphabet), 2, "not a valid class");
    }
    for (alphabet, members) in [(r"ab\", 3), ("ab][", 4), ("([{}])", 6), (r"[\t\x20]", 2)] {
        expect(count(alphabet), 0, &format!("count: {members}\n"));
    }
    expect(count("[:alpha:]"), 2, "two pairs of brackets");
    expect(count("[[:alpha:]]"), 0, "count: 52\n");
    ["", "[a&&b]"].into_iter().for_each(|alphabet| _ = expect(count(alphabet), 2, "no characters"));
}

#[test]
fn a_witness_that_looks_like_ascii_is_named() {
    expect(nerode(&["equiv", "(?i)k", "[kK]"]), 1, "only the first (\u{212A} is U+212A)");
}

#[test]
fn nothing_is_left_unsaid() {
    expect(nerode(&["examples", "--length", "2", "a"]), 1, "there is no such string");
    expect(nerode(&["show", "a", "-o", "a.png"]), 2, "use .svg");
    expect(nerode(&["automaton", "corpora/grammars/anbn.gr"]), 2, "valid for `nerode grammar`");
    expect(nerode(&["grammar", "corpora/machines/guess.tm"]), 2, "valid for `nerode machine`");
}

#[test]
fn searches_overlap_only_where_they_are_anchored_alike() {
    let rules = b"cat\ndog\n^/users/\n^/[a-z]+/new\n^/home\nx$\n";
    let found = json_of(nerode_with_input(&["lint", "--search", "--json", "-f", "-"], rules));
    let pairs = found["findings"].as_array().unwrap().iter().map(|found| json!([found["line"], found["others"][0]]));
    assert_eq!(Value::from_iter(pairs), json!([[4, 3], [5, 4]]));
}
