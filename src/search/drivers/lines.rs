//! Which lines of a block match. After a match the search goes on with the next line.

use super::search::Search;
use crate::nfa::{Found, Input};
use crate::search::confirm::Exists;
use crate::search::engine::Engine;
use crate::search::plan::MIN_BLOCK_TEXT;
use crate::search::scan::{Position, Sink};
use crate::simd::{ByteSet, Level, Simd, with_simd};
use std::ops::ControlFlow;

/// Collects one offset in each matching line. It is not generic, so that the loop is compiled for lines only once.
struct Lines<'t> {
    block: &'t [u8],
    in_line: ByteSet,
    level: Level,
    offsets: Vec<usize>,
    reads_all: bool,
}

impl Sink for Lines<'_> {
    const READS_MARKS: bool = true;

    #[inline(always)]
    fn take(&mut self, found: Found, position: &mut Position) -> bool {
        self.offsets.push(found.end);
        position.at = self.level.skip(&self.in_line, self.block, found.end) + 1;
        self.reads_all && self.offsets.len() < MIN_BLOCK_TEXT
    }
}

#[inline(never)]
fn advance(search: &mut Search<'_, '_>, lines: &mut Lines<'_>) {
    search.advance(&mut Exists, lines);
}

/// Visits masks of offsets, counted from a base, that have one bit in each matching line. Returns what `visit` breaks with.
pub(super) fn visit(
    engine: &Engine,
    block: &[u8],
    reads_all: bool,
    mut visit: impl FnMut(usize, u64) -> ControlFlow<usize>,
) -> Option<usize> {
    let (terminator, level) = (engine.automata.syntax.line_terminator, engine.automata.options.level);
    // No line follows the last terminator.
    let input = Input { end: block.len() - usize::from(*block.last()? == terminator), ..Input::new(block) };
    // Whoever searches lines waits for all of them, so no pause is too long.
    let parts = engine.planner.parts_within(&engine.automata, block, usize::MAX);
    let mut search = Search::new(engine, parts, &input, if reads_all { block.len() } else { MIN_BLOCK_TEXT });
    let mut lines = Lines { block, in_line: !ByteSet::of(terminator), level, offsets: vec![], reads_all };
    let mut visit_all = || {
        while !search.is_done() {
            let (at, visit) = (search.scan.state.position.at, &mut visit);
            let Some(marks) = search.scan.source.marks_at(at) else {
                advance(&mut search, &mut lines);
                lines.offsets.drain(..).try_for_each(|offset| visit(offset, 1))?;
                continue;
            };
            // What lanes have marked needs no work per line.
            let (last, (base, words)) = (marks.last(), marks.take_from(at));
            let is_last_marked = words[words.len() - 1] >> ((last - base) % 64) == 1;
            let is_open = level.mark_line_ends(&block[base..block.len().min(last + 1)], terminator, words);
            let (whole, visit_mask) = (&words[..(block.len() - base).div_ceil(64).min(words.len())], &mut *visit);
            // Only for the scalar instructions that come with the vectors.
            with_simd!(level, |_simd| (base..)
                .step_by(64)
                .zip(whole)
                .try_for_each(|(base, &mask)| visit_mask(base, mask)))?;
            search.scan.state.position.at = last + 1;
            if is_open || (is_last_marked && last == block.len()) {
                visit(last, 1)?;
                search.scan.state.position.at = level.skip(&lines.in_line, block, last) + 1;
            }
        }
        ControlFlow::Continue(())
    };
    visit_all().break_value()
}
