//! Disjoint sets whose callers choose the canonical element.

use super::steps::step;
use crate::graph::Node;
use alloc::vec::Vec;

#[derive(Clone, Copy, Debug)]
struct Element<T> {
    parent: u32,
    size: u32,
    canonical: T,
}

/// Union by size with path halving: m operations on k elements take O(m + k log k) steps, which
/// is all that Lemma 2 asks for.
#[derive(Clone, Debug)]
pub(crate) struct DisjointSets<T> {
    elements: Vec<Element<T>>,
}

impl<T> Default for DisjointSets<T> {
    fn default() -> Self {
        Self {
            elements: Vec::new(),
        }
    }
}

impl<T: Node> DisjointSets<T> {
    /// Starts over with `len` singletons.
    pub fn reset(&mut self, len: usize) {
        self.elements.clear();
        for _ in 0..len {
            self.push();
        }
    }

    /// Adds a singleton.
    #[inline]
    pub fn push(&mut self) -> T {
        let canonical = T::from_index(self.elements.len());
        self.elements.push(Element {
            parent: self.elements.len() as u32,
            size: 1,
            canonical,
        });
        canonical
    }

    /// The canonical element of the set of `x`.
    #[inline]
    pub fn find(&mut self, x: T) -> T {
        let root = self.root(x);
        self.elements[root].canonical
    }

    /// Joins two different sets, under the canonical element of the first.
    pub fn union(&mut self, keeper: T, other: T) {
        let a = self.root(keeper);
        let b = self.root(other);
        let canonical = self.elements[a].canonical;
        let size = self.elements[a].size + self.elements[b].size;
        let (large, small) = if self.elements[a].size < self.elements[b].size {
            (b, a)
        } else {
            (a, b)
        };
        self.elements[small].parent = large as u32;
        self.elements[large] = Element {
            parent: large as u32,
            size,
            canonical,
        };
    }

    #[inline]
    fn root(&mut self, x: T) -> usize {
        let mut x = x.to_index();
        while self.elements[x].parent as usize != x {
            step();
            let parent = self.elements[x].parent;
            let grandparent = self.elements[parent as usize].parent;
            self.elements[x].parent = grandparent;
            x = grandparent as usize;
        }
        x
    }
}
