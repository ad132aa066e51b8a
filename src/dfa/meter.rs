//! Decides when searching has paid for a try at promotion.

use super::Promotion;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The smallest DFAs take some ten microseconds to promote, as long as this many steps.
const FIRST_TRY: usize = 1 << 14;
/// A unit of fuel, one NFA instruction visited, costs about a step, and minimizing as much again.
const STEPS_PER_FUEL: usize = 2;
/// Tries this far apart cost in all a third more than the last.
const GROWTH: usize = 4;
/// About a second's work. It bounds the pause that one promotion can cause.
const MAX_FUEL: usize = 1 << 27;
const NEVER: usize = usize::MAX;

pub(crate) struct Meter {
    steps: AtomicUsize,
    /// The steps at which the next try is due; [`NEVER`] also while one is under way.
    due: AtomicUsize,
}

impl Meter {
    /// `likely_fuel` is a low guess at what promotion will take. A try with less would be wasted.
    pub fn new(promotion: Promotion, likely_fuel: usize) -> Meter {
        let (steps, due) = match promotion {
            Promotion::Never => (0, NEVER),
            Promotion::WhenHot => (0, FIRST_TRY.max(likely_fuel.min(MAX_FUEL) * STEPS_PER_FUEL)),
            Promotion::AtOnce => (MAX_FUEL * STEPS_PER_FUEL, 0),
        };
        Meter { steps: steps.into(), due: due.into() }
    }

    /// The fuel for a try, if one is due. Only one thread gets it; the others search on.
    pub fn earn(&self, steps: usize) -> Option<usize> {
        let due = self.due.load(Relaxed);
        if due == NEVER {
            return None;
        }
        let steps = self.steps.fetch_add(steps, Relaxed).saturating_add(steps);
        let won = steps >= due && self.due.compare_exchange(due, NEVER, Relaxed, Relaxed).is_ok();
        won.then_some((steps / STEPS_PER_FUEL).min(MAX_FUEL))
    }

    /// The try ran out of fuel.
    pub fn try_later(&self) {
        let steps = self.steps.load(Relaxed);
        if steps / STEPS_PER_FUEL < MAX_FUEL {
            self.due.store(steps * GROWTH, Relaxed);
        }
    }
}
