//! Class bitmasks: 64 bytes become one bit each, which finds the ends of runs.

use super::vector::{Routine, Simd, WIDTH, first_bits};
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

    pub(crate) fn is_ascii(self, text: &[u8]) -> bool {
        with_simd!(self, |simd| {
            let (whole, rest) = text.as_chunks();
            let mut any = simd.load_short(rest);
            for bytes in whole {
                any = simd.or(any, simd.load(bytes));
            }
            simd.non_ascii(any) == 0
        })
    }

    /// Moves each mark to the end of its line: bit `i` of `marks` is for `text[i]`. Says whether the last line has a
    /// mark but no terminator. Marks in a word wholly past the text stay as they are.
    #[cfg(feature = "cli")]
    pub(crate) fn mark_line_ends(self, text: &[u8], terminator: u8, marks: &mut [u64]) -> bool {
        with_simd!(self, |simd| {
            let mut carry = false;
            for (at, marks) in (0..text.len()).step_by(WIDTH).zip(marks) {
                if *marks != 0 || carry {
                    let ends = simd.zeros(simd.xor(simd.load_at(text, at), simd.splat(terminator)))
                        & first_bits(text.len() - at);
                    // Added to the ones of its line, a mark carries into the line's end.
                    let sum;
                    (sum, carry) = (!ends).carrying_add(*marks & !ends, carry);
                    *marks = (sum | *marks) & ends;
                }
            }
            carry
        })
    }

    /// For each of the `floors`, the bytes that are not below it.
    #[inline]
    pub(crate) fn at_least(self, bytes: &[u8; WIDTH], [low, high]: [u8; 2]) -> [u64; 2] {
        with_simd!(self, |simd| {
            let bytes = simd.load(bytes);
            [!simd.below(bytes, simd.splat(low)), !simd.below(bytes, simd.splat(high))]
        })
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
}

/// Which of the bytes from `at` on are in `set`. Past the end of `text` they are zero.
#[inline(always)]
pub(crate) fn members_at<S: Simd>(simd: S, set: &ByteSet, text: &[u8], at: usize) -> u64 {
    simd.members(set, simd.load_at(text, at))
}

/// One vector of a text, kept for all the runs that start in it. Their masks then need not wait for one another.
pub(crate) struct Lens<S: Simd> {
    base: usize,
    bytes: S::Vector,
    /// The places past the end of the text.
    beyond: u64,
}

impl<S: Simd> Lens<S> {
    #[inline(always)]
    pub fn new(simd: S, text: &[u8], base: usize) -> Lens<S> {
        let bytes = if S::SHUFFLES { simd.load_at(text, base) } else { simd.splat(0) };
        Lens { base, bytes, beyond: !first_bits(text.len() - base) }
    }

    #[inline(always)]
    fn outside(&self, simd: S, set: &ByteSet) -> u64 {
        !simd.members(set, self.bytes) | self.beyond
    }

    /// The length of the run of `set` from `at` on, unless it fills a vector.
    #[inline(always)]
    pub fn short_run(&mut self, simd: S, set: &ByteSet, text: &[u8], at: usize) -> Option<usize> {
        if !S::SHUFFLES {
            return Some(skip(simd, set, &text[..text.len().min(at + WIDTH)], at) - at).filter(|&len| len < WIDTH);
        }
        let offset = at.wrapping_sub(self.base);
        let mut ends = if offset < WIDTH { self.outside(simd, set) >> offset } else { 0 };
        if ends == 0 {
            *self = Lens::new(simd, text, at);
            ends = self.outside(simd, set);
        }
        (ends != 0).then(|| ends.trailing_zeros() as usize)
    }
}

struct Skip;

impl Routine for Skip {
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
        return skip_without_shuffles(set, text, at);
    }
    // Most runs end in their first vector, and this way it takes no branch to tell whether that is a whole one.
    let run = members_at(simd, set, text, at).trailing_ones() as usize;
    if run < WIDTH {
        return text.len().min(at + run);
    } else if *set == ByteSet::ALL {
        return text.len();
    }
    // A run of so many pairs of vectors pays for finding out whether `memchr` can find its end.
    let long_run_end = at + WIDTH + 4 * 2 * WIDTH;
    at += WIDTH;
    while let Some(pair) = text.get(at..at + 2 * WIDTH) {
        if !S::HAS_QUICK_MEMBERS
            && at == long_run_end
            && let Some(len) = run_to_few_exits(set, &text[at..])
        {
            return at + len;
        }
        let pair = pair.as_chunks().0;
        if simd.members(set, simd.load(&pair[0])) & simd.members(set, simd.load(&pair[1])) != !0 {
            break;
        }
        at += 2 * WIDTH;
    }
    loop {
        let run = members_at(simd, set, text, at).trailing_ones() as usize;
        at += run;
        if run < WIDTH || at >= text.len() {
            return text.len().min(at);
        }
    }
}

#[inline(always)]
fn skip_without_shuffles(set: &ByteSet, text: &[u8], at: usize) -> usize {
    /// A run this long pays for finding out whether `memchr` can find its end.
    const LONG_RUN: usize = 16;
    let run = |bytes: &[u8]| bytes.iter().take_while(|&&byte| set.contains(byte)).count();
    let first = run(&text[at..text.len().min(at + LONG_RUN)]);
    if first < LONG_RUN {
        return at + first;
    }
    let rest = &text[at + first..];
    at + first + run_to_few_exits(set, rest).unwrap_or_else(|| run(rest))
}

/// The length of the run of `set` that starts `text`, if at most three bytes can end it.
#[inline(never)]
fn run_to_few_exits(set: &ByteSet, text: &[u8]) -> Option<usize> {
    let mut exits = (!*set).iter();
    let exit = match [exits.next(), exits.next(), exits.next(), exits.next()] {
        [None, ..] => None,
        [Some(a), None, ..] => memchr::memchr(a, text),
        [Some(a), Some(b), c, None] => memchr::memchr3(a, b, c.unwrap_or(a), text),
        _ => return None,
    };
    Some(exit.unwrap_or(text.len()))
}

struct SkipBack;

impl Routine for SkipBack {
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
