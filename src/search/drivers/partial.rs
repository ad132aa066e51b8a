//! Whether a text, taken whole, is a match, the start of one, or neither.

use crate::alphabet::{Direction, utf8};
use crate::dfa::{DfaOptions, Dfas, Flags, Lease, Pool, Role, Saved, StateId, Walker};
use crate::nfa::{Liveness, Nfa};
use crate::search::engine::Engine;
use crate::syntax::Syntax;
use std::sync::Arc;

/// What a byte is can depend on this many before it, and an unfinished character has at most as many.
const CONTEXT: usize = char::MAX.len_utf8() - 1;
/// A text is read in pieces of this size, each copied to follow its context.
const PIECE: usize = 64;

/// How a text, taken from its first byte to its last, stands to a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Partial {
    /// The pattern matches all of the text. It may match a longer one too.
    Match,
    /// It does not, but it would if the right text were added.
    Prefix,
    /// It does not, whatever is added.
    Hopeless,
}

pub(crate) struct PartialEngine {
    nfa: Arc<Nfa>,
    /// Only the anchored one is used. It has no priorities, so its states hold every thread.
    dfas: Option<Dfas>,
    /// The bytes of the NFA, if it is not the engine's.
    own_nfa: usize,
    liveness: Liveness,
    pool: Pool,
}

/// The last bytes of a text: some that were read, then those of a character that is not complete.
#[derive(Clone, Copy, Default)]
struct Recent {
    bytes: [u8; 2 * CONTEXT],
    read: usize,
    len: usize,
}

/// Where the reading of a text has got to.
#[derive(Clone)]
pub(crate) struct PartialState {
    state: Saved,
    recent: Recent,
    pub verdict: Partial,
}

impl PartialEngine {
    pub fn new(Engine { automata, .. }: &Engine) -> PartialEngine {
        // Both ends of a whole text lie between characters, so the rule for `str` loses nothing, and it tells
        // `Liveness` more. The same patterns were within the limit before.
        let syntax = Syntax { utf8: true, size_limit: usize::MAX, ..automata.syntax };
        let recompile = || Nfa::new(&automata.patterns, Direction::Forward, &syntax).ok();
        let own = (!automata.nfa.tests.whole_chars).then(recompile).flatten();
        let (own_nfa, nfa) = own.map_or((0, automata.nfa.clone()), |nfa| (nfa.memory_usage(), Arc::new(nfa)));
        let dfas = Dfas::new(&nfa, 1, DfaOptions { longest: true, ..automata.options });
        PartialEngine { liveness: Liveness::new(&nfa), own_nfa, nfa, dfas, pool: Pool::default() }
    }

    fn walker<'a>(&'a self, cache: &'a mut Lease<'_>) -> Walker<'a> {
        Walker::new(self.dfas.as_ref().map(|dfas| &dfas.anchored), &self.nfa, Role::Anchored, true, cache)
    }

    /// The state before any text.
    pub fn start(&self) -> PartialState {
        let mut cache = self.pool.lease();
        let mut walker = self.walker(&mut cache);
        let (mut state, mut saved, recent) = (walker.start(&[], 0), Saved::default(), Recent::default());
        let verdict = self.judge(&mut walker, &mut state, &recent);
        walker.save(state, &mut saved);
        PartialState { state: saved, recent, verdict }
    }

    pub fn push(&self, partial: &mut PartialState, text: &[u8]) {
        let mut cache = self.pool.lease();
        let mut walker = self.walker(&mut cache);
        let mut state = walker.load(&partial.state);
        read(&mut walker, &mut state, &mut partial.recent, text);
        partial.verdict = self.judge(&mut walker, &mut state, &partial.recent);
        walker.save(state, &mut partial.state);
    }

    /// The verdict that [`PartialEngine::push`] would leave.
    pub fn peek(&self, partial: &PartialState, text: &[u8]) -> Partial {
        let mut cache = self.pool.lease();
        let mut walker = self.walker(&mut cache);
        let (mut state, mut recent) = (walker.load(&partial.state), partial.recent);
        read(&mut walker, &mut state, &mut recent, text);
        self.judge(&mut walker, &mut state, &recent)
    }

    fn judge(&self, walker: &mut Walker<'_>, state: &mut StateId, recent: &Recent) -> Partial {
        if *state == StateId::DEAD {
            return Partial::Hopeless;
        }
        // If the text ended here, an unfinished character would be invalid bytes.
        let (text, mut ended) = (&recent.bytes[..recent.len], *state);
        for at in recent.read..recent.len {
            ended = walker.step(&mut ended, text, at, state).0.target();
        }
        if walker.step(&mut ended, text, text.len(), state).0.flags().has(Flags::MATCH) {
            return Partial::Match;
        }
        let (behind, threads) = walker.threads(*state);
        if self.liveness.any_live(&self.nfa, threads, behind, &text[recent.read..]) {
            return Partial::Prefix;
        }
        *state = StateId::DEAD;
        Partial::Hopeless
    }

    pub fn memory_usage(&self) -> usize {
        let dfas = self.dfas.as_ref().map_or(0, Dfas::memory_usage);
        size_of::<Self>() + self.own_nfa + dfas + self.liveness.memory_usage() + self.pool.memory_usage()
    }
}

/// Steps over `text`, short of an unfinished character at its end.
fn read(walker: &mut Walker<'_>, state: &mut StateId, recent: &mut Recent, text: &[u8]) {
    let mut buffer = [0; 2 * CONTEXT + PIECE];
    for piece in text.chunks(PIECE) {
        buffer[..2 * CONTEXT].copy_from_slice(&recent.bytes);
        buffer[recent.len..][..piece.len()].copy_from_slice(piece);
        let len = recent.len + piece.len();
        let finished = utf8::finished_len(&buffer[..len]);
        for at in recent.read..finished {
            *state = walker.step(state, &buffer[..len], at, &mut { StateId::DEAD }).0.target();
            if *state == StateId::DEAD {
                return;
            }
        }
        let kept = finished.saturating_sub(CONTEXT);
        recent.bytes[..len - kept].copy_from_slice(&buffer[kept..len]);
        (recent.read, recent.len) = (finished - kept, len - kept);
    }
}
