//! Giving each irreducible loop a single entry, without copying a node.
//!
//! The loop gets a *dispatcher* for its new header. An edge into the loop, or back to its old header,
//! sets the selector to its target's number and goes to the dispatcher of the outermost loop that it
//! enters. A dispatcher has one *case* for each of the loop's children that holds an entry: a node, or
//! an inner loop, which may dispatch again.
//!
//! ```text
//!      0           0 sets the selector to 0 or to 1, and goes to the dispatcher.
//!     / \          That goes to a if the selector is below 1, and else to b.
//!    a = b         b goes back to it with the selector at 0. The edge from a to b stays.
//! ```
//!
//! Entries are numbered in the preorder of the loop forest, so a case is a range of numbers, and a
//! dispatcher is a binary search. Each node and loop has one parent, so there are O(n) tests in all.

use super::flow::Vertex;
use crate::analysis::{Loop, LoopForest, LoopId};
use crate::graph::storage::{Column, Lists};
use crate::graph::{Compact, FlowGraph, Node};
use alloc::vec::Vec;
use core::ops::Range;

/// Deeper than any loop.
const NOT_ENTERED: usize = usize::MAX;

#[derive(Clone, Copy, Debug)]
struct LoopState {
    /// Its dispatcher, or if it needs none its header.
    top: Vertex,
    /// A loop around it, chosen as in Myers's skew-binary lists: climbing takes O(log n) steps.
    skip: LoopId,
    /// The least `Dispatch::entered_at` of its nodes.
    entered_at: usize,
}

#[derive(Clone, Copy, Debug)]
struct Case {
    first_selector: u32,
    target: Vertex,
}

/// A test that is yet to be made, for these cases of the current dispatcher.
#[derive(Clone, Debug)]
struct PendingTest {
    vertex: Vertex,
    cases: Range<usize>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Dispatch {
    /// The number of each entry.
    pub selectors: Column<Vertex, u32>,
    /// What each test compares the selector with.
    pub pivots: Vec<u32>,
    loops: Vec<LoopState>,
    /// By node, the depth of the outermost loop whose dispatcher must lead to it.
    entered_at: Column<Vertex, usize>,
    ungrouped_cases: Vec<(LoopId, Case)>,
    cases: Lists<LoopId, Case>,
    pending: Vec<PendingTest>,
    edges: Vec<(Vertex, Vertex)>,
}

impl Dispatch {
    /// Makes `reducible` a copy of `graph` with the tests after its nodes.
    pub fn compute(
        &mut self,
        graph: &Compact<Vertex>,
        forest: &LoopForest<Vertex>,
        reducible: &mut Compact<Vertex>,
    ) {
        let node_count = graph.node_count();
        self.add_dispatchers(node_count, forest);
        self.redirect_edges(graph, forest);
        self.find_cases(node_count, forest);
        for found in forest.loops().filter(|found| found.is_irreducible()) {
            self.add_tests(node_count, found.id());
        }
        reducible.set_edges(node_count + self.pivots.len(), &self.edges);
    }

    fn add_dispatchers(&mut self, node_count: usize, forest: &LoopForest<Vertex>) {
        self.pivots.clear();
        self.loops.clear();
        for found in forest.loops() {
            let top = if found.is_irreducible() {
                new_test(&mut self.pivots, node_count)
            } else {
                found.header()
            };
            let skip = found.parent().map_or(found, |parent| {
                let once = self.skip(forest, parent);
                let twice = self.skip(forest, once);
                let are_alike = parent.depth() - once.depth() == once.depth() - twice.depth();
                if are_alike { twice } else { parent }
            });
            self.loops.push(LoopState {
                top,
                skip: skip.id(),
                entered_at: NOT_ENTERED,
            });
        }
    }

    fn skip<'a>(&self, forest: &'a LoopForest<Vertex>, from: Loop<Vertex>) -> Loop<'a, Vertex> {
        let id = self.loops[from.id().index()].skip;
        forest.get(id).expect("it is a loop of this forest")
    }

    fn redirect_edges(&mut self, graph: &Compact<Vertex>, forest: &LoopForest<Vertex>) {
        self.entered_at.reset(graph.node_count(), NOT_ENTERED);
        self.edges.clear();
        for from in (0..graph.node_count()).map(Vertex::from_index) {
            for to in graph.successors(from) {
                let entered = self.entered_loop(forest, from, to);
                let Some(entered) = entered.filter(|found| found.is_irreducible()) else {
                    self.edges.push((from, to));
                    continue;
                };
                self.edges
                    .push((from, self.loops[entered.id().index()].top));
                self.entered_at[to] = self.entered_at[to].min(entered.depth());
            }
        }
    }

    /// The outermost loop that an edge enters, or the one that it continues.
    fn entered_loop<'a>(
        &self,
        forest: &'a LoopForest<Vertex>,
        from: Vertex,
        to: Vertex,
    ) -> Option<Loop<'a, Vertex>> {
        let mut entered = forest.innermost(to)?;
        if entered.contains(from) {
            return (entered.header() == to).then_some(entered);
        }
        while let Some(parent) = entered.parent()
            && !parent.contains(from)
        {
            let far = self.skip(forest, entered);
            entered = if far.contains(from) { parent } else { far };
        }
        Some(entered)
    }

    fn find_cases(&mut self, node_count: usize, forest: &LoopForest<Vertex>) {
        for v in (0..node_count).map(Vertex::from_index) {
            if let Some(found) = forest.innermost(v) {
                self.note_entry(found.id(), self.entered_at[v]);
            }
        }
        for found in forest.loops().rev() {
            if let Some(parent) = found.parent() {
                self.note_entry(parent.id(), self.loops[found.id().index()].entered_at);
            }
        }

        self.selectors.make_room(node_count);
        self.ungrouped_cases.clear();
        let mut first_selector = 0;
        let outermost = forest.loops().filter(|found| found.depth() == 1);
        for v in outermost.flat_map(Loop::nodes) {
            let found = forest.innermost(v).expect("it is in a loop");
            let state = self.loops[found.id().index()];
            if found.header() == v
                && let Some(parent) = found.parent()
                && state.entered_at <= parent.depth()
            {
                let case = Case {
                    first_selector,
                    target: state.top,
                };
                self.ungrouped_cases.push((parent.id(), case));
            }
            if self.entered_at[v] != NOT_ENTERED {
                let case = Case {
                    first_selector,
                    target: v,
                };
                self.ungrouped_cases.push((found.id(), case));
                self.selectors[v] = first_selector;
                first_selector += 1;
            }
        }
        self.cases.group(self.loops.len(), &self.ungrouped_cases);
    }

    fn note_entry(&mut self, id: LoopId, depth: usize) {
        let state = &mut self.loops[id.index()];
        state.entered_at = state.entered_at.min(depth);
    }

    /// An irreducible loop has at least two cases.
    fn add_tests(&mut self, node_count: usize, id: LoopId) {
        let cases = &self.cases[id];
        self.pending.push(PendingTest {
            vertex: self.loops[id.index()].top,
            cases: 0..cases.len(),
        });
        while let Some(test) = self.pending.pop() {
            let middle = test.cases.start.midpoint(test.cases.end);
            self.pivots[test.vertex.to_index() - node_count] = cases[middle].first_selector;
            for half in [test.cases.start..middle, middle..test.cases.end] {
                if half.len() == 1 {
                    self.edges.push((test.vertex, cases[half.start].target));
                } else {
                    let vertex = new_test(&mut self.pivots, node_count);
                    self.edges.push((test.vertex, vertex));
                    self.pending.push(PendingTest {
                        vertex,
                        cases: half,
                    });
                }
            }
        }
    }
}

fn new_test(pivots: &mut Vec<u32>, node_count: usize) -> Vertex {
    pivots.push(0);
    Vertex::from_index(node_count + pivots.len() - 1)
}
