//! Designing a hashed prefilter: the lengths of its keys, and the fingerprint in front of it.
//!
//! The shortest word sets the first length. A longer key tells more words apart but takes a lookup of its own, so one
//! is added only where the sample shows that it spares enough hits.

use super::design::Design;
use super::fingerprint;
use super::kernel::Kernel;
use super::spelling::{FOLD, Letter, MAX_KEYS, spell};
use crate::cost;
use crate::prefilter::literals::needles::Needle;
use crate::prefilter::sample::Frequencies;
use crate::simd::{ByteSet, CHECKED_LEN, CHECKS, HashedSet, Level, MAX_KEY_LEN, Tier, WIDTH};
use std::collections::BTreeSet;

/// The slots for a key, by how many checks lie within its word. Few positions then pass by chance.
const SLOTS_BY_CHECKS: [usize; CHECKS] = [64, 8, 2, 2];
/// A fingerprint of more words lets nearly every position through that a word can start at.
pub const MAX_SCREENED: usize = 4096;
/// Where needles lie at different offsets and no screen tells which one was hit, each hit has a wide window. It then
/// counts as this many hits.
const HITS_PER_WIDE_WINDOW: f32 = 3.0;

/// The length of the longest key that a word can have.
fn max_key_len(word: &[impl Letter]) -> usize {
    // One wide set by itself has not too many spellings, and the rare forms of `\d` or `\s` offer nothing better.
    word.iter().take(MAX_KEY_LEN).take_while(|letter| letter.has_few_spellings()).count().max(1)
}

/// `None` unless it costs less than `to_beat`.
pub fn design(needles: &[Needle], frequencies: &Frequencies<'_>, level: Level, to_beat: f32) -> Option<Design> {
    // With its screen it always takes longer than lanes in vectors.
    if to_beat <= cost::VectorCosts::of(level).lanes {
        return None;
    }
    // Needles that are entered at their start leave the least doubt about the match's.
    let shift = |needle: &Needle| needle.sets.iter().position(Letter::has_few_spellings).unwrap_or(0);
    let shifts: Vec<usize> = needles.iter().map(shift).collect();
    let rows: Vec<&[ByteSet]> = needles.iter().zip(&shifts).map(|(needle, &shift)| &needle.sets[shift..]).collect();
    let has_choices = rows.iter().any(|sets| sets[..max_key_len(sets)].iter().any(|set| set.len() > 1));
    let screen = screen(&rows, frequencies, level);
    let design = cheapest(&rows, if has_choices { FOLD } else { 0 }, screen.as_ref(), frequencies.sample, level)?;
    let members = screen.filter(|_| rows.len() <= fingerprint::MAX_NEEDLES).map_or(vec![], |screen| screen.members);
    let start_is_known = Needle::tell_start(needles) && shifts.iter().all(|&shift| shift == shifts[0]);
    let rate = design.rate * if start_is_known || !members.is_empty() { 1.0 } else { HITS_PER_WIDE_WINDOW };
    Some(Design { members, shifts, rate, ..design }).filter(|design| design.cost() < to_beat)
}

/// For plain words, none of them empty.
pub fn of_words(words: &[&[u8]], frequencies: &Frequencies<'_>, level: Level) -> Option<Design> {
    // A list of paths may be long and still have few beginnings.
    let mut beginnings = BTreeSet::new();
    let are_few = words.iter().all(|word| {
        beginnings.insert(&word[..word.len().min(MAX_KEY_LEN)]);
        beginnings.len() <= MAX_SCREENED
    });
    let sets = |bytes: &[u8]| bytes.iter().copied().map(ByteSet::of).collect();
    let rows: Vec<Vec<ByteSet>> = beginnings.into_iter().filter(|_| are_few).map(sets).collect();
    let screen = screen(&rows.iter().map(Vec::as_slice).collect::<Vec<_>>(), frequencies, level);
    cheapest(words, 0, screen.as_ref(), frequencies.sample, level)
}

/// A fingerprint, if looking up only its hits is cheaper than looking up every position.
fn screen(rows: &[&[ByteSet]], frequencies: &Frequencies<'_>, level: Level) -> Option<Design> {
    let may_pay = level.has_shuffles() && (1..=MAX_SCREENED).contains(&rows.len());
    let screen = may_pay.then(|| fingerprint::screen(rows, frequencies, level))??;
    let screen = Design { rate: 1.0, ..screen }.tried_on(frequencies.sample);
    // Without a sample nothing is known, and a fingerprint is the better guess.
    (screen.rate * (cost::LOOKUP as f32) < cost::OVERLAPPED_LOOKUP || frequencies.sample.len() < WIDTH)
        .then_some(screen)
}

fn cheapest(
    words: &[&[impl Letter]],
    folded: u8,
    screen: Option<&Design>,
    sample: &[u8],
    level: Level,
) -> Option<Design> {
    // In cycles per byte, for each length of key.
    let lookup_cost = screen.map_or(cost::OVERLAPPED_LOOKUP, |screen| screen.rate * cost::LOOKUP as f32);
    let try_out = |key_lens: Vec<usize>| {
        let mut set = build(words, &key_lens, folded, level)?;
        set.screen = screen.and_then(|screen| screen.kernel.fingerprint()).cloned().map(Box::new);
        let scan_cost = screen.map_or(0.0, |screen| screen.scan_cost) + key_lens.len() as f32 * lookup_cost;
        Some((key_lens, Design::new(Kernel::Hashed(set), scan_cost, 1.0, vec![]).tried_on(sample)))
    };
    let shortest = words.iter().map(|word| max_key_len(word)).min()?;
    let mut best = try_out(vec![shortest])?;
    for longer in [4, 6, MAX_KEY_LEN].into_iter().filter(|&len| len > shortest) {
        if best.1.rate * cost::CANDIDATE as f32 <= lookup_cost {
            break;
        }
        // In place of the longest key so far, or beside it.
        let kept = (best.0.len() - 1).max(1)..=best.0.len();
        let others: Vec<_> = kept.filter_map(|kept| try_out([&best.0[..kept], &[longer]].concat())).collect();
        best = others.into_iter().fold(best, |best, other| if other.1.cost() < best.1.cost() { other } else { best });
    }
    Some(best.1)
}

/// Each word gets the longest key that it can have.
fn build<L: Letter>(words: &[&[L]], key_lens: &[usize], folded: u8, level: Level) -> Option<HashedSet> {
    let mut members: Vec<Vec<&[L]>> = vec![vec![]; key_lens.len()];
    for word in words {
        let longest = max_key_len(word);
        members[key_lens.iter().rposition(|&len| len <= longest)?].push(word);
    }
    let (mut room, mut tiers, mut keys, mut slots) = (vec![], vec![], vec![], 0);
    for (&key_len, members) in key_lens.iter().zip(members) {
        // The checks go as far as most words do.
        let usual_len = members.iter().map(|word| word.len().min(CHECKED_LEN)).sum::<usize>() / members.len().max(1);
        let tier = Tier::new(key_len, (usual_len + 1).saturating_sub(CHECKS).min(key_len - 1), folded);
        for word in members {
            let spellings = spell(&word[..key_len], &mut room);
            slots += spellings.len() * SLOTS_BY_CHECKS[tier.checks_in(word.len()) - 1];
            keys.extend(spellings.iter().map(|&key| (tier, key, word)));
            if keys.len() > MAX_KEYS.max(words.len()) {
                return None;
            }
        }
        tiers.push(tier);
    }
    let mut set = HashedSet::new(tiers, slots, level);
    keys.into_iter().for_each(|(tier, key, word)| set.insert(tier, key, |offset| Some(word.get(offset)?.spellings())));
    Some(set)
}
