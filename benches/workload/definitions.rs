//! Reads workload definitions in rebar's TOML format.

use super::grow::grow;
use anyhow::{Context, Result, bail};
use bstr::ByteSlice;
use std::path::{Path, PathBuf};
use toml::Value;

#[derive(Clone, Copy, PartialEq)]
pub enum Model {
    /// Build, then one search of a tiny haystack: work put off until first use is counted.
    Compile,
    Count,
    CountSpans,
    CountCaptures,
    Grep,
    GrepCaptures,
}

pub struct Workload {
    pub name: String,
    pub model: Model,
    pub patterns: Vec<String>,
    pub unicode: bool,
    pub case_insensitive: bool,
    pub haystack: Vec<u8>,
    /// The peers with other semantics that the definition declares comparable.
    pub engines: Vec<String>,
    /// What the definition says that `regex` counts, if it does.
    pub stated_count: Option<usize>,
}

/// Where patterns and haystacks named by `path` are found.
pub struct Folders {
    pub regexes: PathBuf,
    pub haystacks: PathBuf,
}

/// The workloads of one file whose name passes `wanted`; one without its data is reported and left out.
pub fn load(file: &Path, folders: &Folders, wanted: &dyn Fn(&str) -> bool) -> Result<Vec<Workload>> {
    let table: toml::Table = std::fs::read_to_string(file)?.parse()?;
    let set = file.file_stem().context("no file name")?.to_string_lossy();
    let mut workloads = Vec::new();
    for bench in table.get("bench").and_then(Value::as_array).into_iter().flatten() {
        let name = format!("{set}/{}", text(bench, "name").context("no name")?);
        if wanted(&name) {
            match workload(&name, bench, folders) {
                Ok(workload) => workloads.push(workload),
                Err(error) => eprintln!("left out {name}: {error:#}"),
            }
        }
    }
    Ok(workloads)
}

fn workload(name: &str, bench: &Value, folders: &Folders) -> Result<Workload> {
    let model = match text(bench, "model").context("no model")? {
        "compile" => Model::Compile,
        "count" => Model::Count,
        "count-spans" => Model::CountSpans,
        "count-captures" => Model::CountCaptures,
        "grep" => Model::Grep,
        "grep-captures" => Model::GrepCaptures,
        other => bail!("model {other}"),
    };
    Ok(Workload {
        name: name.to_owned(),
        model,
        patterns: patterns(bench.get("regex").context("no regex")?, folders)?,
        unicode: flag(bench, "unicode"),
        case_insensitive: flag(bench, "case-insensitive"),
        haystack: haystack(bench.get("haystack").context("no haystack")?, folders)?,
        engines: bench.get("engines").map(strings).unwrap_or_default(),
        stated_count: stated_count(bench),
    })
}

/// A count is one number, or a list in which the first entry whose pattern matches an engine's name holds for it.
fn stated_count(bench: &Value) -> Option<usize> {
    let is_for_regex = |entry: &&Value| {
        let Some(names) = text(entry, "engine") else { return false };
        regex_automata::meta::Regex::new(&format!("^(?:{names})$")).is_ok_and(|names| names.is_match("rust/regex"))
    };
    match bench.get("count")? {
        Value::Array(entries) => number(entries.iter().find(is_for_regex)?, "count"),
        _ => number(bench, "count"),
    }
}

fn patterns(spec: &Value, folders: &Folders) -> Result<Vec<String>> {
    let listed = match text(spec, "path") {
        Some(path) => {
            let file = std::fs::read_to_string(folders.regexes.join(path))?;
            match text(spec, "per-line") {
                Some(_) => file.trim().lines().map(str::to_owned).collect(),
                None => vec![file.trim().to_owned()],
            }
        }
        None => strings(spec.get("patterns").unwrap_or(spec)),
    };
    let (before, after) = (text(spec, "prepend").unwrap_or(""), text(spec, "append").unwrap_or(""));
    let patterns: Vec<String> = listed
        .into_iter()
        .map(|p| if flag(spec, "literal") { regex_syntax::escape(&p) } else { p })
        .map(|p| format!("{before}{p}{after}"))
        .collect();
    Ok(match text(spec, "per-line") {
        Some("alternate") => vec![patterns.iter().map(|p| format!("(?:{p})")).collect::<Vec<_>>().join("|")],
        _ => patterns,
    })
}

fn haystack(spec: &Value, folders: &Folders) -> Result<Vec<u8>> {
    let mut bytes = match text(spec, "path") {
        Some(path) => std::fs::read(folders.haystacks.join(path)).context(path.to_owned())?,
        None => spec.as_str().or(text(spec, "contents")).context("no contents")?.into(),
    };
    if flag(spec, "utf8-lossy") {
        bytes = bytes.to_str_lossy().into_owned().into();
    }
    if let Some(len) = number(spec, "grow-to") {
        bytes = grow(&bytes, len);
    }
    if flag(spec, "trim") {
        bytes = bytes.trim().into();
    }
    let lines = bytes.lines_with_terminator().take(number(spec, "line-end").unwrap_or(usize::MAX));
    let body = bstr::concat(lines.skip(number(spec, "line-start").unwrap_or(0)));
    let body = body.repeat(number(spec, "repeat").unwrap_or(1));
    let affix = |key| text(spec, key).unwrap_or("").as_bytes();
    Ok([affix("prepend"), &body, affix("append")].concat())
}

fn text<'a>(value: &'a Value, key: &str) -> Option<&'a str> {
    value.get(key)?.as_str()
}

fn flag(value: &Value, key: &str) -> bool {
    value.get(key).and_then(Value::as_bool).unwrap_or(false)
}

fn number(value: &Value, key: &str) -> Option<usize> {
    value.get(key)?.as_integer()?.try_into().ok()
}

fn strings(value: &Value) -> Vec<String> {
    match value {
        Value::Array(items) => items.iter().flat_map(strings).collect(),
        other => other.as_str().map(str::to_owned).into_iter().collect(),
    }
}
