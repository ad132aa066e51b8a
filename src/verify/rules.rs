//! A list of rules, as a set and as one regex, against each of its rules searched alone.

use super::differential::engine_options;
use super::hot::{groups_of, span_of, trimmed};
use super::look::is_continuation;
use super::report::{compare, describe_panic};
use super::{Case, Discrepancy};
use crate::bytes::{Regex, RegexSet};
use crate::harness::{self, Engine, Groups, Search};
use crate::simd::Level;
use crate::syntax::Error;
use std::cmp::Reverse;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// In the second round, what a list builds only once it is needed is there.
const ROUNDS: usize = 2;
/// To tell the matches of the whole list, a rule may have to be searched again after each. So only these are compared.
const MAX_MATCHES: usize = 200;
const JUDGE: &str = "each rule alone";

/// Searches the texts of `case` with its patterns as a [`RegexSet`] and as one [`Regex`], at each SIMD level. It compares
/// with what the engine finds for each pattern alone, which [`check_engines`](super::check_engines) tests. A panic of the
/// engine is a discrepancy too.
pub fn check_rules(case: &Case) -> Result<Option<Discrepancy>, Error> {
    let (options, mut text) = (engine_options(&case.options), &[][..]);
    let problem = catch_unwind(AssertUnwindSafe(|| {
        let rules = Result::<Vec<_>, _>::from_iter(case.patterns.iter().map(|rule| Engine::new(&[rule], options)))?;
        let answers = case.texts.iter().inspect(|&next| text = next).map(|text| Answers::new(&rules, text, case));
        let answers = Vec::from_iter(answers);
        for &level in Level::available() {
            let options = harness::Options { level, ..options };
            let (set, regex) = (options.set(&case.patterns)?, options.regex(&case.patterns)?);
            for answers in answers.iter().cycle().take(ROUNDS * answers.len()) {
                text = answers.text;
                if let Err(problem) = answers.check(&set, &regex) {
                    return Ok(Some(format!("a list at level {level:?}: {problem}")));
                }
            }
        }
        Ok(None)
    }));
    let problem = problem.unwrap_or_else(|panic| Ok::<_, Error>(Some(describe_panic(&*panic))))?;
    Ok(problem.map(|problem| Discrepancy::on(text, problem)))
}

/// What follows for one text from the matches of the single rules.
struct Answers<'t> {
    text: &'t [u8],
    /// The rules that match from each of some positions on.
    matching: Vec<(usize, Vec<usize>)>,
    /// The first matches of the list as one regex.
    leftmost: Vec<Groups>,
    /// All matches of all rules, by their starts and then by their rules.
    each: Vec<Groups>,
}

impl<'t> Answers<'t> {
    fn new(rules: &[Engine], text: &'t [u8], case: &Case) -> Answers<'t> {
        let middle = (text.len() / 2..text.len()).find(|&at| !is_continuation(text[at])).unwrap_or(text.len());
        let matching = [0, middle].map(|at| {
            (at, Vec::from_iter((0..rules.len()).filter(|&rule| rules[rule].is_match(&search_from(text, at)))))
        });
        let own = |(rule, engine): (usize, &Engine)| {
            let matches = engine.captures_all(&Search::new(text)).into_iter();
            matches.map(move |(_, groups)| trimmed(rule, groups.into_iter()))
        };
        let mut each = Vec::from_iter(rules.iter().enumerate().flat_map(own));
        each.sort_by_key(|found| span_of(found).1.start);
        Answers { text, each, matching: matching.into(), leftmost: leftmost(rules, text, case.options.longest) }
    }

    fn check(&self, set: &RegexSet, regex: &Regex) -> Result<(), String> {
        for (at, rules) in &self.matching {
            let found = Vec::from_iter(set.matches_at(self.text, *at));
            compare(&format!("matches_at {at}"), &found, rules, JUDGE)?;
            let found = [set.is_match_at(self.text, *at), regex.is_match_at(self.text, *at)];
            compare(&format!("is_match_at {at} of the set and the regex"), &found, &[!rules.is_empty(); 2], JUDGE)?;
        }
        let found = set.find_each(self.text).map(|found| (found.pattern(), found.range()));
        compare("find_each", &Vec::from_iter(found), &Vec::from_iter(self.each.iter().map(span_of)), JUDGE)?;
        let found = Vec::from_iter(set.captures_each(self.text).take(MAX_MATCHES).map(groups_of));
        compare("captures_each", &found, &self.each[..self.each.len().min(MAX_MATCHES)], JUDGE)?;
        let first = self.each.iter().min_by_key(|(rule, _)| rule).cloned();
        compare("first_captures", set.first_captures(self.text).map(groups_of).as_slice(), first.as_slice(), JUDGE)?;

        let found = regex.find_iter(self.text).take(MAX_MATCHES).map(|found| (found.pattern(), found.range()));
        compare("find_iter", &Vec::from_iter(found), &Vec::from_iter(self.leftmost.iter().map(span_of)), JUDGE)?;
        let found = regex.captures_iter(self.text).take(MAX_MATCHES).map(groups_of);
        compare("captures_iter", &Vec::from_iter(found), &self.leftmost, JUDGE)
    }
}

fn search_from(text: &[u8], at: usize) -> Search<'_> {
    Search { range: at..text.len(), ..Search::new(text) }
}

/// Of the rules' next matches the leftmost wins, then the longest if that is asked for, and then the earliest rule's.
fn leftmost(rules: &[Engine], text: &[u8], longest: bool) -> Vec<Groups> {
    let find = |rule: &Engine, at| rule.find(&search_from(text, at)).map(|(_, span)| span);
    let (mut next, mut matches) = (Vec::from_iter(rules.iter().map(|rule| find(rule, 0))), vec![]);
    let mut last_end = None;
    while matches.len() < MAX_MATCHES {
        let spans = next.iter().enumerate().filter_map(|(rule, span)| Some((rule, span.clone()?)));
        let Some((rule, span)) = spans.min_by_key(|(_, span)| (span.start, Reverse(longest.then_some(span.end))))
        else {
            break;
        };
        // An empty match may not touch the match before it.
        if last_end.replace(span.end) != Some(span.end) {
            let groups = rules[rule].captures(&search_from(text, span.start)).map_or(vec![None], |(_, groups)| groups);
            matches.push(trimmed(rule, [Some(span.clone())].into_iter().chain(groups.into_iter().skip(1))));
        }
        let at = span.end.max(span.start + 1);
        for (rule, next) in
            rules.iter().zip(&mut next).filter(|(_, next)| next.as_ref().is_some_and(|it| it.start < at))
        {
            *next = (at <= text.len()).then(|| find(rule, at)).flatten();
        }
    }
    matches
}
