//! Groups without the NFA: log the DFA's transitions, then walk them backward.
//!
//! Each transition has a *trace*: for every thread that it leads to, and for its match, the thread that this came from
//! and the slots saved on the way. From the match, these links lead back along the one path that won. Most transitions
//! leave every thread in place and save nothing; only the others, the *events*, are logged.

use super::table::Transition;
use super::{Flags, Recorder, Run, Table};
use crate::nfa::{Move, PatternId, Slot, SlotId};
use std::cell::RefCell;

/// A trace is the pattern, the match's link, a link for each thread, and lists of further slots.
/// A link is the parent thread, two slots, and where in the trace the list of its other slots is, or zero.
const LINK_LEN: usize = 4;
/// Saving the whole match's start does no harm, as it is set last.
const NO_SLOT: SlotId = 0;
/// A match with more events than this, which is 4 MiB of log, is left to the NFA.
const MAX_EVENTS: usize = 1 << 18;
/// What a thread keeps between searches.
const KEPT_EVENTS: usize = 1 << 10;

#[derive(Default)]
pub(super) struct TraceWriter {
    words: Vec<u32>,
    further_slots: Vec<u32>,
    is_event: bool,
}

impl TraceWriter {
    pub fn clear(&mut self) {
        self.words.clear();
        self.words.extend([0; 1 + LINK_LEN]);
        self.further_slots.clear();
        self.is_event = false;
    }

    pub fn note(&mut self, step: Move, parent: usize, saves: &[SlotId]) {
        let slot = |index: usize| saves.get(index).copied().unwrap_or(NO_SLOT);
        let mut link = [parent as u32, slot(0), slot(1), 0];
        if let Some(further @ [_, ..]) = saves.get(2..) {
            link[3] = self.further_slots.len() as u32 + 1;
            self.further_slots.push(further.len() as u32);
            self.further_slots.extend(further);
        }
        match step {
            Move::Match(PatternId(pattern)) => {
                self.words[0] = pattern;
                self.words[1..=LINK_LEN].copy_from_slice(&link);
            }
            Move::To(_) => {
                self.is_event |= !saves.is_empty() || parent != self.words.len() / LINK_LEN - 1;
                self.words.extend(link);
            }
        }
    }

    pub fn is_event(&self) -> bool {
        self.is_event
    }

    pub fn finish(&mut self) -> &[u32] {
        let links_end = self.words.len() as u32;
        for link in self.words[1..].as_chunks_mut::<LINK_LEN>().0.iter_mut().filter(|link| link[3] != 0) {
            link[3] += links_end - 1;
        }
        self.words.append(&mut self.further_slots);
        &self.words
    }
}

#[derive(Clone, Copy, Default)]
struct Event {
    cell: usize,
    at: usize,
}

/// The events of one run.
#[derive(Default)]
pub(crate) struct Log {
    events: Vec<Event>,
    len: usize,
    overflowed: bool,
}

impl Log {
    /// Lends out this thread's log, emptied.
    #[inline(always)]
    pub fn with<R>(borrower: impl FnOnce(&mut Log) -> R) -> R {
        thread_local!(static LOG: RefCell<Vec<Event>> = const { RefCell::new(Vec::new()) });
        // A search in a destructor may outlive the thread's log.
        let mut log = Log { events: LOG.try_with(RefCell::take).unwrap_or_default(), len: 0, overflowed: false };
        let result = borrower(&mut log);
        if log.events.len() <= KEPT_EVENTS {
            _ = LOG.try_with(|kept| kept.replace(log.events));
        }
        result
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        (self.len, self.overflowed) = (0, false);
    }

    /// Makes room for the event after `len`, and returns its index.
    #[cold]
    fn grow(&mut self, len: usize) -> usize {
        if len >= MAX_EVENTS {
            self.overflowed = true;
            return 0;
        }
        self.events.resize((2 * len).max(64), Event::default());
        len
    }

    /// Sets the groups of the match of `run`, which ended at `end`. Fails if the log overflowed.
    #[inline(always)]
    pub fn read_groups(&self, table: &Table, run: &Run<'_>, end: usize, slots: &mut [Slot]) -> Option<PatternId> {
        if self.overflowed {
            return None;
        }
        slots.fill(Slot::default());
        let words = &table.traces.words[..];
        let mut follow = |trace: usize, link: usize, at: usize| {
            let &[parent, first, second, further] = &words[trace + 1 + link * LINK_LEN..][..LINK_LEN] else {
                unreachable!()
            };
            // The walk goes backward, and a group's last save counts.
            let mut save = |slot: SlotId| {
                if let Some(slot) = slots.get_mut(slot as usize) {
                    *slot = Slot::at(at).max(*slot);
                }
            };
            save(first);
            save(second);
            if further != 0 {
                let list = &words[trace + further as usize..];
                list[1..=list[0] as usize].iter().copied().for_each(save);
            }
            parent as usize
        };
        let mut thread = follow(run.output as usize, 0, end);
        for event in self.events[..self.len].iter().rev().filter(|event| event.at < end) {
            thread = follow(table.outputs[event.cell] as usize, thread + 1, event.at);
        }
        Some(PatternId(words[run.output as usize]))
    }
}

impl Recorder for Log {
    type Mark = usize;

    #[inline(always)]
    fn mark(&self) -> usize {
        self.len
    }

    #[inline(always)]
    fn note(&mut self, mut len: usize, transition: Transition, cell: usize, at: usize) -> usize {
        if len >= self.events.len() {
            len = self.grow(len);
        }
        // Always writing, and keeping only events, saves a branch that cannot be predicted.
        self.events[len] = Event { cell, at };
        len + usize::from(transition.flags().has(Flags::EVENT))
    }

    #[inline(always)]
    fn set_mark(&mut self, len: usize) {
        self.len = len;
    }
}
