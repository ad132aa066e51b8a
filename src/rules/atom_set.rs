//! Finds all atoms of all rules in one pass.
//!
//! The trigram filter names the positions where a key may start, and the lengths that it can have. A lookup by hash gives
//! the atoms with that key, and each of those is compared whole.

use super::atoms::{Atom, KEY_LENS, MAX_ATOM_LEN};
use crate::memory::held;
use crate::prefilter::spell;
use crate::simd::hash::{first_eight, slot};
use crate::simd::{ByteSet, Level, TRIGRAM_OFFSETS, Trigrams};
use std::collections::HashMap;

/// The length of the keys in each bucket of the filter. Most keys have the greatest, so that gets several buckets.
const LEN_OF_BUCKET: [usize; 8] = [2, 3, 4, 5, 6, 6, 6, 6];
const LONGEST_BUCKETS: u8 = 0xF0;

/// A byte set's place in [`AtomSet::sets`].
type SetId = u16;

/// An atom as a search reads it.
struct Row {
    /// The bits on which the members of each set agree, and their values. For a byte or a letter in either case, that is all.
    care: u128,
    want: u128,
    /// What may stand before it, its own sets, and what may stand after it, with a bit for each that is left to test.
    sets: [SetId; MAX_ATOM_LEN + 2],
    untested: u32,
    len: u8,
    /// Where its key begins.
    shift: u8,
    clause: u32,
}

pub struct AtomSet {
    filter: Trigrams,
    /// Each spelling of each key with its row, in the order of their hashes, and where those of each hash begin.
    keys: Vec<(u64, u32)>,
    firsts: Vec<u32>,
    rows: Vec<Row>,
    sets: Vec<ByteSet>,
}

/// The first `len` of eight bytes, in lower case. The others are zero, which no folded byte is.
#[inline(always)]
fn key_of(bytes: u64, len: usize) -> u64 {
    (bytes | 0x2020_2020_2020_2020) & u64::MAX >> (64 - 8 * len)
}

/// The last `len` bytes of the text, fewer than sixteen, padded with zeros.
#[inline(always)]
fn last_bytes(text: &[u8], len: usize) -> u128 {
    match text.last_chunk() {
        Some(&last) => u128::from_le_bytes(last).unbounded_shr(8 * (16 - len as u32)),
        None => text[text.len() - len..].iter().rev().fold(0, |all, &byte| all << 8 | u128::from(byte)),
    }
}

impl AtomSet {
    /// For the atoms of each clause.
    pub fn new(clauses: &[Vec<Atom>], level: Level) -> AtomSet {
        let sets = vec![ByteSet::ALL];
        let mut this = AtomSet { filter: Trigrams::new(level), keys: vec![], firsts: vec![], rows: vec![], sets };
        let (mut ids, mut room) = (HashMap::new(), vec![]);
        for (clause, atom) in
            (0..).zip(clauses).flat_map(|(clause, atoms)| atoms.iter().map(move |atom| (clause, atom)))
        {
            let key = &atom.key;
            // Where the text ends, the filter sees zeros.
            let before = key.start.checked_sub(1).map_or(atom.behind, |last| atom.sets[last]);
            let after = atom.sets.get(key.end).copied().unwrap_or(atom.ahead | ByteSet::of(0));
            for &spelling in spell(&atom.sets[key.clone()], &mut room) {
                this.add_key(key_of(spelling, key.len()), key.len(), &before, &after);
            }
            let row = this.row(atom, key.start, clause, &mut ids);
            this.rows.push(row);
        }
        let slots = (2 * this.keys.len()).next_power_of_two();
        this.keys.sort_unstable_by_key(|&(key, _)| slot(key, slots));
        this.firsts = vec![0; slots + 1];
        this.keys.iter().for_each(|&(key, _)| this.firsts[slot(key, slots) + 1] += 1);
        (0..slots).for_each(|slot| this.firsts[slot + 1] += this.firsts[slot]);
        this
    }

    /// Adds a key of the row that is about to be pushed, with what can stand before and after it.
    fn add_key(&mut self, key: u64, len: usize, before: &ByteSet, after: &ByteSet) {
        self.keys.push((key, self.rows.len() as u32));
        // Keys that begin alike share a bucket, as mixing their trigrams makes few words that are not there.
        let bucket = len - KEY_LENS.start + if len + 1 == KEY_LENS.end { key as usize % 4 } else { 0 };
        // One trigram says too little about a key of two bytes, so the filter looks for that from the byte before it.
        let (word, len) = if bucket == 0 { (key << 8, len + 1) } else { (key, len) };
        for offset in 0..TRIGRAM_OFFSETS {
            let trigram = (word >> (8 * offset)) as u32;
            match len.saturating_sub(offset) {
                3 if bucket == 0 => {
                    before.iter().for_each(|byte| self.filter.allow(bucket, offset, trigram | u32::from(byte)))
                }
                3.. => self.filter.allow(bucket, offset, trigram),
                2 => self.filter.allow_pair(bucket, offset, trigram, after),
                _ => self.filter.allow_any(bucket, offset),
            }
        }
    }

    fn row(&mut self, atom: &Atom, shift: usize, clause: u32, ids: &mut HashMap<ByteSet, SetId>) -> Row {
        let mut row =
            Row { care: 0, want: 0, sets: [0; _], untested: 0, len: atom.sets.len() as u8, shift: shift as u8, clause };
        for (index, set) in [&atom.behind].into_iter().chain(&atom.sets).chain([&atom.ahead]).enumerate() {
            if let Some(first) = set.iter().next().filter(|_| (1..=atom.sets.len()).contains(&index)) {
                let free = set.iter().fold(0, |free, byte| free | (byte ^ first));
                row.care |= u128::from(!free) << (8 * (index - 1));
                row.want |= u128::from(first & !free) << (8 * (index - 1));
                if set.len() == 1 << free.count_ones() {
                    continue;
                }
            }
            // Past the last number, further sets go untested.
            let new = || SetId::try_from(self.sets.len()).inspect(|_| self.sets.push(*set)).unwrap_or(0);
            row.sets[index] = if *set == ByteSet::ALL { 0 } else { *ids.entry(*set).or_insert_with(new) };
            row.untested |= u32::from(row.sets[index] != 0) << index;
        }
        row
    }

    /// Reports the clause and the start of each atom whose key lies in `text[from..to]`. The starts ascend, except by less
    /// than an atom's length. It gives up, and says so, after comparing more than `fuel` atoms.
    #[inline(always)]
    pub fn find(
        &self,
        text: &[u8],
        from: usize,
        to: usize,
        mut fuel: usize,
        mut report: impl FnMut(u32, usize),
    ) -> bool {
        let mut look_up = |at: usize, len: usize| {
            let (key, slots) = (key_of(first_eight(&text[at..]), len), self.firsts.len() - 1);
            let firsts = &self.firsts[slot(key, slots)..][..2];
            for &(_, row) in self.keys[firsts[0] as usize..firsts[1] as usize].iter().filter(|it| it.0 == key) {
                let row = &self.rows[row as usize];
                fuel = fuel.saturating_sub(1);
                if let Some(start) = at.checked_sub(row.shift.into()).filter(|&start| self.fits(row, text, start)) {
                    report(row.clause, start);
                }
            }
            fuel > 0
        };
        // The filter cannot see a key of two bytes that has none before it.
        look_up(from, KEY_LENS.start)
            && self.filter.scan(
                &text[..text.len().min(to + 1)],
                from,
                #[inline(always)]
                |at, buckets| {
                    // One lookup serves all buckets of the longest keys.
                    let mut buckets = buckets & !LONGEST_BUCKETS | u8::from(buckets & LONGEST_BUCKETS != 0) << 7;
                    while let Some(&len) = LEN_OF_BUCKET.get(buckets.trailing_zeros() as usize) {
                        if !look_up(at + usize::from(len == KEY_LENS.start), len) {
                            return false;
                        }
                        buckets &= buckets - 1;
                    }
                    true
                },
            )
    }

    #[inline(always)]
    fn fits(&self, row: &Row, text: &[u8], start: usize) -> bool {
        let rest = &text[start..];
        let bytes =
            rest.first_chunk().map_or_else(|| last_bytes(text, rest.len()), |&bytes| u128::from_le_bytes(bytes));
        let (mut fits, mut untested) =
            (bytes & row.care == row.want && usize::from(row.len) <= rest.len(), row.untested);
        while fits && let Some(&id) = row.sets.get(untested.trailing_zeros() as usize) {
            let byte = text.get((start + untested.trailing_zeros() as usize).wrapping_sub(1));
            (fits, untested) =
                (byte.is_none_or(|&byte| self.sets[usize::from(id)].contains(byte)), untested & (untested - 1));
        }
        fits
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn memory_usage(&self) -> usize {
        self.filter.memory_usage() + held(&self.keys) + held(&self.firsts) + held(&self.rows) + held(&self.sets)
    }
}
