//! Totals over the inputs: what the exit status, `--stats` and the closing warnings are made from.

use std::time::Duration;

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

/// A reason why matches may have been missed in a file.
#[derive(Clone, Copy)]
pub enum Oddity {
    NotUtf8,
    CrLineEnds,
}

impl Oddity {
    const ALL: [Oddity; 2] = [Oddity::NotUtf8, Oddity::CrLineEnds];

    pub fn warning(self, files: &str) -> String {
        let explanation = match self {
            Oddity::NotUtf8 => {
                "not UTF-8, so matches may be missed; name the encoding with --encoding (such as latin1)"
            }
            Oddity::CrLineEnds => r"lines end in CR alone, so all are searched as one; convert with tr '\r' '\n'",
        };
        format!("{files}: {explanation}")
    }
}

/// The files of folders that share an oddity.
#[derive(Default)]
struct Odd {
    first: Option<String>,
    count: u64,
}

#[derive(Default)]
pub struct Tally {
    pub stats: Stats,
    pub had_error: bool,
    odd: [Odd; Oddity::ALL.len()],
}

impl Tally {
    pub fn note(&mut self, oddity: Oddity, name: &str) {
        let odd = &mut self.odd[oddity as usize];
        odd.first.get_or_insert_with(|| name.to_owned());
        odd.count += 1;
    }

    pub fn add(&mut self, later: Tally) {
        self.stats.add(&later.stats);
        self.had_error |= later.had_error;
        for (odd, later) in self.odd.iter_mut().zip(later.odd) {
            *odd = Odd { first: odd.first.take().or(later.first), count: odd.count + later.count };
        }
    }

    /// One warning for each kind of oddity that was noted.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        Oddity::ALL.into_iter().zip(&self.odd).filter_map(|(oddity, Odd { first, count })| {
            let first = first.as_ref()?;
            Some(oddity.warning(&match count {
                1 => first.clone(),
                2 => format!("{first} and 1 more file"),
                _ => format!("{first} and {} more files", count - 1),
            }))
        })
    }
}
