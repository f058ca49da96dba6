//! A graph whose edges come and go in constant time, however many a node has.

use crate::graph::{Id, Node};
use alloc::vec::Vec;
use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use smallvec::SmallVec;

/// All the edges from one node to another.
#[derive(Clone, Copy)]
struct Bundle {
    count: u32,
    /// Its place among the source's successors, and among the target's predecessors.
    out_slot: u32,
    in_slot: u32,
}

#[derive(Clone, Default)]
struct Neighbors {
    successors: SmallVec<[Id; 4]>,
    predecessors: SmallVec<[Id; 4]>,
}

#[derive(Clone, Default)]
pub(super) struct Edges {
    nodes: Vec<Neighbors>,
    bundles: HashMap<(Id, Id), Bundle>,
}

impl Edges {
    pub fn clear(&mut self) {
        self.nodes.clear();
        self.bundles.clear();
    }

    pub fn grow(&mut self, node_count: usize) {
        self.nodes.resize_with(node_count, Neighbors::default);
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// Nodes and edges together.
    pub fn size(&self) -> usize {
        self.nodes.len() + self.bundles.len()
    }

    #[inline]
    pub fn successors(&self, node: Id) -> &[Id] {
        &self.nodes[node.to_index()].successors
    }

    #[inline]
    pub fn predecessors(&self, node: Id) -> &[Id] {
        &self.nodes[node.to_index()].predecessors
    }

    pub fn contains(&self, from: Id, to: Id) -> bool {
        self.bundles.contains_key(&(from, to))
    }

    /// Adds `count` parallel edges. Returns whether there was none before.
    pub fn insert(&mut self, from: Id, to: Id, count: u32) -> bool {
        let out_slot = self.successors(from).len() as u32;
        let in_slot = self.predecessors(to).len() as u32;
        match self.bundles.entry((from, to)) {
            Entry::Occupied(mut bundle) => {
                bundle.get_mut().count += count;
                false
            }
            Entry::Vacant(place) => {
                place.insert(Bundle {
                    count,
                    out_slot,
                    in_slot,
                });
                self.nodes[from.to_index()].successors.push(to);
                self.nodes[to.to_index()].predecessors.push(from);
                true
            }
        }
    }

    /// Removes one edge. Returns whether it was the last between its ends.
    pub fn remove(&mut self, from: Id, to: Id) -> bool {
        let count = &mut self.bundle(from, to).count;
        *count -= 1;
        let last = *count == 0;
        if last {
            self.remove_all(from, to);
        }
        last
    }

    /// Removes the edges from `from` to `to`, and returns how many there were.
    pub fn remove_all(&mut self, from: Id, to: Id) -> u32 {
        let Bundle {
            count,
            out_slot,
            in_slot,
        } = self.bundles.remove(&(from, to)).expect("the edge exists");
        self.nodes[from.to_index()]
            .successors
            .swap_remove(out_slot as usize);
        if let Some(&moved) = self.successors(from).get(out_slot as usize) {
            self.bundle(from, moved).out_slot = out_slot;
        }
        self.nodes[to.to_index()]
            .predecessors
            .swap_remove(in_slot as usize);
        if let Some(&moved) = self.predecessors(to).get(in_slot as usize) {
            self.bundle(moved, to).in_slot = in_slot;
        }
        count
    }

    fn bundle(&mut self, from: Id, to: Id) -> &mut Bundle {
        self.bundles.get_mut(&(from, to)).expect("the edge exists")
    }
}
