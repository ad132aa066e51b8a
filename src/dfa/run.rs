//! The run loop: one table lookup per byte, and one test for everything rare.

use super::table::Transition;
use super::{Flags, StateId, Table};
use std::hint::select_unpredictable;

const NONE: usize = usize::MAX;

/// Where a run stands, and the last match that it saw.
#[derive(Clone, Copy)]
pub(crate) struct Run<'d> {
    /// A run that began in the lazy DFA stays there, also if the DFA is promoted meanwhile.
    pub(super) dense: Option<&'d Table>,
    pub(super) state: StateId,
    pub at: usize,
    matched_at: usize,
    /// The output of the last transition that matched.
    pub output: u32,
}

impl<'d> Run<'d> {
    #[inline(always)]
    pub(super) fn new(dense: Option<&'d Table>, state: StateId, at: usize) -> Run<'d> {
        Run { dense, state, at, matched_at: NONE, output: 0 }
    }

    pub fn is_dead(&self) -> bool {
        self.state == StateId::DEAD
    }

    /// The far end of the last match.
    #[inline(always)]
    pub fn matched_at(&self) -> Option<usize> {
        (self.matched_at != NONE).then_some(self.matched_at)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stop {
    Limit,
    Halted,
    /// The transition in this column is not built.
    Missing(usize),
}

/// Sees every transition of a run.
pub(crate) trait Recorder {
    /// The part that changes with every step, which the loop keeps in a register.
    type Mark: Copy;
    fn mark(&self) -> Self::Mark;
    fn note(&mut self, mark: Self::Mark, transition: Transition, cell: usize, at: usize) -> Self::Mark;
    fn set_mark(&mut self, mark: Self::Mark);
}

pub(crate) struct NoLog;

impl Recorder for NoLog {
    type Mark = ();
    #[inline(always)]
    fn mark(&self) {}
    #[inline(always)]
    fn note(&mut self, (): (), _: Transition, _: usize, _: usize) {}
    #[inline(always)]
    fn set_mark(&mut self, (): ()) {}
}

/// Reads on to the position `limit`, or just past a transition with a flag in `halt`.
#[inline(always)]
pub(super) fn run<const FORWARD: bool>(
    table: &Table,
    run: &mut Run<'_>,
    text: &[u8],
    limit: usize,
    halt: Flags,
    log: &mut impl Recorder,
) -> Stop {
    let (transitions, rare) = (&table.transitions[..], halt | Flags::UNKNOWN | Flags::SKIP);
    let (mut state, mut at, mut mark) = (run.state.0 as usize, run.at, log.mark());
    let (mut matched_at, mut matched_cell) = (run.matched_at, NONE);
    let next_index = |at: usize| if FORWARD { at } else { at.wrapping_sub(1) };
    let stop = loop {
        if if FORWARD { at >= limit } else { at <= limit } {
            // A match is seen one byte late, so look at that byte, unless the limit lies inside the last character.
            if at != limit {
                break Stop::Limit;
            }
            let column = table.map.at(text, next_index(at));
            let flags = transitions[state + column].flags();
            if flags.has(Flags::MATCH) {
                (matched_at, matched_cell) = (at, state + column);
            }
            break if flags.has(Flags::UNKNOWN) { Stop::Missing(column) } else { Stop::Limit };
        }
        let byte = text[next_index(at)];
        let (column, width) = match table.map.of_byte(byte) {
            Some(class) => (usize::from(class), 1),
            None => table.map.step_wide::<FORWARD>(text, next_index(at)),
        };
        let (cell, transition) = (state + column, transitions[state + column]);
        let flags = transition.flags();
        matched_at = select_unpredictable(flags.has(Flags::MATCH), at, matched_at);
        matched_cell = select_unpredictable(flags.has(Flags::MATCH), cell, matched_cell);
        mark = log.note(mark, transition, cell, at);
        let after = if FORWARD { at + width } else { at - width };
        if !flags.has(rare) {
            (state, at) = (transition.target().0 as usize, after);
        } else if flags.has(halt) {
            (state, at) = (transition.target().0 as usize, after);
            break Stop::Halted;
        } else if flags.has(Flags::UNKNOWN) {
            break Stop::Missing(column);
        } else if table.map.of_byte(byte).is_none() {
            at = after;
        } else {
            let set = &table.skips[transitions[state + table.spare_column()].target().0 as usize];
            at = match FORWARD {
                true => table.level.skip(set, &text[..limit], after),
                false => limit + table.level.skip_back(set, &text[limit..after]),
            };
            if flags.has(Flags::MATCH) {
                matched_at = if FORWARD { at - 1 } else { at + 1 };
            }
        }
    };
    log.set_mark(mark);
    (run.state, run.at, run.matched_at) = (StateId(state as u32), at, matched_at);
    if let Some(&output) = table.outputs.get(matched_cell) {
        run.output = output;
    }
    stop
}
