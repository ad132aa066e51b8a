//! Pipes, terminals, slow readers and full disks.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::support::*;

#[test]
fn a_line_is_printed_as_it_arrives() {
    let sandbox = Sandbox::new();
    for option in ["--line-buffered", "--encoding=latin1"] {
        let mut command = sandbox.command(NRG);
        let mut child =
            command.args([option, "-m2", "x"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut input, mut output) =
            (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
        for (written, line) in [("x\n", "x"), ("other\nsecond x\nother\n", "second x")] {
            input.write_all(written.as_bytes()).unwrap();
            assert_eq!(output.next().unwrap().unwrap(), line);
        }
        // The input is still open.
        assert!(child.wait().unwrap().success());
    }
}

#[test]
#[cfg(unix)]
fn a_closed_pipe_ends_the_run_silently() {
    let sandbox = Sandbox::new();
    sandbox.shell("yes tick 2>/dev/null | $NRG tick | head -1").prints("tick\n");
    for index in 0..20 {
        sandbox.write(format!("d/{index:02}"), "tick\n".repeat(if index == 0 { 1 << 20 } else { 1 << 15 }));
    }
    sandbox.shell("$NRG -j3 tick d | head -1; $NRG -j3 tick d/00 | head -1").prints("d/00:tick\ntick\n");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let sandbox = Sandbox::new();
    for script in ["echo x | $NRG x", "yes 2>/dev/null | $NRG y", "$NRG --help"] {
        sandbox.shell(&format!("{script} >/dev/full")).says(&["write error: No space left on device"], "", 2);
    }
}

#[test]
#[cfg(unix)]
fn output_is_in_order_whatever_the_threads() {
    let sandbox = Sandbox::new();
    let mut groups = Vec::new();
    for index in 0..300 {
        let (name, lines) = (format!("d/{}/{index:03}", index / 40), if index % 97 == 5 { 30_000 } else { index % 3 });
        sandbox.write(&name, "hit\n".repeat(lines));
        groups.extend((lines > 0).then(|| (1..=lines).map(|line| format!("{name}:{line}:hit\n")).collect::<String>()));
    }
    for threads in ["-j1", "-j2", "-j7"] {
        assert!(sandbox.nrg(&["-n", "-C1", threads, "hit", "d"]).text() == groups.join("--\n"), "{threads}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn memory_stays_small_while_the_reader_dawdles() {
    use std::io::Read;

    let sandbox = Sandbox::new();
    let text = "a line that matches, and is printed with its number\n".repeat(20_000);
    sandbox.write("large", text.repeat(64));
    for index in 0..64 {
        sandbox.write(format!("d/{index}"), &text);
    }
    for path in ["large", "d"] {
        let mut child = sandbox.command(NRG).args(["-j4", "-n", "line", path]).stdout(Stdio::piped()).spawn().unwrap();
        let mut output = child.stdout.take().unwrap();
        // After three quarters of the output, all that could pile up has had its chance.
        std::io::copy(&mut (&mut output).take(48 * text.len() as u64), &mut std::io::sink()).unwrap();
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let heap = status.lines().find_map(|line| line.strip_prefix("RssAnon:")).unwrap();
        assert!(heap.trim_end_matches("kB").trim().parse::<usize>().unwrap() < 32 << 10, "{path}: {heap}");
        drop(output);
        child.wait().unwrap();
    }
}

#[test]
#[cfg(unix)]
fn a_terminal_gets_colour_headings_numbers_and_hints() {
    if !is_installed("script", "script from util-linux") {
        return;
    }
    let sandbox = Sandbox::new();
    sandbox.write("a", "x\nhit\n").write("b", "hit\n");
    let on_terminal = |command: &str| {
        let outcome = sandbox.shell(&format!(r#"TERM=xterm script -qc "{command}" /dev/null"#));
        outcome.text().replace("\x1B[K", "").replace("\x1B[m", "»").replace("\x1B[", "«").replace('\r', "")
    };
    assert_eq!(on_terminal("$NRG hit a"), "«32m2»«36m:»«01;31mhit»\n");
    assert_eq!(on_terminal("NO_COLOR=1 $NRG hit"), "a\n2:hit\n\nb\n1:hit\n");
    assert_eq!(on_terminal("../links/grep hit a b"), "a:hit\nb:hit\n");
    assert!(on_terminal(r"$NRG 'hit\|miss'").contains("-G"));
    assert!(on_terminal(r"$NRG -E '\d'").contains("[0-9]"));
    assert!(on_terminal("$NRG -g '*.c' hit").contains("no file was searched"));
    assert_eq!(on_terminal(r"$NRG -G 'no\|miss'"), "");
}
