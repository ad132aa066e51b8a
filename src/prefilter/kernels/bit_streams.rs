//! Parabix bit streams: a prefilter made of the whole pattern, for those that have no rare needle: `\w{5}\s+\w{5}`, `[aeiou].{20}[A-Z]`.
//!
//! From the pattern's end to its start, each part turns "the rest can match from here" into the same for itself and
//! the rest, at all positions at once. A class is a shift, a counted run a few, and an endless run an addition. What has no
//! such gates is replaced by something that allows more. So is a character beyond ASCII: anything may follow it.

use crate::cost::VectorCosts;
use crate::simd::{BitStreams, ByteSet, Gate, HitBlock, Level, Stream, WIDTH};
use crate::syntax::shape::{OneChar, without_groups};
use crate::syntax::{Pattern, held_bytes};
use regex_syntax::hir::{Hir, HirKind, Look, Repetition};

/// The longest shift.
const MAX_STRIDE: u32 = 32;
/// A counted repeat is spelled out up to this many copies, or for a class this many strides. Beyond, it is endless.
const MAX_COPIES: u32 = 8;
/// Most matches are decided in so many bytes, however long they may be. An endless pattern gets a third of them.
const MAX_LOOKAHEAD: usize = 6 * WIDTH;

pub struct StartStreams {
    /// For windows of ASCII, and for the others if that makes a difference.
    ascii: (BitStreams, Stream),
    mixed: Option<(BitStreams, Stream)>,
    lookahead: usize,
    level: Level,
}

impl StartStreams {
    /// `None` if a match can be empty, or the pattern needs too many gates.
    pub fn new(patterns: &[Pattern], terminator: u8, level: Level) -> Option<StartStreams> {
        let hirs = || patterns.iter().map(Pattern::superset);
        let properties = || hirs().map(Hir::properties);
        properties().all(|properties| properties.minimum_len().is_some_and(|len| len > 0)).then_some(())?;
        let longest = properties().try_fold(0, |longest, properties| Some(properties.maximum_len()?.max(longest)));
        let build = |bytes| {
            let mut builder = Builder { streams: BitStreams::default(), bytes, terminator, is_narrowed: false };
            let output = builder.any_of(hirs(), Stream::EVERYWHERE)?;
            Some(((builder.streams, output), builder.is_narrowed))
        };
        let (ascii, is_narrowed) = build(ByteSet::ASCII)?;
        let mixed = if is_narrowed { Some(build(ByteSet::ALL)?.0) } else { None };
        let lookahead = longest.map_or(MAX_LOOKAHEAD / 3, |len| len.min(MAX_LOOKAHEAD).next_multiple_of(WIDTH));
        Some(StartStreams { ascii, mixed, lookahead, level })
    }

    fn streams_for(&self, text: &[u8]) -> &(BitStreams, Stream) {
        self.mixed.as_ref().filter(|_| !self.level.is_ascii(text)).unwrap_or(&self.ascii)
    }

    /// Rough cycles per byte of such a text.
    pub fn cost(&self, sample: &[u8]) -> f32 {
        VectorCosts::of(self.level).bit_streams(self.streams_for(sample).0.gates())
    }

    /// Fills `block` with at least the positions where a match starts, from `from` on, which lies before the end.
    pub fn fill(&self, text: &[u8], from: usize, block: &mut HitBlock) {
        let (streams, output) = self.streams_for(BitStreams::window(text, from));
        streams.run(self.level, *output, text, from, self.lookahead, block);
    }

    pub fn gate_count(&self) -> usize {
        self.ascii.0.gates().len()
    }

    pub fn memory_usage(&self) -> usize {
        self.mixed.iter().chain([&self.ascii]).map(|(streams, _)| size_of_val(streams.gates())).sum()
    }
}

/// So many bytes of one class in a row.
#[derive(Clone, Copy)]
struct RunStreams {
    len: u8,
    /// The positions where such a run starts, and those where a shorter one that leads to a longer character does.
    whole: Stream,
    in_doubt: Stream,
}

struct Builder {
    streams: BitStreams,
    /// The bytes that the text can have, and whether the pattern has others.
    bytes: ByteSet,
    is_narrowed: bool,
    terminator: u8,
}

impl Builder {
    fn bytes(&mut self, set: ByteSet) -> Option<Stream> {
        self.is_narrowed |= !set.is_subset(&self.bytes);
        match set & self.bytes {
            ByteSet::EMPTY => Some(Stream::NOWHERE),
            set if set == self.bytes => Some(Stream::EVERYWHERE),
            set => self.streams.add(Gate::Bytes(set)),
        }
    }

    fn step(&mut self, ahead: Stream, distance: u8, within: Stream, or: Stream) -> Option<Stream> {
        match (ahead, within, or) {
            (_, Stream::NOWHERE, _) | (_, _, Stream::EVERYWHERE) => Some(or),
            (Stream::NOWHERE, ..) if distance == 0 => Some(or),
            (Stream::EVERYWHERE, _, Stream::NOWHERE) => Some(within),
            (_, Stream::EVERYWHERE, Stream::NOWHERE) if distance == 0 => Some(ahead),
            _ => self.streams.add(Gate::Step { ahead, distance, within, or }),
        }
    }

    fn or(&mut self, a: Stream, b: Stream) -> Option<Stream> {
        self.step(a, 0, Stream::EVERYWHERE, b)
    }

    /// The positions from which `hir` can match up to one of `rest`.
    fn before(&mut self, hir: &Hir, rest: Stream) -> Option<Stream> {
        match hir.kind() {
            HirKind::Empty => Some(rest),
            HirKind::Look(look) => self.assertion(*look, rest),
            HirKind::Capture(group) => self.before(&group.sub, rest),
            HirKind::Concat(parts) => parts.iter().rev().try_fold(rest, |rest, part| self.before(part, rest)),
            HirKind::Alternation(branches) => self.any_of(branches.iter(), rest),
            HirKind::Literal(literal) => literal.0.iter().rev().try_fold(rest, |rest, &byte| {
                let within = self.bytes(ByteSet::of(byte))?;
                self.step(rest, 1, within, Stream::NOWHERE)
            }),
            HirKind::Class(class) => self.one_of(OneChar::of_class(class)).and_then(|one| self.run_before(one, rest)),
            HirKind::Repetition(repeat) => self.repeat(repeat, rest),
        }
    }

    fn any_of<'h>(&mut self, mut branches: impl Iterator<Item = &'h Hir>, rest: Stream) -> Option<Stream> {
        branches.try_fold(Stream::NOWHERE, |others, branch| {
            let own = self.before(branch, rest)?;
            self.or(own, others)
        })
    }

    fn one_of(&mut self, class: OneChar<'_>) -> Option<RunStreams> {
        Some(RunStreams {
            len: 1,
            whole: self.bytes(class.bytes | class.leads())?,
            in_doubt: self.bytes(class.leads())?,
        })
    }

    fn run_before(&mut self, run: RunStreams, rest: Stream) -> Option<Stream> {
        self.step(rest, run.len, run.whole, run.in_doubt)
    }

    /// By doubling, so that runs of several lengths share their gates.
    fn run_of(&mut self, one: RunStreams, len: u32) -> Option<RunStreams> {
        if len == 1 {
            return Some(one);
        }
        let half = len.next_power_of_two() / 2;
        let (first, second) = (self.run_of(one, half)?, self.run_of(one, len - half)?);
        let whole = self.step(second.whole, first.len, first.whole, Stream::NOWHERE)?;
        let in_doubt =
            if one.in_doubt == Stream::NOWHERE { one.in_doubt } else { self.run_before(first, second.in_doubt)? };
        Some(RunStreams { len: len as u8, whole, in_doubt })
    }

    /// One or more.
    fn endless_before(&mut self, one: RunStreams, rest: Stream) -> Option<Stream> {
        let seeds = self.run_before(one, rest)?;
        if seeds == one.whole { Some(seeds) } else { self.streams.add(Gate::Fill { seeds, within: one.whole }) }
    }

    fn repeat(&mut self, Repetition { min, max, sub, .. }: &Repetition, mut rest: Stream) -> Option<Stream> {
        let Some(class) = OneChar::of(without_groups(sub)) else { return self.copies(sub, *min, *max, rest) };
        let (one, mut required) = (self.one_of(class)?, (MAX_COPIES * MAX_STRIDE).min(*min));
        match max.filter(|&max| max <= MAX_COPIES * MAX_STRIDE) {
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
            let one = RunStreams { len: 1, whole: self.bytes(held_bytes(body))?, in_doubt: Stream::NOWHERE };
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
        let Some(terminator) = Some(self.terminator).filter(u8::is_ascii).map(ByteSet::of) else { return Some(rest) };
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
                before => self.streams.add(Gate::After(before))?,
            };
            let after = self.bytes(after)?;
            self.step(before, 0, after, others)
        })?;
        self.step(rest, 0, holds, Stream::NOWHERE)
    }
}
