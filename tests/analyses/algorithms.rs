//! All algorithms give one tree, and the certificate accepts that tree and no other.

use crate::support::graphs::{
    FAMILIES, all_graphs, edges, family, random_graph, random_reducible_graph,
};
use fastrand::Rng;
use lindom::analysis::LoopForest;
use lindom::dom::{AlgorithmError, Direction, DominanceTree, verify};
use lindom::{Algorithm, DominatorTree, FlowGraph, Graph, PostDominatorTree};

fn idoms<D: Direction>(graph: &Graph, tree: &DominanceTree<u32, D>) -> Vec<Option<u32>> {
    (0..graph.node_count() as u32)
        .map(|v| tree.idom(v))
        .collect()
}

/// Returns the edge that `reducible` objected to.
fn all_agree<D: Direction>(graph: &Graph, tree: &mut DominanceTree<u32, D>) -> Option<(u32, u32)> {
    tree.compute_with(graph, Algorithm::Naive).unwrap();
    assert_eq!(tree.verify(graph), Ok(()));
    let expected = idoms(graph, tree);
    let mut offending = None;
    for &algorithm in Algorithm::ALL {
        match tree.compute_with(graph, algorithm) {
            Ok(()) => assert_eq!(idoms(graph, tree), expected, "{algorithm:?} on {graph:?}"),
            Err(AlgorithmError::Irreducible { from, to }) if algorithm == Algorithm::Reducible => {
                assert!(edges(graph).any(|edge| edge == (from, to)) && !tree.is_reachable(0));
                offending = Some((from, to));
            }
            Err(error) => panic!("{algorithm:?}: {error}"),
        }
    }
    offending
}

fn check(graphs: impl Iterator<Item = Graph>) {
    let mut tree = DominatorTree::new();
    let mut post = PostDominatorTree::new();
    for graph in graphs {
        let offending = all_agree(&graph, &mut tree);
        let forest = LoopForest::of(&graph);
        assert_eq!(offending.is_none(), forest.is_reducible());
        if let Some((from, to)) = offending {
            assert!(forest.innermost(to).unwrap().contains(from) && !tree.dominates(to, from));
        }
        all_agree(&graph, &mut post);
    }
}

#[test]
fn on_all_small_graphs() {
    check((0..=4).flat_map(all_graphs));
}

#[test]
fn on_random_graphs() {
    let mut rng = Rng::with_seed(21);
    check((0..600).map(|round| {
        let size = if round % 25 == 0 {
            3000
        } else {
            1 + round % 140
        };
        if round % 3 == 0 {
            random_reducible_graph(&mut rng, size)
        } else {
            random_graph(&mut rng, size)
        }
    }));
}

#[test]
fn on_the_families() {
    check(FAMILIES.iter().map(|name| family(name, 500)));
}

/// Microtrees of four nodes need 2¹⁶ nodes, and the top level of `reducible` some thousands.
#[test]
fn on_graphs_that_reach_every_layer() {
    let mut rng = Rng::with_seed(22);
    for round in 0..4 {
        let reducible = round % 2 == 1;
        let graph = if reducible {
            random_reducible_graph(&mut rng, 90_000)
        } else {
            random_graph(&mut rng, 90_000)
        };
        let mut tree = DominatorTree::of(&graph);
        assert_eq!(tree.verify(&graph), Ok(()));
        let expected = idoms(&graph, &tree);
        let last = if reducible {
            Algorithm::Reducible
        } else {
            Algorithm::Heap
        };
        for algorithm in [
            Algorithm::LinearTabulated,
            Algorithm::TwoLevel,
            Algorithm::LengauerTarjanBalanced,
            last,
        ] {
            tree.compute_with(&graph, algorithm).unwrap();
            assert!(idoms(&graph, &tree) == expected, "{algorithm:?}");
        }
    }
}

#[test]
fn naive_refuses_what_would_not_fit() {
    let naive =
        |nodes| DominatorTree::new().compute_with(&family("chain", nodes), Algorithm::Naive);
    assert_eq!(
        [65_536, 65_537].map(naive),
        [
            Ok(()),
            Err(AlgorithmError::TooLarge {
                nodes: 65_537,
                limit: 65_536
            })
        ]
    );
    assert!(
        naive(70_000)
            .unwrap_err()
            .to_string()
            .contains("70000 nodes")
    );
}

#[test]
fn names_round_trip() {
    for &algorithm in Algorithm::ALL {
        assert_eq!(algorithm.to_string().parse(), Ok(algorithm));
    }
    assert_eq!(Algorithm::default().name(), "linear");
    assert_eq!(
        "fast".parse::<Algorithm>().unwrap_err().to_string(),
        "unknown algorithm `fast`"
    );
}

#[test]
fn the_certificate_rejects_every_change_of_one_parent() {
    let mut rng = Rng::with_seed(23);
    for graph in (1..=4)
        .flat_map(all_graphs)
        .chain((0..60).map(|_| random_graph(&mut rng, 12)))
    {
        let right = idoms(&graph, &DominatorTree::of(&graph));
        for (node, &actual) in (0..).zip(&right) {
            let claims = (0..=right.len() as u32).map(Some).chain([None]);
            for claimed in claims.filter(|&claimed| claimed != actual) {
                let mut changed = right.clone();
                changed[node as usize] = claimed;
                let wrong = verify(&graph, |v| changed[v as usize]).unwrap_err();
                assert_eq!(
                    (wrong.node, wrong.claimed, wrong.actual),
                    (node, claimed, actual)
                );
            }
        }
    }
}

#[test]
fn a_stale_tree_fails_its_check() {
    let before = Graph::from_edges(4, [(0, 1), (1, 2), (2, 3)]);
    let after = Graph::from_edges(4, [(0, 1), (1, 2), (2, 3), (1, 3)]);
    let wrong = DominatorTree::of(&before).verify(&after).unwrap_err();
    assert_eq!(
        wrong.to_string(),
        "the immediate dominator of 3 is Some(1), not Some(2)"
    );
    let wrong = PostDominatorTree::of(&before).verify(&after).unwrap_err();
    assert_eq!(
        (wrong.node, wrong.claimed, wrong.actual),
        (1, Some(2), Some(3))
    );
    assert_eq!(
        format!("{:?}", PostDominatorTree::of(&before)),
        "{3: None, 2: Some(3), 1: Some(2), 0: Some(1)}"
    );
}
