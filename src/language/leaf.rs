//! One pattern, stepped a character at a time by the engine's subset construction.

use super::letters::{Letters, any_character, class_of};
use super::{Budget, LanguageBuilder, Result, Term};
use crate::alphabet::{Alphabet, Direction};
use crate::dfa::subset::Successor;
use crate::dfa::{Flags, Role, Subset};
use crate::nfa::{Nfa, Stepper};
use crate::syntax::{self, Syntax};
use regex_syntax::hir::{ClassUnicode, Hir, HirKind};
use std::sync::Arc;

/// The state of a search that has found a match. Those of the subset step are empty, or longer.
pub(super) const MATCHED: [u32; 1] = [0];
/// NFA instructions that are visited in the time of storing a word of a state.
const VISITS_PER_WORD: usize = 4;

pub(super) struct Leaf {
    pub pattern: String,
    pub hir: Hir,
    pub subset: Subset,
}

/// The work area for steps.
#[derive(Default)]
pub(super) struct Scratch {
    stepper: Stepper,
    next: Successor,
}

impl Leaf {
    pub fn new(pattern: &str, options: &LanguageBuilder) -> Result<(Leaf, Letters)> {
        let syntax = Syntax { utf8: true, case_insensitive: options.case_insensitive, ..Syntax::default() };
        let hir = syntax::parse(pattern, &syntax)?;
        let nfa = Nfa::new(&[hir.clone().into()], Direction::Forward, &syntax)?;
        let chars = Alphabet::char_map(&nfa.tests, &nfa.reader);
        let alphabet = Alphabet::new(&nfa.tests, nfa.reader, chars.clone())
            .ok_or(crate::Error::CompiledTooBig(syntax.size_limit))?;

        // The engine tells ASCII apart by class, other characters by set, and literals by their bytes.
        let ascii = (0..0x80).map(|byte| (byte.into(), Some([0, alphabet.map.column(byte) as u32])));
        let sets = chars.iter().flat_map(|chars| chars.stretches()).map(|(start, set)| (start, Some([1, set])));
        let by_class = Letters::new(ascii.chain([(0x80, Some([1, 0]))]).chain(sets));
        let mut literals = vec![];
        wide_literals(&hir, &mut literals);
        literals.sort_unstable();
        literals.dedup();
        let edges = literals.into_iter().flat_map(|scalar| [(scalar, Some([scalar, 0])), (scalar + 1, Some([0; 2]))]);
        let by_literal = Letters::new([(0, Some([0; 2]))].into_iter().chain(edges));
        let universe = options.alphabet.as_ref().map_or_else(any_character, |all| class_of(all.iter().copied()));
        let letters = by_literal.meet(&Letters::of_class(&universe)).meet(&by_class);

        let role = if options.search { Role::Set } else { Role::Anchored };
        let subset =
            Subset { nfa: Arc::new(nfa), alphabet: Arc::new(alphabet), role, longest: true, many_patterns: false };
        Ok((Leaf { pattern: pattern.into(), hir, subset }, letters))
    }

    fn searches(&self) -> bool {
        self.subset.role == Role::Set
    }

    pub fn start(&self) -> Vec<u32> {
        self.subset.start(self.subset.nfa.reader.behind(b"", 0)).into()
    }

    /// Steps `state` over a character. The dead state is empty.
    pub fn step(
        &self,
        state: &mut Vec<u32>,
        character: char,
        scratch: &mut Scratch,
        budget: &mut Budget,
    ) -> Result<()> {
        let mut buffer = [0; 4];
        let bytes = character.encode_utf8(&mut buffer).as_bytes();
        for index in 0..bytes.len() {
            if state.len() <= MATCHED.len() {
                break;
            }
            let matched = self.step_column(state, self.subset.alphabet.map.at(bytes, index), scratch, budget)?;
            std::mem::swap(state, &mut scratch.next.state);
            if matched && self.searches() {
                state.clear();
                state.extend(MATCHED);
            }
        }
        Ok(())
    }

    pub fn accepts(&self, state: &[u32], scratch: &mut Scratch, budget: &mut Budget) -> Result<bool> {
        if state.len() <= MATCHED.len() {
            return Ok(state == MATCHED);
        }
        self.step_column(state, self.subset.alphabet.map.len(), scratch, budget)
    }

    /// Whether a match ends before the column.
    fn step_column(&self, state: &[u32], column: usize, scratch: &mut Scratch, budget: &mut Budget) -> Result<bool> {
        let flags = self.subset.step(&mut scratch.stepper, state, column, &mut scratch.next);
        budget.spend(std::mem::take(&mut scratch.stepper.work) / VISITS_PER_WORD)?;
        Ok(flags.has(Flags::MATCH))
    }

    /// The pattern as an expression over `alphabet`, unless it has assertions.
    pub fn term(&self, alphabet: &ClassUnicode) -> Option<Term> {
        let term = Term::of_hir(&self.hir, alphabet)?;
        let anything = Term::class(alphabet.clone()).repeat(0, None);
        Some(if self.searches() { Term::sequence([anything.clone(), term, anything]) } else { term })
    }
}

fn wide_literals(hir: &Hir, scalars: &mut Vec<u32>) {
    if let HirKind::Literal(literal) = hir.kind() {
        scalars.extend(String::from_utf8_lossy(&literal.0).chars().filter(|c| !c.is_ascii()).map(u32::from));
    }
    hir.kind().subs().iter().for_each(|sub| wide_literals(sub, scalars));
}
