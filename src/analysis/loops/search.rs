//! One depth-first search that also finds the [`headers`](super::headers) of Havlak's loops.

use super::headers::{Outcome, STEPS_PER_EDGE, Visit, join_loop};
use crate::graph::search::Pre;
use crate::graph::storage::{Buffer, Column, Memory};
use crate::graph::{FlowGraph, Id, Node};
use core::iter::from_fn;
use core::mem::replace;

/// Where the search stands at one node.
#[derive(Clone, Copy, Debug, Default)]
struct Frame {
    parent: Pre,
    next_edge: u32,
    /// The node that was finished just before it, or the root for none.
    finished_before: Pre,
}

#[derive(Clone, Debug, Default)]
pub(super) struct LoopSearch<M: Memory> {
    pub number: Column<Id, Pre, M>,
    frames: Column<Pre, Frame, M>,
}

impl<M: Memory> LoopSearch<M> {
    /// `visits` has room for all nodes and the root. A node's `end` is `Pre::NONE` while it is on
    /// the path.
    pub fn run<G: FlowGraph>(
        &mut self,
        graph: &G,
        visits: &mut [Visit],
        targets: &mut M::Edges<Id>,
    ) -> Outcome {
        self.number.reset(graph.node_count(), Pre::NONE);
        let number = &mut *self.number;
        let mut walk = Walk {
            frames: self.frames.make_room(visits.len()),
            visits,
            targets,
            edge_count: 0,
            steps: 0,
            outcome: Outcome {
                len: 0,
                has_loop: false,
                is_within_budget: true,
                is_reducible: true,
            },
        };

        let mut last_finished = Pre::ROOT;
        let mut v = walk.enter(Id::default(), Pre::ROOT, graph.entry().into_iter());
        loop {
            let frame = &mut walk.frames[v.to_index()];
            if frame.next_edge < walk.visits[v.to_index()].end_edge {
                let node = walk.targets[frame.next_edge as usize];
                frame.next_edge += 1;
                let target = number[node.to_index()];
                if target == Pre::NONE {
                    v = walk.enter(node, v, graph.successors(node.node()));
                    number[node.to_index()] = v;
                } else {
                    walk.take_edge(v, target);
                }
                continue;
            }
            frame.finished_before = replace(&mut last_finished, v);
            if v == Pre::ROOT {
                return walk.outcome;
            }
            let child = replace(&mut v, frame.parent);
            walk.visits[child.to_index()].end = Pre(walk.outcome.len as u32);
            walk.take_edge(v, child);
        }
    }

    /// Without the root.
    #[inline]
    pub fn reverse_postorder(&self) -> impl Iterator<Item = Pre> {
        let frames = &*self.frames;
        let mut v = Pre::ROOT;
        from_fn(move || {
            v = frames[v.to_index()].finished_before;
            (v != Pre::ROOT).then_some(v)
        })
    }
}

/// A search in progress.
struct Walk<'a, B> {
    visits: &'a mut [Visit],
    frames: &'a mut [Frame],
    targets: &'a mut B,
    edge_count: usize,
    steps: usize,
    outcome: Outcome,
}

impl<B: Buffer<Id>> Walk<'_, B> {
    /// Gives `node` the next number, and copies its edges.
    #[inline(always)]
    fn enter(&mut self, node: Id, parent: Pre, successors: impl Iterator<Item: Node>) -> Pre {
        let v = self.outcome.len;
        self.outcome.len += 1;
        let next_edge = self.edge_count as u32;
        for successor in successors {
            self.targets.push(Id::of(successor));
            self.edge_count += 1;
        }
        assert!(self.edge_count < u32::MAX as usize, "too many edges");
        self.visits[v] = Visit {
            node,
            end: Pre::NONE,
            first_edge: next_edge,
            end_edge: self.edge_count as u32,
            ..Visit::default()
        };
        self.frames[v] = Frame {
            parent,
            next_edge,
            finished_before: Pre::ROOT,
        };
        Pre(v as u32)
    }

    /// Puts `source` in each loop that holds `target` and whose header is on the path.
    #[inline(always)]
    fn take_edge(&mut self, source: Pre, target: Pre) {
        let mut header = target;
        if self.is_on_path(target) {
            self.visits[target.to_index()].is_header = true;
            self.visits[source.to_index()].is_latch = true;
            self.outcome.has_loop = true;
        } else {
            header = self.visits[target.to_index()].header;
        }
        if header == Pre::ROOT || !self.outcome.is_within_budget {
            return;
        }
        while !self.is_on_path(header) {
            // The edge enters the middle of a finished loop.
            self.outcome.is_reducible = false;
            header = self.visits[header.to_index()].header;
            self.steps += 1;
        }
        self.steps += join_loop(self.visits, source, header);
        self.outcome.is_within_budget = self.steps <= STEPS_PER_EDGE * self.edge_count;
    }

    #[inline(always)]
    fn is_on_path(&self, v: Pre) -> bool {
        self.visits[v.to_index()].end == Pre::NONE
    }
}
