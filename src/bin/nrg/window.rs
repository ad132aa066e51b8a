//! The part of a long line that `-M` shows.

use std::ops::Range;

use unicode_width::UnicodeWidthChar;

/// The part of `text[line]` that fills `columns` of a terminal with `focus` in its middle, cut between characters.
pub fn window(text: &[u8], line: Range<usize>, focus: Range<usize>, columns: usize) -> Range<usize> {
    let mut window = Window { text, shown: focus.start..focus.start, room: columns };
    window.grow_right(focus.end.min(line.end), 0);
    window.grow_left(line.start, window.room / 2);
    window.grow_right(line.end, 0);
    window.grow_left(line.start, 0);
    window.shown
}

struct Window<'a> {
    text: &'a [u8],
    shown: Range<usize>,
    /// Columns not yet used.
    room: usize,
}

impl Window<'_> {
    fn grow_right(&mut self, limit: usize, spare: usize) {
        while self.shown.end < limit {
            let ahead = &self.text[self.shown.end..limit.min(self.shown.end + char::MAX.len_utf8())];
            let character = ahead.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
            let Some(len) = self.take(character, spare) else { return };
            self.shown.end += len;
        }
    }

    fn grow_left(&mut self, limit: usize, spare: usize) {
        while self.shown.start > limit {
            let behind = &self.text[limit.max(self.shown.start.saturating_sub(char::MAX.len_utf8()))..self.shown.start];
            let last = behind.utf8_chunks().last().filter(|chunk| chunk.invalid().is_empty());
            let Some(len) = self.take(last.and_then(|chunk| chunk.valid().chars().next_back()), spare) else { return };
            self.shown.start -= len;
        }
    }

    /// Makes room for a character, or for a byte that is none, if `spare` columns stay free. Returns its length.
    fn take(&mut self, character: Option<char>, spare: usize) -> Option<usize> {
        let width = character.and_then(UnicodeWidthChar::width).unwrap_or(1);
        self.room = self.room.checked_sub(width).filter(|&room| room >= spare)?;
        Some(character.map_or(1, char::len_utf8))
    }
}
