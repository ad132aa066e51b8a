//! Every strategy of the engine, at every SIMD level, against the reference.

use super::look::is_continuation;
use super::report::describe_panic;
use super::{Case, Discrepancy, Match, Options, Reference};
use crate::harness::Strategy;
use crate::harness::{self, Engine, Groups, Search};
use crate::syntax::Error;
use std::fmt::Debug;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// The Pike VM alone may read to the end of the text for each match, which would take minutes on a long one. So it is not
/// asked for all matches where it would read the text more often than this, and more bytes than these.
const MAX_NFA_PASSES: usize = 16;
const FREE_NFA_STEPS: usize = 1 << 18;

/// Searches the texts of `case` in every way that the engine has, and compares spans and groups with the
/// [`Reference`]'s. A panic of the engine is a discrepancy too.
pub fn check_engines(case: &Case) -> Result<Option<Discrepancy>, Error> {
    check_variants(case, variants(&case.options))
}

/// The same as [`check_engines`] in just one of its ways, for a fuzzer that learns from each input's coverage.
pub fn check_one_engine(case: &Case, choice: usize) -> Result<Option<Discrepancy>, Error> {
    let count = variants(&case.options).count();
    check_variants(case, variants(&case.options).skip(choice % count).take(1))
}

/// The NFA simulation is the slowest strategy, and has no vector code, so one level is enough for it.
pub(super) fn variants(options: &Options) -> impl Iterator<Item = harness::Options> + use<> {
    let options = engine_options(options);
    options.variants().filter(move |variant| variant.strategy != Strategy::Nfa || variant.level == options.level)
}

fn check_variants(case: &Case, variants: impl Iterator<Item = harness::Options>) -> Result<Option<Discrepancy>, Error> {
    let reference = Reference::new(&case.patterns, &case.options)?;
    let searches = case.texts.iter().flat_map(|text| searches(text, &case.options));
    let questions = Vec::from_iter(searches.map(|search| Question::new(&reference, search)));
    for variant in variants {
        let mut text: &[u8] = &[];
        let problem = catch_unwind(AssertUnwindSafe(|| {
            let engine = Engine::new(&case.patterns, variant)?;
            Ok(questions.iter().find_map(|question| {
                text = question.search.text;
                question.ask(&engine, variant.strategy).err()
            }))
        }));
        if let Some(problem) = problem.unwrap_or_else(|panic| Ok(Some(describe_panic(&*panic))))? {
            let cache = if variant.dfa_size_limit == 0 { " with the smallest cache" } else { "" };
            let problem = format!("strategy {:?} at level {:?}{cache}: {problem}", variant.strategy, variant.level);
            return Ok(Some(Discrepancy::on(text, problem)));
        }
    }
    Ok(None)
}

pub(super) fn engine_options(options: &Options) -> harness::Options {
    let Options { case_insensitive, unicode, utf8, longest, line_terminator } = *options;
    harness::Options { case_insensitive, unicode, utf8, longest, line_terminator, ..Default::default() }
}

/// All of the text, and a part whose ends may lie inside characters. They follow from the text, so a case replays.
fn searches<'t>(text: &'t [u8], options: &Options) -> impl Iterator<Item = Search<'t>> + use<'t> {
    let hash = text.iter().fold(text.len(), |hash, &byte| hash.wrapping_mul(31).wrapping_add(byte.into()) % 65_521);
    let start = (hash % 4).min(text.len());
    let mut end = text.len().saturating_sub(hash / 4 % 3).max(start);
    while options.utf8 && text.get(end).is_some_and(|&byte| is_continuation(byte)) {
        end += 1;
    }
    let part = |anchored| Search { text, range: start..end, anchored };
    [Some(Search::new(text)), (end - start < text.len()).then(|| part(false)), Some(part(true))].into_iter().flatten()
}

/// A search, and what it must find.
pub(super) struct Question<'t> {
    search: Search<'t>,
    /// Of an anchored search, only the first.
    matches: Vec<Groups>,
    earliest_end: Option<usize>,
}

impl<'t> Question<'t> {
    pub fn new(reference: &Reference, search: Search<'t>) -> Question<'t> {
        let (text, range) = (search.text, search.range.clone());
        let (matches, earliest_end) = match search.anchored {
            true => (Vec::from_iter(reference.find_anchored(text, range)), None),
            false => (reference.find_all_within(text, range.clone()), reference.earliest_end(text, range)),
        };
        let groups = |found: &Match| (found.pattern(), found.groups().collect());
        Question { search, matches: matches.iter().map(groups).collect(), earliest_end }
    }

    pub fn ask(&self, engine: &Engine, strategy: Strategy) -> Result<(), String> {
        let (search, first) = (&self.search, self.matches.first());
        let span = |(pattern, groups): &Groups| (*pattern, groups[0].clone().unwrap_or_default());
        self.compare("is_match", engine.is_match(search), first.is_some())?;
        self.compare("find", engine.find(search), first.map(span))?;
        self.compare("captures", engine.captures(search).as_ref(), first)?;
        if !search.anchored {
            self.compare("shortest_match", engine.shortest_end(search), self.earliest_end)?;
            let steps = FREE_NFA_STEPS.max(MAX_NFA_PASSES * search.text.len());
            let may_be_slow = strategy == Strategy::Nfa && self.matches.len() * search.text.len() > steps;
            if may_be_slow && !engine.finds_all_within(search, steps) {
                return Ok(());
            }
            self.compare_lists("find_iter", &engine.find_all(search), &Vec::from_iter(self.matches.iter().map(span)))?;
            if first.is_some_and(|(_, groups)| groups.len() > 1) {
                self.compare_lists("captures_iter", &engine.captures_all(search), &self.matches)?;
            }
        }
        Ok(())
    }

    fn compare<T: PartialEq + Debug>(&self, call: &str, found: T, expected: T) -> Result<(), String> {
        if found == expected {
            return Ok(());
        }
        let Search { range, anchored, .. } = &self.search;
        let anchored = if *anchored { ", anchored," } else { "" };
        Err(format!("{call} within {range:?}{anchored} gives {found:?}, but the reference gives {expected:?}"))
    }

    fn compare_lists<T: PartialEq + Debug>(&self, call: &str, found: &[T], expected: &[T]) -> Result<(), String> {
        match (0..found.len().max(expected.len())).find(|&index| found.get(index) != expected.get(index)) {
            Some(index) => self.compare(&format!("match {index} of {call}"), found.get(index), expected.get(index)),
            None => Ok(()),
        }
    }
}
