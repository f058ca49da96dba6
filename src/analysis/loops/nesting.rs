//! Each node's loop header in O(m log n) on any graph: Havlak's method, with Ramalingam's repair.
//!
//! Headers are taken from the last in preorder to the first, so inner loops come before outer
//! ones. A walk backward from a header's back edges finds its loop, which then collapses into the
//! header. An edge can lie in a loop only if both of its ends descend from the header. It stays
//! hidden until then, which keeps it from being looked at once for each loop that it enters.

use super::headers::Visit;
use crate::dom::sets::DisjointSets;
use crate::graph::search::Pre;
use crate::graph::storage::{Chains, Lists};
use crate::graph::{Id, Node};
use alloc::vec::Vec;

#[derive(Clone, Copy, Debug)]
struct Edge {
    from: Pre,
    to: Pre,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Nesting {
    path: Vec<Pre>,
    keyed_edges: Vec<(Pre, Edge)>,
    /// The edges by the nearest common ancestor of their ends in the tree.
    edges_at: Lists<Pre, Edge>,
    /// Collapses each loop found so far into its header.
    loops: DisjointSets<Pre>,
    /// By collapsed node, the sources of the edges into it that no walk has taken yet.
    incoming: Chains<Pre, Pre>,
    worklist: Vec<Pre>,
}

impl Nesting {
    /// Sets the header of each of the `visits`, whose edges lead to `targets`. `visit_of` gives a node's place
    /// among them.
    pub fn compute(&mut self, visits: &mut [Visit], targets: &[Id], visit_of: impl Fn(Id) -> Pre) {
        self.group_edges(visits, targets, visit_of);
        self.loops.reset(visits.len());
        self.incoming.reset(visits.len());
        for header in (1..visits.len() as u32).rev().map(Pre) {
            visits[header.to_index()].header = Pre::ROOT;
            for edge in &self.edges_at[header] {
                self.incoming.push(self.loops.find(edge.to), edge.from);
            }
            self.collapse_loop(visits, header);
        }
    }

    fn collapse_loop(&mut self, visits: &mut [Visit], header: Pre) {
        self.worklist.push(header);
        while let Some(member) = self.worklist.pop() {
            while let Some(source) = self.incoming.pop(member) {
                let source = self.loops.find(source);
                if source != header {
                    self.loops.union(header, source);
                    visits[source.to_index()].header = header;
                    self.worklist.push(source);
                }
            }
        }
    }

    fn group_edges(&mut self, visits: &[Visit], targets: &[Id], visit_of: impl Fn(Id) -> Pre) {
        self.keyed_edges.clear();
        self.path.clear();
        for from in (1..visits.len() as u32).map(Pre) {
            while let Some(&last) = self.path.last()
                && visits[last.to_index()].end <= from
            {
                self.path.pop();
            }
            self.path.push(from);
            for &node in &targets[visits[from.to_index()].edges()] {
                let to = visit_of(node);
                // An earlier target shares the earlier ancestors. An edge to a later one may show at
                // its source: no header after that is an ancestor of both.
                let shared = self.path.partition_point(|&ancestor| ancestor <= to);
                let meeting = self.path[shared - 1];
                self.keyed_edges.push((meeting, Edge { from, to }));
            }
        }
        self.edges_at.group(visits.len(), &self.keyed_edges);
    }
}
