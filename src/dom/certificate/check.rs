//! The trusted checker.
//!
//! A tree on the reachable nodes is the dominator tree just if both of these hold:
//! - The source of every edge lies below the parent of its target. So it is not too deep.
//! - In some preorder, each node has an edge from its parent, or has one edge from before it and
//!   one from after its subtree. So it is not too flat.

use crate::graph::{FlowGraph, Node};
use alloc::{vec, vec::Vec};

/// Checks the tree `parents`, with siblings ordered by `ranks`. Fails with the index of a node.
pub(super) fn check<G: FlowGraph>(
    graph: &G,
    parents: &[Option<G::Node>],
    ranks: &[u32],
) -> Result<(), usize> {
    let n = parents.len();
    let entry = graph.entry().map(Node::to_index);
    let parent = |v: usize| parents[v].map(Node::to_index);
    let successors = |v| graph.successors(G::Node::from_index(v)).map(Node::to_index);
    let all = |holds: &dyn Fn(usize) -> bool| (0..n).find(|&v| !holds(v)).map_or(Ok(()), Err);

    let mut reachable = vec![false; n];
    let mut stack = Vec::from_iter(entry);
    while let Some(v) = stack.pop() {
        if !core::mem::replace(&mut reachable[v], true) {
            stack.extend(successors(v));
        }
    }
    all(&|v| match parent(v) {
        Some(parent) => parent < n && reachable[v] && Some(v) != entry,
        None => !reachable[v] || Some(v) == entry,
    })?;

    let mut children = vec![Vec::new(); n];
    (0..n)
        .filter_map(|v| Some((v, parent(v)?)))
        .for_each(|(v, parent)| children[parent].push(v));
    let (mut subtree, mut clock) = (vec![0..0; n], 0);
    let mut walk = Vec::from_iter(entry.map(|entry| (entry, None)));
    while let Some((v, entered)) = walk.pop() {
        if let Some(start) = entered {
            subtree[v] = start..clock;
        } else {
            walk.push((v, Some(clock)));
            clock += 1;
            children[v].sort_by_key(|&child| ranks[child]);
            walk.extend(children[v].iter().rev().map(|&child| (child, None)));
        }
    }
    // A cycle of parents hangs from nothing.
    all(&|v| !reachable[v] || !subtree[v].is_empty())?;

    let (mut low, mut high) = (vec![false; n], vec![false; n]);
    for from in (0..n).filter(|&v| reachable[v]) {
        let source = subtree[from].start;
        for (to, parent) in successors(from).filter_map(|to| Some((to, parent(to)?))) {
            if !subtree[parent].contains(&source) {
                return Err(to);
            }
            low[to] |= source < subtree[to].start;
            high[to] |= source >= subtree[to].end || from == parent;
        }
    }
    all(&|v| parent(v).is_none() || low[v] && high[v])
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
