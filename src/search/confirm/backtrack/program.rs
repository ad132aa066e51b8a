//! A pattern as a short list of steps, each of which takes a whole row of bytes or a whole run of one class.

use crate::alphabet::CharSet;
use crate::memory::held;
use crate::nfa::Slot;
use crate::simd::{ByteSet, Row};
use crate::syntax::shape::OneChar;
use regex_syntax::hir::Look;

/// What a class takes in one byte, and the first bytes of its longer characters, which are left to the DFA.
#[derive(Clone, Copy, Default)]
pub(super) struct Class {
    pub bytes: ByteSet,
    pub leads: ByteSet,
}

/// At least the pairs of bytes with which the rest of a match can begin. Past the end of the text, bytes are zero.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Lookahead(pub [ByteSet; 2]);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Op {
    /// One byte of the class.
    Byte,
    /// The row with this index. The class has the leads of all its offsets.
    Row(u32),
    /// The longest run of the class, as what follows cannot go on from inside it.
    Run,
    /// The same, together with the next step, which takes this one ASCII byte.
    Field(u8),
    /// The longest run first, then shorter ones.
    Greedy,
    /// The shortest run first, then longer ones.
    Lazy,
    /// Both ways, the first preferred.
    Split(u32, u32),
    Jump(u32),
    /// A save that not every match makes, and that going back must therefore undo.
    Save(u32),
    Look(Look),
    Match,
}

#[derive(Clone, Copy)]
pub(super) struct Step {
    pub op: Op,
    /// The slot that is saved before the operation. Every match comes by here, so a failed way's value does not stay.
    pub slot: u32,
    /// The bounds of a run.
    pub min: usize,
    pub max: usize,
    pub class: Class,
    /// Of a match that goes on with this step.
    pub lookahead: Lookahead,
}

#[derive(Default)]
pub(super) struct Program {
    pub steps: Vec<Step>,
    pub rows: Vec<Row>,
    /// How many slots every match sets, with the two of its own span.
    pub sure_slots: usize,
}

impl Class {
    pub fn of(class: OneChar<'_>) -> Class {
        Class { bytes: class.bytes, leads: class.leads() }
    }

    fn only_ascii_byte(&self) -> Option<u8> {
        self.bytes.iter().next().filter(|byte| byte.is_ascii() && self.bytes.len() == 1 && self.leads.is_empty())
    }

    /// Of one member, which `then` follows.
    fn lookahead(&self, then: ByteSet) -> Lookahead {
        let tails = if self.leads.is_empty() { ByteSet::EMPTY } else { ByteSet::CONTINUATIONS };
        Lookahead([self.bytes | self.leads, then | tails])
    }
}

impl Lookahead {
    fn or(self, Lookahead([first, second]): Lookahead) -> Lookahead {
        Lookahead([self.0[0] | first, self.0[1] | second])
    }

    #[inline(always)]
    pub fn allows(&self, text: &[u8], at: usize) -> bool {
        let byte = |at: usize| text.get(at).copied().unwrap_or(0);
        self.0[0].contains(byte(at)) && self.0[1].contains(byte(at + 1))
    }
}

impl Program {
    /// Works out each step's lookahead, and makes plain runs of those that it shows to leave no choice.
    pub fn with_lookahead(mut self, terminator: u8) -> Program {
        // The end of the text is no reason to stop inside a run, but lookahead has to allow for it.
        self.find_lookaheads(terminator, ByteSet::EMPTY);
        for index in 0..self.steps.len() {
            if self.has_one_end(index) {
                self.steps[index].op = Op::Run;
            }
            if let [run @ Step { op: Op::Run, .. }, Step { op: Op::Byte, class, .. }, ..] = &mut self.steps[index..]
                && let Some(byte) = class.only_ascii_byte()
            {
                run.op = Op::Field(byte);
            }
        }
        self.find_lookaheads(terminator, ByteSet::of(0));
        self
    }

    /// `edge` is what stands for the end of the text.
    fn find_lookaheads(&mut self, terminator: u8, edge: ByteSet) {
        // Only a loop leads to an earlier step, so each round settles one more level of loops.
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for index in (0..self.steps.len()).rev() {
                let lookahead = self.lookahead(index, terminator, edge);
                changed |= std::mem::replace(&mut self.steps[index].lookahead, lookahead) != lookahead;
            }
        }
    }

    fn lookahead(&self, index: usize, terminator: u8, edge: ByteSet) -> Lookahead {
        let Step { op, min, max, class, .. } = self.steps[index];
        let of = |index: u32| self.steps[index as usize].lookahead;
        let next = self.steps.get(index + 1).map_or(Lookahead([ByteSet::ALL; 2]), |next| next.lookahead);
        let Lookahead([first, second]) = next;
        match op {
            Op::Byte => class.lookahead(first),
            Op::Row(row) => {
                let sets = self.rows[row as usize].sets();
                Class { bytes: sets[0], ..class }.lookahead(sets[1] | class.leads)
            }
            Op::Run | Op::Field(_) | Op::Greedy | Op::Lazy => {
                let more = if max > 1 { class.bytes | class.leads } else { ByteSet::EMPTY };
                let some = class.lookahead(if min > 1 { more } else { more | first });
                if min == 0 { some.or(next) } else { some }
            }
            Op::Split(preferred, other) => of(preferred).or(of(other)),
            Op::Jump(target) => of(target),
            Op::Look(Look::End) => Lookahead([first & edge, second & edge]),
            Op::Look(Look::EndLF) => Lookahead([first & (edge | ByteSet::of(terminator)), second]),
            Op::Save(_) | Op::Look(_) | Op::Match => next,
        }
    }

    /// Whether this step is a run that a match can leave only at its end.
    fn has_one_end(&self, index: usize) -> bool {
        let run = &self.steps[index];
        let next = self.steps[index + 1..].iter().find(|step| !matches!(step.op, Op::Save(_)));
        let (Op::Greedy | Op::Lazy, Some(next)) = (run.op, next) else { return false };
        match next.op {
            Op::Match => run.op == Op::Greedy,
            Op::Look(Look::WordAscii | Look::WordUnicode)
                if run.min > 0 && run.class.bytes.is_subset(&CharSet::word().ascii) =>
            {
                true
            }
            _ => (run.class.bytes & next.lookahead.0[0]).is_empty(),
        }
    }

    pub fn memory_usage(&self) -> usize {
        held(&self.steps) + self.rows.iter().map(Row::memory_usage).sum::<usize>()
    }
}

impl Step {
    /// Whether a character beyond ASCII starts at `at` that this step may take.
    #[inline(always)]
    pub fn meets_lead(&self, text: &[u8], at: usize) -> bool {
        text.get(at).is_some_and(|&byte| !byte.is_ascii() && self.class.leads.contains(byte))
    }

    #[inline(always)]
    pub fn save<const SAVES: bool>(&self, slots: &mut [Slot], at: usize) {
        if SAVES {
            slots[self.slot as usize] = Slot::at(at);
        }
    }
}
