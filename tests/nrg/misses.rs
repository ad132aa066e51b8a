//! A line that a user would expect is found, or a warning says why not. Where nothing is missed, nothing is said.

use crate::saved_files::{LARGE, archives, utf16};
use crate::support::*;

const COMPOSED: &str = "crème";
const DECOMPOSED: &str = "cre\u{300}me";

#[track_caller]
fn is_quiet(outcome: Outcome) {
    assert_eq!(outcome.stderr, "");
}

#[test]
fn utf8_with_stray_nuls_is_not_taken_for_utf16() {
    let sandbox = Sandbox::new();
    let texts = [
        "Ошибка чтения диска",
        "Σφάλμα ανάγνωσης",
        "磁盘读取错误",
        "ディスクエラー",
        "خطأ في القراءة",
        "त्रुटि हुई",
        "é à ü",
        "1\t2\t3",
    ];
    for text in texts {
        let word = text.split([' ', '\t']).next().unwrap();
        for (padding, nuls) in
            ["", " "].into_iter().flat_map(|padding| ["\0", "\0\0", "\0x\0"].map(|nuls| (padding, nuls)))
        {
            for input in [format!("{padding}{text}\n{nuls}{text}\n"), format!("{text}{padding}{nuls}\n{text}\n")] {
                sandbox.nrg_on(&input, &["-ac", word]).prints("2\n");
            }
        }
    }
    // Rotation has cut a character in two.
    sandbox
        .nrg_on([&b"\xB0"[..], "Ошибка чтения диска\n\0Ошибка\n".as_bytes()].concat(), &["-ac", "Ошибка"])
        .prints("2\n");
}

#[test]
fn utf16_that_is_also_valid_utf8_is_found_or_named() {
    let sandbox = Sandbox::new();
    for (order, name) in [(u16::to_le_bytes as fn(u16) -> [u8; 2], "utf-16le"), (u16::to_be_bytes, "utf-16be")] {
        for text in ["plain “text”\n", "Ошибка диска\n", "خطأ في القراءة\n", "त्रुटि हुई है\n", "ข้อผิดพลาด\n"]
        {
            sandbox.nrg_on(utf16(text, order), &[text.trim_end()]).prints(text);
        }
        sandbox.write("d/f", utf16("你好你好\n", order));
        sandbox.nrg(&["你好", "d"]).says(&["--encoding", name], "", 1);
        sandbox.nrg(&["你好", "--encoding", name, "-h", "d"]).prints("你好你好\n");
        is_quiet(sandbox.nrg(&["再见", "d"]));
    }
}

#[test]
fn equivalent_lines_get_the_same_verdict_when_normalized() {
    let sandbox = Sandbox::new();
    for forms in [
        [COMPOSED, DECOMPOSED],
        ["한글", "\u{1112}\u{1161}\u{11AB}\u{1100}\u{1173}\u{11AF}"],
        ["が", "か\u{3099}"],
        ["Việt", "Vie\u{302}\u{323}t"],
        ["Å", "\u{212B}"],
        ["কো", "ক\u{9C7}\u{9BE}"],
    ] {
        let text = format!("{}\n{}\r\nother\n", forms[0], forms[1]);
        for pattern in forms {
            sandbox.nrg_on(&text, &["-c", pattern]).says(&["--normalize"], "1\n", 0);
            sandbox.write("list", pattern);
            for options in
                [&["-e", pattern][..], &["-Fx", pattern], &["-iw", pattern], &["-flist"], &["", "--and", pattern]]
            {
                sandbox
                    .nrg_on(&text, &[&["--normalize"], options].concat())
                    .prints(text.strip_suffix("other\n").unwrap());
            }
            sandbox.nrg_on(&text, &["--normalize", "-vn", pattern]).prints("3:other\n");
        }
    }
    for pattern in ["cr.me", "cr[èé]me", "cr[e\u{300}]me", "(?i)CRÈME", r"^\pL{5}$"] {
        sandbox.nrg_on(DECOMPOSED, &["-c", "--normalize", pattern]).prints("1\n");
        sandbox.nrg_on(COMPOSED, &["-c", "--normalize", pattern]).prints("1\n");
    }
    sandbox.nrg_on(DECOMPOSED, &["-vc", "--normalize", "cre"]).prints("1\n");
    sandbox.nrg_on("x\u{301}\n", &["-c", "--normalize", "\\w\u{301}"]).prints("1\n");
}

#[test]
fn normalized_output_shows_the_file_s_own_bytes_and_offsets() {
    let sandbox = Sandbox::new();
    let text = format!("e\u{301}\ne\u{301} {DECOMPOSED} {COMPOSED}\n");
    let with = |more: &[&str]| sandbox.nrg_on(&text, &[&["--normalize"], more].concat());
    with(&["-ob", COMPOSED]).prints(&format!("8:{DECOMPOSED}\n16:{COMPOSED}\n"));
    with(&["--column", COMPOSED]).prints(&format!("2:5:e\u{301} {DECOMPOSED} {COMPOSED}\n"));
    with(&["cr(.)me", "--replace", "<$1>"]).prints("e\u{301} <e\u{300}> <è>\n");
    with(&["--multiline", "-ob", r"é\né"]).prints("0:e\u{301}\n4:e\u{301}\n");
    assert!(with(&["--json", COMPOSED]).text().contains(&format!(r#"{{"text":"{DECOMPOSED}"}},"start":4,"end":11}}"#)));
    let colored = with(&["--color=always", "^é ", "--and", "è"]);
    assert_eq!(
        colored.text().replace("\x1B[01;31m\x1B[K", "<").replace("\x1B[m\x1B[K", ">"),
        "<e\u{301} >cr<e\u{300}>me cr<è>me\n"
    );

    let line = format!("{} {DECOMPOSED}\n", "e\u{301}".repeat(300));
    sandbox.write("large", line.repeat(LARGE / line.len()));
    let expected =
        String::from_iter((0..LARGE / line.len()).map(|index| format!("{}:{DECOMPOSED}\n", index * line.len() + 901)));
    assert!(sandbox.nrg(&["--normalize", "-j3", "-ob", COMPOSED, "large"]).text() == expected);
}

#[test]
fn normalizing_is_advised_only_where_it_finds_more() {
    let sandbox = Sandbox::new();
    let text = format!("{DECOMPOSED} {COMPOSED}\nla {DECOMPOSED}\n");
    for args in [&["la cr.me"][..], &["-o", "-m1", COMPOSED], &["la", "--not", COMPOSED], &["--multiline", r"\nla crè"]]
    {
        assert!(sandbox.nrg_on(&text, args).stderr.contains("--normalize"), "{args:?}");
    }
    for args in
        [&["la"][..], &["café"], &["cr.*me"], &["-o", r"\w+"], &["-m1", COMPOSED], &["-l", COMPOSED], &["-s", COMPOSED]]
    {
        is_quiet(sandbox.nrg_on(&text, args));
    }
    sandbox.write("large", format!("{}{DECOMPOSED}\n", "clean й text\n".repeat(LARGE / 4)));
    sandbox.nrg(&["-j3", COMPOSED, "large"]).says(&["large", "--normalize"], "", 1);
}

#[test]
fn an_encoding_is_advised_only_where_it_finds_more() {
    let sandbox = Sandbox::new();
    let text = b"Ann,Z\xFCrich,2024\nAnn,Bern,2024\n";
    for pattern in ["Ann.*2024", "Ann,[^,]*,2024", r",\w+,", "Bern|Zürich"] {
        sandbox.nrg_on(text, &[pattern]).says(&["--encoding", "windows-1252"], "Ann,Bern,2024\n", 0);
    }
    sandbox.nrg_on(text, &["-o", "Z[^,]*"]).says(&["--encoding"], "Z\n", 0);
    sandbox.nrg_on(b"\xCC\xE8\xF0\n", &[r"\p{Cyrillic}"]).says(&["--encoding", "windows-1251"], "", 1);
    sandbox.nrg_on(b"\x93\xFA\x96\x7B\n", &["日本"]).says(&["--encoding", "shift_jis"], "", 1);
    sandbox.nrg_on(b"\xE4\xB7\xC2\n", &[r"\p{Thai}"]).says(&["--encoding", "windows-874"], "", 1);
    sandbox.nrg_on(b"Z\x81rich\n", &["Zürich"]).says(&["not UTF-8"], "", 1);
    for args in [
        &["Ann"][..],
        &["-c", "Ann.*"],
        &["Bob.*2024"],
        &[r"Z\d"],
        &["Genève"],
        &["-s", "Ann.*2024"],
        &["-q", "Ann.*2024"],
    ] {
        is_quiet(sandbox.nrg_on(text, args));
    }
    sandbox.write("large", ["plain\n".repeat(LARGE).as_bytes(), text].concat()).write("small", text);
    sandbox.nrg(&["-j3", "Z.rich", "large", "small"]).says(&["large and 1 more file", "--encoding"], "", 1);
}

#[test]
#[cfg(unix)]
fn compressed_files_that_a_folder_search_leaves_shut_get_one_notice() {
    let sandbox = Sandbox::new();
    sandbox.write("d/auth.log", "Accepted\n");
    for (format, bytes) in archives("Accepted\n".repeat(50).replace('A', "a").as_bytes()) {
        sandbox.write(format!("d/auth.log.{format}"), bytes);
    }
    let words = ["d/auth.log.bzip2 and 3 more files", "--search-zip"];
    sandbox.nrg(&["Accepted", "d"]).says(&words, "d/auth.log:Accepted\n", 0);
    sandbox.nrg(&["-rc", "Accepted", "d"]).says(&words, "d/auth.log:1\n", 0);
    sandbox.nrg(&["-rL", "Accepted", "d"]).says(&words, "", 0);
    assert!(sandbox.nrg(&["--stats", "Accepted", "d"]).text().contains("\n1 files searched\n"));
    sandbox.nrg(&["-s", "Accepted", "d"]).prints("d/auth.log:Accepted\n");
    sandbox.nrg(&["--search-zip", "Accepted", "d"]).prints("d/auth.log:Accepted\n");
    sandbox.shell("../links/grep -rc Accepted d | wc -l | tr -d ' '").prints("5\n");
}

#[test]
#[cfg(unix)]
fn a_log_that_is_taken_for_binary_is_named() {
    let sandbox = Sandbox::new();
    let lines = "INFO fine\n".repeat(LARGE / 10);
    for (before, nuls) in [("", 4), ("", LARGE), ("INFO up\n", 1), (&lines, 4096)] {
        sandbox.write("logs/messages", format!("{before}{}WARN disk\n", "\0".repeat(nuls)));
        sandbox.nrg(&["WARN", "logs"]).says(&["logs/messages", "-a"], "", 1);
        sandbox.nrg(&["-ac", "WARN", "logs"]).prints("logs/messages:1\n");
        for args in [["-s", "WARN", "logs"], ["-I", "WARN", "logs"], ["-n", "ERROR", "logs"]] {
            is_quiet(sandbox.nrg(&args));
        }
    }
    sandbox.write("logs/old.gz", &archives(b"WARN")[0].1).nrg(&["WARN", "logs"]).says(&["messages", "old.gz"], "", 1);
}

#[test]
fn a_source_tree_with_binary_files_stays_quiet() {
    let sandbox = Sandbox::new();
    sandbox.write("main.c", "hit me\n").write("logo.png", b"\x89PNG\r\n\x1A\n\0\0\0\rIHDR hit me\n");
    sandbox.write("main.o", b"\x7FELF\x02\x01\0\0hit me\n").write("icon.svgz", &archives(b"<svg/>")[0].1);
    sandbox.write("tool.jar", b"PK\x03\x04\0\0hit me\n").write(".git/index", b"DIRC\0\0\0\x02hit me\n");
    sandbox.write(".git/objects/1a/2b", b"x\x01K\xCA\rhit\xC9me").write("blob", b"\x03\x91\r\xFF\x10");
    sandbox.nrg(&["-uu", "hit.me"]).prints("main.c:hit me\n");
}

#[test]
fn a_format_that_cannot_be_opened_is_named() {
    let sandbox = Sandbox::new();
    for (name, format, bytes) in [
        ("a.zip", "zip", &b"PK\x03\x04\x14\0"[..]),
        ("a.lz4", "lz4", b"\x04\x22\x4D\x18\x64\x40"),
        ("a.lzma", "lzma", b"\x5D\0\0\x80\0\xFF"),
        ("a.br", "brotli", b"\x1B\x63\0\xF8\x25"),
        ("a.Z", "compress", b"\x1F\x9D\x90\x68\xD2"),
        ("a.7z", "7z", b"7z\xBC\xAF\x27\x1C\0\x04"),
        ("a.rar", "rar", b"Rar!\x1A\x07\x01\0"),
    ] {
        let words = [name, &format!("open {format}")];
        sandbox.write(name, bytes).nrg(&["hit", name]).says(&words, "", 1);
        sandbox.nrg(&["hit", "-g", name]).says(&words, "", 1);
        is_quiet(sandbox.nrg(&["-s", "hit", name]));
    }
    sandbox.nrg(&["hit"]).says(&["a.7z and 6 more files", "7z or brotli", "or zip"], "", 1);
    sandbox.nrg_on(&archives(b"PK\x03\x04\x14\0")[0].1, &["hit"]).says(&["open zip"], "", 1);
    sandbox.write("example.com.br", "hit é\n").nrg(&["hit", "example.com.br"]).prints("hit é\n");
}

#[test]
fn a_maximum_count_cuts_no_match_apart() {
    let sandbox = Sandbox::new();
    let with = |more: &[&str]| sandbox.nrg_on("a\nb x\na\nb\nc\n", &[&["--multiline", r"a\nb"], more].concat());
    with(&["-m1"]).prints("a\nb x\n");
    with(&["-m1", "-o"]).prints("a\nb\n");
    with(&["-m1", "-n", "-A1"]).prints("1:a\n2:b x\n3-a\n");
    with(&["-m3"]).prints("a\nb x\na\nb\n");
    with(&["-m1", "-c"]).prints("1\n");
}

#[test]
fn a_replacement_that_cannot_be_meant_gets_a_warning() {
    let sandbox = Sandbox::new();
    let with = |template| sandbox.nrg_on("ab\n", &["-e", "(?<first>a)", "-e", "(x)(y)", "--replace", template]);
    with(r"\1").says(&[r"\1", "${1}"], "\\1b\n", 0);
    with("$1_x").says(&["1_x", "${1}_x"], "b\n", 0);
    with("$firstly").says(&["${first}ly"], "b\n", 0);
    with("$3").says(&["group '3'"], "b\n", 0);
    with(r"${1}_$first$2$$9\n").prints("a_a$9\\nb\n");
}
