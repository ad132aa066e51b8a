//! Choosing a prefilter: the needles and the kernel that cost least on a sample of the text.

use super::kernels::bit_streams::StartStreams;
use super::kernels::design::Design;
use super::kernels::kernel::Kernel;
use super::kernels::{fingerprint, grams, hashed, substring};
use super::literals::needles::{self, Needle, Offsets};
use super::sample::{Frequencies, Sample};
use super::windows::Prefilter;
use crate::cost;
use crate::simd::{ByteSet, Level};
use crate::syntax::Pattern;

/// Fewer needles than this always do best with a fingerprint.
const FEW_NEEDLES: usize = 32;
/// Estimates are seldom so wrong that the best offset of a pattern is not among so many.
const RIVAL_OFFSETS: usize = 4;

/// Makes prefilters for the patterns, on texts like a sample. A `max_cost` is in cycles per byte.
pub(crate) struct Chooser<'a> {
    pub patterns: &'a [Pattern],
    pub frequencies: Frequencies<'a>,
    pub level: Level,
}

impl Chooser<'_> {
    /// The cheapest prefilter with needles at these `offsets`.
    pub fn cheapest(&self, offsets: Offsets, max_cost: f32) -> Option<Prefilter> {
        let extract = |offsets| needles::extract(self.patterns, &self.frequencies, offsets);
        let needles = extract(offsets)?;
        // Only the hashed kernels serve so many needles, and those need longer ones than the rare forms of a character.
        let is_rare_form = |needle: &Needle| needle.sets.len() <= 3 && !needle.sets[0].is_subset(&ByteSet::ASCII);
        let may_fork = offsets == Offsets::Any && needles.len() >= 8 * FEW_NEEDLES && needles.iter().any(is_rare_form);
        let rivals = may_fork.then(|| extract(Offsets::AnyForked)).flatten().into_iter().chain([needles]);
        rivals.filter_map(|needles| self.of_needles(needles, max_cost)).min_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    /// Prefilters that may beat the `cheapest` in a trial: with needles from other offsets, or that fork in other ways.
    pub fn rivals(&self, cheapest: Option<&Prefilter>, max_cost: f32) -> Vec<Prefilter> {
        let ([pattern], mut rivals) = (self.patterns, vec![]) else { return vec![] };
        for offsets in [Offsets::AnyUnforked, Offsets::Any, Offsets::AnyForked] {
            let mut choices = needles::extract_each(pattern, &self.frequencies, offsets);
            if offsets == Offsets::AnyUnforked {
                // The estimates leave out that a plain byte is found several times as fast as any class.
                choices.sort_by_key(|needles| needles.len() > 1 || needles[0].sets.iter().all(|set| set.len() > 1));
            }
            for needles in choices.into_iter().take(RIVAL_OFFSETS) {
                let is_known = rivals.contains(&needles) || cheapest.is_some_and(|it| it.needles == needles);
                // A kernel for many needles takes long to design.
                if !is_known && needles.len() <= FEW_NEEDLES / 2 {
                    rivals.push(needles);
                }
            }
        }
        rivals.into_iter().filter_map(|needles| self.of_needles(needles, max_cost)).collect()
    }

    /// The cost per byte that a trial on the sample cannot show: of the windows that the ends of its pieces cut short, and
    /// of one more hit than it happens to hold.
    pub fn unseen_cost(&self, prefilter: &Prefilter, sample: &Sample) -> f32 {
        let windows = prefilter.needles.iter().map(|needle| needle.prefix.likely_doubt(&self.frequencies));
        let (window, hits) =
            (windows.fold(0.0, f32::max), (prefilter.cost - prefilter.scan_cost) / cost::CANDIDATE as f32);
        let cut_off = sample.piece_len().map_or(0.0, |len| (window - len as f32 / 2.0).max(0.0));
        (hits * cut_off + window / self.frequencies.sample.len() as f32).min(1.0) * cost::STEP as f32
    }

    fn of_needles(&self, needles: Vec<Needle>, max_cost: f32) -> Option<Prefilter> {
        let (frequencies, level, may_hash) = (&self.frequencies, self.level, needles.len() >= FEW_NEEDLES);
        let grams = may_hash.then(|| grams::design(&needles, frequencies, level)).flatten();
        let others = substring::design(&needles, frequencies, level)
            .into_iter()
            .chain(grams.map(|it| it.tried_on(frequencies.sample)));
        let designs = fingerprint::design(&needles, frequencies, level, max_cost).into_iter().chain(others);
        let design = designs.min_by(|a, b| a.cost().total_cmp(&b.cost()));
        // This one takes longest to build, so it is told what it has to beat. Its scan is surely slower, and the hits that
        // it spares are only an estimate, so it has to win by a tenth.
        let to_beat = design.as_ref().map_or(f32::INFINITY, |design| 0.9 * design.cost());
        let design = may_hash.then(|| hashed::design(&needles, frequencies, level, to_beat)).flatten().or(design)?;
        (design.cost() <= max_cost).then(|| Prefilter::of_needles(needles, design, level))
    }

    /// One with hashed q-grams, or else with hashed prefixes, however few the needles and whatever it costs.
    pub fn hashed(&self) -> Option<Prefilter> {
        let needles = needles::extract(self.patterns, &self.frequencies, Offsets::Any)?;
        let design = grams::design(&needles, &self.frequencies, self.level)
            .or_else(|| hashed::design(&needles, &self.frequencies, self.level, f32::INFINITY))?;
        Some(Prefilter::of_needles(needles, design, self.level))
    }

    /// For a long list of plain words, none of them empty. Extracting needles would take longer than most searches.
    pub fn for_words(&self, words: &[&[u8]]) -> Option<Prefilter> {
        let design =
            grams::of_words(words, self.level).or_else(|| hashed::of_words(words, &self.frequencies, self.level))?;
        Some(Prefilter::of_starts(design, self.level))
    }

    /// Whether [`Chooser::for_words`] takes next to no time if the shortest word has so many bytes.
    pub fn is_quick_for_words(shortest: usize) -> bool {
        shortest >= *grams::WORD_LEN.start()
    }

    /// Bit streams for the whole pattern. They serve only [`Prefilter::next`], on long texts that are complete.
    pub fn bit_streams(&self, terminator: u8, max_cost: f32) -> Option<Prefilter> {
        // Few patterns take less than half as long as scalar lanes do, and one that takes longer should use lanes.
        let may_pay = max_cost > cost::SCALAR_LANES / 3.0;
        let streams = may_pay.then(|| StartStreams::new(self.patterns, terminator, self.level))??;
        let scan_cost = streams.cost(self.frequencies.sample);
        let design = (max_cost.is_infinite() || scan_cost <= cost::SCALAR_LANES.min(max_cost)).then(|| {
            Design::new(Kernel::BitStreams(streams), scan_cost, 0.0, vec![]).tried_on(self.frequencies.sample)
        })?;
        (design.cost() <= max_cost).then(|| Prefilter::of_starts(design, self.level))
    }
}
