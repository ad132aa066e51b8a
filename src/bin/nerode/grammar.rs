//! `nerode grammar`: a grammar from a file.

use crate::answer::{Answer, flag, list, number};
use crate::textbook::{Common, Document, Source, file_answer, read, word};
use crate::{Result, Status};
use nerode::theory::{Budget, Grammar, GrammarKind, Term, Verdict};
use nerode::unstable::toolbox::{GrammarFile, spell_form};
use serde_json::json;
use std::collections::BTreeSet;
use std::io::Write;
use std::path::PathBuf;

/// Classify a grammar, derive a word, or convert the grammar
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    #[command(subcommand)]
    action: Option<Action>,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Tell its place in the Chomsky hierarchy (the default)
    #[command(alias = "info")]
    Classify,
    /// Derive a word; the status is 1 if there is no derivation, and 2 if the budget runs out first
    #[command(alias = "run")]
    Derive {
        #[arg(allow_hyphen_values = true)]
        word: String,
    },
    /// Remove the ε-productions of a context-free grammar
    RemoveEpsilon,
    /// Bring a right-linear or left-linear grammar to the form A -> aB | a
    NormalForm,
    /// Turn a noncontracting grammar into a context-sensitive one
    ContextSensitive,
    /// Derive any number of its words in a row
    Star,
    /// Derive the words of either
    Union { other: PathBuf },
    /// Derive one of its words followed by one of the other's
    Concat { other: PathBuf },
    #[command(flatten)]
    Common(Common),
}

pub fn run(Args { source, action }: Args, out: &mut impl Write) -> Result<Status> {
    let (GrammarFile(grammar), budget) = (read(&source.file)?, &mut Budget::new(source.budget));
    let new = |grammar| file_answer(&[], GrammarFile(grammar));
    let answer = match action.unwrap_or(Action::Classify) {
        Action::Classify => classify(&grammar),
        Action::Derive { word: argument } => derive(&grammar, &word(&argument, grammar.terminals())?, budget)?,
        Action::RemoveEpsilon => new(grammar.remove_epsilon(budget)?),
        Action::NormalForm => new(grammar.to_regular_normal_form(budget)?),
        Action::ContextSensitive => new(grammar.to_context_sensitive(budget)?),
        Action::Star => new(grammar.star()),
        Action::Union { other } => new(grammar.union(&read::<GrammarFile>(&other)?.0)),
        Action::Concat { other } => new(grammar.concat(&read::<GrammarFile>(&other)?.0)),
        Action::Common(action) => Document::Grammar(grammar).run(&action, budget)?,
    };
    source.output.print(answer, out)
}

fn classify(grammar: &Grammar<char>) -> Answer {
    let kind = match grammar.kind() {
        GrammarKind::Regular if grammar.is_right_linear() => "right-linear",
        GrammarKind::Regular => "left-linear",
        GrammarKind::ContextFree => "context-free",
        GrammarKind::ContextSensitive => "context-sensitive",
        GrammarKind::Noncontracting => "noncontracting",
        GrammarKind::Unrestricted => "unrestricted",
    };
    let rewritten = BTreeSet::from_iter(grammar.productions().iter().flat_map(|production| &production.left));
    let stuck = grammar.variables().iter().filter(|&name| !rewritten.contains(&Term::Variable(name.clone())));
    let mut facts = vec![
        number("type", grammar.kind().chomsky_type().into()),
        ("kind", kind.into(), kind.into()),
        flag("noncontracting", grammar.is_noncontracting()),
        list("variables", grammar.variables()),
        list("terminals", grammar.terminals()),
        number("productions", grammar.productions().len()),
    ];
    facts.extend(stuck.clone().next().map(|_| list("never rewritten", stuck)));
    Answer::facts(facts)
}

fn derive(grammar: &Grammar<char>, word: &[char], budget: &mut Budget) -> Result<Answer> {
    let (verdict, mut forms) = (grammar.derive(word, budget), vec![]);
    let text = match &verdict {
        Verdict::Yes(derivation) => {
            for form in grammar.forms(derivation) {
                budget.spend(form.len())?;
                forms.push(spell_form(&form));
            }
            forms.join("\n⇒ ")
        }
        Verdict::No => "there is no derivation".into(),
        Verdict::Unknown => "unknown: the budget ran out".into(),
    };
    Ok(Answer::new(text, json!({ "derivable": verdict.known(), "forms": forms })).holds(verdict.known()))
}
