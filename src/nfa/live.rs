//! Which threads can still reach a match at the very end of some text.
//!
//! A thread may be doomed long before it dies: by an empty class, or by assertions that nothing satisfies, as in
//! `ab\bc`. Assertions see only a few kinds of neighbor. So for each instruction we keep the pairs of kinds, before and
//! after a position, from which a match can be reached, and spread them backward from the match instructions.
//!
//! This is exact, with one exception. Where a pattern reads bytes outside characters, a byte beyond ASCII is taken to
//! look however a Unicode word boundary would like, so a doomed thread may pass for a live one.

use super::{Inst, InstId, Nfa, Op, Thread};
use crate::alphabet::{CharSet, Neighbor, Reader, holds, utf8};
use crate::memory::held;
use crate::simd::ByteSet;
use regex_syntax::hir::Look;
use std::collections::{HashMap, HashSet};
use std::ops::RangeInclusive;

/// Four kinds of ASCII byte, three of other bytes, those three as the line terminator, and the edge of the text.
const MAX_KINDS: usize = 11;
const ROW: Pairs = (1 << MAX_KINDS) - 1;

/// A set of pairs of kinds: a row for each kind before a position, and a column for each kind after it.
type Pairs = u128;

/// What assertions see of a byte or a character while it is ahead, and once it is behind.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Sides {
    ahead: Neighbor,
    behind: Neighbor,
}

/// A way from one instruction to another.
#[derive(Clone, Copy)]
enum Edge {
    Free,
    Look(Look),
    Byte(Sides),
    Char(Sides),
}

/// What an instruction that consumes asks of its input.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Test {
    Byte(u8),
    Bytes(u32),
    Chars(u32),
}

pub(crate) struct Liveness {
    /// The kinds that the pattern tells apart.
    befores: Vec<Neighbor>,
    afters: Vec<Neighbor>,
    /// By instruction.
    live: Vec<Pairs>,
}

impl Liveness {
    /// Takes time and space linear in the size of `nfa`, which must read forward.
    pub fn new(nfa: &Nfa) -> Liveness {
        let reader = &nfa.reader;
        let all = sides_of_bytes(reader, !ByteSet::EMPTY);
        let befores = distinct(all.iter().map(|sides| sides.behind).chain([Neighbor::EDGE & reader.needs_behind]));
        let afters = distinct(all.iter().map(|sides| sides.ahead).chain([Neighbor::EDGE & reader.needs_ahead]));
        let mut this = Liveness { befores, afters, live: vec![0; nfa.len()] };

        let (mut edges, mut changed, mut known) = (vec![], vec![], HashMap::new());
        for from in (0..nfa.len() as u32).map(InstId) {
            edges_from(nfa, from, &[], &mut known, &mut |edge, InstId(to)| edges.push((to, from, edge)));
            if let Inst::Match(_) = nfa.insts[from.0 as usize] {
                this.live[from.0 as usize] = this.pairs(|_, after| after == Neighbor::EDGE & reader.needs_ahead);
                changed.push(from);
            }
        }
        edges.sort_unstable_by_key(|&(to, ..)| to);
        while let Some(id) = changed.pop() {
            let first = edges.partition_point(|&(to, ..)| to < id.0);
            for &(_, from, edge) in edges[first..].iter().take_while(|&&(to, ..)| to == id.0) {
                let pairs = match edge {
                    Edge::Free => this.live[id.0 as usize],
                    Edge::Look(look) => {
                        this.live[id.0 as usize] & this.pairs(|before, after| holds(look, before, after))
                    }
                    Edge::Byte(sides) | Edge::Char(sides) if this.is_live_at(id, sides.behind) => {
                        this.pairs(|_, after| after == sides.ahead)
                    }
                    Edge::Byte(_) | Edge::Char(_) => 0,
                };
                if pairs & !this.live[from.0 as usize] != 0 {
                    this.live[from.0 as usize] |= pairs;
                    changed.push(from);
                }
            }
        }
        this
    }

    fn pairs(&self, test: impl Fn(Neighbor, Neighbor) -> bool) -> Pairs {
        let row = |before| self.afters.iter().rev().fold(0, |row, &after| row << 1 | Pairs::from(test(before, after)));
        self.befores.iter().rev().fold(0, |pairs, &before| pairs << MAX_KINDS | row(before))
    }

    fn is_live_at(&self, InstId(id): InstId, behind: Neighbor) -> bool {
        let row = self.befores.binary_search(&behind).expect("every kind is listed");
        self.live[id as usize] >> (row * MAX_KINDS) & ROW != 0
    }

    /// Whether one of the threads, which rest between characters, leads to a match on some text that starts with
    /// `unfinished`: nothing, or the first bytes of a character.
    pub fn any_live(
        &self,
        nfa: &Nfa,
        threads: impl IntoIterator<Item = Thread>,
        behind: Neighbor,
        unfinished: &[u8],
    ) -> bool {
        let mut insts = threads.into_iter().map(|thread| InstId(thread.0 >> 1));
        if unfinished.is_empty() {
            return insts.any(|id| self.is_live_at(id, behind));
        }
        let each_after = |id, before, read: usize| self.afters.iter().map(move |&after| (id, before, after, read));
        let mut stack: Vec<_> = insts.flat_map(|id| each_after(id, behind, 0)).collect();
        let (mut seen, mut known) = (HashSet::new(), <[HashMap<_, _>; 3]>::default());
        let mut live = false;
        while !live && let Some((id, before, after, read)) = stack.pop() {
            if !seen.insert((id.0, before.0, after.0, read)) {
                continue;
            }
            edges_from(nfa, id, &unfinished[read..], &mut known[read], &mut |edge, to| match edge {
                Edge::Look(look) if !holds(look, before, after) => {}
                Edge::Free | Edge::Look(_) => stack.push((to, before, after, read)),
                Edge::Byte(sides) | Edge::Char(sides) if sides.ahead != after => {}
                Edge::Byte(sides) if read + 1 < unfinished.len() => {
                    stack.extend(each_after(to, sides.behind, read + 1))
                }
                Edge::Byte(sides) | Edge::Char(sides) => live |= self.is_live_at(to, sides.behind),
            });
        }
        live
    }

    pub fn memory_usage(&self) -> usize {
        held(&self.live)
    }
}

/// Emits the edges that leave an instruction and agree with `prefix`. `known` keeps those of classes, for one prefix.
fn edges_from(
    nfa: &Nfa,
    id: InstId,
    prefix: &[u8],
    known: &mut HashMap<Test, Vec<Edge>>,
    emit: &mut dyn FnMut(Edge, InstId),
) {
    let mut read = |test, to, emit: &mut dyn FnMut(Edge, InstId)| {
        known.entry(test).or_insert_with(|| reads(nfa, test, prefix)).iter().for_each(|&edge| emit(edge, to));
    };
    match nfa.insts[id.0 as usize] {
        Inst::Split(first, second) => [first, second].into_iter().for_each(|to| emit(Edge::Free, to)),
        Inst::Fan(InstId(first), len) => (first..first + len).for_each(|to| emit(Edge::Free, InstId(to))),
        Inst::Op(Op::Save(_), to) => emit(Edge::Free, to),
        Inst::Op(Op::Look(look), to) => emit(Edge::Look(look), to),
        Inst::Op(Op::Byte { byte: 0x80.., .. }, _) if nfa.tests.whole_chars => literal_chars(nfa, id, prefix, emit),
        Inst::Op(Op::Byte { byte, .. }, to) => read(Test::Byte(byte), to, emit),
        Inst::Op(Op::Bytes(set), to) => read(Test::Bytes(set), to, emit),
        Inst::Op(Op::Chars(set), to) => read(Test::Chars(set), to, emit),
        Inst::Match(_) | Inst::Fail => {}
    }
}

/// Emits an edge for each literal character that starts at `first`. Alternatives may share their first bytes.
fn literal_chars(nfa: &Nfa, first: InstId, prefix: &[u8], mut emit: impl FnMut(Edge, InstId)) {
    let mut stack = vec![(first, [0; 4], 0)];
    while let Some((id, mut bytes, len)) = stack.pop() {
        match nfa.insts[id.0 as usize] {
            Inst::Split(first, second) => stack.extend([(first, bytes, len), (second, bytes, len)]),
            Inst::Fan(InstId(first), count) => stack.extend((first..first + count).map(|to| (InstId(to), bytes, len))),
            Inst::Op(Op::Byte { byte, opens }, to) if prefix.get(len).is_none_or(|&wanted| wanted == byte) => {
                bytes[len] = byte;
                if opens {
                    stack.push((to, bytes, len + 1));
                } else if let Some(character) = utf8::decode(&bytes[..=len], 0).and_then(|c| char::from_u32(c.scalar)) {
                    emit(Edge::Char(sides_of_char(&nfa.reader, character)), to);
                }
            }
            _ => {}
        }
    }
}

/// One edge for each kind of input that the instruction accepts.
fn reads(nfa: &Nfa, test: Test, prefix: &[u8]) -> Vec<Edge> {
    let (bytes, chars) = match test {
        Test::Byte(byte) => (ByteSet::of(byte), None),
        Test::Bytes(set) => (nfa.tests.byte_sets[set as usize], None),
        Test::Chars(set) => (nfa.tests.char_sets[set as usize].ascii, Some(&nfa.tests.char_sets[set as usize])),
    };
    let bytes = prefix.first().map_or(bytes, |&first| bytes & ByteSet::of(first));
    let chars =
        chars.zip(scalars_starting_with(prefix)).map(|(set, scalars)| sides_of_chars(&nfa.reader, set, scalars));
    let chars = chars.into_iter().flatten().map(Edge::Char);
    sides_of_bytes(&nfa.reader, bytes).into_iter().map(Edge::Byte).chain(chars).collect()
}

fn sides_of_bytes(reader: &Reader, bytes: ByteSet) -> Vec<Sides> {
    const GUESSES: [Neighbor; 3] = [Neighbor::NONE, Neighbor::WORD, Neighbor::BROKEN];
    distinct(bytes.iter().flat_map(|byte| {
        let own = Neighbor::of_byte(byte, reader.terminator);
        let guesses = if byte.is_ascii() { &GUESSES[..1] } else { &GUESSES[..] };
        guesses
            .iter()
            .flat_map(move |&ahead| guesses.iter().map(move |&behind| sides(reader, own | ahead, own | behind)))
    }))
}

/// The kinds of the members of `set` among `scalars`.
fn sides_of_chars(reader: &Reader, set: &CharSet, scalars: RangeInclusive<u32>) -> Vec<Sides> {
    let words = CharSet::word().ranges();
    let ranges = set.wide_ranges().map(|(first, last)| first.max(*scalars.start())..=last.min(*scalars.end()));
    let mut examples = vec![];
    for range in ranges.filter(|range| !range.is_empty()) {
        if reader.terminator.is_ascii() {
            // The first character, and the first that differs from it in being part of a word.
            let word = words.get(words.partition_point(|word| u32::from(word.end()) < *range.start()));
            let turns = word.into_iter().flat_map(|word| [word.start().into(), u32::from(word.end()) + 1]);
            examples.extend(turns.chain([*range.start()]).filter(|scalar| range.contains(scalar)));
        } else {
            examples.extend(range);
        }
    }
    distinct(examples.into_iter().filter_map(char::from_u32).map(|character| sides_of_char(reader, character)))
}

fn sides_of_char(reader: &Reader, character: char) -> Sides {
    let mut buffer = [0; 4];
    let bytes = character.encode_utf8(&mut buffer).as_bytes();
    let word = if reader.sees_unicode_words() { Neighbor::of_char(character.into()) } else { Neighbor::NONE };
    let facts = |byte| Neighbor::of_byte(byte, reader.terminator) | word;
    sides(reader, facts(bytes[0]), facts(bytes[bytes.len() - 1]))
}

fn sides(reader: &Reader, ahead: Neighbor, behind: Neighbor) -> Sides {
    Sides { ahead: ahead & reader.needs_ahead, behind: behind & reader.needs_behind }
}

/// The scalar values whose encodings start with `prefix`, if there are any.
fn scalars_starting_with(prefix: &[u8]) -> Option<RangeInclusive<u32>> {
    if prefix.is_empty() {
        return Some(0..=char::MAX.into());
    }
    // Some first bytes narrow the range of the second.
    let complete = |seconds: [u8; 3], rest| {
        seconds.into_iter().find_map(|second| {
            let mut bytes = [0, second, rest, rest];
            bytes[..prefix.len()].copy_from_slice(prefix);
            utf8::decode(&bytes, 0).map(|character| character.scalar)
        })
    };
    Some(complete([0x80, 0x90, 0xA0], 0x80)?..=complete([0xBF, 0x9F, 0x8F], 0xBF)?)
}

fn distinct<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.collect();
    items.sort_unstable();
    items.dedup();
    items
}
