//! Turing machines: `q0 a -> q1 X R`.

use super::lines::{Lines, Parsed, Span, SyntaxError};
use super::tokens::{States, make_distinct, sides, spell_header, spell_name, spell_symbol, symbol, tokens};
use crate::theory::{Cell, Machine, Move, Rule, State};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::str::FromStr;

const HEADERS: [&[&str]; 6] = [
    &["states"],
    &["alphabet", "input"],
    &["blank"],
    &["start", "initial"],
    &["accept", "accepting", "final"],
    &["accept by"],
];
const BLANKS: [&str; 4] = ["□", "_", "⊔", "␣"];

/// When a machine says yes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Acceptance {
    /// It halts in a final state.
    Halting,
    /// It reaches a final state with a blank tape.
    BlankTape,
}

/// A machine with names for its states.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MachineFile {
    /// The machine.
    pub machine: Machine<char>,
    /// The name of each state.
    pub names: Vec<String>,
    /// When it says yes.
    pub acceptance: Acceptance,
}

impl MachineFile {
    /// A machine that [accepts](Machine::accepts) the file's language. Its first states and rules are the file's.
    pub fn to_acceptor(&self) -> Machine<char> {
        let old = &self.machine;
        if self.acceptance == Acceptance::BlankTape {
            return old.clone();
        }
        // Where the old machine halts in a final state, the new one goes left as far as it guesses, and then erases.
        let mut new = Machine::new(old.alphabet().iter().copied(), false);
        old.states().skip(1).for_each(|_| _ = new.add_state(false));
        let (rewind, erase) = (new.add_state(false), new.add_state(true));
        let busy = BTreeSet::from_iter(old.rules().iter().map(|rule| (rule.from, &rule.read)));
        let mut rules = old.rules().to_vec();
        for cell in old.tape_alphabet() {
            let halted = old.states().filter(|&state| old.is_final(state) && !busy.contains(&(state, &cell)));
            let rule = |from, write: &Cell<char>, shift, to| Rule {
                from,
                read: cell.clone(),
                write: write.clone(),
                shift,
                to,
            };
            rules.extend(halted.map(|from| rule(from, &cell, Move::Stay, rewind)));
            rules.push(rule(rewind, &cell, Move::Left, rewind));
            rules.extend([rewind, erase].map(|from| rule(from, &Cell::Blank, Move::Right, erase)));
        }
        let added = rules.into_iter().try_for_each(|rule| new.add_rule(rule));
        added.and(new.set_start(old.start())).expect("every state was added");
        new
    }
}

impl FromStr for MachineFile {
    type Err = SyntaxError;

    fn from_str(text: &str) -> Parsed<Self> {
        let lines = Lines::new(text)?;
        let parts = lines.parts(&HEADERS)?;
        let sides = parts.rules.iter().map(|&rule| sides(rule, "q0 a -> q1 X R")).collect::<Parsed<Vec<_>>>()?;
        let one = |span| match tokens(span)?[..] {
            [only] => Ok(only),
            _ => span.fail("expected just one"),
        };
        let blank = parts.headers.get("blank").map(|&span| one(span).map(Span::text)).transpose()?;
        let is_blank = |token: Span<'_>| BLANKS.into_iter().chain(blank.as_deref()).any(|blank| token.is(blank));
        let input =
            |token| if is_blank(token) { token.fail("the blank is not an input symbol") } else { symbol(token) };
        let alphabet: BTreeSet<char> =
            tokens(parts.required("alphabet", "a b")?)?.into_iter().map(input).collect::<Parsed<_>>()?;
        let cell = |token: Span<'_>| match token.glyphs {
            _ if is_blank(token) => Cell::Blank,
            [only] if alphabet.contains(&only.character) => Cell::Symbol(only.character),
            _ => Cell::Marker(token.text().into()),
        };
        let acceptance = match parts.headers.get("accept by") {
            None => Acceptance::Halting,
            Some(span) => match &*span.text().to_lowercase() {
                "halting" => Acceptance::Halting,
                "blank tape" => Acceptance::BlankTape,
                _ => return span.fail("expected `halting` or `blank tape`"),
            },
        };

        let mut states = States::new(parts.headers.get("states"))?;
        let start = states.get(one(parts.required("start", "q0")?)?)?;
        let mut rules = vec![];
        for (line, [left, right]) in parts.rules.iter().zip(&sides) {
            let (&[from, read], (choices, [])) = (&left[..], right.as_chunks()) else {
                return line.fail("expected a state and a cell, an arrow, and then a state, a cell and a move");
            };
            let from = states.get(from)?;
            for &[to, write, shift] in choices {
                let shift = match &*shift.text().to_uppercase() {
                    "L" => Move::Left,
                    "R" => Move::Right,
                    "S" | "N" => Move::Stay,
                    _ => return shift.fail("expected a move: L, R or S"),
                };
                rules.push(Rule { from, read: cell(read), write: cell(write), shift, to: states.get(to)? });
            }
        }
        if blank.is_none()
            && rules.iter().all(|rule| rule.read != Cell::Blank)
            && let Some([left, _]) = sides.iter().find(|[left, _]| left[1].is("B") && !alphabet.contains(&'B'))
        {
            return left[1].fail("no rule reads a blank; add `blank: B` if this is one, or else `blank: □`");
        }
        let accepting = states.known(parts.required("accept", "q1")?)?;

        let mut machine = Machine::new(alphabet, accepting.contains(&State(0)));
        (1..states.names.len()).for_each(|state| _ = machine.add_state(accepting.contains(&State(state))));
        let added = rules.into_iter().try_for_each(|rule| machine.add_rule(rule));
        added.and(machine.set_start(start)).expect("every state was added");
        Ok(Self { machine, names: states.names, acceptance })
    }
}

impl fmt::Display for MachineFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (machine, name) = (&self.machine, |state: State| spell_name(&self.names[state.0]));
        writeln!(f, "{}", spell_header("states", machine.states().map(name)))?;
        writeln!(f, "{}", spell_header("alphabet", machine.alphabet().iter().copied().map(spell_symbol)))?;
        writeln!(f, "blank: □\nstart: {}", name(machine.start()))?;
        writeln!(f, "{}", spell_header("accept", machine.states().filter(|&state| machine.is_final(state)).map(name)))?;
        if self.acceptance == Acceptance::BlankTape {
            writeln!(f, "accept by: blank tape")?;
        }
        // A construction may name a marker as a symbol is named.
        let markers =
            Vec::from_iter(machine.tape_alphabet().into_iter().filter(|cell| matches!(cell, Cell::Marker(_))));
        let taken = machine.alphabet().iter().map(char::to_string).collect();
        let names = make_distinct(markers.iter().map(Cell::to_string), taken);
        let names = BTreeMap::from_iter(markers.iter().zip(names));
        let spell = |cell: &Cell<char>| match cell {
            Cell::Blank => "□".into(),
            Cell::Symbol(symbol) => spell_symbol(*symbol),
            Cell::Marker(_) if BLANKS.contains(&&*names[cell]) => format!("\\{}", names[cell]),
            Cell::Marker(_) => spell_name(&names[cell]),
        };
        machine.rules().iter().try_for_each(|rule| {
            let (read, write) = (spell(&rule.read), spell(&rule.write));
            writeln!(f, "{} {read} -> {} {write} {}", name(rule.from), name(rule.to), rule.shift)
        })
    }
}
