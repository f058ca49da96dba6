//! The reachable part of a graph, reversed and entered at a virtual exit.

use super::predecessors::Predecessors;
use super::search::Numbering;
use super::storage::{Column, Heap, Memory};
use super::{FlowGraph, Id, Node};
use alloc::vec::Vec;

/// The graph whose dominators are another's post-dominators. The exit is the last node.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reversed<M: Memory = Heap> {
    exit: Id,
    edges: Predecessors<M>,
    is_flooded: Column<Id, bool>,
    stack: Vec<Id>,
    candidates: Vec<Id>,
}

impl<M: Memory> Reversed<M> {
    /// Reverses `graph`, with an edge from the exit to each of `exits` that the entry reaches. By
    /// default those are the nodes without successors.
    pub fn compute<G: FlowGraph>(&mut self, graph: &G, exits: Option<&[Id]>) {
        self.edges.compute(graph, exits.is_none());
        self.exit = Id::from_index(graph.node_count());
        for &node in exits.unwrap_or_default() {
            if node < self.exit && self.edges.is_reached(node.to_index()) {
                self.edges.sources.push(self.exit, node);
            }
        }
    }

    /// How many nodes the exit will reach once endless loops are connected, itself included.
    pub fn live_count(&self) -> usize {
        self.edges.reached.len() + 1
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
                self.edges.sources.push(self.exit, node);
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
                self.stack.extend(self.edges.sources.get(node));
            }
        }
        is_new
    }
}

impl<M: Memory> FlowGraph for Reversed<M> {
    type Node = Id;

    fn entry(&self) -> Option<Id> {
        Some(self.exit)
    }

    fn node_count(&self) -> usize {
        self.exit.to_index() + 1
    }

    #[inline]
    fn successors(&self, node: Id) -> impl Iterator<Item = Id> {
        self.edges.sources.get(node)
    }
}
