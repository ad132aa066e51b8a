//! A pattern as a short list of steps, each of which takes a whole row of bytes or a whole run of one class.

use crate::alphabet::{CharSet, byte_set};
use crate::simd::{ByteSet, Row, WIDTH};
use regex_syntax::hir::{Hir, HirKind, Look, Repetition};

/// A longer program has unrolled repeats or many alternatives, which a DFA takes in one step per byte.
const MAX_STEPS: usize = 160;
pub(super) const UNBOUNDED: usize = usize::MAX;
/// The slot of the match's start, which is set afterwards. Saving it is cheaper than asking whether to save.
const SPARE_SLOT: u32 = 0;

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

#[derive(Default)]
struct Compiler {
    program: Program,
    /// Inside so many choices and repeats.
    depth: usize,
    /// What is to go into the next step: first this save, then these bytes in a row, with further saves among them.
    slot: u32,
    row: Vec<Class>,
    row_saves: Vec<(usize, u32)>,
    keeps_groups: bool,
}

impl Class {
    fn of(hir: &Hir) -> Option<Class> {
        match hir.kind() {
            HirKind::Literal(literal) if literal.0.len() == 1 => Some(Class::of_bytes(ByteSet::of(literal.0[0]))),
            HirKind::Class(class) => Some(byte_set(class).map_or_else(
                |wide| Class { bytes: CharSet::ascii_of(wide), leads: CharSet::leads_of(wide) },
                Class::of_bytes,
            )),
            _ => None,
        }
    }

    fn of_bytes(bytes: ByteSet) -> Class {
        Class { bytes, leads: ByteSet::EMPTY }
    }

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
        let mut compiler = Compiler { keeps_groups, ..Compiler::default() };
        compiler.program.sure_slots = 2;
        compiler.compile(hir)?;
        compiler.emit(Op::Match)?;
        let mut program = compiler.program;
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

impl Compiler {
    fn compile(&mut self, hir: &Hir) -> Option<()> {
        match hir.kind() {
            HirKind::Empty => Some(()),
            HirKind::Literal(literal) => {
                literal.0.iter().try_for_each(|&byte| self.add_to_row(Class::of_bytes(ByteSet::of(byte))))
            }
            HirKind::Class(_) => self.add_to_row(Class::of(hir)?),
            HirKind::Look(Look::Start) => self.emit(Op::Start).map(drop),
            HirKind::Look(Look::End) => self.emit(Op::End).map(drop),
            &HirKind::Look(look) => self.emit(Op::Look(look)).map(drop),
            HirKind::Capture(group) => {
                self.save(2 * group.index)?;
                self.compile(&group.sub)?;
                self.save(2 * group.index + 1)
            }
            HirKind::Concat(parts) => parts.iter().try_for_each(|part| self.compile(part)),
            HirKind::Alternation(branches) => self.nested(|this| this.choose(branches)),
            HirKind::Repetition(repeat) => match Class::of(&repeat.sub) {
                Some(class) => self.repeat_class(class, repeat),
                None => self.nested(|this| this.repeat(repeat)),
            },
        }
    }

    fn nested(&mut self, compile: impl FnOnce(&mut Compiler) -> Option<()>) -> Option<()> {
        self.depth += 1;
        compile(self)?;
        self.depth -= 1;
        Some(())
    }

    fn choose(&mut self, branches: &[Hir]) -> Option<()> {
        let ((last, earlier), mut exits) = (branches.split_last()?, vec![]);
        for branch in earlier {
            let split = self.emit(Op::Match)?;
            self.compile(branch)?;
            exits.push(self.emit(Op::Match)?);
            self.program.steps[split as usize].op = Op::Split(split + 1, self.label()?);
        }
        self.compile(last)?;
        let end = self.label()?;
        exits.into_iter().for_each(|exit| self.program.steps[exit as usize].op = Op::Jump(end));
        Some(())
    }

    fn repeat_class(&mut self, class: Class, repeat: &Repetition) -> Option<()> {
        let (min, max) = (repeat.min as usize, repeat.max.map_or(UNBOUNDED, |max| max as usize));
        if min == max && min <= WIDTH && Row::is_quick(&class.bytes) {
            return (0..min).try_for_each(|_| self.add_to_row(class));
        }
        let mut run = |op, min, max| {
            let index = self.emit(op)? as usize;
            self.program.steps[index] = Step { min, max, class, ..self.program.steps[index] };
            Some(())
        };
        match (min == max, repeat.greedy) {
            (true, _) => run(Op::Run, min, max),
            (false, true) => run(Op::Greedy, min, max),
            (false, false) => {
                (min == 0).then_some(()).or_else(|| run(Op::Run, min, min))?;
                run(Op::Lazy, 0, if max == UNBOUNDED { max } else { max - min })
            }
        }
    }

    fn repeat(&mut self, &Repetition { min, max, greedy, ref sub }: &Repetition) -> Option<()> {
        // Which way an empty round goes depends on the places that the NFA has visited.
        let may_be_empty = sub.properties().minimum_len().is_none_or(|len| len == 0);
        if (may_be_empty && max != Some(1)) || max.unwrap_or(min) as usize > MAX_STEPS {
            return None;
        }
        let split = |more, done| if greedy { Op::Split(more, done) } else { Op::Split(done, more) };
        // An endless loop is its own last required copy.
        let required = if max.is_some() { min } else { min.saturating_sub(1) };
        (0..required).try_for_each(|_| self.compile(sub))?;
        let mut skips = vec![];
        for copy in required..max.unwrap_or(required + 1) {
            if copy >= min {
                skips.push(self.emit(Op::Match)?);
            }
            let body = if max.is_none() { Some(self.label()?) } else { None };
            self.compile(sub)?;
            if let Some(body) = body {
                let again = self.emit(Op::Match)?;
                self.program.steps[again as usize].op = split(body, again + 1);
            }
        }
        for skip in skips {
            self.program.steps[skip as usize].op = split(skip + 1, self.label()?);
        }
        Some(())
    }

    fn save(&mut self, slot: u32) -> Option<()> {
        self.program.sure_slots += usize::from(self.depth == 0);
        if self.keeps_groups && self.depth > 0 {
            self.emit(Op::Save(slot))?;
        } else if self.keeps_groups && !self.row.is_empty() {
            self.row_saves.push((self.row.len(), slot));
        } else if self.keeps_groups {
            self.save_before_next_step(slot)?;
        }
        Some(())
    }

    fn save_before_next_step(&mut self, slot: u32) -> Option<()> {
        self.label()?;
        self.slot = slot;
        Some(())
    }

    fn add_to_row(&mut self, class: Class) -> Option<()> {
        let is_alone = |class: &Class| !Row::is_quick(&class.bytes);
        if self.row.len() == WIDTH || is_alone(&class) || self.row.first().is_some_and(is_alone) {
            self.end_row()?;
        }
        self.row.push(class);
        Some(())
    }

    fn end_row(&mut self) -> Option<()> {
        let saves = std::mem::take(&mut self.row_saves);
        match &std::mem::take(&mut self.row)[..] {
            [] => Some(()),
            &[class] => {
                self.push(Op::Byte, class)?;
                saves.into_iter().try_for_each(|(_, slot)| self.save_before_next_step(slot))
            }
            classes => {
                let leads = classes.iter().fold(ByteSet::EMPTY, |leads, class| leads | class.leads);
                self.push(Op::Row(self.program.rows.len() as u32), Class { leads, ..Class::default() })?;
                let row = Row::new(classes.iter().map(|class| class.bytes).collect());
                self.program.rows.push(SavingRow { row, saves });
                Some(())
            }
        }
    }

    /// The index of the next step, with nothing left to go into it from before.
    fn label(&mut self) -> Option<u32> {
        self.end_row()?;
        if self.slot != SPARE_SLOT {
            self.push(Op::Jump(self.program.steps.len() as u32 + 1), Class::default())?;
        }
        Some(self.program.steps.len() as u32)
    }

    /// Returns the step's index. A step whose targets are not known yet starts out as a match.
    fn emit(&mut self, op: Op) -> Option<u32> {
        self.end_row()?;
        self.push(op, Class::default())
    }

    fn push(&mut self, op: Op, class: Class) -> Option<u32> {
        let (steps, slot) = (&mut self.program.steps, std::mem::replace(&mut self.slot, SPARE_SLOT));
        steps.push(Step { op, slot, min: 0, max: 0, class, outlook: Outlook::default() });
        (steps.len() <= MAX_STEPS).then_some(steps.len() as u32 - 1)
    }
}
