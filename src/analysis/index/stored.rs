//! Frontiers written out in full, as long as they are small.
//!
//! An edge from u to w puts w in the frontier of each node from u up to, but without, the idom of
//! w. Cooper, Harvey and Kennedy simply walk those paths. On real code that gives one or two
//! entries for each node, but a nest of loops makes it quadratic. So the walk has a linear budget,
//! and a caller turns to [`Crossings`](super::crossings::Crossings) if it runs out.

use crate::Node;
use crate::dom::shape::View;
use crate::graph::search::Pre;
use crate::graph::storage::{Chains, Column, Item, Memory, Writer};
use core::mem::replace;

/// The budget: how many entries may be stored for each node.
const ENTRIES_PER_NODE: usize = 4;

#[derive(Clone, Copy, Debug, Default)]
struct Progress {
    /// One more than the latest source of an edge into the node.
    after_source: u32,
    frontier_len: u32,
}

/// It names the nodes by `K`: by their numbers in the tree, or so that queries need no tree.
#[derive(Clone, Debug, Default)]
pub(crate) struct StoredFrontiers<K: Item, M: Memory> {
    frontiers: Chains<K, K, M>,
    progress: Column<Pre, Progress, M>,
}

impl<K: Node + Item, M: Memory> StoredFrontiers<K, M> {
    /// Starts over. The walk must then be given every edge, by source in preorder.
    #[inline]
    pub fn start<'a>(&'a mut self, tree: View<'a>, key_count: usize) -> Walk<'a, K, M> {
        self.frontiers.reset(key_count);
        self.progress.reset(tree.len(), Progress::default());
        Walk {
            tree,
            frontiers: self.frontiers.writer(),
            progress: &mut self.progress,
            entries: 0,
            longest: 0,
        }
    }

    pub fn clear(&mut self) {
        self.frontiers.reset(0);
    }

    /// It is empty for a node that is not in the graph.
    #[inline]
    pub fn frontier(&self, node: impl Node) -> impl Iterator<Item = K> {
        let index = node.to_index();
        let is_known = index < self.frontiers.key_count();
        self.frontiers
            .get_if_any(is_known.then(|| K::from_index(index)))
    }
}

/// Frontiers while they are written out.
pub(crate) struct Walk<'a, K: Item, M: Memory> {
    tree: View<'a>,
    frontiers: Writer<'a, K, K, M>,
    progress: &'a mut [Progress],
    entries: usize,
    /// The length of the longest frontier.
    pub longest: u32,
}

impl<K: Node + Item, M: Memory> Walk<'_, K, M> {
    #[inline(always)]
    pub fn add_edge(&mut self, from: Pre, join: Pre, key: impl Fn(Pre) -> K) {
        let after_idom = self.tree.parent(join).map_or(0, |idom| idom.0 + 1);
        if from.0 < after_idom || !self.is_within_budget() {
            return;
        }
        // Sources come in preorder, so an ancestor before the latest one is above it too.
        let after_source = replace(&mut self.progress[join.to_index()].after_source, from.0 + 1);
        let limit = after_idom.max(after_source);
        let mut runner = Some(from);
        while let Some(v) = runner
            && v.0 >= limit
        {
            self.frontiers.push(key(v), key(join));
            self.entries += 1;
            let len = &mut self.progress[v.to_index()].frontier_len;
            *len += 1;
            self.longest = self.longest.max(*len);
            runner = self.tree.parent(v);
        }
    }

    /// If not, the frontiers are incomplete.
    #[inline]
    pub fn is_within_budget(&self) -> bool {
        self.entries <= ENTRIES_PER_NODE * self.tree.len()
    }
}
