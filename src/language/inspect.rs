//! What the `nerode` program shows of a language's insides. None of it is stable.

use super::letters::class_of;
use super::strings::Layers;
use super::walk::{State, Walker};
use super::{Language, Result};
use crate::nfa::steps::Step;
use crate::theory::{Progression, Split};
use regex_syntax::hir::{Hir, HirKind, Look};
use std::collections::BTreeMap;

/// An automaton with labels for people. The start is state 0.
#[derive(Default)]
pub struct Graph {
    /// Whether each state accepts.
    pub accepting: Vec<bool>,
    /// Source, label and target.
    pub arcs: Vec<(usize, String, usize)>,
    /// It is a DFA in which some character stands under two different labels.
    pub labels_overlap: bool,
}

/// The engine's NFA for the language's first pattern, with the states numbered breadth first.
pub fn nfa_graph(language: &Language) -> Option<Graph> {
    let (nfa, mut classes) = (&language.leaves().first().copied()?.subset.nfa, language.class_writer());
    let (mut order, mut numbers) = (vec![nfa.start_index()], BTreeMap::from([(nfa.start_index(), 0)]));
    let mut graph = Graph::default();
    while let Some(&index) = order.get(graph.accepting.len()) {
        let (steps, accepts) = Step::all_from(nfa, index);
        for (step, target) in steps {
            let label = match step {
                Step::Free => "ε".into(),
                Step::Byte(byte) if byte.is_ascii() => classes.write(&class_of([char::from(byte)])),
                Step::Byte(byte) => format!(r"\x{byte:02X}"),
                Step::Class(class) => classes.write(&class),
                Step::Look(Look::Start) => "^".into(),
                Step::Look(Look::End) => "$".into(),
                Step::Look(look) => Hir::look(look).to_string(),
                Step::Save(slot) => format!("{} {}", ["open", "close"][slot as usize % 2], slot / 2),
            };
            let target = *numbers.entry(target).or_insert_with(|| {
                order.push(target);
                order.len() - 1
            });
            graph.arcs.push((graph.accepting.len(), label, target));
        }
        graph.accepting.push(accepts);
    }
    Some(graph)
}

/// The DFA of the subset construction, or the minimal one.
pub fn dfa_graph(language: &Language, minimal: bool, with_dead_state: bool) -> Result<Graph> {
    let dfa = match minimal {
        true => language.minimal()?,
        false => &Walker::new(language).into_complete(&mut language.budget())?,
    };
    // Before minimization there is a dead state even if no arc needs it.
    let is_entered = |dead: State| dfa.live_states().any(|state| dfa.row(state).contains(&dead));
    let hidden = dfa.dead.filter(|&dead| dead != 0 && !(with_dead_state && is_entered(dead)));
    let number = |state: State| state as usize - usize::from(hidden.is_some_and(|hidden| hidden < state));
    let (mut classes, mut graph) = (language.class_writer(), Graph::default());
    let mut first_arcs = vec![None; dfa.row(0).len()];
    for state in (0..dfa.state_count() as State).filter(|&state| Some(state) != hidden) {
        graph.accepting.push(dfa.accepting[state as usize]);
        for target in dfa.targets(state).into_iter().filter(|&target| Some(target) != hidden) {
            let label = classes.write(&dfa.letters.class(|letter| dfa.row(state)[letter] == target));
            let arc = graph.arcs.len();
            graph.arcs.push((number(state), label, number(target)));
            for (first_arc, _) in first_arcs.iter_mut().zip(dfa.row(state)).filter(|&(_, &to)| to == target) {
                graph.labels_overlap |= graph.arcs[*first_arc.get_or_insert(arc)].1 != graph.arcs[arc].1;
            }
        }
    }
    Ok(graph)
}

/// A shortest string, or else any, if finding a shortest takes too many states.
pub fn example(language: &Language) -> Result<Option<String>> {
    language.shortest().or_else(|_| Walker::new(language).any(&mut language.budget()))
}

/// The lengths of the strings.
pub fn lengths(language: &Language) -> Result<Vec<Progression>> {
    let (has_string, cycle_start) = Layers::new(language.minimal()?, language.budget()).into_lengths()?;
    language.budget().lend(|budget| Progression::cover(&has_string, cycle_start, budget))
}

/// How deeply unbounded repeats nest in the patterns as they are written.
pub fn star_height(language: &Language) -> usize {
    fn height(hir: &Hir) -> usize {
        let own = matches!(hir.kind(), HirKind::Repetition(repeat) if repeat.max.is_none());
        usize::from(own) + hir.kind().subs().iter().map(height).max().unwrap_or(0)
    }
    language.leaves().into_iter().map(|leaf| height(&leaf.hir)).max().unwrap_or(0)
}

/// A pumping constant, and the split of `word` if it is accepted and its run repeats a state.
pub fn pumping_split(language: &Language, word: &str) -> Result<(usize, Option<Split<char>>)> {
    let (dfa, word) = (language.minimal()?, Vec::from_iter(word.chars()));
    let mut rest = word.iter();
    let step = |&state: &State| dfa.live_step(state, dfa.letters.of(*rest.next()?)?);
    let run = Vec::from_iter(std::iter::successors(Some(0), step));
    let is_accepted = run.get(word.len()).is_some_and(|&last| dfa.accepting[last as usize]);
    Ok((dfa.live_states().count().max(1), Split::at_first_repeat(&word, run).filter(|_| is_accepted)))
}
