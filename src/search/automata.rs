//! The DFAs of one pattern. Each is made when it is first asked for.

use super::cuts::Cutter;
use super::lanes::Lanes;
use super::{Config, Strategy};
use crate::alphabet::{Alphabet, CharMap, Direction};
use crate::dfa::{Dfa, Restarting, Role, Standby, Subset};
use crate::nfa::{BitParallel, Nfa};
use crate::simd::ByteSet;
use crate::syntax::{Pattern, Syntax};
use std::sync::{Arc, OnceLock};

pub(crate) struct Automata {
    pub attempt: Dfa,
    pub groups: Dfa,
    pub munch: Dfa,
    pub sweep: Dfa,
    /// Most searches never need it.
    reverse: OnceLock<Option<Box<Reverse>>>,
    pub(super) cutter: OnceLock<Option<Cutter>>,
    pub(super) lanes: OnceLock<Option<Box<Lanes>>>,
    pub(super) restarting: OnceLock<Option<Box<Restarting>>>,
    pub(super) standby: Option<Arc<Standby>>,
    chars: Option<Arc<CharMap>>,
    /// The bytes that a match cannot start with, unless a match may be empty.
    pub(super) non_starters: Option<ByteSet>,
}

pub(crate) struct Reverse {
    pub rewind: Dfa,
    pub starts: Dfa,
}

/// A maker of DFAs for `nfa`.
fn dfa_maker(
    (nfa, alphabet): (Arc<Nfa>, Arc<Alphabet>),
    standby: Option<Arc<Standby>>,
    patterns: usize,
    config: &Config,
) -> impl Fn(Role) -> Dfa {
    // A long word list needs a state for each prefix that the text has, however small the limit.
    let capacity =
        if config.dfa_size_limit == 0 { 0 } else { config.dfa_size_limit.saturating_add(nfa.memory_usage()) };
    move |role| {
        let (nfa, alphabet) = (nfa.clone(), alphabet.clone());
        let subset = Subset { nfa, alphabet, role, longest: config.longest, many_patterns: patterns > 1 };
        Dfa::new(subset, standby.clone(), capacity, config.promotion(), config.level)
    }
}

impl Automata {
    /// `None` if the alphabet is too large.
    pub(super) fn new(nfa: &Arc<Nfa>, patterns: usize, config: &Config) -> Option<Automata> {
        let chars = Alphabet::char_map(&nfa.tests, &nfa.reader);
        let alphabet = Arc::new(Alphabet::new(&nfa.tests, nfa.reader, chars.clone())?);
        let is_forced = config.strategy == Strategy::BitParallel;
        let standby = (is_forced || config.strategy == Strategy::Planned)
            .then(|| Arc::new(Standby::new(nfa.clone(), alphabet.clone(), is_forced)));
        let dfa = dfa_maker((nfa.clone(), alphabet), standby.clone(), patterns, config);
        Some(Automata {
            attempt: dfa(Role::Attempt),
            groups: dfa(Role::Groups),
            munch: dfa(Role::Munch),
            sweep: dfa(Role::Sweep),
            reverse: OnceLock::new(),
            cutter: OnceLock::new(),
            lanes: OnceLock::new(),
            restarting: OnceLock::new(),
            standby,
            chars,
            non_starters: nfa.first_bytes().map(|bytes| !bytes),
        })
    }

    pub fn reverse(&self, hirs: &[Pattern], config: &Config) -> Option<&Reverse> {
        let build = || {
            // It is no larger than the forward NFA, which was within the limit.
            let nfa = Nfa::new(hirs, Direction::Reverse, &Syntax { size_limit: usize::MAX, ..config.syntax }).ok()?;
            let alphabet = Arc::new(Alphabet::new(&nfa.tests, nfa.reader, self.chars.clone())?);
            let dfa = dfa_maker((Arc::new(nfa), alphabet), self.standby.clone(), hirs.len(), config);
            Some(Box::new(Reverse { rewind: dfa(Role::Rewind), starts: dfa(Role::Starts) }))
        };
        self.reverse.get_or_init(build).as_deref()
    }

    fn reverse_if_built(&self) -> Option<&Reverse> {
        self.reverse.get().and_then(Option::as_deref)
    }

    /// The DFAs that exist so far.
    pub(super) fn all(&self) -> impl Iterator<Item = &Dfa> {
        let reverse = self.reverse_if_built().into_iter().flat_map(|reverse| [&reverse.rewind, &reverse.starts]);
        [&self.attempt, &self.groups, &self.munch, &self.sweep].into_iter().chain(reverse)
    }

    #[inline(always)]
    pub(super) fn lanes_if_built(&self) -> Option<&Lanes> {
        self.lanes.get().and_then(Option::as_deref)
    }

    pub(super) fn memory_usage(&self) -> usize {
        let reverse = self.reverse_if_built().map(|reverse| &reverse.rewind.subset);
        size_of::<Automata>()
            + self.all().map(Dfa::memory_usage).sum::<usize>()
            + self.attempt.subset.alphabet.memory_usage()
            + reverse.map_or(0, |subset| subset.nfa.memory_usage() + subset.alphabet.memory_usage())
            + self.chars.as_deref().map_or(0, CharMap::memory_usage)
            + self.restarting.get().and_then(Option::as_deref).map_or(0, Restarting::memory_usage)
            + self.lanes_if_built().map_or(0, Lanes::memory_usage)
            + self.standby.as_deref().and_then(Standby::if_built).map_or(0, BitParallel::memory_usage)
    }
}
