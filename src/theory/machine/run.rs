//! Running a machine.

use super::{Cell, Machine, Move, Rule};
use crate::theory::search::{NODE_STEPS, Tree};
use crate::theory::{Budget, Error, Result, State, Symbol, Verdict};
use std::collections::BTreeMap;

/// A moment in the run of a machine. The input begins at position 0.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Snapshot<S> {
    state: State,
    head: isize,
    /// The cells that are not blank.
    tape: BTreeMap<isize, Cell<S>>,
}

impl<S: Symbol> Snapshot<S> {
    /// The machine's state.
    pub fn state(&self) -> State {
        self.state
    }

    /// The position of the head.
    pub fn head(&self) -> isize {
        self.head
    }

    /// What the tape holds at `position`.
    pub fn cell(&self, position: isize) -> &Cell<S> {
        self.tape.get(&position).unwrap_or(&Cell::Blank)
    }

    /// The positions from the first to the last cell that is not blank.
    pub fn written(&self) -> std::ops::Range<isize> {
        let ends = self.tape.keys().next().zip(self.tape.keys().next_back());
        ends.map_or(0..0, |(&first, &last)| first..last + 1)
    }

    /// The tape without the blanks at either end.
    pub fn content(&self) -> Vec<Cell<S>> {
        self.written().map(|position| self.cell(position).clone()).collect()
    }

    fn apply(&mut self, rule: &Rule<S>) {
        match &rule.write {
            Cell::Blank => self.tape.remove(&self.head),
            cell => self.tape.insert(self.head, cell.clone()),
        };
        self.head += match rule.shift {
            Move::Left => -1,
            Move::Stay => 0,
            Move::Right => 1,
        };
        self.state = rule.to;
    }
}

/// The rules that a run applied, as indices into [`Machine::rules`]. [`Machine::replay`] spells it out.
pub type Run = Vec<usize>;

/// Why a deterministic run was followed no further.
enum Stop {
    Goal,
    Halted,
    Endless,
}

impl<S: Symbol> Machine<S> {
    fn initial(&self, input: &[S]) -> Snapshot<S> {
        Snapshot { state: self.start, head: 0, tape: (0..).zip(input.iter().cloned().map(Cell::Symbol)).collect() }
    }

    fn applicable(&self, now: &Snapshot<S>) -> &[usize] {
        self.by_reading[now.state.0].get(now.cell(now.head)).map_or(&[], Vec::as_slice)
    }

    /// The snapshots of a run on `input`, from the first on. They stop at a rule that does not apply.
    pub fn replay(&self, input: &[S], run: &[usize]) -> impl Iterator<Item = Snapshot<S>> {
        let mut rules = run.iter();
        std::iter::successors(Some(self.initial(input)), move |now| {
            let rule = rules.next().filter(|rule| self.applicable(now).contains(rule))?;
            Some(self.after(now, *rule))
        })
    }

    /// The last snapshot of [`replay`](Self::replay), without the cost of copying each one before it.
    pub fn finish(&self, input: &[S], run: &[usize]) -> Snapshot<S> {
        let mut now = self.initial(input);
        for rule in run {
            if !self.applicable(&now).contains(rule) {
                break;
            }
            now.apply(&self.rules[*rule]);
        }
        now
    }

    /// The snapshots of a deterministic machine on `input`, until it halts. That may be never, so `take` some.
    pub fn trace(&self, input: &[S]) -> Result<impl Iterator<Item = Snapshot<S>>> {
        self.require_deterministic()?;
        Ok(std::iter::successors(Some(self.initial(input)), |now| {
            Some(self.after(now, *self.applicable(now).first()?))
        }))
    }

    fn after(&self, now: &Snapshot<S>, rule: usize) -> Snapshot<S> {
        let mut next = now.clone();
        next.apply(&self.rules[rule]);
        next
    }

    fn require_deterministic(&self) -> Result<()> {
        self.choice_at.map_or(Ok(()), |state| Err(Error::Nondeterministic(state)))
    }

    /// As an acceptor: whether some run on `input` reaches a final state and a blank tape, with a shortest such run.
    ///
    /// Choices are searched breadth first. For a linear-bounded machine the search is finite.
    pub fn accepts(&self, input: &[S], budget: &mut Budget) -> Verdict<Run> {
        let is_goal = |now: &Snapshot<S>| self.is_final(now.state) && now.tape.is_empty();
        Verdict::of_search(if self.is_deterministic() {
            self.follow(input, is_goal, budget).map(|(stop, run, _)| matches!(stop, Stop::Goal).then_some(run))
        } else {
            Tree::new([self.initial(input)]).search(is_goal, |now| {
                let rules = if self.has_strayed(now, input) { &[] } else { self.applicable(now) };
                budget.spend(rules.len() * (now.tape.len() + 2 * NODE_STEPS))?;
                Ok(rules.iter().map(|&rule| (rule, self.after(now, rule))).collect())
            })
        })
    }

    /// As a decider: whether a deterministic machine halts in a final state, whatever is on the tape. The answer is no
    /// if it halts elsewhere, or is seen to run forever.
    pub fn decide(&self, input: &[S], budget: &mut Budget) -> Result<Verdict<Run>> {
        self.halt_in_final_state(input, |run, _| run, budget)
    }

    /// As a transducer: what is on the tape, if the machine [decides](Self::decide) yes.
    pub fn transduce(&self, input: &[S], budget: &mut Budget) -> Result<Verdict<Vec<Cell<S>>>> {
        self.halt_in_final_state(input, |_, last| last.content(), budget)
    }

    fn halt_in_final_state<W>(
        &self,
        input: &[S],
        witness: impl FnOnce(Run, Snapshot<S>) -> W,
        budget: &mut Budget,
    ) -> Result<Verdict<W>> {
        self.require_deterministic()?;
        let outcome = self.follow(input, |_| false, budget);
        Ok(Verdict::of_search(outcome.map(|(stop, run, last)| {
            (matches!(stop, Stop::Halted) && self.is_final(last.state)).then(|| witness(run, last))
        })))
    }

    /// Follows the only run. A loop is noticed by comparing with a snapshot saved at each power of two (Brent).
    fn follow(
        &self,
        input: &[S],
        is_goal: impl Fn(&Snapshot<S>) -> bool,
        budget: &mut Budget,
    ) -> Result<(Stop, Run, Snapshot<S>)> {
        let (mut now, mut saved, mut run) = (self.initial(input), self.initial(input), Vec::new());
        while !is_goal(&now) {
            let Some(&rule) = self.applicable(&now).first() else { return Ok((Stop::Halted, run, now)) };
            now.apply(&self.rules[rule]);
            run.push(rule);
            let may_repeat = (now.state, now.head) == (saved.state, saved.head);
            budget.spend(1 + if may_repeat { now.tape.len() } else { 0 })?;
            if now == saved || self.has_strayed(&now, input) {
                return Ok((Stop::Endless, run, now));
            }
            if run.len().is_power_of_two() {
                budget.spend(now.tape.len() * NODE_STEPS)?;
                saved = now.clone();
            }
        }
        Ok((Stop::Goal, run, now))
    }

    /// Whether a linear-bounded machine is further from its input than any shortest successful run goes.
    ///
    /// With n states, a trip of more than n² cells over blanks passes two cells in the same states both out and back,
    /// so the stretch between them can be cut. A last trip, which does not come back, needs fewer than n steps.
    fn has_strayed(&self, now: &Snapshot<S>, input: &[S]) -> bool {
        let distance =
            if now.head < 0 { now.head.unsigned_abs() } else { now.head.unsigned_abs().saturating_sub(input.len()) };
        self.is_linear_bounded() && distance > (self.state_count() + 1).saturating_pow(2)
    }
}
