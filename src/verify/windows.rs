//! The test of a filter's kernel: wherever a needle lies behind its prefix bound, some window holds the start.

use super::report::Discrepancy;
use crate::prefilter::{Candidate, Cursor, Needle, Prefilter, Window};
use crate::simd::ByteSet;
use fastrand::Rng;

/// Two vectors and a little, so that a needle falls on each side of their borders.
const MAX_PADDING: usize = 140;
/// Texts for one filter take some tens of milliseconds at this many bytes.
const MAX_BYTES: usize = 1 << 20;

/// Tries each byte that each place of each needle allows, as far as the allowance goes. Returns the number of texts.
pub(super) fn test(filter: &Prefilter, needles: &[Needle], rng: &mut Rng) -> Result<usize, Discrepancy> {
    let places = needles.iter().flat_map(|needle| (0..needle.sets.len()).map(move |place| (needle, place)));
    let mut trials = Vec::from_iter(
        places.flat_map(|(needle, place)| needle.sets[place].iter().map(move |byte| (needle, place, byte))),
    );
    rng.shuffle(&mut trials);
    let (mut bytes, mut count) = (0, 0);
    for (needle, place, byte) in trials {
        let Some(mut spelled) = spell(needle, rng) else { continue };
        let index = spelled.len() - needle.sets.len() + place;
        spelled[index] = byte;
        // Pieces of the needle itself make false hits, and hits of other starts.
        let mut padding = || {
            let (len, filler) = (rng.usize(..MAX_PADDING) >> rng.usize(..8), rng.bool().then(|| rng.u8(..)));
            Vec::from_iter((0..len).map(|_| filler.unwrap_or_else(|| spelled[rng.usize(..spelled.len())])))
        };
        let (before, after) = (padding(), padding());
        let (start, text) = (before.len(), [before, spelled, after].concat());
        let floor = if rng.bool() { 0 } else { rng.usize(..=start) };
        if !offers(filter, &text, floor, start) {
            return Err(Discrepancy::on(&text, format!("searching from {floor}, the filter skips a start at {start}")));
        }
        (bytes, count) = (bytes + text.len(), count + 1);
        if bytes > MAX_BYTES {
            break;
        }
    }
    Ok(count)
}

/// Bytes that fit the needle's prefix bound, then the needle. `None` if one of its sets is empty.
fn spell(needle: &Needle, rng: &mut Rng) -> Option<Vec<u8>> {
    let mut sets = Vec::<(ByteSet, usize)>::new();
    for segment in &needle.prefix.0 {
        let most = segment.max.min(segment.min + MAX_PADDING);
        sets.push((segment.bytes, [segment.min, most, rng.usize(segment.min..=most)][rng.usize(..3)]));
    }
    let mut spelled = vec![];
    for (set, len) in sets.into_iter().chain(needle.sets.iter().map(|&set| (set, 1))) {
        let members = Vec::from_iter(set.iter());
        for _ in 0..len {
            spelled.push(*rng.choice(&members)?);
        }
    }
    Some(spelled)
}

/// Whether a search from `at`, which finds no match in the windows on its way, gets a window that holds `start`.
fn offers(filter: &Prefilter, text: &[u8], mut at: usize, start: usize) -> bool {
    let mut cursor = Cursor::default();
    while let Some(candidate) = filter.next(&mut cursor, text, at, true) {
        let window = match candidate {
            Candidate::FalseHit => continue,
            Candidate::Start(only) => Window { first: only, last: only },
            Candidate::Window(window) => window,
            Candidate::Doubtful { start: own, hit } if own >= start && filter.earliest_start(text, at, hit) > start => {
                return false;
            }
            // The search drops such a hit if no match has its own start, so a later hit must offer `start` again.
            Candidate::Doubtful { start: own, .. } if own != start => continue,
            Candidate::Doubtful { .. } => return true,
        };
        if window.last >= start {
            return window.first <= start;
        }
        at = window.last + 1;
    }
    false
}
