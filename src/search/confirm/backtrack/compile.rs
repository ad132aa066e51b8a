//! From a pattern to the steps of its program.

use super::program::{Class, Lookahead, Op, Program, Step};
use crate::simd::{ByteSet, Row, WIDTH};
use crate::syntax::shape::{OneChar, without_groups};
use regex_syntax::hir::{Hir, HirKind, Repetition};

/// A longer program has unrolled repeats or many alternatives, which a DFA takes in one step per byte.
const MAX_STEPS: usize = 160;
/// The slot of the match's start, which is set afterwards. Saving it is cheaper than asking whether to save.
const SPARE_SLOT: u32 = 0;

/// The steps, with every run still greedy or lazy, and without lookahead. `None` if they would be too many, or
/// if a loop can go round without taking anything.
pub(super) fn compile(hir: &Hir, keeps_groups: bool) -> Option<Program> {
    let mut compiler =
        Compiler { keeps_groups, program: Program { sure_slots: 2, ..Program::default() }, ..Compiler::default() };
    compiler.compile(hir)?;
    compiler.emit(Op::Match)?;
    Some(compiler.program)
}

#[derive(Default)]
struct Compiler {
    program: Program,
    /// Inside so many choices and repeats.
    depth: usize,
    /// What is to go into the next step: first this save, then these bytes in a row.
    slot: u32,
    row: Vec<Class>,
    keeps_groups: bool,
}

impl Compiler {
    fn compile(&mut self, hir: &Hir) -> Option<()> {
        match hir.kind() {
            HirKind::Empty => Some(()),
            HirKind::Literal(literal) => literal
                .0
                .iter()
                .try_for_each(|&byte| self.add_to_row(Class { bytes: ByteSet::of(byte), ..Class::default() })),
            HirKind::Class(class) => self.add_to_row(Class::of(OneChar::of_class(class))),
            &HirKind::Look(look) => self.emit(Op::Look(look)).map(drop),
            HirKind::Capture(group) => {
                self.save(2 * group.index)?;
                self.compile(&group.sub)?;
                self.save(2 * group.index + 1)
            }
            HirKind::Concat(parts) => parts.iter().try_for_each(|part| self.compile(part)),
            HirKind::Alternation(branches) => self.nested(|this| this.choose(branches)),
            HirKind::Repetition(repeat) => {
                match OneChar::of(if self.keeps_groups { &repeat.sub } else { without_groups(&repeat.sub) }) {
                    Some(class) => self.repeat_class(Class::of(class), repeat),
                    None => self.nested(|this| this.repeat(repeat)),
                }
            }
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
        let (min, max) = (repeat.min as usize, repeat.max.map_or(usize::MAX, |max| max as usize));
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
                if min > 0 {
                    run(Op::Run, min, min)?;
                }
                run(Op::Lazy, 0, if max == usize::MAX { max } else { max - min })
            }
        }
    }

    fn repeat(&mut self, &Repetition { min, max, greedy, ref sub }: &Repetition) -> Option<()> {
        // Which way an empty round goes depends on the instructions that the NFA has visited.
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
        } else if self.keeps_groups {
            self.label()?;
            self.slot = slot;
        }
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
        match &std::mem::take(&mut self.row)[..] {
            [] => Some(()),
            &[class] => self.push(Op::Byte, class).map(drop),
            classes => {
                let leads = classes.iter().fold(ByteSet::EMPTY, |leads, class| leads | class.leads);
                self.push(Op::Row(self.program.rows.len() as u32), Class { leads, ..Class::default() })?;
                self.program.rows.push(Row::new(classes.iter().map(|class| class.bytes).collect()));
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
        steps.push(Step { op, slot, min: 0, max: 0, class, lookahead: Lookahead::default() });
        (steps.len() <= MAX_STEPS).then_some(steps.len() as u32 - 1)
    }
}
