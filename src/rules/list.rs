//! Patterns that are searched either by one automaton or rule by rule, whichever suits them. Both give the same results.
//!
//! One automaton is the faster while it stays small. What makes it explode is *gaps*, such as `.{0,200}` or `\s+`: a state
//! has to tell how far each rule has come in its own. So a list with many gaps is searched rule by rule.

use super::each::Each;
use super::leftmost::Leftmost;
use super::rules::{Rules, RulesRef, Sources};
use super::screen::Region;
use crate::nfa::{Found, Input, Slot};
use crate::search::{Config, Engine, Finder, SetEngine};
use crate::syntax::simplify::Choice;
use crate::syntax::{Error, Pattern, hir_size, shape};
use regex_syntax::hir::Hir;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// A rule has a gap if its matches can differ in length by more than the endings of a word do.
const MIN_GAP: usize = 16;
/// A lexer has fewer rules with both a gap and a literal than this, and one DFA for so few stays small.
const MIN_RULES_WITH_GAPS: usize = 16;
/// Up to this many rules that all begin near a literal, the one automaton's prefilter is faster than the screen, and its
/// anchored DFA has only a rule or two to follow from each hit.
const MAX_LED_BY_LITERALS: usize = 128;
/// The NFA of the whole list reads about this many bytes in the time that the screen takes to build.
const SCREEN_AFTER: usize = 256;
/// A set's DFA that takes this many steps per byte is building states as fast as it reads.
const MAX_SET_SLOWDOWN: usize = 8;

pub(crate) struct List {
    set: SetEngine,
    config: Config,
    /// Whether it has so many gaps that it may be searched rule by rule, and the bytes searched until that is decided.
    has_gaps: bool,
    searched: AtomicUsize,
    prefers_rules: OnceLock<bool>,
    /// The patterns as rules, and the only pattern split into a rule for each branch.
    rules: OnceLock<Box<Rules>>,
    branches: OnceLock<Option<(Vec<Hir>, Box<Rules>)>>,
}

fn has_gap(hir: &Hir) -> bool {
    let (min, max) = (hir.properties().minimum_len(), hir.properties().maximum_len());
    min.is_some_and(|min| max.is_none_or(|max| max - min >= MIN_GAP))
}

/// A choice in the only pattern, if that has at least so many branches.
fn long_choice(patterns: &[Pattern], min_branches: usize) -> Option<Choice<'_>> {
    Choice::in_pattern(shape::single(patterns)?, min_branches)
}

impl List {
    pub fn new(patterns: Vec<Pattern>, config: &Config) -> Result<List, Error> {
        let (count, gaps) = match long_choice(&patterns, MIN_RULES_WITH_GAPS) {
            Some(choice) => (choice.branches.len(), choice.branches.iter().filter(|branch| has_gap(branch)).count()),
            None => (patterns.len(), patterns.iter().filter(|pattern| has_gap(pattern.superset())).count()),
        };
        // A given plan is for the one automaton.
        let may_explode = config.plan.is_none() && gaps >= MIN_RULES_WITH_GAPS;
        let set = SetEngine::new(patterns, &Config { eager: config.eager && !may_explode, ..config.clone() })?;
        // An anchored automaton soon has only a few rules left to follow.
        let has_gaps = config.screens_rules || (may_explode && !set.engine.automata.facts.is_anchored());
        let (searched, prefers_rules, rules, branches) = Default::default();
        let list = List { set, config: config.clone(), has_gaps, searched, prefers_rules, rules, branches };
        if config.eager && may_explode {
            list.warm_up(&[]);
        } else if has_gaps && count > MAX_LED_BY_LITERALS {
            // The screen of so long a list is all but sure to be needed, and building it would stop a search for too long.
            list.decide(SCREEN_AFTER);
        }
        Ok(list)
    }

    /// Builds what searches of texts like `sample` would pause for. A rule that the sample never calls for is still
    /// compiled when it is first needed.
    pub fn warm_up(&self, sample: &[u8]) {
        match self.has_gaps && self.decide(SCREEN_AFTER).is_some() {
            true => self.find_iter(Input::new(sample)).for_each(drop),
            false => self.engine().planner.warm_up(&self.engine().automata, sample),
        }
    }

    /// The same for the searches of a set.
    pub fn warm_up_set(&self, sample: &[u8]) {
        self.warm_up(sample);
        self.matches(Input::new(sample), &mut vec![false; self.engine().automata.patterns.len()]);
        self.find_each(Input::new(sample)).for_each(drop);
    }

    /// The one automaton.
    #[inline(always)]
    pub fn engine(&self) -> &Engine {
        &self.set.engine
    }

    /// Each pattern as a rule.
    #[inline]
    fn rules(&self) -> RulesRef<'_> {
        let sources = Sources::Patterns(&self.engine().automata.patterns);
        RulesRef { rules: self.rules.get_or_init(|| Box::new(Rules::new(sources, &self.config))), sources }
    }

    /// The same, or else each branch of the only pattern.
    #[inline]
    fn alternatives(&self) -> RulesRef<'_> {
        let branches = self.branches.get_or_init(|| {
            let min_branches = if self.config.screens_rules { 2 } else { MIN_RULES_WITH_GAPS };
            let hirs = long_choice(&self.engine().automata.patterns, min_branches)?.split();
            let rules = Box::new(Rules::new(Sources::Branches(&hirs), &self.config));
            Some((hirs, rules))
        });
        branches
            .as_ref()
            .map_or_else(|| self.rules(), |(hirs, rules)| RulesRef { rules, sources: Sources::Branches(hirs) })
    }

    /// The rules, if this search for leftmost matches should go by them.
    #[inline(always)]
    fn rules_for(&self, input: &Input<'_>) -> Option<RulesRef<'_>> {
        if self.has_gaps && !input.anchored { self.decide(input.end.saturating_sub(input.start)) } else { None }
    }

    #[inline(never)]
    fn decide(&self, len: usize) -> Option<RulesRef<'_>> {
        let is_forced = self.config.screens_rules;
        let is_due =
            || is_forced || self.searched.fetch_add(len.min(SCREEN_AFTER), Relaxed).saturating_add(len) >= SCREEN_AFTER;
        if self.prefers_rules.get().is_none() && !is_due() {
            return None;
        }
        let rules = self.alternatives();
        let pays = || {
            let bare = &rules.rules.screen.without_literal;
            let screened =
                (0..).zip(rules.sources.iter()).filter(|(rule, hir)| has_gap(hir) && bare.binary_search(rule).is_err());
            let is_led = bare.is_empty() && rules.rules.screen.count_late_triggers(MIN_GAP) < MIN_RULES_WITH_GAPS;
            let is_tame = is_led && rules.sources.len() <= MAX_LED_BY_LITERALS;
            is_forced || (!is_tame && screened.count() >= MIN_RULES_WITH_GAPS && 2 * bare.len() <= rules.sources.len())
        };
        self.prefers_rules.get_or_init(pays).then_some(rules)
    }

    #[inline(always)]
    pub fn is_match(&self, input: Input<'_>) -> bool {
        match self.rules_for(&input) {
            None => self.engine().is_match(input),
            Some(rules) => rules.is_match(input),
        }
    }

    #[inline(always)]
    pub fn find(&self, input: Input<'_>) -> Option<Found> {
        match self.rules_for(&input) {
            None => self.engine().find(input),
            Some(rules) => Leftmost::new(rules, input, self.config.longest).first(),
        }
    }

    /// Where the match that ends first ends.
    pub fn shortest_end(&self, input: Input<'_>) -> Option<usize> {
        let start = if self.rules_for(&input).is_some() { self.find(input)?.start } else { input.start };
        self.engine().shortest_end(Input { start, ..input })
    }

    /// Finds the first match and sets all slots. Without a match they hold anything.
    #[inline(always)]
    pub fn captures(&self, input: Input<'_>, slots: &mut [Slot]) -> Option<Found> {
        match self.rules_for(&input) {
            None => self.engine().captures(input, slots),
            Some(_) => self.find(input).inspect(|&found| self.groups_of(input.text, found, slots)),
        }
    }

    /// Sets the slots of a match that was found in `text`, by any of the searches.
    #[inline]
    pub fn groups_of(&self, text: &[u8], found: Found, slots: &mut [Slot]) {
        if self.rules.get().is_none() || slots.len() <= 2 {
            return self.engine().groups_of(text, found, slots);
        }
        let region = Region::new(found.pattern.0, found.start, found.end).examined(text, self.config.level);
        let engine = self.rules().rule(&region).engine();
        let (own, others) = slots.split_at_mut(engine.slot_count());
        engine.groups_of(text, Found { start: found.start, end: found.end, ..Found::default() }, own);
        others.fill(Slot::default());
    }

    #[inline(always)]
    pub fn find_iter<'t>(&self, input: Input<'t>) -> ListFinder<'_, 't> {
        let by_rules = self
            .rules_for(&input)
            .map(|rules| Box::new((self.engine(), Leftmost::new(rules, input, self.config.longest))));
        let start = if by_rules.is_some() { input.end + 1 } else { input.start };
        ListFinder { finder: self.engine().find_iter(Input { start, ..input }), by_rules }
    }

    /// Sets the flag of each pattern that matches, and counts them. The flags must be clear.
    pub fn matches(&self, input: Input<'_>, matched: &mut [bool]) -> usize {
        let is_list = matched.len() > 1 || self.config.screens_rules;
        let explodes = || self.config.plan.is_none() && self.set.slowdown() >= MAX_SET_SLOWDOWN;
        match is_list && (self.config.screens_rules || explodes() || self.rules_for(&input).is_some()) {
            true => self.rules().matches(input, matched),
            false => self.set.matches(input.text, input.start, matched),
        }
    }

    pub fn find_each<'t>(&self, input: Input<'t>) -> Each<'_, 't> {
        Each::new(self.rules(), input)
    }

    /// The first match of the earliest pattern that has any, with that pattern's slots.
    pub fn first_captures(&self, input: Input<'_>) -> Option<(Found, Vec<Slot>)> {
        self.rules().first_captures(input)
    }

    pub fn explain(&self) -> String {
        let rules = (self.prefers_rules.get() == Some(&true)).then(|| self.alternatives().rules);
        let rules = rules.map(|rules| format!("rules (each searched near its literals): {}\n", rules.describe()));
        rules.unwrap_or_default() + &self.engine().explain()
    }

    pub fn memory_usage(&self) -> usize {
        let of_branches =
            |(hirs, rules): &(Vec<Hir>, Box<Rules>)| hirs.iter().map(hir_size).sum::<usize>() + rules.memory_usage();
        let branches = self.branches.get().and_then(Option::as_ref).map_or(0, of_branches);
        self.engine().memory_usage() + self.rules.get().map_or(0, |rules| rules.memory_usage()) + branches
    }
}

/// Line search. The patterns must never match the line terminator, and use only line anchors.
#[cfg(feature = "cli")]
impl List {
    /// One offset in each matching line, if the search goes by rules.
    fn lines_by_rules<'l>(&'l self, block: &'l [u8]) -> Option<impl Iterator<Item = usize> + 'l> {
        // No line follows the last terminator.
        let end = block.len() - usize::from(*block.last()? == self.config.syntax.line_terminator);
        let input = Input { end, ..Input::new(block) };
        let mut leftmost = Leftmost::new(self.rules_for(&input)?, input, false);
        // No search is repeated within a line, so this needs no budget.
        Some(std::iter::from_fn(move || {
            let end = leftmost.next()?.end;
            let rest = memchr::memchr(self.config.syntax.line_terminator, &block[end..]);
            leftmost.skip_to(rest.map_or(block.len(), |rest| end + rest) + 1);
            Some(end)
        }))
    }

    /// Appends one offset in each matching line, from its start to its terminator.
    pub fn matching_lines(&self, block: &[u8], hits: &mut Vec<usize>) {
        match self.lines_by_rules(block) {
            Some(lines) => hits.extend(lines),
            None => self.engine().matching_lines(block, hits),
        }
    }

    pub fn count_matching_lines(&self, block: &[u8]) -> usize {
        self.lines_by_rules(block).map_or_else(|| self.engine().count_matching_lines(block), Iterator::count)
    }

    pub fn first_matching_line(&self, block: &[u8]) -> Option<usize> {
        self.lines_by_rules(block).map_or_else(|| self.engine().first_matching_line(block), |mut lines| lines.next())
    }
}

/// All matches of a list that do not overlap, in order and in linear time.
pub(crate) struct ListFinder<'l, 't> {
    /// It has nothing to search as long as the rules serve.
    finder: Finder<'l, 't>,
    by_rules: Option<Box<(&'l Engine, Leftmost<'l, 't>)>>,
}

impl ListFinder<'_, '_> {
    #[inline(never)]
    fn next_by_rules(&mut self) -> Option<Found> {
        let (engine, leftmost) = &mut **self.by_rules.as_mut()?;
        let Some((rest, last_end)) = leftmost.rest() else { return leftmost.next() };
        (self.finder, self.by_rules) = (engine.find_iter(rest), None);
        // An empty match may not touch the match before it.
        self.finder.find(|found| found.end != last_end)
    }

    /// As [`Iterator::fold`], which would move the finder.
    #[inline(always)]
    pub fn fold_rest<B>(&mut self, mut folded: B, mut step: impl FnMut(B, Found) -> B) -> B {
        while self.by_rules.is_some() {
            let Some(found) = self.next_by_rules() else { return folded };
            folded = step(folded, found);
        }
        self.finder.fold_rest(folded, step)
    }
}

impl Iterator for ListFinder<'_, '_> {
    type Item = Found;

    #[inline]
    fn next(&mut self) -> Option<Found> {
        if self.by_rules.is_none() { self.finder.next() } else { self.next_by_rules() }
    }
}
