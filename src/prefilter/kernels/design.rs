//! A kernel with what it is expected to cost.

use super::kernel::{Cursor, Kernel};
use crate::cost;

/// Fewer hits in a sample say little about their rate.
pub const TELLING_HITS: usize = 8;

/// The needles in each bucket of a fingerprint.
pub type Members = Vec<Vec<u32>>;

pub struct Design {
    pub kernel: Kernel,
    /// Empty unless the kernel has a fingerprint whose buckets tell which needle was hit.
    pub members: Members,
    /// The kernel's cycles per byte, and its hits per byte.
    pub scan_cost: f32,
    pub rate: f32,
    /// How far into each needle its hit is reported, and how much further at most.
    pub shifts: Vec<usize>,
    pub slack: usize,
}

impl Design {
    pub fn new(kernel: Kernel, scan_cost: f32, rate: f32, shifts: Vec<usize>) -> Design {
        Design { kernel, members: vec![], scan_cost, rate, shifts, slack: 0 }
    }

    /// In cycles per byte.
    pub fn cost(&self) -> f32 {
        // Each further start that a hit leaves open takes a shorter anchored search.
        self.scan_cost + self.rate * cost::CANDIDATE as f32 * (1.0 + self.slack as f32 / 2.0)
    }

    /// Where hits are common enough for a sample to count them, the count replaces the estimate.
    pub fn tried_on(mut self, sample: &[u8]) -> Design {
        // Hits of bit streams that touch mostly lie in one match, which is taken to be this long.
        let joined = if matches!(self.kernel, Kernel::BitStreams(_)) { 8 } else { 1 };
        let (mut last, mut touching) = (usize::MAX - 1, 0);
        let hits = self.hits_in(sample).filter(|&hit| {
            touching = if std::mem::replace(&mut last, hit) + 1 == hit { touching + 1 } else { 0 };
            touching % joined == 0
        });
        let hits = hits.count();
        let rate = hits.max(TELLING_HITS) as f32 / sample.len().max(1) as f32;
        self.rate = if hits >= TELLING_HITS { rate } else { self.rate.min(rate) };
        self
    }

    pub fn hits_in(&self, sample: &[u8]) -> impl Iterator<Item = usize> {
        let mut cursor = Cursor::default();
        std::iter::from_fn(move || self.kernel.next_hit(&mut cursor, sample, 0, true))
    }
}
