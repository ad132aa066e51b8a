//! Options for compiling patterns.

use super::{Regex, UTF8};
use crate::Error;
use crate::regex::compiled::Compiled;
use crate::search::Config;
use std::fmt;
use std::sync::Arc;

/// Compiles a [`Regex`] with options, or from several patterns.
///
/// ```
/// let heading = nerode::RegexBuilder::new("^chapter [ivx]+$").case_insensitive(true).multi_line(true).build()?;
/// assert!(heading.is_match("...the end.\nCHAPTER IV\nIt was late."));
/// # Ok::<(), nerode::Error>(())
/// ```
#[derive(Clone)]
pub struct RegexBuilder {
    pub(super) patterns: Arc<[String]>,
    pub(crate) config: Config,
}

impl RegexBuilder {
    /// Starts from one pattern and the default options. The pattern is not read until [`build`](Self::build).
    pub fn new(pattern: &str) -> Self {
        Self::new_many([pattern])
    }

    /// Starts from any number of patterns, to be searched for together.
    ///
    /// The leftmost match wins, and among those the earlier pattern. [`Match::pattern`](super::Match::pattern) tells
    /// which one it was. Each pattern numbers and names its own groups. An empty list matches nothing.
    ///
    /// ```
    /// let token = nerode::RegexBuilder::new_many([r"\d+", r"\w+"]).build()?;
    /// let kinds: Vec<_> = token.find_iter("route 66").map(|found| found.pattern()).collect();
    /// assert_eq!(kinds, [1, 0]);
    /// # Ok::<(), nerode::Error>(())
    /// ```
    pub fn new_many<I, S>(patterns: I) -> Self
    where
        I: IntoIterator<Item = S>,
        S: AsRef<str>,
    {
        let mut config = Config::default();
        config.syntax.utf8 = UTF8;
        Self { patterns: patterns.into_iter().map(|pattern| pattern.as_ref().to_owned()).collect(), config }
    }

    /// Compiles the patterns.
    ///
    /// # Errors
    ///
    /// If a pattern is malformed, or past the size or nesting limit.
    pub fn build(&self) -> Result<Regex, Error> {
        Compiled::new(self.patterns.clone(), &self.config).map(Regex::sharing)
    }

    /// Of the matches that start leftmost, takes the longest, as POSIX does. Off by default, when the order of
    /// alternatives and the greed of repeats decide.
    ///
    /// Among several patterns the longest match wins, then the earlier pattern. Groups are those of the most preferred
    /// way to match exactly that span, by the usual order of alternatives and greed. They do not follow POSIX's rule
    /// that each group is as long as it can be.
    ///
    /// ```
    /// let operator = nerode::RegexBuilder::new("<|<<|<<=").longest(true).build()?;
    /// assert_eq!(operator.find("x <<= 1").unwrap().as_str(), "<<=");
    /// # Ok::<(), nerode::Error>(())
    /// ```
    pub fn longest(&mut self, yes: bool) -> &mut Self {
        self.config.longest = yes;
        self
    }

    /// Chooses a prefilter and builds minimal DFAs at once, where they fit their budget, so that no search pauses for
    /// that. Off by default, when it waits until enough text has been searched to pay for it. Results are the same either
    /// way. [`Regex::warm_up`](super::Regex::warm_up) does the same with a sample of the text, and so chooses better.
    pub fn eager(&mut self, yes: bool) -> &mut Self {
        self.config.eager = yes;
        self
    }

    common_options!(config);
}

impl fmt::Debug for RegexBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RegexBuilder").field("patterns", &self.patterns).finish_non_exhaustive()
    }
}

/// The setters that regexes and sets both have, for a builder that keeps its `Config` at the given path.
macro_rules! common_options {
    ($($config:ident).+) => {
        /// Makes classes, case folding and word boundaries follow Unicode, as the `u` flag does. On by default.
        ///
        /// When off they are ASCII only. A pattern for `str` is then refused if it could match invalid UTF-8.
        pub fn unicode(&mut self, yes: bool) -> &mut Self {
            self.$($config).+.syntax.unicode = yes;
            self
        }

        /// Lets letters match in either case, as the `i` flag does. Off by default.
        pub fn case_insensitive(&mut self, yes: bool) -> &mut Self {
            self.$($config).+.syntax.case_insensitive = yes;
            self
        }

        /// Lets `^` and `$` match at the ends of every line, as the `m` flag does. Off by default.
        pub fn multi_line(&mut self, yes: bool) -> &mut Self {
            self.$($config).+.syntax.multi_line = yes;
            self
        }

        /// Lets `.` match a line terminator, as the `s` flag does. Off by default.
        pub fn dot_matches_new_line(&mut self, yes: bool) -> &mut Self {
            self.$($config).+.syntax.dot_matches_new_line = yes;
            self
        }

        /// Ends lines at `\r`, `\n` or the pair of them, as the `R` flag does. Off by default.
        pub fn crlf(&mut self, yes: bool) -> &mut Self {
            self.$($config).+.syntax.crlf = yes;
            self
        }

        /// Sets the byte that ends a line for `.`, `(?m:^)` and `(?m:$)`. It is `\n` by default, and has no effect in
        /// CRLF mode.
        pub fn line_terminator(&mut self, byte: u8) -> &mut Self {
            self.$($config).+.syntax.line_terminator = byte;
            self
        }

        /// Makes `a*` lazy and `a*?` greedy, as the `U` flag does. Off by default.
        pub fn swap_greed(&mut self, yes: bool) -> &mut Self {
            self.$($config).+.syntax.swap_greed = yes;
            self
        }

        /// Skips white space and `#` comments in the pattern, as the `x` flag does. Off by default.
        pub fn ignore_whitespace(&mut self, yes: bool) -> &mut Self {
            self.$($config).+.syntax.ignore_whitespace = yes;
            self
        }

        /// Reads `\141` as an octal escape. Off by default, when it is refused as a backreference.
        pub fn octal(&mut self, yes: bool) -> &mut Self {
            self.$($config).+.syntax.octal = yes;
            self
        }

        /// Sets about how many bytes the compiled patterns may take. Building fails with
        /// [`Error::CompiledTooBig`](crate::Error::CompiledTooBig) past that. The default is 32 MiB.
        pub fn size_limit(&mut self, bytes: usize) -> &mut Self {
            self.$($config).+.syntax.size_limit = bytes;
            self
        }

        /// Sets about how many bytes a lazy DFA may cache, for each thread that searches. A small cache can slow a
        /// search, but never changes its result. The default is 2 MiB, beyond the size of the NFA.
        pub fn dfa_size_limit(&mut self, bytes: usize) -> &mut Self {
            self.$($config).+.dfa_size_limit = bytes;
            self
        }

        /// Sets how deeply groups, repeats, alternatives and classes may nest. The default is 250, and more than
        /// 500 counts as 500.
        pub fn nest_limit(&mut self, limit: u32) -> &mut Self {
            self.$($config).+.syntax.nest_limit = limit;
            self
        }
    };
}
pub(super) use common_options;
