//! The [`headers`](super::headers) of the natural loops, in one pass up the dominator tree.
//!
//! The tree's preorder has the children of a node in reverse postorder. So in a reducible graph
//! every edge leads to a later node or to a dominator, and the headers of an edge's target are known
//! by the time that the pass, going backward, reaches the edge's source.

use super::headers::{Outcome, STEPS_PER_EDGE, Visit, join_loop};
use crate::dom::shape::View;
use crate::graph::search::Pre;
use crate::graph::storage::Buffer;
use crate::graph::{FlowGraph, Id, Node};

/// A node's place among the visits, which start with a virtual root.
#[inline]
pub(super) fn visit_of(v: Pre) -> Pre {
    Pre(v.0 + 1)
}

/// `visits` are blank, one for each node of the tree and one for the root. The headers are complete
/// only if the graph is reducible.
#[inline]
pub(super) fn find_headers(
    graph: &impl FlowGraph,
    tree: View,
    visits: &mut [Visit],
    targets: &mut impl Buffer<Id>,
) -> Outcome {
    let mut outcome = Outcome {
        len: visits.len(),
        has_loop: false,
        is_within_budget: true,
        is_reducible: true,
    };
    let mut steps = 0;
    let mut edges = 0;
    for from in tree.nodes().rev() {
        let source = visit_of(from);
        let node = tree.node(from);
        let first_edge = edges as u32;
        let mut is_latch = false;
        for successor in graph.successors(node).map(Id::of) {
            targets.push(successor);
            edges += 1;
            let to = tree.number(successor);
            let target = &mut visits[visit_of(to).to_index()];
            let mut header = target.header;
            if to <= from {
                if tree[to].end <= from {
                    outcome.is_reducible = false;
                    continue;
                }
                target.is_header = true;
                is_latch = true;
                header = visit_of(to);
            }
            if header != Pre::ROOT && outcome.is_within_budget {
                steps += join_loop(visits, source, header);
                outcome.is_within_budget = steps <= STEPS_PER_EDGE * (edges + tree.len());
            }
        }
        outcome.has_loop |= is_latch;
        let visit = &mut visits[source.to_index()];
        visit.node = Id::of(node);
        visit.end = visit_of(tree[from].end);
        visit.first_edge = first_edge;
        visit.end_edge = edges as u32;
        visit.is_latch = is_latch;
    }
    outcome
}
