//! The DFAs of one list of patterns, one for each role. They share an alphabet and a fallback.

use super::{Dfa, Fallback, Handover, Promotion, Role, Subset};
use crate::alphabet::{Alphabet, CharMap};
use crate::nfa::{BitParallel, Nfa};
use crate::simd::{ByteSet, Level};
use std::sync::atomic::AtomicUsize;
use std::sync::{Arc, OnceLock};

#[derive(Clone, Copy)]
pub(crate) struct DfaOptions {
    /// Leftmost-longest, as in POSIX, not leftmost-first.
    pub longest: bool,
    /// The bytes that each DFA may take, beyond the size of the NFA.
    pub size_limit: usize,
    /// `None` allows no DFA at all.
    pub promotion: Option<Promotion>,
    pub handover: Handover,
    pub level: Level,
}

/// The forward DFAs, one for each [`Role`].
pub(crate) struct Dfas {
    pub anchored: Dfa,
    pub groups: Dfa,
    pub munch: Dfa,
    pub unanchored: Dfa,
    /// Most searches never need these.
    survivors: OnceLock<Box<Dfa>>,
    reverse: OnceLock<Option<Box<ReverseDfas>>>,
    pub fallback: Option<Arc<Fallback>>,
    chars: Option<Arc<CharMap>>,
    /// The bytes that a match cannot start with, unless a match may be empty.
    pub non_starters: Option<ByteSet>,
    /// The steps per byte that the last unanchored search took. It is far more than one where that DFA explodes.
    pub unanchored_slowdown: AtomicUsize,
}

pub(crate) struct ReverseDfas {
    pub anchored: Dfa,
    pub unanchored: Dfa,
}

fn dfa_maker(
    nfa: Arc<Nfa>,
    alphabet: Arc<Alphabet>,
    fallback: Option<Arc<Fallback>>,
    patterns: usize,
    DfaOptions { longest, size_limit, promotion, level, .. }: DfaOptions,
) -> Option<impl Fn(Role) -> Dfa> {
    // A long word list needs a state for each prefix that the text has, however small the limit.
    let capacity = if size_limit == 0 { 0 } else { size_limit.saturating_add(nfa.memory_usage()) };
    promotion.map(|promotion| {
        move |role| {
            let subset =
                Subset { nfa: nfa.clone(), alphabet: alphabet.clone(), role, longest, many_patterns: patterns > 1 };
            Dfa::new(subset, fallback.clone(), capacity, promotion, level)
        }
    })
}

impl Dfas {
    pub fn new(nfa: &Arc<Nfa>, patterns: usize, options: DfaOptions) -> Option<Dfas> {
        let chars = Alphabet::char_map(&nfa.tests, &nfa.reader);
        let alphabet = Arc::new(Alphabet::new(&nfa.tests, nfa.reader, chars.clone())?);
        let fallback = Fallback::new(nfa.clone(), alphabet.clone(), options.handover).map(Arc::new);
        let dfa = dfa_maker(nfa.clone(), alphabet, fallback.clone(), patterns, options)?;
        Some(Dfas {
            anchored: dfa(Role::Anchored),
            groups: dfa(Role::Groups),
            munch: dfa(Role::Munch),
            unanchored: dfa(Role::Unanchored),
            survivors: OnceLock::new(),
            reverse: OnceLock::new(),
            fallback,
            chars,
            non_starters: nfa.first_bytes().map(|bytes| !bytes),
            unanchored_slowdown: AtomicUsize::new(1),
        })
    }

    /// Only streams run it, for a few bytes of each chunk, so it stays lazy.
    pub fn survivors(&self) -> &Dfa {
        self.survivors.get_or_init(|| Box::new(self.anchored.with_role(Role::Survivors, Promotion::Never)))
    }

    /// The reverse DFAs. `compile` makes their NFA, when they are first asked for.
    pub fn reverse(&self, options: DfaOptions, compile: impl FnOnce() -> Option<Nfa>) -> Option<&ReverseDfas> {
        let build = || {
            let nfa = Arc::new(compile()?);
            let alphabet = Arc::new(Alphabet::new(&nfa.tests, nfa.reader, self.chars.clone())?);
            // Reverse DFAs name no pattern, so their number does not matter.
            let dfa = dfa_maker(nfa, alphabet, self.fallback.clone(), 1, options)?;
            Some(Box::new(ReverseDfas { anchored: dfa(Role::Reverse), unanchored: dfa(Role::ReverseUnanchored) }))
        };
        self.reverse.get_or_init(build).as_deref()
    }

    /// The DFAs that exist so far.
    pub fn all(&self) -> impl Iterator<Item = &Dfa> {
        let reverse =
            self.reverse.get().into_iter().flatten().flat_map(|reverse| [&reverse.anchored, &reverse.unanchored]);
        [&self.anchored, &self.groups, &self.munch, &self.unanchored].into_iter().chain(reverse)
    }

    pub fn bit_parallel_if_built(&self) -> Option<&dyn BitParallel> {
        self.fallback.as_deref()?.if_built()
    }

    pub fn memory_usage(&self) -> usize {
        let reverse = self.reverse.get().and_then(Option::as_deref).map(|reverse| &reverse.anchored.subset);
        size_of::<Dfas>()
            + self.all().map(Dfa::memory_usage).sum::<usize>()
            + self.anchored.subset.alphabet.memory_usage()
            + reverse.map_or(0, |subset| subset.nfa.memory_usage() + subset.alphabet.memory_usage())
            + self.chars.as_deref().map_or(0, CharMap::memory_usage)
            + self.bit_parallel_if_built().map_or(0, BitParallel::memory_usage)
    }
}
