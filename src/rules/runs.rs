//! What a rule without a literal, such as `[a-f0-9]{40}`, can be screened by instead: a long run of one class.

use crate::simd::{ByteSet, WIDTH};
use crate::syntax::shape::{OneChar, without_groups};
use regex_syntax::hir::{Hir, HirKind};

/// Most lines have a shorter run than this of nearly any class.
const MIN_RUN: u32 = 8;

/// So many bytes of one set in a row.
#[derive(Clone, Copy)]
pub struct Run {
    pub bytes: ByteSet,
    pub len: usize,
}

/// The longest run that every match holds, if it is long enough.
pub fn longest_run(hir: &Hir) -> Option<Run> {
    match hir.kind() {
        HirKind::Repetition(repeat) if repeat.min > 0 => match OneChar::of(without_groups(&repeat.sub)) {
            Some(class) => {
                (repeat.min >= MIN_RUN).then(|| Run { bytes: class.any_bytes(), len: WIDTH.min(repeat.min as usize) })
            }
            None => longest_run(&repeat.sub),
        },
        HirKind::Capture(_) | HirKind::Concat(_) => {
            hir.kind().subs().iter().filter_map(longest_run).max_by_key(|run| run.len)
        }
        HirKind::Alternation(branches) => {
            branches.iter().try_fold(Run { bytes: ByteSet::EMPTY, len: WIDTH }, |all, branch| {
                longest_run(branch).map(|run| Run { bytes: all.bytes | run.bytes, len: all.len.min(run.len) })
            })
        }
        _ => None,
    }
}
