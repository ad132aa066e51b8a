//! From a kernel's hits to the windows of positions where a match may start.

use super::kernels::design::{Design, Members};
use super::kernels::hashed::MAX_SCREENED;
use super::kernels::kernel::{Cursor, Kernel, KernelKind};
use super::literals::needles::Needle;
use super::literals::prefix::{PrefixBound, Segment, UNBOUNDED};
use crate::memory::{held, held_nested};
use crate::simd::{ByteSet, Hits, Level, WIDTH};
use std::cmp::Ordering;
use std::fmt;

/// Each prefix bound is walked at every confirmed hit, so further ones are merged.
const MAX_PREFIX_BOUNDS: usize = 6;

/// The positions from `first` to `last`, where a match may start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Window {
    pub first: usize,
    pub last: usize,
}

/// What a hit says about the next match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Candidate {
    /// No match has its needle here.
    FalseHit,
    /// No match starts before this position.
    Start(usize),
    /// No match starts before the window, which has several positions.
    Window(Window),
    /// A match with its needle here starts at `start`, so the hit is false if none does. But a match whose needle comes
    /// later may start earlier: as early as [`Prefilter::earliest_start`].
    Doubtful { start: usize, hit: usize },
}

/// Where the hit of a needle lies: in the needle, and at the least and the most in a match.
#[derive(Clone, Copy)]
struct HitOffsets {
    in_needle: usize,
    min: usize,
    max: usize,
}

pub(crate) struct Prefilter {
    kernel: Kernel,
    members: Members,
    /// Empty if there are too many, and for bit streams.
    pub needles: Vec<Needle>,
    offsets: Vec<HitOffsets>,
    /// Together they cover what lies between a match's start and its hit. None if that has a fixed length.
    prefixes: Vec<PrefixBound>,
    /// At least the bytes that a match can have just before its hit.
    before: ByteSet,
    /// The least and the greatest offset of a hit in its match.
    min_offset: usize,
    max_offset: usize,
    /// Often only the needles for rare characters beyond ASCII leave doubt about the start. Where the text around a hit
    /// is ASCII, the hit then lies at this offset in its match. With it comes the length of the longest such needle.
    ascii_offset: Option<(usize, usize)>,
    /// The bytes from a hit on that decide it and its window, unless the kernel is bit streams.
    pub margin: usize,
    /// The estimate that it was chosen by, in cycles per byte, and the part of that which is not for hits.
    pub cost: f32,
    pub scan_cost: f32,
    level: Level,
}

impl Prefilter {
    /// For a kernel without needles, whose hits lie up to its slack after the start of a match.
    pub(super) fn of_starts(design: Design, level: Level) -> Prefilter {
        let (cost, Design { kernel, members, slack, scan_cost, .. }) = (design.cost(), design);
        Prefilter {
            kernel,
            members,
            needles: vec![],
            offsets: vec![],
            prefixes: Vec::from_iter((slack > 0).then(|| PrefixBound(vec![Segment::any(0, slack)]))),
            before: ByteSet::ALL,
            min_offset: 0,
            max_offset: slack,
            ascii_offset: None,
            margin: WIDTH,
            cost,
            scan_cost,
            level,
        }
    }

    pub(super) fn of_needles(mut needles: Vec<Needle>, mut design: Design, level: Level) -> Prefilter {
        let (shifts, slack) = (std::mem::take(&mut design.shifts), design.slack);
        let (mut bounded, mut prefixes, mut offsets) = (None::<Segment>, Vec::<PrefixBound>::new(), vec![]);
        let mut before = ByteSet::EMPTY;
        for (needle, shift) in needles.iter().zip(shifts) {
            let passed = Segment::of(&needle.sets[..needle.sets.len().min(shift + slack)]);
            let prefix = needle.prefix.clone().then(Segment { min: shift, max: shift + slack, ..passed });
            let whole = prefix.whole();
            offsets.push(HitOffsets { in_needle: shift, min: whole.min, max: whole.max });
            if whole.max != UNBOUNDED {
                bounded = Some(bounded.map_or(whole, |bounded| bounded.or(whole)));
            } else if !prefixes.contains(&prefix) {
                let surplus = (prefixes.len() == MAX_PREFIX_BOUNDS).then(|| prefixes.pop()).flatten();
                prefixes.push(surplus.map_or(prefix.clone(), |surplus| surplus.or(&prefix)));
            }
            before |= match (shift.checked_sub(1), needle.prefix.0.last()) {
                (Some(offset), _) if slack == 0 => needle.sets[offset],
                (None, Some(segment)) if slack == 0 && segment.min > 0 => segment.bytes,
                _ => ByteSet::ALL,
            };
        }
        let bounded = bounded.filter(|bounded| bounded.min < bounded.max || !prefixes.is_empty());
        prefixes.extend(bounded.map(|bounded| PrefixBound(vec![bounded])));
        let min_offset = offsets.iter().map(|offset| offset.min).min().unwrap_or(0);
        let max_offset = offsets.iter().map(|offset| offset.max).max().unwrap_or(0);
        let may_be_ascii = |needle: &Needle| needle.sets.iter().all(|&set| !(set & ByteSet::ASCII).is_empty());
        let mut in_ascii =
            needles.iter().zip(&offsets).filter(|it| may_be_ascii(it.0)).flat_map(|it| [it.1.min, it.1.max]);
        let fixed = in_ascii.next().filter(|&first| max_offset <= WIDTH && in_ascii.all(|other| other == first));
        let ascii_offset = fixed.zip(needles.iter().filter(|it| !may_be_ascii(it)).map(|it| it.sets.len()).max());
        // A hit lies inside its needle, and a wide window depends on the hits up to a vector later.
        let longest = needles.iter().map(|needle| needle.sets.len()).max().unwrap_or(0);
        let margin = longest + 1 + if prefixes.is_empty() { 0 } else { WIDTH };
        // Needles are kept for confirming and explaining, which so long a list does without.
        if needles.len() > MAX_SCREENED {
            (needles, offsets) = (vec![], vec![]);
        }
        let kernel = Prefilter::of_starts(design, level);
        Prefilter { needles, offsets, prefixes, before, min_offset, max_offset, ascii_offset, margin, ..kernel }
    }

    pub fn kind(&self) -> KernelKind {
        self.kernel.kind()
    }

    /// Whether each hit leaves just one start to try.
    #[inline(always)]
    pub fn tells_start(&self) -> bool {
        self.prefixes.is_empty()
    }

    /// That start, if there is just one.
    #[inline(always)]
    pub fn start_of(&self, hit: usize) -> Option<usize> {
        self.tells_start().then(|| hit - self.min_offset)
    }

    /// Whether a match starts at most a fixed distance before its hit.
    pub fn has_bounded_windows(&self) -> bool {
        self.max_offset != UNBOUNDED
    }

    /// The first hits of matches from `floor` on, if there are any.
    #[inline(always)]
    pub fn first_hits(&self, text: &[u8], floor: usize) -> Option<Hits> {
        Some(self.kernel.find(text, floor + self.min_offset)).filter(|hits| hits.mask != 0)
    }

    /// What the next hit says about matches from `floor` on, which must never decrease. Unless it `may_go_far`, it
    /// gives up after a few kilobytes.
    #[inline(always)]
    pub fn next(&self, cursor: &mut Cursor, text: &[u8], floor: usize, may_go_far: bool) -> Option<Candidate> {
        let hit = self.kernel.next_hit(cursor, text, floor + self.min_offset, may_go_far)?;
        Some(self.candidate(text, floor, hit, || cursor.next_possible_hit()))
    }

    /// What one hit says. `next_hit` gives a position that no later hit lies before.
    #[inline(always)]
    pub fn candidate(&self, text: &[u8], floor: usize, hit: usize, next_hit: impl FnOnce() -> usize) -> Candidate {
        // A rare needle at this hit, or in a match that starts as early, would lie within this.
        let around = |len: usize| &text[hit.saturating_sub(len - 1)..text.len().min(hit + self.max_offset + len)];
        let offset = match self.ascii_offset {
            _ if self.tells_start() => self.min_offset,
            Some((offset, len)) if hit >= floor + offset && around(len).is_ascii() => offset,
            _ if text.get(hit.wrapping_sub(1)).is_some_and(|&byte| !self.before.contains(byte)) => {
                return Candidate::FalseHit;
            }
            _ => return self.examine(text, floor, hit, next_hit()),
        };
        // With one start to try, confirming it is quicker than comparing the needle first.
        Candidate::Start(hit - offset)
    }

    /// For a hit that does not tell the start by itself. No other hit lies before `next_hit`.
    #[inline(never)]
    fn examine(&self, text: &[u8], floor: usize, hit: usize, next_hit: usize) -> Candidate {
        let Some((min, max)) = self.offsets_at(text, hit) else { return Candidate::FalseHit };
        let Some(last) = hit.checked_sub(min).filter(|&last| last >= floor) else { return Candidate::FalseHit };
        let first = match min == max {
            true if next_hit.saturating_sub(self.max_offset) >= last => last,
            true => return Candidate::Doubtful { start: last, hit },
            false => self.earliest_start(text, floor, hit),
        };
        match first.cmp(&last) {
            Ordering::Less => Candidate::Window(Window { first, last }),
            Ordering::Equal => Candidate::Start(last),
            Ordering::Greater => Candidate::FalseHit,
        }
    }

    /// The least and the greatest offset of `hit` in a match, by the needles that are really there, if the kernel can
    /// tell which to compare.
    #[inline(always)]
    fn offsets_at(&self, text: &[u8], hit: usize) -> Option<(usize, usize)> {
        let mut buckets = match self.members.len() {
            0 => return Some((self.min_offset, UNBOUNDED)),
            1 => 1,
            _ => self.kernel.fingerprint()?.buckets_at(text, hit),
        };
        let (mut min, mut max) = (usize::MAX, 0);
        while let Some(members) = self.members.get(buckets.trailing_zeros() as usize) {
            for &needle in members {
                let (sets, offsets) = (&self.needles[needle as usize].sets, &self.offsets[needle as usize]);
                let bytes = hit.checked_sub(offsets.in_needle).and_then(|start| text.get(start..start + sets.len()));
                if bytes.is_some_and(|bytes| sets.iter().zip(bytes).all(|(set, &byte)| set.contains(byte))) {
                    (min, max) = (min.min(offsets.min), max.max(offsets.max));
                }
            }
            buckets &= buckets - 1;
        }
        (min <= max).then_some((min, max))
    }

    /// The earliest start, from `floor` on, of a match whose hit lies at `hit` or later.
    pub fn earliest_start(&self, text: &[u8], floor: usize, hit: usize) -> usize {
        let hit = hit.min(text.len()).max(floor);
        let starts = self.prefixes.iter().map(|prefix| prefix.walk_back(self.level, text, floor, hit));
        starts.min().unwrap_or(hit.saturating_sub(self.min_offset).max(floor))
    }

    pub fn memory_usage(&self) -> usize {
        let needles: usize = self.needles.iter().map(|needle| held(&needle.sets) + held(&needle.prefix.0)).sum();
        let lists = held(&self.needles) + held(&self.offsets) + held_nested(&self.members);
        size_of::<Prefilter>() + self.kernel.memory_usage() + lists + needles
    }
}

impl fmt::Display for Prefilter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.kernel)?;
        if self.kind() == KernelKind::Fingerprint {
            write!(f, ", {} bucket(s)", self.members.len())?;
        }
        let (shown, others) = self.needles.split_at(self.needles.len().min(4));
        for (index, needle) in shown.iter().enumerate() {
            f.write_str(if index == 0 { ", for " } else { " or " })?;
            needle.sets.iter().try_for_each(|set| write!(f, "{set:?}"))?;
        }
        if !others.is_empty() {
            write!(f, " and {} more", others.len())?;
        }
        match self.max_offset {
            _ if self.tells_start() => f.write_str("; a hit tells the start"),
            _ if self.ascii_offset.is_some() => f.write_str("; in ASCII text a hit tells the start"),
            UNBOUNDED => f.write_str("; from a hit it goes back as far as the prefix can"),
            max => write!(f, "; from a hit it goes back up to {max} bytes"),
        }?;
        write!(f, "; about {:.2} cycles per byte", self.cost)
    }
}
