//! Finds the places where a text is not the composed UTF-8 that patterns are usually written in.

use memchr::memmem;

use super::Level;
use super::vector::{Simd, WIDTH};

/// The kinds of place to look for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Irregular {
    /// A lead byte without its continuation bytes, or a continuation byte without its lead. Overlong forms and
    /// surrogates may go unnoticed: text in another encoding never consists of those alone.
    pub malformed: bool,
    /// What decomposed text is mostly made of: the combining accents from U+0300 on, Hangul's jamo, and the two
    /// voicing marks of kana.
    pub combining: bool,
}

impl Irregular {
    /// An offset in or just after the first place of one of these kinds. It can be the length of `text`.
    pub(crate) fn find(self, level: Level, text: &[u8]) -> Option<usize> {
        match level.has_shuffles() {
            true => with_simd!(level, |simd| find_in_vectors(simd, self, text)),
            false => find_by_parts(self, text),
        }
    }
}

/// A byte is judged together with this many before it.
const BEHIND: usize = 3;

#[inline(always)]
fn find_in_vectors<S: Simd>(simd: S, wanted: Irregular, text: &[u8]) -> Option<usize> {
    let keep = [wanted.malformed, wanted.combining].map(|yes| if yes { !0 } else { 0 });
    let mut at = 0;
    while at <= text.len() {
        // Zeros stand for what is outside the text, which shows a character that either end cuts apart.
        let mut padded = [0; BEHIND + WIDTH];
        let (inside, skipped) =
            (&text[at.saturating_sub(BEHIND)..text.len().min(at + WIDTH)], BEHIND.saturating_sub(at));
        padded[skipped..][..inside.len()].copy_from_slice(inside);
        let mut found = judge(simd, keep, &padded);
        while found == 0
            && let Some(window) = text.get(at + WIDTH - BEHIND..).and_then(<[u8]>::first_chunk)
        {
            (found, at) = (judge(simd, keep, window), at + WIDTH);
        }
        if found != 0 {
            return Some(at + found.trailing_zeros() as usize);
        }
        at += WIDTH;
    }
    None
}

/// Which of the last [`WIDTH`] bytes of `window` are irregular. `keep` has a mask for each kind.
#[inline(always)]
fn judge<S: Simd>(simd: S, keep: [u64; 2], window: &[u8; BEHIND + WIDTH]) -> u64 {
    let (third_last, second_last) = (simd.load_at(window, 0), simd.load_at(window, 1));
    let (last, byte) = (simd.load_at(window, 2), simd.load_at(window, 3));

    let after_long_lead = simd.or(at_least(simd, second_last, 0xE0), at_least(simd, third_last, 0xF0));
    let must_continue = simd.or(at_least(simd, last, 0xC0), after_long_lead);
    let continues = simd.xor(byte, at_least(simd, byte, 0xC0));
    let malformed = simd.non_ascii(simd.xor(must_continue, continues));

    let accent = outside(simd, byte, 0xCC, 2);
    let jamo = simd.or(outside(simd, last, 0xE1, 1), outside(simd, byte, 0x84, 4));
    let kana = simd.or(outside(simd, second_last, 0xE3, 1), outside(simd, last, 0x82, 1));
    let voicing = simd.or(kana, outside(simd, byte, 0x99, 2));
    let combining = simd.zeros(accent) | simd.zeros(jamo) | simd.zeros(voicing);
    malformed & keep[0] | combining & keep[1]
}

/// Has the top bit set in each byte that is at least `least`, which is not ASCII.
#[inline(always)]
fn at_least<S: Simd>(simd: S, vector: S::Vector, least: u8) -> S::Vector {
    simd.and(vector, simd.add(vector, simd.splat(0x80u8.wrapping_sub(least))))
}

/// Is zero for each byte that is one of the `count` from `first` on. `count` is a power of two.
#[inline(always)]
fn outside<S: Simd>(simd: S, vector: S::Vector, first: u8, count: u8) -> S::Vector {
    let offset = match first.is_multiple_of(count) {
        true => simd.xor(vector, simd.splat(first)),
        false => simd.add(vector, simd.splat(first.wrapping_neg())),
    };
    simd.and(offset, simd.splat(!(count - 1)))
}

/// The same from the vector code of other crates, for CPUs where we have none.
fn find_by_parts(wanted: Irregular, text: &[u8]) -> Option<usize> {
    let is_malformed = wanted.malformed && simdutf8::basic::from_utf8(text).is_err();
    let malformed = is_malformed.then(|| str::from_utf8(text).err()).flatten().map(|error| error.valid_up_to());
    let first_in = |len: usize| {
        let text = &text[..len];
        let jamo = memchr::memchr_iter(0xE1, text).find(|&at| matches!(text.get(at + 1), Some(0x84..=0x87)));
        let voicing = ["\u{3099}", "\u{309A}"].map(|mark| memmem::find(text, mark.as_bytes()));
        [memchr::memchr2(0xCC, 0xCD, text), jamo].into_iter().chain(voicing).flatten().min()
    };
    // Growing prefixes keep the work in proportion to the offset found, for a caller who goes on from there.
    let end = malformed.unwrap_or(text.len());
    let mut lens = std::iter::successors(Some(end.min(4 * WIDTH)), |&len| (len < end).then(|| end.min(16 * len)));
    wanted.combining.then(|| lens.find_map(first_in)).flatten().or(malformed)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_level_finds_each_kind_at_any_offset() {
        let malformed: [&[u8]; 6] = [b"\xFC", b"\x80", b"\xC3", b"\xE2\x82", b"\xF0\x9F\x98", b"\xC3\xA9\xA9"];
        let combining = ["\u{300}", "\u{345}", "\u{1161}", "\u{11AB}", "\u{3099}", "\u{309A}"].map(str::as_bytes);
        for &level in Level::available() {
            for (filler, padding) in
                ["a", "ж", "aゃ한ệ😀"].into_iter().flat_map(|filler| (0..70).map(move |n| (filler, n)))
            {
                let before = "-".repeat(padding) + &filler.repeat(30);
                let both = Irregular { malformed: true, combining: true };
                assert_eq!(both.find(level, before.as_bytes()), None);
                for (pieces, is_malformed) in [(malformed, true), (combining, false)] {
                    for (piece, after) in pieces.into_iter().flat_map(|piece| [(piece, ""), (piece, filler)]) {
                        let text = [before.as_bytes(), piece, after.as_bytes()].concat();
                        let find = |malformed| Irregular { malformed, combining: !malformed }.find(level, &text);
                        let place = before.len()..=before.len() + piece.len();
                        assert!(find(is_malformed).is_some_and(|at| place.contains(&at)), "{level:?} {text:?}");
                        assert_eq!(find(!is_malformed), None, "{level:?} {text:?}");
                    }
                }
            }
        }
    }
}
