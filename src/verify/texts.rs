//! Random texts for a pattern: its own words, near misses, and long mixtures of both.

use super::{Dialect, Options};
use fastrand::Rng;
use regex_syntax::hir::{Class, Hir, HirKind};

/// What lies between words. The last few are not UTF-8: stray, cut short, overlong, and a surrogate.
const FILLERS: &[&[u8]] = &[
    b" ",
    b" ",
    b"\n",
    b"\n",
    b"a",
    b"b",
    b"Z",
    b"0",
    b"_",
    b"-",
    b"#",
    b"\r\n",
    b"\r",
    b"\0",
    b"\xC3\xA9",
    b"\xD1\x8F",
    b"\xE2\x82\xAC",
    b"\xE2\x84\xAA",
    b"\xF0\x9F\x98\x80",
    b"\xA9",
    b"\xFF",
    b"\xC3",
    b"\xE2\x82",
    b"\xC0\x80",
    b"\xED\xA0\x80",
];
/// Stretches of these make the bytes of a pattern rare or common, so that an engine which has tuned itself is wrong.
const SCRIPTS: &[&str] =
    &["etaoinshrdlu     ,.", "abckxsZ01 _-@.", "оеаинтсрвляЯ   ,", "的一是中了€，。", "0123456789:/= ", "#"];
/// A word stops repeating its parts at this length, unless it is pumped.
const SHORT_WORD: usize = 24;

pub(super) struct Texts<'a> {
    hirs: &'a [Hir],
    options: Options,
    dialect: Dialect,
    rng: Rng,
}

impl<'a> Texts<'a> {
    pub fn new(hirs: &'a [Hir], options: &Options, dialect: Dialect, rng: Rng) -> Texts<'a> {
        Texts { hirs, options: *options, dialect, rng }
    }

    /// A word of the pattern if its assertions happen to hold, or a near miss.
    pub fn candidate(&mut self) -> Vec<u8> {
        let word = self.word_or_miss();
        self.finish(word)
    }

    /// A few words, near misses and fillers.
    pub fn short(&mut self) -> Vec<u8> {
        let pieces = (0..self.rng.usize(1..5))
            .map(|_| if self.rng.u32(..3) == 0 { self.filler().to_vec() } else { self.word_or_miss() });
        let text = pieces.flatten().collect();
        self.finish(text)
    }

    /// About `len` bytes, in which matches are dense, or rare, or long.
    pub fn long(&mut self, len: usize) -> Vec<u8> {
        let (mut text, longest_gap) = (vec![], [1, 4, 70, 1 + len / 2][self.rng.usize(..4)]);
        let fillers = Vec::from_iter((0..self.rng.usize(1..6)).map(|_| self.filler()));
        let pumped_share = [0, 1, 16][self.rng.usize(..3)];
        while text.len() < len {
            let left = len - text.len();
            (0..self.rng.usize(..longest_gap.min(left)))
                .for_each(|_| text.extend(fillers[self.rng.usize(..fillers.len())]));
            if self.rng.u32(..32) < pumped_share {
                let pumped_len = self.rng.usize(..=left);
                let word = if self.rng.bool() { self.word(Some(pumped_len)) } else { self.repeated_miss(pumped_len) };
                text.extend(word);
            } else {
                text.extend(self.word_or_miss());
            }
            if text.len() < len && self.rng.bool() {
                text.extend(self.filler());
            }
        }
        self.finish(text)
    }

    /// About `len` bytes of short words and near misses, close together all the way.
    pub fn dense(&mut self, len: usize) -> Vec<u8> {
        let mut text = vec![];
        while text.len() < len {
            text.extend(self.word_or_miss());
            // A space lets word boundaries hold; one that always came would hide matches that touch.
            match self.rng.u32(..8) {
                0 => {}
                1..4 => text.extend(self.filler()),
                _ => text.push(b' '),
            }
        }
        self.finish(text)
    }

    /// About `len` bytes, in stretches that are unlike each other. Some repeat one of the `known` texts.
    pub fn changing(&mut self, len: usize, known: &[Vec<u8>]) -> Vec<u8> {
        let (mut text, all) = (vec![], self.hirs);
        while text.len() < len {
            let stretch = (len >> self.rng.u32(1..7)).clamp(1, len - text.len());
            // In a list, a stretch is about a few of the rules.
            let first = self.rng.usize(..all.len().max(1));
            self.hirs = if self.rng.bool() { &all[first..all.len().min(first + 3)] } else { all };
            let unit = self.rng.choice(known).filter(|unit| (1..=stretch).contains(&unit.len()));
            text.extend(match (self.rng.u32(..8), unit) {
                (0, Some(unit)) => unit.repeat(stretch / unit.len()),
                (1, _) => self.repeated_miss(stretch),
                (2, _) => self.dense(stretch),
                (3, _) => self.long(stretch),
                _ => self.lines(stretch),
            });
        }
        self.hirs = all;
        self.finish(text)
    }

    /// About `len` bytes of lines in one script, few or many of which hold a word or a near miss.
    fn lines(&mut self, len: usize) -> Vec<u8> {
        let letters = Vec::from_iter(SCRIPTS[self.rng.usize(..SCRIPTS.len())].chars());
        let (mut text, letters_per_word) = (vec![], 1 << self.rng.u32(3..14));
        while text.len() < len {
            let letter = if self.rng.u32(..60) == 0 { '\n' } else { letters[self.rng.usize(..letters.len())] };
            text.extend(letter.encode_utf8(&mut [0; 4]).bytes());
            if self.rng.u32(..letters_per_word) == 0 {
                text.extend(self.word_or_miss());
            }
        }
        text
    }

    fn filler(&mut self) -> &'static [u8] {
        FILLERS[self.rng.usize(..FILLERS.len())]
    }

    /// Leaves out what the dialect or the options forbid.
    fn finish(&self, text: Vec<u8>) -> Vec<u8> {
        let is_allowed = |c: &char| match self.dialect {
            Dialect::Full => true,
            Dialect::Lines => !['\0', '\r', '\u{FEFF}'].contains(c),
            Dialect::Posix => *c == '\n' || (' '..='~').contains(c),
        };
        if self.dialect == Dialect::Full && !self.options.utf8 {
            return text;
        }
        String::from_iter(text.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(is_allowed)).into_bytes()
    }

    fn repeated_miss(&mut self, len: usize) -> Vec<u8> {
        let mut word = self.word(None);
        word.pop();
        word.repeat(len / word.len().max(1))
    }

    fn word_or_miss(&mut self) -> Vec<u8> {
        let mut word = self.word(None);
        let at = self.rng.usize(..=word.len());
        match self.rng.u32(..12) {
            0 => word.truncate(at),
            1 => drop(word.drain(..at)),
            2 => drop(word.splice(at..at, self.filler().iter().copied())),
            3 if at < word.len() => drop(word.remove(at)),
            4 if at < word.len() => word[at] ^= 1 << self.rng.u32(..8),
            5 if at < word.len() => word.insert(at, word[at]),
            _ => {}
        }
        word
    }

    /// A walk through one pattern. If `pumped`, loops go round until the word is about that long.
    fn word(&mut self, pumped: Option<usize>) -> Vec<u8> {
        let mut word = vec![];
        if let Some(hir) = self.rng.choice(self.hirs) {
            self.walk(hir, pumped, &mut word);
        }
        word
    }

    fn walk(&mut self, hir: &Hir, pumped: Option<usize>, word: &mut Vec<u8>) {
        match hir.kind() {
            HirKind::Empty | HirKind::Look(_) => {}
            HirKind::Literal(literal) => word.extend(&literal.0),
            HirKind::Class(Class::Bytes(class)) => {
                let range = self.rng.choice(class.ranges());
                word.extend(range.map(|range| self.member(range.start().into(), range.end().into()) as u8));
            }
            HirKind::Class(Class::Unicode(class)) => {
                // The first ranges hold ASCII, which the rest of the pattern is likeliest to mention.
                let count = if self.rng.bool() { 4 } else { usize::MAX };
                let range = self.rng.choice(class.iter().take(count).collect::<Vec<_>>());
                let member =
                    range.and_then(|range| char::from_u32(self.member(range.start().into(), range.end().into())));
                word.extend(member.map(String::from).unwrap_or_default().bytes());
            }
            HirKind::Capture(group) => self.walk(&group.sub, pumped, word),
            HirKind::Concat(parts) => parts.iter().for_each(|part| self.walk(part, pumped, word)),
            HirKind::Alternation(branches) => {
                let branch = &branches[self.rng.usize(..branches.len())];
                self.walk(branch, pumped, word);
            }
            HirKind::Repetition(repetition) => {
                let (min, max) = (repetition.min as usize, repetition.max.map_or(usize::MAX, |max| max as usize));
                let extra = pumped.filter(|_| self.rng.u32(..4) > 0).unwrap_or_else(|| self.rng.usize(..4));
                let mut last_len = None;
                for done in 0..max.min(min.saturating_add(extra)) {
                    // Nested loops that add nothing would take exponential time.
                    if done >= min && (word.len() >= pumped.unwrap_or(SHORT_WORD) || last_len == Some(word.len())) {
                        break;
                    }
                    last_len = Some(word.len());
                    self.walk(&repetition.sub, None, word);
                }
            }
        }
    }

    /// Mostly an end of the range, or a letter that patterns use.
    fn member(&mut self, first: u32, last: u32) -> u32 {
        let common = self.rng.choice(['a', 'a', 'b', 'c', 'Z', '0', ' ', 'é', 'я', '€']).map(u32::from);
        match (self.rng.u32(..8), common.filter(|common| (first..=last).contains(common))) {
            (0..6, Some(common)) => common,
            (0 | 1 | 6, _) => first,
            (2, _) => last,
            _ => self.rng.u32(first..=last),
        }
    }
}
