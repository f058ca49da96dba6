//! A part of the graph, numbered densely so that rebuilding it costs only its own size.

use super::edges::Edges;
use super::tree::Tree;
use crate::dom::DominatorTree;
use crate::dom::steps::step;
use crate::graph::{FlowGraph, Id, Node};
use alloc::vec::Vec;

/// The region's edges, between its own numbers.
#[derive(Clone, Default)]
struct Local {
    starts: Vec<u32>,
    targets: Vec<u32>,
}

impl FlowGraph for Local {
    type Node = u32;

    fn entry(&self) -> Option<u32> {
        Some(0)
    }

    fn node_count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    fn successors(&self, node: u32) -> impl Iterator<Item = u32> {
        self.targets[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
            .iter()
            .copied()
    }
}

#[derive(Clone, Default)]
pub(super) struct Region {
    /// A sparse set: a node is a member if its number points back to it. So it clears in O(1).
    nodes: Vec<Id>,
    numbers: Vec<u32>,
    local: Local,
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
        self.local.targets.clear();
        self.local.starts.clear();
        self.local.starts.push(0);
        while let Some(&from) = self.nodes.get(self.local.node_count()) {
            for &to in edges.successors(from) {
                step();
                if inside(to) {
                    self.add(to);
                    self.local.targets.push(self.numbers[to.to_index()]);
                } else {
                    self.exits.push((from, to));
                }
            }
            self.local.starts.push(self.local.targets.len() as u32);
        }
        self.nodes.len() + self.local.targets.len() + self.exits.len()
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
