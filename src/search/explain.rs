//! What a pattern has built so far, and why.

use super::Engine;
use crate::dfa::{Role, Standby};
use crate::syntax::Pattern;

impl Engine {
    /// The plan as it stands. It changes as the pattern is used.
    pub fn explain(&self) -> String {
        let (stage, plan) = self.planner.current();
        let retunings = self.planner.retunings();
        let mut lines = vec![
            format!("patterns: {}, {} NFA instructions", self.hirs.len(), self.nfa.len()),
            format!("vectors: {}", self.config.level.name()),
            format!("stage: {stage}"),
        ];
        if retunings > 0 {
            lines.push(format!("tuned again: {retunings} time(s), from the text on which the filter wasted most"));
        }
        if self.bounds.starts_at_start {
            lines.push("anchor: only the start of the text is tried".into());
        } else if self.bounds.ends_at_end {
            lines.push("anchor: the text is read backward from its end".into());
        }
        lines.push(match (&plan.filter, stage) {
            (Some(filter), _) => format!("filter: {filter}; about {:.2} cycles per byte", filter.cost),
            (None, _) if let Some(dictionary) = &plan.dictionary => format!("dictionary: {}", dictionary.describe()),
            (None, "tuned") => "filter: none, as nothing that every match contains is rare enough to skip to".into(),
            (None, _) => "filter: chosen from a sample, once a few kilobytes have been searched".into(),
        });
        if let Some(circuit) = &plan.circuit {
            lines.push(format!(
                "circuit (the filter for long texts): {circuit}; about {:.2} cycles per byte",
                circuit.cost
            ));
        }
        if plan.runs.is_some() {
            lines.push(
                "runs: the pattern is a run of one class, so class bitmasks give the matches or refuse a text".into(),
            );
        }
        if plan.words.is_some() && plan.runs.is_none() {
            lines.push("words: the pattern is a few fixed words, so one vector test confirms a hit".into());
        }
        if plan.leading_run.is_some() && plan.runs.is_none() {
            lines.push("leading run: after a failed attempt, the other starts in its run are skipped".into());
        }
        for (backtracker, purpose) in plan.backtrackers.iter().zip(["tries one start", "finds groups"]) {
            lines.extend(
                backtracker.iter().map(|backtracker| format!("backtracker ({purpose}): {}", backtracker.describe())),
            );
        }
        let Some(automata) = &plan.automata else {
            lines.push("engine: the NFA, until enough has been searched to pay for DFAs".into());
            return lines.join("\n") + "\n";
        };
        lines.push(format!("alphabet: {} classes", automata.attempt.subset.alphabet.examples.len()));
        for dfa in automata.all() {
            let purpose = match dfa.subset.role {
                Role::Attempt => "anchored DFA (tries one start)",
                Role::Groups if self.slot_count > 2 => "traced DFA (finds groups)",
                Role::Sweep if !self.bounds.starts_at_start => "unanchored DFA (tries all starts)",
                Role::Rewind => "reverse DFA (finds a start)",
                Role::Starts if dfa.dense().is_some() => "reverse unanchored DFA (marks all starts)",
                _ => continue,
            };
            let form = if dfa.subset.role == Role::Groups { "complete" } else { "minimized" };
            lines.push(match dfa.dense() {
                Some(table) => {
                    format!("{purpose}: {form}, {} states × {} classes", table.state_count(), table.edge_column())
                }
                None => format!("{purpose}: lazy"),
            });
        }
        if let Some(machine) = automata.standby.as_deref().and_then(Standby::if_built) {
            lines.push(format!("bit-parallel NFA (stands in for a DFA that explodes): {}", machine.describe()));
        }
        lines.extend(self.trail.describe().map(String::from));
        if let Some(Some(_)) = automata.restarting.get() {
            lines.push("tokens: where matches are dense, the anchored DFA starts over without leaving its loop".into());
        }
        lines.push(match automata.lanes.get() {
            Some(Some(lanes)) => format!("lanes: {} at once, wherever no filter pays", lanes.width()),
            Some(None) => "lanes: none, as the text cannot be cut or the DFA is too large".into(),
            None => "lanes: not built, as they have not been paid for".into(),
        });
        lines.join("\n") + "\n"
    }

    /// The bytes on the heap, without the caches of searches that are under way.
    pub fn memory_usage(&self) -> usize {
        size_of::<Engine>()
            + self.patterns.iter().map(Pattern::memory_usage).sum::<usize>()
            + self.nfa.memory_usage()
            + self.planner.memory_usage()
            + self.pool.memory_usage()
    }
}
