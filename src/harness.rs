//! The engine with its strategy and SIMD level forced, for the verifier, tests and fuzz targets.

use crate::bytes;
use crate::nfa::{Input, Slot};
use crate::search::{self, Config, Strategy};
use crate::simd::Level;
use crate::syntax::{self, Error, Syntax};
use std::ops::Range;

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
        let Config { syntax, longest, dfa_size_limit, strategy, level, .. } = Config::default();
        let Syntax { case_insensitive, unicode, utf8, line_terminator, .. } = syntax;
        Options { strategy, level, dfa_size_limit, longest, case_insensitive, unicode, utf8, line_terminator }
    }
}

impl Options {
    fn config(self) -> Config {
        let Options { strategy, level, dfa_size_limit, longest, case_insensitive, unicode, utf8, line_terminator } =
            self;
        let syntax = Syntax { case_insensitive, unicode, utf8, line_terminator, ..Syntax::default() };
        Config { syntax, longest, dfa_size_limit, eager: false, strategy, level }
    }

    /// A regex with these options.
    pub fn regex<P: AsRef<str>>(self, patterns: &[P]) -> Result<bytes::Regex, Error> {
        let mut builder = bytes::RegexBuilder::new_many(patterns);
        builder.config = self.config();
        builder.build()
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
        let starved =
            [Strategy::Lazy, Strategy::Linear].map(|strategy| Options { strategy, dfa_size_limit: 0, ..self });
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
pub struct Engine(search::Engine);

#[allow(missing_docs)]
impl Engine {
    pub fn new<P: AsRef<str>>(patterns: &[P], options: Options) -> Result<Engine, Error> {
        let config = options.config();
        Ok(Engine(search::Engine::new(syntax::parse_many(patterns, &config.syntax)?, &config)?))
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
        self.0.find_iter(search.input()).map(|found| (found.pattern.0 as usize, found.start..found.end)).collect()
    }

    /// The bytes that automata read to find all matches.
    pub fn steps_to_find_all(&self, search: &Search<'_>) -> usize {
        let mut finder = self.0.find_iter(search.input());
        finder.by_ref().for_each(drop);
        finder.steps()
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
        let groups = self.0.find_iter(search.input()).map(|found| {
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

fn spans(slots: &[Slot]) -> Vec<Option<Range<usize>>> {
    slots.as_chunks().0.iter().map(|[start, end]| Some(start.get()?..end.get()?)).collect()
}
