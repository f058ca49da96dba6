//! Control dependence: dominance frontiers of the reversed graph.

mod closure;
mod equivalence;
mod reversed;

use crate::analysis::index::crossings::{Crossings, Report};
use crate::dom::shape::Shape;
use crate::graph::search::Pre;
use crate::{FlowGraph, Node, PostDominatorTree};
pub(crate) use closure::ControlClosure;

use core::iter::successors;
use core::marker::PhantomData;
use equivalence::Equivalence;
use reversed::ReversedEdges;

/// Which branches decide whether each node runs.
///
/// An edge *controls* the nodes that post-dominate its target but do not strictly post-dominate
/// its source. The relation can be quadratic; this takes linear time and space, and each query
/// takes time proportional to its answer. Answers have no repeats, and come in an unspecified but
/// deterministic order. A node that always runs depends on nothing.
///
/// ```
/// use lindom::{Graph, PostDominatorTree, analysis::ControlDependence};
///
/// let diamond = Graph::from_edges(4, [(0, 1), (0, 2), (1, 3), (2, 3)]);
/// let control = ControlDependence::of(&diamond, &PostDominatorTree::of(&diamond));
/// assert!(control.controlled_by(0, 1).eq([1]));
/// assert!(control.controlling_edges(2).eq([(0, 2)]));
/// assert!(control.are_equivalent(0, 3));
/// ```
#[derive(Clone, Debug)]
pub struct ControlDependence<N> {
    tree: Shape,
    by_edge: Crossings,
    by_branch: Crossings,
    equivalence: Equivalence,
    reversed: ReversedEdges,
    marker: PhantomData<fn() -> N>,
}

impl<N: Node> ControlDependence<N> {
    /// The control dependence of no graph.
    pub fn new() -> Self {
        Self {
            tree: Shape::default(),
            by_edge: Crossings::default(),
            by_branch: Crossings::default(),
            equivalence: Equivalence::default(),
            reversed: ReversedEdges::default(),
            marker: PhantomData,
        }
    }

    /// The control dependence of `graph`, whose post-dominator tree is `tree`.
    pub fn of(graph: &impl FlowGraph<Node = N>, tree: &PostDominatorTree<N>) -> Self {
        let mut control = Self::new();
        control.compute(graph, tree);
        control
    }

    /// Becomes the control dependence of `graph`, whose post-dominator tree is `tree`.
    pub fn compute(&mut self, graph: &impl FlowGraph<Node = N>, tree: &PostDominatorTree<N>) {
        let tree = &tree.shape;
        self.tree.copy_from(tree);
        self.reversed.compute(graph, tree);
        self.by_edge
            .compute(tree, Report::EverySource, self.reversed.by_source(tree));
        self.by_branch
            .compute(tree, Report::FirstEdge, self.reversed.by_source(tree));
        self.equivalence.compute(tree, &self.by_edge);
    }

    /// Forgets the graph and keeps the memory.
    pub fn clear(&mut self) {
        self.tree.clear();
    }

    /// The nodes that the edge from `from` to `to` controls, starting with `to`. For a pair that is
    /// no edge of the graph the answer means nothing.
    pub fn controlled_by(&self, from: N, to: N) -> impl Iterator<Item = N> {
        let stop = self
            .number(from)
            .map_or(Pre::NONE, |from| self.tree[from].parent);
        let path = successors(self.number(to), |&v| self.tree.parent(v));
        path.take_while(move |&v| v > stop)
            .map(|v| self.tree.node(v))
    }

    /// The edges that control `node`, as source and target. Parallel edges count as one.
    pub fn controlling_edges(&self, node: N) -> impl Iterator<Item = (N, N)> {
        let edges = self.by_edge.leaving(&self.tree, self.number(node));
        edges.map(|edge| (self.tree.node(edge.to), self.tree.node(edge.from)))
    }

    /// The sources of the edges that control `node`.
    pub fn controlling_nodes(&self, node: N) -> impl Iterator<Item = N> {
        self.by_branch
            .leaving(&self.tree, self.number(node))
            .map(|edge| self.tree.node(edge.to))
    }

    /// Whether `a` and `b` are reachable and the same edges control them. O(1).
    pub fn are_equivalent(&self, a: N, b: N) -> bool {
        self.class(a).is_some() && self.class(a) == self.class(b)
    }

    /// The nodes that the same edges control as `node`, itself included.
    pub fn equivalents(&self, node: N) -> impl Iterator<Item = N> {
        self.class(node)
            .into_iter()
            .flat_map(|class| &self.equivalence.members[class])
            .map(|&v| self.tree.node(v))
    }

    fn number(&self, node: N) -> Option<Pre> {
        self.tree.number(node).filter(|&v| v != Pre::ROOT)
    }

    fn class(&self, node: N) -> Option<Pre> {
        Some(self.equivalence.class[self.number(node)?])
    }
}

impl<N: Node> Default for ControlDependence<N> {
    fn default() -> Self {
        Self::new()
    }
}
