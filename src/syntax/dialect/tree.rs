//! Builds the tree from a dialect's tokens. Open groups are kept on a stack, so no pattern can overflow the call stack.

use std::ops::Range;

use regex_syntax::hir::{Capture, Hir, Repetition};

use super::class::folded_hir;
use super::{Fault, Group, Lexer, Mode, PatternError, Token, Unit};
use crate::syntax::weight::Allowance;
use crate::syntax::{MAX_NEST_LIMIT, Pattern, Syntax};

const TOO_DEEP: &str = "the pattern is nested too deeply";

/// The tree of `pattern`, which `lexer` reads.
pub(super) fn build(pattern: &[u8], lexer: &mut dyn Lexer, syntax: &Syntax) -> Result<Pattern, PatternError> {
    let at = |fault| PatternError::at(pattern, fault);
    let mut allowance = Allowance::new(pattern.len(), syntax.size_limit).map_err(PatternError::new)?;
    let nest_limit = syntax.nest_limit.min(MAX_NEST_LIMIT);
    let mut builder = Builder { current: Alternatives::default(), open: Vec::new(), captures: 0, nest_limit };
    while let Some((token, span)) = lexer.next().map_err(at)? {
        let leaf = builder.add(token, span).map_err(at)?;
        allowance.take_node(leaf).map_err(PatternError::new)?;
    }
    builder.finish(pattern.len()).map(Pattern::from).map_err(at)
}

struct Builder {
    /// The inside of the innermost open group, or the whole pattern.
    current: Alternatives,
    open: Vec<OpenGroup>,
    captures: u32,
    nest_limit: u32,
}

struct OpenGroup {
    group: Group,
    /// Its number, if it captures.
    index: u32,
    span: Range<usize>,
    /// What has been read of the group around it.
    outer: Alternatives,
}

/// A tree and its height, which later stages recurse over.
struct Node {
    hir: Hir,
    height: u32,
}

impl Builder {
    /// Returns the leaf that the token has added, if any. Only leaves differ much in size.
    fn add(&mut self, token: Token, span: Range<usize>) -> Result<Option<&Hir>, Fault> {
        let fault = |message| Fault { message, span: span.clone() };
        let node = match token {
            Token::Literal(member, mode) => match member.unit {
                Unit::Char(character) if may_fold(character, mode) => Node::leaf(folded_hir(character, mode)),
                unit => {
                    self.current.push(Some(Atom::Unit(unit)));
                    return Ok(None);
                }
            },
            Token::Class(class, mode) => Node::leaf(class.hir(mode)),
            Token::Dot(dot) => Node::leaf(Hir::dot(dot)),
            Token::Look(look) => Node::leaf(Hir::look(look)),
            Token::Repeat { min, max, greedy } => {
                let operand = self.current.last.take().ok_or_else(|| fault("there is nothing here to repeat"))?;
                operand.into_node().wrap(|sub| Hir::repetition(Repetition { min, max, greedy, sub }))
            }
            Token::Close => self.close().ok_or_else(|| fault("this closes no group"))?,
            Token::Open(_) if self.open.len() >= self.nest_limit as usize => return Err(fault(TOO_DEEP)),
            Token::Open(group) => {
                self.captures += u32::from(matches!(group, Group::Capture { .. }));
                let outer = std::mem::take(&mut self.current);
                self.open.push(OpenGroup { group, index: self.captures, span, outer });
                return Ok(None);
            }
            Token::Or => {
                self.current.end_branch();
                return Ok(None);
            }
            Token::Flags { .. } => {
                self.current.push(None);
                return Ok(None);
            }
            Token::Unsupported(construct) => return Err(construct.refusal(span)),
        };
        if node.height > self.nest_limit {
            return Err(fault(TOO_DEEP));
        }
        self.current.push(Some(Atom::Node(node)));
        Ok(self.current.last_leaf())
    }

    fn close(&mut self) -> Option<Node> {
        let OpenGroup { group, index, outer, .. } = self.open.pop()?;
        let inside = std::mem::replace(&mut self.current, outer).finish();
        Some(match group {
            Group::Plain { .. } => inside,
            Group::Capture { name } => inside.wrap(|sub| Hir::capture(Capture { index, name, sub })),
        })
    }

    fn finish(mut self, pattern_len: usize) -> Result<Hir, Fault> {
        if let Some(group) = self.open.pop() {
            return Err(Fault { message: "unclosed group", span: group.span });
        }
        let Node { hir, height } = self.current.finish();
        if height > self.nest_limit { Err(Fault { message: TOO_DEEP, span: 0..pattern_len }) } else { Ok(hir) }
    }
}

fn may_fold(character: char, mode: Mode) -> bool {
    mode.case_insensitive && if character.is_ascii() { character.is_ascii_alphabetic() } else { mode.unicode }
}

impl Node {
    fn leaf(hir: Hir) -> Node {
        Node { hir, height: 0 }
    }

    fn wrap(self, wrapper: impl FnOnce(Box<Hir>) -> Hir) -> Node {
        Node { hir: wrapper(Box::new(self.hir)), height: self.height + 1 }
    }

    fn join(nodes: Vec<Node>, joiner: fn(Vec<Hir>) -> Hir) -> Node {
        let height = nodes.iter().map(|node| node.height).max().unwrap_or(0) + u32::from(nodes.len() > 1);
        Node { hir: joiner(nodes.into_iter().map(|node| node.hir).collect()), height }
    }
}

/// What a repetition can apply to.
enum Atom {
    Unit(Unit),
    Node(Node),
}

impl Atom {
    fn into_node(self) -> Node {
        match self {
            Atom::Unit(unit) => {
                let mut bytes = Vec::new();
                unit.encode(&mut bytes);
                Node::leaf(Hir::literal(bytes))
            }
            Atom::Node(node) => node,
        }
    }
}

/// An alternation that is being read. Its last branch is `parts`, then `literal`, then `last`.
#[derive(Default)]
struct Alternatives {
    branches: Vec<Node>,
    parts: Vec<Node>,
    /// Plain characters in a row are gathered here, because a node for each would take a hundred times their size.
    literal: Vec<u8>,
    last: Option<Atom>,
}

impl Alternatives {
    /// Makes `atom` the last, and adds the one before it to the branch for good.
    fn push(&mut self, atom: Option<Atom>) {
        match std::mem::replace(&mut self.last, atom) {
            None => {}
            Some(Atom::Unit(unit)) => unit.encode(&mut self.literal),
            Some(Atom::Node(node)) => {
                self.end_literal();
                self.parts.push(node);
            }
        }
    }

    fn last_leaf(&self) -> Option<&Hir> {
        if let Some(Atom::Node(Node { hir, height: 0 })) = &self.last { Some(hir) } else { None }
    }

    fn end_literal(&mut self) {
        if !self.literal.is_empty() {
            self.parts.push(Node::leaf(Hir::literal(std::mem::take(&mut self.literal))));
        }
    }

    fn end_branch(&mut self) {
        self.push(None);
        self.end_literal();
        self.branches.push(Node::join(std::mem::take(&mut self.parts), Hir::concat));
    }

    fn finish(mut self) -> Node {
        self.end_branch();
        Node::join(self.branches, Hir::alternation)
    }
}
