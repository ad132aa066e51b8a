//! A filter made of the whole pattern, for those that have no rare needle: `\w{5}\s+\w{5}`, `[aeiou].{20}[A-Z]`.
//!
//! From the pattern's end to its start, each part turns "the rest can match from here" into the same for itself and
//! the rest, at all places at once. A class is a shift, a counted run a few, and an endless run an addition. What has no
//! such gates is replaced by something that allows more. So is a character beyond ASCII: anything may follow it.

use super::shape;
use crate::alphabet::{CharSet, byte_set};
use crate::simd::{ByteSet, Circuit, Gate, HitBlock, Level, Stream, WIDTH};
use crate::syntax::without_groups;
use regex_syntax::hir::{Class, Hir, HirKind, Look, Repetition};

/// The longest shift. Runs are counted up to a few times that, and a repeat of anything else up to the last.
const MAX_STRIDE: u32 = 32;
const MAX_COUNTED: u32 = 8 * MAX_STRIDE;
const MAX_COPIES: u32 = 8;
/// Most matches are decided in so many bytes, however long they may be.
const MAX_LOOKAHEAD: usize = 6 * WIDTH;
const LOOKAHEAD_OF_ENDLESS: usize = 2 * WIDTH;

pub(super) struct StartCircuit {
    /// For windows of ASCII, and for the others if that makes a difference.
    ascii: (Circuit, Stream),
    mixed: Option<(Circuit, Stream)>,
    lookahead: usize,
    level: Level,
}

impl StartCircuit {
    /// `None` if a match can be empty, or the pattern needs too many gates. Assertions hold unless it gets the `terminator`.
    pub fn new(hirs: &[Hir], terminator: Option<u8>, level: Level) -> Option<StartCircuit> {
        let properties = || hirs.iter().map(Hir::properties);
        properties().all(|properties| properties.minimum_len().is_some_and(|len| len > 0)).then_some(())?;
        let longest = properties().try_fold(0, |longest, properties| Some(properties.maximum_len()?.max(longest)));
        let build = |bytes| {
            let mut builder = Builder { circuit: Circuit::default(), bytes, terminator, is_narrowed: false };
            let output = builder.any_of(hirs, Stream::EVERYWHERE)?;
            Some(((builder.circuit, output), builder.is_narrowed))
        };
        let (ascii, is_narrowed) = build(ByteSet::ASCII)?;
        let mixed = if is_narrowed { Some(build(ByteSet::ALL)?.0) } else { None };
        let lookahead = longest.map_or(LOOKAHEAD_OF_ENDLESS, |len| len.min(MAX_LOOKAHEAD).next_multiple_of(WIDTH));
        Some(StartCircuit { ascii, mixed, lookahead, level })
    }

    fn circuit_for(&self, text: &[u8]) -> &(Circuit, Stream) {
        self.mixed.as_ref().filter(|_| !self.level.is_ascii(text)).unwrap_or(&self.ascii)
    }

    /// Rough cycles per byte of such a text.
    pub fn cost(&self, sample: &[u8]) -> f32 {
        self.circuit_for(sample).0.cost(self.level)
    }

    /// Fills `block` with at least the places where a match starts, from `from` on, which lies before the end.
    pub fn fill(&self, text: &[u8], from: usize, block: &mut HitBlock) {
        let (circuit, output) = self.circuit_for(Circuit::window(text, from));
        circuit.run(self.level, *output, text, from, self.lookahead, block);
    }

    pub fn describe(&self) -> String {
        format!("{} gates over class bitmasks", self.ascii.0.len())
    }

    pub fn memory_usage(&self) -> usize {
        size_of::<Gate>() * (self.ascii.0.len() + self.mixed.as_ref().map_or(0, |(circuit, _)| circuit.len()))
    }
}

/// So many bytes of one class in a row.
#[derive(Clone, Copy)]
struct Run {
    len: u8,
    /// The places where such a run starts, and those where a shorter one that leads to a longer character does.
    whole: Stream,
    in_doubt: Stream,
}

struct Builder {
    circuit: Circuit,
    /// The bytes that the text can have, and whether the pattern has others.
    bytes: ByteSet,
    is_narrowed: bool,
    terminator: Option<u8>,
}

impl Builder {
    fn bytes(&mut self, set: ByteSet) -> Option<Stream> {
        self.is_narrowed |= !set.is_subset(&self.bytes);
        match set & self.bytes {
            ByteSet::EMPTY => Some(Stream::NOWHERE),
            set if set == self.bytes => Some(Stream::EVERYWHERE),
            set => self.circuit.add(Gate::Bytes(set)),
        }
    }

    fn step(&mut self, ahead: Stream, distance: u8, within: Stream, or: Stream) -> Option<Stream> {
        match (ahead, within, or) {
            (_, Stream::NOWHERE, _) | (_, _, Stream::EVERYWHERE) => Some(or),
            (Stream::NOWHERE, ..) if distance == 0 => Some(or),
            (Stream::EVERYWHERE, _, Stream::NOWHERE) => Some(within),
            (_, Stream::EVERYWHERE, Stream::NOWHERE) if distance == 0 => Some(ahead),
            _ => self.circuit.add(Gate::Step { ahead, distance, within, or }),
        }
    }

    fn or(&mut self, a: Stream, b: Stream) -> Option<Stream> {
        self.step(a, 0, Stream::EVERYWHERE, b)
    }

    /// The places from which `hir` can match up to one of `rest`.
    fn before(&mut self, hir: &Hir, rest: Stream) -> Option<Stream> {
        match hir.kind() {
            HirKind::Empty => Some(rest),
            HirKind::Look(look) => self.assertion(*look, rest),
            HirKind::Capture(group) => self.before(&group.sub, rest),
            HirKind::Concat(parts) => parts.iter().rev().try_fold(rest, |rest, part| self.before(part, rest)),
            HirKind::Alternation(branches) => self.any_of(branches, rest),
            HirKind::Literal(literal) => literal.0.iter().rev().try_fold(rest, |rest, &byte| {
                let within = self.bytes(ByteSet::of(byte))?;
                self.step(rest, 1, within, Stream::NOWHERE)
            }),
            HirKind::Class(class) => self.one_of(class).and_then(|one| self.run_before(one, rest)),
            HirKind::Repetition(repeat) => self.repeat(repeat, rest),
        }
    }

    fn any_of(&mut self, branches: &[Hir], rest: Stream) -> Option<Stream> {
        branches.iter().try_fold(Stream::NOWHERE, |others, branch| {
            let own = self.before(branch, rest)?;
            self.or(own, others)
        })
    }

    fn one_of(&mut self, class: &Class) -> Option<Run> {
        let (narrow, leads) = match byte_set(class) {
            Ok(bytes) => (bytes, ByteSet::EMPTY),
            Err(class) => (CharSet::ascii_of(class), CharSet::leads_of(class)),
        };
        Some(Run { len: 1, whole: self.bytes(narrow | leads)?, in_doubt: self.bytes(leads)? })
    }

    fn run_before(&mut self, run: Run, rest: Stream) -> Option<Stream> {
        self.step(rest, run.len, run.whole, run.in_doubt)
    }

    /// By doubling, so that runs of several lengths share their gates.
    fn run_of(&mut self, one: Run, len: u32) -> Option<Run> {
        if len == 1 {
            return Some(one);
        }
        let half = len.next_power_of_two() / 2;
        let (first, second) = (self.run_of(one, half)?, self.run_of(one, len - half)?);
        let whole = self.step(second.whole, first.len, first.whole, Stream::NOWHERE)?;
        let in_doubt =
            if one.in_doubt == Stream::NOWHERE { one.in_doubt } else { self.run_before(first, second.in_doubt)? };
        Some(Run { len: len as u8, whole, in_doubt })
    }

    /// One or more.
    fn endless_before(&mut self, one: Run, rest: Stream) -> Option<Stream> {
        let seeds = self.run_before(one, rest)?;
        if seeds == one.whole { Some(seeds) } else { self.circuit.add(Gate::Fill { seeds, within: one.whole }) }
    }

    fn repeat(&mut self, Repetition { min, max, sub, .. }: &Repetition, mut rest: Stream) -> Option<Stream> {
        let HirKind::Class(class) = without_groups(sub).kind() else { return self.copies(sub, *min, *max, rest) };
        let (one, mut required) = (self.one_of(class)?, MAX_COUNTED.min(*min));
        match max.filter(|&max| max <= MAX_COUNTED) {
            None if required > 0 => (rest, required) = (self.endless_before(one, rest)?, required - 1),
            None => rest = self.endless_before(one, rest).and_then(|some| self.or(some, rest))?,
            Some(max) => {
                let mut allowed = 0;
                while allowed < max - min {
                    let more = self.run_of(one, (allowed + 1).min(max - min - allowed).min(MAX_STRIDE))?;
                    let or = self.or(rest, more.in_doubt)?;
                    (rest, allowed) = (self.step(rest, more.len, more.whole, or)?, allowed + u32::from(more.len));
                }
            }
        }
        while required > 0 {
            let run = self.run_of(one, required.min(MAX_STRIDE))?;
            (rest, required) = (self.run_before(run, rest)?, required - u32::from(run.len));
        }
        Some(rest)
    }

    /// Past the copies that are spelled out, any run of the bytes of `body` will do.
    fn copies(&mut self, body: &Hir, min: u32, max: Option<u32>, mut rest: Stream) -> Option<Stream> {
        let spelled = max.filter(|&max| max <= MAX_COPIES).unwrap_or(min.clamp(1, MAX_COPIES));
        if max != Some(spelled) {
            let one = Run { len: 1, whole: self.bytes(shape::bytes_of(body))?, in_doubt: Stream::NOWHERE };
            let some = self.endless_before(one, rest)?;
            let more = self.or(some, rest)?;
            let last = self.before(body, more)?;
            let rest = if min == 0 { self.or(last, rest)? } else { last };
            return (1..spelled).try_fold(rest, |rest, _| self.before(body, rest));
        }
        for copy in (0..spelled).rev() {
            let with_copy = self.before(body, rest)?;
            rest = if copy < min { with_copy } else { self.or(with_copy, rest)? };
        }
        Some(rest)
    }

    fn assertion(&mut self, look: Look, rest: Stream) -> Option<Stream> {
        let Some(terminator) = self.terminator.filter(u8::is_ascii).map(ByteSet::of) else { return Some(rest) };
        let ascii_word: ByteSet = (0..0x80).filter(|&byte| regex_syntax::is_word_byte(byte)).collect();
        let (word, other, any) = (ascii_word | !ByteSet::ASCII, !ascii_word, ByteSet::ALL);
        let line_end = ByteSet::of(b'\r') | ByteSet::of(b'\n');
        // The bytes that may stand before it and after it.
        let sides: &[[ByteSet; 2]] = match look {
            Look::StartLF => &[[terminator, any]],
            Look::EndLF => &[[any, terminator]],
            Look::StartCRLF => &[[line_end, any]],
            Look::EndCRLF => &[[any, line_end]],
            Look::WordAscii | Look::WordUnicode => &[[other, word], [word, other]],
            Look::WordStartAscii | Look::WordStartUnicode => &[[other, word]],
            Look::WordEndAscii | Look::WordEndUnicode => &[[word, other]],
            Look::WordStartHalfAscii | Look::WordStartHalfUnicode => &[[other, any]],
            Look::WordEndHalfAscii | Look::WordEndHalfUnicode => &[[any, other]],
            _ => return Some(rest),
        };
        let holds = sides.iter().try_fold(Stream::NOWHERE, |others, &[before, after]| {
            let before = match self.bytes(before)? {
                Stream::EVERYWHERE => Stream::EVERYWHERE,
                before => self.circuit.add(Gate::After(before))?,
            };
            let after = self.bytes(after)?;
            self.step(before, 0, after, others)
        })?;
        self.step(rest, 0, holds, Stream::NOWHERE)
    }
}
