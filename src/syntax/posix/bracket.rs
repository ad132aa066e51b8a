//! Bracket expressions: `[a-z]`, `[^]-]`, `[[:alpha:]]`, `[[=a=][.-.]]`.

use regex_syntax::hir::ClassUnicode;

use crate::syntax::Syntax;
use crate::syntax::dialect::{Class, Fault, Input, Unit, ascii_set, defined_set};

/// Each class by name, as the GNU C library's UTF-8 locales draw it.
const CLASSES: [(&str, &str); 12] = [
    ("alnum", r"[\p{Alphabetic}\d]"),
    ("alpha", r"[\p{Alphabetic}\d--0-9]"),
    ("blank", r"[\t\p{Zs}--\xA0\x{2007}\x{202F}]"),
    ("cntrl", r"[\p{Cc}\x{2028}\x{2029}]"),
    ("digit", "[0-9]"),
    ("graph", r"[[^\p{Cc}\p{Cn}\s]\xA0\x{2007}\x{202F}]"),
    ("lower", r"\p{Lowercase}"),
    ("print", r"[^\p{Cc}\p{Cn}\x{2028}\x{2029}]"),
    ("punct", r"[[^\p{Cc}\p{Cn}\s\p{Alphabetic}\d]\xA0\x{2007}\x{202F}]"),
    ("space", r"[\s--\x85\xA0\x{2007}\x{202F}]"),
    ("upper", r"\p{Uppercase}"),
    ("xdigit", "[[:xdigit:]]"),
];

pub(super) fn named_class(name: &[u8], syntax: &Syntax) -> Option<ClassUnicode> {
    let &(name, definition) = CLASSES.iter().find(|(known, _)| known.as_bytes() == name)?;
    if !syntax.unicode {
        return ascii_set(name.as_bytes(), syntax.case_insensitive);
    }
    let mut set = defined_set(definition);
    // The other classes hold every case of their members already.
    if syntax.case_insensitive && ["lower", "upper"].contains(&name) {
        set.case_fold_simple();
    }
    Some(set)
}

enum Item {
    /// A character that may end a range.
    Single(Unit),
    /// `[=a=]`, which holds `a` alone, as in the C locales.
    Equivalent(Unit),
    Class(ClassUnicode),
}

/// Reads the expression whose `[` stands at `start` and has been read.
pub(super) fn read(input: &mut Input<'_>, start: usize, syntax: &Syntax) -> Result<Class, Fault> {
    let mut class = Class::new(input.eat("^"), ClassUnicode::empty());
    let body_start = input.at;
    let mut only_singles = true;
    while input.at == body_start || !input.eat("]") {
        let item_start = input.at;
        let first = item(input, start, syntax)?;
        if dash_follows(input) {
            input.eat("-");
            match (first, item(input, start, syntax)?) {
                (Item::Single(low), Item::Single(high)) if is_range(low, high, input) && !dash_follows(input) => {
                    class.ranges.push([low.into(), high.into()]);
                }
                _ => return Err(input.fault(item_start, "a range runs from one character up to another")),
            }
            only_singles = false;
            continue;
        }
        match first {
            // A stray byte is no character, and a bracket expression matches only characters.
            Item::Single(Unit::Byte(_)) | Item::Equivalent(Unit::Byte(_)) if input.unicode => {}
            Item::Single(unit) | Item::Equivalent(unit) => class.ranges.push([unit.into(); 2]),
            Item::Class(set) => {
                class.named.union(&set);
                only_singles = false;
            }
        }
    }
    if let [b':', name @ .., b':'] = &input.pattern[body_start..input.at - 1]
        && only_singles
        && name.iter().any(|&byte| byte != b':')
    {
        return Err(input.fault(start, "a class name needs two pairs of brackets, as in [[:space:]]"));
    }
    Ok(class)
}

fn dash_follows(input: &Input<'_>) -> bool {
    matches!(input.rest(), [b'-', next, ..] if *next != b']')
}

fn is_range(low: Unit, high: Unit, input: &Input<'_>) -> bool {
    low <= high && !(input.unicode && matches!(high, Unit::Byte(_)))
}

fn item(input: &mut Input<'_>, bracket: usize, syntax: &Syntax) -> Result<Item, Fault> {
    let unclosed = || Fault { message: "this bracket expression is never closed", span: bracket..bracket + 1 };
    let start = input.at;
    let &[b'[', kind @ (b':' | b'=' | b'.'), ref rest @ ..] = input.rest() else {
        return input.unit().map(Item::Single).ok_or_else(unclosed);
    };
    let name = &rest[..memchr::memmem::find(rest, &[kind, b']']).ok_or_else(unclosed)?];
    input.at += name.len() + "[::]".len();
    if kind == b':' {
        let class = named_class(name, syntax);
        return class.map(Item::Class).ok_or_else(|| input.fault(start, "there is no class of this name"));
    }
    let mut element = Input::new(name, input.unicode);
    match (element.unit(), element.rest()) {
        (Some(unit), []) if kind == b'.' => Ok(Item::Single(unit)),
        (Some(unit), []) => Ok(Item::Equivalent(unit)),
        _ => Err(input.fault(start, "a collating element is one character")),
    }
}
