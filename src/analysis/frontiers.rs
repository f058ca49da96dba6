//! Dominance frontiers.

use crate::analysis::index::crossings::{Crossings, Report};
use crate::dom::shape::Shape;
use crate::{DominatorTree, FlowGraph, Node};
use core::marker::PhantomData;

/// Where each node's dominance ends: the nodes that it does not strictly dominate, although it
/// dominates one of their predecessors.
///
/// Frontiers can be quadratic in total, so none is stored. Building takes linear time, and listing
/// one frontier takes time proportional to its size.
///
/// ```
/// use lindom::{DominatorTree, Graph, analysis::Frontiers};
///
/// let diamond = Graph::from_edges(4, [(0, 1), (0, 2), (1, 3), (2, 3)]);
/// let frontiers = Frontiers::of(&diamond, &DominatorTree::of(&diamond));
/// assert!(frontiers.frontier(1).eq([3]));
/// ```
#[derive(Clone, Debug)]
pub struct Frontiers<N> {
    tree: Shape,
    crossings: Crossings,
    marker: PhantomData<fn() -> N>,
}

impl<N: Node> Frontiers<N> {
    /// The frontiers of no graph.
    pub fn new() -> Self {
        Self {
            tree: Shape::default(),
            crossings: Crossings::default(),
            marker: PhantomData,
        }
    }

    /// The frontiers of `graph`, whose dominator tree is `tree`.
    pub fn of(graph: &impl FlowGraph<Node = N>, tree: &DominatorTree<N>) -> Self {
        let mut frontiers = Self::new();
        frontiers.compute(graph, tree);
        frontiers
    }

    /// Becomes the frontiers of `graph`, whose dominator tree is `tree`.
    pub fn compute(&mut self, graph: &impl FlowGraph<Node = N>, tree: &DominatorTree<N>) {
        let tree = &tree.shape;
        self.tree.copy_from(tree);
        self.crossings
            .compute(tree, Report::FirstEdge, tree.numbering.edges(graph));
    }

    /// Forgets the graph and keeps the memory.
    pub fn clear(&mut self) {
        self.tree.clear();
    }

    /// The frontier of `node`, without repeats, in an unspecified but deterministic order.
    pub fn frontier(&self, node: N) -> impl Iterator<Item = N> {
        self.crossings
            .leaving(&self.tree, self.tree.number(node))
            .map(|edge| self.tree.node(edge.to))
    }
}

impl<N: Node> Default for Frontiers<N> {
    fn default() -> Self {
        Self::new()
    }
}
