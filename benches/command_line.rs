//! Times the whole `nrg` process beside ripgrep, and prints the table of `docs/performance.md`.
//!
//! ```sh
//! cargo bench --bench command_line -- LINUX_SOURCE_FOLDER [PART_OF_A_ROW_NAME]
//! ```
//!
//! Output goes to a pipe, and must hold the same lines as ripgrep's. `RIPGREP` names that program if it is not `rg`.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use fastrand::Rng;

const NRG: &str = env!("CARGO_BIN_EXE_nrg");
const FILE_SIZE: usize = 512_000_000;

/// Each command runs until it has had this much time, and at least once; the median counts.
const PATIENCE: Duration = Duration::from_millis(1500);

const FIVE_WORDS: &str = r"\w{5}\s+\w{5}\s+\w{5}\s+\w{5}\s+\w{5}";

/// Searches of one large file, each also run on one thread and from a pipe.
const FILE_ROWS: [(&str, &[&str]); 10] = [
    ("literal", &["-n", "PM_RESUME"]),
    ("any case", &["-in", "pm_resume"]),
    ("four literals", &["-n", "ERR_SYS|PME_TURN_OFF|LINK_REQ_RST|CFG_BME_EVT"]),
    ("whole word", &["-nw", "[A-Z]+_SUSPEND"]),
    ("no literal", &["-c", FIVE_WORDS]),
    ("classes", &["-c", "[A-Z][a-z]+ [A-Z][a-z]+"]),
    ("many hits", &["-c", "return"]),
    ("inverted", &["-vc", "[;{}]"]),
    ("only matches", &["-o", "0x[0-9a-f]{16}"]),
    ("context", &["-n", "-C2", "spin_trylock"]),
];

/// A pipeline for each of the two programs, in which `@` stands for the program.
struct Row {
    name: String,
    ours: Vec<Vec<&'static str>>,
    theirs: Vec<Vec<&'static str>>,
}

fn rows() -> Vec<Row> {
    let row = |name: String, stages: Vec<Vec<_>>| Row { name, ours: stages.clone(), theirs: stages };
    let search = |name: &str, args: &[&'static str]| row(name.to_owned(), vec![[&["@"], args].concat()]);
    let mut rows = Vec::new();
    rows.extend(FILE_ROWS.map(|(name, args)| search(&format!("file: {name}"), &[args, &["joined"]].concat())));
    rows.extend(FILE_ROWS.map(|(name, args)| search(&format!("-j1: {name}"), &[args, &["-j1", "joined"]].concat())));
    rows.extend(
        FILE_ROWS
            .map(|(name, args)| row(format!("pipe: {name}"), vec![vec!["cat", "joined"], [&["@"], args].concat()])),
    );
    rows.extend([
        search("tree: literal", &["-uu", "-n", "PM_RESUME", "tree/"]),
        search("tree: with .gitignore", &["-n", "PM_RESUME", "tree/"]),
        search("tree: names, any case", &["-uu", "-il", "pm_resume|pm_suspend", "tree/"]),
        search("tree: no literal", &["-uu", "-n", FIVE_WORDS, "tree/"]),
        search("more: one small file", &["-n", r"\w+ = [0-9]+", "tree/Makefile"]),
        search("more: 100,000 words", &["-cFf", "words", "tenth"]),
        search("more: 1,000 regexes", &["-cf", "regexes", "thousandth"]),
        search("more: Russian, -wi", &["-cwi", "маяк|смотритель", "russian"]),
        search("more: most lines printed", &["-n", "[a-z]", "tenth"]),
        Row {
            theirs: vec![vec!["@", "-z", "-n", "PM_RESUME", "tenth.gz"]],
            ..search("more: gzip", &["-n", "PM_RESUME", "tenth.gz"])
        },
        Row {
            theirs: vec![vec!["@", "return", "joined"], vec!["@", "ENOMEM"]],
            ..search("more: --and, or a pipe of two", &["return", "--and", "ENOMEM", "joined"])
        },
    ]);
    rows
}

fn c_files(folder: &Path, found: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if entry.file_type()?.is_dir() {
            c_files(&entry.path(), found)?;
        } else if entry.path().extension().is_some_and(|extension| extension == "c") {
            found.push(entry.path());
        }
    }
    Ok(())
}

/// Makes the inputs in `folder`, all from `tree` but for the Russian text.
fn lay_out(tree: &Path, folder: &Path) -> io::Result<()> {
    let mut paths = Vec::new();
    c_files(tree, &mut paths)?;
    paths.sort();
    let mut joined = String::new();
    for path in paths {
        if joined.len() < FILE_SIZE {
            joined += &String::from_utf8_lossy(&fs::read(path)?).replace('\0', "");
        }
    }
    let tenth = &joined[..joined.floor_char_boundary(joined.len() / 10)];
    fs::write(folder.join("joined"), &joined)?;
    fs::write(folder.join("tenth"), tenth)?;
    fs::write(folder.join("thousandth"), &tenth[..tenth.floor_char_boundary(tenth.len() / 100)])?;
    let mut gzip = flate2::write::GzEncoder::new(File::create(folder.join("tenth.gz"))?, Default::default());
    gzip.write_all(tenth.as_bytes())?;
    gzip.finish()?;

    // Names from the whole file, so that some of them occur in its first tenth and most do not.
    let mut random = Rng::with_seed(1);
    let names = joined.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').filter(|name| name.len() >= 8);
    let mut names: Vec<_> = names.step_by(7).collect::<BTreeSet<_>>().into_iter().collect();
    random.shuffle(&mut names);
    fs::write(folder.join("words"), names[..names.len().min(100_000)].join("\n"))?;
    let shapes = [r"NAME\(\w+, [0-9]+\)", r"\bNAME\s*=\s*-?\d+", r"(struct|enum) NAME\b", r"[a-z]+->NAME", r"NAME.*;$"];
    let regexes = names.iter().take(1000).zip(shapes.iter().cycle()).map(|(name, shape)| shape.replace("NAME", name));
    fs::write(folder.join("regexes"), regexes.collect::<Vec<_>>().join("\n"))?;

    let words: Vec<_> = include_str!("../corpora/texts/prose-ru.txt").split_whitespace().collect();
    let mut russian = String::new();
    while russian.len() < joined.len() / 4 {
        russian += words[random.usize(..words.len())];
        russian.push(if random.usize(..10) == 0 { '\n' } else { ' ' });
    }
    fs::write(folder.join("russian"), russian)?;
    link(tree, &folder.join("tree"))
}

#[cfg(unix)]
fn link(target: &Path, name: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(target, name)
}

#[cfg(not(unix))]
fn link(_: &Path, _: &Path) -> io::Result<()> {
    Err(io::Error::other("nrg runs on Unix systems only"))
}

/// Runs a pipeline. Returns its time, and a hash of its output lines that does not depend on their order.
fn run(program: &str, stages: &[Vec<&str>], folder: &Path) -> io::Result<(Duration, u64)> {
    let started = Instant::now();
    let mut children: Vec<Child> = Vec::new();
    for stage in stages {
        let input = children.last_mut().and_then(|child| child.stdout.take()).map_or(Stdio::null(), Stdio::from);
        let mut command = Command::new(if stage[0] == "@" { program } else { stage[0] });
        children.push(command.args(&stage[1..]).current_dir(folder).stdin(input).stdout(Stdio::piped()).spawn()?);
    }
    let outputs: Vec<_> = children.into_iter().rev().map(Child::wait_with_output).collect::<Result<_, _>>()?;
    let time = started.elapsed();
    if !outputs[0].status.success() {
        return Err(io::Error::other(format!("{program} {stages:?} failed or found nothing")));
    }
    let hash = |line: &[u8]| {
        let mut hasher = DefaultHasher::new();
        line.hash(&mut hasher);
        hasher.finish()
    };
    Ok((time, outputs[0].stdout.split(|&byte| byte == b'\n').map(hash).fold(0, u64::wrapping_add)))
}

/// The median time of each entrant. They take turns, so that a slow moment of the machine hits both.
fn measure(entrants: [(&str, &[Vec<&str>]); 2], folder: &Path) -> io::Result<[Duration; 2]> {
    // The first runs fill the page cache.
    let [ours, theirs] = entrants.map(|(program, stages)| run(program, stages, folder));
    if ours?.1 != theirs?.1 {
        return Err(io::Error::other("the outputs differ"));
    }
    let mut times = [Vec::new(), Vec::new()];
    while times.iter().flatten().sum::<Duration>() < PATIENCE {
        for (times, (program, stages)) in times.iter_mut().zip(entrants) {
            times.push(run(program, stages, folder)?.0);
        }
    }
    Ok(times.map(|mut times| {
        times.sort();
        times[times.len() / 2]
    }))
}

fn main() -> io::Result<()> {
    let mut args = std::env::args().skip(1).filter(|arg| !arg.starts_with("--"));
    let Some(tree) = args.next().map(PathBuf::from).filter(|tree| tree.is_dir()) else {
        println!("Skipped; run: cargo bench --bench command_line -- LINUX_SOURCE_FOLDER [PART_OF_A_ROW_NAME]");
        return Ok(());
    };
    let (tree, only) = (tree.canonicalize()?, args.next().unwrap_or_default());
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("command_line");
    if fs::read_link(folder.join("tree")).ok().as_ref() != Some(&tree) {
        fs::create_dir_all(&folder)?;
        fs::remove_dir_all(&folder)?;
        fs::create_dir(&folder)?;
        lay_out(&tree, &folder)?;
    }
    let ripgrep = std::env::var("RIPGREP").unwrap_or_else(|_| "rg".to_owned());
    println!("| search | nrg, ms | ripgrep, ms | times as fast |\n|---|--:|--:|--:|");
    for row in rows().iter().filter(|row| row.name.contains(&only)) {
        let times = measure([(NRG, &row.ours), (&ripgrep, &row.theirs)], &folder);
        let [ours, theirs] =
            times.inspect_err(|_| eprintln!("in '{}':", row.name))?.map(|time| time.as_secs_f64() * 1e3);
        println!("| {} | {ours:.1} | {theirs:.1} | {:.2} |", row.name, theirs / ours);
    }
    Ok(())
}
