//! Promotion: complete the lazy DFA, minimize it, merge its classes, and note the runs that can be skipped.

use super::interner::Interner;
use super::lazy::Lazy;
use super::minimize::minimize;
use super::table::Transition;
use super::{Flags, Role, StateId, Subset, Table};
use crate::alphabet::ClassId;
use crate::nfa::Stepper;
use crate::simd::Level;

/// What a transition costs beyond the instructions that it visits.
const FUEL_PER_TRANSITION: usize = 8;
/// A skip costs as much as some six steps. Runs of fewer different bytes than this are mostly shorter, but for spaces.
const MIN_SKIPPED_BYTES: usize = 16;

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
    let complete = complete(subset, budget, level)?;
    // A trace names threads by their place in the state, which merging would lose.
    let mut table = merge_classes(if subset.role == Role::Groups { complete } else { merge_states(complete) });
    mark_skips(&mut table);
    Ok(table)
}

fn complete(subset: &Subset, budget: Budget, level: Level) -> Result<Table, Exceeded> {
    let (mut lazy, mut stepper) = (Lazy::new(subset, budget.memory, level), Stepper::default());
    for behind in subset.alphabet.neighbors_behind() {
        lazy.start(subset, behind);
    }
    let mut index = 1;
    while index < lazy.table.state_count() {
        for column in 0..=lazy.table.edge_column() {
            lazy.build((subset, &mut stepper), lazy.table.state(index), column);
            stepper.work += FUEL_PER_TRANSITION;
            if lazy.is_full() {
                return Err(Exceeded::Memory);
            } else if stepper.work > budget.fuel {
                return Err(Exceeded::Fuel);
            }
        }
        index += 1;
    }
    Ok(lazy.table)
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

fn mark_skips(table: &mut Table) {
    let mut sizes = vec![0; table.edge_column()];
    (0..0x80).filter_map(|byte| table.map.of_byte(byte)).for_each(|class| sizes[usize::from(class)] += 1);
    for index in 1..table.state_count() {
        let state = table.state(index);
        let cell = |column| (table.transition(state, column), table.output(state, column));
        let loops = |&column: &usize| cell(column).0.target() == state && !cell(column).0.flags().has(Flags::EVENT);
        let Some(widest) = (0..table.edge_column()).filter(loops).max_by_key(|&column| sizes[column]) else { continue };
        let set = table.map.bytes_where(|column| cell(column) == cell(widest));
        if set.len() >= MIN_SKIPPED_BYTES || set.contains(b' ') {
            let columns: Vec<usize> = (0..table.edge_column()).filter(|&column| cell(column) == cell(widest)).collect();
            let (skip, spare) = (Transition::new(state, cell(widest).0.flags() | Flags::SKIP), table.spare_column());
            let row = &mut table.transitions[state.0 as usize..];
            columns.into_iter().for_each(|column| row[column] = skip);
            row[spare] = Transition::new(StateId(table.skips.len() as u32), Flags::NONE);
            table.skips.push(set);
        }
    }
}
