//! A set for a few nodes of a large graph.

use crate::graph::Node;
use alloc::vec::Vec;
use core::ops::Deref;

/// A set that is also the list of its members, in the order of insertion.
///
/// This is Briggs and Torczon's sparse set: a node is a member if its recorded position points back
/// at it. So clearing takes constant time, however large the graph is.
#[derive(Clone, Debug)]
pub(crate) struct NodeSet<K> {
    members: Vec<K>,
    positions: Vec<u32>,
}

impl<K> Default for NodeSet<K> {
    fn default() -> Self {
        Self {
            members: Vec::new(),
            positions: Vec::new(),
        }
    }
}

impl<K: Node> NodeSet<K> {
    #[inline]
    pub fn clear(&mut self) {
        self.members.clear();
    }

    /// Where `node` stands among the members.
    #[inline]
    pub fn position(&self, node: K) -> Option<usize> {
        let position = *self.positions.get(node.to_index())? as usize;
        (self.members.get(position) == Some(&node)).then_some(position)
    }

    #[inline]
    pub fn contains(&self, node: K) -> bool {
        self.position(node).is_some()
    }

    /// Returns whether `node` is new.
    #[inline]
    pub fn insert(&mut self, node: K) -> bool {
        if self.contains(node) {
            return false;
        }
        let index = node.to_index();
        if index >= self.positions.len() {
            self.grow_past(index);
        }
        self.positions[index] = self.members.len() as u32;
        self.members.push(node);
        true
    }

    /// Where `node` stands among the members, once it is one of them.
    #[inline]
    pub fn intern(&mut self, node: K) -> usize {
        self.insert(node);
        self.positions[node.to_index()] as usize
    }

    #[inline]
    pub fn replace_with(&mut self, nodes: impl IntoIterator<Item = K>) {
        self.clear();
        for node in nodes {
            self.insert(node);
        }
    }

    #[cold]
    fn grow_past(&mut self, index: usize) {
        self.positions.resize((index + 1).next_multiple_of(64), 0);
    }
}

impl<K> Deref for NodeSet<K> {
    type Target = [K];

    #[inline]
    fn deref(&self) -> &[K] {
        &self.members
    }
}
