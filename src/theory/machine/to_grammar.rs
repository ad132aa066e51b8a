//! From a machine to a grammar that runs it backward.
//!
//! Every accepting run ends on a blank tape, so a derivation begins there, undoes rules, and on reaching the start
//! state reads the input off the tape. Each cell is one variable, which also holds the state if the head is on it.

use super::{Cell, Machine, Move, Rule};
use crate::theory::name::hint;
use crate::theory::search::reachable;
use crate::theory::{Budget, Error, Grammar, Result, State, Symbol, Term};
use std::collections::{BTreeMap, BTreeSet};

/// What one production costs in steps of the budget: up to four terms, stored twice.
const PRODUCTION_STEPS: usize = 8;

/// Whether a cell is the first, and whether it is the last, of a bounded tape.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Ends {
    first: bool,
    last: bool,
}

const INNER: Ends = Ends { first: false, last: false };
const FIRST: Ends = Ends { first: true, last: false };
const LAST: Ends = Ends { first: false, last: true };
const ONLY: Ends = Ends { first: true, last: true };

struct Builder<S> {
    grammar: Grammar<S>,
    variables: BTreeMap<(Option<State>, Cell<S>, Ends), Term<S>>,
}

impl<S: Symbol> Builder<S> {
    fn new(machine: &Machine<S>) -> Self {
        Self { grammar: Grammar::new("S").with_terminals(machine.alphabet.iter().cloned()), variables: BTreeMap::new() }
    }

    fn square(&mut self, head: Option<State>, cell: &Cell<S>, ends: Ends) -> Term<S> {
        let invent = || {
            let content = match cell {
                Cell::Blank => "□".to_owned(),
                Cell::Symbol(symbol) => hint(symbol),
                Cell::Marker(name) => name.to_string(),
            };
            let head = head.map(|state| format!("{state}:")).unwrap_or_default();
            let (first, last) = (if ends.first { "⊢" } else { "" }, if ends.last { "⊣" } else { "" });
            self.grammar.fresh(&format!("[{first}{head}{content}{last}]"))
        };
        self.variables.entry((head, cell.clone(), ends)).or_insert_with(invent).clone()
    }

    /// Undoes `rule` as if it left the head in place and in state `to`.
    fn undo_in_place(&mut self, rule: &Rule<S>, to: State, ends: Ends) {
        let (before, after) =
            (self.square(Some(rule.from), &rule.read, ends), self.square(Some(to), &rule.write, ends));
        self.grammar.add([after], [before]);
    }

    /// Undoes a `rule` that moves the head onto `neighbour`.
    fn undo_move(&mut self, rule: &Rule<S>, ends: Ends, neighbour: &Cell<S>, neighbour_ends: Ends) {
        let mut before = [self.square(Some(rule.from), &rule.read, ends), self.square(None, neighbour, neighbour_ends)];
        let mut after = [self.square(None, &rule.write, ends), self.square(Some(rule.to), neighbour, neighbour_ends)];
        if rule.shift == Move::Left {
            before.reverse();
            after.reverse();
        }
        self.grammar.add(after, before);
    }
}

/// The grammar of any machine. Its forms have a marker at each end of the tape, where blanks come and go.
pub(super) fn unrestricted<S: Symbol>(machine: &Machine<S>, budget: &mut Budget) -> Result<Grammar<S>> {
    let (mut builder, cells) = (Builder::new(machine), machine.tape_alphabet());
    budget.spend(machine.rules.len().saturating_mul(cells.len() * PRODUCTION_STEPS))?;
    let [left_end, right_end, copy, clear] = ["⊢", "⊣", "Copy", "Clear"].map(|name| builder.grammar.fresh(name));
    let (start, blank) = (builder.grammar.start_term(), builder.square(None, &Cell::Blank, INNER));
    let add = |builder: &mut Builder<S>, left: &[&Term<S>], right: &[&Term<S>]| {
        let [left, right] = [left, right].map(|side| Vec::from_iter(side.iter().copied().cloned()));
        builder.grammar.add(left, right);
    };

    for state in machine.states().filter(|&state| machine.is_final(state)) {
        let head = builder.square(Some(state), &Cell::Blank, INNER);
        add(&mut builder, &[&start], &[&left_end, &head, &right_end]);
    }
    add(&mut builder, &[&left_end], &[&left_end, &blank]);
    add(&mut builder, &[&right_end], &[&blank, &right_end]);
    for rule in &machine.rules {
        match rule.shift {
            Move::Stay => builder.undo_in_place(rule, rule.to, INNER),
            Move::Left | Move::Right => cells.iter().for_each(|cell| builder.undo_move(rule, INNER, cell, INNER)),
        }
    }

    // The tape must now be blanks, the head in the start state, the input, and blanks.
    add(&mut builder, &[&left_end, &blank], &[&left_end]);
    let head = builder.square(Some(machine.start), &Cell::Blank, INNER);
    add(&mut builder, &[&left_end, &head], &[&clear]);
    for symbol in &machine.alphabet {
        let (terminal, cell) = (Term::Terminal(symbol.clone()), Cell::Symbol(symbol.clone()));
        let (head, plain) = (builder.square(Some(machine.start), &cell, INNER), builder.square(None, &cell, INNER));
        add(&mut builder, &[&left_end, &head], &[&terminal, &copy]);
        add(&mut builder, &[&copy, &plain], &[&terminal, &copy]);
    }
    add(&mut builder, &[&copy], &[&clear]);
    add(&mut builder, &[&clear, &blank], &[&clear]);
    add(&mut builder, &[&clear, &right_end], &[]);
    Ok(builder.grammar)
}

/// The grammar of a linear-bounded machine. Its forms have no end markers: the first and last cells carry [`Ends`].
pub(super) fn noncontracting<S: Symbol>(machine: &Machine<S>, budget: &mut Budget) -> Result<Grammar<S>> {
    if !machine.is_linear_bounded() {
        return Err(Error::NotLinearBounded);
    }
    let (mut builder, cells) = (Builder::new(machine), machine.tape_alphabet());
    let (from_left, from_right) =
        (round_trips(machine, Move::Left, budget)?, round_trips(machine, Move::Right, budget)?);
    let finishing = finishing_states(machine);
    // This state stands for all the finishing ones, wherever the head went after erasing the last cell.
    let done = State(machine.state_count());

    let start = builder.grammar.start_term();
    if finishing.contains(&machine.start) {
        builder.grammar.add([start.clone()], []);
    }
    let [with_head, without_head] = ["Head", "Blanks"].map(|name| builder.grammar.fresh(name));
    for (variable, ends, last_ends) in [(&start, FIRST, ONLY), (&with_head, INNER, LAST)] {
        let [alone, here, later] = [(Some(done), last_ends), (Some(done), ends), (None, ends)]
            .map(|(head, ends)| builder.square(head, &Cell::Blank, ends));
        for right in [vec![alone], vec![here, without_head.clone()], vec![later, with_head.clone()]] {
            builder.grammar.add([variable.clone()], right);
        }
    }
    let [inner, last] = [INNER, LAST].map(|ends| builder.square(None, &Cell::Blank, ends));
    builder.grammar.add([without_head.clone()], [inner, without_head.clone()]);
    builder.grammar.add([without_head], [last]);

    for (rule, ends) in machine.rules.iter().flat_map(|rule| [INNER, FIRST, LAST, ONLY].map(|ends| (rule, ends))) {
        let (landings, neighbours) = match rule.shift {
            Move::Stay => (&BTreeSet::from([rule.to]), &[][..]),
            Move::Left if ends.first => (&from_left[rule.to.0], &[][..]),
            Move::Right if ends.last => (&from_right[rule.to.0], &[][..]),
            Move::Left => (&BTreeSet::new(), &[INNER, FIRST][..]),
            Move::Right => (&BTreeSet::new(), &[INNER, LAST][..]),
        };
        budget.spend((1 + landings.len() + neighbours.len() * cells.len()) * PRODUCTION_STEPS)?;
        landings.iter().for_each(|&to| builder.undo_in_place(rule, to, ends));
        for &neighbour_ends in neighbours {
            cells.iter().for_each(|cell| builder.undo_move(rule, ends, cell, neighbour_ends));
        }
        if rule.write == Cell::Blank && finishing.contains(&rule.to) {
            builder.undo_in_place(rule, done, ends);
        }
    }

    // Terminals spread from the head, once it is on the first cell in the start state.
    budget.spend(machine.alphabet.len().saturating_pow(2).saturating_mul(2 * PRODUCTION_STEPS))?;
    for symbol in &machine.alphabet {
        let (terminal, cell) = (Term::Terminal(symbol.clone()), Cell::Symbol(symbol.clone()));
        for (head_ends, ends) in [(FIRST, INNER), (ONLY, LAST)] {
            let (head, plain) =
                (builder.square(Some(machine.start), &cell, head_ends), builder.square(None, &cell, ends));
            builder.grammar.add([head], [terminal.clone()]);
            for previous in machine.alphabet.iter().cloned().map(Term::Terminal) {
                builder.grammar.add([previous.clone(), plain.clone()], [previous, terminal.clone()]);
            }
        }
    }
    Ok(builder.grammar)
}

fn rules_on_blank<S: Symbol>(machine: &Machine<S>) -> impl Iterator<Item = &Rule<S>> {
    machine.rules.iter().filter(|rule| rule.read == Cell::Blank)
}

/// The states from which a linear-bounded machine accepts, given a blank tape.
fn finishing_states<S: Symbol>(machine: &Machine<S>) -> BTreeSet<State> {
    let mut sources = vec![Vec::new(); machine.state_count()];
    rules_on_blank(machine).for_each(|rule| sources[rule.to.0].push(rule.from));
    reachable(machine.states().filter(|&state| machine.is_final(state)), |state| sources[state.0].iter().copied())
}

/// For each state in which the head steps `outward` onto endless blanks, the states in which it can first step
/// back.
fn round_trips<S: Symbol>(machine: &Machine<S>, outward: Move, budget: &mut Budget) -> Result<Vec<BTreeSet<State>>> {
    let mut back = vec![BTreeSet::new(); machine.state_count()];
    let rules = Vec::from_iter(rules_on_blank(machine));
    let mut grew = true;
    while std::mem::take(&mut grew) {
        for rule in &rules {
            let found: Vec<State> = match rule.shift {
                Move::Stay => back[rule.to.0].iter().copied().collect(),
                shift if shift == outward => {
                    back[rule.to.0].iter().flat_map(|here: &State| &back[here.0]).copied().collect()
                }
                Move::Left | Move::Right => vec![rule.to],
            };
            budget.spend(found.len() + 1)?;
            found.into_iter().for_each(|state| grew |= back[rule.from.0].insert(state));
        }
    }
    Ok(back)
}
