//! Chooses a plan from the pattern's shape and a sample of the text, and builds its parts.
//!
//! Tests give a plan from outside. Its parts are then built wherever the pattern allows them, whatever they cost.

use super::parts::{Parts, Plan, Short};
use super::trial::Trial;
use crate::cost::{self, VectorCosts};
use crate::prefilter::{Chooser, KernelKind, Offsets, Prefilter, Sample};
use crate::search::automata::Automata;
use crate::search::bulk::Bulk;
use crate::search::bulk::class_runs::ClassRuns;
use crate::search::candidates::Candidates;
use crate::search::candidates::leading_run::LeadingRun;
use crate::search::confirm::backtrack::Backtracker;
use crate::search::confirm::dictionary::Dictionary;
use crate::search::confirm::words::Words;
use crate::search::confirm::{Confirm, FastPaths};
use crate::simd::ByteSet;
use crate::syntax::shape;
use std::sync::Arc;

/// In instructions. An NFA of this size has too many gates for bit streams, and its lanes take long to build.
pub(super) const MEDIUM_NFA: usize = 1 << 10;
/// A word list this large, some 600 words, is looked up by hash. That takes far less time to set up than needles do.
pub(super) const DICTIONARY_NFA: usize = 1 << 12;
/// The unanchored DFA of so large an NFA is unlikely to fit a cache of the default size.
pub(super) const LARGE_NFA: usize = 1 << 15;
/// In cycles per byte. A DFA that keeps building states takes far longer than this. If it does fit its cache after all,
/// the first review pauses the prefilter.
const COST_WITHOUT_DFA: f32 = 3.5 * cost::STEP as f32;
/// In cycles per byte. A prefilter in front of an anchored pattern pays only if it refuses nearly every text.
const MAX_SCREEN_COST: f32 = 0.4;
/// In cycles per byte. With a hit every forty bytes, a short text has enough matches to pay for setting up batches.
const FREQUENT_HITS_COST: f32 = cost::CANDIDATE as f32 / 40.0;
/// A prefilter's hits may cost this many times their estimate, and the square of it where their windows are wide.
const MAX_UNDERESTIMATE: f32 = 3.0;
/// A prefilter for so many bytes and classes is designed and tried within [`cost::MAX_PAUSE`].
const MAX_TRIED_LEAVES: usize = 1024;
/// More of ASCII than `\w` or `\S` has, but not more than a class that leaves out a few delimiters.
const NEARLY_ALL_ASCII: usize = 124;

/// The parts of a pattern that has no sample yet: its DFAs, and what its shape alone rules out.
pub(super) fn warm(automata: &Automata) -> Parts {
    let Some(dfas) = automata.dfas() else { return Parts::default() };
    let short = match &automata.facts {
        facts if facts.starts_at_start => Short::Anchored,
        facts if facts.ends_at_end => Short::Reverse,
        _ => Short::Unanchored,
    };
    let plan = Plan { short, bulk: Bulk::None, candidates: Candidates::Lanes, confirm: Confirm::Dfa };
    Parts { plan, dfas: Some(dfas.clone()), leading_run: LeadingRun::new(automata).map(Box::new), ..Parts::default() }
}

/// The parts that are to replace the `old` ones.
pub(super) fn tune(automata: &Automata, sample: &Sample, given: Option<Plan>, old: &Parts) -> Parts {
    let (Automata { patterns, facts, nfa, options, .. }, mut parts) = (automata, warm(automata));
    let (level, longest) = (options.level, options.longest);
    let chooser = Chooser { patterns, frequencies: sample.frequencies(), level };
    let confirms = |confirm, pays: bool| given.map_or(pays, |given| given.confirm == confirm);

    let paths = &mut parts.fast_paths;
    if confirms(Confirm::Dictionary, nfa.len() >= DICTIONARY_NFA)
        && let Some(words) = shape::words(patterns)
        && let Some(dictionary) = Dictionary::new(&words, longest)
    {
        paths.dictionary = Some(Box::new(dictionary));
        parts.prefilter = chooser.for_words(&Vec::from_iter(words.iter().map(|&(_, word)| word))).map(Box::new);
    } else {
        parts.prefilter = match given.map(|given| given.candidates) {
            None => cheapest_prefilter(automata, &chooser),
            Some(Candidates::Prefilter(KernelKind::Hashed)) => chooser.hashed(),
            Some(Candidates::Prefilter(KernelKind::BitStreams) | Candidates::Lanes | Candidates::Everywhere) => None,
            Some(Candidates::Prefilter(_)) => chooser.cheapest(Offsets::Any, f32::INFINITY),
        }
        .map(Box::new);
    }
    paths.words = confirms(Confirm::Words, true).then(|| Words::new(patterns, longest, level)).flatten().map(Box::new);
    if confirms(Confirm::Backtracker, true) && !longest {
        // A trial that is lost can be slow, so it is not repeated.
        let build = |keeps_groups: bool| {
            let earlier = old.fast_paths.backtrackers[usize::from(keeps_groups)].clone().filter(|it| !it.pays());
            earlier.or_else(|| Backtracker::new(automata, keeps_groups, given.is_none()).map(Arc::new))
        };
        paths.backtrackers[0] = (paths.words.is_none() && paths.dictionary.is_none()).then(|| build(false)).flatten();
        paths.backtrackers[1] = (facts.slot_count > 2).then(|| build(true)).flatten();
    }

    let mut favors_unanchored = false;
    if sample.is_thorough() && given.is_none() && has_trials(automata) {
        let cheapest = parts.prefilter.take().map(|cheapest| *cheapest);
        let trial = Trial { automata, parts: &parts, sample };
        let best = trial.winner(&chooser, cheapest);
        favors_unanchored = best.as_ref().is_some_and(|best| trial.favors_unanchored(best));
        parts.prefilter = best.map(Box::new);
    }
    // A prefilter skips the rest of a line by itself, unless its windows may reach over many words.
    let skips_lines = parts.prefilter.as_deref().is_some_and(Prefilter::has_bounded_windows);
    parts.leading_run.take_if(|_| facts.starts_at_line_start && skips_lines);

    // One rare character is found sooner by the prefilter than by masking the whole text.
    let prefilter = parts.prefilter.as_deref();
    let is_rare_word =
        parts.fast_paths.words.is_some() && prefilter.is_some_and(|it| it.cost < VectorCosts::of(level).class_runs);
    if given.map_or(!is_rare_word, |given| given.bulk == Bulk::ClassRuns) {
        parts.class_runs = ClassRuns::new(patterns, &nfa.reader, level).map(Box::new);
    }
    parts.bit_streams = match given.map(|given| given.candidates) {
        _ if nfa.len() > MEDIUM_NFA => None,
        Some(Candidates::Prefilter(KernelKind::BitStreams)) => {
            chooser.bit_streams(nfa.reader.terminator, f32::INFINITY)
        }
        None if !facts.is_anchored() => competitive_bit_streams(automata, &chooser, prefilter),
        _ => None,
    }
    .map(Box::new);
    parts.is_sparse = parts.class_runs.is_none() && prefilter.is_some_and(|prefilter| prefilter.cost < MAX_SCREEN_COST);
    let starts_anywhere = automata.dfas().and_then(|dfas| dfas.non_starters).is_none_or(|bytes| is_nearly_all(!bytes));
    let hits_often = prefilter.is_none_or(|prefilter| prefilter.cost > FREQUENT_HITS_COST);
    parts.matches_often = (parts.class_runs.is_some() && hits_often) || (prefilter.is_none() && starts_anywhere);
    parts.plan = plan_of(automata, &parts, given);
    if favors_unanchored {
        parts.plan.short = Short::PrefilterThenUnanchored;
    }
    parts
}

/// Whether a thorough tuning tries prefilters on its sample. For a large pattern that would be a long pause.
/// An anchored pattern hardly uses its prefilter, and one that can match the empty string has none.
pub(super) fn has_trials(automata: &Automata) -> bool {
    let Automata { patterns, facts, nfa, .. } = automata;
    nfa.len() < MEDIUM_NFA
        && !facts.is_anchored()
        && facts.min_len > 0
        && shape::leaf_count(patterns) <= MAX_TRIED_LEAVES
}

/// The plan that makes the best use of the parts that could be built.
fn plan_of(automata: &Automata, parts: &Parts, given: Option<Plan>) -> Plan {
    let (facts, FastPaths { words, dictionary, backtrackers }) = (&automata.facts, &parts.fast_paths);
    // After a run of nearly anything, as in `=.*$`, a reverse search refutes little.
    let ends_loosely = facts.max_len == usize::MAX && is_nearly_all(facts.last_bytes);
    let short = match (parts.plan.short, &parts.prefilter) {
        _ if given.is_some_and(|given| given.short == Short::None) => Short::None,
        (Short::Anchored, Some(_)) => Short::ScreenedAnchored,
        (Short::Reverse, Some(_)) if ends_loosely => Short::ScreenedReverse,
        (Short::Unanchored, Some(_)) => Short::Prefilter,
        (short, _) => short,
    };
    let bulk = match given.map(|given| given.bulk) {
        _ if parts.class_runs.is_some() => Bulk::ClassRuns,
        Some(bulk @ (Bulk::Tokens | Bulk::Munch)) => bulk,
        _ => Bulk::None,
    };
    // Bit streams begin a search only if they are clearly cheaper. Otherwise the prefilter's waste may call for them.
    let candidates = match (&parts.prefilter, &parts.bit_streams) {
        (Some(prefilter), streams) if streams.as_ref().is_none_or(|streams| prefilter.cost <= 2.0 * streams.cost) => {
            Candidates::Prefilter(prefilter.kind())
        }
        (_, Some(_)) => Candidates::Prefilter(KernelKind::BitStreams),
        _ if given.is_some_and(|given| given.candidates != Candidates::Lanes) => Candidates::Everywhere,
        _ => parts.plan.candidates,
    };
    let confirm = match given.map(|given| given.confirm) {
        _ if words.is_some() => Confirm::Words,
        _ if dictionary.is_some() => Confirm::Dictionary,
        _ if backtrackers[0].is_some() => Confirm::Backtracker,
        None | Some(Confirm::Words | Confirm::Dictionary | Confirm::Backtracker) => parts.plan.confirm,
        Some(confirm) => confirm,
    };
    Plan { short, bulk, candidates, confirm }
}

fn is_nearly_all(bytes: ByteSet) -> bool {
    (bytes & ByteSet::ASCII).len() >= NEARLY_ALL_ASCII
}

fn cheapest_prefilter(automata: &Automata, chooser: &Chooser<'_>) -> Option<Prefilter> {
    let insts = automata.nfa.len();
    let max_cost = if insts > LARGE_NFA { COST_WITHOUT_DFA } else { cost::STEP as f32 };
    if automata.facts.starts_at_start {
        return chooser.cheapest(Offsets::Any, MAX_SCREEN_COST);
    } else if insts < MEDIUM_NFA {
        return chooser.cheapest(Offsets::Any, max_cost);
    }
    let anywhere = chooser.cheapest(Offsets::Any, COST_WITHOUT_DFA);
    if anywhere.as_ref().is_some_and(|prefilter| prefilter.cost <= max_cost) {
        return anywhere;
    }
    // A long alternation that matches all over the text has no rare needle, and waits long for its lanes. The first few
    // bytes of its branches are still worth testing, if they spare a quarter of the searches that the first byte allows.
    let starters = automata.dfas().and_then(|dfas| dfas.non_starters).map(|bytes| chooser.frequencies.of(&!bytes));
    let at_start = starters.and_then(|share| chooser.cheapest(Offsets::Start, 0.75 * share * cost::CANDIDATE as f32));
    at_start.into_iter().chain(anywhere).min_by(|a, b| a.cost.total_cmp(&b.cost))
}

/// Bit streams, if they beat the prefilter or would do so should its estimate prove too low.
fn competitive_bit_streams(
    automata: &Automata,
    chooser: &Chooser<'_>,
    prefilter: Option<&Prefilter>,
) -> Option<Prefilter> {
    let terminator = automata.nfa.reader.terminator;
    let Some(prefilter) = prefilter else {
        // Nearly all of their hits are matches, which cost as much in any plan. So they may take longer than the DFA. That
        // reads the text several times over where a long count outlives the matches, which are a few words apart.
        let passes = 1 + automata.facts.unrolled_len(&automata.patterns) / 16;
        return chooser.bit_streams(terminator, (passes * cost::STEP) as f32 + cost::TOKENS);
    };
    let hit_cost = |prefilter: &Prefilter| prefilter.cost - prefilter.scan_cost;
    let error = MAX_UNDERESTIMATE.powi(if prefilter.tells_start() { 1 } else { 2 });
    // Beyond ASCII they can have more hits than the prefilter, and so spare nothing. Half as many again is within the
    // sample's error.
    let streams = chooser.bit_streams(terminator, prefilter.scan_cost + hit_cost(prefilter) * error);
    streams.filter(|streams| hit_cost(streams) <= 1.5 * hit_cost(prefilter))
}
