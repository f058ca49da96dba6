//! A graph's edges in the numbers of its dominator tree, by target.

use crate::dom::shape::Shape;
use crate::graph::search::Pre;
use crate::graph::storage::Chains;
use crate::graph::{FlowGraph, Id};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub from: Pre,
    pub to: Pre,
    /// Its place among the successors of `from`.
    pub index: u32,
}

/// The edges between reachable nodes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Edges {
    by_target: Chains<Pre, Edge>,
}

impl Edges {
    pub fn compute(&mut self, graph: &impl FlowGraph, tree: &Shape) {
        self.by_target.reset(tree.len());
        for from in tree.nodes() {
            for (index, target) in (0..).zip(graph.successors(tree.node(from))) {
                let to = tree.numbering.number[Id::of(target)];
                self.by_target.push(to, Edge { from, to, index });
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
