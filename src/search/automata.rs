//! The automata of a list of patterns. Only the forward NFA is built at once; the others wait until they are asked for.

use super::budget::MAX_SLOWDOWN;
use crate::alphabet::Direction;
use crate::dfa::{DfaOptions, Dfas, Lease, Pool, ReverseDfas, Role, Walker};
use crate::memory::held;
use crate::nfa::Nfa;
use crate::syntax::{Error, Facts, Pattern, Syntax, shape};
use memchr::memmem::Finder;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

/// An unanchored DFA may hold a thread for each byte of a match, so its states take the square of a match's length to
/// build. Up to this length that costs no more than tuning does.
const LONG_MATCH: usize = 64;

pub(crate) struct Automata {
    pub patterns: Vec<Pattern>,
    pub facts: Facts,
    pub syntax: Syntax,
    pub options: DfaOptions,
    pub nfa: Arc<Nfa>,
    pub pool: Pool,
    dfas: OnceLock<Option<Arc<Dfas>>>,
    long_literal: OnceLock<Option<Box<Finder<'static>>>>,
}

impl Automata {
    pub fn new(patterns: Vec<Pattern>, syntax: &Syntax, options: DfaOptions) -> Result<Automata, Error> {
        let (nfa, facts) = (Arc::new(Nfa::new(&patterns, Direction::Forward, syntax)?), Facts::of(&patterns, syntax));
        Ok(Automata {
            patterns,
            facts,
            syntax: syntax.clone(),
            options,
            nfa,
            pool: Pool::default(),
            dfas: OnceLock::new(),
            long_literal: OnceLock::new(),
        })
    }

    /// `None` if the alphabet is too large, or the options allow none.
    pub fn dfas(&self) -> Option<&Arc<Dfas>> {
        // Measuring the unanchored DFA of a long pattern would itself take long, so it starts out under suspicion.
        let slowdown = (self.facts.min_len / LONG_MATCH).clamp(1, MAX_SLOWDOWN);
        let build = || Dfas::new(&self.nfa, self.patterns.len(), self.options).map(Arc::new);
        self.dfas.get_or_init(|| build().inspect(|dfas| dfas.unanchored_slowdown.store(slowdown, Relaxed))).as_ref()
    }

    /// If the pattern is one long literal: the Two-Way search for it, which replaces the unanchored DFA.
    pub fn long_literal(&self) -> Option<&Finder<'static>> {
        let literal = shape::literal(&self.patterns).filter(|literal| literal.len() > LONG_MATCH);
        self.long_literal.get_or_init(|| Some(Box::new(Finder::new(literal?).into_owned()))).as_deref()
    }

    pub fn reverse(&self) -> Option<&ReverseDfas> {
        // The reverse NFA is no larger than the forward one, which was within the limit.
        let compile =
            || Nfa::new(&self.patterns, Direction::Reverse, &Syntax { size_limit: usize::MAX, ..self.syntax }).ok();
        self.dfas()?.reverse(self.options, compile)
    }

    /// The most bytes that an anchored search reads if no thread goes round a loop. Reading so many again for each match
    /// is still linear, and maximal munch could not spare them.
    pub fn loop_free_read(&self) -> usize {
        let char_len = if self.nfa.reader.decodes { char::MAX.len_utf8() } else { 1 };
        (self.facts.unrolled_len(&self.patterns) + 1) * char_len
    }

    /// A walker for maximal munch. That works for every pattern, also one without an alphabet.
    pub fn munch_walker<'a>(&'a self, cache: &'a mut Lease<'_>) -> Walker<'a> {
        Walker::new(self.dfas().map(|dfas| &dfas.munch), &self.nfa, Role::Munch, self.options.longest, cache)
    }

    pub fn memory_usage(&self) -> usize {
        held(&self.patterns) - size_of_val(&self.patterns[..])
            + self.patterns.iter().map(Pattern::memory_usage).sum::<usize>()
            + self.nfa.memory_usage()
            + self.pool.memory_usage()
            + self.long_literal.get().and_then(Option::as_ref).map_or(0, |literal| literal.needle().len())
            + self.dfas.get().and_then(Option::as_deref).map_or(0, Dfas::memory_usage)
    }
}
