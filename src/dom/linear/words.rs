//! Section 4.6 with a machine word for a table: S-trees of up to 64 nodes.
//!
//! An S-tree is a range of at most 64 preorder numbers, and S-trees are linked one after another.
//! So the one being linked, the *open* one, can give each node the bit `63 - v % 64` of a word.

use super::lanes::Lanes;
use crate::dom::driver::Forest;
use crate::dom::steps::step;
use crate::graph::lists::Column;
use crate::graph::search::{Pre, Search, Visit};
use core::hint::select_unpredictable;

/// The S-trees of at most `LIMIT` nodes. Only tests shrink the limit.
#[derive(Clone)]
pub(in crate::dom) struct Words<const LIMIT: u32 = 64> {
    /// Bit i of `ancestors[v]` says that `v - i` is an ancestor of `v` in its S-tree. Closing an
    /// S-tree keeps only the selfcontained ones.
    ancestors: Column<Pre, u64>,
    /// The nodes from here on are in closed S-trees.
    closed: Pre,
    /// The open S-tree's selfcontained nodes.
    selfcontained: u64,
    /// Its keys, by bit.
    keys: Lanes,
    /// For each of its nodes, by bit, the linked nodes that have it for their key.
    with_key: [u64; 64],
}

impl<const LIMIT: u32> Default for Words<LIMIT> {
    fn default() -> Self {
        let ancestors = Column::default();
        Self { ancestors, closed: Pre::NONE, selfcontained: 0, keys: Lanes::ZERO, with_key: [0; 64] }
    }
}

#[inline]
fn bit(v: Pre) -> u32 {
    !v.0 % u64::BITS
}

impl<const LIMIT: u32> Words<LIMIT> {
    /// The selfcontained ancestors of a node of the open S-tree.
    #[inline]
    fn open_ancestors(&self, u: Pre) -> u64 {
        self.ancestors[u] & self.selfcontained.rotate_right(bit(u))
    }

    /// Lemma 8: once its root is linked, an S-tree's answers are fixed.
    #[inline]
    fn close(&mut self, search: &Search, root: Pre) {
        for u in search.subtree(root).skip(1) {
            step();
            self.ancestors[u] = self.open_ancestors(u);
        }
        (self.closed, self.selfcontained) = (root, 0);
    }
}

impl<const LIMIT: u32> Forest for Words<LIMIT> {
    #[inline]
    fn reset(&mut self, search: &Search) {
        (self.closed, self.selfcontained) = (Pre::NONE, 0);
        self.ancestors.make_room(search.len());
        self.ancestors[Pre::ROOT] = 1;
        for v in search.below_root() {
            step();
            let parent = search[v].parent;
            let inherited = self.ancestors[parent].wrapping_shl(v.0 - parent.0);
            self.ancestors[v] = select_unpredictable(search[parent].size <= LIMIT, inherited, 0) | 1;
            self.with_key[bit(v) as usize] = 0;
        }
    }

    #[inline(always)]
    fn link(&mut self, search: &Search, v: Pre) {
        step();
        let Visit { parent, size, key, .. } = search[v];
        // A key is an ancestor of its node, and a selfcontained descendant's is `v` or above.
        // So if `key` is the parent, only the keys that are `v` itself exceed it.
        let mut greater = core::mem::take(&mut self.with_key[bit(v) as usize]);
        if key != parent {
            let subtree = (u64::MAX << (u64::BITS - size)).rotate_left(bit(v) + 1);
            greater = self.keys.greater_than(key.0) & subtree;
        }
        self.selfcontained = self.selfcontained & !greater | 1 << bit(v);
        self.keys.set(bit(v), key.0);
        let key_is_inside = self.ancestors[v].unbounded_shr(v.0 - key.0) & 1;
        self.with_key[bit(key) as usize] |= key_is_inside << bit(v);

        if self.ancestors[v] == 1 {
            self.close(search, v);
        }
    }

    #[inline(always)]
    fn eval(&mut self, _: &Search, u: Pre) -> Pre {
        step();
        let candidates = select_unpredictable(u < self.closed, self.open_ancestors(u), self.ancestors[u]);
        Pre(u.0 - candidates.trailing_zeros())
    }
}
