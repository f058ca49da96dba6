//! Section 3 with simple linking: path compression alone.

use crate::dom::driver::{Forest, least};
use crate::dom::steps::step;
use crate::graph::lists::Column;
use crate::graph::search::{Pre, SearchTree};
use alloc::vec::Vec;

#[derive(Clone, Copy, Default)]
struct Shortcut {
    ancestor: Pre,
    /// The node of least key from here up to just below `ancestor`.
    holder: Pre,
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
        self.shortcuts[v] = Shortcut { ancestor: search[v].parent, holder: v };
        self.last_linked = v;
    }

    #[inline]
    fn eval(&mut self, search: &SearchTree, mut u: Pre) -> Pre {
        while self.shortcuts[u].ancestor >= self.last_linked {
            step();
            self.path.push(u);
            u = self.shortcuts[u].ancestor;
        }
        let mut above = self.shortcuts[u];
        while let Some(w) = self.path.pop() {
            above.holder = least(search, self.shortcuts[w].holder, above.holder);
            self.shortcuts[w] = above;
        }
        above.holder
    }
}
