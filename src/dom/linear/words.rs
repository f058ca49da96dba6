//! Section 4.6 with a machine word for a table: S-trees of up to 64 nodes.
//!
//! An S-tree is a range of at most 64 preorder numbers, and S-trees are linked one after another.
//! So the one being linked, the *open* one, can give each node the bit `63 - v % 64` of a word.
//!
//! Most nodes have their parent for their key. Such a node is selfcontained only while it is a
//! root, since its parent's key is less still. So it gets no bit, and EVAL looks at the root too.

use super::lanes::Lanes;
use crate::dom::driver::{Forest, Key};
use crate::dom::steps::step;
use crate::graph::search::{Pre, SearchTree, Visit};
use crate::graph::storage::Column;
use core::hint::select_unpredictable;

#[derive(Clone, Default)]
pub(in crate::dom) struct Words {
    /// Bit i of `ancestors[v]` says that `v - i` is an ancestor of `v`; bits above the S-tree mean
    /// nothing. Closing an S-tree keeps only its root and the selfcontained ones.
    ancestors: Column<Pre, u64>,
    last_linked: Pre,
    /// The nodes from here on are in closed S-trees.
    closed: Pre,
    /// The nodes of the open S-tree whose key no other node with a bit undercuts from above.
    selfcontained: u64,
    /// Their keys, by bit.
    keys: Lanes,
}

#[inline]
fn bit(v: Pre) -> u32 {
    !v.0 % u64::BITS
}

impl Forest for Words {
    #[inline(always)]
    fn reset(&mut self, search: &SearchTree) {
        (self.closed, self.selfcontained) = (Pre::NONE, 0);
        self.ancestors.make_room(search.len());
        let ancestors = self.ancestors.prefix_mut(search.len());
        for v in 1..search.len() {
            step();
            let parent = search.visits[v].parent.0;
            ancestors[v] = ancestors[parent as usize].wrapping_shl(v as u32 - parent) | 1;
        }
    }

    #[inline(always)]
    fn link(&mut self, search: &SearchTree, v: Pre) {
        step();
        self.last_linked = v;
        let Visit {
            parent, size, key, ..
        } = search[v];
        if key != parent {
            let subtree = (u64::MAX << (u64::BITS - size)).rotate_left(bit(v) + 1);
            self.selfcontained &= !(self.keys.greater_than(key.0) & subtree);
            self.selfcontained |= 1 << bit(v);
            self.keys.set(bit(v), key.0);
        }
    }

    /// Lemma 8: once its root is linked, an S-tree's answers are fixed.
    #[inline(always)]
    fn close(&mut self, search: &SearchTree, root: Pre) {
        let kept = self.selfcontained | 1 << bit(root);
        for (u, ancestors) in search
            .subtree(root)
            .zip(&mut (*self.ancestors)[root.0 as usize..])
        {
            step();
            *ancestors &= kept.rotate_right(bit(u)) & u64::MAX >> (63 - (u.0 - root.0));
        }
        (self.closed, self.selfcontained) = (root, 0);
    }

    #[inline(always)]
    fn eval(&mut self, search: &SearchTree, u: Pre) -> Key {
        step();
        let linked =
            self.ancestors[u] & u64::MAX >> 63_u32.saturating_sub(u.0 - self.last_linked.0);
        let root = (linked | 1).ilog2();
        let selfcontained = select_unpredictable(
            u < self.closed,
            self.selfcontained.rotate_right(bit(u)),
            u64::MAX,
        );
        let nearest = (linked & selfcontained | 1 << root).trailing_zeros();
        Key::of(search, Pre(u.0 - nearest)).min(Key::of(search, Pre(u.0 - root)))
    }
}
