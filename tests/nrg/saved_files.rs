//! Files as people save them, and inputs of the kinds that have tripped other tools.

use std::io::Write;

use crate::support::*;

/// More than the program needs to cut a file among threads.
pub const LARGE: usize = 3 << 20;

pub fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// `text` in each encoding that needs no option.
fn encodings(text: &str) -> Vec<Vec<u8>> {
    let forms = |text: &str| [text.into(), utf16(text, u16::to_le_bytes), utf16(text, u16::to_be_bytes)];
    let marked = format!("\u{FEFF}{text}");
    let utf32 =
        [u32::to_le_bytes, u32::to_be_bytes].map(|bytes| marked.chars().map(u32::from).flat_map(bytes).collect());
    [&forms(text)[..], &forms(&marked), &utf32].concat()
}

pub fn archives(bytes: &[u8]) -> [(&'static str, Vec<u8>); 4] {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    let mut bzip2 = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    gzip.write_all(bytes).unwrap();
    bzip2.write_all(bytes).unwrap();
    [
        ("gzip", gzip.finish().unwrap()),
        ("zstd", zstd::encode_all(bytes, 1).unwrap()),
        ("xz", liblzma::encode_all(bytes, 0).unwrap()),
        ("bzip2", bzip2.finish().unwrap()),
    ]
}

#[test]
fn inputs_that_have_tripped_other_tools() {
    let sandbox = Sandbox::new();
    sandbox.write("empty", "");
    for (args, input, expected) in [
        (&["-o", "[0-9]mss|s"][..], "a 7mss\n", "7mss\n"),
        (&["-o", r"\bcat\b"], "é cat écat\n", "cat\n"),
        (&["^[^,]{1,20000}$"], "tag\n", "tag\n"),
        (&["-v", "-f", "empty"], "p\nq\n", "p\nq\n"),
        (&["-wo", "[-+*]"], "+-*\n", "+\n-\n*\n"),
        (&["-o", "[0-9]*"], "ab12c\n", "12\n"),
        (&["--replace", "X", "up|down"], "up\ndown\r\n", "X\nX\r\n"),
    ] {
        sandbox.nrg_on(input, args).prints(expected);
        // The same across the cuts between blocks and threads. The padding is a line that no pattern here selects.
        let padding = if args[0] == "-v" { String::new() } else { ",".repeat(997) + "\n" };
        let times = LARGE / (input.len() + padding.len());
        sandbox.write("large", (padding + input).repeat(times));
        for threads in ["-j1", "-j3"] {
            let outcome = sandbox.nrg(&[args, &[threads, "large"]].concat());
            assert!(outcome.text() == expected.repeat(times) && outcome.status == 0, "{args:?} {threads}");
        }
    }
    sandbox.nrg_on("é cat écat\n", &["-ob", r"\bcat\b"]).prints("3:cat\n");
    sandbox.nrg_on("\u{FEFF}id=1\nid=2\n", &["-c", "^id"]).prints("2\n");
    sandbox.write("large", format!("\u{FEFF}{}", "id=1\n".repeat(LARGE / 5)));
    sandbox.nrg(&["-j3", "-c", "^id", "large"]).prints(&format!("{}\n", LARGE / 5));
}

#[test]
fn marks_are_skipped_and_utf16_and_utf32_are_decoded() {
    let sandbox = Sandbox::new();
    for (text, pattern, expected) in [
        ("id=1\nx\nid=é\n", "^id", "1:id=1\n3:id=é\n"),
        ("Привет\r\nмир\r\n", "^мир$", "2:мир\r\n"),
        ("你好世界\n再见朋友\n", "^你好", "1:你好世界\n"),
    ] {
        for bytes in encodings(text) {
            sandbox.write("d/f", &bytes).nrg(&["-n", pattern, "d/f"]).prints(expected);
            sandbox.nrg(&["-hn", pattern, "d"]).prints(expected);
            sandbox.nrg_on(&bytes, &["-n", pattern]).prints(expected);
        }
    }
}

#[test]
fn pattern_files_are_decoded_too() {
    let sandbox = Sandbox::new();
    for list in ["one\ntwö\n", "one\r\ntwö\r\n", "one\r\ntwö"] {
        for bytes in encodings(list) {
            sandbox.write("list", bytes).nrg_on("one\nnone\ntwö\n", &["-xf", "list"]).prints("one\ntwö\n");
        }
    }
    sandbox.write("list", "one\n\n").nrg_on("two\n", &["-f", "list"]).says(&["list:2", "empty line"], "two\n", 0);
    sandbox.write("list", b"tw\xF6\n");
    sandbox.nrg_on("twö\n", &["-Ff", "list"]).says(&["list", "iconv -f windows-1252 -t utf-8"], "", 1);
    // Both of these would miss the line.
    let refusal = sandbox.nrg_on("twö\n", &["-f", "list"]);
    assert!(refusal.status == 2 && !refusal.stderr.contains("--encoding") && !refusal.stderr.contains("-F"));
    sandbox.nrg_on(b"tw\xF6\n", &["-f", "list", "--encoding=latin1"]).prints("twö\n");
    sandbox.write("list", "one\rtwo\r").nrg_on("one\n", &["-f", "list"]).says(&["list", "CR"], "", 1);
}

#[test]
fn the_cr_of_a_crlf_belongs_to_the_line_end() {
    let sandbox = Sandbox::new();
    let text = "foo\r\nfoo\rbar\nfoo\n\r\n";
    sandbox.nrg_on(text, &["-n", "foo$"]).prints("1:foo\r\n3:foo\n");
    sandbox.nrg_on(text, &["-xFn", "foo"]).prints("1:foo\r\n3:foo\n");
    sandbox.nrg_on(text, &["-n", "^$"]).prints("4:\r\n");
    sandbox.nrg_on(text, &["-o", "o.+"]).prints("oo\noo\rbar\noo\n");
    sandbox.nrg_on(text, &["-n", r"o\r$"]).prints("1:foo\r\n");
    sandbox.nrg_on(text, &["-n", r"^f[^\r\n]+$"]).prints("1:foo\r\n3:foo\n");
    sandbox.nrg_on(text, &["-c", r"[^\r]$"]).prints("2\n");
    sandbox.nrg_on(text, &["-Un", "foo$"]).prints("3:foo\n");
    sandbox.nrg_on(text, &["-c", "foo", "--not", "o$"]).prints("1\n");
}

#[test]
#[cfg(unix)]
fn lone_crs_get_one_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("d/mac", "a\rb\r").write("d/old", "a\rb\r");
    sandbox.nrg(&["^b", "d/mac"]).says(&["d/mac", "CR"], "", 1);
    sandbox.nrg(&["^b", "d"]).says(&["d/mac and 1 more file", "CR"], "", 1);
}

#[test]
#[cfg(unix)]
fn text_in_a_code_page_is_never_a_silent_miss() {
    let sandbox = Sandbox::new();
    let late = ["plain\n".repeat(LARGE / 6).as_bytes(), b"caf\xE9\n"].concat();
    sandbox.write("d/a", b"caf\xE9\n").write("d/b", b"\xFF\n").write("d/late", late).write("d/image", b"\xFF\0");
    sandbox.nrg(&["café", "d/a"]).says(&["d/a", "--encoding"], "", 1);
    sandbox.nrg(&["-j3", "caf[éè]", "d/late"]).says(&["d/late", "--encoding"], "", 1);
    sandbox.nrg(&["café", "d"]).says(&["d/a and 2 more files", "--encoding"], "", 1);
    sandbox.nrg(&[r"caf\xE9", "d/a"]).says(&["d/a", "--encoding"], "", 1);
    sandbox.nrg(&["-c", r"(?-u:caf\xE9)", "d/a"]).prints("1\n");
    sandbox.nrg(&["--encoding", "latin1", "café", "d/a"]).prints("café\n");
    sandbox.nrg(&["-cE", "[[:alpha:]]af", "d/a"]).prints("1\n");
}

#[test]
#[cfg(unix)]
fn archives_are_opened_when_named_or_asked_for() {
    let sandbox = Sandbox::new();
    for (_, bytes) in archives(b"miss\nhit\n") {
        sandbox.write("d/log", bytes.repeat(2));
        sandbox.nrg(&["-n", "^hit$", "d/log"]).prints("2:hit\n4:hit\n");
        sandbox.nrg_on(&bytes, &["^hit$"]).prints("hit\n");
        sandbox.nrg(&["-c", "--search-zip", "^hit$", "d"]).prints("d/log:2\n");
        assert_eq!(sandbox.nrg(&["^miss$", "d"]).status, 1);
    }
    sandbox.nrg_on("BZh9 is how it starts\n", &["-c", "how"]).prints("1\n");
}

#[test]
fn a_damaged_archive_gives_the_matches_so_far() {
    let sandbox = Sandbox::new();
    let text: String = (0..60_000).map(|number| format!("line {number}\n")).collect();
    for (format, bytes) in archives(text.as_bytes()) {
        sandbox.write("cut", &bytes[..bytes.len() * 2 / 3]).write("good", "line 7\n");
        sandbox.nrg(&["-x", "line 7", "cut", "good"]).says(&["cut", "damaged", format], "cut:line 7\ngood:line 7\n", 2);
    }
}

#[test]
fn an_archive_may_be_padded_but_nothing_else_may_follow_it() {
    let sandbox = Sandbox::new();
    for ((format, bytes), (_, empty)) in archives(b"hit\n").into_iter().zip(archives(b"")) {
        let padded = [&bytes[..], &[0; 70_001], &empty, &bytes, &[0; 3]].concat();
        sandbox.write("log", padded).nrg(&["-n", "hit", "log"]).prints("1:hit\n2:hit\n");
        sandbox.write("log", [&bytes[..], b"an appended hit\n"].concat());
        sandbox.nrg(&["hit", "log"]).says(&["what follows", format], "hit\n", 2);
        for kept in [1, bytes.len() - 1] {
            sandbox.write("log", [&bytes[..], &bytes[..kept]].concat());
            sandbox.nrg(&["-c", "miss", "log"]).says(&["cut short", format], "0\n", 2);
        }
    }
}

#[test]
fn a_wrong_checksum_comes_after_the_matches() {
    let sandbox = Sandbox::new();
    for (format, mut bytes) in archives(b"hit\n").into_iter().filter(|(format, _)| *format != "zstd") {
        *bytes.iter_mut().nth_back(2).unwrap() ^= 1;
        sandbox.nrg_on(bytes, &["hit"]).says(&["damaged", format], "hit\n", 2);
    }
}

#[test]
#[cfg(target_pointer_width = "64")]
fn zstd_may_start_with_a_frame_to_skip_and_have_a_long_window() {
    let sandbox = Sandbox::new();
    // One frame with a window of 2^log bytes, and one block that is stored as it is.
    let frame = |log: u8| [&b"\x28\xB5\x2F\xFD\0"[..], &[(log - 10) << 3], b"\x21\0\0hit\n"].concat();
    sandbox.nrg_on([&b"\x5D\x2A\x4D\x18\x01\0\0\0x"[..], &frame(10)].concat(), &["hit"]).prints("hit\n");
    sandbox.nrg_on(frame(28), &["hit"]).prints("hit\n");
    sandbox.nrg_on(frame(32), &["hit"]).says(&["zstd", "memory"], "", 2);
}

#[test]
fn encodings_go_by_their_usual_spellings() {
    let sandbox = Sandbox::new();
    for (name, bytes) in [("Latin-1", &b"\xE9\n"[..]), ("utf16", b"\xE9\0\n\0"), ("UTF_16_BE", b"\0\xE9\0\n")] {
        sandbox.nrg_on(bytes, &["--encoding", name, "é"]).prints("é\n");
    }
}

#[test]
fn ignore_files_are_read_as_git_reads_them() {
    let sandbox = Sandbox::new();
    sandbox.write(".git/HEAD", "").write("a.o", "").write("b.tmp", "").write("c", "");
    sandbox.write(".gitignore", b"\xEF\xBB\xBF*.o\r\n# caf\xE9\r\n*.tmp\r\n").nrg(&["--files"]).prints("c\n");
    sandbox.write(".gitignore", b"*.o\ncaf\xE9\n*.tmp").nrg(&["--files"]).says(&["line 2", "not UTF-8"], "c\n", 0);
    sandbox.write(".gitignore", utf16("\u{FEFF}*.o\r\n", u16::to_le_bytes));
    sandbox.nrg(&["--files"]).says(&[".gitignore", "UTF-16"], "a.o\nb.tmp\nc\n", 0);
}

#[test]
#[cfg(unix)]
fn every_report_agrees_on_what_is_binary() {
    let sandbox = Sandbox::new();
    sandbox.write("d/f", "hit\0\n").nrg(&["hit", "d/f"]).says(&["d/f: binary file matches"], "", 0);
    sandbox.nrg(&["-a", "hit", "d"]).prints("d/f:hit\0\n");
    for threads in ["-j1", "-j3"] {
        // A NUL near the start makes the whole file binary.
        sandbox.write("d/f", format!("hit\n{}\0", "a line\n".repeat(12_000)));
        for report in ["-l", "-c", "-n", "-L"] {
            let outcome = sandbox.nrg(&[report, threads, "hit", "d"]);
            assert_eq!((outcome.text(), outcome.status), ("", 1));
        }
        // A later one, only what follows.
        sandbox.write("d/f", format!("hit\n{}hit\0\nhit\n", "a line\n".repeat(LARGE / 7)));
        sandbox.nrg(&["-l", threads, "hit", "d"]).prints("d/f\n");
        sandbox.nrg(&["-c", threads, "hit", "d"]).says(&["d/f", "binary"], "d/f:1\n", 0);
        sandbox.nrg(&["-n", threads, "hit", "d"]).says(&["d/f", "binary"], "d/f:1:hit\n", 0);
        sandbox.nrg(&[threads, "hit", "d/f"]).says(&["d/f: binary file matches"], "hit\n", 0);
    }
}

#[test]
#[cfg(unix)]
fn any_name_or_text_stays_data() {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;

    let sandbox = Sandbox::new();
    sandbox.write(OsStr::from_bytes(b"n\xFF\"\n"), b"\"hit\xFF\n");
    assert_eq!(sandbox.nrg(&["hit"]).stdout, b"n\xFF\"\n:\"hit\xFF\n");
    let json = sandbox.nrg(&["--json", "hit"]);
    let message: serde_json::Value = serde_json::from_str(json.text().lines().nth(1).unwrap()).unwrap();
    assert_eq!(message["data"]["path"]["bytes"], "bv8iCg==");
    assert_eq!(message["data"]["lines"]["bytes"], "ImhpdP8K");
}

#[test]
#[cfg(unix)]
fn odd_files_do_not_stop_the_search() {
    let sandbox = Sandbox::new();
    sandbox.write("d/z", "hit\n").shell("mkfifo d/pipe && ln -s . d/loop && ln -s nowhere dangling").prints("");
    sandbox.nrg(&["hit", "d"]).prints("d/z:hit\n");
    sandbox.nrg(&["--follow", "hit", "d"]).says(&["d/loop", "loop"], "d/z:hit\n", 0);
    sandbox.nrg(&["hit", "dangling", "/dev/null", "d/z"]).says(&["dangling: No such file"], "d/z:hit\n", 2);
    sandbox.nrg(&["-R", "-h", "hit", "d/z", "d/z/under"]).says(&["d/z/under: Not a directory"], "hit\n", 2);
    sandbox.shell("echo hit >d/pipe & $NRG hit d/z d/pipe").prints("d/z:hit\nd/pipe:hit\n");
    sandbox.shell("$NRG hit d >d/found; cat d/found").prints("d/z:hit\n");
    if cfg!(target_os = "linux") {
        sandbox.nrg(&["-c", "^Pid:", "/proc/self/status"]).prints("1\n");
        // Not even the superuser can read this one from its start.
        sandbox.nrg(&["hit", "/proc/self/mem", "d/z"]).says(&["/proc/self/mem: Input/output error"], "d/z:hit\n", 2);
    }
}
