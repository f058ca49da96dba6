//! Dominance frontiers.

use crate::analysis::index::answer::Answer;
use crate::analysis::index::crossings::{Crossings, Report};
use crate::analysis::index::stored::StoredFrontiers;
use crate::dom::shape::Shape;
use crate::{DominatorTree, FlowGraph, Node};
use core::marker::PhantomData;

/// Where each node's dominance ends: the nodes that it does not strictly dominate, although it
/// dominates one of their predecessors.
///
/// Building takes linear time and space, and listing one frontier takes time proportional to its
/// size. Frontiers can be quadratic in total, so large ones are found in an index when asked for.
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
    stored: StoredFrontiers,
    crossings: Crossings,
    pub(super) is_stored: bool,
    marker: PhantomData<fn() -> N>,
}

impl<N: Node> Frontiers<N> {
    /// The frontiers of no graph.
    pub fn new() -> Self {
        Self {
            tree: Shape::default(),
            stored: StoredFrontiers::default(),
            crossings: Crossings::default(),
            is_stored: true,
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
        self.is_stored = self.stored.compute_forward(&tree.shape, graph);
        if self.is_stored {
            self.tree.copy_from(&tree.shape);
        } else {
            self.compute_indexed(graph, tree);
        }
    }

    /// Answers from the index however small the frontiers are, and so in one order on all graphs.
    pub(crate) fn compute_indexed(
        &mut self,
        graph: &impl FlowGraph<Node = N>,
        tree: &DominatorTree<N>,
    ) {
        let edges = tree.shape.numbering.edges(graph);
        self.tree.copy_from(&tree.shape);
        self.crossings
            .compute(&tree.shape, Report::FirstEdge, edges);
        self.is_stored = false;
    }

    /// Forgets the graph and keeps the memory.
    pub fn clear(&mut self) {
        self.tree.clear();
    }

    /// The frontier of `node`, without repeats, in an unspecified but deterministic order.
    #[inline]
    pub fn frontier(&self, node: N) -> impl Iterator<Item = N> {
        let v = self.tree.number(node);
        let joins = if self.is_stored {
            Answer::Stored(self.stored.frontier_if_any(v))
        } else {
            let edges = self.crossings.leaving(&self.tree, v);
            Answer::Indexed(edges.map(|edge| edge.to))
        };
        joins.map(|join| self.tree.node(join))
    }
}

impl<N: Node> Default for Frontiers<N> {
    fn default() -> Self {
        Self::new()
    }
}
