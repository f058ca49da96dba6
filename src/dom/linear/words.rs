//! Section 4.6 with a machine word for a table: S-trees of up to 64 nodes.
//!
//! In so small a tree, a set of nodes is one word. EVAL(u) intersects the ancestors of `u` with the
//! selfcontained nodes, and one bit scan gives the nearest.
//!
//! A set is held in one of two forms. In a set *seen from* `u`, bit i stands for the node `u - i`,
//! so nearer ancestors have lower bits. In a set of *lanes*, each node `v` has the fixed bit
//! `lane(v)`. An S-tree is a range of at most 64 numbers, so its nodes never share a lane, and one
//! rotation turns lanes into a set seen from `u`.
//!
//! ```text
//!     4          node            4  5  6  7      seen from 7, bit    3  2  1  0
//!    / \         key             1  3  2  4      ancestors           1  0  1  1
//!   5   6        selfcontained   *               selfcontained       1  0  0  0
//!       |
//!       7        The lowest bit in both is 3, so EVAL(7) is the key of 7 - 3.
//! ```
//!
//! S-trees are linked one after another, and only the current one is *open*. Most nodes have their
//! parent for their key. Such a node is selfcontained only while it is a root, since its parent's
//! key is less still. So it gets no lane, and EVAL looks at the root too.

use super::lanes::Lanes;
use crate::dom::driver::{Forest, Key};
use crate::dom::steps::step;
use crate::graph::search::{Pre, SearchTree};
use crate::graph::storage::{Column, Heap, Memory};
use core::hint::select_unpredictable;

#[derive(Clone, Default)]
pub(in crate::dom) struct Words<M: Memory = Heap> {
    /// By node, its ancestors as seen from it; bits above the S-tree mean nothing. Closing an
    /// S-tree keeps only its root and the selfcontained ones.
    ancestors: Column<Pre, u64, M>,
    last_linked: Pre,
    /// The nodes from here on are in closed S-trees.
    closed: Pre,
    /// The lanes of the open S-tree's nodes whose key no node with a lane undercuts from above.
    selfcontained: u64,
    /// Their keys, by lane.
    keys: Lanes,
}

/// Earlier nodes have higher bits, with a wrap after each 64.
#[inline]
fn lane(v: Pre) -> u32 {
    !v.0 % u64::BITS
}

/// The lanes of `v` and of the `size - 1` nodes after it.
#[inline]
fn subtree_lanes(v: Pre, size: u32) -> u64 {
    (u64::MAX << (u64::BITS - size)).rotate_left(lane(v) + 1)
}

#[inline]
fn seen_from(u: Pre, lanes: u64) -> u64 {
    lanes.rotate_right(lane(u))
}

/// Seen from `u`, the nodes from `first` on.
#[inline]
fn back_to(u: Pre, first: Pre) -> u64 {
    u64::MAX >> 63_u32.saturating_sub(u.0 - first.0)
}

impl<M: Memory> Forest for Words<M> {
    #[inline(always)]
    fn reset(&mut self, search: &SearchTree) {
        self.closed = Pre::NONE;
        self.selfcontained = 0;
        let ancestors = self.ancestors.make_room(search.len());
        for v in 1..search.len() {
            step();
            let parent = search.visits[v].parent.0;
            let distance = v as u32 - parent;
            ancestors[v] = ancestors[parent as usize].wrapping_shl(distance) | 1;
        }
    }

    #[inline(always)]
    fn link(&mut self, search: &SearchTree, v: Pre) {
        step();
        self.last_linked = v;
        let visit = search[v];
        if visit.key != visit.parent {
            let undercut = self.keys.greater_than(visit.key.0) & subtree_lanes(v, visit.size);
            self.selfcontained &= !undercut;
            self.selfcontained |= 1 << lane(v);
            self.keys.set(lane(v), visit.key.0);
        }
    }

    /// Lemma 8: once its root is linked, an S-tree's answers are fixed.
    #[inline(always)]
    fn close(&mut self, search: &SearchTree, root: Pre) {
        let kept = self.selfcontained | 1 << lane(root);
        let from_root = &mut (*self.ancestors)[root.0 as usize..];
        for (u, ancestors) in search.subtree(root).zip(from_root) {
            step();
            *ancestors &= seen_from(u, kept) & back_to(u, root);
        }
        self.closed = root;
        self.selfcontained = 0;
    }

    #[inline(always)]
    fn eval(&mut self, search: &SearchTree, u: Pre) -> Key {
        step();
        let linked = self.ancestors[u] & back_to(u, self.last_linked);
        let is_open = u < self.closed;
        let selfcontained =
            select_unpredictable(is_open, seen_from(u, self.selfcontained), u64::MAX);

        let to_root = (linked | 1).ilog2();
        let to_nearest = (linked & selfcontained | 1 << to_root).trailing_zeros();
        let root = Key::of(search, Pre(u.0 - to_root));
        let nearest = Key::of(search, Pre(u.0 - to_nearest));
        nearest.min(root)
    }
}
