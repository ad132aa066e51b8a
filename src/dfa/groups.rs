//! Groups without the NFA: log the DFA's transitions, then walk them backward.
//!
//! Each transition has a *trace*: for every thread that it leads to, and for its match, the thread that this came from
//! and the slots saved on the way. From the match, these links lead back along the one path that won. Most transitions
//! leave every thread in place and save nothing; only the others, the *events*, are logged. Where no state has two
//! threads there is only one path, and its slots are saved in one pass, as the DFA runs.

use super::run::run;
use super::table::Transition;
use super::{Flags, Recorder, Run, Table};
use crate::memory::held;
use crate::nfa::{Found, Input, Move, Outcome, PatternId, Slot, SlotId};
use std::cell::Cell;

/// A trace is the pattern, the match's link, a link for each thread, and lists of further slots.
/// A link is the parent thread, two slots, and where in the trace the list of its other slots is, or zero.
const LINK_LEN: usize = 4;
const NO_SLOT: SlotId = SlotId::MAX;
/// A match with this many events, which is 4 MiB of log, is left to the NFA.
const MAX_EVENTS: usize = 1 << 18;
/// Each thread of a step can save each slot, as in `(a?)(a?)(a?)...`. A trace longer than this, 4 MiB, is cut short.
const MAX_FURTHER_SLOTS: usize = 1 << 20;
/// What a thread keeps between searches.
const KEPT_EVENTS: usize = 1 << 10;

#[derive(Default)]
pub(super) struct TraceWriter {
    words: Vec<u32>,
    further_slots: Vec<u32>,
    is_event: bool,
    /// Such a trace is of no use.
    pub is_cut_short: bool,
}

impl TraceWriter {
    pub fn clear(&mut self) {
        self.words.clear();
        self.words.extend([0; 1 + LINK_LEN]);
        self.further_slots.clear();
        (self.is_event, self.is_cut_short) = (false, false);
    }

    pub fn note(&mut self, step: Move, parent: usize, saves: &[SlotId]) {
        let slot = |index: usize| saves.get(index).copied().unwrap_or(NO_SLOT);
        let mut link = [parent as u32, slot(0), slot(1), 0];
        self.is_cut_short |= self.further_slots.len() > MAX_FURTHER_SLOTS;
        if let Some(further @ [_, ..]) = saves.get(2..).filter(|_| !self.is_cut_short) {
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

    pub fn memory_usage(&self) -> usize {
        held(&self.words) + held(&self.further_slots)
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

#[derive(Clone, Copy)]
struct Event {
    cell: usize,
    at: usize,
}

/// The events of one run.
#[derive(Default)]
pub(crate) struct Log {
    events: Vec<Event>,
}

thread_local!(static LOG: Cell<Option<Box<Log>>> = const { Cell::new(None) });

impl Log {
    /// This thread's log, emptied. A search in a destructor may outlive it, and gets a new one.
    #[inline(always)]
    pub fn take() -> Box<Log> {
        let mut log = LOG.try_with(Cell::take).ok().flatten().unwrap_or_default();
        log.events.clear();
        log
    }

    #[inline(always)]
    pub fn put_back(self: Box<Log>) {
        if self.events.capacity() <= KEPT_EVENTS {
            _ = LOG.try_with(|kept| kept.set(Some(self)));
        }
    }

    /// Sets the groups of the match of `run`, which ended at `end`. Fails if the log overflowed.
    #[inline(always)]
    pub fn read_groups(&self, table: &Table, run: &Run<'_>, end: usize, slots: &mut [Slot]) -> Option<PatternId> {
        if self.events.len() == MAX_EVENTS {
            return None;
        }
        slots.fill(Slot::default());
        let words = &table.traces.words[..];
        let mut thread = follow(&words[run.output as usize..], 0, end, slots);
        for event in self.events.iter().rev().filter(|event| event.at < end) {
            thread = follow(&words[table.outputs[event.cell] as usize..], thread + 1, event.at, slots);
        }
        Some(PatternId(words[run.output as usize]))
    }
}

/// Saves the slots of one link of `trace`, and returns its parent.
#[inline(always)]
fn follow(trace: &[u32], link: usize, at: usize, slots: &mut [Slot]) -> usize {
    let &[parent, first, second, further] = &trace[1 + link * LINK_LEN..][..LINK_LEN] else { unreachable!() };
    // The walk goes backward, and a group's last save counts.
    let mut save = |slot: SlotId| {
        if let Some(slot) = slots.get_mut(slot as usize) {
            *slot = Slot::at(at).max(*slot);
        }
    };
    save(first);
    if second != NO_SLOT {
        save(second);
        if further != 0 {
            let list = &trace[further as usize..];
            list[1..=list[0] as usize].iter().copied().for_each(save);
        }
    }
    parent as usize
}

impl Recorder for Log {
    const WANTS: Flags = Flags::EVENT;

    #[inline(always)]
    fn note(&mut self, _: &Table, cell: usize, at: usize) {
        if self.events.len() < MAX_EVENTS {
            self.events.push(Event { cell, at });
        }
    }
}

/// The two slots that each transition of a one-pass table saves, if none saves more.
pub(super) fn list_saves(table: &Table) -> Option<Vec<[u16; 2]>> {
    let narrow = |slot: SlotId| if slot == NO_SLOT { Some(NO_SLOT as u16) } else { u16::try_from(slot).ok() };
    let saves =
        |(transition, &trace): (&Transition, &u32)| match table.traces.words[trace as usize..].get(1 + LINK_LEN..) {
            Some(&[_, first, second, further, ..]) if transition.flags().has(Flags::EVENT) => {
                (further == 0).then_some([narrow(first)?, narrow(second)?])
            }
            _ => Some([NO_SLOT as u16; 2]),
        };
    table.transitions.iter().zip(&table.outputs).map(saves).collect()
}

/// Saves each event's slots at once.
struct Saver<'s> {
    slots: &'s mut [Slot],
    /// The position after the last event.
    saved_to: usize,
}

impl Recorder for Saver<'_> {
    const WANTS: Flags = Flags::EVENT;

    #[inline(always)]
    fn note(&mut self, table: &Table, cell: usize, at: usize) {
        for slot in table.saves[cell] {
            if let Some(slot) = self.slots.get_mut(usize::from(slot)) {
                *slot = Slot::at(at);
            }
        }
        self.saved_to = at + 1;
    }
}

/// The anchored search from `input.start` with its groups, if the table allows one pass and nothing was saved beyond the match.
#[inline(always)]
pub(crate) fn one_pass(table: &Table, input: &Input<'_>, slots: &mut [Slot]) -> Option<Outcome> {
    let start = input.start;
    if table.saves.is_empty() || slots.len() > usize::from(NO_SLOT as u16) {
        return None;
    }
    slots.fill(Slot::default());
    let mut cursor = Run::new(Some(table), table.start::<true>(input.text, start), start);
    let mut saver = Saver { slots, saved_to: 0 };
    run::<true, _>(table, &mut cursor, input.text, input.end, Flags::DEAD, &mut saver);
    let Some(end) = cursor.matched_at() else { return Some(Outcome { found: None, stopped_at: cursor.at }) };
    if saver.saved_to > end {
        return None;
    }
    let trace = &table.traces.words[cursor.output as usize..];
    follow(trace, 0, end, saver.slots);
    Some(Outcome { found: Some(Found { start, end, pattern: PatternId(trace[0]) }), stopped_at: cursor.at })
}
