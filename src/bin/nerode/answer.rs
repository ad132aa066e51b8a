//! What a command has to say, for people and for programs.

use crate::layout::visible;
use crate::{Result, Status};
use serde_json::Value;
use std::io::Write;

#[derive(clap::Args)]
pub struct Output {
    /// Print one JSON object
    #[arg(long, global = true)]
    pub json: bool,
}

pub struct Answer {
    pub text: String,
    pub json: Value,
    pub status: Status,
}

impl Answer {
    pub fn new(text: impl Into<String>, json: Value) -> Answer {
        Answer { text: text.into(), json, status: Status::Yes }
    }

    pub fn lines(lines: impl IntoIterator<Item = String>, json: Value) -> Answer {
        Answer::new(String::from_iter(lines.into_iter().map(|line| line + "\n")), json)
    }

    /// A line for each fact, as `name: value`.
    pub fn facts<'n>(facts: impl IntoIterator<Item = (&'n str, String, Value)>) -> Answer {
        let fact =
            |(name, text, json): (&str, _, _)| (format!("{name}: {text}"), (name.replace([' ', '-'], "_"), json));
        let (lines, json): (Vec<_>, _) = facts.into_iter().map(fact).unzip();
        Answer::lines(lines, Value::Object(json))
    }

    /// The status for a yes, a no or an unknown.
    pub fn holds(self, verdict: impl Into<Option<bool>>) -> Answer {
        let status = verdict.into().map_or(Status::Trouble, |holds| if holds { Status::Yes } else { Status::No });
        Answer { status, ..self }
    }
}

pub fn flag(name: &str, holds: bool) -> (&str, String, Value) {
    (name, if holds { "yes" } else { "no" }.into(), holds.into())
}

pub fn number(name: &str, value: usize) -> (&str, String, Value) {
    (name, value.to_string(), value.into())
}

pub fn list(name: &str, items: impl IntoIterator<Item = impl ToString>) -> (&str, String, Value) {
    let items = Vec::from_iter(items.into_iter().map(|item| item.to_string()));
    (name, if items.is_empty() { "none".into() } else { visible(items.join(", ").chars()) }, items.into())
}

impl Output {
    pub fn print(&self, answer: Answer, out: &mut impl Write) -> Result<Status> {
        match self.json {
            true => writeln!(out, "{}", answer.json)?,
            false if answer.text.is_empty() => {}
            false => writeln!(out, "{}", answer.text.strip_suffix('\n').unwrap_or(&answer.text))?,
        }
        Ok(answer.status)
    }
}
