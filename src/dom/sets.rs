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
pub(crate) struct DisjointSets<T>(Vec<Element<T>>);

impl<T> Default for DisjointSets<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Node> DisjointSets<T> {
    /// Starts over with `len` singletons.
    pub fn reset(&mut self, len: usize) {
        self.0.clear();
        for _ in 0..len {
            self.push();
        }
    }

    /// Adds a singleton.
    #[inline]
    pub fn push(&mut self) -> T {
        let canonical = T::from_index(self.0.len());
        self.0.push(Element {
            parent: self.0.len() as u32,
            size: 1,
            canonical,
        });
        canonical
    }

    /// The canonical element of the set of `x`.
    #[inline]
    pub fn find(&mut self, x: T) -> T {
        let root = self.root(x);
        self.0[root].canonical
    }

    /// Joins two different sets, under the canonical element of the first.
    pub fn union(&mut self, keeper: T, other: T) {
        let (a, b) = (self.root(keeper), self.root(other));
        let (canonical, size) = (self.0[a].canonical, self.0[a].size + self.0[b].size);
        let (large, small) = if self.0[a].size < self.0[b].size {
            (b, a)
        } else {
            (a, b)
        };
        self.0[small].parent = large as u32;
        self.0[large] = Element {
            parent: large as u32,
            size,
            canonical,
        };
    }

    #[inline]
    fn root(&mut self, x: T) -> usize {
        let mut x = x.to_index();
        while self.0[x].parent as usize != x {
            step();
            self.0[x].parent = self.0[self.0[x].parent as usize].parent;
            x = self.0[x].parent as usize;
        }
        x
    }
}
