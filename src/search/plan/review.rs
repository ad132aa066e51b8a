//! Revises the plan of a search that is under way. The sample only predicts costs, and the search reports the true ones.

use super::parts::{Parts, Plan};
use super::stages::Planner;
use super::tuning::DICTIONARY_NFA;
use crate::cost::{self, Cycles, VectorCosts};
use crate::dfa::Restarting;
use crate::prefilter::{KernelKind, Prefilter};
use crate::search::budget::Backoff;
use crate::search::bulk::{BATCH_LEN, Bulk, tokens};
use crate::search::candidates::Candidates;
use crate::search::confirm::{Confirm, Confirmer};

/// Lanes and bit streams read a few kilobytes at a time. That is a loss on less text than this, or for a match as near.
pub const MIN_BLOCK_TEXT: usize = 512;

pub struct Review<'e> {
    planner: &'e Planner,
    parts: &'e Parts,
    /// The prefilter in use or pausing, against what could replace it, and where it was last reviewed.
    prefilter: Candidates,
    prefilter_backoff: Backoff,
    reviewed_at: usize,
    tokens: TokenReview,
}

/// The restarting DFA against the ordinary loop, and the matches of that loop since `counted_from`.
#[derive(Default)]
struct TokenReview {
    backoff: Backoff,
    matches: usize,
    counted_from: usize,
}

impl<'e> Review<'e> {
    /// For a search from `at`. It `is_long` if it is expected to read at least [`MIN_BLOCK_TEXT`] bytes.
    #[inline(always)]
    pub fn new(planner: &'e Planner, parts: &'e Parts, at: usize, is_long: bool) -> Review<'e> {
        let prefilter = match &parts.prefilter {
            Some(prefilter) if !is_long => Candidates::Prefilter(prefilter.kind()),
            _ => parts.plan.candidates,
        };
        // A prefilter that promised rare hits, or was asked for, gets some credit to survive a burst at the very start.
        let is_trusted = parts.is_sparse || planner.given.is_some();
        let prefilter_backoff = Backoff::with_credit(if is_trusted { cost::TUNING } else { 0 });
        let tokens = TokenReview { counted_from: at, ..TokenReview::default() };
        Review { planner, parts, prefilter, prefilter_backoff, reviewed_at: at, tokens }
    }

    /// The best plan from `at` on. Lanes and bit streams serve only if the search `is_long` from there.
    #[inline(always)]
    pub fn plan(&self, bulk: Bulk, at: usize, is_long: bool) -> Plan {
        let is_long = is_long || self.planner.given.is_some();
        let candidates = match self.prefilter {
            Candidates::Prefilter(kind)
                if at >= self.prefilter_backoff.resumes_at() && (is_long || kind != KernelKind::BitStreams) =>
            {
                self.prefilter
            }
            _ if is_long && self.planner.lanes_if_built().is_some() => Candidates::Lanes,
            _ => Candidates::Everywhere,
        };
        Plan { bulk, candidates, ..self.parts.plan }
    }

    /// Notes that these `candidates` have wasted so much on the text up to `at`.
    #[inline(never)]
    pub fn note_waste(&mut self, confirmer: &Confirmer<'_, '_>, candidates: Candidates, waste: Cycles, at: usize) {
        let (automata, text) = (confirmer.automata, &confirmer.text[..confirmer.end]);
        let from = std::mem::replace(&mut self.reviewed_at, at).min(at);
        let Some(prefilter) = self.parts.prefilter_for(candidates) else {
            (waste > 0).then(|| self.planner.earn_lanes(automata, waste, text.len()));
            return;
        };
        self.planner.note_waste(automata, waste, at - from, text.len());
        let bit_streams = self.parts.bit_streams.as_deref().filter(|_| prefilter.kind() != KernelKind::BitStreams);
        let otherwise = match bit_streams {
            Some(bit_streams) => bit_streams.scan_cost - prefilter.scan_cost,
            None => self.cost_without(prefilter, confirmer, waste, &text[from..at]),
        };
        if self.prefilter_backoff.review(at, waste, cost::of_bytes(at - from, otherwise)) {
            return;
        } else if bit_streams.is_some() {
            (self.prefilter, self.prefilter_backoff) =
                (Candidates::Prefilter(KernelKind::BitStreams), Backoff::default());
            return;
        }
        // A better prefilter would skip what is read during the pause, so that counts as waste too.
        let paused = text.len().min(self.prefilter_backoff.resumes_at()) - at;
        self.planner.note_waste(
            automata,
            cost::of_bytes(paused, VectorCosts::of(automata.options.level).lanes),
            paused,
            text.len(),
        );
    }

    /// What a byte would cost without the prefilter, which has wasted so much on `text`.
    fn cost_without(&self, prefilter: &Prefilter, confirmer: &Confirmer<'_, '_>, waste: Cycles, text: &[u8]) -> f32 {
        let automata = confirmer.automata;
        // The table of so large a pattern does not fit the processor's cache.
        let is_large = automata.nfa.len() >= DICTIONARY_NFA && automata.facts.are_words;
        let best_lanes = if is_large { cost::STEP as f32 } else { VectorCosts::of(automata.options.level).lanes };
        if waste > cost::of_bytes(text.len(), best_lanes) {
            self.planner.earn_lanes(automata, waste, confirmer.end);
        }
        match self.planner.lanes_if_built().map(|lanes| lanes.cost(text).max(best_lanes)) {
            // Waste counts only hits, and a hashed prefilter may take longer than lanes without any.
            Some(lanes) if prefilter.scan_cost > cost::SCALAR_LANES => lanes - prefilter.scan_cost,
            Some(lanes) => lanes,
            // The unanchored DFA has to be clearly cheaper, as it finds no starts.
            None => 1.25 * (cost::STEP * confirmer.unanchored_slowdown()) as f32,
        }
    }

    /// Notes matches of the ordinary loop up to `at`. Returns the restarting DFA if they are so dense that it should take
    /// the next block.
    #[inline(always)]
    pub fn note_matches(&mut self, confirmer: &Confirmer<'_, '_>, count: usize, at: usize) -> Option<&'e Restarting> {
        self.tokens.matches += count;
        let is_given = self.parts.plan.bulk == Bulk::Tokens;
        if self.tokens.matches < BATCH_LEN && !is_given {
            return None;
        }
        let cycles = std::mem::take(&mut self.tokens.matches) * cost::CANDIDATE;
        let bytes = at - std::mem::replace(&mut self.tokens.counted_from, at);
        // Fixed words are confirmed faster than tokens are, and other patterns must promise to halve their cost.
        let pays = self.planner.given.is_none()
            && !matches!(self.parts.plan.confirm, Confirm::Words | Confirm::Dictionary)
            && cycles > 2 * cost::of_bytes(bytes, cost::TOKENS)
            && at >= self.tokens.backoff.resumes_at()
            && confirmer.end - at >= tokens::BLOCK;
        (pays || is_given).then(|| self.planner.earn_restarting(confirmer.automata, cycles, confirmer.end))?
    }

    /// Notes that the restarting DFA has spared so many anchored searches from `from` to `at`. Says whether it should go on.
    pub fn note_tokens(&mut self, spared: usize, from: usize, at: usize, left: usize) -> bool {
        self.tokens.counted_from = at;
        let spent = cost::of_bytes(tokens::BLOCK, cost::TOKENS);
        self.tokens.backoff.review(at, spent, spared * cost::CANDIDATE) && at > from && left >= tokens::BLOCK
    }
}
