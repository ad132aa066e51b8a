//! A rule as a condition on literals.
//!
//! An *atom* is a short row of byte sets, some of which are nearly fixed and so can be looked up. A *clause* is a list of
//! atoms of which every match holds one. A rule has a clause for each stretch between its gaps, and needs all of them.

use super::guess::{Guesser, Place, is_wide, least_shared};
use crate::prefilter::{Item, Kind, Segment, UNBOUNDED, items_with_looks};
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
/// A repeat with no more copies left than this, as in `; {0,2}`, is spelled out.
const MAX_COPIES: usize = 3;
/// For each item of a rule, so many may be looked at in all. That keeps the extraction linear.
const FUEL_PER_ITEM: usize = 96;
/// A further clause seldom refutes what these have not.
const MAX_CLAUSES: usize = 3;
/// An atom with a smaller chance per byte of text is not worth forking, and each atom is counted as at least so common.
const RARE_ENOUGH: f32 = 3e-8;
/// So many keys that are found without the rest of their atom cost as much as one hit, with the search of its region.
const KEYS_PER_HIT: f32 = 16.0;
/// A clause that is expected more often than this per byte of text costs more than the search that it would spare.
const MAX_CHANCE: f32 = 0.05;
/// A rule's further clauses spare much less, so they must be as rare as a word of four or five letters.
const MAX_FURTHER_CHANCE: f32 = 2e-4;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Atom {
    pub sets: Vec<ByteSet>,
    /// What assertions allow just before it and just after it, unless the text ends there.
    pub behind: ByteSet,
    pub ahead: ByteSet,
    /// The sets that are looked up.
    pub key: Range<usize>,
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

/// The rarest stretch that can be a key, with its chance.
fn best_key(places: &[Place]) -> Option<(Range<usize>, f32)> {
    let mut last_end = 0;
    let keys = (0..places.len()).filter_map(|start| {
        let (mut end, mut chance, mut spellings) = (start, 1.0, 1);
        while let Some(place) = places.get(end)
            && end - start + 1 < KEY_LENS.end
            && (1..=MAX_FORKS).contains(&(spellings * place.spellings))
        {
            (end, chance, spellings) = (end + 1, chance * place.folded_chance, spellings * place.spellings);
        }
        let is_key = std::mem::replace(&mut last_end, end) < end && end - start >= KEY_LENS.start;
        is_key.then(|| (start..end, chance + least_shared(&places[(start + 2).min(end - 1)..end])))
    });
    keys.min_by(|a, b| a.1.total_cmp(&b.1))
}

/// The best clauses of a rule, the rarest first. There is none if some match has no literal.
pub fn clauses(hir: &Hir, terminator: u8, guesser: &Guesser) -> Vec<Clause> {
    let items = items_with_looks(hir);
    let (fuel, places) = (FUEL_PER_ITEM * (items.len() + MAX_ATOM_LEN), Vec::with_capacity(2 * MAX_ATOM_LEN));
    let mut extractor = Extractor { guesser, terminator, fuel, places };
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

/// The assertion just before an atom's first byte, and the one just after its last.
type Looks = [Option<Look>; 2];

struct Extractor<'g> {
    guesser: &'g Guesser,
    terminator: u8,
    fuel: usize,
    /// The atom that is being grown.
    places: Vec<Place>,
}

/// Whether no key reaches across the item.
fn is_gap(item: &Item<'_>) -> bool {
    match &item.kind {
        Kind::Literal(_) | Kind::Look(_) | Kind::Choice(_) => false,
        Kind::Byte => is_wide(&item.extent.bytes),
        Kind::Char(forms) => forms[0].iter().any(is_wide),
        Kind::More { body, .. } => copies_left(item, body) > MAX_COPIES || body.iter().all(is_gap),
    }
}

/// How many more copies of its `body` a repeat can take.
fn copies_left(more: &Item<'_>, body: &[Item<'_>]) -> usize {
    match more.extent.max {
        UNBOUNDED => UNBOUNDED,
        max => max / body.iter().map(|item| item.extent.max).sum::<usize>(),
    }
}

impl Extractor<'_> {
    /// The best clause that begins in each stretch of `rest.items` between two gaps.
    fn clauses(&mut self, rest: Rest<'_, '_>, mut before: Segment) -> Vec<Clause> {
        let (mut all, mut best, mut since_start) = (vec![], None::<Clause>, MAX_ATOM_LEN);
        let is_open =
            |best: &Option<Clause>| best.as_ref().is_none_or(|best| best.chance > RARE_ENOUGH * MAX_FORKS as f32);
        let offer = |best: &mut Option<Clause>, clause| {
            *best = best.take().into_iter().chain(clause).min_by(|a, b| a.chance.total_cmp(&b.chance))
        };
        for (index, item) in rest.items.iter().enumerate() {
            let is_fixed = matches!(item.kind, Kind::Literal(_) | Kind::Look(_) | Kind::Byte | Kind::Char(_));
            if is_gap(item) {
                all.extend(best.take());
                since_start = MAX_ATOM_LEN;
            } else if since_start >= MAX_ATOM_LEN / 2 && self.fuel > 0 && is_open(&best) {
                offer(&mut best, self.grown(Rest { items: &rest.items[index..], ..rest }, before));
                since_start = 0;
            }
            if let Kind::Choice(branches) = &item.kind
                && item.extent.min > 0
                && is_open(&best)
            {
                offer(&mut best, self.of_each(branches, &Rest { items: &rest.items[index + 1..], ..rest }, before));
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

    /// The atoms that begin with `rest`, if all have a key.
    fn grown(&mut self, rest: Rest<'_, '_>, before: Segment) -> Option<Clause> {
        let mut clause = Clause { atoms: vec![], before, chance: 0.0 };
        self.places.clear();
        self.grow(rest, MAX_FORKS, [None; 2], &mut clause).map(|()| clause)
    }

    /// Adds at most `forks` atoms that start with the places so far and go on with `rest`, and those for rare forms.
    fn grow(&mut self, mut rest: Rest<'_, '_>, forks: usize, mut looks: Looks, out: &mut Clause) -> Option<()> {
        let given = self.places.len();
        loop {
            let Some((item, items)) = rest.items.split_first().filter(|_| self.places.len() < MAX_ATOM_LEN) else {
                match rest.then.filter(|_| self.places.len() < MAX_ATOM_LEN) {
                    Some(then) => rest = *then,
                    None => break self.finish(looks, out)?,
                }
                continue;
            };
            (self.fuel, rest.items) = (self.fuel.saturating_sub(1), items);
            match &item.kind {
                &Kind::Look(look) => {
                    looks[usize::from(!self.places.is_empty())] = Some(look);
                    continue;
                }
                Kind::Literal(bytes) => {
                    bytes
                        .iter()
                        .take(MAX_ATOM_LEN)
                        .for_each(|&byte| self.places.push(self.guesser.byte(byte, self.places.last())));
                }
                Kind::Byte => self.push(&[item.extent.bytes]),
                Kind::Char(forms) if forms.len() > 1 && (is_gap(item) || !self.is_worth_forking()) => {
                    self.push(&[forms.iter().fold(ByteSet::EMPTY, |firsts, form| firsts | form[0])]);
                    break self.finish([looks[0], None], out)?;
                }
                Kind::Char(forms) => {
                    // The longer forms of a letter, such as the Kelvin sign for `k`, are rare enough to end an atom.
                    for form in &forms[1..] {
                        self.push(form);
                        self.finish([looks[0], None], out)?;
                        self.places.truncate(self.places.len() - form.len());
                    }
                    self.push(&forms[0]);
                }
                Kind::Choice(branches) if branches.len() <= forks && self.is_worth_forking() => {
                    let mut each = branches.iter().map(|items| Rest { items, then: Some(&rest) });
                    break each.try_for_each(|rest| self.grow(rest, forks / branches.len(), looks, out))?;
                }
                Kind::More { body, optional, .. }
                    if forks > 1 && !body.iter().all(is_gap) && self.is_worth_forking() =>
                {
                    if *optional {
                        self.grow(rest, forks / 2, looks, out)?;
                    }
                    // After one more copy, the same repeat has one copy less left.
                    let left = copies_left(item, body);
                    let fewer = [Item {
                        extent: Segment { max: item.extent.max / left * (left - 1), ..item.extent },
                        ..item.clone()
                    }];
                    let then = Rest { items: if left > 1 { &fewer } else { &[] }, then: Some(&rest) };
                    break self.grow(
                        Rest { items: body, then: (*optional && left <= MAX_COPIES).then_some(&then) },
                        forks / 2,
                        looks,
                        out,
                    )?;
                }
                Kind::Choice(_) | Kind::More { .. } => break self.finish(looks, out)?,
            }
            looks[1] = None;
        }
        self.places.truncate(given);
        Some(())
    }

    fn push(&mut self, sets: &[ByteSet]) {
        sets.iter().for_each(|&set| self.places.push(self.guesser.set(set, self.places.last())));
    }

    fn is_worth_forking(&self) -> bool {
        self.fuel > 0
            && self.places.iter().map(|place| place.chance).product::<f32>() + least_shared(&self.places) > RARE_ENOUGH
    }

    /// Adds the places so far as an atom, unless they have no key.
    fn finish(&self, [behind, ahead]: Looks, out: &mut Clause) -> Option<()> {
        // A set that holds nearly everything refutes nothing, and would keep rules from sharing the atom.
        let len = self.places.iter().take(MAX_ATOM_LEN).rposition(|place| place.chance < 1.0)? + 1;
        let (places, ahead) = (&self.places[..len], ahead.filter(|_| len == self.places.len()));
        let (key, key_chance) = best_key(places)?;
        let behind = self.allowed(behind, &places[0].set, [Look::Start, Look::StartLF, Look::StartCRLF]);
        let ahead = self.allowed(ahead, &places[len - 1].set, [Look::End, Look::EndLF, Look::EndCRLF]);
        let context = [behind, ahead].map(|set| if set == ByteSet::ALL { 1.0 } else { 0.4 });
        let letters = places.iter().map(|place| place.chance).chain(context).product::<f32>();
        out.chance += letters + least_shared(places) + key_chance / KEYS_PER_HIT + RARE_ENOUGH;
        out.atoms.push(Atom { sets: places.iter().map(|place| place.set).collect(), behind, ahead, key });
        Some(())
    }

    /// What an assertion allows on its far side, if the atom has `near` on the other. `edges` are the assertions of that
    /// side, for the text and for lines.
    fn allowed(&self, look: Option<Look>, near: &ByteSet, edges: [Look; 3]) -> ByteSet {
        match look {
            Some(look) if look == edges[0] => ByteSet::EMPTY,
            Some(look) if edges.contains(&look) => [self.terminator, b'\r', b'\n'].into_iter().collect(),
            Some(Look::WordAscii | Look::WordUnicode) if near.is_subset(&ByteSet::WORD) => !ByteSet::WORD,
            _ => ByteSet::ALL,
        }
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
        assert_eq!(condition(r"; {0,2}Q\d"), [";Q?|; Q?|;  Q?"]);
    }

    #[test]
    fn a_rule_has_no_clause_if_some_match_has_no_literal() {
        for pattern in [r"[a-f0-9]{40}", "token|", r"token|\d{16}", "(?:token)?", "x"] {
            assert_eq!(condition(pattern), [""; 0], "{pattern}");
        }
    }
}
