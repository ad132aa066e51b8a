//! What all formats share: lines, comments, escapes, headers, and errors that know their place.

use std::collections::BTreeMap;
use std::fmt;

pub(super) const ARROWS: [&str; 5] = ["->", "→", "⟶", "–>", "::="];
pub(super) const EPSILONS: &str = "ελϵ";
/// What any format may take for punctuation.
const PUNCTUATION: &str = "\\#:>→⟶ελϵ∅’′“”";

/// Why a text is not in its format.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    /// Counted from 1.
    pub line: usize,
    /// In characters, counted from 1.
    pub column: usize,
    /// What is wrong there.
    pub problem: String,
}

impl fmt::Display for SyntaxError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}, column {}: {}", self.line, self.column, self.problem)
    }
}

impl std::error::Error for SyntaxError {}

pub(super) type Parsed<T> = Result<T, SyntaxError>;

#[derive(Clone, Copy)]
pub(super) struct Glyph {
    pub character: char,
    /// It was escaped, so it is no punctuation.
    pub is_literal: bool,
    column: usize,
}

impl Glyph {
    pub fn is_in(self, punctuation: &str) -> bool {
        !self.is_literal && punctuation.contains(self.character)
    }

    pub fn is_space(self) -> bool {
        !self.is_literal && is_invisible(self.character)
    }
}

fn is_invisible(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{FEFF}' | '\u{200B}')
}

/// A character as it must be written where `special` is punctuation too.
pub(super) fn escape(character: char, special: &str) -> String {
    match character {
        _ if is_invisible(character) || character.is_control() => character.escape_unicode().to_string(),
        _ if PUNCTUATION.contains(character) || special.contains(character) => format!("\\{character}"),
        _ => character.into(),
    }
}

/// A part of a line.
#[derive(Clone, Copy)]
pub(super) struct Span<'t> {
    pub glyphs: &'t [Glyph],
    line: usize,
    /// The column after it.
    end: usize,
}

impl<'t> Span<'t> {
    pub fn fail<T>(self, problem: impl Into<String>) -> Parsed<T> {
        let column = self.glyphs.first().map_or(self.end, |glyph| glyph.column);
        Err(SyntaxError { line: self.line, column, problem: problem.into() })
    }

    pub fn len(self) -> usize {
        self.glyphs.len()
    }

    pub fn is_empty(self) -> bool {
        self.glyphs.is_empty()
    }

    pub fn before(self, index: usize) -> Span<'t> {
        let end = self.glyphs.get(index).map_or(self.end, |glyph| glyph.column);
        Span { glyphs: &self.glyphs[..index], end, ..self }
    }

    pub fn from(self, index: usize) -> Span<'t> {
        Span { glyphs: &self.glyphs[index..], ..self }
    }

    /// How many of the first glyphs pass `test`.
    pub fn run(self, test: impl Fn(Glyph) -> bool) -> usize {
        self.glyphs.iter().take_while(|&&glyph| test(glyph)).count()
    }

    pub fn trim(self) -> Span<'t> {
        let rest = self.from(self.run(Glyph::is_space));
        rest.before(rest.glyphs.iter().rposition(|glyph| !glyph.is_space()).map_or(0, |last| last + 1))
    }

    pub fn starts_with_any(self, punctuation: &str) -> bool {
        self.glyphs.first().is_some_and(|glyph| glyph.is_in(punctuation))
    }

    pub fn strip(self, prefix: &str) -> Option<Span<'t>> {
        let len = prefix.chars().count();
        let same = |(glyph, wanted): (&Glyph, char)| !glyph.is_literal && glyph.character == wanted;
        self.glyphs.get(..len)?.iter().zip(prefix.chars()).all(same).then(|| self.from(len))
    }

    pub fn is(self, word: &str) -> bool {
        self.strip(word).is_some_and(Span::is_empty)
    }

    pub fn is_epsilon(self) -> bool {
        self.len() == 1 && self.starts_with_any(EPSILONS) || ["eps", "epsilon", "lambda"].iter().any(|w| self.is(w))
    }

    /// What is before and after the first of any of the separators, trimmed.
    pub fn split_once(self, separators: &[&str]) -> Option<(Span<'t>, Span<'t>)> {
        (0..self.len()).find_map(|index| {
            let after = separators.iter().find_map(|separator| self.from(index).strip(separator))?;
            Some((self.before(index).trim(), after.trim()))
        })
    }

    /// Words and a colon, without what would make the line a rule.
    fn looks_like_header(self) -> bool {
        let key = self.run(|glyph| glyph.character.is_alphabetic() || glyph.is_space());
        let is_rule = self.split_once(&ARROWS).or(self.split_once(&["="])).is_some();
        // One capital is rather a variable with the wrong arrow.
        self.before(key).trim().len() > 1 && self.from(key).starts_with_any(":") && !is_rule
    }

    pub fn text(self) -> String {
        self.glyphs.iter().map(|glyph| glyph.character).collect()
    }
}

/// The lines that are not blank, without their comments.
pub(super) struct Lines(Vec<(usize, Vec<Glyph>)>);

impl Lines {
    pub fn new(text: &str) -> Parsed<Lines> {
        let text = text.strip_prefix('\u{FEFF}').unwrap_or(text);
        let lines = text.lines().flat_map(|line| line.split('\r')).zip(1..);
        lines.map(|(line, number)| Ok((number, glyphs(line, number)?))).collect::<Parsed<_>>().map(Lines)
    }

    /// Parts the headers, such as `start: q0`, from the other lines. Each of `keys` lists the spellings of one.
    pub fn parts(&self, keys: &[&[&'static str]]) -> Parsed<Parts<'_>> {
        let mut parts = Parts { headers: BTreeMap::new(), rules: vec![] };
        for (line, glyphs) in &self.0 {
            let span = Span { glyphs, line: *line, end: glyphs.last().map_or(1, |last| last.column + 1) }.trim();
            let header = span.split_once(&[":"]).and_then(|(key, value)| {
                let key = key.text().to_lowercase();
                Some((keys.iter().chain([&&["version"][..]]).find(|spellings| spellings.contains(&&*key))?[0], value))
            });
            match header {
                Some(("version", value)) if !value.is("1") => return value.fail("only version 1 is known"),
                Some((key, value)) if parts.headers.insert(key, value).is_some() => {
                    return span.fail(format!("`{key}:` is given twice"));
                }
                None if span.looks_like_header() => {
                    let known = keys.iter().map(|spellings| spellings[0]).chain(["version"]);
                    let known = Vec::from_iter(known.map(|key| format!("`{key}:`"))).join(", ");
                    return span.fail(format!("an unknown header; the headers are {known}"));
                }
                None if !span.is_empty() => parts.rules.push(span),
                _ => {}
            }
        }
        Ok(parts)
    }
}

pub(super) struct Parts<'t> {
    pub headers: BTreeMap<&'static str, Span<'t>>,
    pub rules: Vec<Span<'t>>,
}

impl<'t> Parts<'t> {
    pub fn required(&self, key: &str, example: &str) -> Parsed<Span<'t>> {
        self.headers.get(key).copied().ok_or_else(|| missing(&format!("a line such as `{key}: {example}`")))
    }
}

pub(super) fn missing(what: &str) -> SyntaxError {
    SyntaxError { line: 1, column: 1, problem: format!("the file needs {what}") }
}

fn glyphs(text: &str, line: usize) -> Parsed<Vec<Glyph>> {
    let (mut glyphs, mut rest) = (Vec::<Glyph>::new(), text.chars().zip(1..));
    while let Some((first, column)) = rest.next() {
        let fault = |problem: &str| SyntaxError { line, column, problem: problem.into() };
        let character = match first {
            '#' if glyphs.last().is_none_or(|last| last.is_space()) => break,
            '\\' => match rest.next().ok_or_else(|| fault("there is nothing after the backslash"))?.0 {
                'u' => {
                    let code = String::from_iter(rest.by_ref().map(|(c, _)| c).take_while(|&c| c != '}'));
                    let number = code.strip_prefix('{').and_then(|digits| u32::from_str_radix(digits, 16).ok());
                    number.and_then(char::from_u32).ok_or_else(|| fault(r"expected a character such as \u{20}"))?
                }
                letter if letter.is_ascii_lowercase() => {
                    return Err(fault(r"a backslash goes before punctuation or a capital, or begins \u{…}"));
                }
                other => other,
            },
            // As word processors change them.
            '’' | '′' => '\'',
            '“' | '”' => '"',
            _ if first.is_control() && !first.is_whitespace() => {
                return Err(fault(&format!(
                    "a control character; as a symbol it is written {}",
                    first.escape_unicode()
                )));
            }
            _ => first,
        };
        glyphs.push(Glyph { character, is_literal: first == '\\', column });
    }
    Ok(glyphs)
}
