//! Every match of every rule, as if each were searched alone, in order of their starts and then of their rules.

use super::rules::{Chunks, RulesRef};
use crate::nfa::{Found, Input};
use crate::search::Finder;
use std::cmp::Reverse;
use std::collections::binary_heap::PeekMut;
use std::collections::{BTreeMap, BinaryHeap};
use std::ops::Range;

pub(crate) struct Each<'r, 't> {
    rules: RulesRef<'r>,
    chunks: Chunks<'t>,
    /// The rules that have a match in this chunk, in order.
    cursors: Vec<Cursor<'r, 't>>,
    /// The next match of each of those: its start, the cursor's index, and its end.
    next: BinaryHeap<Reverse<(usize, usize, usize)>>,
    /// Where the last match of a rule ended, if that is beyond the chunk in which it began.
    overhangs: BTreeMap<u32, usize>,
}

/// How far the search for one rule has got.
struct Cursor<'r, 't> {
    rule: u32,
    /// The indices of the regions that are left, and the search of the one before those.
    regions: Range<usize>,
    finder: Option<Box<Finder<'r, 't>>>,
    /// The end of the rule's last match in an earlier chunk.
    last_end: Option<usize>,
}

impl<'r, 't> Cursor<'r, 't> {
    fn next(&mut self, rules: RulesRef<'r>, chunks: &Chunks<'t>) -> Option<Found> {
        loop {
            match self.finder.as_deref_mut().and_then(Finder::next) {
                // An empty match may not touch the match before it.
                Some(found) if Some(found.end) == self.last_end => continue,
                Some(found) => return Some(found).filter(|found| found.start < chunks.starts.end),
                None => {}
            }
            let region = &chunks.regions[self.regions.next()?];
            let (rule, input) = (rules.rule(region), chunks.input_for(region, self.last_end.unwrap_or(0)));
            self.finder = None;
            if input.anchored {
                if let Some(found) = rule.engine().find(input) {
                    return Some(found);
                }
            } else if rule.is_match(input) {
                // Most regions have no match, and asking only that is quicker than setting up an iterator.
                self.finder = Some(Box::new(rule.engine().find_iter(input)));
            }
        }
    }
}

impl<'r, 't> Each<'r, 't> {
    pub(super) fn new(rules: RulesRef<'r>, input: Input<'t>) -> Each<'r, 't> {
        Each { rules, chunks: Chunks::new(input), cursors: vec![], next: BinaryHeap::new(), overhangs: BTreeMap::new() }
    }

    /// Finds each rule's first match in the chunk.
    fn begin_chunk(&mut self) {
        self.cursors.clear();
        self.overhangs.retain(|_, end| *end >= self.chunks.starts.start);
        let mut first = 0;
        for regions in self.chunks.regions.chunk_by(|a, b| a.rule == b.rule) {
            let (rule, regions) = (regions[0].rule, first..first + regions.len());
            first = regions.end;
            let mut cursor = Cursor { rule, regions, finder: None, last_end: self.overhangs.get(&rule).copied() };
            if let Some(found) = cursor.next(self.rules, &self.chunks) {
                self.next.push(Reverse((found.start, self.cursors.len(), found.end)));
                self.cursors.push(cursor);
            }
        }
    }
}

impl Iterator for Each<'_, '_> {
    type Item = Found;

    fn next(&mut self) -> Option<Found> {
        while self.next.is_empty() {
            self.rules.advance(&mut self.chunks, 0).then(|| self.begin_chunk())?;
        }
        let mut first = self.next.peek_mut()?;
        let Reverse((start, index, end)) = *first;
        let cursor = &mut self.cursors[index];
        if end >= self.chunks.starts.end {
            self.overhangs.insert(cursor.rule, end);
        }
        match cursor.next(self.rules, &self.chunks) {
            Some(found) => *first = Reverse((found.start, index, found.end)),
            None => _ = PeekMut::pop(first),
        }
        Some(self.rules.name(cursor.rule, Found { start, end, ..Found::default() }))
    }
}
