//! What things cost, in processor cycles. Every guess about speed is made from these figures.
//!
//! They were measured on x86-64 processors of the last few years, and are good to a factor of about 1.5. No result and
//! no guarantee depends on them.

use crate::simd::{Gate, Instructions, Level, WIDTH};

/// The cost of an event. A cost per byte of text is an `f32` in the same unit.
pub(crate) type Cycles = usize;

/// One transition of a DFA, which has to wait for the one before.
pub(crate) const STEP: Cycles = 7;
/// Leaving a kernel, starting an anchored search, and mispredicting its end.
pub(crate) const CANDIDATE: Cycles = 80;
/// Leaving a kernel for a hit that a quick test then refutes. Going back in the backtracker costs about as much.
pub(crate) const FALSE_HIT: Cycles = 56;
/// Telling which needle was hit, going back from there to its window, and finding the first start in it.
pub(crate) const WINDOW: Cycles = 2 * CANDIDATE;
/// Starting an unanchored search, and the reverse search for the start of its match.
pub(crate) const UNANCHORED_MATCH: Cycles = 4 * CANDIDATE;
/// A lookup by hash at a hit, and one of many in a row, which the processor overlaps.
pub(crate) const LOOKUP: Cycles = 13;
pub(crate) const OVERLAPPED_LOOKUP: f32 = 3.5;
/// Decoding a character that vectors cannot classify, and looking up its class.
pub(crate) const DECODING: Cycles = 20;
/// Choosing a prefilter for a small pattern.
pub(crate) const TUNING: Cycles = 4096 * STEP;
/// What each NFA instruction adds to that, or to building a reverse NFA.
pub(crate) const BUILDING_PER_INST: Cycles = 16 * STEP;
/// Visiting an NFA instruction while building a DFA. Minimizing, or missing the processor's caches, is included.
pub(crate) const VISIT: Cycles = 2 * STEP;

/// What tuning takes for each byte or class of the pattern's text, where it has many needles to choose and sort.
pub(crate) const TUNING_PER_LEAF: Cycles = 2000;
/// About a millisecond: the longest that a search of a short text may stop to build something.
pub(crate) const MAX_PAUSE: Cycles = 4_000_000;
/// What each byte of the text adds to that. The NFA may take as long, so a caller has to allow for it anyway.
pub(crate) const PAUSE_PER_BYTE: Cycles = 64 * STEP;

/// Per byte: lanes whose table is too large for vectors, and the DFA that restarts after each token.
pub(crate) const SCALAR_LANES: f32 = 1.4;
pub(crate) const TOKENS: f32 = 2.0;
/// Per byte: `memmem` and the packed searcher of `aho-corasick`, which choose their own instructions.
pub(crate) const MEMMEM: f32 = 0.1;
pub(crate) const PACKED: f32 = 0.35;

/// The costs that depend on the SIMD level.
pub(crate) struct VectorCosts {
    /// Loading and comparing one vector.
    load: f32,
    /// Looking up one vector in a table, by the most entries that the table may have.
    tables: &'static [(usize, f32)],
    /// Per byte: lanes whose table is small, and masking the text for runs of a class.
    pub lanes: f32,
    pub class_runs: f32,
}

impl VectorCosts {
    pub fn of(level: Level) -> &'static VectorCosts {
        match level.0 {
            Instructions::Portable(_) => {
                &VectorCosts { load: 4.0, tables: &[(256, 60.0)], lanes: SCALAR_LANES, class_runs: 1.0 }
            }
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2(_) => {
                &VectorCosts { load: 2.0, tables: &[(16, 2.0), (256, 4.5)], lanes: 0.9, class_runs: 0.3 }
            }
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512(_) => {
                &VectorCosts { load: 1.5, tables: &[(64, 1.2), (128, 2.2), (256, 4.2)], lanes: 0.45, class_runs: 0.3 }
            }
        }
    }

    fn lookup(&self, entries: usize) -> f32 {
        self.tables.iter().find(|&&(most, _)| entries <= most).map_or(f32::INFINITY, |&(_, cycles)| cycles)
    }

    /// Per byte of text without hits, for a fingerprint with so many probes and banks and tables of so many entries.
    pub fn fingerprint(&self, probes: usize, banks: usize, entries: usize) -> f32 {
        self.load.max(self.lookup(entries) * banks as f32) * probes as f32 / WIDTH as f32
    }

    /// Per byte, for bit streams with these gates.
    pub fn bit_streams(&self, gates: &[Gate]) -> f32 {
        let lookup = self.lookup(WIDTH);
        let cycles = gates.iter().map(|gate| match gate {
            Gate::Bytes(_) => self.load + 2.0 * lookup,
            Gate::Step { .. } | Gate::After(_) => lookup / 2.0,
            Gate::Fill { .. } => lookup,
        });
        (4.0 * self.load + cycles.sum::<f32>()) / WIDTH as f32
    }
}

/// The longest that a search of so many bytes may stop to build something.
#[inline]
pub(crate) fn max_pause(text_len: usize) -> Cycles {
    MAX_PAUSE.saturating_add(text_len.saturating_mul(PAUSE_PER_BYTE))
}

/// The cost of so many bytes at `per_byte` each. A negative rate gives zero.
#[inline]
pub(crate) fn of_bytes(bytes: usize, per_byte: f32) -> Cycles {
    (bytes as f32 * per_byte) as Cycles
}
