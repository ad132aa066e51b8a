//! What a prefilter really costs: the search loop runs it on a sample, and counts what it wastes.
//!
//! An estimate from byte frequencies knows neither which bytes come together, nor how long a false hit takes to refute.

use super::parts::Parts;
use crate::cost::{self, Cycles};
use crate::nfa::{Found, Input};
use crate::prefilter::{Chooser, Prefilter, Sample, Window};
use crate::search::automata::Automata;
use crate::search::candidates::Source;
use crate::search::confirm::{Confirmer, Exists};
use crate::search::scan::{Position, Scan, Stop};
use crate::syntax::shape;

/// A trial ends once it has taken this long. By then it has seen hundreds of hits, which tell their rate well enough.
const MAX_TRIAL: Cycles = 2 * cost::TUNING;
/// A dozen rivals for so many bytes and classes are designed and tried within [`cost::MAX_PAUSE`].
const MAX_RIVALED_LEAVES: usize = 128;
/// A rival has to cost less than this share of the first choice, as a smaller gain is within the sample's error.
const CLEAR_WIN: f32 = 0.9;

/// Each piece of the sample is searched for its first match. The `parts` confirm the hits.
pub struct Trial<'e> {
    pub automata: &'e Automata,
    pub parts: &'e Parts,
    pub sample: &'e Sample,
}

/// What the loop has done in one piece.
#[derive(Default)]
struct Effort {
    waste: Cycles,
    /// The anchored search that found the match, if one did.
    confirming: Cycles,
    found: Option<Found>,
}

impl<'e> Trial<'e> {
    /// The best of the prefilter that is `cheapest` by estimate and its rivals.
    pub fn winner(&self, chooser: &Chooser<'_>, cheapest: Option<Prefilter>) -> Option<Prefilter> {
        let rate = |prefilter, factor: f32| {
            let (unseen, prefilter) = (chooser.unseen_cost(&prefilter, self.sample), self.rate(prefilter));
            (factor * (prefilter.cost + unseen), prefilter)
        };
        let has_rivals = shape::leaf_count(&self.automata.patterns) <= MAX_RIVALED_LEAVES;
        let rivals = if has_rivals { chooser.rivals(cheapest.as_ref(), cost::STEP as f32) } else { vec![] };
        let rated =
            cheapest.map(|it| rate(it, CLEAR_WIN)).into_iter().chain(rivals.into_iter().map(|it| rate(it, 1.0)));
        rated.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, best)| best)
    }

    /// The prefilter with its estimate replaced by the cost that it has on the sample.
    fn rate(&self, mut prefilter: Prefilter) -> Prefilter {
        let (mut cycles, mut bytes, mut spent) = (0, 0, 0);
        for mut confirmer in self.confirmers() {
            let Effort { waste, confirming, found } = self.run_loop(&prefilter, &mut confirmer);
            cycles += waste + found.map_or(0, |_| cost::CANDIDATE);
            bytes += found.map_or(confirmer.end, |found| found.end);
            spent += waste + confirming;
            if spent > MAX_TRIAL {
                break;
            }
        }
        prefilter.cost = prefilter.scan_cost + cycles as f32 / bytes.max(1) as f32;
        prefilter
    }

    /// Whether a short text is settled sooner by one unanchored search from the first hit's window than by the loop.
    pub fn favors_unanchored(&self, prefilter: &Prefilter) -> bool {
        let (mut by_loop, mut by_dfa) = (0, 0);
        for mut confirmer in self.confirmers() {
            let Some(hits) = prefilter.first_hits(confirmer.text, 0) else { continue };
            let first = prefilter.earliest_start(confirmer.text, 0, hits.first());
            let Effort { waste, confirming, found } = self.run_loop(prefilter, &mut confirmer);
            // The loop is set up only if the first guess fails.
            by_loop += waste + confirming + if waste > cost::WINDOW { cost::UNANCHORED_MATCH } else { 0 };
            // The caller may want the start, which takes a reverse search, and the groups, which take an anchored one.
            let passes = found.map_or(1, |_| if self.automata.facts.slot_count > 2 { 3 } else { 2 });
            let read = found.map_or(confirmer.end, |found| found.end) - first;
            by_dfa += if prefilter.tells_start() { 0 } else { cost::CANDIDATE }
                + passes * (cost::CANDIDATE + cost::STEP * read);
            if by_loop > MAX_TRIAL {
                break;
            }
        }
        by_dfa < by_loop
    }

    fn confirmers(&self) -> impl Iterator<Item = Confirmer<'e, 'e>> {
        self.sample.pieces().map(|text| self.parts.confirmer(self.automata, &Input::new(text)))
    }

    fn run_loop<'p>(&self, prefilter: &'p Prefilter, confirmer: &mut Confirmer<'p, '_>) -> Effort
    where
        'e: 'p,
    {
        let source = Source { prefilter: Some(prefilter), ..Source::default() };
        let mut scan = Scan::new(Position::new(0), source, self.parts.leading_run.as_deref());
        let mut effort = Effort::default();
        while effort.found.is_none() && scan.state.position.at <= confirmer.end {
            let stop = scan.run(confirmer, confirmer.unanchored_slowdown(), &mut effort.found, |confirmer, start| {
                let verdict = confirmer.anchored(start, &mut Exists);
                effort.confirming = verdict.found(start).map_or(0, |_| verdict.cost);
                verdict
            });
            let state = &mut scan.state;
            effort.waste += std::mem::take(&mut state.waste);
            if stop == Stop::Exhausted {
                break;
            } else if stop == Stop::Unanchored {
                let window = Window { first: state.position.at, last: state.window_end - 1 };
                let Some(outcome) = confirmer.unanchored(window, usize::MAX, &mut Exists) else { break };
                effort.waste += cost::CANDIDATE
                    + cost::STEP * confirmer.unanchored_slowdown() * (outcome.stopped_at - window.first);
                (effort.found, state.position.at) = (outcome.found, outcome.stopped_at);
            }
        }
        effort
    }
}
