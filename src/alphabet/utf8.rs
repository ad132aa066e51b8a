//! Finding characters in bytes that need not be UTF-8.

/// A valid character, as its scalar value, and the bytes that it takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Decoded {
    pub scalar: u32,
    pub len: usize,
}

#[inline(always)]
pub(crate) fn is_continuation(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}

/// The character that starts at `at`.
#[inline(always)]
pub(crate) fn decode(text: &[u8], at: usize) -> Option<Decoded> {
    let low = |byte: u8| u32::from(byte & 0x3F);
    match text[at..] {
        [a @ 0xC2..=0xDF, b, ..] if is_continuation(b) => Some(Decoded { scalar: low(a) << 6 | low(b), len: 2 }),
        [a @ 0xE0..=0xEF, b, c, ..] if is_continuation(b) && is_continuation(c) => {
            let scalar = u32::from(a & 0x0F) << 12 | low(b) << 6 | low(c);
            (scalar >= 0x800 && scalar >> 11 != 0xD800 >> 11).then_some(Decoded { scalar, len: 3 })
        }
        [a @ 0xF0..=0xF4, b, c, d, ..] if is_continuation(b) && is_continuation(c) && is_continuation(d) => {
            let scalar = u32::from(a & 0x07) << 18 | low(b) << 12 | low(c) << 6 | low(d);
            (0x1_0000..=0x10_FFFF).contains(&scalar).then_some(Decoded { scalar, len: 4 })
        }
        [a @ ..0x80, ..] => Some(Decoded { scalar: a.into(), len: 1 }),
        _ => None,
    }
}

/// The character that starts at the nearest of the four bytes up to `at` that is no continuation, and that start.
/// It ends before `at` if the byte there is a stray continuation.
#[inline(always)]
pub(crate) fn decode_back(text: &[u8], at: usize) -> Option<(usize, Decoded)> {
    let start = (at.saturating_sub(3)..at + 1).rev().find(|&start| !is_continuation(text[start]))?;
    Some((start, decode(text, start)?))
}

/// Whether the byte at `at` is part of a valid character.
#[inline(always)]
pub(crate) fn is_inside_char(text: &[u8], at: usize) -> bool {
    match text[..=at] {
        [.., 0xC2..=0xDF, 0x80..=0xBF] => true,
        _ => decode_back(text, at).is_some_and(|(start, character)| at < start + character.len),
    }
}

/// The length of `text` without the bytes at its end that more bytes could still make a character.
#[inline]
pub(crate) fn finished_len(text: &[u8]) -> usize {
    let lead = (text.len().saturating_sub(3)..text.len()).rfind(|&at| !is_continuation(text[at]));
    let is_cut_short = |&at: &usize| str::from_utf8(&text[at..]).is_err_and(|error| error.error_len().is_none());
    lead.filter(|&at| !text[at].is_ascii()).filter(is_cut_short).unwrap_or(text.len())
}

pub(crate) fn encoded_len(scalar: u32) -> usize {
    match scalar {
        ..0x80 => 1,
        0x80..0x800 => 2,
        0x800..0x1_0000 => 3,
        _ => 4,
    }
}

/// The first byte of the encoding of `scalar`.
pub(crate) fn lead_byte(scalar: u32) -> u8 {
    let len = encoded_len(scalar);
    [0, 0xC0, 0xE0, 0xF0][len - 1] | (scalar >> (6 * (len - 1))) as u8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decoding_agrees_with_the_standard_library() {
        let edges = [0x00, 0x7F, 0x80, 0x8F, 0x90, 0x9F, 0xA0, 0xBF, 0xC0];
        for first in 0..=255 {
            for rest in 0..edges.len().pow(3) {
                let bytes = [first, edges[rest % 9], edges[rest / 9 % 9], edges[rest / 81]];
                for text in (1..=4).map(|len| &bytes[..len]) {
                    let expected = text.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
                    assert_eq!(decode(text, 0), expected.map(|c| Decoded { scalar: c.into(), len: c.len_utf8() }));
                    assert!(expected.is_none_or(|c| lead_byte(c.into()) == first));
                }
            }
        }
    }
}
