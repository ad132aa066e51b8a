//! The rules of one ignore file. Git's files are read as git reads them, and `.ignore` and `.rgignore` as ripgrep does.

use std::fs;
use std::path::Path;

use ignore::Match;
use ignore::gitignore::{Gitignore, GitignoreBuilder};

use crate::glob::{Flavor, Glob, GlobList};
use crate::output::cause;

#[derive(Clone, Copy)]
pub enum Syntax {
    Git { ignores_case: bool },
    Ripgrep,
}

pub enum Rules {
    Git(Box<GitRules>),
    Ripgrep(Gitignore),
}

impl Rules {
    /// `None` if there is no such file, or if it cannot be used. Then `warnings` says why.
    pub fn read(path: &Path, syntax: Syntax, warnings: &mut Vec<String>) -> Option<Rules> {
        // Opening a pipe of this name would wait for ever.
        if !path.is_file() {
            return None;
        }
        let mut warn = |problem: String| warnings.push(format!("{}: {problem}", path.display()));
        let bytes = fs::read(path).inspect_err(|error| warn(cause(error))).ok()?;
        if bytes.starts_with(b"\xFF\xFE") || bytes.starts_with(b"\xFE\xFF") {
            warn("its rules do not apply, because git does not read UTF-16; save it as UTF-8".to_owned());
            return None;
        }
        if !bytes.contains(&b'\n') && bytes.trim_ascii_end().contains(&b'\r') {
            warn("lines end in CR alone, so the whole file is one rule".to_owned());
        }
        let lines = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(&bytes).split(|&byte| byte == b'\n');
        let lines = lines.map(|line| line.strip_suffix(b"\r").unwrap_or(line));
        let lines = lines.zip(1..).filter(|(line, _)| !line.starts_with(b"#"));
        match syntax {
            Syntax::Git { ignores_case } => Some(Rules::Git(Box::new(GitRules::new(lines, ignores_case, warn)))),
            Syntax::Ripgrep => ripgrep_rules(lines, warn).map(Rules::Ripgrep),
        }
    }

    /// Whether the rules ignore `path`, exempt it, or say nothing. The path is relative to the folder that they govern.
    pub fn verdict(&self, path: &Path, is_folder: bool) -> Match<()> {
        match self {
            Rules::Git(rules) => rules.verdict(path, is_folder),
            Rules::Ripgrep(rules) => rules.matched(path, is_folder).map(drop),
        }
    }
}

/// The crate's own reader is not used, because it complains of a comment in a code page.
fn ripgrep_rules<'t>(
    lines: impl Iterator<Item = (&'t [u8], usize)>,
    mut warn: impl FnMut(String),
) -> Option<Gitignore> {
    let mut builder = GitignoreBuilder::new(".");
    for (line, number) in lines {
        let problem = match str::from_utf8(line) {
            Ok(rule) => builder.add_line(None, rule).err().map(|error| error.to_string()),
            Err(_) => Some("this rule does not apply, because it is not UTF-8".to_owned()),
        };
        if let Some(problem) = problem {
            warn(format!("line {number}: {problem}"));
        }
    }
    builder.build().inspect_err(|error| warn(error.to_string())).ok()
}

pub struct GitRules {
    /// The rules without a slash, which look at a name wherever it stands.
    by_name: GlobList<GitRule>,
    by_path: GlobList<GitRule>,
    ignores_case: bool,
}

struct GitRule {
    line: usize,
    exempts: bool,
    only_folders: bool,
}

impl GitRules {
    fn new<'t>(
        lines: impl Iterator<Item = (&'t [u8], usize)>,
        ignores_case: bool,
        mut warn: impl FnMut(String),
    ) -> Self {
        let (mut by_name, mut by_path) = (Vec::new(), Vec::new());
        for (text, line) in lines {
            if str::from_utf8(text).is_err() {
                warn(format!("line {line}: this rule is not UTF-8, so it applies only to names in its own encoding"));
            }
            let text = without_trailing_spaces(text);
            let rule = GitRule { line, exempts: text.starts_with(b"!"), only_folders: text.ends_with(b"/") };
            let text = &text[usize::from(rule.exempts)..text.len() - usize::from(rule.only_folders)];
            let Some(mut glob) = Glob::new(text.strip_prefix(b"/").unwrap_or(text), Flavor::Git) else { continue };
            if ignores_case {
                glob.lower_case();
            }
            if text.contains(&b'/') { &mut by_path } else { &mut by_name }.push((glob, rule));
        }
        GitRules { by_name: GlobList::new(by_name), by_path: GlobList::new(by_path), ignores_case }
    }

    fn verdict(&self, path: &Path, is_folder: bool) -> Match<()> {
        let mut path = std::borrow::Cow::from(path.as_os_str().as_encoded_bytes());
        if std::path::MAIN_SEPARATOR != '/' {
            path = path.iter().map(|&byte| if std::path::is_separator(byte.into()) { b'/' } else { byte }).collect();
        }
        if self.ignores_case {
            path.to_mut().make_ascii_lowercase();
        }
        let name = &path[memchr::memrchr(b'/', &path).map_or(0, |slash| slash + 1)..];
        let applies = |rule: &GitRule| is_folder || !rule.only_folders;
        let matches = [self.by_name.last_match(name, applies), self.by_path.last_match(&path, applies)];
        match matches.into_iter().flatten().max_by_key(|rule| rule.line) {
            None => Match::None,
            Some(rule) if rule.exempts => Match::Whitelist(()),
            Some(_) => Match::Ignore(()),
        }
    }
}

/// Git keeps a space that is escaped, and any tab.
fn without_trailing_spaces(line: &[u8]) -> &[u8] {
    let end = line.iter().rposition(|&byte| byte != b' ').map_or(0, |last| last + 1);
    let backslashes = line[..end].iter().rev().take_while(|&&byte| byte == b'\\').count();
    &line[..line.len().min(end + backslashes % 2)]
}
