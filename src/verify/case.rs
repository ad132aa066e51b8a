//! A test case, and making a failing one small.

use super::Options;
use super::shorter::shorter_patterns;
use std::time::Instant;

/// Patterns, and texts to search with them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Case {
    /// Mostly one. Several are searched for at once, and the earlier is preferred.
    pub patterns: Vec<String>,
    /// What the patterns mean.
    pub options: Options,
    /// To be searched in this order by one matcher, since a matcher may adapt to what it has seen.
    pub texts: Vec<Vec<u8>>,
}

impl Case {
    /// A case of these patterns and texts.
    pub fn new(patterns: Vec<String>, options: Options, texts: Vec<Vec<u8>>) -> Case {
        Case { patterns, options, texts }
    }

    /// A case that still `fails`, and from which no single part can be taken.
    ///
    /// `fails` sees only patterns that parse, and under [`Options::utf8`] only valid texts. A case in the
    /// [`Dialect::Posix`](super::Dialect) stays in it.
    ///
    /// ```
    /// use nerode::verify::{Case, Options, Reference};
    ///
    /// let case = Case::new(vec!["x?(a|bb)+c*".into()], Options::default(), vec![b"c xabbc".to_vec()]);
    /// let small = case.shrink(|case| {
    ///     let reference = Reference::new(&case.patterns, &case.options).unwrap();
    ///     case.texts.iter().any(|text| reference.find_all(text).iter().any(|found| text[found.span()].contains(&b'b')))
    /// });
    /// assert_eq!((small.patterns, small.texts), (vec![".".to_string()], vec![b"b".to_vec()]));
    /// ```
    pub fn shrink(self, fails: impl FnMut(&Case) -> bool) -> Case {
        self.shrink_while(&|| true, fails)
    }

    /// The same, but it returns the smallest case so far once the `deadline` has passed.
    pub fn shrink_until(self, deadline: Instant, fails: impl FnMut(&Case) -> bool) -> Case {
        self.shrink_while(&|| Instant::now() < deadline, fails)
    }

    fn shrink_while(mut self, has_time: &dyn Fn() -> bool, mut fails: impl FnMut(&Case) -> bool) -> Case {
        let mut fails = |case: &Case| case.is_valid() && fails(case);
        loop {
            let before = self.clone();
            self.cut(|case| &mut case.texts, 1, has_time, &mut fails);
            self.cut(|case| &mut case.patterns, 1, has_time, &mut fails);
            (0..self.texts.len()).for_each(|index| self.cut(|case| &mut case.texts[index], 0, has_time, &mut fails));
            while let Some(simpler) = { self.simpler().take_while(|_| has_time()).find(&mut fails) } {
                self = simpler;
            }
            if self == before {
                return self;
            }
        }
    }

    fn is_valid(&self) -> bool {
        (!self.options.utf8 || self.texts.iter().all(|text| str::from_utf8(text).is_ok()))
            && self.options.parse(&self.patterns).is_ok()
    }

    /// Takes ever shorter pieces out of a list, but leaves it `least` items.
    fn cut<T>(
        &mut self,
        list: impl Fn(&mut Case) -> &mut Vec<T>,
        least: usize,
        has_time: &dyn Fn() -> bool,
        fails: &mut impl FnMut(&Case) -> bool,
    ) {
        let mut piece = list(self).len();
        while piece > 0 {
            let mut at = 0;
            while at + piece <= list(self).len() && list(self).len() - piece >= least && has_time() {
                let mut shorter = self.clone();
                list(&mut shorter).drain(at..at + piece);
                match fails(&shorter) {
                    true => *self = shorter,
                    // A piece that may be a character is tried at every place, in a text that is short by now.
                    false => at += if piece <= 4 && list(self).len() <= 64 { 1 } else { piece },
                }
            }
            piece = if piece > 8 { piece / 2 } else { piece - 1 };
        }
    }

    /// The cases with one option at its default, or one pattern shorter.
    fn simpler(&self) -> impl Iterator<Item = Case> {
        let (options, default) = (self.options, Options::default());
        let plainer = [
            Options { case_insensitive: default.case_insensitive, ..options },
            Options { unicode: default.unicode, ..options },
            Options { utf8: default.utf8, ..options },
            Options { longest: default.longest, ..options },
            Options { line_terminator: default.line_terminator, ..options },
        ];
        let plainer = plainer.into_iter().filter(move |&plainer| plainer != options);
        let shorter = self.patterns.iter().enumerate().flat_map(move |(index, pattern)| {
            shorter_patterns(pattern).map(move |shorter| {
                let mut case = self.clone();
                case.patterns[index] = shorter;
                case
            })
        });
        plainer.map(|options| Case { options, ..self.clone() }).chain(shorter)
    }
}
