//! Graph search that remembers how each node was first reached.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// What a node of a [`Tree`] costs in steps of a budget, besides its content: the bookkeeping is about as large as
/// this many symbols.
pub(super) const NODE_STEPS: usize = 8;

/// The nodes seen so far, numbered in order of discovery, each with the edge that led to it.
pub(super) struct Tree<N, E> {
    numbers: BTreeMap<Rc<N>, usize>,
    nodes: Vec<Rc<N>>,
    parents: Vec<Option<(usize, E)>>,
}

impl<N: Ord, E: Clone> Tree<N, E> {
    pub fn new(roots: impl IntoIterator<Item = N>) -> Self {
        let mut tree = Self { numbers: BTreeMap::new(), nodes: Vec::new(), parents: Vec::new() };
        for root in roots {
            tree.visit(root, None);
        }
        tree
    }

    /// The number of `node`. Only the first visit records a parent.
    pub fn visit(&mut self, node: N, parent: Option<(usize, E)>) -> usize {
        if let Some(&number) = self.numbers.get(&node) {
            return number;
        }
        let node = Rc::new(node);
        self.numbers.insert(Rc::clone(&node), self.nodes.len());
        self.nodes.push(node);
        self.parents.push(parent);
        self.nodes.len() - 1
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn node(&self, number: usize) -> Rc<N> {
        Rc::clone(&self.nodes[number])
    }

    /// The edges from a root to the node.
    pub fn path(&self, mut number: usize) -> Vec<E> {
        let mut edges = Vec::new();
        while let Some((parent, edge)) = &self.parents[number] {
            edges.push(edge.clone());
            number = *parent;
        }
        edges.reverse();
        edges
    }

    /// Grows the tree breadth first, and returns the path to the first node that is a goal.
    pub fn search<F>(
        &mut self,
        is_goal: impl Fn(&N) -> bool,
        mut successors: impl FnMut(&N) -> Result<Vec<(E, N)>, F>,
    ) -> Result<Option<Vec<E>>, F> {
        let mut number = 0;
        while number < self.len() {
            let node = self.node(number);
            if is_goal(&node) {
                return Ok(Some(self.path(number)));
            }
            for (edge, next) in successors(&node)? {
                self.visit(next, Some((number, edge)));
            }
            number += 1;
        }
        Ok(None)
    }

    pub fn into_nodes(self) -> Vec<N>
    where
        N: Clone,
    {
        drop(self.numbers);
        self.nodes.into_iter().map(Rc::unwrap_or_clone).collect()
    }
}

/// The roots and everything that they lead to.
pub(super) fn reachable<N: Ord + Copy, I: IntoIterator<Item = N>>(
    roots: impl IntoIterator<Item = N>,
    mut successors: impl FnMut(N) -> I,
) -> BTreeSet<N> {
    let mut seen = BTreeSet::new();
    let mut pending: Vec<N> = roots.into_iter().collect();
    while let Some(node) = pending.pop() {
        if seen.insert(node) {
            pending.extend(successors(node));
        }
    }
    seen
}
