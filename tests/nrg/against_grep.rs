//! Random command lines through the `grep` link and through GNU grep: standard output and status must agree.
//!
//! The generator stays clear of the differences that `docs/nrg.md` lists, each where its reason is given below.

use std::fs::File;
use std::os::unix::fs::symlink;

use fastrand::Rng;

use crate::random::*;
use crate::support::*;

const GNU_GREP: &str = "grep (GNU grep) 3.";

const TIMED_OUT: i32 = 124;

const ATOMS: &str = r"a a b b c A 1 _ - \. . é ж [ab] [^a] [a-c] []a] [^]-] \w \W \s \S
    [[:alpha:]] [[:upper:]] [[:digit:]_] [^[:space:]] [[:punct:]] [[:lower:][:blank:]]";

const OPTIONS: &str =
    "-i -i -y --no-ignore-case -v -v -w -w -x -c -l -L -o -o -o -q -s -b -b -H -h -n -n -T -Z -a -I -U
    -m1 -m2 -m0 --max-count=3 -A1 -B1 -C1 -A0 -B2 -2 -1n -n10 --context=2 --after=3 -vn -io -nbH --inv --coun
    --color=always --color=always --colour=never --color --label=in --line-buffered --binary-files=text
    --binary-files=without-match --binary-files=binary --group-separator=++ --group-separator= --no-group-separator
    --include=t* --exclude=*1 --exclude=[!t]* --exclude=t?o --exclude-from=globs --exclude-dir=dir --exclude-dir=s*/
    -dskip -dread --devices=skip -Dread -r -R -drecurse -z -z";

const MISTAKES: &str = "-Ax -mx --binary-files=x --in --nonsense -k --count=1 -E -F -fmissing";

const COLORS: [&str; 7] = ["", "", "ne", "mt=1:fn=:se=4", "sl=1:cx=2", "sl=1:cx=2:rv:mc=3", "ms=:sl=5:ln=7:bn=x:fn=1"];

struct Case {
    args: Vec<String>,
    locale: &'static str,
    colors: &'static str,
    /// The file on standard input, and whether it comes through a pipe.
    stdin: (&'static str, bool),
}

impl Case {
    fn random(random: &mut Rng, sandbox: &Sandbox) -> Case {
        let mut args: Vec<String> = (0..random.usize(..5)).map(|_| word(random, OPTIONS).to_owned()).collect();
        let dialect = pick(random, &["", "-G", "-E", "-E", "-E", "-F", "-P"]);
        let count = if dialect == "-P" { 1 } else { pick(random, &[1, 1, 1, 2, 3]) };
        let whole = args.iter().any(|arg| arg == "-w" || arg == "-x");
        let patterns: Vec<_> = (0..count).map(|_| pattern(random, dialect, whole)).collect();
        args.extend((!dialect.is_empty()).then(|| dialect.to_owned()));
        args.extend((random.usize(..40) == 0).then(|| word(random, MISTAKES).to_owned()));
        match random.usize(..6) {
            0 => args.push(format!("--regexp={}", patterns.join("\n"))),
            1 if dialect != "-P" => {
                sandbox.write("patterns", patterns[1..].join("\n") + pick(random, &["", "\n"]));
                args.push("-fpatterns".to_owned());
            }
            _ => args.extend(patterns.iter().map(|pattern| format!("--regexp={pattern}"))),
        }
        let locale = pick(random, &["C", "C.UTF-8"]);
        let has = |options: &[&str]| args.iter().any(|arg| options.iter().any(|option| arg.starts_with(option)));
        let has_context = has(&["-A", "-B", "-C", "-1", "-2", "-n1", "--context", "--after"]);
        // Around a line that it hides for not being UTF-8, GNU grep loses track of its context; and PCRE takes such
        // bytes for line ends. Which of them is part of a word depends on where in the line it is.
        let looks_at_words =
            has(&["-w"]) || patterns.iter().any(|p| [r"\b", r"\B", r"\<", r"\>"].iter().any(|b| p.contains(b)));
        let allows_invalid = locale == "C" || !(has_context || dialect == "-P" || looks_at_words);
        let mut file = || match word(random, "t1 t1 two two crlf binary latin") {
            "latin" if !allows_invalid => "t1",
            name => name,
        };
        let (stdin, mut operands) = (file(), vec![file(), file(), file()]);
        operands.truncate(pick(random, &[0, 1, 1, 1, 2, 3]));
        let recurses = has(&["-r", "-R", "-drecurse"]);
        // A recursive search visits files in another order, so it gets folders with one file to find.
        if random.usize(..4) == 0 || (recurses && operands.is_empty()) {
            operands.push(word(random, "- missing empty dir dir/ dir/sub/t3 linked /dev/null"));
        }
        args.extend(operands.into_iter().map(str::to_owned));
        random.shuffle(&mut args);
        Case { args, locale, colors: pick(random, &COLORS), stdin: (stdin, random.bool()) }
    }

    fn run(&self, sandbox: &Sandbox, program: &std::path::Path) -> (String, i32) {
        // The C library's matcher, which GNU grep falls back on, never finishes some of these patterns.
        let mut command = sandbox.command("timeout");
        command.arg("2").arg(program).args(&self.args).env("LC_ALL", self.locale).env("GREP_COLORS", self.colors);
        let (path, piped) = (sandbox.path(self.stdin.0), self.stdin.1);
        command.stdin(File::open(&path).unwrap());
        let outcome = run(&mut command, piped.then(|| std::fs::read(&path).unwrap()).as_deref());
        (outcome.stdout.escape_ascii().to_string(), outcome.status)
    }
}

fn pattern(random: &mut Rng, dialect: &str, whole: bool) -> String {
    let soup = |random: &mut Rng, pieces| (0..random.usize(..5)).map(|_| word(random, pieces)).collect();
    // Whether GNU grep finds an empty word depends on the locale and on the other matches in the line.
    let well_formed = |random: &mut Rng, atoms| loop {
        let pattern = random_pattern(random, atoms, 2);
        let hir = regex_syntax::parse(&pattern.replace(r"\Qa.\E", r"a\.")).unwrap();
        if !whole || hir.properties().minimum_len() > Some(0) {
            break pattern;
        }
    };
    match dialect {
        "-F" => soup(random, r"a a b c A . * é \ ["),
        "-P" => well_formed(random, r"a b c A 1 \. . [ab] [^a] \w \d \s [\w-] \Qa.\E").replace(['<', '>'], "b"),
        // Mostly malformed, or with a meaning that only GNU defines. For `-w` and `-x` it pastes them into a group,
        // which a stray parenthesis then closes.
        _ if !whole && random.usize(..5) == 0 => {
            soup(random, r"a b * + ? ( ) \( \) | \| \{ \} a{1} \{1\} b{,2} a{2,1} a{ [ ] [^ - \. \+")
        }
        "-E" => well_formed(random, ATOMS),
        _ => {
            let escape = |c| if "(){}|+?".contains(c) { format!(r"\{c}") } else { String::from(c) };
            well_formed(random, ATOMS).chars().map(escape).collect()
        }
    }
}

fn lay_out_files(random: &mut Rng, sandbox: &Sandbox) {
    sandbox.write("t1", random_text(random, &[])).write("two", random_text(random, &[b"\t", b"*", b"{1}", b"(", b"+"]));
    sandbox.write("crlf", random_text(random, &[b"\r\n"])).write("dir/sub/t3", random_text(random, &[]));
    sandbox.write("binary", random_text(random, &[b"\0"])).write("latin", random_text(random, &[b"\xE9", b"\xFF"]));
}

#[test]
fn random_command_lines_agree() {
    if !is_installed("grep", GNU_GREP) {
        return;
    }
    let sandbox = Sandbox::new();
    sandbox.write("empty", "").write("globs", "cr*\nt3\n").write("linked/.keep", "");
    std::fs::remove_file(sandbox.path("linked/.keep")).unwrap();
    symlink("../t1", sandbox.path("linked/link")).unwrap();
    let (mut random, rounds) = rounds(2000);
    let (mut differences, mut with_output) = (Vec::new(), 0);
    for round in 0..rounds {
        if round % 20 == 0 {
            lay_out_files(&mut random, &sandbox);
        }
        let case = Case::random(&mut random, &sandbox);
        let (ours, theirs) = (case.run(&sandbox, &sandbox.links().join("grep")), case.run(&sandbox, "grep".as_ref()));
        with_output += u64::from(!theirs.0.is_empty());
        if ours != theirs && (theirs.1 != TIMED_OUT || ours.1 == TIMED_OUT) {
            let Case { args, locale, colors, stdin } = case;
            differences.push(format!("{locale} '{colors}' {args:?} <{stdin:?}\n  ours {ours:?}\n   GNU {theirs:?}"));
        }
    }
    assert!(differences.is_empty(), "{} differ:\n{}", differences.len(), differences.join("\n"));
    assert!(with_output > rounds / 2, "only {with_output} command lines printed anything");
}

#[test]
fn scripts_see_what_they_see_with_gnu_grep() {
    if !is_installed("grep", GNU_GREP) {
        return;
    }
    let sandbox = Sandbox::new();
    sandbox
        .write("f", "a1\nb\na2\na+\n")
        .write("d/.hidden", "a\n")
        .write("d/.gitignore", "*\n")
        .write("d/x/bin", "a\0");
    for script in [
        "(grep -m1 a; echo between; grep -m1 -n a; cat) <f",
        "(grep -c a; cat) <f",
        "cd d && grep -rc a | sort",
        "grep -r a d . | sort",
        "egrep 'a[0-9]|b' f; fgrep a+ f",
        "cp f out; grep a f out >>out; echo $?; cat out",
        "yes | { grep y; echo $? >status; } | head -1; cat status",
        "POSIXLY_CORRECT=1 grep a f -n; echo $?",
        "grep -e -n -- a f; grep -e=x -c f; grep; echo $?",
        "grep -m-1 a f; grep -w '' f; grep -xc '' f",
        "printf 'b\\n' | grep -f - f",
    ] {
        let ours = sandbox.shell(&format!("PATH={}:$PATH; {script}", sandbox.links().display()));
        assert_eq!(ours.text(), sandbox.shell(script).text(), "{script}");
    }
}

#[test]
fn a_configure_script_comes_to_the_same_result() {
    if !is_installed("grep", GNU_GREP) || !is_installed("autoconf", "autoconf") {
        return;
    }
    let sandbox = Sandbox::new();
    let checks = "AC_INIT([probe], [1.0])\nAC_PROG_GREP\nAC_PROG_EGREP\nAC_PROG_FGREP\nAC_PROG_SED\nAC_PROG_CPP\n\
                  AC_EGREP_HEADER([f?printf *\\(], [stdio.h], [AC_DEFINE([FOUND])])\n\
                  AC_EGREP_CPP([^no|such$], [other], [], [AC_DEFINE([NOT_FOUND])])\n\
                  AC_CONFIG_FILES([result])\nAC_OUTPUT\n";
    sandbox.write("configure.ac", checks).write("result.in", "@DEFS@ @EGREP@ @FGREP@\n");
    assert_eq!(sandbox.shell("autoconf").status, 0);
    let configure = |path: &str| sandbox.shell(&format!("PATH={path}$PATH; ./configure && cat result"));
    let (links, gnu) = (sandbox.links().display().to_string(), sandbox.shell("command -v grep"));
    let (ours, theirs) = (configure(&format!("{links}:")), configure(""));
    assert!(ours.text().contains(&format!("-DFOUND=1 -DNOT_FOUND=1 {links}/grep -E")), "{}", ours.text());
    ours.prints(&theirs.text().replace(gnu.text().trim(), &format!("{links}/grep")));
}
