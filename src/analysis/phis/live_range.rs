//! Pruned placement for a variable whose live range is short, as most are.
//!
//! Take the live range as a graph of its own, entered through the definitions. A node needs a phi
//! just if disjoint paths reach it from two of them, that is, if only the root dominates it there.

use super::PhiPlacement;
use super::pruning::predecessors;
use crate::DominatorTree;
use crate::graph::lists::Column;
use crate::graph::search::Pre;
use crate::graph::{Graph, Node};
use alloc::vec::Vec;

/// How many edges of a live range are walked, for each definition and use.
const PATIENCE: usize = 16;

/// Node 0 is the root. The ends of the defining nodes follow, then the starts of the live ones.
#[derive(Clone, Debug, Default)]
pub(super) struct LiveRange {
    live: Vec<Pre>,
    /// Each node's numbers here, valid only while it is marked as defining or walked.
    ends: Column<Pre, u32>,
    starts: Column<Pre, u32>,
    edges: Vec<(u32, u32)>,
    graph: Graph,
    tree: DominatorTree<u32>,
}

impl<N: Node> PhiPlacement<N> {
    /// Returns whether the live range was short enough, and so the phis are placed.
    pub(super) fn place_in_live_range(&mut self) -> bool {
        let is_whole = self.walk_live_range();
        let LiveRange {
            live,
            starts,
            edges,
            graph,
            tree,
            ..
        } = &mut self.live_range;
        let nodes = 1 + self.definitions.len() + live.len();
        // With one edge into each node, nothing joins.
        if is_whole && edges.len() >= nodes {
            graph.set_edges(nodes, edges);
            tree.compute(graph);
            self.phis
                .extend(live.iter().filter(|&&v| tree.idom(starts[v]) == Some(0)));
        }
        live.drain(..).for_each(|v| self.marks[v].walked = false);
        is_whole
    }

    /// Gives up on a long range, and on one that reaches the entry.
    fn walk_live_range(&mut self) -> bool {
        let LiveRange {
            live,
            ends,
            starts,
            edges,
            ..
        } = &mut self.live_range;
        ends.make_room(self.frontiers.tree.len());
        starts.make_room(self.frontiers.tree.len());
        edges.clear();
        for (number, &v) in (1..).zip(&self.definitions) {
            ends[v] = number;
            edges.push((0, number));
        }
        let first_start = 1 + self.definitions.len();
        let mut start_of = |v: Pre, marks: &mut Column<Pre, super::Marks>, live: &mut Vec<Pre>| {
            if !core::mem::replace(&mut marks[v].walked, true) {
                starts[v] = (first_start + live.len()) as u32;
                live.push(v);
            }
            starts[v]
        };
        self.live_in
            .iter()
            .for_each(|&v| _ = start_of(v, &mut self.marks, live));

        let (most_edges, mut done) = (PATIENCE * (self.definitions.len() + self.live_in.len()), 0);
        while let Some(&v) = live.get(done) {
            if v == Pre::ROOT || edges.len() + self.sources[v].len() > most_edges {
                return false;
            }
            for from in predecessors(&self.frontiers, &self.sources, v) {
                let from = if self.marks[from].defines {
                    ends[from]
                } else {
                    start_of(from, &mut self.marks, live)
                };
                edges.push((from, (first_start + done) as u32));
            }
            done += 1;
        }
        true
    }
}
