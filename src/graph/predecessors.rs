//! The edges of a graph's reachable part, by target.

use super::storage::{Buffer, Chains, Memory};
use super::{FlowGraph, Id};

#[derive(Clone, Debug, Default)]
pub(crate) struct Predecessors<M: Memory> {
    /// One more key than the graph has nodes, for a virtual exit.
    pub sources: Chains<Id, Id, M>,
    /// The nodes that the entry reaches, from the entry on.
    pub reached: M::Nodes<Id>,
}

impl<M: Memory> Predecessors<M> {
    /// With `connects_sinks`, each node without successors gets an edge to the virtual exit.
    #[inline]
    pub fn compute(&mut self, graph: &impl FlowGraph, connects_sinks: bool) {
        assert!(graph.node_count() < u32::MAX as usize - 1, "too many nodes");
        let exit = Id::of(graph.node_count());
        self.sources.reset(graph.node_count() + 1);
        self.reached.clear_for(graph.node_count());
        let Some(entry) = graph.entry().map(Id::of) else {
            return;
        };

        // A breadth-first search, in which a node is new while no edge leads to it.
        self.reached.push(entry);
        let mut sources = self.sources.writer();
        let mut done = 0;
        while let Some(&node) = self.reached.get(done) {
            done += 1;
            let mut is_sink = true;
            for successor in graph.successors(node.node()).map(Id::of) {
                assert!(successor < exit, "an edge leaves the graph");
                if sources.push(successor, node) && successor != entry {
                    self.reached.push(successor);
                }
                is_sink = false;
            }
            if is_sink && connects_sinks {
                sources.push(exit, node);
            }
        }
    }

    /// Whether the entry reaches `node`, which may be any number. The virtual exit counts once it
    /// has an edge.
    #[inline]
    pub fn is_reached(&self, node: usize) -> bool {
        let Some(entry) = self.reached.first() else {
            return false;
        };
        let id = Id::of(node);
        node < self.sources.key_count() && (id == *entry || !self.sources.is_empty(id))
    }
}
