//! Guesses how common a row of bytes is in the text that a list will be run on, before any of that is seen.
//!
//! Rare letters make a rare word in any text. But the list itself tells more: what hundreds of its rules look for, such as
//! ` Build/` in user agents, is in most of the text too.

use crate::prefilter::{Letter, Sample};
use crate::simd::ByteSet;
use crate::simd::hash::spread_up;
use crate::syntax::shape::OneChar;
use regex_syntax::hir::{Hir, HirKind};

/// What every rule looks for is taken to start at this share of all positions, which is once or twice in a line.
const CHANCE_IF_UNIVERSAL: f32 = 0.02;

pub struct Guesser {
    /// For each byte: its chance, given that its neighbors fit as well. Then the same for the byte in either case.
    exact: [f32; 256],
    folded: [f32; 256],
    /// By the hash of a trigram in lower case: how many rules have it, and the last of them.
    trigrams: Vec<(u32, u32)>,
    rules: u32,
}

/// The byte in lower case, if the set has just one apart from case.
fn only_letter(set: &ByteSet) -> Option<u8> {
    let mut spellings = (set.len() <= 2).then(|| set.spellings())?;
    spellings.next().filter(|_| spellings.next().is_none()).map(|byte| byte | 0x20)
}

/// The last three bytes of a run, the last in the lowest.
#[derive(Clone, Copy, Default)]
struct Recent(u32);

impl Recent {
    /// Adds a letter, or else ends the run. Returns the hash of the trigram that ends with it.
    fn push(&mut self, letter: Option<u8>) -> Option<usize> {
        self.0 = letter.map_or(0, |letter| (self.0 << 8 | u32::from(letter)) & 0xFF_FFFF);
        (self.0 > 0xFFFF).then(|| (spread_up(self.0.into()) >> 32) as usize)
    }
}

impl Guesser {
    pub fn new<'h>(hirs: impl ExactSizeIterator<Item = &'h Hir>) -> Guesser {
        let sample = Sample::default();
        let frequencies = sample.frequencies();
        let chance = |bytes: [u8; 2]| frequencies.of(&bytes.into_iter().collect()).powf(0.7);
        let mut guesser = Guesser {
            exact: std::array::from_fn(|byte| chance([byte as u8; 2])),
            folded: std::array::from_fn(|byte| chance([byte as u8 | 0x20, byte as u8 & !0x20])),
            // With some dozens of slots for each rule, few trigrams share one.
            trigrams: vec![(0, 0); (64 * hirs.len().min(1 << 11)).next_power_of_two()],
            rules: 0,
        };
        for hir in hirs {
            guesser.rules += 1;
            guesser.count(hir, &mut Recent::default());
        }
        guesser
    }

    fn count(&mut self, hir: &Hir, recent: &mut Recent) {
        let mut add = |letter| {
            let mask = self.trigrams.len() - 1;
            if let Some((rules, last)) = recent.push(letter).map(|hash| &mut self.trigrams[hash & mask]) {
                *rules += u32::from(std::mem::replace(last, self.rules) != self.rules);
            }
        };
        match hir.kind() {
            HirKind::Literal(literal) => literal.0.iter().for_each(|&byte| add(Some(byte | 0x20))),
            HirKind::Class(class) => add(only_letter(&OneChar::of_class(class).bytes)),
            HirKind::Alternation(_) | HirKind::Repetition(_) => {
                let before = std::mem::take(recent);
                hir.kind().subs().iter().for_each(|sub| self.count(sub, &mut { before }));
            }
            kind => kind.subs().iter().for_each(|sub| self.count(sub, recent)),
        }
    }

    /// The chance of one set in a row, by its letters.
    pub fn of_set(&self, set: &ByteSet) -> f32 {
        match set.len() {
            0..=4 => set.iter().map(|byte| self.exact[usize::from(byte)]).sum::<f32>().min(0.4),
            len => (0.3 + len as f32 / 100.0).min(1.0),
        }
    }

    /// The same for one byte in either case.
    pub fn of_folded(&self, byte: u8) -> f32 {
        self.folded[usize::from(byte)]
    }

    /// For each set of a row, what the other rules add to the chance of the trigram that ends there. It is infinite where
    /// none does.
    pub fn shared<'s>(&'s self, sets: &'s [ByteSet]) -> impl Iterator<Item = f32> + 's {
        let mut recent = Recent::default();
        sets.iter().map(move |set| {
            let rules = recent.push(only_letter(set)).map(|hash| self.trigrams[hash & (self.trigrams.len() - 1)].0);
            rules.map_or(f32::INFINITY, |rules| {
                CHANCE_IF_UNIVERSAL * (rules.saturating_sub(1) as f32 / self.rules as f32).powi(2)
            })
        })
    }
}

/// What the other rules add to the chance of a row, which is no more common than its rarest trigram.
pub fn least_shared(shared: impl Iterator<Item = f32>) -> f32 {
    Some(shared.fold(f32::INFINITY, f32::min)).filter(|least| least.is_finite()).unwrap_or(0.0)
}
