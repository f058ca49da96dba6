//! A dominator tree that follows edits to its graph.

mod edges;
mod region;
mod repair;
mod tree;

use crate::graph::{FlowGraph, Id, Node};
use core::{fmt, marker::PhantomData};
use repair::Dynamic;

/// One change to a graph. A node that the graph did not have is added, without other edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Edit<N> {
    /// Adds a node without edges. It is unreachable until an edge leads to it.
    AddNode(N),
    /// Adds an edge from the first node to the second, beside any that is there.
    InsertEdge(N, N),
    /// Removes one edge from the first node to the second.
    DeleteEdge(N, N),
    /// Replaces one edge by two that pass through a node without edges.
    SplitEdge {
        /// The edge's source.
        from: N,
        /// The edge's target.
        to: N,
        /// The node to put between them.
        new: N,
    },
    /// Hands all edges out of a node to a node without edges, and joins the two.
    SplitNode {
        /// The node that keeps the edges in.
        node: N,
        /// The node that gets the edges out.
        new: N,
    },
}

/// Why an [`Edit`] does not fit the graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EditError<N> {
    /// No edge leads from the first node to the second.
    NoSuchEdge(N, N),
    /// A split's new node has edges, is the entry, or is the node being split.
    NotNew(N),
}

impl<N: fmt::Debug> fmt::Display for EditError<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoSuchEdge(from, to) => write!(f, "there is no edge {from:?} -> {to:?}"),
            Self::NotNew(node) => write!(f, "the new node {node:?} is already in use"),
        }
    }
}

impl<N: fmt::Debug> core::error::Error for EditError<N> {}

/// The dominator tree of a changing graph.
///
/// It keeps its own copy of the edges, so tell it of each change, before or after making it.
/// An edit costs about as much as the part of the tree that it may change. Once a batch has cost
/// as much as a rebuild, the rest of it only changes edges, and one linear rebuild follows.
///
/// It is a [`FlowGraph`] itself, with parallel edges merged, in no particular order.
///
/// ```
/// use lindom::Graph;
/// use lindom::dom::{DominatorUpdater, Edit};
///
/// let mut tree = DominatorUpdater::of(&Graph::from_edges(3, [(0, 1), (1, 2)]));
/// tree.apply([Edit::InsertEdge(0, 2)])?;
/// assert_eq!(tree.idom(2), Some(0));
///
/// tree.apply([Edit::SplitEdge { from: 0, to: 2, new: 3 }, Edit::DeleteEdge(0, 1)])?;
/// assert_eq!(tree.idom(2), Some(3));
/// assert!(!tree.is_reachable(1));
/// # Ok::<(), lindom::dom::EditError<u32>>(())
/// ```
#[derive(Clone)]
pub struct DominatorUpdater<N> {
    dynamic: Dynamic,
    marker: PhantomData<fn() -> N>,
}

impl<N: Node> DominatorUpdater<N> {
    /// An updater without a graph.
    pub fn new() -> Self {
        Self {
            dynamic: Dynamic::default(),
            marker: PhantomData,
        }
    }

    /// An updater that starts from `graph`.
    pub fn of(graph: &impl FlowGraph<Node = N>) -> Self {
        let mut updater = Self::new();
        updater.compute(graph);
        updater
    }

    /// Starts over from `graph`. An edit may revive any node, so unlike the other analyses this
    /// asks for the successors of every index below the node count.
    pub fn compute(&mut self, graph: &impl FlowGraph<Node = N>) {
        let nodes = (0..graph.node_count()).map(N::from_index);
        let edges = nodes.flat_map(|from| {
            graph
                .successors(from)
                .map(move |to| (Id::of(from), Id::of(to)))
        });
        self.dynamic
            .reset(graph.node_count(), graph.entry().map(Id::of), edges);
    }

    /// Forgets the graph and keeps the memory.
    pub fn clear(&mut self) {
        self.dynamic.reset(0, None, core::iter::empty());
    }

    /// Makes the edits, in order.
    ///
    /// # Errors
    /// Stops at the first edit that does not fit. The tree then reflects those before it.
    pub fn apply(&mut self, edits: impl IntoIterator<Item = Edit<N>>) -> Result<(), EditError<N>> {
        self.dynamic.begin_batch();
        let outcome = edits.into_iter().try_for_each(|edit| self.apply_one(edit));
        self.dynamic.end_batch();
        outcome
    }

    fn apply_one(&mut self, edit: Edit<N>) -> Result<(), EditError<N>> {
        let dynamic = &mut self.dynamic;
        if let Edit::DeleteEdge(from, to) | Edit::SplitEdge { from, to, .. } = edit
            && !dynamic.edges.contains(Id::of(from), Id::of(to))
        {
            return Err(EditError::NoSuchEdge(from, to));
        }
        if let Edit::SplitEdge {
            from: node, new, ..
        }
        | Edit::SplitNode { node, new } = edit
            && (new == node || dynamic.is_in_use(Id::of(new)))
        {
            return Err(EditError::NotNew(new));
        }
        match edit {
            Edit::AddNode(node) => dynamic.add_node(Id::of(node)),
            Edit::InsertEdge(from, to) => dynamic.insert_edge(Id::of(from), Id::of(to)),
            Edit::DeleteEdge(from, to) => dynamic.delete_edge(Id::of(from), Id::of(to)),
            Edit::SplitEdge { from, to, new } => {
                dynamic.split_edge(Id::of(from), Id::of(to), Id::of(new))
            }
            Edit::SplitNode { node, new } => dynamic.split_node(Id::of(node), Id::of(new)),
        }
        Ok(())
    }

    /// Whether the entry reaches `node`. O(1).
    pub fn is_reachable(&self, node: N) -> bool {
        self.live(node).is_some()
    }

    /// The immediate dominator, or `None` for the entry or an unreachable node. O(1).
    pub fn idom(&self, node: N) -> Option<N> {
        self.dynamic.tree.parent(self.live(node)?).map(Id::node)
    }

    /// How many nodes strictly dominate `node`. O(1).
    pub fn depth(&self, node: N) -> Option<usize> {
        Some(self.dynamic.tree.depth(self.live(node)?) as usize - 1)
    }

    /// Whether every path to `b` passes through `a`. A reachable node dominates itself. O(log n).
    pub fn dominates(&self, a: N, b: N) -> bool {
        self.live(a)
            .zip(self.live(b))
            .is_some_and(|(a, b)| self.dynamic.tree.contains(a, b))
    }

    /// Whether `a` dominates `b` and is not `b`. O(log n).
    pub fn strictly_dominates(&self, a: N, b: N) -> bool {
        a != b && self.dominates(a, b)
    }

    /// The deepest node that dominates both `a` and `b`. O(log n).
    pub fn nearest_common_dominator(&self, a: N, b: N) -> Option<N> {
        Some(
            self.dynamic
                .tree
                .nearest_common_ancestor(self.live(a)?, self.live(b)?)
                .node(),
        )
    }

    /// The nodes whose `idom` is `node`, in no particular order.
    pub fn children(&self, node: N) -> impl Iterator<Item = N> {
        self.live(node)
            .into_iter()
            .flat_map(|id| self.dynamic.tree.children(id))
            .map(Id::node)
    }

    fn live(&self, node: N) -> Option<Id> {
        (node.to_index() < self.node_count())
            .then(|| Id::of(node))
            .filter(|&id| self.dynamic.tree.is_live(id))
    }
}

impl<N: Node> Default for DominatorUpdater<N> {
    fn default() -> Self {
        Self::new()
    }
}

impl<N: Node> FlowGraph for DominatorUpdater<N> {
    type Node = N;

    fn entry(&self) -> Option<N> {
        self.dynamic.entry.map(Id::node)
    }

    fn node_count(&self) -> usize {
        self.dynamic.edges.node_count()
    }

    fn successors(&self, node: N) -> impl Iterator<Item = N> {
        self.dynamic
            .edges
            .successors(Id::of(node))
            .iter()
            .map(|id| id.node())
    }
}

/// Maps each reachable node to its `idom`.
impl<N: Node + fmt::Debug> fmt::Debug for DominatorUpdater<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let nodes = (0..self.node_count())
            .map(N::from_index)
            .filter(|&node| self.is_reachable(node));
        f.debug_map()
            .entries(nodes.map(|node| (node, self.idom(node))))
            .finish()
    }
}
