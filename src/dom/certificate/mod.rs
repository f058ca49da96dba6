//! Checking a dominator tree through a low-high order (Georgiadis and Tarjan).
//!
//! `order` proposes a certificate and `check` judges it. Acceptance rests on `check` alone, which
//! shares nothing with the algorithms: a bad proposal could only make it reject a right tree.

mod check;
mod order;

use crate::graph::{FlowGraph, Node};
use alloc::vec::Vec;
use core::fmt;

/// A node whose claimed immediate dominator is not its real one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WrongNode<N> {
    /// The node.
    pub node: N,
    /// What the tree says of it.
    pub claimed: Option<N>,
    /// What the graph says: `None` for a root or an unreachable node.
    pub actual: Option<N>,
}

impl<N: fmt::Debug> fmt::Display for WrongNode<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            node,
            claimed,
            actual,
        } = self;
        write!(
            f,
            "the immediate dominator of {node:?} is {actual:?}, not {claimed:?}"
        )
    }
}

impl<N: fmt::Debug> core::error::Error for WrongNode<N> {}

/// Checks that `idom` gives the dominator tree of `graph`, in O(m log n) time.
///
/// `idom` is called once for each index below the node count, and must give `None` for the entry
/// and for unreachable nodes. It may come from any compiler, and need not even describe a tree.
///
/// ```
/// use lindom::{Graph, dom::verify};
///
/// let chain = Graph::from_edges(3, [(0, 1), (1, 2)]);
/// assert!(verify(&chain, |node| node.checked_sub(1)).is_ok());
///
/// let too_flat = verify(&chain, |node| (node > 0).then_some(0)).unwrap_err();
/// assert_eq!((too_flat.node, too_flat.actual), (2, Some(1)));
/// ```
///
/// # Errors
/// Names a wrong node, if there is one.
pub fn verify<G: FlowGraph>(
    graph: &G,
    idom: impl FnMut(G::Node) -> Option<G::Node>,
) -> Result<(), WrongNode<G::Node>> {
    let claimed: Vec<_> = (0..graph.node_count())
        .map(G::Node::from_index)
        .map(idom)
        .collect();
    let proposal = order::propose(graph);
    check::check(graph, &claimed, &proposal.ranks).map_err(|failed| {
        // The check may trip at a node that is right, beside or below one that is wrong.
        let actual = |node: usize| proposal.idoms[node].map(|id| id.node());
        let node = (0..claimed.len())
            .find(|&node| claimed[node] != actual(node))
            .unwrap_or(failed);
        WrongNode {
            node: G::Node::from_index(node),
            claimed: claimed[node],
            actual: actual(node),
        }
    })
}
