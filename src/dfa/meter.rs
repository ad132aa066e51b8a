//! Decides when searching has paid for a try at promotion.

use crate::cost::{self, Cycles};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The smallest DFAs take about this long to promote.
const FIRST_TRY: Cycles = cost::STEP << 14;
/// Each try waits for this many times the searching of the one before, so all together cost a third more than the last.
const GROWTH: usize = 4;
/// About a second's work, in NFA instructions visited. It bounds the pause that one promotion can cause.
const MAX_FUEL: usize = 1 << 27;
const NEVER: Cycles = Cycles::MAX;

/// When a lazy DFA becomes a dense one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Promotion {
    Never,
    /// Once its searches have paid for it.
    WhenHot,
    AtOnce,
}

pub(super) struct Meter {
    earned: AtomicUsize,
    /// What must be earned before the next try; [`NEVER`] also while one is under way.
    due: AtomicUsize,
}

impl Meter {
    /// `likely_fuel` is a low guess at what promotion will take. A try with less would be wasted.
    pub fn new(promotion: Promotion, likely_fuel: usize) -> Meter {
        let (earned, due) = match promotion {
            Promotion::Never => (0, NEVER),
            Promotion::WhenHot => (0, FIRST_TRY.max(likely_fuel.min(MAX_FUEL) * cost::VISIT)),
            Promotion::AtOnce => (MAX_FUEL * cost::VISIT, 0),
        };
        Meter { earned: earned.into(), due: due.into() }
    }

    /// The fuel for a try, if one is due. Only one thread gets it; the others search on.
    pub fn earn(&self, cycles: Cycles) -> Option<usize> {
        let due = self.due.load(Relaxed);
        if due == NEVER {
            return None;
        }
        let earned = self.earned.fetch_add(cycles, Relaxed).saturating_add(cycles);
        let won = earned >= due && self.due.compare_exchange(due, NEVER, Relaxed, Relaxed).is_ok();
        won.then_some((earned / cost::VISIT).min(MAX_FUEL))
    }

    /// The try ran out of fuel.
    pub fn try_later(&self) {
        let earned = self.earned.load(Relaxed);
        if earned / cost::VISIT < MAX_FUEL {
            self.due.store(earned.saturating_mul(GROWTH), Relaxed);
        }
    }
}
