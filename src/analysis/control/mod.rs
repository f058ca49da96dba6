//! Control dependence: dominance frontiers of the reversed graph.

mod closure;
mod equivalence;
mod indexed;
mod reversed;
mod stored;

use crate::analysis::index::answer::Answer;
use crate::dom::shape::Shape;
use crate::graph::search::Pre;
use crate::graph::storage::Tiny;
use crate::{FlowGraph, Node, PostDominatorTree};
use alloc::boxed::Box;
pub(crate) use closure::ControlClosure;

use core::iter::successors;
use core::marker::PhantomData;
use indexed::IndexedControl;
use stored::StoredControl;

/// Which branches decide whether each node runs.
///
/// An edge *controls* the nodes that post-dominate its target but do not strictly post-dominate
/// its source. The relation can be quadratic; this takes linear time and space, and each query
/// takes time proportional to its answer. Answers have no repeats, and come in an unspecified but
/// deterministic order. A node that always runs depends on nothing.
///
/// On a tree [with chosen exits](crate::dom::DominanceTree::with_exits), this is the control
/// dependence of the graph without the nodes that reach no exit. Those depend on nothing, and an edge
/// into one controls nothing. An edge out of an exit controls what runs only if control goes on.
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
    stored: StoredControl<Tiny>,
    indexed: Option<Box<IndexedControl>>,
    pub(super) is_stored: bool,
    marker: PhantomData<fn() -> N>,
}

impl<N: Node> ControlDependence<N> {
    /// The control dependence of no graph.
    #[inline]
    pub fn new() -> Self {
        Self {
            tree: Shape::default(),
            stored: StoredControl::default(),
            indexed: None,
            is_stored: true,
            marker: PhantomData,
        }
    }

    /// The control dependence of `graph`, whose post-dominator tree is `tree`.
    #[inline]
    pub fn of(graph: &impl FlowGraph<Node = N>, tree: &PostDominatorTree<N>) -> Self {
        let mut control = Self::new();
        control.compute(graph, tree);
        control
    }

    /// Becomes the control dependence of `graph`, whose post-dominator tree is `tree`.
    pub fn compute(&mut self, graph: &impl FlowGraph<Node = N>, tree: &PostDominatorTree<N>) {
        self.is_stored = self.stored.compute(graph, &tree.shape);
        if self.is_stored {
            self.tree.copy_from(&tree.shape);
        } else {
            self.compute_indexed(graph, tree);
        }
    }

    /// Answers from the index however small the relation is, and so in one order on all graphs.
    pub(crate) fn compute_indexed(
        &mut self,
        graph: &impl FlowGraph<Node = N>,
        tree: &PostDominatorTree<N>,
    ) {
        self.tree.copy_from(&tree.shape);
        self.indexed
            .get_or_insert_default()
            .compute(graph, &tree.shape);
        self.is_stored = false;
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
        let v = self.number(node);
        let edges = match self.indexed() {
            None => Answer::Stored(self.stored.edges(v)),
            Some(indexed) => Answer::Indexed(indexed.edges(&self.tree, v)),
        };
        edges.map(|edge| (self.tree.node(edge.from), self.tree.node(edge.to)))
    }

    /// The sources of the edges that control `node`.
    #[inline]
    pub fn controlling_nodes(&self, node: N) -> impl Iterator<Item = N> {
        let v = self.number(node);
        let edges = match self.indexed() {
            None => Answer::Stored(self.stored.branches(v)),
            Some(indexed) => Answer::Indexed(indexed.branches(&self.tree, v)),
        };
        edges.map(|edge| self.tree.node(edge.from))
    }

    /// Whether `a` and `b` are reachable and the same edges control them. O(1).
    pub fn are_equivalent(&self, a: N, b: N) -> bool {
        let (Some(a), Some(b)) = (self.number(a), self.number(b)) else {
            return false;
        };
        match self.indexed() {
            None => self.stored.set(a) == self.stored.set(b),
            Some(indexed) => indexed.class(a) == indexed.class(b),
        }
    }

    /// The nodes that the same edges control as `node`, itself included.
    pub fn equivalents(&self, node: N) -> impl Iterator<Item = N> {
        let class = self.number(node).map(|v| match self.indexed() {
            None => Answer::Stored(self.stored.equivalents(v)),
            Some(indexed) => Answer::Indexed(indexed.equivalents(v)),
        });
        class.into_iter().flatten().map(|v| self.tree.node(v))
    }

    #[inline]
    fn indexed(&self) -> Option<&IndexedControl> {
        self.indexed.as_deref().filter(|_| !self.is_stored)
    }

    #[inline]
    fn number(&self, node: N) -> Option<Pre> {
        self.tree.number(node).filter(|&v| v != Pre::ROOT)
    }
}

impl<N: Node> Default for ControlDependence<N> {
    fn default() -> Self {
        Self::new()
    }
}
