//! A tree whose subtrees move. It has no numbering to go stale, only depths and jump pointers.

use crate::dom::steps::step;
use crate::graph::{Id, Node};
use alloc::vec::Vec;
use core::iter::successors;
use cranelift_entity::packed_option::PackedOption;

#[derive(Clone, Copy, Default)]
struct Links {
    /// 1 at the root, and 0 for a node that is not in the tree.
    depth: u32,
    /// An ancestor at a distance that only `depth` decides, as in Myers' skew-binary lists. Any
    /// ancestor is O(log n) jumps and steps away.
    jump: Id,
    parent: PackedOption<Id>,
    first_child: PackedOption<Id>,
    previous: PackedOption<Id>,
    next: PackedOption<Id>,
}

#[derive(Clone, Default)]
pub(super) struct Tree(Vec<Links>);

impl Tree {
    #[inline]
    fn at(&self, node: Id) -> &Links {
        &self.0[node.to_index()]
    }

    #[inline]
    fn at_mut(&mut self, node: Id) -> &mut Links {
        &mut self.0[node.to_index()]
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn grow(&mut self, node_count: usize) {
        self.0.resize(node_count, Links::default());
    }

    #[inline]
    pub fn depth(&self, node: Id) -> u32 {
        self.at(node).depth
    }

    #[inline]
    pub fn is_live(&self, node: Id) -> bool {
        self.depth(node) > 0
    }

    #[inline]
    pub fn parent(&self, node: Id) -> Option<Id> {
        self.at(node).parent.expand()
    }

    pub fn children(&self, node: Id) -> impl Iterator<Item = Id> {
        successors(self.at(node).first_child.expand(), |&child| {
            self.at(child).next.expand()
        })
    }

    /// The node after `node` in a preorder of the subtree of `root`.
    #[inline]
    fn next_below(&self, root: Id, mut node: Id) -> Option<Id> {
        step();
        if let Some(child) = self.at(node).first_child.expand() {
            return Some(child);
        }
        while node != root {
            if let Some(next) = self.at(node).next.expand() {
                return Some(next);
            }
            node = self.parent(node)?;
        }
        None
    }

    pub fn contains(&self, ancestor: Id, node: Id) -> bool {
        self.climb(node, self.depth(ancestor)) == ancestor
    }

    pub fn nearest_common_ancestor(&self, a: Id, b: Id) -> Id {
        let (mut a, mut b) = (self.climb(a, self.depth(b)), self.climb(b, self.depth(a)));
        while a != b {
            step();
            let (x, y) = (self.at(a), self.at(b));
            (a, b) = if x.jump == y.jump {
                (x.parent.unwrap(), y.parent.unwrap())
            } else {
                (x.jump, y.jump)
            };
        }
        a
    }

    /// The nearest ancestor that is no deeper than `depth`.
    fn climb(&self, mut node: Id, depth: u32) -> Id {
        while self.depth(node) > depth {
            step();
            let links = self.at(node);
            node = if self.depth(links.jump) < depth {
                links.parent.unwrap()
            } else {
                links.jump
            };
        }
        node
    }

    /// Moves `node`, with its subtree, below `parent`. Depths are stale until they are refreshed.
    pub fn set_parent(&mut self, node: Id, parent: Option<Id>) {
        let Links {
            parent: old,
            previous,
            next,
            ..
        } = *self.at(node);
        if old.expand() == parent {
            return;
        }
        match (previous.expand(), old.expand()) {
            (Some(previous), _) => self.at_mut(previous).next = next,
            (None, Some(old)) => self.at_mut(old).first_child = next,
            (None, None) => {}
        }
        if let Some(next) = next.expand() {
            self.at_mut(next).previous = previous;
        }
        let next = parent.and_then(|parent| {
            core::mem::replace(&mut self.at_mut(parent).first_child, node.into()).expand()
        });
        if let Some(next) = next {
            self.at_mut(next).previous = node.into();
        }
        let links = self.at_mut(node);
        (links.parent, links.previous, links.next) = (parent.into(), None.into(), next.into());
    }

    pub fn remove(&mut self, node: Id) {
        self.set_parent(node, None);
        self.at_mut(node).depth = 0;
    }

    /// Sets the depth and jump of `node` from its parent's.
    #[inline]
    pub fn refresh(&mut self, node: Id) {
        let (depth, jump) = self.parent(node).map_or((1, node), |parent| {
            let Links { depth, jump, .. } = *self.at(parent);
            let far = self.at(jump).jump;
            let equal_strides = depth - self.depth(jump) == self.depth(jump) - self.depth(far);
            (depth + 1, if equal_strides { far } else { parent })
        });
        (self.at_mut(node).depth, self.at_mut(node).jump) = (depth, jump);
    }

    /// Refreshes the subtree of `root`, and returns its size.
    pub fn refresh_subtree(&mut self, root: Id) -> usize {
        let (mut next, mut size) = (Some(root), 0);
        while let Some(node) = next {
            self.refresh(node);
            (next, size) = (self.next_below(root, node), size + 1);
        }
        size
    }
}
