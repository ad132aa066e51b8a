//! What takes over from a lazy DFA that makes states nearly as fast as it reads: the bit-parallel NFA.

use super::Role;
use crate::alphabet::Alphabet;
use crate::nfa::{BitParallel, Nfa, bit_parallel};
use std::sync::{Arc, OnceLock};

/// No bit-parallel search takes fewer steps per byte, so a DFA that keeps this pace never causes one to be built.
const FASTEST_PACE: usize = 2;

/// One serves all DFAs of a pattern.
pub(crate) struct Standby {
    nfa: Arc<Nfa>,
    alphabet: Arc<Alphabet>,
    machine: OnceLock<Option<Box<dyn BitParallel>>>,
    /// The DFAs give way at once.
    is_forced: bool,
}

impl Standby {
    pub fn new(nfa: Arc<Nfa>, alphabet: Arc<Alphabet>, is_forced: bool) -> Standby {
        Standby { nfa, alphabet, machine: OnceLock::new(), is_forced }
    }

    /// `None` if the pattern is too large for one.
    pub fn get(&self) -> Option<&dyn BitParallel> {
        self.machine.get_or_init(|| bit_parallel(&self.nfa, &self.alphabet)).as_deref()
    }

    pub fn if_built(&self) -> Option<&dyn BitParallel> {
        self.machine.get()?.as_deref()
    }

    /// Its own pace, if that beats a DFA of this role and pace.
    #[inline]
    pub(super) fn better_pace(&self, role: Role, pace: usize) -> Option<usize> {
        let machine = (pace > FASTEST_PACE || self.is_forced).then(|| self.get())??;
        let own = match role {
            Role::Sweep => machine.pace(),
            Role::Attempt | Role::Groups | Role::Rewind => machine.attempt_pace(),
            Role::Munch | Role::Set | Role::Starts => return None,
        };
        (own < pace || self.is_forced).then_some(own)
    }
}
