//! What the commands for textbook files share: reading them, their languages, and the ways from one form to another.

use crate::answer::{Answer, Output};
use crate::layout::visible;
use crate::{Result, files};
use nerode::theory::{Budget, Equations, Expr, Grammar, Machine, Nfa, Run, Side, State, Verdict, all_words};
use nerode::unstable::toolbox::{
    Acceptance, AutomatonFile, EquationsFile, GrammarFile, MachineFile, SyntaxError, spell_expression,
};
use serde_json::{Value, json};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::str::FromStr;

/// Far more than the budget lets any construction take in.
const MAX_FILE: u64 = 4 << 20;
/// The steps that one of many words may take, so that one endless run leaves something for the others.
const STEPS_PER_WORD: usize = 200_000;
/// A step of the budget pays for a word of memory. Even an empty line takes so many, as text and as JSON.
const STEPS_PER_LINE: usize = 8;

#[derive(clap::Args)]
pub struct Source {
    /// The file; - is standard input
    pub file: PathBuf,
    /// Give up after so many steps; ten million take about a second
    #[arg(long, global = true, value_name = "STEPS", default_value_t = Budget::default().left())]
    pub budget: usize,
    #[command(flatten)]
    pub output: Output,
}

pub fn read<T: FromStr<Err = SyntaxError>>(path: &Path) -> Result<T> {
    let text = files::read_text(path, MAX_FILE)?;
    text.parse().map_err(|error| {
        let hint = command_for(&text).map(|command| format!("; the file is valid for `nerode {command}`"));
        format!("{}: {error}{}", path.display(), hint.unwrap_or_default()).into()
    })
}

fn command_for(text: &str) -> Option<&'static str> {
    // A machine's rules can pass for an automaton's, so it is tried first.
    (text.parse::<MachineFile>().is_ok().then_some("machine"))
        .or_else(|| text.parse::<AutomatonFile>().is_ok().then_some("automaton"))
        .or_else(|| text.parse::<GrammarFile>().is_ok().then_some("grammar"))
        .or_else(|| text.parse::<EquationsFile>().is_ok().then_some("equations"))
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Form {
    Automaton,
    /// One equation without unknowns
    Expression,
    /// With unknowns right of their coefficients
    Equations,
    /// With unknowns left of their coefficients
    LeftEquations,
    Grammar,
    Machine,
}

/// What can be done with a file of any kind.
#[derive(clap::Subcommand)]
pub enum Common {
    /// List the words of the language
    Words {
        /// The longest words to list
        #[arg(default_value_t = 6)]
        max_length: usize,
    },
    /// Print a file of another kind with the same language
    Convert {
        /// The kind
        to: Form,
    },
}

pub enum Document {
    Automaton(AutomatonFile),
    Grammar(Grammar<char>),
    Machine(MachineFile),
    Equations(EquationsFile),
}

pub type Word = Vec<char>;

/// A word from the command line, where ε and λ are the empty word unless they are symbols.
pub fn word(argument: &str, alphabet: &BTreeSet<char>) -> Result<Word> {
    match argument.chars().find(|symbol| !alphabet.contains(symbol)) {
        None => Ok(argument.chars().collect()),
        Some(_) if matches!(argument, "ε" | "λ") => Ok(vec![]),
        Some(stray) => Err(format!("{stray:?} is not in the alphabet {alphabet:?}").into()),
    }
}

pub fn spell(word: &[char]) -> String {
    if word.is_empty() { "ε".into() } else { visible(word.iter().copied()) }
}

pub fn json_word(word: &[char]) -> Value {
    String::from_iter(word).into()
}

/// A file, after comments that tell how it was made.
pub fn file_answer(steps: &[String], file: impl ToString) -> Answer {
    let comments = String::from_iter(steps.iter().map(|step| format!("# {}\n", visible(step.chars()))));
    let file = file.to_string();
    Answer::new(comments + &file, json!({ "steps": steps, "text": file }))
}

/// A line of comment, paid for. There can be one for each pair of states.
pub fn paid_step(line: String, budget: &mut Budget) -> Result<String> {
    budget.spend(STEPS_PER_LINE + line.len() / size_of::<usize>())?;
    Ok(line)
}

pub fn numbered(nfa: Nfa<char>) -> AutomatonFile {
    AutomatonFile::new(nfa, |state| state.to_string())
}

/// The text of an expression, which can be far larger than what it took to build.
pub fn paid_expression(expr: &Expr<char>, budget: &mut Budget) -> Result<String> {
    budget.spend(expr.size())?;
    Ok(spell_expression(expr))
}

/// A machine, ready to be asked about many words.
pub struct Runner<'f> {
    file: &'f MachineFile,
    /// None if the file's machine decides by itself.
    acceptor: Option<Machine<char>>,
}

impl<'f> Runner<'f> {
    pub fn new(file: &'f MachineFile, budget: &mut Budget) -> Result<Self> {
        let decides = file.acceptance == Acceptance::Halting && file.machine.is_deterministic();
        Ok(Runner { file, acceptor: (!decides).then(|| acceptor(file, budget)).transpose()? })
    }

    pub fn run(&self, word: &[char], budget: &mut Budget) -> Verdict<Run> {
        match &self.acceptor {
            Some(acceptor) => acceptor.accepts(word, budget),
            None => self.file.machine.decide(word, budget).unwrap_or(Verdict::Unknown),
        }
    }
}

fn acceptor(file: &MachineFile, budget: &mut Budget) -> Result<Machine<char>> {
    let machine = &file.machine;
    budget.spend(machine.states().filter(|&state| machine.is_final(state)).count() * machine.tape_alphabet().len())?;
    Ok(file.to_acceptor())
}

/// Asks about one of many words, on a share of the budget.
pub fn on_share<T>(budget: &mut Budget, ask: impl FnOnce(&mut Budget) -> Verdict<T>) -> Option<bool> {
    let steps = budget.left().min(STEPS_PER_WORD);
    let mut share = Budget::new(steps);
    let verdict = ask(&mut share).known();
    budget.spend(steps - share.left()).ok().and(verdict)
}

impl Document {
    pub fn run(&self, action: &Common, budget: &mut Budget) -> Result<Answer> {
        match *action {
            Common::Convert { to } => self.convert(to, budget),
            Common::Words { max_length } => {
                let (words, complete) = self.words(max_length, budget)?;
                let json = json!({ "words": Vec::from_iter(words.iter().map(|w| json_word(w))), "complete": complete });
                let warning = (!complete).then(|| "… and perhaps others: the budget ran out".into());
                Ok(Answer::lines(words.iter().map(|word| spell(word)).chain(warning), json)
                    .holds(complete.then_some(true)))
            }
        }
    }

    /// The words of up to `max_len` symbols, and whether those are certainly all.
    pub fn words(&self, max_len: usize, budget: &mut Budget) -> Result<(Vec<Word>, bool)> {
        let (words, complete) = match self {
            Document::Grammar(grammar) => {
                let found = grammar.words(max_len, budget);
                (found.words, found.complete)
            }
            Document::Machine(file) => {
                let (runner, mut words, mut complete) = (Runner::new(file, budget)?, vec![], true);
                for word in all_words(file.machine.alphabet().iter().copied(), max_len) {
                    if budget.spend(word.len() + 1).is_err() {
                        return Ok((words, false));
                    }
                    let verdict = on_share(budget, |share| runner.run(&word, share));
                    complete &= verdict.is_some();
                    words.extend((verdict == Some(true)).then_some(word));
                }
                return Ok((words, complete));
            }
            _ => (self.automaton(budget)?.nfa.to_dfa(budget)?.words(max_len, budget)?, true),
        };
        Ok((words.iter().map(<[char]>::to_vec).collect(), complete))
    }

    fn automaton(&self, budget: &mut Budget) -> Result<AutomatonFile> {
        let named = |nfa, names: Vec<String>| {
            AutomatonFile::new(nfa, |state| names.get(state.0).cloned().unwrap_or(state.to_string()))
        };
        Ok(match self {
            Document::Automaton(file) => file.clone(),
            Document::Grammar(grammar) => {
                named(grammar.to_nfa()?, grammar.variables().iter().map(ToString::to_string).collect())
            }
            Document::Equations(file) => named(file.system.to_nfa(State(0), budget)?, file.names.clone()),
            Document::Machine(_) => {
                return Err("a machine's language need not be regular; it converts to a grammar".into());
            }
        })
    }

    fn convert(&self, form: Form, budget: &mut Budget) -> Result<Answer> {
        let machine_file = |machine: Machine<char>| {
            let names = machine.states().map(|state| state.to_string()).collect();
            MachineFile { machine, names, acceptance: Acceptance::BlankTape }.to_string()
        };
        let text = match (self, form) {
            (Document::Grammar(grammar), Form::Grammar) => GrammarFile(grammar.clone()).to_string(),
            (Document::Grammar(grammar), Form::Machine) => machine_file(Machine::from_grammar(grammar, budget)?),
            (Document::Machine(file), Form::Machine) => file.to_string(),
            (Document::Machine(file), Form::Grammar) => {
                let machine = acceptor(file, budget)?;
                let convert =
                    if machine.is_linear_bounded() { Machine::to_noncontracting_grammar } else { Machine::to_grammar };
                GrammarFile(convert(&machine, budget)?).to_string()
            }
            (Document::Equations(file), Form::Expression) => {
                format!("{} = {}", file.names[0], paid_expression(&file.system.solve(budget)?[0], budget)?)
            }
            (_, Form::Automaton) => self.automaton(budget)?.to_string(),
            (_, Form::Expression) => {
                format!("L = {}", paid_expression(&self.automaton(budget)?.nfa.to_expr(budget)?, budget)?)
            }
            (_, Form::Equations) => equations(&self.automaton(budget)?.nfa, Side::Right, budget)?.to_string(),
            (_, Form::LeftEquations) => equations(&self.automaton(budget)?.nfa, Side::Left, budget)?.to_string(),
            (_, Form::Grammar) => GrammarFile(Grammar::from_nfa(&self.automaton(budget)?.nfa)).to_string(),
            (_, Form::Machine) => machine_file(Machine::from_dfa(&self.automaton(budget)?.nfa.to_dfa(budget)?)),
        };
        Ok(file_answer(&[], text))
    }
}

/// The language as `L`, then an unknown for each state.
fn equations(nfa: &Nfa<char>, side: Side, budget: &mut Budget) -> Result<EquationsFile> {
    let (by_state, mut system) = (Equations::from_nfa(nfa, side, budget)?, Equations::new(side, nfa.state_count() + 1));
    let shift = |state: State| State(state.0 + 1);
    for &state in if side == Side::Right { nfa.starts() } else { nfa.accepting() } {
        system.add_term(State(0), Expr::epsilon(), Some(shift(state)), budget)?;
    }
    for state in nfa.states() {
        for (coefficient, unknown) in by_state.terms(state) {
            system.add_term(shift(state), coefficient.clone(), unknown.map(shift), budget)?;
        }
    }
    let names = ["L".into()].into_iter().chain(nfa.states().map(|state| format!("X{}", state.0)));
    Ok(EquationsFile { system, names: names.collect() })
}
