//! Random patterns, in shapes that reach the fast paths of a regex engine.

use super::program::{Program, Style};
use super::texts::Texts;
use super::{Case, Options};
use fastrand::Rng;

/// Which syntax the patterns use, and what the texts hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// The syntax of the `regex` crate under any options, on any bytes.
    #[default]
    Full,
    /// The same syntax, without what a grep reads in its own way: line ends in patterns, `\A`, `\z`, and options.
    /// Texts are UTF-8 without NUL, CR or a byte-order mark.
    Lines,
    /// What POSIX extended expressions have in common with Perl's and the `regex` crate's. Texts are ASCII.
    Posix,
}

/// What is large about the cases.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scale {
    /// Nothing: they have a few patterns at most, and seldom a text of more than a few kilobytes.
    #[default]
    Small,
    /// They also have texts of up to 256 KiB in all, which change character midway. See [`check_hot`](super::check_hot).
    LongTexts,
    /// They are lists of up to some hundred rules. See [`check_rules`](super::check_rules).
    ManyRules,
}

/// An endless supply of [`Case`]s whose texts match, or nearly match. The seed decides them all, though another version
/// of this crate may give other cases for it.
///
/// ```
/// use nerode::verify::{Dialect, Generator, Reference};
///
/// for case in Generator::new(1, Dialect::Lines).take(20) {
///     let reference = Reference::new(&case.patterns, &case.options)?;
///     let yours = regex::bytes::Regex::new(&case.patterns[0]).unwrap();
///     for text in &case.texts {
///         assert_eq!(yours.is_match(text), reference.find(text).is_some());
///     }
/// }
/// # Ok::<(), nerode::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Generator {
    rng: Rng,
    dialect: Dialect,
    scale: Scale,
}

/// Choices for each dialect, each of which also has those before it: POSIX, lines, full.
type Menu = [&'static [&'static str]; 3];

const LETTERS: Menu = [
    &["a", "a", "a", "b", "b", "b", "c", "k", "s", "x", "Z", "0", "1", " ", "_", "-", "@", r"\."],
    &["é", "ß", "я", "Я", "€", "中", "😀"],
    &[r"\n", r"\r", r"(?-u:\xFF)", r"(?-u:\xC3)", r"(?-u:\xA9)"],
];
const CLASSES: Menu = [
    &[".", "[ab]", "[^a]", "[a-c]", "[a-z]", "[A-Z]", "[0-9]", "[^ b]", "[[:alpha:]]", "[[:alnum:]_]"],
    &[r"\w", r"\w", r"\W", r"\d", r"\s", r"\S", r"\pL", r"\p{Lu}", "[а-я]", "[aé€😀]", "[^é]", r"(?-u:\w)"],
    &["(?s:.)", "(?-u:.)", "(?-u:[^a])", r"(?-u:[\x80-\xBF])", r"(?-u:\W)", r"[^\n]", r"[\r\n]", "[a&&b]"],
];
const ASSERTIONS: Menu = [
    &[],
    &["^", "$", r"\b", r"\b", r"\B", r"\<", r"\>", r"(?-u:\b)", r"\b{start-half}", r"\b{end-half}"],
    &[
        "(?m:^)",
        "(?m:$)",
        "(?mR:^)",
        "(?mR:$)",
        r"(?-u:\B)",
        r"(?-u:\<)",
        r"(?-u:\>)",
        r"(?-u:\b{start-half})",
        r"(?-u:\b{end-half})",
    ],
];
const GROUPS: Menu = [&["(", "("], &["(?:", "(?:", "(?i:", "(?U:"], &["(?s:", "(?m:", "(?-u:"]];
const REPEATS: Menu =
    [&["*", "*", "+", "+", "?", "?", "{2}", "{0,2}", "{1,3}", "{2,}"], &["*?", "+?", "??", "{1,2}?", "{0}"], &[]];
/// Only for a single class, as nesting these would make automata that take seconds to build.
const LONG_REPEATS: &[&str] = &["+", "+", "{3}", "{4,}", "{5,9}", "{12,}", "{0,20}", "{33}", "{65,}"];

/// Between the words of a rule.
const GAPS: Menu =
    [&[" ", " +", ".*", ".{0,20}", "[0-9]+", "([a-z]*)"], &[r"\s*", "(.*?)", r"(\w+)", r"\W"], &["(?s:.{0,70})"]];

/// Long texts outlast a few pauses of a prefilter, and several rows of lanes.
const MAX_LONG_TEXTS: usize = 256 << 10;
/// Bytes of long text times instructions. The reference takes as many steps at worst, which is about a second's work.
const MAX_STEPS: usize = 1 << 25;

impl Generator {
    /// The cases of this seed.
    pub fn new(seed: u64, dialect: Dialect) -> Generator {
        Generator { rng: Rng::with_seed(seed), dialect, scale: Scale::Small }
    }

    /// Makes the cases larger.
    #[must_use]
    pub fn scale(self, scale: Scale) -> Generator {
        Generator { scale, ..self }
    }

    /// A case of this generator's scale that holds the patterns and texts of a smaller one. If those patterns do not
    /// parse, it is the same case.
    pub fn grow(&mut self, mut case: Case) -> Case {
        if self.scale == Scale::Small || case.options.parse(&case.patterns).is_err() {
            return case;
        } else if self.scale == Scale::ManyRules {
            self.add_rules(&mut case);
        }
        let Ok(hirs) = case.options.parse(&case.patterns) else { return case };
        let Ok(program) = Program::new(&hirs, &case.options, Style::default()) else { return case };
        let mut source = Texts::new(&hirs, &case.options, self.dialect, self.rng.fork());
        let mut left = MAX_LONG_TEXTS.min(MAX_STEPS / program.insts.len().max(1));
        if self.scale == Scale::ManyRules {
            // Most texts that a list sees are short, and match few of its rules.
            case.texts.extend((0..24).map(|_| source.short()));
            left /= 8;
        }
        for _ in 0..self.rng.usize(1..4) {
            let text = source.changing(self.rng.usize(left / 8..=left / 2), &case.texts);
            left = left.saturating_sub(text.len());
            case.texts.insert(self.rng.usize(..=case.texts.len()), text);
        }
        case
    }

    /// Rules share their words, so that one hit calls for several of them.
    fn add_rules(&mut self, case: &mut Case) {
        let most = [10, 60, 400][self.rng.usize(..3)];
        let count = self.rng.usize(most / 5..most);
        let words = Vec::from_iter((0..self.rng.usize(2..=2 * count)).map(|_| self.word(2..10)));
        // Of every sixteen rules, about so many need no word, and so many ignore case.
        let (wordless, folded) = ([0, 1, 8][self.rng.usize(..3)], [0, 2, 16][self.rng.usize(..3)]);
        for _ in 0..count {
            let mut rule = if self.rng.u32(..16) < wordless { self.pattern() } else { self.rule(&words) };
            if self.dialect != Dialect::Posix && self.rng.u32(..16) < folded {
                rule.insert_str(0, "(?i)");
            }
            if case.options.parse(&[&rule]).is_ok() {
                case.patterns.insert(self.rng.usize(..=case.patterns.len()), rule);
            }
        }
    }

    fn rule(&mut self, words: &[String]) -> String {
        let word = |this: &mut Self| words[this.rng.usize(..words.len())].clone();
        self.list(1..4, "", |this| {
            let before = match this.rng.u32(..8) {
                0 => this.item(1),
                1 => this.run(),
                2..5 => this.pick(GAPS).into(),
                _ => String::new(),
            };
            let words = match this.rng.u32(..8) {
                0 => format!("({})", this.list(2..5, "|", word)),
                1 => format!("({})?", word(this)),
                _ => word(this),
            };
            [before, words, if this.one_in(4) { this.item(0) } else { String::new() }].concat()
        })
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.rng.u32(..count) == 0
    }

    fn pick(&mut self, menu: Menu) -> &'static str {
        let lists = match self.dialect {
            Dialect::Posix => &menu[..1],
            Dialect::Lines => &menu[..2],
            Dialect::Full => &menu[..],
        };
        // Half of all picks are plain, so that the parts of a pattern overlap.
        let lists = if self.rng.bool() && !menu[0].is_empty() { &menu[..1] } else { lists };
        self.rng.choice(lists.concat()).unwrap_or_default()
    }

    fn list(&mut self, count: std::ops::Range<usize>, between: &str, item: impl Fn(&mut Self) -> String) -> String {
        Vec::from_iter((0..self.rng.usize(count)).map(|_| item(self))).join(between)
    }

    fn word(&mut self, len: std::ops::Range<usize>) -> String {
        self.list(len, "", |this| this.pick(LETTERS).into())
    }

    fn run(&mut self) -> String {
        [self.pick(CLASSES), self.pick([LONG_REPEATS, &[], &[]])].concat()
    }

    fn item(&mut self, depth: u32) -> String {
        let atom = match self.rng.u32(..if depth == 0 { 8 } else { 12 }) {
            0 if self.dialect != Dialect::Posix => return self.pick(ASSERTIONS).into(),
            1 => return self.word(2..5),
            0..5 => self.pick(LETTERS).into(),
            5..8 => self.pick(CLASSES).into(),
            _ => format!("{}{})", self.pick(GROUPS), self.alternation(depth - 1)),
        };
        if self.rng.u32(..5) < 2 { atom + self.pick(REPEATS) } else { atom }
    }

    fn alternation(&mut self, depth: u32) -> String {
        let branches = if self.rng.bool() { 1..2 } else { 2..4 };
        self.list(branches, "|", |this| {
            let may_be_empty = this.dialect != Dialect::Posix && this.one_in(4);
            this.list(usize::from(!may_be_empty)..4, "", |this| this.item(depth))
        })
    }

    fn pattern(&mut self) -> String {
        let body = match self.rng.u32(..16) {
            0 if self.one_in(3) => [self.run(), self.run(), self.item(0)].concat(),
            0 => self.run(),
            1 => [self.run(), self.word(1..5), self.item(1)].concat(),
            2 => [self.item(1), self.word(3..12), self.run()].concat(),
            3 => self.list(2..12, "|", |this| this.word(1..7)),
            4 if self.one_in(4) => self.list(32..100, "|", |this| this.word(4..10)),
            4..9 => self.alternation(1),
            9..15 => self.alternation(2),
            _ => self.alternation(3),
        };
        match self.rng.u32(..16) {
            0 => format!("^{body}"),
            1 => format!("{body}$"),
            2 => format!("^({body})$"),
            3 if self.dialect != Dialect::Posix => {
                format!("{0}(?:{body}){0}", self.pick([&[r"\b"], &[r"(?-u:\b)"], &[]]))
            }
            4 if self.dialect != Dialect::Posix => format!("(?i){body}"),
            _ => body,
        }
    }

    fn options(&mut self) -> Options {
        Options {
            case_insensitive: self.one_in(16),
            unicode: !self.one_in(12),
            utf8: self.one_in(4),
            longest: self.one_in(6),
            line_terminator: if self.one_in(12) { [0, b'a', b'\r', 0xA9][self.rng.usize(..4)] } else { b'\n' },
        }
    }
}

impl Iterator for Generator {
    type Item = Case;

    fn next(&mut self) -> Option<Case> {
        loop {
            let is_full = self.dialect == Dialect::Full;
            let options = if is_full { self.options() } else { Options::default() };
            let count = if is_full && self.one_in(10) { self.rng.usize(2..5) } else { 1 };
            let patterns = Vec::from_iter((0..count).map(|_| self.pattern()));
            // Some parts do not go with some options, as `\pL` does not without Unicode.
            let Ok(hirs) = options.parse(&patterns) else { continue };
            let mut source = Texts::new(&hirs, &options, self.dialect, self.rng.fork());
            let mut texts = Vec::from_iter((0..6).map(|_| source.short()));
            texts.push(source.long(self.rng.usize(60..300)));
            if self.one_in(6) {
                // An engine may take hits in blocks, once it has seen that they are frequent and has 4 KiB left.
                let len = self.rng.usize(400..3000);
                texts.push(if len < 2400 { source.long(len) } else { source.dense(2 * len) });
            } else if self.one_in(40) {
                texts.push(source.long(self.rng.usize(8000..40_000)));
            }
            // The first text is the sample by which an engine may tune itself.
            self.rng.shuffle(&mut texts);
            return Some(self.grow(Case { patterns, options, texts }));
        }
    }
}
