//! petgraph's graph types, against its own `simple_fast`.

#[path = "support/graphs.rs"]
mod graphs;

use lindom::DominatorTree;
use lindom::graph::{Interned, Rooted};
use petgraph::algo::dominators::simple_fast;
use petgraph::prelude::{DiGraphMap, StableDiGraph};
use petgraph::visit::Reversed;

#[test]
fn agrees_with_simple_fast() {
    let mut rng = fastrand::Rng::with_seed(71);
    for size in 3..120 {
        let edges: Vec<_> = graphs::edges(&graphs::random_graph(&mut rng, size))
            .chain([(0, 2)])
            .collect();
        let (mut graph, entry) = (StableDiGraph::<(), ()>::from_edges(&edges), 0.into());
        graph.remove_node(1.into());
        let (ours, theirs) = (
            DominatorTree::of(&Rooted::new(&graph, entry)),
            simple_fast(&graph, entry),
        );
        assert!(
            graph
                .node_indices()
                .all(|node| ours.idom(node) == theirs.immediate_dominator(node))
        );

        let (view, entry) = (Reversed(&graph), 2.into());
        let (ours, theirs) = (
            DominatorTree::of(&Rooted::new(view, entry)),
            simple_fast(view, entry),
        );
        assert!(
            graph
                .node_indices()
                .all(|node| ours.idom(node) == theirs.immediate_dominator(node))
        );

        let map = DiGraphMap::<u32, ()>::from_edges(
            edges.iter().map(|&(from, to)| (from * 1000, to * 1000)),
        );
        let interned = Interned::explore(0, |&key| map.neighbors(key));
        let (ours, theirs) = (DominatorTree::of(&interned), simple_fast(&map, 0));
        let idom = |key| interned.key(ours.idom(interned.node(&key)?)?).copied();
        assert!(
            map.nodes()
                .all(|key| idom(key) == theirs.immediate_dominator(key))
        );
    }
}
