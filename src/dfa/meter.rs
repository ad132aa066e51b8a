//! Decides when searching has paid for a try at promotion.

use crate::cost::{self, Cycles};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The smallest DFAs take about this long to promote.
const FIRST_TRY: Cycles = cost::STEP << 14;
/// Each try waits for this many times the searching of the one before, so all together cost a third more than the last.
const GROWTH: usize = 4;
/// About a second's work, in NFA instructions visited. No try gets more, however long the text.
const MAX_FUEL: usize = 1 << 27;
const NEVER: Cycles = Cycles::MAX;
const AT_ONCE: Cycles = 0;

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
        let due = match promotion {
            Promotion::Never => NEVER,
            Promotion::WhenHot => FIRST_TRY.max(likely_fuel.min(MAX_FUEL) * cost::VISIT),
            Promotion::AtOnce => AT_ONCE,
        };
        Meter { earned: 0.into(), due: due.into() }
    }

    /// The fuel for a try, if one is due that takes no longer than `max_pause`. Only one thread gets it; the others
    /// search on.
    pub fn earn(&self, cycles: Cycles, max_pause: Cycles) -> Option<usize> {
        let due = self.due.load(Relaxed);
        if due == NEVER || due > max_pause {
            return None;
        }
        let granted = self.earned.fetch_add(cycles, Relaxed).saturating_add(cycles).min(max_pause);
        let won = granted >= due && self.due.compare_exchange(due, NEVER, Relaxed, Relaxed).is_ok();
        won.then_some(if due == AT_ONCE { MAX_FUEL } else { (granted / cost::VISIT).min(MAX_FUEL) })
    }

    /// A try ran out of so much fuel.
    pub fn try_later(&self, fuel: usize) {
        if fuel < MAX_FUEL {
            self.due.store(fuel * cost::VISIT * GROWTH, Relaxed);
        }
    }

    /// Makes the next try due at once, if there is to be one.
    pub fn hasten(&self) {
        _ = self.due.fetch_update(Relaxed, Relaxed, |due| (due != NEVER).then_some(AT_ONCE));
    }
}
