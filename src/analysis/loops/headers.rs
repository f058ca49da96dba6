//! Each node's loop header, found by merging chains of headers, after Wei, Mao, Zou and Chen.
//!
//! The nodes stand in a tree, in which a loop's header is an ancestor of all its nodes. A node is in
//! the loop of each ancestor that it can reach without passing an earlier one. So the source of an
//! edge takes on those headers of the target that are its own ancestors.
//!
//! ```text
//!   1 -> 2 -> 3 -> 4      At 4, the edge to 2 makes 2 its header. The edge to 1 then goes in
//!   ^    ^         |      behind that: 2 gets the header 1. Next, 3 takes the header of 4.
//!   '----'---------'
//! ```
//!
//! The invariant: from any node, the headers found so far form one chain, from the innermost out.
//! Merging two chains takes a step or two on real code, but deep nests can make it quadratic. So
//! the steps have a linear budget, and [`Nesting`](super::nesting::Nesting) takes over past it.
//!
//! On a depth-first search tree this gives Havlak's loops, and on the dominator tree the natural ones.

use crate::graph::search::Pre;
use crate::graph::{Id, Node};
use core::ops::Range;

/// The budget: how many steps along chains of headers each edge pays for.
pub(super) const STEPS_PER_EDGE: usize = 4;

/// A node of the tree, in preorder. The root is a virtual node before the entry, so that the entry
/// too can head a loop.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Visit {
    pub node: Id,
    /// The header of the innermost loop that this node is in and does not head, or else the root.
    pub header: Pre,
    /// The first number after its descendants.
    pub end: Pre,
    /// Its range of the copied edges.
    pub first_edge: u32,
    pub end_edge: u32,
    pub is_header: bool,
    pub is_latch: bool,
}

impl Visit {
    #[inline]
    pub fn edges(&self) -> Range<usize> {
        self.first_edge as usize..self.end_edge as usize
    }
}

/// What a pass over the edges learned, besides the visits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outcome {
    /// How many nodes were reached, with the root.
    pub len: usize,
    pub has_loop: bool,
    /// If not, the headers are incomplete, and the graph may be irreducible all the same.
    pub is_within_budget: bool,
    pub is_reducible: bool,
}

/// Puts `source` in the loop of its ancestor `header`, and in those around it. Returns how many
/// steps that took.
#[inline]
pub(super) fn join_loop(visits: &mut [Visit], source: Pre, mut header: Pre) -> usize {
    let mut steps = 0;
    // Both chains are ancestors of `source`, where a later node heads a more deeply nested loop.
    let mut inner = source;
    while header != Pre::ROOT && header != inner {
        let next = visits[inner.to_index()].header;
        if next < header {
            visits[inner.to_index()].header = header;
            inner = header;
            header = next;
        } else {
            inner = next;
        }
        steps += 1;
    }
    steps
}
