//! A private copy of the graph's reachable part, which is made reducible if it is not.

use super::dispatch::Dispatch;
use crate::analysis::LoopForest;
use crate::graph::storage::Column;
use crate::graph::{Compact, FlowGraph, Id, Node};
use alloc::vec::Vec;
use core::mem::swap;

/// A reachable node of the graph, or after those a test of the selector. The entry is the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Vertex(pub u32);
cranelift_entity::entity_impl!(Vertex);
crate::entity_node!(Vertex);

const UNREACHED: Vertex = Vertex(u32::MAX);

#[derive(Clone, Copy, Debug)]
pub(super) enum Kind {
    Node(Id),
    /// It takes its first edge if the selector is less than this, and else its second.
    Test(u32),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Flow {
    pub graph: Compact<Vertex>,
    pub loops: LoopForest<Vertex>,
    pub has_selector: bool,
    nodes: Vec<Id>,
    vertices: Column<Id, Vertex>,
    /// If there is a selector, the graph as it was before.
    irreducible: Compact<Vertex>,
    dispatch: Dispatch,
}

impl Flow {
    pub fn compute(&mut self, graph: &impl FlowGraph) {
        self.copy(graph);
        self.loops.compute(&self.graph);
        self.has_selector = !self.loops.is_reducible();
        if self.has_selector {
            swap(&mut self.graph, &mut self.irreducible);
            self.dispatch
                .compute(&self.irreducible, &self.loops, &mut self.graph);
            self.loops.compute(&self.graph);
        }
    }

    #[inline]
    pub fn successors(&self, v: Vertex) -> &[Vertex] {
        &self.graph.successors[v]
    }

    #[inline]
    pub fn kind(&self, v: Vertex) -> Kind {
        match self.nodes.get(v.to_index()) {
            Some(&node) => Kind::Node(node),
            None => Kind::Test(self.dispatch.pivots[v.to_index() - self.nodes.len()]),
        }
    }

    /// What an edge of a node must set the selector to, if it now leads to a test.
    #[inline]
    pub fn selector(&self, from: Vertex, index: usize) -> Option<u32> {
        if !self.has_selector {
            return None;
        }
        let target = self.irreducible.successors[from][index];
        (self.successors(from)[index] != target).then(|| self.dispatch.selectors[target])
    }

    /// A breadth-first search, so that the successors of a node are numbered in their order.
    fn copy(&mut self, graph: &impl FlowGraph) {
        assert!(graph.node_count() < u32::MAX as usize / 2, "too many nodes");
        self.vertices.reset(graph.node_count(), UNREACHED);
        self.nodes.clear();
        self.graph.successors.clear();
        self.graph.entry = graph.entry().map(|entry| self.vertex(Id::of(entry)));
        let mut done = 0;
        while let Some(&node) = self.nodes.get(done) {
            for successor in graph.successors(node.node()) {
                let target = self.vertex(Id::of(successor));
                self.graph.successors.push(target);
            }
            self.graph.successors.end_list();
            done += 1;
        }
    }

    #[inline]
    fn vertex(&mut self, node: Id) -> Vertex {
        let vertex = &mut self.vertices[node];
        if *vertex == UNREACHED {
            *vertex = Vertex::from_index(self.nodes.len());
            self.nodes.push(node);
        }
        *vertex
    }
}
