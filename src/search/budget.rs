//! The two accounts that a search keeps.
//!
//! A [`LinearBudget`] is a guarantee. It counts bytes, and whatever exceeds it is replaced by something that is sure to be
//! linear. A [`Backoff`] is a guess about speed. It counts estimated cycles, and a wrong guess only costs time.

use crate::cost::{self, Cycles};
use std::ops::{Range, RangeInclusive};

/// Reading this few bytes in vain at every position is still linear, so it is not counted.
const UNCOUNTED_READ: usize = 8;
/// So many bytes may be read in vain at any time, and so many more for each byte of progress. The linear replacements
/// take about as long.
const FREE_BYTES: usize = 64;
const BYTES_PER_BYTE: usize = 4;
/// Even the NFA seldom takes more steps per byte. The linear budgets rely on this bound.
pub(super) const MAX_SLOWDOWN: usize = 64;
/// Where short reads are forgiven, so many more of them are allowed before the search has to stop and ask again.
const FORGIVEN_READS: usize = 8;

/// What a method has saved may offset this much later waste, so that one burst of bad text does not stop it.
const MAX_CREDIT: Cycles = cost::STEP << 15;
/// The bytes for which a method pauses. The first pause is long enough to hide the cost of a failed try, and the longest
/// is short enough to notice that the text has changed.
const PAUSE: RangeInclusive<usize> = 16 << 10..=1 << 20;

/// Limits the bytes that are read in vain, and so will be read again, to a multiple of the progress made.
#[derive(Clone, Copy)]
pub(super) struct LinearBudget {
    /// Where progress counts from. An extension moves it back, possibly to before the text.
    origin: isize,
    pub spent: usize,
    /// The end of the furthest bytes that were charged.
    pub horizon: usize,
}

impl LinearBudget {
    #[inline(always)]
    pub fn new(origin: usize) -> LinearBudget {
        LinearBudget { origin: origin as isize, spent: 0, horizon: origin }
    }

    /// Allows so many more bytes.
    pub fn extend(&mut self, bytes: usize) {
        self.origin -= (bytes / BYTES_PER_BYTE) as isize;
    }

    /// Starts anew at `at` if nothing was read more than `short_read` bytes beyond it, and says whether it did. That adds
    /// a fixed multiple of `short_read` to the bytes allowed for each byte of progress.
    pub fn forgive(&mut self, at: usize, short_read: usize) -> bool {
        let is_short = self.horizon <= at.saturating_add(short_read);
        if is_short {
            *self = LinearBudget::new(at);
            self.extend(FORGIVEN_READS * short_read);
        }
        is_short
    }

    /// Notes that these bytes were read in vain, and says whether they counted.
    #[inline(always)]
    pub fn charge(&mut self, bytes: Range<usize>) -> bool {
        let counts = bytes.end > bytes.start + UNCOUNTED_READ;
        if counts {
            (self.spent, self.horizon) = (self.spent + (bytes.end - bytes.start), self.horizon.max(bytes.end));
        }
        counts
    }

    /// Whether too much was read for a search that has come to `at`. Where the replacement takes several steps per byte,
    /// that `slowdown` multiplies the budget. It must have a fixed bound.
    #[inline(always)]
    pub fn is_exceeded(&self, at: usize, slowdown: usize) -> bool {
        self.spent > (FREE_BYTES + BYTES_PER_BYTE * (at as isize - self.origin) as usize) * slowdown
    }
}

/// Compares what a method costs with what its alternative would have cost. A method that loses pauses for a stretch of
/// text, and for twice as long each time that it loses again.
#[derive(Clone, Copy, Default)]
pub(super) struct Backoff {
    credit: isize,
    resumes_at: usize,
    losses: u32,
}

impl Backoff {
    #[inline(always)]
    pub fn with_credit(credit: Cycles) -> Backoff {
        Backoff { credit: credit as isize, ..Backoff::default() }
    }

    #[inline(always)]
    pub fn record(&mut self, spent: Cycles, saved: Cycles) {
        self.credit += saved as isize - spent as isize;
    }

    #[inline(always)]
    pub fn pays(&self) -> bool {
        self.credit >= 0
    }

    /// Cancels any debt and any excess of credit.
    #[inline]
    pub fn settle(&mut self) {
        self.credit = self.credit.clamp(0, MAX_CREDIT as isize);
    }

    /// Records a stretch of text that ends at `at`, and says whether the method still pays. If not, it pauses from there.
    pub fn review(&mut self, at: usize, spent: Cycles, saved: Cycles) -> bool {
        self.record(spent, saved);
        let pays = self.pays();
        if !pays {
            self.resumes_at = at + PAUSE.start().saturating_mul(2usize.saturating_pow(self.losses)).min(*PAUSE.end());
        }
        self.losses = if pays { 0 } else { self.losses + 1 };
        self.settle();
        pays
    }

    /// Where the current or last pause ends.
    #[inline(always)]
    pub fn resumes_at(&self) -> usize {
        self.resumes_at
    }
}
