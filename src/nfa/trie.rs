//! Shares the first instructions of alternatives, so that a list of words costs one thread, not one per word.
//!
//! A branch may join an earlier one only by overtaking those in between, which is safe if no input suits both.

use super::{Inst, InstId, Op};
use crate::alphabet::{Direction, Tests};
use crate::simd::ByteSet;

/// A node has at most this many children that differ by a byte. Looking further would make building quadratic.
const MAX_OVERTAKEN: usize = 256;
/// Comparing classes with more ranges than this costs more than sharing gains.
const MAX_RANGES_COMPARED: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct NodeId(u32);

#[derive(Clone, Copy)]
enum Label {
    Op(Op),
    /// The rest of a branch starts at this instruction.
    Exit(InstId),
}

struct Node {
    label: Label,
    /// Both are the root where there is none.
    last_child: NodeId,
    earlier_sibling: NodeId,
}

#[derive(Default)]
pub(super) struct Trie {
    nodes: Vec<Node>,
}

impl Trie {
    pub const ROOT: NodeId = NodeId(0);

    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    fn children_last_first(&self, parent: NodeId) -> impl Iterator<Item = NodeId> {
        let last = self.nodes.get(parent.0 as usize).map(|node| node.last_child);
        std::iter::successors(last, |child| Some(self.nodes[child.0 as usize].earlier_sibling))
            .take_while(|&child| child != Self::ROOT)
    }

    pub fn child(&mut self, parent: NodeId, op: Op, tests: &Tests, direction: Direction) -> NodeId {
        let (mut child, mut later) =
            (self.nodes.get(parent.0 as usize).map_or(Self::ROOT, |node| node.last_child), None::<NodeId>);
        for _ in 0..MAX_OVERTAKEN {
            let Some(&Node { label: Label::Op(other), earlier_sibling, .. }) =
                self.nodes.get(child.0 as usize).filter(|_| child != Self::ROOT)
            else {
                break;
            };
            if other == op {
                // It may change places with all that it overtook, and last it is found soonest the next time.
                if let Some(later) = later {
                    self.nodes[later.0 as usize].earlier_sibling = earlier_sibling;
                    self.nodes[child.0 as usize].earlier_sibling =
                        std::mem::replace(&mut self.nodes[parent.0 as usize].last_child, child);
                }
                return child;
            }
            if !exclude_each_other(op, other, tests, direction) {
                break;
            }
            (later, child) = (Some(child), earlier_sibling);
        }
        self.add(parent, Label::Op(op))
    }

    pub fn add_exit(&mut self, parent: NodeId, rest: InstId) {
        self.add(parent, Label::Exit(rest));
    }

    fn add(&mut self, parent: NodeId, label: Label) -> NodeId {
        let leaf = |earlier_sibling| Node { label, last_child: Self::ROOT, earlier_sibling };
        if self.is_empty() {
            self.nodes.push(leaf(Self::ROOT));
        }
        let id = NodeId(self.nodes.len() as u32);
        let earlier = std::mem::replace(&mut self.nodes[parent.0 as usize].last_child, id);
        self.nodes.push(leaf(earlier));
        id
    }

    /// Appends the instructions, children before parents, and returns the entry.
    pub fn emit(&self, insts: &mut Vec<Inst>) -> InstId {
        fn push(insts: &mut Vec<Inst>, inst: Inst) -> InstId {
            insts.push(inst);
            InstId(insts.len() as u32 - 1)
        }
        // Where each node goes on, once its own label is passed.
        let (mut rests, mut children) = (vec![InstId(0); self.nodes.len()], vec![]);
        for id in (0..self.nodes.len()).rev() {
            children.clear();
            children.extend(self.children_last_first(NodeId(id as u32)).map(|child| child.0 as usize));
            let consumes = |&child: &usize| {
                matches!(self.nodes[child].label, Label::Op(Op::Byte { .. } | Op::Bytes(_) | Op::Chars(_)))
            };
            let mut later = None;
            for group in children.chunk_by(|a, b| consumes(a) && consumes(b)) {
                let (first, mut entry) = (InstId(insts.len() as u32), InstId(0));
                for &child in group.iter().rev() {
                    entry = match self.nodes[child].label {
                        Label::Op(op) => push(insts, Inst::Op(op, rests[child])),
                        Label::Exit(rest) => rest,
                    };
                }
                if group.len() > 1 {
                    entry = push(insts, Inst::Fan(first, group.len() as u32));
                }
                later = Some(later.map_or(entry, |later| push(insts, Inst::Split(entry, later))));
            }
            rests[id] = later.unwrap_or(InstId(0));
        }
        rests[0]
    }
}

#[inline]
fn exclude_each_other(a: Op, b: Op, tests: &Tests, direction: Direction) -> bool {
    let first_read = |op| match op {
        Op::Byte { byte, .. } => Some(ByteSet::of(byte)),
        Op::Bytes(set) => Some(tests.byte_sets[set as usize]),
        Op::Chars(set) if direction == Direction::Forward => {
            Some(tests.char_sets[set as usize].ascii | !ByteSet::ASCII)
        }
        Op::Chars(set) => Some(tests.char_sets[set as usize].ascii | ByteSet::CONTINUATIONS),
        Op::Look(_) | Op::Save(_) => None,
    };
    match (a, b) {
        (Op::Byte { byte: a, .. }, Op::Byte { byte: b, .. }) => a != b,
        (Op::Chars(a), Op::Chars(b)) => {
            let (a, b) = (&tests.char_sets[a as usize], &tests.char_sets[b as usize]);
            a.ranges().len() <= MAX_RANGES_COMPARED && a.is_disjoint(b)
        }
        _ => first_read(a).zip(first_read(b)).is_some_and(|(a, b)| (a & b).is_empty()),
    }
}
