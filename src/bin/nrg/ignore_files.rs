//! Which ignore files bear on a path, and which of them has the last word. The order is ripgrep's.
//!
//! The `ignore` crate parses and matches the rules. Its own walk is not used: it asks the system about every possible
//! ignore file in every folder, and it is either sorted or parallel.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use ignore::Match;
use ignore::gitignore::{Gitignore, GitignoreBuilder};

use crate::output::cause;
use crate::system;

const GIT_FOLDER: &str = ".git";

/// Where rules come from, the strongest first. Each kind beats the next wherever in the tree the two stand.
const SOURCES: [&str; 4] = [".rgignore", ".ignore", ".gitignore", GIT_FOLDER];

/// The sources from this one on are git's, and count only inside their repository.
const FIRST_OF_GIT: usize = 2;

static GLOBAL: LazyLock<Gitignore> = LazyLock::new(|| Gitignore::global().0);

/// The rules in force in a folder.
#[derive(Clone, Default)]
pub struct IgnoreFiles(Option<Arc<Level>>);

/// A folder that has rules or starts a repository.
struct Level {
    outer: IgnoreFiles,
    rules: [Option<Gitignore>; SOURCES.len()],
    starts_repository: bool,
    in_repository: bool,
    /// A path of the walk becomes relative to this folder by losing its first `skip` bytes and gaining `prefix`.
    skip: usize,
    prefix: PathBuf,
}

impl IgnoreFiles {
    /// The rules that the folders above `root` lay on it. Faulty lines are added to `warnings`.
    pub fn above(root: &Path, warnings: &mut Vec<String>) -> Self {
        let real = root.canonicalize().unwrap_or_default();
        let folders: Vec<_> = real.ancestors().skip(1).collect();
        folders.into_iter().rev().fold(IgnoreFiles::default(), |outer, folder| {
            let prefix = real.strip_prefix(folder).unwrap_or(&real);
            outer.add(folder, root, prefix, |name| folder.join(name).exists(), warnings)
        })
    }

    /// The rules inside `folder`, which `has` says the names in.
    pub fn inside(&self, folder: &Path, has: impl Fn(&str) -> bool, warnings: &mut Vec<String>) -> Self {
        self.clone().add(folder, folder, Path::new(""), has, warnings)
    }

    /// Whether the rules ignore `path`, exempt it, or say nothing.
    pub fn verdict(&self, path: &Path, is_folder: bool) -> Match<()> {
        let in_repository = self.in_repository();
        for source in 0..if in_repository { SOURCES.len() } else { FIRST_OF_GIT } {
            for level in std::iter::successors(self.0.as_deref(), |level| level.outer.0.as_deref()) {
                let verdict = level.verdict(source, path, is_folder);
                if !verdict.is_none() {
                    return verdict;
                }
                if source >= FIRST_OF_GIT && level.starts_repository {
                    break;
                }
            }
        }
        if in_repository { GLOBAL.matched(path, is_folder).map(drop) } else { Match::None }
    }

    fn in_repository(&self) -> bool {
        self.0.as_ref().is_some_and(|level| level.in_repository)
    }

    /// Adds the rules of `folder`, under which the walk's `base` lies at `prefix`.
    fn add(
        self,
        folder: &Path,
        base: &Path,
        prefix: &Path,
        has: impl Fn(&str) -> bool,
        warnings: &mut Vec<String>,
    ) -> Self {
        let starts_repository = has(GIT_FOLDER) || has(".jj");
        let rules = SOURCES.map(|name| {
            let path = has(name).then(|| folder.join(name))?;
            read_rules(&if name == GIT_FOLDER { exclude_file(folder, path) } else { path }, warnings)
        });
        if !starts_repository && rules.iter().all(Option::is_none) {
            return self;
        }
        let in_repository = starts_repository || self.in_repository();
        let (skip, prefix) = (base.join("").as_os_str().len(), prefix.to_owned());
        IgnoreFiles(Some(Arc::new(Level { outer: self, rules, starts_repository, in_repository, skip, prefix })))
    }
}

impl Level {
    fn verdict(&self, source: usize, path: &Path, is_folder: bool) -> Match<()> {
        let Some(rules) = &self.rules[source] else { return Match::None };
        let rest = system::path_tail(path, self.skip);
        match self.prefix.as_os_str().is_empty() {
            true => rules.matched(rest, is_folder).map(drop),
            false => rules.matched(self.prefix.join(rest), is_folder).map(drop),
        }
    }
}

fn read_rules(path: &Path, warnings: &mut Vec<String>) -> Option<Gitignore> {
    // Opening a pipe of this name would wait for ever.
    if !path.is_file() {
        return None;
    }
    let mut builder = GitignoreBuilder::new(".");
    let mut warn = |problem: String| warnings.push(format!("{}: {problem}", path.display()));
    // The crate's own reader complains of a comment in a code page, which git accepts.
    let bytes = fs::read(path).inspect_err(|error| warn(cause(error))).ok()?;
    if bytes.starts_with(b"\xFF\xFE") || bytes.starts_with(b"\xFE\xFF") {
        warn("its rules do not apply, because git does not read UTF-16; save it as UTF-8".to_owned());
        return None;
    }
    let lines = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(&bytes).split(|&byte| byte == b'\n');
    for (line, number) in lines.zip(1..).filter(|(line, _)| !line.starts_with(b"#")) {
        let problem = match str::from_utf8(line.strip_suffix(b"\r").unwrap_or(line)) {
            Ok(rule) => builder.add_line(None, rule).err().map(|error| error.to_string()),
            Err(_) => Some("this rule does not apply, because it is not UTF-8".to_owned()),
        };
        if let Some(problem) = problem {
            warn(format!("line {number}: {problem}"));
        }
    }
    builder.build().inspect_err(|error| warn(error.to_string())).ok()
}

/// The repository's `info/exclude`. In a submodule or a linked work tree, `.git` is a file that says where to look.
fn exclude_file(folder: &Path, git: PathBuf) -> PathBuf {
    let read = |path: &Path| path.is_file().then(|| fs::read_to_string(path).ok()).flatten();
    let own = read(&git).and_then(|text| Some(folder.join(text.strip_prefix("gitdir:")?.trim()))).unwrap_or(git);
    let common = read(&own.join("commondir")).map(|text| own.join(text.trim()));
    common.unwrap_or(own).join("info/exclude")
}
