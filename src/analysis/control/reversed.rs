//! A graph's edges turned around, in the numbers of its post-dominator tree.

use crate::dom::shape::Shape;
use crate::graph::FlowGraph;
use crate::graph::search::Pre;
use crate::graph::storage::Lists;
use alloc::vec::Vec;

/// The predecessors of `v` in the reversed graph, which are its own successors. Edges from the
/// virtual exit are left out: they are no branches of the user's.
#[inline]
pub(super) fn reversed_predecessors(
    graph: &impl FlowGraph,
    tree: &Shape,
    v: Pre,
) -> impl Iterator<Item = Pre> {
    let successors = (v != Pre::ROOT).then(|| tree.targets(graph, v));
    successors.into_iter().flatten()
}

#[derive(Clone, Debug, Default)]
pub(super) struct ReversedEdges {
    ungrouped: Vec<(Pre, Pre)>,
    targets: Lists<Pre, Pre>,
}

impl ReversedEdges {
    pub fn compute(&mut self, graph: &impl FlowGraph, tree: &Shape) {
        self.ungrouped.clear();
        for to in tree.nodes() {
            for from in reversed_predecessors(graph, tree, to) {
                self.ungrouped.push((from, to));
            }
        }
        self.targets.group(tree.len(), &self.ungrouped);
    }

    /// Each as source and target, by source in preorder.
    pub fn by_source(&self, tree: &Shape) -> impl Iterator<Item = (Pre, Pre)> {
        tree.nodes()
            .flat_map(|from| self.targets[from].iter().map(move |&to| (from, to)))
    }
}
