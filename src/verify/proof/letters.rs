//! The alphabet of the proofs, split from the pattern alone.
//!
//! A text is cut into *pieces*: its valid characters, and the bytes that belong to none. Pieces that the pattern cannot
//! tell apart are one *letter*. For a pattern that asks only about bytes, each byte is a piece.

use crate::theory::{Budget, Dfa, Error};
use crate::verify::look::{Assertions, Side, first_char, is_continuation, last_char};
use crate::verify::program::{Program, Ranges, index_of};
use regex_syntax::hir::{Class, HirKind};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

pub type LetterId = usize;
/// The bytes of the longest piece.
pub const MAX_LEN: usize = 4;

/// Which texts a proof is about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Domain {
    /// Any, as bytes.
    Bytes,
    /// Valid UTF-8.
    Chars,
    /// Any, as characters and stray bytes.
    CharsAndStrays,
}

/// The part of `text` in `range`. What surrounds it is what makes a stray byte stray.
#[derive(Clone)]
pub struct Piece<'t> {
    pub text: &'t [u8],
    pub range: Range<usize>,
}

impl Piece<'_> {
    pub fn bytes(&self) -> &[u8] {
        &self.text[self.range.clone()]
    }
}

/// What a piece is to UTF-8, which decides what can follow it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Char {
        len: usize,
        is_word: bool,
    },
    /// A lead byte, which that many continuations would complete if the first lay in this range.
    Lead {
        missing: usize,
        first: (u8, u8),
    },
    /// `least` starts the range that the byte lies in, of those that leads tell apart. `follows_word` is what word
    /// boundaries see behind it, if that is a character.
    Continuation {
        least: u8,
        follows_word: Option<bool>,
    },
    Other,
}

/// What the pieces so far mean for a continuation byte.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Context {
    Clear,
    /// So many more would still be taken for the last character.
    AfterChar {
        room: usize,
        is_word: bool,
    },
    AfterLead {
        missing: usize,
        first: (u8, u8),
    },
}

const ANY_CONTINUATION: (u8, u8) = (0x80, 0xBF);

impl Context {
    /// `None` if no text has such a piece here.
    fn then(self, kind: Kind) -> Option<Context> {
        let after_char = |room, is_word| if room == 0 { Context::Clear } else { Context::AfterChar { room, is_word } };
        match (self, kind) {
            (_, Kind::Char { len, is_word }) => Some(after_char(MAX_LEN - len, is_word)),
            (_, Kind::Lead { missing, first }) => Some(Context::AfterLead { missing, first }),
            (Context::AfterChar { room, is_word }, Kind::Continuation { follows_word, .. }) => {
                (follows_word == Some(is_word)).then(|| after_char(room - 1, is_word))
            }
            (_, Kind::Continuation { follows_word: Some(_), .. }) => None,
            (Context::AfterLead { missing, first }, Kind::Continuation { least, .. })
                if (first.0..=first.1).contains(&least) =>
            {
                (missing > 1).then_some(Context::AfterLead { missing: missing - 1, first: ANY_CONTINUATION })
            }
            _ => Some(Context::Clear),
        }
    }
}

/// One piece of a letter, as the pattern sees it.
pub struct Letter {
    pub bytes: Vec<u8>,
    pub character: Option<char>,
    /// For each byte, what assertions see of it from the position before it, and from the one after.
    pub sides: Vec<[Side; 2]>,
    kind: Kind,
}

/// All that makes pieces alike.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    kind: Kind,
    char_block: Option<usize>,
    byte_blocks: [usize; MAX_LEN],
}

pub struct Letters {
    pub all: Vec<Letter>,
    domain: Domain,
    assertions: Assertions,
    /// Members of one block are in the same sets.
    byte_blocks: [usize; 256],
    /// The first character of each stretch that lies in one block, that block, and whether it is of word characters.
    stretches: Vec<(char, usize, bool)>,
    /// The letter of each character that the proof reads.
    chars: Vec<(char, u32)>,
    ids: BTreeMap<Key, LetterId>,
}

impl Letters {
    /// Without `every_char`, it reads only the characters at the ends of ranges, and what follows is only a test.
    pub fn new(program: &Program, domain: Domain, every_char: bool, budget: &mut Budget) -> Result<Letters, Error> {
        let (assertions, mut blocks) = (program.assertions, BTreeMap::new());
        budget.spend(program.byte_sets.len() * 256)?;
        let byte_blocks = std::array::from_fn(|byte| {
            let sets = Vec::from_iter(program.byte_sets.iter().map(|set| set.contains(byte as u8)));
            index_of(&mut blocks, (sets, assertions.after(&[byte as u8], 0)))
        });
        let stretches = stretches(program, budget)?;
        let chars: Box<dyn Iterator<Item = char>> = match domain {
            Domain::Bytes => Box::new(std::iter::empty()),
            _ if every_char => Box::new('\0'..=char::MAX),
            _ => {
                let ends = stretches.iter().flat_map(|&(first, ..)| ('\0'..=first).rev().take(2));
                Box::new(BTreeSet::from_iter(ends.chain('\0'..='ÿ').chain([char::MAX])).into_iter())
            }
        };
        let (all, ids) = (vec![], BTreeMap::new());
        let mut letters = Letters { all, domain, assertions, byte_blocks, stretches, chars: vec![], ids };
        let mut last = None;
        for c in chars {
            let mut buffer = [0; MAX_LEN];
            let piece = Piece { text: c.encode_utf8(&mut buffer).as_bytes(), range: 0..c.len_utf8() };
            let key = letters.key(&piece, Some(c));
            let (_, id) =
                *last.insert(last.filter(|(known, _)| *known == key).unwrap_or_else(|| (key, letters.add(&piece))));
            letters.chars.push((c, id as u32));
        }
        for_each_lone_byte(domain, |piece| _ = letters.add(piece));
        budget.spend(letters.all.len())?;
        Ok(letters)
    }

    fn add(&mut self, piece: &Piece<'_>) -> LetterId {
        let character = self.char_at(piece.text, piece.range.start);
        let key = self.key(piece, character);
        let id = index_of(&mut self.ids, key);
        if id == self.all.len() {
            let sides = |at| [self.assertions.after(piece.text, at), self.assertions.before(piece.text, at + 1)];
            let sides = piece.range.clone().map(sides).collect();
            self.all.push(Letter { bytes: piece.bytes().to_vec(), character, sides, kind: key.kind });
        }
        id
    }

    fn char_at(&self, text: &[u8], at: usize) -> Option<char> {
        first_char(&text[at..]).filter(|_| self.domain != Domain::Bytes)
    }

    fn key(&self, piece: &Piece<'_>, character: Option<char>) -> Key {
        let stretch = |c: char| self.stretches[self.stretches.partition_point(|stretch| stretch.0 <= c) - 1];
        let (bytes, own) = (piece.bytes(), character.map(stretch));
        let kind = match (own, bytes[0]) {
            _ if self.domain != Domain::CharsAndStrays => Kind::Other,
            (Some((.., is_word)), _) => Kind::Char { len: bytes.len(), is_word },
            (_, byte) if is_continuation(byte) => Kind::Continuation {
                least: (byte & 0xF0).min(0xA0),
                follows_word: last_char(&piece.text[..piece.range.end]).map(|c| stretch(c).2),
            },
            (_, 0xE0) => Kind::Lead { missing: 2, first: (0xA0, 0xBF) },
            (_, 0xED) => Kind::Lead { missing: 2, first: (0x80, 0x9F) },
            (_, 0xF0) => Kind::Lead { missing: 3, first: (0x90, 0xBF) },
            (_, 0xF4) => Kind::Lead { missing: 3, first: (0x80, 0x8F) },
            (_, byte @ 0xC2..0xF4) => Kind::Lead { missing: byte.leading_ones() as usize - 1, first: ANY_CONTINUATION },
            _ => Kind::Other,
        };
        let byte_blocks =
            std::array::from_fn(|i| bytes.get(i).map_or(usize::MAX, |&b| self.byte_blocks[usize::from(b)]));
        Key { kind, char_block: own.map(|(_, block, _)| block), byte_blocks }
    }

    /// Visits every character, and every byte that can be a piece alone in each kind of surroundings.
    pub fn for_each_piece(&self, mut visit: impl FnMut(LetterId, &Piece<'_>)) {
        for &(c, id) in &self.chars {
            visit(id as LetterId, &Piece { text: c.encode_utf8(&mut [0; MAX_LEN]).as_bytes(), range: 0..c.len_utf8() });
        }
        for_each_lone_byte(self.domain, |piece| visit(self.ids[&self.key(piece, None)], piece));
    }

    /// The letters of a text, or `None` if it lies outside the domain.
    pub fn spell(&self, text: &[u8]) -> Option<Vec<LetterId>> {
        let (mut word, mut at) = (vec![], 0);
        while at < text.len() {
            let character = self.char_at(text, at);
            let piece = Piece { text, range: at..at + character.map_or(1, char::len_utf8) };
            word.push(*self.ids.get(&self.key(&piece, character))?);
            at = piece.range.end;
        }
        Some(word)
    }

    /// A text that has these letters.
    pub fn text(&self, word: &[LetterId]) -> Vec<u8> {
        word.iter().flat_map(|&id| self.all[id].bytes.iter().copied()).collect()
    }

    /// The words that spell some text. Not all do: a stray lead and a stray continuation in a row would be a character.
    pub fn spellings(&self, backward: bool, budget: &mut Budget) -> Result<Dfa<LetterId>, Error> {
        let next = |context: &Context, &id: &LetterId| context.then(self.all[id].kind);
        let (forward, _) = Dfa::explore(0..self.all.len(), Context::Clear, next, |_| true, budget)?;
        let dfa = if backward { forward.to_nfa().reverse().to_dfa(budget)? } else { forward };
        trim(&dfa.minimize(budget)?, budget)
    }
}

/// The automaton without its arcs into dead states.
pub fn trim(dfa: &Dfa<LetterId>, budget: &mut Budget) -> Result<Dfa<LetterId>, Error> {
    let live = dfa.live_states();
    let next = |&state: &_, id: &LetterId| dfa.next(state, id).filter(|next| live.contains(next));
    Ok(Dfa::explore(dfa.alphabet().to_vec(), dfa.start(), next, |&state| dfa.is_accepting(state), budget)?.0)
}

fn stretches(program: &Program, budget: &mut Budget) -> Result<Vec<(char, usize, bool)>, Error> {
    let words = program.assertions.used.contains_word_unicode().then(|| regex_syntax::parse(r"\w").ok()).flatten();
    let words = match words.as_ref().map(|hir| hir.kind()) {
        Some(HirKind::Class(Class::Unicode(class))) => Ranges(class.iter().map(|r| (r.start(), r.end())).collect()),
        _ => Ranges(vec![]),
    };
    let sets = || program.char_sets.iter().chain([&words]);
    let cuts = sets().flat_map(|set| &set.0).flat_map(|&(first, last)| [Some(first), (last..=char::MAX).nth(1)]);
    let cuts = BTreeSet::from_iter(cuts.flatten().chain(['\0', '\u{80}', '\u{800}', '\u{E000}', '\u{10000}']));
    budget.spend(cuts.len().saturating_mul(program.char_sets.len()))?;
    let mut blocks = BTreeMap::new();
    let block = |c| index_of(&mut blocks, Vec::from_iter(sets().map(|set| set.contains(c))));
    Ok(cuts
        .iter()
        .copied()
        .zip(cuts.iter().copied().map(block))
        .map(|(c, block)| (c, block, words.contains(c)))
        .collect())
}

fn for_each_lone_byte(domain: Domain, mut visit: impl FnMut(&Piece<'_>)) {
    /// Word characters and others of each length, strays up to where a character is out of sight, and broken starts.
    const BEFORE: &[&[u8]] = &[
        b"",
        b"a",
        b"-",
        b"\xC3\xA9",
        b"\xC2\xA0",
        b"\xE4\xB8\xAD",
        b"\xE2\x82\xAC",
        b"\xF0\x90\x90\x80",
        b"a\x80",
        b"-\x80\x80",
        b"a\x80\x80\x80",
        b"\xC3\xA9\x80",
        b"\x80",
        b"\xFF",
        b"\xE2",
        b"\xF1\x80",
        b"\xE0\x80",
        b"\xED\xA0",
    ];
    const AFTER: &[&[u8]] = &[b"", b"a", b"\xC3\xA9", b"\x80", b"\xBF", b"\x80\x80", b"\x80\x80\x80", b"\xBF\xBF\xBF"];
    match domain {
        Domain::Chars => {}
        Domain::Bytes => (0..=255).for_each(|byte| visit(&Piece { text: &[byte], range: 0..1 })),
        Domain::CharsAndStrays => {
            let surroundings =
                BEFORE.iter().map(|&before| (before, &[][..])).chain(AFTER.iter().map(|&after| (&[][..], after)));
            for (before, after) in surroundings {
                for byte in 0x80..=0xFF {
                    let (text, at) = (&[before, &[byte], after].concat(), before.len());
                    if !(0..=at).any(|start| first_char(&text[start..]).is_some_and(|c| start + c.len_utf8() > at)) {
                        visit(&Piece { text, range: at..at + 1 });
                    }
                }
            }
        }
    }
}
