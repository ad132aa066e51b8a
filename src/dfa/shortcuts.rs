//! Marks the transitions of a dense DFA where the run loop need not wait for each lookup: loops and chains.

use super::table::Transition;
use super::{Flags, Role, StateId, Table};
use crate::alphabet::Direction;
use crate::simd::Chain;

/// A shortcut takes as long as five steps.
const MIN_CHAIN: usize = 6;
/// Runs of fewer different bytes than this, digits for one, are mostly shorter than that. Spaces are not.
const MIN_SKIPPED_BYTES: usize = 16;
/// At six cache lines each, these take 200 KiB.
const MAX_CHAINS: usize = 512;

pub(super) fn mark(table: &mut Table, role: Role) {
    let mut sizes = vec![0; table.edge_column()];
    (0..0x80).filter_map(|byte| table.map.of_byte(byte)).for_each(|class| sizes[usize::from(class)] += 1);
    let chains = table.level.has_shuffles() && table.map.reader().direction == Direction::Forward;
    // The links from the next row on, and how many there are.
    let (mut chain, mut links) = (Chain::EMPTY, 0);
    for index in (1..table.state_count()).rev() {
        let (state, link) = (table.state(index), Transition::new(table.state(index + 1), Flags::NONE));
        if mark_loop(table, state, role, &sizes) || !chains || only_successor(table, state) != Some(link.target()) {
            links = 0;
            continue;
        }
        let set = table.map.bytes_where(|column| table.transition(state, column) == link) & table.map.narrow_bytes();
        if links >= MIN_CHAIN && table.chains.len() < MAX_CHAINS {
            add_shortcut(table, state, Flags::CHAIN, table.chains.len(), |transition, _| transition == link);
            table.chains.push(chain.clone());
        }
        chain = if links == 0 { &Chain::EMPTY } else { &chain }.after(&set);
        links = if set.is_empty() { 0 } else { links + 1 };
    }
}

/// The one other live state that `state` leads to, if there is just one.
pub(super) fn only_successor(table: &Table, state: StateId) -> Option<StateId> {
    let targets = (0..table.edge_column()).map(|column| table.transition(state, column).target());
    let mut others = targets.filter(|&target| target != state && target != StateId::DEAD);
    others.next().filter(|&first| others.all(|other| other == first))
}

/// Says whether the state has a loop. `sizes` has the number of ASCII bytes in each class.
fn mark_loop(table: &mut Table, state: StateId, role: Role, sizes: &[usize]) -> bool {
    let cell = |column| (table.transition(state, column), table.output(state, column));
    let loops = |&column: &usize| {
        let transition = cell(column).0;
        sizes[column] > 0 && transition.target() == state && !transition.flags().has(Flags::EVENT | Flags::DEAD)
    };
    let Some(widest) = (0..table.edge_column()).filter(loops).max_by_key(|&column| sizes[column]).map(cell) else {
        return false;
    };
    let set = table.map.bytes_where(|column| cell(column) == widest);
    // An anchored run would mispredict the end of the loop anyway. An unanchored one has no branch but the skip's own, so only
    // runs across words pay.
    let pays = match role {
        Role::Unanchored => b" aeiost".iter().all(|&byte| set.contains(byte)),
        _ => set.len() >= MIN_SKIPPED_BYTES || set.contains(b' '),
    };
    if !pays {
        return true;
    }
    let skips_chars = table.level.has_shuffles() && table.map.reader().direction == Direction::Forward;
    let chars = skips_chars.then(|| table.map.chars_where(|column| cell(column) == widest)).flatten();
    table.char_skips.extend(chars);
    add_shortcut(table, state, Flags::SKIP, table.skips.len(), |transition, output| (transition, output) == widest);
    table.skips.push(set);
    true
}

fn add_shortcut(
    table: &mut Table,
    state: StateId,
    flags: Flags,
    number: usize,
    chosen: impl Fn(Transition, u32) -> bool,
) {
    let spare = state.0 as usize + table.spare_column();
    table.transitions[spare] = Transition::new(StateId(number as u32), Flags::NONE);
    for column in 0..table.edge_column() {
        let transition = table.transition(state, column);
        if chosen(transition, table.output(state, column)) {
            table.transitions[state.0 as usize + column] =
                Transition::new(transition.target(), transition.flags() | flags);
        }
    }
}
