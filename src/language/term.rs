//! Expressions over classes that simplify as they are built, and their text in `regex` syntax.

use super::class_text::ClassWriter;
use super::letters::{both, class_of};
use regex_syntax::hir::{Class, ClassUnicode, Hir, HirKind};
use std::sync::Arc;

/// Nobody reads a longer pattern, and proving it right would take long.
pub(super) const MAX_SIZE: usize = 100_000;
/// A level may print as a group around a choice, and the parser takes 250 levels.
const MAX_DEPTH: usize = 120;
/// The longest run of factors that is recognized as a repeat.
const MAX_PERIOD: usize = 12;
/// Beyond so many alternatives, looking for one with a common end would be quadratic.
const MAX_FACTORED: usize = 200;
const GROUP_SIZE: usize = "(?:)".len();

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Term(Arc<Node>);

#[derive(PartialEq, Eq)]
struct Node {
    /// About the length of its text.
    size: usize,
    depth: usize,
    is_nullable: bool,
    kind: Kind,
}

#[derive(PartialEq, Eq)]
enum Kind {
    /// Without members, it is the empty language.
    Class(ClassUnicode),
    /// Without factors, it is the empty string.
    Sequence(Vec<Term>),
    Choice(Vec<Term>),
    Repeat(Term, u32, Option<u32>),
}

impl Term {
    fn new(kind: Kind) -> Term {
        let grouped = |term: &Term| term.size() + if matches!(term.0.kind, Kind::Choice(_)) { GROUP_SIZE } else { 0 };
        let (size, is_nullable, parts) = match &kind {
            Kind::Class(class) => (if class.literal().is_some() { 1 } else { 4 }, false, &[][..]),
            Kind::Sequence(parts) => (parts.iter().map(grouped).sum(), parts.iter().all(Term::is_nullable), &parts[..]),
            Kind::Choice(parts) => {
                (parts.iter().map(|part| part.size() + 1).sum(), parts.iter().any(Term::is_nullable), &parts[..])
            }
            Kind::Repeat(body, min, _) => {
                let group = if matches!(body.0.kind, Kind::Class(_)) { 0 } else { GROUP_SIZE };
                (body.size() + group + 1, *min == 0 || body.is_nullable(), std::slice::from_ref(body))
            }
        };
        let depth = parts.iter().map(|part| part.0.depth + 1).max().unwrap_or(0);
        Term(Arc::new(Node { size, depth, is_nullable, kind }))
    }

    pub fn class(class: ClassUnicode) -> Term {
        Term::new(Kind::Class(class))
    }

    pub fn nothing() -> Term {
        Term::class(ClassUnicode::empty())
    }

    pub fn empty_string() -> Term {
        Term::new(Kind::Sequence(vec![]))
    }

    /// `None` if it has assertions, or is too large.
    pub fn of_hir(hir: &Hir, alphabet: &ClassUnicode) -> Option<Term> {
        let class = |class: &ClassUnicode| Term::class(both(class, alphabet));
        let parts = |parts: &[Hir]| parts.iter().map(|part| Term::of_hir(part, alphabet)).collect::<Option<Vec<_>>>();
        let term = match hir.kind() {
            HirKind::Empty => Term::empty_string(),
            HirKind::Literal(bytes) => {
                Term::sequence(str::from_utf8(&bytes.0).ok()?.chars().map(|c| class(&class_of([c]))))
            }
            HirKind::Class(Class::Unicode(members)) => class(members),
            HirKind::Class(Class::Bytes(members)) => class(&members.to_unicode_class()?),
            HirKind::Look(_) => return None,
            HirKind::Capture(group) => Term::of_hir(&group.sub, alphabet)?,
            HirKind::Repetition(repeat) => Term::of_hir(&repeat.sub, alphabet)?.repeat(repeat.min, repeat.max),
            HirKind::Concat(factors) => Term::sequence(parts(factors)?),
            HirKind::Alternation(branches) => Term::choice(parts(branches)?),
        };
        term.is_printable().then_some(term)
    }

    pub fn size(&self) -> usize {
        self.0.size
    }

    pub fn is_printable(&self) -> bool {
        self.0.size <= MAX_SIZE && self.0.depth <= MAX_DEPTH
    }

    fn is_nullable(&self) -> bool {
        self.0.is_nullable
    }

    fn is_nothing(&self) -> bool {
        matches!(&self.0.kind, Kind::Class(class) if class.ranges().is_empty())
    }

    fn factors(&self) -> &[Term] {
        if let Kind::Sequence(factors) = &self.0.kind { factors } else { std::slice::from_ref(self) }
    }

    fn branches(&self) -> &[Term] {
        if let Kind::Choice(branches) = &self.0.kind { branches } else { std::slice::from_ref(self) }
    }

    fn as_repeat(&self) -> (&Term, u32, Option<u32>) {
        if let Kind::Repeat(body, min, max) = &self.0.kind { (body, *min, *max) } else { (self, 1, Some(1)) }
    }

    fn of_factors(factors: &[Term]) -> Term {
        if let [only] = factors { only.clone() } else { Term::new(Kind::Sequence(factors.to_vec())) }
    }

    pub fn repeat(&self, min: u32, max: Option<u32>) -> Term {
        let min = if self.is_nullable() { 0 } else { min };
        match (&self.0.kind, min, max) {
            (_, 0, _) if self.is_nothing() => Term::empty_string(),
            (.., Some(0)) => Term::empty_string(),
            _ if self.is_nothing() || self.factors().is_empty() => self.clone(),
            (.., Some(1)) if min == 1 || self.is_nullable() => self.clone(),
            (Kind::Repeat(body, 0 | 1, inner_max), 0, Some(1)) => body.repeat(0, *inner_max),
            (Kind::Repeat(body, 0 | 1, _), 0 | 1, None) => body.repeat(min, None),
            _ => Term::new(Kind::Repeat(self.clone(), min, max)),
        }
    }

    pub fn sequence(parts: impl IntoIterator<Item = Term>) -> Term {
        let mut factors = vec![];
        for part in parts {
            if part.is_nothing() {
                return part;
            }
            for factor in part.factors() {
                factors.push(factor.clone());
                while let Some((len, merged)) = Term::merge_last(&factors) {
                    factors.truncate(factors.len() - len);
                    factors.push(merged);
                }
            }
        }
        Term::of_factors(&factors)
    }

    /// So many of the last factors as one repeat, by `x{a,b}x{c,d} = x{a+c,b+d}`.
    fn merge_last(factors: &[Term]) -> Option<(usize, Term)> {
        let add = |repeat: &Term, (min, max): (u32, Option<u32>)| {
            let (body, old_min, old_max) = repeat.as_repeat();
            let max = old_max.zip(max).map_or(Some(None), |(a, b)| a.checked_add(b).map(Some))?;
            Some(body.repeat(old_min.checked_add(min)?, max))
        };
        let (last, before) = factors.split_last()?;
        let (body, min, max) = last.as_repeat();
        // Words stay words: `ll` is folded only when it is printed, and only if that is shorter.
        let is_character = matches!(&last.0.kind, Kind::Class(class) if class.literal().is_some());
        if let Some(previous) = before.last().filter(|previous| previous.as_repeat().0 == body)
            && !(is_character && previous == last)
        {
            return Some((2, add(previous, (min, max))?));
        } else if body.factors().len() > 1 && before.ends_with(body.factors()) {
            return Some((body.factors().len() + 1, add(last, (1, Some(1)))?));
        }
        (2..factors.len().min(MAX_PERIOD + 1)).find_map(|len| {
            let (head, tail) = factors.split_at(factors.len() - len);
            let repeat = head.last().filter(|repeat| repeat.as_repeat().0.factors() == tail)?;
            Some((len + 1, add(repeat, (1, Some(1)))?))
        })
    }

    pub fn choice(parts: impl IntoIterator<Item = Term>) -> Term {
        let (mut branches, mut is_optional) = (Vec::<Term>::new(), false);
        for part in parts {
            let part = match part.as_repeat() {
                (body, 0, Some(1)) => {
                    is_optional = true;
                    body
                }
                _ => &part,
            };
            // The branches of one choice have been compared with each other already.
            let is_first = branches.is_empty();
            for mut branch in part.branches().iter().filter(|branch| !branch.is_nothing()).cloned() {
                if branch.factors().is_empty() {
                    is_optional = true;
                    continue;
                }
                let mut place = branches.len();
                while !is_first
                    && branches.len() <= MAX_FACTORED
                    && let Some((index, merged)) =
                        branches.iter().enumerate().find_map(|(index, old)| Some((index, old.merge(&branch)?)))
                {
                    branches.remove(index);
                    (place, branch) = (place.min(index), merged);
                }
                branches.insert(place, branch);
            }
        }
        let term = match &branches[..] {
            [] => Term::nothing(),
            [only] => only.clone(),
            _ => Term::new(Kind::Choice(branches)),
        };
        if is_optional { term.repeat(0, Some(1)) } else { term }
    }

    /// Two alternatives as one, if that is no longer.
    fn merge(&self, other: &Term) -> Option<Term> {
        if self == other {
            return Some(self.clone());
        } else if let (Kind::Class(ours), Kind::Class(theirs)) = (&self.0.kind, &other.0.kind) {
            return Some(Term::class(ClassUnicode::new(ours.iter().chain(theirs.iter()).copied())));
        }
        let ((body, min, max), (other_body, other_min, other_max)) = (self.as_repeat(), other.as_repeat());
        let reaches = |max: Option<u32>, min: u32| max.is_none_or(|max| max >= min.saturating_sub(1));
        if body == other_body && reaches(max, other_min) && reaches(other_max, min) {
            return Some(body.repeat(min.min(other_min), max.zip(other_max).map(|(a, b)| a.max(b))));
        }
        let (ours, theirs) = (self.factors(), other.factors());
        let prefix = ours.iter().zip(theirs).take_while(|(a, b)| a == b).count();
        let ends = ours[prefix..].iter().rev().zip(theirs[prefix..].iter().rev());
        let suffix = ends.take_while(|(a, b)| a == b).count();
        if prefix + suffix == 0 {
            return None;
        }
        let middle = Term::choice([ours, theirs].map(|all| Term::of_factors(&all[prefix..all.len() - suffix])));
        let merged =
            Term::sequence([Term::of_factors(&ours[..prefix]), middle, Term::of_factors(&ours[ours.len() - suffix..])]);
        (merged.size() <= self.size() + other.size() + 1).then_some(merged)
    }

    pub fn reverse(&self) -> Term {
        match &self.0.kind {
            Kind::Class(_) => self.clone(),
            Kind::Sequence(factors) => Term::new(Kind::Sequence(factors.iter().rev().map(Term::reverse).collect())),
            Kind::Choice(branches) => Term::new(Kind::Choice(branches.iter().map(Term::reverse).collect())),
            Kind::Repeat(body, min, max) => Term::new(Kind::Repeat(body.reverse(), *min, *max)),
        }
    }

    pub fn to_text(&self, classes: &mut ClassWriter) -> String {
        match &self.0.kind {
            Kind::Class(class) => classes.write(class),
            Kind::Choice(branches) => Vec::from_iter(branches.iter().map(|branch| branch.to_text(classes))).join("|"),
            Kind::Repeat(body, min, max) => {
                let text = body.to_text(classes);
                let text = if matches!(body.0.kind, Kind::Class(_)) { text } else { format!("(?:{text})") };
                match (*min, *max) {
                    (0, None) => text + "*",
                    (1, None) => text + "+",
                    (0, Some(1)) => text + "?",
                    (min, None) => format!("{text}{{{min},}}"),
                    (min, Some(max)) if min == max => format!("{text}{{{min}}}"),
                    (min, Some(max)) => format!("{text}{{{min},{max}}}"),
                }
            }
            Kind::Sequence(factors) => {
                let (mut text, mut rest) = (String::new(), &factors[..]);
                while !rest.is_empty() {
                    let (len, factor) = Term::fold_first(rest);
                    let written = factor.to_text(classes);
                    text += &if factor.branches().len() > 1 { format!("(?:{written})") } else { written };
                    rest = &rest[len..];
                }
                text
            }
        }
    }

    /// So many of the first factors as a counted repeat if that is shorter, or else the first alone.
    fn fold_first(factors: &[Term]) -> (usize, Term) {
        let folded = (1..=MAX_PERIOD.min(factors.len() / 2)).find_map(|period| {
            let times = factors.chunks(period).take_while(|chunk| **chunk == factors[..period]).count();
            let size: usize = factors[..period].iter().map(Term::size).sum();
            let pays = (times - 1) * size > "{2}".len() + if period > 1 { GROUP_SIZE } else { 0 };
            let count = times as u32;
            pays.then(|| (times * period, Term::of_factors(&factors[..period]).repeat(count, Some(count))))
        });
        folded.unwrap_or_else(|| (1, factors[0].clone()))
    }
}
