//! Which ignore files bear on a path, and which of them has the last word. The order is ripgrep's.
//!
//! The `ignore` crate's walk is not used: it asks the system about every possible ignore file in every folder, and it
//! is either sorted or parallel.

mod git_config;
mod repository;
mod rules;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ignore::Match;

use crate::args::Args;
use crate::system;
use repository::Repository;
use rules::{Rules, Syntax};

/// Where rules come from.
#[derive(Clone, Copy, PartialEq)]
enum Source {
    RgIgnore,
    Ignore,
    GitIgnore,
    /// A repository's `info/exclude`.
    Exclude,
    /// The file that git's `core.excludesFile` names.
    Global,
}

/// The strongest first. Each kind beats the next wherever in the tree the two stand.
const SOURCES: [Source; 5] = [Source::RgIgnore, Source::Ignore, Source::GitIgnore, Source::Exclude, Source::Global];

impl Source {
    /// Git's rules count only inside their repository.
    fn is_of_git(self) -> bool {
        !matches!(self, Source::RgIgnore | Source::Ignore)
    }

    fn is_obeyed(self, is_above_root: bool, args: &Args) -> bool {
        let off = &args.disregarded;
        let is_off = match self {
            Source::RgIgnore | Source::Ignore => off.dot,
            Source::GitIgnore => off.vcs,
            Source::Exclude => off.vcs || off.exclude,
            Source::Global => off.vcs || off.global,
        };
        // The global file is read at the top of the repository, but it does not belong to that folder.
        let is_off_as_parent = off.parent && is_above_root && self != Source::Global;
        !is_off && !is_off_as_parent
    }

    /// This source's file for `folder`. `repository` is the one that starts there.
    fn file(self, folder: &Path, has: impl Fn(&str) -> bool, repository: Option<&Repository>) -> Option<PathBuf> {
        let entry = |name| has(name).then(|| folder.join(name));
        match self {
            Source::RgIgnore => entry(".rgignore"),
            Source::Ignore => entry(".ignore"),
            // Git does not follow a link of this name.
            Source::GitIgnore => entry(".gitignore").filter(|path| !path.is_symlink()),
            Source::Exclude => Some(repository?.exclude_file.clone()),
            Source::Global => repository?.global_exclude_file.clone(),
        }
    }
}

/// The rules in force in a folder.
#[derive(Clone, Default)]
pub struct IgnoreFiles(Option<Arc<Level>>);

/// A folder that has rules or starts a repository.
struct Level {
    outer: IgnoreFiles,
    rules: [Option<Rules>; SOURCES.len()],
    starts_repository: bool,
    /// How git's files are read here; `None` outside a repository.
    git_syntax: Option<Syntax>,
    /// A path of the walk becomes relative to this folder by losing its first `skip` bytes and gaining `prefix`.
    skip: usize,
    prefix: PathBuf,
}

impl IgnoreFiles {
    /// The rules that the folders above `root` lay on it. Faulty lines are added to `warnings`.
    pub fn above(root: &Path, args: &Args, warnings: &mut Vec<String>) -> Self {
        let real = root.canonicalize().unwrap_or_default();
        let folders: Vec<_> = real.ancestors().skip(1).collect();
        folders.into_iter().rev().fold(IgnoreFiles::default(), |outer, folder| {
            let prefix = real.strip_prefix(folder).unwrap_or(&real);
            outer.add(folder, root, prefix, |name| folder.join(name).exists(), args, warnings)
        })
    }

    /// The rules inside `folder`, which `has` says the names in.
    pub fn inside(&self, folder: &Path, has: impl Fn(&str) -> bool, args: &Args, warnings: &mut Vec<String>) -> Self {
        self.clone().add(folder, folder, Path::new(""), has, args, warnings)
    }

    /// Whether the rules ignore `path`, exempt it, or say nothing.
    pub fn verdict(&self, path: &Path, is_folder: bool) -> Match<()> {
        for source in SOURCES {
            for level in std::iter::successors(self.0.as_deref(), |level| level.outer.0.as_deref()) {
                let verdict = level.verdict(source, path, is_folder);
                if !verdict.is_none() {
                    return verdict;
                }
                if source.is_of_git() && level.starts_repository {
                    break;
                }
            }
        }
        Match::None
    }

    /// Adds the rules of `folder`, under which the walk's `base` lies at `prefix`.
    fn add(
        self,
        folder: &Path,
        base: &Path,
        prefix: &Path,
        has: impl Fn(&str) -> bool,
        args: &Args,
        warnings: &mut Vec<String>,
    ) -> Self {
        let repository = (has(".git") || has(".jj")).then(|| Repository::at(folder));
        let git_syntax = match &repository {
            Some(repository) => Some(Syntax::Git { ignores_case: repository.ignores_case }),
            None => self.0.as_ref().and_then(|level| level.git_syntax),
        };
        let is_above_root = !prefix.as_os_str().is_empty();
        let rules = SOURCES.map(|source| {
            let syntax = if source.is_of_git() { git_syntax? } else { Syntax::Ripgrep };
            let file = source.file(folder, &has, repository.as_ref());
            Rules::read(&file.filter(|_| source.is_obeyed(is_above_root, args))?, syntax, warnings)
        });
        let starts_repository = repository.is_some();
        if !starts_repository && rules.iter().all(Option::is_none) {
            return self;
        }
        let (skip, prefix) = (base.join("").as_os_str().len(), prefix.to_owned());
        IgnoreFiles(Some(Arc::new(Level { outer: self, rules, starts_repository, git_syntax, skip, prefix })))
    }
}

impl Level {
    fn verdict(&self, source: Source, path: &Path, is_folder: bool) -> Match<()> {
        let Some(rules) = &self.rules[source as usize] else { return Match::None };
        let rest = system::path_tail(path, self.skip);
        match self.prefix.as_os_str().is_empty() {
            true => rules.verdict(&rest, is_folder),
            false => rules.verdict(&self.prefix.join(rest), is_folder),
        }
    }
}
