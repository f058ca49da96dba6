//! A graph in two flat vectors: for callers who have none of their own, and for private copies.

use super::storage::Lists;
use super::{FlowGraph, Node};
use alloc::vec::Vec;

/// [`Graph`], on any kind of node and open to change.
#[derive(Clone, Debug)]
pub(crate) struct Compact<N> {
    pub entry: Option<N>,
    pub successors: Lists<N, N>,
}

impl<N> Default for Compact<N> {
    fn default() -> Self {
        Self {
            entry: None,
            successors: Lists::default(),
        }
    }
}

impl<N: Node> Compact<N> {
    /// Becomes the graph with these edges, entered at its first node.
    pub fn set_edges(&mut self, node_count: usize, edges: &[(N, N)]) {
        self.entry = (node_count > 0).then(|| N::from_index(0));
        self.successors.group(node_count, edges);
    }

    /// Becomes a copy of `graph`, which must be able to give the successors of every index.
    pub fn copy_from(&mut self, graph: &impl FlowGraph<Node = N>) {
        self.entry = graph.entry();
        self.successors.clear();
        for node in (0..graph.node_count()).map(N::from_index) {
            for successor in graph.successors(node) {
                self.successors.push(successor);
            }
            self.successors.end_list();
        }
    }

    pub fn is_copy_of(&self, graph: &impl FlowGraph<Node = N>) -> bool {
        let mut nodes = (0..self.node_count()).map(N::from_index);
        self.entry == graph.entry()
            && self.node_count() == graph.node_count()
            && nodes.all(|node| self.successors(node).eq(graph.successors(node)))
    }
}

impl<N: Node> FlowGraph for Compact<N> {
    type Node = N;

    #[inline]
    fn entry(&self) -> Option<N> {
        self.entry
    }

    #[inline]
    fn node_count(&self) -> usize {
        self.successors.key_count()
    }

    #[inline]
    fn successors(&self, node: N) -> impl Iterator<Item = N> {
        self.successors[node].iter().copied()
    }
}

/// An immutable graph on the nodes `0..node_count`, in four bytes a node and four an edge.
///
/// ```
/// use lindom::{FlowGraph, Graph};
///
/// let graph = Graph::from_edges(3, [(0, 2), (0, 1), (1, 2)]);
/// assert!(graph.successors(0).eq([2, 1]));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Graph {
    compact: Compact<u32>,
}

impl Graph {
    /// The graph with these edges and entry 0. Each node's successors keep their order.
    ///
    /// # Panics
    /// If an edge names a node that is not below `node_count`.
    pub fn from_edges(node_count: usize, edges: impl IntoIterator<Item = (u32, u32)>) -> Self {
        let edges: Vec<_> = edges.into_iter().collect();
        for &(from, to) in &edges {
            let inside = (from.max(to) as usize) < node_count;
            assert!(
                inside,
                "the edge {from} -> {to} leaves a graph of {node_count} nodes"
            );
        }
        let mut compact = Compact::default();
        compact.set_edges(node_count, &edges);
        Self { compact }
    }

    /// The target of an edge, in constant time.
    #[cfg(feature = "filetest")]
    pub(crate) fn successor(&self, node: u32, index: usize) -> u32 {
        self.compact.successors[node][index]
    }

    /// The same graph, entered at `entry`.
    ///
    /// # Panics
    /// If `entry` is not one of its nodes.
    #[must_use]
    pub fn with_entry(mut self, entry: u32) -> Self {
        assert!(
            (entry as usize) < self.node_count(),
            "the entry {entry} is not in the graph"
        );
        self.compact.entry = Some(entry);
        self
    }
}

impl FlowGraph for Graph {
    type Node = u32;

    #[inline]
    fn entry(&self) -> Option<u32> {
        self.compact.entry
    }

    #[inline]
    fn node_count(&self) -> usize {
        self.compact.node_count()
    }

    #[inline]
    fn successors(&self, node: u32) -> impl Iterator<Item = u32> {
        self.compact.successors(node)
    }
}
