//! What a pattern has built so far, in words.

use super::parts::{Short, Stage};
use super::stages::Planner;
use crate::dfa::{Dfa, Role};
use crate::search::automata::Automata;

/// The plan as it stands, one part a line. It changes as the pattern is used.
pub fn explain(automata: &Automata, planner: &Planner) -> String {
    let (stage, parts) = planner.current();
    let (paths, dfas) = (&parts.fast_paths, parts.dfas.as_deref());
    let stage = match stage {
        Stage::Cold => "cold, so the NFA searches until DFAs are paid for",
        Stage::Warm => "warm, so a prefilter is chosen once enough is searched, in a text that hides the pause",
        Stage::Tuned(0) => "tuned",
        Stage::Tuned(_) => "tuned again, by trials on a larger sample",
    };
    let anchor = match parts.plan.short {
        Short::Anchored | Short::ScreenedAnchored => Some("only the start of the text is tried"),
        Short::Reverse | Short::ScreenedReverse => Some("the text is read backward from its end"),
        _ => None,
    };
    let lanes = match planner.lanes.get() {
        Some(Some(lanes)) => format!("{} at once, wherever no prefilter pays", lanes.width()),
        Some(None) => "none, as the text cannot be cut or the DFA is too large".into(),
        None => "not built, as they have not been paid for".into(),
    };
    let say = |is_built: bool, what: &str| is_built.then(|| what.to_owned());
    let has_tokens = matches!(planner.restarting.get(), Some(Some(_)));
    let lines = [
        ("patterns", Some(format!("{}, {} NFA instructions", automata.patterns.len(), automata.nfa.len()))),
        ("vectors", Some(automata.options.level.name().into())),
        ("stage", Some(stage.into())),
        ("anchor", anchor.map(String::from)),
        ("prefilter", Some(parts.prefilter.as_ref().map_or("none".into(), ToString::to_string))),
        ("bit streams (the prefilter for long texts)", parts.bit_streams.as_ref().map(ToString::to_string)),
        ("class runs", say(parts.class_runs.is_some(), "the matches are read off bitmasks of the text")),
        ("tokens", say(has_tokens, "where matches are dense, the anchored DFA starts over by itself")),
        ("leading run", say(parts.leading_run.is_some(), "a failed search skips the other starts in its run")),
        ("words", say(paths.words.is_some(), "the pattern is a few fixed words, each confirmed by one vector test")),
        ("dictionary", paths.dictionary.as_ref().map(|words| format!("{} words, looked up by hash", words.len()))),
        ("backtracker (tries one start)", paths.backtrackers[0].as_ref().map(|it| it.describe())),
        ("backtracker (finds groups)", paths.backtrackers[1].as_ref().map(|it| it.describe())),
        ("lanes", Some(lanes)),
        (
            "bit-parallel NFA (stands in for a DFA)",
            dfas.and_then(|dfas| Some(dfas.bit_parallel_if_built()?.describe())),
        ),
        ("alphabet", dfas.map(|dfas| format!("{} classes", dfas.anchored.subset.alphabet.examples.len()))),
    ];
    let lines = lines.into_iter().filter_map(|(name, value)| Some(format!("{name}: {}\n", value?)));
    lines.chain(dfas.into_iter().flat_map(|dfas| dfas.all()).filter_map(|dfa| explain_dfa(automata, dfa))).collect()
}

/// `None` if the pattern has no use for it.
fn explain_dfa(automata: &Automata, dfa: &Dfa) -> Option<String> {
    let (name, form) = match dfa.subset.role {
        Role::Anchored => ("anchored DFA (tries one start)", "minimized"),
        Role::Groups if automata.facts.slot_count > 2 => ("traced DFA (finds groups)", "complete"),
        Role::Unanchored if !automata.facts.starts_at_start => ("unanchored DFA (tries all starts)", "minimized"),
        Role::Reverse => ("reverse DFA (finds a start)", "minimized"),
        Role::ReverseUnanchored if dfa.dense().is_some() => ("reverse unanchored DFA (marks all starts)", "minimized"),
        _ => return None,
    };
    Some(match dfa.dense() {
        Some(table) => format!("{name}: {form}, {} states × {} classes\n", table.state_count(), table.edge_column()),
        None => format!("{name}: lazy\n"),
    })
}
