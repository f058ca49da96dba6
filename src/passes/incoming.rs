//! The edges into each block.

use crate::FlowGraph;
use crate::graph::lists::Lists;
use alloc::vec::Vec;

/// Each edge as its source, and its place among that block's edges.
pub(super) type Incoming<B> = Lists<B, (B, usize)>;

pub(super) fn incoming<G: FlowGraph>(
    graph: &G,
    sources: impl Iterator<Item = G::Node>,
) -> Incoming<G::Node> {
    let edges = sources.flat_map(|from| {
        graph
            .successors(from)
            .enumerate()
            .map(move |(index, to)| (to, (from, index)))
    });
    Lists::grouped(graph.node_count(), &edges.collect::<Vec<_>>())
}
