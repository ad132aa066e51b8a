//! A short option that seems meant in ripgrep's sense keeps grep's, and gets a hint.

use crate::support::*;

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("f", "x\n").write("d/g", "x\n").shell("gzip < f > ../old.gz").prints("");
    sandbox
}

fn hints(outcome: &Outcome) -> Vec<&str> {
    outcome.stderr.lines().filter(|line| line.contains("hint: here")).collect()
}

#[test]
fn the_output_is_grep_s_and_the_hint_names_the_option() {
    let sandbox = sandbox();
    sandbox.nrg(&["-l", "-0", "x"]).says(&["-0", "--null"], "d/g\nf\n", 0);
    sandbox.nrg(&["-z", "x", "../old.gz"]).says(&["-z", "--search-zip"], "x\n\0", 0);
    sandbox.nrg(&["-r", "$1"]).says(&["-r", "--replace"], "", 1);
    sandbox.nrg(&["-Tc", "x"]).says(&["-T", "--type-not"], "d/g:1\nf:1\n", 0);
}

#[test]
fn each_habit_is_recognized_however_it_is_written() {
    let sandbox = sandbox();
    for (meant, commands) in [
        ("--null", &["-l0 x", "-0 -L x", "--files -0", "-0c x", "--vimgrep -0 x"][..]),
        ("--search-zip", &["-zi x ../old.gz", "x a.ZST -z", "-z -g *.xz x"]),
        ("--replace", &["(x) -r $1 f", "-or ${1}y (x) f", "-r$1 (x)", "-F x -r <$0> f", "x -r y f", "-r  x f"]),
        ("--type-not", &["-Tjs x", "-Tpy x", "-Trust x f", "-T js x", "x -T c", "-Th x", "--files -T md"]),
        ("--encoding", &["-E latin1 x f", "-Eutf-16le x", "x -E none f"]),
        ("--multiline", &["-U (?s)x.y f", r"-UP x\ny f", r"-U -e x[\s\S]*y"]),
        ("--follow", &["--files -L", "-Ll x", "-L --json x"]),
        ("--no-filename", &["-oI x", "-I -o x d"]),
        ("--max-depth", &["-d1 x", "-d 2 x"]),
        ("--hidden", &["-. x"]),
        ("--heading", &["-p x"]),
    ] {
        for command in commands {
            let outcome = sandbox.nrg(&command.split(' ').collect::<Vec<_>>());
            assert!(matches!(hints(&outcome)[..], [hint] if hint.contains(meant)), "{command}: {}", outcome.stderr);
        }
    }
}

#[test]
fn good_grep_gets_no_hint() {
    let sandbox = sandbox();
    let commands = r"-0 x f | -10 -l x | -C0 -l x | -lZ x | -z x f | -z --search-zip x ../old.gz | -r x | -r x d | -r x$ d
        | x -r d | x -r d/slip | -r x missing | -rF $1 d | -rG $HOME | -r \$1 | -r [$a] | -rn x | -T x f | -Tn x | -Tr x
        | -nTh x | -T c f | -cT x | -E latin1 f | -El1 x | -U x f | -U x\r$ f | -UP [^\n] f | -Uz (?s)x. f | -L x | -rnL x
        | -rIo x | -I x | -Io x f | -d skip x f | -s x";
    for command in commands.split('|') {
        let outcome = sandbox.nrg(&command.split_whitespace().collect::<Vec<_>>());
        assert!(hints(&outcome).is_empty(), "{command}: {}", outcome.stderr);
    }
    for args in [&["-l0", "x", "f"][..], &["-z", "x", "../old.gz"], &["-r", "$1"], &["-Tc", "x", "f"]] {
        assert_eq!(run(sandbox.command(sandbox.links().join("grep")).args(args), None).stderr, "");
    }
}
