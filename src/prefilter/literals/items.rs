//! A pattern as the prefilter sees it: a flat list of items over bytes, without groups or priorities.

use super::prefix::{Segment, UNBOUNDED};
use crate::alphabet::{byte_set, encodings};
use crate::simd::ByteSet;
use regex_syntax::hir::{Hir, HirKind, Look};
use std::rc::Rc;

/// The longest needle, and so the most items that a repeat is written out to. Probes must lie within half a vector of
/// each other, and longer needles are hardly rarer.
pub const MAX_LEN: usize = 32;

#[derive(Clone)]
pub struct Item<'h> {
    pub kind: Kind<'h>,
    pub extent: Segment,
}

#[derive(Clone)]
pub enum Kind<'h> {
    Literal(&'h [u8]),
    Look(Look),
    /// One byte of the extent's.
    Byte,
    /// One character: for each length that it may have, the bytes possible at each offset.
    Char(Rc<[Vec<ByteSet>]>),
    Choice(Rc<[Vec<Item<'h>>]>),
    /// Further copies of a repeat's body. The `unrolled` items before this are its first copies.
    More {
        body: Rc<[Item<'h>]>,
        optional: bool,
        once: bool,
        unrolled: usize,
    },
}

fn extent(items: &[Item<'_>]) -> Segment {
    items.iter().fold(Segment::EMPTY, |extent, item| extent.then(item.extent))
}

/// Without the assertions.
pub fn items(hir: &Hir) -> Vec<Item<'_>> {
    list::<false>(hir)
}

pub fn items_with_looks(hir: &Hir) -> Vec<Item<'_>> {
    list::<true>(hir)
}

fn list<const LOOKS: bool>(hir: &Hir) -> Vec<Item<'_>> {
    let mut items = vec![];
    append::<LOOKS>(hir, &mut items);
    items
}

fn append<'h, const LOOKS: bool>(hir: &'h Hir, list: &mut Vec<Item<'h>>) {
    let byte = |bytes| Item { kind: Kind::Byte, extent: Segment { bytes, min: 1, max: 1 } };
    match hir.kind() {
        &HirKind::Look(look) if LOOKS => list.push(Item { kind: Kind::Look(look), extent: Segment::EMPTY }),
        HirKind::Empty | HirKind::Look(_) => {}
        HirKind::Capture(group) => append::<LOOKS>(&group.sub, list),
        HirKind::Concat(parts) => parts.iter().for_each(|part| append::<LOOKS>(part, list)),
        HirKind::Literal(literal) => {
            let extent =
                Segment { bytes: literal.0.iter().copied().collect(), min: literal.0.len(), max: literal.0.len() };
            list.push(Item { kind: Kind::Literal(&literal.0), extent });
        }
        HirKind::Class(class) => {
            let class = match byte_set(class) {
                Ok(bytes) => return list.push(byte(bytes)),
                Err(class) => class,
            };
            let forms = encodings(class);
            let bytes = forms.iter().flatten().fold(ByteSet::EMPTY, |all, &set| all | set);
            let extent = Segment { bytes, min: forms[0].len(), max: forms[forms.len() - 1].len() };
            list.push(Item { kind: Kind::Char(forms.into()), extent });
        }
        HirKind::Alternation(branches) => {
            let branches: Rc<[_]> = branches.iter().map(self::list::<LOOKS>).collect();
            let extent = branches.iter().map(|branch| extent(branch)).reduce(Segment::or).unwrap_or(Segment::EMPTY);
            list.push(Item { kind: Kind::Choice(branches), extent });
        }
        HirKind::Repetition(repetition) => {
            let body = self::list::<LOOKS>(&repetition.sub);
            let (one, min) = (extent(&body), repetition.min as usize);
            let copies = min.min((MAX_LEN / body.len().max(1)).max(1));
            (0..copies).for_each(|_| list.extend_from_slice(&body));
            let more = repetition.max.map_or(UNBOUNDED, |max| max as usize - copies);
            if more > 0 && one.max > 0 {
                let extent =
                    Segment { min: one.min.saturating_mul(min - copies), max: one.max.saturating_mul(more), ..one };
                let unrolled = copies * body.len();
                list.push(Item {
                    kind: Kind::More { body: body.into(), optional: copies == min, once: more == 1, unrolled },
                    extent,
                });
            }
        }
    }
}
