//! Parabix bit streams: gates over *streams*, which have one bit for each position in a window of text. Each gate works on the
//! whole window before the next begins, 512 places to an instruction.
//!
//! Streams run backward: the last place is the lowest bit. So an addition carries from the end of a run to its start.
//! Whatever lies outside the window or the text counts as set.

use super::vector::{Simd, WIDTH, first_bits};
use super::{ByteSet, HitBlock, Level};
use std::cell::Cell;

const WINDOW_WORDS: usize = HitBlock::LEN / WIDTH;
/// The words in one vector.
const GROUP: usize = WIDTH / size_of::<u64>();

/// A constant, or the output of a gate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Stream(u8);

impl Stream {
    pub const NOWHERE: Stream = Stream(0);
    pub const EVERYWHERE: Stream = Stream(1);
    const CONSTANTS: usize = 2;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Gate {
    /// The places whose byte is in the set.
    Bytes(ByteSet),
    /// The places of `within` that lie `distance` before one of `ahead`, which is less than 64, and those of `or`.
    Step { ahead: Stream, distance: u8, within: Stream, or: Stream },
    /// The places from which a run of `within` leads to one of `seeds`, which lie in it too.
    Fill { seeds: Stream, within: Stream },
    /// The places just after those of the stream.
    After(Stream),
}

/// Gates in an order in which each needs only earlier ones.
#[derive(Default)]
pub(crate) struct BitStreams {
    gates: Vec<Gate>,
}

/// A stream's words, between two groups that are all set.
#[derive(Clone)]
#[repr(align(64))]
struct Words([u64; GROUP + WINDOW_WORDS + GROUP]);

impl BitStreams {
    /// Their streams fill the first-level cache twice.
    const MAX_GATES: usize = 100;

    /// The output of such a gate, which is added if it is new. `None` if there are too many gates.
    pub fn add(&mut self, gate: Gate) -> Option<Stream> {
        let index = self.gates.iter().position(|known| *known == gate).unwrap_or(self.gates.len());
        self.gates.extend((index == self.gates.len()).then_some(gate));
        (index < Self::MAX_GATES).then_some(Stream((Stream::CONSTANTS + index) as u8))
    }

    pub fn gates(&self) -> &[Gate] {
        &self.gates
    }

    /// The text that [`BitStreams::run`] reads.
    #[inline]
    pub fn window(text: &[u8], from: usize) -> &[u8] {
        &text[from..text.len().min(from + HitBlock::LEN)]
    }

    /// Fills `block` with the places of `output` in the window at `from`. Unless the text ends there, that leaves out
    /// the last `lookahead` bytes, where many would be set only for what lies outside.
    pub fn run(&self, level: Level, output: Stream, text: &[u8], from: usize, lookahead: usize, block: &mut HitBlock) {
        thread_local!(static STREAMS_KEPT: Cell<Vec<Words>> = const { Cell::new(vec![]) });
        let mut kept = STREAMS_KEPT.try_with(Cell::take).unwrap_or_default();
        kept.resize(kept.len().max(Stream::CONSTANTS + self.gates.len()), Words([!0; _]));
        kept[usize::from(Stream::NOWHERE.0)].0[GROUP..][..WINDOW_WORDS].fill(0);
        let (window, streams) = (Self::window(text, from), &mut kept[..]);
        // This way the next window starts on a cache line.
        let left_out = if from + window.len() == text.len() { 0 } else { lookahead + window.as_ptr().addr() % WIDTH };
        with_simd!(level, |simd| {
            let words = window.len().div_ceil(WIDTH).next_multiple_of(GROUP).min(WINDOW_WORDS);
            for (index, gate) in (Stream::CONSTANTS..).zip(&self.gates) {
                let (earlier, rest) = streams.split_at_mut(index);
                gate.evaluate(simd, window, earlier, &mut rest[0].0[GROUP..][..words]);
            }

            let found = &streams[usize::from(output.0)].0[GROUP..][..words];
            block.masks.iter_mut().zip(found.iter().rev()).for_each(|(mask, found)| *mask = found.reverse_bits());
            block.cover(from, window.len() - left_out);
        });
        _ = STREAMS_KEPT.try_with(|slot| slot.set(kept));
    }
}

impl Gate {
    #[inline(always)]
    fn evaluate<S: Simd>(&self, simd: S, window: &[u8], earlier: &[Words], out: &mut [u64]) {
        let words = out.len();
        // A stream's words, the words for the places after theirs, and those for the places before.
        let from_word = |stream: Stream, first: usize| &earlier[usize::from(stream.0)].0[first..][..words];
        let own = |stream| from_word(stream, GROUP);
        let (lower, higher) = (|stream| from_word(stream, GROUP - 1), |stream| from_word(stream, GROUP + 1));
        match *self {
            Gate::Bytes(set) => {
                let (whole, rest) = window.as_chunks();
                let (beyond, inside) = out.split_at_mut(words - whole.len());
                for (word, bytes) in inside.iter_mut().rev().zip(whole) {
                    *word = simd.members(&set, simd.load(bytes));
                }
                if let Some((last, beyond)) = beyond.split_last_mut() {
                    *last = simd.members(&set, simd.load_short(rest)) | !first_bits(rest.len());
                    beyond.fill(!0);
                }
                out.iter_mut().for_each(|word| *word = word.reverse_bits());
            }
            Gate::Step { ahead, distance, within, or } => {
                let (up, down) = (distance % 64, 63 - distance % 64);
                let (ahead, further, within, or) = (own(ahead), lower(ahead), own(within), own(or));
                for i in 0..words {
                    out[i] = (ahead[i] << up | further[i] >> 1 >> down) & within[i] | or[i];
                }
            }
            Gate::Fill { seeds, within } => {
                let (lower_seeds, lower_within, seeds, within) = (lower(seeds), lower(within), own(seeds), own(within));
                let filled = |i: usize, sum: u64| !sum & within[i] | seeds[i];
                // Unless a run covers a whole word, a carry gets no further than the next, and words need not wait.
                let mut has_whole_word = false;
                for i in 0..words {
                    let carry = lower_within[i] > !lower_seeds[i];
                    out[i] = filled(i, within[i].wrapping_add(seeds[i]).wrapping_add(carry.into()));
                    has_whole_word |= within[i] == !0;
                }
                let mut carry = false;
                for i in (0..words).take_while(|_| has_whole_word) {
                    let sum;
                    (sum, carry) = within[i].carrying_add(seeds[i], carry);
                    out[i] = filled(i, sum);
                }
            }
            Gate::After(stream) => {
                let (own, higher) = (own(stream), higher(stream));
                for i in 0..words {
                    out[i] = own[i] >> 1 | higher[i] << 63;
                }
                out[words - 1] |= 1 << 63;
            }
        }
    }
}
