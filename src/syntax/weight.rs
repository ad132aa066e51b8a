//! What parsing will cost in memory, reckoned before it is spent.

use super::{DEFAULT_SIZE_LIMIT, Error};
use regex_syntax::ast::{self, Ast, ClassPerlKind, ClassSetItem};
use regex_syntax::hir::{Class, Hir, HirKind};

/// An HIR node with its properties.
const NODE: usize = 160;
/// The largest Unicode classes have about 800 ranges of 8 bytes.
const WIDE_CLASS: usize = 6400;
/// Folding the case of a class leaves it holding the room that it needed meanwhile: 29 kB for `\pL`.
const FOLDED_CLASS: usize = 32 << 10;
const DIGIT_CLASS: usize = 600;
/// The AST and HIR of one pattern together take up to this much for each of its bytes, classes aside.
const PARSER_BYTES_PER_BYTE: usize = 256;
/// A letter that is not folded is a node of the AST, but only a byte of the HIR.
const PARSER_BYTES_PER_LETTER: usize = 112;
/// The HIR is far less compact than the NFA, which is what the size limit measures.
pub(crate) const HIR_PER_SIZE_LIMIT: usize = 8;

/// The memory left for the HIRs of one list of patterns.
pub(super) struct Allowance {
    total: usize,
    /// `None` where the patterns are too short to use it up.
    left: Option<usize>,
    size_limit: usize,
}

impl Allowance {
    pub fn new(patterns_len: usize, size_limit: usize) -> Result<Allowance, Error> {
        // A small limit is about the NFA, and must not refuse a pattern for its comments.
        let limit = size_limit.max(DEFAULT_SIZE_LIMIT);
        if patterns_len > limit / HIR_PER_SIZE_LIMIT {
            return Err(Error::CompiledTooBig(size_limit));
        }
        let total = limit.saturating_mul(HIR_PER_SIZE_LIMIT);
        Ok(Allowance {
            total,
            left: (patterns_len.saturating_mul(FOLDED_CLASS / 3) > total).then_some(total),
            size_limit,
        })
    }

    pub fn admit_to_parser(&self, pattern: &str, may_fold: bool) -> Result<(), Error> {
        let letters = if may_fold { 0 } else { pattern.bytes().filter(u8::is_ascii_alphanumeric).count() };
        let weight = (pattern.len() - letters).saturating_mul(PARSER_BYTES_PER_BYTE);
        let fits =
            weight.saturating_add(letters.saturating_mul(PARSER_BYTES_PER_LETTER)) <= self.left.unwrap_or(self.total);
        if fits { Ok(()) } else { Err(Error::CompiledTooBig(self.size_limit)) }
    }

    pub fn take(&mut self, ast: &Ast, may_fold: bool) -> Result<(), Error> {
        self.spend(|| ast::visit(ast, Scales { weight: 0, may_fold }).unwrap_or_else(|never| match never {}))
    }

    pub fn take_words(&mut self, list: &str) -> Result<(), Error> {
        self.spend(|| list.len() + 2 * NODE * list.split('|').count())
    }

    /// For a tree that is built node by node. Of a `leaf` the size is known, and any other node is small.
    #[cfg(feature = "cli")]
    pub fn take_node(&mut self, leaf: Option<&Hir>) -> Result<(), Error> {
        self.spend(|| leaf.map_or(NODE, hir_size))
    }

    fn spend(&mut self, weigh: impl FnOnce() -> usize) -> Result<(), Error> {
        if let Some(left) = &mut self.left {
            *left = left.checked_sub(weigh()).ok_or(Error::CompiledTooBig(self.size_limit))?;
        }
        Ok(())
    }
}

/// Whether the pattern could have the `i` flag somewhere.
pub(super) fn may_fold(pattern: &str) -> bool {
    // With the `x` flag, even a group's opening may hold white space.
    pattern.split('?').skip(1).any(|flags| flags.bytes().take_while(u8::is_ascii_alphabetic).any(|flag| flag == b'i'))
}

struct Scales {
    weight: usize,
    may_fold: bool,
}

impl Scales {
    fn add_perl(&mut self, class: &ast::ClassPerl) {
        self.weight += if class.kind == ClassPerlKind::Word { WIDE_CLASS } else { DIGIT_CLASS };
    }
}

impl ast::Visitor for Scales {
    type Output = usize;
    type Err = std::convert::Infallible;

    fn finish(self) -> Result<usize, Self::Err> {
        Ok(self.weight)
    }

    fn visit_pre(&mut self, ast: &Ast) -> Result<(), Self::Err> {
        self.weight += if matches!(ast, Ast::Literal(_)) && !self.may_fold { char::MAX.len_utf8() } else { NODE };
        match ast {
            Ast::ClassUnicode(_) if self.may_fold => self.weight += FOLDED_CLASS,
            Ast::ClassPerl(class) => self.add_perl(class),
            Ast::ClassUnicode(_) => self.weight += WIDE_CLASS,
            _ => {}
        }
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), Self::Err> {
        match item {
            ClassSetItem::Perl(ast::ClassPerl { kind: ClassPerlKind::Word, .. }) | ClassSetItem::Unicode(_)
                if self.may_fold =>
            {
                self.weight += FOLDED_CLASS;
            }
            // Each member that has another case adds a range of eight bytes.
            ClassSetItem::Range(range) if self.may_fold => {
                self.weight += FOLDED_CLASS.min(16 * (range.end.c as usize).saturating_sub(range.start.c as usize));
            }
            ClassSetItem::Perl(class) => self.add_perl(class),
            ClassSetItem::Unicode(_) => self.weight += WIDE_CLASS,
            _ => {}
        }
        Ok(())
    }
}

/// The bytes that `hir` holds.
pub(crate) fn hir_size(hir: &Hir) -> usize {
    let own = match hir.kind() {
        HirKind::Literal(literal) => literal.0.len(),
        HirKind::Class(Class::Unicode(class)) => size_of_val(class.ranges()),
        HirKind::Class(Class::Bytes(class)) => size_of_val(class.ranges()),
        _ => 0,
    };
    size_of::<Hir>() + hir.properties().memory_usage() + own + hir.kind().subs().iter().map(hir_size).sum::<usize>()
}

/// Whether the pattern may join or fold a class of hundreds of ranges.
pub(super) fn may_overallocate(pattern: &str, may_fold: bool) -> bool {
    let (mut bytes, mut in_brackets) = (pattern.bytes(), false);
    while let Some(byte) = bytes.next() {
        match (byte, (byte == b'\\').then(|| bytes.next()).flatten()) {
            (_, Some(b'p' | b'P')) if in_brackets || may_fold => return true,
            (_, Some(b'w' | b'W')) if in_brackets => return true,
            (_, Some(b'S' | b'D' | b'x' | b'u' | b'U')) if in_brackets && may_fold => return true,
            (b'[' | b']', _) => in_brackets = byte == b'[',
            _ => {}
        }
    }
    false
}

/// What the small Unicode classes of an HIR have allocated beyond [`hir_size`]. The translator leaves each with room for
/// about six ranges.
pub(super) fn spare_room(hir: &Hir) -> usize {
    match hir.kind() {
        HirKind::Class(Class::Unicode(class)) => 6usize.saturating_sub(class.ranges().len()) * size_of::<[char; 2]>(),
        kind => kind.subs().iter().map(spare_room).sum(),
    }
}
