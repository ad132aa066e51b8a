//! The subset step: a DFA state is a list of NFA threads, and a transition steps them all.

use super::Flags;
use super::groups::TraceWriter;
use super::start_closure::{self, StartClosures};
use crate::alphabet::{Alphabet, Neighbor};
use crate::nfa::{Gap, Move, Nfa, PatternId, SlotId, Stepper, Thread};
use std::ops::ControlFlow;
use std::sync::Arc;

/// The question that a DFA answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Where does the match that starts here end?
    Anchored,
    /// The same, leaving a trace from which the groups can be read.
    Groups,
    /// The same, without following threads that earlier searches followed in vain.
    Munch,
    /// Where does the leftmost match from here on end?
    Unanchored,
    /// Which patterns have a match that ends here?
    Set,
    /// Can any match that is under way here, wherever it started, still be so further on?
    Survivors,
    /// In reverse: how far back can a match that ends here start?
    Reverse,
    /// In reverse: where do matches start?
    ReverseUnanchored,
}

impl Role {
    pub const COUNT: usize = Role::ReverseUnanchored as usize + 1;

    pub fn reads_backward(self) -> bool {
        matches!(self, Role::Reverse | Role::ReverseUnanchored)
    }
}

/// Whether a new thread starts with the next step.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Starting {
    No,
    Once,
    Always,
    /// Once, but at every instruction.
    Everywhere,
}

/// A state is stored as words: the two of this header, then its threads in order of priority.
#[derive(Clone, Copy)]
struct Header {
    behind: Neighbor,
    starting: Starting,
    /// So many of the first threads are known to lead to no match. Only [`Role::Munch`] has any.
    doomed: usize,
}

impl Header {
    const LEN: usize = 2;

    fn words(self) -> [u32; Self::LEN] {
        [u32::from(self.behind.0) | (self.starting as u32) << 8, self.doomed as u32]
    }

    fn split(state: &[u32]) -> (Header, &[u32]) {
        let starting = [Starting::No, Starting::Once, Starting::Always, Starting::Everywhere][state[0] as usize >> 8];
        (Header { behind: Neighbor(state[0] as u8), starting, doomed: state[1] as usize }, &state[Self::LEN..])
    }
}

/// What a DFA is made from.
#[derive(Clone)]
pub(crate) struct Subset {
    pub nfa: Arc<Nfa>,
    pub alphabet: Arc<Alphabet>,
    pub role: Role,
    /// An anchored run goes on to the longest match, not the preferred one.
    pub longest: bool,
    pub many_patterns: bool,
}

/// The result of a step, and what steps of one DFA remember.
#[derive(Default)]
pub(crate) struct Successor {
    /// Empty for the dead state.
    pub state: Vec<u32>,
    pub pattern: PatternId,
    /// Every pattern that matched. Only [`Role::Set`] lists them.
    pub patterns: Vec<u32>,
    pub(super) trace: TraceWriter,
    pub(super) start_closures: StartClosures,
}

impl Subset {
    pub(super) fn has_outputs(&self) -> bool {
        matches!(self.role, Role::Groups | Role::Set) || (self.many_patterns && !self.role.reads_backward())
    }

    pub(super) fn thread_count(state: &[u32]) -> usize {
        state.len().saturating_sub(Header::LEN)
    }

    /// Whether a match ends all threads of lower priority.
    fn cuts(&self) -> bool {
        match self.role {
            Role::Anchored | Role::Groups | Role::Munch => !self.longest,
            Role::Unanchored => true,
            Role::Set | Role::Survivors | Role::Reverse | Role::ReverseUnanchored => false,
        }
    }

    pub fn start(&self, behind: Neighbor) -> [u32; Header::LEN] {
        let starting = match self.role {
            Role::Unanchored | Role::Set | Role::ReverseUnanchored => Starting::Always,
            Role::Anchored | Role::Groups | Role::Munch | Role::Reverse => Starting::Once,
            Role::Survivors => Starting::Everywhere,
        };
        Header { behind, starting, doomed: 0 }.words()
    }

    /// What lies behind a state, and its threads, with the one that is about to start.
    pub(super) fn threads(&self, state: &[u32]) -> (Neighbor, impl Iterator<Item = Thread>) {
        let (header, threads) = Header::split(state);
        let first = (header.starting != Starting::No).then(|| Thread::first(&self.nfa));
        (header.behind, threads.iter().map(|&thread| Thread(thread)).chain(first))
    }

    /// `state` without its live threads.
    pub(super) fn only_doomed(state: &[u32]) -> &[u32] {
        &state[..Header::LEN + Header::split(state).0.doomed]
    }

    /// Dooms all threads of `state`, and makes ready for the next anchored search.
    pub(super) fn retire(&self, state: &[u32], next: &mut Successor) -> Flags {
        let (header, threads) = Header::split(state);
        next.state.clear();
        next.state.extend(Header { starting: Starting::Once, doomed: threads.len(), ..header }.words());
        next.state.extend_from_slice(threads);
        Flags::NONE
    }

    /// Steps `state` over a class, or over the edge of the text, which is the column after the last class.
    pub fn step(&self, stepper: &mut Stepper, state: &[u32], column: usize, next: &mut Successor) -> Flags {
        let (header, threads) = Header::split(state);
        let all = (header.starting == Starting::Everywhere).then(|| Vec::from_iter(0..Thread::count(&self.nfa) as u32));
        let (threads, unit) = (all.as_deref().unwrap_or(threads), self.alphabet.examples.get(column).copied());
        let (nfa, gap) = (&*self.nfa, Gap::new(&self.nfa.reader, header.behind, unit));
        let (cuts, traced) = (self.cuts(), self.role == Role::Groups);
        let cut = if cuts { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        let Successor { state: words, trace, patterns, start_closures, .. } = next;
        let remembers = header.starting == Starting::Always && nfa.len() >= start_closure::MIN_INSTS;
        let start_closure = remembers.then(|| start_closures.at(nfa, stepper, header.behind, unit));
        patterns.clear();
        words.clear();
        words.extend([0; Header::LEN]);
        trace.clear();
        stepper.begin(nfa);

        // A doomed thread can come to a match only in its first step: to the one that was reported already.
        _ = threads[..header.doomed].iter().try_for_each(|&thread| {
            stepper.advance(nfa, Thread(thread), &gap, |step, _| match step {
                Move::To(thread) => {
                    words.push(thread.0);
                    ControlFlow::Continue(())
                }
                Move::Match(_) => cut,
            })
        });
        let doomed = words.len() - Header::LEN;
        stepper.revisit();

        let mut matched = None::<PatternId>;
        let starts = usize::from(header.starting != Starting::No);
        let flow = (header.doomed..threads.len() + starts).try_for_each(|parent| {
            let emit = |step: Move, saves: &[SlotId]| {
                match step {
                    Move::To(thread) => words.push(thread.0),
                    Move::Match(pattern) if self.role == Role::Set => patterns.push(pattern.0),
                    Move::Match(pattern) if matched.is_some_and(|known| known <= pattern) => return cut,
                    Move::Match(pattern) => matched = Some(pattern),
                }
                if traced {
                    trace.note(step, parent, saves);
                }
                if matches!(step, Move::Match(_)) { cut } else { ControlFlow::Continue(()) }
            };
            match (threads.get(parent), start_closure) {
                (Some(&thread), _) => stepper.advance(nfa, Thread(thread), &gap, emit),
                (None, Some(moves)) => stepper.replay(moves, emit),
                (None, None) => stepper.start(nfa, &gap, emit),
            }
        });

        // Where priority does not matter, sorting makes equal sets equal states.
        if !cuts && !traced {
            words[Header::LEN + doomed..].sort_unstable();
        }
        patterns.sort_unstable();
        patterns.dedup();
        let goes_on = header.starting == Starting::Always && flow.is_continue() && unit.is_some();
        let starting = if goes_on { Starting::Always } else { Starting::No };
        words[..Header::LEN].copy_from_slice(&Header { behind: gap.next_behind, starting, doomed }.words());
        let none_alive = words.len() == Header::LEN + doomed;
        if none_alive && !goes_on && self.role != Role::Munch {
            words.clear();
        }
        next.pattern = matched.unwrap_or_default();
        Flags::MATCH.when(matched.is_some() || !next.patterns.is_empty())
            | Flags::DEAD.when(none_alive && !goes_on)
            | Flags::IDLE.when(none_alive && goes_on && matches!(self.role, Role::Unanchored | Role::Set))
            | Flags::EVENT.when(traced && next.trace.is_event())
    }
}
