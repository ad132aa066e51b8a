//! One rule of a list. Its engines are built when it is first searched.

use crate::nfa::Input;
use crate::search::{Config, Engine};
use crate::syntax::trim::without_needless_start;
use regex_syntax::hir::Hir;
use std::sync::OnceLock;

#[derive(Default)]
pub struct Rule {
    whole: OnceLock<Box<Engine>>,
    /// The rule without what it need not match at its start, if there is any such thing. Most regions hold no match, and
    /// this tells so without trying each start before the literal.
    trimmed: OnceLock<Option<Box<Engine>>>,
}

/// A rule with what it takes to build its engines.
#[derive(Clone, Copy)]
pub struct RuleRef<'r> {
    pub rule: &'r Rule,
    pub hir: &'r Hir,
    pub config: &'r Config,
}

impl<'r> RuleRef<'r> {
    #[inline]
    pub fn engine(self) -> &'r Engine {
        self.rule.whole.get_or_init(|| self.compile(self.hir.clone()))
    }

    #[inline]
    fn trimmed(self) -> Option<&'r Engine> {
        self.rule.trimmed.get_or_init(|| without_needless_start(self.hir).map(|hir| self.compile(hir))).as_deref()
    }

    #[inline]
    pub fn is_match(self, input: Input<'_>) -> bool {
        self.trimmed().unwrap_or_else(|| self.engine()).is_match(input)
    }

    /// The engine, unless a quicker test shows that there is no match.
    #[inline]
    pub fn engine_for(self, input: Input<'_>) -> Option<&'r Engine> {
        self.trimmed().is_none_or(|trimmed| trimmed.is_match(input)).then(|| self.engine())
    }

    #[cold]
    fn compile(self, hir: Hir) -> Box<Engine> {
        Box::new(Engine::new(vec![hir.into()], self.config).expect("the whole list was within the size limit"))
    }
}

impl Rule {
    pub fn engines(&self) -> impl Iterator<Item = &Engine> {
        self.whole.get().into_iter().chain(self.trimmed.get().into_iter().flatten()).map(|engine| &**engine)
    }
}
