//! What the clones of a `Regex` share, whichever type of text it searches.

use super::groups::Groups;
use crate::memory::held;
use crate::nfa::{Input, PatternId, Slot};
use crate::rules::List;
use crate::search::{Config, PartialEngine};
use crate::syntax::{self, Error, Pattern};
use regex_syntax::hir::Hir;
use std::sync::{Arc, OnceLock};

pub(super) struct Compiled {
    pub(super) list: List,
    pub(super) patterns: Arc<[String]>,
    /// Several patterns as one string, made when first asked for.
    joined: OnceLock<String>,
    /// By pattern. Those without groups share one value, so a long word list costs a pointer each.
    groups: Vec<Arc<Groups>>,
    /// The groups of the first pattern that has the most.
    pub(super) widest: Arc<Groups>,
    partial: OnceLock<Box<PartialEngine>>,
}

impl Compiled {
    pub(super) fn new(patterns: Arc<[String]>, config: &Config) -> Result<Self, Error> {
        Self::from_trees(syntax::parse_many(&patterns, &config.syntax)?, patterns, config)
    }

    pub(super) fn from_trees(trees: Vec<Pattern>, patterns: Arc<[String]>, config: &Config) -> Result<Self, Error> {
        let list = List::new(trees, config)?;
        let plain = Arc::new(Groups::of(&Hir::empty()));
        let groups_of = |Pattern::Regular(hir): &Pattern| match hir.properties().explicit_captures_len() {
            0 => plain.clone(),
            _ => Arc::new(Groups::of(hir)),
        };
        let groups: Vec<_> = list.engine().automata.patterns.iter().map(groups_of).collect();
        let widest = groups.iter().rev().max_by_key(|groups| groups.names().len()).unwrap_or(&plain).clone();
        Ok(Self { list, patterns, joined: OnceLock::new(), groups, widest, partial: OnceLock::new() })
    }

    pub(super) fn source(&self) -> &str {
        match &*self.patterns {
            [only] => only,
            several => self.joined.get_or_init(|| several.join("\n")),
        }
    }

    #[inline]
    pub(super) fn groups(&self, pattern: PatternId) -> &Arc<Groups> {
        &self.groups[pattern.0 as usize]
    }

    pub(super) fn partial(&self) -> &PartialEngine {
        self.partial.get_or_init(|| Box::new(PartialEngine::new(self.list.engine())))
    }

    pub(super) fn static_captures_len(&self) -> Option<usize> {
        let first = self.groups.first()?.static_len();
        first.filter(|_| self.groups.iter().all(|groups| groups.static_len() == first))
    }

    #[inline]
    pub(super) fn empty_slots(&self) -> Vec<Slot> {
        vec![Slot::default(); self.list.engine().slot_count()]
    }

    pub(super) fn memory_usage(&self) -> usize {
        let patterns: usize = self.patterns.iter().map(|pattern| size_of::<String>() + pattern.len()).sum();
        let partial = self.partial.get().map_or(0, |partial| partial.memory_usage());
        let names: usize =
            self.groups.iter().filter(|groups| groups.names().len() > 1).map(|groups| groups.memory_usage()).sum();
        size_of::<Self>() + self.list.memory_usage() + names + partial + patterns + held(&self.groups)
    }
}

/// The search of `text` from `start`, or `None` if that is past its end, where nothing can match.
#[inline]
pub(super) fn input_at(text: &[u8], start: usize) -> Option<Input<'_>> {
    (start <= text.len()).then(|| Input::at(text, start))
}
