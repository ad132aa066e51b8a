//! Designing a fingerprint: which bytes of the needles to probe, and which needles share a bucket.

use super::design::{Design, TELLING_HITS};
use super::kernel::{Kernel, Members};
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

struct Draft {
    placement: Placement,
    buckets: Vec<Bucket>,
    members: Members,
    tables: Tables,
}

/// A size for the probes' tables, with the cycles and the hits per byte that it leads to.
#[derive(Clone, Copy)]
struct Tables {
    entries: usize,
    scan_cost: f32,
    rate: f32,
    /// Those of the hits that come only from confusing bytes.
    confusion: f32,
    cycles_per_hit: f32,
}

impl Tables {
    /// The cheapest for these buckets.
    fn choose(
        offsets: &[usize],
        buckets: &[Bucket],
        cycles_per_hit: f32,
        frequencies: &Frequencies<'_>,
        level: Level,
    ) -> Option<Tables> {
        let rate_with = |entries: usize| -> f32 {
            let seen = |set: &ByteSet| if entries < 256 { set.modulo(entries) } else { *set };
            buckets.iter().map(|bucket| joint(offsets, |probe| frequencies.of(&seen(&bucket[probe])))).sum()
        };
        let rate = rate_with(256);
        let with_entries = |&entries: &usize| {
            let confused = if entries < 256 { rate_with(entries) } else { rate };
            let scan_cost = scan_cost(offsets.len(), buckets, entries, level);
            Tables { entries, scan_cost, rate: confused, confusion: confused - rate, cycles_per_hit }
        };
        Fingerprint::table_sizes(level).iter().rev().map(with_entries).min_by(|a, b| a.cost().total_cmp(&b.cost()))
    }

    fn cost(&self) -> f32 {
        // A small table may confuse bytes that the sample lacks, so those hits weigh more.
        self.scan_cost + (self.rate + 2.0 * self.confusion) * self.cycles_per_hit
    }
}

fn scan_cost(probes: usize, buckets: &[Bucket], entries: usize, level: Level) -> f32 {
    VectorCosts::of(level).fingerprint(probes, Fingerprint::bank_count(probes, buckets), entries)
}

pub fn design(needles: &[Needle], frequencies: &Frequencies<'_>, level: Level, max_cost: f32) -> Option<Design> {
    if needles.len() > MAX_NEEDLES {
        return None;
    }
    let rows: Vec<&[ByteSet]> = needles.iter().map(|needle| &needle.sets[..]).collect();
    let mut chances = chances_of(&rows, frequencies);
    let estimated = by_estimates(needles, &chances, cost::CANDIDATE as f32, frequencies, level, max_cost)?;
    let (estimate, first) = (estimated.rate, estimated.tried_on(frequencies.sample));
    // Frequencies say little about which bytes come together. Where hits are most of the cost, the sample may tell.
    if first.cost() <= 2.0 * first.scan_cost || rows.len() > MAX_WITH_FEW_PROBES {
        return Some(first);
    }
    let is_favored = favor_telling_offsets(&rows, &first, frequencies.sample, &mut chances);
    let cycles_per_hit = cost::CANDIDATE as f32 * (first.rate / estimate).max(2.0);
    let second = is_favored.then(|| by_estimates(needles, &chances, cycles_per_hit, frequencies, level, max_cost));
    let second = second.flatten().map(|second| second.tried_on(frequencies.sample));
    Some(second.filter(|second| second.cost() < first.cost()).unwrap_or(first))
}

/// Makes an offset of each row look rare: the one that refutes the most of its hits in the sample, if that is many.
/// Says whether any row has one.
fn favor_telling_offsets(rows: &[&[ByteSet]], design: &Design, sample: &[u8], chances: &mut [Vec<f32>]) -> bool {
    let Some((fingerprint, members)) = design.kernel.buckets() else { return false };
    let mut refuted = vec![[0; MAX_LEN]; rows.len()];
    for hit in design.hits_in(sample).take(8 * TELLING_HITS) {
        let buckets = fingerprint.buckets_at(sample, hit);
        for &row in members.iter().enumerate().filter(|(bucket, _)| buckets >> bucket & 1 == 1).flat_map(|it| it.1) {
            let (row, bytes) = (row as usize, &sample[hit.saturating_sub(design.shifts[row as usize])..]);
            for ((count, set), &byte) in refuted[row].iter_mut().zip(rows[row]).zip(bytes) {
                *count += usize::from(!set.contains(byte));
            }
        }
    }
    let favor = |(chances, refuted): (&mut Vec<f32>, [usize; MAX_LEN])| {
        let rarest = chances.iter().copied().fold(1.0, f32::min);
        let best = chances.iter_mut().zip(refuted).max_by_key(|it| it.1).filter(|it| it.1 >= TELLING_HITS / 2);
        best.map(|(chance, _)| *chance = rarest / 2.0)
    };
    chances.iter_mut().zip(refuted).filter_map(favor).count() > 0
}

fn by_estimates(
    needles: &[Needle],
    chances: &[Vec<f32>],
    cycles_per_hit: f32,
    frequencies: &Frequencies<'_>,
    level: Level,
    max_cost: f32,
) -> Option<Design> {
    let rows: Vec<&[ByteSet]> = needles.iter().map(|needle| &needle.sets[..]).collect();
    // Shifting needles differently makes the start uncertain, if it was not so already.
    let shift_penalty = if Needle::tell_start(needles) { SHIFT_PENALTY } else { 0.0 };

    let longest = chances.iter().map(Vec::len).max()?;
    let mut best = None::<Draft>;
    let mut common = Placement { offsets: vec![], shifts: vec![0; needles.len()], rate: 1.0 };
    for probes in 1..=MAX_PROBES {
        let Some(grown) = add_probe(&common, chances) else { break };
        common = grown;
        if needles.len() > MAX_WITH_FEW_PROBES && probes < MAX_PROBES.min(longest) {
            continue;
        }
        // More probes cannot win once scanning with them costs more than the best design does in all.
        if best.as_ref().is_some_and(|best| {
            let one_bank = &best.buckets[..best.buckets.len().min(BUCKETS_PER_BANK)];
            scan_cost(probes, one_bank, Fingerprint::table_sizes(level)[0], level) >= best.tables.cost()
        }) {
            break;
        }
        let mut placement = common.clone();
        for step in (1..=3).filter(|_| needles.len() > 1) {
            let shifted = shifted(probes, step, chances);
            if shifted.rate < placement.rate
                && shifted.rate + shift_penalty * (1.0 + shifted.rate / SHIFT_PENALTY) < common.rate
            {
                placement = shifted;
            }
        }
        if placement.rate * cost::CANDIDATE as f32 > max_cost {
            continue;
        }
        let mut previous = f32::INFINITY;
        for count in bucket_counts(needles.len()) {
            let (buckets, members) = fill_buckets(&rows, &placement, count, frequencies);
            let tables = Tables::choose(&placement.offsets, &buckets, cycles_per_hit, frequencies, level)?;
            let (cost, rate) = (tables.cost(), tables.rate - tables.confusion);
            let is_last = needles.len() <= buckets.len() || cost >= previous || rate < 1.5 * placement.rate;
            if best.as_ref().is_none_or(|best| cost < best.tables.cost()) {
                best = Some(Draft { placement: placement.clone(), buckets, members, tables });
            }
            if is_last {
                break;
            }
            previous = cost;
        }
    }
    let Draft { placement: Placement { offsets, shifts, .. }, buckets, members, tables } = best?;
    let Tables { entries, scan_cost, rate, .. } = tables;
    let kernel = Kernel::Fingerprint(Fingerprint::new(&offsets, &buckets, entries, level), members);
    Some(Design::new(kernel, scan_cost, rate, shifts))
}

/// A fingerprint of the rows' starts whose hits cost only `cycles_per_hit`, the rows of each of its buckets, and its own
/// cycles per byte.
pub fn screen(
    rows: &[&[ByteSet]],
    cycles_per_hit: f32,
    frequencies: &Frequencies<'_>,
    level: Level,
) -> Option<(Fingerprint, Members, f32)> {
    // Some of the rows tell as well as all where to probe.
    let some: Vec<&[ByteSet]> = rows.iter().copied().step_by(rows.len().div_ceil(MAX_NEEDLES / 4)).collect();
    let (chances, shortest) = (chances_of(&some, frequencies), rows.iter().map(|row| row.len()).min()?);
    let first = Placement { offsets: vec![], shifts: vec![0; rows.len()], rate: 1.0 };
    let mut placement = std::iter::successors(Some(first), |fewer| {
        (fewer.offsets.len() < MAX_PROBES).then(|| add_probe(fewer, &chances))?
    })
    .last()?;
    placement.offsets[0] = placement.offsets[0].min(shortest - 1);
    let with_buckets = |count: usize| {
        let (buckets, members) = fill_buckets(rows, &placement, count, frequencies);
        Some((Tables::choose(&placement.offsets, &buckets, cycles_per_hit, frequencies, level)?, buckets, members))
    };
    let (tables, buckets, members) =
        bucket_counts(rows.len()).filter_map(with_buckets).min_by(|a, b| a.0.cost().total_cmp(&b.0.cost()))?;
    Some((Fingerprint::new(&placement.offsets, &buckets, tables.entries, level), members, tables.scan_cost))
}

/// The numbers of buckets worth trying for so many needles: those that leave at most eight in each, and the greatest.
fn bucket_counts(needles: usize) -> impl Iterator<Item = usize> {
    let counts = (0..=MAX_BANKS.ilog2()).map(|power| BUCKETS_PER_BANK << power);
    counts.filter(move |&count| needles <= count * BUCKETS_PER_BANK || count == MAX_BANKS * BUCKETS_PER_BANK)
}

fn chances_of(rows: &[&[ByteSet]], frequencies: &Frequencies<'_>) -> Vec<Vec<f32>> {
    rows.iter().map(|sets| sets.iter().map(|set| frequencies.of(set)).collect()).collect()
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
        let mut offsets = [0; MAX_PROBES];
        offsets[..placement.offsets.len()].copy_from_slice(&placement.offsets);
        offsets[placement.offsets.len()] = offset;
        offsets[..=placement.offsets.len()].sort_unstable();
        let rate =
            chances.iter().map(|chances| needle_rate(chances, 0, &offsets[..=placement.offsets.len()])).sum::<f32>();
        (offsets, rate)
    };
    let (offsets, rate) =
        (0..limit).filter(|offset| !placement.offsets.contains(offset)).map(with).min_by(|a, b| a.1.total_cmp(&b.1))?;
    Some(Placement { offsets: offsets[..=placement.offsets.len()].to_vec(), shifts: placement.shifts.clone(), rate })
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
