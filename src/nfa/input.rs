//! What a search is given, and what it gives back.

use super::SlotId;

/// A pattern's place in the list that was compiled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PatternId(pub u32);

/// Matches lie within `start..end`, but assertions see all of `text`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Input<'t> {
    pub text: &'t [u8],
    pub start: usize,
    pub end: usize,
    /// Only a match that begins at `start` counts.
    pub anchored: bool,
}

impl<'t> Input<'t> {
    #[inline]
    pub fn new(text: &'t [u8]) -> Input<'t> {
        Input::at(text, 0)
    }

    #[inline]
    pub fn at(text: &'t [u8], start: usize) -> Input<'t> {
        Input { text, start, end: text.len(), anchored: false }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Found {
    pub start: usize,
    pub end: usize,
    pub pattern: PatternId,
}

impl Found {
    /// Sets the slots of group 0.
    #[inline(always)]
    pub fn save_span(self, slots: &mut [Slot]) {
        if let [start, end, ..] = slots {
            (*start, *end) = (Slot::at(self.start), Slot::at(self.end));
        }
    }
}

/// One end of a group. Group `g` of the matching pattern has the slots `2g` and `2g + 1`.
/// An unset slot is less than any other, so the greater of two is the later.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Slot(usize);

impl Slot {
    #[inline(always)]
    pub fn at(position: usize) -> Slot {
        Slot(position + 1)
    }

    #[inline(always)]
    pub fn get(self) -> Option<usize> {
        self.0.checked_sub(1)
    }

    /// Sets those of the `saved` slots that the caller has room for.
    #[inline]
    pub(super) fn save_all(slots: &mut [Slot], saved: &[SlotId], position: usize) {
        for &slot in saved {
            if let Some(slot) = slots.get_mut(slot as usize) {
                *slot = Slot::at(position);
            }
        }
    }
}

/// What a run over a stretch of text came to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Outcome {
    pub found: Option<Found>,
    /// Where it stopped reading.
    pub stopped_at: usize,
}
