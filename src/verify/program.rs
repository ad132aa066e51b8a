//! Patterns as a plain program of tests and ordered choices: Thompson's construction with nothing added.
//!
//! The reference backtracks over it, and the proofs determinize it.

use super::Options;
use super::look::Assertions;
use crate::syntax::Error;
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Look, LookSet, Repetition};
use regex_syntax::utf8::Utf8Sequences;
use std::collections::BTreeMap;

/// A place in a program. The first is its start.
pub(super) type Label = usize;

/// An instruction goes on to the next, unless it names others.
#[derive(Clone, Copy, Debug)]
pub(super) enum Inst {
    /// One byte, or one character, of the set with this index.
    Byte(usize),
    Char(usize),
    Look(Look),
    Save(usize),
    /// Both ways, the first preferred.
    Split(Label, Label),
    Jump(Label),
    Match(usize),
}

/// Sorted ranges that do not touch, each with both its ends.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ranges<T>(pub Vec<(T, T)>);

impl<T: Ord + Copy> Ranges<T> {
    pub fn contains(&self, value: T) -> bool {
        self.0.get(self.0.partition_point(|range| range.1 < value)).is_some_and(|range| range.0 <= value)
    }
}

impl Ranges<char> {
    /// The members in UTF-8: sequences of byte ranges, each of which stands for all its combinations.
    pub fn encodings(&self) -> impl Iterator<Item = Vec<(u8, u8)>> {
        let sequences = self.0.iter().flat_map(|&(first, last)| Utf8Sequences::new(first, last));
        sequences.map(|sequence| sequence.as_slice().iter().map(|range| (range.start, range.end)).collect())
    }
}

/// How a program reads its text.
#[derive(Clone, Copy, Default)]
pub(super) struct Style {
    pub backward: bool,
    /// A literal's valid characters are each one test, not one per byte.
    pub by_char: bool,
}

#[derive(Clone)]
pub(super) struct Program {
    pub insts: Vec<Inst>,
    pub byte_sets: Vec<Ranges<u8>>,
    pub char_sets: Vec<Ranges<char>>,
    pub assertions: Assertions,
    /// Group `g` has the slots `2g` and `2g + 1`.
    pub slot_count: usize,
}

impl Program {
    pub fn new(hirs: &[Hir], options: &Options, style: Style) -> Result<Program, Error> {
        let mut writer = Writer { style, size_limit: options.syntax().size_limit, slot_count: 2, ..Writer::default() };
        writer.choice(hirs.len(), |writer, pattern| {
            writer.write(&hirs[pattern])?;
            writer.push(Inst::Match(pattern)).map(drop)
        })?;
        let Writer { insts, byte_sets, char_sets, looks, slot_count, .. } = writer;
        let assertions = Assertions { used: looks, line_terminator: options.line_terminator };
        Ok(Program { insts, byte_sets: by_index(byte_sets), char_sets: by_index(char_sets), assertions, slot_count })
    }
}

fn by_index<T>(indices: BTreeMap<T, usize>) -> Vec<T> {
    BTreeMap::from_iter(indices.into_iter().map(|(value, index)| (index, value))).into_values().collect()
}

/// The place of `value` in the order of first appearance.
pub(super) fn index_of<T: Ord>(indices: &mut BTreeMap<T, usize>, value: T) -> usize {
    let next = indices.len();
    *indices.entry(value).or_insert(next)
}

#[derive(Default)]
struct Writer {
    insts: Vec<Inst>,
    byte_sets: BTreeMap<Ranges<u8>, usize>,
    char_sets: BTreeMap<Ranges<char>, usize>,
    looks: LookSet,
    slot_count: usize,
    style: Style,
    size_limit: usize,
}

/// Stands where a jump goes whose target is not written yet.
const PENDING: Inst = Inst::Jump(Label::MAX);

impl Writer {
    fn push(&mut self, inst: Inst) -> Result<Label, Error> {
        if size_of_val(&self.insts[..]) >= self.size_limit {
            return Err(Error::CompiledTooBig(self.size_limit));
        }
        self.insts.push(inst);
        Ok(self.insts.len() - 1)
    }

    fn byte_test(&mut self, ranges: impl IntoIterator<Item = (u8, u8)>) -> Inst {
        Inst::Byte(index_of(&mut self.byte_sets, Ranges(Vec::from_iter(ranges))))
    }

    fn char_test(&mut self, class: &ClassUnicode) -> Inst {
        let ranges = class.iter().map(|range| (range.start(), range.end()));
        match class.is_ascii() {
            true => self.byte_test(ranges.map(|(first, last)| (first as u8, last as u8))),
            false => Inst::Char(index_of(&mut self.char_sets, Ranges(ranges.collect()))),
        }
    }

    fn write(&mut self, hir: &Hir) -> Result<(), Error> {
        let last = match hir.kind() {
            HirKind::Empty => return Ok(()),
            HirKind::Literal(literal) => return self.literal(&literal.0),
            HirKind::Concat(parts) if self.style.backward => return parts.iter().rev().try_for_each(|p| self.write(p)),
            HirKind::Concat(parts) => return parts.iter().try_for_each(|part| self.write(part)),
            HirKind::Alternation(branches) => return self.choice(branches.len(), |this, i| this.write(&branches[i])),
            HirKind::Repetition(repetition) => return self.repetition(repetition),
            HirKind::Class(Class::Bytes(class)) => self.byte_test(class.iter().map(|r| (r.start(), r.end()))),
            HirKind::Class(Class::Unicode(class)) => self.char_test(class),
            HirKind::Look(look) => {
                self.looks.set_insert(*look);
                Inst::Look(*look)
            }
            HirKind::Capture(group) => {
                let slot = 2 * group.index as usize;
                self.slot_count = self.slot_count.max(slot + 2);
                self.push(Inst::Save(slot))?;
                self.write(&group.sub)?;
                Inst::Save(slot + 1)
            }
        };
        self.push(last).map(drop)
    }

    fn literal(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let mut tests = vec![];
        for chunk in bytes.utf8_chunks() {
            let (chars, loose) = if self.style.by_char { (chunk.valid(), "") } else { ("", chunk.valid()) };
            tests.extend(chars.chars().map(|c| self.char_test(&ClassUnicode::new([ClassUnicodeRange::new(c, c)]))));
            tests.extend(loose.as_bytes().iter().chain(chunk.invalid()).map(|&byte| self.byte_test([(byte, byte)])));
        }
        if self.style.backward {
            tests.reverse();
        }
        tests.into_iter().try_for_each(|test| self.push(test).map(drop))
    }

    fn choice(&mut self, count: usize, branch: impl Fn(&mut Self, usize) -> Result<(), Error>) -> Result<(), Error> {
        let Some(last) = count.checked_sub(1) else { return self.write(&Hir::fail()) };
        let mut exits = vec![];
        for index in 0..last {
            let split = self.push(PENDING)?;
            branch(self, index)?;
            exits.push(self.push(PENDING)?);
            self.insts[split] = Inst::Split(split + 1, self.insts.len());
        }
        branch(self, last)?;
        let end = Inst::Jump(self.insts.len());
        exits.into_iter().for_each(|exit| self.insts[exit] = end);
        Ok(())
    }

    /// Where a body can be empty, the shape of a loop decides which match is preferred. These are the `regex` crate's
    /// shapes: `x{2,}` is `xx+`, `x{1,3}` is `x(xx?)?`, and `x*` is `(x+)?` unless `x` always consumes.
    fn repetition(&mut self, &Repetition { min, max, greedy, ref sub }: &Repetition) -> Result<(), Error> {
        let split = |more, done| if greedy { Inst::Split(more, done) } else { Inst::Split(done, more) };
        let mut optional = vec![];
        let required = if max.is_some() { min } else { min.saturating_sub(1) };
        (0..required).try_for_each(|_| self.write(sub))?;
        if let Some(max) = max {
            for _ in min..max {
                optional.push(self.push(PENDING)?);
                self.write(sub)?;
            }
        } else {
            if min == 0 {
                optional.push(self.push(PENDING)?);
            }
            let body = self.insts.len();
            self.write(sub)?;
            let is_plain_star = min == 0 && sub.properties().minimum_len().is_some_and(|len| len > 0);
            self.push(if is_plain_star { Inst::Jump(body - 1) } else { split(body, self.insts.len() + 1) })?;
        }
        let end = self.insts.len();
        optional.into_iter().for_each(|label| self.insts[label] = split(label + 1, end));
        Ok(())
    }
}
