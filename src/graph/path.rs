//! The witness that one node does not dominate another.

use super::{FlowGraph, Node};
use alloc::{collections::VecDeque, vec, vec::Vec};
use core::iter::successors;

/// A shortest path from the entry to `target` that does not touch `avoided`.
///
/// There is none if `avoided` dominates `target`, or if `target` is unreachable.
///
/// ```
/// use lindom::{Graph, graph::path_avoiding};
///
/// let diamond = Graph::from_edges(4, [(0, 1), (0, 2), (1, 3), (2, 3)]);
/// assert_eq!(path_avoiding(&diamond, 1, 3), Some(vec![0, 2, 3]));
/// assert_eq!(path_avoiding(&diamond, 0, 3), None);
/// ```
pub fn path_avoiding<G: FlowGraph>(
    graph: &G,
    avoided: G::Node,
    target: G::Node,
) -> Option<Vec<G::Node>> {
    let entry = graph.entry().filter(|&entry| entry != avoided)?;
    let mut came_from = vec![None; graph.node_count()];
    let mut queue = VecDeque::from([entry]);
    while let Some(node) = queue.pop_front() {
        if node == target {
            let mut path: Vec<_> =
                successors(Some(node), |step| came_from[step.to_index()]).collect();
            path.reverse();
            return Some(path);
        }
        for next in graph.successors(node) {
            if next != avoided && next != entry && came_from[next.to_index()].is_none() {
                came_from[next.to_index()] = Some(node);
                queue.push_back(next);
            }
        }
    }
    None
}
