//! A dominator tree that follows edits to its graph.

mod edges;
mod edit;
mod region;
mod repair;
mod tree;

pub use edit::{Edit, EditError};

use crate::graph::{FlowGraph, Id, Node};
use core::{fmt, marker::PhantomData};
use repair::Dynamic;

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
        match edit {
            Edit::AddNode(node) => self.dynamic.add_node(Id::of(node)),
            Edit::InsertEdge(from, to) => self.dynamic.insert_edge(Id::of(from), Id::of(to)),
            Edit::DeleteEdge(from, to) => {
                self.require_edge(from, to)?;
                self.dynamic.delete_edge(Id::of(from), Id::of(to));
            }
            Edit::SplitEdge { from, to, new } => {
                self.require_edge(from, to)?;
                self.require_new(new, from)?;
                self.dynamic
                    .split_edge(Id::of(from), Id::of(to), Id::of(new));
            }
            Edit::SplitNode { node, new } => {
                self.require_new(new, node)?;
                self.dynamic.split_node(Id::of(node), Id::of(new));
            }
        }
        Ok(())
    }

    fn require_edge(&self, from: N, to: N) -> Result<(), EditError<N>> {
        if !self.dynamic.edges.contains(Id::of(from), Id::of(to)) {
            return Err(EditError::NoSuchEdge(from, to));
        }
        Ok(())
    }

    fn require_new(&self, new: N, split: N) -> Result<(), EditError<N>> {
        if new == split || self.dynamic.is_in_use(Id::of(new)) {
            return Err(EditError::NotNew(new));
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
        match (self.live(a), self.live(b)) {
            (Some(a), Some(b)) => self.dynamic.tree.contains(a, b),
            _ => false,
        }
    }

    /// Whether `a` dominates `b` and is not `b`. O(log n).
    pub fn strictly_dominates(&self, a: N, b: N) -> bool {
        a != b && self.dominates(a, b)
    }

    /// The deepest node that dominates both `a` and `b`. O(log n).
    pub fn nearest_common_dominator(&self, a: N, b: N) -> Option<N> {
        let a = self.live(a)?;
        let b = self.live(b)?;
        Some(self.dynamic.tree.nearest_common_ancestor(a, b).node())
    }

    /// The nodes whose `idom` is `node`, in no particular order.
    pub fn children(&self, node: N) -> impl Iterator<Item = N> {
        self.live(node)
            .into_iter()
            .flat_map(|id| self.dynamic.tree.children(id))
            .map(Id::node)
    }

    fn live(&self, node: N) -> Option<Id> {
        let id = Id::of(node);
        let is_live = node.to_index() < self.node_count() && self.dynamic.tree.is_live(id);
        is_live.then_some(id)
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
        let targets = self.dynamic.edges.successors(Id::of(node));
        targets.iter().map(|id| id.node())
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
