//! Finds each node's enclosing loop header: Havlak's forest, in O(m log n) by Ramalingam's repair.

use crate::dom::sets::DisjointSets;
use crate::graph::search::{Pre, SearchTree};
use crate::graph::storage::{Column, Lists};
use alloc::vec::Vec;

#[derive(Clone, Debug, Default)]
pub(super) struct Nesting {
    path: Vec<Pre>,
    keyed_edges: Vec<(Pre, (Pre, Pre))>,
    /// The edges by the nearest common ancestor of their ends in the search tree.
    edges_at: Lists<Pre, (Pre, Pre)>,
    /// Collapses each loop found so far into its header.
    loops: DisjointSets<Pre>,
    /// Lists of the sources of the edges into each collapsed node, as the first link and the links.
    incoming: Column<Pre, Option<u32>>,
    links: Vec<(Pre, Option<u32>)>,
    worklist: Vec<Pre>,
}

impl Nesting {
    /// Makes each node's parent in `search` the header of the innermost loop that it is in and
    /// does not head, or else the root. `edges` come by source in preorder.
    pub fn compute(&mut self, search: &mut SearchTree, edges: impl Iterator<Item = (Pre, Pre)>) {
        self.sort_edges(search, edges);
        self.loops.reset(search.len());
        self.incoming.reset(search.len(), None);
        self.links.clear();
        for header in search.below_root().rev() {
            search.set_idom(header, Pre::ROOT);
            // An edge can lie in this header's loop only if both ends descend from the header.
            // Hiding it until then is what keeps it from being looked at once for each loop.
            for &(from, to) in &self.edges_at[header] {
                let first = &mut self.incoming[self.loops.find(to)];
                self.links
                    .push((from, first.replace(self.links.len() as u32)));
            }
            self.worklist.push(header);
            while let Some(member) = self.worklist.pop() {
                while let Some(link) = self.incoming[member] {
                    let (from, next) = self.links[link as usize];
                    self.incoming[member] = next;
                    let from = self.loops.find(from);
                    if from != header {
                        self.loops.union(header, from);
                        search.set_idom(from, header);
                        self.worklist.push(from);
                    }
                }
            }
        }
    }

    fn sort_edges(&mut self, search: &SearchTree, edges: impl Iterator<Item = (Pre, Pre)>) {
        self.keyed_edges.clear();
        self.path.clear();
        for (from, to) in edges {
            while self
                .path
                .pop_if(|last| !search.is_ancestor(*last, from) || *last == from)
                .is_some()
            {}
            self.path.push(from);
            // The target is a descendant, or else earlier ancestors of the source are its own too.
            let meeting = self.path[self.path.partition_point(|&ancestor| ancestor <= to) - 1];
            self.keyed_edges.push((meeting, (from, to)));
        }
        self.edges_at.group(search.len(), &self.keyed_edges);
    }
}
