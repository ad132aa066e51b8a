//! A set of characters as a pattern lists it, and its tree.

use regex_syntax::hir::{self, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange, Hir, HirKind};

use super::{Mode, Unit};

/// A character that a pattern spells out, inside a class or outside.
#[derive(Clone, Copy)]
pub(in crate::syntax) struct Member {
    pub unit: Unit,
    /// It is given by its number, as in `\xC9`.
    pub is_number: bool,
}

impl From<Unit> for Member {
    fn from(unit: Unit) -> Self {
        Member { unit, is_number: false }
    }
}

/// Outside Unicode mode, the characters up to U+00FF stand for the bytes.
pub(in crate::syntax) struct Class {
    pub negated: bool,
    /// The ranges that are spelled out, a single character being one too.
    pub ranges: Vec<[Member; 2]>,
    /// The members that come from names such as `\w` and `[:alpha:]`. Ignoring case does not add to these.
    pub named: ClassUnicode,
}

impl Class {
    pub fn new(negated: bool, named: ClassUnicode) -> Class {
        Class { negated, ranges: Vec::new(), named }
    }

    pub fn hir(&self, mode: Mode) -> Hir {
        let mut set = listed(self.ranges.iter().map(|ends| ends.map(|end| end.unit.code())), mode);
        set.union(&self.named);
        set_hir(&if self.negated { complement(&set) } else { set }, mode)
    }
}

/// The tree of one character, in any case that `mode` allows.
pub(super) fn folded_hir(character: char, mode: Mode) -> Hir {
    set_hir(&listed([[character; 2]].into_iter(), mode), mode)
}

fn listed(ranges: impl Iterator<Item = [char; 2]>, mode: Mode) -> ClassUnicode {
    let mut set = ClassUnicode::new(ranges.map(|[low, high]| ClassUnicodeRange::new(low, high)));
    if mode.case_insensitive && mode.unicode {
        set.case_fold_simple();
    } else if mode.case_insensitive {
        let mut bytes = as_bytes(&set);
        bytes.case_fold_simple();
        set = ClassUnicode::new(
            bytes.iter().map(|range| ClassUnicodeRange::new(range.start().into(), range.end().into())),
        );
    }
    set
}

fn set_hir(set: &ClassUnicode, mode: Mode) -> Hir {
    // The clone is rid of the room that folding and union have left behind.
    Hir::class(if mode.unicode { hir::Class::Unicode(set.clone()) } else { hir::Class::Bytes(as_bytes(set)) })
}

fn as_bytes(set: &ClassUnicode) -> ClassBytes {
    let clipped = |range: &ClassUnicodeRange| {
        Some(ClassBytesRange::new(range.start().try_into().ok()?, range.end().try_into().unwrap_or(u8::MAX)))
    };
    ClassBytes::new(set.iter().map_while(clipped))
}

/// `ClassUnicode::negate` would be wrong for ranges that meet at the surrogates.
pub(in crate::syntax) fn complement(set: &ClassUnicode) -> ClassUnicode {
    let mut all = ClassUnicode::new([ClassUnicodeRange::new('\0', char::MAX)]);
    all.difference(set);
    all
}

/// The set that a constant of ours defines, in the default syntax.
pub(in crate::syntax) fn defined_set(definition: &'static str) -> ClassUnicode {
    set_of(regex_syntax::parse(definition).expect("a definition is a valid class"))
}

/// The members of the tree of a Unicode class, which is a literal if it has just one.
pub(in crate::syntax) fn set_of(class: Hir) -> ClassUnicode {
    match class.into_kind() {
        HirKind::Class(hir::Class::Unicode(set)) => set,
        HirKind::Literal(literal) => ClassUnicode::new(
            String::from_utf8_lossy(&literal.0).chars().map(|only| ClassUnicodeRange::new(only, only)),
        ),
        _ => ClassUnicode::empty(),
    }
}

/// The ASCII class that POSIX calls `[:name:]`, and Perl's `word` and `ascii`.
pub(in crate::syntax) fn ascii_set(name: &[u8], case_insensitive: bool) -> Option<ClassUnicode> {
    use regex_syntax::ast::{self, ClassAsciiKind as Kind};
    let kind = match Kind::from_name(str::from_utf8(name).ok()?)? {
        Kind::Lower | Kind::Upper if case_insensitive => Kind::Alpha,
        kind => kind,
    };
    let span = ast::Span::splat(ast::Position::new(0, 1, 1));
    let kind = ast::ClassSet::Item(ast::ClassSetItem::Ascii(ast::ClassAscii { span, kind, negated: false }));
    let leaf = ast::Ast::class_bracketed(ast::ClassBracketed { span, negated: false, kind });
    hir::translate::Translator::new().translate("", &leaf).ok().map(set_of)
}
