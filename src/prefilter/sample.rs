//! How common each byte is: counted in a sample of the text, and guessed where the sample is too small to tell.

use crate::memory::held;
use crate::simd::{ByteSet, WIDTH};
use std::ops::{Range, RangeInclusive};

/// Pieces from all over a text describe it better than its start does. Each is a vector, and there is one for every so
/// many bytes.
const BYTES_PER_PIECE: usize = 16 << 10;
/// Fewer pieces tell too little, and more take too long to try the kernels on.
const PIECES: RangeInclusive<usize> = 32..=256;
/// The guess weighs as much as a sample of this many bytes.
const GUESS_WEIGHT: f32 = 512.0;
/// A row of bytes that occurs all over the text occurs in each piece of this much of the sample.
const CHECKED_BYTES: usize = 8 * WIDTH;

/// A thorough sample has up to so many pieces of a text, each long enough for a hit with its window and its match. In
/// 64 KiB it sees all hits that are frequent enough to cost as much as a probe.
const THOROUGH_PIECES: usize = 128;
const THOROUGH_PIECE_LEN: usize = 512;
/// Neighbors are alike, so only one in so many short texts is taken. A trial, which may end early, takes pieces in the same
/// way. A prime is less likely to be in step with the text.
const STRIDE: usize = 7;

#[derive(Default)]
pub struct Sample {
    bytes: Vec<u8>,
    /// Only a thorough sample knows its pieces.
    pieces: Vec<Range<usize>>,
    short_texts: usize,
}

impl Sample {
    pub fn is_full(&self) -> bool {
        self.bytes.len() >= PIECES.end() * WIDTH || self.pieces.len() >= *PIECES.end()
    }

    pub fn add(&mut self, text: &[u8]) {
        if !self.is_full() {
            let pieces = (text.len() / BYTES_PER_PIECE).clamp(*PIECES.start(), *PIECES.end());
            self.bytes.reserve(text.len().min(pieces * WIDTH));
            for piece in text.chunks(text.len().div_ceil(pieces).max(WIDTH)) {
                self.bytes.extend_from_slice(&piece[..piece.len().min(WIDTH)]);
            }
        }
    }

    /// Takes more of the text, for a pattern that is hot enough to try several prefilters on it.
    pub fn add_thoroughly(&mut self, text: &[u8]) {
        self.short_texts += usize::from(text.len() < THOROUGH_PIECE_LEN);
        if text.len() < THOROUGH_PIECE_LEN && !self.short_texts.is_multiple_of(STRIDE) {
            return;
        }
        for piece in text.chunks(text.len().div_ceil(THOROUGH_PIECES).max(THOROUGH_PIECE_LEN)) {
            let start = self.bytes.len();
            self.bytes.extend_from_slice(&piece[..piece.len().min(THOROUGH_PIECE_LEN)]);
            self.pieces.push(start..self.bytes.len());
        }
    }

    pub fn is_thorough(&self) -> bool {
        !self.pieces.is_empty()
    }

    /// The length to which its texts were cut, unless some were short enough to be taken whole.
    pub fn piece_len(&self) -> Option<usize> {
        (self.short_texts == 0).then_some(THOROUGH_PIECE_LEN)
    }

    pub fn pieces(&self) -> impl Iterator<Item = &[u8]> {
        let pieces = (0..STRIDE).flat_map(|first| self.pieces.iter().skip(first).step_by(STRIDE));
        pieces.map(|piece| &self.bytes[piece.clone()])
    }

    pub fn memory_usage(&self) -> usize {
        held(&self.bytes) + held(&self.pieces)
    }

    pub fn frequencies(&self) -> Frequencies<'_> {
        let mut counts = [0u32; 256];
        self.bytes.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        let mut guess: [f32; 256] = std::array::from_fn(|byte| match byte as u8 {
            b' ' => 0.16,
            b'\n' | b'.' | b',' | b'_' => 0.015,
            b'0' | b'1' | b'(' | b')' | b'\t' | b'"' | b'\'' | b'-' | b'=' | b':' | b';' | b'/' => 0.007,
            b'2'..=b'9' | b'*' | b'\r' | 0 => 0.003,
            b'!'..=b'~' => 0.001,
            0xC3 | 0xE2 | 0x80 => 0.001,
            _ => 0.0001,
        });
        let mut share = 0.075;
        // The letters of English prose and code, the most common first.
        for &letter in b"etaisnrolcdhupmfgbywvkxjqz" {
            guess[usize::from(letter)] = share;
            guess[usize::from(letter.to_ascii_uppercase())] = 0.0005 + share / 16.0;
            share *= 0.87;
        }
        let total = self.bytes.len() as f32 + GUESS_WEIGHT;
        let shares = std::array::from_fn(|byte| (counts[byte] as f32 + guess[byte] * GUESS_WEIGHT) / total);
        Frequencies { shares, sample: &self.bytes }
    }
}

pub struct Frequencies<'s> {
    shares: [f32; 256],
    pub sample: &'s [u8],
}

impl Frequencies<'_> {
    /// The chance that a byte of the text is in `set`.
    pub fn of(&self, set: &ByteSet) -> f32 {
        set.iter().map(|byte| self.shares[usize::from(byte)]).sum::<f32>().min(1.0)
    }

    /// Where the rarest `len` usable sets in a row begin.
    pub fn rarest_window(&self, sets: &[ByteSet], len: usize, is_usable: impl Fn(&ByteSet) -> bool) -> usize {
        let windows = sets.windows(len).enumerate().filter(|(_, window)| window.iter().all(&is_usable));
        let chances = windows.map(|(shift, window)| (shift, self.of_sequence(window)));
        chances.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(shift, _)| shift)
    }

    /// The chance that a position in the text starts with `sets`, judged by the rarest few.
    pub fn of_sequence(&self, sets: &[ByteSet]) -> f32 {
        let mut rarest = [1.0f32; 6];
        for set in sets {
            let mut chance = self.of(set);
            for kept in &mut rarest {
                (*kept, chance) = (kept.min(chance), kept.max(chance));
            }
        }
        rarest[0] * rarest[1..].iter().copied().map(dependent).product::<f32>()
    }

    /// The same, unless the sample shows that to be far too low. In a text that repeats itself, a long row of bytes is as
    /// common as each of them.
    pub fn of_checked_sequence(&self, sets: &[ByteSet]) -> f32 {
        let (estimate, sample) = (self.of_sequence(sets), &self.sample[..self.sample.len().min(CHECKED_BYTES)]);
        let fits = |bytes: &&[u8]| sets.iter().zip(*bytes).all(|(set, &byte)| set.contains(byte));
        let is_far_more =
            |count: usize| count >= CHECKED_BYTES / WIDTH && count as f32 > 16.0 * estimate * sample.len() as f32;
        let count = sample.windows(sets.len().max(1)).filter(fits).count();
        if is_far_more(count) { count as f32 / sample.len() as f32 } else { estimate }
    }
}

/// The chance of a byte, given that others near it fit as well. Texts are made of words, so it is well above the
/// chance of the byte alone: here, its power of 5/8.
pub fn dependent(chance: f32) -> f32 {
    chance.sqrt() * chance.sqrt().sqrt().sqrt()
}
