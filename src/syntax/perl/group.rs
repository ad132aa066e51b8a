//! What follows a `(`: the kinds of groups, their names, and flags.

use super::Flags;
use crate::syntax::dialect::{Construct, Fault, Group, Input, Token};

pub(super) enum Opening {
    /// A group has begun, which a later `)` ends.
    Group(Token),
    /// The `)` has been read too, as in `(?i)`.
    Whole(Token),
}

/// The groups that are refused, by what follows their `(?`.
const UNSUPPORTED: [(&str, Construct); 14] = [
    ("=", Construct::LookAround),
    ("!", Construct::LookAround),
    ("<=", Construct::LookAround),
    ("<!", Construct::LookAround),
    ("*", Construct::LookAround),
    ("<*", Construct::LookAround),
    (">", Construct::AtomicGroup),
    ("P=", Construct::BackReference),
    ("P>", Construct::Recursion),
    ("&", Construct::Recursion),
    ("R)", Construct::Recursion),
    ("(", Construct::Condition),
    ("|", Construct::BranchReset),
    ("C", Construct::Callout),
];

/// Reads the start of the group whose `(` stands at `start` and has been read. `flags` become those that follow it.
pub(super) fn opening(input: &mut Input<'_>, start: usize, flags: &mut Flags) -> Result<Opening, Fault> {
    let unsupported = |construct| Ok(Opening::Group(Token::Unsupported(construct)));
    let open = |group| Ok(Opening::Group(Token::Open(group)));
    if matches!(input.rest(), [b'*', b':' | b'A'..=b'Z' | b'a'..=b'z', ..]) {
        input.eat("*");
        return unsupported(Construct::Verb);
    }
    if !input.eat("?") {
        let plain = Group::Plain { sets_multi_line: false };
        return open(if flags.captures_only_named { plain } else { Group::Capture { name: None } });
    }
    if let Some(&(_, construct)) = UNSUPPORTED.iter().find(|(text, _)| input.eat(text)) {
        return unsupported(construct);
    }
    if matches!(input.rest(), [b'0'..=b'9', ..] | [b'+' | b'-', b'0'..=b'9', ..]) {
        input.unit();
        return unsupported(Construct::Recursion);
    }
    if let Some((_, end)) = [("<", b'>'), ("P<", b'>'), ("'", b'\'')].into_iter().find(|(text, _)| input.eat(text)) {
        return open(Group::Capture { name: Some(name(input, start, end)?) });
    }
    let sets_multi_line = read_flags(input, flags)?;
    if input.eat(":") {
        open(Group::Plain { sets_multi_line })
    } else if input.eat(")") {
        Ok(Opening::Whole(Token::Flags { sets_multi_line }))
    } else {
        Err(input.fault(start, "unclosed group"))
    }
}

fn name(input: &mut Input<'_>, group: usize, end: u8) -> Result<Box<str>, Fault> {
    let start = input.at;
    let name = input.through(end).ok_or_else(|| input.fault(group, "this group's name never ends"))?;
    let is_valid = |name: &&str| {
        name.starts_with(|first: char| first.is_alphabetic() || first == '_')
            && name.chars().all(|character| character.is_alphanumeric() || "_.[]".contains(character))
    };
    let fault = || input.fault(start, "a group's name is a letter or _, followed by letters, digits and _");
    str::from_utf8(name).ok().filter(is_valid).map(Box::from).ok_or_else(fault)
}

/// Reads flags such as `i-sx` up to a `:` or a `)`. Returns whether they turn on `m`.
fn read_flags(input: &mut Input<'_>, flags: &mut Flags) -> Result<bool, Fault> {
    let resets = input.eat("^");
    if resets {
        let syntax = &mut flags.syntax;
        (syntax.case_insensitive, syntax.multi_line, syntax.dot_matches_new_line) = (false, false, false);
        (syntax.ignore_whitespace, flags.ignores_blanks_in_classes, flags.captures_only_named) = (false, false, false);
    }
    let (mut on, mut sets_multi_line) = (true, false);
    while !matches!(input.rest(), [] | [b':' | b')', ..]) {
        let start = input.at;
        match input.unit().map(|unit| unit.code()) {
            Some('-') if on && !resets => on = false,
            Some('i') => flags.syntax.case_insensitive = on,
            Some('m') => (flags.syntax.multi_line, sets_multi_line) = (on, on),
            Some('s') => flags.syntax.dot_matches_new_line = on,
            Some('x') => {
                flags.syntax.ignore_whitespace = on;
                flags.ignores_blanks_in_classes = on && input.pattern[..start].ends_with(b"x");
            }
            Some('n') => flags.captures_only_named = on,
            Some('U') => flags.syntax.swap_greed = on,
            Some('u') => flags.syntax.unicode = on,
            Some('R') => flags.syntax.crlf = on,
            // It allows two groups of one name, and those are refused where they stand.
            Some('J') => {}
            _ => return Err(input.fault(start, "this is no flag; there are i, m, s, x, xx, n and U")),
        }
    }
    Ok(sets_multi_line)
}
