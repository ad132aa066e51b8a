//! What a caller wants to know about a match, and the attempt that tells it.

use super::automata::Automata;
use super::backtrack::{Patience, Surrender};
use super::matcher::MAX_PACE;
use super::plan::Plan;
use crate::dfa::{Dfa, Flags, GaveUp, Lease, Log, NoLog, Run, one_pass};
use crate::nfa::{Found, Input, Outcome, PatternId, Slot};

/// A DFA that takes this many steps per byte is slower than a backtracker that has lost its trial.
const EXPLODING_PACE: usize = 4;

/// How much a caller wants to know about a match.
pub(super) trait Goal {
    /// Then the start that is reported may be too early, and the end is that of any match.
    const ONLY_EXISTENCE: bool = false;

    /// Tries the one start: with the backtracker if that pays and does not give up, and else with a DFA.
    #[inline(always)]
    fn attempt(
        &mut self,
        (plan, automata): (&Plan, &Automata),
        cache: &mut Lease<'_>,
        input: &Input<'_>,
        start: usize,
    ) -> Result<Outcome, Surrender> {
        let (slots, mut reached) = (self.slots(), start);
        if let Some(backtracker) = &plan.backtrackers[usize::from(slots.is_some())] {
            let dfa = if slots.is_some() { &automata.groups } else { &automata.attempt };
            let patience =
                Patience(if backtracker.pays() { 1 } else { dfa.pace(cache).min(MAX_PACE) / EXPLODING_PACE });
            let outcome = match patience {
                Patience(0) => Err(Surrender { reached }),
                _ if Self::ONLY_EXISTENCE => backtracker.attempt_any(input, start, patience),
                _ => backtracker.attempt(input, start, slots, patience),
            };
            match outcome {
                Ok(Outcome { found, stopped_at }) => return Ok(Outcome { found, stopped_at }),
                Err(surrender) => reached = surrender.reached,
            }
        }
        let Outcome { found, stopped_at } =
            self.attempt_by_dfa(automata, cache, input, start).map_err(|GaveUp| Surrender { reached })?;
        Ok(Outcome { found, stopped_at: stopped_at.max(reached) })
    }

    /// Tries the one start with a DFA.
    #[inline(always)]
    fn attempt_by_dfa(
        &mut self,
        automata: &Automata,
        cache: &mut Lease<'_>,
        input: &Input<'_>,
        start: usize,
    ) -> Result<Outcome, GaveUp> {
        attempt_with(&automata.attempt, cache, input, start, Flags::DEAD | Flags::MATCH.when(Self::ONLY_EXISTENCE))
    }

    /// The slots to set.
    fn slots(&mut self) -> Option<&mut [Slot]> {
        None
    }
}

pub(super) struct Exists;
pub(super) struct Span;
pub(super) struct Groups<'a> {
    pub slots: &'a mut [Slot],
}

#[inline(always)]
pub(super) fn outcome(run: &Run<'_>, start: usize) -> Outcome {
    Outcome {
        found: run.matched_at().map(|end| Found { start, end, pattern: PatternId(run.output) }),
        stopped_at: run.at,
    }
}

#[inline(always)]
pub(super) fn attempt_with(
    dfa: &Dfa,
    cache: &mut Lease<'_>,
    input: &Input<'_>,
    start: usize,
    halt: Flags,
) -> Result<Outcome, GaveUp> {
    let mut run = dfa.begin::<true>(cache, input.text, start);
    dfa.resume::<true>(cache, &mut run, input.text, input.end, halt, &mut NoLog)?;
    Ok(outcome(&run, start))
}

impl Goal for Exists {
    const ONLY_EXISTENCE: bool = true;
}

impl Goal for Span {}

impl Goal for Groups<'_> {
    #[inline(always)]
    fn attempt_by_dfa(
        &mut self,
        automata: &Automata,
        cache: &mut Lease<'_>,
        input: &Input<'_>,
        start: usize,
    ) -> Result<Outcome, GaveUp> {
        let dfa = &automata.groups;
        if let Some(table) = dfa.dense()
            && let Some(outcome) = one_pass(table, input, start, self.slots)
        {
            return Ok(outcome);
        }
        let (mut run, mut log) = (dfa.begin::<true>(cache, input.text, start), Log::take());
        dfa.resume::<true>(cache, &mut run, input.text, input.end, Flags::DEAD, &mut *log)?;
        let mut outcome = outcome(&run, start);
        if let Some(found) = &mut outcome.found {
            found.pattern = log.read_groups(dfa.table_of(&run, cache), &run, found.end, self.slots).ok_or(GaveUp)?;
        }
        log.put_back();
        Ok(outcome)
    }

    fn slots(&mut self) -> Option<&mut [Slot]> {
        Some(self.slots)
    }
}
