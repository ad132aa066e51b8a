//! `--include`, `--exclude` and `--exclude-dir`, whose globs are the shell's and not those of `.gitignore`.

use nerode::scan::{Dialect, Matcher, MatcherBuilder};

use crate::args::{Args, GlobRule};
use crate::output::Console;
use crate::patterns::read_list;
use crate::status::Fatal;

struct Rule {
    globs: Matcher,
    includes: bool,
}

/// Rules of which the last that matches decides. A name that none matches is in, unless the first is an `--include`.
pub struct NameFilter(Vec<Rule>);

impl NameFilter {
    pub fn new(rules: &[GlobRule], args: &Args, console: &mut Console) -> Result<Self, Fatal> {
        let compile = |rule: &GlobRule| {
            let globs = match rule {
                GlobRule::Include(glob) | GlobRule::Exclude(glob) => vec![glob.as_encoded_bytes().to_vec()],
                GlobRule::ExcludeFrom(path) => read_list(path, args, console)?,
            };
            let mut builder = MatcherBuilder::new();
            builder.dialect(Dialect::Basic).whole_line(true).null_data(true).unicode(false);
            globs.iter().map(|glob| to_basic(glob, args.is_unicode())).fold(&mut builder, MatcherBuilder::pattern);
            let globs = builder.build().map_err(|error| {
                let glob = error.pattern().map(|index| String::from_utf8_lossy(&globs[index]));
                format!("glob '{}': {error}", glob.unwrap_or_default())
            })?;
            Ok(Rule { globs, includes: matches!(rule, GlobRule::Include(_)) })
        };
        rules.iter().map(compile).collect::<Result<_, _>>().map(NameFilter)
    }

    /// A glob is tried on the whole of `path`, and on what follows each slash in it.
    pub fn admits(&self, path: &[u8]) -> bool {
        let starts_name = |&at: &usize| at == 0 || std::path::is_separator(path[at - 1].into());
        let suffixes = || (0..=path.len()).filter(starts_name).map(|at| &path[at..]);
        match self.0.iter().rfind(|rule| suffixes().any(|suffix| rule.globs.is_match(suffix))) {
            Some(rule) => rule.includes,
            None => !self.0.first().is_some_and(|rule| rule.includes),
        }
    }
}

/// Rewrites a glob as a POSIX basic expression over bytes, so that `*` also matches a name that is not UTF-8.
fn to_basic(glob: &[u8], unicode: bool) -> Vec<u8> {
    let mut rest = &glob[..glob.iter().rposition(|&byte| byte != b'/').map_or(glob.len(), |last| last + 1)];
    let mut out = Vec::new();
    while let Some((&first, tail)) = rest.split_first() {
        rest = tail;
        match (first, tail) {
            (b'*', _) => out.extend(b".*"),
            (b'?', _) if unicode => out.extend(b"[^\x80-\xBF][\x80-\xBF]*"),
            (b'?', _) => out.push(b'.'),
            (b'[', _) if let Some(end) = bracket_end(tail) => {
                out.extend([b'[', if tail[0] == b'!' { b'^' } else { tail[0] }]);
                out.extend(&tail[1..=end]);
                rest = &tail[end + 1..];
            }
            (b'\\', [escaped, after @ ..]) => {
                push_literal(*escaped, &mut out);
                rest = after;
            }
            _ => push_literal(first, &mut out),
        }
    }
    out
}

fn push_literal(byte: u8, out: &mut Vec<u8>) {
    out.extend(br".*[^$\".contains(&byte).then_some(b'\\'));
    out.push(byte);
}

/// Where the bracket expression that goes on with `body` ends.
fn bracket_end(body: &[u8]) -> Option<usize> {
    // A `]` in the first place is a member.
    let first = usize::from(matches!(body.first()?, b'!' | b'^'));
    let mut at = first;
    while at == first || *body.get(at)? != b']' {
        let class = body.get(at..)?.strip_prefix(b"[:").and_then(|name| memchr::memmem::find(name, b":]"));
        at += class.map_or(1, |name_len| name_len + "[::]".len());
    }
    Some(at)
}
