//! Text in Unicode's composed form, NFC, with the way back to the original's offsets.
//!
//! Normalization works on clusters: a stable character, and the unstable ones after it. So only those clusters are
//! rewritten, and bytes that are not UTF-8 stay as they are.

use std::borrow::Cow;
use std::collections::TryReserveError;
use std::ops::Range;

use unicode_normalization::char::canonical_combining_class;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use crate::alphabet::utf8::{self, is_continuation};

/// A text in NFC.
#[derive(Debug, Default)]
pub(super) struct Composed {
    /// Empty if there are no edits.
    text: Vec<u8>,
    edits: Vec<Edit>,
}

/// A place where the two texts differ.
#[derive(Debug)]
struct Edit {
    original: Range<usize>,
    composed: Range<usize>,
}

impl Composed {
    /// Becomes the composed form of `original`.
    pub fn fill(&mut self, original: &[u8]) -> Result<(), TryReserveError> {
        self.text.clear();
        self.edits.clear();
        let (mut copied, mut buffer) = (0, String::new());
        for cluster in unstable_clusters(original) {
            buffer.clear();
            buffer.extend(characters(&original[cluster.clone()]).nfc());
            let (old, new) = (&original[cluster.clone()], buffer.as_bytes());
            if old == new {
                continue;
            }
            // The narrower an edit, the more offsets have an exact counterpart.
            let (front, back) = common_ends(old, new);
            let (changed, new) = (cluster.start + front..cluster.end - back, &new[front..new.len() - back]);
            self.text.try_reserve(original.len() - copied + new.len())?;
            self.edits.try_reserve(1)?;
            self.text.extend_from_slice(&original[std::mem::replace(&mut copied, changed.end)..changed.start]);
            self.edits.push(Edit { original: changed, composed: self.text.len()..self.text.len() + new.len() });
            self.text.extend_from_slice(new);
        }
        if !self.edits.is_empty() {
            self.text.extend_from_slice(&original[copied..]);
        }
        Ok(())
    }

    /// `self`, unless the original was composed already.
    pub fn if_changed(&self) -> Option<&Composed> {
        (!self.edits.is_empty()).then_some(self)
    }

    /// The composed form of a range of the original that cuts no cluster apart.
    pub fn part(&self, original: Range<usize>) -> &[u8] {
        &self.text[self.offset_of(original.start)..self.offset_of(original.end)]
    }

    /// Where an offset of the original that lies between two clusters has gone.
    pub fn offset_of(&self, original: usize) -> usize {
        let before = &self.edits[..self.edits.partition_point(|edit| edit.original.end <= original)];
        before.last().map_or(original, |edit| edit.composed.end + (original - edit.original.end))
    }

    /// The part of the original that a range of the composed text stands for. An edit that is cut belongs to the
    /// range that holds its start, so ranges that do not overlap never come to.
    pub fn original(&self, composed: Range<usize>) -> Range<usize> {
        let original = |at: usize| {
            let before = &self.edits[..self.edits.partition_point(|edit| edit.composed.start < at)];
            before.last().map_or(at, |edit| edit.original.end + at.saturating_sub(edit.composed.end))
        };
        original(composed.start)..original(composed.end)
    }
}

/// `text` in NFC, where no way back is needed.
pub(super) fn compose(text: &[u8]) -> Cow<'_, [u8]> {
    if first_change(text).is_none() {
        return Cow::Borrowed(text);
    }
    let mut composed = Vec::with_capacity(text.len());
    for chunk in text.utf8_chunks() {
        composed.extend(chunk.valid().nfc().collect::<String>().bytes().chain(chunk.invalid().iter().copied()));
    }
    Cow::Owned(composed)
}

/// A pattern in NFC. With `has_escapes`, the letter of an escape such as `\w` takes no accent.
pub(super) fn compose_pattern(pattern: &[u8], has_escapes: bool) -> Cow<'_, [u8]> {
    if !has_escapes || first_change(pattern).is_none() {
        return compose(pattern);
    }
    let (mut composed, mut rest) = (Vec::new(), pattern);
    while let Some(backslash) = memchr::memchr(b'\\', rest) {
        let end = backslash + 1 + usize::from(rest.get(backslash + 1).is_some_and(u8::is_ascii));
        composed.extend_from_slice(&compose(&rest[..end]));
        rest = &rest[end..];
    }
    composed.extend_from_slice(&compose(rest));
    Cow::Owned(composed)
}

/// An offset in the first cluster of `text` that is not in NFC.
pub(super) fn first_change(text: &[u8]) -> Option<usize> {
    let changes = |cluster: &[u8]| !characters(cluster).nfc().eq(characters(cluster));
    unstable_clusters(text).find(|cluster| changes(&text[cluster.clone()])).map(|cluster| cluster.end - 1)
}

/// Whether normalization leaves `character` as it is, and joins it to nothing before it.
fn is_stable(character: char) -> bool {
    // Latin, Cyrillic, Chinese and Korean letters are spared the tables.
    matches!(character, '\0'..='\u{2FF}' | '\u{400}'..='\u{482}' | '\u{4E00}'..='\u{9FFF}' | '\u{AC00}'..='\u{D7A3}')
        || (canonical_combining_class(character) == 0 && is_nfc_quick([character].into_iter()) == IsNormalized::Yes)
}

/// The clusters that have an unstable character.
fn unstable_clusters(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        // Where the cluster that is open at `at` starts.
        let mut start = at;
        loop {
            let ascii = ascii_len(&text[at..]);
            if ascii > 0 {
                (start, at) = (at + ascii - 1, at + ascii);
            }
            match characters(&text[at..]).next() {
                None if at == text.len() => return None,
                None => (start, at) = (at + 1, at + 1),
                Some(character) if is_stable(character) => (start, at) = (at, at + character.len_utf8()),
                Some(character) => {
                    at += character.len_utf8();
                    at +=
                        characters(&text[at..]).take_while(|&next| !is_stable(next)).map(char::len_utf8).sum::<usize>();
                    return Some(start..at);
                }
            }
        }
    })
}

/// The number of ASCII bytes that `text` starts with.
fn ascii_len(text: &[u8]) -> usize {
    const STEP: usize = 32;
    let whole = STEP * text.as_chunks::<STEP>().0.iter().take_while(|bytes| bytes.is_ascii()).count();
    whole + text[whole..].iter().take_while(|byte| byte.is_ascii()).count()
}

/// The characters of `text`, up to the first byte that is not UTF-8.
fn characters(mut text: &[u8]) -> impl Iterator<Item = char> {
    std::iter::from_fn(move || {
        let decoded = text.first().and_then(|_| utf8::decode(text, 0))?;
        text = &text[decoded.len..];
        char::from_u32(decoded.scalar)
    })
}

/// How many bytes of whole characters two texts have in common at their front, and then at their back.
fn common_ends(one: &[u8], other: &[u8]) -> (usize, usize) {
    let same = characters(one).zip(characters(other)).take_while(|(a, b)| a == b);
    let front: usize = same.map(|(character, _)| character.len_utf8()).sum();
    let back = one[front..].iter().rev().zip(other[front..].iter().rev()).take_while(|(a, b)| a == b).count();
    (front, back - one[one.len() - back..].iter().take_while(|&&byte| is_continuation(byte)).count())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn composing_by_clusters_equals_composing_the_whole() {
        let pieces = "a e \n \u{300} \u{301} \u{323} \u{340} è ệ \u{212B} \u{1112} \u{1161} \u{11AB} 하 か \u{3099} \u{958} \u{9C7} \u{9BE}";
        let pieces = Vec::from_iter(pieces.split(' ').map(str::as_bytes).chain([&b"\xCC"[..], &[b'-'; 40]]));
        let (mut random, mut composed) = (fastrand::Rng::with_seed(3), Composed::default());
        for _ in 0..5000 {
            let text = Vec::from_iter((0..random.usize(..9)).map(|_| pieces[random.usize(..pieces.len())])).concat();
            let expected: String = String::from_utf8_lossy(&text).nfc().collect();
            assert_eq!(String::from_utf8_lossy(&compose(&text)), expected);
            composed.fill(&text).unwrap();
            let Some(composed) = composed.if_changed() else {
                assert_eq!(String::from_utf8_lossy(&text), expected);
                continue;
            };
            assert_eq!(String::from_utf8_lossy(composed.part(0..text.len())), expected);
            for line_end in memchr::memchr_iter(b'\n', &text).flat_map(|at| [at, at + 1]) {
                assert_eq!(composed.part(0..line_end), &*compose(&text[..line_end]));
                assert_eq!(composed.original(0..composed.offset_of(line_end)), 0..line_end);
            }
        }
    }
}
