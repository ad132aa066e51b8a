//! Which lines of a block match. The patterns must never match the line terminator, and use only line anchors.

use super::Engine;
use super::matcher::{Exists, Matcher};
use crate::nfa::Input;
use std::ops::ControlFlow;

/// Lanes need no attempt to know that a line matches, so a true hit of the filter costs this many steps more.
const STEPS_PER_LINE: usize = 8;

impl Engine {
    /// Appends one offset in each matching line, from its start to its terminator.
    pub fn matching_lines(&self, block: &[u8], hits: &mut Vec<usize>) {
        _ = self.visit_lines(block, true, |hit| {
            hits.push(hit);
            ControlFlow::Continue(())
        });
    }

    pub fn count_matching_lines(&self, block: &[u8]) -> usize {
        let mut count = 0;
        _ = self.visit_lines(block, true, |_| {
            count += 1;
            ControlFlow::Continue(())
        });
        count
    }

    pub fn first_matching_line(&self, block: &[u8]) -> Option<usize> {
        self.visit_lines(block, false, ControlFlow::Break).break_value()
    }

    fn visit_lines(
        &self,
        block: &[u8],
        reads_all: bool,
        mut visit: impl FnMut(usize) -> ControlFlow<usize>,
    ) -> ControlFlow<usize> {
        let terminator = self.config.syntax.line_terminator;
        // No line follows the last terminator.
        let Some(&last) = block.last() else { return ControlFlow::Continue(()) };
        let end = block.len() - usize::from(last == terminator);
        let mut matcher = Matcher::new(self, Input { end, ..Input::new(block) });
        matcher.windows.reads_all = reads_all;
        let mut at = 0;
        while at <= end
            && let Some(found) = matcher.find(at, &mut Exists)
        {
            visit(found.end)?;
            matcher.windows.waste(STEPS_PER_LINE);
            at = found.end + memchr::memchr(terminator, &block[found.end..]).unwrap_or(block.len()) + 1;
        }
        ControlFlow::Continue(())
    }
}
