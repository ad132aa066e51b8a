//! Class bitmasks over UTF-8.
//!
//! A text mostly keeps to one script. The characters of two bytes come in eight *pages* of 256, so a vector can look
//! up all those of one page exactly. Characters of three bytes are decided by their lead where that is enough.

use super::vector::{Simd, WIDTH, first_bits};
use super::{ByteSet, Level};
use std::ops::Range;

pub(super) const PAGES: usize = 8;

/// A class, in the tables that vectors can test.
#[derive(Clone, Default)]
pub(crate) struct CharMasks {
    /// The members of one byte. They are ASCII, unless there are no leads.
    pub ascii: ByteSet,
    /// The members of two bytes, by their scalar value's high and low byte.
    pages: [ByteSet; PAGES],
    /// Leads of three bytes that make a member with any continuation bytes.
    sure_leads: ByteSet,
    /// At least the leads of all members.
    pub leads: ByteSet,
}

impl CharMasks {
    pub fn of_bytes(bytes: ByteSet) -> CharMasks {
        CharMasks { ascii: bytes, ..CharMasks::default() }
    }

    /// `has` says whether a scalar value is a member, and `has_all` whether all from one to another are.
    pub fn new(
        ascii: ByteSet,
        leads: ByteSet,
        has: impl Fn(u32) -> bool,
        has_all: impl Fn(u32, u32) -> bool,
    ) -> CharMasks {
        let mut pages = [ByteSet::EMPTY; PAGES];
        (0x80..0x800)
            .filter(|&scalar| has(scalar))
            .for_each(|scalar| pages[scalar as usize / 256].insert(scalar as u8));
        // After 0xE0 and 0xED, some continuation bytes make no character.
        let is_sure =
            |&lead: &u8| lead != 0xED && has_all(u32::from(lead % 16) << 12, u32::from(lead % 16) << 12 | 0xFFF);
        CharMasks { ascii, pages, sure_leads: (0xE1..=0xEF).filter(is_sure).collect(), leads }
    }

    /// For the characters beyond ASCII that start in the vector at `at`: the bytes of those found to be members, and
    /// the leads of all that were decided.
    #[inline(always)]
    fn wide_members<S: Simd>(&self, simd: S, text: &[u8], at: usize) -> (u128, u64) {
        let (bytes, seconds) = (simd.load_at(text, at), simd.load_at(text, at + 1));
        let (pairs, decided) = match Pairs::find(simd, bytes, seconds, &text[at..]) {
            Some(Pairs { page, places, low_bytes }) => (places & simd.members(&self.pages[page], low_bytes), places),
            None => (0, 0),
        };
        let mut triples = simd.members(&self.sure_leads, bytes);
        if triples != 0 {
            triples &= continuations(simd, seconds) & continuations(simd, simd.load_at(text, at + 2));
        }
        let (two, three) = (u128::from(pairs), u128::from(triples));
        (two | two << 1 | three | three << 1 | three << 2, decided | triples)
    }

    /// The end of a run of members from `at` on. It may be before a member that vectors cannot decide.
    #[inline(always)]
    pub fn skip<S: Simd>(&self, simd: S, text: &[u8], mut at: usize) -> usize {
        loop {
            let members =
                u128::from(simd.members(&self.ascii, simd.load_at(text, at))) | self.wide_members(simd, text, at).0;
            let run = members.trailing_ones() as usize;
            at += run;
            if run < WIDTH || at >= text.len() {
                return at.min(text.len());
            }
        }
    }

    /// Sets bit `i` of `masks` where `text[i]` is a byte of a character of the class, and says whether all of the
    /// text seen was ASCII. `member_len` decides the characters that the masks cannot: it gets the position of a lead
    /// byte and returns the length of the member that starts there, or zero.
    pub fn mask(&self, level: Level, text: &[u8], masks: &mut [u64], member_len: impl Fn(usize) -> usize) -> bool {
        with_simd!(level, |simd| mask_chars(simd, self, text, masks, member_len))
    }
}

/// The characters of two bytes in a vector that are on the page of the first.
pub(super) struct Pairs<S: Simd> {
    pub page: usize,
    pub places: u64,
    /// At those places, the low byte of the scalar value.
    pub low_bytes: S::Vector,
}

impl<S: Simd> Pairs<S> {
    /// `firsts` are the bytes of `text`, and `seconds` the bytes after those.
    #[inline(always)]
    pub fn find(simd: S, firsts: S::Vector, seconds: S::Vector, text: &[u8]) -> Option<Pairs<S>> {
        let is_lead = simd.below(simd.add(firsts, simd.splat(0xC2u8.wrapping_neg())), simd.splat(0xE0 - 0xC2));
        let all = is_lead & continuations(simd, seconds);
        if all == 0 {
            return None;
        }
        let lead = text[all.trailing_zeros() as usize];
        let on_page = simd.below(simd.xor(firsts, simd.splat(lead & !3)), simd.splat(4));
        let mut high_bits = firsts;
        for _ in 0..6 {
            high_bits = simd.add(high_bits, high_bits);
        }
        let low_bytes = simd.or(high_bits, simd.and(seconds, simd.splat(0x3F)));
        Some(Pairs { page: usize::from(lead >> 2) % PAGES, places: all & on_page, low_bytes })
    }
}

/// A continuation byte has its top bit, and not the one below it.
#[inline(always)]
fn continuations<S: Simd>(simd: S, bytes: S::Vector) -> u64 {
    simd.non_ascii(bytes) & !simd.non_ascii(simd.add(bytes, bytes))
}

/// The characters in a range of `text` that is valid UTF-8.
#[inline(always)]
pub(crate) fn count_chars<S: Simd>(simd: S, text: &[u8], Range { start, end }: Range<usize>) -> usize {
    if !S::SHUFFLES {
        return text[start..end].iter().filter(|&&byte| byte & 0xC0 != 0x80).count();
    }
    // Loading beyond the range and masking that off is quicker than loading a part of a vector.
    let (mut at, mut tails) = (start, 0);
    while at < end {
        tails += (continuations(simd, simd.load_at(text, at)) & first_bits(end - at)).count_ones() as usize;
        at += WIDTH;
    }
    end - start - tails
}

#[inline(always)]
fn mask_chars<S: Simd>(
    simd: S,
    class: &CharMasks,
    text: &[u8],
    masks: &mut [u64],
    member_len: impl Fn(usize) -> usize,
) -> bool {
    let (has_leads, mut all_ascii, mut spill) = (!class.leads.is_empty(), true, 0);
    for (index, mask) in masks.iter_mut().enumerate() {
        let at = index * WIDTH;
        let bytes = simd.load_at(text, at);
        *mask = simd.members(&class.ascii, bytes) & first_bits(text.len().saturating_sub(at));
        if simd.non_ascii(bytes) == 0 {
            continue;
        }
        all_ascii = false;
        let leads = if has_leads { simd.members(&class.leads, bytes) } else { 0 };
        let (mut members, decided) =
            if S::SHUFFLES && leads != 0 { class.wide_members(simd, text, at) } else { (0, 0) };
        let mut undecided = leads & !decided;
        while undecided != 0 {
            let lead = undecided.trailing_zeros() as usize;
            members |= ((1 << member_len(at + lead)) - 1) << lead;
            undecided &= undecided - 1;
        }
        *mask |= members as u64 | spill;
        spill = (members >> WIDTH) as u64;
    }
    all_ascii
}
