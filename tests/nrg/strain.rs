//! Files that change during the search, signals, and too little memory.

use std::fs::{self, OpenOptions};
use std::io::{self, Read};
use std::os::unix::fs::FileExt;
use std::process::{Child, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::saved_files::LARGE;
use crate::support::*;

/// Starts a search, and returns once it has printed something. It then waits for its output to be read.
fn start(sandbox: &Sandbox, args: &[&str]) -> Child {
    let mut child = sandbox.command(NRG).args(args).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    child
}

#[test]
fn a_file_that_is_overwritten_gives_its_lines_or_an_error() {
    let sandbox = Sandbox::new();
    let lines = format!("abc def\n{}", "ghi jkl\n".repeat(999)).repeat(LARGE / 8000);
    let versions = [lines.clone(), "def ".repeat(lines.len() / 4)];
    let file = OpenOptions::new().write(true).open(sandbox.write("f", &lines).path("f")).unwrap();
    let is_over = AtomicBool::new(false);
    let outcomes = std::thread::scope(|scope| {
        let writes = versions.iter().cycle().take_while(|_| !is_over.load(Relaxed));
        scope.spawn(|| writes.for_each(|version| file.write_all_at(version.as_bytes(), 0).unwrap()));
        let options = ["-C2", "-n", "-c", "-v", "-A9999"].repeat(6);
        let outcomes = Vec::from_iter(options.into_iter().map(|option| sandbox.nrg(&["-j2", option, r"d\w+f", "f"])));
        is_over.store(true, Relaxed);
        outcomes
    });
    for Outcome { stdout, stderr, status } in outcomes {
        assert!(stdout.len() < 2 * LARGE, "{} bytes", stdout.len());
        assert!(
            matches!((status, &*stderr), (0 | 1, "") | (2, "nrg: f: the file changed during the search\n")),
            "{stderr}"
        );
    }
}

#[test]
fn a_file_that_only_grows_is_no_error() {
    let sandbox = Sandbox::new();
    let child = start(sandbox.write("f", "a line\n".repeat(LARGE)), &["-j2", "line", "f"]);
    sandbox.shell("echo more >>f").prints("");
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.stdout.len() + 1, output.status.code()), (7 * LARGE, Some(0)));
}

#[test]
fn a_stray_sigbus_leaves_the_handler_in_place() {
    let sandbox = Sandbox::new();
    let mut child = start(sandbox.write("f", "a line\n".repeat(LARGE)), &["-j1", "line", "f"]);
    for _ in 0..2 {
        sandbox.shell(&format!("kill -s BUS {}", child.id())).prints("");
        io::copy(&mut child.stdout.as_mut().unwrap().take(LARGE as u64), &mut io::sink()).unwrap();
    }
    sandbox.write("f", "");
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(2), "{:?}", output.status);
    assert!(String::from_utf8_lossy(&output.stderr).contains("truncated"));
}

#[test]
fn a_binary_match_does_not_break_the_pipe() {
    let sandbox = Sandbox::new();
    for (command, writer_finishes) in
        [("../links/grep a", true), ("$NRG a", true), ("$NRG -I a", true), ("$NRG -m1 a", false)]
    {
        let outcome = sandbox.shell(&format!(r"(printf 'a\0\n'; seq 900000; echo $? >status) | {command}; cat status"));
        assert_eq!(outcome.text() == "0\n", writer_finishes, "{command}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_huge_line_is_in_memory_once() {
    const LINE: usize = 64 << 20;
    let sandbox = Sandbox::new();
    for (middle, option, pattern) in [
        (b'a', "-ob", "^a+"),
        (b'a', "--json", "^a+"),
        (0xFF, "--json", "^a+"),
        (b'a', "--color=always", "a{9}"),
        (b'a', "--replace=123456789", "aaaaaaaa[ab]"),
    ] {
        let mut line = vec![b'a'; LINE];
        line[LINE / 2] = middle;
        let mut child = start(sandbox.write("f", line), &["-j2", option, pattern, "f"]);
        let mut output = child.stdout.take().unwrap();
        io::copy(&mut (&mut output).take(LINE as u64 / 3), &mut io::sink()).unwrap();
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
        assert!(peak.trim_end_matches("kB").trim().parse::<usize>().unwrap() << 10 < LINE * 3 / 2, "{option}: {peak}");
        drop(output);
        child.wait().unwrap();
    }
}

#[test]
fn a_long_run_of_one_class_is_cut_into_all_its_matches() {
    let sandbox = Sandbox::new();
    for (letter, count) in [("a", 6144), ("a", 20_002), ("é", 20_002)] {
        let line = format!("xy {0} uvw {0} z\n", letter.repeat(count));
        for pattern in [r"\w", r"\w{3}", r"\w{2,3}"] {
            let expected = regex::Regex::new(pattern).unwrap();
            let expected = expected.find_iter(&line).map(|found| format!("{}:{}\n", found.start(), found.as_str()));
            assert!(sandbox.nrg_on(&line, &["-ob", pattern]).text() == String::from_iter(expected), "{pattern}");
        }
    }
}

#[test]
fn long_text_in_json_is_whole() {
    let sandbox = Sandbox::new();
    let line = "é\"\u{1}".repeat(60_000) + "x\n";
    let data = |line: &[u8]| {
        let outcome = sandbox.nrg_on(line, &["--json", "x"]);
        serde_json::from_str::<serde_json::Value>(outcome.text().lines().nth(1).unwrap()).unwrap()["data"]["lines"]
            .take()
    };
    assert!(data(line.as_bytes())["text"] == line);
    let line = [b"\xFF", line.as_bytes()].concat();
    assert!(data(&line)["bytes"] == base64::Engine::encode(&base64::prelude::BASE64_STANDARD, &line));
}

#[test]
#[cfg(target_os = "linux")]
fn too_little_memory_is_an_error_or_no_obstacle() {
    let sandbox = Sandbox::new();
    let limited =
        |source: &str, args: &str| sandbox.shell(&format!("{source} 2>/dev/null | (ulimit -v 200000; $NRG {args})"));
    limited("cat /dev/zero", "-a x").says(&["a line is too long for the memory"], "", 2);
    limited("yes a line", "-B 1000000000 x").says(&["context", "memory"], "", 2);
    // A line that is replaced as a whole is not one of the allocations that are checked.
    let outcome = limited("head -c 300000 /dev/zero", &format!("-aT . --replace {}", "x".repeat(1000)));
    assert!(outcome.status == 2 && outcome.stderr.contains("memory"), "{}", outcome.stderr);

    for index in 0..200 {
        sandbox.write(format!("d/{index}"), "a line\n".repeat(if index == 0 { LARGE } else { 10 }));
    }
    sandbox
        .shell("ulimit -v 1000000; $NRG -j64 -c line d/0; $NRG -j64 -l line d | wc -l")
        .prints(&format!("{LARGE}\n200\n"));
}
