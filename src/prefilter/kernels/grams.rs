//! Designing hashed q-grams: their length, and which part of each needle they are taken from.

use super::design::Design;
use super::kernel::Kernel;
use super::spelling::{FOLD, Letter, MAX_KEYS, spell};
use crate::cost;
use crate::prefilter::literals::needles::Needle;
use crate::prefilter::sample::Frequencies;
use crate::simd::{Grams, Level, MAX_KEY_LEN};
use std::ops::RangeInclusive;

/// Shorter needles allow no stride.
const MIN_LEN: usize = 5;
/// The part of each plain word that is used. Less gives a stride below five, where hashed prefixes are faster. More makes
/// so many grams that they cost more in the processor's cache than the stride saves.
pub const WORD_LEN: RangeInclusive<usize> = 12..=24;

pub fn design(needles: &[Needle], frequencies: &Frequencies<'_>, level: Level) -> Option<Design> {
    let longest_usable =
        |needle: &Needle| needle.sets.split(|set| !set.has_few_spellings()).map(<[_]>::len).max().unwrap_or(0);
    let len = needles.iter().map(longest_usable).min().filter(|&len| len >= MIN_LEN)?;
    // Longer grams are rarer, and shorter ones allow a longer stride. About half the length goes to each.
    let q = (len / 2 + 2).min(MAX_KEY_LEN);
    // Needles that are entered at their start leave the least doubt about the match's.
    let rarest = |needle: &Needle| frequencies.rarest_window(&needle.sets, len, Letter::has_few_spellings);
    let all_start_well = needles.iter().all(|needle| needle.sets[..len].iter().all(Letter::has_few_spellings));
    let shifts: Vec<usize> = needles.iter().map(|needle| if all_start_well { 0 } else { rarest(needle) }).collect();

    let (mut grams, mut room) = (Vec::with_capacity(MAX_KEYS.min(needles.len() * (len - q + 1))), vec![]);
    for window in needles.iter().zip(&shifts).flat_map(|(needle, &shift)| needle.sets[shift..shift + len].windows(q)) {
        grams.extend(spell(window, &mut room));
        if grams.len() > MAX_KEYS {
            return None;
        }
    }
    Some(design_of(Grams::new(grams.len(), grams.into_iter(), q, len, FOLD, level), shifts))
}

/// For plain words, if all are long.
pub fn of_words(words: &[&[u8]], level: Level) -> Option<Design> {
    let len = words.iter().map(|word| word.len()).min().filter(|len| len >= WORD_LEN.start())?.min(*WORD_LEN.end());
    let grams = words.iter().flat_map(|word| word[..len].array_windows().map(|&gram| u64::from_le_bytes(gram)));
    Some(design_of(Grams::new(words.len() * (len - MAX_KEY_LEN + 1), grams, MAX_KEY_LEN, len, FOLD, level), vec![]))
}

fn design_of(grams: Grams, shifts: Vec<usize>) -> Design {
    let (scan_cost, slack) = (cost::OVERLAPPED_LOOKUP / grams.stride as f32, grams.stride - 1);
    // Letters say little about how common the grams of real words are, so the rate is left to the sample.
    Design { slack, ..Design::new(Kernel::Grams(grams), scan_cost, 0.0, shifts) }
}
