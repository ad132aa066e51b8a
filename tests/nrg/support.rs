//! A folder to run programs in.

use std::ffi::OsStr;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const NRG: &str = env!("CARGO_BIN_EXE_nrg");

pub struct Sandbox(tempfile::TempDir);

#[derive(Debug)]
pub struct Outcome {
    pub stdout: Vec<u8>,
    pub stderr: String,
    pub status: i32,
}

impl Outcome {
    pub fn text(&self) -> &str {
        str::from_utf8(&self.stdout).unwrap()
    }

    /// Checks a run that has nothing to complain of.
    #[track_caller]
    pub fn prints(&self, expected: &str) {
        assert_eq!((self.text(), &*self.stderr, self.status), (expected, "", 0));
    }

    /// Checks a run that has one message, which holds all of `words`.
    #[track_caller]
    pub fn says(&self, words: &[&str], stdout: &str, status: i32) {
        assert_eq!((self.text(), self.status), (stdout, status), "{}", self.stderr);
        assert_eq!(self.stderr.lines().filter(|line| line.starts_with("nrg: ")).count(), 1, "{}", self.stderr);
        assert!(words.iter().all(|word| self.stderr.contains(word)), "{}", self.stderr);
    }
}

impl Sandbox {
    /// Programs run in `work`; `links` holds `grep`, `egrep` and `fgrep`.
    pub fn new() -> Self {
        let sandbox = Sandbox(tempfile::tempdir().unwrap());
        fs::create_dir(sandbox.path("")).unwrap();
        fs::create_dir(sandbox.links()).unwrap();
        #[cfg(unix)]
        for name in ["grep", "egrep", "fgrep"] {
            std::os::unix::fs::symlink(NRG, sandbox.links().join(name)).unwrap();
        }
        sandbox
    }

    pub fn links(&self) -> PathBuf {
        self.0.path().join("links")
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join("work").join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    /// A command that sees none of the user's settings.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.path("")).stdin(Stdio::null()).env_clear();
        command.env("PATH", std::env::var_os("PATH").unwrap_or_default()).env("HOME", self.0.path());
        command
    }

    pub fn nrg(&self, args: &[&str]) -> Outcome {
        run(self.command(NRG).args(args), None)
    }

    pub fn nrg_on(&self, input: impl AsRef<[u8]>, args: &[&str]) -> Outcome {
        run(self.command(NRG).args(args), Some(input.as_ref()))
    }

    /// Runs a shell script in which `$NRG` is the program.
    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Outcome {
        run(self.command("sh").env("NRG", NRG).args(["-c", script]), None)
    }
}

/// Runs `command`, with `input` in a pipe if there is any.
pub fn run(command: &mut Command, input: Option<&[u8]>) -> Outcome {
    if input.is_some() {
        command.stdin(Stdio::piped());
    }
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let stdin = child.stdin.take();
    let output = std::thread::scope(|scope| {
        if let Some((mut stdin, input)) = stdin.zip(input) {
            // The program need not read all of it.
            scope.spawn(move || drop(stdin.write_all(input)));
        }
        child.wait_with_output().unwrap()
    });
    let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
    Outcome { stdout: output.stdout, stderr, status: output.status.code().unwrap_or(-1) }
}

/// Whether `program --version` starts with `version`. If not, says that the test is skipped.
#[cfg(unix)]
pub fn is_installed(program: &str, version: &str) -> bool {
    let found =
        Command::new(program).arg("--version").output().is_ok_and(|out| out.stdout.starts_with(version.as_bytes()));
    if !found {
        // Written directly, because the test runner hides what a passing test prints.
        let test = std::thread::current().name().unwrap_or_default().to_owned();
        let note = format!("{test}: skipped, because '{version}' is not installed\n");
        std::io::stderr().write_all(note.as_bytes()).unwrap();
    }
    found
}

/// The names that a run has printed, each with a NUL after it.
#[cfg(unix)]
pub fn sorted_names(outcome: &Outcome) -> std::collections::BTreeSet<&str> {
    outcome.text().split_terminator('\0').collect()
}
