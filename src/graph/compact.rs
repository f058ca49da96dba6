//! A compact graph for callers who have none of their own.

use super::FlowGraph;
use super::lists::Lists;
use alloc::vec::Vec;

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
    entry: u32,
    successors: Lists<u32, u32>,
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
        Self {
            entry: 0,
            successors: Lists::grouped(node_count, &edges),
        }
    }

    /// Replaces the edges, in the same memory. The entry stays.
    pub(crate) fn set_edges(&mut self, node_count: usize, edges: &[(u32, u32)]) {
        self.successors.group(node_count, edges);
    }

    /// The same graph, entered at `entry`.
    ///
    /// # Panics
    /// If `entry` is not one of its nodes.
    #[must_use]
    pub fn with_entry(self, entry: u32) -> Self {
        assert!(
            (entry as usize) < self.node_count(),
            "the entry {entry} is not in the graph"
        );
        Self { entry, ..self }
    }
}

impl FlowGraph for Graph {
    type Node = u32;

    #[inline]
    fn entry(&self) -> Option<u32> {
        (self.node_count() > 0).then_some(self.entry)
    }

    #[inline]
    fn node_count(&self) -> usize {
        self.successors.key_count()
    }

    #[inline]
    fn successors(&self, node: u32) -> impl Iterator<Item = u32> {
        self.successors[node].iter().copied()
    }
}
