//! A graph's edges in the numbers of its dominator tree, by target.

use crate::dom::shape::Shape;
use crate::graph::FlowGraph;
use crate::graph::search::Pre;
use crate::graph::storage::{Chains, Memory};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub from: Pre,
    pub to: Pre,
    /// Its place among the successors of `from`.
    pub index: u32,
}

/// The edges between reachable nodes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Edges<M: Memory> {
    by_target: Chains<Pre, Edge, M>,
}

impl<M: Memory> Edges<M> {
    /// It shows each edge to `visit` on the way, by source in preorder.
    #[inline]
    pub fn compute(&mut self, graph: &impl FlowGraph, tree: &Shape, mut visit: impl FnMut(Edge)) {
        self.by_target.reset(tree.len());
        let mut by_target = self.by_target.writer();
        let tree = tree.view();
        for from in tree.nodes() {
            for (index, to) in (0..).zip(tree.targets(graph, from)) {
                let edge = Edge { from, to, index };
                by_target.push(to, edge);
                visit(edge);
            }
        }
    }

    /// All of them, by source in preorder.
    pub fn all(&self) -> impl ExactSizeIterator<Item = Edge> {
        self.by_target.items()
    }

    #[inline]
    pub fn entering(&self, v: Pre) -> impl Iterator<Item = Edge> {
        self.by_target.get(v)
    }

    #[inline]
    pub fn predecessors(&self, v: Pre) -> impl Iterator<Item = Pre> {
        self.entering(v).map(|edge| edge.from)
    }
}
