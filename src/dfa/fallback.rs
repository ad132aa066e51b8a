//! The bit-parallel NFA, which takes over from a lazy DFA that makes states nearly as fast as it reads.

use super::subset::Role;
use crate::alphabet::Alphabet;
use crate::nfa::{BitParallel, Nfa, bit_parallel};
use std::sync::{Arc, OnceLock};

/// No bit-parallel search takes fewer steps per byte, so a DFA that is this fast never causes one to be built.
const MIN_STEPS_PER_BYTE: usize = 2;
/// After so many steps of the fallback the text may have changed, and the lazy DFA gets a new try. That is sixteen times
/// what a failed try costs.
const STEPS_BEFORE_RETRY: usize = 1 << 24;
/// The same where the fallback is always used. It is a few words' worth, so that short tests see a retry.
const TESTED_STEPS_BEFORE_RETRY: usize = 32;

/// When the bit-parallel NFA takes over.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Handover {
    Never,
    WhenFaster,
    Always,
}

/// One serves all DFAs of a pattern. It is built when first needed.
pub(crate) struct Fallback {
    nfa: Arc<Nfa>,
    alphabet: Arc<Alphabet>,
    machine: OnceLock<Option<Box<dyn BitParallel>>>,
    is_always_used: bool,
}

impl Fallback {
    pub fn new(nfa: Arc<Nfa>, alphabet: Arc<Alphabet>, handover: Handover) -> Option<Fallback> {
        let is_always_used = handover == Handover::Always;
        (handover != Handover::Never).then(|| Fallback { nfa, alphabet, machine: OnceLock::new(), is_always_used })
    }

    /// `None` if the pattern is too large for one.
    pub fn get(&self) -> Option<&dyn BitParallel> {
        self.machine.get_or_init(|| bit_parallel(&self.nfa, &self.alphabet)).as_deref()
    }

    pub fn if_built(&self) -> Option<&dyn BitParallel> {
        self.machine.get()?.as_deref()
    }

    pub(super) fn steps_before_retry(&self) -> usize {
        if self.is_always_used { TESTED_STEPS_BEFORE_RETRY } else { STEPS_BEFORE_RETRY }
    }

    /// Its own steps per byte, if it should take over from a DFA of this role that takes `dfa_steps` per byte.
    #[inline]
    pub(super) fn beats(&self, role: Role, dfa_steps: usize) -> Option<usize> {
        let machine = (dfa_steps > MIN_STEPS_PER_BYTE || self.is_always_used).then(|| self.get())??;
        let own = match role {
            Role::Unanchored => machine.steps_per_byte(),
            Role::Anchored | Role::Groups | Role::Reverse => machine.anchored_steps_per_byte(),
            Role::Munch | Role::Set | Role::Survivors | Role::ReverseUnanchored => return None,
        };
        (own < dfa_steps || self.is_always_used).then_some(own)
    }
}
