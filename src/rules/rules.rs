//! All rules of a list, and the regions of a text in which to search for each.
//!
//! A text is taken in *chunks*, so that a caller who stops early has not paid for all of it. A chunk decides the matches
//! that start in it, and its regions reach as far beyond it as those can.

use super::rule::{Rule, RuleRef};
use super::runs::{Run, longest_run};
use super::screen::{Region, Screen};
use crate::memory::held;
use crate::nfa::{Found, Input, PatternId, Slot};
use crate::search::{Config, SetEngine};
use crate::simd::has_run;
use crate::syntax::Pattern;
use crate::syntax::simplify::sees_beyond_ascii;
use regex_syntax::hir::{Hir, HirKind};
use std::ops::{Range, RangeInclusive};
use std::sync::OnceLock;

/// The first chunk hides what a chunk costs to set up, and the largest still fits the processor's cache.
const CHUNK_LEN: RangeInclusive<usize> = 2 << 10..=128 << 10;
/// Even with a prefilter, searching this many chunks takes longer than a DFA does for one.
const FAR_REGION: usize = 16;
/// Rules without a literal share a DFA up to about this many NFA instructions, with which it seldom explodes.
const MAX_GROUP_WIDTH: usize = 256;
/// Fewer rules are faster each with its own prefilter than together, whether behind the screen or in a group.
const MIN_SHARERS: usize = 4;

/// Where the rules of a list are: its patterns, or the branches of its only pattern.
#[derive(Clone, Copy)]
pub enum Sources<'p> {
    Patterns(&'p [Pattern]),
    Branches(&'p [Hir]),
}

impl<'p> Sources<'p> {
    pub fn len(self) -> usize {
        match self {
            Sources::Patterns(patterns) => patterns.len(),
            Sources::Branches(branches) => branches.len(),
        }
    }

    #[inline]
    fn get(self, rule: usize) -> &'p Hir {
        match self {
            Sources::Patterns(patterns) => patterns[rule].superset(),
            Sources::Branches(branches) => &branches[rule],
        }
    }

    pub fn iter(self) -> impl ExactSizeIterator<Item = &'p Hir> + Clone {
        (0..self.len()).map(move |rule| self.get(rule))
    }
}

pub struct Rules {
    pub screen: Screen,
    rules: Vec<Rule>,
    /// The rules without a literal: those that share a DFA with others, and the rest.
    groups: Vec<Group>,
    loners: Vec<(u32, Option<Run>)>,
    /// Whether any rule has a simpler form for ASCII.
    has_wide_rules: bool,
    config: Config,
}

struct Group {
    members: Vec<u32>,
    set: OnceLock<SetEngine>,
}

/// The rules with their trees.
#[derive(Clone, Copy)]
pub struct RulesRef<'r> {
    pub rules: &'r Rules,
    pub sources: Sources<'r>,
}

/// How far a search has got, and the regions of its current chunk.
pub struct Chunks<'t> {
    pub input: Input<'t>,
    /// The starts that the current chunk decides.
    pub starts: Range<usize>,
    /// In order of their rules, and then of their starts.
    pub regions: Vec<Region>,
    /// How far the chunk's screening and regions reach.
    reach: usize,
    /// Whether only the first match is wanted. A caller may then come back for each next one, so no region may be searched
    /// to a far end in vain.
    pub wants_one: bool,
}

impl<'t> Chunks<'t> {
    #[inline]
    pub fn new(input: Input<'t>) -> Chunks<'t> {
        Chunks { input, starts: input.start..input.start, regions: vec![], reach: 0, wants_one: false }
    }

    /// The search of a region, from `floor` on.
    #[inline]
    pub fn input_for(&self, region: &Region, floor: usize) -> Input<'t> {
        let anchored = region.is_anchored && floor <= region.start;
        Input { text: self.input.text, start: region.start.max(floor), end: region.end, anchored }
    }
}

/// About the number of NFA instructions.
fn width(hir: &Hir) -> usize {
    match hir.kind() {
        HirKind::Literal(literal) => literal.0.len(),
        HirKind::Repetition(repeat) => {
            width(&repeat.sub).saturating_mul(repeat.max.unwrap_or(repeat.min).max(1) as usize)
        }
        kind => kind.subs().iter().map(width).fold(1, usize::saturating_add),
    }
}

impl Rules {
    pub fn new(sources: Sources<'_>, config: &Config) -> Rules {
        let is_screened = sources.len() >= MIN_SHARERS || config.screens_rules;
        let screen = Screen::new(sources.iter(), is_screened, config.syntax.line_terminator, config.level);
        let (mut groups, mut room) = (Vec::<Vec<u32>>::new(), 0);
        let mut by_width: Vec<_> =
            screen.without_literal.iter().map(|&rule| (width(sources.get(rule as usize)), rule)).collect();
        by_width.sort_unstable();
        for (width, rule) in by_width {
            if let Some(group) = groups.last_mut().filter(|_| width <= room) {
                group.push(rule);
                room -= width;
            } else {
                groups.push(vec![rule]);
                room = MAX_GROUP_WIDTH.saturating_sub(width);
            }
        }
        let (groups, loners): (Vec<_>, Vec<_>) = groups.into_iter().partition(|group| group.len() >= MIN_SHARERS);
        let mut config = Config { eager: false, ..config.clone() };
        config.syntax.size_limit = usize::MAX;
        Rules {
            screen,
            rules: sources.iter().map(|_| Rule::default()).collect(),
            groups: groups.into_iter().map(|members| Group { members, set: OnceLock::new() }).collect(),
            loners: loners.into_iter().flatten().map(|rule| (rule, longest_run(sources.get(rule as usize)))).collect(),
            has_wide_rules: sources.iter().any(sees_beyond_ascii),
            config,
        }
    }

    pub fn describe(&self) -> String {
        let (count, bare) = (self.rules.len(), self.screen.without_literal.len());
        let built = self.rules.iter().filter(|rule| rule.engines().next().is_some()).count();
        format!(
            "{count}, screened by {} literals; {bare} have none, of which {} share {} DFA(s); {built} compiled so far",
            self.screen.atom_count(),
            bare - self.loners.len(),
            self.groups.len()
        )
    }

    pub fn memory_usage(&self) -> usize {
        let sets = self.groups.iter().filter_map(|group| group.set.get()).map(|set| &set.engine);
        let engines = self.rules.iter().flat_map(Rule::engines).chain(sets);
        let engines: usize = engines.map(|engine| size_of_val(engine) + engine.memory_usage()).sum();
        size_of::<Rules>() + self.screen.memory_usage() + held(&self.rules) + held(&self.groups) + engines
    }
}

impl<'r> RulesRef<'r> {
    #[inline]
    pub fn rule(self, region: &Region) -> RuleRef<'r> {
        let rule = region.rule as usize;
        self.rules.rules[rule].for_region(region, self.sources.get(rule), &self.rules.config)
    }

    /// A rule's own match, as a match of the list.
    #[inline]
    pub fn name(self, rule: u32, found: Found) -> Found {
        Found { pattern: PatternId(if matches!(self.sources, Sources::Patterns(_)) { rule } else { 0 }), ..found }
    }

    /// Moves to the next chunk, which begins no sooner than `floor`. Says whether there is one.
    pub fn advance(self, chunks: &mut Chunks<'_>, floor: usize) -> bool {
        let input = Input { start: chunks.starts.end.max(floor), ..chunks.input };
        if input.start > input.end {
            return false;
        }
        // A chunk takes in all that the one before has read, so no byte is read by more than two.
        let len = (4 * (input.start - chunks.input.start)).clamp(*CHUNK_LEN.start(), *CHUNK_LEN.end());
        let to =
            Some((input.start + len).max(chunks.reach)).filter(|&to| to + len < input.end).unwrap_or(input.end + 1);
        let (screen, level, regions) = (&self.rules.screen, self.rules.config.level, &mut chunks.regions);
        regions.clear();
        let mut reach = screen.regions(&input, to, regions);
        for (rule, run) in &self.rules.loners {
            let region = screen.whole_region(*rule, &input, to);
            // A region that reaches far beyond the chunk would be read again for each chunk.
            let is_refuted = |run: &Run| {
                region.end <= to + len && !has_run(level, &run.bytes, run.len, &input.text[region.start..region.end])
            };
            regions.extend((!run.as_ref().is_some_and(is_refuted)).then_some(region));
        }
        for group in &self.rules.groups {
            reach = reach.max(self.regions_of(group, &input, to, regions));
        }
        regions.retain(|region| region.start < to);
        regions.sort_unstable();
        if self.rules.has_wide_rules {
            regions.iter_mut().for_each(|region| *region = region.examined(input.text, level));
        }
        if chunks.wants_one {
            regions.retain(|region| {
                let near = Input { start: region.start, end: region.end, ..input };
                let outcome =
                    (region.end > to + FAR_REGION * len).then(|| self.rule(region).engine().may_start_by(near, to));
                reach = reach.max(outcome.map_or(0, |outcome| outcome.stopped_at));
                outcome.is_none_or(|outcome| outcome.found.is_some())
            });
        }
        (chunks.starts, chunks.reach) = (input.start..to, regions.iter().map(|it| it.end).fold(reach, usize::max));
        true
    }

    /// Appends the regions of the members that the group's DFA finds. Returns how far it has read.
    fn regions_of(self, group: &Group, input: &Input<'_>, to: usize, regions: &mut Vec<Region>) -> usize {
        let set = group.set.get_or_init(|| {
            let patterns = group.members.iter().map(|&rule| self.sources.get(rule as usize).clone().into()).collect();
            SetEngine::new(patterns, &self.rules.config).expect("the whole list was within the size limit")
        });
        let region = |&rule: &u32| self.rules.screen.whole_region(rule, input, to);
        if set.slowdown() > group.members.len() {
            regions.extend(group.members.iter().map(region));
            return to;
        }
        let end = if to > input.end {
            input.end
        } else {
            group.members.iter().map(region).map(|it| it.end).max().unwrap_or(to)
        };
        // Assertions need the next character. What they make of the cut after it can only add members.
        let text = &input.text[..input.text.len().min(end + char::MAX.len_utf8())];
        let matched = &mut [false; MAX_GROUP_WIDTH][..group.members.len()];
        if set.matches(text, input.start, matched) > 0 {
            regions.extend(group.members.iter().zip(matched).filter(|it| *it.1).map(|it| region(it.0)));
        }
        end
    }

    pub fn is_match(self, input: Input<'_>) -> bool {
        let mut chunks = Chunks::new(input);
        while self.advance(&mut chunks, 0) {
            if chunks.regions.iter().any(|region| self.rule(region).is_match(chunks.input_for(region, 0))) {
                return true;
            }
        }
        false
    }

    /// Sets the flag of each rule that matches, and counts them. The flags must be clear.
    pub fn matches(self, input: Input<'_>, matched: &mut [bool]) -> usize {
        let (mut chunks, mut count) = (Chunks::new(input), 0);
        while count < matched.len() && self.advance(&mut chunks, 0) {
            for region in &chunks.regions {
                if !matched[region.rule as usize] && self.rule(region).is_match(chunks.input_for(region, 0)) {
                    (matched[region.rule as usize], count) = (true, count + 1);
                }
            }
        }
        count
    }

    /// The first match of the earliest rule that has any, with its slots.
    pub fn first_captures(self, input: Input<'_>) -> Option<(Found, Vec<Slot>)> {
        let (mut chunks, mut best, mut slots) = (Chunks::new(input), None::<(Found, Vec<Slot>)>, vec![]);
        let mut limit = u32::MAX;
        while limit > 0 && self.advance(&mut chunks, 0) {
            for region in chunks.regions.iter().take_while(|region| region.rule < limit) {
                let input = chunks.input_for(region, 0);
                let Some(engine) = self.rule(region).engine_for(input) else { continue };
                slots.resize(engine.slot_count(), Slot::default());
                // A match that starts beyond the chunk may have been cut short by the end of its region.
                if let Some(found) = engine.captures(input, &mut slots).filter(|found| found.start < chunks.starts.end)
                {
                    best = Some((self.name(region.rule, found), std::mem::take(&mut slots)));
                    break;
                }
            }
            limit = best.as_ref().map_or(limit, |(found, _)| found.pattern.0);
        }
        best
    }
}
