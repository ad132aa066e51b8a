//! Looking through the parts of a pattern that do not change where it matches.

use regex_syntax::hir::{Hir, HirKind};

pub(crate) fn without_groups(hir: &Hir) -> &Hir {
    if let HirKind::Capture(group) = hir.kind() { without_groups(&group.sub) } else { hir }
}

/// The alternatives of a pattern, which may be just one.
pub(crate) fn branches(hir: &Hir) -> &[Hir] {
    let hir = without_groups(hir);
    if let HirKind::Alternation(branches) = hir.kind() { branches } else { std::slice::from_ref(hir) }
}
