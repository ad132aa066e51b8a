//! The proof of minimality: every state is reached, no two states are equivalent, and no two classes act alike.

use crate::dfa::{Flags, StateId, Table};
use crate::theory::{Budget, Dfa, State};
use crate::verify::report::{Discrepancy, Finding};
use std::collections::{BTreeMap, BTreeSet};

pub fn prove(table: &Table, budget: &mut Budget) -> Finding {
    let (states, classes) = (table.state_count(), table.edge_column());
    let target = |state: usize, class| table.index_of(table.transition(table.state(state), class).target());
    let output = |state: usize, class| {
        let flags = table.transition(table.state(state), class).flags();
        (flags.has(Flags::MATCH), flags.has(Flags::IDLE), table.output(table.state(state), class))
    };

    budget.spend(states * classes)?;
    let mut dfa = Dfa::new(0..classes, false);
    (1..states).for_each(|_| _ = dfa.add_state(false));
    for (state, class) in (0..states).flat_map(|state| (0..classes).map(move |class| (state, class))) {
        dfa.add_arc(State(state), class, State(target(state, class)))?;
    }
    let mut colours = BTreeMap::new();
    let colour = |State(state)| {
        crate::verify::program::index_of(&mut colours, Vec::from_iter((0..=classes).map(|class| output(state, class))))
    };
    if let Some((p, q)) = dfa.fill_table_by(colour, budget)?.equivalent_pairs().next() {
        return Err(Discrepancy::new(format!("no input tells the states {} and {} apart", p.0, q.0)).into());
    }

    // Every table has a row for the dead state, needed or not.
    let mut pending = Vec::from_iter(table.starts.iter().chain([&StateId::DEAD]).map(|&state| table.index_of(state)));
    let mut reached = BTreeSet::new();
    while let Some(state) = pending.pop() {
        if reached.insert(state) {
            pending.extend((0..classes).map(|class| target(state, class)));
        }
    }
    if let Some(state) = (0..states).find(|state| !reached.contains(state)) {
        return Err(Discrepancy::new(format!("no input reaches the state {state}")).into());
    }

    let mut columns = BTreeMap::new();
    for class in 0..classes {
        let column = Vec::from_iter((0..states).map(|state| (target(state, class), output(state, class))));
        if let Some(twin) = columns.insert(column, class) {
            return Err(Discrepancy::new(format!("no state tells the classes {twin} and {class} apart")).into());
        }
    }
    Ok(format!("{states} × {classes} states and classes, no two alike"))
}
