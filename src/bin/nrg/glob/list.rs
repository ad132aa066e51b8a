//! Many globs, of which the last that matches counts.

use std::collections::HashMap;

use super::Glob;

/// Most globs of a long list spell out a whole name or an extension, so a name is tried only on those that have its own.
pub struct GlobList<T> {
    /// Each glob, with what it stands for.
    entries: Vec<(Glob, T)>,
    by_name: HashMap<Vec<u8>, Vec<usize>>,
    by_extension: HashMap<Vec<u8>, Vec<usize>>,
    others: Vec<usize>,
}

impl<T> GlobList<T> {
    pub fn new(entries: Vec<(Glob, T)>) -> Self {
        let mut list = GlobList { entries, by_name: HashMap::new(), by_extension: HashMap::new(), others: Vec::new() };
        for (index, (glob, _)) in list.entries.iter().enumerate() {
            match extension(glob.suffix()) {
                _ if glob.is_literal() => list.by_name.entry(glob.suffix().to_vec()).or_default().push(index),
                Some(extension) => list.by_extension.entry(extension.to_vec()).or_default().push(index),
                None => list.others.push(index),
            }
        }
        list
    }

    /// The value of the last glob that matches `name`, among those whose value `applies`.
    pub fn last_match(&self, name: &[u8], applies: impl Fn(&T) -> bool) -> Option<&T> {
        let by_extension = extension(name).and_then(|extension| self.by_extension.get(extension));
        let fits = |&&index: &&usize| applies(&self.entries[index].1) && self.entries[index].0.matches(name);
        let candidates = [self.by_name.get(name), by_extension, Some(&self.others)].into_iter().flatten();
        candidates.filter_map(|indexes| indexes.iter().rfind(fits)).max().map(|&index| &self.entries[index].1)
    }
}

fn extension(name: &[u8]) -> Option<&[u8]> {
    name.iter().rposition(|&byte| byte == b'.').map(|dot| &name[dot..])
}
