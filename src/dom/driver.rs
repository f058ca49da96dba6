//! Lengauer and Tarjan's algorithm over any EVAL/LINK forest (section 3 and appendix A.1).
//!
//! Nodes are numbers in depth-first preorder. A node's *semidominator* is the least node with a
//! path to it that passes only later nodes. The algorithm finds those from the last node to the
//! first, and each becomes its node's *key*. The immediate dominators follow from the keys.
//!
//! ```text
//!   0 -> 1 -> 2 -> 3      node   1  2  3
//!   |    '----|----^      key    0  0  1     3 has the semidominator 1. But 2, on the way from
//!   '---------^           idom   0  0  0     1 to 3, has a lesser key. So 3 shares 2's idom.
//! ```
//!
//! The invariant: when `v` is taken up, exactly the nodes after it are linked, with their final
//! keys. All the cost lies in EVAL, which asks for the least key on a linked path.

use super::steps::step;
use crate::graph::search::{Pre, SearchTree};
use core::hint::select_unpredictable;
use core::mem::replace;

/// A part of the search tree that grows upward, and finds the least key on a path.
///
/// Nodes are linked in decreasing preorder, each with its final key, which is the paper's UPDATE
/// and then its LINK to every child. Keys are below their nodes. A forest may be given only the
/// nodes whose subtree size lies in some range, and then ignores all others.
pub(super) trait Forest {
    /// Starts over on a new search tree, with nothing linked.
    fn reset(&mut self, search: &SearchTree);

    /// Makes `v` the root above its children.
    fn link(&mut self, search: &SearchTree, v: Pre);

    /// Says that the `root` just linked is the top of an S-tree, which will grow no further.
    fn close(&mut self, _search: &SearchTree, _root: Pre) {}

    /// The least key among the linked node `u` and its linked ancestors.
    ///
    /// The paper's EVAL returns only the value, but its bucket step needs the holder.
    fn eval(&mut self, search: &SearchTree, u: Pre) -> Key;
}

/// A key, and the node that holds it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Key {
    pub value: Pre,
    pub holder: Pre,
}

impl Key {
    /// Greater than every real key.
    pub const NONE: Self = Self {
        value: Pre::NONE,
        holder: Pre::NONE,
    };

    #[inline]
    pub fn of(search: &SearchTree, holder: Pre) -> Self {
        Self {
            value: search[holder].key,
            holder,
        }
    }

    #[inline]
    pub fn min(self, other: Self) -> Self {
        let holder = select_unpredictable(other.value < self.value, other.holder, self.holder);
        Self {
            value: self.value.min(other.value),
            holder,
        }
    }
}

/// Turns the search tree into the dominator tree.
#[inline(always)]
pub(super) fn find_dominators(search: &mut SearchTree, forest: &mut impl Forest) {
    if search.len() == 0 {
        return;
    }
    forest.reset(search);
    for v in search.below_root().rev() {
        step();
        empty_bucket(search, forest, v);

        // Theorem 1. The search has already taken the predecessors that come before `v`.
        let mut semi = search[v].key;
        for source in search.late_sources(v) {
            step();
            semi = semi.min(forest.eval(search, source).value);
        }
        search[v].key = semi;

        // Most nodes have their parent for semidominator, and so for dominator: they need no bucket.
        if semi != search[v].parent {
            let next = replace(search[semi].bucket_head(), v);
            *search[v].next_in_bucket() = next;
        }
        forest.link(search, v);
    }
    empty_bucket(search, forest, Pre::ROOT);

    for v in search.below_root() {
        let semi = search[v].key;
        let relative = *search[v].relative_dominator();
        let idom = select_unpredictable(relative == Pre::ROOT, semi, search[relative].parent);
        search.set_idom(v, idom);
    }
}

/// Settles each node whose semidominator is `v`, just before `v` is linked.
///
/// Then EVAL sees exactly the path from below `v` down to that node. If no key there is less than
/// `v`, then `v` is the immediate dominator; otherwise the node shares that of the least key's
/// holder (Lengauer and Tarjan, Corollary 1).
#[inline(always)]
fn empty_bucket(search: &mut SearchTree, forest: &mut impl Forest, v: Pre) {
    let mut w = replace(search[v].bucket_head(), Pre::ROOT);
    while w != Pre::ROOT {
        step();
        let least = forest.eval(search, w);
        let relative = select_unpredictable(least.value < v, least.holder, Pre::ROOT);
        let next = *search[w].next_in_bucket();
        *search[w].relative_dominator() = relative;
        w = next;
    }
}
