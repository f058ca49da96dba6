//! A graph's edges turned around, in the numbers of its post-dominator tree.

use crate::dom::shape::Shape;
use crate::graph::FlowGraph;
use crate::graph::search::Pre;
use crate::graph::storage::Lists;
use alloc::vec::Vec;

/// Edges from the virtual exit are left out: they are no branches of the user's.
#[derive(Clone, Debug, Default)]
pub(super) struct ReversedEdges {
    ungrouped: Vec<(Pre, Pre)>,
    targets: Lists<Pre, Pre>,
}

impl ReversedEdges {
    pub fn compute(&mut self, graph: &impl FlowGraph, tree: &Shape) {
        self.ungrouped.clear();
        for to in tree.below_root() {
            for from in tree.numbers(graph.successors(tree.node(to))) {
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
