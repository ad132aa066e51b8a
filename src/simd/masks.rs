//! Class bitmasks: 64 bytes become one bit each, which finds the ends of runs.

use super::vector::{Kernel, Simd, WIDTH, first_bits};
use super::{ByteSet, Level};

impl Level {
    /// The first position from `from` on whose byte is not in `set`, or the end of `text`.
    #[inline]
    pub(crate) fn skip(self, set: &ByteSet, text: &[u8], from: usize) -> usize {
        self.entry::<Skip>().call(set, text, from)
    }

    /// The start of the run of `set` that ends `text`.
    #[inline]
    pub(crate) fn skip_back(self, set: &ByteSet, text: &[u8]) -> usize {
        self.entry::<SkipBack>().call(set, text, 0)
    }

    /// The characters of valid UTF-8.
    #[inline]
    pub(crate) fn count_chars(self, text: &[u8]) -> usize {
        self.entry::<CountChars>().call(&(), text, 0)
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
#[derive(Clone, Default)]
pub(crate) struct CharMasks {
    /// The members of one byte. They are ASCII, unless there are no leads.
    pub ascii: ByteSet,
    /// Leads of two bytes, and of three, that make a member with any continuation bytes.
    pub sure_leads: [ByteSet; 2],
    /// Other leads that start some member.
    pub unsure_leads: ByteSet,
}

impl CharMasks {
    /// `has_all` says whether the scalar values from one to another are all members.
    pub fn new(ascii: ByteSet, has_all: impl Fn(u32, u32) -> bool) -> CharMasks {
        let is_sure = |lead: u8, mask: u8, bits: u32| {
            let first = u32::from(lead & mask) << bits;
            has_all(first, first + (1 << bits) - 1)
        };
        let pairs = (0xC2..=0xDF).filter(|&lead| is_sure(lead, 0x1F, 6)).collect();
        // After 0xE0 and 0xED, some continuation bytes make no character.
        let triples = (0xE1..=0xEF).filter(|&lead| lead != 0xED && is_sure(lead, 0x0F, 12)).collect();
        CharMasks { ascii, sure_leads: [pairs, triples], unsure_leads: ByteSet::EMPTY }
    }
}

struct Skip;

impl Kernel for Skip {
    type Data = ByteSet;
    type Output = usize;

    #[inline(always)]
    fn run<S: Simd>(simd: S, set: &ByteSet, text: &[u8], at: usize) -> usize {
        skip(simd, set, text, at)
    }
}

/// As [`Level::skip`], for inlining into other vector code.
#[inline(always)]
pub(crate) fn skip<S: Simd>(simd: S, set: &ByteSet, text: &[u8], mut at: usize) -> usize {
    if !S::SHUFFLES {
        return at + text[at..].iter().take_while(|&&byte| set.contains(byte)).count();
    }
    // Most runs end in their first vector, and this way it takes no branch to tell whether that is a whole one.
    let run = simd.members(set, simd.load_at(text, at)).trailing_ones() as usize;
    if run < WIDTH {
        return text.len().min(at + run);
    }
    at += WIDTH;
    while let Some(pair) = text.get(at..at + 2 * WIDTH) {
        let pair = pair.as_chunks().0;
        if simd.members(set, simd.load(&pair[0])) & simd.members(set, simd.load(&pair[1])) != !0 {
            break;
        }
        at += 2 * WIDTH;
    }
    loop {
        let run = simd.members(set, simd.load_at(text, at)).trailing_ones() as usize;
        at += run;
        if run < WIDTH || at >= text.len() {
            return text.len().min(at);
        }
    }
}

struct SkipBack;

impl Kernel for SkipBack {
    type Data = ByteSet;
    type Output = usize;

    #[inline(always)]
    fn run<S: Simd>(simd: S, set: &ByteSet, text: &[u8], _: usize) -> usize {
        skip_back(simd, set, text)
    }
}

#[inline(always)]
pub(crate) fn skip_back<S: Simd>(simd: S, set: &ByteSet, mut text: &[u8]) -> usize {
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

struct CountChars;

impl Kernel for CountChars {
    type Data = ();
    type Output = usize;

    #[inline(always)]
    fn run<S: Simd>(simd: S, (): &(), text: &[u8], from: usize) -> usize {
        if !S::SHUFFLES {
            return text[from..].iter().filter(|&&byte| byte & 0xC0 != 0x80).count();
        }
        let (mut at, mut tails) = (from, 0);
        while at < text.len() {
            tails += continuations(simd, simd.load_at(text, at)).count_ones() as usize;
            at += WIDTH;
        }
        text.len() - from - tails
    }
}

/// A continuation byte has its top bit, and not the one below it.
#[inline(always)]
fn continuations<S: Simd>(simd: S, bytes: S::Vector) -> u64 {
    simd.non_ascii(bytes) & !simd.non_ascii(simd.add(bytes, bytes))
}

/// The bytes of the members with sure leads that start in the vector at `at`.
#[inline(always)]
fn sure_wide_members<S: Simd>(simd: S, class: &CharMasks, text: &[u8], at: usize) -> u128 {
    let bytes = simd.load_at(text, at);
    let tails_2 = continuations(simd, simd.load_at(text, at + 2));
    let tails_1 = tails_2 << 1 | continuations(simd, bytes) >> 1;
    let pairs = u128::from(simd.members(&class.sure_leads[0], bytes) & tails_1);
    let triples = u128::from(simd.members(&class.sure_leads[1], bytes) & tails_1 & tails_2);
    pairs | pairs << 1 | triples | triples << 1 | triples << 2
}

/// The end of the run of characters from `at` on whose first byte makes them sure members.
#[inline(always)]
pub(crate) fn skip_chars<S: Simd>(simd: S, class: &CharMasks, text: &[u8], mut at: usize) -> usize {
    loop {
        let members =
            u128::from(simd.members(&class.ascii, simd.load_at(text, at))) | sure_wide_members(simd, class, text, at);
        let run = members.trailing_ones() as usize;
        at += run;
        if run < WIDTH || at >= text.len() {
            return at.min(text.len());
        }
    }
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
        let mut members = spill | sure_wide_members(simd, class, text, at);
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
