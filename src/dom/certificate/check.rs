//! The trusted checker.
//!
//! A tree on the reachable nodes is the dominator tree just if both of these hold:
//! - The source of every edge lies below the parent of its target. So it is not too deep.
//! - In some preorder, each node has an edge from its parent, or has one edge from before it and
//!   one from after its subtree. So it is not too flat.

use crate::graph::{FlowGraph, Node};
use alloc::{vec, vec::Vec};
use core::ops::Range;

/// Checks the tree `parents`, with siblings ordered by `ranks`. Fails with the index of a node.
pub(super) fn check<G: FlowGraph>(
    graph: &G,
    parents: &[Option<G::Node>],
    ranks: &[u32],
) -> Result<(), usize> {
    let parents: Vec<_> = parents
        .iter()
        .map(|parent| parent.map(Node::to_index))
        .collect();
    let count = parents.len();
    let entry = graph.entry().map(Node::to_index);
    let reachable = reachable(graph);
    require(count, |v| {
        let needs_parent = reachable[v] && Some(v) != entry;
        match parents[v] {
            Some(parent) => needs_parent && parent < count,
            None => !needs_parent,
        }
    })?;

    // A cycle of parents hangs from nothing, and so gets no place in the preorder.
    let subtrees = subtrees(entry, &parents, ranks);
    require(count, |v| !reachable[v] || !subtrees[v].is_empty())?;

    let mut has_low_edge = vec![false; count];
    let mut has_high_edge = vec![false; count];
    for from in (0..count).filter(|&v| reachable[v]) {
        let source = subtrees[from].start;
        for to in successors(graph, from) {
            let Some(parent) = parents[to] else {
                continue;
            };
            if !subtrees[parent].contains(&source) {
                return Err(to);
            }
            has_low_edge[to] |= source < subtrees[to].start;
            has_high_edge[to] |= source >= subtrees[to].end || from == parent;
        }
    }
    require(count, |v| {
        parents[v].is_none() || has_low_edge[v] && has_high_edge[v]
    })
}

/// Fails with the first node for which `holds` does not.
fn require(count: usize, holds: impl Fn(usize) -> bool) -> Result<(), usize> {
    (0..count).find(|&v| !holds(v)).map_or(Ok(()), Err)
}

fn successors<G: FlowGraph>(graph: &G, v: usize) -> impl Iterator<Item = usize> {
    graph.successors(G::Node::from_index(v)).map(Node::to_index)
}

fn reachable(graph: &impl FlowGraph) -> Vec<bool> {
    let mut reachable = vec![false; graph.node_count()];
    let mut stack = Vec::from_iter(graph.entry().map(Node::to_index));
    while let Some(v) = stack.pop() {
        if !reachable[v] {
            reachable[v] = true;
            stack.extend(successors(graph, v));
        }
    }
    reachable
}

/// Each node's subtree as a range of the preorder. It is empty for a node that is not below `root`.
fn subtrees(root: Option<usize>, parents: &[Option<usize>], ranks: &[u32]) -> Vec<Range<usize>> {
    enum Step {
        Enter(usize),
        Leave(usize),
    }
    let mut children = vec![Vec::new(); parents.len()];
    for (v, &parent) in parents.iter().enumerate() {
        if let Some(parent) = parent {
            children[parent].push(v);
        }
    }
    let mut subtrees = vec![0..0; parents.len()];
    let mut clock = 0;
    let mut steps = Vec::from_iter(root.map(Step::Enter));
    while let Some(step) = steps.pop() {
        match step {
            Step::Enter(v) => {
                subtrees[v].start = clock;
                clock += 1;
                children[v].sort_by_key(|&child| ranks[child]);
                steps.push(Step::Leave(v));
                steps.extend(children[v].iter().rev().copied().map(Step::Enter));
            }
            Step::Leave(v) => subtrees[v].end = clock,
        }
    }
    subtrees
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_graphs::all_graphs;
    use crate::{DominatorTree, FlowGraph};

    /// The proposer only ever offers good orders, so this plays one that lies.
    #[test]
    fn no_order_gets_a_wrong_tree_accepted() {
        let orders = [
            [0, 1, 2, 3],
            [0, 1, 3, 2],
            [0, 2, 1, 3],
            [0, 2, 3, 1],
            [0, 3, 1, 2],
            [0, 3, 2, 1],
        ];
        for graph in all_graphs(4).step_by(97) {
            let tree = DominatorTree::of(&graph);
            let right: Vec<_> = (0..graph.node_count() as u32)
                .map(|v| tree.idom(v))
                .collect();
            for code in 0..125_u32 {
                let claim =
                    [0, code % 5, code / 5 % 5, code / 25].map(|digit| digit.checked_sub(1));
                let accepted = orders
                    .iter()
                    .any(|ranks| check(&graph, &claim, ranks).is_ok());
                assert_eq!(accepted, claim[..] == right, "{graph:?} {claim:?}");
            }
        }
    }
}
