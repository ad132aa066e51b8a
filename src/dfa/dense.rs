//! Promotion: complete the lazy DFA, minimize it, merge its classes, and mark its shortcuts.

use super::interner::Interner;
use super::lazy::Lazy;
use super::minimize::minimize;
use super::table::Transition;
use super::{Flags, Role, StateId, Subset, Table, groups, shortcuts};
use crate::alphabet::ClassId;
use crate::nfa::Stepper;
use crate::simd::Level;

#[derive(Clone, Copy)]
pub(crate) struct Budget {
    /// NFA instructions visited.
    pub fuel: usize,
    /// Bytes, before minimization.
    pub memory: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exceeded {
    Fuel,
    Memory,
}

pub(super) fn build(subset: &Subset, budget: Budget, level: Level) -> Result<Table, Exceeded> {
    let lazy = complete(subset, budget, level)?;
    let (is_one_pass, complete) = (subset.role == Role::Groups && lazy.has_single_threads(), lazy.table);
    // A trace names threads by their place in the state, which merging would lose.
    let merged = if subset.role == Role::Groups { complete } else { merge_states(complete) };
    let mut table = order_states(merge_classes(merged));
    shortcuts::mark(&mut table, subset.role);
    if is_one_pass {
        table.saves = groups::list_saves(&table).unwrap_or_default();
    }
    Ok(table)
}

fn complete(subset: &Subset, budget: Budget, level: Level) -> Result<Lazy, Exceeded> {
    let (mut lazy, mut stepper) = (Lazy::new(subset, budget.memory, level), Stepper::default());
    for behind in subset.alphabet.neighbors_behind() {
        lazy.start(subset, behind);
    }
    let mut index = 1;
    while index < lazy.table.state_count() {
        for column in 0..=lazy.table.edge_column() {
            lazy.build((subset, &mut stepper), lazy.table.state(index), column);

            if lazy.is_full() {
                return Err(Exceeded::Memory);
            } else if lazy.work_since_clear > budget.fuel {
                return Err(Exceeded::Fuel);
            }
        }
        index += 1;
    }
    Ok(lazy)
}

/// The table with one row for each of `rows` and one column for each of `columns`, the edge's last.
/// `row_of` gives the new row of every old one.
fn rebuild(old: Table, mut new: Table, rows: &[usize], columns: &[usize], row_of: impl Fn(usize) -> usize) -> Table {
    let stride = new.stride();
    let rename = |state| StateId((row_of(old.index_of(state)) * stride) as u32);
    for state in rows.iter().map(|&row| old.state(row)) {
        new.transitions.extend(columns.iter().map(|&column| {
            let transition = old.transition(state, column);
            let target = rename(transition.target());
            Transition::new(target, transition.flags() | Flags::DEAD.when(target == StateId::DEAD))
        }));
        new.transitions.push(Transition::UNKNOWN);
        if !old.outputs.is_empty() {
            new.outputs.extend(columns.iter().map(|&column| old.output(state, column)).chain([0]));
        }
    }
    new.starts = old.starts.map(rename);
    new.traces = old.traces;
    new
}

/// Numbers the lists by first appearance, and returns those numbers and where each first appears.
fn number_lists<L: Iterator<Item = u32>>(lists: impl Iterator<Item = L>) -> (Vec<u32>, Vec<usize>) {
    let (mut interner, mut words, mut firsts) = (Interner::default(), vec![], vec![]);
    let numbers = lists.enumerate().map(|(index, list)| {
        words.clear();
        words.extend(list);
        let number = interner.intern(&words);
        firsts.extend((number == firsts.len()).then_some(index));
        number as u32
    });
    (numbers.collect(), firsts)
}

/// All that a transition tells, apart from where it leads.
fn verdict(table: &Table, state: StateId, column: usize) -> [u32; 2] {
    let flags = table.transition(state, column).flags();
    let bits =
        [Flags::MATCH, Flags::IDLE, Flags::EVENT].iter().fold(0, |bits, &flag| bits << 1 | u32::from(flags.has(flag)));
    [bits, table.output(state, column)]
}

fn merge_states(table: Table) -> Table {
    let (old, columns) = (&table, 0..table.edge_column() + 1);
    let states = (0..old.state_count()).map(|index| old.state(index));
    let (colors, _) =
        number_lists(states.clone().map(|state| columns.clone().flat_map(move |c| verdict(old, state, c))));
    let targets =
        states.flat_map(|state| (0..old.edge_column()).map(move |column| old.transition(state, column).target()));
    let next: Vec<u32> = targets.map(|target| old.index_of(target) as u32).collect();
    let blocks = minimize(&next, &colors);
    let (row_of, rows) = number_lists(blocks.iter().map(|&block| [block].into_iter()));
    let new = Table::new(old.map.clone(), old.level);
    rebuild(table, new, &rows, &columns.collect::<Vec<_>>(), |row| row_of[row] as usize)
}

fn merge_classes(table: Table) -> Table {
    let old = &table;
    let (merged, mut columns) = number_lists((0..old.edge_column()).map(|column| {
        (0..old.state_count()).map(|index| old.state(index)).flat_map(move |state| {
            let [flags, output] = verdict(old, state, column);
            [old.transition(state, column).target().0 << 3 | flags, output]
        })
    }));
    let merged: Vec<ClassId> = merged.into_iter().map(|class| class as ClassId).collect();
    let (new, rows) =
        (Table::new(old.map.merge(&merged, columns.len()), old.level), (0..old.state_count()).collect::<Vec<_>>());
    columns.push(old.edge_column());
    rebuild(table, new, &rows, &columns, |row| row)
}

/// Renumbers the states so that each is followed by its only successor, where it has just one.
fn order_states(table: Table) -> Table {
    let (mut rows, mut row_of) = (vec![], vec![None; table.state_count()]);
    for first in 0..table.state_count() {
        let mut next = Some(first);
        while let Some(index) = next.filter(|&index| row_of[index].is_none()) {
            row_of[index] = Some(rows.len());
            rows.push(index);
            next = shortcuts::only_successor(&table, table.state(index)).map(|state| table.index_of(state));
        }
    }
    let (new, columns) = (Table::new(table.map.clone(), table.level), (0..=table.edge_column()).collect::<Vec<_>>());
    rebuild(table, new, &rows, &columns, |row| row_of[row].unwrap_or_default())
}
