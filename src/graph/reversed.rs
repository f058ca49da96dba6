//! The reachable part of a graph, reversed and entered at a virtual exit.

use super::search::Numbering;
use super::storage::{Chains, Column};
use super::{FlowGraph, Id, Node};
use alloc::vec::Vec;

/// The graph whose dominators are another's post-dominators. The exit is the last node.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reversed {
    exit: Id,
    targets: Chains<Id, Id>,
    /// The nodes that the original entry reaches.
    reached: Vec<Id>,
    is_flooded: Column<Id, bool>,
    stack: Vec<Id>,
    candidates: Vec<Id>,
}

impl Reversed {
    /// Reverses `graph`, with an edge from the exit to each node that has no successors.
    pub fn compute<G: FlowGraph>(&mut self, graph: &G) {
        assert!(graph.node_count() < u32::MAX as usize - 1, "too many nodes");
        self.exit = Id::from_index(graph.node_count());
        self.targets.reset(graph.node_count() + 1);
        self.reached.clear();
        let Some(entry) = graph.entry().map(Id::of) else {
            return;
        };

        // A breadth-first search, in which a node is new while no edge leads to it.
        self.reached.push(entry);
        let mut done = 0;
        while let Some(&node) = self.reached.get(done) {
            done += 1;
            let mut has_successors = false;
            for successor in graph.successors(node.node()).map(Id::of) {
                assert!(successor < self.exit, "an edge leaves the graph");
                if self.targets.is_empty(successor) && successor != entry {
                    self.reached.push(successor);
                }
                self.targets.push(successor, node);
                has_successors = true;
            }
            if !has_successors {
                self.targets.push(self.exit, node);
            }
        }
    }

    /// How many nodes the exit will reach once endless loops are connected, itself included.
    pub fn live_count(&self) -> usize {
        self.reached.len() + 1
    }

    /// Connects each strongly connected region without a way out to the exit, through the node
    /// that comes last in `forward`'s reverse postorder. That node is the source of a back edge.
    pub fn connect_endless_loops(&mut self, forward: &Numbering) {
        // A sweep starts a flood at the first node that it meets in each such region, and at some
        // nodes that only lead to one. The flood of that region comes later, so a second sweep
        // in the opposite order covers those before it meets them.
        self.candidates.clear();
        self.restart_floods();
        for &node in forward.postorder() {
            if self.flood(node) {
                self.candidates.push(node);
            }
        }
        self.restart_floods();
        while let Some(node) = self.candidates.pop() {
            if self.flood(node) {
                self.targets.push(self.exit, node);
            }
        }
    }

    fn restart_floods(&mut self) {
        self.is_flooded.reset(self.node_count(), false);
        self.flood(self.exit);
    }

    /// Marks all that `start` reaches. Returns whether `start` was unmarked.
    fn flood(&mut self, start: Id) -> bool {
        let is_new = !self.is_flooded[start];
        self.stack.push(start);
        while let Some(node) = self.stack.pop() {
            if !self.is_flooded[node] {
                self.is_flooded[node] = true;
                self.stack.extend(self.targets.get(node));
            }
        }
        is_new
    }
}

impl FlowGraph for Reversed {
    type Node = Id;

    fn entry(&self) -> Option<Id> {
        Some(self.exit)
    }

    fn node_count(&self) -> usize {
        self.exit.to_index() + 1
    }

    #[inline]
    fn successors(&self, node: Id) -> impl Iterator<Item = Id> {
        self.targets.get(node)
    }
}
