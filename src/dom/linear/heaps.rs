//! Sections 4.1 and 4.2: each tree keeps its selfcontained nodes in a heap, and each of those the
//! set of nodes that it answers for.
//!
//! EVAL is then one FIND. When a root gets a lesser key than some in its heap, those nodes stop
//! being selfcontained: they leave the heap, and their sets join the root's. Each node leaves once.
//!
//! ```text
//!   before   the heap has the keys 5, 3 and 1, each with its own set
//!   LINK below a root with the key 2
//!   after    the heap has 1; the root's set has taken in those of 5 and 3
//! ```

use super::meldable::{Entry, Item, meld};
use crate::dom::driver::{Forest, Key};
use crate::dom::sets::DisjointSets;
use crate::dom::steps::step;
use crate::graph::search::{Pre, SearchTree};
use crate::graph::storage::Column;
use alloc::vec::Vec;
use cranelift_entity::PrimaryMap;

/// Lemma 3. A root stays out of its own heap until it is linked, so its key is free to decrease.
#[derive(Clone, Default)]
pub(super) struct RootedHeaps {
    entries: PrimaryMap<Item, Entry>,
    sets: DisjointSets<Item>,
}

impl RootedHeaps {
    pub fn clear(&mut self) {
        self.entries.clear();
        self.sets.reset(0);
    }

    /// Adds a tree of one item.
    pub fn add(&mut self, key: Key) -> Item {
        self.entries.push(Entry {
            key,
            left: None.into(),
            right: None.into(),
        });
        self.sets.push()
    }

    /// LINK: hangs the root `child` below the root `root`.
    pub fn link(&mut self, root: Item, child: Item) {
        step();
        let heap = self.entries[root].left;
        self.entries[root].left = meld(&mut self.entries, heap, child.into());
        self.absorb_greater(root);
    }

    /// DecreaseRoot.
    #[inline]
    pub fn decrease_root(&mut self, root: Item, key: Key) {
        self.entries[root].key = key;
        self.absorb_greater(root);
    }

    #[inline]
    pub fn eval(&mut self, item: Item) -> Key {
        step();
        self.entries[self.sets.find(item)].key
    }

    /// Items whose key exceeds the root's stop being selfcontained, and it answers for theirs.
    #[inline]
    fn absorb_greater(&mut self, root: Item) {
        while let Some(max) = self.entries[root].left.expand()
            && self.entries[max].key.value > self.entries[root].key.value
        {
            step();
            let Entry { left, right, .. } = self.entries[max];
            self.entries[root].left = meld(&mut self.entries, left, right);
            self.sets.union(root, max);
        }
    }
}

/// Lemma 2: the forest with one item for each node.
#[derive(Clone, Default)]
pub(in crate::dom) struct Heaps {
    heaps: RootedHeaps,
    items: Column<Pre, Item>,
    /// The linked nodes whose parents are not.
    roots: Vec<Pre>,
}

impl Forest for Heaps {
    fn reset(&mut self, search: &SearchTree) {
        self.heaps.clear();
        self.items.make_room(search.len());
        self.roots.clear();
    }

    fn link(&mut self, search: &SearchTree, v: Pre) {
        self.items[v] = self.heaps.add(Key::of(search, v));
        while let Some(child) = self.roots.pop_if(|root| search[*root].parent == v) {
            self.heaps.link(self.items[v], self.items[child]);
        }
        self.roots.push(v);
    }

    fn eval(&mut self, _: &SearchTree, u: Pre) -> Key {
        self.heaps.eval(self.items[u])
    }
}
