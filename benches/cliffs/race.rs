//! Timing one case beside the `regex` crate.

use crate::cases::{Call, Case};
use anyhow::{Result, ensure};
use std::cell::Cell;
use std::hint::black_box;
use std::time::{Duration, Instant};

/// What a read from a pipe or a socket often gives.
const CHUNK: usize = 4096;
/// A ratio below this may be noise or a cliff, so it is timed again.
const SUSPECT: f64 = 1.0;
/// A round repeats a search that takes less than this, as the clock could not time it.
const MIN_ROUND: Duration = Duration::from_micros(20);
/// A race has up to three heats. Each has a time to warm up, in which the engine may change its plan, a number of rounds,
/// and a ratio that needs no further heat.
const HEATS: [(Duration, usize, f64); 3] =
    [(Duration::from_micros(500), 1, 2.0 * SUSPECT), (Duration::ZERO, 3, SUSPECT), (Duration::from_millis(5), 9, 0.0)];
/// So that a cliff does not take minutes, no further round of a heat begins after this.
const MAX_HEAT: Duration = Duration::from_millis(30);

/// What is compared.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    /// Searches of a slice, once the plan has settled.
    Hot,
    /// Building, and the first search.
    Cold,
    /// Our stream against the slice in `regex`, and against our own.
    Stream,
    StreamToSlice,
}

impl Measure {
    pub const ALL: [Measure; 4] = [Measure::Hot, Measure::Cold, Measure::Stream, Measure::StreamToSlice];

    pub fn name(self) -> &'static str {
        ["slice", "cold", "stream", "stream/slice"][self as usize]
    }
}

fn mix(digest: u64, offset: usize) -> u64 {
    digest.rotate_left(5) ^ offset as u64
}

/// A digest of all that the call finds. The two crates have the same methods, but no trait in common.
macro_rules! search {
    ($regex:expr, $call:expr, $text:expr, $lines:expr) => {{
        let (regex, text): (_, &[u8]) = ($regex, black_box($text));
        macro_rules! groups {
            ($digest:expr, $span_of:expr) => {
                (0..regex.captures_len()).map($span_of).fold($digest, |digest, span| {
                    span.map_or(mix(digest, usize::MAX), |(start, end)| mix(mix(digest, start), end))
                })
            };
        }
        match $call {
            Call::FindIter => {
                regex.find_iter(text).fold(0, |digest, found| mix(mix(digest, found.start()), found.end()))
            }
            Call::LineMatches => $lines.iter().fold(0, |digest, line| mix(digest, regex.is_match(line).into())),
            Call::CapturesIter => regex.captures_iter(text).fold(0, |digest, found| {
                groups!(digest, |index| found.get(index).map(|group| (group.start(), group.end())))
            }),
            Call::LineCaptures => {
                let mut spans = regex.capture_locations();
                $lines.iter().fold(0, |digest, line| match regex.captures_read(&mut spans, line) {
                    Some(_) => groups!(digest, |index| spans.get(index)),
                    None => mix(digest, 0),
                })
            }
        }
    }};
}

/// One case, compiled by both engines, which agree on it.
pub struct Race<'c> {
    case: &'c Case<'c>,
    lines: Vec<&'c [u8]>,
    pub ours: nerode::bytes::Regex,
    theirs: regex::bytes::Regex,
    expected: u64,
    /// Our speed over theirs, for building and searching once.
    cold: f64,
}

impl<'c> Race<'c> {
    /// `None` if `regex` refuses the pattern.
    pub fn new(case: &'c Case<'c>) -> Result<Option<Race<'c>>> {
        let (text, lines) =
            (case.text.content.as_bytes(), Vec::from_iter(case.text.content.lines().map(str::as_bytes)));
        let started = Instant::now();
        let Ok(theirs) = regex::bytes::Regex::new(&case.pattern) else { return Ok(None) };
        let (expected, their_time) = (search!(&theirs, case.call, text, lines), started.elapsed());
        let ours = nerode::bytes::Regex::new(&case.pattern)?;
        let found = search!(&ours, case.call, text, lines);
        let cold = their_time.div_duration_f64(started.elapsed() - their_time);
        let race = Race { case, lines, ours, theirs, expected, cold };
        // The second search may have another plan.
        ensure!(found == expected && race.our_slice() == expected, "the results differ: {case}");
        Ok(Some(race))
    }

    fn their_slice(&self) -> u64 {
        search!(&self.theirs, self.case.call, self.case.text.content.as_bytes(), self.lines)
    }

    pub fn our_slice(&self) -> u64 {
        search!(&self.ours, self.case.call, self.case.text.content.as_bytes(), self.lines)
    }

    fn our_stream(&self) -> u64 {
        let (mut stream, mut digest) = (self.ours.stream(), 0);
        let mut note = |found: nerode::bytes::StreamMatch| {
            digest = mix(mix(digest, found.range().start as usize), found.range().end as usize);
        };
        let fed = self.case.text.content.as_bytes().chunks(CHUNK).try_for_each(|chunk| stream.feed(chunk, &mut note));
        fed.and_then(|()| stream.finish(note)).expect("the text is shorter than the tail may be");
        digest
    }

    /// Our speed over the other's, unless the measure does not apply. A stream cannot skip to the end of its text or
    /// leave it unread, so patterns that are anchored to the text have no ratio for streams.
    pub fn ratio(&self, measure: Measure) -> Result<Option<f64>> {
        let other: &dyn Fn() -> u64 = match measure {
            Measure::Hot => return Ok(Some(race(&|| self.our_slice(), &|| self.their_slice()))),
            Measure::Cold if self.cold >= SUSPECT => return Ok(Some(self.cold)),
            Measure::Cold => {
                return Ok(median((0..3).filter_map(|_| Some(Race::new(self.case).ok()??.cold)).collect()));
            }
            _ if self.case.call != Call::FindIter || is_anchored(&self.case.pattern) => return Ok(None),
            Measure::Stream => &|| self.their_slice(),
            Measure::StreamToSlice => &|| self.our_slice(),
        };
        let agrees = Cell::new(true);
        let stream = || {
            let found = self.our_stream();
            agrees.set(agrees.get() && found == self.expected);
            found
        };
        let ratio = race(&stream, other);
        ensure!(agrees.get(), "the stream's results differ: {}", self.case);
        Ok(Some(ratio))
    }

    /// Ours and theirs, in bytes per second.
    pub fn speeds(&self) -> [f64; 2] {
        let searches: [&dyn Fn() -> u64; 2] = [&|| self.our_slice(), &|| self.their_slice()];
        let best = |search| (0..5).map(|_| seconds(search, MIN_ROUND)).fold(f64::INFINITY, f64::min);
        searches.map(|search| self.case.text.content.len() as f64 / best(search))
    }
}

fn is_anchored(pattern: &str) -> bool {
    use regex_syntax::hir::Look;
    regex_syntax::ParserBuilder::new().utf8(false).build().parse(pattern).is_ok_and(|hir| {
        hir.properties().look_set_prefix().contains(Look::Start)
            || hir.properties().look_set_suffix().contains(Look::End)
    })
}

/// What one search takes, of as many as fill the time.
fn seconds(search: &dyn Fn() -> u64, time: Duration) -> f64 {
    let (started, mut searches) = (Instant::now(), 0);
    while searches == 0 || started.elapsed() < time {
        (0..=searches).for_each(|_| _ = black_box(search()));
        searches = 2 * searches + 1;
    }
    started.elapsed().as_secs_f64() / f64::from(searches)
}

/// A machine's speed can change at any moment. So the two take turns, and each round gives a ratio of its own.
fn race(ours: &dyn Fn() -> u64, other: &dyn Fn() -> u64) -> f64 {
    let mut ratio = 0.0;
    for (warm_up, rounds, enough) in HEATS {
        seconds(ours, warm_up);
        let started = Instant::now();
        let in_time = (0..rounds).take_while(|&round| round == 0 || started.elapsed() < MAX_HEAT);
        let ratios = in_time.map(|_| seconds(other, MIN_ROUND) / seconds(ours, MIN_ROUND));
        ratio = median(ratios.collect()).unwrap_or_default();
        if ratio >= enough {
            break;
        }
    }
    ratio
}

fn median(mut ratios: Vec<f64>) -> Option<f64> {
    ratios.sort_by(f64::total_cmp);
    ratios.get(ratios.len() / 2).copied()
}
