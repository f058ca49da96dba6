//! Section 3 with simple linking: path compression alone.

use crate::dom::driver::{Forest, Key};
use crate::dom::steps::step;
use crate::graph::search::{Pre, SearchTree};
use crate::graph::storage::Column;
use alloc::vec::Vec;

#[derive(Clone, Copy, Debug, Default)]
struct Shortcut {
    ancestor: Pre,
    /// The least key from here up to just below `ancestor`.
    least: Key,
}

#[derive(Clone, Default)]
pub(in crate::dom) struct Compressed {
    shortcuts: Column<Pre, Shortcut>,
    last_linked: Pre,
    path: Vec<Pre>,
}

impl Forest for Compressed {
    fn reset(&mut self, search: &SearchTree) {
        self.shortcuts.make_room(search.len());
    }

    #[inline]
    fn link(&mut self, search: &SearchTree, v: Pre) {
        self.shortcuts[v] = Shortcut {
            ancestor: search[v].parent,
            least: Key::of(search, v),
        };
        self.last_linked = v;
    }

    #[inline]
    fn eval(&mut self, _: &SearchTree, mut u: Pre) -> Key {
        while self.shortcuts[u].ancestor >= self.last_linked {
            step();
            self.path.push(u);
            u = self.shortcuts[u].ancestor;
        }
        let mut above = self.shortcuts[u];
        while let Some(w) = self.path.pop() {
            above.least = self.shortcuts[w].least.min(above.least);
            self.shortcuts[w] = above;
        }
        above.least
    }
}
