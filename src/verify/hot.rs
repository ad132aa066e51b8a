//! One matcher with the planner's own plans, kept in use until it has built and revised all that it will.

use super::differential::engine_options;
use super::report::{compare, describe_panic};
use super::{Case, Discrepancy, Match, Reference};
use crate::bytes::{Captures, Regex};
use crate::harness::{self, Groups};
use crate::simd::Level;
use crate::syntax::Error;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// The first round starts cold, and the last has the plan that the first two have led to.
const ROUNDS: usize = 3;
/// The calls on lines in each round. A small pattern is tuned thoroughly after twice as many, or fewer.
const LINE_CALLS: usize = 4096;
/// Of each text, so many lines are searched, and so many bytes of each.
const MAX_LINES: usize = 256;
const MAX_LINE_LEN: usize = 600;
/// A stream's chunks have these lengths in turn.
const CHUNKS: [usize; 5] = [4096, 1, 70, 9000, 513];

/// Searches the texts of `case` over and over with one regex at each SIMD level: whole, as streams, and line by line. It
/// compares with the [`Reference`]. A panic of the engine is a discrepancy too.
pub fn check_hot(case: &Case) -> Result<Option<Discrepancy>, Error> {
    let reference = Reference::new(&case.patterns, &case.options)?;
    let answers = Vec::from_iter(case.texts.iter().map(|text| Answers::new(&reference, text, case.options.utf8)));
    for &level in Level::available() {
        let mut text: &[u8] = &[];
        let problem = catch_unwind(AssertUnwindSafe(|| {
            let regex = harness::Options { level, ..engine_options(&case.options) }.regex(&case.patterns)?;
            let mut rounds = (1..=ROUNDS).flat_map(|round| answers.iter().map(move |answers| (round, answers)));
            Ok(rounds.find_map(|(round, answers)| {
                let outcome = answers.check(&regex, LINE_CALLS / case.texts.len(), &mut text);
                outcome.err().map(|problem| format!("in round {round}, {problem}"))
            }))
        }));
        if let Some(problem) = problem.unwrap_or_else(|panic| Ok(Some(describe_panic(&*panic))))? {
            return Ok(Some(Discrepancy::on(text, format!("a hot regex at level {level:?}: {problem}"))));
        }
    }
    Ok(None)
}

/// Without the groups after the last that took part, as their number depends on who counts.
pub(super) fn trimmed(pattern: usize, groups: impl Iterator<Item = Option<Range<usize>>>) -> Groups {
    let mut groups = Vec::from_iter(groups);
    while groups.pop_if(|group| group.is_none()).is_some() {}
    (pattern, groups)
}

pub(super) fn groups_of(captures: Captures<'_>) -> Groups {
    trimmed(captures.get_match().pattern(), captures.iter().map(|group| Some(group?.range())))
}

pub(super) fn span_of((pattern, groups): &Groups) -> (usize, Range<usize>) {
    (*pattern, groups[0].clone().unwrap_or_default())
}

/// The reference's matches in a text, and its first match in some of the lines.
struct Answers<'t> {
    text: &'t [u8],
    matches: Vec<Groups>,
    lines: Vec<(&'t [u8], Option<Groups>)>,
}

impl<'t> Answers<'t> {
    fn new(reference: &Reference, text: &'t [u8], is_utf8: bool) -> Answers<'t> {
        let groups = |found: Match| trimmed(found.pattern(), found.groups());
        let lines = Vec::from_iter(text.split(|&byte| byte == b'\n'));
        let lines = lines.iter().step_by(lines.len().div_ceil(MAX_LINES)).map(|line| {
            let line = &line[..line.len().min(MAX_LINE_LEN)];
            let line = if is_utf8 { line.utf8_chunks().next().map_or(line, |it| it.valid().as_bytes()) } else { line };
            (line, reference.find(line).map(groups))
        });
        Answers { text, matches: reference.find_all(text).into_iter().map(groups).collect(), lines: lines.collect() }
    }

    /// It keeps `searched` at the text or the line that it searches.
    fn check(&self, regex: &Regex, line_calls: usize, searched: &mut &'t [u8]) -> Result<(), String> {
        const JUDGE: &str = "the reference";
        *searched = self.text;
        let spans = Vec::from_iter(self.matches.iter().map(span_of));
        let found = Vec::from_iter(regex.find_iter(self.text).map(|found| (found.pattern(), found.range())));
        compare("find_iter", &found, &spans, JUDGE)?;
        compare("captures_iter", &Vec::from_iter(regex.captures_iter(self.text).map(groups_of)), &self.matches, JUDGE)?;
        compare("is_match", &[regex.is_match(self.text)], &[!spans.is_empty()], JUDGE)?;
        compare("the stream", &streamed(regex, self.text)?, &spans, JUDGE)?;

        for (call, (line, first)) in self.lines.iter().cycle().take(line_calls.max(self.lines.len())).enumerate() {
            *searched = line;
            // Each line meets each kind of call in time.
            match (call + call / self.lines.len() * (1 + 2 * self.lines.len())) % 3 {
                0 => compare("is_match", &[regex.is_match(line)], &[first.is_some()], JUDGE)?,
                1 => {
                    let found = regex.find(line).map(|found| (found.pattern(), found.range()));
                    compare("find", found.as_slice(), first.as_ref().map(span_of).as_slice(), JUDGE)?;
                }
                _ => compare("captures", regex.captures(line).map(groups_of).as_slice(), first.as_slice(), JUDGE)?,
            }
        }
        Ok(())
    }
}

fn streamed(regex: &Regex, mut text: &[u8]) -> Result<Vec<(usize, Range<usize>)>, String> {
    let (mut stream, mut matches) = (regex.stream().tail_limit(usize::MAX), vec![]);
    let mut note = |found: crate::bytes::StreamMatch| {
        matches.push((found.pattern(), found.range().start as usize..found.range().end as usize));
    };
    let mut chunks = CHUNKS.iter().cycle().map_while(|&len| text.split_off(..len.min(text.len()).max(1)));
    let fed = chunks.try_for_each(|chunk| stream.feed(chunk, &mut note));
    fed.and_then(|()| stream.finish(note)).map_err(|error| format!("the stream fails: {error}"))?;
    Ok(matches)
}
