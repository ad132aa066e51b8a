//! How far back from a place in a match its start can lie.

use super::Frequencies;
use crate::simd::{ByteSet, Level};

pub(super) const UNBOUNDED: usize = usize::MAX;
/// Each stretch costs a scan per candidate.
const MAX_STRETCHES: usize = 4;

/// From `min` to `max` bytes, all in `bytes`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Stretch {
    pub bytes: ByteSet,
    pub min: usize,
    pub max: usize,
}

impl Stretch {
    pub const EMPTY: Stretch = Stretch { bytes: ByteSet::EMPTY, min: 0, max: 0 };

    pub fn any(min: usize, max: usize) -> Stretch {
        Stretch { bytes: ByteSet::ALL, min, max }
    }

    /// One byte of each of `sets`.
    pub fn of(sets: &[ByteSet]) -> Stretch {
        Stretch { bytes: sets.iter().fold(ByteSet::EMPTY, |all, &set| all | set), min: sets.len(), max: sets.len() }
    }

    pub fn then(self, next: Stretch) -> Stretch {
        Stretch {
            bytes: self.bytes | next.bytes,
            min: self.min.saturating_add(next.min),
            max: self.max.saturating_add(next.max),
        }
    }

    pub fn or(self, other: Stretch) -> Stretch {
        Stretch { bytes: self.bytes | other.bytes, min: self.min.min(other.min), max: self.max.max(other.max) }
    }
}

/// What lies between the start of a match and a place in it: these stretches, in order.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Reach(pub Vec<Stretch>);

impl Reach {
    pub fn then(mut self, next: Stretch) -> Reach {
        let is_full = self.0.len() == MAX_STRETCHES;
        let absorbs = |a: &Stretch, b: &Stretch| a.max == UNBOUNDED && b.bytes.is_subset(&a.bytes);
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

    pub fn whole(&self) -> Stretch {
        self.0.iter().copied().fold(Stretch::EMPTY, Stretch::then)
    }

    /// A reach that covers both. Those of one pattern mostly begin alike.
    pub fn or(&self, other: &Reach) -> Reach {
        let at = |reach: &Reach, index: usize| reach.0.get(index).copied().unwrap_or(Stretch::EMPTY);
        Reach((0..self.0.len().max(other.0.len())).map(|index| at(self, index).or(at(other, index))).collect())
    }

    /// How many starts a candidate is likely to leave open, beyond one.
    pub fn likely_doubt(&self, frequencies: &Frequencies<'_>) -> f32 {
        if self.whole().min == self.whole().max {
            return 0.0;
        }
        let run = |stretch: &Stretch| 1.0 / (1.001 - frequencies.of(&stretch.bytes));
        self.0.iter().map(|stretch| ((stretch.max - stretch.min) as f32).min(run(stretch))).sum::<f32>().max(1.0)
    }

    /// The earliest start, from `floor` on, of a match that has `at` in this reach or at its end.
    /// Taking all that each stretch can only ever gets further back.
    #[inline(always)]
    pub fn walk_back(&self, level: Level, text: &[u8], floor: usize, mut at: usize) -> usize {
        for stretch in self.0.iter().rev() {
            let bound = at.saturating_sub(stretch.max).max(floor);
            at = match text[bound..at].last() {
                Some(&byte) if !stretch.bytes.contains(byte) => at,
                _ if stretch.bytes == ByteSet::ALL => bound,
                _ => bound + level.skip_back(&stretch.bytes, &text[bound..at]),
            };
        }
        at
    }
}
