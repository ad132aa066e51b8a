//! One interface to all kernels, and how far one has got in a text.

use super::bit_streams::StartStreams;
use crate::simd::{Fingerprint, Grams, HashedSet, HitBlock, Hits, WIDTH};
use std::fmt;

/// After so many scans in a row that soon found a hit, the kernel marks a block at a time, which takes an allocation.
const NEAR_HITS_BEFORE_BLOCKS: usize = 8;

/// The technique by which a prefilter finds its hits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KernelKind {
    /// A few probed bytes are compared, or looked up in buckets as in Teddy.
    Fingerprint,
    /// The first bytes at each position are looked up by hash.
    Hashed,
    /// The same, but only at the hits of a fingerprint.
    ScreenedHashed,
    /// Q-grams are looked up by hash at a stride.
    Grams,
    /// `memmem`, or the packed searcher of `aho-corasick`.
    Substring,
    /// The whole pattern runs as Parabix bit streams.
    BitStreams,
}

pub enum Kernel {
    Fingerprint(Fingerprint),
    Hashed(HashedSet),
    BitStreams(StartStreams),
    Grams(Grams),
    Literal(Box<memchr::memmem::Finder<'static>>),
    Packed(Box<aho_corasick::packed::Searcher>),
}

#[derive(Default)]
pub struct Cursor {
    /// Hits that are found but not handed out: these, then those of the block.
    pending: Hits,
    block: Option<Box<HitBlock>>,
    /// The kernel goes on from here.
    scanned: usize,
    /// How many scans in a row soon found a hit.
    near_hits: usize,
}

impl Cursor {
    /// No hit that is still to be handed out lies before this position.
    #[inline(always)]
    pub fn next_possible_hit(&self) -> usize {
        let hits = (self.pending.mask != 0).then_some(self.pending).or_else(|| self.block.as_ref()?.peek());
        hits.map_or(self.scanned, Hits::first)
    }
}

impl Kernel {
    pub fn kind(&self) -> KernelKind {
        match self {
            Kernel::Fingerprint(_) => KernelKind::Fingerprint,
            Kernel::Hashed(set) if set.screen.is_some() => KernelKind::ScreenedHashed,
            Kernel::Hashed(_) => KernelKind::Hashed,
            Kernel::BitStreams(_) => KernelKind::BitStreams,
            Kernel::Grams(_) => KernelKind::Grams,
            Kernel::Literal(_) | Kernel::Packed(_) => KernelKind::Substring,
        }
    }

    /// Its fingerprint, if it is one or has one in front.
    #[inline(always)]
    pub fn fingerprint(&self) -> Option<&Fingerprint> {
        match self {
            Kernel::Fingerprint(fingerprint) => Some(fingerprint),
            Kernel::Hashed(set) => set.screen.as_deref(),
            _ => None,
        }
    }

    /// The first hits from `from` on, or an empty mask.
    #[inline(always)]
    pub fn find(&self, text: &[u8], from: usize) -> Hits {
        match self {
            Kernel::Fingerprint(fingerprint) => fingerprint.find(text, from),
            Kernel::Hashed(set) => set.find(text, from),
            _ => self.find_one(text, from).map_or(Hits::default(), |base| Hits { base, mask: 1 }),
        }
    }

    fn find_one(&self, text: &[u8], from: usize) -> Option<usize> {
        let rest = text.get(from..)?;
        let offset = match self {
            Kernel::Grams(grams) => grams.find(rest),
            Kernel::Literal(finder) => finder.find(rest),
            Kernel::Packed(searcher) => searcher.find(rest).map(|found| found.start()),
            _ => unreachable!("the others report many hits at once"),
        };
        Some(from + offset?)
    }

    /// The next hit from `from` on, which must never decrease. Unless it `may_go_far`, it reads on only where hits
    /// are frequent, and stops at a block without any.
    #[inline(always)]
    pub fn next_hit(&self, cursor: &mut Cursor, text: &[u8], from: usize, may_go_far: bool) -> Option<usize> {
        loop {
            if cursor.pending.mask == 0 {
                let known = cursor.block.as_mut().and_then(|block| block.take());
                cursor.pending = known.or_else(|| self.scan_on(cursor, text, from, may_go_far))?;
            }
            // As a branch, this test lets the processor fetch the next hit before the last match's end is known.
            let hit = cursor.pending.first();
            if hit >= from {
                cursor.pending.mask &= cursor.pending.mask - 1;
                return Some(hit);
            }
            cursor.pending = cursor.pending.at_or_after(from);
        }
    }

    /// The next hits that the cursor has not seen.
    #[inline(never)]
    fn scan_on(&self, cursor: &mut Cursor, text: &[u8], from: usize, may_go_far: bool) -> Option<Hits> {
        if !may_go_far {
            let is_busy = cursor.near_hits > 1;
            return is_busy.then(|| self.fill_block(cursor, text, from))??.take();
        }
        while (cursor.near_hits >= NEAR_HITS_BEFORE_BLOCKS || matches!(self, Kernel::BitStreams(_)))
            && let Some(block) = self.fill_block(cursor, text, from)
        {
            if let Some(hits) = block.take() {
                return Some(hits);
            }
        }
        let hits = match self {
            Kernel::BitStreams(_) => return None,
            // Going on from where it stopped, a fingerprint need not wait until the last match's end is known.
            Kernel::Fingerprint(fingerprint) if from <= cursor.scanned + WIDTH => {
                fingerprint.find(text, cursor.scanned)
            }
            _ => self.find(text, from.max(cursor.scanned)),
        };
        let is_near = hits.base < cursor.scanned + HitBlock::LEN;
        cursor.near_hits = (cursor.near_hits + 1) * usize::from(is_near);
        let len = if matches!(self, Kernel::Fingerprint(_) | Kernel::Hashed(_)) { WIDTH } else { 1 };
        (hits.mask != 0).then(|| cursor.scanned = hits.base + len).map(|()| hits)
    }

    /// Marks the hits of the next block, unless the kernel cannot or the text has no room for one.
    fn fill_block<'c>(&self, cursor: &'c mut Cursor, text: &[u8], from: usize) -> Option<&'c mut HitBlock> {
        cursor.near_hits = 0;
        let (from, block) = (from.max(cursor.scanned), cursor.block.get_or_insert_with(|| Box::new(HitBlock::EMPTY)));
        match self {
            Kernel::Fingerprint(fingerprint) => fingerprint.fill(text, from, block).then_some(())?,
            Kernel::Hashed(set) => set.fill(text, from, block).then_some(())?,
            Kernel::BitStreams(streams) if from < text.len() => streams.fill(text, from, block),
            _ => return None,
        }
        cursor.scanned = block.end;
        // A block pays only if it spares the kernel at least one exit.
        cursor.near_hits = NEAR_HITS_BEFORE_BLOCKS - usize::from(block.vectors_left() <= 1);
        Some(block)
    }

    pub fn memory_usage(&self) -> usize {
        match self {
            Kernel::Fingerprint(fingerprint) => fingerprint.memory_usage(),
            Kernel::Hashed(set) => set.memory_usage(),
            Kernel::BitStreams(streams) => streams.memory_usage(),
            Kernel::Grams(grams) => grams.memory_usage(),
            Kernel::Literal(_) => 0,
            Kernel::Packed(searcher) => searcher.memory_usage(),
        }
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Kernel::Fingerprint(fingerprint) => write!(f, "fingerprint, {fingerprint}"),
            Kernel::Hashed(set) => write!(f, "{set}"),
            Kernel::BitStreams(streams) => write!(f, "{} gates over class bitmasks", streams.gate_count()),
            Kernel::Grams(grams) => f.write_str(&grams.describe()),
            Kernel::Literal(_) => f.write_str("memmem"),
            Kernel::Packed(_) => f.write_str("aho-corasick"),
        }
    }
}
