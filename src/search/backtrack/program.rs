//! A pattern as a short list of steps, each of which takes a whole row of bytes or a whole run of one class.

use super::compile::compile;
use crate::alphabet::CharSet;
use crate::simd::{ByteSet, Row};
use regex_syntax::hir::{Hir, Look};

/// What a class takes in one byte, and the first bytes of its longer characters, which are left to the DFA.
#[derive(Clone, Copy, Default)]
pub(super) struct Class {
    pub bytes: ByteSet,
    pub leads: ByteSet,
}

/// At least the pairs of bytes with which the rest of a match can begin. Past the end of the text, bytes are zero.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Outlook(pub [ByteSet; 2]);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Op {
    /// One byte of the class.
    Byte,
    /// The row with this index. The class has the leads of all its places.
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
    Start,
    End,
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
    pub outlook: Outlook,
}

pub(super) struct SavingRow {
    pub row: Row,
    /// The slots that are saved inside it and at its end, each after so many bytes.
    pub saves: Vec<(usize, u32)>,
}

#[derive(Default)]
pub(super) struct Program {
    pub steps: Vec<Step>,
    pub rows: Vec<SavingRow>,
    /// How many slots every match sets, with the two of its own span.
    pub sure_slots: usize,
}

impl Class {
    fn only_ascii_byte(&self) -> Option<u8> {
        self.bytes.iter().next().filter(|byte| byte.is_ascii() && self.bytes.len() == 1 && self.leads.is_empty())
    }

    /// Of one member, which `then` follows.
    fn outlook(&self, then: ByteSet) -> Outlook {
        let tails = if self.leads.is_empty() { ByteSet::EMPTY } else { ByteSet::CONTINUATIONS };
        Outlook([self.bytes | self.leads, then | tails])
    }
}

impl Outlook {
    fn or(self, Outlook([first, second]): Outlook) -> Outlook {
        Outlook([self.0[0] | first, self.0[1] | second])
    }

    #[inline(always)]
    pub fn allows(&self, text: &[u8], at: usize) -> bool {
        let byte = |at: usize| text.get(at).copied().unwrap_or(0);
        self.0[0].contains(byte(at)) && self.0[1].contains(byte(at + 1))
    }
}

impl Program {
    /// `None` if it would be too long, or if a loop can go round without taking anything.
    pub fn new(hir: &Hir, keeps_groups: bool, terminator: u8) -> Option<Program> {
        let mut program = compile(hir, keeps_groups)?;
        // The end of the text is no reason to stop inside a run, but lookahead has to allow for it.
        program.find_outlooks(terminator, ByteSet::EMPTY);
        for index in 0..program.steps.len() {
            if program.has_one_end(index) {
                program.steps[index].op = Op::Run;
            }
            if let [run @ Step { op: Op::Run, .. }, Step { op: Op::Byte, class, .. }, ..] = &mut program.steps[index..]
                && let Some(byte) = class.only_ascii_byte()
            {
                run.op = Op::Field(byte);
            }
        }
        program.find_outlooks(terminator, ByteSet::of(0));
        Some(program)
    }

    /// `edge` is what stands for the end of the text.
    fn find_outlooks(&mut self, terminator: u8, edge: ByteSet) {
        // Only a loop leads to an earlier step, so each round settles one more level of loops.
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for index in (0..self.steps.len()).rev() {
                let outlook = self.outlook(index, terminator, edge);
                changed |= std::mem::replace(&mut self.steps[index].outlook, outlook) != outlook;
            }
        }
    }

    fn outlook(&self, index: usize, terminator: u8, edge: ByteSet) -> Outlook {
        let Step { op, min, max, class, .. } = self.steps[index];
        let of = |index: u32| self.steps[index as usize].outlook;
        let next = self.steps.get(index + 1).map_or(Outlook([ByteSet::ALL; 2]), |next| next.outlook);
        let Outlook([first, second]) = next;
        match op {
            Op::Byte => class.outlook(first),
            Op::Row(row) => {
                let sets = self.rows[row as usize].row.sets();
                Class { bytes: sets[0], ..class }.outlook(sets[1] | class.leads)
            }
            Op::Run | Op::Field(_) | Op::Greedy | Op::Lazy => {
                let more = if max > 1 { class.bytes | class.leads } else { ByteSet::EMPTY };
                let some = class.outlook(if min > 1 { more } else { more | first });
                if min == 0 { some.or(next) } else { some }
            }
            Op::Split(preferred, other) => of(preferred).or(of(other)),
            Op::Jump(target) => of(target),
            Op::End => Outlook([first & edge, second & edge]),
            Op::Look(Look::EndLF) => Outlook([first & (edge | ByteSet::of(terminator)), second]),
            Op::Save(_) | Op::Start | Op::Look(_) | Op::Match => next,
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
            _ => (run.class.bytes & next.outlook.0[0]).is_empty(),
        }
    }

    pub fn memory_usage(&self) -> usize {
        size_of_val(&self.steps[..])
            + self.rows.iter().map(|row| row.row.memory_usage() + size_of_val(&row.saves[..])).sum::<usize>()
    }
}
