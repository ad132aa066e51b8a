//! A pattern as the filter sees it: a flat list of items over bytes, without groups, assertions or priorities.

use super::reach::{Stretch, UNBOUNDED};
use crate::alphabet::{CharSet, byte_set, utf8};
use crate::simd::ByteSet;
use regex_syntax::hir::{ClassUnicode, Hir, HirKind};
use std::rc::Rc;

/// A repeat is written out up to this many items, which fills the longest needle.
const MAX_UNROLLED: usize = 32;

#[derive(Clone)]
pub(super) struct Item<'h> {
    pub kind: Kind<'h>,
    pub extent: Stretch,
}

#[derive(Clone)]
pub(super) enum Kind<'h> {
    Literal(&'h [u8]),
    /// One byte of the extent's.
    Byte,
    /// One character: for each length that it may have, the bytes possible at each place.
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

fn extent(items: &[Item<'_>]) -> Stretch {
    items.iter().fold(Stretch::EMPTY, |extent, item| extent.then(item.extent))
}

/// At least the bytes that a match can hold.
pub(super) fn bytes_of(hir: &Hir) -> ByteSet {
    extent(&items(hir)).bytes
}

pub(super) fn items(hir: &Hir) -> Vec<Item<'_>> {
    let mut items = vec![];
    append(hir, &mut items);
    items
}

fn append<'h>(hir: &'h Hir, list: &mut Vec<Item<'h>>) {
    let byte = |bytes| Item { kind: Kind::Byte, extent: Stretch { bytes, min: 1, max: 1 } };
    match hir.kind() {
        HirKind::Empty | HirKind::Look(_) => {}
        HirKind::Capture(group) => append(&group.sub, list),
        HirKind::Concat(parts) => parts.iter().for_each(|part| append(part, list)),
        HirKind::Literal(literal) => {
            let extent =
                Stretch { bytes: literal.0.iter().copied().collect(), min: literal.0.len(), max: literal.0.len() };
            list.push(Item { kind: Kind::Literal(&literal.0), extent });
        }
        HirKind::Class(class) => {
            let class = match byte_set(class) {
                Ok(bytes) => return list.push(byte(bytes)),
                Err(class) => class,
            };
            let forms = encodings(class);
            let bytes = forms.iter().flatten().fold(ByteSet::EMPTY, |all, &set| all | set);
            let extent = Stretch { bytes, min: forms[0].len(), max: forms[forms.len() - 1].len() };
            list.push(Item { kind: Kind::Char(forms.into()), extent });
        }
        HirKind::Alternation(branches) => {
            let branches: Rc<[_]> = branches.iter().map(items).collect();
            let extent = branches.iter().map(|branch| extent(branch)).reduce(Stretch::or).unwrap_or(Stretch::EMPTY);
            list.push(Item { kind: Kind::Choice(branches), extent });
        }
        HirKind::Repetition(repetition) => {
            let body = items(&repetition.sub);
            let (one, min) = (extent(&body), repetition.min as usize);
            let copies = min.min((MAX_UNROLLED / body.len().max(1)).max(1));
            (0..copies).for_each(|_| list.extend_from_slice(&body));
            let more = repetition.max.map_or(UNBOUNDED, |max| max as usize - copies);
            if more > 0 && one.max > 0 {
                let extent =
                    Stretch { min: one.min.saturating_mul(min - copies), max: one.max.saturating_mul(more), ..one };
                let unrolled = copies * body.len();
                list.push(Item {
                    kind: Kind::More { body: body.into(), optional: copies == min, once: more == 1, unrolled },
                    extent,
                });
            }
        }
    }
}

/// For each length of UTF-8 that the class has members of, a superset of their bytes at each place.
fn encodings(class: &ClassUnicode) -> Vec<Vec<ByteSet>> {
    let ascii = CharSet::ascii_of(class);
    let mut forms = if ascii.is_empty() { vec![] } else { vec![vec![ascii]] };
    let all_leads = CharSet::leads_of(class);
    for (len, least, greatest) in [(2, 0x80, 0x7FF), (3, 0x800, 0xFFFF), (4, 0x1_0000, 0x10_FFFF)] {
        let (leads, mut digits) =
            (all_leads & ByteSet::range(utf8::lead_byte(least)..=utf8::lead_byte(greatest)), [0u64; 3]);
        let ranges = &class.ranges()[class.ranges().partition_point(|range| u32::from(range.end()) < least)..];
        for range in ranges.iter().take_while(|range| u32::from(range.start()) <= greatest) {
            let (first, last) = (u32::from(range.start()).max(least), u32::from(range.end()).min(greatest));
            // A continuation byte holds one digit of the scalar value in base 64.
            for (place, seen) in digits.iter_mut().enumerate() {
                let (first, last) = (first >> (6 * place), last >> (6 * place));
                *seen |= (u64::MAX >> (63 - (last - first).min(63))).rotate_left(first % 64);
            }
            if digits[..len - 1].iter().all(|&seen| seen == u64::MAX) {
                break;
            }
        }
        if !leads.is_empty() {
            let tail = |seen: &u64| (0..64).filter(|digit| seen >> digit & 1 == 1).map(|digit| 0x80 | digit).collect();
            forms.push([leads].into_iter().chain(digits[..len - 1].iter().rev().map(tail)).collect());
        }
    }
    forms
}
