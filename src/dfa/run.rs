//! The run loop: one table lookup per byte, and one test for everything rare.
//!
//! Each lookup waits for the one before it. A dense DFA has two shortcuts that take many steps with one vector: it skips a
//! run of bytes on which a state loops, and it follows a chain of states that each have one way on.
#![allow(unsafe_code)]

use super::{Flags, StateId, Table};
use crate::alphabet::utf8;
use crate::nfa::{Found, Input, Outcome, PatternId};
use crate::simd::{self, Simd, with_simd};
use std::hint::select_unpredictable;

const NONE: usize = usize::MAX;
/// On a longer text, shortcuts win back what setting up the loop costs. Many a run ends in its first steps even so.
const MAX_PLAIN_STEPS: usize = 16;
const STEPS_BEFORE_SHORTCUTS: usize = 2;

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

/// A state of a dense DFA. Unlike that of a lazy one, it stays valid for good.
#[derive(Clone, Copy)]
pub(crate) struct DenseState(pub(super) StateId);

impl<'d> Run<'d> {
    #[inline(always)]
    pub(super) fn new(dense: Option<&'d Table>, state: StateId, at: usize) -> Run<'d> {
        Run { dense, state, at, matched_at: NONE, output: 0 }
    }

    pub fn dense_state(&self) -> Option<DenseState> {
        self.dense.map(|_| DenseState(self.state))
    }

    pub fn is_dead(&self) -> bool {
        self.state == StateId::DEAD
    }

    /// The far end of the last match.
    #[inline(always)]
    pub fn matched_at(&self) -> Option<usize> {
        (self.matched_at != NONE).then_some(self.matched_at)
    }

    /// What a forward run from `start` has come to.
    #[inline(always)]
    pub fn outcome(&self, start: usize) -> Outcome {
        let found = self.matched_at().map(|end| Found { start, end, pattern: PatternId(self.output) });
        Outcome { found, stopped_at: self.at }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stop {
    Limit,
    Halted,
    /// The transition in this column is not built.
    Missing(usize),
}

/// Is told of the events of a run.
pub(crate) trait Recorder {
    const WANTS: Flags;
    fn note(&mut self, table: &Table, cell: usize, at: usize);
}

pub(crate) struct NoLog;

impl Recorder for NoLog {
    const WANTS: Flags = Flags::NONE;
    fn note(&mut self, _: &Table, _: usize, _: usize) {}
}

/// The bytes on one side of a limit, by the position that a run has before it reads them.
#[derive(Clone, Copy)]
struct Ahead<'t, const FORWARD: bool> {
    bytes: &'t [u8],
    limit: usize,
}

impl<'t, const FORWARD: bool> Ahead<'t, FORWARD> {
    #[inline(always)]
    fn new(text: &'t [u8], limit: usize) -> Self {
        Ahead { bytes: if FORWARD { &text[..limit] } else { &text[limit..] }, limit }
    }

    #[inline(always)]
    fn get(self, at: usize) -> Option<u8> {
        self.bytes.get(if FORWARD { at } else { at.wrapping_sub(self.limit + 1) }).copied()
    }
}

#[inline(always)]
fn advance<const FORWARD: bool>(at: usize, bytes: usize) -> usize {
    if FORWARD { at + bytes } else { at - bytes }
}

/// The index of the byte that is read next from the position `at`.
#[inline(always)]
fn index<const FORWARD: bool>(at: usize) -> usize {
    if FORWARD { at } else { at.wrapping_sub(1) }
}

/// Reads on to the position `limit`, or just past a transition with a flag in `halt`.
#[inline(always)]
pub(super) fn run<const FORWARD: bool, R: Recorder>(
    table: &Table,
    run: &mut Run<'_>,
    text: &[u8],
    limit: usize,
    halt: Flags,
    log: &mut R,
) -> Stop {
    with_simd!(table.level, |simd| run_with::<_, FORWARD, R>(simd, table, run, text, limit, halt, log))
}

/// The run of a dense, anchored DFA from `start`, for inlining into other vector code. If `any_match` will do, it halts
/// at the first.
#[inline(always)]
pub(crate) fn run_anchored<S: Simd>(
    simd: S,
    table: &Table,
    input: &Input<'_>,
    start: usize,
    any_match: bool,
) -> Outcome {
    let mut run = Run::new(Some(table), table.start::<true>(input.text, start), start);
    let halt = Flags::DEAD | Flags::MATCH.when(any_match);
    run_with::<_, true, _>(simd, table, &mut run, input.text, input.end, halt, &mut NoLog);
    run.outcome(start)
}

/// Where the last match of a forward run from `input.start` ends, or the first if `any_match` will do. That is `None`
/// unless plain steps tell it soon. Setting up the whole loop takes as long as a dozen of those.
#[inline(always)]
pub(crate) fn run_plainly(table: &Table, input: &Input<'_>, any_match: bool) -> Option<Option<usize>> {
    let bytes = &input.text[input.start..input.end];
    let has_shortcuts = !table.skips.is_empty() || !table.chains.is_empty();
    let plain = if has_shortcuts && bytes.len() > MAX_PLAIN_STEPS { &bytes[..STEPS_BEFORE_SHORTCUTS] } else { bytes };
    let (mut state, mut end) = (table.start::<true>(input.text, input.start).0 as usize, None);
    for (at, &byte) in (input.start..).zip(plain) {
        let transition = table.transitions.get(state + table.map.column(byte))?;
        if transition.flags().has(Flags::MATCH | Flags::DEAD) {
            end = if transition.flags().has(Flags::MATCH) { Some(at) } else { end };
            if any_match || transition.flags().has(Flags::DEAD) {
                return Some(end);
            }
        }
        state = transition.target().0 as usize;
    }
    let is_at_edge = input.start + plain.len() == input.text.len();
    let matches_there = || table.transitions[state + table.edge_column()].flags().has(Flags::MATCH);
    is_at_edge.then(|| if matches_there() { Some(input.end) } else { end })
}

#[inline(always)]
fn run_with<S: Simd, const FORWARD: bool, R: Recorder>(
    simd: S,
    table: &Table,
    run: &mut Run<'_>,
    text: &[u8],
    limit: usize,
    halt: Flags,
    log: &mut R,
) -> Stop {
    // Decoding needs so many registers that ASCII gets a loop without it.
    match steps::<_, FORWARD, false, R>(simd, table, run, text, limit, halt, log) {
        Some(stop) => stop,
        None => decoding::<_, FORWARD, R>(simd, table, run, text, limit, halt, log),
    }
}

#[inline(never)]
fn decoding<S: Simd, const FORWARD: bool, R: Recorder>(
    simd: S,
    table: &Table,
    run: &mut Run<'_>,
    text: &[u8],
    limit: usize,
    halt: Flags,
    log: &mut R,
) -> Stop {
    simd.vectorize(
        #[inline(always)]
        move || steps::<_, FORWARD, true, R>(simd, table, run, text, limit, halt, log).unwrap_or(Stop::Limit),
    )
}

/// Returns `None` before a byte that needs decoding, unless it `DECODES`.
#[inline(always)]
fn steps<S: Simd, const FORWARD: bool, const DECODES: bool, R: Recorder>(
    simd: S,
    table: &Table,
    run: &mut Run<'_>,
    text: &[u8],
    limit: usize,
    halt: Flags,
    log: &mut R,
) -> Option<Stop> {
    let (transitions, ahead) = (&table.transitions[..], Ahead::<FORWARD>::new(text, limit));
    let rare = halt | R::WANTS | Flags::UNKNOWN | Flags::SKIP | Flags::CHAIN;
    let (mut state, mut at) = (run.state.0 as usize, run.at);
    let (mut matched_at, mut matched_cell) = (run.matched_at, NONE);
    let stop = loop {
        let Some(byte) = ahead.get(at) else {
            // A match is seen one byte late, so look at that byte, unless the limit lies inside the last character.
            let column = match text.get(index::<FORWARD>(at)) {
                _ if at != limit => break Some(Stop::Limit),
                _ if DECODES => table.map.at(text, index::<FORWARD>(at)),
                Some(&byte) => table.map.column(byte),
                None => table.edge_column(),
            };
            let Some(flags) = transitions.get(state + column).map(|transition| transition.flags()) else { break None };
            if flags.has(Flags::MATCH) {
                (matched_at, matched_cell) = (at, state + column);
            }
            break Some(if flags.has(Flags::UNKNOWN) { Stop::Missing(column) } else { Stop::Limit });
        };
        let (mut cell, mut after) = (state + table.map.column(byte), advance::<FORWARD>(at, 1));
        let transition = match cell < transitions.len() {
            // SAFETY: the cell is in bounds. Adding the state last leaves only the load to wait for it.
            true => unsafe { *transitions.as_ptr().add(table.map.column(byte)).add(state) },
            false if !DECODES => break None,
            false => {
                let (column, width) = table.map.step_wide::<FORWARD>(text, index::<FORWARD>(at));
                (cell, after) = (state + column, advance::<FORWARD>(at, width));
                transitions[cell].without(Flags::SKIP.when(table.char_skips.is_empty()) | Flags::CHAIN)
            }
        };
        let (flags, target) = (transition.flags(), transition.target().0 as usize);
        matched_at = select_unpredictable(flags.has(Flags::MATCH), at, matched_at);
        matched_cell = select_unpredictable(flags.has(Flags::MATCH), cell, matched_cell);
        if !flags.has(rare) {
            (state, at) = (target, after);
        } else if flags.has(halt) {
            (state, at) = (target, after);
            break Some(Stop::Halted);
        } else if flags.has(R::WANTS) {
            log.note(table, cell, at);
            (state, at) = (target, after);
        } else if FORWARD && DECODES && S::SHUFFLES && flags.has(Flags::SKIP) && !table.char_skips.is_empty() {
            let class = &table.char_skips[table.shortcut(StateId(state as u32))];
            let run_end = if after < limit { class.skip(simd, ahead.bytes, after) } else { after };
            if flags.has(Flags::MATCH) {
                matched_at = (at..run_end).rev().find(|&last| !utf8::is_continuation(text[last])).unwrap_or(at);
            }
            at = run_end;
        } else if flags.has(Flags::SKIP) {
            let set = &table.skips[table.shortcut(StateId(state as u32))];
            at = match FORWARD {
                true => simd::skip(simd, set, ahead.bytes, after),
                false => limit + simd::skip_back(simd, set, &ahead.bytes[..after - limit]),
            };
            let last = if FORWARD { at - 1 } else { at + 1 };
            matched_at = select_unpredictable(flags.has(Flags::MATCH), last, matched_at);
        } else if FORWARD && S::SHUFFLES && flags.has(Flags::CHAIN) {
            let links = table.chains[table.shortcut(StateId(state as u32))].follow(simd, ahead.bytes, after);
            (state, at) = (target + links * (target - state), after + links);
        } else {
            break Some(Stop::Missing(cell - state));
        }
    };
    (run.state, run.at, run.matched_at) = (StateId(state as u32), at, matched_at);
    if let Some(&output) = table.outputs.get(matched_cell) {
        run.output = output;
    }
    stop
}
