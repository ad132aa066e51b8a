//! The tests of membership: a pattern's regular grammar derives, and its Turing machine accepts, just the texts that the
//! engine matches as a whole.

use super::program::Program;
use super::proof::letters::{LetterId, Letters, trim};
use super::proof::model::{Model, Question};
use super::report::{Discrepancy, Finding};
use crate::harness::{Engine, Search};
use crate::theory::{Budget, Dfa, Error, Grammar, Machine};

/// The texts that a pattern matches from edge to edge.
pub(super) struct FullMatches<'a> {
    letters: &'a Letters,
    dfa: Dfa<LetterId>,
}

impl<'a> FullMatches<'a> {
    pub fn new(program: &Program, letters: &'a Letters, budget: &mut Budget) -> Result<FullMatches<'a>, Error> {
        let question = Question { backward: false, anchored: true, prefers: false, whole_chars: false };
        let words = Model::new(program, letters, question, budget)?.language(letters, budget)?;
        let dfa = words.intersection(&letters.spellings(false, budget)?, budget)?.minimize(budget)?;
        Ok(FullMatches { letters, dfa: trim(&dfa, budget)? })
    }

    /// A shortest text, and if there is no longest, one pumped to just past each of `lens` bytes.
    pub fn texts(&self, lens: &[usize]) -> Vec<Vec<u8>> {
        let text = |word: &[LetterId]| self.letters.text(word);
        let split = self.dfa.infinite_witness();
        let pumped =
            split.iter().flat_map(|split| lens.iter().map(|len| split.pump(len.div_ceil(text(&split.pumped).len()))));
        self.dfa.shortest_word().into_iter().chain(pumped).map(|word| text(&word)).collect()
    }

    /// `engine` must prefer the longest match.
    pub fn test_grammar(&self, engine: &Engine, texts: &[Vec<u8>], budget: &mut Budget) -> Finding {
        budget.spend(self.dfa.arcs().count())?;
        let grammar = Grammar::from_nfa(&self.dfa.to_nfa());
        self.test(engine, texts, "grammar", |word| grammar.derive(word, budget).known())
    }

    pub fn test_machine(&self, engine: &Engine, texts: &[Vec<u8>], budget: &mut Budget) -> Finding {
        budget.spend(self.dfa.arcs().count())?;
        let machine = Machine::from_dfa(&self.dfa);
        self.test(engine, texts, "machine", |word| machine.decide(word, budget).ok()?.known())
    }

    /// It goes through a shortest full match, and then the other texts, until `accepts` has no more budget to answer.
    fn test(
        &self,
        engine: &Engine,
        texts: &[Vec<u8>],
        judge: &str,
        mut accepts: impl FnMut(&[LetterId]) -> Option<bool>,
    ) -> Finding {
        let (mut members, mut others) = (0, 0);
        let shortest = self.dfa.shortest_word().map(|word| self.letters.text(&word));
        let texts = shortest.iter().chain(texts.iter().filter(|&text| Some(text) != shortest.as_ref()));
        for (text, word) in texts.filter_map(|text| Some((text, self.letters.spell(text)?))) {
            let Some(is_member) = accepts(&word) else { break };
            let found = engine.find(&Search { anchored: true, ..Search::new(text) });
            if is_member != found.is_some_and(|(_, span)| span.end == text.len()) {
                let (yes, no) = if is_member { (judge, "engine") } else { ("engine", judge) };
                return Err(Discrepancy::on(text, format!("the {yes} accepts what the {no} rejects")).into());
            }
            *if is_member { &mut members } else { &mut others } += 1;
        }
        match members + others {
            0 => Err(super::Outcome::OverBudget(format!("the {judge} decides no text within the budget"))),
            _ => Ok(format!("{members} accepted and {others} rejected, as by the engine")),
        }
    }
}
