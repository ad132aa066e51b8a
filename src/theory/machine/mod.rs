//! Turing machines on a tape that is endless both ways.

mod from_grammar;
mod run;
mod to_grammar;

pub use run::{Run, Snapshot};

use super::{Budget, Dfa, Grammar, Name, Result, State, Symbol};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

/// What a cell of the tape holds.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Cell<S> {
    /// Nothing.
    Blank,
    /// A symbol of the input alphabet.
    Symbol(S),
    /// A working symbol, which no input contains.
    Marker(Name),
}

impl<S: fmt::Display> fmt::Display for Cell<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Blank => f.pad("□"),
            Self::Symbol(symbol) => symbol.fmt(f),
            Self::Marker(name) => name.fmt(f),
        }
    }
}

/// Where the head goes after writing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Move {
    /// One cell to the left.
    Left,
    /// Nowhere.
    Stay,
    /// One cell to the right.
    Right,
}

impl fmt::Display for Move {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Left => "L",
            Self::Stay => "S",
            Self::Right => "R",
        })
    }
}

/// One instruction of a machine.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rule<S> {
    /// The state in which it applies.
    pub from: State,
    /// What must be under the head.
    pub read: Cell<S>,
    /// What replaces it.
    pub write: Cell<S>,
    /// Where the head then goes.
    pub shift: Move,
    /// The next state.
    pub to: State,
}

/// A Turing machine, deterministic or not. It starts with its head on the first symbol of the input, and halts where no
/// rule applies.
///
/// Its language is the words on which some run reaches a final state *and* a blank tape. A deterministic machine can
/// also serve as a [decider](Self::decide) or a [transducer](Self::transduce).
///
/// ```
/// use nerode::theory::{Budget, Cell, Machine, Move, Rule};
///
/// // Flips every bit.
/// let mut machine = Machine::new([0, 1], false);
/// let (work, done) = (machine.start(), machine.add_state(true));
/// for bit in [0, 1] {
///     let (read, write) = (Cell::Symbol(bit), Cell::Symbol(1 - bit));
///     machine.add_rule(Rule { from: work, read, write, shift: Move::Right, to: work })?;
/// }
/// machine.add_rule(Rule { from: work, read: Cell::Blank, write: Cell::Blank, shift: Move::Stay, to: done })?;
///
/// let output = machine.transduce(&[1, 1, 0], &mut Budget::default())?.witness();
/// assert_eq!(output, Some([0, 0, 1].map(Cell::Symbol).to_vec()));
/// # Ok::<(), nerode::theory::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Machine<S> {
    alphabet: BTreeSet<S>,
    start: State,
    is_final: Vec<bool>,
    rules: Vec<Rule<S>>,
    /// The rules again, to keep out repeats.
    present: BTreeSet<Rule<S>>,
    /// For each state, the numbers of its rules by what they read.
    by_reading: Vec<BTreeMap<Cell<S>, Vec<usize>>>,
    /// The first state found to have two rules for one reading.
    choice_at: Option<State>,
    writes_over_blank: bool,
}

impl<S: Symbol> Machine<S> {
    /// A machine with no rules and one state, `State(0)`, which is its start. The input alphabet grows to hold every
    /// [`Cell::Symbol`] of its rules.
    pub fn new(alphabet: impl IntoIterator<Item = S>, start_is_final: bool) -> Self {
        Self {
            alphabet: alphabet.into_iter().collect(),
            start: State(0),
            is_final: vec![start_is_final],
            rules: Vec::new(),
            present: BTreeSet::new(),
            by_reading: vec![BTreeMap::new()],
            choice_at: None,
            writes_over_blank: false,
        }
    }

    /// The deterministic, linear-bounded machine that erases its input as `dfa` reads it. It has the DFA's states, and
    /// one more that is final. It serves as acceptor and as decider.
    pub fn from_dfa(dfa: &Dfa<S>) -> Self {
        let mut machine = Self::new(dfa.alphabet().iter().cloned(), false);
        dfa.states().skip(1).for_each(|_| _ = machine.add_state(false));
        machine.start = dfa.start();
        let done = machine.add_state(true);
        for (from, symbol, to) in dfa.arcs() {
            machine.add(from, &Cell::Symbol(symbol.clone()), &Cell::Blank, Move::Right, to);
        }
        for from in dfa.states().filter(|&state| dfa.is_accepting(state)) {
            machine.add(from, &Cell::Blank, &Cell::Blank, Move::Stay, done);
        }
        machine
    }

    /// A nondeterministic machine that accepts the grammar's language. It is linear-bounded if the grammar is
    /// noncontracting.
    ///
    /// ```
    /// use nerode::theory::{Budget, Grammar, Machine};
    ///
    /// let budget = &mut Budget::default();
    /// let machine = Machine::from_grammar(&Grammar::from_letters('S', &[("S", "aSb"), ("S", "ab")])?, budget)?;
    /// assert!(machine.is_linear_bounded());
    /// assert_eq!(machine.accepts(&['a', 'a', 'b', 'b'], budget).known(), Some(true));
    /// assert_eq!(machine.accepts(&['a', 'b', 'b'], budget).known(), Some(false));
    /// # Ok::<(), nerode::theory::Error>(())
    /// ```
    pub fn from_grammar(grammar: &Grammar<S>, budget: &mut Budget) -> Result<Self> {
        from_grammar::build(grammar, budget)
    }

    /// Adds a state with no rules.
    pub fn add_state(&mut self, is_final: bool) -> State {
        self.is_final.push(is_final);
        self.by_reading.push(BTreeMap::new());
        State(self.is_final.len() - 1)
    }

    /// Makes `state` the start.
    pub fn set_start(&mut self, state: State) -> Result<()> {
        state.check(self.state_count())?;
        self.start = state;
        Ok(())
    }

    /// Adds a rule, unless it is there already.
    pub fn add_rule(&mut self, rule: Rule<S>) -> Result<()> {
        rule.from.max(rule.to).check(self.state_count())?;
        self.add(rule.from, &rule.read, &rule.write, rule.shift, rule.to);
        Ok(())
    }

    fn add(&mut self, from: State, read: &Cell<S>, write: &Cell<S>, shift: Move, to: State) {
        let rule = Rule { from, read: read.clone(), write: write.clone(), shift, to };
        if !self.present.insert(rule.clone()) {
            return;
        }
        let rivals = self.by_reading[from.0].entry(read.clone()).or_default();
        self.choice_at = self.choice_at.or((!rivals.is_empty()).then_some(from));
        self.writes_over_blank |= *read == Cell::Blank && *write != Cell::Blank;
        for cell in [read, write] {
            if let Cell::Symbol(symbol) = cell {
                self.alphabet.insert(symbol.clone());
            }
        }
        rivals.push(self.rules.len());
        self.rules.push(rule);
    }

    /// The input alphabet.
    pub fn alphabet(&self) -> &BTreeSet<S> {
        &self.alphabet
    }

    /// The blank, the input alphabet, and the markers that the rules mention.
    pub fn tape_alphabet(&self) -> BTreeSet<Cell<S>> {
        let mentioned = self.rules.iter().flat_map(|rule| [rule.read.clone(), rule.write.clone()]);
        self.alphabet.iter().cloned().map(Cell::Symbol).chain([Cell::Blank]).chain(mentioned).collect()
    }

    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.is_final.len()
    }

    /// The states, in order.
    pub fn states(&self) -> impl Iterator<Item = State> + use<S> {
        (0..self.state_count()).map(State)
    }

    /// The start state.
    pub fn start(&self) -> State {
        self.start
    }

    /// Whether `state` is a final state.
    pub fn is_final(&self, state: State) -> bool {
        self.is_final.get(state.0) == Some(&true)
    }

    /// The rules, in the order they were added.
    pub fn rules(&self) -> &[Rule<S>] {
        &self.rules
    }

    /// Whether at most one rule applies at a time.
    pub fn is_deterministic(&self) -> bool {
        self.choice_at.is_none()
    }

    /// Whether it never writes over a blank, and so has only the cells of its input to work in.
    pub fn is_linear_bounded(&self) -> bool {
        !self.writes_over_blank
    }

    /// A grammar of type 0 for the language that the machine [accepts](Self::accepts).
    pub fn to_grammar(&self, budget: &mut Budget) -> Result<Grammar<S>> {
        to_grammar::unrestricted(self, budget)
    }

    /// A noncontracting grammar for the language that a linear-bounded machine [accepts](Self::accepts).
    ///
    /// A form has just one variable per cell of the input. The machine may still walk over the blanks beyond, and count
    /// as it goes, so each such trip is worked out beforehand and undone as one step.
    pub fn to_noncontracting_grammar(&self, budget: &mut Budget) -> Result<Grammar<S>> {
        to_grammar::noncontracting(self, budget)
    }
}
