//! Guesses how common a row of bytes is in the text that a list will be run on, before any of that is seen.
//!
//! Rare letters make a rare word in any text. But the list itself tells more: what hundreds of its rules look for, such as
//! ` Build/` in user agents, is in most of the text too.

use crate::prefilter::{Letter, Sample};
use crate::simd::ByteSet;
use crate::simd::hash;
use crate::syntax::shape::OneChar;
use regex_syntax::hir::{Hir, HirKind};

/// What every rule looks for is taken to start at this share of all positions, which is once or twice in a line.
const CHANCE_IF_UNIVERSAL: f32 = 0.02;

pub struct Guesser {
    /// For each byte: its chance, given that its neighbors fit as well. Then the same for the byte in either case.
    exact: [f32; 256],
    folded: [f32; 256],
    /// By the hash of two or three bytes in lower case: how many rules have them, and the last of those.
    grams: Vec<(u32, u32)>,
    rules: u32,
}

/// The byte in lower case, if the set has just one apart from case.
fn only_letter(set: &ByteSet) -> Option<u8> {
    let mut spellings = (set.len() <= 2).then(|| set.spellings())?;
    spellings.next().filter(|_| spellings.next().is_none()).map(|byte| byte | 0x20)
}

/// The last three letters of a run, the last in the lowest byte.
#[derive(Clone, Copy, Default)]
struct Recent(u32);

impl Recent {
    /// With one more letter. Anything else ends the run.
    fn then(self, letter: Option<u8>) -> Recent {
        Recent(letter.map_or(0, |letter| (self.0 << 8 | u32::from(letter)) & 0xFF_FFFF))
    }

    /// `None` for a single letter.
    fn slot(self, slots: usize) -> Option<usize> {
        (self.0 > 0xFF).then(|| hash::slot(self.0.into(), slots))
    }
}

/// One set of a row, with what is guessed about it.
#[derive(Clone, Copy)]
pub struct Place {
    pub set: ByteSet,
    /// The chance that a byte of the text fits, by its letters alone.
    pub chance: f32,
    /// The same in either case, and the number of its spellings. That is zero if it has too many to be part of a key.
    pub folded_chance: f32,
    pub spellings: usize,
    /// What the other rules add to the chance of the last two or three letters up to here. Without two, it is infinite.
    pub shared: f32,
    recent: Recent,
}

/// Whether the set has too many members to be part of a key.
pub fn is_wide(set: &ByteSet) -> bool {
    set.len() > 8 || !set.has_few_spellings()
}

impl Guesser {
    pub fn new<'h>(hirs: impl ExactSizeIterator<Item = &'h Hir>) -> Guesser {
        let sample = Sample::default();
        let frequencies = sample.frequencies();
        let chance = |bytes: [u8; 2]| frequencies.of(&bytes.into_iter().collect()).powf(0.7);
        let mut guesser = Guesser {
            exact: std::array::from_fn(|byte| chance([byte as u8; 2])),
            folded: std::array::from_fn(|byte| chance([byte as u8 | 0x20, byte as u8 & !0x20])),
            // With a hundred slots for each rule, few grams share one.
            grams: vec![(0, 0); (128 * hirs.len().min(1 << 10)).next_power_of_two()],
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
            *recent = recent.then(letter);
            for slot in
                [*recent, Recent(recent.0 & 0xFFFF)].map(|gram| gram.slot(self.grams.len())).into_iter().flatten()
            {
                let (rules, last) = &mut self.grams[slot];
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

    /// For a byte that follows `before`.
    pub fn byte(&self, byte: u8, before: Option<&Place>) -> Place {
        let (recent, shared) = self.follow(Some(byte | 0x20), before);
        let (chance, folded_chance) = (self.exact[usize::from(byte)], self.folded[usize::from(byte)]);
        Place { set: ByteSet::of(byte), chance, folded_chance, spellings: 1, shared, recent }
    }

    /// The same for any set.
    pub fn set(&self, set: ByteSet, before: Option<&Place>) -> Place {
        let (recent, shared) = self.follow(only_letter(&set), before);
        if is_wide(&set) {
            let chance = (0.3 + set.len() as f32 / 100.0).min(1.0);
            return Place { set, chance, folded_chance: 1.0, spellings: 0, shared, recent };
        }
        let chance = set.iter().map(|byte| self.exact[usize::from(byte)]).sum::<f32>().min(0.4);
        let folded_chance = set.spellings().map(|byte| self.folded[usize::from(byte)]).sum::<f32>().min(1.0);
        Place { set, chance, folded_chance, spellings: set.spellings().count(), shared, recent }
    }

    fn follow(&self, letter: Option<u8>, before: Option<&Place>) -> (Recent, f32) {
        let recent = before.map_or(Recent::default(), |place| place.recent).then(letter);
        let share = |slot: usize| self.grams[slot].0.saturating_sub(1) as f32 / self.rules as f32;
        (recent, recent.slot(self.grams.len()).map_or(f32::INFINITY, |slot| CHANCE_IF_UNIVERSAL * share(slot).powi(2)))
    }
}

/// What the other rules add to the chance of a row, which is no more common than its rarest gram.
pub fn least_shared(places: &[Place]) -> f32 {
    Some(places.iter().fold(f32::INFINITY, |least, place| least.min(place.shared)))
        .filter(|least| least.is_finite())
        .unwrap_or(0.0)
}
