//! Long lists of plain words, looked up by hash. Their DFA has a state for every prefix, so it is slow to build and
//! soon outgrows any cache.
//!
//! The first bytes at a position tell which lengths a word can have there, and each length takes one lookup. Longer
//! prefixes narrow the choice among words that start alike. A prefilter skips most positions.

use super::goal::Verdict;
use crate::cost;
use crate::memory::held;
use crate::nfa::PatternId;
use crate::simd::hash::{first_eight, spread_up, spread_wide};

/// This bounds the bytes hashed per position.
const MAX_LEN: u32 = 256;
/// Short prefixes are common in any text, so a word is known by the longest of these that it has: the length of the
/// shortest word, or one of the longer ones here.
const LONGER_PREFIXES: [usize; 2] = [4, 6];
/// URLs and paths share their first bytes, so a word is also known by its prefixes of 32, 48, 64... bytes.
const CHECKPOINT_GAP: usize = 16;

/// One bit for each of the different lengths that words have.
type Lengths = u128;

pub struct Dictionary {
    /// In order of priority, end to end.
    bytes: Vec<u8>,
    words: Vec<Word>,
    /// By the hash of a word's first bytes: two bits, which few other prefixes have both of, and the lengths of such words
    /// as indexes in `lengths`.
    known: Vec<u32>,
    length_masks: Vec<Lengths>,
    lengths: Vec<usize>,
    /// For each length of a first prefix, its bytes among eight that are loaded.
    tiers: Vec<u64>,
    /// Open addressing by the hash of the whole word: some bits of that hash, and the word's number plus one.
    buckets: Vec<(u32, u32)>,
    longest: bool,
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

/// Hashes ever longer prefixes of a text, and reads it only once for that.
struct Hasher<'t> {
    text: &'t [u8],
    /// The hash of so many bytes, a multiple of eight.
    whole: u64,
    done: usize,
}

impl Hasher<'_> {
    #[inline(always)]
    fn new(text: &[u8]) -> Hasher<'_> {
        Hasher { text, whole: 0, done: 0 }
    }

    #[inline(always)]
    fn hash(&mut self, len: usize) -> u64 {
        while self.done + 8 < len {
            (self.whole, self.done) = (mix(self.whole ^ first_eight(&self.text[self.done..])), self.done + 8);
        }
        let last = first_eight(&self.text[self.done..]) << (8 * (self.done + 8 - len));
        mix(self.whole ^ last ^ spread_up(len as u64))
    }
}

fn checkpoints(len: usize) -> impl ExactSizeIterator<Item = usize> {
    (2 * CHECKPOINT_GAP..len + 1).step_by(CHECKPOINT_GAP)
}

impl Dictionary {
    /// For words in order of priority, each with its pattern. `None` if one is too long, or they have too many lengths.
    pub fn new(list: &[(u32, &[u8])], longest: bool) -> Option<Dictionary> {
        let (mut bytes, mut words, mut lengths) = (vec![], Vec::with_capacity(list.len()), vec![]);
        for &(pattern, word) in list {
            let len = u32::try_from(word.len()).ok().filter(|&len| len <= MAX_LEN)?;
            words.push(Word { start: bytes.len(), len, pattern: PatternId(pattern) });
            bytes.extend_from_slice(word);
            if let Err(index) = lengths.binary_search(&word.len()) {
                (lengths.len() < Lengths::BITS as usize).then(|| lengths.insert(index, word.len()))?;
            }
        }
        let prefix_count: usize = words.iter().map(|word| 1 + checkpoints(word.len as usize).len()).sum();
        let size = prefix_count.next_power_of_two().max(2);
        let (shortest, longest_len) = (*lengths.first()?.min(&8), *lengths.last()?);
        let longer = LONGER_PREFIXES.into_iter().filter(|len| (shortest + 1..=longest_len).contains(len));
        let mut this = Dictionary {
            known: vec![0; size],
            length_masks: vec![0; size],
            tiers: std::iter::once(shortest).chain(longer).map(|len| u64::MAX >> (64 - 8 * len)).collect(),
            buckets: vec![(0, 0); 2 * words.len().next_power_of_two()],
            bytes,
            words,
            lengths,
            longest,
        };
        for (number, &(_, word)) in list.iter().enumerate() {
            let mut hasher = Hasher::new(word);
            let first_key =
                first_eight(word) & this.tiers.iter().rfind(|mask| mask.count_ones() as usize <= 8 * word.len())?;
            let length = 1 << this.lengths.binary_search(&word.len()).ok()?;
            for key in std::iter::once(first_key).chain(checkpoints(word.len()).map(|len| hasher.hash(len))) {
                let (slot, bits) = this.slot(key);
                this.known[slot] |= bits;
                this.length_masks[slot] |= length;
            }
            let (bucket, check) = this.bucket(&mut hasher, word.len());
            // Of equal words the first wins.
            if this.buckets[bucket].1 == 0 {
                this.buckets[bucket] = (check, number as u32 + 1);
            }
        }
        Some(this)
    }

    /// The bucket of the word that the first `len` bytes are, or else the free one where it belongs, and the hash bits
    /// kept there.
    #[inline(always)]
    fn bucket(&self, hasher: &mut Hasher<'_>, len: usize) -> (usize, u32) {
        let (hash, text) = (hasher.hash(len), hasher.text);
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

    /// The slot and the two bits of `key`, which is a short prefix or the hash of a long one.
    #[inline(always)]
    fn slot(&self, key: u64) -> (usize, u32) {
        let hash = spread_up(key) >> (64 - 2 * u32::BITS.ilog2() - self.known.len().trailing_zeros());
        ((hash / 32 / 32) as usize, 1 << (hash / 32 % 32) | 1 << (hash % 32))
    }

    /// The lengths that a word with this prefix can have.
    #[inline(always)]
    fn lengths_for(&self, key: u64) -> Lengths {
        let (slot, bits) = self.slot(key);
        self.length_masks[slot] * Lengths::from(self.known[slot] & bits == bits)
    }

    #[inline(always)]
    pub fn find_at(&self, text: &[u8], start: usize) -> Verdict {
        let bytes = first_eight(&text[start..]);
        match self.tiers.iter().fold(0, |all, mask| all | self.lengths_for(bytes & mask)) {
            0 => Verdict::new(None, start, cost::LOOKUP),
            lengths => self.word_at(text, start, lengths),
        }
    }

    #[inline(never)]
    fn word_at(&self, text: &[u8], start: usize, mut lengths: Lengths) -> Verdict {
        let (mut hasher, left) = (Hasher::new(&text[start..]), text.len() - start);
        let (mut best, mut checkpoint, mut hashes) = (u32::MAX, 2 * CHECKPOINT_GAP, 1);
        while let Some(&len) = self.lengths.get(lengths.trailing_zeros() as usize).filter(|&&len| len <= left) {
            hashes += 1;
            if len >= checkpoint {
                lengths &= self.lengths_for(hasher.hash(checkpoint));
                checkpoint += CHECKPOINT_GAP;
                continue;
            }
            if let Some(number) = self.buckets[self.bucket(&mut hasher, len).0].1.checked_sub(1) {
                best = if self.longest { number } else { number.min(best) };
            }
            lengths &= lengths - 1;
        }
        let found = self.words.get(best as usize).map(|word| (start + word.len as usize, word.pattern));
        Verdict::new(found, start + hasher.done, hashes * cost::LOOKUP)
    }

    pub fn len(&self) -> usize {
        self.words.len()
    }

    pub fn memory_usage(&self) -> usize {
        let tables = held(&self.known) + held(&self.length_masks) + held(&self.buckets);
        self.bytes.capacity() + held(&self.words) + tables
    }
}
