//! petgraph's graph types, against its own `simple_fast`.

use crate::support::graphs;
use lindom::DominatorTree;
use lindom::graph::{Interned, Rooted};
use petgraph::algo::dominators::simple_fast;
use petgraph::prelude::{DiGraphMap, StableDiGraph};
use petgraph::visit::Reversed;

/// Each graph has the nodes 0, 1 and 2.
fn edge_lists() -> impl Iterator<Item = Vec<(u32, u32)>> {
    let mut rng = fastrand::Rng::with_seed(71);
    (3..120).map(move |size| {
        let graph = graphs::random_graph(&mut rng, size);
        graphs::edges(&graph).chain([(0, 2)]).collect()
    })
}

fn with_a_hole(edges: &[(u32, u32)]) -> StableDiGraph<(), ()> {
    let mut graph = StableDiGraph::from_edges(edges);
    graph.remove_node(1.into());
    graph
}

#[test]
fn on_a_graph_with_a_removed_node() {
    for edges in edge_lists() {
        let graph = with_a_hole(&edges);
        let ours = DominatorTree::of(&Rooted::new(&graph, 0.into()));
        let theirs = simple_fast(&graph, 0.into());
        for node in graph.node_indices() {
            assert_eq!(ours.idom(node), theirs.immediate_dominator(node));
        }
    }
}

#[test]
fn on_a_reversed_view() {
    for edges in edge_lists() {
        let graph = with_a_hole(&edges);
        let ours = DominatorTree::of(&Rooted::new(Reversed(&graph), 2.into()));
        let theirs = simple_fast(Reversed(&graph), 2.into());
        for node in graph.node_indices() {
            assert_eq!(ours.idom(node), theirs.immediate_dominator(node));
        }
    }
}

#[test]
fn on_a_graph_with_sparse_keys() {
    for edges in edge_lists() {
        let spread = edges.iter().map(|&(from, to)| (from * 1000, to * 1000));
        let map = DiGraphMap::<u32, ()>::from_edges(spread);
        let interned = Interned::explore(0, |&key| map.neighbors(key));
        let ours = DominatorTree::of(&interned);
        let theirs = simple_fast(&map, 0);
        for key in map.nodes() {
            let idom = interned.node(&key).and_then(|node| ours.idom(node));
            let idom = idom.and_then(|node| interned.key(node).copied());
            assert_eq!(idom, theirs.immediate_dominator(key));
        }
    }
}
