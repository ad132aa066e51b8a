//! `--include`, `--exclude`, `--exclude-from` and `--exclude-dir`, as GNU grep has them.

use crate::args::{Args, GlobRule, Manner};
use crate::glob::{Flavor, Glob, GlobList};
use crate::output::Console;
use crate::patterns::read_list;
use crate::status::Fatal;

struct Rule {
    globs: GlobList<()>,
    includes: bool,
}

impl Rule {
    fn new<'g>(globs: impl IntoIterator<Item = &'g [u8]>, includes: bool, args: &Args, console: &mut Console) -> Self {
        let flavor = Flavor::Shell { unicode: args.is_unicode() };
        let globs = globs.into_iter().filter_map(|text| {
            let glob = Glob::new(text, flavor);
            if glob.is_none() && args.manner == Manner::Nrg {
                let text = String::from_utf8_lossy(text);
                console
                    .say(&format!("glob '{text}' matches nothing: it ends in a backslash, or names an unknown class"));
            }
            Some((glob?, ()))
        });
        Rule { globs: GlobList::new(globs.collect()), includes }
    }
}

/// Rules of which the last that matches decides. A name that none matches is in, unless the first is an `--include`.
pub struct NameFilter(Vec<Rule>);

impl NameFilter {
    pub fn for_files(args: &Args, console: &mut Console) -> Result<Self, Fatal> {
        let mut rules = Vec::new();
        for rule in &args.file_rules {
            match rule {
                GlobRule::Include(glob) => rules.push(Rule::new([glob.as_encoded_bytes()], true, args, console)),
                GlobRule::Exclude(glob) => rules.push(Rule::new([glob.as_encoded_bytes()], false, args, console)),
                GlobRule::ExcludeFrom(path) => {
                    let lines = read_list(path, args, console)?;
                    let globs = lines.iter().map(|line| without_trailing(b" \t\r\x0B\x0C", line));
                    let globs: Vec<_> = globs.filter(|glob| !glob.is_empty()).collect();
                    // An empty list must not count as the first rule.
                    rules.extend((!globs.is_empty()).then(|| Rule::new(globs, false, args, console)));
                }
            }
        }
        Ok(NameFilter(rules))
    }

    pub fn for_folders(args: &Args, console: &mut Console) -> Self {
        let globs = args.excluded_dirs.iter().map(|glob| match without_trailing(b"/", glob.as_encoded_bytes()) {
            [] if !glob.is_empty() => b"/",
            glob => glob,
        });
        NameFilter(globs.map(|glob| Rule::new([glob], false, args, console)).collect())
    }

    /// A glob is tried on the whole of `path`, and on what follows each slash in it.
    pub fn admits(&self, path: &[u8]) -> bool {
        let starts_name = |&at: &usize| at == 0 || std::path::is_separator(path[at - 1].into());
        let suffixes = || (0..=path.len()).filter(starts_name).map(|at| &path[at..]);
        match self.0.iter().rfind(|rule| suffixes().any(|suffix| rule.globs.last_match(suffix, |()| true).is_some())) {
            Some(rule) => rule.includes,
            None => !self.0.first().is_some_and(|rule| rule.includes),
        }
    }
}

fn without_trailing<'t>(bytes: &[u8], text: &'t [u8]) -> &'t [u8] {
    &text[..text.iter().rposition(|byte| !bytes.contains(byte)).map_or(0, |last| last + 1)]
}
