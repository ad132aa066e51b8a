//! The texts, and random patterns of the kinds that people write for them.

use crate::grow::grow;
use fastrand::Rng;
use std::fmt;

/// Too long for a processor to learn its branches by heart, and short enough to be searched in a millisecond.
const TEXT_LEN: usize = 128 << 10;

pub struct Text {
    pub name: String,
    pub content: String,
    is_ascii: bool,
    /// Where each word lies, so that common words are drawn more often.
    words: Vec<std::ops::Range<usize>>,
}

impl Text {
    pub fn new(name: &str, mut content: String) -> Text {
        content.truncate(content.floor_char_boundary(4 * TEXT_LEN));
        let words = regex::Regex::new(r"\p{Han}{2}|\w{2,16}").expect("it is valid");
        let words = words.find_iter(&content).map(|word| word.range()).collect();
        Text { name: name.into(), is_ascii: content.is_ascii(), content, words }
    }

    pub fn has_words(&self) -> bool {
        !self.words.is_empty()
    }

    pub fn of_corpora() -> Vec<Text> {
        let grown = |sample: &str| String::from_utf8_lossy(&grow(sample.as_bytes(), TEXT_LEN)).into_owned();
        let english = grown(include_str!("../../corpora/texts/prose-en.txt"));
        let russian = grown(include_str!("../../corpora/texts/story-ru.txt"));
        let chinese = grown(include_str!("../../corpora/texts/prose-zh.txt"));
        let code = grown(include_str!("../../corpora/texts/code.txt"));
        // A log keeps the order of its fields, and its numbers vary.
        let (lines, mut rng) =
            (include_str!("../../corpora/texts/service.log").split_inclusive('\n'), Rng::with_seed(1));
        let (lines, mut log) = (Vec::from_iter(lines), String::new());
        while log.len() < TEXT_LEN {
            let line = lines[rng.usize(..lines.len())].chars();
            log.extend(line.map(|c| if c.is_ascii_digit() && rng.u8(..4) == 0 { rng.digit(10) } else { c }));
        }
        let mixed =
            [&english, &log, &russian, &code].map(|text| &text[..text.floor_char_boundary(TEXT_LEN / 4)]).concat();
        let texts = [
            ("english", english),
            ("russian", russian),
            ("chinese", chinese),
            ("code", code),
            ("log", log),
            ("mixed", mixed),
        ];
        texts.into_iter().map(|(name, content)| Text::new(name, content)).collect()
    }
}

/// What is asked of a pattern.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Call {
    FindIter,
    /// `is_match` on each line.
    LineMatches,
    CapturesIter,
    /// The groups of the first match in each line.
    LineCaptures,
}

impl Call {
    pub const ALL: [Call; 4] = [Call::FindIter, Call::LineMatches, Call::CapturesIter, Call::LineCaptures];

    pub fn name(self) -> &'static str {
        ["find_iter", "is_match", "captures_iter", "captures"][self as usize]
    }
}

#[derive(Clone)]
pub struct Case<'t> {
    pub pattern: String,
    pub text: &'t Text,
    pub call: Call,
}

impl<'t> Case<'t> {
    /// Each case has a generator of its own, so that it can be run alone.
    pub fn random(seed: u64, number: u64, texts: &'t [Text]) -> Case<'t> {
        let mut rng = Rng::with_seed(seed.rotate_left(32) ^ number).fork();
        let text = &texts[rng.usize(..texts.len())];
        let call = Call::ALL[[0, 0, 0, 0, 1, 1, 2, 3][rng.usize(..8)]];
        let has_groups = matches!(call, Call::CapturesIter | Call::LineCaptures);
        Case { pattern: Writer { rng, text, has_groups }.pattern(), text, call }
    }
}

/// As the arguments that run it.
impl fmt::Display for Case<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pattern = self.pattern.replace('\'', r"'\''");
        write!(f, "--text {} --call {} --pattern '{pattern}'", self.text.name, self.call.name())
    }
}

const CLASSES: &[&str] = &[
    r"\w",
    r"\w",
    r"\w",
    r"\d",
    r"\d",
    r"\s",
    r"\S",
    r"\W",
    ".",
    "[a-z]",
    "[a-z]",
    "[A-Z]",
    "[0-9]",
    "[A-Za-z]",
    "[a-f0-9]",
    "[A-Za-z0-9_]",
    r"[\w.-]",
    "[aeiou]",
    "[^ ]",
    r#"[^"\n]"#,
    r"[^,\n]",
];
const UNICODE_CLASSES: &[&str] =
    &[r"\pL", r"\p{Lu}", r"\p{Ll}", r"\pP", "[а-я]", "[а-яё]", r"\p{Cyrillic}", r"\p{Han}"];
const REPEATS: &[&str] =
    &["+", "+", "+", "+", "*", "*", "", "", "?", "{2}", "{4}", "{3,}", "{8,}", "{1,3}", "{4,12}", "+?"];
const GAPS: &[&str] = &[
    ".*",
    ".*",
    ".*?",
    ".*?",
    ".+",
    ".{0,10}",
    ".{0,40}",
    ".{0,100}?",
    ".{5,20}",
    r"[^\n]{0,80}",
    r"(?s:.{0,30})",
    r"(?:\w+\s+){0,3}",
];
const SEPARATORS: &[&str] = &[
    " ", " ", r"\s+", r"\s+", r"\s*", r"\s", r"\.", ",", "=", ":", r"\(", "\"", "-", "/", "_", "@", r"\s*=\s*",
    "[-_ ]?",
];

struct Writer<'t> {
    rng: Rng,
    text: &'t Text,
    has_groups: bool,
}

impl Writer<'_> {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.usize(..choices.len())]
    }

    fn list(&mut self, count: std::ops::Range<usize>, between: &str, item: impl Fn(&mut Self) -> String) -> String {
        Vec::from_iter((0..self.rng.usize(count)).map(|_| item(self))).join(between)
    }

    /// Mostly a word of the text. One in four has a changed end, as most words that people look for are rare.
    fn word(&mut self) -> String {
        let mut draw = || &self.text.content[self.text.words[self.rng.usize(..self.text.words.len())].clone()];
        let (word, other) = (draw(), draw());
        match self.rng.u8(..4) {
            0 => word.chars().take(5).chain(other.chars().take(2)).collect(),
            _ => word.into(),
        }
    }

    fn run(&mut self) -> String {
        let is_unicode = self.rng.u8(..if self.text.is_ascii { 16 } else { 4 }) == 0;
        [self.pick(if is_unicode { UNICODE_CLASSES } else { CLASSES }), self.pick(REPEATS)].concat()
    }

    /// A piece of a line, with some of its words and numbers made into classes, as in a pattern for a log's format.
    fn excerpt(&mut self) -> String {
        let start = self.text.words[self.rng.usize(..self.text.words.len())].start;
        let line = self.text.content[start..].lines().next().unwrap_or_default();
        let tokens = line.split_inclusive(|c: char| !c.is_alphanumeric()).take(self.rng.usize(2..8));
        let tokens = tokens.map(|token| {
            let (word, separator) = token.split_at(token.trim_end_matches(|c: char| !c.is_alphanumeric()).len());
            let word = match self.rng.u8(..3) {
                _ if word.is_empty() => word,
                0 if word.len() < 16 => word,
                _ if word.bytes().all(|byte| byte.is_ascii_digit()) => self.pick(&[r"\d+", "[0-9]+", r"\d{1,4}"]),
                _ => self.pick(&[r"\w+", r"\w+", r"\S+", "[^ ]*", ".*?"]),
            };
            let word =
                if self.has_groups && !word.is_empty() && self.rng.bool() { format!("({word})") } else { word.into() };
            word + &if separator == " " && self.rng.bool() { r"\s+".into() } else { regex::escape(separator) }
        });
        tokens.collect()
    }

    fn part(&mut self, depth: u32) -> String {
        let part = match self.rng.u8(..if depth == 0 { 14 } else { 17 }) {
            0..3 => self.word(),
            3 => format!("(?:{})", self.list(2..7, "|", Self::word)),
            4..7 => self.pick(SEPARATORS).into(),
            7 => self.pick(GAPS).into(),
            8..14 => self.run(),
            14 => format!("(?:{})", self.list(2..4, "|", |this| this.list(1..3, "", |this| this.part(depth - 1)))),
            _ => {
                let body = self.list(2..3, "", |this| this.part(depth - 1));
                format!("(?:{body}){}", self.pick(&["?", "?", "+", "*", "{2}", "{1,3}"]))
            }
        };
        if self.has_groups && depth > 0 && self.rng.bool() { format!("({part})") } else { part }
    }

    fn pattern(&mut self) -> String {
        let body = match self.rng.u8(..20) {
            0 => format!("(?:{})", self.list(5..60, "|", Self::word)),
            1 => format!("(?:{})", self.list(2..6, "|", |this| this.list(2..4, "", |this| this.part(0)))),
            2 | 3 => [self.word(), self.pick(GAPS).into(), self.word()].concat(),
            4..7 => self.excerpt(),
            _ => self.list(1..6, "", |this| this.part(1)),
        };
        let (before, after) = match self.rng.u8(..20) {
            0 | 1 => (r"\b", r"\b"),
            2 => (r"\b", ""),
            3 => ("", r"\b"),
            4 => ("(?m)^", ""),
            5 => ("(?m)", "$"),
            6 => ("(?m)^.*", ".*$"),
            7 => self.rng.choice([("^", ""), ("", "$"), (r"^\s*", "")]).unwrap_or_default(),
            _ => ("", ""),
        };
        let case = if self.rng.u8(..6) == 0 { "(?i)" } else { "" };
        let may_be_ascii = body.is_ascii() && !body.contains(r"\p");
        [if may_be_ascii && self.rng.u8(..6) == 0 { "(?-u)" } else { "" }, case, before, &body, after].concat()
    }
}
