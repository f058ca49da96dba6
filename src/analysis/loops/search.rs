//! One depth-first search that also finds each node's loop header, after Wei, Mao, Zou and Chen.
//!
//! A node is in the loop of each ancestor that it can reach without passing an earlier one. So
//! when an edge is followed or backed over, its source takes on the headers of its target that are
//! still on the search's path.
//!
//! ```text
//!   1 -> 2 -> 3 -> 4      At 4, the edge to 2 makes 2 its header. The edge to 1 then goes in
//!   ^    ^         |      behind that: 2 gets the header 1. Backing up, 3 takes the header of 4.
//!   '----'---------'
//! ```
//!
//! The invariant: from any node, the headers found so far form one chain, from the innermost out.
//! Merging two chains takes a step or two on real code, but deep nests can make it quadratic. So
//! the steps have a linear budget, and [`Nesting`](super::nesting::Nesting) takes over past it.

use crate::graph::search::Pre;
use crate::graph::storage::{Column, Lists};
use crate::graph::{FlowGraph, Id};
use alloc::vec::Vec;

/// The budget: how many steps along chains of headers each edge pays for.
const STEPS_PER_EDGE: usize = 4;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Visit {
    pub node: Id,
    /// The header of the innermost loop that this node is in and does not head, or else the root.
    pub header: Pre,
    /// The first number after its descendants, or `Pre::NONE` while it is on the path.
    pub end: Pre,
    pub is_header: bool,
}

/// A node on the path, with the edges that it has yet to follow.
#[derive(Clone, Copy, Debug)]
struct Frame {
    v: Pre,
    next_edge: u32,
    end_edge: u32,
}

/// Its root is a virtual node before the entry, so that the entry too can head a loop.
#[derive(Clone, Debug, Default)]
pub(super) struct LoopSearch {
    pub number: Column<Id, Pre>,
    pub visits: Column<Pre, Visit>,
    pub successors: Lists<Pre, Id>,
    pub postorder: Vec<Pre>,
    pub found_loop: bool,
    path: Vec<Frame>,
    steps: usize,
}

impl LoopSearch {
    /// Returns whether the headers are complete. Everything else always is.
    pub fn run<G: FlowGraph>(&mut self, graph: &G) -> bool {
        self.start(graph.node_count());
        let mut within_budget = true;
        let mut frame = self.enter(Id::default(), graph.entry().into_iter());
        loop {
            let target = if frame.next_edge < frame.end_edge {
                let node = self.successors.item(frame.next_edge);
                frame.next_edge += 1;
                if self.number[node] == Pre::NONE {
                    self.path.push(frame);
                    frame = self.enter(node, graph.successors(node.node()));
                    self.number[node] = frame.v;
                    continue;
                }
                self.number[node]
            } else {
                let child = frame.v;
                self.visits[child].end = Pre(self.len() as u32);
                self.postorder.push(child);
                let Some(parent) = self.path.pop() else {
                    return within_budget;
                };
                frame = parent;
                child
            };

            if self.is_on_path(target) {
                self.visits[target].is_header = true;
                self.found_loop = true;
            }
            if self.found_loop && within_budget {
                self.inherit_headers(frame.v, target);
                within_budget = self.steps <= STEPS_PER_EDGE * self.successors.item_count();
            }
        }
    }

    /// How many nodes were reached, with the root.
    #[inline]
    pub fn len(&self) -> usize {
        self.successors.key_count()
    }

    #[inline]
    pub fn targets(&self, v: Pre) -> impl Iterator<Item = Pre> {
        self.successors[v].iter().map(|&node| self.number[node])
    }

    fn start(&mut self, node_count: usize) {
        assert!(node_count < u32::MAX as usize - 1, "too many nodes");
        self.number.reset(node_count, Pre::NONE);
        self.visits.make_room(node_count + 1);
        self.successors.clear();
        self.postorder.clear();
        self.path.clear();
        self.found_loop = false;
        self.steps = 0;
    }

    /// Gives `node` the next number, and copies its edges so that the graph is read only once.
    #[inline(always)]
    fn enter(&mut self, node: Id, successors: impl Iterator<Item: crate::Node>) -> Frame {
        let v = Pre(self.len() as u32);
        self.visits[v] = Visit {
            node,
            header: Pre::ROOT,
            end: Pre::NONE,
            is_header: false,
        };
        let next_edge = self.successors.item_count() as u32;
        for successor in successors {
            self.successors.push(Id::of(successor));
        }
        self.successors.end_list();
        Frame {
            v,
            next_edge,
            end_edge: self.successors.item_count() as u32,
        }
    }

    #[inline]
    fn is_on_path(&self, v: Pre) -> bool {
        self.visits[v].end == Pre::NONE
    }

    /// Puts `source` in each loop that holds `target` and whose header is on the path.
    #[inline]
    fn inherit_headers(&mut self, source: Pre, target: Pre) {
        let mut header = target;
        while !self.is_on_path(header) {
            header = self.visits[header].header;
            self.steps += 1;
        }

        // Both chains lie on the path, where a later node heads a more deeply nested loop.
        let mut inner = source;
        while header != Pre::ROOT && header != inner {
            let next = self.visits[inner].header;
            if next < header {
                self.visits[inner].header = header;
                inner = header;
                header = next;
            } else {
                inner = next;
            }
            self.steps += 1;
        }
    }
}
