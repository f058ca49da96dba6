//! Section 3 with Lengauer and Tarjan's balanced linking.
//!
//! Each tree is kept as a chain of subtrees, linked through `child`, whose sizes fall
//! geometrically and whose labels' keys never rise. A new root then relabels only a prefix.

use crate::dom::driver::{Forest, Key};
use crate::dom::steps::step;
use crate::graph::search::{Pre, SearchTree};
use crate::graph::storage::Column;
use alloc::vec::Vec;

#[derive(Clone, Copy, Debug, Default)]
struct Entry {
    ancestor: Option<Pre>,
    /// The root of the next subtree in the chain.
    child: Option<Pre>,
    /// The nodes in this subtree and the rest of the chain.
    size: u64,
    label: Key,
}

#[derive(Clone, Default)]
pub(in crate::dom) struct Balanced {
    entries: Column<Pre, Entry>,
    path: Vec<Pre>,
}

impl Balanced {
    fn size(&self, v: Option<Pre>) -> u64 {
        v.map_or(0, |v| self.entries[v].size)
    }

    /// Merges the subtrees at the front of `v`'s chain whose keys exceed `key`. Returns their root.
    fn merge_front(&mut self, v: Pre, key: Pre) -> Pre {
        let mut front = v;
        while let Some(child) = self.entries[front].child
            && key < self.entries[child].label.value
        {
            step();
            let rest = self.entries[child].child;
            if self.entries[front].size + self.size(rest) >= 2 * self.entries[child].size {
                self.entries[child].ancestor = Some(front);
                self.entries[front].child = rest;
            } else {
                self.entries[child].size = self.entries[front].size;
                self.entries[front].ancestor = Some(child);
                front = child;
            }
        }
        front
    }
}

impl Forest for Balanced {
    fn reset(&mut self, search: &SearchTree) {
        // An unlinked node's key must never win.
        let unlinked = Entry {
            size: 1,
            label: Key::NONE,
            ..Entry::default()
        };
        self.entries.reset(search.len(), unlinked);
    }

    fn link(&mut self, search: &SearchTree, v: Pre) {
        let parent = search[v].parent;
        let size = self.entries[v].size;
        let front = self.merge_front(v, search[v].key);
        self.entries[front].label = Key::of(search, v);

        // The parent keeps the larger tree's chain, and adopts each subtree of the other.
        let mut chain = Some(front);
        if self.entries[parent].size < size {
            chain = core::mem::replace(&mut self.entries[parent].child, chain);
        }
        self.entries[parent].size += size;
        while let Some(subtree) = chain {
            step();
            self.entries[subtree].ancestor = Some(parent);
            chain = self.entries[subtree].child;
        }
    }

    fn eval(&mut self, _: &SearchTree, mut u: Pre) -> Key {
        while let Some(ancestor) = self.entries[u].ancestor {
            step();
            self.path.push(u);
            u = ancestor;
        }
        // The subtree's root may be relabelled later, so its label stays out of the compression.
        let mut label = Key::NONE;
        while let Some(w) = self.path.pop() {
            let entry = &mut self.entries[w];
            label = label.min(entry.label);
            entry.ancestor = Some(u);
            entry.label = label;
        }
        label.min(self.entries[u].label)
    }
}
