//! The strings of a minimal DFA by length: which lengths there are, and counting, listing and sampling.

use super::letters::{Letter, range_len};
use super::walk::State;
use super::{Budget, Dfa, Result};
use crate::dfa::interner::Interner;
use num_bigint::BigUint;
use regex_syntax::hir::ClassUnicodeRange;
use std::fmt;

/// A number of strings, which may have any size. It prints in decimal.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Count(BigUint);

impl Count {
    /// The number, if it fits.
    pub fn to_u128(&self) -> Option<u128> {
        u128::try_from(&self.0).ok()
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Layer k is the states that accept some string of k characters. Each follows from the one before, so once one is
/// repeated they go round in a cycle.
pub(super) struct Layers {
    sources: Vec<Vec<(u32, State)>>,
    layers: Interner,
    cycle_start: Option<usize>,
    budget: Budget,
}

impl Layers {
    pub fn new(dfa: &Dfa, budget: Budget) -> Layers {
        let mut layers = Interner::default();
        layers.intern(&Vec::from_iter(dfa.accepting_states()));
        Layers { sources: dfa.sources(), layers, cycle_start: None, budget }
    }

    fn grow_to(&mut self, length: usize) -> Result<()> {
        while self.cycle_start.is_none() && self.layers.len() <= length {
            let known = self.layers.len();
            let arcs = self.layers.get(known - 1).iter().flat_map(|&state| &self.sources[state as usize]);
            let mut layer = Vec::from_iter(arcs.map(|arc| arc.1));
            self.budget.spend(layer.len() + 1)?;
            layer.sort_unstable();
            layer.dedup();
            self.cycle_start = Some(self.layers.intern(&layer)).filter(|&number| number < known);
        }
        Ok(())
    }

    fn get(&self, length: usize) -> &[State] {
        self.layers.get(match self.cycle_start {
            Some(start) if length >= start => start + (length - start) % (self.layers.len() - start),
            _ => length,
        })
    }

    fn place(&self, length: usize, state: State) -> Option<usize> {
        self.get(length).binary_search(&state).ok()
    }

    /// Whether each length up to the end of the first cycle has a string, and where the cycle starts.
    pub fn into_lengths(mut self) -> Result<(Vec<bool>, usize)> {
        self.grow_to(usize::MAX)?;
        let has_string = (0..self.layers.len()).map(|length| self.place(length, 0).is_some());
        Ok((has_string.collect(), self.cycle_start.unwrap_or_default()))
    }
}

/// How many strings each state of each layer accepts.
struct Counts<'d> {
    dfa: &'d Dfa,
    layers: Layers,
    members: Vec<Vec<ClassUnicodeRange>>,
    sizes: Vec<u32>,
    by_length: Vec<Vec<BigUint>>,
}

impl<'d> Counts<'d> {
    /// The words that a number takes beside its digits.
    const OVERHEAD: usize = 8;

    fn new(dfa: &'d Dfa, length: usize, budget: Budget) -> Result<Counts<'d>> {
        let (mut layers, members) = (Layers::new(dfa, budget), dfa.letters.members());
        layers.grow_to(length)?;
        let sizes = members.iter().map(|ranges| ranges.iter().map(range_len).sum()).collect();
        let by_length = vec![vec![BigUint::from(1u8); layers.get(0).len()]];
        let mut counts = Counts { dfa, layers, members, sizes, by_length };
        if counts.layers.place(length, 0).is_none() {
            return Ok(counts);
        }
        for rest in 0..length {
            let mut layer = vec![];
            for place in 0..counts.layers.get(rest + 1).len() {
                let state = counts.layers.get(rest + 1)[place];
                let sum: BigUint = counts.ways(state, rest).map(|(letter, _, each)| each * counts.sizes[letter]).sum();
                counts.layers.budget.spend(Self::OVERHEAD + dfa.letters.len() + sum.bits() as usize / 32)?;
                layer.push(sum);
            }
            counts.by_length.push(layer);
        }
        Ok(counts)
    }

    fn of(&self, state: State, length: usize) -> Option<&BigUint> {
        self.layers.place(length, state).map(|place| &self.by_length[length][place])
    }

    /// The letters after which `rest` more characters can be accepted, with their targets and in how many ways.
    fn ways(&self, state: State, rest: usize) -> impl Iterator<Item = (Letter, State, &BigUint)> {
        self.dfa.row(state).iter().enumerate().filter_map(move |(letter, &to)| Some((letter, to, self.of(to, rest)?)))
    }

    /// The string with this number, among those of its length.
    fn unrank(&self, mut number: BigUint, length: usize) -> Option<String> {
        let (mut state, mut string) = (0, String::new());
        for rest in (0..length).rev() {
            let (letter, target, each) = self.ways(state, rest).find(|&(letter, _, each)| {
                let all = each * self.sizes[letter];
                let is_within = number < all;
                if !is_within {
                    number -= all;
                }
                is_within
            })?;
            let mut characters = self.members[letter].iter().flat_map(|range| range.start()..=range.end());
            string.push(characters.nth(usize::try_from(&number / each).ok()?)?);
            (state, number) = (target, number % each);
        }
        Some(string)
    }
}

pub(super) fn count(dfa: &Dfa, length: usize, budget: Budget) -> Result<Count> {
    Ok(Count(Counts::new(dfa, length, budget)?.of(0, length).cloned().unwrap_or_default()))
}

pub(super) fn samples(dfa: &Dfa, length: usize, seed: u64, budget: Budget) -> Result<impl Iterator<Item = String>> {
    let (counts, mut random) = (Counts::new(dfa, length, budget)?, fastrand::Rng::with_seed(seed));
    Ok(std::iter::from_fn(move || {
        let total = counts.of(0, length)?;
        let mut bytes = vec![0; total.bits().div_ceil(8) as usize];
        let mut draws = std::iter::repeat_with(|| {
            random.fill(&mut bytes);
            BigUint::from_bytes_le(&bytes) >> (8 * bytes.len() as u64 - total.bits())
        });
        counts.unrank(draws.find(|number| number < total)?, length)
    }))
}

/// Counts through the strings of each length as an odometer does, never taking a letter that leads to none.
pub(super) struct Listing<'d> {
    dfa: &'d Dfa,
    layers: Layers,
    runs: Vec<(Letter, ClassUnicodeRange)>,
    /// The last string given.
    path: Vec<Position>,
    /// None after the end.
    next_length: Option<usize>,
}

#[derive(Clone, Copy)]
struct Position {
    from: State,
    run: usize,
    character: char,
}

impl<'d> Listing<'d> {
    pub fn new(dfa: &'d Dfa, budget: Budget) -> Listing<'d> {
        Listing { dfa, layers: Layers::new(dfa, budget), runs: dfa.letters.runs(), path: vec![], next_length: Some(0) }
    }

    fn target(&self, from: State, run: usize) -> State {
        self.dfa.row(from)[self.runs[run].0]
    }

    /// The first character, in the runs from `first_run` on, after which `rest` more can be accepted.
    fn first(&self, from: State, first_run: usize, rest: usize) -> Option<Position> {
        let run =
            (first_run..self.runs.len()).find(|&run| self.layers.place(rest, self.target(from, run)).is_some())?;
        Some(Position { from, run, character: self.runs[run].1.start() })
    }

    /// Moves to the next string's last changed character, and returns that string's length.
    fn advance(&mut self) -> Result<Option<usize>> {
        let length = self.path.len();
        while let Some(last) = self.path.pop() {
            let in_run = (last.character..=self.runs[last.run].1.end()).nth(1);
            let in_run = in_run.map(|character| Position { character, ..last });
            if let Some(next) = in_run.or_else(|| self.first(last.from, last.run + 1, length - self.path.len() - 1)) {
                self.path.push(next);
                return Ok(Some(length));
            }
        }
        while let Some(length) = self.next_length.take() {
            self.layers.grow_to(length)?;
            self.next_length = (!self.layers.get(length).is_empty()).then_some(length + 1);
            if self.layers.place(length, 0).is_some() {
                return Ok(Some(length));
            }
        }
        Ok(None)
    }
}

impl Iterator for Listing<'_> {
    type Item = Result<String>;

    fn next(&mut self) -> Option<Result<String>> {
        Some(self.advance().transpose()?.map(|length| {
            for rest in (0..length - self.path.len()).rev() {
                let from = self.path.last().map_or(0, |last| self.target(last.from, last.run));
                self.path.extend(self.first(from, 0, rest));
            }
            self.path.iter().map(|position| position.character).collect()
        }))
    }
}
