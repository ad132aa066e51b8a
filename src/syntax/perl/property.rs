//! Unicode properties: `\pL`, `\p{Greek}`, `\P{^Lu}`, `\p{sc=Han}`. The tables are those of `regex-syntax`.

use regex_syntax::ast::{self, Ast, ClassUnicodeKind, ClassUnicodeOpKind};
use regex_syntax::hir::ClassUnicode;
use regex_syntax::hir::translate::Translator;

use crate::syntax::Syntax;
use crate::syntax::dialect::{Fault, Input, complement, defined_set, set_of};

/// PCRE2's own properties.
const SPECIAL: [(&str, &str); 6] = [
    ("l&", r"\p{LC}"),
    ("xan", r"[\pL\pN]"),
    ("xps", r"[\s\x{180E}]"),
    ("xsp", r"[\s\x{180E}]"),
    ("xuc", r"[$@`\xA0-\x{10FFFF}]"),
    ("xwd", r"[\pL\pN\p{Mn}\p{Pc}]"),
];

/// Where case is ignored, each of these is any letter that has a case. No other property changes.
const CASED: [&str; 6] = ["lu", "ll", "lt", "uppercaseletter", "lowercaseletter", "titlecaseletter"];

/// Reads the name after the `\p` or `\P` that stands at `start`.
pub(super) fn read(input: &mut Input<'_>, start: usize, negated: bool, syntax: &Syntax) -> Result<ClassUnicode, Fault> {
    let name = if input.eat("{") {
        input.through(b'}').map(String::from_utf8_lossy)
    } else {
        input.unit().map(|letter| letter.code().to_string().into())
    };
    let name = name.ok_or_else(|| input.fault(start, r"a property is written \pL or \p{Greek}"))?;
    if !syntax.unicode {
        return Err(input.fault(start, "Unicode properties need UTF-8 text, and here a character is a byte"));
    }
    // Names are compared without case, spaces, hyphens and underscores.
    let name = name.replace([' ', '\t', '-', '_'], "").to_ascii_lowercase();
    let negated = negated ^ name.starts_with('^') ^ name.contains("!=");
    let name = name.strip_prefix('^').unwrap_or(&name).replacen("!=", "=", 1);
    let set = members(&name, syntax.case_insensitive);
    let set = set.ok_or_else(|| input.fault(start, "there is no Unicode property of this name"))?;
    Ok(if negated { complement(&set) } else { set })
}

fn members(name: &str, case_insensitive: bool) -> Option<ClassUnicode> {
    match name.split_once(['=', ':']) {
        None | Some(("gc" | "generalcategory", _))
            if case_insensitive && name.rsplit(['=', ':']).next().is_some_and(|value| CASED.contains(&value)) =>
        {
            look_up(None, "lc")
        }
        None => match SPECIAL.iter().find(|(special, _)| *special == name) {
            Some((_, definition)) => Some(defined_set(definition)),
            None => used_in_script(name).or_else(|| look_up(None, name)),
        },
        Some(("scx" | "scriptextensions", script)) => used_in_script(script),
        Some((property, value)) => look_up(Some(property), value),
    }
}

/// The characters of a script, and those that it shares with others, such as the long vowel mark of Katakana.
fn used_in_script(script: &str) -> Option<ClassUnicode> {
    let mut set = look_up(Some("sc"), script)?;
    set.union(&look_up(Some("scx"), script)?);
    Some(set)
}

fn look_up(property: Option<&str>, value: &str) -> Option<ClassUnicode> {
    let kind = match property {
        None => ClassUnicodeKind::Named(value.to_owned()),
        Some(name) => ClassUnicodeKind::NamedValue {
            op: ClassUnicodeOpKind::Equal,
            name: name.to_owned(),
            value: value.to_owned(),
        },
    };
    let span = ast::Span::splat(ast::Position::new(0, 1, 1));
    Translator::new()
        .translate("", &Ast::class_unicode(ast::ClassUnicode { span, negated: false, kind }))
        .ok()
        .map(set_of)
}
