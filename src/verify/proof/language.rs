//! The proof of language: walk the engine's automaton and the [`Model`] in product, and find no state where they differ.

use super::letters::{LetterId, Letters, MAX_LEN};
use super::model::{Answer, Event, Model, Question};
use super::shortcuts;
use super::subject::{Effect, Reading, Subject};
use crate::simd::ByteSet;
use crate::theory::{Budget, Dfa, State};
use crate::verify::program::Program;
use crate::verify::report::{Discrepancy, Finding};
use std::collections::{BTreeMap, BTreeSet};

/// The pieces of one letter that the engine, too, reads alike.
struct Symbol {
    letter: LetterId,
    readings: [Reading; MAX_LEN],
    /// One of them.
    bytes: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fault {
    Missed,
    Invented,
    OtherPattern,
    Idle,
    Overstep,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Pair {
    /// The model's state, and the engine's unless it has halted.
    Agreed(State, Option<usize>),
    /// At this byte of the last letter read.
    Differed(usize, Fault),
}

pub fn prove(
    subject: &impl Subject,
    program: &Program,
    letters: &Letters,
    question: Question,
    budget: &mut Budget,
) -> Finding {
    let model = Model::new(program, letters, question, budget)?;
    let spellings = letters.spellings(question.backward, budget)?;
    let (symbols, bytes_of_class) = symbols(subject, letters, question.backward);
    let product = Product { subject, model: &model, spellings: &spellings, symbols: &symbols };

    let events = Event::all(symbols.iter().map(|symbol| symbol.bytes.len()));
    let start = (Pair::Agreed(model.dfa.start(), Some(subject.start_at_edge())), spellings.start());
    let fault =
        |&(pair, spelling): &(Pair, State)| product.fault_at_end(pair).filter(|_| spellings.is_accepting(spelling));
    let (dfa, pairs) =
        Dfa::explore(events, start, |&pair, &event| product.next(pair, event), |pair| fault(pair).is_some(), budget)?;
    if let Some(word) = dfa.shortest_word()
        && let Some((byte, fault)) = dfa.run(&word).last().and_then(|end| fault(&pairs[end.state.0]))
    {
        return Err(describe(&word, &symbols, byte, fault, question.backward).into());
    }
    let states = pairs.iter().filter_map(|pair| if let Pair::Agreed(_, state) = pair.0 { state } else { None });
    for state in BTreeSet::from_iter(states) {
        shortcuts::check_skips(subject, state, &bytes_of_class)?;
        shortcuts::check_chains(subject, state, &bytes_of_class)?;
    }
    Ok(format!("{} pairs of states agree on {} symbols", pairs.len(), symbols.len()))
}

/// Puts every piece through the engine's classes. Also returns the bytes that each class was seen for.
fn symbols(subject: &impl Subject, letters: &Letters, backward: bool) -> (Vec<Symbol>, Vec<ByteSet>) {
    let (mut examples, mut bytes_of_class, mut last) = (BTreeMap::new(), vec![], None);
    letters.for_each_piece(|letter, piece| {
        let (readings, bytes) = (subject.read(piece), piece.bytes());
        if last.replace((letter, readings)) != last {
            examples.entry((letter, readings)).or_insert_with(|| bytes.to_vec());
        }
        for (read, reading) in readings[..bytes.len()].iter().enumerate() {
            if bytes_of_class.len() <= reading.class {
                bytes_of_class.resize(reading.class + 1, ByteSet::EMPTY);
            }
            bytes_of_class[reading.class].insert(bytes[if backward { bytes.len() - 1 - read } else { read }]);
        }
    });
    let mut symbols =
        Vec::from_iter(examples.into_iter().map(|((letter, readings), bytes)| Symbol { letter, readings, bytes }));
    // Of equally short counterexamples the first is shown, so let it be one that can be read.
    symbols.sort_by_key(|symbol| (symbol.bytes.len(), !symbol.bytes[0].is_ascii_graphic()));
    (symbols, bytes_of_class)
}

struct Product<'a, S> {
    subject: &'a S,
    model: &'a Model,
    spellings: &'a Dfa<LetterId>,
    symbols: &'a [Symbol],
}

impl<S: Subject> Product<'_, S> {
    fn next(&self, (pair, spelling): (Pair, State), event: Event) -> Option<(Pair, State)> {
        let spell = |symbol: &Symbol| self.spellings.next(spelling, &symbol.letter);
        match (pair, event) {
            // Read backward, a stray byte may need more text before it to be what it was taken for.
            (Pair::Differed(..), Event::Pass(symbol)) => Some((pair, spell(&self.symbols[symbol])?)),
            (Pair::Differed(..), _) | (_, Event::Edge) => None,
            (Pair::Agreed(model, _), Event::Pass(symbol)) => {
                let symbol = &self.symbols[symbol];
                let model = self.model.dfa.next(model, &Event::Pass(symbol.letter))?;
                Some((Pair::Agreed(model, Some(symbol.readings[symbol.bytes.len() - 1].start)), spell(symbol)?))
            }
            (Pair::Agreed(model, state), Event::Read { from, letter: symbol }) => {
                let symbol = &self.symbols[symbol];
                let model = self.model.dfa.next(model, &Event::Read { from, letter: symbol.letter })?;
                let state = if from == 0 { state } else { Some(symbol.readings[from - 1].start) };
                Some((self.read(model, state, symbol, from), spell(symbol)?))
            }
        }
    }

    /// What has gone wrong if the text ends here, and at which byte of the last letter read, unless at the edge.
    fn fault_at_end(&self, pair: Pair) -> Option<(Option<usize>, Fault)> {
        match pair {
            Pair::Differed(byte, fault) => Some((Some(byte), fault)),
            Pair::Agreed(model, state) => {
                let answer = self.model.answers(self.model.dfa.next(model, &Event::Edge)?)[0];
                Some((None, compare(self.effect(state, self.subject.edge()?), answer)?))
            }
        }
    }

    fn effect(&self, state: Option<usize>, class: usize) -> Effect {
        state.map(|state| self.subject.effect(state, class)).unwrap_or_default()
    }

    /// Steps the engine over the bytes that took the model to `model`.
    fn read(&self, model: State, mut state: Option<usize>, symbol: &Symbol, mut at: usize) -> Pair {
        let answers = &self.model.answers(model)[..symbol.bytes.len()];
        while at < answers.len() {
            let Reading { class, width, class_at_limit, .. } = symbol.readings[at];
            let (effect, at_limit) = (self.effect(state, class), self.effect(state, class_at_limit));
            let Some(covered @ [first, ..]) = answers.get(at..at + width) else {
                return Pair::Differed(at, Fault::Overstep);
            };
            if let Some(fault) = compare(effect, *first).or(compare(at_limit, *first)) {
                return Pair::Differed(at, fault);
            } else if let Some(inside) = (1..width).find(|&inside| covered[inside].matched.is_some()) {
                return Pair::Differed(at + inside, Fault::Missed);
            } else if effect.idle && !covered[width - 1].idle {
                return Pair::Differed(at + width, Fault::Idle);
            }
            (state, at) = (effect.target, at + width);
        }
        Pair::Agreed(model, state)
    }
}

fn compare(effect: Effect, answer: Answer) -> Option<Fault> {
    match (effect.matched, answer.matched) {
        (false, Some(_)) => Some(Fault::Missed),
        (true, None) => Some(Fault::Invented),
        (true, pattern) if effect.pattern.is_some() && effect.pattern != pattern => Some(Fault::OtherPattern),
        _ => None,
    }
}

fn describe(word: &[Event], symbols: &[Symbol], byte: Option<usize>, fault: Fault, backward: bool) -> Discrepancy {
    // Places are counted in the direction of reading until the text is whole.
    let (mut pieces, mut len, mut began, mut place) = (vec![], 0, None, 0);
    for event in word.iter().copied().chain(byte.is_none().then_some(Event::Edge)) {
        let (symbol, from) = match event {
            Event::Pass(symbol) => (Some(symbol), None),
            Event::Read { from, letter } => (Some(letter), Some(from)),
            Event::Edge => (None, Some(0)),
        };
        if let Some(from) = from {
            (began, place) = (began.or(Some(len + from)), len + byte.unwrap_or(0));
        }
        let bytes = symbol.map_or(&[][..], |symbol| &symbols[symbol].bytes);
        pieces.push(bytes);
        len += bytes.len();
    }
    let mut places = [began.unwrap_or(0), place];
    if backward {
        pieces.reverse();
        places = places.map(|place| len - place);
    }
    let ([began, place], reaches) = (places, if backward { "starts" } else { "ends" });
    let what = match fault {
        Fault::Missed => format!("misses a match that {reaches} at {place}"),
        Fault::Invented => format!("reports a match that {reaches} at {place}, where none should"),
        Fault::OtherPattern => format!("names the wrong pattern for the match that {reaches} at {place}"),
        Fault::Idle => format!("takes no match to be under way at {place}, where one is"),
        Fault::Overstep => format!("steps past the end of the character at {place}"),
    };
    Discrepancy::on(&pieces.concat(), format!("a run from {began} {what}"))
}
