//! The reachable part of a graph, reversed and entered at a virtual exit.

use super::search::Numbering;
use super::storage::Column;
use super::{FlowGraph, Id, Node};
use alloc::vec::Vec;
use core::iter::from_fn;

/// Ends a list of edges.
const END: u32 = u32::MAX;

/// The graph whose dominators are another's post-dominators. The exit is the last node.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reversed {
    first: Column<Id, u32>,
    /// Each edge's target, and the next edge with the same source.
    edges: Vec<(Id, u32)>,
    /// The nodes that the original entry reaches.
    reached: Vec<Id>,
    marks: Column<Id, bool>,
    stack: Vec<Id>,
    candidates: Vec<Id>,
}

impl Reversed {
    /// Reverses `graph`, with an edge from the exit to each node that has no successors.
    pub fn compute<G: FlowGraph>(&mut self, graph: &G) {
        assert!(graph.node_count() < u32::MAX as usize - 1, "too many nodes");
        self.first.reset(graph.node_count() + 1, END);
        self.edges.clear();
        self.reached.clear();
        let Some(entry) = graph.entry().map(Id::of) else {
            return;
        };
        self.reached.push(entry);
        let mut done = 0;
        while let Some(&node) = self.reached.get(done) {
            done += 1;
            let before = self.edges.len();
            for to in graph.successors(node.node()).map(Id::of) {
                assert!(to < self.exit(), "an edge leaves the graph");
                if self.first[to] == END && to != entry {
                    self.reached.push(to);
                }
                self.add_edge(to, node);
            }
            if self.edges.len() == before {
                self.add_edge(self.exit(), node);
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
                self.add_edge(self.exit(), node);
            }
        }
    }

    fn restart_floods(&mut self) {
        self.marks.reset(self.first.len(), false);
        self.flood(self.exit());
    }

    /// Marks all that `start` reaches. Returns whether `start` was unmarked.
    fn flood(&mut self, start: Id) -> bool {
        let fresh = !self.marks[start];
        self.stack.push(start);
        while let Some(node) = self.stack.pop() {
            if !core::mem::replace(&mut self.marks[node], true) {
                self.stack.extend(targets(&self.edges, self.first[node]));
            }
        }
        fresh
    }

    #[inline]
    fn exit(&self) -> Id {
        Id::from_index(self.first.len() - 1)
    }

    #[inline]
    fn add_edge(&mut self, from: Id, to: Id) {
        assert!(self.edges.len() < END as usize, "too many edges");
        let next = core::mem::replace(&mut self.first[from], self.edges.len() as u32);
        self.edges.push((to, next));
    }
}

#[inline]
fn targets(edges: &[(Id, u32)], mut edge: u32) -> impl Iterator<Item = Id> {
    from_fn(move || {
        let &(target, next) = edges.get(edge as usize)?;
        edge = next;
        Some(target)
    })
}

impl FlowGraph for Reversed {
    type Node = Id;

    fn entry(&self) -> Option<Id> {
        Some(self.exit())
    }

    fn node_count(&self) -> usize {
        self.first.len()
    }

    #[inline]
    fn successors(&self, node: Id) -> impl Iterator<Item = Id> {
        targets(&self.edges, self.first[node])
    }
}
