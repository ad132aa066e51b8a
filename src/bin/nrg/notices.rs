//! Why matches may have been missed. The reasons are gathered over all inputs, and told once at the end.

use nerode::scan::Encoding;

/// A reason why matches may have been missed in a file.
#[derive(Clone, Copy)]
pub enum Reason {
    /// A file of a folder is compressed, and `--search-zip` was not given.
    Compressed,
    /// A file is compressed in this format, and no option opens it.
    Unreadable(&'static str),
    /// A file of a folder has a match, but was skipped for a NUL in its text.
    TakenForBinary,
    /// A file is not UTF-8. If an encoding is known to find more, this is it.
    NotUtf8(Option<Encoding>),
    Decomposed,
    CrLineEnds,
}

/// The kinds of reason that share a line: files that were skipped, text that is written otherwise, and line ends.
const KINDS_IN_LINE: [usize; 3] = [3, 2, 1];
const KINDS: usize = 6;

impl Reason {
    fn kind(self) -> usize {
        match self {
            Reason::Compressed => 0,
            Reason::Unreadable(_) => 1,
            Reason::TakenForBinary => 2,
            Reason::NotUtf8(_) => 3,
            Reason::Decomposed => 4,
            Reason::CrLineEnds => 5,
        }
    }

    /// `None` for a reason that is not worth a warning by itself.
    fn explanation(self) -> Option<String> {
        Some(match self {
            Reason::Compressed => "compressed, so not searched; add --search-zip".to_owned(),
            Reason::Unreadable(format) => format!("not searched, as nrg does not open {format} data; unpack it first"),
            Reason::TakenForBinary => {
                "has a match, but was skipped as binary for a NUL byte; -a searches it".to_owned()
            }
            Reason::NotUtf8(encoding) => format!(
                "not UTF-8, so matches may be missed; name the encoding with --encoding (such as {})",
                encoding?.label()?.to_ascii_lowercase()
            ),
            Reason::Decomposed => {
                "accents are composed otherwise than in the pattern, so matches may be missed; add --normalize"
                    .to_owned()
            }
            Reason::CrLineEnds => {
                r"lines end in CR alone, so all are searched as one; convert with tr '\r' '\n'".to_owned()
            }
        })
    }
}

/// The files that share a kind of reason.
#[derive(Default)]
struct Files {
    /// Each different explanation, with the first file that it holds for.
    examples: Vec<Example>,
    count: u64,
}

struct Example {
    name: String,
    explanation: String,
}

#[derive(Default)]
pub struct Notices([Files; KINDS]);

impl Notices {
    pub fn note(&mut self, reason: Reason, name: &[u8]) {
        let example = |explanation| Example { name: String::from_utf8_lossy(name).into_owned(), explanation };
        self.0[reason.kind()].add(Files { examples: Vec::from_iter(reason.explanation().map(example)), count: 1 });
    }

    pub fn add(&mut self, later: Notices) {
        self.0.iter_mut().zip(later.0).for_each(|(files, later)| files.add(later));
    }

    pub fn lines(&self) -> impl Iterator<Item = String> {
        let mut kinds = self.0.iter();
        let lines = KINDS_IN_LINE.map(|count| Vec::from_iter(kinds.by_ref().take(count).flat_map(Files::sentences)));
        lines.into_iter().filter(|sentences| !sentences.is_empty()).map(|sentences| sentences.join(". "))
    }
}

impl Files {
    /// Enough to name the formats of a few files, and few enough to read.
    const MOST_EXAMPLES: usize = 5;

    fn add(&mut self, later: Files) {
        self.count += later.count;
        for example in later.examples {
            let is_new = self.examples.iter().all(|known| known.explanation != example.explanation);
            if is_new && self.examples.len() < Files::MOST_EXAMPLES {
                self.examples.push(example);
            }
        }
    }

    /// One for each example. The last stands for all other files too.
    fn sentences(&self) -> impl Iterator<Item = String> {
        self.examples.iter().zip(1..).map(|(Example { name, explanation }, told)| match self.count - told {
            others if others == 0 || told < self.examples.len() as u64 => format!("{name}: {explanation}"),
            1 => format!("{name} and 1 more file: {explanation}"),
            others => format!("{name} and {others} more files: {explanation}"),
        })
    }
}
