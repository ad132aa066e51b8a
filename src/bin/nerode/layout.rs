//! Text that keeps to its line and column.

use unicode_width::UnicodeWidthStr;

/// One very long cell should not push all other rows aside.
const MAX_COLUMN_WIDTH: usize = 60;

/// Rows as lines, with their cells made visible and their columns aligned.
pub fn align(rows: &[Vec<String>]) -> Vec<String> {
    let rows = Vec::from_iter(rows.iter().map(|row| Vec::from_iter(row.iter().map(|cell| visible(cell.chars())))));
    let widest = |column: usize| rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.width()).max();
    let widths = Vec::from_iter((0..).map_while(widest).map(|width| width.min(MAX_COLUMN_WIDTH)));
    let pad = |(cell, width): (&String, &usize)| format!("{cell}{}  ", " ".repeat(width.saturating_sub(cell.width())));
    rows.iter().map(|row| String::from_iter(row.iter().zip(&widths).map(pad)).trim_end().into()).collect()
}

/// The characters, with escapes for those that would not be seen.
pub fn visible(characters: impl IntoIterator<Item = char>) -> String {
    let mut text = String::new();
    for character in characters {
        if character.is_control() { text.extend(character.escape_default()) } else { text.push(character) }
    }
    text
}

/// The first `len` characters, made visible, and a sign if there are more.
pub fn shortened(text: &str, len: usize) -> String {
    visible(text.chars().take(len).chain(text.chars().nth(len).map(|_| '…')))
}
