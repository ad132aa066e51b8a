//! Designing a hashed prefilter: the lengths of its keys, and the fingerprint in front of it.
//!
//! The shortest word sets the first length. A longer key tells more words apart but takes a lookup of its own, so one
//! is added only where the sample shows that it spares enough hits.

use super::design::{Design, TELLING_HITS};
use super::fingerprint;
use super::kernel::{Kernel, Members};
use super::spelling::{self, FOLD, MAX_KEYS, Speller};
use crate::cost;
use crate::prefilter::literals::needles::Needle;
use crate::prefilter::sample::Frequencies;
use crate::simd::{ByteSet, CHECKED_LEN, CHECKS, Fingerprint, HashedSet, Hits, Level, MAX_KEY_LEN, Tier, WIDTH};
use std::collections::BTreeSet;

/// The slots for a key, by how many checks lie within its word. Few positions then pass by chance.
const SLOTS_BY_CHECKS: [usize; CHECKS] = [64, 8, 2, 2];
/// A fingerprint of more words lets nearly every position through that a word can start at.
const MAX_SCREENED: usize = 4096;
/// Where needles lie at different offsets and no screen tells which one was hit, each hit has a wide window. It then
/// counts as this many hits.
const HITS_PER_WIDE_WINDOW: f32 = 3.0;

/// What a hashed set is made from.
trait Word {
    fn len(&self) -> usize;
    /// The length of the longest key that it can have.
    fn max_key_len(&self) -> usize;
    /// Each way to spell its key of `len` bytes.
    fn keys<'s>(&self, len: usize, speller: &'s mut Speller) -> &'s [u64];
    /// The set's bits for the bytes at `offset`.
    fn bits_at(&self, offset: usize) -> Option<u8>;
}

impl Word for &[u8] {
    fn len(&self) -> usize {
        <[u8]>::len(self)
    }

    fn max_key_len(&self) -> usize {
        self.len()
    }

    fn keys<'s>(&self, len: usize, speller: &'s mut Speller) -> &'s [u64] {
        speller.spell_bytes(&self[..len])
    }

    fn bits_at(&self, offset: usize) -> Option<u8> {
        self.get(offset).copied().map(HashedSet::bit_of)
    }
}

impl Word for &[ByteSet] {
    fn len(&self) -> usize {
        <[ByteSet]>::len(self)
    }

    fn max_key_len(&self) -> usize {
        // One wide set by itself has not too many spellings, and the rare forms of `\d` or `\s` offer nothing better.
        self.iter().take(MAX_KEY_LEN).take_while(|set| spelling::has_few_spellings(set)).count().max(1)
    }

    fn keys<'s>(&self, len: usize, speller: &'s mut Speller) -> &'s [u64] {
        speller.spell(&self[..len])
    }

    fn bits_at(&self, offset: usize) -> Option<u8> {
        Some(self.get(offset)?.iter().fold(0, |bits, byte| bits | HashedSet::bit_of(byte)))
    }
}

/// `None` unless it costs less than `to_beat`.
pub fn design(needles: &[Needle], frequencies: &Frequencies<'_>, level: Level, to_beat: f32) -> Option<Design> {
    // With its screen it always takes longer than lanes in vectors.
    if to_beat <= cost::VectorCosts::of(level).lanes {
        return None;
    }
    // Needles that are entered at their start leave the least doubt about the match's.
    let shift = |needle: &Needle| needle.sets.iter().position(spelling::has_few_spellings).unwrap_or(0);
    let shifts: Vec<usize> = needles.iter().map(shift).collect();
    let rows: Vec<&[ByteSet]> = needles.iter().zip(&shifts).map(|(needle, &shift)| &needle.sets[shift..]).collect();
    let has_choices = rows.iter().any(|sets| sets[..sets.max_key_len()].iter().any(|set| set.len() > 1));
    let screen = Screen::new(&rows, frequencies, level);
    let design = cheapest(&rows, if has_choices { FOLD } else { 0 }, screen, frequencies.sample, level)?;
    let start_is_known = Needle::tell_start(needles) && shifts.iter().all(|&shift| shift == shifts[0]);
    let rate =
        design.rate * if start_is_known || design.kernel.buckets().is_some() { 1.0 } else { HITS_PER_WIDE_WINDOW };
    Some(Design { shifts, rate, ..design }).filter(|design| design.cost() < to_beat)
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
    let screen = Screen::new(&rows.iter().map(Vec::as_slice).collect::<Vec<_>>(), frequencies, level);
    // Its rows are not the words.
    cheapest(words, 0, Screen { members: None, ..screen }, frequencies.sample, level)
}

struct Screen {
    fingerprint: Option<Box<Fingerprint>>,
    members: Option<Members>,
    /// Cycles per byte: its own, and those for each length of key.
    cost: f32,
    lookup_cost: f32,
}

impl Screen {
    const NONE: Screen = Screen { fingerprint: None, members: None, cost: 0.0, lookup_cost: cost::OVERLAPPED_LOOKUP };

    fn new(rows: &[&[ByteSet]], frequencies: &Frequencies<'_>, level: Level) -> Screen {
        let may_pay = level.has_shuffles() && (1..=MAX_SCREENED).contains(&rows.len());
        let screen = may_pay.then(|| fingerprint::screen(rows, cost::LOOKUP as f32, frequencies, level)).flatten();
        let screen = screen.map(|(fingerprint, members, cost)| {
            let lookup_cost =
                cost::LOOKUP as f32 * rate_in(frequencies.sample, |text, from| fingerprint.find(text, from));
            let members = (rows.len() <= fingerprint::MAX_NEEDLES).then_some(members);
            Screen { fingerprint: Some(Box::new(fingerprint)), members, cost, lookup_cost }
        });
        // Without a sample nothing is known, and a fingerprint is the better guess.
        let pays = |screen: &Screen| screen.lookup_cost < cost::OVERLAPPED_LOOKUP || frequencies.sample.len() < WIDTH;
        screen.filter(pays).unwrap_or(Screen::NONE)
    }
}

fn rate_in(sample: &[u8], find: impl Fn(&[u8], usize) -> Hits) -> f32 {
    let vectors =
        std::iter::successors(Some(find(sample, 0)), |last| (last.mask != 0).then(|| find(sample, last.base + WIDTH)));
    vectors.map(|hits| hits.mask.count_ones()).sum::<u32>().max(TELLING_HITS as u32) as f32 / sample.len().max(1) as f32
}

fn cheapest(words: &[impl Word], folded: u8, mut screen: Screen, sample: &[u8], level: Level) -> Option<Design> {
    let lookup_cost = screen.lookup_cost;
    let mut try_out = |key_lens: Vec<usize>| {
        let mut set = build(words, &key_lens, folded, level)?;
        std::mem::swap(&mut set.screen, &mut screen.fingerprint);
        let rate = rate_in(sample, |text, from| set.find(text, from));
        std::mem::swap(&mut set.screen, &mut screen.fingerprint);
        Some(Draft { scan_cost: screen.cost + key_lens.len() as f32 * lookup_cost, key_lens, set, rate })
    };
    let shortest = words.iter().map(Word::max_key_len).min()?.min(MAX_KEY_LEN);
    let mut best = try_out(vec![shortest])?;
    for longer in [4, 6, MAX_KEY_LEN].into_iter().filter(|&len| len > shortest) {
        if best.rate * cost::CANDIDATE as f32 <= lookup_cost {
            break;
        }
        // In place of the longest key so far, or beside it.
        let kept = (best.key_lens.len() - 1).max(1)..=best.key_lens.len();
        let drafts: Vec<Draft> =
            kept.filter_map(|kept| try_out([&best.key_lens[..kept], &[longer]].concat())).collect();
        best = drafts.into_iter().fold(best, |best, draft| if draft.cost() < best.cost() { draft } else { best });
    }
    let Draft { mut set, scan_cost, rate, .. } = best;
    set.screen = screen.fingerprint;
    Some(Design::new(Kernel::Hashed(set, screen.members), scan_cost, rate, vec![]))
}

struct Draft {
    key_lens: Vec<usize>,
    set: HashedSet,
    /// Cycles and hits per byte.
    scan_cost: f32,
    rate: f32,
}

impl Draft {
    fn cost(&self) -> f32 {
        self.scan_cost + self.rate * cost::CANDIDATE as f32
    }
}

/// Each word gets the longest key that it can have.
fn build<W: Word>(words: &[W], key_lens: &[usize], folded: u8, level: Level) -> Option<HashedSet> {
    let mut members: Vec<Vec<&W>> = vec![vec![]; key_lens.len()];
    for word in words {
        let longest = word.max_key_len();
        members[key_lens.iter().rposition(|&len| len <= longest)?].push(word);
    }
    let (mut speller, mut tiers, mut keys, mut slots) = (Speller::default(), vec![], vec![], 0);
    for (&key_len, members) in key_lens.iter().zip(members) {
        // The checks go as far as most words do.
        let usual_len = members.iter().map(|word| word.len().min(CHECKED_LEN)).sum::<usize>() / members.len().max(1);
        let tier = Tier::new(key_len, (usual_len + 1).saturating_sub(CHECKS).min(key_len - 1), folded);
        for word in members {
            let spellings = word.keys(key_len, &mut speller);
            slots += spellings.len() * SLOTS_BY_CHECKS[tier.checks_in(word.len()) - 1];
            keys.extend(spellings.iter().map(|&key| (tier, key, word)));
            if keys.len() > MAX_KEYS.max(words.len()) {
                return None;
            }
        }
        tiers.push(tier);
    }
    let mut set = HashedSet::new(tiers, slots, level);
    keys.into_iter().for_each(|(tier, key, word)| set.insert(tier, key, |offset| word.bits_at(offset)));
    Some(set)
}
