//! A rule as a condition on literals.
//!
//! An *atom* is a short row of byte sets, some of which are nearly fixed and so can be looked up. A *clause* is a list of
//! atoms of which every match holds one. A rule has a clause for each stretch between its gaps, and needs all of them.

use super::guess::{Guesser, least_shared};
use crate::prefilter::{Item, Kind, Letter, Segment, items_with_looks};
use crate::simd::ByteSet;
use regex_syntax::hir::{Hir, Look};
use std::hash::{Hash, Hasher};
use std::ops::Range;

/// Longer atoms are hardly rarer.
pub const MAX_ATOM_LEN: usize = 16;
/// The part of an atom that is looked up, its *key*, has so many bytes. A single byte is never rare enough.
pub const KEY_LENS: Range<usize> = 2..7;
/// How many atoms may grow from one offset.
const MAX_FORKS: usize = 48;
/// For each item of a rule, so many may be looked at in all. That keeps the extraction linear.
const FUEL_PER_ITEM: usize = 96;
/// A further clause seldom refutes what these have not.
const MAX_CLAUSES: usize = 3;
/// An atom with a smaller chance per byte of text is not worth forking, and each atom is counted as at least so common.
const RARE_ENOUGH: f32 = 3e-8;
/// A clause that is expected more often than this per byte of text costs more than the search that it would spare.
const MAX_CHANCE: f32 = 0.03;
/// A rule's further clauses spare much less, so they must be as rare as a word of four or five letters.
const MAX_FURTHER_CHANCE: f32 = 2e-4;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Atom {
    pub sets: Vec<ByteSet>,
    /// What assertions allow just before it and just after it, unless the text ends there.
    pub behind: ByteSet,
    pub ahead: ByteSet,
}

/// The first member of each set tells nearly all atoms apart, at a thirtieth of the bytes.
impl Hash for Atom {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u128(
            self.sets.iter().flat_map(|set| set.iter().next()).fold(0, |all, byte| all << 8 | u128::from(byte)),
        );
    }
}

#[derive(Clone)]
pub struct Clause {
    pub atoms: Vec<Atom>,
    /// What lies between the start of a match and its atom.
    pub before: Segment,
    /// The estimated hits per byte of text.
    pub chance: f32,
}

impl Atom {
    /// Each longest stretch that can be its key, with its chance.
    pub fn keys(&self, guesser: &Guesser) -> impl Iterator<Item = (Range<usize>, f32)> + use<> {
        // For each set that can be part of a key, its chance and its number of spellings.
        let (mut letters, mut shared, mut last_end) = ([None; MAX_ATOM_LEN], [0.0; MAX_ATOM_LEN], 0);
        for (letter, set) in letters.iter_mut().zip(&self.sets).filter(|(_, set)| !is_wide(set)) {
            *letter = Some(
                set.spellings()
                    .fold((0.0f32, 0), |(chance, count), byte| (chance + guesser.of_folded(byte), count + 1)),
            );
        }
        shared.iter_mut().zip(guesser.shared(&self.sets)).for_each(|(kept, chance)| *kept = chance);
        (0..self.sets.len()).filter_map(move |start| {
            let (mut end, mut chance, mut spellings) = (start, 1.0, 1);
            while let Some(&Some((own, count))) = letters.get(end)
                && end - start + 1 < KEY_LENS.end
                && spellings * count <= MAX_FORKS
            {
                (end, chance, spellings) = (end + 1, chance * own.min(1.0), spellings * count);
            }
            let is_key = std::mem::replace(&mut last_end, end) < end && end - start >= KEY_LENS.start;
            is_key.then(|| (start..end, chance + least_shared(shared[start + 2..end].iter().copied())))
        })
    }

    /// In hits per byte. `None` if it has no key.
    fn cost(&self, guesser: &Guesser) -> Option<f32> {
        let key = self.keys(guesser).map(|(_, chance)| chance).min_by(f32::total_cmp)?;
        let context = |set: &ByteSet| if *set == ByteSet::ALL { 1.0 } else { 0.4 };
        let letters = self.sets.iter().map(|set| guesser.of_set(set)).product::<f32>();
        let whole = letters * context(&self.behind) * context(&self.ahead) + least_shared(guesser.shared(&self.sets));
        // A key that is found without the rest of its atom costs a fraction of a hit.
        Some(whole + key / 8.0 + RARE_ENOUGH)
    }
}

/// Whether the set has too many members to be part of a key.
fn is_wide(set: &ByteSet) -> bool {
    set.len() > 8 || !set.has_few_spellings()
}

/// The best clauses of a rule, the rarest first. There is none if some match has no literal.
pub fn clauses(hir: &Hir, terminator: u8, guesser: &Guesser) -> Vec<Clause> {
    let items = items_with_looks(hir);
    let mut extractor = Extractor { guesser, terminator, fuel: FUEL_PER_ITEM * (items.len() + MAX_ATOM_LEN) };
    let mut clauses = extractor.clauses(Rest { items: &items, then: None }, Segment::EMPTY);
    clauses.sort_by(|a, b| a.chance.total_cmp(&b.chance));
    let is_kept =
        |(index, clause): &(usize, &Clause)| clause.chance < if *index == 0 { MAX_CHANCE } else { MAX_FURTHER_CHANCE };
    clauses.truncate(clauses.iter().enumerate().take(MAX_CLAUSES).take_while(is_kept).count());
    clauses.iter_mut().for_each(|clause| clause.atoms.dedup());
    clauses
}

/// The items still to come: these, then those of `then`. An atom ends where they do.
#[derive(Clone, Copy)]
struct Rest<'a, 'h> {
    items: &'a [Item<'h>],
    then: Option<&'a Rest<'a, 'h>>,
}

struct Extractor<'g> {
    guesser: &'g Guesser,
    terminator: u8,
    fuel: usize,
}

/// Whether no key reaches across the item.
fn is_gap(item: &Item<'_>) -> bool {
    match &item.kind {
        Kind::Literal(_) | Kind::Look(_) | Kind::Choice(_) => false,
        Kind::Byte => is_wide(&item.extent.bytes),
        Kind::Char(forms) => forms[0].iter().any(is_wide),
        Kind::More { body, once, .. } => !once || body.iter().all(is_gap),
    }
}

impl Extractor<'_> {
    /// The best clause that begins in each stretch of `rest.items` between two gaps.
    fn clauses(&mut self, rest: Rest<'_, '_>, mut before: Segment) -> Vec<Clause> {
        let (mut all, mut best, mut since_start) = (vec![], None::<Clause>, MAX_ATOM_LEN);
        for (index, item) in rest.items.iter().enumerate() {
            let mut offer = |clause: Option<Clause>| {
                if let Some(clause) = clause.filter(|new| best.as_ref().is_none_or(|best| new.chance < best.chance)) {
                    best = Some(clause);
                }
            };
            let is_fixed = matches!(item.kind, Kind::Literal(_) | Kind::Look(_) | Kind::Byte | Kind::Char(_));
            if is_gap(item) {
                all.extend(best.take());
                since_start = MAX_ATOM_LEN;
            } else if since_start >= MAX_ATOM_LEN / 2 && self.fuel > 0 {
                offer(self.grown(Rest { items: &rest.items[index..], ..rest }, before));
                since_start = 0;
            }
            if let Kind::Choice(branches) = &item.kind
                && item.extent.min > 0
                && best.as_ref().is_none_or(|best| best.chance > RARE_ENOUGH * MAX_FORKS as f32)
                && let Some(clause) = self.of_each(branches, &Rest { items: &rest.items[index + 1..], ..rest }, before)
                && best.as_ref().is_none_or(|best| clause.chance < best.chance)
            {
                best = Some(clause);
            }
            // Long literals, such as paths, often differ only at their ends.
            if let Kind::Literal(bytes) = item.kind
                && let Some(skipped @ 1..) = bytes.len().checked_sub(MAX_ATOM_LEN)
            {
                let tail = [Item { kind: Kind::Literal(&bytes[skipped..]), ..*item }];
                let before = before.then(Segment { min: skipped, max: skipped, ..item.extent });
                all.extend(self.grown(Rest { items: &tail, then: None }, before));
            }
            // Within fixed bytes a new atom starts only every half atom, as its key can lie anywhere in it.
            since_start += if is_fixed { item.extent.min } else { MAX_ATOM_LEN };
            before = before.then(item.extent);
        }
        all.extend(best);
        all
    }

    /// The best clauses of all branches, joined.
    fn of_each(&mut self, branches: &[Vec<Item<'_>>], then: &Rest<'_, '_>, before: Segment) -> Option<Clause> {
        let mut all = Clause { atoms: vec![], before, chance: 0.0 };
        for items in branches {
            self.fuel += FUEL_PER_ITEM * items.len();
            let clauses = self.clauses(Rest { items, then: Some(then) }, before);
            let mut best = clauses.into_iter().min_by(|a, b| a.chance.total_cmp(&b.chance))?;
            all.atoms.append(&mut best.atoms);
            (all.before, all.chance) = (all.before.or(best.before), all.chance + best.chance);
        }
        Some(all)
    }

    /// The atoms that begin with `rest`.
    fn grown(&mut self, rest: Rest<'_, '_>, before: Segment) -> Option<Clause> {
        let (mut atoms, mut sets) = (vec![], Vec::with_capacity(MAX_ATOM_LEN));
        self.grow(&mut sets, rest, Growth { forks: MAX_FORKS, chance: 1.0, looks: [None; 2] }, &mut atoms);
        let chance = atoms.iter().map(|atom| atom.cost(self.guesser)).sum::<Option<f32>>()?;
        Some(Clause { atoms, before, chance })
    }

    /// Adds the atoms that start with `sets` and go on with `rest`.
    fn grow(&mut self, sets: &mut Vec<ByteSet>, mut rest: Rest<'_, '_>, mut growth: Growth, out: &mut Vec<Atom>) {
        let given = sets.len();
        let has_forked = loop {
            let Some((item, items)) = rest.items.split_first().filter(|_| sets.len() < MAX_ATOM_LEN) else {
                match rest.then.filter(|_| sets.len() < MAX_ATOM_LEN) {
                    Some(then) => rest = *then,
                    None => break false,
                }
                continue;
            };
            (self.fuel, rest.items) = (self.fuel.saturating_sub(1), items);
            let is_common = || growth.chance > RARE_ENOUGH || least_shared(self.guesser.shared(sets)) > RARE_ENOUGH;
            let may_fork = !matches!(item.kind, Kind::Literal(_) | Kind::Byte) && self.fuel > 0 && is_common();
            let shared = |ways: usize| {
                (may_fork && ways <= growth.forks).then(|| Growth { forks: growth.forks / ways, ..growth })
            };
            match &item.kind {
                &Kind::Look(look) => growth.looks[usize::from(!sets.is_empty())] = Some(look),
                Kind::Literal(bytes) => {
                    bytes
                        .iter()
                        .take(MAX_ATOM_LEN)
                        .for_each(|&byte| growth.push(self.guesser, sets, ByteSet::of(byte)));
                }
                Kind::Byte => growth.push(self.guesser, sets, item.extent.bytes),
                Kind::Char(forms) if forms.len() > 1 && (is_gap(item) || !may_fork) => {
                    growth.push(self.guesser, sets, forms.iter().fold(ByteSet::EMPTY, |firsts, form| firsts | form[0]));
                    break false;
                }
                Kind::Char(forms) => {
                    // The longer forms of a letter, such as the Kelvin sign for `k`, are rare enough to end an atom.
                    out.extend(
                        forms[1..].iter().map(|form| self.atom(&[&sets[..], form].concat(), [growth.looks[0], None])),
                    );
                    forms[0].iter().for_each(|&set| growth.push(self.guesser, sets, set));
                }
                Kind::Choice(branches) => {
                    let Some(growth) = shared(branches.len()) else { break false };
                    branches.iter().for_each(|items| self.grow(sets, Rest { items, then: Some(&rest) }, growth, out));
                    break true;
                }
                Kind::More { body, optional, once, .. } => {
                    let Some(growth) = shared(2) else { break false };
                    if *optional {
                        self.grow(sets, rest, growth, out);
                    }
                    self.grow(sets, Rest { items: body, then: once.then_some(&rest) }, growth, out);
                    break true;
                }
            }
        };
        if !has_forked {
            out.push(self.atom(sets, growth.looks));
        }
        sets.truncate(given);
    }

    fn atom(&self, sets: &[ByteSet], [behind, ahead]: [Option<Look>; 2]) -> Atom {
        let word = ByteSet::WORD;
        // A set that holds nearly everything refutes nothing, and would keep rules from sharing the atom.
        let len = sets.iter().take(MAX_ATOM_LEN).rposition(|set| set.len() < 128).map_or(0, |last| last + 1);
        let line_ends = [self.terminator, b'\r', b'\n'].into_iter().collect();
        // What an assertion allows on its far side, if the atom has `near` on the other.
        let allowed = |look: Option<Look>, near: Option<&ByteSet>, edge: [Look; 3]| match look {
            Some(look) if look == edge[0] => ByteSet::EMPTY,
            Some(look) if edge.contains(&look) => line_ends,
            Some(Look::WordAscii | Look::WordUnicode) if near.is_some_and(|near| near.is_subset(&word)) => !word,
            _ => ByteSet::ALL,
        };
        Atom {
            behind: allowed(behind, sets.first(), [Look::Start, Look::StartLF, Look::StartCRLF]),
            ahead: allowed(ahead.filter(|_| sets.len() == len), sets.last(), [Look::End, Look::EndLF, Look::EndCRLF]),
            sets: sets[..len].to_vec(),
        }
    }
}

/// How an atom that is being grown stands.
#[derive(Clone, Copy)]
struct Growth {
    /// How many atoms it may still become.
    forks: usize,
    chance: f32,
    /// The assertion just before its first byte, and the one just after its last.
    looks: [Option<Look>; 2],
}

impl Growth {
    fn push(&mut self, guesser: &Guesser, sets: &mut Vec<ByteSet>, set: ByteSet) {
        (self.chance, self.looks[1]) = (self.chance * guesser.of_set(&set), None);
        sets.push(set);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn condition(pattern: &str) -> Vec<String> {
        let hir = regex_syntax::ParserBuilder::new().unicode(false).utf8(false).build().parse(pattern).unwrap();
        let guesser = Guesser::new([&hir].into_iter());
        let edge = |set: &ByteSet| if *set == ByteSet::ALL { "" } else { "!" };
        let spell = |atom: &Atom| {
            let narrow = atom.sets.iter().map(|set| if set.len() > 4 { "?".into() } else { format!("{set:?}") });
            format!("{}{}{}", edge(&atom.behind), narrow.collect::<String>(), edge(&atom.ahead))
        };
        let join = |clause: &Clause| clause.atoms.iter().map(spell).collect::<Vec<_>>().join("|");
        let mut all: Vec<String> = clauses(&hir, b'\n', &guesser).iter().map(join).collect();
        all.sort();
        all
    }

    #[test]
    fn each_stretch_between_gaps_gives_a_clause() {
        assert_eq!(condition(r"Opera.{1,200}Version/\d"), ["Opera", "Version/?"]);
        assert_eq!(condition(r"\b(?:wich|teh)\b"), ["!wich!|!teh!"]);
        assert_eq!(condition(r"^key$"), ["!key!"]);
    }

    #[test]
    fn a_rule_has_no_clause_if_some_match_has_no_literal() {
        for pattern in [r"[a-f0-9]{40}", "token|", r"token|\d{16}", "(?:token)?", "x"] {
            assert_eq!(condition(pattern), [""; 0], "{pattern}");
        }
    }
}
