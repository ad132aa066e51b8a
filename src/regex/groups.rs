//! The numbers and names of a pattern's groups.

use crate::memory::held;
use crate::nfa::Slot;
use regex_syntax::hir::{Hir, HirKind};
use std::collections::HashMap;

/// The groups of one pattern. Group 0 is the whole match.
#[derive(Debug)]
pub(super) struct Groups {
    names: Vec<Option<Box<str>>>,
    numbers: HashMap<Box<str>, usize>,
    static_len: Option<usize>,
}

impl Groups {
    pub(super) fn of(hir: &Hir) -> Self {
        let mut names = vec![None];
        let mut pending = vec![hir];
        while let Some(hir) = pending.pop() {
            if let HirKind::Capture(group) = hir.kind() {
                let number = group.index as usize;
                names.resize(names.len().max(number + 1), None);
                names[number] = group.name.clone();
            }
            pending.extend(hir.kind().subs().iter().filter(|sub| sub.properties().explicit_captures_len() > 0));
        }
        let numbers = names.iter().enumerate().filter_map(|(number, name)| Some((name.clone()?, number))).collect();
        Self { names, numbers, static_len: hir.properties().static_explicit_captures_len().map(|len| len + 1) }
    }

    /// One entry for each group, in order.
    pub(super) fn names(&self) -> &[Option<Box<str>>] {
        &self.names
    }

    pub(super) fn number(&self, name: &str) -> Option<usize> {
        self.numbers.get(name).copied()
    }

    pub(super) fn memory_usage(&self) -> usize {
        let letters: usize = self.names.iter().flatten().map(|name| name.len()).sum();
        size_of::<Self>() + held(&self.names) + 2 * letters + self.numbers.capacity() * size_of::<(Box<str>, usize)>()
    }

    /// How many groups take part in a match, if that is the same for every match.
    pub(super) fn static_len(&self) -> Option<usize> {
        self.static_len
    }
}

/// The start and end of a group, if it exists and took part in the match.
#[inline]
pub(super) fn span(slots: &[Slot], group: usize) -> Option<(usize, usize)> {
    let [start, end] = slots.as_chunks().0.get(group)?;
    Some((start.get()?, end.get()?))
}
