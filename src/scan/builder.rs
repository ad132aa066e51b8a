//! From patterns and options to a [`Matcher`].

use regex_syntax::hir::Hir;

use super::matcher::{Matcher, Parts};
use super::{misses, nfc};
use crate::bytes::Regex;
use crate::search::Config;
use crate::syntax::dialect::{Dialect, PatternError, Spelled};
use crate::syntax::{self, Pattern, Syntax, lines};

/// People give a grep lists of a million words, so the size limit grows by this much with each byte of pattern: what a
/// letter takes when case is ignored, with room to spare. A short pattern that multiplies out is still refused at once.
const SIZE_PER_BYTE: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Role {
    Any,
    Required,
    Forbidden,
}

/// Builds a [`Matcher`].
///
/// A line matches if one of the [`pattern`](Self::pattern)s, every [`and`](Self::and) and no
/// [`and_not`](Self::and_not) is found in it. The options apply to all of them.
#[derive(Clone, Debug, Default)]
pub struct MatcherBuilder {
    patterns: Vec<(Role, Vec<u8>)>,
    dialect: Dialect,
    case_insensitive: bool,
    smart_case: bool,
    whole_word: bool,
    whole_line: bool,
    bytes: bool,
    null_data: bool,
    crlf: bool,
    multiline: bool,
    normalize: bool,
    each_pattern: bool,
}

impl MatcherBuilder {
    /// A builder without patterns, whose matcher would match no line.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a pattern, of which one must match.
    pub fn pattern(&mut self, pattern: impl AsRef<[u8]>) -> &mut Self {
        self.add(Role::Any, pattern.as_ref())
    }

    /// Adds a pattern that a line must match as well.
    pub fn and(&mut self, pattern: impl AsRef<[u8]>) -> &mut Self {
        self.add(Role::Required, pattern.as_ref())
    }

    /// Adds a pattern that a line must not match.
    pub fn and_not(&mut self, pattern: impl AsRef<[u8]>) -> &mut Self {
        self.add(Role::Forbidden, pattern.as_ref())
    }

    /// Sets the syntax of the patterns.
    pub fn dialect(&mut self, dialect: Dialect) -> &mut Self {
        self.dialect = dialect;
        self
    }

    /// Ignores case.
    pub fn case_insensitive(&mut self, yes: bool) -> &mut Self {
        self.case_insensitive = yes;
        self
    }

    /// Ignores case unless a pattern spells out an upper-case letter.
    pub fn smart_case(&mut self, yes: bool) -> &mut Self {
        self.smart_case = yes;
        self
    }

    /// Allows no word character just before or just after a match.
    pub fn whole_word(&mut self, yes: bool) -> &mut Self {
        self.whole_word = yes;
        self
    }

    /// Requires a match to be a whole line. This overrides [`whole_word`](Self::whole_word).
    pub fn whole_line(&mut self, yes: bool) -> &mut Self {
        self.whole_line = yes;
        self
    }

    /// Reads patterns and text as UTF-8, which is the default, or else as bytes.
    pub fn unicode(&mut self, yes: bool) -> &mut Self {
        self.bytes = !yes;
        self
    }

    /// Ends lines at NUL instead of LF.
    pub fn null_data(&mut self, yes: bool) -> &mut Self {
        self.null_data = yes;
        self
    }

    /// Takes the CR of a CRLF as part of the line end, unless a pattern spells out a CR.
    pub fn crlf(&mut self, yes: bool) -> &mut Self {
        self.crlf = yes;
        self
    }

    /// Lets a match span lines. If one can, each input is held in memory whole.
    pub fn multiline(&mut self, yes: bool) -> &mut Self {
        self.multiline = yes;
        self
    }

    /// Lets composed and decomposed accents match each other, by searching as if patterns and text were in Unicode's
    /// form NFC. Lines, offsets and groups are still those of the input.
    pub fn normalize(&mut self, yes: bool) -> &mut Self {
        self.normalize = yes;
        self
    }

    /// Gives each [`pattern`](Self::pattern) its own [`matches`](super::Line::matches), as if it were searched alone. They
    /// may then overlap, and come in order of their starts.
    pub fn each_pattern(&mut self, yes: bool) -> &mut Self {
        self.each_pattern = yes;
        self
    }

    /// Compiles the patterns.
    pub fn build(&self) -> Result<Matcher, PatternError> {
        match self.with_composed_patterns() {
            Some(composed) if self.normalize => composed.compile(None),
            composed => self.compile(composed),
        }
    }

    /// The same builder with its patterns in NFC, unless they are already.
    fn with_composed_patterns(&self) -> Option<MatcherBuilder> {
        let has_escapes = self.dialect != Dialect::Fixed;
        let changes = |(_, pattern): &(Role, Vec<u8>)| *nfc::compose_pattern(pattern, has_escapes) != **pattern;
        let mut composed = self.patterns.iter().any(changes).then(|| self.clone())?;
        for (_, pattern) in &mut composed.patterns {
            *pattern = nfc::compose_pattern(pattern, has_escapes).into_owned();
        }
        Some(composed)
    }

    fn compile(&self, composed: Option<MatcherBuilder>) -> Result<Matcher, PatternError> {
        let spelled = self.patterns.iter().map(|(_, pattern)| self.dialect.spelled(pattern, !self.bytes));
        let spelled = spelled.fold(Spelled::default(), Spelled::or);
        let crlf = self.crlf && !self.null_data && !spelled.carriage_return;
        let mut config = Config { syntax: self.syntax(spelled), ..Config::default() };
        config.longest = self.dialect.prefers_longest();
        config.syntax.crlf = crlf && self.multiline;
        let terminator = config.syntax.line_terminator;

        let (mut any, mut required, mut forbidden) = (Vec::new(), Vec::new(), Vec::new());
        let (mut notices_cr, mut size) = (false, 0);
        for (index, (role, pattern)) in self.patterns.iter().enumerate() {
            let hir = self.hir(pattern, &config.syntax).map_err(|error| error.in_pattern(index))?;
            size += syntax::hir_size(&hir);
            if size / syntax::HIR_PER_SIZE_LIMIT > config.syntax.size_limit {
                return Err(PatternError::new(crate::Error::CompiledTooBig(config.syntax.size_limit)));
            }
            notices_cr = notices_cr || (crlf && lines::notices_final_cr(&hir));
            match role {
                Role::Any => any.push(hir),
                Role::Required => required.push(hir),
                Role::Forbidden => forbidden.push(hir),
            }
        }
        let spans_lines =
            self.multiline
                && any.iter().chain(&required).chain(&forbidden).any(|hir| {
                    lines::can_match(hir, terminator) || hir.properties().look_set().contains_anchor_haystack()
                });
        let depends_on_spelling = any.iter().chain(&required).chain(&forbidden).any(misses::depends_on_spelling);
        let compile = |hirs: Vec<Hir>| Regex::from_trees(hirs, &config).map_err(PatternError::new);
        Ok(Matcher::new(Parts {
            any: compile(any)?,
            required: required.into_iter().map(|hir| compile(vec![hir])).collect::<Result<_, _>>()?,
            forbidden: if forbidden.is_empty() { None } else { Some(compile(forbidden)?) },
            each_pattern: self.each_pattern,
            terminator,
            crlf,
            notices_cr,
            spans_lines,
            unicode: !self.bytes,
            expects_utf8: spelled.non_ascii,
            depends_on_spelling,
            normalizes: self.normalize,
            composed: composed.map(|builder| (builder, Default::default())),
        }))
    }

    fn add(&mut self, role: Role, pattern: &[u8]) -> &mut Self {
        self.patterns.push((role, pattern.to_vec()));
        self
    }

    fn syntax(&self, spelled: Spelled) -> Syntax {
        let pattern_bytes: usize = self.patterns.iter().map(|(_, pattern)| pattern.len() + 1).sum();
        Syntax {
            case_insensitive: self.case_insensitive || (self.smart_case && !spelled.uppercase),
            // Where lines end at NUL, the flag `m` asks for more; `hir` sees to that.
            multi_line: !(self.null_data && spelled.multi_line),
            dot_matches_new_line: self.null_data && !self.dialect.dot_stops_at_lf(),
            unicode: !self.bytes,
            utf8: false,
            strays_extend_chars: false,
            line_terminator: if self.null_data { 0 } else { b'\n' },
            size_limit: pattern_bytes.saturating_mul(SIZE_PER_BYTE).saturating_add(syntax::DEFAULT_SIZE_LIMIT),
            ..Syntax::default()
        }
    }

    /// The tree of `pattern`, made fit for a search of lines.
    fn hir(&self, pattern: &[u8], syntax: &Syntax) -> Result<Hir, PatternError> {
        let terminator = syntax.line_terminator;
        let Pattern::Regular(mut hir) = self.dialect.parse(pattern, syntax)?;
        if !syntax.multi_line {
            hir = lines::anchor_at_lf_too(&hir);
        }
        if self.whole_line {
            hir = lines::whole_line(hir, syntax.crlf);
        } else if self.whole_word {
            hir = lines::whole_word(hir, syntax.unicode && !self.dialect.has_ascii_words());
        }
        if self.multiline {
            return Ok(if syntax.crlf { lines::accept_crlf(&hir) } else { hir });
        }
        if self.dialect == Dialect::Default && lines::has_literal(&hir, terminator) {
            return Err(PatternError::new(format_args!(
                "the pattern holds the line terminator '{}', which only a multiline search (--multiline) can match",
                terminator.escape_ascii()
            )));
        }
        Ok(lines::confine(hir, terminator))
    }
}
