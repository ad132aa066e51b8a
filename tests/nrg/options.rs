//! The options that neither GNU grep nor ripgrep can vouch for, and the messages for mistakes.

use crate::support::*;

#[test]
fn and_and_not_keep_context_counts_and_colour() {
    let sandbox = Sandbox::new();
    let text = "error disk\nerror net\nok\ndisk error retry\n";
    let conditions = ["error", "--and", "disk", "--not", "retry"];
    let with = |more: &[&str]| sandbox.nrg_on(text, &[&conditions, more].concat());
    with(&["-n", "-A1"]).prints("1:error disk\n2-error net\n");
    with(&["-c"]).prints("1\n");
    with(&["-vc"]).prints("3\n");
    with(&["-o"]).prints("error\n");
    with(&["--color=always"]).prints("\x1B[01;31m\x1B[Kerror\x1B[m\x1B[K \x1B[01;31m\x1B[Kdisk\x1B[m\x1B[K\n");
}

#[test]
fn a_long_line_is_shown_around_its_match() {
    let sandbox = Sandbox::new();
    for (line, expected) in [
        ("short hit", "short hit"),
        ("0123456789hit0123456789", "…6789hit0123…"),
        ("hit0123456789", "hit01234567…"),
        ("0123456789hit", "…23456789hit"),
        ("一二三四五hit六七八九十", "…四五hit六七…"),
    ] {
        sandbox.nrg_on(format!("{line}\n"), &["-M", "11", "hit"]).prints(&format!("{expected}\n"));
    }
    sandbox.nrg_on("0123456789\nhit\n", &["-M4", "-B1", "hit"]).prints("0123…\nhit\n");
}

#[test]
fn each_pattern_reports_its_own_matches() {
    let sandbox = Sandbox::new();
    sandbox.write("rules", "key=(\\w+)\n\\d+\ny=a\n");
    let with = |more: &[&str]| sandbox.nrg_on("7 key=a1\nnone\n", &[&["-f", "rules", "--each-pattern"], more].concat());
    with(&["-o", "--pattern-id"]).prints("2:7\n1:key=a1\n3:y=a\n2:1\n");
    with(&["-n", "--pattern-id"]).prints("1:1,2,3:7 key=a1\n");
    with(&["--count-matches"]).prints("4\n");
    with(&["-o", "--replace", "<$1>"]).prints("<>\n<a1>\n<>\n<>\n");
    with(&["--color=always"]).prints("\x1B[01;31m\x1B[K7\x1B[m\x1B[K \x1B[01;31m\x1B[Kkey=a1\x1B[m\x1B[K\n");
    assert!(
        with(&["--json"])
            .text()
            .contains(r#""end":8,"pattern_id":1},{"match":{"text":"y=a"},"start":4,"end":7,"pattern_id":3}"#)
    );
    with(&["--replace", "x"]).says(&["--each-pattern", "-o or --json"], "", 2);
    let across = ["--multiline", "--each-pattern", "-no", "-e", r"a\nb", "-e", r"b\nc"];
    sandbox.nrg_on("a\nb\nc\nd\n", &across).prints("1:a\n2:b\n2:b\n3:c\n");
}

#[test]
fn a_long_list_of_rules_selects_the_lines_that_one_of_them_matches() {
    let sandbox = Sandbox::new();
    sandbox.write("rules", String::from_iter((0..200).map(|rule| format!("\\w{{0,30}}key{rule}_.{{0,20}}=\\d+$\n"))));
    let line = |index: usize| format!("my_key{}_name={}\n", index % 400, ["12", "x", "3 "][index % 3]);
    sandbox.write("text", String::from_iter((0..3000).map(line)).trim_end_matches('\n'));
    let expected = (0..3000).filter(|index| index % 400 < 200 && index % 3 == 0).map(line);
    sandbox.nrg(&["-f", "rules", "text"]).prints(&String::from_iter(expected.clone()));
    sandbox.nrg(&["-of", "rules", "text"]).prints(&String::from_iter(expected.clone()));
    sandbox.nrg(&["-cf", "rules", "text"]).prints(&format!("{}\n", expected.count()));
    sandbox.nrg(&["-lf", "rules", "text"]).prints("text\n");
    // An empty line matches, but none follows the last terminator.
    sandbox.write("text", String::from_iter((0..3000).map(line)) + "\nx\n");
    sandbox.nrg(&["-cf", "rules", "-e", "^$", "text"]).prints("534\n");
}

#[test]
fn pattern_ids_count_from_one_in_the_order_given() {
    let sandbox = Sandbox::new();
    sandbox.write("list", "b\nc\n");
    let patterns = ["-e", "a", "-f", "list"];
    let with = |more: &[&str]| sandbox.nrg_on("c a\nb\n", &[&patterns, more].concat());
    with(&["-n", "--pattern-id"]).prints("1:1,3:c a\n2:2:b\n");
    with(&["-o", "--pattern-id"]).prints("3:c\n1:a\n2:b\n");
    assert!(with(&["--json"]).text().contains(r#"{"match":{"text":"c"},"start":0,"end":1,"pattern_id":3}"#));
}

#[test]
fn multiline_matches_print_all_their_lines() {
    let sandbox = Sandbox::new();
    let with = |more: &[&str]| sandbox.nrg_on("x\nab\ncd\ny\n", &[&["--multiline", r"(b)\nc"], more].concat());
    with(&["-nb"]).prints("2:2:ab\n3:5:cd\n");
    with(&["-no"]).prints("2:b\n3:c\n");
    with(&["-n", "--replace", "[$1]", "-A1"]).prints("2:a[b]d\n4-y\n");
    with(&["--vimgrep"]).prints("<stdin>:2:2:ab\n");
    with(&["-v"]).prints("x\ny\n");
}

#[test]
fn passthru_stats_and_explain() {
    let sandbox = Sandbox::new();
    sandbox.nrg_on("a\nb b\nc", &["--passthru", "-n", "--replace=B", "b"]).prints("1-a\n2:B B\n3-c\n");
    let stats = sandbox.nrg_on("a\nb b\n", &["--stats", "b"]);
    let expected =
        "b b\n\n2 matches\n1 matched lines\n1 files contained matches\n1 files searched\n4 bytes printed\n6 bytes";
    assert!(stats.text().starts_with(expected), "{}", stats.text());
    let explained = sandbox.nrg_on("b\n", &["--explain", "b"]);
    assert!(explained.text() == "b\n" && !explained.stderr.is_empty());
}

#[test]
fn folders_are_filtered_unless_grep_s_option_asks_for_everything() {
    let sandbox = Sandbox::new();
    sandbox.write(".ignore", "skipped\n").write("skipped", "x\n").write(".hidden", "x\n").write("binary", "x\0");
    sandbox.write("plain", "x\n").write("without", "y\n");
    sandbox.nrg(&["-c", "x"]).prints("plain:1\n");
    sandbox.nrg(&["-luuu", "x"]).prints(".hidden\nbinary\nplain\nskipped\n");
    sandbox.nrg(&["-rc", "x"]).prints(".hidden:1\n.ignore:0\nbinary:1\nplain:1\nskipped:1\nwithout:0\n");
    sandbox.nrg(&["-c", "x", "skipped", "without"]).prints("skipped:1\nwithout:0\n");
    #[cfg(unix)]
    sandbox.shell("$NRG y <without").prints("y\n");
}

#[test]
fn posix_syntax_takes_the_longest_match() {
    let sandbox = Sandbox::new();
    sandbox.nrg_on("abc\n", &["-o", "a|ab"]).prints("a\n");
    sandbox.nrg_on("abc\n", &["-oE", "a|ab"]).prints("ab\n");
    sandbox.nrg_on("abc\n", &["-oG", r"a\|ab"]).prints("ab\n");
    sandbox.nrg_on("abc\n", &["-oF", "-e", "a", "-e", "ab"]).prints("ab\n");
}

#[test]
#[cfg(unix)]
fn mistakes_are_named_and_pointed_at() {
    let sandbox = Sandbox::new();
    sandbox.write("list", "fine\n(open\n");
    for (args, words) in [
        (&[r"(a)\1"][..], &["back-references", "    (a)\\1\n       ^^"][..]),
        (&["-G", r"\(a\)\1"], &["back-references", "         ^^"]),
        (&["-P", r"a\Kb"], &[r"\K", "     ^^"]),
        (&[r"a\Kb"], &[r"\K (", "     ^^"]),
        (&["-P", "a(?=b)"], &["look-around", "     ^^^"]),
        (&["-P", r"\d("], &["unclosed group", "    \\d(\n      ^"]),
        (&["-f", "list"], &["list:2:", "unclosed group"]),
        (&["-f", "/dev/zero"], &["/dev/zero", "64 MiB"]),
        (&["((a{1000}){1000}){1000}"], &["size limit"]),
        (&["-f", "missing"], &["missing: No such file"]),
        (&[r"a\nb"], &["--multiline"]),
        (&["-A", "x", "a"], &["-A", "'x'"]),
        (&["a", "-A"], &["-A"]),
        (&["--no-such", "a"], &["--no-such"]),
        (&["--ignorecase", "a"], &["did you mean '--ignore-case'?"]),
        (&["->next"], &["'->'", "-e"]),
        (&["call("], &["unclosed group", "-F"]),
        (&["--ty", "a"], &["--type-not", "--type-list"]),
        (&["--encoding=klingon", "a"], &["--encoding", "klingon"]),
        (&["-tklingon", "a"], &["klingon", "--type-list"]),
        (&["-g[", "a"], &["--glob"]),
        (&["--line-limit=3", "a"], &["(standard input)", "limit of 3 bytes", "--line-limit"]),
        (&[], &["Usage"]),
    ] {
        sandbox.nrg_on("a long line\n", args).says(words, "", 2);
    }
}

#[test]
fn a_colour_setting_without_its_equals_sign_gets_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.nrg_on("never\n", &["--color", "never"]).says(&["--color=never"], "never\n", 0);
    sandbox.nrg_on("never\n", &["--color", "ever"]).prints("never\n");
}

#[test]
fn help_is_short_and_everything_documents_every_option() {
    let sandbox = Sandbox::new();
    let help = sandbox.nrg(&["--help"]);
    assert!(help.text().lines().count() < 100 && help.text().lines().all(|line| line.len() <= 80), "{}", help.text());
    let (_, options) = help.text().split_once("Patterns:").unwrap();
    let names = options.split([' ', '/', '\n', '[']).filter_map(|word| word.strip_prefix("--"));
    let names: Vec<_> = names.filter(|name| !name.is_empty()).collect();
    assert!(names.len() > 60);
    let generated =
        ["man", "bash", "zsh", "fish"].map(|what| sandbox.nrg(&["--generate", what]).text().replace(r"\-", "-"));
    for text in generated.iter().map(String::as_str).chain([include_str!("../../docs/nrg.md")]) {
        assert_eq!(names.iter().find(|name| !text.contains(*name)), None);
    }
}

#[test]
fn where_lines_end_at_nul_the_flag_m_adds_line_feeds() {
    let (sandbox, text) = (Sandbox::new(), "a\nfoo\nb\0foo\0");
    for syntax in ["-Pzob", "-zob"] {
        sandbox.nrg_on(text, &[syntax, "^foo$"]).prints("8:foo\0");
        sandbox.nrg_on(text, &[syntax, "(?m)^foo$"]).prints("2:foo\x008:foo\0");
        sandbox.nrg_on(text, &[syntax, "(?ms)^a$.*?^b$"]).prints("0:a\nfoo\nb\0");
        sandbox.nrg_on(text, &[syntax, "(?m:^b)|^foo"]).prints("6:b\x008:foo\0");
    }
}

#[test]
fn patterns_from_standard_input_search_the_folder() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "hit\n").nrg_on("hit\n", &["-f", "-"]).prints("a:hit\n");
}

#[test]
#[cfg(unix)]
fn a_number_in_braces_is_a_byte_to_perl_in_the_c_locale() {
    let sandbox = Sandbox::new();
    let mut grep = sandbox.command(sandbox.links().join("grep"));
    run(grep.args(["-cP", r"^caf\x{e9}$|^[\x{80}-\x{FF}]{2}$"]), Some(b"caf\xE9\ncaf\xC3\xA9\n\xC3\xA9\n"))
        .prints("2\n");
}

#[test]
fn perl_s_spaces_reach_beyond_ascii_and_its_ranges_may_start_at_a_dash() {
    let sandbox = Sandbox::new();
    sandbox.nrg_on("a\u{A0}\u{180E}\tb\na\x0Bb\n", &["-Pc", r"a\h+b"]).prints("1\n");
    sandbox.nrg_on("a\u{2028}\u{85}\x0Cb\r\na b\r\na\r\n", &["-Pc", r"a\v+b$|a\v"]).prints("1\n");
    sandbox.nrg_on("a b\na\x0Bb\na-b\n", &["-Pc", r"a[\H][\Vx]"]).prints("2\n");
    sandbox.nrg_on(".\n5\n,\n", &["-P", r"[\--/]|[+\--9]"]).prints(".\n5\n");
}

#[test]
fn a_newline_separates_the_patterns_of_not_and_is_refused_in_and() {
    let sandbox = Sandbox::new();
    sandbox.nrg_on("x a\nx b\nx c\n", &["-F", "x", "--not", "a\nb"]).prints("x c\n");
    sandbox.nrg_on("x a\n", &["-F", "x", "--and", "a\nb"]).says(&["--and", "newline"], "", 2);
}

#[test]
fn a_class_name_is_no_capital() {
    Sandbox::new().nrg_on("ID=ff\n", &["-SE", "id=[[:xdigit:]]+"]).prints("ID=ff\n");
}

#[test]
fn replacing_takes_the_groups_of_the_match_that_was_found() {
    let (sandbox, line) = (Sandbox::new(), "A".repeat(200_000) + "\n");
    sandbox.nrg_on(&line, &["--replace", "$1", r".*[^A-Z]|([A-Z])"]).prints(&line);
    sandbox.nrg_on("ab\ncd\n", &["--multiline", "-o", "--replace", "$2$1", r"(b)\n(c)"]).prints("cb\n");
}
