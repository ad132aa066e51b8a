//! Patterns that are a run of one class, such as `\d+`, `[a-z]{8,13}` or `\b\w+\b`: their matches are read off a
//! bitmask of the text, many at a time, with no branch per byte.

use super::batch::Batch;
use crate::alphabet::{CharMap, CharSet, Reader, holds, utf8};
use crate::nfa::{Found, Input, PatternId};
use crate::simd::{ByteSet, CharMasks, Level, Simd, WIDTH, count_chars, with_simd};
use crate::syntax::Pattern;
use crate::syntax::shape::{self, ClassRun};
use regex_syntax::hir::Look;
use std::ops::Range;

/// The text masked at once: at first a little, for callers that want few matches, then as much as stays in cache.
const MIN_BLOCK: usize = 2 * WIDTH;
const MAX_BLOCK: usize = 32 * WIDTH;

pub struct ClassRuns {
    masks: CharMasks,
    /// For a class beyond ASCII: the sets of characters, and which are in it. Without it `masks.ascii` has any bytes.
    chars: Option<(CharMap, Vec<bool>)>,
    /// In characters.
    min: usize,
    max: usize,
    /// A word boundary at both ends of a class of word characters. Then a match is a whole run.
    boundary: Option<Look>,
    /// The class is the boundary's own, so a run ends at boundaries, unless it follows a stray continuation byte.
    is_all_words: bool,
    reader: Reader,
    level: Level,
}

/// How far an iterator has got.
pub struct RunCursor {
    /// Where the next block begins, and its length.
    at: usize,
    block: usize,
    /// The runs of a block, while the batch gets their matches.
    runs: Vec<usize>,
    /// What is left of a run that has too many matches for one batch, and its length in characters. It ends at `at`.
    rest: Option<(Range<usize>, usize)>,
}

impl RunCursor {
    pub fn new(at: usize) -> RunCursor {
        RunCursor { at, block: MIN_BLOCK, runs: vec![], rest: None }
    }
}

impl ClassRuns {
    /// `None` also for word boundaries around a class that has other than word characters.
    pub fn new(patterns: &[Pattern], reader: &Reader, level: Level) -> Option<ClassRuns> {
        let ClassRun { class, min, max, boundary } = shape::class_run(patterns)?;
        let (ascii, wide) = (class.bytes, class.wide.map(CharSet::new));
        let (word, is_unicode) = (CharSet::word(), boundary == Some(Look::WordUnicode));
        let has_only_words = |wide: &CharSet| is_unicode && wide.wide_ranges().all(|(a, b)| word.contains_all(a, b));
        (boundary.is_none() || (ascii.is_subset(&word.ascii) && wide.as_ref().is_none_or(has_only_words)))
            .then_some(())?;
        let is_all_words = if is_unicode { wide.as_ref() == Some(word) } else { ascii == word.ascii };
        let mut masks = CharMasks::of_bytes(ascii);
        let chars = wide.map(|class| {
            let map = CharMap::new(&[&class]);
            let members: Vec<bool> = map.examples().iter().map(|&example| class.contains(example)).collect();
            let (leads, has) = (class.first_bytes() & !ByteSet::ASCII, |scalar| members[map.set_of(scalar)]);
            masks = CharMasks::new(ascii, leads, has, |first, last| class.contains_all(first, last));
            (map, members)
        });
        Some(ClassRuns { masks, chars, min, max, boundary, is_all_words, reader: *reader, level })
    }

    /// The length of the member of the class that starts at `text[at]`, a byte beyond ASCII, or zero.
    #[inline(always)]
    fn member_len(&self, text: &[u8], at: usize) -> usize {
        let Some((map, members)) = &self.chars else { return 0 };
        utf8::decode(text, at).map_or(0, |c| if members[map.set_of(c.scalar)] { c.len } else { 0 })
    }

    pub fn memory_usage(&self) -> usize {
        size_of::<ClassRuns>() + self.chars.as_ref().map_or(0, |(map, members)| map.memory_usage() + members.len())
    }

    /// Fills the batch with the next matches, if there are any.
    #[inline(never)]
    pub fn fill(&self, input: &Input<'_>, cursor: &mut RunCursor, batch: &mut Batch) {
        if let Some((run, chars)) = cursor.rest.take() {
            cursor.rest = self.cut(input.text, run, chars, batch);
        }
        while batch.edge_count == 0 && cursor.at < input.end {
            let first = cursor.at;
            let is_ascii = self.find_runs(&input.text[..input.end], cursor, batch);
            let is_empty = batch.edge_count == 0;
            self.select_matches(input, cursor, batch, first, is_ascii);
            if is_empty && cursor.at < input.end {
                cursor.at =
                    self.level.skip(&!(self.masks.ascii | self.masks.leads), &input.text[..input.end], cursor.at);
                // After a long skip the next run is likely alone as well.
                cursor.block = if cursor.at - first > 2 * MAX_BLOCK { MIN_BLOCK } else { cursor.block };
            }
        }
    }

    /// Lists the longest runs that start in the next block and have at least `min` bytes, or a vector's worth. Says
    /// whether they and their neighbors are sure to be ASCII.
    fn find_runs(&self, text: &[u8], cursor: &mut RunCursor, batch: &mut Batch) -> bool {
        let mut masks = [0; MAX_BLOCK / WIDTH + 1];
        let (first, erosion) = (cursor.at, self.min.min(WIDTH) - 1);
        let mut is_ascii = text[first.saturating_sub(1)].is_ascii();
        // A run that reaches past the block is followed into further ones.
        let (mut inside, mut len) = (0, 0);
        loop {
            let (mut base, rest) = (cursor.at, &text[cursor.at..]);
            let words = cursor.block.min(rest.len() + 1).div_ceil(WIDTH);
            let masks = &mut masks[..=words];
            // A block may begin inside a character that the last one began.
            let spill = if base > first { self.spill(text, base) } else { 0 };
            is_ascii &= self.masks.mask(self.level, rest, masks, |at| self.member_len(rest, at));
            masks[0] |= spill;
            batch.reserve((len + (words + 1) * WIDTH).div_ceil(2));
            self.level.erode(masks, erosion);
            len += self.level.edges(&masks[..words], &mut inside, base, &mut batch.edges[len..]);
            base += words * WIDTH;
            (cursor.at, cursor.block) = (base, (2 * cursor.block).min(MAX_BLOCK));
            if len % 2 == 0 || len > 1 {
                break;
            }
        }
        if erosion > 0 {
            batch.edges[..len].iter_mut().skip(1).step_by(2).for_each(|end| *end += erosion);
        }
        if len % 2 == 1 {
            len -= 1;
            cursor.at = batch.edges[len];
        } else {
            // The next block must not begin inside the last run, or inside a character.
            let last_end = len.checked_sub(1).map_or(first, |last| batch.edges[last]);
            cursor.at = self.resume_at(text, cursor.at).max(last_end);
        }
        batch.edge_count = len;
        is_ascii
    }

    /// The mask of the bytes from `at` on that belong to a member which starts before.
    fn spill(&self, text: &[u8], at: usize) -> u64 {
        let start = self.resume_at(text, at);
        if start == at { 0 } else { ((1 << self.member_len(text, start)) - 1) >> (at - start) }
    }

    /// The start of the character that `at` lies in.
    fn resume_at(&self, text: &[u8], at: usize) -> usize {
        let enclosing = (self.chars.is_some() && at < text.len()).then(|| utf8::decode_back(text, at)).flatten();
        enclosing.filter(|(start, c)| at < start + c.len).map_or(at, |(start, _)| start)
    }

    /// Replaces the runs of the block that began at `first` by the matches in them, unless those are the same.
    fn select_matches(
        &self,
        input: &Input<'_>,
        cursor: &mut RunCursor,
        batch: &mut Batch,
        first: usize,
        is_ascii: bool,
    ) {
        // Where the search is cut off, a run ends but a word may not.
        let is_inner = first > input.start && cursor.at + WIDTH < input.end;
        let is_implied = is_inner && self.is_all_words && (is_ascii || self.boundary == Some(Look::WordAscii));
        let (text, look) = (input.text, self.boundary.filter(|_| !is_implied));
        let counts_bytes = is_ascii || self.chars.is_none();
        if look.is_none() && self.max == usize::MAX && (self.min == 1 || (counts_bytes && self.min <= WIDTH)) {
            return;
        }
        let is_boundary = |look, at: usize| {
            let after = if at < text.len() { self.reader.unit(text, at).ahead } else { Default::default() };
            holds(look, self.reader.behind(text, at), after)
        };
        let is_word = |look, start: usize, end: usize| {
            let is_inner = start > input.start && end + 4 <= input.end && !utf8::is_continuation(text[start - 1]);
            (self.is_all_words && is_inner) || (is_boundary(look, start) && is_boundary(look, end))
        };
        let counts = !counts_bytes && (self.min > 1 || self.max != usize::MAX);
        std::mem::swap(&mut cursor.runs, &mut batch.edges);
        let (runs, rest, at) =
            (&cursor.runs[..std::mem::take(&mut batch.edge_count)], &mut cursor.rest, &mut cursor.at);
        batch.reserve(runs.first().map_or(0, |first| (runs[runs.len() - 1] - first) / self.min).min(MAX_BLOCK));
        with_simd!(self.level, |simd| for &[start, end] in runs.as_chunks().0 {
            let chars = if counts { count_chars(simd, text, start..end) } else { end - start };
            let is_refused =
                self.boundary.is_some() && (chars > self.max || look.is_some_and(|look| !is_word(look, start, end)));
            if !is_refused && let Some(left) = self.cut(text, start..end, chars, batch) {
                // The runs after this one will be found again.
                (*rest, *at) = (Some(left), end);
                return;
            }
        })
    }

    /// Adds the matches in a run of so many characters. Once the batch has as many as a block has bytes, it returns the rest.
    #[inline(always)]
    fn cut(
        &self,
        text: &[u8],
        Range { mut start, end }: Range<usize>,
        mut chars: usize,
        batch: &mut Batch,
    ) -> Option<(Range<usize>, usize)> {
        let is_narrow = chars == end - start;
        while chars >= self.min && batch.len() < MAX_BLOCK {
            let len = match chars > self.max {
                false => end - start,
                true if is_narrow => self.max,
                true => (0..self.max).fold(0, |len, _| len + text[start + len].leading_ones().max(1) as usize),
            };
            batch.push(Found { start, end: start + len, pattern: PatternId(0) });
            (start, chars) = (start + len, chars.saturating_sub(self.max));
        }
        (chars >= self.min).then_some((start..end, chars))
    }
}
