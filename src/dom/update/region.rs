//! A part of the graph, numbered densely so that rebuilding it costs only its own size.

use super::edges::Edges;
use super::tree::Tree;
use crate::dom::DominatorTree;
use crate::dom::steps::step;
use crate::graph::{Compact, FlowGraph, Id, Node};
use alloc::vec::Vec;

#[derive(Clone, Default)]
pub(super) struct Region {
    /// A sparse set: a node is a member if its number points back to it. So it clears in O(1).
    nodes: Vec<Id>,
    numbers: Vec<u32>,
    /// The region's edges, between its own numbers.
    local: Compact<u32>,
    exits: Vec<(Id, Id)>,
    dominators: DominatorTree<u32>,
}

impl Region {
    pub fn grow(&mut self, node_count: usize) {
        self.numbers.resize(node_count, 0);
    }

    /// Starts over with `root` alone.
    pub fn start(&mut self, root: Id) {
        self.nodes.clear();
        self.add(root);
    }

    #[inline]
    fn contains(&self, node: Id) -> bool {
        self.nodes.get(self.numbers[node.to_index()] as usize) == Some(&node)
    }

    /// Returns whether `node` is new to the region.
    #[inline]
    pub fn add(&mut self, node: Id) -> bool {
        let new = !self.contains(node);
        if new {
            self.numbers[node.to_index()] = self.nodes.len() as u32;
            self.nodes.push(node);
        }
        new
    }

    pub fn nodes(&self) -> &[Id] {
        &self.nodes
    }

    /// The edges that leave the explored region.
    pub fn exits(&self) -> &[(Id, Id)] {
        &self.exits
    }

    /// Becomes all that `root` reaches through nodes that are `inside`. Returns the work done.
    pub fn explore(&mut self, edges: &Edges, root: Id, inside: impl Fn(Id) -> bool) -> usize {
        self.start(root);
        self.exits.clear();
        self.local.entry = Some(0);
        self.local.successors.clear();
        while let Some(&from) = self.nodes.get(self.local.node_count()) {
            for &to in edges.successors(from) {
                step();
                if inside(to) {
                    self.add(to);
                    self.local.successors.push(self.numbers[to.to_index()]);
                } else {
                    self.exits.push((from, to));
                }
            }
            self.local.successors.end_list();
        }
        self.nodes.len() + self.local.successors.item_count() + self.exits.len()
    }

    /// Gives each explored node but the root its dominator within the region as parent.
    pub fn rebuild(&mut self, tree: &mut Tree) {
        self.dominators.compute(&self.local);
        for number in self.dominators.preorder() {
            let node = self.nodes[number as usize];
            if let Some(idom) = self.dominators.idom(number) {
                tree.set_parent(node, Some(self.nodes[idom as usize]));
            }
            tree.refresh(node);
        }
    }
}
