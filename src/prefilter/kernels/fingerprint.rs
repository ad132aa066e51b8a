//! Designing a fingerprint: which bytes of the needles to probe, and which needles share a bucket.

use super::design::{Design, Members, TELLING_HITS};
use super::kernel::Kernel;
use crate::cost::{self, VectorCosts};
use crate::prefilter::literals::items::MAX_LEN;
use crate::prefilter::literals::needles::Needle;
use crate::prefilter::sample::{Frequencies, dependent};
use crate::simd::{BUCKETS_PER_BANK, ByteSet, Fingerprint, Level, MAX_BANKS, MAX_PROBES};

/// With more needles than this, even 32 buckets allow nearly every byte.
pub const MAX_NEEDLES: usize = 384;

/// More needles than this share buckets and so need every probe. Sharing them out is most of a design's work.
const MAX_WITH_FEW_PROBES: usize = 2 * BUCKETS_PER_BANK;

/// Shifting needles by different amounts makes the start uncertain, which doubles the cost of every hit. That includes
/// the true hits, which no estimate counts, so about this many per byte are assumed.
const SHIFT_PENALTY: f32 = 2e-3;

type Bucket = [ByteSet; MAX_PROBES];

/// The offsets probed, and how far into each needle they are counted from.
#[derive(Clone)]
struct Placement {
    offsets: Vec<usize>,
    shifts: Vec<usize>,
    /// Hits per byte if every needle had a bucket to itself.
    rate: f32,
}

/// A fingerprint that is not built yet.
struct Draft {
    placement: Placement,
    buckets: Vec<Bucket>,
    members: Members,
    /// The size of the probes' tables, with the cycles and the hits per byte that it leads to.
    entries: usize,
    scan_cost: f32,
    rate: f32,
    cost: f32,
}

struct Designer<'a> {
    rows: &'a [&'a [ByteSet]],
    /// For each row, or for some of many, the chance that a byte of the text fits each of its sets.
    chances: Vec<Vec<f32>>,
    cycles_per_hit: f32,
    frequencies: &'a Frequencies<'a>,
    level: Level,
}

pub fn design(needles: &[Needle], frequencies: &Frequencies<'_>, level: Level, max_cost: f32) -> Option<Design> {
    let rows: Vec<&[ByteSet]> = needles.iter().map(|needle| &needle.sets[..]).collect();
    let chances = (rows.len() <= MAX_NEEDLES).then(|| chances_of(&rows, 1, frequencies))?;
    let mut designer = Designer { rows: &rows, chances, cycles_per_hit: cost::CANDIDATE as f32, frequencies, level };
    // Shifting needles differently makes the start uncertain, if it was not so already.
    let shift_penalty = if Needle::tell_start(needles) { SHIFT_PENALTY } else { 0.0 };
    let estimated = designer.cheapest(shift_penalty, max_cost)?;
    let (estimate, first) = (estimated.rate, estimated.tried_on(frequencies.sample));
    // Frequencies say little about which bytes come together. Where hits are most of the cost, the sample may tell.
    if first.cost() <= 2.0 * first.scan_cost || rows.len() > MAX_WITH_FEW_PROBES || !designer.learn_from(&first) {
        return Some(first);
    }
    designer.cycles_per_hit *= (first.rate / estimate).max(2.0);
    let second = designer.cheapest(shift_penalty, max_cost).map(|second| second.tried_on(frequencies.sample));
    Some(second.filter(|second| second.cost() < first.cost()).unwrap_or(first))
}

/// A fingerprint of the rows' starts, whose hits cost only a lookup.
pub fn screen(rows: &[&[ByteSet]], frequencies: &Frequencies<'_>, level: Level) -> Option<Design> {
    // Some of the rows tell as well as all where to probe.
    let chances = chances_of(rows, rows.len().div_ceil(MAX_NEEDLES / 4), frequencies);
    let designer = Designer { rows, chances, cycles_per_hit: cost::LOOKUP as f32, frequencies, level };
    let mut placement = designer.placements().last()?;
    placement.offsets[0] = placement.offsets[0].min(rows.iter().map(|row| row.len()).min()? - 1);
    designer.draft(&placement).map(|draft| draft.build(level))
}

impl Designer<'_> {
    /// One probe and then one more at a time, each at the same offset in every row.
    fn placements(&self) -> impl Iterator<Item = Placement> {
        let none = Placement { offsets: vec![], shifts: vec![0; self.rows.len()], rate: 1.0 };
        (0..MAX_PROBES).scan(none, |last, _| add_probe(last, &self.chances).inspect(|next| last.clone_from(next)))
    }

    fn cheapest(&self, shift_penalty: f32, max_cost: f32) -> Option<Design> {
        let (mut best, longest) = (None::<Draft>, self.chances.iter().map(Vec::len).max()?);
        let fewest = if self.rows.len() > MAX_WITH_FEW_PROBES { MAX_PROBES.min(longest) } else { 1 };
        for (probes, common) in (1..).zip(self.placements()).skip(fewest - 1) {
            // More probes cannot win once scanning with them costs more than the best design does in all.
            if best.as_ref().is_some_and(|best| {
                let one_bank = &best.buckets[..best.buckets.len().min(BUCKETS_PER_BANK)];
                self.scan_cost(probes, one_bank, Fingerprint::table_sizes(self.level)[0]) >= best.cost
            }) {
                break;
            }
            let others = (1..=3).filter(|_| self.rows.len() > 1).map(|step| shifted(probes, step, &self.chances));
            let pays = |it: &Placement| it.rate + shift_penalty * (1.0 + it.rate / SHIFT_PENALTY) < common.rate;
            let placement = others.filter(pays).min_by(|a, b| a.rate.total_cmp(&b.rate)).unwrap_or(common);
            let draft = (placement.rate * cost::CANDIDATE as f32 <= max_cost).then(|| self.draft(&placement)).flatten();
            best = best.into_iter().chain(draft).min_by(|a, b| a.cost.total_cmp(&b.cost));
        }
        best.map(|draft| draft.build(self.level))
    }

    /// The cheapest numbers of buckets and of table entries for these probes.
    fn draft(&self, placement: &Placement) -> Option<Draft> {
        let (mut best, offsets) = (None::<Draft>, &placement.offsets);
        // More than eight rows in a bucket are tried only where there are no more buckets to be had.
        let fewest = self.rows.len().div_ceil(BUCKETS_PER_BANK * BUCKETS_PER_BANK).next_power_of_two().min(MAX_BANKS);
        for banks in (fewest.ilog2()..=MAX_BANKS.ilog2()).map(|power| 1 << power) {
            let (buckets, members) = fill_buckets(self.rows, placement, banks * BUCKETS_PER_BANK, self.frequencies);
            let rate_with = |entries: usize| -> f32 {
                let chance = |set: ByteSet| self.frequencies.of(&if entries < 256 { set.modulo(entries) } else { set });
                buckets.iter().map(|bucket| joint(offsets, |probe| chance(bucket[probe]))).sum()
            };
            let exact = rate_with(256);
            let tables = Fingerprint::table_sizes(self.level).iter().rev().map(|&entries| {
                let (scan_cost, rate) = (self.scan_cost(offsets.len(), &buckets, entries), rate_with(entries));
                // A small table may confuse bytes that the sample lacks, so those hits weigh three times as much.
                (entries, scan_cost, rate, scan_cost + (rate + 2.0 * (rate - exact)) * self.cycles_per_hit)
            });
            let (entries, scan_cost, rate, cost) = tables.min_by(|a, b| a.3.total_cmp(&b.3))?;
            if best.as_ref().is_some_and(|best| best.cost <= cost) {
                break;
            }
            best = Some(Draft { placement: placement.clone(), buckets, members, entries, scan_cost, rate, cost });
            if self.rows.len() <= banks * BUCKETS_PER_BANK || exact < 1.5 * placement.rate {
                break;
            }
        }
        best
    }

    fn scan_cost(&self, probes: usize, buckets: &[Bucket], entries: usize) -> f32 {
        VectorCosts::of(self.level).fingerprint(probes, Fingerprint::bank_count(probes, buckets), entries)
    }

    /// Makes an offset of each row look rare: the one that refutes the most of its hits in the sample, if that is many.
    /// Says whether any row has one.
    fn learn_from(&mut self, design: &Design) -> bool {
        let (mut refuted, sample) = (vec![[0; MAX_LEN]; self.rows.len()], self.frequencies.sample);
        // A search passes over the hits inside a match, such as the later dashes of a UUID, so those need no refuting.
        let mut match_end = 0;
        for hit in design.hits_in(sample).take(8 * TELLING_HITS) {
            if hit < match_end {
                continue;
            }
            let buckets = design.kernel.fingerprint().map_or(0, |fingerprint| fingerprint.buckets_at(sample, hit));
            let members = design.members.iter().enumerate().filter(|(bucket, _)| buckets >> bucket & 1 == 1);
            for row in members.flat_map(|(_, rows)| rows).map(|&row| row as usize) {
                let bytes = &sample[hit.saturating_sub(design.shifts[row])..];
                for ((count, set), &byte) in refuted[row].iter_mut().zip(self.rows[row]).zip(bytes) {
                    *count += usize::from(!set.contains(byte));
                }
                if self.rows[row].iter().zip(bytes).all(|(set, &byte)| set.contains(byte)) {
                    match_end = hit + self.rows[row].len() - design.shifts[row];
                }
            }
        }
        let favor = |(chances, refuted): (&mut Vec<f32>, [usize; MAX_LEN])| {
            let rarest = chances.iter().copied().fold(1.0, f32::min);
            let best = chances.iter_mut().zip(refuted).max_by_key(|it| it.1).filter(|it| it.1 >= TELLING_HITS / 2);
            best.map(|(chance, _)| *chance = rarest / 2.0)
        };
        self.chances.iter_mut().zip(refuted).filter_map(favor).count() > 0
    }
}

impl Draft {
    fn build(self, level: Level) -> Design {
        let kernel = Kernel::Fingerprint(Fingerprint::new(&self.placement.offsets, &self.buckets, self.entries, level));
        Design { members: self.members, ..Design::new(kernel, self.scan_cost, self.rate, self.placement.shifts) }
    }
}

/// For every `step`th row.
fn chances_of(rows: &[&[ByteSet]], step: usize, frequencies: &Frequencies<'_>) -> Vec<Vec<f32>> {
    rows.iter().step_by(step).map(|sets| sets.iter().map(|set| frequencies.of(set)).collect()).collect()
}

/// The chance that all probes fit. Neighboring bytes tell least about the text that the others have not told.
fn joint(offsets: &[usize], chance: impl Fn(usize) -> f32) -> f32 {
    (1..offsets.len()).fold(chance(0), |joint, probe| {
        let alone = dependent(chance(probe));
        joint * if offsets[probe] - offsets[probe - 1] == 1 { (1.5 * alone).min(1.0) } else { alone }
    })
}

fn needle_rate(chances: &[f32], shift: usize, offsets: &[usize]) -> f32 {
    joint(offsets, |probe| chances.get(shift + offsets[probe]).copied().unwrap_or(1.0))
}

/// One more probe, at the same offset in every needle.
fn add_probe(placement: &Placement, chances: &[Vec<f32>]) -> Option<Placement> {
    // The kernel needs its first probe inside every needle.
    let lens = chances.iter().map(Vec::len);
    let limit = if placement.offsets.is_empty() { lens.min()? } else { lens.max()?.min(MAX_LEN) };
    let with = |offset: usize| {
        let mut offsets = [&placement.offsets[..], &[offset]].concat();
        offsets.sort_unstable();
        (chances.iter().map(|chances| needle_rate(chances, 0, &offsets)).sum::<f32>(), offsets)
    };
    let unused = (0..limit).filter(|offset| !placement.offsets.contains(offset));
    let (rate, offsets) = unused.map(with).min_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(Placement { offsets, shifts: placement.shifts.clone(), rate })
}

/// Evenly spaced probes, laid on the rarest part of each needle.
fn shifted(probes: usize, step: usize, chances: &[Vec<f32>]) -> Placement {
    let offsets: Vec<usize> = (0..probes).map(|probe| probe * step).collect();
    let best_shift = |chances: &Vec<f32>| {
        let rates = (0..chances.len()).map(|shift| (shift, needle_rate(chances, shift, &offsets)));
        rates.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, 1.0))
    };
    let (shifts, rates): (Vec<usize>, Vec<f32>) = chances.iter().map(best_shift).unzip();
    Placement { offsets, shifts, rate: rates.iter().sum() }
}

/// Puts each needle, the most common first, in the bucket whose hits it adds least to.
fn fill_buckets(
    needles: &[&[ByteSet]],
    placement: &Placement,
    count: usize,
    frequencies: &Frequencies<'_>,
) -> (Vec<Bucket>, Members) {
    let probed = |needle: usize| -> Bucket {
        let set = |offset: &usize| needles[needle].get(placement.shifts[needle] + offset);
        std::array::from_fn(|probe| {
            placement.offsets.get(probe).map_or(ByteSet::EMPTY, |offset| *set(offset).unwrap_or(&ByteSet::ALL))
        })
    };
    if needles.len() <= count {
        // Needles that agree at every probe share a bucket, and if all do, comparisons serve.
        let mut all: Vec<(Bucket, u32)> = (0..needles.len()).map(|needle| (probed(needle), needle as u32)).collect();
        all.sort_unstable();
        return all.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|it| it.1).collect())).unzip();
    }
    let rate = |chances: &[f32; MAX_PROBES]| chances[..placement.offsets.len()].iter().product::<f32>();
    let mut order: Vec<(usize, Bucket, [f32; MAX_PROBES])> = (0..needles.len())
        .map(|needle| (needle, probed(needle), probed(needle).map(|set| frequencies.of(&set))))
        .collect();
    order.sort_by(|a, b| rate(&b.2).total_cmp(&rate(&a.2)));

    let (mut buckets, mut members) = (vec![Bucket::default(); count], vec![vec![]; count]);
    let mut chances = vec![[0.0; MAX_PROBES]; count];
    for (needle, sets, own) in order {
        let joined = |bucket: usize| -> [f32; MAX_PROBES] {
            let is_new = |probe: usize| !sets[probe].is_subset(&buckets[bucket][probe]);
            std::array::from_fn(|probe| {
                (chances[bucket][probe] + if is_new(probe) { own[probe] } else { 0.0 }).min(1.0)
            })
        };
        let growths = (0..count).map(|bucket| (bucket, rate(&joined(bucket)) - rate(&chances[bucket])));
        let bucket = growths.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(bucket, _)| bucket);

        (0..MAX_PROBES).for_each(|probe| buckets[bucket][probe] |= sets[probe]);
        chances[bucket] = buckets[bucket].map(|set| frequencies.of(&set));
        members[bucket].push(needle as u32);
    }
    (buckets, members)
}
