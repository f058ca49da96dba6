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
pub(super) struct Tree {
    links: Vec<Links>,
}

impl Tree {
    #[inline]
    fn at(&self, node: Id) -> &Links {
        &self.links[node.to_index()]
    }

    #[inline]
    fn at_mut(&mut self, node: Id) -> &mut Links {
        &mut self.links[node.to_index()]
    }

    pub fn clear(&mut self) {
        self.links.clear();
    }

    pub fn grow(&mut self, node_count: usize) {
        self.links.resize(node_count, Links::default());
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
        let depth = self.depth(a).min(self.depth(b));
        let mut a = self.climb(a, depth);
        let mut b = self.climb(b, depth);
        while a != b {
            step();
            // Equal jumps may have passed the answer.
            if self.at(a).jump == self.at(b).jump {
                a = self.at(a).parent.unwrap();
                b = self.at(b).parent.unwrap();
            } else {
                a = self.at(a).jump;
                b = self.at(b).jump;
            }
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
        if self.parent(node) == parent {
            return;
        }
        self.unlink(node);
        let mut next = PackedOption::default();
        if let Some(parent) = parent {
            next = core::mem::replace(&mut self.at_mut(parent).first_child, node.into());
        }
        if let Some(next) = next.expand() {
            self.at_mut(next).previous = node.into();
        }
        let links = self.at_mut(node);
        links.parent = parent.into();
        links.previous = None.into();
        links.next = next;
    }

    /// Takes `node` out of the list of its parent's children.
    fn unlink(&mut self, node: Id) {
        let links = *self.at(node);
        if let Some(previous) = links.previous.expand() {
            self.at_mut(previous).next = links.next;
        } else if let Some(parent) = links.parent.expand() {
            self.at_mut(parent).first_child = links.next;
        }
        if let Some(next) = links.next.expand() {
            self.at_mut(next).previous = links.previous;
        }
    }

    pub fn remove(&mut self, node: Id) {
        self.set_parent(node, None);
        self.at_mut(node).depth = 0;
    }

    /// Sets the depth and jump of `node` from its parent's.
    #[inline]
    pub fn refresh(&mut self, node: Id) {
        let Some(parent) = self.parent(node) else {
            self.at_mut(node).depth = 1;
            self.at_mut(node).jump = node;
            return;
        };
        let depth = self.depth(parent);
        let near = self.at(parent).jump;
        let far = self.at(near).jump;
        // Two jumps of equal length, and the step before them, make one longer jump.
        let are_equal = depth - self.depth(near) == self.depth(near) - self.depth(far);
        let links = self.at_mut(node);
        links.depth = depth + 1;
        links.jump = if are_equal { far } else { parent };
    }

    /// Refreshes the subtree of `root`, and returns its size.
    pub fn refresh_subtree(&mut self, root: Id) -> usize {
        let mut next = Some(root);
        let mut size = 0;
        while let Some(node) = next {
            self.refresh(node);
            next = self.next_below(root, node);
            size += 1;
        }
        size
    }
}
