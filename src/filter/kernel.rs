//! The kernels that find hits, and how far one has got in a text.

use super::grams::Grams;
use crate::simd::{Fingerprint, Hits, WIDTH};
use std::fmt;

pub(super) enum Kernel {
    /// `members` lists the needles of each bucket.
    Fingerprint {
        fingerprint: Fingerprint,
        members: Vec<Vec<u32>>,
    },
    Grams(Grams),
    Byte(u8),
    Literal(Box<memchr::memmem::Finder<'static>>),
    Packed(Box<aho_corasick::packed::Searcher>),
    Automaton(aho_corasick::AhoCorasick),
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Cursor {
    /// Hits that are found but not handed out.
    pending: Hits,
    /// The kernel goes on from here.
    scanned: usize,
}

impl Cursor {
    /// The next hit, if it is known already.
    #[inline(always)]
    pub fn peek(&self) -> Option<usize> {
        (self.pending.mask != 0).then(|| self.pending.base + self.pending.mask.trailing_zeros() as usize)
    }
}

impl Kernel {
    /// The first hits from `from` on, or an empty mask.
    #[inline(always)]
    pub fn find(&self, text: &[u8], from: usize) -> Hits {
        match self {
            Kernel::Fingerprint { fingerprint, .. } => fingerprint.find(text, from),
            _ => self.find_one(text, from).map_or(Hits::default(), |base| Hits { base, mask: 1 }),
        }
    }

    fn find_one(&self, text: &[u8], from: usize) -> Option<usize> {
        let rest = text.get(from..)?;
        let offset = match self {
            Kernel::Fingerprint { .. } => unreachable!("it reports many hits at once"),
            Kernel::Grams(grams) => grams.find(rest),
            Kernel::Byte(byte) => memchr::memchr(*byte, rest),
            Kernel::Literal(finder) => finder.find(rest),
            Kernel::Packed(searcher) => searcher.find(rest).map(|found| found.start()),
            Kernel::Automaton(automaton) => automaton.find(rest).map(|found| found.start()),
        };
        Some(from + offset?)
    }

    /// A cursor at `hits`, which [`Kernel::find`] gave.
    #[inline(always)]
    pub fn cursor_at(&self, hits: Hits) -> Cursor {
        Cursor {
            pending: hits,
            scanned: hits.base + if matches!(self, Kernel::Fingerprint { .. }) { WIDTH } else { 1 },
        }
    }

    /// The next hit from `from` on, which must never decrease.
    #[inline(always)]
    pub fn next_hit(&self, cursor: &mut Cursor, text: &[u8], from: usize) -> Option<usize> {
        loop {
            let Hits { base, mask } = cursor.pending;
            let mask = mask & u64::MAX.unbounded_shl(from.saturating_sub(base).min(WIDTH) as u32);
            if mask != 0 {
                cursor.pending.mask = mask & (mask - 1);
                return Some(base + mask.trailing_zeros() as usize);
            }
            // Going on from where it stopped, a fingerprint need not wait until the last match's end is known.
            let hits = match self {
                Kernel::Fingerprint { fingerprint, .. } if from <= cursor.scanned + WIDTH => {
                    fingerprint.find(text, cursor.scanned)
                }
                _ => {
                    std::hint::cold_path();
                    self.find(text, from.max(cursor.scanned))
                }
            };
            if hits.mask == 0 {
                return None;
            }
            *cursor = self.cursor_at(hits);
        }
    }

    /// Whether the hit after those handed out lies beyond `near`, which is at most a vector further.
    pub fn is_clear_to(&self, cursor: &Cursor, text: &[u8], near: usize) -> bool {
        let next = cursor.peek().or_else(|| {
            let hits = (cursor.scanned <= near)
                .then(|| self.find(&text[..text.len().min(near + 2 * WIDTH)], cursor.scanned))?;
            self.cursor_at(hits).peek()
        });
        next.is_none_or(|next| next > near)
    }

    pub fn memory_usage(&self) -> usize {
        match self {
            Kernel::Fingerprint { fingerprint, .. } => fingerprint.memory_usage(),
            Kernel::Grams(grams) => grams.memory_usage(),
            Kernel::Byte(_) | Kernel::Literal(_) => 0,
            Kernel::Packed(searcher) => searcher.memory_usage(),
            Kernel::Automaton(automaton) => automaton.memory_usage(),
        }
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Kernel::Fingerprint { fingerprint, members } => {
                write!(f, "fingerprint, {fingerprint}, {} bucket(s)", members.len())
            }
            Kernel::Grams(grams) => f.write_str(&grams.describe()),
            Kernel::Byte(_) => f.write_str("memchr"),
            Kernel::Literal(_) => f.write_str("memmem"),
            Kernel::Packed(_) | Kernel::Automaton(_) => f.write_str("aho-corasick"),
        }
    }
}
