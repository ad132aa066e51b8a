//! Extracting needles: sequences of byte sets, of which every match contains one.
//!
//! Any offset in the pattern can begin them, and a choice can have needles of its own for each branch. Of all these the
//! cheapest wins: the one that is rare in the text, and leaves little doubt about where the match starts.

use super::items::{Item, Kind, MAX_LEN, items};
use super::prefix::{PrefixBound, Segment};
use crate::prefilter::sample::Frequencies;
use crate::simd::ByteSet;
use crate::syntax::Pattern;

/// How many needles may grow from one offset.
const MAX_FORKS: usize = 64;
/// The offsets tried in one concatenation. After those, only literals are tried, and as many again.
const MAX_OFFSETS: usize = 24;
/// For each item of the pattern, so many may be looked at in all. That keeps the extraction linear.
const FUEL_PER_ITEM: usize = 256;
/// Needles are compared by their chance per byte of text. One with a smaller chance than this needs no improving.
const RARE_ENOUGH: f32 = 4e-5;
/// What each further needle adds to the chance of a hit, by crowding the buckets.
const CHANCE_PER_NEEDLE: f32 = 4e-6;
/// The longer forms of `\d` begin with fewer different bytes than this, and those of `\w` with far more.
const MAX_NARROW_LEADS: usize = 12;

#[derive(Clone, Debug, PartialEq)]
pub struct Needle {
    pub sets: Vec<ByteSet>,
    /// What lies before it in a match.
    pub prefix: PrefixBound,
}

impl Needle {
    /// Whether all lie at one and the same distance from the start of a match.
    pub fn tell_start(needles: &[Needle]) -> bool {
        let is_exact = |prefix: &PrefixBound| prefix.whole().min == prefix.whole().max;
        needles.iter().all(|needle| needle.prefix == needles[0].prefix && is_exact(&needle.prefix))
    }
}

/// Where in a match its needle may lie.
///
/// That also decides what becomes of a character such as `(?i)k` or `\d`, which has rare forms of other lengths.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Offsets {
    /// The rare forms are needles by themselves: few, but short.
    Any,
    /// Anywhere too, but each needle forks at the rare forms, so needles stay long and grow in number.
    AnyForked,
    /// Anywhere, and a needle ends where it would fork. The fewest needles make the fastest kernel.
    AnyUnforked,
    /// Needles fork here as well, as a rare form by itself would lie anywhere in a match.
    Start,
}

/// `None` if some pattern can match without consuming anything.
pub fn extract(patterns: &[Pattern], frequencies: &Frequencies<'_>, offsets: Offsets) -> Option<Vec<Needle>> {
    let mut needles = vec![];
    for pattern in patterns {
        let items = items(pattern.superset());
        let mut extractor = Extractor::new(&items, frequencies, offsets, patterns.len() == 1);
        needles.append(&mut extractor.best(&items, &PrefixBound::default())?.needles);
    }
    without_covered(needles)
}

/// The needles that begin at each offset of the pattern, the most promising first.
pub fn extract_each(pattern: &Pattern, frequencies: &Frequencies<'_>, offsets: Offsets) -> Vec<Vec<Needle>> {
    let (items, mut choices) = (items(pattern.superset()), vec![]);
    Extractor::new(&items, frequencies, offsets, true).offer_each(&items, &PrefixBound::default(), &mut |choice| {
        choices.push(choice);
        f32::INFINITY
    });
    choices.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    choices.into_iter().filter_map(|choice| without_covered(choice.needles)).collect()
}

fn without_covered(mut needles: Vec<Needle>) -> Option<Vec<Needle>> {
    // In this order, needles that differ only in what follows a shorter one come right after it.
    needles.sort_unstable_by(|a, b| a.sets.cmp(&b.sets));
    needles.dedup_by(|later, kept| {
        let covered = later.sets.starts_with(&kept.sets) && (later.prefix == kept.prefix || later.sets == kept.sets);
        if covered && later.prefix != kept.prefix {
            kept.prefix = kept.prefix.or(&later.prefix);
        }
        covered
    });
    (!needles.is_empty()).then_some(needles)
}

/// Whether a character's longer forms are few. Those of `\w` or `.` are all foreign text, which comes in bursts that no
/// sample foresees.
fn is_narrow(forms: &[Vec<ByteSet>]) -> bool {
    forms[1..].iter().map(|form| form[0].len()).sum::<usize>() <= MAX_NARROW_LEADS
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

struct Extractor<'f> {
    frequencies: &'f Frequencies<'f>,
    offsets: Offsets,
    /// Whether the needles being grown would be the prefilter's only ones.
    is_alone: bool,
    fuel: usize,
}

impl<'f> Extractor<'f> {
    fn new(items: &[Item<'_>], frequencies: &'f Frequencies<'f>, offsets: Offsets, is_alone: bool) -> Extractor<'f> {
        Extractor { frequencies, offsets, is_alone, fuel: FUEL_PER_ITEM * (items.len() + MAX_OFFSETS) }
    }

    fn best(&mut self, items: &[Item<'_>], before: &PrefixBound) -> Option<Choice> {
        let mut best = None::<Choice>;
        self.offer_each(items, before, &mut |choice| {
            let kept = best.take().filter(|best| best.cost <= choice.cost);
            best.insert(kept.unwrap_or(choice)).cost
        });
        best
    }

    /// Gives `take` the choices at one offset after another. It answers with the cost that it would settle for.
    fn offer_each(&mut self, items: &[Item<'_>], before: &PrefixBound, take: &mut dyn FnMut(Choice) -> f32) {
        let (mut least_cost, mut prefix, mut offsets) = (None, before.clone(), 0);
        let mut since_offset = MAX_LEN;
        for (index, item) in items.iter().enumerate() {
            let mut offer = |choice: Option<Choice>| least_cost = choice.map(&mut *take).or(least_cost);
            let is_tried = offsets < MAX_OFFSETS || matches!(item.kind, Kind::Literal(_));
            if is_tried && since_offset >= MAX_LEN / 2 {
                offer(self.grown(Rest { items: &items[index..], then: None }, &prefix));
                (since_offset, offsets) = (0, offsets + 1);
            }
            match &item.kind {
                _ if !is_tried => {}
                Kind::Choice(branches) if item.extent.min > 0 => offer(self.for_each_branch(branches, &prefix)),
                // A long literal may begin with nothing but common bytes, so a needle is tried around its rarest.
                Kind::Literal(bytes) if self.is_alone && bytes.len() > MAX_LEN => {
                    let share = |&at: &usize| self.frequencies.of(&ByteSet::of(bytes[at]));
                    let rarest = (0..bytes.len()).min_by(|a, b| share(a).total_cmp(&share(b))).unwrap_or(0);
                    let skipped = rarest.saturating_sub(MAX_LEN / 2).min(bytes.len() - MAX_LEN);
                    let prefix = prefix.clone().then(Segment { min: skipped, max: skipped, ..item.extent });
                    let rest = Item { kind: Kind::Literal(&bytes[skipped..]), extent: item.extent };
                    offer(self.grown(Rest { items: &[rest], then: None }, &prefix));
                }
                // A repeat's last copies adjoin what follows it, as its first adjoin what precedes it.
                &Kind::More { unrolled, .. } if unrolled > 0 => {
                    let (earlier, copies) = items[..index].split_at(index - unrolled);
                    let prefix =
                        earlier.iter().chain([item]).fold(before.clone(), |prefix, item| prefix.then(item.extent));
                    let after = Rest { items: &items[index + 1..], then: None };
                    offer(self.grown(Rest { items: copies, then: Some(&after) }, &prefix));
                    offsets += 1;
                }
                _ => {}
            }
            if least_cost.is_some_and(|cost| cost < RARE_ENOUGH || self.fuel == 0)
                || offsets >= 2 * MAX_OFFSETS
                || self.offsets == Offsets::Start
            {
                break;
            }
            // A kernel picks the best bytes within a needle, so within literals a new one starts only every half needle.
            since_offset += if matches!(item.kind, Kind::Literal(_) | Kind::Byte) { item.extent.min } else { MAX_LEN };
            prefix = prefix.then(item.extent);
        }
    }

    fn for_each_branch(&mut self, branches: &[Vec<Item<'_>>], before: &PrefixBound) -> Option<Choice> {
        branches.iter().try_fold(Choice::default(), |mut all, branch| {
            if before.0.is_empty() {
                self.fuel += FUEL_PER_ITEM * branch.len();
            } else if self.fuel == 0 {
                return None;
            }
            let is_alone = std::mem::take(&mut self.is_alone);
            let choice = self.best(branch, before);
            self.is_alone = is_alone;
            let mut choice = choice?;
            all.needles.append(&mut choice.needles);
            Some(Choice { cost: all.cost + choice.cost, ..all })
        })
    }

    /// The needles that begin with `rest`.
    fn grown(&mut self, rest: Rest<'_, '_>, prefix: &PrefixBound) -> Option<Choice> {
        let mut needles = vec![];
        self.grow(&mut vec![], rest, MAX_FORKS, prefix, &mut needles);
        let doubt = prefix.likely_doubt(self.frequencies);
        // Once one needle leaves doubt about the start, the hits of all others get wide windows too, hence the flat part.
        let (weight, flat) =
            if doubt == 0.0 { (1.0, 0.0) } else { (2.0 + doubt / 8.0, RARE_ENOUGH * (1.0 + doubt / 2.0)) };
        let chance = |needle: &Needle| match self.is_alone && needles.len() == 1 {
            true => self.frequencies.of_checked_sequence(&needle.sets),
            false => self.frequencies.of_sequence(&needle.sets),
        };
        let chances = needles.iter().map(|needle| chance(needle) * weight + CHANCE_PER_NEEDLE);
        let blurred = needles.iter().any(|needle| needle.prefix != *prefix);
        let cost = flat + chances.sum::<f32>() + if blurred { RARE_ENOUGH } else { 0.0 };
        needles.iter().all(|needle| !needle.sets.is_empty()).then_some(Choice { needles, cost })
    }

    /// Adds at most `forks` needles that start with `sets` and go on with `rest`, and those for rare forms.
    fn grow(
        &mut self,
        sets: &mut Vec<ByteSet>,
        mut rest: Rest<'_, '_>,
        forks: usize,
        prefix: &PrefixBound,
        out: &mut Vec<Needle>,
    ) {
        let (given, earlier) = (sets.len(), out.len());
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
            // A lone needle is found by plain comparisons, which is worth many more hits than a needle that forks.
            let leeway = match self.offsets {
                Offsets::AnyUnforked => f32::INFINITY,
                _ if self.is_alone && forks == MAX_FORKS && out.is_empty() => 40.0,
                _ => 1.0,
            };
            let share = |ways: usize| {
                let worth =
                    ways <= forks && self.fuel > 0 && self.frequencies.of_sequence(sets) > leeway * CHANCE_PER_NEEDLE;
                worth.then(|| forks / ways)
            };
            match &item.kind {
                Kind::Literal(bytes) => sets.extend(bytes.iter().take(MAX_LEN).map(|&byte| ByteSet::of(byte))),
                Kind::Look(_) => {}
                Kind::Byte => sets.push(item.extent.bytes),
                Kind::Char(forms) => {
                    let (common, rare) = self.sort_forms(forms);
                    let needs_length = matches!(self.offsets, Offsets::AnyForked | Offsets::Start)
                        && common.len() <= forks
                        && is_narrow(forms);
                    let forks = if common.len() == 1 || needs_length {
                        Some(forks / common.len())
                    } else {
                        share(common.len())
                    };
                    // Ending here keeps the offset of a hit in its match exact, which is worth a few more hits.
                    let is_enough = rare.is_some() && self.frequencies.of_sequence(sets) < leeway * RARE_ENOUGH;
                    let Some(forks) =
                        forks.filter(|_| !is_enough && (is_narrow(forms) || !forms[0][0].is_subset(&ByteSet::ASCII)))
                    else {
                        sets.push(forms.iter().fold(ByteSet::EMPTY, |firsts, form| firsts | form[0]));
                        break false;
                    };
                    out.extend(rare.map(|rare| Needle { sets: rare, prefix: prefix.clone().then(Segment::of(sets)) }));
                    if let [only] = common[..] {
                        sets.extend(only);
                        continue;
                    }
                    for form in common {
                        sets.extend(form);
                        self.grow(sets, rest, forks, prefix, out);
                        sets.truncate(sets.len() - form.len());
                    }
                    break true;
                }
                Kind::Choice(branches) => {
                    let Some(forks) = share(branches.len()) else { break false };
                    branches
                        .iter()
                        .for_each(|items| self.grow(sets, Rest { items, then: Some(&rest) }, forks, prefix, out));
                    break true;
                }
                Kind::More { body, optional, once, .. } => {
                    let Some(forks) = share(2) else { break false };
                    if *optional {
                        self.grow(sets, rest, forks, prefix, out);
                        // A needle that ends here covers those with further copies, and their rare forms.
                        if out[earlier..].last().is_some_and(|needle| needle.sets == *sets && needle.prefix == *prefix)
                        {
                            break true;
                        }
                    }
                    self.grow(sets, Rest { items: body, then: once.then_some(&rest) }, forks, prefix, out);
                    break true;
                }
            }
        };
        if !forked {
            out.push(Needle { sets: sets[..sets.len().min(MAX_LEN)].to_vec(), prefix: prefix.clone() });
        }
        sets.truncate(given);
    }

    /// The forms that a needle goes on with, and one needle that covers the others.
    fn sort_forms<'a>(&self, forms: &'a [Vec<ByteSet>]) -> (Vec<&'a Vec<ByteSet>>, Option<Vec<ByteSet>>) {
        if self.offsets != Offsets::Any || !is_narrow(forms) {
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
            match self.frequencies.of(&merged[0]) * given_lead(&merged[1]) < 2.5 * RARE_ENOUGH {
                true => rare = Some(merged),
                false => common.push(form),
            }
        }
        (common, rare)
    }
}
