//! A language's DFA, built only as far as it is walked: subsets for a pattern, pairs for a Boolean operation.

use super::leaf::{Leaf, MATCHED, Scratch};
use super::letters::{Letter, Letters};
use super::{Budget, Dfa, Language, Result, Source};
use crate::dfa::interner::Interner;
use std::collections::HashSet;

pub(super) type State = u32;

/// Where a walk goes once it is known that nothing more can be accepted. It has no row.
const DEAD: State = State::MAX;
const UNKNOWN: State = State::MAX - 1;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operator {
    Either,
    Both,
    OnlyFirst,
    JustOne,
}

impl Operator {
    fn apply(self, [first, second]: [bool; 2]) -> bool {
        match self {
            Operator::Either => first || second,
            Operator::Both => first && second,
            Operator::OnlyFirst => first && !second,
            Operator::JustOne => first != second,
        }
    }

    /// Whether it can still accept, given the answers that each operand can still give.
    fn may_accept(self, [first, second]: [&[bool]; 2]) -> bool {
        first.iter().any(|&first| second.iter().any(|&second| self.apply([first, second])))
    }
}

pub(super) struct Walker<'l> {
    letters: &'l Letters,
    rule: Rule<'l>,
    /// What each state stands for. The start is the first.
    keys: Interner,
    next: Vec<State>,
    key: Vec<u32>,
}

enum Rule<'l> {
    Minimal(&'l Dfa),
    Subsets(&'l Leaf, Box<Scratch>),
    Pairs(Operator, Box<[Operand<'l>; 2]>),
}

struct Operand<'l> {
    walker: Walker<'l>,
    /// Its own letter for each letter of the pair.
    letters: Vec<Option<Letter>>,
    /// Whether it has all the letters of the pair.
    is_total: bool,
    accepts: Vec<Option<bool>>,
}

impl Operand<'_> {
    fn accepts(&mut self, state: State, budget: &mut Budget) -> Result<bool> {
        if state == DEAD {
            return Ok(false);
        }
        self.accepts.resize(self.accepts.len().max(state as usize + 1), None);
        let known = &mut self.accepts[state as usize];
        Ok(*known.insert(known.map_or_else(|| self.walker.accepts(state, budget), Ok)?))
    }

    /// The answers that it may give from `state` on.
    fn prospects(&self, state: State) -> &'static [bool] {
        match &self.walker.rule {
            _ if state == DEAD => &[false],
            Rule::Minimal(dfa) if self.is_total && dfa.full == Some(state) => &[true],
            Rule::Subsets(..) if self.is_total && self.walker.keys.get(state as usize) == MATCHED => &[true],
            _ => &[false, true],
        }
    }
}

impl<'l> Walker<'l> {
    const START: State = 0;

    pub fn new(Language(node): &'l Language) -> Walker<'l> {
        let (letters, rule, start) = match (node.minimal.get(), &node.source) {
            (Some(dfa), _) => (&dfa.letters, Rule::Minimal(dfa), vec![]),
            (None, Source::Pattern(leaf)) => (&node.letters, Rule::Subsets(leaf, Box::default()), leaf.start()),
            (None, Source::Boolean(operator, operands)) => {
                let operands = operands.each_ref().map(|operand| {
                    let walker = Walker::new(operand);
                    let letters = node.letters.within(walker.letters);
                    Operand { is_total: !letters.contains(&None), walker, letters, accepts: vec![] }
                });
                (&node.letters, Rule::Pairs(*operator, Box::new(operands)), vec![Self::START; 2])
            }
            (None, Source::Built(_)) => unreachable!("it was made with its DFA"),
        };
        let mut keys = Interner::default();
        keys.intern(&start);
        Walker { letters, rule, keys, next: vec![UNKNOWN; letters.len()], key: start }
    }

    fn step(&mut self, state: State, letter: Letter, budget: &mut Budget) -> Result<State> {
        let cell = state as usize * self.letters.len() + letter;
        match &mut self.rule {
            Rule::Minimal(dfa) => return Ok(dfa.live_step(state, letter).unwrap_or(DEAD)),
            _ if self.next[cell] != UNKNOWN => return Ok(self.next[cell]),
            Rule::Subsets(leaf, scratch) => {
                self.key.clear();
                self.key.extend_from_slice(self.keys.get(state as usize));
                leaf.step(&mut self.key, self.letters.example(letter), scratch, budget)?;
            }
            Rule::Pairs(operator, operands) => {
                self.key.clear();
                for (operand, &state) in operands.iter_mut().zip(self.keys.get(state as usize)) {
                    let letter = operand.letters[letter].filter(|_| state != DEAD);
                    self.key.push(letter.map_or(Ok(DEAD), |letter| operand.walker.step(state, letter, budget))?);
                }
                if !operator.may_accept([0, 1].map(|side| operands[side].prospects(self.key[side]))) {
                    self.key.clear();
                }
            }
        }
        let known = self.keys.len();
        let target = if self.key.is_empty() { DEAD } else { self.keys.intern(&self.key) as State };
        if self.keys.len() > known {
            self.next.resize(self.keys.len() * self.letters.len(), UNKNOWN);
            budget.allow(self.keys.len())?;
            budget.spend(self.key.len() + self.letters.len())?;
        }
        self.next[cell] = target;
        Ok(target)
    }

    fn accepts(&mut self, state: State, budget: &mut Budget) -> Result<bool> {
        match &mut self.rule {
            Rule::Minimal(dfa) => Ok(dfa.accepting[state as usize]),
            Rule::Subsets(leaf, scratch) => leaf.accepts(self.keys.get(state as usize), scratch, budget),
            Rule::Pairs(operator, operands) => {
                let pair = self.keys.get(state as usize);
                Ok(operator.apply([operands[0].accepts(pair[0], budget)?, operands[1].accepts(pair[1], budget)?]))
            }
        }
    }

    pub fn reads(mut self, text: &str, budget: &mut Budget) -> Result<bool> {
        let mut state = Self::START;
        for character in text.chars() {
            state = self.letters.of(character).map_or(Ok(DEAD), |letter| self.step(state, letter, budget))?;
            if state == DEAD {
                return Ok(false);
            }
        }
        self.accepts(state, budget)
    }

    pub fn shortest(mut self, budget: &mut Budget) -> Result<Option<String>> {
        let Some(mut word) = self.search(self.letters.len(), usize::MAX, budget)? else { return Ok(None) };
        let readable = self.letters.readable_len();
        // The witness that is found already stands, if the budget does not reach to a prettier one.
        if word.iter().any(|&letter| letter >= readable)
            && let Ok(Some(better)) = self.search(readable, word.len(), budget)
        {
            word = better;
        }
        Ok(Some(word.into_iter().map(|letter| self.letters.example(letter)).collect()))
    }

    /// The first shortest word of the first so many letters, breadth first.
    fn search(&mut self, letters: usize, max_len: usize, budget: &mut Budget) -> Result<Option<Vec<Letter>>> {
        if self.accepts(Self::START, budget)? {
            return Ok(Some(vec![]));
        }
        // The state and the letter by which each state was first reached.
        let mut came_from = vec![Some((Self::START, 0))];
        let mut level = vec![Self::START];
        for _ in 0..max_len {
            for from in std::mem::take(&mut level) {
                for letter in 0..letters {
                    let mut state = self.step(from, letter, budget)?;
                    if state == DEAD || came_from.get(state as usize).is_some_and(Option::is_some) {
                        continue;
                    }
                    came_from.resize(came_from.len().max(state as usize + 1), None);
                    came_from[state as usize] = Some((from, letter));
                    level.push(state);
                    if self.accepts(state, budget)? {
                        let mut word = vec![];
                        while let Some((before, letter)) = came_from[state as usize].filter(|_| state != Self::START) {
                            word.push(letter);
                            state = before;
                        }
                        word.reverse();
                        return Ok(Some(word));
                    }
                }
            }
            if level.is_empty() {
                break;
            }
        }
        Ok(None)
    }

    /// Some word, depth first. It reaches long words where the shorter ones lead to too many states.
    pub fn any(mut self, budget: &mut Budget) -> Result<Option<String>> {
        let (mut seen, mut path) = (HashSet::from([Self::START, DEAD]), vec![]);
        let (mut state, mut letter) = (Self::START, 0);
        while letter > 0 || !self.accepts(state, budget)? {
            if letter == self.letters.len() {
                let Some((before, tried)) = path.pop() else { return Ok(None) };
                (state, letter) = (before, tried + 1);
            } else if let target = self.step(state, letter, budget)?
                && seen.insert(target)
            {
                path.push((state, letter));
                (state, letter) = (target, 0);
            } else {
                letter += 1;
            }
        }
        Ok(Some(path.into_iter().map(|(_, letter)| self.letters.example(letter)).collect()))
    }

    /// Every state, not minimized, with a dead state last.
    pub fn into_complete(mut self, budget: &mut Budget) -> Result<Dfa> {
        if let Rule::Minimal(dfa) = self.rule {
            return Ok(dfa.clone());
        }
        let mut accepting = vec![];
        while accepting.len() < self.keys.len() {
            let state = accepting.len() as State;
            (0..self.letters.len()).try_for_each(|letter| self.step(state, letter, budget).map(drop))?;
            accepting.push(self.accepts(state, budget)?);
        }
        let dead = accepting.len() as State;
        accepting.push(false);
        self.next.resize(accepting.len() * self.letters.len(), DEAD);
        self.next.iter_mut().for_each(|target| *target = dead.min(*target));
        Ok(Dfa { letters: self.letters.clone(), next: self.next, accepting, dead: Some(dead), full: None })
    }

    pub fn into_minimal(self, budget: &mut Budget) -> Result<Dfa> {
        Ok(self.into_complete(budget)?.minimize())
    }
}
