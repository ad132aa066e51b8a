//! Class bitmasks: 64 bytes become one bit each, which finds the ends of runs.

use super::vector::{Simd, WIDTH, first_bits};
use super::{ByteSet, Level};

impl Level {
    /// The first position from `from` on whose byte is not in `set`, or the end of `text`.
    #[inline]
    pub(crate) fn skip(self, set: &ByteSet, text: &[u8], from: usize) -> usize {
        with_simd!(self, |simd| skip(simd, set, text, from))
    }

    /// The start of the run of `set` that ends `text`.
    #[inline]
    pub(crate) fn skip_back(self, set: &ByteSet, text: &[u8]) -> usize {
        with_simd!(self, |simd| skip_back(simd, set, text))
    }

    /// Keeps only the bits that `erosion` more set bits follow, which must be fewer than 64. The last mask
    /// sees none after it.
    pub(crate) fn erode(self, masks: &mut [u64], erosion: usize) {
        with_simd!(self, |_simd| {
            let mut done = 0;
            while done < erosion {
                let shift = (done + 1).min(erosion - done);
                for index in 0..masks.len() {
                    masks[index] &= masks[index] >> shift | masks.get(index + 1).unwrap_or(&0) << (WIDTH - shift);
                }
                done += shift;
            }
        })
    }

    /// Lists the places, counted from `base`, where runs of set bits start and end, and returns how many there are.
    /// `inside` is the bit before the first, and becomes the last. `out` needs room for a mask's worth more.
    pub(crate) fn edges(self, masks: &[u64], inside: &mut u64, base: usize, out: &mut [usize]) -> usize {
        with_simd!(self, |_simd| {
            let mut len = 0;
            for (base, &mask) in (base..).step_by(WIDTH).zip(masks) {
                let mut edges = mask ^ (mask << 1 | *inside);
                *inside = mask >> 63;
                let mut place = len;
                len += edges.count_ones() as usize;
                // Writing eight at a time, wanted or not, leaves few branches to mispredict.
                while place < len {
                    for edge in &mut out[place..place + 8] {
                        *edge = base + edges.trailing_zeros() as usize;
                        edges &= edges.wrapping_sub(1);
                    }
                    place += 8;
                }
            }
            len
        })
    }

    /// Sets bit `i` of `masks` where `text[i]` is a byte of a character of the class, and says whether all of the
    /// text seen was ASCII. `member_len` decides the characters that `class` cannot: it gets the position of a lead
    /// byte and returns the length of the member that starts there, or zero.
    pub(crate) fn mask_chars(
        self,
        class: &CharMasks,
        text: &[u8],
        masks: &mut [u64],
        member_len: impl Fn(usize) -> usize,
    ) -> bool {
        with_simd!(self, |simd| mask_chars(simd, class, text, masks, member_len))
    }
}

/// What the first byte of a character says about its being in a class.
#[derive(Default)]
pub(crate) struct CharMasks {
    /// The members of one byte. They are ASCII, unless there are no leads.
    pub ascii: ByteSet,
    /// Leads of two bytes, and of three, that make a member with any continuation bytes.
    pub sure_leads: [ByteSet; 2],
    /// Other leads that start some member.
    pub unsure_leads: ByteSet,
}

#[inline(always)]
fn skip<S: Simd>(simd: S, set: &ByteSet, text: &[u8], mut at: usize) -> usize {
    if !S::SHUFFLES {
        return at + text[at..].iter().take_while(|&&byte| set.contains(byte)).count();
    }
    while let Some(bytes) = text[at..].first_chunk() {
        let outside = !simd.members(set, simd.load(bytes));
        if outside != 0 {
            return at + outside.trailing_zeros() as usize;
        }
        at += WIDTH;
    }
    let run = simd.members(set, simd.load_short(&text[at..])).trailing_ones();
    text.len().min(at + run as usize)
}

#[inline(always)]
fn skip_back<S: Simd>(simd: S, set: &ByteSet, mut text: &[u8]) -> usize {
    if !S::SHUFFLES {
        return text.iter().rposition(|&byte| !set.contains(byte)).map_or(0, |outside| outside + 1);
    }
    while let Some((before, bytes)) = text.split_last_chunk() {
        let outside = !simd.members(set, simd.load(bytes));
        if outside != 0 {
            return text.len() - outside.leading_zeros() as usize;
        }
        text = before;
    }
    WIDTH - (!simd.members(set, simd.load_short(text)) & first_bits(text.len())).leading_zeros() as usize
}

#[inline(always)]
fn mask_chars<S: Simd>(
    simd: S,
    class: &CharMasks,
    text: &[u8],
    masks: &mut [u64],
    member_len: impl Fn(usize) -> usize,
) -> bool {
    let has_leads = !(class.sure_leads[0] | class.sure_leads[1] | class.unsure_leads).is_empty();
    let (mut all_ascii, mut spill) = (true, 0);
    for (index, mask) in masks.iter_mut().enumerate() {
        let at = index * WIDTH;
        let bytes = simd.load_at(text, at);
        *mask = simd.members(&class.ascii, bytes) & first_bits(text.len().saturating_sub(at));
        let non_ascii = simd.non_ascii(bytes);
        if non_ascii == 0 {
            continue;
        }
        all_ascii = false;
        if !has_leads {
            continue;
        }
        // A continuation byte has its top bit, and not the one below it.
        let after = simd.load_at(text, at + 2);
        let tails_2 = simd.non_ascii(after) & !simd.non_ascii(simd.add(after, after));
        let tails_1 = tails_2 << 1 | (non_ascii & !simd.non_ascii(simd.add(bytes, bytes))) >> 1;
        let pairs = u128::from(simd.members(&class.sure_leads[0], bytes) & tails_1);
        let triples = u128::from(simd.members(&class.sure_leads[1], bytes) & tails_1 & tails_2);
        let mut members = spill | pairs | pairs << 1 | triples | triples << 1 | triples << 2;
        let mut unsure = simd.members(&class.unsure_leads, bytes);
        while unsure != 0 {
            let lead = unsure.trailing_zeros() as usize;
            members |= ((1 << member_len(at + lead)) - 1) << lead;
            unsure &= unsure - 1;
        }
        *mask |= members as u64;
        spill = members >> WIDTH;
    }
    all_ascii
}
