//! A plan as a plain value, and the parts that are built to run it.

use crate::dfa::{Dfas, Handover, Promotion};
use crate::nfa::Input;
use crate::prefilter::{KernelKind, Prefilter};
use crate::search::automata::Automata;
use crate::search::bulk::Bulk;
use crate::search::bulk::class_runs::ClassRuns;
use crate::search::candidates::Candidates;
use crate::search::candidates::leading_run::LeadingRun;
use crate::search::confirm::{Confirm, Confirmer, FastPaths};
use std::sync::Arc;

/// How a pattern is searched. Every plan gives the same results. The default one needs nothing but the NFA.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    /// How a search for one match begins.
    pub short: Short,
    /// How an iterator fills its batches.
    pub bulk: Bulk,
    /// Where a match may start.
    pub candidates: Candidates,
    /// What tells whether one does.
    pub confirm: Confirm,
}

/// What a search for one match tries before it sets up the general loop. On a short text that is usually all it takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Short {
    /// Nothing.
    #[default]
    None,
    /// An anchored search, as every match begins with the text.
    Anchored,
    /// A reverse search, as every match ends with the text.
    Reverse,
    /// The same two, but first the prefilter may refuse a short text.
    ScreenedAnchored,
    /// See [`Short::ScreenedAnchored`].
    ScreenedReverse,
    /// An anchored search at the prefilter's first hit.
    Prefilter,
    /// The same, but in a text of a few lines at most, an unanchored search from the window of that hit.
    PrefilterThenUnanchored,
    /// An unanchored search if only existence matters, and else an anchored one at the first possible start.
    Unanchored,
}

/// How much has been built for a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// Only the NFA.
    Cold,
    /// The lazy DFAs too.
    Warm,
    /// All that a sample of the text called for. It was chosen again so many times since.
    Tuned(usize),
}

impl Plan {
    /// How the DFAs of this plan behave, where it is given from outside.
    pub(crate) fn dfa_policy(self) -> (Option<Promotion>, Handover) {
        match self.confirm {
            Confirm::Nfa => (None, Handover::Never),
            Confirm::BitParallel => (Some(Promotion::Never), Handover::Always),
            Confirm::LazyDfa => (Some(Promotion::Never), Handover::Never),
            Confirm::DenseDfa => (Some(Promotion::AtOnce), Handover::Never),
            _ => (Some(Promotion::WhenHot), Handover::Never),
        }
    }
}

/// A plan with all that it names. Searches share it, so it never changes.
#[derive(Default)]
pub(crate) struct Parts {
    pub plan: Plan,
    pub(in crate::search) dfas: Option<Arc<Dfas>>,
    pub prefilter: Option<Box<Prefilter>>,
    /// Whether its hits are so rare that setting up batches would be much of a search.
    pub(in crate::search) is_sparse: bool,
    /// Whether even a short text is likely to have many matches.
    pub(in crate::search) matches_often: bool,
    /// A second prefilter, which takes too long to start for short texts.
    pub(in crate::search) bit_streams: Option<Box<Prefilter>>,
    pub(in crate::search) class_runs: Option<Box<ClassRuns>>,
    pub(in crate::search) leading_run: Option<Box<LeadingRun>>,
    pub(in crate::search) fast_paths: FastPaths,
}

impl Parts {
    /// The plan, without a backtracker that has since lost its trial against the DFA.
    #[inline(always)]
    pub fn current_plan(&self) -> Plan {
        let has_lost = self.fast_paths.backtrackers[0].as_ref().is_some_and(|backtracker| !backtracker.pays());
        Plan { confirm: if has_lost { Confirm::Dfa } else { self.plan.confirm }, ..self.plan }
    }

    /// The prefilter that `candidates` stands for.
    #[inline(always)]
    pub(in crate::search) fn prefilter_for(&self, candidates: Candidates) -> Option<&Prefilter> {
        match candidates {
            Candidates::Prefilter(KernelKind::BitStreams) => self.bit_streams.as_deref(),
            Candidates::Prefilter(_) => self.prefilter.as_deref(),
            Candidates::Lanes | Candidates::Everywhere => None,
        }
    }

    #[inline(always)]
    pub(in crate::search) fn confirmer<'e, 't>(
        &'e self,
        automata: &'e Automata,
        input: &Input<'t>,
    ) -> Confirmer<'e, 't> {
        Confirmer {
            automata,
            dfas: self.dfas.as_deref(),
            fast_paths: &self.fast_paths,
            cache: automata.pool.lease(),
            text: input.text,
            end: input.end,
        }
    }

    /// The bytes on the heap, without the DFAs, which all plans share.
    pub(super) fn memory_usage(&self) -> usize {
        let FastPaths { words, dictionary, backtrackers } = &self.fast_paths;
        let prefilters = self.prefilter.iter().chain(&self.bit_streams).map(|prefilter| prefilter.memory_usage());
        (prefilters.chain(self.class_runs.iter().map(|runs| runs.memory_usage())))
            .chain(self.leading_run.iter().flat_map(|run| &run.chars).map(|chars| size_of_val(chars.ranges())))
            .chain(words.iter().map(|words| words.memory_usage()))
            .chain(dictionary.iter().map(|dictionary| dictionary.memory_usage()))
            .chain(backtrackers.iter().flatten().map(|backtracker| backtracker.memory_usage()))
            .sum()
    }
}
