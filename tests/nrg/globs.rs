//! The globs of `--include`, `--exclude`, `--exclude-from` and `--exclude-dir` mean what they mean to GNU grep.

use std::ffi::OsStr;

use crate::random::*;
use crate::support::*;

fn grep(sandbox: &Sandbox, program: impl AsRef<OsStr>, locale: &str, args: &[&str]) -> Outcome {
    run(sandbox.command(program).env("LC_ALL", locale).arg("-rlZex").args(args), None)
}

#[test]
fn brackets_are_those_of_fnmatch() {
    for (glob, taken, left) in [
        ("[éü].txt", "é.txt", "è.txt"),
        ("[!é].txt", "è.txt", "é.txt"),
        ("[а-я]", "ж", "z"),
        ("[[:upper:]]", "É", "é"),
        (r"a[+\-.]b", "a-b", "a,b"),
        (r"a[\]]", "a]", r"a\]"),
        ("[z-ab]", "b", "z"),
        ("[[=a=][.b.]]", "b", "="),
        ("[:a:]", "a", "b"),
        ("a[", "a[", "a"),
        ("{a,b}", "{a,b}", "a"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write(taken, "x\n").write(left, "x\n");
        let with = |option| grep(&sandbox, sandbox.links().join("grep"), "C.UTF-8", &[option, glob]);
        with("--include").prints(&format!("{taken}\0"));
        with("--exclude").prints(&format!("{left}\0"));
    }
}

#[test]
fn a_malformed_glob_matches_nothing_and_nrg_says_so() {
    let sandbox = Sandbox::new();
    sandbox.write("x", "x\n");
    for glob in ["[[:x:]]", "*\\", "[[.xy.]]"] {
        grep(&sandbox, sandbox.links().join("grep"), "C", &["--exclude", glob]).prints("x\0");
        sandbox.nrg(&["-l", "x", "--exclude", glob]).says(&[glob, "matches nothing"], "x\n", 0);
    }
}

#[test]
fn a_list_may_have_crlf_and_trailing_space() {
    let sandbox = Sandbox::new();
    sandbox.write("a.txt", "x\n").write("b.log", "x\n").write("c", "x\n");
    for list in ["*.txt\r\n*.log\r\n", "*.txt \n\n*.log\t \r\n \n c", "*.txt\n*.log\r"] {
        sandbox.write("../list", list);
        grep(&sandbox, sandbox.links().join("grep"), "C", &["--exclude-from=../list"]).prints("c\0");
        sandbox.nrg(&["-l", "x", "--exclude-from=../list"]).prints("c\n");
    }
}

#[test]
fn random_globs_choose_what_they_choose_for_gnu_grep() {
    if !is_installed("grep", "grep (GNU grep) 3") {
        return;
    }
    let pieces = r"a a b A * * * ? [ab] [!a] [^a] [a-c] [c-a] []] [\]] [a\-c] [a-] [--a] [[:alpha:]] [[:upper:][:digit:]]
        [[:a] [[=a=]] [[.a.]-c] [ ] {a,b} - \* \ \a ! 1 .x / é [éж] [!é]";
    let (mut random, rounds) = rounds(600);
    // Where `fnmatch` finds no match among the characters, the GNU C library tries the bytes too. So only the C locale
    // gets names beyond ASCII.
    for (locale, more) in [("C", "é"), ("C.UTF-8", "e")] {
        let sandbox = Sandbox::new();
        for name in ["c", "ab", "aa", "A", "1", "]", "[", "[a", "-", "*", "{a,b}", "a.x", "a ", "!", "\\", "a\\", more]
        {
            ["", "a/", "b/a/"].iter().fold(&sandbox, |sandbox, folder| sandbox.write(format!("{folder}{name}"), "x\n"));
        }
        for _ in 0..rounds / 2 {
            let mut glob = || (0..random.usize(1..4)).map(|_| word(&mut random, pieces)).collect::<String>();
            let globs = [glob(), glob(), glob()];
            let list = [&*globs[2], pick(&mut random, &["\n", "\r\n", " \n", "\t"])].concat();
            let list = pick(&mut random, &[&*list, &*list, "\n"]);
            sandbox.write("../list", list);
            let mut args = Vec::new();
            for glob in &globs[..random.usize(1..3)] {
                args.extend(match word(&mut random, "--include --include --exclude --exclude-dir --exclude-from") {
                    option @ "--exclude-from" => [option, "../list"],
                    option => [option, glob],
                });
            }
            args.extend(pick(&mut random, &[&[][..], &[], &["a/ab", "./c", "b/a", "a/"]]));
            let ours = grep(&sandbox, sandbox.links().join("grep"), locale, &args);
            let theirs = grep(&sandbox, "grep", locale, &args);
            assert_eq!(sorted_names(&ours), sorted_names(&theirs), "{locale} {args:?} {list:?}");
            assert_eq!((ours.status, ours.stderr), (theirs.status, theirs.stderr), "{args:?}");
        }
    }
}
