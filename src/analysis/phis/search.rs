//! Iterated frontiers without the frontiers, after Sreedhar and Gao.
//!
//! The frontier of a node is where edges leave its subtree. So take the definitions from the bottom
//! of the tree up, and search each one's subtree for such edges, skipping the subtrees that have
//! been searched already. [`Crossings`] finds the edges without a walk.
//!
//! In decreasing preorder no node comes after its ancestor, not even a phi that joins the queue on
//! the way: whatever strictly dominates a phi also strictly dominates the node that caused it.

use crate::analysis::index::crossings::{Crossings, Report};
use crate::analysis::index::edges::Edges;
use crate::analysis::index::nearest::Nearest;
use crate::dom::shape::Shape;
use crate::graph::search::Pre;
use crate::graph::storage::{Memory, NodeSet};
use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::ops::Range;

/// Subtrees outside which no phi is needed.
///
/// A use cannot see past a definition that dominates it. In a nest of loops, this keeps the search
/// for an inner loop's counter away from the headers of all the loops around it.
#[derive(Clone, Debug, Default)]
pub(super) struct Scopes {
    definitions: Nearest,
    roots: Nearest,
}

impl Scopes {
    /// Returns whether a definition dominates each use. If not, there are no scopes.
    pub fn find(&mut self, tree: &Shape, definitions: &[Pre], uses: &[Pre]) -> bool {
        self.definitions.choose(tree, definitions.iter().copied());
        let mut roots = uses.iter().map(|&v| self.definitions.above(tree, v));
        self.roots.choose_outermost(tree, roots.clone().flatten());
        roots.all(|root| root.is_some())
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct FrontierSearch {
    /// Built when a graph's first search starts, which for most graphs is never.
    crossings: Crossings,
    has_crossings: bool,
    queue: BinaryHeap<Pre>,
    /// The node whose subtree is being searched.
    current: Pre,
    /// Edges with a key below this leave its scope, and are not even looked at.
    floor: u32,
    /// The edges of its subtree that remain.
    ranges: Vec<Range<usize>>,
    /// The edges found so far, and for each the latest searched subtree that holds it.
    found: NodeSet<usize>,
    found_under: Vec<Pre>,
}

impl FrontierSearch {
    pub fn forget_graph(&mut self) {
        self.has_crossings = false;
    }

    pub fn start(&mut self, tree: &Shape, edges: &Edges<impl Memory>) {
        if !self.has_crossings {
            let edges = edges.all().map(|edge| (edge.from, edge.to));
            self.crossings.compute(tree, Report::FirstEdge, edges);
            self.has_crossings = true;
        }
        self.queue.clear();
        self.ranges.clear();
        self.found.clear();
        self.found_under.clear();
    }

    /// Asks for the frontier of `v` too. No node may be added twice.
    pub fn enqueue(&mut self, v: Pre) {
        self.queue.push(v);
    }

    /// Another node in the frontier of one that was enqueued. It may repeat, once for each edge.
    pub fn next_join(&mut self, tree: &Shape, scopes: Option<&Scopes>) -> Option<Pre> {
        loop {
            let Some(range) = self.ranges.pop() else {
                let next = self.queue.pop()?;
                self.enter(tree, next, scopes);
                continue;
            };
            let found = self
                .crossings
                .find_from(tree, range.clone(), self.current, self.floor);
            let Some(edge) = found else { continue };

            if let Some(position) = self.found.position(edge) {
                let searched = core::mem::replace(&mut self.found_under[position], self.current);
                self.skip(range, self.crossings.range(tree, searched));
            } else {
                self.found.insert(edge);
                self.found_under.push(self.current);
                self.skip(range, edge..edge + 1);
                return Some(self.crossings.edges[edge].to);
            }
        }
    }

    fn enter(&mut self, tree: &Shape, v: Pre, scopes: Option<&Scopes>) {
        self.current = v;
        self.floor = match scopes.map(|scopes| scopes.roots.above(tree, v)) {
            None => 0,
            Some(Some(root)) => root.0 + 1,
            Some(None) => return,
        };
        self.ranges.push(self.crossings.range(tree, v));
    }

    /// Leaves the parts of `range` on either side of `done` to be searched.
    fn skip(&mut self, range: Range<usize>, done: Range<usize>) {
        self.ranges.push(range.start..done.start);
        self.ranges.push(done.end..range.end);
    }
}
