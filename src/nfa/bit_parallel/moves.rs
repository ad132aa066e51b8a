//! What every thread does at every kind of gap. The ordinary step finds that out, one thread at a time.

use crate::alphabet::{Alphabet, ClassMap, Neighbor};
use crate::memory::held;
use crate::nfa::{Gap, Move, Nfa, PatternId, SlotId, Stepper, Thread};
use std::cmp::Reverse;
use std::ops::{ControlFlow, Range};

/// Eight words. Past that a step costs as much as the simulation of a few dozen threads.
pub(super) const MAX_THREADS: usize = 512;
/// Instruction visits, a few milliseconds. The DFA that is to be replaced has wasted twice as much already.
const MAX_WORK: usize = 1 << 18;
/// The bytes of the moves, and of the masks that are made from them.
pub(super) const MAX_BYTES: usize = 1 << 20;

/// A thread's place among the bits.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Bit(pub u16);

impl Bit {
    /// That of the thread which is about to start a match.
    pub const STARTING: Bit = Bit(0);
}

#[derive(Clone, Copy)]
pub(super) enum Target {
    Thread(Bit),
    Match(PatternId),
}

pub(super) struct Edge {
    pub target: Target,
    saves: Range<u32>,
}

/// A *row* is a kind of gap: what lies behind it, and the class or the edge of the text ahead.
pub(super) struct Moves {
    pub thread_count: usize,
    pub row_count: usize,
    map: ClassMap,
    /// The first row for what lies behind, and the same by the byte behind: past all rows if that does not tell.
    first_rows: [u32; Neighbor::COUNT],
    first_rows_after: [u32; 256],
    /// By row and thread, then in order of priority. `firsts` says where each list begins.
    edges: Vec<Edge>,
    firsts: Vec<u32>,
    saves: Vec<SlotId>,
}

impl Moves {
    /// `None` if they are too many.
    pub fn of(nfa: &Nfa, alphabet: &Alphabet) -> Option<Moves> {
        let (mut gaps, mut first_rows) = (vec![], [0; Neighbor::COUNT]);
        for behind in alphabet.neighbors_behind() {
            first_rows[usize::from(behind.0)] = gaps.len() as u32;
            let units = alphabet.examples.iter().copied().map(Some).chain([None]);
            gaps.extend(units.map(|unit| Gap::new(&nfa.reader, behind, unit)));
        }
        let threads = possible_threads(nfa, &gaps)?;
        let mut bits = vec![Bit::STARTING; Thread::count(nfa)];
        (1..).zip(&threads).for_each(|(bit, thread)| bits[thread.0 as usize] = Bit(bit));

        let (mut edges, mut firsts, mut saves, mut stepper) = (vec![], vec![0], vec![], Stepper::default());
        for gap in &gaps {
            for thread in std::iter::once(None).chain(threads.iter().copied().map(Some)) {
                stepper.begin(nfa);
                _ = stepper.advance_or_start(nfa, thread, gap, |step, saved| {
                    let target = match step {
                        Move::To(next) => Target::Thread(bits[next.0 as usize]),
                        Move::Match(pattern) => Target::Match(pattern),
                    };
                    edges.push(Edge { target, saves: saves.len() as u32..(saves.len() + saved.len()) as u32 });
                    saves.extend_from_slice(saved);
                    ControlFlow::Continue(())
                });
                firsts.push(edges.len() as u32);
                if size_of_val(&edges[..]) + size_of_val(&firsts[..]) + size_of_val(&saves[..]) > MAX_BYTES {
                    return None;
                }
            }
        }
        let (map, thread_count, row_count) = (alphabet.map.clone(), 1 + threads.len(), gaps.len());
        let first_rows_after = std::array::from_fn(|byte| match map.of_byte(byte as u8) {
            Some(_) => first_rows[usize::from(map.behind::<true>(&[byte as u8], 1).0)],
            None => row_count as u32,
        });
        Some(Moves { thread_count, row_count, map, first_rows, first_rows_after, edges, firsts, saves })
    }

    /// The row for the gap at `at`, and how many bytes a step from there may cover.
    #[inline(always)]
    pub fn row(&self, text: &[u8], at: usize) -> (usize, usize) {
        if let Some(&[behind, ahead]) = text.get(at.wrapping_sub(1)..).and_then(<[u8]>::first_chunk) {
            let row = self.first_rows_after[usize::from(behind)] as usize + self.map.column(ahead);
            if row < self.row_count {
                return (row, 1);
            }
        }
        std::hint::cold_path();
        self.row_by_chars(text, at)
    }

    #[inline(never)]
    fn row_by_chars(&self, text: &[u8], at: usize) -> (usize, usize) {
        let (column, width) = match text.get(at) {
            Some(&byte) if self.map.of_byte(byte).is_none() => self.map.step_wide::<true>(text, at),
            _ => (self.map.at(text, at), 1),
        };
        (self.first_rows[usize::from(self.map.behind::<true>(text, at).0)] as usize + column, width)
    }

    #[inline(always)]
    pub fn edges(&self, row: usize, Bit(thread): Bit) -> &[Edge] {
        let list = row * self.thread_count + usize::from(thread);
        &self.edges[self.firsts[list] as usize..self.firsts[list + 1] as usize]
    }

    /// All moves of a row, each with the thread that makes it.
    pub fn all(&self, row: usize) -> impl Iterator<Item = (Bit, Target)> {
        let threads = (0..self.thread_count as u16).map(Bit);
        threads.flat_map(move |thread| self.edges(row, thread).iter().map(move |edge| (thread, edge.target)))
    }

    #[inline(always)]
    pub fn saves(&self, edge: &Edge) -> &[SlotId] {
        &self.saves[edge.saves.start as usize..edge.saves.end as usize]
    }

    pub fn memory_usage(&self) -> usize {
        held(&self.edges) + held(&self.firsts) + held(&self.saves) + self.map.memory_usage()
    }
}

/// The threads that a start can lead to, in an order in which each mostly leads to the next.
fn possible_threads(nfa: &Nfa, gaps: &[Gap]) -> Option<Vec<Thread>> {
    let (mut stepper, mut is_known) = (Stepper::default(), vec![false; Thread::count(nfa)]);
    let (mut threads, mut waiting) = (vec![], vec![None]);
    while let Some(thread) = waiting.pop() {
        for gap in gaps {
            stepper.begin(nfa);
            _ = stepper.advance_or_start(nfa, thread, gap, |step, _| {
                if let Move::To(next) = step
                    && !std::mem::replace(&mut is_known[next.0 as usize], true)
                {
                    threads.push(next);
                    waiting.push(Some(next));
                }
                ControlFlow::Continue(())
            });
            if threads.len() >= MAX_THREADS || stepper.work > MAX_WORK {
                return None;
            }
        }
    }
    // Instructions are compiled from the last to the first.
    threads.sort_unstable_by_key(|&thread| Reverse(thread));
    Some(threads)
}
