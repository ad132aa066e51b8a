//! Numbers lists of words, so that equal lists get equal numbers. They lie end to end in one allocation.

use crate::memory::held;
use crate::simd::hash::spread_up;

#[derive(Clone, Default)]
pub(crate) struct Interner {
    pub words: Vec<u32>,
    /// Where each list ends in `words`.
    ends: Vec<u32>,
    /// Open addressing; a list's number plus one, or zero.
    buckets: Vec<u32>,
}

impl Interner {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn offset(&self, number: usize) -> usize {
        number.checked_sub(1).map_or(0, |before| self.ends[before] as usize)
    }

    pub fn get(&self, number: usize) -> &[u32] {
        &self.words[self.offset(number)..self.ends[number] as usize]
    }

    /// The number of `list`, which is [`Interner::len`] if it is new.
    pub fn intern(&mut self, list: &[u32]) -> usize {
        if self.buckets.len() <= 2 * self.len() {
            self.buckets = vec![0; (2 * self.buckets.len()).max(64)];
            for number in 0..self.len() {
                let bucket = self.bucket(self.get(number));
                self.buckets[bucket] = number as u32 + 1;
            }
        }
        let bucket = self.bucket(list);
        if self.buckets[bucket] == 0 {
            self.words.extend_from_slice(list);
            self.ends.push(self.words.len() as u32);
            self.buckets[bucket] = self.len() as u32;
        }
        self.buckets[bucket] as usize - 1
    }

    /// The bucket that holds `list`, or else the free one where it belongs.
    fn bucket(&self, list: &[u32]) -> usize {
        let hash = list.iter().fold(1, |hash: u64, &word| spread_up(hash.rotate_left(26) ^ u64::from(word)));
        let mut bucket = (hash >> (64 - self.buckets.len().ilog2())) as usize;
        while self.buckets[bucket] != 0 && self.get(self.buckets[bucket] as usize - 1) != list {
            bucket = (bucket + 1) & (self.buckets.len() - 1);
        }
        bucket
    }

    pub fn clear(&mut self) {
        self.words.clear();
        self.ends.clear();
        self.buckets.clear();
    }

    pub fn memory_usage(&self) -> usize {
        held(&self.words) + held(&self.ends) + held(&self.buckets)
    }

    /// The part of that which is filled.
    pub fn bytes_in_use(&self) -> usize {
        size_of::<u32>() * (self.words.len() + self.ends.len() + self.buckets.len())
    }
}
