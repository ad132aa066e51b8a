//! An NFA as states and labelled arcs, for pictures.

use super::{Inst, InstId, Nfa, Op, SlotId};
use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange, Look};

/// What an arc reads or checks.
pub(crate) enum Step {
    Free,
    Byte(u8),
    Class(ClassUnicode),
    Look(Look),
    Save(SlotId),
}

impl Step {
    /// The arcs from an instruction in order of preference, and whether it is a match.
    pub fn all_from(nfa: &Nfa, index: u32) -> (Vec<(Step, u32)>, bool) {
        let inst = nfa.insts[index as usize];
        let steps = match inst {
            Inst::Op(op, InstId(next)) => vec![(Step::of(nfa, op), next)],
            Inst::Split(InstId(first), InstId(second)) => vec![(Step::Free, first), (Step::Free, second)],
            Inst::Fan(InstId(first), len) => {
                (first..first + len).flat_map(|index| Step::all_from(nfa, index).0).collect()
            }
            Inst::Match(_) | Inst::Fail => vec![],
        };
        (steps, matches!(inst, Inst::Match(_)))
    }

    fn of(nfa: &Nfa, op: Op) -> Step {
        match op {
            Op::Byte { byte, .. } => Step::Byte(byte),
            Op::Bytes(set) => {
                let members = nfa.tests.byte_sets[set as usize].iter().map(char::from);
                Step::Class(ClassUnicode::new(members.map(|member| ClassUnicodeRange::new(member, member))))
            }
            Op::Chars(set) => Step::Class(ClassUnicode::new(nfa.tests.char_sets[set as usize].ranges().to_vec())),
            Op::Look(look) => Step::Look(look),
            Op::Save(slot) => Step::Save(slot),
        }
    }
}
