//! The changes that a graph can be told of.

use core::fmt;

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
