//! `nerode pump`: the pumping lemma, for a regular language or against one.

use crate::answer::{Answer, Output};
use crate::languages::LanguageFlags;
use crate::layout::align;
use crate::textbook::{Document, Runner, Word, json_word, on_share, read, spell};
use crate::{Result, Status};
use nerode::theory::{Budget, Evidence, GrammarKind, Split, find_distinguishable_prefixes, find_unpumpable_word};
use nerode::unstable::toolbox::{GrammarFile, pumping_split, quote};
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;
use std::path::PathBuf;

/// Most words fail at 0 or 2 repeats; lengths that must be prime take a few more.
const MAX_REPEATS: usize = 4;
/// Each prefix is tried with each suffix, so only the shortest so many of both are.
const MAX_AFFIXES: usize = 100;

/// Split a word by the pumping lemma, or find evidence that a language is not regular
///
/// The status is 0 if a split or evidence is found, 1 if not, and 2 if the budget runs out first.
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("language").required(true).args(["pattern", "grammar", "machine"]))]
pub struct Args {
    /// The pattern
    #[arg(allow_hyphen_values = true, requires = "word")]
    pattern: Option<String>,
    /// A string that it matches
    #[arg(allow_hyphen_values = true)]
    word: Option<String>,
    /// Test the language of this grammar
    #[arg(long, value_name = "FILE", conflicts_with = "LanguageFlags")]
    grammar: Option<PathBuf>,
    /// Test the language of this machine
    #[arg(long, value_name = "FILE", conflicts_with = "LanguageFlags")]
    machine: Option<PathBuf>,
    /// Refute every DFA of up to N states
    #[arg(long, value_name = "N", default_value_t = 3, conflicts_with = "pattern", value_parser = clap::value_parser!(u8).range(1..=64))]
    states: u8,
    /// The longest words to try [default: three times --states]
    #[arg(long, value_name = "N", conflicts_with = "pattern")]
    max_length: Option<usize>,
    /// The steps for each part of the search; ten million take about a second
    #[arg(long, value_name = "STEPS", default_value_t = Budget::default().left(), conflicts_with = "pattern")]
    budget: usize,
    #[command(flatten)]
    flags: LanguageFlags,
    #[command(flatten)]
    output: Output,
}

pub fn run(args: Args, out: &mut impl Write) -> Result<Status> {
    let answer = match (args.pattern.as_ref().zip(args.word.as_ref()), &args.grammar, &args.machine) {
        (Some((pattern, word)), ..) => split(&args, pattern, word)?,
        (_, Some(path), _) => {
            let GrammarFile(grammar) = read(path)?;
            if grammar.kind() == GrammarKind::Regular {
                let text = "the grammar is right-linear or left-linear, so its language is regular";
                return args.output.print(Answer::new(text, json!({ "regular": true })).holds(false), out);
            }
            let is_member = |word: &[char], budget: &mut Budget| on_share(budget, |share| grammar.derive(word, share));
            refute(&args, &Document::Grammar(grammar.clone()), is_member)?
        }
        (.., Some(path)) => {
            let file = read(path)?;
            let runner = Runner::new(&file, &mut Budget::new(args.budget))?;
            let is_member = |word: &[char], budget: &mut Budget| on_share(budget, |share| runner.run(word, share));
            refute(&args, &Document::Machine(file.clone()), is_member)?
        }
        _ => return Err("give a pattern and a word, or --grammar, or --machine".into()),
    };
    args.output.print(answer, out)
}

fn json_split(split: &Split<char>) -> Value {
    json!({ "x": json_word(&split.prefix), "u": json_word(&split.pumped), "y": json_word(&split.suffix) })
}

fn split(args: &Args, pattern: &str, word: &str) -> Result<Answer> {
    let language = args.flags.build(pattern)?;
    let ((constant, split), matches) = (pumping_split(&language, word)?, language.contains(word)?);
    let quoted = |word: &[char]| quote(&String::from_iter(word));
    let text = match &split {
        Some(split) => {
            let [x, u, y] = [&split.prefix, &split.pumped, &split.suffix].map(|part| quoted(part));
            let pumped = [0, 2, 3].map(|times| quoted(&split.pump(times))).join(", ");
            format!("x = {x}, u = {u}, y = {y}\nso these match too: {pumped}, …")
        }
        None if matches => format!("no state repeats on {}, which is shorter than that", quote(word)),
        None => format!("{} does not match", quote(word)),
    };
    let json = json!({ "constant": constant, "matches": matches, "split": split.as_ref().map(json_split) });
    Ok(Answer::new(format!("pumping constant: {constant}\n{text}"), json).holds(split.is_some()))
}

fn refute(
    args: &Args,
    document: &Document,
    is_member: impl Fn(&[char], &mut Budget) -> Option<bool>,
) -> Result<Answer> {
    let (states, budget) = (usize::from(args.states), || Budget::new(args.budget));
    let (words, has_all_words) = document.words(args.max_length.unwrap_or(3 * states), &mut budget())?;
    let mut known = BTreeMap::from_iter(words.iter().map(|word| (word.clone(), Some(true))));
    let mut ask =
        |word: &[char], budget: &mut Budget| *known.entry(word.into()).or_insert_with(|| is_member(word, budget));

    let asking = &mut budget();
    let unpumpable = find_unpumpable_word(|word| ask(word, asking), states, words.clone(), MAX_REPEATS, &mut budget());
    let affixes = |cut: fn(&[char], usize) -> &[char]| {
        let all = words.iter().flat_map(|word| (0..=word.len()).map(move |len| (len, cut(word, len))));
        Vec::from_iter(BTreeSet::from_iter(all).into_iter().take(MAX_AFFIXES).map(|(_, affix)| affix.to_vec()))
    };
    let (prefixes, suffixes): (Vec<Word>, _) = (affixes(|w, len| &w[..len]), affixes(|w, len| &w[w.len() - len..]));
    let asking = &mut budget();
    let distinct = find_distinguishable_prefixes(|word| ask(word, asking), states, prefixes, &suffixes, &mut budget());

    let complete = has_all_words && unpumpable.is_ok() && distinct.is_ok() && known.values().all(Option::is_some);
    let mut json = json!({ "states": states, "complete": complete, "unpumpable": null, "distinguishable": null });
    let mut lines = vec![];
    for evidence in [unpumpable, distinct].into_iter().flatten() {
        let mut rows: Vec<Vec<String>> = vec![];
        let mut details = vec![];
        match &evidence {
            Evidence::Unpumpable { word, failures, .. } => {
                lines.push(format!("word: {}", spell(word)));
                rows.push(["", "x", "u", "y", "repeats", "not in the language"].map(String::from).into());
                for (split, repeats) in failures {
                    let [x, u, y] = [&split.prefix, &split.pumped, &split.suffix].map(|part| spell(part));
                    rows.push(vec![String::new(), x, u, y, repeats.to_string(), spell(&split.pump(*repeats))]);
                    details.push(json!({ "split": json_split(split), "repeats": repeats }));
                }
                json["unpumpable"] = json!({ "word": json_word(word), "failures": details });
            }
            Evidence::Distinguishable { prefixes, suffixes, .. } => {
                lines.push(format!("prefixes: {}", Vec::from_iter(prefixes.iter().map(|w| spell(w))).join(", ")));
                rows.push(["", "one", "other", "told apart by"].map(String::from).into());
                for (&(one, other), suffix) in suffixes {
                    rows.push(vec![String::new(), spell(&prefixes[one]), spell(&prefixes[other]), spell(suffix)]);
                    details.push(json!({ "pair": [one, other], "suffix": json_word(suffix) }));
                }
                let prefixes = Vec::from_iter(prefixes.iter().map(|prefix| json_word(prefix)));
                json["distinguishable"] = json!({ "prefixes": prefixes, "suffixes": details });
            }
            _ => continue,
        }
        lines.extend(align(&rows).into_iter().chain([evidence.to_string()]));
    }
    let (verdict, conclusion) = match (lines.is_empty(), complete) {
        (false, _) => {
            (Some(true), "a proof that the language is not regular must do the same for every number of states".into())
        }
        (true, true) => (Some(false), Evidence::<char>::Inconclusive.to_string()),
        (true, false) => (None, "unknown: the budget ran out".into()),
    };
    lines.push(conclusion);
    Ok(Answer::lines(lines, json).holds(verdict))
}
