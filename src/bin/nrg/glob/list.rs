//! Many globs, of which the last that matches counts.

use std::collections::BTreeMap;

use super::Glob;

/// Most globs of a long list spell out a whole name or an extension, so a name is tried only on those that have its own.
pub struct GlobList<T> {
    entries: Vec<Entry<T>>,
    by_name: Index,
    by_extension: Index,
    others: Vec<usize>,
}

/// Places in the list, by the hash of a text. Globs whose texts collide are only tried in vain.
type Index = BTreeMap<u64, Vec<usize>>;

struct Entry<T> {
    glob: Glob,
    /// A name that lacks one of these bytes cannot match.
    required: ByteSummary,
    value: T,
}

impl<T> GlobList<T> {
    /// Each glob comes with what it stands for.
    pub fn new(globs: Vec<(Glob, T)>) -> Self {
        let mut list = GlobList { entries: vec![], by_name: Index::new(), by_extension: Index::new(), others: vec![] };
        for (index, (glob, value)) in globs.into_iter().enumerate() {
            match extension(glob.suffix()) {
                _ if glob.is_literal() => list.by_name.entry(hash(glob.suffix())).or_default().push(index),
                Some(extension) => list.by_extension.entry(hash(extension)).or_default().push(index),
                None => list.others.push(index),
            }
            list.entries.push(Entry { required: summarize(glob.required_bytes()), glob, value });
        }
        list
    }

    /// The value of the last glob that matches `name`, among those whose value `applies`.
    pub fn last_match(&self, name: &[u8], applies: impl Fn(&T) -> bool) -> Option<&T> {
        if self.entries.is_empty() {
            return None;
        }
        let absent = !summarize(name.iter());
        let fits = |&&index: &&usize| {
            let entry = &self.entries[index];
            entry.required & absent == 0 && applies(&entry.value) && entry.glob.matches(name)
        };
        let by_extension = extension(name).and_then(|extension| self.by_extension.get(&hash(extension)));
        let candidates = [self.by_name.get(&hash(name)), by_extension, Some(&self.others)].into_iter().flatten();
        candidates.filter_map(|indexes| indexes.iter().rfind(fits)).max().map(|&index| &self.entries[index].value)
    }
}

/// A set of bytes, in which those that differ by a multiple of 64 share a bit.
type ByteSummary = u64;

fn summarize<'t>(bytes: impl Iterator<Item = &'t u8>) -> ByteSummary {
    bytes.fold(0, |summary, byte| summary | 1 << (byte % 64))
}

/// Every file of a tree is looked up several times, and the standard hash would take longer than all the rest.
fn hash(text: &[u8]) -> u64 {
    text.iter().fold(0, |hash: u64, &byte| hash.rotate_left(7) ^ u64::from(byte))
}

fn extension(name: &[u8]) -> Option<&[u8]> {
    name.iter().rposition(|&byte| byte == b'.').map(|dot| &name[dot..])
}
