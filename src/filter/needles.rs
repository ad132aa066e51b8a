//! Choosing needles: sequences of byte sets, of which every match contains one.
//!
//! Any place in the pattern can begin them, and a choice can have needles of its own for each branch. Of all these the
//! cheapest wins: the one that is rare in the text, and leaves little doubt about where the match starts.

use super::Frequencies;
use super::reach::{Reach, Stretch};
use super::shape::{Item, Kind, items};
use crate::simd::ByteSet;
use regex_syntax::hir::Hir;

/// Probes must lie within half a vector of each other, and longer needles are no rarer to speak of.
pub(super) const MAX_LEN: usize = 32;
/// How many needles may grow from one place.
const MAX_FORKS: usize = 64;
/// The places tried in one concatenation, after which as many more literals are, and the items looked at in all, per
/// item of the pattern.
const MAX_PLACES: usize = 24;
const FUEL_PER_ITEM: usize = 256;
/// Costs are candidates per byte. Each needle crowds the buckets, and one this rare needs no improving.
const COST_PER_NEEDLE: f32 = 4e-6;
const RARE_ENOUGH: f32 = 4e-5;
/// A form of a character that is rarer than this becomes a needle by itself.
const RARE_FORM: f32 = 1e-4;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Needle {
    pub sets: Vec<ByteSet>,
    /// What lies before it in a match.
    pub reach: Reach,
}

impl Needle {
    /// Whether all lie at one and the same distance from the start of a match.
    pub(super) fn tell_start(needles: &[Needle]) -> bool {
        let is_exact = |reach: &Reach| reach.whole().min == reach.whole().max;
        needles.iter().all(|needle| needle.reach == needles[0].reach && is_exact(&needle.reach))
    }
}

/// What to do about a character such as `(?i)k` or `\d`, which has rare forms of other lengths.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RareForms {
    /// They are needles by themselves: few, but short.
    Apart,
    /// Each needle forks: they stay long, but grow in number.
    Inline,
    /// A needle ends at it, and wherever else it would fork. Few needles make the quickest kernels.
    Ending,
}

/// Where in a match its needle may lie.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Places {
    Anywhere,
    Start,
}

/// `None` if some pattern can match without consuming anything.
pub(super) fn choose(
    hirs: &[Hir],
    frequencies: &Frequencies<'_>,
    places: Places,
    rare_forms: RareForms,
) -> Option<Vec<Needle>> {
    let mut needles = vec![];
    for hir in hirs {
        let items = items(hir);
        let mut chooser = Chooser { frequencies, places, rare_forms, fuel: FUEL_PER_ITEM * (items.len() + MAX_PLACES) };
        needles.append(&mut chooser.best(&items, &Reach::default())?.needles);
    }
    // In this order, needles that differ only in what follows a shorter one come right after it.
    needles.sort_unstable_by(|a, b| a.sets.cmp(&b.sets));
    needles.dedup_by(|later, kept| {
        let covered = later.sets.starts_with(&kept.sets) && (later.reach == kept.reach || later.sets == kept.sets);
        if covered && later.reach != kept.reach {
            kept.reach = kept.reach.or(&later.reach);
        }
        covered
    });
    Some(needles)
}

/// Whether a character's longer forms are few. Those of `\w` or `.` are all foreign text, which comes in bursts that no
/// sample foresees.
fn is_narrow(forms: &[Vec<ByteSet>]) -> bool {
    const MAX_LEADS: usize = 12;
    forms[1..].iter().map(|form| form[0].len()).sum::<usize>() <= MAX_LEADS
}

#[derive(Default)]
struct Choice {
    needles: Vec<Needle>,
    cost: f32,
}

/// The items still to come: these, then those of `then`. A needle ends where they do.
#[derive(Clone, Copy)]
struct Rest<'a, 'h> {
    items: &'a [Item<'h>],
    then: Option<&'a Rest<'a, 'h>>,
}

struct Chooser<'f> {
    frequencies: &'f Frequencies<'f>,
    places: Places,
    rare_forms: RareForms,
    fuel: usize,
}

impl Chooser<'_> {
    fn best(&mut self, items: &[Item<'_>], before: &Reach) -> Option<Choice> {
        let (mut best, mut reach, mut places) = (None::<Choice>, before.clone(), 0);
        let mut since_place = MAX_LEN;
        for (index, item) in items.iter().enumerate() {
            let mut offer = |choice: Option<Choice>| {
                if let Some(choice) = choice.filter(|choice| best.as_ref().is_none_or(|best| choice.cost < best.cost)) {
                    best = Some(choice);
                }
            };
            let is_tried = places < MAX_PLACES || matches!(item.kind, Kind::Literal(_));
            if is_tried && since_place >= MAX_LEN / 2 {
                offer(self.grown(Rest { items: &items[index..], then: None }, &reach));
                (since_place, places) = (0, places + 1);
            }
            match &item.kind {
                _ if !is_tried => {}
                Kind::Choice(branches) if item.extent.min > 0 => offer(self.for_each_branch(branches, &reach)),
                // A repeat's last copies adjoin what follows it, as its first adjoin what precedes it.
                &Kind::More { unrolled, .. } if unrolled > 0 => {
                    let (earlier, copies) = items[..index].split_at(index - unrolled);
                    let reach =
                        earlier.iter().chain([item]).fold(before.clone(), |reach, item| reach.then(item.extent));
                    let after = Rest { items: &items[index + 1..], then: None };
                    offer(self.grown(Rest { items: copies, then: Some(&after) }, &reach));
                    places += 1;
                }
                _ => {}
            }
            if best.as_ref().is_some_and(|best| best.cost < RARE_ENOUGH || self.fuel == 0)
                || places >= 2 * MAX_PLACES
                || self.places == Places::Start
            {
                break;
            }
            // A kernel picks the best bytes within a needle, so a new one need only start where forks would blur it.
            since_place += if matches!(item.kind, Kind::Literal(_) | Kind::Byte) { item.extent.min } else { MAX_LEN };
            reach = reach.then(item.extent);
        }
        best
    }

    fn for_each_branch(&mut self, branches: &[Vec<Item<'_>>], before: &Reach) -> Option<Choice> {
        branches.iter().try_fold(Choice::default(), |mut all, branch| {
            if before.0.is_empty() {
                self.fuel += FUEL_PER_ITEM * branch.len();
            } else if self.fuel == 0 {
                return None;
            }
            let mut choice = self.best(branch, before)?;
            all.needles.append(&mut choice.needles);
            Some(Choice { cost: all.cost + choice.cost, ..all })
        })
    }

    /// The needles that begin with `rest`.
    fn grown(&mut self, rest: Rest<'_, '_>, reach: &Reach) -> Option<Choice> {
        let mut needles = vec![];
        let forks = if self.rare_forms == RareForms::Ending { 1 } else { MAX_FORKS };
        self.grow(&mut vec![], rest, forks, reach, &mut needles);
        let doubt = reach.likely_doubt(self.frequencies);
        // Doubt is paid for at the candidates of every other needle too.
        let (weight, flat) =
            if doubt == 0.0 { (1.0, 0.0) } else { (2.0 + doubt / 8.0, RARE_ENOUGH * (1.0 + doubt / 2.0)) };
        let chances =
            needles.iter().map(|needle| self.frequencies.of_sequence(&needle.sets) * weight + COST_PER_NEEDLE);
        let blurred = needles.iter().any(|needle| needle.reach != *reach);
        let cost = flat + chances.sum::<f32>() + if blurred { RARE_ENOUGH } else { 0.0 };
        needles.iter().all(|needle| !needle.sets.is_empty()).then_some(Choice { needles, cost })
    }

    /// Adds at most `forks` needles that start with `sets` and go on with `rest`, and those for rare forms.
    fn grow(
        &mut self,
        sets: &mut Vec<ByteSet>,
        mut rest: Rest<'_, '_>,
        forks: usize,
        reach: &Reach,
        out: &mut Vec<Needle>,
    ) {
        let given = sets.len();
        let forked = loop {
            let Some((item, items)) = rest.items.split_first().filter(|_| sets.len() < MAX_LEN) else {
                match rest.then.filter(|_| sets.len() < MAX_LEN) {
                    Some(then) => rest = *then,
                    None => break false,
                }
                continue;
            };
            self.fuel = self.fuel.saturating_sub(1);
            rest.items = items;
            let share = |ways: usize| {
                let worth = ways <= forks && self.fuel > 0 && self.frequencies.of_sequence(sets) > COST_PER_NEEDLE;
                worth.then(|| forks / ways)
            };
            match &item.kind {
                Kind::Literal(bytes) => sets.extend(bytes.iter().take(MAX_LEN).map(|&byte| ByteSet::of(byte))),
                Kind::Byte => sets.push(item.extent.bytes),
                Kind::Char(forms) => {
                    let (common, rare) = self.sort_forms(forms);
                    let needs_length =
                        self.rare_forms == RareForms::Inline && common.len() <= forks && is_narrow(forms);
                    let forks = if common.len() == 1 || needs_length {
                        Some(forks / common.len())
                    } else {
                        share(common.len())
                    };
                    // Ending here keeps the place of a hit in its match exact, which is worth a few more hits.
                    let is_enough = rare.is_some() && self.frequencies.of_sequence(sets) < RARE_ENOUGH;
                    let Some(forks) =
                        forks.filter(|_| !is_enough && (is_narrow(forms) || !forms[0][0].is_subset(&ByteSet::ASCII)))
                    else {
                        sets.push(forms.iter().fold(ByteSet::EMPTY, |firsts, form| firsts | form[0]));
                        break false;
                    };
                    out.extend(rare.map(|rare| Needle { sets: rare, reach: reach.clone().then(Stretch::of(sets)) }));
                    if let [only] = common[..] {
                        sets.extend(only);
                        continue;
                    }
                    for form in common {
                        sets.extend(form);
                        self.grow(sets, rest, forks, reach, out);
                        sets.truncate(sets.len() - form.len());
                    }
                    break true;
                }
                Kind::Choice(branches) => {
                    let Some(forks) = share(branches.len()) else { break false };
                    branches
                        .iter()
                        .for_each(|items| self.grow(sets, Rest { items, then: Some(&rest) }, forks, reach, out));
                    break true;
                }
                Kind::More { body, optional, once, .. } => {
                    let Some(forks) = share(2) else { break false };
                    if *optional {
                        self.grow(sets, rest, forks, reach, out);
                    }
                    self.grow(sets, Rest { items: body, then: once.then_some(&rest) }, forks, reach, out);
                    break true;
                }
            }
        };
        if !forked {
            out.push(Needle { sets: sets[..sets.len().min(MAX_LEN)].to_vec(), reach: reach.clone() });
        }
        sets.truncate(given);
    }

    /// The forms that a needle goes on with, and one needle that covers the others.
    fn sort_forms<'a>(&self, forms: &'a [Vec<ByteSet>]) -> (Vec<&'a Vec<ByteSet>>, Option<Vec<ByteSet>>) {
        if self.rare_forms != RareForms::Apart || !is_narrow(forms) {
            return (forms.iter().collect(), None);
        }
        let (mut common, mut rare) = (vec![&forms[0]], None::<Vec<ByteSet>>);
        for form in &forms[1..] {
            let merged = match &rare {
                Some(rare) => rare.iter().zip(form).map(|(&a, &b)| a | b).collect(),
                None => form.clone(),
            };
            // Once a lead byte is there, so are some continuation bytes.
            let given_lead = |set| self.frequencies.of(set) / self.frequencies.of(&ByteSet::CONTINUATIONS).max(0.02);
            match self.frequencies.of(&merged[0]) * given_lead(&merged[1]) < RARE_FORM {
                true => rare = Some(merged),
                false => common.push(form),
            }
        }
        (common, rare)
    }
}
