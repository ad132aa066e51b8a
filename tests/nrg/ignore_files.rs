//! Git's ignore files mean what they mean to git.

use fastrand::Rng;

use crate::random::*;
use crate::support::*;

fn repository(files: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write(".git/HEAD", "ref: refs/heads/main\n");
    files.iter().fold(&sandbox, |sandbox, name| sandbox.write(name, ""));
    sandbox
}

#[test]
fn braces_are_plain_in_git_s_files_and_alternatives_in_ripgrep_s() {
    for name in [".gitignore", ".git/info/exclude", "../.config/git/ignore"] {
        let sandbox = repository(&["app.js", "app.{js,map}", "{"]);
        sandbox.write(name, "*.{js,map}\n{\n").nrg(&["--files"]).prints("app.js\n");
    }
    for name in [".ignore", ".rgignore"] {
        repository(&["app.js", "app.rs"]).write(name, "*.{js,map}\n").nrg(&["--files"]).prints("app.rs\n");
    }
}

#[test]
fn a_rule_hides_just_what_git_hides() {
    for (rule, hidden, shown) in [
        ("a\t", "a\t", "a"),
        ("a  ", "a", "a "),
        (r"a\  ", "a ", "a"),
        (r"a\\ ", r"a\", r"a\ "),
        ("a\u{A0}", "a\u{A0}", "a"),
        (r"\#a", "#a", "a"),
        (r"\!a", "!a", "a"),
        ("[[:digit:]]", "1", "d]"),
        (r"a[\]]", "a]", r"a\]"),
        (r"a[+\-.]b", "a-b", "a,b"),
        ("a[!x]b", "a-b", "a/b"),
        ("??", "é", "e"),
        ("a/**/b", "a/b", "a/xb"),
        ("[\nb", "b", "["),
    ] {
        let sandbox = repository(&[hidden, shown]);
        sandbox.write(".gitignore", rule).nrg(&["--files"]).prints(&format!("{shown}\n"));
    }
}

#[test]
fn lines_that_end_in_cr_alone_get_a_warning() {
    repository(&["a"]).write(".gitignore", "a\rb\r").nrg(&["--files"]).says(&[".gitignore", "CR alone"], "a\n", 0);
}

#[test]
fn many_stars_are_no_trap() {
    let name = "a".repeat(200);
    let sandbox = repository(&[&name]);
    sandbox.write(".gitignore", "*a".repeat(40) + "*b*").nrg(&["--files"]).prints(&format!("{name}\n"));
}

#[test]
fn global_excludes_are_anchored_at_the_top_of_the_repository() {
    let sandbox = repository(&["top", "sub/top", "sub/deep", "inner/.git/HEAD", "inner/top"]);
    sandbox.write("../.config/git/ignore", "/top\nsub/deep\n");
    sandbox.nrg(&["--files"]).prints("sub/top\n");
    sandbox.shell("cd sub && $NRG --files").prints("top\n");
    sandbox.shell("cd .. && $NRG --files work").prints("work/sub/top\n");
}

#[test]
fn git_s_configuration_names_the_global_excludes() {
    let names_b = "[core]\nexcludesFile = ~/hides b\n";
    for (file, config, shown) in [
        (".git/config", names_b, "a"),
        ("../.gitconfig", names_b, "a"),
        ("../.config/git/config", names_b, "a"),
        (".git/config", "\u{FEFF}[Core] ; x\r\n\tEXCLUDESFILE=\"../hides\" \\\r\nb # y\r\n", "a"),
        (".git/config", "[core]\nexcludesFile = ~/hides b\nexcludesFile =\n", "a\nb"),
        (".git/config", "[alias]\nexcludesFile = ~/hides b\n[core \"x\"]\nexcludesFile = ~/hides b", "b"),
        (".git/config", "[core]\n# excludesFile = ~/hides b\n", "b"),
        (".git/config", "[core]\nignoreCase\nexcludesFile = ~/hides capital b", "a"),
        (".git/config", "[core]\nexcludesFile = ~/hides capital b", "a\nb"),
        (".git/config", "[include]\npath = ../../included\npath = config", "a"),
        ("../.gitconfig", "[includeIf \"gitdir:work/\"]\npath = included", "a"),
        ("../.gitconfig", "[includeIf \"gitdir/i:~/WORK/\"]\npath = included", "a"),
        ("../.gitconfig", "[includeIf \"gitdir:~/play/\"]\npath = included", "b"),
        ("../.gitconfig", "[includeIf \"onbranch:ma*\"]\npath = ~/included", "a"),
    ] {
        let sandbox = repository(&["a", "b"]);
        sandbox.write("../.config/git/ignore", "a").write("../hides b", "b").write("../hides capital b", "B");
        sandbox.write("../included", names_b).write(file, config);
        assert_eq!(sandbox.nrg(&["--files"]).text(), format!("{shown}\n"), "{config}");
    }
}

#[test]
fn a_linked_work_tree_has_its_repository_s_configuration_and_its_own() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "").write("b", "").write("../hides a", "/a").write("../hides b", "/b");
    sandbox.write(".git", "gitdir: ../main/worktrees/w\n").write("../main/worktrees/w/commondir", "../..\n");
    sandbox.write("../main/worktrees/w/config.worktree", "[core]\nexcludesFile = ~/hides b");
    let config = "[core]\nexcludesFile = ~/hides a\n";
    sandbox.write("../main/config", config).nrg(&["--files"]).prints("b\n");
    sandbox.write("../main/config", format!("{config}[extensions]\nworktreeConfig = true"));
    sandbox.nrg(&["--files"]).prints("a\n");
}

#[test]
fn each_kind_of_ignore_file_can_be_turned_off() {
    let sandbox = repository(&["d/dot", "d/exclude", "d/git", "d/global", "d/parent", "d/z"]);
    sandbox.write("d/.ignore", "dot").write("d/.gitignore", "git").write(".gitignore", "parent");
    sandbox.write(".git/info/exclude", "exclude").write("../.config/git/ignore", "global");
    for (kind, shown) in [
        ("vcs", "d/exclude\nd/git\nd/global\nd/parent"),
        ("dot", "d/dot"),
        ("exclude", "d/exclude"),
        ("global", "d/global"),
        ("parent", "d/exclude\nd/parent"),
    ] {
        sandbox.nrg(&["--files", &format!("--no-ignore-{kind}"), "d"]).prints(&format!("{shown}\nd/z\n"));
    }
}

fn random_rule(random: &mut Rng) -> String {
    let pieces = r"a a b A é * * * ? [ab] [!a] [^a] [a-c] [c-a] []] [\]] [a\-c] [[:alpha:]] [[:upper:][:digit:]] [[:x:]]
        [[:a] [é] [ ] { } {a,b} , - \* \ \a ! # 1 . .x";
    let name = |random: &mut Rng| match random.usize(..6) {
        0 => "**".to_owned(),
        // Before version 2.52, git takes the stars of `a**/b` for a whole name.
        _ => (0..random.usize(1..3)).map(|_| word(random, pieces)).collect(),
    };
    let names: Vec<_> = (0..pick(random, &[1, 1, 1, 2, 2, 3])).map(|_| name(random)).collect();
    let (start, end) = (["", "", "", "!", "/", "!/", " "], ["", "", "", "", "/", " ", "\\ ", "\t", "\r", "/ "]);
    [pick(random, &start), &names.join("/"), pick(random, &end), "\n"].concat()
}

#[test]
fn random_rules_hide_what_they_hide_from_git() {
    if !is_installed("git", "git version") {
        return;
    }
    let sandbox = Sandbox::new();
    assert_eq!(run(sandbox.command("git").args(["init", "-q"]), None).status, 0);
    let names = ["c", "ab", "aa", "A", "é", "1", "]", "[", "-", "*", "{a,b}", "a.x", "a ", "a\t", "!", "#", "\\", ":"];
    for folder in ["", "a/", "b/", "a/a/", "a/b/", "b/a/b/"] {
        names.iter().fold(&sandbox, |sandbox, name| sandbox.write(format!("{folder}{name}"), ""));
    }
    let files = [".gitignore", "a/.gitignore", ".git/info/exclude", "../.config/git/ignore"];
    let (mut random, rounds) = rounds(400);
    for _ in 0..rounds {
        let rules = files.map(|_| (0..random.usize(..4)).map(|_| random_rule(&mut random)).collect::<String>());
        files.iter().zip(&rules).fold(&sandbox, |sandbox, (file, rules)| sandbox.write(file, rules));
        let ours = sandbox.nrg(&["--files", "--null", "--hidden", "-g!.git"]);
        let theirs = run(sandbox.command("git").args(["ls-files", "-zo", "--exclude-standard"]), None);
        assert_eq!(sorted_names(&ours), sorted_names(&theirs), "{rules:?}");
        assert_eq!(ours.stderr, "");
    }
}
