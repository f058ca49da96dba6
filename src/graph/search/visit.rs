//! What is known of one node, from the search until the tree is laid out.
//!
//! A tree's memory budget leaves each node only two words for the later stages, so those words
//! change their meaning. Each meaning has its own accessor here.
//!
//! | stage | `key` | `scratch` |
//! |---|---|---|
//! | after the search | the least predecessor | `Pre::ROOT` |
//! | until the node is linked | the same | the head of its bucket |
//! | while it is in a bucket | its semidominator | the next node in that bucket |
//! | once it has left the bucket | its semidominator | its relative dominator |
//! | once it is placed in the layout | the next free place below it | its place |

use super::{EdgeIndex, Pre};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Visit {
    /// The parent in the search tree; the root is its own.
    pub parent: Pre,
    /// How many nodes its subtree has. They are numbered consecutively.
    pub size: u32,
    /// The paper's key: the least predecessor, until an algorithm lowers it to the semidominator.
    pub key: Pre,
    scratch: Pre,
    pub(super) first_late: EdgeIndex,
}

impl Visit {
    #[inline]
    pub(super) fn below(parent: Pre) -> Self {
        Self {
            parent,
            size: 0,
            key: parent,
            scratch: Pre::ROOT,
            first_late: EdgeIndex::END,
        }
    }

    /// The first node whose semidominator this is, or the root for none.
    #[inline]
    pub fn bucket_head(&mut self) -> &mut Pre {
        &mut self.scratch
    }

    /// The next node with the same semidominator, or the root for none.
    #[inline]
    pub fn next_in_bucket(&mut self) -> &mut Pre {
        &mut self.scratch
    }

    /// An ancestor with the same immediate dominator, or the root if that is the semidominator.
    #[inline]
    pub fn relative_dominator(&mut self) -> &mut Pre {
        &mut self.scratch
    }

    /// For an algorithm without buckets, which finds this while it still needs `parent`.
    #[inline]
    pub fn pending_idom(&mut self) -> &mut Pre {
        &mut self.scratch
    }

    /// Gives it a place in the dominator tree's preorder, with its children to come right after.
    #[inline]
    pub fn place_at(&mut self, place: Pre) {
        self.scratch = place;
        self.key = Pre(place.0 + 1);
    }

    #[inline]
    pub fn place(&self) -> Pre {
        self.scratch
    }

    /// Hands `count` places to the subtree of a child, and gives the first.
    #[inline]
    pub fn take_places(&mut self, count: u32) -> Pre {
        let first = self.key;
        self.key = Pre(first.0 + count);
        first
    }
}
