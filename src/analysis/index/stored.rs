//! Frontiers written out in full, as long as they are small.
//!
//! An edge from u to w puts w in the frontier of each node from u up to, but without, the idom of
//! w. Cooper, Harvey and Kennedy simply walk those paths. On real code that gives one or two
//! entries for each node, but a nest of loops makes it quadratic. So the walk has a linear budget,
//! and a caller turns to [`Crossings`](super::crossings::Crossings) if it runs out.

use crate::dom::shape::Shape;
use crate::graph::FlowGraph;
use crate::graph::search::Pre;
use crate::graph::storage::{Chains, Column};

/// The budget: how many entries may be stored for each node.
const ENTRIES_PER_NODE: usize = 4;

#[derive(Clone, Debug, Default)]
pub(crate) struct StoredFrontiers {
    frontiers: Chains<Pre, Pre>,
    /// By target, one more than the latest source.
    after_source: Column<Pre, u32>,
}

impl StoredFrontiers {
    /// Returns whether the frontiers fit the budget. If not, they are incomplete.
    #[inline]
    pub fn compute<I>(&mut self, tree: &Shape, predecessors: impl Fn(Pre) -> I) -> bool
    where
        I: Iterator<Item = Pre>,
    {
        self.frontiers.reset(tree.len());
        let budget = ENTRIES_PER_NODE * tree.len();
        for join in tree.nodes() {
            let idom = tree.parent(join);
            for predecessor in predecessors(join) {
                let mut runner = Some(predecessor);
                // Where an earlier edge into `join` has been, the rest of the path is done.
                while runner != idom
                    && let Some(v) = runner
                    && self.frontier(v).next() != Some(join)
                {
                    self.frontiers.push(v, join);
                    runner = tree.parent(v);
                }
                if self.frontiers.items().len() > budget {
                    return false;
                }
            }
        }
        true
    }

    /// Like `compute`, for a caller who has no predecessors.
    #[inline]
    pub fn compute_forward(&mut self, tree: &Shape, graph: &impl FlowGraph) -> bool {
        self.frontiers.reset(tree.len());
        self.after_source.reset(tree.len(), 0);
        let budget = ENTRIES_PER_NODE * tree.len();
        for from in tree.nodes() {
            for join in tree.targets(graph, from) {
                let after_idom = tree.parent(join).map_or(0, |idom| idom.0 + 1);
                // Sources come in preorder, so an ancestor before the latest one is above it too.
                let limit = after_idom.max(self.after_source[join]);
                self.after_source[join] = from.0 + 1;
                let mut runner = Some(from);
                while let Some(v) = runner
                    && v.0 >= limit
                {
                    self.frontiers.push(v, join);
                    runner = tree.parent(v);
                }
                if self.frontiers.items().len() > budget {
                    return false;
                }
            }
        }
        true
    }

    #[inline]
    pub fn frontier_if_any(&self, v: Option<Pre>) -> impl Iterator<Item = Pre> {
        self.frontiers.get_if_any(v)
    }

    #[inline]
    pub fn frontier(&self, v: Pre) -> impl Iterator<Item = Pre> {
        self.frontiers.get(v)
    }
}
