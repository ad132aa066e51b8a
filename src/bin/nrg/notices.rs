//! Why matches may have been missed. The reasons are gathered over all inputs, and told once at the end.

use std::collections::BTreeSet;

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
    /// A file is not UTF-8. Unless an encoding is known to find more, it only adds to the count of another file's warning.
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

    /// `formats` are those of all the files that have this kind of reason.
    fn explanation(self, formats: &BTreeSet<&str>) -> String {
        match self {
            Reason::Compressed => "compressed, so not searched; add --search-zip".to_owned(),
            Reason::Unreadable(_) => {
                let formats = Vec::from_iter(formats.iter().copied()).join(" or ");
                format!("not searched, as nrg does not open {formats} data; unpack it first")
            }
            Reason::TakenForBinary => {
                "has a match, but was skipped as binary for a NUL byte; -a searches it".to_owned()
            }
            Reason::NotUtf8(encoding) => {
                let example = encoding.and_then(Encoding::label).unwrap_or_default().to_ascii_lowercase();
                format!("not UTF-8, so matches may be missed; name the encoding with --encoding (such as {example})")
            }
            Reason::Decomposed => {
                "accents can be written in two ways, so matches may be missed; --normalize finds both".to_owned()
            }
            Reason::CrLineEnds => {
                r"lines end in CR alone, so all are searched as one; convert with tr '\r' '\n'".to_owned()
            }
        }
    }
}

/// The files that share a kind of reason.
#[derive(Default)]
struct Files {
    /// The first that is worth a warning by itself, with its reason.
    first: Option<(String, Reason)>,
    count: u64,
    formats: BTreeSet<&'static str>,
}

#[derive(Default)]
pub struct Notices([Files; KINDS]);

impl Notices {
    pub fn note(&mut self, reason: Reason, name: &[u8]) {
        let files = &mut self.0[reason.kind()];
        files.count += 1;
        if files.first.is_none() && !matches!(reason, Reason::NotUtf8(None)) {
            files.first = Some((String::from_utf8_lossy(name).into_owned(), reason));
        }
        if let Reason::Unreadable(format) = reason {
            files.formats.insert(format);
        }
    }

    pub fn add(&mut self, later: Notices) {
        self.0.iter_mut().zip(later.0).for_each(|(files, later)| files.add(later));
    }

    pub fn lines(&self) -> impl Iterator<Item = String> {
        let mut kinds = self.0.iter();
        let lines = KINDS_IN_LINE.map(|count| Vec::from_iter(kinds.by_ref().take(count).filter_map(Files::sentence)));
        lines.into_iter().filter(|sentences| !sentences.is_empty()).map(|sentences| sentences.join(". "))
    }
}

impl Files {
    fn add(&mut self, mut later: Files) {
        self.first = self.first.take().or(later.first);
        self.count += later.count;
        self.formats.append(&mut later.formats);
    }

    fn sentence(&self) -> Option<String> {
        let (name, reason) = self.first.as_ref()?;
        let explanation = reason.explanation(&self.formats);
        Some(match self.count - 1 {
            0 => format!("{name}: {explanation}"),
            1 => format!("{name} and 1 more file: {explanation}"),
            others => format!("{name} and {others} more files: {explanation}"),
        })
    }
}
