//! The lengths of a regular language's words, which are always eventually periodic.

use crate::theory::{Budget, Result};
use std::fmt;

/// The numbers `first + step · k` for k ≥ 0. With a step of 0 that is one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Progression {
    /// The least member.
    pub first: usize,
    /// The distance between members.
    pub step: usize,
}

impl Progression {
    /// Whether `number` is a member.
    pub fn contains(&self, number: usize) -> bool {
        number.checked_sub(self.first).is_some_and(|beyond| beyond.is_multiple_of(self.step))
    }

    /// Sorted progressions whose union is the members. Past its end, `is_member` repeats from `cycle_start` on.
    pub(crate) fn cover(is_member: &[bool], cycle_start: usize, budget: &mut Budget) -> Result<Vec<Self>> {
        let (end, period) = (is_member.len(), is_member.len() - cycle_start);
        let mut uncovered = is_member.to_vec();
        let mut found = Vec::new();
        for step in (1..=period).filter(|&step| period.is_multiple_of(step)) {
            budget.spend(end)?;
            for mut first in cycle_start..cycle_start + step {
                let members = |first| (first..end).step_by(step);
                if members(first).all(|n| is_member[n]) && members(first).any(|n| uncovered[n]) {
                    while first >= step && is_member[first - step] {
                        first -= step;
                    }
                    members(first).for_each(|n| uncovered[n] = false);
                    found.push(Progression { first, step });
                }
            }
        }
        found.extend((0..end).filter(|&n| uncovered[n]).map(|first| Progression { first, step: 0 }));
        found.sort();
        Ok(found)
    }
}

impl fmt::Display for Progression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self { first, step: 0 } => write!(f, "{first}"),
            Self { first, step: 1 } => write!(f, "{first} + k"),
            Self { first, step } => write!(f, "{first} + {step}k"),
        }
    }
}
