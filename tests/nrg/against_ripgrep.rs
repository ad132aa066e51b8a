//! ripgrep's formats and ignore rules, against the real ripgrep on random command lines and trees.

use fastrand::Rng;
use serde_json::Value;

use crate::random::*;
use crate::support::*;

fn ripgrep() -> Option<String> {
    let program = std::env::var("RIPGREP").unwrap_or_else(|_| "rg".to_owned());
    is_installed(&program, "ripgrep 15").then_some(program)
}

/// Runs both programs. ripgrep is asked for our order, and gets one thread by that.
fn both(sandbox: &Sandbox, ripgrep: &str, args: &[&str]) -> (Outcome, Outcome) {
    (sandbox.nrg(args), run(sandbox.command(ripgrep).arg("--sort=path").args(args), None))
}

/// The messages without their times, and the byte counts that depend on times and buffers.
fn messages(outcome: &Outcome) -> Vec<Value> {
    let parse = |line: &str| {
        let mut message: Value = serde_json::from_str(line).unwrap();
        message["data"].as_object_mut().unwrap().remove("elapsed_total");
        if let Some(Value::Object(stats)) = message["data"].get_mut("stats") {
            stats.retain(|name, _| !["elapsed", "bytes_searched"].contains(&name.as_str()));
        }
        message
    };
    outcome.text().lines().map(parse).collect()
}

#[test]
fn formats_agree() {
    let Some(ripgrep) = ripgrep() else { return };
    let sandbox = Sandbox::new();
    let (mut random, rounds) = rounds(800);
    let mut differences = Vec::new();
    for round in 0..rounds {
        if round % 20 == 0 {
            let mut text = |extra: &[&[u8]]| [random_text(&mut random, extra), b"\n".to_vec()].concat();
            sandbox
                .write("one", text(&[b"\"", b"\\", b"\t", b"\x1B"]))
                .write("d/two", text(&[]))
                .write("d/3", text(&[]));
        }
        // No match is empty, as `-o` differs on those. Nor is the end a literal, from which ripgrep searches backward
        // and sometimes misses the leftmost start.
        let pattern = format!(r"({})\w", random_pattern(&mut random, r"a b c A . é [ab] [^a] \w \s \d", 1));
        let format = word(&mut random, "--json --json --vimgrep --vimgrep --column --heading --count-matches -o");
        let mut args = vec![format, "-e", &pattern];
        let options = match format {
            "--count-matches" => "-i -w -S -H",
            "-o" => "-i -w -n -b -H --column",
            _ => "-i -S -w -v -n -b -H -A1 -B1 -C2 --replace=<$1> --null --no-line-number",
        };
        args.extend((0..random.usize(..4)).map(|_| word(&mut random, options)));
        args.extend(pick(&mut random, &[&["d"][..], &["d", "."], &[], &["."]]));
        let (ours, theirs) = both(&sandbox, &ripgrep, &args);
        let agree =
            if format == "--json" { messages(&ours) == messages(&theirs) } else { ours.stdout == theirs.stdout };
        if !agree || ours.status != theirs.status {
            differences.push(format!("{args:?}\n  ours {:?}\n    rg {:?}", ours.text(), theirs.text()));
        }
    }
    assert!(differences.is_empty(), "{} differ:\n{}", differences.len(), differences.join("\n"));
}

fn random_tree(random: &mut Rng, sandbox: &Sandbox) {
    let folder = |random: &mut Rng| (0..random.usize(..3)).map(|_| word(random, "a/ b/ .h/ src/")).collect::<String>();
    sandbox.write("a/first", "x\n");
    for _ in 0..20 {
        let name = word(random, "x.rs y.py z.log .env keep.log Makefile é.rs");
        sandbox.write(folder(random) + name, pick(random, &["x\n", "x\n", "x and more\n", "x\0\n"]));
    }
    for _ in 0..random.usize(1..6) {
        let rules = "*.log !keep.log /x.rs b/ src !src/ a/*.py **/b/*.rs !.env * !*.rs !*/ #x.rs [xy].* !.h";
        let rules: Vec<_> = (0..random.usize(1..4)).map(|_| word(random, rules)).collect();
        let name = word(random, ".gitignore .gitignore .ignore .rgignore .git/info/exclude");
        sandbox.write(folder(random) + name, rules.join("\n"));
    }
    if random.bool() {
        sandbox.write(".git/HEAD", "");
    }
    if random.usize(..3) == 0 {
        sandbox.write("../.config/git/ignore", "*.py\n");
    }
    if random.usize(..3) == 0 && !sandbox.path("b/.git").exists() {
        let worktree = sandbox.path("../repository/worktrees/b");
        sandbox.write("b/.git", format!("gitdir: {}\n", worktree.display()));
        sandbox.write(worktree.join("commondir"), "../..\n").write("../repository/info/exclude", "*.rs\n");
    }
    std::os::unix::fs::symlink("a", sandbox.path("link")).unwrap();
}

#[test]
fn ignore_rules_agree() {
    let Some(ripgrep) = ripgrep() else { return };
    let (mut random, rounds) = rounds(600);
    for _ in 0..rounds / 15 {
        let sandbox = Sandbox::new();
        random_tree(&mut random, &sandbox);
        for _ in 0..15 {
            let options = "--hidden --no-ignore -u --follow --max-depth=1 --max-depth=2 --max-filesize=5 -trust -tpy
                --type-not=log -g*.rs -g!*.py -g!b -ga/** -g*.{log,py}
                --no-ignore-vcs --no-ignore-dot --no-ignore-exclude --no-ignore-global --no-ignore-parent";
            let mut args = vec![word(&mut random, "--files -lex -cex")];
            args.extend((0..random.usize(..3)).map(|_| word(&mut random, options)));
            args.extend(pick(&mut random, &[None, None, Some("."), Some("a"), Some("./a/"), Some("link")]));
            let (ours, theirs) = both(&sandbox, &ripgrep, &args);
            assert_eq!(ours.text(), theirs.text(), "{args:?}");
            // To ripgrep it is an error if the rules leave no file; to grep, that is no match.
            assert_eq!(ours.status, theirs.status.min(1), "{args:?}");
        }
    }
}
