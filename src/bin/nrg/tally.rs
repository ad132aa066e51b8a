//! Totals over the inputs: what the exit status, `--stats` and the closing warnings are made from.

use std::time::Duration;

use crate::notices::Notices;

#[derive(Clone, Copy, Default)]
pub struct Stats {
    pub elapsed: Duration,
    pub searches: u64,
    pub searches_with_match: u64,
    pub bytes_searched: u64,
    pub bytes_printed: u64,
    pub matched_lines: u64,
    pub matches: u64,
}

impl Stats {
    pub fn add(&mut self, other: &Stats) {
        self.elapsed += other.elapsed;
        self.searches += other.searches;
        self.searches_with_match += other.searches_with_match;
        self.bytes_searched += other.bytes_searched;
        self.bytes_printed += other.bytes_printed;
        self.matched_lines += other.matched_lines;
        self.matches += other.matches;
    }

    /// The text of `--stats`, in ripgrep's words.
    pub fn report(&self, total: Duration) -> String {
        let Stats { elapsed, searches, searches_with_match, bytes_searched, bytes_printed, matched_lines, matches } =
            self;
        format!(
            "\n{matches} matches\n{matched_lines} matched lines\n{searches_with_match} files contained matches\n\
             {searches} files searched\n{bytes_printed} bytes printed\n{bytes_searched} bytes searched\n\
             {:.6} seconds spent searching\n{:.6} seconds total\n",
            elapsed.as_secs_f64(),
            total.as_secs_f64()
        )
    }
}

#[derive(Default)]
pub struct Tally {
    pub stats: Stats,
    pub had_error: bool,
    pub notices: Notices,
}

impl Tally {
    pub fn add(&mut self, later: Tally) {
        self.stats.add(&later.stats);
        self.had_error |= later.had_error;
        self.notices.add(later.notices);
    }
}
