//! The engine with a given plan and SIMD level, for the verifier, tests and fuzz targets.

use crate::bytes;
use crate::nfa::{Input, Slot};
use crate::prefilter::KernelKind;
use crate::search::{self, Bulk, Candidates, Config, Confirm, Plan, Short, Stage};
use crate::simd::Level;
use crate::syntax::{self, Error, Syntax};
use std::ops::Range;

/// A name for each plan that tests give to the engine. All give the same results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// No plan is given, so the planner takes each path once it pays.
    #[default]
    Planned,
    /// Only the Pike VM.
    Nfa,
    /// The bit-parallel NFA in place of the DFAs. Every few bytes they get a new try.
    BitParallel,
    /// Only lazy DFAs.
    Lazy,
    /// Minimized DFAs, and nothing that skips.
    Dense,
    /// Lanes from the first byte.
    Lanes,
    /// A prefilter from the first byte, also one that does not pay.
    Prefilter,
    /// The same, chosen without a sample.
    Unsampled,
    /// The same with hashed q-grams or else hashed prefixes, however few the needles.
    Hashed,
    /// A prefilter, and an unanchored search for each of its windows.
    Unanchored,
    /// A prefilter and minimized DFAs, which iterators inline into their loop.
    DensePrefilter,
    /// Bit streams from the first byte.
    BitStreams,
    /// Iterators take the matches of a run of one class from bitmasks.
    ClassRuns,
    /// A few fixed words are confirmed by vector tests.
    Words,
    /// A list of words is looked up by hash, however short it is.
    Dictionary,
    /// The backtracker makes every anchored search that it can.
    Backtracker,
    /// Iterators take matches from the restarting DFA.
    Tokens,
    /// Iterators use maximal munch from the first byte.
    Munch,
    /// The public types search each pattern, or each branch of the only one, near its literals.
    Rules,
}

impl Strategy {
    /// Every strategy.
    pub const ALL: [Strategy; 19] = {
        use Strategy::*;
        [
            Planned,
            Nfa,
            BitParallel,
            Lazy,
            Dense,
            Lanes,
            Prefilter,
            Unsampled,
            Hashed,
            Unanchored,
            DensePrefilter,
            BitStreams,
            ClassRuns,
            Words,
            Dictionary,
            Backtracker,
            Tokens,
            Munch,
            Rules,
        ]
    };

    /// The plan that it gives. The planner fits `short` and the prefilter's kernel to the pattern.
    pub fn plan(self) -> Option<Plan> {
        let plain = Plan { short: Short::Unanchored, confirm: Confirm::Dfa, ..Plan::default() };
        let with = |kernel| Plan { candidates: Candidates::Prefilter(kernel), ..plain };
        let filtered = with(KernelKind::Fingerprint);
        Some(match self {
            Strategy::Planned | Strategy::Rules => return None,
            Strategy::Nfa => Plan::default(),
            Strategy::BitParallel => Plan { confirm: Confirm::BitParallel, ..plain },
            Strategy::Lazy => Plan { confirm: Confirm::LazyDfa, ..plain },
            Strategy::Dense => Plan { confirm: Confirm::DenseDfa, ..plain },
            Strategy::Lanes => {
                Plan { short: Short::None, candidates: Candidates::Lanes, confirm: Confirm::DenseDfa, ..plain }
            }
            Strategy::Prefilter | Strategy::Unsampled => filtered,
            Strategy::Hashed => with(KernelKind::Hashed),
            Strategy::Unanchored => Plan { short: Short::None, confirm: Confirm::UnanchoredDfa, ..filtered },
            Strategy::DensePrefilter => Plan { confirm: Confirm::DenseDfa, ..filtered },
            Strategy::BitStreams => Plan { short: Short::None, ..with(KernelKind::BitStreams) },
            Strategy::ClassRuns => Plan { bulk: Bulk::ClassRuns, ..plain },
            Strategy::Words => Plan { confirm: Confirm::Words, ..filtered },
            Strategy::Dictionary => Plan { confirm: Confirm::Dictionary, ..plain },
            Strategy::Backtracker => Plan { confirm: Confirm::Backtracker, ..plain },
            Strategy::Tokens => Plan { bulk: Bulk::Tokens, confirm: Confirm::DenseDfa, ..plain },
            Strategy::Munch => Plan { bulk: Bulk::Munch, ..plain },
        })
    }

    fn prepare(self, engine: &search::Engine) {
        if self == Strategy::Unsampled {
            engine.parts(&[]);
        }
    }
}

/// How to compile.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub struct Options {
    pub strategy: Strategy,
    pub level: Level,
    /// Zero gives the smallest cache, and no dense DFA but the very smallest.
    pub dfa_size_limit: usize,
    pub longest: bool,
    pub case_insensitive: bool,
    pub unicode: bool,
    pub utf8: bool,
    pub line_terminator: u8,
}

impl Default for Options {
    fn default() -> Options {
        let Config { syntax, longest, dfa_size_limit, level, .. } = Config::default();
        let Syntax { case_insensitive, unicode, utf8, line_terminator, .. } = syntax;
        Options {
            strategy: Strategy::Planned,
            level,
            dfa_size_limit,
            longest,
            case_insensitive,
            unicode,
            utf8,
            line_terminator,
        }
    }
}

impl Options {
    fn config(self) -> Config {
        let Options { strategy, level, dfa_size_limit, longest, case_insensitive, unicode, utf8, line_terminator } =
            self;
        let syntax = Syntax { case_insensitive, unicode, utf8, line_terminator, ..Syntax::default() };
        Config {
            syntax,
            longest,
            dfa_size_limit,
            eager: false,
            plan: strategy.plan(),
            screens_rules: strategy == Strategy::Rules,
            level,
        }
    }

    /// A regex with these options.
    pub fn regex<P: AsRef<str>>(self, patterns: &[P]) -> Result<bytes::Regex, Error> {
        let mut builder = bytes::RegexBuilder::new_many(patterns);
        builder.config = self.config();
        builder.build().inspect(|regex| self.strategy.prepare(regex.engine()))
    }

    /// A set with these options.
    pub fn set<P: AsRef<str>>(self, patterns: &[P]) -> Result<bytes::RegexSet, Error> {
        let mut builder = bytes::RegexSetBuilder::new(patterns);
        builder.options.config = self.config();
        builder.build()
    }

    /// These options under every strategy at every level, and with the smallest cache.
    pub fn variants(self) -> impl Iterator<Item = Options> {
        let strategies = Strategy::ALL.map(|strategy| Options { strategy, ..self });
        let starved = [Strategy::Lazy, Strategy::Munch].map(|strategy| Options { strategy, dfa_size_limit: 0, ..self });
        let all = strategies.into_iter().chain(starved);
        all.flat_map(|options| Level::available().iter().map(move |&level| Options { level, ..options }))
    }
}

/// Where to search.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Search<'t> {
    pub text: &'t [u8],
    pub range: Range<usize>,
    pub anchored: bool,
}

impl<'t> Search<'t> {
    /// All of `text`.
    pub fn new(text: &'t [u8]) -> Search<'t> {
        Search { text, range: 0..text.len(), anchored: false }
    }

    fn input(&self) -> Input<'t> {
        Input { text: self.text, start: self.range.start, end: self.range.end, anchored: self.anchored }
    }
}

/// The pattern that matched, and the span of each group.
pub type Groups = (usize, Vec<Option<Range<usize>>>);

/// The engine, without the public types around it.
pub struct Engine(search::Engine, Strategy);

#[allow(missing_docs)]
impl Engine {
    pub fn new<P: AsRef<str>>(patterns: &[P], options: Options) -> Result<Engine, Error> {
        let config = options.config();
        let engine = search::Engine::new(syntax::parse_many(patterns, &config.syntax)?, &config)?;
        options.strategy.prepare(&engine);
        Ok(Engine(engine, options.strategy))
    }

    /// A given plan fills batches from the first match on, so that short texts test them too.
    fn finder<'t>(&self, search: &Search<'t>) -> search::Finder<'_, 't> {
        let finder = self.0.find_iter(search.input());
        if self.1 == Strategy::Planned { finder } else { finder.in_batches() }
    }

    pub fn is_match(&self, search: &Search<'_>) -> bool {
        self.0.is_match(search.input())
    }

    pub fn shortest_end(&self, search: &Search<'_>) -> Option<usize> {
        self.0.shortest_end(search.input())
    }

    pub fn find(&self, search: &Search<'_>) -> Option<(usize, Range<usize>)> {
        self.0.find(search.input()).map(|found| (found.pattern.0 as usize, found.start..found.end))
    }

    pub fn find_all(&self, search: &Search<'_>) -> Vec<(usize, Range<usize>)> {
        self.finder(search).map(|found| (found.pattern.0 as usize, found.start..found.end)).collect()
    }

    /// The bytes that automata read to find all matches.
    pub fn steps_to_find_all(&self, search: &Search<'_>) -> usize {
        let mut finder = self.0.find_iter(search.input()).in_batches();
        finder.by_ref().for_each(drop);
        finder.diagnostics().map_or(0, |(_, steps)| steps)
    }

    /// Whether that takes at most so many. It stops soon after it has taken more.
    pub fn finds_all_within(&self, search: &Search<'_>, steps: usize) -> bool {
        let mut finder = self.finder(search);
        std::iter::from_fn(|| finder.next().map(|_| finder.diagnostics())).flatten().all(|(_, taken)| taken <= steps)
    }

    /// The plans in force while all matches are found, in order and without repeats in a row.
    pub fn plans_to_find_all(&self, search: &Search<'_>) -> Vec<Plan> {
        let (mut finder, mut plans) = (self.0.find_iter(search.input()).in_batches(), vec![]);
        while {
            let goes_on = finder.next().is_some();
            plans.extend(finder.diagnostics().map(|(plan, _)| plan).filter(|plan| plans.last() != Some(plan)));
            goes_on
        } {}
        plans
    }

    /// The plan that the next search will begin with.
    pub fn plan(&self) -> Plan {
        self.0.planner.current().1.current_plan()
    }

    pub fn stage(&self) -> Stage {
        self.0.planner.current().0
    }

    /// How many DFAs are minimized, and whether the bit-parallel NFA is built.
    pub fn built(&self) -> (usize, bool) {
        let dfas = (self.stage() != Stage::Cold).then(|| self.0.automata.dfas()).flatten();
        dfas.map_or((0, false), |dfas| {
            (dfas.all().filter(|dfa| dfa.dense().is_some()).count(), dfas.bit_parallel_if_built().is_some())
        })
    }

    /// The bytes that automata read to tell whether there is a match.
    pub fn steps_to_match(&self, search: &Search<'_>) -> usize {
        self.0.steps_to_match(search.input())
    }

    pub fn captures(&self, search: &Search<'_>) -> Option<Groups> {
        let mut slots = vec![Slot::default(); self.0.slot_count()];
        let found = self.0.captures(search.input(), &mut slots)?;
        Some((found.pattern.0 as usize, spans(&slots)))
    }

    pub fn captures_all(&self, search: &Search<'_>) -> Vec<Groups> {
        let mut slots = vec![Slot::default(); self.0.slot_count()];
        let groups = self.finder(search).map(|found| {
            self.0.groups_of(search.text, found, &mut slots);
            (found.pattern.0 as usize, spans(&slots))
        });
        groups.collect()
    }

    pub fn explain(&self) -> String {
        self.0.explain()
    }

    pub fn memory_usage(&self) -> usize {
        self.0.memory_usage()
    }
}

/// The bytes that automata have read for a stream, some more than once.
pub fn stream_steps(stream: &bytes::Stream) -> usize {
    stream.scanner.steps
}

/// The NFA instructions that the lazy DFAs of a regex have visited to build their states.
pub fn building_work(regex: &bytes::Regex) -> usize {
    regex.engine().automata.pool.work()
}

fn spans(slots: &[Slot]) -> Vec<Option<Range<usize>>> {
    slots.as_chunks().0.iter().map(|[start, end]| Some(start.get()?..end.get()?)).collect()
}
