//! What the dialects have in common: each has a lexer that reads a pattern as these tokens.
//!
//! A lexer settles all that depends on the dialect, on flags or on context. So a token means the same wherever it stands.

use std::ops::Range;

use regex_syntax::hir::{Dot, Look};

use super::{Class, Fault, Member};
use crate::syntax::Syntax;

pub(in crate::syntax) trait Lexer {
    /// The next token, and where it stands. After a fault, the lexer has moved on and may be asked again.
    fn next(&mut self) -> Result<Option<(Token, Range<usize>)>, Fault>;
}

pub(in crate::syntax) enum Token {
    Literal(Member, Mode),
    Class(Class, Mode),
    Dot(Dot),
    Look(Look),
    /// It applies to the atom or group before it.
    Repeat {
        min: u32,
        max: Option<u32>,
        greedy: bool,
    },
    Open(Group),
    Close,
    Or,
    /// Flags have changed, which leaves nothing for a repetition to apply to.
    Flags {
        sets_multi_line: bool,
    },
    Unsupported(Construct),
}

pub(in crate::syntax) enum Group {
    Plain { sets_multi_line: bool },
    Capture { name: Option<Box<str>> },
}

/// The flags that decide what a character or a class matches.
#[derive(Clone, Copy)]
pub(in crate::syntax) struct Mode {
    pub unicode: bool,
    pub case_insensitive: bool,
}

/// What a dialect can say, and the tree cannot hold.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::syntax) enum Construct {
    BackReference,
    LookAround,
    AtomicGroup,
    PossessiveRepeat,
    ResetStart,
    PreviousEnd,
    LineBreak,
    Grapheme,
    CodeUnit,
    Recursion,
    Condition,
    BranchReset,
    Callout,
    Verb,
}

impl Construct {
    pub fn refusal(self, span: Range<usize>) -> Fault {
        let message = match self {
            Construct::BackReference => "back-references are not supported",
            Construct::LookAround => "look-around (look-ahead and look-behind) is not supported",
            Construct::AtomicGroup => "atomic groups are not supported",
            Construct::PossessiveRepeat => "possessive repetition is not supported",
            Construct::ResetStart => r"\K (resetting the start of the match) is not supported",
            Construct::PreviousEnd => r"\G (the end of the previous match) is not supported",
            Construct::LineBreak => r"\R (any line break) is not supported",
            Construct::Grapheme => r"\X (a grapheme cluster) is not supported",
            Construct::CodeUnit => r"\C (one byte of a character) is not supported",
            Construct::Recursion => "recursion is not supported",
            Construct::Condition => "conditional groups are not supported",
            Construct::BranchReset => "groups that reset the numbering of groups are not supported",
            Construct::Callout => "callouts are not supported",
            Construct::Verb => "verbs such as (*SKIP) and (*UTF) are not supported",
        };
        Fault { message, span }
    }
}

/// The tokens whose meaning is up to the flags in `syntax`.
impl Token {
    pub fn literal(member: Member, syntax: &Syntax) -> Token {
        Token::Literal(member, Mode::of(syntax))
    }

    pub fn class(class: Class, syntax: &Syntax) -> Token {
        Token::Class(class, Mode::of(syntax))
    }

    pub fn dot(syntax: &Syntax) -> Token {
        Token::Dot(match (syntax.dot_matches_new_line, syntax.crlf, syntax.unicode) {
            (true, _, true) => Dot::AnyChar,
            (true, _, false) => Dot::AnyByte,
            (false, true, true) => Dot::AnyCharExceptCRLF,
            (false, true, false) => Dot::AnyByteExceptCRLF,
            (false, false, true) => Dot::AnyCharExcept(syntax.line_terminator.into()),
            (false, false, false) => Dot::AnyByteExcept(syntax.line_terminator),
        })
    }

    pub fn caret(syntax: &Syntax) -> Token {
        Token::Look(match (syntax.multi_line, syntax.crlf) {
            (false, _) => Look::Start,
            (true, false) => Look::StartLF,
            (true, true) => Look::StartCRLF,
        })
    }

    pub fn dollar(syntax: &Syntax) -> Token {
        Token::Look(match (syntax.multi_line, syntax.crlf) {
            (false, _) => Look::End,
            (true, false) => Look::EndLF,
            (true, true) => Look::EndCRLF,
        })
    }
}

impl Mode {
    fn of(syntax: &Syntax) -> Mode {
        Mode { unicode: syntax.unicode, case_insensitive: syntax.case_insensitive }
    }
}
