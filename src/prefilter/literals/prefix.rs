//! The prefix bound: how far back from a position in a match its start can lie.

use crate::prefilter::sample::Frequencies;
use crate::simd::{ByteSet, Level};

pub const UNBOUNDED: usize = usize::MAX;
/// Each segment costs a scan per candidate.
const MAX_SEGMENTS: usize = 4;

/// From `min` to `max` bytes, all in `bytes`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Segment {
    pub bytes: ByteSet,
    pub min: usize,
    pub max: usize,
}

impl Segment {
    pub const EMPTY: Segment = Segment { bytes: ByteSet::EMPTY, min: 0, max: 0 };

    pub fn any(min: usize, max: usize) -> Segment {
        Segment { bytes: ByteSet::ALL, min, max }
    }

    /// One byte of each of `sets`.
    pub fn of(sets: &[ByteSet]) -> Segment {
        Segment { bytes: sets.iter().fold(ByteSet::EMPTY, |all, &set| all | set), min: sets.len(), max: sets.len() }
    }

    pub fn then(self, next: Segment) -> Segment {
        Segment {
            bytes: self.bytes | next.bytes,
            min: self.min.saturating_add(next.min),
            max: self.max.saturating_add(next.max),
        }
    }

    pub fn or(self, other: Segment) -> Segment {
        Segment { bytes: self.bytes | other.bytes, min: self.min.min(other.min), max: self.max.max(other.max) }
    }
}

/// What lies between the start of a match and a position in it: these segments, in order.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct PrefixBound(pub Vec<Segment>);

impl PrefixBound {
    pub fn then(mut self, next: Segment) -> PrefixBound {
        let is_full = self.0.len() == MAX_SEGMENTS;
        let absorbs = |a: &Segment, b: &Segment| a.max == UNBOUNDED && b.bytes.is_subset(&a.bytes);
        match self.0.last_mut() {
            _ if next.max == 0 => {}
            Some(last)
                if is_full || last.then(next).max != UNBOUNDED || absorbs(last, &next) || absorbs(&next, last) =>
            {
                *last = last.then(next);
            }
            _ => self.0.push(next),
        }
        self
    }

    pub fn whole(&self) -> Segment {
        self.0.iter().copied().fold(Segment::EMPTY, Segment::then)
    }

    /// A bound that covers both. Those of one pattern mostly begin alike.
    pub fn or(&self, other: &PrefixBound) -> PrefixBound {
        let at = |bound: &PrefixBound, index: usize| bound.0.get(index).copied().unwrap_or(Segment::EMPTY);
        PrefixBound((0..self.0.len().max(other.0.len())).map(|index| at(self, index).or(at(other, index))).collect())
    }

    /// How many starts a candidate is likely to leave open, beyond one.
    pub fn likely_doubt(&self, frequencies: &Frequencies<'_>) -> f32 {
        if self.whole().min == self.whole().max {
            return 0.0;
        }
        let run = |segment: &Segment| 1.0 / (1.001 - frequencies.of(&segment.bytes));
        self.0.iter().map(|segment| ((segment.max - segment.min) as f32).min(run(segment))).sum::<f32>().max(1.0)
    }

    /// The earliest start, from `floor` on, of a match that has `at` in this bound or at its end.
    /// Each segment takes as many bytes as it can, as taking fewer would never lead further back.
    #[inline(always)]
    pub fn walk_back(&self, level: Level, text: &[u8], floor: usize, mut at: usize) -> usize {
        for segment in self.0.iter().rev() {
            let limit = at.saturating_sub(segment.max).max(floor);
            at = match text[limit..at].last() {
                Some(&byte) if !segment.bytes.contains(byte) => at,
                _ if segment.bytes == ByteSet::ALL => limit,
                _ => limit + level.skip_back(&segment.bytes, &text[limit..at]),
            };
        }
        at
    }
}
