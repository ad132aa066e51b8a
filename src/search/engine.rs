//! A list of patterns, compiled: its automata and its planner. The searches are in `drivers`.

use super::automata::Automata;
use super::plan::{self, Parts, Plan, Planner};
use crate::dfa::{DfaOptions, Handover, Promotion};
use crate::simd::Level;
use crate::syntax::{Error, Pattern, Syntax};

/// Some ten thousand states of an everyday pattern. A pattern has up to six DFAs, but rarely more than one grows.
const DEFAULT_DFA_SIZE_LIMIT: usize = 2 << 20;

#[derive(Clone, Debug)]
pub(crate) struct Config {
    pub syntax: Syntax,
    /// Leftmost-longest, as in POSIX, not leftmost-first.
    pub longest: bool,
    /// The bytes that each DFA may take, beyond the size of the NFA.
    pub dfa_size_limit: usize,
    /// Tune and promote while building, not once searches have paid for it.
    pub eager: bool,
    /// The plan to follow from the first byte, as far as the pattern allows. Only tests give one.
    pub plan: Option<Plan>,
    /// Whether a list is searched rule by rule, however few and plain its rules. Only tests ask for that.
    pub screens_rules: bool,
    pub level: Level,
}

impl Default for Config {
    fn default() -> Config {
        let (syntax, level) = Default::default();
        Config {
            syntax,
            longest: false,
            dfa_size_limit: DEFAULT_DFA_SIZE_LIMIT,
            eager: false,
            plan: None,
            screens_rules: false,
            level,
        }
    }
}

pub(crate) struct Engine {
    pub automata: Automata,
    pub planner: Planner,
}

impl Engine {
    pub fn new(patterns: Vec<Pattern>, config: &Config) -> Result<Engine, Error> {
        let &Config { ref syntax, longest, dfa_size_limit: size_limit, eager, plan, level, .. } = config;
        let own_policy = (Some(if eager { Promotion::AtOnce } else { Promotion::WhenHot }), Handover::WhenFaster);
        let (promotion, handover) = plan.map_or(own_policy, Plan::dfa_policy);
        let automata = Automata::new(patterns, syntax, DfaOptions { longest, size_limit, promotion, handover, level })?;
        let planner = Planner::new(plan);
        if eager {
            planner.warm_up(&automata, &[]);
        }
        Ok(Engine { automata, planner })
    }

    /// Enough slots for the pattern with the most groups.
    #[inline]
    pub fn slot_count(&self) -> usize {
        self.automata.facts.slot_count
    }

    /// The parts for a search of `text`, which counts towards building more.
    #[inline(always)]
    pub fn parts(&self, text: &[u8]) -> &Parts {
        self.planner.parts(&self.automata, text)
    }

    pub fn explain(&self) -> String {
        plan::explain(&self.automata, &self.planner)
    }

    /// The bytes that it holds on the heap, without the caches of searches that are under way.
    pub fn memory_usage(&self) -> usize {
        self.automata.memory_usage() + self.planner.memory_usage()
    }
}
