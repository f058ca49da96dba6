//! Semi-NCA, by Georgiadis, Tarjan and Werneck: semidominators, then a walk up the tree so far.
//!
//! As the yardstick for the default it takes every shortcut that it can, and so does not use the
//! driver: it has no buckets, and compresses keys instead of their holders.

use crate::dom::steps::step;
use crate::graph::search::{Pre, SearchTree};
use crate::graph::storage::Column;

#[derive(Clone, Copy, Debug, Default)]
struct Shortcut {
    ancestor: Pre,
    /// The least key from here up to just below `ancestor`.
    key: Pre,
}

#[derive(Clone, Default)]
pub(in crate::dom) struct SemiNca {
    shortcuts: Column<Pre, Shortcut>,
}

impl SemiNca {
    pub fn find_dominators(&mut self, mut search: SearchTree) {
        self.shortcuts.make_room(search.len());
        let shortcuts = self.shortcuts.prefix_mut(search.len());
        for v in search.below_root().rev() {
            step();
            let mut semi = search[v].key;
            for source in search.late_sources(v) {
                semi = semi.min(Self::eval(shortcuts, source, v));
            }
            search[v].key = semi;
            shortcuts[v.0 as usize] = Shortcut {
                ancestor: search[v].parent,
                key: semi,
            };
        }
        for v in search.below_root() {
            let semi = search[v].key;
            let mut idom = search[v].parent;
            while idom > semi {
                step();
                idom = search[idom].parent;
            }
            search.set_idom(v, idom);
        }
    }

    /// The least key among `u` and its ancestors after `v`. Path halving needs no stack.
    #[inline]
    fn eval(shortcuts: &mut [Shortcut], mut u: Pre, v: Pre) -> Pre {
        let mut least = Pre::NONE;
        while u > v {
            step();
            let mut here = shortcuts[u.0 as usize];
            if here.ancestor > v {
                let above = shortcuts[here.ancestor.0 as usize];
                here = Shortcut {
                    ancestor: above.ancestor,
                    key: here.key.min(above.key),
                };
                shortcuts[u.0 as usize] = here;
            }
            least = least.min(here.key);
            u = here.ancestor;
        }
        least
    }
}
