//! Long lists of plain words, looked up by hash. Their DFA has a state for every prefix, so it is slow to build and
//! soon outgrows any cache.
//!
//! The first bytes at a place tell which lengths a word can have there, and each length takes one lookup.

use crate::nfa::{Found, PatternId};
use crate::simd::hash::{spread_up, spread_wide};
use crate::simd::{Level, Simd, with_simd};
use crate::syntax::{branches, without_groups};
use regex_syntax::hir::{Hir, HirKind};

/// The different lengths that words may have: one bit each.
const MAX_LENGTHS: usize = 128;
/// Each length is hashed anew, so this bounds the work per place.
const MAX_LEN: u32 = 256;
/// Short prefixes are common in any text, so a word is known by the longest of these that it has: the length of the
/// shortest word, or one of the longer ones here.
const LONGER_PREFIXES: [usize; 2] = [4, 6];
const MAX_TIERS: usize = 1 + LONGER_PREFIXES.len();
/// What a place costs, and a place that passes the first test, in steps of a DFA.
const STEPS_PER_PLACE: usize = 1;
const STEPS_PER_CANDIDATE: usize = 12;
/// The first test is one bit, and with this many per word few places pass it by chance.
const BITS_PER_WORD: usize = 32;

pub(super) struct Dictionary {
    /// In order of priority, end to end.
    bytes: Vec<u8>,
    words: Vec<Word>,
    /// By the hash of a word's first bytes: a bit, and the lengths of such words as places in `lengths`.
    known: Vec<u64>,
    length_masks: Vec<u128>,
    lengths: Vec<usize>,
    /// For each length of prefix, its bytes among eight that are loaded.
    tiers: Vec<u64>,
    /// Open addressing by the hash of the whole word: some bits of that hash, and the word's number plus one.
    buckets: Vec<(u32, u32)>,
    longest: bool,
    level: Level,
}

struct Word {
    start: usize,
    len: u32,
    pattern: PatternId,
}

#[inline(always)]
fn mix(word: u64) -> u64 {
    let product = spread_wide(word);
    (product >> 64) as u64 ^ product as u64
}

/// The first eight bytes, padded with zeros.
#[inline(always)]
fn load(bytes: &[u8]) -> u64 {
    match bytes.first_chunk() {
        Some(&eight) => u64::from_le_bytes(eight),
        None => bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

/// The hash of the first `len` bytes of `text`.
#[inline(always)]
fn hash(text: &[u8], len: usize) -> u64 {
    let whole = (0..(len - 1) / 8).fold(len as u64, |hash, index| mix(hash ^ load(&text[8 * index..])));
    mix(whole ^ load(&text[(len - 1) / 8 * 8..]) << (8 * (7 - (len - 1) % 8)))
}

impl Dictionary {
    /// `None` unless every pattern is a word or a choice of words.
    pub fn new(hirs: &[Hir], longest: bool, level: Level) -> Option<Dictionary> {
        let (mut bytes, mut words, mut lengths) = (vec![], vec![], vec![]);
        for (pattern, hir) in (0..).map(PatternId).zip(hirs) {
            for branch in branches(hir) {
                let HirKind::Literal(literal) = without_groups(branch).kind() else { return None };
                words.push(Word {
                    start: bytes.len(),
                    len: u32::try_from(literal.0.len()).ok().filter(|&len| len <= MAX_LEN)?,
                    pattern,
                });
                bytes.extend_from_slice(&literal.0);
                if let Err(place) = lengths.binary_search(&literal.0.len()) {
                    (lengths.len() < MAX_LENGTHS).then(|| lengths.insert(place, literal.0.len()))?;
                }
            }
        }
        let (size, shortest) = (words.len().next_power_of_two().max(2), *lengths.first()?.min(&8));
        let longer =
            LONGER_PREFIXES.into_iter().filter(|len| (shortest + 1..=lengths[lengths.len() - 1]).contains(len));
        let prefixes: Vec<usize> = std::iter::once(shortest).chain(longer).collect();
        let mut this = Dictionary {
            known: vec![0; (size * BITS_PER_WORD).div_ceil(64)],
            length_masks: vec![0; size],
            tiers: prefixes.iter().map(|&len| u64::MAX >> (64 - 8 * len)).collect(),
            buckets: vec![(0, 0); 2 * size],
            bytes,
            words,
            lengths,
            longest,
            level,
        };
        for number in 0..this.words.len() {
            let word = &this.bytes[this.words[number].start..][..this.words[number].len as usize];
            let tier = prefixes.iter().rposition(|&len| len <= word.len())?;
            let (prefix, (bucket, check)) = (this.prefix(load(word), this.tiers[tier]), this.bucket(word, word.len()));
            this.known[prefix / 64] |= 1 << (prefix % 64);
            this.length_masks[prefix / BITS_PER_WORD] |= 1 << this.lengths.binary_search(&word.len()).ok()?;
            // Of equal words the first wins.
            if this.buckets[bucket].1 == 0 {
                this.buckets[bucket] = (check, number as u32 + 1);
            }
        }
        Some(this)
    }

    /// The bucket of the word `text[..len]`, or else the free one where it belongs, and the hash bits kept there.
    #[inline(always)]
    fn bucket(&self, text: &[u8], len: usize) -> (usize, u32) {
        let hash = hash(text, len);
        let (mut bucket, check) = (hash as usize, (hash >> 32) as u32);
        loop {
            bucket &= self.buckets.len() - 1;
            let (kept, number) = self.buckets[bucket];
            let is_it = |word: &Word| self.bytes[word.start..][..word.len as usize] == text[..len];
            if number == 0 || (kept == check && is_it(&self.words[number as usize - 1])) {
                return (bucket, check);
            }
            bucket += 1;
        }
    }

    /// The place in `known` of the prefix of eight bytes that `mask` leaves.
    #[inline(always)]
    fn prefix(&self, bytes: u64, mask: u64) -> usize {
        let bits = self.known.len().trailing_zeros() + u64::BITS.ilog2();
        (spread_up(bytes & mask) >> (64 - bits)) as usize
    }

    /// The first match from `from` on. It adds what the search has cost to `steps`.
    pub fn find(&self, text: &[u8], from: usize, steps: &mut usize) -> Option<Found> {
        let found = match self.tiers[..] {
            [first] => self.find_by([first], text, from, steps),
            [first, second] => self.find_by([first, second], text, from, steps),
            _ => self.find_by::<MAX_TIERS>(self.tiers[..].try_into().ok()?, text, from, steps),
        };
        *steps += STEPS_PER_PLACE * found.map_or(text.len(), |found| found.end).saturating_sub(from);
        found
    }

    #[inline(always)]
    fn find_by<const TIERS: usize>(
        &self,
        tiers: [u64; TIERS],
        text: &[u8],
        from: usize,
        steps: &mut usize,
    ) -> Option<Found> {
        // Only for the scalar instructions that come with the vectors.
        with_simd!(self.level, |_simd| {
            let mut start = from;
            loop {
                let passes = |bytes: u64| {
                    let bit = |&mask| self.known[self.prefix(bytes, mask) / 64] >> (self.prefix(bytes, mask) % 64);
                    tiers.iter().map(bit).fold(0, |any, bit| any | bit) & 1 == 1
                };
                while text
                    .get(start..)
                    .and_then(<[u8]>::first_chunk)
                    .is_some_and(|&eight| !passes(u64::from_le_bytes(eight)))
                {
                    start += 1;
                }
                let rest = text.get(start..).filter(|rest| !rest.is_empty())?;
                *steps += STEPS_PER_CANDIDATE;
                let lengths = |&mask| {
                    let prefix = self.prefix(load(rest), mask);
                    self.length_masks[prefix / BITS_PER_WORD] * u128::from(self.known[prefix / 64] >> (prefix % 64) & 1)
                };
                if let Some(word) = self.word_at(rest, tiers.iter().map(lengths).fold(0, |all, more| all | more)) {
                    return Some(Found { start, end: start + word.len as usize, pattern: word.pattern });
                }
                start += 1;
            }
        })
    }

    #[inline(never)]
    fn word_at(&self, text: &[u8], mut lengths: u128) -> Option<&Word> {
        let mut best = u32::MAX;
        while let Some(&len) = self.lengths.get(lengths.trailing_zeros() as usize).filter(|&&len| len <= text.len()) {
            if let Some(number) = self.buckets[self.bucket(text, len).0].1.checked_sub(1) {
                best = if self.longest { number } else { number.min(best) };
            }
            lengths &= lengths - 1;
        }
        self.words.get(best as usize)
    }

    pub fn memory_usage(&self) -> usize {
        let tables =
            size_of_val(&self.known[..]) + size_of_val(&self.length_masks[..]) + size_of_val(&self.buckets[..]);
        self.bytes.len() + size_of_val(&self.words[..]) + tables
    }
}
