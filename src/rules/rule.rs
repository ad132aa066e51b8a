//! One rule of a list. Its engines are built when they are first needed.
//!
//! Most regions are ASCII and hold no match, and a simpler pattern tells that sooner. So a rule has up to four engines: for
//! ASCII or for any text, and for its matches or only for whether there is one.

use super::screen::Region;
use crate::nfa::Input;
use crate::search::{Config, Engine};
use crate::syntax::simplify::{for_ascii, sees_beyond_ascii, without_needless_start};
use regex_syntax::hir::Hir;
use std::sync::OnceLock;

#[derive(Default)]
pub struct Rule {
    /// For any text, and for ASCII if that makes a difference.
    engines: [Engines; 2],
    sees_beyond_ascii: OnceLock<bool>,
}

#[derive(Default)]
struct Engines {
    whole: OnceLock<Box<Engine>>,
    /// The rule without what it need not match at its start, if there is any such thing. That spares trying each start
    /// before the literal.
    trimmed: OnceLock<Option<Box<Engine>>>,
}

/// A rule for one kind of text, with what it takes to build its engines.
#[derive(Clone, Copy)]
pub struct RuleRef<'r> {
    engines: &'r Engines,
    is_narrowed: bool,
    hir: &'r Hir,
    config: &'r Config,
}

impl Rule {
    /// For searches of this region.
    #[inline]
    pub fn for_region<'r>(&'r self, region: &Region, hir: &'r Hir, config: &'r Config) -> RuleRef<'r> {
        let is_narrowed = region.is_ascii && *self.sees_beyond_ascii.get_or_init(|| sees_beyond_ascii(hir));
        RuleRef { engines: &self.engines[usize::from(is_narrowed)], is_narrowed, hir, config }
    }

    pub fn engines(&self) -> impl Iterator<Item = &Engine> {
        let built = self.engines.iter().flat_map(|it| [it.whole.get(), it.trimmed.get().and_then(Option::as_ref)]);
        built.flatten().map(|engine| &**engine)
    }
}

impl<'r> RuleRef<'r> {
    #[inline]
    pub fn engine(self) -> &'r Engine {
        self.engines.whole.get_or_init(|| self.compile(self.tree()))
    }

    #[inline]
    fn trimmed(self, input: &Input<'_>) -> Option<&'r Engine> {
        // Its matches start later than the rule's.
        (!input.anchored).then_some(())?;
        self.engines
            .trimmed
            .get_or_init(|| without_needless_start(&self.tree()).map(|hir| self.compile(hir)))
            .as_deref()
    }

    #[inline]
    pub fn is_match(self, input: Input<'_>) -> bool {
        self.trimmed(&input).unwrap_or_else(|| self.engine()).is_match(input)
    }

    /// The engine, unless a quicker test shows that there is no match.
    #[inline]
    pub fn engine_for(self, input: Input<'_>) -> Option<&'r Engine> {
        self.trimmed(&input).is_none_or(|trimmed| trimmed.is_match(input)).then(|| self.engine())
    }

    fn tree(self) -> Hir {
        if self.is_narrowed { for_ascii(self.hir) } else { self.hir.clone() }
    }

    #[cold]
    fn compile(self, hir: Hir) -> Box<Engine> {
        Box::new(Engine::new(vec![hir.into()], self.config).expect("the whole list was within the size limit"))
    }
}
