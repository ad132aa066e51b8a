//! What a table must say on every text: the subset construction over a [`Program`], with its threads in order of
//! preference.

use super::letters::{LetterId, Letters, MAX_LEN};
use crate::theory::{Budget, Dfa, Error, State};
use crate::verify::look::{Side, holds};
use crate::verify::program::{Inst, Label, Program};

/// What an automaton is asked at each position.
#[derive(Clone, Copy)]
pub struct Question {
    pub backward: bool,
    /// Only matches from where the run began count.
    pub anchored: bool,
    /// A match rules out all that are less preferred, and all that start later.
    pub prefers: bool,
    /// No match starts inside a character.
    pub whole_chars: bool,
}

/// One step through a text. A run may begin anywhere in it, also inside a character.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    /// The run reads a letter. If it begins there, it leaves out the first `from` bytes.
    Read { from: usize, letter: usize },
    /// The run meets the edge of the text.
    Edge,
    /// A letter lies before the run.
    Pass(usize),
}

impl Event {
    /// The events for letters of these lengths.
    pub fn all(lens: impl Iterator<Item = usize>) -> impl Iterator<Item = Event> {
        let of_letter =
            |(letter, len)| (0..len).map(move |from| Event::Read { from, letter }).chain([Event::Pass(letter)]);
        lens.enumerate().flat_map(of_letter).chain([Event::Edge])
    }

    fn letter(self) -> Option<usize> {
        match self {
            Event::Read { letter, .. } | Event::Pass(letter) => Some(letter),
            Event::Edge => None,
        }
    }
}

/// What is to be said on reading one byte, or the edge.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Answer {
    /// The pattern whose match reaches just up to the byte.
    pub matched: Option<usize>,
    /// After the byte, no thread is alive.
    pub idle: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Phase {
    Waiting,
    Starting,
    Finishing,
    Ended,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Moment {
    phase: Phase,
    behind: Side,
    /// Where each thread goes on, and after how many more bytes of the character that it took.
    threads: Vec<(Label, usize)>,
    /// For the bytes of the last letter, in the order read.
    answers: [Answer; MAX_LEN],
}

pub struct Model {
    pub dfa: Dfa<Event>,
    moments: Vec<Moment>,
}

impl Model {
    /// `program` must read in the direction of the question.
    pub fn new(program: &Program, letters: &Letters, question: Question, budget: &mut Budget) -> Result<Model, Error> {
        let behind = program.assertions.edge();
        let start = Moment { phase: Phase::Waiting, behind, threads: vec![], answers: Default::default() };
        let mut stepper =
            Stepper { program, letters, question, visited: vec![0; program.insts.len()], stamp: 0, work: 0 };
        let allowed = budget.left().saturating_mul(VISITS_PER_STEP);
        let next = |moment: &Moment, &event: &Event| (stepper.work <= allowed).then(|| stepper.next(moment, event))?;
        let events = Event::all(letters.all.iter().map(|letter| letter.bytes.len()));
        let (dfa, moments) = Dfa::explore(events, start, next, |_| false, budget)?;
        budget.spend(stepper.work.div_ceil(VISITS_PER_STEP))?;
        Ok(Model { dfa, moments })
    }

    /// What was to be said on the way into `state`.
    pub fn answers(&self, state: State) -> &[Answer; MAX_LEN] {
        &self.moments[state.0].answers
    }

    /// The words that match as a whole, if the question is anchored and prefers none.
    pub fn language(&self, letters: &Letters, budget: &mut Budget) -> Result<Dfa<LetterId>, Error> {
        let next = |&state: &State, &letter: &LetterId| self.dfa.next(state, &Event::Read { from: 0, letter });
        let accepts = |&state: &State| self.matches_at_edge(state);
        Ok(Dfa::explore(0..letters.all.len(), self.dfa.start(), next, accepts, budget)?.0)
    }

    /// A shortest word that holds a match, with what its assertions need around it. The question must be forward.
    pub fn shortest_with_match(&self, letters: &Letters, budget: &mut Budget) -> Result<Option<Vec<LetterId>>, Error> {
        let spellings = letters.spellings(false, budget)?;
        let is_unmatched = |&state: &State| self.answers(state).iter().all(|answer| answer.matched.is_none());
        // After a match there is no state of the model, and only the spelling is left to finish.
        let next = |&(state, spelling): &(Option<State>, State), event: &Event| {
            let state = if let Some(state) = state { Some(self.dfa.next(state, event)?) } else { None };
            Some((state.filter(is_unmatched), spellings.next(spelling, &event.letter()?)?))
        };
        let accepts = |&(state, spelling): &(Option<State>, State)| {
            spellings.is_accepting(spelling) && state.is_none_or(|state| self.matches_at_edge(state))
        };
        let start = (Some(self.dfa.start()), spellings.start());
        let (dfa, _) = Dfa::explore(self.dfa.alphabet().to_vec(), start, next, accepts, budget)?;
        Ok(dfa.shortest_word().map(|events| events.into_iter().filter_map(Event::letter).collect()))
    }

    fn matches_at_edge(&self, state: State) -> bool {
        self.dfa.next(state, &Event::Edge).is_some_and(|end| self.answers(end)[0].matched.is_some())
    }
}

/// Visiting an instruction is several times cheaper than a step of the budget, and looking a state up is dearer.
const VISITS_PER_STEP: usize = 8;
const VISITS_PER_LOOKUP: usize = 16;

struct Stepper<'a> {
    program: &'a Program,
    letters: &'a Letters,
    question: Question,
    /// An instruction is visited in this step if it bears the stamp.
    visited: Vec<usize>,
    stamp: usize,
    work: usize,
}

/// The byte to be read, or the edge.
#[derive(Default)]
struct Input {
    side: Side,
    byte: Option<u8>,
    /// The character that is entered with this byte.
    character: Option<char>,
    is_inside_char: bool,
}

impl Stepper<'_> {
    fn next(&mut self, moment: &Moment, event: Event) -> Option<Moment> {
        let (letter, from) = match (moment.phase, event) {
            (Phase::Ended, _) => return None,
            (_, Event::Edge) => (None, 0),
            (_, Event::Read { from: 0, letter }) => (Some(letter), 0),
            (Phase::Waiting, Event::Read { from, letter }) => (Some(letter), from),
            (Phase::Waiting, Event::Pass(letter)) => (Some(letter), MAX_LEN),
            _ => return None,
        };
        self.work += VISITS_PER_LOOKUP + moment.threads.len();
        let mut next = Moment { answers: Default::default(), ..moment.clone() };
        let Some(letter) = letter.map(|id| &self.letters.all[id]) else {
            next.answers[0] = self.step(&mut next, &Input { side: self.program.assertions.edge(), ..Input::default() });
            return Some(Moment { phase: Phase::Ended, behind: Side::default(), ..next });
        };
        for read in 0..letter.bytes.len() {
            let index = if self.question.backward { letter.bytes.len() - 1 - read } else { read };
            let [near, far] =
                [self.question.backward, !self.question.backward].map(|end| letter.sides[index][usize::from(end)]);
            if read >= from {
                let (byte, character) = (Some(letter.bytes[index]), letter.character.filter(|_| read == 0));
                next.answers[read] =
                    self.step(&mut next, &Input { side: near, byte, character, is_inside_char: read > 0 });
            }
            next.behind = far;
        }
        Some(next)
    }

    fn step(&mut self, moment: &mut Moment, input: &Input) -> Answer {
        let (program, question) = (self.program, self.question);
        let (before, after) = if question.backward { (input.side, moment.behind) } else { (moment.behind, input.side) };
        let starts = moment.phase != Phase::Finishing && !(question.whole_chars && input.is_inside_char);
        let mut pending = Vec::from_iter(moment.threads.drain(..).chain(starts.then_some((0, 0))).rev());
        let mut matched = None::<usize>;
        self.stamp += 1;
        while let Some((label, wait)) = pending.pop() {
            self.work += 1;
            if wait > 0 {
                moment.threads.push((label, wait - 1));
                continue;
            } else if std::mem::replace(&mut self.visited[label], self.stamp) == self.stamp {
                continue;
            }
            match program.insts[label] {
                Inst::Byte(set) => {
                    let member = input.byte.filter(|&byte| program.byte_sets[set].contains(byte));
                    moment.threads.extend(member.map(|_| (label + 1, 0)));
                }
                Inst::Char(set) => {
                    let member = input.character.filter(|&c| program.char_sets[set].contains(c));
                    moment.threads.extend(member.map(|c| (label + 1, c.len_utf8() - 1)));
                }
                Inst::Look(look) => pending.extend(holds(look, before, after).then_some((label + 1, 0))),
                Inst::Save(_) => pending.push((label + 1, 0)),
                Inst::Jump(target) => pending.push((target, 0)),
                Inst::Split(first, second) => pending.extend([(second, 0), (first, 0)]),
                Inst::Match(pattern) => {
                    matched = Some(matched.map_or(pattern, |known| known.min(pattern)));
                    if question.prefers {
                        break;
                    }
                }
            }
        }
        if !question.prefers {
            moment.threads.sort_unstable();
        }
        let goes_on =
            moment.phase != Phase::Finishing && !question.anchored && !(question.prefers && matched.is_some());
        moment.phase = if goes_on { Phase::Starting } else { Phase::Finishing };
        Answer { matched, idle: moment.threads.is_empty() }
    }
}
