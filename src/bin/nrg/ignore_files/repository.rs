//! What a git repository and git's configuration say about ignoring files.

use std::path::{Path, PathBuf};
use std::{env, fs};

use super::git_config::{self, Setting};
use crate::glob::{Flavor, Glob};

/// Configuration files may include each other in a circle. No real chain of them comes near this many.
const MOST_INCLUDES: usize = 100;

pub struct Repository {
    /// Its `info/exclude`.
    pub exclude_file: PathBuf,
    /// `core.excludesFile`
    pub global_exclude_file: Option<PathBuf>,
    /// `core.ignoreCase`
    pub ignores_case: bool,
}

impl Repository {
    /// The repository whose work tree starts at `root`.
    pub fn at(root: &Path) -> Self {
        // In a submodule or a linked work tree, `.git` is a file that says where to look.
        let git = root.join(".git");
        let own = read(&git).and_then(|text| Some(root.join(text.strip_prefix("gitdir:")?.trim()))).unwrap_or(git);
        let common = read(&own.join("commondir")).map_or_else(|| own.clone(), |text| own.join(text.trim()));

        let mut config = Config::new(&own);
        files_outside_repositories().iter().for_each(|file| config.read_file(file));
        config.read_file(&common.join("config"));
        if config.has_worktree_file {
            config.read_file(&own.join("config.worktree"));
        }
        config.read_environment();
        Repository {
            exclude_file: common.join("info/exclude"),
            global_exclude_file: config.excludes_file.map(|file| root.join(file)),
            ignores_case: config.ignores_case,
        }
    }
}

/// The settings that matter here, as far as they have been read. A later one replaces an earlier one.
struct Config<'a> {
    git_folder: &'a Path,
    includes_left: usize,
    excludes_file: Option<PathBuf>,
    ignores_case: bool,
    has_worktree_file: bool,
}

impl<'a> Config<'a> {
    fn new(git_folder: &'a Path) -> Self {
        let excludes_file = user_folder().map(|folder| folder.join("ignore"));
        Config {
            git_folder,
            includes_left: MOST_INCLUDES,
            excludes_file,
            ignores_case: false,
            has_worktree_file: false,
        }
    }

    fn read_file(&mut self, path: &Path) {
        for setting in git_config::settings(&read(path).unwrap_or_default()) {
            self.apply(&setting, path.parent().unwrap_or(path));
        }
    }

    fn read_environment(&mut self) {
        let count = env::var("GIT_CONFIG_COUNT").ok().and_then(|count| count.parse().ok()).unwrap_or(0usize);
        let setting = |index| {
            let name = env::var(format!("GIT_CONFIG_KEY_{index}")).ok()?.to_ascii_lowercase();
            let (section, key) = name.rsplit_once('.')?;
            let value = env::var(format!("GIT_CONFIG_VALUE_{index}")).ok()?;
            Some(Setting { section: section.to_owned(), subsection: None, key: key.to_owned(), value })
        };
        (0..count).map_while(setting).for_each(|setting| self.apply(&setting, Path::new("")));
    }

    /// `folder` holds the file that the setting comes from.
    fn apply(&mut self, setting: &Setting, folder: &Path) {
        let value = &setting.value;
        match (&*setting.section, setting.subsection.as_deref(), &*setting.key) {
            ("core", None, "excludesfile") => self.excludes_file = Some(expand_home(value)),
            ("core", None, "ignorecase") => self.ignores_case = is_true(value),
            ("extensions", None, "worktreeconfig") => self.has_worktree_file = is_true(value),
            ("include", None, "path") => self.include(&folder.join(expand_home(value))),
            ("includeif", Some(condition), "path") if self.holds(condition, folder) => {
                self.include(&folder.join(expand_home(value)));
            }
            _ => {}
        }
    }

    fn include(&mut self, path: &Path) {
        if self.includes_left > 0 {
            self.includes_left -= 1;
            self.read_file(path);
        }
    }

    /// Whether the condition of an `includeIf` holds. One that is not known does not, as in git.
    fn holds(&self, condition: &str, folder: &Path) -> bool {
        match condition.split_once(':') {
            Some((kind @ ("gitdir" | "gitdir/i"), pattern)) => {
                let pattern = match pattern.strip_prefix("./") {
                    Some(rest) => folder.join(rest),
                    None => Path::new("**").join(expand_home(pattern)),
                };
                let paths = [self.git_folder.canonicalize(), std::path::absolute(self.git_folder)];
                let pattern = with_slashes(&pattern);
                paths.iter().flatten().any(|path| condition_matches(&pattern, &with_slashes(path), kind == "gitdir/i"))
            }
            Some(("onbranch", pattern)) => {
                let head = read(&self.git_folder.join("HEAD")).unwrap_or_default();
                let branch = head.trim().strip_prefix("ref: refs/heads/");
                branch.is_some_and(|branch| condition_matches(pattern, branch, false))
            }
            _ => false,
        }
    }
}

/// A pattern that ends in a slash matches all that lies below it.
fn condition_matches(pattern: &str, text: &str, ignores_case: bool) -> bool {
    let pattern = if pattern.ends_with('/') { format!("{pattern}**") } else { pattern.to_owned() };
    let fold = |text: &str| if ignores_case { text.to_ascii_lowercase() } else { text.to_owned() };
    Glob::new(fold(&pattern).as_bytes(), Flavor::Git).is_some_and(|glob| glob.matches(fold(text).as_bytes()))
}

fn with_slashes(path: &Path) -> String {
    path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

/// The system's configuration files and the user's, the weakest first.
fn files_outside_repositories() -> Vec<PathBuf> {
    let mut files = Vec::new();
    if !env::var("GIT_CONFIG_NOSYSTEM").is_ok_and(|value| is_true(&value)) {
        files.push(env::var_os("GIT_CONFIG_SYSTEM").map_or_else(|| "/etc/gitconfig".into(), PathBuf::from));
    }
    match env::var_os("GIT_CONFIG_GLOBAL") {
        Some(file) => files.push(file.into()),
        None => {
            files.extend(user_folder().map(|folder| folder.join("config")));
            files.extend(env::home_dir().map(|home| home.join(".gitconfig")));
        }
    }
    files
}

fn user_folder() -> Option<PathBuf> {
    let named = env::var_os("XDG_CONFIG_HOME").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    Some(named.or_else(|| Some(env::home_dir()?.join(".config")))?.join("git"))
}

fn expand_home(path: &str) -> PathBuf {
    path.strip_prefix("~/").and_then(|rest| Some(env::home_dir()?.join(rest))).unwrap_or_else(|| path.into())
}

fn is_true(value: &str) -> bool {
    ["true", "yes", "on"].contains(&&*value.to_ascii_lowercase()) || value.parse().is_ok_and(|number: i64| number != 0)
}

/// Opening a pipe would wait for ever, so only a regular file is read.
fn read(path: &Path) -> Option<String> {
    path.is_file().then(|| fs::read(path).ok()).flatten().map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
}
